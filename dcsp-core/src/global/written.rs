//! Changeovers, breaks and capacities as plain data: for serde, and so for the facts of a saved solver.

use super::{Breaks, Capacities, Changeovers, ResourceShift, Terminus};
use crate::values::Span;
use crate::{Error, Value};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use std::collections::BTreeMap;

/// From a time up to but not including another.
type Period = [Value; 2];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenChangeovers {
    amounts: Vec<Vec<i64>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shifts: BTreeMap<Value, WrittenShift>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenShift {
    start: Option<WrittenTerminus>,
    end: Option<WrittenTerminus>,
    price: i64,
    idle_cost: i64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenTerminus {
    time: Value,
    kind: Option<usize>,
}

impl WrittenChangeovers {
    fn of(changeovers: &Changeovers) -> Result<Self, &'static str> {
        let rows = (0..changeovers.kinds()).map(|kind| changeovers.row(kind).map(<[_]>::to_vec));
        let amounts = rows.collect::<Option<_>>().ok_or("changeovers on demand are a function")?;
        let terminus = |Terminus { time, kind }| WrittenTerminus {
            time,
            kind: (kind < changeovers.kinds()).then_some(kind),
        };
        let shifts = changeovers.shifts().map(
            |(resource, ResourceShift { start, end, price, idle_cost })| {
                let (start, end) = (start.map(terminus), end.map(terminus));
                (resource, WrittenShift { start, end, price, idle_cost })
            },
        );
        Ok(Self { amounts, shifts: shifts.collect() })
    }

    fn read(self) -> Result<Changeovers, Error> {
        let mut all = Changeovers::new(self.amounts)?;
        for (resource, WrittenShift { start, end, price, idle_cost }) in self.shifts {
            all.charge_use(resource, price).and(all.charge_idle(resource, idle_cost))?;
            match end {
                Some(WrittenTerminus { time, kind: Some(kind) }) => {
                    all.end_on(resource, time, kind)?
                }
                Some(WrittenTerminus { time, kind: None }) => all.end_by(resource, time)?,
                None => {}
            }
            // History may have outlasted the shift.
            match start {
                Some(WrittenTerminus { time, kind: Some(kind) }) => {
                    all.carry_over(resource, time, kind)?
                }
                Some(WrittenTerminus { time, .. }) => {
                    all.restart(resource, Terminus { time, kind: usize::MAX })
                }
                None => {}
            }
        }
        Ok(all)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenBreaks {
    all: Vec<Period>,
    own: BTreeMap<Value, Vec<Period>>,
}

impl WrittenBreaks {
    fn of(breaks: &Breaks) -> Result<Self, &'static str> {
        let periods = |spans: &[Span]| spans.iter().map(|it| [it.low, it.high + 1]).collect();
        let own = breaks.own_within(Span::ALL).map(|(resource, spans)| (resource, periods(spans)));
        Ok(Self { all: periods(breaks.common()), own: own.collect() })
    }

    fn read(self) -> Result<Breaks, Error> {
        let mut breaks = Breaks::new();
        self.all.into_iter().try_for_each(|[from, to]| breaks.add_for_all(from..to))?;
        for (resource, periods) in self.own {
            periods.into_iter().try_for_each(|[from, to]| breaks.add(resource, from..to))?;
        }
        Ok(breaks)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenCapacities {
    usual: i64,
    #[serde(default)]
    own: BTreeMap<Value, OwnCapacity>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct OwnCapacity {
    usual: Option<i64>,
    /// A period, and the capacity in it.
    during: Vec<[Value; 3]>,
}

impl WrittenCapacities {
    fn of(capacities: &Capacities) -> Result<Self, &'static str> {
        let (usual, own) = capacities.steps();
        let own = own.iter().map(|(&resource, steps)| {
            let periods =
                steps[1..].windows(2).map(|it| [it[0].0, it[1].0, it[0].1].map(|it| it as Value));
            (resource, OwnCapacity { usual: Some(steps[0].1 as i64), during: periods.collect() })
        });
        Ok(Self { usual: usual as i64, own: own.collect() })
    }

    fn read(self) -> Result<Capacities, Error> {
        let mut all = Capacities::new(self.usual)?;
        for (resource, OwnCapacity { usual, during }) in self.own {
            all.set(resource, usual.unwrap_or(self.usual))?;
            during
                .into_iter()
                .try_for_each(|[from, to, it]| all.set_during(resource, from..to, it))?;
        }
        Ok(all)
    }
}

macro_rules! written {
    ($($type:ty as $written:ty),+) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$written>::of(self).map_err(ser::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <$written>::deserialize(deserializer)?.read().map_err(de::Error::custom)
            }
        }

        #[cfg(feature = "save")]
        const _: () = {
            use crate::saved::{Fault, Json, Load, Reader, Save, Writer};

            impl Save for $type {
                fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
                    out.once(self, self.addresses(), |_| serde_json::to_value(self).or(Err(Fault::IsCode)))
                }
            }

            impl Load for $type {
                fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
                    input.once(json, |json, _| Self::deserialize(json).or(Err(Fault::Malformed)))
                }
            }
        };
    )+};
}

written!(
    Changeovers as WrittenChangeovers,
    Breaks as WrittenBreaks,
    Capacities as WrittenCapacities
);

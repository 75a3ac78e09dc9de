//! The names by which rules and globals are saved, and the parts that are one of several things.

use super::kinds::{Builtin, Kind};
use super::parts::atom::Atom;
use super::rules::cumulative::OverloadedArea;
use super::rules::packing::loads::Capacities;
use super::rules::sequence::{Neighbours, route_rules::EachRoute};
use super::rules::{calendar, grouped::Grouped, sum::Weight};
use crate::constraint::Erased;
use crate::expression::{Op, Term};
use crate::global::{Global, RouteDemand};
use crate::penalty::Objective;
use crate::saved::{Fault, Json, Load, Reader, Save, Writer};
use std::any::Any;

/// The one key of an object, and its value.
fn tagged(json: &Json) -> Result<(&str, &Json), Fault> {
    let entry = json.as_object().and_then(|object| object.iter().next());
    entry.map(|(name, data)| (name.as_str(), data)).ok_or(Fault::Malformed)
}

/// Implements both traits for an enum whose variants hold one thing each, as `{"name": thing}`.
macro_rules! variants {
    ($type:ty { $($variant:ident = $name:literal),+ }) => {
        impl Save for $type {
            fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
                #[allow(unreachable_patterns, reason = "only some have a variant that is left out")]
                match self {
                    $(Self::$variant(data) => Ok(Json::from_iter([($name, data.save(out)?)])),)+
                    _ => Err(Fault::IsCode),
                }
            }
        }

        impl Load for $type {
            fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
                match tagged(json)? {
                    $(($name, data) => Load::load(data, input).map(Self::$variant),)+
                    _ => Err(Fault::Malformed),
                }
            }
        }
    };
}

variants!(Kind {
    Range = "range", Set = "set", Pair = "pair", Occurrences = "occurrences", AllEqual = "all_equal",
    DistinctValues = "distinct_values", Sum = "sum", Extremum = "extremum", Element = "element",
    Ordered = "ordered", Lexicographic = "lexicographic", Extension = "table", Regular = "regular",
    NoOverlap = "no_overlap", Cumulative = "cumulative", GroupedCumulative = "loads",
    Sequence = "sequence", Calendar = "calendar", BinPacking = "bin_packing", RunLimits = "runs",
    Precedence = "precedence", Circuit = "circuit", Channel = "channel", AnyOf = "any_of",
    AllOf = "all_of", Not = "not", Optional = "when_placed", Formula = "formula", Owned = "owned"
});
variants!(Weight { Times = "times", ByValue = "by_value" });
variants!(Capacities { Each = "each", Listed = "listed" });

/// A part of another rule is set aside, since those nest deeper than JSON may.
impl Save for Builtin {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        self.0.save(out).map(|json| out.aside(json).into())
    }
}

impl Load for Builtin {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        Kind::load(&input.take(json)?, input).map(Self)
    }
}

impl dyn Erased {
    /// The JSON of a built-in rule or an objective.
    pub fn to_json(&self, out: &mut Writer) -> Result<Json, Fault> {
        match (self as &dyn Any).downcast_ref::<Kind>().ok_or(Fault::IsCode)? {
            Kind::Boxed(boxed) => {
                let Objective(term) = boxed.downcast().ok_or(Fault::IsCode)?;
                Ok(Json::from_iter([("objective", term.save(out)?)]))
            }
            kind => kind.save(out),
        }
    }
}

impl Builtin {
    /// Undoes `to_json`.
    #[doc(hidden)]
    pub fn from_json(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        match tagged(json)? {
            ("objective", term) => Ok(Self::boxed(Objective(Term::load(term, input)?))),
            _ => Kind::load(json, input).map(Self),
        }
    }
}

impl Save for Atom {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        self.term().save(out)
    }
}

impl Load for Atom {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        json.as_i64().map(Self::Constant).map_or_else(|| Load::load(json, input).map(Self::Var), Ok)
    }
}

impl Save for RouteDemand {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        Ok(Json::from_iter([match self {
            Self::Length(limits) => ("length", limits.save(out)?),
            Self::Duration(limits) => ("duration", limits.save(out)?),
            Self::Cargo(limits, each) => ("cargo", vec![limits.save(out)?, each.save(out)?].into()),
            Self::Rest(rest) => ("rest", rest.save(out)?),
        }]))
    }
}

impl Load for RouteDemand {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        match tagged(json)? {
            ("length", data) => Load::load(data, input).map(Self::Length),
            ("duration", data) => Load::load(data, input).map(Self::Duration),
            ("cargo", data) => Load::load(data, input).map(|(all, each)| Self::Cargo(all, each)),
            ("rest", data) => Load::load(data, input).map(Self::Rest),
            _ => Err(Fault::Malformed),
        }
    }
}

macro_rules! globals {
    ($($global:ty = $name:literal),+) => {
        pub fn save_global(global: &dyn Global, out: &mut Writer) -> Result<(&'static str, Json), Fault> {
            $(if let Some(global) = (global as &dyn Any).downcast_ref::<$global>() {
                return Ok(($name, global.save(out)?));
            })+
            Err(Fault::IsCode)
        }

        pub fn load_global(name: &str, data: &Json, input: &mut Reader) -> Result<Op, Fault> {
            match name {
                $($name => <$global>::load(data, input).map(Op::from),)+
                _ => Err(Fault::Malformed),
            }
        }
    };
}

globals! {
    Neighbours = "neighbours", EachRoute = "each_route", Grouped = "grouped",
    calendar::Overlap = "break_overlap", calendar::Duration = "duration", OverloadedArea = "overload"
}

impl Save for OverloadedArea {
    fn save(&self, _: &mut Writer) -> Result<Json, Fault> {
        Ok(Json::Null)
    }
}

impl Load for OverloadedArea {
    fn load(_: &Json, _: &mut Reader) -> Result<Self, Fault> {
        Ok(Self)
    }
}

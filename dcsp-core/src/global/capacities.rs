//! How much each resource can carry, over time.

use super::breaks::{owner, ticks};
use crate::values::Span;
use crate::{Domain, Error, Numeric, Value, VarType};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The capacity of each resource at each time. What is set later replaces what was set before.
/// A clone shares it.
///
/// ```
/// use dcsp::builtin::Capacities;
///
/// let [fitters, painters] = [0, 1];
/// let mut crews = Capacities::new(4)?;
/// crews.set(painters, 2)?;
/// crews.set_during(fitters, 1320..1800, 1)?; // the night shift
/// # Ok::<(), dcsp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capacities {
    usual: [Step; 1],
    own: Arc<BTreeMap<Value, Vec<Step>>>,
}

/// A time, and the capacity from then on.
type Step = (i128, i128);

/// Before every time.
const ALWAYS: i128 = i128::MIN;

impl Capacities {
    /// The same capacity for every resource, at all times.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is negative.
    pub fn new(capacity: impl Numeric) -> Result<Self, Error> {
        Ok(Self { usual: [(ALWAYS, amount(capacity, None)?)], own: Arc::default() })
    }

    /// Gives one resource this capacity at all times.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn set(&mut self, resource: impl Domain, capacity: impl Numeric) -> Result<(), Error> {
        let resource = resource.to_value().ok_or(Error::ValueOutOfRange)?;
        let steps = vec![(ALWAYS, amount(capacity, Some(resource))?)];
        Arc::make_mut(&mut self.own).insert(resource, steps);
        Ok(())
    }

    /// Gives one resource this capacity during `times`.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is negative, or they end before they start.
    pub fn set_during<T: Numeric>(
        &mut self,
        resource: impl Domain,
        times: Range<T>,
        capacity: impl Numeric,
    ) -> Result<(), Error> {
        let resource = resource.to_value().ok_or(Error::ValueOutOfRange)?;
        let capacity = amount(capacity, Some(resource))?;
        let Span { low, high } = ticks(times, Some(resource), "period")?;
        let (from, until, mut steps) =
            (low.into(), i128::from(high) + 1, self.of(resource).to_vec());
        let replaced = steps.partition_point(|step| step.0 < from)
            ..steps.partition_point(|step| step.0 <= until);
        if from < until {
            let afterwards = steps[replaced.end - 1].1;
            steps.splice(replaced, [(from, capacity), (until, afterwards)]);
            steps.dedup_by_key(|step| step.1);
            Arc::make_mut(&mut self.own).insert(resource, steps);
        }
        Ok(())
    }

    /// The steps of a resource, ascending. The first is before every time.
    pub(crate) fn of(&self, resource: Value) -> &[Step] {
        self.own.get(&resource).map_or(&self.usual, |steps| steps)
    }

    /// The usual capacity, and the steps of the resources that have their own.
    #[cfg(feature = "serde")]
    pub(super) fn steps(&self) -> (i128, &BTreeMap<Value, Vec<Step>>) {
        (self.usual[0].1, &self.own)
    }

    /// Where its data lie, which its clones share.
    #[cfg(feature = "save")]
    pub(super) fn addresses(&self) -> [usize; 2] {
        [self.usual[0].1 as usize, Arc::as_ptr(&self.own).addr()]
    }
}

fn amount(capacity: impl Numeric, resource: Option<Value>) -> Result<i128, Error> {
    match capacity.to_value().ok_or(Error::ValueOutOfRange)? {
        negative @ ..0 => {
            let fault = format!("is {negative}, which is negative");
            Err(Error::bad_data(Some(owner(resource)), "capacity", fault))
        }
        capacity => Ok(capacity.into()),
    }
}

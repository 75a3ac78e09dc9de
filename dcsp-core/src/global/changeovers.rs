//! What it takes to change a resource over from one kind of task to another, or to drive from one
//! place to another.

use super::breaks::owner;
use super::matrix::Matrix;
use crate::{Domain, Error, Numeric, Value, VarType};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A time or a cost between any two kinds of task, and how each resource starts and ends. For a
/// vehicle, the kinds are places. A clone shares them.
///
/// ```
/// use dcsp::builtin::Changeovers;
///
/// let [white, black] = [0, 1];
/// let mut cleaning = Changeovers::new([[0, 5], [30, 0]])?;
/// cleaning.start_on(3, 480, black)?; // machine 3 has black in it at 8:00
/// assert_eq!(cleaning.between(black, white), 30);
/// # Ok::<(), dcsp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changeovers {
    matrix: Arc<Matrix>,
    shifts: Arc<BTreeMap<Value, ResourceShift>>,
}

/// How one resource starts and ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResourceShift {
    /// What comes before all its tasks.
    pub start: Option<Terminus>,
    /// What comes after them.
    pub end: Option<Terminus>,
    /// What it costs to use it at all.
    pub price: i64,
    /// What it costs if it has no task.
    pub idle_cost: i64,
}

/// One end of a [`ResourceShift`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Terminus {
    /// When the resource is ready, or must be back.
    pub time: Value,
    /// Its kind or place then. If any will do, this is beyond all kinds.
    pub kind: usize,
}

impl Changeovers {
    /// The amounts as `rows[before][after]`.
    ///
    /// # Errors
    /// [`Error::BadData`] unless there are as many rows as columns, and no amount is negative.
    pub fn new<N: Numeric>(
        rows: impl IntoIterator<Item: IntoIterator<Item = N>>,
    ) -> Result<Self, Error> {
        let rows = rows.into_iter().map(|row| row.into_iter().map(|it| it.to_value()).collect());
        let rows: Vec<Vec<_>> = rows.collect::<Option<_>>().ok_or(Error::ValueOutOfRange)?;
        for (before, row) in rows.iter().enumerate() {
            let fault = if row.len() != rows.len() {
                format!("has {} entries for {} kinds", row.len(), rows.len())
            } else if let Some(after) = row.iter().position(|&amount| amount < 0) {
                format!("is {} to kind {after}, which is negative", row[after])
            } else {
                continue;
            };
            return Err(Error::bad_data(Some(format!("kind {before}")), "changeovers", fault));
        }
        Ok(Self::from_fn(rows.len(), |before, after| rows[before][after]))
    }

    /// The amounts between so many kinds, by the kind before and the kind after. It asks for each
    /// once, and holds them all. One below 0 is 0.
    pub fn from_fn(kinds: usize, amount: impl Fn(usize, usize) -> i64) -> Self {
        Self { matrix: Arc::new(Matrix::stored(kinds, amount)), shifts: Arc::default() }
    }

    /// As [`from_fn`](Self::from_fn), but it holds no amount, and asks each time. Use it for
    /// thousands of places. The function must always give the same answers.
    pub fn on_demand(
        kinds: usize,
        amount: impl Fn(usize, usize) -> u32 + Send + Sync + 'static,
    ) -> Self {
        Self { matrix: Arc::new(Matrix::computed(kinds, Box::new(amount))), shifts: Arc::default() }
    }

    /// Says that `resource` is set up for `kind` at `time`, or leaves that place no sooner. No task
    /// comes before that.
    ///
    /// # Errors
    /// [`Error::BadData`] if there is no such kind, or if the shift would end before it starts.
    pub fn start_on(
        &mut self,
        resource: impl Domain,
        time: impl Numeric,
        kind: impl Domain,
    ) -> Result<(), Error> {
        let resource = code(resource)?;
        let start = Some(self.terminus(resource, code(time)?, code(kind)?)?);
        self.set(resource, ResourceShift { start, ..self.shift(resource) })
    }

    /// Says that a task which ends at `time` has left `resource` set up for `kind`, or at that place.
    /// Use it as history leaves the model. If the resource is ready later already, nothing changes.
    ///
    /// # Errors
    /// [`Error::BadData`] if there are kinds, and no such one.
    pub fn carry_over(
        &mut self,
        resource: impl Domain,
        time: impl Numeric,
        kind: impl Domain,
    ) -> Result<(), Error> {
        let (resource, time) = (code(resource)?, code(time)?);
        let start = match self.kinds() {
            0 => Terminus { time, kind: usize::MAX },
            _ => self.terminus(resource, time, code(kind)?)?,
        };
        if self.shift(resource).start.is_none_or(|known| known.time <= time) {
            self.restart(resource, start);
        }
        Ok(())
    }

    /// Says that after its last task, `resource` must be set up for `kind` by `time`, or be back at
    /// that place.
    ///
    /// # Errors
    /// As for [`start_on`](Self::start_on).
    pub fn end_on(
        &mut self,
        resource: impl Domain,
        time: impl Numeric,
        kind: impl Domain,
    ) -> Result<(), Error> {
        let resource = code(resource)?;
        let end = Some(self.terminus(resource, code(time)?, code(kind)?)?);
        self.set(resource, ResourceShift { end, ..self.shift(resource) })
    }

    /// Says that the last task of `resource` ends by `time`, wherever that is.
    ///
    /// # Errors
    /// [`Error::BadData`] if the shift would end before it starts.
    pub fn end_by(&mut self, resource: impl Domain, time: impl Numeric) -> Result<(), Error> {
        let (resource, end) = (code(resource)?, Terminus { time: code(time)?, kind: usize::MAX });
        self.set(resource, ResourceShift { end: Some(end), ..self.shift(resource) })
    }

    /// Adds `price` to the [cost](crate::builtin::changeover_cost) if `resource` has a task.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is negative.
    pub fn charge_use(&mut self, resource: impl Domain, price: impl Numeric) -> Result<(), Error> {
        let (resource, price) = (code(resource)?, code(price)?);
        self.set(resource, ResourceShift { price, ..self.shift(resource) })
    }

    /// Adds `cost` to the [cost](crate::builtin::changeover_cost) if `resource` has no task, as for a
    /// van that is out and must still drive home.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is negative.
    pub fn charge_idle(&mut self, resource: impl Domain, cost: impl Numeric) -> Result<(), Error> {
        let (resource, idle_cost) = (code(resource)?, code(cost)?);
        self.set(resource, ResourceShift { idle_cost, ..self.shift(resource) })
    }

    /// Takes back all that was said of how `resource` starts and ends, and what it is charged.
    pub fn reset(&mut self, resource: impl Domain) {
        if let Some(resource) = resource.to_value() {
            Arc::make_mut(&mut self.shifts).remove(&resource);
        }
    }

    /// How many kinds there are. With none, every amount is 0.
    #[inline]
    pub fn kinds(&self) -> usize {
        self.matrix.kinds()
    }

    /// The amount between two kinds, and 0 where one is unknown.
    #[inline]
    pub fn between(&self, before: usize, after: usize) -> i64 {
        self.matrix.between(before, after)
    }

    /// The amounts from one kind to each, if they are held.
    #[inline]
    #[doc(hidden)]
    pub fn row(&self, before: usize) -> Option<&[i64]> {
        self.matrix.row(before)
    }

    /// No amounts from one kind to another add up to less, with any known kinds between. For up to
    /// 256 kinds it is the shortest path.
    #[inline]
    #[doc(hidden)]
    pub fn least_between(&self, before: usize, after: usize) -> i64 {
        self.matrix.least_between(before, after)
    }

    /// No amount is greater.
    #[doc(hidden)]
    pub fn largest(&self) -> i64 {
        self.matrix.largest()
    }

    /// The mean of a sample of the amounts that are not 0.
    #[doc(hidden)]
    pub fn typical(&self) -> f64 {
        self.matrix.typical()
    }

    /// Whether it is known that each amount is the same both ways.
    #[inline]
    #[doc(hidden)]
    pub fn is_symmetric(&self) -> bool {
        self.matrix.is_symmetric()
    }

    /// Whether it has the very amounts of `other`, as a clone does.
    #[doc(hidden)]
    pub fn shares_amounts_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.matrix, &other.matrix)
    }

    /// The shift of the resource that has this solver value.
    #[inline]
    pub fn shift(&self, resource: Value) -> ResourceShift {
        self.shifts.get(&resource).copied().unwrap_or_default()
    }

    /// The resources of which something was said, ascending, each with its shift.
    pub fn shifts(&self) -> impl Iterator<Item = (Value, ResourceShift)> + Clone {
        self.shifts.iter().map(|(&resource, &shift)| (resource, shift))
    }

    /// As [`start_on`](Self::start_on), but the shift may be over by then.
    pub(crate) fn restart(&mut self, resource: Value, start: Terminus) {
        let shift = ResourceShift { start: Some(start), ..self.shift(resource) };
        Arc::make_mut(&mut self.shifts).insert(resource, shift);
    }

    /// The number of a kind, or an error about its `owner`.
    pub(crate) fn row_of(
        &self,
        kind: Value,
        owner: impl FnOnce() -> Option<String>,
    ) -> Result<usize, Error> {
        usize::try_from(kind).ok().filter(|&row| row < self.kinds()).ok_or_else(|| {
            let fault = format!("is {kind}, but the changeovers have {} kinds", self.kinds());
            Error::bad_data(owner(), "kind", fault)
        })
    }

    fn terminus(&self, resource: Value, time: Value, kind: Value) -> Result<Terminus, Error> {
        Ok(Terminus { time, kind: self.row_of(kind, || Some(owner(Some(resource))))? })
    }

    fn set(&mut self, resource: Value, shift: ResourceShift) -> Result<(), Error> {
        let (field, fault) = match (shift.start.zip(shift.end), shift.price.min(shift.idle_cost)) {
            (Some((start, end)), _) if end.time < start.time => {
                ("shift", format!("ends at {}, before it starts at {}", end.time, start.time))
            }
            (_, charge @ ..0) => ("charge", format!("is {charge}, which is negative")),
            _ => {
                Arc::make_mut(&mut self.shifts).insert(resource, shift);
                return Ok(());
            }
        };
        Err(Error::bad_data(Some(owner(Some(resource))), field, fault))
    }

    /// Where its data lie, which its clones share.
    #[cfg(feature = "save")]
    pub(super) fn addresses(&self) -> [usize; 2] {
        [Arc::as_ptr(&self.matrix).addr(), Arc::as_ptr(&self.shifts).addr()]
    }
}

fn code(value: impl Domain) -> Result<Value, Error> {
    value.to_value().ok_or(Error::ValueOutOfRange)
}

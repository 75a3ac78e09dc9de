//! What it takes to change a resource over from one kind of task to another.

use crate::{Domain, Error, Numeric, Value, VarType};
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A time or a cost between any two kinds of task, and the kind that each resource starts on.
/// A clone shares them.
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
    initial: Arc<BTreeMap<Value, (Value, usize)>>,
}

#[derive(Default)]
struct Matrix {
    amounts: Box<[i64]>,
    largest: i64,
    /// For each kind, once it is asked for, the shortest paths to all.
    shortest: Box<[OnceLock<Box<[i64]>>]>,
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

    /// The amounts between so many kinds, by the kind before and the kind after. One below 0 is 0.
    pub fn from_fn(kinds: usize, amount: impl Fn(usize, usize) -> i64) -> Self {
        let pairs = itertools::iproduct!(0..kinds, 0..kinds);
        let amounts: Box<[_]> = pairs.map(|(before, after)| amount(before, after).max(0)).collect();
        let largest = amounts.iter().copied().max().unwrap_or(0);
        let matrix = Matrix { amounts, largest, shortest: vec![OnceLock::new(); kinds].into() };
        Self { matrix: Arc::new(matrix), initial: Arc::default() }
    }

    /// Says that `resource` is set up for `kind` at `time`, as by a task of no length.
    ///
    /// # Errors
    /// [`Error::BadData`] if there is no such kind.
    pub fn start_on(
        &mut self,
        resource: impl Domain,
        time: impl Numeric,
        kind: impl Domain,
    ) -> Result<(), Error> {
        let codes = resource.to_value().zip(time.to_value()).zip(kind.to_value());
        let ((resource, time), kind) = codes.ok_or(Error::ValueOutOfRange)?;
        let kind = self.row_of(kind, || Some(format!("resource {resource}")))?;
        Arc::make_mut(&mut self.initial).insert(resource, (time, kind));
        Ok(())
    }

    /// How many kinds there are. With none, every amount is 0.
    #[inline]
    pub fn kinds(&self) -> usize {
        self.matrix.shortest.len()
    }

    /// The amount between two kinds, and 0 where one is unknown.
    #[inline]
    pub fn between(&self, before: usize, after: usize) -> i64 {
        let kinds = self.kinds();
        if before.max(after) < kinds { self.matrix.amounts[before * kinds + after] } else { 0 }
    }

    /// The least that the amounts from one kind to another add up to, with any known kinds between.
    #[inline]
    pub fn least_between(&self, before: usize, after: usize) -> i64 {
        if before.max(after) >= self.kinds() {
            return 0;
        }
        self.matrix.shortest[before].get_or_init(|| self.shortest_paths(before))[after]
    }

    /// The greatest amount.
    pub fn largest(&self) -> i64 {
        self.matrix.largest
    }

    /// For each resource that starts on a kind, the time and that kind.
    pub(crate) fn initial(&self) -> &BTreeMap<Value, (Value, usize)> {
        &self.initial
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

    /// Dijkstra's algorithm, on paths of at least one step.
    fn shortest_paths(&self, from: usize) -> Box<[i64]> {
        let mut pending: Vec<_> = (0..self.kinds()).collect();
        let mut least: Box<[_]> = pending.iter().map(|&to| self.between(from, to)).collect();
        while let Some(nearest) = (0..pending.len()).min_by_key(|&at| least[pending[at]]) {
            let via = pending.swap_remove(nearest);
            for &to in &pending {
                least[to] = least[to].min(least[via].saturating_add(self.between(via, to)));
            }
        }
        least
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.amounts == other.amounts
    }
}

impl Eq for Matrix {}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.amounts.chunks(self.shortest.len().max(1))).finish()
    }
}

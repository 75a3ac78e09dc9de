//! The equations of the simplex method, in whole numbers.

use super::allowance::Allowance;
use super::linear::{Entry, coefficient, combine, narrow};
use dcsp_core::values::common_divisor;

/// The most coefficients in all rows, which bounds the memory.
const MAX_ENTRIES: usize = 1 << 23;

/// An equation: the entries add up to 0. It is solved for one unknown, which is in no other row.
#[derive(Debug, Default)]
pub struct Row {
    pub basic: usize,
    /// The basic unknown's coefficient, negated. It is positive.
    pub scale: i64,
    pub entries: Vec<Entry>,
    /// The basic unknown's value, times the scale.
    pub total: i128,
}

impl Row {
    /// The entries of the unknowns that the basic one depends on.
    pub fn others(&self) -> impl Iterator<Item = Entry> {
        self.entries.iter().copied().filter(|entry| entry.0 != self.basic)
    }

    /// Adds a multiple of `other` that takes out its basic unknown.
    fn eliminate(&mut self, other: &Self, allowance: &mut Allowance<'_, '_>) -> Option<()> {
        let Some(times) = coefficient(&self.entries, other.basic) else { return Some(()) };
        allowance.spend(self.entries.len() + other.entries.len())?;
        let mut sum = Vec::with_capacity(self.entries.len() + other.entries.len());
        sum.extend(combine(other.scale, &self.entries, times, &other.entries));
        let scale = i128::from(self.scale) * i128::from(other.scale);
        let divisor = common_divisor(std::iter::once(scale).chain(sum.iter().map(|entry| entry.1)));
        self.entries.clear();
        for (unknown, times) in sum {
            self.entries
                .push((unknown, narrow(if divisor == 1 { times } else { times / divisor })?));
        }
        self.scale = narrow(scale / divisor)?;
        Some(())
    }

    fn evaluate(&mut self, values: &[i128]) -> Option<()> {
        let mut amounts =
            self.others().map(|(unknown, times)| values[unknown].checked_mul(times.into()));
        let total = amounts.try_fold(0, |total: i128, amount| total.checked_add(amount?));
        drop(amounts);
        total.map(|total| self.total = total)
    }
}

/// Each method gives `None` if the work is spent or a number overflows, and then leaves the
/// tableau unfit for use.
#[derive(Debug)]
pub struct Tableau {
    pub rows: Vec<Row>,
    /// For each basic unknown, its row.
    pub row_of: Vec<Option<usize>>,
    /// The value of each unknown that is not basic.
    pub values: Vec<i128>,
    /// Scratch: how far each unknown is being moved.
    changes: Vec<i128>,
}

impl Tableau {
    pub fn new(values: Vec<i128>) -> Self {
        Self {
            rows: Vec::new(),
            row_of: vec![None; values.len()],
            changes: vec![0; values.len()],
            values,
        }
    }

    /// Takes in an unknown that is the `sum` of earlier ones.
    pub fn add_row(
        &mut self,
        basic: usize,
        sum: &[Entry],
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<()> {
        let mut row = Row { basic, scale: 1, entries: [sum, &[(basic, -1)]].concat(), total: 0 };
        for at in sum.iter().filter_map(|entry| self.row_of[entry.0]) {
            row.eliminate(&self.rows[at], allowance)?;
        }
        row.evaluate(&self.values)?;
        self.row_of[basic] = Some(self.rows.len());
        self.rows.push(row);
        Some(())
    }

    /// Gives new values to unknowns that are not basic.
    pub fn assign(
        &mut self,
        moves: &[(usize, i128)],
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<()> {
        for &(unknown, value) in moves {
            self.changes[unknown] = value - std::mem::replace(&mut self.values[unknown], value);
        }
        for Row { entries, total, .. } in self.rows.iter_mut().filter(|_| !moves.is_empty()) {
            let mut add = |(unknown, times): Entry| match self.changes[unknown] {
                0 => Some(()),
                change => {
                    total.checked_add(change.checked_mul(times.into())?).map(|sum| *total = sum)
                }
            };
            allowance.spend(1 + (entries.len() / 4).min(2 * moves.len()))?;
            if entries.len() < 8 * moves.len() {
                entries.iter().copied().try_for_each(add)?;
            } else {
                let mut found =
                    moves.iter().filter_map(|it| Some((it.0, coefficient(entries, it.0)?)));
                found.try_for_each(&mut add)?;
            }
        }
        moves.iter().for_each(|&(unknown, _)| self.changes[unknown] = 0);
        Some(())
    }

    /// Solves row `at` for `entering`. The unknown that leaves takes `value`.
    pub fn pivot(
        &mut self,
        at: usize,
        entering: usize,
        value: i128,
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<()> {
        allowance.spend(2 * self.rows.len())?;
        let mut pivot = std::mem::take(&mut self.rows[at]);
        let times = coefficient(&pivot.entries, entering)?;
        pivot.entries.iter_mut().for_each(|entry| entry.1 *= -times.signum());
        (self.values[pivot.basic], self.row_of[pivot.basic]) = (value, None);
        (pivot.basic, pivot.scale, self.row_of[entering]) = (entering, times.abs(), Some(at));
        pivot.evaluate(&self.values)?;
        let mut size = 0;
        for row in &mut self.rows {
            if coefficient(&row.entries, entering).is_some() {
                row.eliminate(&pivot, allowance)?;
                row.evaluate(&self.values)?;
            }
            size += row.entries.len();
            (size <= MAX_ENTRIES).then_some(())?;
        }
        self.rows[at] = pivot;
        Some(())
    }
}

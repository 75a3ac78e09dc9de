//! Clauses of linear inequalities over integers, which every solution of the rules satisfies.

use super::linear::Linear;
use crate::engine::linear::{Column, Entry, HIGH, LOW};
use dcsp_core::expression::Term;
use dcsp_core::global::Separator;
use dcsp_core::values::common_divisor;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Positions in the rules of a subproblem.
pub type RuleSet = BTreeSet<usize>;

/// No expression may pass this magnitude, so that a few can be added without a check.
const MAX_MAGNITUDE: u128 = 1 << 100;

/// What a column is worth in a solution.
#[derive(Clone, Debug)]
pub enum Meaning {
    /// 1 if this holds, and else 0.
    Truth(Term),
    /// The term is the column `times` so much, plus the `offset`.
    Number { term: Term, times: i64, offset: i128 },
}

/// A number to solve for: a column, or a sum of columns.
#[derive(Debug)]
pub struct Unknown {
    pub range: [i128; 2],
    /// What it adds up, unless it is a column. The coefficients have no common divisor, and the
    /// first is positive.
    pub sum: Option<Rc<[Entry]>>,
    /// For a column, a likely value.
    pub guess: i128,
    pub meaning: Option<Meaning>,
}

/// An unknown is at least, or at most, `value`.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub unknown: usize,
    pub side: usize,
    pub value: i128,
}

impl Bound {
    /// By how much `value` breaks it, which is not positive if it does not.
    pub fn shortfall(self, value: i128) -> i128 {
        if self.side == LOW { self.value - value } else { value - self.value }
    }
}

/// One of the bounds holds.
#[derive(Debug)]
pub struct Clause {
    pub bounds: SmallVec<[Bound; 1]>,
    /// The rule that says so. A clause without one only says what a column stands for.
    pub rule: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Relaxation {
    pub unknowns: Vec<Unknown>,
    pub clauses: Vec<Clause>,
    pub separators: Vec<(Vec<Linear>, Box<dyn Separator>)>,
    sums: FxHashMap<Rc<[Entry]>, usize>,
}

impl Relaxation {
    pub fn add_column(&mut self, range: [i128; 2], guess: i128) -> Linear {
        if range[LOW] == range[HIGH] {
            return Linear::constant(range[LOW]);
        }
        self.unknowns.push(Unknown {
            range,
            sum: None,
            guess: guess.clamp(range[LOW], range[HIGH]),
            meaning: None,
        });
        Linear::column(self.unknowns.len() - 1)
    }

    /// The least and the most that `linear` can be, unless that is too large.
    pub fn range(&self, linear: &Linear) -> Option<[i128; 2]> {
        let mut range = [linear.constant; 2];
        for &(column, coefficient) in &linear.entries {
            for (side, end) in range.iter_mut().enumerate() {
                let value = self.unknowns[column].range[side ^ usize::from(coefficient < 0)];
                *end = end.checked_add(value.checked_mul(coefficient.into())?)?;
            }
        }
        range.iter().all(|end| end.unsigned_abs() <= MAX_MAGNITUDE).then_some(range)
    }

    /// What `linear`, which has a [`range`](Self::range), is likely to be.
    pub fn guess(&self, linear: &Linear) -> i128 {
        let amounts =
            linear.entries.iter().map(|&(at, times)| self.unknowns[at].guess * i128::from(times));
        amounts.fold(linear.constant, |total, amount| total + amount)
    }

    /// The columns that an unknown adds up.
    pub fn entries(&self, unknown: usize) -> impl Iterator<Item = Entry> + Clone {
        let sum = self.unknowns[unknown].sum.as_deref();
        sum.unwrap_or_default().iter().copied().chain(sum.is_none().then_some((unknown, 1)))
    }

    /// The columns alone, and the position of each unknown among them.
    pub fn columns(&self) -> (Vec<Column>, Vec<Option<usize>>) {
        let mut columns = Vec::new();
        let positions = self.unknowns.iter().map(|&Unknown { range, guess, ref sum, .. }| {
            sum.is_none().then(|| {
                columns.push(Column { range, guess: guess.clamp(range[LOW], range[HIGH]) });
                columns.len() - 1
            })
        });
        let positions = positions.collect();
        (columns, positions)
    }

    /// The [`entries`](Self::entries) of an unknown by those positions.
    pub fn renumbered(
        &self,
        unknown: usize,
        positions: &[Option<usize>],
    ) -> impl Iterator<Item = Entry> {
        self.entries(unknown).filter_map(|(column, times)| Some((positions[column]?, times)))
    }

    /// The bounds that hold without a choice, each with its rule.
    pub fn facts(&self) -> impl Iterator<Item = (Bound, Option<usize>)> {
        let units = self.clauses.iter().filter(|clause| clause.bounds.len() == 1);
        units.map(|clause| (clause.bounds[0], clause.rule))
    }

    /// Says that one of `options` is positive.
    pub fn add_clause<'a>(
        &mut self,
        options: impl IntoIterator<Item = &'a Linear>,
        rule: Option<usize>,
    ) -> Option<()> {
        let mut bounds = SmallVec::new();
        for option in options {
            match self.range(option)? {
                [(1..), _] => return Some(()),
                [_, ..=0] => {}
                _ => bounds.push(self.bound(option)?),
            }
        }
        self.clauses.push(Clause { bounds, rule });
        Some(())
    }

    /// The bound which says that `linear`, which has a column, is positive. Dividing rounds it inward.
    pub fn bound(&mut self, linear: &Linear) -> Option<Bound> {
        let divisor = common_divisor(linear.entries.iter().map(|entry| entry.1));
        let most = linear.constant.checked_sub(1)?.div_euclid(divisor);
        let (side, value, factor) =
            if linear.entries[0].1 > 0 { (LOW, -most, divisor) } else { (HIGH, most, -divisor) };
        if let [(unknown, _)] = linear.entries[..] {
            return Some(Bound { unknown, side, value });
        }
        let entries = linear.entries.iter().map(|&(column, times)| (column, times / factor as i64));
        let sum = Linear { entries: entries.collect(), constant: 0 };
        if let Some(&unknown) = self.sums.get(&sum.entries[..]) {
            return Some(Bound { unknown, side, value });
        }
        let (unknown, range, sum) = (self.unknowns.len(), self.range(&sum)?, Rc::from(sum.entries));
        self.sums.insert(Rc::clone(&sum), unknown);
        self.unknowns.push(Unknown { range, sum: Some(sum), guess: 0, meaning: None });
        Some(Bound { unknown, side, value })
    }
}

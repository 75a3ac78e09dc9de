//! Terms as sums over letters and small terms, and as functions of one such sum.

use super::automata::{Automaton, Tabulator};
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::common_divisor;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Larger coefficients and constants are not read, so that sums of them stay exact in floating point.
pub const MAX_AMOUNT: i128 = 1 << 36;
/// The most values of a sum for which a function is worked out.
const MAX_WIDTH: i128 = 1 << 17;
/// A term that shares parts may stand for far more than it holds.
const MAX_VISITS: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    /// Whether a cell has a letter.
    Letter(u32, u32),
    /// The value of a small term, by its number.
    Gauge(u32),
}

/// Multiples of features.
pub type Form = Vec<(Feature, i128)>;

/// A function of a form, by its values from `low` on. With an empty form it is a constant.
pub struct Curve {
    pub form: Form,
    pub low: i128,
    pub values: Vec<i128>,
}

pub struct Forms<'a> {
    pub tabulator: Tabulator<'a>,
    pub gauges: Vec<Automaton>,
    numbers: FxHashMap<Term, u32>,
    visits: u32,
}

impl<'a> Forms<'a> {
    pub fn new(tabulator: Tabulator<'a>) -> Self {
        Self { tabulator, gauges: Vec::new(), numbers: FxHashMap::default(), visits: 0 }
    }

    /// A form and a constant that add up to the term.
    pub fn linear(&mut self, term: &Term) -> Option<(Form, i128)> {
        self.visits = 0;
        self.sum(term)
    }

    pub fn curve(&mut self, term: &Term) -> Option<Curve> {
        self.visits = 0;
        self.function(term)
    }

    /// The first cell that each feature reads.
    pub fn cells<'f>(&'f self, form: &'f Form) -> impl Iterator<Item = usize> + 'f {
        form.iter().map(|&(feature, _)| match feature {
            Feature::Letter(cell, _) => cell as usize,
            Feature::Gauge(number) => self.gauges[number as usize].cells[0],
        })
    }

    fn sum(&mut self, term: &Term) -> Option<(Form, i128)> {
        let (mut form, mut constant) = (Form::new(), 0);
        self.add(1, term, &mut form, &mut constant)?;
        form.sort_unstable();
        let merged =
            form.chunk_by(|a, b| a.0 == b.0).map(|it| (it[0].0, it.iter().map(|it| it.1).sum()));
        let form: Form = merged.filter(|it| it.1 != 0).collect();
        form.iter().map(|it| it.1).chain([constant]).try_for_each(|it| modest(it).map(drop))?;
        Some((form, constant))
    }

    fn add(
        &mut self,
        times: i128,
        term: &Term,
        form: &mut Form,
        constant: &mut i128,
    ) -> Option<()> {
        self.visits += 1;
        self.tabulator.work += 100;
        (self.visits <= MAX_VISITS && term.depth() <= Term::MAX_DEPTH).then_some(())?;
        match term.op() {
            Some(Op::Sum { coefficients, constant: own }) => {
                *constant += times * i128::from(*own);
                let mut addends = coefficients.iter().zip(term.operands());
                return addends.try_for_each(|(&own, addend)| {
                    self.add(modest(times * i128::from(own))?, addend, form, constant)
                });
            }
            Some(Op::Count(set)) => {
                let mut tests = term.operands().iter().map(|it| it.clone().is_in(set.clone()));
                return tests.try_for_each(|test| self.add(times, &test, form, constant));
            }
            _ => {}
        }
        let cells = self.tabulator.layout.scope(term)?;
        self.tabulator.work += 50 * cells.len() as u64;
        match cells[..] {
            [] => *constant += times * modest(self.tabulator.value(term, &[], &[]))?,
            [cell] => {
                let values = self.tabulator.by_letter(term, cell);
                values.iter().try_for_each(|&it| modest(it).map(drop))?;
                // This leaves few features, and the same ones for a test and its opposite.
                let usual = if values.len() > 2 {
                    *values.iter().sorted().nth(values.len() / 2)?
                } else {
                    values[0]
                };
                *constant += times * usual;
                let others = (0..).zip(values).filter(|it| it.1 != usual);
                form.extend(
                    others.map(|(at, it)| (Feature::Letter(cell as u32, at), times * (it - usual))),
                );
            }
            _ => {
                let number = self.gauge(term, cells)?;
                let mut outcomes = self.gauges[number as usize].tables.outcomes.iter();
                outcomes.try_for_each(|it| modest(times.checked_mul(*it)?).map(drop))?;
                form.push((Feature::Gauge(number), times));
            }
        }
        Some(())
    }

    fn gauge(&mut self, term: &Term, cells: Vec<usize>) -> Option<u32> {
        if !self.numbers.contains_key(term) {
            let gauge = self.tabulator.small(term, cells, false)?;
            self.numbers.insert(term.clone(), self.gauges.len() as u32);
            self.gauges.push(gauge);
        }
        self.numbers.get(term).copied()
    }

    fn function(&mut self, term: &Term) -> Option<Curve> {
        if let Some((mut form, constant)) = self.sum(term) {
            let sign = form.first().map_or(1, |it| it.1.signum());
            let factor = sign * common_divisor(form.iter().map(|it| it.1)).max(1);
            form.iter_mut().for_each(|it| it.1 /= factor);
            let [low, high] = Some(self.range(&form)).filter(|it| it[1] - it[0] <= MAX_WIDTH)?;
            modest(low)?;
            let values = (low..=high).map(|sum| factor * sum + constant).collect();
            return Some(Curve { form, low, values });
        }
        let op = term.op().filter(|op| op.opaque().is_none() && self.visits <= MAX_VISITS)?;
        (term.depth() <= Term::MAX_DEPTH).then_some(())?;
        if let (&Op::Compare(how), [left, right @ (Term::Variable(_) | Term::Apply(_))]) =
            (op, term.operands())
        {
            let difference = Term::sum([(1, left.clone()), (-1, right.clone())], 0);
            return self.function(&difference.compare(how, Term::Constant(0)));
        }
        let parts: Vec<_> =
            term.operands().iter().map(|it| self.function(it)).collect::<Option<_>>()?;
        let mut varying = parts.iter().filter(|it| !it.form.is_empty());
        let first = varying.next().filter(|first| varying.all(|it| it.form == first.form))?;
        self.tabulator.work += 20 * (first.values.len() * parts.len()) as u64;
        let mut operands = Vec::new();
        let values = (0..first.values.len()).map(|at| {
            operands.clear();
            operands.extend(parts.iter().map(|it| it.values[at.min(it.values.len() - 1)]));
            op.value(&operands)
        });
        Some(Curve {
            form: first.form.clone(),
            low: first.low,
            values: values.collect::<Option<_>>()?,
        })
    }

    /// Encloses all its values.
    fn range(&self, form: &Form) -> [i128; 2] {
        let share_a_cell = |a: &(Feature, i128), b: &(Feature, i128)| matches!((a.0, b.0), (Feature::Letter(a, _), Feature::Letter(b, _)) if a == b);
        form.chunk_by(share_a_cell).fold([0, 0], |[low, high], own| {
            let amounts = match own[0] {
                (Feature::Gauge(number), times) => self.gauges[number as usize]
                    .tables
                    .outcomes
                    .iter()
                    .map(|it| times * it)
                    .minmax(),
                _ => own.iter().map(|it| it.1).chain([0]).minmax(),
            };
            let (least, most) = amounts.into_option().unwrap_or_default();
            [low + least, high + most]
        })
    }
}

pub fn modest(number: i128) -> Option<i128> {
    (number.unsigned_abs() <= MAX_AMOUNT as u128).then_some(number)
}

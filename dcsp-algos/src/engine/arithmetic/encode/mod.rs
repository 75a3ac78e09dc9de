//! Writes terms as linear expressions, with a new column for each part that is not linear.
//!
//! A method gives `None` if the work is spent or a number grows too large. The rule is then left
//! out. What was written for its parts still holds, since that only defines columns.

mod globals;
mod numbers;
mod tabulation;
mod truths;
mod variables;

use super::allowance::Allowance;
use super::linear::Linear;
use super::relaxation::{Meaning, Relaxation};
use crate::engine::membership::membership;
use crate::engine::subproblem::Subproblem;
use dcsp_core::expression::Term;
use dcsp_core::{UNPLACED, VarId};
use rustc_hash::FxHashMap;
use truths::Truth;
use variables::Encoded;

/// The most coefficients that are written. Rules beyond that are left out.
const MAX_SIZE: usize = 1 << 21;

/// The steps that it takes to write one, with its hashing and its allocation.
const STEPS_TO_WRITE: usize = 8;

/// What a relaxation is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Its clauses are split into cases, and it has no cost.
    Refutation,
    /// Only rows count, so a clause is written as one if it can be. Columns have their meanings.
    Search,
}

struct Encoder<'a, 'b> {
    purpose: Purpose,
    relaxation: Relaxation,
    variables: FxHashMap<VarId, Encoded<'a>>,
    numbers: FxHashMap<Term, Linear>,
    truths: FxHashMap<Term, Truth>,
    size: usize,
    allowance: Allowance<'a, 'b>,
}

/// The rules of `problem`, and its cost over the same columns.
pub fn relax(
    problem: &Subproblem,
    purpose: Purpose,
    allowance: &mut Allowance<'_, '_>,
) -> Option<(Relaxation, Linear)> {
    allowance.spend(problem.variables.len() * STEPS_TO_WRITE)?;
    let variables = problem.variables.iter().map(|it| (it.id, Encoded::new(it))).collect();
    let (relaxation, numbers, truths) = Default::default();
    let mut encoder = Encoder {
        purpose,
        relaxation,
        variables,
        numbers,
        truths,
        size: 0,
        allowance: allowance.share(1),
    };
    let costs = if purpose == Purpose::Search { &problem.costs[..] } else { &[] };
    let amounts: Vec<_> =
        costs.iter().map(|(_, term)| encoder.number(term)).collect::<Option<_>>()?;
    let cost = Linear::sum(costs.iter().map(|&(weight, _)| weight.into()).zip(&amounts), 0)?;
    for (rule, (_, term)) in problem.rules.iter().enumerate() {
        encoder.require(term, true, Some(rule));
        encoder.allowance.spend(1)?;
    }
    for (_, term) in problem.rules.iter().filter(|_| purpose == Purpose::Search) {
        encoder.support_values(term);
        encoder.allowance.spend(4)?;
    }
    Some((encoder.relaxation, cost))
}

impl Encoder<'_, '_> {
    /// Counts coefficients that are about to be written.
    fn grow(&mut self, size: usize) -> Option<()> {
        self.size += size;
        (self.size <= MAX_SIZE).then(|| self.allowance.spend(size * STEPS_TO_WRITE))?
    }

    /// Notes that `term` equals `linear`, if that gives a column its first meaning.
    fn name(&mut self, linear: &Linear, term: &Term) {
        let [(column, times)] = linear.entries[..] else { return };
        if self.purpose != Purpose::Search || self.relaxation.unknowns[column].meaning.is_some() {
            return;
        }
        // The engines need not agree on arithmetic with an unplaced variable.
        let is_placed =
            |var| self.variables.get(&var).is_some_and(|it| it.domain.min() != UNPLACED);
        let is_plain = term.op().is_none() || membership(term).is_some();
        let is_arithmetic = || {
            term.fold(|part, inner| {
                let is_known =
                    part.op().is_none_or(|op| op.global().is_none() && op.opaque().is_none());
                is_known && !inner.contains(&false) && part.as_variable().is_none_or(is_placed)
            })
        };
        let is_bit = self.relaxation.unknowns[column].range == [0, 1];
        let meaning = match (term.op().is_some_and(|op| op.is_truth()), times, linear.constant) {
            _ if !is_plain && !is_arithmetic() => return,
            (false, _, offset) => Meaning::Number { term: term.clone(), times, offset },
            (true, 1, 0) if is_bit => Meaning::Truth(term.clone()),
            (true, -1, 1) if is_bit => Meaning::Truth(term.clone().negated()),
            (true, ..) => return,
        };
        self.relaxation.unknowns[column].meaning = Some(meaning);
    }

    fn range(&self, linear: &Linear) -> Option<[i128; 2]> {
        self.relaxation.range(linear)
    }

    /// Says that `linear` is 0 or more.
    fn not_negative(&mut self, linear: &Linear, rule: Option<usize>) -> Option<()> {
        self.grow(1 + linear.entries.len())?;
        self.relaxation.add_clause([&linear.times(1, 1)?], rule)
    }

    /// Defines two expressions to be equal.
    fn equate(&mut self, left: &Linear, right: &Linear) -> Option<()> {
        self.not_negative(&left.minus(right, 0)?, None)?;
        self.not_negative(&right.minus(left, 0)?, None)
    }
}

//! Proofs by arithmetic, for what a search would have to try value by value.
//!
//! The rules are relaxed to linear inequalities over integers, and clauses of those. Three
//! arguments then look for a contradiction, the cheapest first. All are exact: what would overflow
//! is left out, which can lose a proof but never makes a false one.

mod allowance;
mod cases;
mod differences;
mod divisibility;
mod encode;
mod imposed;
mod integer_program;
mod linear;
mod relaxation;
#[cfg(test)]
mod tests;
mod turns;

pub use integer_program::{CostScale, IntegerProgram};
pub use linear::Linear;
pub use relaxation::Meaning;
pub use turns::Arithmetic;

use super::subproblem::Subproblem;
use crate::state::meter::Meter;
use allowance::Allowance;
use dcsp_core::ConstraintSlot;
use itertools::Itertools;
use relaxation::RuleSet;

/// Constraints that cannot hold together within the domains of `problem`, beside its rules that
/// describe none.
///
/// It stops after about `work`. If it has spent less than half of that, more would not help.
fn refute(problem: &Subproblem, work: u64, meter: &mut Meter<'_>) -> Option<Vec<ConstraintSlot>> {
    let rules = contradiction(problem, &mut Allowance::new(work, meter))?;
    Some(rules.into_iter().filter_map(|rule| problem.rules[rule].0).unique().collect())
}

fn contradiction(problem: &Subproblem, allowance: &mut Allowance<'_, '_>) -> Option<RuleSet> {
    let (relaxation, _) = encode::relax(problem, encode::Purpose::Refutation, allowance)?;
    if let Some(broken) = relaxation.clauses.iter().find(|clause| clause.bounds.is_empty()) {
        return Some(broken.rule.into_iter().collect());
    }
    (differences::find(&relaxation, &mut allowance.share(4)))
        .or_else(|| divisibility::find(&relaxation, &mut allowance.share(4)))
        .or_else(|| cases::find(&relaxation, allowance))
}

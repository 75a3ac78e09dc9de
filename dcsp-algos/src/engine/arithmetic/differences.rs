//! Inequalities that push each other's bounds up in a circle. The simplex finds these too, but its
//! time grows with the square of their length.

use super::allowance::Allowance;
use super::relaxation::{Relaxation, RuleSet};
use crate::engine::linear::LOW;
use crate::schedule::cycles::positive_cycle;
use crate::schedule::precedences::{Addend, Precedence};

pub fn find(relaxation: &Relaxation, allowance: &mut Allowance<'_, '_>) -> Option<RuleSet> {
    allowance.spend(relaxation.unknowns.len() + 8 * relaxation.clauses.len())?;
    let read = relaxation.facts().filter_map(|(bound, rule)| {
        let sign = if bound.side == LOW { 1 } else { -1 };
        let addends = relaxation.entries(bound.unknown).map(|(column, times)| Addend {
            var: column as u32,
            times: sign * i128::from(times),
            range: relaxation.unknowns[column].range,
        });
        Some((Precedence::in_sum(addends, -sign * bound.value)?, rule))
    });
    let (precedences, rules): (Vec<_>, Vec<_>) = read.unzip();
    let cycle = positive_cycle(&precedences, &mut || allowance.spend(2).is_some())?;
    Some(cycle.into_iter().filter_map(|position| rules[position]).collect())
}

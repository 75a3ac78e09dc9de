//! The least cost that the inequalities allow, which no plan can beat.

use super::allowance::Allowance;
use super::cases::CaseSplit;
use super::linear::Linear;
use super::relaxation::{Bound, LOW, Relaxation};
use dcsp_core::values::common_divisor;

/// Refutes ever higher limits on `cost`, by bisection, and gives the floor that it has reached when
/// it ends or the work is spent. That is at most `best`.
pub fn find(
    mut relaxation: Relaxation,
    cost: &Linear,
    best: i128,
    allowance: &mut Allowance<'_, '_>,
) -> Option<i128> {
    let least = relaxation.range(cost)?[LOW];
    if least >= best || cost.entries.is_empty() {
        return Some(least.min(best));
    }
    // Costs lie on a grid, on which `least` is step 0.
    let step = common_divisor(cost.entries.iter().map(|entry| entry.1));
    let lowest = relaxation.bound(&cost.times(-1, least + 1)?)?;
    let outward = if lowest.side == LOW { -1 } else { 1 };
    let (mut floor, mut ceiling) = (0, (best.checked_sub(least)? - 1) / step + 1);
    let (mut proof, mut limit) = (CaseSplit::new(&relaxation, false, allowance)?, ceiling - 1);
    while floor < ceiling {
        match proof.run(Some(Bound { value: lowest.value + outward * limit, ..lowest }), allowance)
        {
            Some(Err(_)) => floor = limit + 1,
            Some(Ok(())) => ceiling = limit,
            None => break,
        }
        limit = floor.midpoint(ceiling);
    }
    Some(best.min(least + floor * step))
}

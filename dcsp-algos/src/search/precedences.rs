//! The constraints that keep one variable some way after another.

use dcsp_core::network::Network;
use dcsp_core::{Constraint, ConstraintSlot, UNPLACED, Value, VarSlot};
use itertools::Itertools;

/// `later` exceeds `earlier` by at least `gap`, which may be negative.
#[derive(Clone, Copy)]
pub struct Precedence {
    pub earlier: VarSlot,
    pub later: VarSlot,
    pub gap: Value,
    pub constraint: ConstraintSlot,
}

impl Precedence {
    /// Those that `constraint` implies, if it is on two variables that are always placed.
    pub fn all_in<C: Constraint>(
        network: &Network<C>,
        constraint: ConstraintSlot,
    ) -> impl Iterator<Item = Self> + use<C> {
        let ends = network.members(constraint).iter().map(|member| member.var).collect_array();
        let is_placed = |var: &VarSlot| network.declared(*var).live().min() != UNPLACED;
        let ways = ends.filter(|ends| ends.iter().all(is_placed)).and_then(|[first, second]| {
            let gaps = network.constraint(constraint).relation()?.least_differences();
            Some([(first, second), (second, first)].into_iter().zip(gaps))
        });
        ways.into_iter().flatten().filter_map(move |((earlier, later), gap)| {
            Some(Self { earlier, later, gap: gap?, constraint })
        })
    }
}

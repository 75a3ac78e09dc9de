//! A least difference between two integers, as in the order of two tasks.

use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Reason, Trail};
use dcsp_core::global::{Literal, Signed};

/// If `condition`, then `from + gap <= to`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: Signed,
    pub to: Signed,
    pub gap: i64,
    pub condition: Literal,
    pub origin: Origin,
}

/// One direction of edge `id`, which asks for `to >= bound`.
#[inline]
pub fn push(
    id: u32,
    to: Signed,
    bound: i128,
    condition: Literal,
    trail: &mut Trail,
) -> Result<(), Conflict> {
    if bound <= trail.min(to) {
        Ok(())
    } else if trail.is_true(condition) {
        trail.raise(to, bound, Reason::Edge(id))
    } else if bound > trail.max(to) {
        trail.set(!condition, Reason::BrokenEdge(id))
    } else {
        Ok(())
    }
}

impl Edge {
    #[inline]
    pub fn propagate(&self, id: u32, trail: &mut Trail) -> Result<(), Conflict> {
        let gap = i128::from(self.gap);
        push(id, self.to, trail.min(self.from) + gap, self.condition, trail)?;
        push(id, -self.from, trail.min(-self.to) + gap, self.condition, trail)
    }

    #[inline]
    pub fn explain(
        &self,
        var: Signed,
        bound: i128,
        trail: &Trail,
        out: &mut Vec<Literal>,
    ) -> Origin {
        out.extend([
            self.condition,
            trail.at_least(self.pusher(var), bound - i128::from(self.gap)),
        ]);
        self.origin
    }

    pub fn explain_broken(&self, position: usize, trail: &Trail, out: &mut Vec<Literal>) -> Origin {
        let [from, to] =
            [self.from, -self.to].map(|var| i128::from(trail.lower_before(var, position)));
        // What the two bounds have to spare is shared between them.
        let spare = from + to + i128::from(self.gap) - 1;
        out.push(trail.at_least(self.from, from - spare / 2));
        out.push(trail.at_least(-self.to, to - (spare - spare / 2)));
        self.origin
    }

    /// Whether `var` rises by as much as the bound of `pusher` does.
    pub fn passes_on(&self, pusher: Literal, var: Signed) -> bool {
        self.pusher(var) == { pusher.var } && self.condition.var.variable() != pusher.var.variable()
    }

    #[inline]
    fn pusher(&self, var: Signed) -> Signed {
        if var == self.to { self.from } else { -self.to }
    }
}

//! From a reason to the literals behind it, and from an origin to the constraints behind it.

use super::Cdcl;
use crate::engine::learning::proof::{Origin, Step};
use crate::engine::learning::trail::{Conflict, Reason};
use dcsp_core::ConstraintSlot;
use dcsp_core::global::{Literal, Signed};
use rustc_hash::FxHashSet;

impl Cdcl {
    /// Appends literals that were true before `position`, and imply `var >= bound`.
    #[inline]
    pub(super) fn explain(
        &self,
        reason: Reason,
        (var, bound): (Signed, i128),
        position: usize,
        out: &mut Vec<Literal>,
    ) -> Origin {
        let (trail, propagators) = (&self.trail, &self.propagators);
        match reason {
            Reason::Decision | Reason::Assumed(_) => Origin::UNKNOWN,
            Reason::Clause(id) => {
                let (origin, literals) = self.clauses.get(id);
                out.extend(literals.iter().filter(|other| { other.var } != var).map(|&l| !l));
                origin
            }
            Reason::Stored(id) => {
                let (origin, literals) = trail.stored(id);
                out.extend_from_slice(literals);
                origin
            }
            Reason::Edge(id) => propagators.edge(id).explain(var, bound, trail, out),
            Reason::BrokenEdge(id) => propagators.edge(id).explain_broken(position, trail, out),
            Reason::Sum(id) => {
                propagators.sum(id).explain(Some((var, bound)), position, trail, out)
            }
            Reason::BrokenSum(id) => propagators.sum(id).explain(None, position, trail, out),
        }
    }

    /// Explains why the event at `position` reached `bound`.
    #[inline]
    pub(super) fn explain_event(
        &self,
        position: usize,
        bound: i64,
        out: &mut Vec<Literal>,
    ) -> Origin {
        let (event, start) = (&self.trail.events[position], out.len());
        let origin = self.explain(event.reason, (event.var, bound.into()), position, out);
        debug_assert!(out[start..].iter().all(|&literal| {
            self.trail.is_true(literal) && self.trail.cause(literal).is_none_or(|at| at < position)
        }));
        origin
    }

    /// Appends true literals that cannot all hold.
    pub(super) fn explain_conflict(&self, conflict: Conflict, out: &mut Vec<Literal>) -> Origin {
        let Conflict { var, bound, reason } = conflict;
        out.push(self.trail.at_most(var, bound - 1));
        self.explain(reason, (var, bound), self.trail.events.len(), out)
    }

    /// The constraints that `origin` rests on, unless they are unknown or take more than `work`.
    pub fn rules_behind(&self, origin: Origin, work: &mut u64) -> Option<Vec<ConstraintSlot>> {
        let (mut pending, mut seen) = (vec![origin], FxHashSet::default());
        let (mut rules, mut literals) = (Vec::new(), Vec::new());
        while let Some(origin) = pending.pop() {
            *work = work.checked_sub(8)?;
            if !seen.insert(origin) {
                continue;
            }
            match self.proof.step(origin) {
                Step::Unknown => return None,
                Step::Rule(rule) => rules.push(rule),
                Step::Derived(premises) => pending.extend(premises),
                Step::Event(position) => {
                    let bound = self.trail.events[position].new;
                    pending.push(self.explain_event(position, bound, &mut literals));
                    let causes = literals.drain(..).filter_map(|literal| self.trail.cause(literal));
                    pending.extend(causes.map(Origin::of_event));
                }
            }
        }
        Some(rules)
    }
}

//! Tracing back to the assignments: the conflict sets of backjumping, and the eliminating
//! explanations of dynamic backtracking.

use crate::search::Search;
use crate::state::nogoods::Literal;
use crate::state::part::Part;
use crate::state::trail::{Cause, Decision};
use dcsp_core::values::Span;
use dcsp_core::{Constraint, ConstraintSlot, VarSlot};
use std::cmp::Reverse;

impl<C: Constraint> Search<'_, C> {
    /// Finds the assignments and constraints behind the last failure.
    pub fn trace_failure(&mut self) {
        self.begin_trace();
        self.explain_failure();
        self.finish_trace(self.store.trail.len());
    }

    /// Finds the assignments and constraints behind the entry at `position`.
    pub fn trace_entry(&mut self, position: usize) {
        self.begin_trace();
        self.explain_entry(position, self.store.trail[position].removed);
        self.finish_trace(position);
    }

    /// Finds the assignments and constraints behind `constraints` and the current domains of
    /// their variables, or takes all there are if that is `None`.
    pub fn trace_scopes(&mut self, constraints: Option<impl Iterator<Item = ConstraintSlot>>) {
        self.begin_trace();
        let Some(constraints) = constraints else { return self.cite_everything() };
        for constraint in constraints {
            self.tables.analysis.justification.insert(constraint);
            for position in 0..self.repair.network.members(constraint).len() {
                self.cite_whole(self.repair.network.members(constraint)[position].var);
            }
        }
        self.tables.analysis.follow_citations(&self.store, self.store.trail.len());
        self.finish_trace(self.store.trail.len());
    }

    /// The latest of the traced assignments.
    pub fn latest_traced(&self) -> Option<Decision> {
        let levels = self.tables.analysis.assigned.keys().filter_map(|v| self.store.decided_at(v));
        levels.max().map(|level| self.store.decisions[level - 1])
    }

    /// Writes the latest trace down as a reason, without the assignment of `except`.
    pub fn trace_as_reason(&mut self, except: Option<VarSlot>) -> Cause {
        let analysis = &self.tables.analysis;
        let assigned = analysis.assigned.keys().filter(|&var| Some(var) != except);
        self.store.record_reason(assigned, analysis.justification.blocks())
    }

    /// Records that the traced assignments cannot hold together.
    pub fn record_trace(&mut self) {
        let (analysis, store) = (&mut self.tables.analysis, &self.store);
        analysis.literals.clear();
        analysis.literals.extend(analysis.assigned.keys().map(|var| {
            let value = store.domain(var).min();
            Literal::outside(var, Part::of(store.domain(var), Span::one(value)))
        }));
        analysis.literals.sort_unstable_by_key(|literal| Reverse(store.decided_at(literal.var)));
        if !analysis.literals.is_empty() {
            self.nogoods.learn(&analysis.literals, &analysis.justification, store);
        }
    }

    /// Follows the reasons of what happened at `time` on the trail.
    fn finish_trace(&mut self, time: usize) {
        self.restart_steps();
        while let Some((position, values)) = self.tables.analysis.next() {
            if self.is_trace_overlong() {
                self.cite_whole_trail();
                let made = self.store.decisions.iter().filter(|made| made.before.entries <= time);
                return made.for_each(|made| self.tables.analysis.assigned.insert(made.var));
            }
            self.explain_entry(position, values);
        }
    }
}

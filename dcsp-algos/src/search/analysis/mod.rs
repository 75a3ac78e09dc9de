//! Tracing a dead end back through the trail.
//!
//! Reasons are asked for lazily: a removal records only its cause, and the constraint explains it
//! if a dead end turns out to depend on it. The trace ends at the assignments
//! ([`conflict_set`]).

mod conflict_set;

use super::Search;
use crate::state::analysis::Analysis;
use crate::state::nogoods::Literal;
use crate::state::part::{Part, mend_span};
use crate::state::store::Store;
use crate::state::trail::{Cause, Failure};
use bumpalo::Bump;
use dcsp_core::constraint::{Pruning, Reason, View};
use dcsp_core::values::{Live, Span, ones};
use dcsp_core::{Constraint, ConstraintSlot, VarId, VarSlot};
use itertools::Itertools;
use std::cell::{Cell, RefCell};

/// The steps through wide domains that any trace may take, and those for each entry of the trail.
const FREE_STEPS: u64 = 1 << 16;
const STEPS_PER_ENTRY: u64 = 16;

impl<C: Constraint> Search<'_, C> {
    /// The constraints of the latest trace, ascending.
    pub fn traced_constraints(&self) -> Vec<ConstraintSlot> {
        let justification = &self.tables.analysis.justification;
        let mut constraints: Vec<_> = if justification.is_everything() {
            self.repair.network.constraints().map(|id| id.slot()).collect()
        } else {
            justification.constraints().collect()
        };
        constraints.sort_unstable();
        constraints
    }

    /// Whether the trace has grown too long to be worth finishing. That happens where bounds have
    /// chased each other across a wide domain, since each step there cites all those before it.
    fn is_trace_overlong(&mut self) -> bool {
        let Analysis { steps, charged, .. } = &mut self.tables.analysis;
        self.repair.meter.work += 4 * (steps.get() - std::mem::replace(charged, steps.get()));
        steps.get() > FREE_STEPS + STEPS_PER_ENTRY * self.store.trail.len() as u64
    }

    fn restart_steps(&mut self) {
        (self.tables.analysis.steps, self.tables.analysis.charged) = (Cell::new(0), 0);
    }

    /// Ends a trace with every constraint behind the trail as its justification. Its reason is then all
    /// decisions.
    fn cite_whole_trail(&mut self) {
        let analysis = &mut self.tables.analysis;
        while analysis.next().is_some() {}
        for cause in self.store.trail.iter().map(|entry| entry.cause).dedup() {
            match cause {
                Cause::Decision => {}
                Cause::Constraint(constraint) => analysis.justification.insert(constraint),
                Cause::Nogood(index) => {
                    analysis.justification.merge(&self.nogoods.get(index).justification)
                }
                Cause::Stated(index) => analysis.justification.merge(self.store.statement(index).1),
            }
        }
        self.repair.meter.work += 2 * self.store.trail.len() as u64;
    }

    fn begin_trace(&mut self) {
        let analysis = &mut self.tables.analysis;
        while analysis.next().is_some() {}
        analysis.justification.clear();
        analysis.assigned.clear();
        analysis.needed.resize(analysis.needed.len().max(self.store.trail.len()), None);
    }

    /// Puts the direct reasons of the last failure on the frontier.
    fn explain_failure(&mut self) {
        let now = self.store.trail.len();
        match self.store.failure {
            Some(Failure::Emptied(var, cause)) => {
                self.cite_cause(cause, Some((var, None)), now);
                self.cite_whole(var);
            }
            Some(Failure::Broken(cause)) => self.cite_cause(cause, None, now),
            Some(Failure::Blamed(constraint)) => {
                self.tables.analysis.justification.insert(constraint);
                (0..self.repair.blamed.len())
                    .for_each(|at| self.cite_whole(self.repair.blamed[at]));
            }
            None => self.cite_everything(),
        }
        self.tables.analysis.follow_citations(&self.store, now);
    }

    /// Puts on the frontier the direct reasons why the entry at `position` removed `values`.
    fn explain_entry(&mut self, position: usize, values: Part) {
        let entry = self.store.trail[position];
        self.cite_cause(entry.cause, Some((entry.var, Some(values))), position);
        self.tables.analysis.follow_citations(&self.store, position);
    }

    /// The weakest reason: all assignments, under all constraints.
    fn cite_everything(&mut self) {
        let analysis = &mut self.tables.analysis;
        analysis.justification.insert_everything();
        self.store.decisions.iter().for_each(|decision| analysis.assigned.insert(decision.var));
    }

    fn cite_whole(&mut self, var: VarSlot) {
        self.tables.analysis.cited.push((var, Part::of(self.store.domain(var), Span::ALL)));
    }

    /// Asks `cause` why it failed, or removed these values (all that are left, if `None`).
    fn cite_cause(&mut self, cause: Cause, pruned: Option<(VarSlot, Option<Part>)>, time: usize) {
        let analysis = &mut self.tables.analysis;
        match cause {
            Cause::Decision => {}
            Cause::Constraint(constraint) => self.cite_constraint(constraint, pruned, time),
            Cause::Stated(index) => {
                let (assigned, justification) = self.store.statement(index);
                assigned.iter().for_each(|&var| analysis.assigned.insert(var));
                analysis.justification.merge(justification);
            }
            Cause::Nogood(index) => {
                self.nogoods.mark_used(index);
                let nogood = self.nogoods.get(index);
                analysis.justification.merge(&nogood.justification);
                self.repair.meter.work += nogood.justification.len() as u64;
                let pruned = pruned.map(|(var, _)| var);
                for literal @ Literal { var, .. } in &nogood.literals {
                    let parts = literal.parts();
                    analysis
                        .cited
                        .extend(parts.filter(|_| Some(*var) != pruned).map(|p| (*var, p)));
                }
            }
        }
        self.repair.meter.work += 16 + 8 * self.tables.analysis.cited.len() as u64;
    }

    fn cite_constraint(
        &mut self,
        constraint: ConstraintSlot,
        pruned: Option<(VarSlot, Option<Part>)>,
        time: usize,
    ) {
        let Analysis { justification, cited, past, spans, steps, .. } = &mut self.tables.analysis;
        justification.insert(constraint);
        let pruning = pruned.as_ref().map(|(var, part)| {
            let domain = self.store.domain(*var);
            (*var, part.as_ref().map_or(domain, |part| part.live(domain)))
        });
        if let (Some((first, link)), Some((var, values))) =
            (self.repair.network.as_link(constraint), pruning)
        {
            let (other, arcs) = if var == first {
                (link.other, self.repair.network.outward(link))
            } else {
                (first, self.repair.network.inward(link))
            };
            let bits = values.word().map_or(0, |(_, bits)| bits);
            let supports = ones(bits).fold(0, |word, index| word | !arcs.clashes(index as u8));
            return cited.push((other, Part::Bits(supports)));
        }
        past.reset();
        self.repair.meter.work += 2 * self.repair.network.members(constraint).len() as u64;
        let pruning =
            pruning.map(|(var, values)| Pruning::new(self.repair.network.var_id(var), values));
        let mut before = Before { store: &self.store, time, past, spans, steps, cited };
        self.repair.network.constraint(constraint).explain(pruning, &mut before);
    }
}

/// The domains as they were before the entry at `time`.
struct Before<'s, 'a> {
    store: &'s Store<'a>,
    time: usize,
    past: &'s Bump,
    spans: &'s RefCell<Vec<Span>>,
    steps: &'s Cell<u64>,
    cited: &'s mut Vec<(VarSlot, Part)>,
}

impl View for Before<'_, '_> {
    #[inline]
    fn domain(&self, var: VarId) -> Live<'_> {
        let now = self.store.domain(var.slot());
        let since = self.store.history(var.slot()).take_while(|&(at, _)| at >= self.time);
        let mut since = since.map(|(_, entry)| entry.removed).peekable();
        match now.word() {
            _ if since.peek().is_none() => now,
            Some((universe, bits)) => match since.fold(Part::Bits(bits), Part::hull) {
                Part::Bits(bits) => Live::from_bits(universe, bits),
                Part::Span(_) => unreachable!("the parts of one variable have one form"),
            },
            None => {
                let mut spans = self.spans.borrow_mut();
                spans.clear();
                spans.extend(now.spans());
                for part in since {
                    self.steps.set(self.steps.get() + 1);
                    part.live(now).spans().for_each(|span| mend_span(&mut spans, span));
                }
                Live::from_spans(self.past.alloc_slice_copy(&spans))
            }
        }
    }
}

impl Reason for Before<'_, '_> {
    #[inline]
    fn cite_span(&mut self, var: VarId, span: Span) {
        self.cited.push((var.slot(), Part::of(self.store.domain(var.slot()), span)));
    }
}

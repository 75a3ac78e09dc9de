//! dbt: dynamic backtracking.

use super::classic::{all_assigned, classic_algorithm, refuted};
use super::{Heuristic, Solve};
use crate::filter::Filter;
use crate::search::{Search, Verdict};
use crate::state::cells::DomainEvent;
use crate::state::justification::Block;
use crate::state::part::Part;
use crate::state::trail::{Cause, Decision};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::constraint::Wipeout;
use dcsp_core::values::Span;
use dcsp_core::{Constraint, Interrupt, Value, VarSlot};

classic_algorithm! {
    /// The paper's *dbt*: dynamic backtracking (Ginsberg, 1993).
    ///
    /// At a dead end it takes back only the latest assignment at fault. Later assignments stay,
    /// and so does every eliminating explanation that does not mention it.
    DynamicBacktracking {}
}

impl<F: Filter, H: Heuristic> Solve for DynamicBacktracking<F, H> {
    fn first_method(&self) -> &'static str {
        "dbt"
    }

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        let strategy = &mut self.strategy;
        strategy.begin(search);
        let mut retraction = Retraction::new(search);
        let mut step = strategy.open_all(search);
        loop {
            if step.is_ok() {
                let Some(var) = strategy.first_unassigned(search) else {
                    return Ok(all_assigned(search));
                };
                retraction.unfiltered.clear();
                retraction.unfiltered.push(var);
                step = strategy.assign_previous_first(search, var);
            } else {
                strategy.analyse(search)?;
                let Some(blamed) = search.latest_traced() else { return Ok(refuted(search)) };
                retraction.plan(search, blamed)?;
                step = retraction.carry_out(search, blamed);
                step = step.and_then(|()| search.run_filter(&mut strategy.filter));
            }
        }
    }
}

/// A piece of the trail that outlives the blamed variable.
#[derive(Clone, Copy)]
enum Survivor {
    Assignment(VarSlot, Value),
    /// An eliminating explanation. Its assignments and justification end at these positions.
    Elimination {
        var: VarSlot,
        values: Part,
        assigned_end: usize,
        justification_end: usize,
    },
}

/// Takes one assignment out of the middle of the trail, by rewinding to it and writing again
/// what does not depend on it. No constraint is checked for that.
struct Retraction<'a> {
    survivors: ArenaVec<'a, Survivor>,
    assigned: ArenaVec<'a, VarSlot>,
    justification: ArenaVec<'a, Block>,
    /// The variables that the filter has not finished with: the latest to be assigned, and those
    /// that got values back since.
    unfiltered: ArenaVec<'a, VarSlot>,
}

impl<'a> Retraction<'a> {
    fn new<C: Constraint>(search: &Search<'a, C>) -> Self {
        Self {
            survivors: search.list(),
            assigned: search.list(),
            justification: search.list(),
            unfiltered: search.list(),
        }
    }

    /// Lists what survives. The elimination of the blamed variable's value, from the latest trace, is first.
    fn plan<C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        blamed: Decision,
    ) -> Result<(), Interrupt> {
        self.survivors.clear();
        self.assigned.clear();
        self.justification.clear();
        self.unfiltered.push(blamed.var);
        search.tables.analysis.assigned.remove(blamed.var);
        let value = Part::of(search.store.domain(blamed.var), Span::one(blamed.value));
        self.keep_traced(search, blamed.var, value);

        let mut level = search.store.decided_at(blamed.var).unwrap_or_default();
        for position in blamed.before.entries..=search.store.trail.len() {
            while let Some(later) =
                search.store.decisions.get(level).filter(|d| d.before.entries <= position)
            {
                self.survivors.push(Survivor::Assignment(later.var, later.value));
                level += 1;
            }
            let entry = search.store.trail.get(position).copied();
            let Some(entry) = entry.filter(|entry| entry.cause != Cause::Decision) else {
                continue;
            };
            search.meter.spend(0)?;
            search.trace_entry(position);
            if search.tables.analysis.assigned.contains(blamed.var) {
                self.unfiltered.push(entry.var);
            } else {
                self.keep_traced(search, entry.var, entry.removed);
            }
        }
        self.unfiltered.sort_unstable();
        self.unfiltered.dedup();
        Ok(())
    }

    fn keep_traced<C: Constraint>(&mut self, search: &Search<'a, C>, var: VarSlot, values: Part) {
        self.assigned.extend(search.tables.analysis.assigned.keys());
        self.justification.extend(search.tables.analysis.justification.blocks());
        let (assigned_end, justification_end) = (self.assigned.len(), self.justification.len());
        self.survivors.push(Survivor::Elimination { var, values, assigned_end, justification_end });
    }

    fn carry_out<C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        blamed: Decision,
    ) -> Result<(), Wipeout> {
        let store = &mut search.store;
        store.rewind(blamed.before);
        let (mut starts, mut emptied) = ((0, 0), None);
        for &survivor in &self.survivors {
            match survivor {
                Survivor::Assignment(var, value) => store.decide(var, value),
                Survivor::Elimination { var, values, assigned_end, justification_end } => {
                    let assigned = self.assigned[starts.0..assigned_end].iter().copied();
                    let justification =
                        self.justification[starts.1..justification_end].iter().copied();
                    let cause = store.record_reason(assigned, justification);
                    starts = (assigned_end, justification_end);
                    // Only the blamed variable can run out of values; the rest must be written all the same.
                    if store.remove(var, values, cause).is_err() {
                        emptied = store.failure;
                    }
                }
            }
        }
        if let Some(failure) = emptied {
            return store.fail(failure);
        }
        store.drop_events();
        // Values that came back have not been filtered against the assignments that stayed.
        for &var in &self.unfiltered {
            if search.store.is_assigned(var) {
                search.store.announce(var, DomainEvent::Assigned);
            } else {
                search.open(var)?;
            }
        }
        Ok(())
    }
}

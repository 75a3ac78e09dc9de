//! lc: local changes, procedure by procedure as in the paper.
//!
//! | Paper | Here |
//! | --- | --- |
//! | V1, assigned and fixed | the decisions in the store; filters and nogoods start from these |
//! | V2, assigned, not fixed | the other variables that have a current value |
//! | V3, unassigned | the top of [`Run::unassigned`] |
//!
//! The paper's procedures recurse as deep as there are variables. Here each returns the
//! [`Next`] one to run, and a [`Frame`] stands for a call of `lc-variable`.

use super::classic::{Strategy, classic_algorithm, refuted};
use super::{Heuristic, Solve};
use crate::filter::Filter;
use crate::search::repair::Repair;
use crate::search::{Proof, Search, Verdict};
use crate::state::price::Candidate;
use crate::state::trail::{Failure, Mark};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::{Constraint, Interrupt, Value, VarId, VarSlot};
use std::cmp::Reverse;

classic_algorithm! {
    /// The paper's *lc*: local changes.
    ///
    /// To assign a variable, it fixes it on a value, unassigns the variables that clash with it,
    /// and assigns those again in the same way. The rest of the plan is never looked at.
    LocalChanges { start: Start }
}

/// The largest consistent assignment that a failed search found, as changes to the last plan.
#[derive(Clone, Debug, Default)]
struct Start {
    changes: Vec<(VarId, Option<Value>)>,
    /// It satisfies the suspects that were first seen before this solve.
    checked_before: u64,
}

impl<F, H> LocalChanges<F, H> {
    pub(super) fn filter_mut(&mut self) -> &mut F {
        &mut self.strategy.filter
    }
}

impl<F: Filter, H: Heuristic> Solve for LocalChanges<F, H> {
    fn first_method(&self) -> &'static str {
        "lc"
    }

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        let strategy = &mut self.strategy;
        strategy.begin(search);
        for &(var, value) in &self.start.changes {
            if let Ok(var) = search.network.find_var(var) {
                search.shift(var, value);
            }
        }
        let Search { repair, store, .. } = search;
        let mut by_rank = |repair: &mut Repair<'_, C>| strategy.first_blamed(repair, store);
        if let Some(hopeless) = repair.clear_suspects(self.start.checked_before, &mut by_rank)? {
            return Ok(Verdict::refuted_by(vec![hopeless]));
        }
        let verdict = Run::new(search, strategy).lc();
        self.forget_start();
        if !matches!(verdict, Ok(Verdict::Solved(_))) {
            search.unshift(0);
            let current = |var| (search.network.var_id(var), search.vars.current(var));
            self.start.changes.extend(search.vars.origins.keys().map(current));
            self.start.checked_before = search.solve_number + 1;
        }
        verdict
    }

    fn forget_start(&mut self) {
        self.start.changes.clear();
        self.start.checked_before = 0;
    }
}

/// The procedure to call, or the result to return to its caller.
enum Next {
    Variables,
    Variable,
    Value(Value),
    /// The innermost fixed variable has failed on its value.
    ValueFailed,
    /// The innermost variable has no value left.
    VariableFailed,
    Success,
}

/// One call of `lc-variable`, and the state to restore when it ends.
#[derive(Clone, Copy)]
struct Frame {
    var: VarSlot,
    domains: Mark,
    /// `save-assignments(V2)`: a position in the log of shifts.
    saved: usize,
    candidates: usize,
    /// Where the V3 of this variable's `lc-value` starts.
    unassigned: usize,
}

struct Run<'s, 'a, C, F, H> {
    search: &'s mut Search<'a, C>,
    strategy: &'s mut Strategy<F, H>,
    frames: ArenaVec<'a, Frame>,
    /// The V3 of every call of `lc-variables` in progress, each sorted by rank, first choice last.
    unassigned: ArenaVec<'a, (u64, VarSlot)>,
    candidates: ArenaVec<'a, Candidate>,
}

impl<'s, 'a, C: Constraint, F: Filter, H: Heuristic> Run<'s, 'a, C, F, H> {
    fn new(search: &'s mut Search<'a, C>, strategy: &'s mut Strategy<F, H>) -> Self {
        let (frames, unassigned, candidates) = (search.list(), search.list(), search.list());
        Self { search, strategy, frames, unassigned, candidates }
    }

    /// `lc(csp)`: calls `lc-variables` with nothing fixed, the last plan as V2 and the rest as V3.
    fn lc(&mut self) -> Result<Verdict, Interrupt> {
        self.unassigned.extend(self.search.vars.open.keys().map(|var| (0, var)));
        self.order_unassigned(0);
        let mut next = Next::Variables;
        loop {
            if self.frames.is_empty() {
                // With nothing fixed, the assignment is the largest so far and is never undone.
                self.search.shifts.clear();
            }
            next = match (next, self.frames.last().copied()) {
                (Next::Variables, frame) => self.lc_variables(frame),
                (Next::Variable, Some(frame)) => self.lc_variable(frame),
                (Next::Value(value), Some(frame)) => self.lc_value(frame, value),
                (Next::ValueFailed, Some(frame)) => self.try_another_value(frame)?,
                (Next::VariableFailed, Some(frame)) => self.fail_variable(frame),
                (Next::Success, Some(frame)) => self.unfix(frame),
                (Next::Success, None) => return Ok(Verdict::Solved(Proof::None)),
                (_, None) => {
                    self.strategy.analyse(self.search)?;
                    return Ok(refuted(self.search));
                }
            };
        }
    }

    /// `lc-variables(V1, V2, V3)`: succeeds if V3 is empty, and else chooses a variable v in it.
    fn lc_variables(&mut self, caller: Option<Frame>) -> Next {
        let own = caller.map_or(0, |frame| frame.unassigned);
        if self.unassigned.len() == own {
            return Next::Success;
        }
        let Some((_, var)) = self.unassigned.pop() else { return Next::Success };
        self.frames.push(Frame {
            var,
            domains: self.search.store.mark(),
            saved: self.search.shifts.len(),
            candidates: self.candidates.len(),
            unassigned: self.unassigned.len(),
        });
        self.strategy.open(self.search, var).map_or(Next::VariableFailed, |()| Next::Variable)
    }

    /// `lc-variable(V1, V2, v, d)`: chooses a value in d. The filter has seen to it that there is one.
    fn lc_variable(&mut self, Frame { var, candidates, .. }: Frame) -> Next {
        Next::Value(self.strategy.least_conflicting(
            self.search,
            var,
            &mut self.candidates,
            candidates,
        ))
    }

    /// `assign-variable(v, val)` and `lc-value(V1, V2, v, val)`, which ends by calling
    /// `lc-variables(V1 ∪ {v}, V2 - V3, V3)`. An empty V3 is the case that A12 ∪ {(v, val)} is consistent.
    fn lc_value(&mut self, frame: Frame, value: Value) -> Next {
        // Is A1 ∪ {(v, val)} consistent?
        if self.search.assign(frame.var, value, &mut self.strategy.filter).is_err() {
            return Next::ValueFailed;
        }
        // Unassign a V3 such that A123 ∪ {(v, val)} is consistent.
        let (strategy, Search { repair, store, .. }) = (&mut *self.strategy, &mut *self.search);
        let mut by_rank = |repair: &mut Repair<'_, C>| strategy.first_blamed(repair, store);
        if let Err(constraint) = repair.place(frame.var, value, &mut by_rank) {
            self.search.store.failure = Some(Failure::Blamed(constraint));
            return Next::ValueFailed;
        }
        self.unassigned
            .extend(self.search.shifts[frame.saved + 1..].iter().map(|&(var, _)| (0, var)));
        self.order_unassigned(frame.unassigned);
        Next::Variables
    }

    /// `lc-value` succeeded, and so `lc-variable` does. On with `lc-variables(V1, V2 ∪ {v}, V3 - {v})`:
    /// v is no longer fixed, but the new assignments stay.
    fn unfix(&mut self, frame: Frame) -> Next {
        self.search.store.rewind(frame.domains);
        self.candidates.truncate(frame.candidates);
        self.frames.pop();
        Next::Variables
    }

    /// `lc-value` failed: `unassign-variable(v)`, `restore-assignments(V2)`, and on with
    /// `lc-variable(V1, V2, v, d - {val})`.
    fn try_another_value(&mut self, frame: Frame) -> Result<Next, Interrupt> {
        self.strategy.analyse(self.search)?;
        let tried = self.search.store.decisions[self.frames.len() - 1];
        self.search.store.rewind(tried.before);
        self.search.unshift(frame.saved);
        self.unassigned.truncate(frame.unassigned);
        let eliminated = self.strategy.eliminate(self.search, tried);
        Ok(eliminated.map_or(Next::VariableFailed, |()| Next::Variable))
    }

    /// `d = ∅`, so `lc-variable` fails, and with it `lc-variables` and the `lc-value` that called
    /// that. The failure stays on the trail, for the caller to trace.
    fn fail_variable(&mut self, frame: Frame) -> Next {
        self.candidates.truncate(frame.candidates);
        self.frames.pop();
        Next::ValueFailed
    }

    /// Makes the choices in V3 ahead. Within one V3 the fixed variables are the same at every choice,
    /// and so are the domains.
    fn order_unassigned(&mut self, start: usize) {
        for (rank, var) in &mut self.unassigned[start..] {
            *rank = self.strategy.rank(self.search, *var);
        }
        self.unassigned[start..].sort_unstable_by_key(|&ranked| Reverse(ranked));
    }
}

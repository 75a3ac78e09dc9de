//! hrp-cbj: heuristic repair with conflict-directed backjumping.

use super::classic::{Strategy, classic_algorithm, refuted};
use super::{Heuristic, Solve};
use crate::filter::Filter;
use crate::search::{Proof, Search, Verdict};
use crate::sparse::SparseSet;
use crate::state::price::Candidate;
use crate::state::trail::Failure;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, VarSlot};

classic_algorithm! {
    /// The paper's *hrp*: the complete, backtracking form of heuristic repair (Minton, Johnston,
    /// Philips and Laird, 1992), with conflict-directed backjumping.
    ///
    /// Every variable always has a value. It takes a variable in conflict, gives it the value
    /// that breaks fewest constraints, and fixes it there, until nothing is broken.
    HeuristicRepair { broken: SparseSet<ConstraintSlot> }
}

impl<F: Filter, H: Heuristic> Solve for HeuristicRepair<F, H> {
    fn first_method(&self) -> &'static str {
        "hrp"
    }

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        self.strategy.begin(search);
        self.broken.clear();
        let mut repair = Run {
            frames: search.list(),
            candidates: search.list(),
            toggled: search.list(),
            broken: &mut self.broken,
            strategy: &mut self.strategy,
            search,
        };
        repair.complete_assignment()?;
        repair.run()
    }
}

/// A variable under repair, and the lengths of the logs before it.
#[derive(Clone, Copy)]
struct Frame {
    var: VarSlot,
    candidates: usize,
    shifts: usize,
    toggled: usize,
}

struct Run<'s, 'a, C, F, H> {
    search: &'s mut Search<'a, C>,
    strategy: &'s mut Strategy<F, H>,
    broken: &'s mut SparseSet<ConstraintSlot>,
    /// The constraints that entered or left `broken`, oldest first.
    toggled: ArenaVec<'a, ConstraintSlot>,
    /// One for each fixed variable, and perhaps one for the variable about to be.
    frames: ArenaVec<'a, Frame>,
    candidates: ArenaVec<'a, Candidate>,
}

impl<C: Constraint, F: Filter, H: Heuristic> Run<'_, '_, C, F, H> {
    /// Gives each variable without a value its least conflicting one, and finds what is broken.
    fn complete_assignment(&mut self) -> Result<(), Interrupt> {
        let mut open = self.search.list();
        open.extend(self.search.vars.open.keys());
        for &var in &open {
            self.search.meter.spend(0)?;
            let value = self.strategy.least_conflicting(self.search, var, &mut self.candidates, 0);
            self.candidates.clear();
            self.search.shift(var, Some(value));
            self.recheck_around(var);
        }
        for constraint in self.search.suspects.keys() {
            self.search.meter.spend(0)?;
            self.recheck(constraint);
        }
        Ok(())
    }

    fn run(&mut self) -> Result<Verdict, Interrupt> {
        let mut step = Ok(());
        loop {
            step = if step.is_err() {
                self.strategy.analyse(self.search)?;
                let Some(blamed) = self.search.latest_traced() else {
                    return Ok(refuted(self.search));
                };
                self.undo_through(self.search.store.decided_at(blamed.var).unwrap_or(1));
                self.search.store.rewind(blamed.before);
                self.strategy.eliminate(self.search, blamed).and_then(|()| self.repair_last())
            } else if self.broken.is_empty() {
                return Ok(Verdict::Solved(Proof::None));
            } else {
                self.choose_variable().and_then(|()| self.repair_last())
            };
        }
    }

    /// Pushes a frame for the first, by rank, of the unfixed variables in conflict.
    fn choose_variable(&mut self) -> Result<(), Wipeout> {
        let (search, mut best) = (&mut *self.search, None);
        // These constraints are known to be broken: asking for their blamed variables is no new check.
        let checks = search.meter.checks;
        for constraint in self.broken.keys() {
            search.is_broken(constraint);
            search.meter.checks = checks;
            let Some(var) = self.strategy.first_blamed(search, &search.store) else {
                return search.store.fail(Failure::Blamed(constraint));
            };
            let ranked = (self.strategy.rank(search, var), var);
            best = Some(best.map_or(ranked, |best| ranked.min(best)));
        }
        let Some((_, var)) = best else { return Ok(()) };
        let (candidates, shifts) = (self.candidates.len(), search.shifts.len());
        self.frames.push(Frame { var, candidates, shifts, toggled: self.toggled.len() });
        self.strategy.open(search, var)
    }

    /// Fixes the variable of the last frame on its next value.
    fn repair_last(&mut self) -> Result<(), Wipeout> {
        let Some(&Frame { var, candidates, .. }) = self.frames.last() else { return Ok(()) };
        self.search.shift(var, None);
        let value =
            self.strategy.least_conflicting(self.search, var, &mut self.candidates, candidates);
        self.search.assign(var, value, &mut self.strategy.filter)?;
        self.search.shift(var, Some(value));
        self.recheck_around(var);
        Ok(())
    }

    /// Undoes the repairs from the `level`-th on, whose frame and order of values stay.
    fn undo_through(&mut self, level: usize) {
        if let Some(next) = self.frames.get(level) {
            self.candidates.truncate(next.candidates);
        }
        self.frames.truncate(level);
        let Frame { shifts, toggled, .. } = self.frames[level - 1];
        self.search.unshift(shifts);
        for constraint in self.toggled.drain(toggled..) {
            self.broken.set(constraint, !self.broken.contains(constraint));
        }
    }

    fn recheck_around(&mut self, var: VarSlot) {
        let mut position = 0;
        while let Some(constraint) = self.search.network.nth_constraint_on(var, position) {
            self.recheck(constraint);
            position += 1;
        }
    }

    fn recheck(&mut self, constraint: ConstraintSlot) {
        let broken = self.search.is_broken(constraint);
        if broken != self.broken.contains(constraint) {
            self.broken.set(constraint, broken);
            self.toggled.push(constraint);
        }
    }
}

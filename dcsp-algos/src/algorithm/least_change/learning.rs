//! Local changes with arc consistency, nogood learning, conflict weights and restarts.
//!
//! A variable keeps resting where it is until propagation removes that value or a broken constraint
//! blames it. The search branches on the variables so opened, and on those that took part in dead
//! ends, and stops as soon as none is open. Backjumps restore domains but not current values, so
//! the repairs made so far are kept.

use super::answer::Answer;
use super::walk::{free_value, lightest_value};
use crate::search::Search;
use crate::sparse::Column;
use crate::state::price::Candidate;
use crate::state::trail::Failure;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, Interrupt, VarSlot};

/// Dead ends between restarts, times the Luby sequence.
const RESTART_UNIT: u64 = 64;
/// Each dead end weighs this much more than the one before.
const GROWTH: f64 = 1.05;

/// How much each variable has had to do with recent dead ends.
#[derive(Debug)]
pub struct Weights {
    of_var: Column<VarSlot, f64>,
    bump: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { of_var: Column::default(), bump: 1.0 }
    }
}

impl Weights {
    pub fn add(&mut self, vars: impl Iterator<Item = VarSlot>) {
        vars.for_each(|var| *self.of_var.reach(var) += self.bump);
        self.bump *= GROWTH;
        // About once in 14,000 dead ends.
        if self.bump > 1e300 {
            self.of_var.iter_mut().for_each(|weight| *weight /= self.bump);
            self.bump = 1.0;
        }
    }

    /// The weightiest variable comes first, after those that are fixed. Until dead ends tell them
    /// apart, it is the one with most constraints for each value left.
    pub fn rank<C: Constraint>(&self, search: &Search<'_, C>, var: VarSlot) -> u64 {
        let degree = search.network.links(var).len() + search.network.watches(var).len();
        let size = search.store.domain(var).size();
        let weight =
            self.of_var.get(var).unwrap_or(&0.0) + 1e-3 * (1 + degree) as f64 / size as f64;
        // The bits of a positive float are in its order.
        if size == 1 { 0 } else { !weight.to_bits() }
    }
}

/// Searches until it has an answer or the work count is `end`. Leaves the domains whole.
pub fn run<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    weights: &mut Weights,
    candidates: &mut ArenaVec<'a, Candidate>,
    end: u64,
) -> Result<Answer, Interrupt> {
    let answer = Learning { search, weights, candidates }.run(end);
    search.reset();
    answer
}

struct Learning<'s, 'a, C> {
    search: &'s mut Search<'a, C>,
    weights: &'s mut Weights,
    candidates: &'s mut ArenaVec<'a, Candidate>,
}

impl<C: Constraint> Learning<'_, '_, C> {
    fn run(&mut self, end: u64) -> Result<Answer, Interrupt> {
        let mut restarts = luby().map(|length| length * RESTART_UNIT);
        let mut until_restart = restarts.next().unwrap_or(u64::MAX);
        let mut step = self.open_root();
        loop {
            self.search.meter.spend(0)?;
            if step.is_err() {
                let Some(level) = self.search.derive_nogood()? else {
                    return Ok(Answer::Refuted(self.search.traced_constraints()));
                };
                until_restart = until_restart.saturating_sub(1);
                step = self.learn(level);
            } else if self.search.vars.open.is_empty() {
                return Ok(Answer::Solved);
            } else if self.search.meter.work >= end {
                return Ok(Answer::Undecided);
            } else if until_restart == 0 {
                until_restart = restarts.next().unwrap_or(u64::MAX);
                self.search.store.backjump(0);
                step = self.open_root();
            } else {
                step = self.branch();
            }
        }
    }

    fn open_root(&mut self) -> Result<(), Wipeout> {
        for position in 0..self.search.vars.open.len() {
            self.search.open(self.search.vars.open.key(position))?;
        }
        self.search.propagate()
    }

    fn learn(&mut self, level: usize) -> Result<(), Wipeout> {
        let search = &mut *self.search;
        self.weights.add(search.tables.analysis.involved.keys());
        search.store.backjump(level);
        for position in 0..search.tables.analysis.involved.len() {
            let var = search.tables.analysis.involved.key(position);
            search.tables.agenda.rank(var, self.weights.rank(search, var));
        }
        let analysis = &search.tables.analysis;
        let nogood =
            search.nogoods.learn(&analysis.literals, &analysis.justification, &search.store);
        search.nogoods.enforce(nogood, &mut search.store)?;
        search.propagate()
    }

    /// Decides one variable, or brings a fixed one to rest.
    fn branch(&mut self) -> Result<(), Wipeout> {
        self.update_agenda();
        let Some(var) = self.search.tables.agenda.pop() else { return Ok(()) };
        let search = &mut *self.search;
        let value = match (search.store.domain(var).fixed(), search.vars.current(var)) {
            (Some(_), Some(_)) => return Ok(()),
            (Some(value), None) => return self.bring_to_rest(var, value),
            (None, Some(current)) => current,
            (None, None) => free_value(search, var, self.candidates, false)
                .or_else(|| lightest_value(search, var, self.candidates, |_, _| 1))
                .unwrap_or_else(|| search.store.domain(var).min()),
        };
        search.meter.nodes += 1;
        search.store.decide(var, value);
        search.propagate()
    }

    fn bring_to_rest(&mut self, var: VarSlot, value: dcsp_core::Value) -> Result<(), Wipeout> {
        let search = &mut *self.search;
        let mut least_weighty = |search: &mut Search<'_, C>| {
            let movable = search.blamed.iter().filter(|&&v| search.store.domain(v).size() > 1);
            movable.copied().max_by_key(|&blamed| self.weights.rank(search, blamed))
        };
        search.shifts.clear();
        let placed = search.place(var, value, &mut least_weighty);
        if placed.is_err() {
            search.shift(var, None);
        }
        search.shifts.iter().for_each(|&(shifted, _)| search.store.cells.touched.insert(shifted));
        placed.or_else(|constraint| search.store.fail(Failure::Blamed(constraint)))
    }

    /// Opens the variables that have lost their current value, and ranks those that changed.
    fn update_agenda(&mut self) {
        let search = &mut *self.search;
        search.shifts.clear();
        while let Some((var, ())) = search.store.cells.touched.pop() {
            let current = search.vars.current(var);
            let is_open = !current.is_some_and(|value| search.store.domain(var).contains(value));
            if is_open && current.is_some() {
                search.shift(var, None);
            }
            if is_open || search.tables.agenda.contains(var) {
                search.tables.agenda.rank(var, self.weights.rank(search, var));
            }
            search.meter.work += 8;
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, … by Knuth's reluctant doubling.
fn luby() -> impl Iterator<Item = u64> {
    let next = |&(u, v): &(u64, u64)| {
        Some(if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) })
    };
    std::iter::successors(Some((1, 1)), next).map(|(_, v)| v)
}

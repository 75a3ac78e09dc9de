//! Local changes under a bound on their cost, which is raised until a repair fits.
//!
//! Every variable starts at its reference value. The search branches only on displaced variables, and holds each
//! where it puts it, so a repair of k moves is found at depth k whatever the size of the problem.
//! It keeps no domains: a value is priced by one look at where the neighbours rest.

mod branching;
mod turns;

use crate::search::repair::Repair;
use crate::search::repair::Snapshot;
use crate::state::price::Candidate;
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, VarSlot};
use std::ops::ControlFlow;

const NEVER: u64 = u64::MAX;

type Visit<'v, 'a, C> = &'v mut dyn FnMut(&mut Repair<'a, C>) -> ControlFlow<()>;

pub enum Outcome {
    /// The variables rest on a solution of the least cost.
    AtMinimum,
    /// There is nothing more to try.
    Exhausted,
    /// The work given, or the budget, is spent.
    Paused,
}

#[derive(Clone, Copy)]
enum Branch {
    /// Which blamed variable of a broken constraint moves, given that those before it stay.
    Blamed { next: usize },
    /// Which value an open variable takes: first the bits that break no constraint, then those
    /// that break one, then the others, which are priced into candidates only if it comes to that.
    Values { var: VarSlot, free: u64, cheap: u64, costly: u64 },
    /// A wide variable takes a value that was drawn at random, before all are listed.
    Sample { var: VarSlot },
}

/// A choice point, with the state to go back to before each of its branches.
#[derive(Clone, Copy)]
struct Frame {
    branch: Branch,
    shifts: usize,
    held: usize,
    unchecked: usize,
    checked: usize,
    blamed: usize,
    candidates: usize,
    owed: u64,
}

pub struct Deepening<'a> {
    frames: ArenaVec<'a, Frame>,
    held: ArenaVec<'a, VarSlot>,
    /// Constraints that may be broken; the first `checked` of them are not.
    unchecked: ArenaVec<'a, ConstraintSlot>,
    checked: usize,
    blamed: ArenaVec<'a, VarSlot>,
    candidates: ArenaVec<'a, Candidate>,
    /// The neighbours that the value in hand displaces, each with its current value's bit number.
    displaced: ArenaVec<'a, (VarSlot, u8)>,
    /// What the open variables will cost at least.
    owed: u64,
    /// No solution costs less.
    floor: u64,
    /// Whether it has been given any work.
    has_searched: bool,

    /// The bound of the pass in hand, and the least cost that it cut off.
    limit: u64,
    least_cut: u64,
    /// The least cost at which the pass in hand left values of a wide domain untried.
    least_untried: u64,
}

impl<'a> Deepening<'a> {
    pub const NAME: &'static str = "deepening";

    #[inline]
    pub fn new<C: Constraint>(repair: &Repair<'a, C>) -> Self {
        Self {
            frames: repair.list(),
            held: repair.list(),
            unchecked: repair.list(),
            checked: 0,
            blamed: repair.list(),
            candidates: repair.list(),
            displaced: repair.list(),
            owed: 0,
            floor: 0,
            has_searched: false,
            limit: 0,
            least_cut: NEVER,
            least_untried: NEVER,
        }
    }

    pub fn floor(&self) -> u64 {
        self.floor
    }

    /// Looks for solutions cheaper than `best`, and saves them there.
    #[inline]
    pub fn run<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        best: &mut Snapshot<'a>,
        work: u64,
    ) -> Outcome {
        self.run_with(repair, best, work, None)
    }

    /// Shows `visit` the repairs that make no needless move, the cheapest first.
    pub fn enumerate<C: Constraint>(
        mut self,
        repair: &mut Repair<'a, C>,
        work: u64,
        visit: Visit<'_, 'a, C>,
    ) {
        self.run_with(repair, &mut Snapshot::new(repair), work, Some(visit));
    }

    fn run_with<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        best: &mut Snapshot<'a>,
        work: u64,
        visit: Option<Visit<'_, 'a, C>>,
    ) -> Outcome {
        if best.cost <= self.floor {
            return Outcome::Exhausted;
        }
        let end = repair.meter.after(work);
        self.has_searched |= work > 0;
        self.return_to_reference(repair);
        let outcome = self.deepen(repair, best, end, visit).unwrap_or(Outcome::Paused);
        self.release(repair.vars, 0);
        self.frames.clear();
        self.blamed.clear();
        self.candidates.clear();
        outcome
    }

    /// Puts every variable at its reference value, or opens it if it has none that it may take.
    #[inline]
    fn return_to_reference<C: Constraint>(&mut self, repair: &mut Repair<'a, C>) {
        self.unchecked.clear();
        self.unchecked.extend(repair.suspects.keys());
        self.checked = 0;
        for position in 0..repair.vars.origins.len() {
            let (var, origin) = repair.vars.origins.entries()[position];
            let reference =
                repair.vars.get(var).reference.filter(|&v| repair.declared(var).contains(v));
            if reference != repair.vars.current(var) {
                repair.shift(var, reference);
            }
            if reference.is_some() && reference != origin {
                self.unchecked.extend(repair.network.constraints_on(var));
            }
        }
        self.owed = repair.vars.open.keys().map(|var| repair.vars.get(var).leaving_cost()).sum();
        self.floor = self.floor.max(self.owed);
        self.limit = self.limit.max(self.floor);
        repair.meter.work += (self.unchecked.len() + repair.vars.origins.len()) as u64;
    }

    #[inline]
    fn deepen<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        best: &mut Snapshot<'a>,
        end: u64,
        mut visit: Option<Visit<'_, 'a, C>>,
    ) -> Result<Outcome, Interrupt> {
        loop {
            self.limit = self.limit.min(best.cost - 1);
            (self.least_cut, self.least_untried) = (NEVER, NEVER);
            let root = self.frame(repair, Branch::Blamed { next: 0 });
            loop {
                match (self.expand(repair), &mut visit) {
                    (false, _) => {}
                    // An earlier pass has been there.
                    (true, Some(_)) if repair.vars.cost < self.floor => {}
                    (true, Some(visit)) => {
                        if visit(repair).is_break() {
                            return Ok(Outcome::Paused);
                        }
                    }
                    (true, None) if repair.vars.cost <= self.floor => {
                        return Ok(Outcome::AtMinimum);
                    }
                    (true, None) => {
                        repair.save(best);
                        self.limit = self.limit.min(best.cost - 1);
                    }
                }
                repair.meter.spend(0)?;
                if repair.meter.work >= end {
                    return Ok(Outcome::Paused);
                } else if self.floor >= best.cost || !self.take_next_branch(repair) {
                    break;
                }
            }
            repair.meter.running()?;
            self.go_back(repair, &root);
            self.floor = self.floor.max(self.least_cut.min(self.least_untried).min(best.cost));
            if self.least_cut.max(self.floor) >= best.cost {
                // A floor of NEVER says that there is no solution; why not is for others to find.
                return Ok(Outcome::Exhausted);
            }
            // With many different costs, one pass for each would be too many.
            self.limit = self.least_cut.max(self.limit.saturating_add(self.limit / 8));
        }
    }

    /// Pushes the next choice, if one is affordable. Returns true at a solution.
    #[inline]
    fn expand<C: Constraint>(&mut self, repair: &mut Repair<'a, C>) -> bool {
        if !self.affords(repair.vars, 0) {
            return false;
        }
        while let Some(&constraint) = self.unchecked.get(self.checked) {
            if repair.is_broken(constraint) {
                let next = self.blamed.len();
                let movable =
                    repair.blamed.iter().filter(|&&var| !repair.vars.neighbour_cache[var].held);
                let frame = self.frame(repair, Branch::Blamed { next });
                self.blamed.extend(movable);
                if !repair.vars.away.is_empty() {
                    put_moved_first(&mut self.blamed[next..], repair.vars);
                }
                if self.frames.is_empty() && self.floor == self.cost(repair.vars) {
                    self.count_broken_rules(repair);
                }
                self.frames.push(frame);
                return false;
            }
            self.checked += 1;
        }
        if repair.vars.open.is_empty() {
            return true;
        }
        self.branch_on_tightest(repair);
        false
    }

    /// Raises the floor by a move for each broken constraint that blames other variables than those
    /// before it, so that no pass has to find that out. The first is the one in hand.
    #[inline]
    fn count_broken_rules<C: Constraint>(&mut self, repair: &mut Repair<'a, C>) {
        for position in self.checked..self.unchecked.len() {
            let is_broken = position == self.checked || repair.is_broken(self.unchecked[position]);
            let (blamed, vars) = (&repair.blamed, &mut *repair.vars);
            if is_broken && blamed.iter().all(|&var| !vars.neighbour_cache[var].held) {
                let least = blamed.iter().map(|&var| vars.get(var).leaving_cost()).min();
                self.floor += least.unwrap_or(1);
                if least > Some(0) && position + 1 < self.unchecked.len() {
                    blamed.iter().for_each(|&var| self.hold(vars, var));
                }
            }
        }
        self.release(repair.vars, 0);
        self.limit = self.limit.max(self.floor);
    }

    #[inline]
    fn cost(&self, vars: &VarStates) -> u64 {
        vars.cost + self.owed
    }

    /// Whether `extra` cost stays within the limit. If not, notes what the limit cut off.
    #[inline]
    fn affords(&mut self, vars: &VarStates, extra: u64) -> bool {
        let cost = self.cost(vars) + extra;
        if cost > self.limit {
            self.least_cut = self.least_cut.min(cost);
        }
        cost <= self.limit
    }

    /// The most extra cost that is affordable.
    #[inline]
    fn slack(&self, vars: &VarStates) -> u64 {
        self.limit.saturating_sub(self.cost(vars))
    }

    #[inline]
    fn hold(&mut self, vars: &mut VarStates, var: VarSlot) {
        if !std::mem::replace(&mut vars.neighbour_cache[var].held, true) {
            self.held.push(var);
        }
    }

    #[inline]
    fn release(&mut self, vars: &mut VarStates, kept: usize) {
        self.held[kept..].iter().for_each(|&var| vars.neighbour_cache[var].held = false);
        self.held.truncate(kept);
    }

    #[inline]
    fn frame<C: Constraint>(&self, repair: &Repair<'a, C>, branch: Branch) -> Frame {
        Frame {
            branch,
            shifts: repair.shifts.len(),
            held: self.held.len(),
            unchecked: self.unchecked.len(),
            checked: self.checked,
            blamed: self.blamed.len(),
            candidates: self.candidates.len(),
            owed: self.owed,
        }
    }

    #[inline]
    fn go_back<C: Constraint>(&mut self, repair: &mut Repair<'a, C>, frame: &Frame) {
        repair.unshift(frame.shifts);
        self.release(repair.vars, frame.held);
        self.unchecked.truncate(frame.unchecked);
        (self.checked, self.owed) = (frame.checked, frame.owed);
    }
}

/// Under a published plan, those that have made way before are likely to do so again.
fn put_moved_first(blamed: &mut [VarSlot], vars: &VarStates) {
    blamed.sort_by_key(|&var| !vars.away.contains(var));
}

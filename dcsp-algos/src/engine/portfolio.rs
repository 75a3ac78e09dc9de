//! Gives the methods turns at one goal, until it is met or the effort is spent.

use super::blackboard::Blackboard;
use super::goal::Goal;
use super::method::{Profile, Turn};
use super::methods::{self, AnyMethod, LOCAL_SEARCH, ORDERS};
use super::regional_search::Space;
use super::shares::{Merits, Shares};
use super::source::{Priced, ProblemSource};
use super::team::AnyTeam;
use super::workspace::Workspace;
use dcsp_core::{ConstraintSlot, Interrupt};
use itertools::Itertools;

/// How a run ended, unless it was stopped.
#[derive(Debug)]
pub enum Ending {
    /// The best plan costs no more than the floor.
    Optimal,
    Refuted(Vec<ConstraintSlot>),
    /// The effort is spent.
    Unfinished,
}

/// How long a run goes on once it has a plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The work that it may do from its first plan on.
    pub work: u64,
    /// It ends if this much work, and as much as it took to find the best plan, brings no better.
    pub patience: u64,
}

/// Hears of the first plan and each better one, with the floor, and says what effort it deserves.
pub type Judge<'a, 'm> = &'a mut dyn FnMut(&mut dyn Workspace<'m>, &Priced, Option<i128>) -> Effort;

/// Where a method is found.
#[derive(Clone, Copy)]
enum Seat {
    Own(usize),
    Team(usize),
}

pub struct Portfolio {
    pub board: Blackboard,
    methods: Vec<AnyMethod>,
    shares: Shares,
    /// The method that found the best plan, or the proof.
    winner: Option<Profile>,
}

impl Portfolio {
    pub fn new(goal: Goal, merits: Merits, source: &ProblemSource<'_>) -> Self {
        let (methods, shares) = (methods::all(&goal, source), Shares::new(merits, &goal));
        Self { board: Blackboard::new(goal), methods, shares, winner: None }
    }

    /// Goes on until the work count is `end`, at most.
    pub fn run<'m>(
        &mut self,
        team: &mut dyn AnyTeam<'m>,
        mut end: u64,
        judge: Judge<'_, 'm>,
    ) -> Result<Ending, Interrupt> {
        let (start, mut limit) = (team.workspace().meter().work, end);
        let (mut best, mut first_plan_at, mut insisting) = (None, None, None);
        loop {
            let now = team.workspace().meter().work;
            if let Some(plan) = self.board.best.as_ref().filter(|plan| Some(plan.1) != best) {
                let Effort { work, patience } = judge(team.workspace(), plan, self.board.floor);
                let spent_at = first_plan_at.get_or_insert(now).saturating_add(work);
                (best, end) = (
                    Some(plan.1),
                    limit.min(spent_at).min((2 * now - start).saturating_add(patience)),
                );
            }
            if self.board.is_optimal() {
                return Ok(Ending::Optimal);
            } else if now >= end.min(limit)
                || self.board.is_within(team.workspace().meter().budget.allowed_gap())
            {
                return Ok(Ending::Unfinished);
            }
            team.workspace().meter().spend(0)?;
            let (seat, method) =
                insisting.take().or_else(|| self.next(team)).ok_or(Interrupt::NoMethodLeft)?;
            let stage = team.workspace().ledger().enter(method.name, now);
            let work = self.shares.turn(method).min(end - now);
            let (turn, finder) = self.take_turn_beside_threads(seat, work, team);
            let (workspace, finder) = (team.workspace(), finder.unwrap_or(method));
            let work = workspace.meter().work - now;
            workspace.ledger().enter(stage, now + work);
            // Its share may have grown in this turn, which was perhaps mostly its setup.
            let method =
                if let Seat::Own(number) = seat { self.methods[number].profile() } else { method };
            self.shares.charge(method, work, self.board.best.is_some());
            if self.board.cost() != best {
                self.winner = Some(finder);
                self.shares.reward(finder, work);
                workspace.ledger().credit(finder.name);
            } else if self.board.is_optimal() {
                self.winner = Some(method);
            }
            match turn? {
                Turn::Paused => {}
                Turn::Postponed(times) => self.shares.postpone(method, times * work),
                Turn::Waits(work) => self.shares.postpone(method, work),
                Turn::Insists => insisting = Some((seat, method)),
                Turn::Settled => limit = 0,
                Turn::Retired => self.shares.retire(method),
                Turn::Refuted(rules) => {
                    self.winner = Some(method);
                    workspace.ledger().credit(method.name);
                    return Ok(Ending::Refuted(rules));
                }
            }
        }
    }

    /// Hands on what it has learned to later solves.
    pub fn finish(&self, workspace: &mut dyn Workspace<'_>, merits: &mut Merits) {
        self.shares.conclude(self.winner, merits);
        let learner = self.board.learner.as_ref().filter(|_| self.board.goal.window.is_none());
        if let (Some(learner), Ok(())) = (learner, workspace.meter().running()) {
            let work = self.shares.spent_by(Profile::is_complete_search) / 32;
            for (nogood, rules) in learner.nogoods(&workspace.split().0, work) {
                workspace.remember(&nogood, &rules);
            }
        }
    }

    pub fn was_won_by_search(&self) -> bool {
        self.winner.is_some_and(Profile::is_complete_search)
    }

    /// The method that is due. There is none if no plan is known, and none is left that could
    /// prove there to be none.
    fn next(&mut self, team: &dyn AnyTeam<'_>) -> Option<(Seat, Profile)> {
        let handed_in = team.ready(&self.board).into_iter();
        let own = self.methods.iter().enumerate().filter(|(_, method)| method.applies(&self.board));
        let ready = (handed_in.map(|(number, method)| (Seat::Team(number), method)))
            .chain(own.map(|(number, method)| (Seat::Own(number), method.profile())))
            .filter(|&(_, method)| !self.shares.is_retired(method))
            .collect_vec();
        (self.board.best.is_some() || ready.iter().any(|(_, method)| method.refutes))
            .then_some(())?;
        Some(ready[self.shares.next(ready.iter().map(|&(_, method)| method))?])
    }

    /// Also returns the local search, if another thread has found the best plan.
    fn take_turn_beside_threads(
        &mut self,
        seat: Seat,
        work: u64,
        team: &mut dyn AnyTeam<'_>,
    ) -> (Result<Turn, Interrupt>, Option<Profile>) {
        let Blackboard { local_search, best, floor, .. } = &mut self.board;
        if !local_search.has_own_threads() {
            return (self.take_turn(seat, work, team), None);
        }
        let (mut lent, floor) = (local_search.lend(best.as_ref()), *floor);
        let meter = team.workspace().meter().clone();
        let (turn, plans) = lent.run_beside(&meter, floor, || self.take_turn(seat, work, team));
        let finder = if lent.space == Space::Orders { ORDERS } else { LOCAL_SEARCH };
        self.board.local_search.take_back(lent);
        let best = plans.into_iter().min_by_key(|&(_, cost)| cost);
        (turn, best.is_some_and(|best| self.board.offer(best)).then_some(finder))
    }

    fn take_turn(
        &mut self,
        seat: Seat,
        work: u64,
        team: &mut dyn AnyTeam<'_>,
    ) -> Result<Turn, Interrupt> {
        match seat {
            Seat::Own(number) => {
                self.methods[number].take_turn(work, &mut self.board, team.workspace())
            }
            Seat::Team(number) => team.take_turn(number, work, &mut self.board),
        }
    }
}

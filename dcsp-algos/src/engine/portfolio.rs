//! Gives the methods turns at one goal, and passes plans and bounds between them.

use super::arithmetic::Arithmetic;
use super::cliques::has_differences;
use super::goal::Goal;
use super::learning::{Learner, Strategy};
use super::local_searches::LocalSearches;
use super::neighbourhoods::Neighbourhoods;
use super::pairwise::Pairwise;
use super::shares::{Merits, Method, Shares};
use super::source::{Answer, Changes, Finding, ProblemSource, Workspace};
use crate::state::meter::Meter;
use dcsp_core::{ConstraintSlot, Interrupt};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// How a run ended, unless it was stopped.
#[derive(Debug)]
pub enum Ending {
    /// The best plan costs no more than the floor.
    Optimal,
    Refuted(Vec<ConstraintSlot>),
    /// The effort is spent.
    Unfinished,
}

/// How long a run goes on.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The work count at which it ends, even without a plan.
    pub end: u64,
    /// The work that it may do once it has a plan.
    pub after_plan: u64,
    /// It ends if this much work, and as much as it took to find the best plan, brings no better.
    pub patience: u64,
}

/// Hears of each better plan, and of the floor.
pub type Observer<'a, 'm> = &'a mut dyn FnMut(&mut dyn Workspace<'m>, &Changes, Option<i128>);

/// A turn's refutation, if it finds one.
type Turn = Result<Option<Vec<ConstraintSlot>>, Interrupt>;

#[derive(Debug)]
pub struct Portfolio {
    goal: Goal,
    pub best: Option<(Changes, i128)>,
    /// No plan costs less.
    pub floor: Option<i128>,
    shares: Shares,
    /// The method that found the best plan, or the proof.
    winner: Option<Method>,
    /// The methods that have nothing more to give.
    retired: FxHashSet<Method>,
    learner: Learner,
    pairwise: Pairwise,
    local_searches: LocalSearches,
    neighbourhoods: Option<Neighbourhoods>,
    arithmetic: Arithmetic,
    linear_bound: Arithmetic,
}

impl Portfolio {
    pub fn new(goal: Goal, merits: Merits) -> Self {
        Self {
            learner: Learner::new(&goal),
            shares: Shares::new(merits, &goal),
            goal,
            best: None,
            floor: None,
            winner: None,
            retired: FxHashSet::default(),
            pairwise: Pairwise::default(),
            local_searches: LocalSearches::default(),
            neighbourhoods: None,
            arithmetic: Arithmetic::default(),
            linear_bound: Arithmetic::default(),
        }
    }

    /// Takes a plan if it is the best so far.
    pub fn offer(&mut self, plan: Changes, cost: i128, finder: Option<Method>) {
        if self.cost().is_none_or(|best| cost < best) {
            let is_learned = matches!(finder, Some(Method::Cores | Method::BranchAndBound));
            self.learner.beat(cost, Some(&plan).filter(|_| !is_learned));
            self.local_searches.fall_behind();
            (self.best, self.winner) = (Some((plan, cost)), finder);
        }
    }

    pub fn run<'m>(
        &mut self,
        workspace: &mut dyn Workspace<'m>,
        effort: Effort,
        observer: Observer<'_, 'm>,
    ) -> Result<Ending, Interrupt> {
        self.retire_the_idle(workspace);
        let start = workspace.meter().work;
        let (mut end, mut improved_at) = (effort.end, start);
        loop {
            let (now, best) = (workspace.meter().work, self.cost());
            let mut turn_end = end;
            if best.is_some() {
                end = end.min(now.saturating_add(effort.after_plan));
                turn_end = end.min((2 * improved_at - start).saturating_add(effort.patience));
            }
            if best.is_some() && self.floor >= best {
                return Ok(Ending::Optimal);
            } else if now >= turn_end {
                return Ok(Ending::Unfinished);
            }
            workspace.meter().spend(0)?;
            let methods =
                Method::ALL.into_iter().filter(|&method| self.applies(method)).collect_vec();
            let method = self.shares.next(methods.into_iter()).filter(|_| !self.is_hopeless());
            let method = method.ok_or(Interrupt::Memory)?;
            let turn = self.take_turn_beside_threads(method, turn_end - now, workspace);
            let work = workspace.meter().work - now;
            self.shares.charge(method, work);
            if self.learner.is_swamped() && matches!(method, Method::Cores | Method::BranchAndBound)
            {
                self.shares.postpone(method, work * if best.is_some() { 50 } else { 4 });
            }
            if let Some((plan, _)) = self.best.as_ref().filter(|_| self.cost() != best) {
                improved_at = now + work;
                self.shares.reward(self.winner.unwrap_or(method), work);
                observer(workspace, plan, self.floor);
            }
            if let Some(rules) = turn? {
                self.winner = Some(method);
                return Ok(Ending::Refuted(rules));
            }
        }
    }

    /// Hands on what it has learned to later solves.
    pub fn finish(&self, workspace: &mut dyn Workspace<'_>, merits: &mut Merits) {
        self.shares.conclude(self.winner, merits);
        if self.goal.free.is_none() && workspace.meter().running().is_ok() {
            let work = self.shares.spent(Method::Cores) + self.shares.spent(Method::BranchAndBound);
            for (nogood, rules) in self.learner.nogoods(&workspace.split().0, work / 32) {
                workspace.remember(&nogood, &rules);
            }
        }
    }

    pub fn was_won_by_search(&self) -> bool {
        matches!(self.winner, Some(Method::Cores | Method::BranchAndBound | Method::Pairwise))
    }

    fn cost(&self) -> Option<i128> {
        self.best.as_ref().map(|&(_, cost)| cost)
    }

    /// Whether there is no plan yet, and clause learning has run out of memory with nothing left that
    /// could prove there to be none.
    fn is_hopeless(&self) -> bool {
        self.best.is_none()
            && self.arithmetic.is_done
            && self.retired.contains(&Method::BranchAndBound)
    }

    fn retire_the_idle(&mut self, workspace: &mut dyn Workspace<'_>) {
        self.retired.extend((!workspace.has_filter()).then_some(Method::Filter));
        let (source, seeds) = (workspace.split().0, &self.goal.seeds);
        if self.best.is_some() || !seeds.iter().any(|&var| has_differences(&source, var)) {
            self.retired.insert(Method::Cliques);
        }
    }

    fn applies(&self, method: Method) -> bool {
        !self.retired.contains(&method)
            && match method {
                Method::Filter | Method::Cliques => self.best.is_none(),
                Method::Arithmetic => self.best.is_none() && !self.arithmetic.is_done,
                Method::LinearBound => {
                    self.best.is_some() && !self.goal.costs.is_empty() && !self.linear_bound.is_done
                }
                Method::Cores => self.goal.counts_moves || !self.goal.costs.is_empty(),
                Method::Deepening => self.goal.counts_moves,
                Method::Neighbourhoods => {
                    self.best.is_some() && self.local_searches.problem().is_some()
                }
                Method::Pairwise => self.goal.is_only_for_moves(),
                Method::BranchAndBound | Method::LocalSearch => true,
            }
    }

    fn take_turn_beside_threads(
        &mut self,
        method: Method,
        most: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Turn {
        let work = self.shares.turn(method).min(most);
        if !self.local_searches.have_own_threads() {
            return self.take_turn(method, work, workspace);
        }
        let mut lent = self.local_searches.lend(self.best.as_ref());
        let (meter, floor) = (workspace.meter().clone(), self.floor);
        let (turn, plans) =
            lent.run_beside(&meter, floor, || self.take_turn(method, work, workspace));
        self.local_searches.take_back(lent);
        plans
            .into_iter()
            .for_each(|(plan, cost)| self.offer(plan, cost, Some(Method::LocalSearch)));
        turn
    }

    fn take_turn(&mut self, method: Method, work: u64, workspace: &mut dyn Workspace<'_>) -> Turn {
        match method {
            Method::Cliques => {
                let attempt = self.local_searches.attempt().filter(|_| workspace.seed() % 4 != 0);
                return workspace.count_cliques(
                    &self.goal.suspects,
                    &attempt.unwrap_or_default(),
                    work,
                );
            }
            Method::Filter => match workspace.search_with_filter(work)? {
                Answer::Solved(plan) => {
                    let (source, meter) = workspace.split();
                    self.price_and_offer(plan, method, &source, meter);
                }
                Answer::Refuted(rules) => return Ok(Some(rules)),
                Answer::Undecided => {}
            },
            Method::Arithmetic => {
                let (source, meter) = workspace.split();
                return self.arithmetic.refute(&self.goal, work, &source, meter);
            }
            Method::LinearBound => {
                let ((source, meter), best) = (workspace.split(), self.cost().unwrap_or_default());
                let floor =
                    self.linear_bound.lower_bound(&self.goal, best, work, &source, meter)?;
                self.raise_floor(floor, method);
            }
            Method::Cores => return self.learn(method, Strategy::Cores, work, workspace),
            Method::BranchAndBound => {
                return self.learn(method, Strategy::BranchAndBound, work, workspace);
            }
            Method::Pairwise => return self.search_pairwise(work, workspace),
            Method::Deepening => self.deepen(work, workspace),
            Method::LocalSearch => {
                let found = self.local_searches.run(
                    &self.goal,
                    self.best.as_ref(),
                    self.floor,
                    work,
                    workspace,
                )?;
                found.into_iter().for_each(|(plan, cost)| self.offer(plan, cost, Some(method)));
            }
            Method::Neighbourhoods => self.search_neighbourhoods(work, workspace)?,
        }
        Ok(None)
    }

    fn price_and_offer(
        &mut self,
        plan: Changes,
        finder: Method,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) {
        let cost = self.goal.price(&plan, source, meter);
        self.offer(plan, cost, Some(finder));
    }

    fn raise_floor(&mut self, floor: Option<i128>, method: Method) {
        let floor = floor.map(|floor| self.cost().map_or(floor, |best| floor.min(best)));
        if floor > self.floor && floor == self.cost() {
            self.winner = Some(method);
        }
        self.floor = self.floor.max(floor);
    }

    fn deepen(&mut self, work: u64, workspace: &mut dyn Workspace<'_>) {
        let deepened = workspace.deepen(self.cost(), work);
        if let Some((plan, cost)) = deepened.plan {
            self.offer(plan, cost, Some(Method::Deepening));
        }
        self.raise_floor(Some(deepened.floor), Method::Deepening);
        self.retired.extend(deepened.is_exhausted.then_some(Method::Deepening));
    }

    fn search_pairwise(&mut self, work: u64, workspace: &mut dyn Workspace<'_>) -> Turn {
        let ((source, meter), best) = (workspace.split(), self.cost());
        match self.pairwise.run(&self.goal, best, &source, meter, meter.after(work))? {
            Some(Finding::Plan(plan)) => {
                self.price_and_offer(plan, Method::Pairwise, &source, meter);
                // It does not see what unplaced variables cost.
                self.retired.extend((self.cost() == best).then_some(Method::Pairwise));
            }
            Some(Finding::Exhausted) if best.is_none() => {
                return Ok(Some(self.pairwise.refutation(&source)));
            }
            Some(Finding::Exhausted) => self.raise_floor(best, Method::Pairwise),
            Some(Finding::Paused) => {}
            None => _ = self.retired.insert(Method::Pairwise),
        }
        Ok(None)
    }

    fn learn(
        &mut self,
        method: Method,
        strategy: Strategy,
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Turn {
        let (source, meter) = workspace.split();
        let (end, had_plan) = (meter.after(work), self.best.is_some());
        loop {
            let finding = self.learner.run(strategy, &source, meter, end);
            self.raise_floor(self.learner.floor(), method);
            match finding {
                Ok(Finding::Plan(plan)) => {
                    self.price_and_offer(plan, method, &source, meter);
                    if had_plan && meter.work < end {
                        continue;
                    }
                }
                Ok(Finding::Paused) => {}
                Ok(Finding::Exhausted) if self.best.is_none() => {
                    return Ok(Some(self.learner.refutation(&source)));
                }
                Ok(Finding::Exhausted) if self.learner.sees_all_costs() => {
                    self.raise_floor(Some(i128::MAX), method);
                }
                Ok(Finding::Exhausted) | Err(Interrupt::Memory) => {
                    self.retired.extend([Method::Cores, Method::BranchAndBound]);
                    self.learner = Learner::new(&Goal::default());
                }
                Err(interrupt) => return Err(interrupt),
            }
            return Ok(None);
        }
    }

    fn search_neighbourhoods(
        &mut self,
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<(), Interrupt> {
        let seed = workspace.seed();
        let (source, meter) = workspace.split();
        let end = meter.after(work);
        if let (None, Some(problem)) = (&self.neighbourhoods, self.local_searches.problem()) {
            self.neighbourhoods = Some(Neighbourhoods::new(problem, &self.goal, seed, meter)?);
        }
        while let (Some(neighbourhoods), Some((plan, cost))) =
            (&mut self.neighbourhoods, &self.best)
        {
            if let Some((plan, saving)) = neighbourhoods.search(&self.goal, plan, &source, meter)? {
                self.offer(plan, cost - saving, Some(Method::Neighbourhoods));
            }
            if meter.work >= end {
                break;
            }
        }
        Ok(())
    }
}

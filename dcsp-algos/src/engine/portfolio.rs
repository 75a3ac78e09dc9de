//! Gives the methods turns at one goal, and passes plans and bounds between them.

use super::arithmetic::Arithmetic;
use super::goal::Goal;
use super::learning::{Finding, Learner, Strategy};
use super::shares::{Merits, Method, Shares};
use super::source::{Changes, Workspace};
use super::walker::Walker;
use dcsp_core::{ConstraintSlot, Interrupt};

/// Turns grow with the work done so far, between these.
const FIRST_TURN: u64 = 100_000;
const LONGEST_TURN: u64 = 10_000_000;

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
    retired: Vec<Method>,
    learner: Learner,
    walker: Option<Walker>,
    arithmetic: Arithmetic,
}

impl Portfolio {
    pub fn new(goal: Goal, merits: Merits) -> Self {
        Self {
            learner: Learner::new(&goal),
            goal,
            best: None,
            floor: None,
            shares: Shares::new(merits),
            winner: None,
            retired: vec![Method::Neighbourhoods],
            walker: None,
            arithmetic: Arithmetic::default(),
        }
    }

    pub fn retire(&mut self, method: Method) {
        self.retired.push(method);
    }

    /// Takes a plan if it is the best so far, and returns whether it is.
    pub fn offer(&mut self, plan: Changes, cost: i128, finder: Option<Method>) -> bool {
        if self.best.as_ref().is_some_and(|&(_, best)| best <= cost) {
            return false;
        }
        let is_learned = matches!(finder, Some(Method::Cores | Method::Descent));
        self.learner.beat(cost, Some(&plan).filter(|_| !is_learned));
        if let Some(walker) = self.walker.as_mut().filter(|_| finder != Some(Method::LocalSearch)) {
            walker.adopt(&plan, cost);
        }
        (self.best, self.winner) = (Some((plan, cost)), finder);
        true
    }

    pub fn run<'m>(
        &mut self,
        workspace: &mut dyn Workspace<'m>,
        effort: Effort,
        observer: Observer<'_, 'm>,
    ) -> Result<Ending, Interrupt> {
        let start = workspace.meter().work;
        let (mut end, mut improved_at) = (effort.end, start);
        loop {
            let (now, best) = (workspace.meter().work, self.best.as_ref().map(|&(_, cost)| cost));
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
                Method::ALL.into_iter().filter(|&method| self.applies(method)).collect::<Vec<_>>();
            // The learner retires only when it runs out of memory, or cannot count the cost.
            let method = self.shares.next(methods.into_iter()).ok_or(Interrupt::Memory)?;
            let turn = self.take_turn(method, turn_end - now, workspace);
            let work = workspace.meter().work - now;
            self.shares.charge(method, work);
            if std::env::var_os("DCSP_TRACE").is_some() {
                eprintln!(
                    "{:>11} {method:?} {work} best {:?} floor {:?} conflicts {}",
                    now - start,
                    self.best.as_ref().map(|b| b.1),
                    self.floor,
                    self.learner.conflicts()
                );
            }
            if let Some((plan, _)) = self.best.as_ref().filter(|&&(_, cost)| Some(cost) != best) {
                improved_at = now + work;
                self.shares
                    .merits
                    .reward(method, (work as f64 / self.shares.total() as f64).clamp(0.02, 0.2));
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
        self.winner.into_iter().for_each(|winner| merits.reward(winner, 0.25));
        if self.goal.free.is_none() && workspace.meter().running().is_ok() {
            let work = self.shares.spent(Method::Cores) + self.shares.spent(Method::Descent);
            for (nogood, rules) in self.learner.lessons(&workspace.split().0, work / 32) {
                workspace.remember(&nogood, &rules);
            }
        }
    }

    fn applies(&self, method: Method) -> bool {
        let has_costs = self.goal.counts_moves || !self.goal.costs.is_empty();
        !self.retired.contains(&method)
            && match method {
                Method::Cliques => self.best.is_none(),
                Method::Arithmetic => self.best.is_none() && !self.arithmetic.is_done,
                Method::Cores => has_costs,
                Method::Deepening => self.goal.counts_moves,
                Method::Neighbourhoods => self.best.is_some() && self.walker.is_some(),
                Method::Descent | Method::LocalSearch => true,
            }
    }

    /// Returns a refutation if the method finds one.
    fn take_turn(
        &mut self,
        method: Method,
        most: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        let work = (self.shares.total() / 8).clamp(FIRST_TURN, LONGEST_TURN).min(most);
        // A method that starts afresh each time gets as much again as it has had.
        let doubled = self.shares.spent(method).max(FIRST_TURN).min(most);
        match method {
            Method::Cliques => return workspace.count_cliques(&self.goal.suspects, doubled / 4),
            Method::Arithmetic => {
                let (source, meter) = workspace.split();
                return self.arithmetic.refute(&self.goal, doubled.max(work), &source, meter);
            }
            Method::Cores => return self.learn(method, Strategy::Cores, work, workspace),
            Method::Descent => return self.learn(method, Strategy::Descent, work, workspace),
            Method::Deepening => self.deepen(2 * doubled, workspace),
            Method::LocalSearch => self.walk(work, workspace)?,
            Method::Neighbourhoods => {}
        }
        Ok(None)
    }

    fn raise_floor(&mut self, floor: Option<i128>, method: Method) {
        let best = self.best.as_ref().map(|&(_, cost)| cost);
        let floor = floor.map(|floor| best.map_or(floor, |best| floor.min(best)));
        if floor > self.floor && floor == best {
            self.winner = Some(method);
        }
        self.floor = self.floor.max(floor);
    }

    fn deepen(&mut self, work: u64, workspace: &mut dyn Workspace<'_>) {
        let deepened = workspace.deepen(self.best.as_ref().map(|&(_, cost)| cost), work);
        if let Some((plan, cost)) = deepened.plan {
            self.offer(plan, cost, Some(Method::Deepening));
        }
        self.raise_floor(Some(deepened.floor), Method::Deepening);
        if deepened.is_exhausted {
            self.retire(Method::Deepening);
        }
    }

    fn learn(
        &mut self,
        method: Method,
        strategy: Strategy,
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        let (source, meter) = workspace.split();
        let (end, had_plan) = (meter.after(work), self.best.is_some());
        loop {
            let finding = self.learner.run(strategy, &source, meter, end);
            self.raise_floor(self.learner.floor(), method);
            match finding {
                Ok(Finding::Plan(plan)) => {
                    let cost = self.goal.price(&plan, &source, meter);
                    self.offer(plan, cost, Some(method));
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
                    self.retired.extend([Method::Cores, Method::Descent]);
                    self.learner = Learner::new(&Goal::default());
                }
                Err(interrupt) => return Err(interrupt),
            }
            return Ok(None);
        }
    }

    fn walk(&mut self, work: u64, workspace: &mut dyn Workspace<'_>) -> Result<(), Interrupt> {
        let seed = workspace.seed();
        let (source, meter) = workspace.split();
        if self.walker.as_ref().is_none_or(Walker::should_grow) {
            let mut walker = Walker::new(self.walker.as_ref(), &self.goal, seed, &source, meter)?;
            self.best.iter().for_each(|(plan, cost)| walker.adopt(plan, *cost));
            self.walker = Some(walker);
        }
        let (floor, has_plan) = (self.floor.unwrap_or(i128::MIN), self.best.is_some());
        let checker = &|rule, values: &dyn Fn(_) -> _| source.holds(rule, values);
        let found = self
            .walker
            .as_mut()
            .and_then(|walker| walker.run(work, floor, has_plan, checker, meter));
        if let Some((plan, cost)) = found {
            self.offer(plan, cost, Some(Method::LocalSearch));
        }
        Ok(())
    }
}

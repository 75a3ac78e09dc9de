//! Local search on the order of tasks and on their modes, from which their starts follow.
//!
//! The subproblem is [read](reading) as a [`shop`] or as a [`fleet`], whose rules every [`walk`] over
//! it keeps. The [`rest`] judges each move by all other rules, so none of them switches the search off.

mod fleet;
mod layout;
mod reading;
mod rest;
mod shop;
#[cfg(test)]
mod tests;
mod tour;
mod walk;

pub use reading::{has_places, suggests_tasks};

use super::compile::Definition;
use super::rounds::{Method, Rounds};
use super::variates::exponential;
use super::verifier::Verifier;
use super::{Listener, Search, WORK_UNIT};
use crate::engine::subproblem::{Checker, Subproblem};
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Rng, Value};
use fleet::search::FleetSearch;
use itertools::Itertools;
use layout::Layout;
use reading::{Model, Reading};
use rest::{Rest, Sitting};
use shop::model::{Shop, TaskId};
use shop::search::ShopSearch;
use walk::{Phase, Placement, Visitor, Walk};

/// The work between two looks at the meter and the rounds.
const STRIDE: u64 = 2000;
/// For the length of the rounds, as a move of a task does as much as this many moves of a variable.
const VARIABLES_PER_TASK: usize = 4;

#[derive(Debug)]
pub struct OrderSearch {
    layout: Layout,
    definitions: Vec<Definition>,
    verifier: Verifier,
    walk: Box<dyn Walk>,
    is_on_routes: bool,
    rest: Rest,
    rounds: Rounds,
    /// The work that its rounds must fit into.
    allowance: Option<u64>,
    rng: Rng,
    /// The best plan so far, and what the walk and the rest make of it if it keeps their rules.
    values: Vec<Value>,
    cost: Option<f64>,
    has_news: bool,
    /// Room for the tasks in which a plan differs from the best before it.
    changed: Vec<(TaskId, Placement)>,
    /// The true cost of the last plan that was reported or adopted.
    known: Option<i128>,
    /// A better plan from elsewhere, from which it has yet to go on.
    adopted: Option<Vec<Value>>,
}

impl OrderSearch {
    /// Starts from the current values, as far as there are any. `None` if there are no tasks to reorder.
    pub fn new(
        problem: &Subproblem,
        seed: u64,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Self>, Interrupt> {
        let Some(Reading { model, layout, definitions, rules, costs }) =
            reading::read(problem, checker, meter)?
        else {
            return Ok(None);
        };
        let (is_on_routes, mut rng) = (matches!(model, Model::Fleet(_)), Rng::new(seed));
        let mut walk = begin(model, &layout, problem, &mut rng);
        let (tasks, own_rng) = ((&layout, walk.shop()), Rng::new(rng.bits()));
        let rest =
            Rest::new(problem, (rules, costs), &definitions, tasks, own_rng, checker, meter)?;
        let in_domain = |var: u32| {
            let domain = problem.variables[var as usize].domain.live();
            current(problem, var).filter(|&value| domain.contains(value)).unwrap_or(domain.min())
        };
        let mut values = (0..problem.variables.len() as u32).map(in_domain).collect_vec();
        layout.fixed.iter().for_each(|&(var, value)| values[var as usize] = value);
        let mix = walk.attune(rest.watched(&layout, walk.shop()));
        let mut search = Self {
            verifier: Verifier::new(problem, definitions.clone()),
            rounds: Rounds::new(VARIABLES_PER_TASK * layout.starts.len(), mix),
            allowance: None,
            cost: None,
            has_news: false,
            changed: Vec::new(),
            known: None,
            adopted: None,
            layout,
            definitions,
            walk,
            is_on_routes,
            rest,
            rng,
            values,
        };
        // Whoever asks for the best plan by some time is served best by one long annealing.
        search.rounds.is_unhurried =
            mix.shares[1] < 1.0 && meter.budget.is_thorough() && meter.budget.patience.is_none();
        search.settle_in(&|var| current(problem, var), checker);
        Ok(Some(search))
    }

    pub fn is_on_routes(&self) -> bool {
        self.is_on_routes
    }

    /// Begins its rounds anew, and has them end after this much work.
    pub fn fit_into(&mut self, work: u64) {
        self.rounds = Rounds::new(VARIABLES_PER_TASK * self.layout.starts.len(), self.rounds.mix);
        self.allowance = Some((work / WORK_UNIT).max(1));
    }

    fn go_to(&mut self, values: &[Value], checker: Checker<'_>) {
        let (value, layout) = (|var: u32| Some(values[var as usize]), &self.layout);
        let mut standings = layout.standings(self.walk.shop(), &value);
        for (standing, start) in standings.iter_mut().zip(&layout.starts) {
            standing.is_watched = start.is_some_and(|var| self.rest.watches(var));
        }
        self.walk.go_to(&standings);
        self.walk.attune(self.rest.watched(layout, self.walk.shop()));
        self.settle_in(&value, checker);
    }

    /// Brings the rest to where the walk is.
    fn settle_in(&mut self, value: &dyn Fn(u32) -> Option<Value>, checker: Checker<'_>) {
        self.rest.start_from(self.walk.arrangement(), &self.layout, value, checker);
        self.follow();
    }

    fn is_feasible(&self) -> bool {
        self.walk.cost().is_some() && self.rest.is_feasible()
    }

    /// Takes the plan that the walk is at, if it is the best so far.
    #[inline]
    fn follow(&mut self) {
        let Some(cost) = self.walk.cost().map(|cost| cost + self.rest.cost()) else { return };
        if self.cost.is_none_or(|best| cost < best) && self.rest.is_feasible() {
            (self.cost, self.has_news) = (Some(cost), true);
            self.changed.clear();
            self.walk.each_changed(&mut |task, at| self.changed.push((task, at)));
            let show = |visit: Visitor<'_>| self.changed.iter().for_each(|it| visit(it.0, it.1));
            let set = &mut |var, value| self.values[var as usize] = value;
            *self.walk.work() += self.layout.decode(self.walk.arrangement(), show, set);
            self.rest.write_others(&mut self.values);
        }
    }

    /// The true cost of the best plan, if it beats all that are known. Rules that it turns out to
    /// break join the rest.
    fn confirm(
        &mut self,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<i128>, Interrupt> {
        self.has_news = false;
        meter.work += self.verifier.work;
        let broken = self.verifier.broken_rules(&mut self.values, checker);
        if broken.is_empty() {
            let cost = Some(self.verifier.cost(&self.values, checker))
                .filter(|&cost| self.known.is_none_or(|known| cost < known));
            self.known = cost.or(self.known);
            self.adopted.take_if(|_| cost.is_some());
            return Ok(cost);
        }
        let (mut rules, costs) = (self.rest.rules.clone(), self.rest.costs.clone());
        rules.extend(broken.into_iter().filter(|rule| !self.rest.rules.contains(rule)));
        let (problem, rng) = (self.verifier.problem(), Rng::new(self.rng.bits()));
        let tasks = (&self.layout, self.walk.shop());
        self.cost = None;
        self.rest =
            Rest::new(problem, (rules, costs), &self.definitions, tasks, rng, checker, meter)?;
        self.go_to(&self.values.clone(), checker);
        Ok(None)
    }

    fn pay(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let work =
            std::mem::take(self.walk.work()) + std::mem::take(&mut self.rest.graph().state.work);
        self.rounds.work += work;
        meter.spend(WORK_UNIT * work)
    }

    fn is_cheapest(&self) -> bool {
        self.cost.is_some()
            && self.walk.cost() == Some(0.0)
            && self.rest.is_feasible()
            && self.rest.is_cheapest()
    }

    fn stride(&mut self, checker: Checker<'_>, meter: &mut Meter<'_>) {
        let best = self.cost.map(|cost| cost as i128).or(self.known.map(|_| i128::MAX));
        let own_share = self.allowance.map_or(0.0, |it| self.rounds.work as f64 / it as f64);
        let is_unfinished = self.walk.is_unfinished();
        let is_new_round =
            !is_unfinished && self.rounds.revise(best, meter.share_spent().max(own_share));
        let is_annealing = self.rounds.method == Method::Annealing;
        if let Some(values) =
            self.adopted.take_if(|_| is_new_round || !is_annealing && !is_unfinished)
        {
            self.cost = None;
            self.go_to(&values, checker);
        } else if is_new_round && self.cost.is_some() {
            self.go_to(&self.values.clone(), checker);
        }
        let phase = match best {
            None => Phase::AnyPlan,
            Some(_) if is_annealing => Phase::Annealing(self.rounds.progress),
            Some(_) => Phase::Descent,
        };
        self.walk.set_phase(phase, self.is_feasible());
        let (had_plan, climate) = (self.cost.is_some(), self.walk.climate());
        let others = self.rest.share_of_others(self.layout.starts.len());
        while *self.walk.work() + self.rest.graph().state.work < STRIDE
            && had_plan == self.cost.is_some()
        {
            if others > 0.0 && (self.rng.below(1024) as f64) < 1024.0 * others {
                self.rest.step(
                    climate.temperature * exponential(&mut self.rng),
                    climate.fine(),
                    checker,
                );
            } else {
                let judge = &mut Sitting { rest: &mut self.rest, layout: &self.layout, checker };
                self.walk.step(judge, &mut self.rng);
                meter.nodes += 1;
            }
            self.follow();
        }
    }
}

impl Search for OrderSearch {
    fn take_time(&mut self) {
        self.rounds.is_unhurried = true;
    }

    fn adopt(&mut self, values: &[Value], cost: i128) {
        if self.known.is_none_or(|known| cost < known) {
            (self.known, self.adopted) = (Some(cost), Some(values.to_vec()));
        }
    }

    fn run(
        &mut self,
        work: u64,
        floor: i128,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
        better: Listener<'_>,
    ) -> Result<(), Interrupt> {
        let (end, mut checked_at) = (meter.after(work), meter.work);
        loop {
            let is_first = self.rounds.work == 0;
            let outcome = self.pay(meter);
            let is_spent = meter.work >= end && !self.walk.is_unfinished();
            let must_end = outcome.is_err() || is_spent || self.is_cheapest();
            let is_due = self.known.is_none()
                || is_first
                || self.adopted.is_some() && self.rounds.method == Method::Descent
                || meter.work - checked_at > 32 * self.verifier.work.max(STRIDE);
            if self.has_news && (must_end || is_due) {
                let cost = self.confirm(checker, meter)?;
                checked_at = meter.work;
                if cost.is_some_and(|cost| better(&self.values, cost).is_break() || cost <= floor) {
                    return outcome;
                }
            }
            if must_end {
                return outcome;
            }
            self.stride(checker, meter);
        }
    }
}

fn current(problem: &Subproblem, var: u32) -> Option<Value> {
    let variable = &problem.variables[var as usize];
    variable.current.or(variable.reference).or(variable.hint)
}

/// The walk from the current values. Where no time has a reference, those are worth no more than a
/// fresh beginning.
fn begin(model: Model, layout: &Layout, problem: &Subproblem, rng: &mut Rng) -> Box<dyn Walk> {
    let reference = |var: u32| problem.variables[var as usize].reference;
    let standings = |shop: &Shop, value: &dyn Fn(u32) -> Option<Value>| {
        let mut standings = layout.standings(shop, value);
        for (task, standing) in (0..).zip(&mut standings) {
            standing.is_disturbed =
                layout.variables(task, shop).any(|var| value(var) != reference(var));
        }
        standings
    };
    let kept = |shop: &Shop| standings(shop, &|var| current(problem, var));
    let is_first = layout.times().all(|var| reference(var).is_none());
    let fresh = |shop: &Shop| is_first.then(|| standings(shop, &|_| None));
    match model {
        Model::Shop(shop) => {
            let beginnings = [kept(&shop)].into_iter().chain(fresh(&shop)).collect_vec();
            Box::new(ShopSearch::new(shop, &beginnings))
        }
        Model::Fleet(fleet) => {
            let standings = fresh(&fleet.shop).unwrap_or_else(|| kept(&fleet.shop));
            Box::new(FleetSearch::new(fleet, &standings, rng))
        }
    }
}

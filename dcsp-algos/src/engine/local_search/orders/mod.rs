//! Local search on the order of tasks and on their modes, from which their starts follow.
//!
//! The subproblem is [read](reading) as a [`shop`], whose rules every schedule keeps. The [`rest`]
//! judges each move by all other rules, so none of them switches the search off.

mod layout;
mod reading;
mod rest;
mod shop;
#[cfg(test)]
mod tests;

pub use reading::suggests_tasks;

use super::compile::Definition;
use super::rounds::{Method, Mix, Rounds};
use super::variates::exponential;
use super::verifier::Verifier;
use super::{Listener, Search, WORK_UNIT};
use crate::engine::subproblem::{Checker, Subproblem};
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Rng, Value};
use itertools::Itertools;
use layout::Layout;
use reading::Reading;
use rest::{Rest, Sitting};
use shop::annealing::{Annealing, Judge};
use shop::dispatch::{Standing, dispatch};
use shop::model::Shop;
use shop::moves::Watched;
use shop::schedule::Schedule;
use shop::tabu::Tabu;
use std::sync::Arc;

/// The work between two looks at the meter and the rounds.
const STRIDE: u64 = 2000;
/// For the length of the rounds, as a move of a task does as much as this many moves of a variable.
const VARIABLES_PER_TASK: usize = 4;
/// A cold annealing only polishes, while tabu search may well be the better of the two.
const WITHOUT_TABU: Mix = Mix { shares: [0.03; 2], retries: 0 };
const WITH_TABU: Mix = Mix { shares: [0.03, 8.0], retries: 0 };
const ONLY_TABU: Mix = Mix { shares: [8.0, 16.0], retries: 0 };

#[derive(Debug)]
pub struct OrderSearch {
    layout: Layout,
    definitions: Vec<Definition>,
    verifier: Verifier,
    schedule: Schedule,
    rest: Rest,
    annealing: Annealing,
    /// For a makespan, it takes the place of a descent.
    tabu: Option<Tabu>,
    rounds: Rounds,
    rng: Rng,
    /// The best plan so far, and what the shop and the rest make of it if it keeps their rules.
    values: Vec<Value>,
    cost: Option<f64>,
    has_news: bool,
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
        let Some(Reading { shop, layout, definitions, rules, costs }) =
            reading::read(problem, checker, meter)?
        else {
            return Ok(None);
        };
        let (shop, mut rng) = (Arc::new(shop), Rng::new(seed));
        let current = |var: u32| {
            let variable = &problem.variables[var as usize];
            variable.current.or(variable.reference).or(variable.hint)
        };
        let mut schedule = schedule_at(&shop, &layout, &current, &|_| false);
        // Where no start has a reference, the present ones are worth no more than a fresh schedule.
        if layout
            .starts
            .iter()
            .flatten()
            .all(|&var| problem.variables[var as usize].reference.is_none())
        {
            schedule = schedule.or_better(schedule_at(&shop, &layout, &|_| None, &|_| false));
        }
        let tabu = Tabu::new(&shop);
        let mix = if tabu.is_some() {
            if rules.is_empty() && costs.is_empty() && Tabu::is_exact(&shop) {
                ONLY_TABU
            } else {
                WITH_TABU
            }
        } else {
            WITHOUT_TABU
        };
        let rest = Rest::new(
            problem,
            (rules, costs),
            &definitions,
            (&layout, &schedule),
            Rng::new(rng.bits()),
            checker,
            meter,
        )?;
        let in_domain = |var: u32| {
            let domain = problem.variables[var as usize].domain.live();
            current(var).filter(|&value| domain.contains(value)).unwrap_or(domain.min())
        };
        let mut values = (0..problem.variables.len() as u32).map(in_domain).collect_vec();
        layout.fixed.iter().for_each(|&(var, value)| values[var as usize] = value);
        let mut search = Self {
            verifier: Verifier::new(problem, definitions.clone()),
            annealing: Annealing::new(&schedule, rest.step, Watched::default()),
            tabu,
            rounds: Rounds::new(VARIABLES_PER_TASK * shop.tasks.len(), mix),
            cost: None,
            has_news: false,
            known: None,
            adopted: None,
            layout,
            definitions,
            schedule,
            rest,
            rng,
            values,
        };
        search.settle_in(&current, checker);
        Ok(Some(search))
    }

    fn go_to(&mut self, values: &[Value], checker: Checker<'_>) {
        let (value, work) = (|var: u32| Some(values[var as usize]), self.schedule.work);
        self.schedule =
            schedule_at(&self.schedule.shop, &self.layout, &value, &|var| self.rest.watches(var));
        self.schedule.work += work;
        self.settle_in(&value, checker);
    }

    /// Brings the rest and the annealing to a new schedule.
    fn settle_in(&mut self, value: &dyn Fn(u32) -> Option<Value>, checker: Checker<'_>) {
        self.rest.start_from(&self.schedule, &self.layout, value, checker);
        self.schedule.shop.task_ids().for_each(|task| self.schedule.changed.set(task, true));
        let watched = self.rest.watched(&self.layout, &self.schedule.shop);
        self.annealing = Annealing::new(&self.schedule, self.rest.step, watched);
        self.follow();
    }

    fn is_feasible(&self) -> bool {
        self.schedule.totals.overrun == 0.0 && self.rest.is_feasible()
    }

    /// Takes the schedule if it is the best so far.
    #[inline]
    fn follow(&mut self) {
        let cost = self.schedule.totals.cost + self.rest.cost();
        if self.cost.is_none_or(|best| cost < best) && self.is_feasible() {
            (self.cost, self.has_news) = (Some(cost), true);
            for &task in self.schedule.changed.members() {
                self.layout
                    .values(task, &self.schedule)
                    .for_each(|(var, value)| self.values[var as usize] = value);
            }
            self.schedule.work += self.schedule.changed.members().len() as u64 / 2;
            self.schedule.changed.clear();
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
        meter.work += self.verifier.work();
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
        self.cost = None;
        self.rest = Rest::new(
            problem,
            (rules, costs),
            &self.definitions,
            (&self.layout, &self.schedule),
            rng,
            checker,
            meter,
        )?;
        self.go_to(&self.values.clone(), checker);
        Ok(None)
    }

    fn pay(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let work = std::mem::take(&mut self.schedule.work)
            + std::mem::take(&mut self.rest.graph().state.work);
        self.rounds.work += work;
        meter.spend(WORK_UNIT * work)
    }

    fn is_cheapest(&self) -> bool {
        self.cost.is_some()
            && self.is_feasible()
            && self.schedule.totals.cost == 0.0
            && self.rest.is_cheapest()
    }

    fn stride(&mut self, checker: Checker<'_>, meter: &Meter<'_>) {
        let best = self.cost.map(|cost| cost as i128).or(self.known.map(|_| i128::MAX));
        let is_new_round = self.rounds.revise(best, meter.share_spent());
        let is_annealing = self.rounds.method == Method::Annealing;
        if (is_new_round || !is_annealing)
            && let Some(values) = self.adopted.take()
        {
            self.cost = None;
            self.go_to(&values, checker);
        } else if is_new_round && self.cost.is_some() {
            self.go_to(&self.values.clone(), checker);
        }
        match self.cost.is_some() || self.known.is_some() {
            true => self
                .annealing
                .cool(if is_annealing { self.rounds.progress } else { 1.0 }, self.is_feasible()),
            false => self.annealing.heat_for_first_plan(),
        }
        let (had_plan, others) =
            (self.cost.is_some(), self.rest.share_of_others(self.schedule.order.len()));
        while self.schedule.work + self.rest.graph().state.work < STRIDE
            && had_plan == self.cost.is_some()
        {
            let (annealing, uses_tabu) =
                (&mut self.annealing, !is_annealing && self.schedule.totals.overrun == 0.0);
            let mut judge = Sitting { rest: &mut self.rest, layout: &self.layout, checker };
            if others > 0.0 && (self.rng.below(1024) as f64) < 1024.0 * others {
                judge.rest.step(
                    annealing.temperature * exponential(&mut self.rng),
                    annealing.fine(),
                    checker,
                );
            } else if let Some(tabu) =
                self.tabu.as_mut().filter(|_| uses_tabu && judge.rest.is_feasible())
            {
                let is_made = tabu.step(&mut self.schedule, &mut self.rng).is_some()
                    && self.schedule.totals.overrun == 0.0;
                match is_made
                    .then(|| judge.accept(&self.schedule, annealing.temperature, annealing.fine()))
                    .flatten()
                {
                    Some(_) => self.schedule.commit(),
                    None => self.schedule.undo(),
                }
            } else {
                annealing.step(&mut self.schedule, &mut judge, &mut self.rng);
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
            let must_end = outcome.is_err() || meter.work >= end || self.is_cheapest();
            let is_due = self.known.is_none()
                || is_first
                || meter.work - checked_at > 32 * self.verifier.work().max(STRIDE);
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

/// The schedule that keeps to these values as far as it can.
fn schedule_at(
    shop: &Arc<Shop>,
    layout: &Layout,
    value: &dyn Fn(u32) -> Option<Value>,
    is_watched: &dyn Fn(u32) -> bool,
) -> Schedule {
    let standing = |task| Standing {
        is_watched: layout.starts[task as usize].is_some_and(is_watched),
        ..layout.standing(task, shop, value)
    };
    dispatch(shop, &shop.task_ids().map(standing).collect_vec())
}

//! Annealing on a schedule, and for a makespan tabu search in place of a descent.

use super::annealing::Annealing;
use super::dispatch::dispatch;
use super::model::{Shop, TaskId};
use super::schedule::Schedule;
use super::tabu::Tabu;
use crate::engine::local_search::orders::walk::{Arrangement, Climate, Judge, MOSTLY_ANNEALING};
use crate::engine::local_search::orders::walk::{
    Phase, Placement, Standing, Visitor, Walk, Watched,
};
use crate::engine::local_search::rounds::Mix;
use dcsp_core::Rng;
use std::sync::Arc;

/// Tabu search may well be the better of the two.
const WITH_TABU: Mix = Mix { shares: [0.03, 8.0], retries: 0 };
const MOSTLY_TABU: Mix = Mix { shares: [8.0, 16.0], retries: 0 };

#[derive(Debug)]
pub struct ShopSearch {
    pub schedule: Schedule,
    annealing: Annealing,
    tabu: Option<Tabu>,
    is_descending: bool,
}

impl ShopSearch {
    /// It starts from the best of the schedules that keep to each list of standings.
    pub fn new(shop: Shop, beginnings: &[Vec<Standing>]) -> Self {
        let shop = Arc::new(shop);
        let schedules = beginnings.iter().map(|standings| dispatch(&shop, standings));
        let schedule = schedules.reduce(Schedule::or_better).expect("there is a beginning");
        let annealing = Annealing::new(&schedule, Watched::default());
        Self { tabu: Tabu::new(&shop), annealing, schedule, is_descending: true }
    }
}

impl Schedule {
    #[inline]
    fn placement(&self, task: TaskId) -> Placement {
        Placement { mode: self.choices[task as usize].mode, start: self.start(task), vehicle: 0 }
    }
}

impl Arrangement for Schedule {
    fn shop(&self) -> &Shop {
        &self.shop
    }

    fn each(&self, visit: Visitor<'_>) {
        self.shop.task_ids().for_each(|task| visit(task, self.placement(task)));
    }

    fn each_moved(&self, visit: Visitor<'_>) {
        self.moved().for_each(|task| visit(task, self.placement(task)));
    }
}

impl Walk for ShopSearch {
    fn arrangement(&self) -> &dyn Arrangement {
        &self.schedule
    }

    fn go_to(&mut self, standings: &[Standing]) {
        let work = self.schedule.work;
        self.schedule = dispatch(&self.schedule.shop, standings);
        self.schedule.work += work;
    }

    fn attune(&mut self, watched: Watched) -> Mix {
        self.schedule.shop.task_ids().for_each(|task| self.schedule.changed.set(task, true));
        self.annealing = Annealing::new(&self.schedule, watched);
        match self.tabu {
            None => MOSTLY_ANNEALING,
            Some(_) if watched.starts || watched.modes => WITH_TABU,
            Some(_) if Tabu::is_exact(self.shop()) => MOSTLY_TABU,
            Some(_) => WITH_TABU,
        }
    }

    fn set_phase(&mut self, phase: Phase, is_feasible: bool) {
        self.is_descending = !matches!(phase, Phase::Annealing(_));
        self.annealing.set_phase(phase, is_feasible);
    }

    fn climate(&self) -> Climate {
        self.annealing.climate
    }

    fn step(&mut self, judge: &mut dyn Judge, rng: &mut Rng) {
        let (schedule, climate) = (&mut self.schedule, self.annealing.climate);
        let uses_tabu = self.is_descending && schedule.totals.overrun == 0.0 && judge.is_content();
        let Some(tabu) = self.tabu.as_mut().filter(|_| uses_tabu) else {
            return self.annealing.step(schedule, judge, rng);
        };
        let is_made = tabu.step(schedule, rng).is_some() && schedule.totals.overrun == 0.0;
        if is_made && judge.accept(schedule, climate.temperature, climate.fine()).is_some() {
            schedule.commit();
        } else {
            schedule.undo();
        }
    }

    fn cost(&self) -> Option<f64> {
        (self.schedule.totals.overrun == 0.0).then_some(self.schedule.totals.cost)
    }

    fn each_changed(&mut self, visit: Visitor<'_>) {
        let schedule = &mut self.schedule;
        schedule.changed.members().iter().for_each(|&task| visit(task, schedule.placement(task)));
        schedule.work += schedule.changed.members().len() as u64 / 2;
        schedule.changed.clear();
    }

    fn work(&mut self) -> &mut u64 {
        &mut self.schedule.work
    }
}

//! The fleet against the terms that it was read from, and its search against brute force.

use super::super::fleet::search::FleetSearch;
use super::super::reading::{Model, Reading};
use super::super::shop::model::TaskId;
use super::super::shop::schedule::Schedule;
use super::super::walk::{Arrangement, Judge, Phase, Walk, Watched};
use super::fleets::Depot;
use super::{broken, misses, read, values_of};
use crate::engine::local_search::tests::judge;
use dcsp_core::Rng;

/// Turns down a third of the moves, so that they are taken back.
struct Moody(Rng);

impl Judge for Moody {
    fn is_content(&self) -> bool {
        true
    }

    fn stake(&self, _: f64) -> f64 {
        1e9
    }

    fn accept(&mut self, _: &dyn Arrangement, _: f64, _: f64) -> Option<f64> {
        (!self.0.one_in(3)).then_some(0.0)
    }

    fn blame(&mut self, _: &mut Rng) -> Option<TaskId> {
        None
    }

    fn objection(&mut self, _: &Schedule, _: &mut Rng) -> Option<(TaskId, Option<u32>)> {
        None
    }
}

#[test]
fn after_any_move_the_routes_keep_the_rules_that_were_read_and_have_their_cost() {
    let mut checked = 0;
    for seed in 0..600 {
        let (problem, mut rng) =
            (Depot::problem(seed, 2 + seed as usize % 14, false), Rng::new(seed));
        let Some(Reading { model: Model::Fleet(fleet), layout, rules, costs, .. }) = read(&problem)
        else {
            continue;
        };
        if !rules.is_empty() || !costs.is_empty() {
            continue;
        }
        let standings = layout.standings(&fleet.shop, &|_| None);
        let (mut search, mut offset) = (FleetSearch::new(fleet, &standings, &mut rng), None);
        search.attune(Watched { starts: seed % 2 == 0, modes: true, step: 0.0 });
        search.set_phase(Phase::AnyPlan, true);
        for _ in 0..80 {
            search.step(&mut Moody(Rng::new(rng.bits())), &mut rng);
            let Some(own) = search.cost() else { continue };
            let values = values_of(&search, &layout, &problem);
            let (cost, is_plan) = judge(&problem, &values);
            assert!(is_plan, "seed {seed}: {values:?} breaks {:?}", broken(&problem, &values));
            assert_eq!(*offset.get_or_insert(cost as f64 - own), cost as f64 - own, "seed {seed}");
        }
        checked += usize::from(offset.is_some());
    }
    assert!(checked > 300, "only {checked} fleets were read whole, and had a plan");
}

#[test]
fn small_fleets_nearly_always_get_the_cheapest_plan_also_under_strange_rules() {
    let (searched, misses) = misses(120, |seed| Depot::problem(seed, 3, seed % 2 == 1));
    assert!(searched > 100 && misses.len() <= 6, "of {searched} it missed {misses:?}");
}

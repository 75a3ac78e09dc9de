//! The shop against the terms that it was read from, and the search against brute force.

mod circuits;
mod fleets;
mod plants;
mod routes;

use super::layout::Layout;
use super::reading::{self, Model, Reading};
use super::shop::schedule::Schedule;
use super::shop::search::ShopSearch;
use super::shop::timing::Limits;
use super::walk::{Walk, Watched};
use super::{OrderSearch, Search};
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::local_search::tests::random::{Domains, Generator};
use crate::engine::local_search::tests::{judge, reports_of};
use crate::engine::local_search::verifier::Verifier;
use crate::engine::subproblem::{NONE_POSTED, Subproblem};
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Term};
use dcsp_core::{Rng, UNPLACED, Value};
use itertools::Itertools;
use plants::Plant;

fn search(problem: &Subproblem, seed: u64) -> Option<OrderSearch> {
    let cancel = CancelHandle::new();
    OrderSearch::new(problem, seed, NONE_POSTED, &mut Meter::start(Budget::new(), &cancel)).unwrap()
}

fn read(problem: &Subproblem) -> Option<Reading> {
    let cancel = CancelHandle::new();
    reading::read(problem, NONE_POSTED, &mut Meter::start(Budget::new(), &cancel)).unwrap()
}

/// Also says whether the shop stands for the whole problem.
fn shop_search(problem: &Subproblem) -> Option<(ShopSearch, Layout, bool)> {
    let Reading { model: Model::Shop(shop), layout, rules, costs, .. } = read(problem)? else {
        return None;
    };
    let standings = layout.standings(&shop, &|_| None);
    Some((ShopSearch::new(shop, &[standings]), layout, rules.is_empty() && costs.is_empty()))
}

/// Makes a random move, and keeps it or takes it back.
fn wander(schedule: &mut Schedule, layout: &Layout, rng: &mut Rng) {
    let watched = Watched { starts: true, modes: true, step: 0.0 };
    let kind = rng.choose(&schedule.repertoire(watched)).unwrap();
    let tasks = layout.starts.iter().positions(Option::is_some).collect_vec();
    let (task, overrun) = (rng.choose(&tasks).unwrap() as u32, schedule.totals.overrun);
    let limits = Limits { cost: if rng.one_in(4) { 3.0 } else { f64::INFINITY }, ..Limits::NONE };
    let is_made = schedule.make(kind, task, 2.0, rng).is_some() && schedule.retime(limits);
    if is_made && schedule.totals.overrun <= overrun && !rng.one_in(3) {
        schedule.commit()
    } else {
        schedule.undo()
    }
}

fn values_of(walk: &dyn Walk, layout: &Layout, problem: &Subproblem) -> Vec<Value> {
    let mut values = problem.variables.iter().map(|it| it.domain.live().min()).collect_vec();
    layout.fixed.iter().for_each(|&(var, value)| values[var as usize] = value);
    let tasks = walk.arrangement();
    layout.decode(tasks, |visit| tasks.each(visit), &mut |var, value| values[var as usize] = value);
    values
}

fn broken(problem: &Subproblem, values: &[Value]) -> Vec<Term> {
    Verifier::new(problem, Vec::new()).broken_rules(&mut values.to_vec(), NONE_POSTED)
}

/// The costs of the plans that it reports, until one has the `least` or it has had long enough.
fn costs_until(
    least: Option<i128>,
    search: &mut OrderSearch,
    problem: &Subproblem,
    seed: u64,
) -> Vec<i128> {
    let mut costs = Vec::new();
    for _ in 0..if least.is_some() { 40 } else { 1 } {
        let plans = reports_of(search, problem, seed, least.unwrap_or(0), 100_000);
        costs.extend(plans.into_iter().map(|plan| plan.1));
        if costs.last() == least.as_ref() {
            break;
        }
    }
    costs
}

/// The number of the problems that have tasks, and the seeds of those whose cheapest plan it misses.
fn misses(seeds: u64, problem: impl Fn(u64) -> Subproblem) -> (usize, Vec<u64>) {
    let (mut searched, mut misses) = (0, Vec::new());
    for seed in 0..seeds {
        let problem = problem(seed);
        let Some(mut search) = search(&problem, seed) else { continue };
        let domains = problem.variables.iter().map(|variable| variable.domain.live().iter());
        let verdicts = domains.multi_cartesian_product().map(|values| judge(&problem, &values));
        let least = verdicts.filter(|verdict| verdict.1).map(|verdict| verdict.0).min();
        searched += 1;
        misses.extend(
            (costs_until(least, &mut search, &problem, seed).pop() != least).then_some(seed),
        );
    }
    (searched, misses)
}

#[test]
fn a_schedule_keeps_the_rules_that_were_read_and_has_their_cost() {
    let mut checked = 0;
    for seed in 0..600 {
        let (problem, mut rng) =
            (Plant::problem(seed, 3 + seed as usize % 8, false), Rng::new(seed));
        let Some((mut search, layout, true)) = shop_search(&problem) else { continue };
        let mut offset = None;
        for _ in 0..60 {
            wander(&mut search.schedule, &layout, &mut rng);
            if search.schedule.totals.overrun == 0.0 {
                let values = values_of(&search, &layout, &problem);
                let (cost, is_plan) = judge(&problem, &values);
                assert!(is_plan, "seed {seed}: {values:?} breaks {:?}", broken(&problem, &values));
                let difference = cost as f64 - search.schedule.totals.cost;
                assert_eq!(*offset.get_or_insert(difference), difference, "seed {seed}");
            }
        }
        checked += usize::from(offset.is_some());
    }
    assert!(checked > 300, "only {checked} plants were read whole, and had a plan");
}

#[test]
fn the_times_after_a_move_are_those_of_a_fresh_schedule() {
    for seed in 0..200 {
        let (problem, mut rng) = (Plant::problem(seed, 30, false), Rng::new(seed));
        let rules = problem
            .rules
            .iter()
            .filter(|(_, rule)| rule.operands().iter().all(|part| part.op() != Some(&Op::And)));
        // A task that a longest wait has put off stays so until it is timed again.
        let problem = Subproblem { rules: rules.cloned().collect(), ..problem.clone() };
        let Some((mut search, layout, _)) = shop_search(&problem) else { continue };
        for _ in 0..50 {
            wander(&mut search.schedule, &layout, &mut rng);
            let Schedule { shop, order, choices, timings, totals, .. } = &search.schedule;
            let fresh = Schedule::new(shop.clone(), order.clone(), choices.clone()).settled();
            assert!(
                timings
                    .iter()
                    .zip(&fresh.timings)
                    .all(|(a, b)| (a.start, a.end, a.cost) == (b.start, b.end, b.cost)),
                "seed {seed}"
            );
            assert_eq!(
                (totals.cost, totals.overrun),
                (fresh.totals.cost, fresh.totals.overrun),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn small_plants_nearly_always_get_the_cheapest_plan_also_under_strange_rules() {
    let (searched, misses) = misses(200, |seed| Plant::problem(seed, 3, seed % 2 == 1));
    assert!(searched > 170 && misses.len() <= 4, "of {searched} it missed {misses:?}");
}

#[test]
fn terms_of_any_kind_and_size_lead_to_no_false_report() {
    let mut solved = 0;
    for (seed, domains) in
        (0..500).cartesian_product([Domains::Small, Domains::Wide, Domains::Huge])
    {
        let mut problem = Generator::problem(seed, domains);
        let starts = problem.variables.iter().filter(|it| it.domain.live().min() != UNPLACED);
        let tasks =
            starts.flat_map(|it| [Term::Variable(it.id), Term::Constant(1), Term::Constant(1)]);
        let resource = Term::apply(
            Op::Cumulative,
            [Term::Constant(1 + seed as i64 % 2)].into_iter().chain(tasks),
        );
        problem.rules.push((None, resource));
        let plans = search(&problem, seed)
            .map(|mut it| reports_of(&mut it, &problem, seed, i128::MIN, 20_000));
        solved += usize::from(plans.is_some_and(|plans| !plans.is_empty()));
    }
    assert!(solved > 200, "{solved}");
}

#[test]
fn an_adopted_plan_is_only_ever_beaten() {
    for seed in 0..30 {
        let problem = Plant::problem(seed, 12, true);
        let Some((mut first, mut second)) = search(&problem, seed).zip(search(&problem, seed + 1))
        else {
            continue;
        };
        let Some((values, cost)) = reports_of(&mut first, &problem, seed, i128::MIN, 100_000).pop()
        else {
            continue;
        };
        second.adopt(&values, cost);
        assert!(
            reports_of(&mut second, &problem, seed, i128::MIN, 400_000)
                .iter()
                .all(|plan| plan.1 < cost),
            "seed {seed}"
        );
    }
}

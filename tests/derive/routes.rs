//! Visits that choose their van, as a dispatcher meets them.

use crate::seeds::seeds;
use dcsp::builtin::{Changeovers, Task, changeover_cost, routes, sequence_with, task};
use dcsp::question::WhyNot;
use dcsp::{Budget, Entity, Model, NoPlan, Rng, Solver, Var};
use itertools::Itertools;

const VANS: u8 = 2;
const CLOSING: i64 = 200;
const LEFT_OUT: u32 = 1000;

#[derive(Model, Clone, Debug)]
#[model(facts = Changeovers, unplaced_cost = LEFT_OUT)]
#[constraint(in_window = start.in_windows([window[0]..=window[1]]))]
#[constraint(time_to_drive(all) = sequence_with([task(van, start, 5).of_kind(place)], facts))]
#[constraint(fits(all)
    = routes(all![task(van, start, 5).of_kind(place).delivers(size)], facts).cargo().at_most(10))]
#[minimize(driving(all) = changeover_cost(all![task(van, start, 5).of_kind(place)], facts))]
struct Visit {
    #[key]
    name: String,
    place: usize,
    size: i32,
    window: [i64; 2],
    #[var(0..VANS, move_cost = 7)]
    van: Option<u8>,
    #[var(0..=CLOSING, move_cost = 0)]
    start: Option<i64>,
}

fn visit(place: usize, size: i32, window: [i64; 2]) -> Visit {
    Visit { name: format!("stop {place}"), place, size, window, van: None, start: None }
}

fn from_depot(mut roads: Changeovers) -> Solver<Visit> {
    for van in 0..VANS {
        roads.start_on(van, 0, 0).unwrap();
        roads.end_on(van, CLOSING, 0).unwrap();
    }
    let mut solver = Solver::new();
    solver.set_facts(roads).unwrap();
    solver
}

/// Places lie along one road, ten apart.
fn on_a_road() -> Solver<Visit> {
    from_depot(Changeovers::on_demand(13, |a, b| 10 * a.abs_diff(b) as u32))
}

/// The least cost of any order of the visits on the two vans, with some left out.
fn cheapest(visits: &[Visit], roads: &Changeovers) -> i64 {
    let drive = |route: &[&Visit]| {
        let (mut place, mut clock, mut length) = (0, 0, 0);
        for visit in route {
            let leg = roads.between(std::mem::replace(&mut place, visit.place), visit.place);
            clock = Some(visit.window[0].max(clock + leg)).filter(|&it| it <= visit.window[1])? + 5;
            length += leg;
        }
        let back = if route.is_empty() { 0 } else { roads.between(place, 0) };
        (clock + back <= CLOSING && route.iter().map(|it| it.size).sum::<i32>() <= 10)
            .then_some(length + back)
    };
    let costs = visits.iter().permutations(visits.len()).flat_map(|order| {
        let cuts = (0..=order.len()).combinations_with_replacement(2).map(|cuts| {
            let left_out = (order.len() - cuts[1]) as i64 * i64::from(LEFT_OUT);
            Some(drive(&order[..cuts[0]])? + drive(&order[cuts[0]..cuts[1]])? + left_out)
        });
        cuts.flatten().min()
    });
    costs.min().unwrap()
}

#[test]
fn small_towns_get_the_cheapest_routes_and_no_false_proof() {
    for seed in seeds(12) {
        let (mut rng, count) = (Rng::new(seed), 3 + seed as usize % 4);
        let legs = (0..49).map(|_| 5 + rng.below(30) as i64).collect_vec();
        let roads = Changeovers::from_fn(7, |a, b| legs[7 * a + b]);
        let mut visits = Vec::new();
        for place in 1..=count {
            let opens = rng.below(120) as i64;
            visits.push(visit(
                place,
                1 + rng.below(6) as i32,
                [opens, opens + rng.below(50) as i64],
            ));
        }
        let mut solver = from_depot(roads.clone());
        solver.sync(visits.clone()).unwrap();
        let plan = solver.solve_within(Budget::new().work(8_000_000)).into_plan().unwrap();
        assert_eq!(plan.score().total(), cheapest(&visits, &roads).into(), "seed {seed}");
        assert!(plan.lower_bound().is_none_or(|bound| bound <= plan.score()));
    }
}

fn tasks(visits: &[(Entity<Visit>, Visit)]) -> impl Iterator<Item = Task> {
    visits
        .iter()
        .map(|(it, data)| task(it.van, it.start, 5).of_kind(data.place).delivers(data.size))
}

#[test]
fn a_plan_tells_each_stop_with_its_arrival_waiting_and_load() {
    let mut solver = on_a_road();
    let visits = [visit(3, 4, [70, 70]), visit(1, 2, [15, 15]), visit(2, 11, [0, 99])];
    let visits = visits.map(|it| (solver.insert(it.clone()).unwrap(), it));
    let all = routes(tasks(&visits), solver.facts::<Changeovers>().unwrap());
    let plan = solver.solve_within(Budget::new().work(2_000_000)).into_plan().unwrap();
    let [route] = &plan.routes::<u8>(&all).unwrap()[..] else { panic!("one van is enough") };
    assert_eq!((route.departure, route.arrival, route.length, route.load), (5, 105, 60, 6));
    let stops = route.stops.iter().map(|it| (it.task, it.arrival, it.waiting, it.start, it.load));
    assert_eq!(stops.collect_vec(), [(1, 15, 0, 15, 4), (0, 40, 30, 70, 0)]);
}

/// Nine visits that one van makes on its way out, and the variables of the last.
fn with_a_full_route() -> (Solver<Visit>, Entity<Visit>) {
    let mut solver = on_a_road();
    solver
        .sync(
            (1..=9)
                .map(|place| visit(1 + place / 2, 1, [0, CLOSING]))
                .zip(1..)
                .map(|(it, number)| Visit { name: format!("stop {number}"), ..it }),
        )
        .unwrap();
    assert_eq!(
        solver.solve_within(Budget::new().work(2_000_000)).into_plan().unwrap().score().total(),
        100
    );
    let last = solver.find::<Visit>("stop 9").unwrap();
    (solver, last)
}

#[test]
fn a_new_visit_is_placed_without_a_move_and_its_suggestions_differ_in_van_or_turn() {
    let (mut solver, _) = with_a_full_route();
    let new = Visit { name: "new".into(), ..visit(6, 1, [0, CLOSING]) };
    let mut trial = solver.trial();
    let entity = trial.insert(new.clone()).unwrap();
    let mut turns = Vec::new();
    for option in trial.suggest_places(entity, 4).unwrap().options {
        let mut trial = trial.trial();
        trial.apply(&option.plan.edits()).unwrap();
        let is_earlier = |it: &Entity<Visit>| {
            let other = trial.last_known(it).unwrap();
            other.van == option.value.van && other.start < option.value.start
        };
        let earlier = trial.entities::<Visit>().filter(is_earlier).count();
        turns.push((option.plan.score.total(), option.value.van, earlier));
    }
    assert!(turns.iter().map(|it| (it.1, it.2)).all_unique() && turns.len() == 4, "{turns:?}");
    assert_eq!(turns[0].0, 120);
    drop(trial);

    solver.insert(new).unwrap();
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!((plan.cost(), plan.score().total()), (0, 120));
}

#[test]
fn each_slot_of_time_that_can_be_offered_has_its_price() {
    let (mut solver, last) = with_a_full_route();
    let offers =
        solver.suggest_slots(last.start, [0..50, 50..100, 100..146, 146..CLOSING]).unwrap();
    let slots =
        offers.options.iter().map(|it| (it.value.map(|start| start / 50), it.plan.score.total()));
    assert_eq!(slots.sorted().collect_vec(), [(Some(1), 100), (Some(2), 100)]);
}

#[test]
fn a_visit_that_no_van_can_serve_is_left_out_and_the_reason_has_a_name() {
    for (visit, reason) in [(visit(9, 1, [0, 80]), "in_window"), (visit(1, 11, [0, 80]), "fits")] {
        let mut solver = from_depot(Changeovers::from_fn(10, |a, b| 10 * a.abs_diff(b) as i64));
        let entity = solver.insert(visit).unwrap();
        let van: Var<Option<u8>> = entity.van;
        assert_eq!(solver.solve().into_plan().unwrap().value(van), Ok(None));
        let WhyNot::Forbidden(why) = solver.why_not(van, Some(1)).unwrap() else {
            panic!("it is possible")
        };
        assert!(why.to_string().contains(reason), "{why}");
        solver.add("promised", van.is_placed()).unwrap();
        let Err(NoPlan::Infeasible(conflict)) = solver.solve().into_plan() else {
            panic!("there is a plan")
        };
        assert!(conflict.to_string().contains(reason) && conflict.is_minimal(), "{conflict}");
    }
}

#[test]
fn bad_data_is_refused_by_name() {
    let mut solver = on_a_road();
    let mut roads = solver.facts::<Changeovers>().unwrap().clone();
    let refusals = [
        solver.insert(visit(13, 1, [0, 9])).map(drop),
        solver.insert(visit(2, -1, [0, 9])).map(drop),
        solver.insert(visit(3, 1, [9, 0])).map(drop),
        roads.end_on(1, -5, 0),
        roads.start_on(1, 0, 13),
        roads.charge_use(0, -1),
    ];
    let expected = [
        "stop 13: `place` is 13, but the changeovers have 13 kinds",
        "stop 2: `size` is -1, which is negative",
        "stop 3: `window[0]..=window[1]` ends at 0, before it starts at 9",
        "resource 1: `shift` ends at -5, before it starts at 0",
        "resource 1: `kind` is 13, but the changeovers have 13 kinds",
        "resource 0: `charge` is -1, which is negative",
    ];
    assert_eq!(
        refusals.map(|it| it.map_err(|why| why.to_string())),
        expected.map(|it| Err(it.into()))
    );
    assert_eq!(solver.entities::<Visit>().count(), 0);
    assert_eq!(&roads, solver.facts::<Changeovers>().unwrap());
}

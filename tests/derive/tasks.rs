//! Tasks that choose their machine, as a planner meets them.

use crate::seeds::seeds;
use dcsp::builtin::{Breaks, Capacities, Changeovers};
use dcsp::builtin::{alternative, changeover_cost, loads, sequence, sequence_with, task};
use dcsp::question::WhyNot;
use dcsp::{Budget, Conflict, Error, Model, NoPlan, Rng, Solver};
use itertools::{Itertools, iproduct};
use std::collections::{BTreeMap, HashSet};

#[derive(Clone, Default)]
struct Plant {
    setups: Changeovers,
    costs: Changeovers,
    breaks: Breaks,
}

#[derive(Model, Clone, Debug)]
#[model(facts = Plant)]
#[constraint(one_at_a_time(all)
    = sequence_with([task(machine, start, minutes[machine]).of_kind(product)], &facts.setups))]
#[constraint(in_hours = task(machine, start, minutes[machine]).avoids(&facts.breaks))]
#[constraint(in_time = (start + minutes[machine]).at_most(deadline))]
struct Batch {
    #[key]
    name: &'static str,
    minutes: BTreeMap<u8, i32>,
    product: usize,
    deadline: i32,
    #[var(minutes.keys())]
    machine: u8,
    #[var(0..1000)]
    start: i32,
}

fn batch(name: &'static str, minutes: &[(u8, i32)], product: usize, deadline: i32) -> Batch {
    Batch {
        name,
        minutes: minutes.iter().copied().collect(),
        product,
        deadline,
        machine: 0,
        start: 0,
    }
}

/// White takes machine 0 for the first hour. Black fits after it only without a changeover.
fn paint_shop() -> Solver<Batch> {
    let mut solver = Solver::new();
    let setups = Changeovers::new([[0, 10], [30, 0]]).unwrap();
    solver.set_facts(Plant { setups, ..Plant::default() }).unwrap();
    let batches = [batch("white", &[(0, 60)], 0, 60), batch("black", &[(0, 40), (1, 50)], 1, 105)];
    solver.sync(batches).unwrap();
    solver.insert(batch("grey", &[(0, 20), (1, 20)], 1, 900)).unwrap();
    assert!(solver.solve().is_solved());
    solver
}

fn names(conflict: &Conflict) -> Vec<&str> {
    conflict.culprits().iter().map(|culprit| culprit.name()).sorted().collect()
}

#[test]
fn why_not_on_this_machine_names_the_rules_or_shows_a_plan() -> Result<(), Error> {
    let mut solver = paint_shop();
    let [black, grey] = ["black", "grey"].map(|name| solver.find::<Batch>(&name).unwrap());
    let WhyNot::Forbidden(why) = solver.why_not(black.machine, 0)? else {
        panic!("it has no room")
    };
    assert_eq!(names(&why), ["in_time (black)", "in_time (white)", "one_at_a_time"]);
    for machine in [0, 1] {
        assert!(matches!(solver.why_not(grey.machine, machine)?, WhyNot::Possible(_)));
    }
    Ok(())
}

#[test]
fn a_failure_is_one_edit_and_a_conflict_names_it() -> Result<(), Error> {
    let mut solver = paint_shop();
    solver.edit_facts(|plant: &mut Plant| plant.breaks.add(1, 30..70).unwrap())?;
    let Err(NoPlan::Infeasible(why)) = solver.solve().into_plan() else {
        panic!("black has no room")
    };
    assert_eq!(
        names(&why),
        ["in_hours (black)", "in_time (black)", "in_time (white)", "one_at_a_time"]
    );
    solver.edit_facts(|plant: &mut Plant| plant.breaks.reset(1))?;
    assert_eq!(solver.solve().into_plan().unwrap().moves().len(), 0);
    Ok(())
}

#[test]
fn a_failure_leaves_the_rules_alone_that_it_cannot_reach() -> Result<(), Error> {
    let mut solver = paint_shop();
    let [white, grey] = ["white", "grey"].map(|name| solver.find::<Batch>(&name).unwrap());
    let rules = |solver: &Solver<Batch>| {
        [white, grey].map(|it| solver.constraints_on(it.start).unwrap().collect::<HashSet<_>>())
    };
    let before = rules(&solver);
    solver.edit_facts(|plant: &mut Plant| plant.breaks.add(1, 500..600).unwrap())?;
    let after = rules(&solver);
    assert!(before[0] == after[0] && before[1] != after[1]);
    Ok(())
}

#[derive(Model)]
#[model(facts = Breaks)]
#[constraint(in_hours = task(machine, 0, 10).avoids(facts))]
struct Trial {
    #[var(0..1)]
    machine: u8,
}

#[test]
fn a_machine_that_comes_within_reach_brings_its_latest_breaks() -> Result<(), Error> {
    let mut solver = Solver::<Trial>::new();
    solver.set_facts(Breaks::new())?;
    let trial = solver.insert(Trial { machine: 0 })?;
    solver.edit_facts(|breaks: &mut Breaks| breaks.add(1, 5..6).unwrap())?;
    solver.set_domain(trial.machine, 0..3)?;
    assert_eq!(solver.possible_values(trial.machine)?, [0, 2]);
    Ok(())
}

#[test]
fn a_repair_keeps_the_whole_gap_where_a_detour_would_be_shorter() -> Result<(), Error> {
    let mut solver = Solver::<Batch>::new();
    let setups = Changeovers::new([[0, 1, 50], [1, 0, 1], [50, 1, 0]])?;
    solver.set_facts(Plant { setups, ..Plant::default() })?;
    let white = solver.restore(batch("white", &[(0, 60)], 0, 60))?;
    let black = solver.insert(batch("black", &[(0, 40)], 2, 900))?;
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!([plan.value(white.start)?, plan.value(black.start)?], [0, 110]);

    let grey = solver.insert(batch("grey", &[(0, 5)], 1, 900))?;
    solver.edit(black, |black| black.deadline = 107)?;
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!([plan.value(grey.start)?, plan.value(black.start)?], [61, 67]);
    Ok(())
}

#[test]
fn bad_data_names_the_entity_and_the_field_and_changes_nothing() {
    let mut solver = paint_shop();
    let size = |solver: &Solver<Batch>| (solver.var_count(), solver.constraint_count());
    let before = size(&solver);
    for (bad, message) in [
        (batch("red", &[], 0, 99), "red: `machine` has no value to choose from"),
        (
            batch("red", &[(0, 5), (1, -5)], 0, 99),
            "red: `minutes[machine]` is -5, which is negative",
        ),
        (batch("red", &[(0, 5)], 2, 99), "red: `product` is 2, but the changeovers have 2 kinds"),
    ] {
        assert_eq!(solver.insert(bad).unwrap_err().to_string(), message);
    }
    let small = Changeovers::new([[0]]).unwrap();
    let refused = solver.edit_facts(|plant: &mut Plant| plant.setups = small).unwrap_err();
    assert_eq!(refused.to_string(), "black: `product` is 1, but the changeovers have 1 kinds");
    assert_eq!(solver.facts::<Plant>().unwrap().setups.kinds(), 2);
    assert_eq!(size(&solver), before);
    assert_eq!(solver.solve().into_plan().unwrap().moves().len(), 0);
}

#[test]
#[expect(clippy::reversed_empty_ranges)]
fn bad_facts_are_refused_where_they_are_made() {
    let (mut breaks, mut crews) = (Breaks::new(), Capacities::new(2).unwrap());
    let mut solver: Solver = Solver::new();
    let [x, y] = [(); 2].map(|()| solver.add_var(0..9).unwrap());
    let errors = [
        Changeovers::new([vec![0, 1], vec![1]]).map(drop),
        Changeovers::new([[0, -1], [1, 0]]).map(drop),
        Changeovers::new([[0]]).unwrap().start_on(4, 0, 1),
        breaks.add(3, 9..5),
        crews.set_during(1, 0..5, -1),
        solver.add("", loads([task(0, x, 1).with_height(-2)]).at_most(1)).map(drop),
        solver.add("", sequence([task(0, x, x + y)])).map(drop),
    ];
    assert_eq!(
        errors.map(|error| error.unwrap_err().to_string()),
        [
            "kind 1: `changeovers` has 1 entries for 2 kinds",
            "kind 0: `changeovers` is -1 to kind 1, which is negative",
            "resource 4: `kind` is 1, but the changeovers have 1 kinds",
            "resource 3: `break` ends at 5, before it starts at 9",
            "resource 1: `capacity` is -1, which is negative",
            "`height` is -2, which is negative",
            "`length` depends on several variables: define a variable as it, and give that",
        ]
    );
    assert!(breaks == Breaks::new() && Ok(crews) == Capacities::new(2));
}

/// One of the ways to fill an order. It pauses over breaks.
#[derive(Model, Clone, Debug)]
#[model(facts = Plant, unplaced_cost = 0)]
#[constraint(one_way(all) by order = alternative(all![machine]))]
#[constraint(one_at_a_time(all)
    = sequence_with([task(machine, start, length).of_kind(product)], &facts.setups))]
#[minimize(changing(all)
    = changeover_cost(all![task(machine, start, length).of_kind(product)], &facts.costs))]
#[minimize(flow = start + length)]
struct Way {
    #[key]
    id: u8,
    order: u8,
    product: usize,
    minutes: [u8; 2],
    #[var(0..2, move_cost = 0)]
    machine: Option<u8>,
    #[var(0..5, move_cost = 0)]
    start: Option<u8>,
    #[var(0..20, defined_as = task(machine, start, minutes[machine]).duration_with(&facts.breaks))]
    length: Option<u8>,
}

#[test]
fn a_rule_on_a_whole_group_names_the_member_with_bad_data() {
    let mut solver = Solver::<Way>::new();
    solver
        .set_facts(Plant { costs: Changeovers::new([[0]]).unwrap(), ..Plant::default() })
        .unwrap();
    let way = |id: u8| Way {
        id,
        order: 0,
        product: id.into(),
        minutes: [1; 2],
        machine: None,
        start: None,
        length: None,
    };
    let Err(Error::BadData(bad)) = solver.sync([way(0), way(1)]) else { panic!("no such product") };
    assert_eq!((bad.entity.as_deref(), bad.field), (Some("1"), "product"));
}

#[test]
fn alternatives_that_pause_and_change_over_cost_the_least_there_is() {
    for seed in seeds(12) {
        let (mut solver, mut rng) = (Solver::<Way>::new(), Rng::new(seed));
        let mut below = |end| rng.below(end) as u8;
        let [setups, costs] = [(); 2].map(|()| [(); 3].map(|()| [(); 3].map(|()| below(4))));
        let ways = (0..5).map(|id| {
            let (product, minutes) = (below(3).into(), [1 + below(2), 1 + below(3)]);
            Way { id, order: id / 2, product, minutes, machine: None, start: None, length: None }
        });
        let ways = ways.collect_vec();
        let [times, prices] = [setups, costs].map(|rows| Changeovers::new(rows).unwrap());
        solver.set_facts(Plant { setups: times, costs: prices, breaks: Breaks::new() }).unwrap();
        solver.sync(ways.clone()).unwrap();

        let mut rests = Vec::new();
        for _ in 0..3 {
            let (machine, time) = (below(2), below(6));
            rests.push((machine, time));
            solver
                .edit_facts(|it: &mut Plant| it.breaks.add(machine, time..time + 1).unwrap())
                .unwrap();

            let choices = ways.chunks(2).map(|order| {
                iproduct!(order, 0..2, 0..5).map(|(way, machine, start)| {
                    let mut working = (start..99).filter(|&tick| !rests.contains(&(machine, tick)));
                    let last = working.nth(usize::from(way.minutes[usize::from(machine)]) - 1);
                    (machine, start, last.unwrap() + 1, way.product)
                })
            });
            let plans = choices.multi_cartesian_product().filter_map(|plan| {
                let pairs = plan.iter().sorted().tuple_windows().filter(|(a, b)| a.0 == b.0);
                let mut changes =
                    pairs.map(|(a, b)| (a.2 + setups[a.3][b.3] <= b.1).then_some(costs[a.3][b.3]));
                changes
                    .try_fold(plan.iter().map(|it| it.2).sum::<u8>(), |sum, cost| Some(sum + cost?))
            });
            let found = solver.solve_within(Budget::new().until_minimal()).into_plan().ok();
            let cost = found.map(|plan| plan.penalties().total().total());
            assert_eq!(cost, plans.min().map(i128::from), "seed {seed}");
        }
    }
}

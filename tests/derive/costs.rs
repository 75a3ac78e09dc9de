//! Soft rules, objectives and defined fields under random changes, held against brute force.

use crate::seeds::seeds;
use dcsp::builtin::{count, maximum, n_values, sum};
use dcsp::{Budget, Error, Model, Outcome, Rng, Solver};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Model, Clone, Debug)]
#[constraint(in_time = end.at_most(4))]
#[constraint(power(all) by (team, bay) = sum([length]).at_most(3))]
#[constraint(variety(all) by team if length > 1 = n_values(all![start / 2]).at_most(1))]
#[constraint(wish for (hour, weight) in wishes: start == hour, soft = weight)]
#[constraint(early = start.less_than(length), soft = u32::from(id), per_unit)]
#[constraint(apart(a, b) by team: a.start != b.start, soft = 1 + u32::from(a.id))]
#[constraint(crowd(all) = count([bay], [0]).at_most(1), soft = 3, per_unit)]
#[constraint(cover(all) for need in needs = count(all![start], [need.0]).at_least(need.1), soft = 1, per_unit, level = 1)]
#[minimize(span(all) by team = maximum(all![end]), weight = 2)]
#[maximize(margin if id == 0 = bay * start)]
struct Task {
    #[key]
    id: u8,
    team: u8,
    length: u8,
    wishes: Vec<(u8, u32)>,
    needs: Arc<[(u8, u8)]>,
    #[var(0..4, move_cost = 2, shift_cost = length.into())]
    start: u8,
    #[var(0..2)]
    bay: u8,
    #[var(defined_as = start + length)]
    end: u8,
}

const NEEDS: [(u8, u8); 2] = [(3, 1), (1, 2)];

fn task(id: u8, rng: &mut Rng) -> Task {
    let mut below = |bound| rng.below(bound) as u8;
    let wishes = (0..below(3)).map(|_| (below(4), below(6).into())).collect();
    let (team, length) = (below(2), 1 + below(3));
    Task { id, team, length, wishes, needs: NEEDS.into(), start: 0, bay: 0, end: 0 }
}

/// The costs on levels 1 and 0, written without the derive, or `None` if a hard rule is broken.
fn score(tasks: &[Task], before: &BTreeMap<u8, (u8, u8)>) -> Option<(i128, i128)> {
    let mut cost = 3 * (tasks.iter().filter(|task| task.bay == 0).count() as i128 - 1).max(0);
    for team in tasks.iter().into_group_map_by(|task| task.team).values() {
        let load =
            |bay| team.iter().filter(|task| task.bay == bay).map(|task| task.length).sum::<u8>();
        let mut long = team.iter().filter(|task| task.length > 1).map(|task| task.start / 2);
        let span = team.iter().map(|task| task.start + task.length).max()?;
        if span > 4 || load(0) > 3 || load(1) > 3 || !long.all_equal() {
            return None;
        }
        let clashes = team.iter().tuple_combinations().filter(|(a, b)| a.start == b.start);
        cost += i128::from(2 * span + clashes.map(|(a, b)| 2 + a.id + b.id).sum::<u8>());
    }
    for &Task { id, length, ref wishes, start, bay, .. } in tasks {
        cost += wishes
            .iter()
            .filter(|wish| wish.0 != start)
            .map(|wish| i128::from(wish.1))
            .sum::<i128>();
        cost += i128::from(id * (start + 1).saturating_sub(length));
        cost -= i128::from(if id == 0 { bay * start } else { 0 });
        if let Some(&(old_start, old_bay)) = before.get(&id) {
            let moves = 2 * u8::from(start != old_start) + u8::from(bay != old_bay);
            cost += i128::from(moves + length * start.abs_diff(old_start));
        }
    }
    let at = |hour| tasks.iter().filter(|task| task.start == hour).count() as i128;
    let short = NEEDS.iter().map(|&(hour, needed)| (i128::from(needed) - at(hour)).max(0));
    Some((if tasks.is_empty() { 0 } else { short.sum() }, cost))
}

#[test]
fn the_score_is_the_least_there_is_after_every_change() -> Result<(), Error> {
    for seed in seeds(12) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::<Task>::new());
        let (mut tasks, mut before) = (BTreeMap::new(), BTreeMap::new());
        for _ in 0..12 {
            let (mut trial, mut edited) = (solver.trial(), tasks.clone());
            for _ in 0..=rng.below(2) {
                let id = rng.below(4) as u8;
                if rng.below(4) == 0 {
                    edited.remove(&id);
                } else {
                    edited.insert(id, task(id, &mut rng));
                }
            }
            trial.sync(edited.values().cloned())?;
            let places = |task: &Task| {
                let place = |(start, bay)| Task { start, bay, ..task.clone() };
                (0..4).cartesian_product(0..2).map(place).collect_vec()
            };
            let plans = edited.values().map(places).multi_cartesian_product();
            let least = plans.filter_map(|plan| score(&plan, &before)).min();
            let Outcome::Solved(plan) = trial.solve_within(Budget::new().until_minimal()) else {
                assert_eq!(least, None, "seed {seed}");
                continue;
            };
            let (planned, claimed) = (plan.all::<Task>().collect_vec(), plan.score());
            assert!(planned.iter().all(|task| task.end == task.start + task.length));
            assert_eq!(score(&planned, &before), Some((claimed.at_level(1), claimed.at_level(0))));
            assert!(plan.is_minimal() && score(&planned, &before) == least, "seed {seed}");
            if rng.below(4) > 0 {
                trial.keep();
                before = planned.iter().map(|task| (task.id, (task.start, task.bay))).collect();
                tasks = edited;
            }
        }
    }
    Ok(())
}

#[derive(Model, Clone, Debug)]
#[constraint(total(all) = sum([hours]).at_most(1), soft = weight)]
#[constraint(spread(all) for (least, _) in bounds = maximum(all![hours - 1, hours + 1]).is_in(least..=most))]
struct Member {
    #[key]
    id: u8,
    weight: u32,
    bounds: Vec<(i64, char)>,
    most: i64,
    #[var(0..4)]
    hours: u8,
}

#[test]
fn the_members_of_a_group_agree_on_its_terms() -> Result<(), Error> {
    let member = |id| Member { id, weight: 1, bounds: vec![(2, 'a')], most: 2, hours: 0 };
    let mut solver = Solver::<Member>::new();
    solver.insert(member(0))?;
    for (odd, fault) in [
        (Member { weight: 2, ..member(1) }, "0 and 1 disagree on total"),
        (Member { most: 3, ..member(2) }, "0 and 2 disagree on spread[0]"),
        (Member { bounds: vec![(1, 'a')], ..member(3) }, "0 and 3 disagree on spread[0]"),
    ] {
        assert_eq!(solver.insert(odd).err(), Some(Error::PartMismatch));
        assert_eq!(solver.last_mismatch().unwrap().to_string(), fault);
    }
    let second = solver.insert(member(1))?;
    assert_eq!(solver.solutions().count(), 3);
    solver.remove_entity(second)?;
    assert_eq!(solver.solutions().count(), 1);
    solver.sync([0, 1].map(|id| Member { weight: 7, most: 3, ..member(id) }))?;
    assert_eq!(solver.solutions().count(), 8);
    solver.sync(None::<Member>)?;
    assert_eq!(solver.constraint_count(), 0);
    Ok(())
}

#[derive(Model)]
#[constraint(gap for size in gaps: left + size != right)]
struct Pair {
    gaps: Vec<u8>,
    #[var(0..3)]
    left: u8,
    #[var(0..3)]
    right: u8,
}

#[test]
fn conditions_on_different_items_share_no_table() -> Result<(), Error> {
    let mut solver = Solver::<Pair>::new();
    solver.insert(Pair { gaps: vec![0], left: 0, right: 0 })?;
    solver.insert(Pair { gaps: vec![2], left: 0, right: 0 })?;
    assert_eq!(solver.solutions().count(), 6 * 8);
    Ok(())
}

#[derive(Model)]
#[model(holds(Pair))]
#[constraint(rising(all: Pair) = sum(all![all.right - all.left]).at_least(all.gaps.len() + 3))]
struct Pairs;

#[test]
fn a_root_model_lists_the_members_of_another_kind() -> Result<(), Error> {
    let mut solver = Solver::<Pairs>::new();
    solver.insert(Pair { gaps: vec![], left: 0, right: 0 })?;
    assert!(!solver.solve().is_solved());
    solver.insert(Pair { gaps: vec![], left: 0, right: 0 })?;
    assert_eq!(solver.solutions().count(), 5);
    Ok(())
}

/// A field of another value, or a method, may have the name of a variable or of a subject.
#[derive(Model)]
#[constraint(apart(day: Meal, meal: Meal) by meal.day == day.next = day.max.differs_from(meal.max))]
struct Meal {
    day: u8,
    next: u8,
    #[var(0..2)]
    soup: u8,
    #[var(0..2)]
    pie: u8,
    #[var(defined_as = soup + pie + next.max(1))]
    max: u8,
}

#[test]
fn a_name_after_a_dot_is_not_the_field_or_the_subject() {
    let mut solver = Solver::<Meal>::new();
    let [first, second] = [(0, 1), (1, 0)]
        .map(|(day, next)| solver.insert(Meal { day, next, soup: 0, pie: 0, max: 0 }).unwrap());
    let plan = solver.solve().into_plan().unwrap();
    assert_ne!(plan.value(first.max), plan.value(second.max));
}

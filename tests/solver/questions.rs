//! Every answer to a planner's question agrees with brute force, and changes nothing.

use crate::seeds::seeds;
use crate::world::{Handle, Values, Variable, World};
use dcsp::constraint::UNPLACED;
use dcsp::question::{Alternative, Edits, WhyMoved, WhyNot};
use dcsp::{Budget, Cause, Conflict, Culprit, Rng, Score, Solver, Value, VarId};
use itertools::Itertools;

/// Asks about changing problems, with and without wishes, before and after they are solved.
fn ask(cases: u64, question: impl Fn(&World, &mut Solver, VarId, &mut Rng)) {
    for seed in seeds(cases) {
        println!("seed {seed}");
        let (mut rng, mut solver) = (Rng::new(seed), Solver::new());
        solver.set_budget(Budget::new().until_minimal());
        let mut world = World::start_with(seed % 2 == 1, &mut rng, &mut solver);
        for _ in 0..6 {
            (0..rng.below(4)).for_each(|_| world.change(&mut rng, &mut solver));
            if !rng.one_in(4) {
                world.solve_and_judge(&mut solver);
            }
            let shown = |solver: &Solver| {
                (
                    solver.plan().map(|plan| (plan.snapshot(), plan.score())),
                    solver.constraint_count(),
                )
            };
            let (before, var) = (shown(&solver), world.any_var(&mut rng));
            question(&world, &mut solver, var, &mut rng);
            assert_eq!((world.read(&solver), shown(&solver)), (world.last(), before));
        }
    }
}

/// The values of an alternative, which must be one of `solutions` and have the score that it claims.
fn judge(world: &World, plan: &Alternative, solutions: &[Values]) -> Values {
    let mut values = world.last();
    for edit in &plan.changes {
        assert_eq!(values.insert(edit.var, Some(edit.to)), Some(edit.from));
    }
    let values = values.into_iter().map(|(var, value)| (var, value.unwrap())).collect();
    assert!(solutions.contains(&values), "{values:?} is no solution of {world:#?}");
    assert_eq!(plan.score, world.score(&values));
    values
}

fn judge_best(world: &World, plan: &Alternative, solutions: &[Values]) -> Values {
    assert!(plan.proved);
    assert_eq!(Some(&plan.score), world.best(solutions).as_ref(), "{world:#?}");
    judge(world, plan, solutions)
}

fn with_value(world: &World, causes: &[Cause], var: VarId, value: Value) -> Vec<Values> {
    world.solutions(causes).into_iter().filter(|values| values[&var] == value).collect()
}

fn causes(culprits: &[Culprit]) -> Vec<Cause> {
    culprits.iter().map(Culprit::cause).collect()
}

fn judge_forbidden(world: &World, conflict: &Conflict, var: VarId, value: Value) {
    let causes = causes(conflict.culprits());
    assert_eq!(with_value(world, &causes, var, value), []);
    assert_eq!(causes == [Cause::Domain(var)], !world.vars[&var].domain.contains(&value));
    for spared in
        causes.iter().filter(|cause| conflict.is_minimal() && world.causes().contains(cause))
    {
        let others = causes.iter().copied().filter(|cause| cause != spared).collect_vec();
        assert_ne!(with_value(world, &others, var, value), []);
    }
}

#[test]
fn suggestions_are_the_cheapest_values() {
    ask(40, |world, solver, var, rng| {
        let count = rng.below(6);
        let (options, proved): (Vec<_>, _) = match world.vars[&var].handle {
            Handle::Plain(var) => {
                let answer = solver.suggest(var, count).unwrap();
                (answer.options.into_iter().map(|o| (o.value, o.plan)).collect(), answer.proved)
            }
            Handle::Optional(var) => {
                let answer = solver.suggest(var, count).unwrap();
                (
                    answer
                        .options
                        .into_iter()
                        .map(|o| (o.value.unwrap_or(UNPLACED), o.plan))
                        .collect(),
                    answer.proved,
                )
            }
        };
        let by_value =
            world.solutions(&world.causes()).into_iter().into_group_map_by(|values| values[&var]);
        let cheapest = by_value.values().filter_map(|solutions| world.best(solutions)).sorted();
        assert!(proved && options.iter().map(|(value, _)| value).all_unique());
        itertools::assert_equal(
            options.iter().map(|(_, plan)| plan.score.clone()),
            cheapest.take(count),
        );
        for (value, plan) in &options {
            judge_best(world, plan, &by_value[value]);
        }
    });
}

#[test]
fn a_value_has_its_cheapest_plan_or_a_conflict() {
    ask(60, |world, solver, var, rng| {
        let value = rng.below(5) as i64 - 1;
        let answer = match world.vars[&var].handle {
            Handle::Plain(var) => solver.why_not(var, value),
            Handle::Optional(var) => solver.why_not(var, Some(value)),
        };
        match answer.unwrap() {
            WhyNot::Possible(plan) => {
                drop(judge_best(world, &plan, &with_value(world, &world.causes(), var, value)))
            }
            WhyNot::Forbidden(conflict) => judge_forbidden(world, &conflict, var, value),
        }
    });
}

#[test]
fn a_move_is_forced_or_was_no_dearer_than_staying() {
    let mut seen = [0, 0];
    for seed in seeds(60) {
        println!("seed {seed}");
        let (mut rng, mut solver) = (Rng::new(seed), Solver::new());
        solver.set_budget(Budget::new().until_minimal());
        let mut world = World::start_with(seed % 2 == 1, &mut rng, &mut solver);
        for _ in 0..10 {
            (0..3).for_each(|_| world.change(&mut rng, &mut solver));
            let mut before = world.clone();
            world.solve_and_judge(&mut solver);
            let Some(plan) = solver.plan() else { continue };
            let (moves, score) = (plan.moves().collect_vec(), plan.score());
            before.vars.iter_mut().for_each(|(id, var)| var.last = world.vars[id].last);
            for (&var, &Variable { reference, .. }) in &before.vars {
                let answer = solver.why_moved(var).unwrap();
                assert_eq!(
                    answer == WhyMoved::NotMoved,
                    moves.iter().all(|moved| moved.var != var)
                );
                match (answer, reference) {
                    (WhyMoved::Forced(conflict), Some(from)) => {
                        judge_forbidden(&world, &conflict, var, from);
                        seen[0] += 1;
                    }
                    (WhyMoved::Chosen { instead, .. }, Some(from)) => {
                        judge_best(
                            &before,
                            &instead,
                            &with_value(&world, &world.causes(), var, from),
                        );
                        assert!(instead.score >= score);
                        seen[1] += 1;
                    }
                    (answer, _) => assert_eq!(answer, WhyMoved::NotMoved),
                }
            }
        }
    }
    assert!(!seen.contains(&0));
}

#[test]
fn relaxations_are_the_cheapest_minimal_sets() {
    ask(30, |world, solver, _, rng| {
        let (mut world, mut trial) = (world.clone(), solver.trial());
        (0..3).for_each(|_| world.add_hard_rule(rng, &mut trial));
        let prices: Vec<_> = world
            .causes()
            .into_iter()
            .take(6)
            .map(|cause| (cause, 1 + rng.below(4) as u32))
            .collect();
        let price = |cause| prices.iter().find(|&&(own, _)| own == cause).map(|&(_, price)| price);
        let without = |dropped: &[Cause]| {
            world.solutions(
                &world.causes().into_iter().filter(|cause| !dropped.contains(cause)).collect_vec(),
            )
        };
        let mut minimal: Vec<Vec<Cause>> = Vec::new();
        for set in prices.iter().map(|&(cause, _)| cause).powerset() {
            let has_smaller =
                minimal.iter().any(|known| known.iter().all(|cause| set.contains(cause)));
            minimal.extend((!has_smaller && !without(&set).is_empty()).then_some(set));
        }
        let total =
            |set: &Vec<Cause>| set.iter().filter_map(|&cause| price(cause)).sum::<u32>().into();

        let answer = trial.relaxations(4, |culprit| price(culprit.cause())).unwrap();
        assert!(answer.proved);
        let cheapest = minimal.iter().map(total).sorted().take(4).collect::<Vec<u64>>();
        assert_eq!(answer.options.iter().map(|option| option.price).collect_vec(), cheapest);
        for option in &answer.options {
            let dropped = causes(&option.dropped);
            let is_same = |set: &Vec<_>| {
                set.len() == dropped.len() && set.iter().all(|cause| dropped.contains(cause))
            };
            minimal.remove(minimal.iter().position(is_same).expect("a new minimal set"));
            judge_best(&world, &option.plan, &without(&dropped));
        }
    });
}

#[test]
fn alternatives_keep_their_distance_and_their_margin() {
    ask(30, |world, solver, _, rng| {
        let (margin, distance) = (Score::of(0, rng.below(8) as i128), 1 + rng.below(3));
        let answer = solver.alternatives(3, margin.clone(), distance).unwrap();
        let mut left = world.solutions(&world.causes());
        let ceiling = world.best(&left).unwrap_or_default() + margin;
        left.retain(|values| world.score(values) <= ceiling);
        for plan in &answer.plans {
            let found = judge_best(world, plan, &left);
            let decisions =
                || world.vars.iter().filter(|(_, var)| !var.is_defined).map(|(id, _)| id);
            left.retain(|values| {
                decisions().filter(|&id| values[id] != found[id]).count() >= distance
            });
        }
        assert!(answer.proved && (answer.plans.len() == 3 || left.is_empty()));
    });
}

#[test]
fn a_review_lists_what_an_edit_breaks_and_costs() {
    ask(100, |world, solver, _, rng| {
        let (mut edits, mut values) = (Edits::new(), Values::new());
        for (&id, var) in &world.vars {
            let Some(&other) = var.domain.get(rng.below(var.domain.len().max(1))) else { return };
            let kept = var.last.filter(|last| var.domain.contains(last) && !rng.one_in(3));
            values.insert(id, kept.unwrap_or(other));
            edits = match var.handle {
                _ if kept.is_some() => edits,
                Handle::Plain(var) => edits.set(var, other),
                Handle::Optional(var) => {
                    edits.set(var, Some(other).filter(|&other| other != UNPLACED))
                }
            };
        }
        let review = solver.check(&edits).unwrap();
        let broken = world.causes().into_iter().filter(|&cause| !world.allows(cause, &values));
        assert_eq!(causes(&review.broken).into_iter().counts(), broken.counts());
        assert_eq!(review.score, world.score(&values));

        let (mut trial, before) = (solver.trial(), review.penalties);
        let snapshot = trial.plan().map(|plan| plan.snapshot());
        trial.apply(&edits).unwrap();
        assert_eq!(
            world.read(&trial),
            values.iter().map(|(&id, &value)| (id, Some(value))).collect()
        );
        world.vars.keys().for_each(|&var| trial.pin(var).unwrap());
        if let (Some(snapshot), Ok(plan)) = (snapshot, trial.solve().into_plan()) {
            let difference = plan.difference(&snapshot);
            assert_eq!(difference.penalties.total(), before.total());
            let changed = values.iter().filter(|&(id, &value)| world.vars[id].last != Some(value));
            itertools::assert_equal(
                difference.changes.iter().map(|edit| (&edit.var, &edit.to)),
                changed,
            );
        }
    });
}

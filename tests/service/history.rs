//! The clock, and history that broke a rule.

use crate::Outcome;
use crate::seeds::seeds;
use crate::ward::Shift::{Day, Night, Off};
use crate::ward::{Batch, plant, rows, starts, ward};
use dcsp::algorithm::{AnyAlgorithm, LocalChanges};
use dcsp::builtin::{Automaton, Changeovers, all_different, cumulative, regular, satisfies, sum};
use dcsp::filter::ForwardChecking;
use dcsp::question::{Edits, WhyNot};
use dcsp::time::{HOUR, MINUTE, Time};
use dcsp::{Budget, Builtin, Cause, NoPlan, Rng, Solver, Var};
use itertools::Itertools;
use std::time::SystemTime;

type Violation = Box<dyn Fn(&[i64]) -> i64>;

fn random_rule(rng: &mut Rng, vars: &[Var<i64>]) -> (Builtin, Violation) {
    let mut scope = (0..vars.len()).collect_vec();
    rng.shuffle(&mut scope);
    scope.truncate(2 + rng.below(2));
    let (own, limit) = (scope.iter().map(|&at| vars[at]).collect_vec(), rng.below(6) as i64);
    let (rule, violation): (_, fn(Vec<i64>, i64) -> i64) = match rng.below(5) {
        0 => (sum(&own).at_most(limit), |all, limit| (all.iter().sum::<i64>() - limit).max(0)),
        1 => (sum(&own).at_least(limit), |all, limit| (limit - all.iter().sum::<i64>()).max(0)),
        2 => (all_different(&own), |all, _| (all.len() - all.iter().unique().count()) as i64),
        3 => (own[0].less_than(own[1]), |all, _| (all[0] + 1 - all[1]).max(0)),
        _ => (satisfies((own[0], own[1]), |(a, b)| (a * b) % 3 != 0), |all, _| {
            (all[0] * all[1] % 3 == 0).into()
        }),
    };
    (rule, Box::new(move |values| violation(scope.iter().map(|&at| values[at]).collect(), limit)))
}

#[test]
fn no_plan_breaks_a_rule_by_more_than_history_has() -> Outcome {
    let (mut breached, mut refuted) = (0, 0);
    for seed in seeds(600) {
        let rng = &mut Rng::new(seed);
        let algorithm = rng.one_in(4).then(|| LocalChanges::new(ForwardChecking).into());
        let mut solver = Solver::<(), AnyAlgorithm>::with_algorithm(algorithm.unwrap_or_default());
        let vars: Vec<_> = (0..5).map(|_| solver.add_var(0..4_i64)).try_collect()?;
        vars.iter().zip(0..).try_for_each(|(&var, day)| solver.set_time::<i64>(var, day))?;
        let mut rules = Vec::new();
        for _ in 0..1 + rng.below(4) {
            let (rule, violation) = random_rule(rng, &vars);
            rules.push((solver.add("a rule", rule)?, violation));
        }
        let mut past = Vec::new();
        for now in 1..=5 {
            solver.advance_to(now)?;
            past.push(0);
            // What happened may lie outside the domain, and may be corrected later.
            for day in [past.len() - 1, rng.below(past.len())] {
                past[day] = rng.below(5) as i64;
                solver.record_values(&Edits::new().set(vars[day], past[day]))?;
            }
            let futures = (past.len()..5).map(|_| 0..4).multi_cartesian_product();
            let all = futures.map(|future| [&past[..], &future].concat()).collect_vec();
            let least = rules
                .iter()
                .map(|(_, it)| all.iter().map(|values| it(values)).min().unwrap())
                .collect_vec();
            let reaches_back = |id| {
                vars[..past.len()]
                    .iter()
                    .any(|&var| solver.constraints_on(var).unwrap().contains(&id))
            };
            let least = least
                .iter()
                .zip(&rules)
                .map(|(&it, rule)| if reaches_back(rule.0) { it } else { 0 })
                .collect_vec();
            let is_valid = |values: &Vec<i64>| {
                rules.iter().zip(&least).all(|((_, it), &least)| it(values) <= least)
            };
            match solver.solve().into_plan() {
                Ok(plan) => {
                    let values = vars.iter().map(|&var| plan.value(var)).try_collect()?;
                    assert!(all.contains(&values) && is_valid(&values), "seed {seed}: {values:?}");
                    let found = plan
                        .breaches()
                        .iter()
                        .map(|it| (it.rule.cause(), it.degree as i64))
                        .collect_vec();
                    let expected = rules
                        .iter()
                        .map(|it| Cause::Constraint(it.0))
                        .zip(least)
                        .filter(|it| it.1 > 0);
                    assert_eq!(found, expected.collect_vec(), "seed {seed}");
                    breached += found.len();
                }
                Err(why) => {
                    assert!(!all.iter().any(is_valid), "seed {seed} at {now}: {why}");
                    refuted += 1;
                }
            }
        }
    }
    assert!(breached > 500 && refuted > 50, "{breached}, {refuted}");
    Ok(())
}

#[test]
fn one_night_too_many_is_reported_and_gets_no_further_one() -> Outcome {
    let mut solver = ward();
    solver.solve();
    solver.advance_to(3_u32)?;
    let ann = solver.find("Ann").unwrap();
    let ann = solver.record::<crate::ward::Nurse>(ann, |ann| ann.days[..3].fill(Night))?;
    let plan = solver.solve().into_plan()?;
    assert_eq!(plan.breaches().iter().join(", "), "few_nights (Ann)");
    assert_eq!(plan.get(&ann)?.days[..4], [Night, Night, Night, Off]);

    let WhyNot::Forbidden(conflict) = solver.why_not(ann.days[3], Night)? else { panic!() };
    assert!(conflict.to_string().contains("few_nights (Ann)"), "{conflict}");
    let WhyNot::Forbidden(conflict) = solver.why_not(ann.days[0], Day)? else { panic!() };
    assert_eq!(conflict.to_string(), "Ann.days[0] is history");

    // It was a slip of the pen, and the rule binds as before.
    solver.record(&ann, |ann| ann.days[0] = Day)?;
    let others = rows(&solver).values().any(|days| days[0] == Night);
    let breaches = solver.solve().into_plan()?.breaches();
    assert_eq!(breaches.iter().join(", "), if others { "" } else { "one_at_night[0]" });
    Ok(())
}

#[test]
fn a_task_that_ran_late_or_was_cut_off_moves_the_rest() -> Outcome {
    let mut solver = plant();
    let [first, second] = [0, 1].map(|id| solver.find::<Batch>(&id).unwrap());
    solver.advance_to(10_u32)?;
    solver.record(first, |batch| batch.minutes = 30)?;
    assert_eq!(starts(&mut solver), [0, 35, 60]);

    // The second began too soon, which is a fact, and the third still waits for both.
    solver.advance_to(40_u32)?;
    solver.record(second, |batch| (batch.start, batch.minutes) = (20, 50))?;
    assert_eq!(starts(&mut solver), [0, 20, 75]);
    let breaches = solver.plan().unwrap().breaches();
    assert_eq!((breaches[0].to_string(), breaches[0].degree), ("one_at_a_time".into(), 15));

    // It is cut off, and 10 minutes of it are left to do.
    solver.record(second, |batch| (batch.start, batch.minutes) = (40, 10))?;
    assert!(!solver.is_history(second.start));
    assert_eq!(starts(&mut solver), [0, 40, 55]);
    assert_eq!(solver.plan().unwrap().breaches(), []);

    // The first ran on a machine that it was never meant for.
    solver.record(first, |batch| batch.machine = 7)?;
    solver.edit(first, |batch| batch.minutes = 31)?;
    assert_eq!(solver.solve().into_plan()?.value(first.machine)?, 7);
    Ok(())
}

#[test]
fn a_machine_keeps_its_last_product_when_history_leaves() -> Outcome {
    let mut solver = plant();
    solver.advance_to(46_u32)?;
    let carry =
        |setups: &mut Changeovers, it: &Batch| setups.carry_over(it.machine, it.end, it.product);
    assert_eq!(solver.retire(|it: &Batch| it.end <= 46, carry)?, 2);
    assert_eq!(starts(&mut solver), [50]);
    assert_eq!(
        solver.facts::<Changeovers>()?.shift(0).start.map(|it| (it.time, it.kind)),
        Some((45, 1))
    );
    Ok(())
}

#[test]
fn nothing_is_planned_in_the_past() -> Outcome {
    let mut solver = plant();
    solver.advance_to(100_u32)?;
    let new =
        solver.insert(Batch { id: 3, product: 2, minutes: 5, machine: 0, start: 0, end: 0 })?;
    assert_eq!(starts(&mut solver), [0, 25, 50, 100]);
    solver.add("by noon", new.start.at_most(99))?;
    let Err(NoPlan::Infeasible(conflict)) = solver.solve().into_plan() else { panic!() };
    assert_eq!(
        conflict.culprits().iter().map(ToString::to_string).sorted().join(", "),
        "3.start cannot be planned in the past, by noon"
    );
    assert_eq!(solver.relaxations(3, |_| Some(1))?.options.len(), 1);
    Ok(())
}

#[test]
fn a_trial_takes_the_time_back() -> Outcome {
    let mut solver = plant();
    solver.advance_to(1_u32)?;
    let (second, count) = (solver.find::<Batch>(&1).unwrap(), solver.constraint_count());
    let mut trial = solver.trial();
    trial.advance_to(60_u32)?;
    trial.record(second, |batch| batch.start = 3)?;
    assert_eq!(trial.solve().into_plan()?.breaches().len(), 1);
    trial.roll_back();
    assert_eq!((solver.now(), solver.constraint_count()), (Some(1_u32), count));
    assert_eq!(solver.possible_values(second.start)?[0], 25);
    Ok(())
}

#[test]
fn a_near_move_costs_more() -> Outcome {
    let mut solver: Solver = Solver::new();
    let [soon, later] = [solver.add_var(0..2_u8)?, solver.add_var(0..2_u8)?];
    for (var, day, cost) in [(soon, 1, 1), (later, 9, 3)] {
        solver.set_time::<u32>(var, day)?;
        solver.start_from(var, 0)?;
        solver.set_move_cost(var, cost)?;
    }
    solver.set_notice(3_u32, 10)?;
    solver.advance_to(0_u32)?;
    solver.add("apart", soon.differs_from(later))?;
    assert_eq!(solver.trial().solve().into_plan()?.cost(), 3);
    solver.set_move_cost(later, 20)?;
    assert_eq!(solver.trial().solve().into_plan()?.cost(), 11);
    solver.set_notice(0_u32, 10)?;
    assert_eq!(solver.solve().into_plan()?.cost(), 1);
    Ok(())
}

#[test]
fn an_automaton_and_a_resource_still_bind_after_a_breach() -> Outcome {
    let mut solver: Solver = Solver::new();
    let nights: Vec<_> = (0..6).map(|_| solver.add_var::<bool>(..)).try_collect()?;
    nights.iter().zip(0..).try_for_each(|(&var, day)| solver.set_time::<u32>(var, day))?;
    let arcs = (0..3).map(|run| (run, false, 0)).chain([(0, true, 1), (1, true, 2)]);
    solver.add("two running", regular(&nights, &Automaton::new(0, arcs, 0..3)))?;
    let jobs: Vec<_> = (0..3).map(|_| solver.add_var(0..50_u32)).try_collect()?;
    jobs.iter().try_for_each(|&job| solver.set_time(job, job))?;
    solver.add("one oven", cumulative(jobs.iter().map(|&job| (job, 10, 1))).at_most(1))?;
    solver.advance_to(3_u32)?;
    let edits = nights[..3].iter().fold(Edits::new(), |edits, &night| edits.set(night, true));
    solver.record_values(&edits.set(jobs[0], 0).set(jobs[1], 2))?;
    assert_eq!(
        solver.solve().into_plan()?.breaches().iter().map(|it| it.degree).collect_vec(),
        [1, 8]
    );
    assert_eq!(solver.possible_values(nights[3])?, [false]);
    assert_eq!(solver.possible_values(nights[4])?, [false, true]);
    assert_eq!(solver.possible_values(jobs[2])?[0], 12);
    Ok(())
}

#[test]
fn without_the_time_to_look_a_breach_is_no_conflict() -> Outcome {
    for work in (0..2000).step_by(20) {
        let mut solver = plant();
        solver.advance_to(30_u32)?;
        solver.record(solver.find::<Batch>(&1).unwrap(), |batch| batch.start = 3)?;
        let outcome = solver.solve_within(Budget::new().work(work));
        assert!(!matches!(outcome, dcsp::Outcome::Infeasible(_)), "{work}");
    }
    Ok(())
}

#[test]
fn a_time_that_does_not_fit_is_refused() -> Outcome {
    let mut solver: Solver = Solver::new();
    solver.advance_to(Time::<SystemTime, MINUTE>::of_steps(120))?;
    let errors = [
        solver.advance_to(Time::<SystemTime, MINUTE>::of_steps(119)),
        solver.advance_to(Time::<SystemTime, HOUR>::of_steps(300)),
        solver.advance_to(300),
    ];
    let messages = errors.map(|it| it.unwrap_err().to_string());
    assert_eq!(messages[0], "`time` would go back, from step 120 to step 119");
    assert!(messages[1].contains("steps of 3600 s") && messages[2].contains("plain numbers"));
    assert_eq!(solver.now(), Some(Time::<SystemTime, MINUTE>::of_steps(120)));
    Ok(())
}

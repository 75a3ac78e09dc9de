//! Questions about entities, and the limits that questions and anytime solving keep to.

use dcsp::builtin::all_different;
use dcsp::question::{Edits, WhyMoved};
use dcsp::{Budget, Entity, Error, Interrupt, Model, Penalty, Score, Solver};
use itertools::Itertools;
use serde_json::json;
use std::ops::ControlFlow;
use std::time::Duration;

#[derive(Model, Clone, Debug, PartialEq)]
#[constraint(one_at_a_time(all) = all_different([(hour, room)]))]
#[constraint(on_time = hour.at_most(wanted), soft = 3, per_unit)]
struct Visit {
    #[key]
    patient: &'static str,
    wanted: u8,
    #[var(9..12)]
    hour: u8,
    #[var(0..1)]
    room: u8,
}

fn visit(patient: &'static str, wanted: u8, hour: u8) -> Visit {
    Visit { patient, wanted, hour, room: 0 }
}

/// Ann at 9 as she wants, and Bob at 10, an hour later than he wants.
fn clinic() -> (Solver<Visit>, [Entity<Visit>; 2]) {
    let mut solver = Solver::new();
    let visits =
        [visit("Ann", 9, 9), visit("Bob", 9, 10)].map(|visit| solver.restore(visit).unwrap());
    assert!(solver.solve().is_solved());
    (solver, visits)
}

#[test]
fn penalties_are_listed_by_rule_and_by_entity() {
    let (mut solver, [ann, bob]) = clinic();
    let plan = solver.plan().unwrap();
    let (penalties, snapshot) = (plan.penalties(), plan.snapshot());
    assert_eq!(penalties.by_rule(), [("on_time", Score::of(0, 3))]);
    assert_eq!(penalties.by_entity(), [(Entity::id(&bob), Score::of(0, 3))]);

    solver.edit(bob, |bob| bob.wanted = 8).unwrap();
    solver.pin_entity(ann).unwrap();
    let difference = solver.solve().into_plan().unwrap().difference(&snapshot);
    let rises =
        difference.penalties.iter().map(|charge| (&*charge.name, charge.amount)).collect_vec();
    assert_eq!((rises, difference.changes.len()), (vec![("on_time (Bob)", 3)], 0));
}

#[test]
fn a_caller_is_offered_the_cheapest_places_and_can_book_one() {
    let (mut solver, [_, bob]) = clinic();
    let offers = solver.suggest_for_new(visit("Cy", 11, 9), 5).unwrap();
    let shown = offers.options.iter().map(|option| (option.value.hour, option.plan.score.total()));
    assert_eq!(shown.collect_vec(), [(11, 3), (10, 7), (9, 10)]);
    assert!(offers.proved && solver.find::<Visit>("Cy").is_none() && solver.plan().is_some());

    let offer = &offers.options[1];
    assert_eq!(offer.plan.changes.iter().map(|edit| &edit.name).collect_vec(), ["Bob.hour"]);
    solver.restore(offer.value.clone()).unwrap();
    solver.apply(&offer.plan.edits()).unwrap();
    assert!(solver.check(&Edits::new()).unwrap().is_valid());
    assert_eq!(solver.last_known(bob).unwrap().hour, 11);
    assert_eq!(solver.suggest_for_new(visit("Cy", 9, 9), 1), Err(Error::DuplicateKey));
}

#[test]
fn a_move_names_what_is_in_the_way() {
    let (mut solver, [ann, bob]) = clinic();
    solver.add("Ann is delayed", ann.hour.at_least(10)).unwrap();
    solver.solve();
    let WhyMoved::Forced(conflict) = solver.why_moved(ann.hour).unwrap() else { panic!() };
    assert_eq!(conflict.to_string(), "Ann is delayed");
    let WhyMoved::Chosen { in_the_way, instead } = solver.why_moved(bob.hour).unwrap() else {
        panic!()
    };
    assert_eq!((in_the_way[0].name(), instead.score.total()), ("one_at_a_time", 10));
    assert_eq!(solver.suggest_places(bob, 1).unwrap().options[0].value, visit("Bob", 9, 9));
}

#[test]
fn answers_serialize() {
    let (mut solver, [ann, bob]) = clinic();
    let edit = json!({"var": 2, "name": "Bob.hour", "entity": 1, "from": 10, "to": 11});
    let plan = json!({"score": {"0": 7}, "cost": 1, "changes": [edit], "proved": true});
    assert_eq!(json!(solver.why_not(bob.hour, 11).unwrap()), json!({"Possible": plan}));
    let review = json!(solver.check(&Edits::new().set(ann.hour, 12)).unwrap());
    assert_eq!(review["broken"][0]["name"], "Ann.hour cannot take that value");
}

/// Wishes that all differ in too few values: a plan comes at once, and its proof takes ages.
fn overbooked() -> (Solver, Vec<dcsp::Var<i64>>) {
    let (mut solver, mut rng) = (Solver::new(), dcsp::Rng::new(1));
    let vars = (0..40).map(|_| solver.add_var(0..5).unwrap()).collect_vec();
    for (x, y) in vars.iter().tuple_combinations() {
        solver
            .add_soft("apart", x.differs_from(*y), Penalty::once(1 + rng.below(9) as u32))
            .unwrap();
    }
    (solver, vars)
}

#[test]
fn a_callback_or_patience_ends_a_search_with_its_best_plan() {
    let (endless, mut scores) = (Budget::new().until_minimal(), Vec::new());
    let (mut solver, _) = overbooked();
    let outcome = solver.solve_with(endless, |best| {
        scores.push(best.score());
        ControlFlow::Break(())
    });
    assert!(scores.len() == 1 && outcome.into_plan().unwrap().score() <= scores[0]);
    let plan = solver.solve_within(endless.patience(Duration::from_millis(1))).into_plan().unwrap();
    assert!(!plan.is_minimal() && plan.score() <= scores[0]);
}

#[test]
fn a_question_shares_out_its_budget_and_can_be_cancelled() {
    let (mut solver, vars) = overbooked();
    solver.set_budget(Budget::new().until_minimal().work(3_000_000));
    solver.solve();
    let answer = solver.suggest(vars[0], 3).unwrap();
    assert!(answer.options.len() == 3 && !answer.proved);

    solver.cancel_handle().cancel();
    let answer = solver.suggest(vars[0], 3).unwrap();
    assert!(answer.options.is_empty() && !answer.proved);
    solver.set_budget(Budget::new().work(0));
    assert_eq!(solver.why_not(vars[0], 1), Err(Error::Interrupted(Interrupt::Work)));
}

#[test]
fn many_conflicts_are_given_up_together() {
    let mut solver: Solver = Solver::new();
    for _ in 0..12 {
        crate::clique(&mut solver, 4, 3);
    }
    let answer = solver.relaxations(3, |_| Some(2)).unwrap();
    assert!(answer.proved && answer.options.iter().map(|option| option.price).eq([24; 3]));

    solver.set_budget(Budget::new().conflict_effort(0));
    let answer = solver.relaxations(3, |_| Some(2)).unwrap();
    assert!(!answer.proved && answer.options[0].price >= 24);
}

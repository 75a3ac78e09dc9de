//! Soft rules, objectives, levels, shift costs and defined variables.

use crate::brute_force::{Setup, answers};
use dcsp::algorithm::{LeastChange, LocalChanges};
use dcsp::expression::{Op, Term};
use dcsp::filter::ForwardChecking;
use dcsp::question::Edits;
use dcsp::{Budget, Error, Interrupt, Outcome, Penalty, Rng, Score, Solver, Var, builtin};
use itertools::Itertools;

fn least_change(budget: Budget) -> Setup<LeastChange> {
    Setup::new(LeastChange::default(), budget).with_wishes()
}

#[test]
fn every_score_is_proved_minimal() {
    let answers = answers(80, |_| least_change(Budget::new().until_minimal()));
    assert!(answers.iter().all(|&minimal| minimal == Some(true)));
}

#[test]
fn two_threads_prove_the_same() {
    let answers = answers(20, |_| least_change(Budget::new().until_minimal()).with_threads(2));
    assert!(answers.iter().all(|&minimal| minimal == Some(true)));
}

#[test]
fn scores_and_bounds_are_right_with_little_effort() {
    let budget =
        |seed| Budget::new().repair_effort(100u64 << (seed % 12)).conflict_effort(seed % 3 * 500);
    let answers = answers(50, |seed| least_change(budget(seed)));
    assert!(answers.iter().all(Option::is_some) && answers.contains(&Some(false)));
}

#[test]
fn scores_and_bounds_are_right_after_interrupts() {
    let budget = |seed: u64| Budget::new().until_minimal().work(50 << (seed % 12));
    assert!(answers(50, |seed| least_change(budget(seed))).contains(&None));
}

#[test]
fn the_papers_algorithms_count_what_they_do_not_lower() {
    let setup = |_| Setup::new(LocalChanges::new(ForwardChecking), Budget::new()).with_wishes();
    assert!(answers(30, setup).iter().all(Option::is_some));
}

#[test]
fn scores_are_compared_from_the_highest_level_down() {
    let scores =
        [Score::of(2, -1), Score::of(0, -9), Score::default(), Score::of(0, 99), Score::of(1, 1)];
    assert!(scores.is_sorted_by(|a, b| a < b));
    let both = Score::of(0, 17) + Score::of(1, 2);
    assert_eq!(both.to_string(), "2 at level 1, 17 at level 0");
    assert_eq!(serde_json::to_string(&both).unwrap(), r#"{"1":2,"0":17}"#);
    assert_eq!((both - Score::of(1, 2)).to_string(), "17");
}

#[test]
fn a_cost_is_exact_or_refused() {
    let mut solver: Solver = Solver::new();
    let huge = solver.add_var([i64::MAX]).unwrap();
    solver.add_soft("small", huge.at_most(0), Penalty::per_unit(u32::MAX)).unwrap();
    let exact = i128::from(i64::MAX) * i128::from(u32::MAX);
    assert_eq!(solver.solve().into_plan().unwrap().score().total(), exact);

    let factor = Term::Variable(huge.id());
    let square =
        solver.minimize("square", Term::apply(Op::Product, [factor.clone(), factor])).unwrap();
    assert!(matches!(solver.solve(), Outcome::Unknown(Interrupt::Overflow)));
    assert_eq!(solver.check(&Edits::new()), Err(Error::Interrupted(Interrupt::Overflow)));
    assert!(matches!(solver.make_hard(square), Err(Error::InvalidConstraint(_))));
    solver.remove(square).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().score().total(), exact);
}

#[test]
fn a_defined_variable_follows_and_is_no_move() {
    let mut solver: Solver = Solver::new();
    let [start, end, pay] = [(); 3].map(|()| solver.add_var(0..1000i64).unwrap());
    solver.define(pay, end * 2 + start).unwrap();
    solver.define(end, start + 30).unwrap();
    solver.start_from(start, 0).unwrap();
    solver.solve();
    solver.add("late", end.at_least(50)).unwrap();
    solver.add("cheap", builtin::sum([pay]).at_most(120)).unwrap();

    let plan = solver.solve().into_plan().unwrap();
    assert_eq!((plan.moves().len(), plan.changes().len(), plan.cost()), (1, 3, 1));
    assert!(plan.is_minimal() && plan.value(start) == Ok(20));

    let edits = Edits::new().set(start, 21);
    assert_eq!(
        solver.check(&edits).unwrap().broken.iter().map(|rule| rule.name()).collect::<Vec<_>>(),
        ["cheap"]
    );
    solver.apply(&edits).unwrap();
    assert_eq!(solver.last_value(pay), Ok(123));
}

#[test]
fn a_free_mover_elsewhere_does_not_slow_a_proof() {
    let nodes = |with_free_mover: bool| {
        let mut solver: Solver = Solver::new();
        let vars = crate::clique(&mut solver, 8, 8);
        let bystander = solver.add_var(0..8).unwrap();
        solver.set_move_cost(bystander, (!with_free_mover).into()).unwrap();
        vars.iter().zip(0..).for_each(|(&var, value)| solver.start_from(var, value).unwrap());
        solver.solve();
        solver.add("not there", vars[0].differs_from(0)).unwrap();
        assert!(solver.solve().into_plan().unwrap().is_minimal());
        solver.stats().nodes
    };
    assert_eq!(nodes(true), nodes(false));
}

/// Too many talks for the engines to take in at the effort of a suggestion.
fn conference(rng: &mut Rng) -> (Solver, Vec<Var<i64>>) {
    let mut solver: Solver = Solver::new();
    let talks = (0..300).map(|_| solver.add_var(0..60_i64).unwrap()).collect_vec();
    for (track, hour) in talks.chunks(10).cartesian_product(0..60_i64) {
        let (now, later) =
            (builtin::count(track, [hour]), builtin::count(track, [hour + 1, hour + 70]));
        solver
            .add_soft("no gap", now.at_most(later), Penalty::per_unit(1 + rng.below(50) as u32))
            .unwrap();
    }
    talks.iter().for_each(|&talk| solver.start_from(talk, rng.below(60) as i64).unwrap());
    assert!(solver.solve_within(Budget::new().repair_effort(0)).is_solved());
    (solver, talks)
}

#[test]
fn a_check_prices_an_edit_as_all_rules_together_do() {
    let mut rng = Rng::new(1);
    let (mut solver, talks) = conference(&mut rng);
    solver.set_budget(Budget::new().repair_effort(0));
    for _ in 0..40 {
        let edits = Edits::new().set(talks[rng.below(talks.len())], rng.below(60) as i64);
        let (before, review) =
            (solver.plan().unwrap().penalties().total(), solver.check(&edits).unwrap());
        solver.apply(&edits).unwrap();
        assert_eq!(solver.solve().into_plan().unwrap().score(), before + review.penalties.total());
    }
}

#[test]
fn hasty_suggestions_are_no_dearer_than_the_best_single_edits() {
    let (mut solver, talks) = conference(&mut Rng::new(2));
    for &talk in &talks[..3] {
        let edits = (0..60).map(|hour| solver.check(&Edits::new().set(talk, hour)).unwrap().score);
        let cheapest = edits.k_smallest(3).collect_vec();
        let options = solver.suggest(talk, 4).unwrap().options;
        assert!(options.iter().zip(&cheapest).all(|(option, edit)| option.plan.score <= *edit));
    }
}

/// What a rule on variables that are held at 20 and 9 is off by.
fn units(rule: impl FnOnce(Var<Option<i64>>, Var<i64>) -> dcsp::Builtin) -> i128 {
    let mut solver: Solver = Solver::new();
    let (x, y) = (solver.add_optional_var(0..30, 0).unwrap(), solver.add_var(0..30).unwrap());
    solver.pin_to(x, Some(20)).unwrap();
    solver.pin_to(y, 9).unwrap();
    solver.add_soft("rule", rule(x, y), Penalty::per_unit(1)).unwrap();
    solver.solve().into_plan().unwrap().score().at_level(0)
}

#[test]
fn a_rule_is_off_by_its_distance_however_it_is_spelt() {
    assert_eq!(units(|x, y| x.at_most(y)), 11);
    assert_eq!(units(|x, _| (x + 3).at_most(9)), 14);
    assert_eq!(units(|x, y| (x * y).greater_than(200)), 21);
    assert_eq!(units(|x, y| !(x * y).at_most(200)), 21);
    assert_eq!(units(|_, y| !(y * y).is_in(75..=90)), 7);
    assert_eq!(units(|x, y| x.at_most(y) | y.at_least(12)), 3);
    assert_eq!(units(|x, y| !(x.greater_than(y) | y.less_than(12))), 14);
    assert_eq!(units(|_, y| builtin::occurrences([y, y, y], [(9, 1)])), 2);
}

#[test]
fn the_degree_of_a_rule_shares_what_the_rule_shares() {
    let mut solver: Solver = Solver::new();
    let x = Term::Variable(solver.add_var(0..9).unwrap().id());
    let above = |limit| x.clone().compare(builtin::Comparison::GreaterThan, Term::Constant(limit));
    let rule = (0..50).fold(above(5), |rule, _| {
        Term::any([0, 1].map(|limit| Term::all([rule.clone(), above(limit)])))
    });
    let at = dcsp::expression::Evaluation { values: &|_| 2, posted: &|_| false };
    assert_eq!(rule.violation().value(at), 4);
}

#[test]
fn a_dropped_variable_comes_back_for_free_once_the_plan_is_published() {
    let mut solver: Solver = Solver::new();
    let x = solver.add_optional_var([0, 100], 5).unwrap();
    solver.set_shift_cost(x, 1).unwrap();
    solver.start_from(x, Some(0)).unwrap();
    solver.add("closed", x.differs_from(0)).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().value(x), Ok(None));
    solver.publish();
    assert_eq!(solver.solve().into_plan().unwrap().value(x), Ok(Some(100)));
}

#[test]
fn a_variable_is_a_decision_again_without_its_definition() {
    let mut solver: Solver = Solver::new();
    let [start, end] = [(); 2].map(|()| solver.add_var(0..9_i64).unwrap());
    let definition = solver.define(end, start + 2).unwrap();
    solver.solve().into_plan().unwrap();
    let moves_for_a_later_end = |solver: &mut Solver| {
        let mut trial = solver.trial();
        trial.add("late", end.at_least(7)).unwrap();
        trial.solve().into_plan().unwrap().moves().map(|change| change.var).collect_vec()
    };
    let mut trial = solver.trial();
    trial.remove(definition).unwrap();
    assert_eq!(moves_for_a_later_end(&mut trial), [end.id()]);
    drop(trial);
    assert_eq!(moves_for_a_later_end(&mut solver), [start.id()]);
}

#[test]
fn runs_and_resources_are_charged_by_degree() {
    use dcsp::builtin::{cumulative, runs};

    let mut solver: Solver = Solver::new();
    let mut fixed = |value: i64| solver.add_var([value]).unwrap();
    let days = [1, 1, 1, 1, 1, 1, 1, 0, 1, 0].map(&mut fixed);
    let tasks = [(fixed(0), 5, 3), (fixed(2), 6, 4)];
    let rules = [
        runs(days, [1]).of_length(..=4),
        runs(days, [1]).of_length(2..),
        cumulative(tasks).at_most(5),
    ];
    let wishes = rules.map(|rule| solver.add_soft("wish", rule, Penalty::per_unit(1)).unwrap());
    let plan = solver.solve().into_plan().unwrap();
    // Three days too many, one run too short, and two too much for three steps.
    assert_eq!(wishes.map(|wish| plan.penalty(wish).unwrap()), [3, 1, 2 * 3]);
}

#[test]
fn an_overload_of_an_optional_capacity_is_proved_least() {
    let mut solver: Solver = Solver::new();
    let capacity = solver.add_optional_var(0..3_i64, 100).unwrap();
    let tasks = [3, 4].map(|length| (solver.add_var(0..3_i64).unwrap(), length, 2));
    let rule = dcsp::builtin::cumulative(tasks).at_most(capacity);
    solver.add_soft("wish", rule, Penalty::per_unit(1)).unwrap();
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!((plan.score().total(), plan.is_minimal()), (2, true));
}

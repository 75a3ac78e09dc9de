//! Misuse gets a typed error or a documented meaning, and changes nothing.

use crate::{clique, conflict};
use dcsp::builtin::{all_different, sum};
use dcsp::limits::MAX_DOMAIN_RANGES;
use dcsp::{Cause, Error, Solver, Values, Var};

/// Every call that takes a variable.
fn assert_refused(solver: &mut Solver, var: Var<i64>, error: Error) {
    let own = solver.add_var(0..3).unwrap();
    let whole = solver.add("whole", all_different([own])).unwrap();
    assert!(solver.solve().is_solved());
    let results = [
        solver.add("rule", own.differs_from(var)).map(drop),
        solver.join(whole, all_different([var])),
        solver.leave(whole, all_different([var])),
        solver.remove_var(var),
        solver.set_domain(var, 0..2),
        solver.domain(var).map(drop),
        solver.set_var_name(var, "name"),
        solver.last_value(var).map(drop),
        solver.constraints_on(var).map(drop),
        solver.start_from(var, 0),
        solver.hint(var, 0),
        solver.set_move_cost(var, 2),
        solver.pin(var),
        solver.pin_to(var, 0),
        solver.unpin(var),
        solver.possible_values(var).map(drop),
        solver.solutions().next().unwrap().unwrap().value(var).map(drop),
    ];
    assert_eq!(results, [(); 17].map(|()| Err(error.clone())));
    assert_eq!(solver.plan().expect("nothing has changed").value(var), Err(error));
}

#[test]
fn a_stale_variable_is_refused_even_when_its_slot_is_reused() {
    let mut solver = Solver::new();
    let gone = solver.add_var(0..3).unwrap();
    solver.remove_var(gone).unwrap();
    assert_refused(&mut solver, gone, Error::StaleHandle);
}

#[test]
fn a_foreign_variable_is_refused() {
    let foreign = Solver::<()>::new().add_var(0..3).unwrap();
    assert_refused(&mut Solver::new(), foreign, Error::ForeignHandle);
}

#[test]
fn a_constraint_is_removed_once_and_by_its_own_solver() {
    let (mut solver, mut other) = (Solver::new(), Solver::<()>::new());
    let x = clique(&mut solver, 1, 2)[0];
    let first = solver.add("first", x.equals(0)).unwrap();
    assert_eq!(other.remove(first), Err(Error::ForeignHandle));
    solver.remove(first).unwrap();
    let second = solver.add("second", x.equals(1)).unwrap();
    assert_eq!(solver.remove(first), Err(Error::StaleHandle));
    assert_eq!(solver.constraint_name(second), Ok("second"));
}

#[test]
fn a_part_that_does_not_fit_is_refused() {
    let mut solver: Solver = Solver::new();
    let [x, y, z] = [(); 3].map(|()| solver.add_var(0..2).unwrap());
    let whole = solver.add("whole", all_different([x, y])).unwrap();
    assert!(solver.solve().is_solved());
    assert_eq!(solver.join(whole, all_different([x])), Err(Error::PartMismatch));
    assert_eq!(solver.join(whole, sum([z]).at_most(1)), Err(Error::PartMismatch));
    assert_eq!(solver.leave(whole, all_different([z])), Err(Error::PartMismatch));
    assert_eq!(solver.leave(whole, sum([x]).at_most(1)), Err(Error::PartMismatch));
    solver.add("same", x.equals(y)).unwrap();
    assert_eq!(conflict(&mut solver).to_string(), "whole, same");
}

#[test]
fn a_start_value_outside_its_domain_is_repaired() {
    let mut solver: Solver = Solver::new();
    let x = solver.add_var([4]).unwrap();
    solver.start_from(x, 9).unwrap();
    let moved = solver.solve().into_plan().unwrap().moves().next().unwrap();
    assert_eq!(moved.of(x), Some((Some(9), 4)));
}

#[test]
fn a_removed_variable_has_no_name() {
    let mut solver: Solver = Solver::new();
    let gone = solver.add_var(0..2).unwrap();
    solver.remove_var(gone).unwrap();
    let heir = solver.add_var(0..2).unwrap();
    assert_eq!(solver.var_name(heir).unwrap(), "variable 0");
    assert_eq!(solver.var_name(gone), Err(Error::StaleHandle));
    assert_eq!(solver.solve().into_plan().unwrap().var_name(gone), Err(Error::StaleHandle));
}

#[test]
fn an_empty_domain_is_an_infeasible_problem() {
    let mut solver: Solver = Solver::new();
    let x = solver.add_var(0..0).unwrap();
    solver.set_var_name(x, "the room").unwrap();
    let conflict = conflict(&mut solver);
    assert_eq!(conflict.culprits()[0].cause(), Cause::EmptyDomain(x.id()));
    assert_eq!(conflict.to_string(), "the room has no possible value");
    solver.set_domain(x, 0..1).unwrap();
    assert!(solver.solve().is_solved());
}

#[test]
fn values_and_sizes_past_the_limits_are_refused() {
    let mut solver: Solver = Solver::new();
    assert_eq!(solver.add_var([u64::MAX]), Err(Error::ValueOutOfRange));
    assert_eq!(solver.add_var(i64::MIN..0), Err(Error::ValueOutOfRange));
    let scattered: Values<usize> = (0..=MAX_DOMAIN_RANGES).map(|value| 2 * value).collect();
    assert!(matches!(
        solver.add_var(scattered),
        Err(Error::TooLarge { limit: MAX_DOMAIN_RANGES, .. })
    ));
    assert_eq!(solver.var_count(), 0);

    let widest = solver.add_var::<i64>(..).unwrap();
    assert_eq!(solver.start_from(widest, i64::MIN), Err(Error::ValueOutOfRange));
    solver.add("top", widest.greater_than(i64::MAX - 1)).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().value(widest), Ok(i64::MAX));
}

#[test]
fn a_collection_that_could_be_compiled_still_rolls_back() {
    use dcsp::constraint::{Assignment, Relation, Scope};
    use dcsp::{Builtin, Constraint};

    struct SomeZero(Vec<Var<i64>>);

    impl Constraint for SomeZero {
        fn scope(&self, scope: &mut impl Scope) {
            scope.add_all(&self.0);
        }
        fn check(&self, values: &impl Assignment) -> bool {
            self.0.iter().any(|&var| values.get(var) == 0)
        }
        fn relation(&self) -> Option<Relation> {
            Some(Relation::unkeyed())
        }
        fn join(&mut self, part: &Self) -> bool {
            self.0.extend(&part.0);
            true
        }
        fn leave(&mut self, part: &Self) -> bool {
            self.0.retain(|var| !part.0.contains(var));
            true
        }
    }

    let mut solver: Solver = Solver::new();
    let vars = [1..3, 1..3, 0..3].map(|values| solver.add_var(values).unwrap());
    let whole = solver.add("some zero", Builtin::boxed(SomeZero(vars.to_vec()))).unwrap();
    let mut trial = solver.trial();
    trial.leave(whole, Builtin::boxed(SomeZero(vec![vars[2]]))).unwrap();
    trial.remove(whole).unwrap();
    trial.roll_back();
    assert_eq!(solver.solve().into_plan().unwrap().value(vars[2]), Ok(0));
}

#[test]
fn rules_that_are_nested_too_deep_are_refused() {
    let mut solver: Solver = Solver::new();
    let x = solver.add_var(0..9).unwrap();
    let nested =
        |pairs| (0..pairs).fold(x.at_least(1), |rule, _| (rule & x.at_most(7)) | x.equals(8));
    assert!(matches!(solver.add("deep", nested(50_000)), Err(Error::TooLarge { .. })));
    solver.add("fine", nested(dcsp::limits::MAX_NESTING / 2)).unwrap();
    assert!(solver.solve().into_plan().unwrap().value(x).unwrap() >= 1);
}

#[test]
fn terms_and_cancel_handles_can_cross_a_catch_of_a_panic() {
    let (mut solver, term) = (<Solver>::new(), dcsp::expression::Term::sum([], 3));
    let (handle, rule) = (solver.cancel_handle(), solver.add_var(0..3).unwrap() + 1);
    let caught = std::panic::catch_unwind(|| (handle.cancel(), format!("{term:?} {rule:?}")));
    assert!(caught.is_ok() && !solver.solve().is_solved());
}

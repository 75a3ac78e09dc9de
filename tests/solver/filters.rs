//! The conformance kit passes our filters and catches faulty ones.

use crate::clique;
use crate::seeds::seeds;
use dcsp::algorithm::Backtracking;
use dcsp::conformance::{Fault, check_filter};
use dcsp::constraint::Wipeout;
use dcsp::filter::{ArcConsistency, BackwardChecking, Event, Filter, Filtering, ForwardChecking};
use dcsp::{Budget, ConstraintId, Solver, Value, VarId};

/// One type for all, so that the algorithms are compiled once.
#[derive(Clone, Copy, PartialEq)]
enum Sample {
    Backward,
    Forward,
    Arc,
    /// Probes each variable that is narrowed.
    Probing,
    /// Removes what forward checking on trial refutes, and gives no reason.
    Silent,
    /// The same, with the variable's constraints as the reason.
    Reasoned,
    /// The same, with no constraint as the reason.
    WrongReason,
    /// Removes an assigned value from every neighbour.
    Greedy,
    /// Fails for no reason.
    Defeatist,
}

impl Filter for Sample {
    fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout> {
        match self {
            Self::Backward => return BackwardChecking.filter(problem),
            Self::Forward => return ForwardChecking.filter(problem),
            Self::Arc => return ArcConsistency.filter(problem),
            _ => {}
        }
        while let Some(event) = problem.next_event()? {
            let Event::Assigned(assigned) = event else { continue };
            let value = problem.domain(assigned).min();
            problem.for_each_constraint_on(assigned, |problem, constraint| {
                let open: Vec<_> =
                    problem.scope(constraint).filter(|&v| !problem.is_assigned(v)).collect();
                match (*self, &open[..]) {
                    (Self::Defeatist, [_]) => Err(Wipeout),
                    (Self::Greedy, &[var]) => problem.remove_because(var, value, &[constraint]),
                    (_, &[var]) => {
                        let values: Vec<_> = problem.domain(var).iter().collect();
                        values
                            .into_iter()
                            .try_for_each(|value| self.test(problem, constraint, var, value))
                    }
                    _ => Ok(()),
                }
            })?;
        }
        Ok(())
    }
}

impl Sample {
    fn test(
        self,
        problem: &mut impl Filtering,
        by: ConstraintId,
        var: VarId,
        value: Value,
    ) -> Result<(), Wipeout> {
        if self == Self::Probing {
            return problem.probe(var, value, Filtering::enforce_arc_consistency).map(drop);
        }
        // The trial is reported as a success, so that the removal is this filter's own.
        let mut refuted = false;
        problem.probe(var, value, |problem| {
            refuted = problem.revise(by).is_err();
            Ok(())
        })?;
        match self {
            _ if !refuted => Ok(()),
            Self::Silent => problem.remove(var, value),
            Self::Reasoned => problem.remove_because(var, value, &[by]),
            _ => problem.remove_because(var, value, &[]),
        }
    }
}

#[test]
fn sound_filters_pass() {
    use Sample::{Arc, Backward, Forward, Probing, Reasoned, Silent};
    for sample in [Backward, Forward, Arc, Probing, Silent, Reasoned] {
        check_filter(seeds(100), || sample).unwrap();
    }
}

#[test]
fn nogoods_without_a_reason_go_with_any_variable_that_they_may_mention() {
    let mut solver = Solver::with_algorithm(Backtracking::new(Sample::Silent).with_nogoods(1000));
    solver.set_budget(Budget::new().work(20_000));
    let [widened, removed] = [(); 2].map(|()| solver.add_var(0..2).unwrap());
    clique(&mut solver, 8, 7);
    let known_after = |solves, solver: &mut Solver<(), _>| {
        (0..solves).for_each(|_| assert!(!solver.solve().is_solved()));
        solver.stats().nogoods
    };
    let many = known_after(4, &mut solver);
    solver.set_domain(widened, 0..3).unwrap();
    assert!(known_after(1, &mut solver) < many);
    let many = known_after(3, &mut solver);
    solver.remove_var(removed).unwrap();
    assert!(known_after(1, &mut solver) < many);
}

#[test]
fn a_filter_that_prunes_too_much_is_caught() {
    for sample in [Sample::Greedy, Sample::Defeatist] {
        let failure = check_filter(0..20, || sample).unwrap_err();
        assert_eq!(failure.fault(), Fault::PrunesTooMuch, "{failure}");
        assert!(failure.to_string().lines().count() <= 8, "{failure}");
    }
}

#[test]
fn a_filter_with_a_wrong_reason_is_caught() {
    let failure = check_filter(0..20, || Sample::WrongReason).unwrap_err();
    assert_eq!(failure.fault(), Fault::WrongReason, "{failure}");
    assert_eq!(
        check_filter(failure.seed()..failure.seed() + 1, || Sample::WrongReason),
        Err(failure)
    );
}

/// Knows that no sum is both even and odd, which a closure's checks show only by trying all values.
struct Parity;

impl Filter for Parity {
    fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout> {
        let Some(event) = problem.next_event()? else { return Ok(()) };
        let mut rules = Vec::new();
        problem.for_each_constraint_on(event.var(), |_, rule| {
            rules.push(rule);
            Ok(())
        })?;
        (0..2).try_for_each(|value| problem.remove_because(event.var(), value, &rules))
    }
}

#[test]
fn the_default_algorithm_gains_from_a_filter() {
    fn is_refuted(algorithm: impl dcsp::algorithm::Algorithm) -> bool {
        let mut solver = Solver::<(), _>::with_algorithm(algorithm);
        let bits: Vec<_> = (0..60).map(|_| solver.add_var(0..2i64).unwrap()).collect();
        for parity in 0..2 {
            let rule = dcsp::builtin::satisfies(bits.clone(), move |bits| {
                bits.iter().sum::<i64>() % 2 == parity
            });
            solver.add("parity", rule).unwrap();
        }
        matches!(
            solver.solve_within(dcsp::Budget::new().work(2_000_000)),
            dcsp::Outcome::Infeasible(_)
        )
    }
    assert!(is_refuted(dcsp::algorithm::LeastChange::with_filter(Parity)));
    assert!(!is_refuted(dcsp::algorithm::LeastChange::default()));
}

/// Knows that the variables of a wide rule must all be equal.
struct Unison;

impl Filter for Unison {
    fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout> {
        while let Some(event) = problem.next_event()? {
            let Event::Assigned(leader) = event else { continue };
            let other_value = 1 - problem.domain(leader).min();
            problem.for_each_constraint_on(leader, |problem, rule| {
                let mut choir = problem.scope(rule).collect::<Vec<_>>().into_iter();
                choir.try_for_each(|var| problem.remove_because(var, other_value, &[rule]))
            })?;
        }
        Ok(())
    }
}

#[test]
fn a_filter_helps_to_lower_a_cost() {
    use dcsp::algorithm::{Algorithm, LeastChange};
    use dcsp::{Penalty, Score};

    /// Two choirs would both rather sing 1, but a wish on a higher level keeps the second at 0.
    fn best(algorithm: impl Algorithm) -> (Score, Option<&'static str>) {
        let mut solver = Solver::<(), _>::with_algorithm(algorithm);
        let leaders = [(); 2].map(|()| {
            let choir: Vec<_> = (0..40).map(|_| solver.add_var(0..2_i64).unwrap()).collect();
            choir.iter().for_each(|&var| solver.start_from(var, 0).unwrap());
            solver.add_soft("high", choir[0].equals(1), Penalty::once(1000)).unwrap();
            let leader = choir[0];
            let in_unison = |notes: &[i64]| notes.iter().all(|&note| note == notes[0]);
            solver
                .add("unison", dcsp::builtin::satisfies(choir, move |notes| in_unison(&notes)))
                .unwrap();
            leader
        });
        solver.add_soft("low", leaders[1].equals(0), Penalty::once(1).at_level(1)).unwrap();
        let outcome = solver.solve_within(Budget::new().until_minimal().work(40_000_000));
        (outcome.into_plan().unwrap().score(), solver.stats().found_by)
    }
    assert_eq!(best(LeastChange::with_filter(Unison)), (Score::of(0, 1000 + 40), Some("filter")));
    assert_eq!(best(LeastChange::default()).0, Score::of(0, 2000));
}

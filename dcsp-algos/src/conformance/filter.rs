//! Runs a filter under every algorithm on changing problems, and audits each of its inferences.

use super::failure::require;
use super::puzzle::Puzzle;
use super::{Failure, Fault};
use crate::algorithm::{
    Algorithm, Backtracking, DynamicBacktracking, HeuristicRepair, LocalChanges,
};
use crate::filter::{Filter, Filtering};
use crate::search::Search;
use crate::state::trail::Cause;
use crate::{Outcome, Solver};
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, ConstraintSlot, Rng, Value, VarSlot};
use itertools::Itertools;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const STEPS: usize = 6;
/// After this many failing cases, the smallest of them is reported.
const FAILURES_COMPARED: usize = 16;

/// Builds a small changing problem for each seed and solves it with the filter under bt, dbt, hrp
/// and lc, with nogoods for odd seeds. Brute force confirms that each pruned value is in no
/// solution, that each reason implies its pruning, and that each answer is right.
///
/// # Errors
/// The smallest of the first few cases that fail. A panic in the filter is passed on.
///
/// ```
/// use dcsp::{conformance::check_filter, filter::ForwardChecking};
///
/// check_filter(0..20, || ForwardChecking)?;
/// # Ok::<(), dcsp::conformance::Failure>(())
/// ```
pub fn check_filter<F: Filter>(seeds: Range<u64>, make: impl Fn() -> F) -> Result<(), Failure> {
    let failures = seeds.filter_map(|seed| {
        let nogoods = if seed % 2 == 1 { 100 } else { 0 };
        let audit = Audit::default();
        let filter = || Audited { filter: make(), audit: audit.clone() };
        replan(seed, "bt", Backtracking::new(filter()).with_nogoods(nogoods), &audit)
            .and_then(|()| {
                replan(
                    seed,
                    "dbt",
                    DynamicBacktracking::new(filter()).with_nogoods(nogoods),
                    &audit,
                )
            })
            .and_then(|()| {
                replan(seed, "hrp", HeuristicRepair::new(filter()).with_nogoods(nogoods), &audit)
            })
            .and_then(|()| {
                replan(seed, "lc", LocalChanges::new(filter()).with_nogoods(nogoods), &audit)
            })
            .err()
    });
    let smallest = failures.take(FAILURES_COMPARED).min_by_key(|failure| failure.to_string().len());
    smallest.map_or(Ok(()), Err)
}

fn replan<A: Algorithm>(seed: u64, name: &str, algorithm: A, audit: &Audit) -> Result<(), Failure> {
    let (mut rng, mut solver) = (Rng::new(seed), Solver::with_algorithm(algorithm));
    let unusable = |error: dcsp_core::Error| Failure::new(Fault::UnusableCase, error.to_string());
    let mut puzzle = Puzzle::new(&mut rng, &mut solver).map_err(unusable)?;
    for _ in 0..STEPS {
        *audit.lock() = Evidence { points: puzzle.points(), failure: None };
        let answer = judge(&puzzle, &mut solver, audit);
        let first_fault = audit.lock().failure.take().map_or(answer, Err);
        first_fault
            .map_err(|failure| failure.in_case(seed, format!("under {name}, in {puzzle}")))?;
        puzzle.change(&mut rng, &mut solver).map_err(unusable)?;
    }
    Ok(())
}

fn judge<A: Algorithm>(
    puzzle: &Puzzle,
    solver: &mut Solver<(), A>,
    audit: &Audit,
) -> Result<(), Failure> {
    match solver.solve() {
        Outcome::Solved(plan) => {
            let values = puzzle.vars.iter().filter_map(|&var| plan.value(var).ok()).collect_vec();
            let holds = audit.lock().points.contains(&(values.clone(), Vec::new()));
            require!(holds, WrongAnswer, "{values:?} is no solution");
        }
        Outcome::Infeasible(conflict) => {
            let named = conflict.constraints().map(|id| id.slot()).collect_vec();
            let witness = audit.lock().witness(|c| named.contains(&c), |_| true);
            require!(witness.is_none(), WrongAnswer, "the conflict {named:?} allows {witness:?}");
        }
        Outcome::Unknown(why) => return Err(Failure::new(Fault::WrongAnswer, why.to_string())),
    }
    Ok(())
}

#[derive(Default)]
struct Evidence {
    /// Every combination of values, with the constraints that it breaks.
    points: Vec<(Vec<Value>, Vec<ConstraintSlot>)>,
    failure: Option<Failure>,
}

impl Evidence {
    /// A combination that is `wanted` and breaks no constraint that `counts`.
    fn witness(
        &self,
        counts: impl Fn(ConstraintSlot) -> bool,
        wanted: impl Fn(&[Value]) -> bool,
    ) -> Option<Vec<Value>> {
        let fits = |(values, broken): &&(Vec<_>, Vec<_>)| {
            wanted(values) && !broken.iter().any(|&c| counts(c))
        };
        self.points.iter().find(fits).map(|(values, _)| values.clone())
    }

    /// Confirms that the assignments rule out what `excluded` describes, and so does the reason
    /// that the search has just traced.
    fn confirm<C: Constraint>(
        &self,
        search: &Search<'_, C>,
        claim: &str,
        excluded: impl Fn(&[Value]) -> bool,
    ) -> Result<(), Failure> {
        let all = search.store.decisions.iter().map(|made| (made.var, made.value)).collect_vec();
        let trace = &search.tables.analysis;
        let cited =
            all.iter().copied().filter(|&(var, _)| trace.assigned.contains(var)).collect_vec();
        let extends = |given: &[(VarSlot, Value)], values: &[Value]| {
            excluded(values) && given.iter().all(|&(var, value)| values[usize::from(var)] == value)
        };
        let show = |given: &[(VarSlot, Value)]| {
            given.iter().map(|(x, v)| format!("x{} = {v}", x.0)).join(", ")
        };
        let solution = self.witness(|_| true, |values| extends(&all, values));
        require!(
            solution.is_none(),
            PrunesTooMuch,
            "{claim} after [{}], against {solution:?}",
            show(&all)
        );
        let allowed =
            self.witness(|c| trace.justification.contains(c), |values| extends(&cited, values));
        let constraints = trace.justification.constraints().map(|c| format!("c{}", c.0)).join(", ");
        require!(
            allowed.is_none(),
            WrongReason,
            "{claim} because of [{}] and [{constraints}], which allow {allowed:?}",
            show(&cited)
        );
        Ok(())
    }

    fn audit<C: Constraint>(
        &self,
        search: &mut Search<'_, C>,
        since: usize,
        failed: bool,
    ) -> Result<(), Failure> {
        for position in since..search.store.trail.len() {
            let entry = search.store.trail[position];
            if entry.cause != Cause::Decision {
                search.trace_entry(position);
                let gone = entry.removed.live(search.store.domain(entry.var));
                let claim = format!("x{} loses {gone:?}", entry.var.0);
                self.confirm(search, &claim, |values| {
                    gone.contains(values[usize::from(entry.var)])
                })?;
            }
        }
        if failed {
            search.trace_failure();
            self.confirm(search, "the filter fails", |_| true)?;
        }
        Ok(())
    }
}

#[derive(Clone, Default)]
struct Audit(Arc<Mutex<Evidence>>);

impl Audit {
    fn lock(&self) -> MutexGuard<'_, Evidence> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Audited<F> {
    filter: F,
    audit: Audit,
}

impl<F: Filter> Filter for Audited<F> {
    const REVISES_NEIGHBOURS: bool = F::REVISES_NEIGHBOURS;

    fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout> {
        let since = problem.with_search(|search| search.store.trail.len());
        let filtered = self.filter.filter(problem);
        let mut evidence = self.audit.lock();
        if evidence.failure.is_none() {
            let audited =
                problem.with_search(|search| evidence.audit(search, since, filtered.is_err()));
            evidence.failure = audited.err();
        }
        filtered
    }
}

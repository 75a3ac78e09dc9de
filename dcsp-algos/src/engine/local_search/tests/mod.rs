//! The graph against `Term::value`, and the search against brute force.

pub mod random;

use super::audit::Standing;
use super::rows::Rows;
use super::{LocalSearch, Search};
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::subproblem::{NONE_POSTED, Subproblem, Variable};
use crate::state::meter::Meter;
use dcsp_core::expression::{Evaluation, Op, Term};
use dcsp_core::network::Network;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Interrupt, Value};
use itertools::Itertools;
use random::{Domains, Generator};
use std::ops::ControlFlow;

/// The cost of `values`, and whether they are a plan.
pub fn judge(problem: &Subproblem, values: &[Value]) -> (i128, bool) {
    let of = |id| values[problem.variables.iter().position(|variable| variable.id == id).unwrap()];
    let value = |term: &Term| term.value(Evaluation { values: &of, posted: &|_| false });
    let costs = problem.costs.iter().map(|(weight, t)| value(t).saturating_mul((*weight).into()));
    let fits = problem.variables.iter().zip(values).all(|(v, &x)| v.domain.live().contains(x));
    let holds = problem.rules.iter().all(|(_, rule)| value(rule) == 1);
    (costs.fold(0, i128::saturating_add), fits && holds)
}

/// The plans that a search reports, which it checks.
fn reports(problem: &Subproblem, seed: u64, floor: i128, work: u64) -> Vec<(Vec<Value>, i128)> {
    let cancel = CancelHandle::new();
    let meter = &mut Meter::start(Budget::new(), &cancel);
    let mut search = LocalSearch::new(problem, seed, NONE_POSTED, meter).unwrap();
    reports_of(&mut search, problem, seed, floor, work)
}

pub fn reports_of(
    search: &mut dyn Search,
    problem: &Subproblem,
    seed: u64,
    floor: i128,
    work: u64,
) -> Vec<(Vec<Value>, i128)> {
    let cancel = CancelHandle::new();
    let meter = &mut Meter::start(Budget::new(), &cancel);
    let mut plans: Vec<(Vec<Value>, i128)> = Vec::new();
    for _ in 0..4 {
        let mut note = |values: &[Value], cost| {
            assert_eq!(judge(problem, values), (cost, true), "seed {seed}");
            assert!(plans.last().is_none_or(|last| cost < last.1), "seed {seed}");
            plans.push((values.to_vec(), cost));
            ControlFlow::Continue(())
        };
        search.run(work / 4, floor, NONE_POSTED, meter, &mut note).unwrap();
    }
    plans
}

#[test]
fn deltas_agree_with_the_terms() {
    let cancel = CancelHandle::new();
    for (seed, domains) in (0..1500).cartesian_product([Domains::Small, Domains::Wide]) {
        let problem = Generator::problem(seed, domains);
        let meter = &mut Meter::start(Budget::new(), &cancel);
        let mut search = LocalSearch::new(&problem, seed, NONE_POSTED, meter).unwrap();
        for _ in 0..40 {
            let Standing { values, cost, is_feasible, .. } = search.wander(&problem);
            assert_eq!((cost, is_feasible), judge(&problem, &values), "seed {seed}: {problem:?}");
        }
    }
}

#[test]
fn small_problems_get_a_plan_and_nearly_always_the_cheapest() {
    let mut misses = 0;
    for seed in 0..600 {
        let problem = Generator::problem(seed, Domains::Small);
        let domains = problem.variables.iter().map(|variable| variable.domain.live().iter());
        let verdicts = domains.multi_cartesian_product().map(|values| judge(&problem, &values));
        let least = verdicts.filter(|verdict| verdict.1).map(|verdict| verdict.0).min();
        let work = if least.is_some() { 4_000_000 } else { 20_000 };
        let plans = reports(&problem, seed, least.unwrap_or(0), work);
        assert_eq!(plans.is_empty(), least.is_none(), "seed {seed}: {problem:?}");
        misses += usize::from(plans.last().map(|plan| plan.1) != least);
    }
    assert!(misses <= 6, "{misses} misses");
}

#[test]
fn overflow_never_leads_to_a_false_report() {
    let problems = (0..400).map(|seed| (seed, Generator::problem(seed, Domains::Huge)));
    let solved = problems.filter(|(seed, it)| !reports(it, *seed, i128::MIN, 40_000).is_empty());
    assert!(solved.count() > 200);
}

#[test]
fn rows_are_found_from_windows_in_spite_of_columns() {
    let (mut network, mut problem) = (Network::<Builtin>::default(), Subproblem::default());
    for _ in 0..3 * 8 {
        let domain = ValueSet::from(Span::new(0, 2));
        let (id, is_defined) = (network.add_var(&domain).unwrap(), false);
        let (current, reference, hint) = (None, None, None);
        problem.variables.push(Variable { id, domain, current, reference, hint, is_defined });
    }
    let rows = [0, 1, 2].map(|row| (0..8).map(|day| 3 * day + row).collect_vec());
    let columns = (0..24).collect_vec();
    let windows = rows.iter().flat_map(|row| row.windows(3).chain(row.windows(2)));
    for group in windows.chain(columns.chunks(3)) {
        let members = group.iter().map(|&var: &u32| problem.variables[var as usize].id);
        let resting = Term::apply(Op::Count(Span::one(0).into()), members.map(Term::Variable));
        problem.rules.push((None, resting.is_in(Span::above(0).into())));
    }
    let cancel = CancelHandle::new();
    let meter = &mut Meter::start(Budget::new(), &cancel);
    let search = LocalSearch::new(&problem, 0, NONE_POSTED, meter).unwrap();
    let found = Rows::find(&problem, &search.mover.graph).rows;
    assert_eq!(found, rows.map(Vec::into_boxed_slice));
}

#[test]
fn one_seed_gives_one_search() {
    for seed in 0..20 {
        let problem = Generator::problem(seed, Domains::Wide);
        let search = || reports(&problem, seed, i128::MIN, 200_000);
        assert_eq!(search(), search());
    }
}

#[test]
fn an_adopted_plan_is_only_ever_beaten() {
    let cancel = CancelHandle::new();
    for seed in 0..50 {
        let problem = Generator::problem(seed, Domains::Wide);
        let Some((values, cost)) = reports(&problem, seed, i128::MIN, 40_000).pop() else {
            continue;
        };
        let meter = &mut Meter::start(Budget::new().work(300_000), &cancel);
        let mut search = LocalSearch::new(&problem, seed + 1, NONE_POSTED, meter).unwrap();
        search.adopt(&values, cost);
        let ended = search.run(u64::MAX, i128::MIN, NONE_POSTED, meter, &mut |values, better| {
            assert!(better < cost && judge(&problem, values) == (better, true), "seed {seed}");
            ControlFlow::Continue(())
        });
        assert!(ended.is_ok() || ended == Err(Interrupt::Work));
        assert!(meter.work < 400_000);
    }
}

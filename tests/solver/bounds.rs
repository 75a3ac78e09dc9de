//! Optima that only a linear relaxation proves, each against a dynamic program.

use crate::seeds::seeds;
use dcsp::algorithm::{SearchPhase, ValueOrder, VariableOrder};
use dcsp::builtin::{any_of, circuit, sum, weighted_sum};
use dcsp::expression::Term;
use dcsp::{Budget, Error, Rng, Solver, Var};
use itertools::Itertools;

const ENOUGH: Budget = Budget::new().work(1_500_000_000).until_minimal();

#[track_caller]
fn assert_proves(solver: &mut Solver, least: i64) {
    let plan = solver.solve_within(ENOUGH).into_plan().unwrap();
    assert_eq!((plan.score().total(), plan.is_minimal()), (least.into(), true));
}

/// Goods to buy in bulk, and the least price of enough of them.
fn covering(rng: &mut Rng) -> Result<(Solver, i64), Error> {
    const NEED: usize = 50_000;
    let mut solver: Solver = Solver::new();
    let goods = (0..12).map(|_| 100 + rng.below(900) as i64);
    let goods = goods
        .collect_vec()
        .into_iter()
        .map(|size| (size, 3 * size + rng.below(300) as i64))
        .collect_vec();
    let counts: Vec<Var<i64>> = goods.iter().map(|_| solver.add_var(0..1000)).try_collect()?;
    solver.add(
        "enough",
        weighted_sum(goods.iter().map(|it| it.0).zip(&counts)).at_least(NEED as i64),
    )?;
    solver.minimize("price", weighted_sum(goods.iter().map(|it| it.1).zip(&counts)))?;
    let mut least = vec![0];
    for need in 1..=NEED {
        let ways =
            goods.iter().map(|&(size, price)| price + least[need.saturating_sub(size as usize)]);
        least.push(ways.min().unwrap());
    }
    Ok((solver, least[NEED]))
}

#[test]
fn a_covering_in_bulk_is_proved() -> Result<(), Error> {
    for seed in seeds(3) {
        let (mut solver, least) = covering(&mut Rng::new(seed))?;
        assert_proves(&mut solver, least);
    }
    Ok(())
}

#[test]
fn a_solve_stops_at_a_gap() -> Result<(), Error> {
    let (mut solver, rng): (Solver, _) = (Solver::new(), &mut Rng::new(0));
    let taken: Vec<Var<bool>> = (0..60).map(|_| solver.add_var(..)).try_collect()?;
    let mut loads = || weighted_sum(taken.iter().map(|it| (1000 + rng.below(9000) as i64, it)));
    for _ in 0..5 {
        solver.add("fits", loads().at_most(150_000))?;
    }
    solver.maximize("worth", loads())?;
    let plan = solver.solve_within(ENOUGH.gap(0.2)).into_plan().unwrap();
    let gap = plan.score().gap_to(&plan.lower_bound().unwrap());
    assert!(0.0 < gap && gap <= 0.2 && !plan.is_minimal(), "{gap}");
    assert!(solver.stats().work < 1_000_000_000);
    Ok(())
}

/// Along a road, a round trip goes to the far end and back.
#[test]
fn a_tour_of_far_clusters_is_proved() -> Result<(), Error> {
    let (mut solver, rng): (Solver, _) = (Solver::new(), &mut Rng::new(0));
    let mut places = (0..18).map(|at| at / 3 * 1000 + rng.below(50) as i64).collect_vec();
    rng.shuffle(&mut places);
    let next: Vec<Var<usize>> =
        places.iter().map(|_| solver.add_var(0..places.len())).try_collect()?;
    solver.add("one trip", circuit(next.iter().enumerate()))?;
    let ways = |from: i64| places.iter().map(move |to| (to - from).abs()).enumerate().collect_vec();
    solver.minimize(
        "way",
        sum(next.iter().zip(&places).map(|(next, &from)| next.lookup(ways(from)))),
    )?;
    let (first, last) = places.iter().minmax().into_option().unwrap();
    assert_proves(&mut solver, 2 * (last - first));
    Ok(())
}

#[test]
fn a_search_order_changes_no_answer_and_outlives_its_variables() -> Result<(), Error> {
    for value in [ValueOrder::Least, ValueOrder::UpperHalf] {
        let (mut solver, least) = covering(&mut Rng::new(1))?;
        let [gone, a, b] = [solver.add_var(0..5)?, solver.add_var(0..5)?, solver.add_var(0..5)?];
        let numbers = [gone, a, b].map(|it| Term::Variable(it.id()));
        solver.set_search_order([SearchPhase::new(numbers, VariableOrder::FewestValues, value)]);
        solver.remove_var(gone)?;
        solver.add("either", any_of([a.equals(3), b.equals(3)]))?;
        assert_proves(&mut solver, least);
        assert!(solver.method_stats().any(|it| it.name == "search_order" && it.work > 0));
    }
    Ok(())
}

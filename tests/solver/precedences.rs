//! Comparisons on very wide domains, judged by Floyd and Warshall's longest paths.

use crate::seeds::seeds;
use dcsp::algorithm::{Algorithm, Backtracking, DynamicBacktracking, HeuristicRepair};
use dcsp::algorithm::{LeastChange, LocalChanges};
use dcsp::filter::ArcConsistency;
use dcsp::{Budget, Builtin, Outcome, Rng, Solver, Var};
use itertools::{Itertools, iproduct};
use std::collections::BTreeMap;

const VARS: usize = 6;

/// The second variable exceeds the first by at least so much.
type Edge = (usize, usize, i64);

fn has_solution<'a>(edges: impl Iterator<Item = &'a Edge>) -> bool {
    let mut longest = [[None; VARS]; VARS];
    edges.for_each(|&(x, y, gap)| longest[x][y] = longest[x][y].max(Some(gap)));
    for (via, x, y) in iproduct!(0..VARS, 0..VARS, 0..VARS) {
        let through = longest[x][via].zip(longest[via][y]).map(|(there, on)| there + on);
        longest[x][y] = longest[x][y].max(through);
    }
    (0..VARS).all(|x| longest[x][x] <= Some(0))
}

fn draw(rng: &mut Rng, vars: &[Var<i64>]) -> (Builtin, Vec<Edge>) {
    let (x, gap) = (rng.below(VARS), rng.below(13) as i64 - 6);
    let y = (x + 1 + rng.below(VARS - 1)) % VARS;
    let (shifted, apart, near) = (vars[x].plus(gap), vars[x].distance(vars[y]), gap.abs());
    match rng.below(10) {
        0 => (shifted.at_most(vars[y]), vec![(x, y, gap)]),
        1 => (shifted.less_than(vars[y]), vec![(x, y, gap + 1)]),
        2 => (shifted.at_least(vars[y]), vec![(y, x, -gap)]),
        3 => (shifted.greater_than(vars[y]), vec![(y, x, 1 - gap)]),
        4 => (shifted.equals(vars[y]), vec![(x, y, gap), (y, x, -gap)]),
        5 => (apart.at_most(near), vec![(x, y, -near), (y, x, -near)]),
        6 => ((vars[x] * 3 + 3 * gap).less_than(vars[y] * 3 + 2), vec![(x, y, gap)]),
        7 => (!(vars[y] - vars[x]).less_than(gap), vec![(x, y, gap)]),
        8 => (shifted.at_most(vars[y]) & vars[x].at_least(0), vec![(x, y, gap)]),
        _ => (apart.less_than(near + 1), vec![(x, y, -near), (y, x, -near)]),
    }
}

fn judge<A: Algorithm>(algorithm: impl Fn() -> A) {
    let mut conflicts = 0;
    for seed in seeds(10) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::<(), _>::with_algorithm(algorithm()));
        solver.set_budget(Budget::new().work(20_000_000).repair_effort(0));
        let vars = (0..VARS).map(|_| solver.add_var(0..1_i64 << 50).unwrap()).collect_vec();
        let mut rules = BTreeMap::new();
        for _ in 0..12 {
            let (rule, edges) = draw(&mut rng, &vars);
            let latest = solver.add("rule", rule).unwrap();
            rules.insert(latest, edges);
            match solver.solve() {
                Outcome::Solved(plan) => {
                    let at = |var: usize| plan.value(vars[var]).unwrap();
                    let holds = |&(x, y, gap): &Edge| at(y) - at(x) >= gap;
                    assert!(rules.values().flatten().all(holds), "seed {seed}");
                }
                Outcome::Infeasible(conflict) => {
                    let named = conflict.constraints().flat_map(|rule| &rules[&rule]);
                    assert!(!has_solution(named), "seed {seed}");
                    solver.remove(latest).unwrap();
                    rules.remove(&latest);
                    conflicts += 1;
                }
                Outcome::Unknown(why) => panic!("seed {seed}: {why}"),
            }
        }
    }
    assert!(conflicts > 0);
}

#[test]
fn a_cycle_is_a_conflict_on_domains_of_any_width() {
    judge(LeastChange::default);
    judge(|| Backtracking::new(ArcConsistency));
    judge(|| DynamicBacktracking::new(ArcConsistency));
    judge(|| HeuristicRepair::new(ArcConsistency));
    judge(|| LocalChanges::new(ArcConsistency));
}

#[test]
fn a_cycle_that_is_met_again_is_seen_as_early() {
    let mut solver = Solver::<(), _>::with_algorithm(LocalChanges::new(ArcConsistency));
    solver.set_budget(Budget::new().work(2_000_000));
    let [first, x, y] = [64_i64, 1 << 50, 1 << 50].map(|size| solver.add_var(0..size).unwrap());
    solver.add("apart", first.distance(x).greater_than(40_i64)).unwrap();
    solver.add("before", x.less_than(y)).unwrap();
    solver.add("after", y.less_than(x)).unwrap();
    assert!(matches!(solver.solve(), Outcome::Infeasible(_)));
}

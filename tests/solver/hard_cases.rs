//! Problems too large for brute force, whose answers are known.

use crate::seeds::seeds;
use crate::{clique, conflict};
use dcsp::algorithm::{Algorithm, Backtracking, LeastChange, LocalChanges};
use dcsp::builtin::{all_different, each_value_at_most, element, sum};
use dcsp::expression::{Op, Term};
use dcsp::filter::{ArcConsistency, ForwardChecking};
use dcsp::{Budget, Outcome, Rng, Solver};
use itertools::Itertools;

fn cascade(algorithm: impl Algorithm + 'static) {
    const LENGTH: usize = 100_000;
    let repair = move || {
        let mut solver = Solver::<(), _>::with_algorithm(algorithm);
        let chain = (0..LENGTH).map(|_| solver.add_var(0..2_i64).unwrap()).collect_vec();
        for (at, &var) in chain.iter().enumerate() {
            solver.start_from(var, at as i64 % 2).unwrap();
        }
        for (x, y) in chain.iter().tuple_windows() {
            solver.add("adjacent", x.differs_from(*y)).unwrap();
        }
        assert_eq!(solver.solve().into_plan().unwrap().moves().len(), 0);
        solver.add("flip", chain[0].equals(1)).unwrap();
        let plan = solver.solve().into_plan().unwrap();
        assert_eq!(plan.moves().len(), LENGTH);
        assert_eq!(plan.value(chain[LENGTH - 1]), Ok(0));
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(repair).unwrap().join().unwrap();
}

#[test]
fn a_repair_cascades_down_a_long_chain_on_a_small_stack() {
    cascade(LocalChanges::new(ForwardChecking));
    cascade(LeastChange::default());
}

#[test]
fn counting_gets_its_turn_within_a_small_budget_after_learning_has_led() {
    let mut solver = Solver::new();
    for _ in 0..8 {
        let [x, y] = [(); 2].map(|()| solver.add_var(0..4).unwrap());
        solver.add("before", x.less_than(y)).unwrap();
        let after = solver.add("after", y.less_than(x)).unwrap();
        solver.solve_within(Budget::new().conflict_effort(0));
        solver.remove(after).unwrap();
    }
    clique(&mut solver, 20, 19);
    solver.set_budget(Budget::new().work(500_000).conflict_effort(0));
    assert_eq!(conflict(&mut solver).culprits().len(), 20 * 19 / 2);
}

#[test]
fn one_too_many_in_a_clique_is_seen_by_counting() {
    let mut solver = Solver::new();
    solver.set_budget(Budget::new().work(5_000_000));
    let vars = clique(&mut solver, 30, 30);
    assert!(solver.solve().is_solved());
    let twin = solver.add_var(0..30).unwrap();
    vars.iter().for_each(|&var| drop(solver.add("twin", twin.differs_from(var))));
    let conflict = conflict(&mut solver);
    assert!(conflict.is_minimal());
    assert_eq!(conflict.culprits().len(), 31 * 30 / 2);
}

#[test]
fn one_too_many_in_a_collection_is_seen_by_counting() {
    for (values, times) in [(40, 1), (200, 1), (20, 5)] {
        let mut solver: Solver = Solver::new();
        solver.set_budget(Budget::new().work(50_000_000));
        let rule = |vars: Vec<_>| {
            if times == 1 { all_different(vars) } else { each_value_at_most(vars, times) }
        };
        let vars = (0..values * times).map(|_| solver.add_var(0..values).unwrap()).collect();
        let full = solver.add("full", rule(vars)).unwrap();
        assert!(solver.solve().is_solved());
        let extra = solver.add_var(0..values).unwrap();
        solver.join(full, rule(vec![extra])).unwrap();
        assert_eq!(conflict(&mut solver).to_string(), "full");
    }
}

#[test]
fn a_billion_values_are_not_walked_through() {
    let mut solver: Solver = Solver::new();
    solver.set_budget(Budget::new().work(500_000));
    let [x, y, z] = [(); 3].map(|()| solver.add_var(0..1_000_000_000_i64).unwrap());
    solver.add("total", sum([x, y, z]).equals(1_500_000_000)).unwrap();
    solver.add("ordered", x.plus(400_000_000).at_most(y)).unwrap();
    let before = solver.solve().into_plan().unwrap().value(z).unwrap();
    solver.add("elsewhere", z.differs_from(before)).unwrap();
    let plan = solver.solve().into_plan().unwrap();
    let [x, y, z] = [x, y, z].map(|var| plan.value(var).unwrap());
    assert!(x + y + z == 1_500_000_000 && x + 400_000_000 <= y && z != before);
    assert_eq!((plan.cost(), plan.is_minimal()), (2, true));
}

#[test]
fn a_dearer_task_pushes_out_a_lesser_one_which_later_comes_back() {
    let mut solver: Solver = Solver::new();
    let lesser = solver.add_optional_var([7], 1).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().value(lesser), Ok(Some(7)));
    let dearer = solver.add_optional_var([7], 10).unwrap();
    solver.add("one slot", lesser.differs_from(dearer)).unwrap();
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!([lesser, dearer].map(|var| plan.value(var).unwrap()), [None, Some(7)]);
    solver.remove_var(dearer).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().value(lesser), Ok(Some(7)));
}

#[test]
fn a_new_unplaced_cost_changes_who_is_left_out() {
    let mut solver: Solver = Solver::new();
    let [first, second] = [3, 2].map(|cost| solver.add_optional_var([7], cost).unwrap());
    solver.add("one slot", first.differs_from(second)).unwrap();
    // To swap them costs a move too.
    for (cost, values, total) in
        [(2, [Some(7), None], 2), (4, [Some(7), None], 4), (5, [None, Some(7)], 4)]
    {
        solver.set_unplaced_cost(second, cost).unwrap();
        let plan = solver.solve().into_plan().unwrap();
        assert_eq!(
            ([first, second].map(|var| plan.value(var).unwrap()), plan.cost()),
            (values, total)
        );
    }
}

#[test]
fn the_search_on_pairs_decides_a_colouring_beside_a_rule_on_three() {
    for seed in seeds(2) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::<()>::new());
        let vars = (0..120).map(|_| solver.add_var(0..3).unwrap()).collect_vec();
        for _ in 0..360 {
            let (a, step) = (rng.below(120), 1 + rng.below(119));
            solver.add("edge", vars[a].plus(1).differs_from(vars[(a + step) % 120])).unwrap();
            solver.add("edge", vars[a].differs_from(vars[(a + step) % 120])).unwrap();
        }
        let wide = solver.add_var(0..1000).unwrap();
        solver.add("loose", sum([vars[0], vars[1], wide]).at_most(900)).unwrap();
        solver.set_budget(Budget::new().conflict_effort(0));
        conflict(&mut solver);
        assert_eq!(solver.stats().found_by, Some("pairs"), "seed {seed}");
    }
}

/// Near the threshold of colourability the learning search works hard, across removals too.
/// Backtracking shares none of its nogoods, and judges both its answers and its conflicts.
#[test]
fn the_default_agrees_with_backtracking_on_tight_colourings() {
    const NODES: usize = 40;
    let colourable = |edges: &[(usize, usize)]| {
        let mut judge = Solver::<(), _>::with_algorithm(Backtracking::new(ArcConsistency));
        let vars = (0..NODES).map(|_| judge.add_var(0..3).unwrap()).collect_vec();
        edges.iter().for_each(|&(a, b)| drop(judge.add("edge", vars[a].differs_from(vars[b]))));
        judge.solve().is_solved()
    };
    let (mut conflicts, mut learnt) = (0, 0);
    for seed in seeds(4) {
        let (mut rng, mut solver, mut edges) = (Rng::new(seed), Solver::<()>::new(), Vec::new());
        let vars = (0..NODES)
            .map(|_| solver.add_var(if rng.one_in(5) { 0..99 } else { 0..3 }).unwrap())
            .collect_vec();
        vars.iter().for_each(|&var| solver.set_domain(var, 0..3).unwrap());
        for _ in 0..200 {
            let (a, step) = (rng.below(NODES), 1 + rng.below(NODES - 1));
            let b = (a + step) % NODES;
            edges.push((solver.add("edge", vars[a].differs_from(vars[b])).unwrap(), (a, b)));
            match solver.solve() {
                Outcome::Solved(plan) => {
                    assert!(
                        edges.iter().all(|&(_, (a, b))| plan.value(vars[a]) != plan.value(vars[b]))
                    );
                }
                Outcome::Infeasible(conflict) => {
                    edges.sort_by_key(|&(id, _)| !conflict.constraints().contains(&id));
                    let mut named =
                        edges[..conflict.culprits().len()].iter().map(|e| e.1).collect_vec();
                    assert!(conflict.is_minimal() && !colourable(&named));
                    let spared = rng.below(named.len());
                    named.remove(spared);
                    assert!(colourable(&named));
                    solver.remove(edges.remove(spared).0).unwrap();
                    conflicts += 1;
                }
                Outcome::Unknown(why) => panic!("{why}"),
            }
            learnt = learnt.max(solver.stats().nogoods);
        }
    }
    assert!(conflicts > 0 && learnt > 0);
}

#[test]
fn a_cycle_of_precedences_is_refuted_in_linear_work() {
    let mut solver: Solver = Solver::new();
    solver.set_budget(Budget::new().work(100_000_000));
    let [x, y] = [(); 2].map(|()| solver.add_var(0..20_000_i64).unwrap());
    let [swapped, late] = [(); 2].map(|()| solver.add_var(0..2_i64).unwrap());
    solver.add("before", x.less_than(y)).unwrap();
    let after = solver.add("after", y.less_than(x)).unwrap();
    assert_eq!(conflict(&mut solver).to_string(), "before, after");

    // The same cycle, met only below a decision.
    solver.remove(after).unwrap();
    solver.add("if swapped", swapped.equals(1).implies(y.less_than(x))).unwrap();
    solver.add("if late", late.equals(1).implies(y.less_than(x))).unwrap();
    let either = solver.add("either", sum([swapped, late]).at_least(1)).unwrap();
    assert_eq!(conflict(&mut solver).culprits().len(), 4);
    solver.remove(either).unwrap();
    assert!(solver.solve().is_solved());
}

#[test]
fn a_clique_is_named_in_a_very_wide_all_different() {
    let mut solver: Solver = Solver::new();
    let first = solver.add_optional_var([0], 0).unwrap();
    solver.add("placed", first.is_placed()).unwrap();
    let others = (0..2100).map(|_| solver.add_optional_var([0; 0], 0).unwrap()).collect_vec();
    let whole = solver.add("whole", all_different([first].iter().chain(&others))).unwrap();
    assert!(solver.solve().is_solved());
    let last = solver.add_var([0]).unwrap();
    solver.join(whole, all_different([last])).unwrap();
    assert_eq!(conflict(&mut solver).to_string(), "placed, whole");
}

#[test]
fn a_domain_of_many_ranges_is_not_listed() {
    let mut solver: Solver = Solver::new();
    solver.set_budget(Budget::new().work(100_000));
    let windows = (0..5000).map(|day| dcsp::constraint::Span::new(1000 * day, 1000 * day + 239));
    solver.add_var(dcsp::Values::<i64>::from_codes(windows)).unwrap();
    assert!(solver.solve().is_solved());
}

#[test]
fn a_first_plan_for_one_long_constraint_takes_little_work() {
    use dcsp::builtin::{Automaton, Table, allowed, channel, regular};
    let automaton = Automaton::new(0, [(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 2, 2), (2, 1, 0)], [2]);
    let table = Table::new((0..30).map(|row| (0..1000).map(|at| (at + row) % 60).collect_vec()));
    for (kind, count, values) in
        [("automaton", 3000, 3), ("table", 1000, 60), ("channel", 300, 150)]
    {
        let mut solver: Solver = Solver::new();
        let vars = (0..count).map(|_| solver.add_var(0..values).unwrap()).collect_vec();
        let rule = match kind {
            "automaton" => regular(&vars, &automaton),
            "table" => allowed(&vars, &table),
            _ => channel((0..).zip(&vars[..150]), (0..).zip(&vars[150..])),
        };
        solver.add(kind, rule).unwrap();
        solver.set_budget(Budget::new().work(60_000_000));
        assert!(solver.solve().is_solved(), "{kind}");
    }
}

/// A fixed index turns the rule into one on a single entry, which holds only while the index is fixed.
#[test]
fn a_conflict_names_the_rule_that_fixed_an_index() {
    let mut solver: Solver = Solver::new();
    let index = solver.add_var(0..5_i64).unwrap();
    let mut digits = |count| (0..count).map(|_| solver.add_var(0..10_i64).unwrap()).collect_vec();
    // With so many open variables the engines take over at once.
    let (entries, others) = (digits(5), digits(80));
    for three in others.windows(3) {
        solver.add("easy", sum(three).at_most(20)).unwrap();
    }
    solver.add("picked", element(&entries, index).equals(5)).unwrap();
    let fixed = solver.add("fixed", index.equals(4)).unwrap();
    solver.add("small", entries[4].at_most(3)).unwrap();
    assert_eq!(conflict(&mut solver).culprits().len(), 3);
    solver.remove(fixed).unwrap();
    assert!(solver.solve().into_plan().is_ok());
}

#[test]
fn a_narrow_cost_with_a_wide_part_is_proved_minimal() {
    let mut solver: Solver = Solver::new();
    let [x, y] = [(); 2].map(|()| solver.add_var(2..1_i64 << 40).unwrap());
    solver.add("enough", (x + y).at_least(10)).unwrap();
    let product = Term::Variable(x.id()).times(Term::Variable(y.id()));
    solver.minimize("capped", Term::apply(Op::Min, [product, Term::Constant(100)])).unwrap();
    let plan =
        solver.solve_within(Budget::new().until_minimal().work(200_000_000)).into_plan().unwrap();
    assert_eq!((plan.score().at_level(0), plan.is_minimal()), (16, true));
}

//! What the solver allocates, by a counting allocator.

#[path = "../../benches/soak/workload.rs"]
mod workload;

use allocation_counter::measure;
use dcsp::algorithm::{Algorithm, LeastChange, LocalChanges};
use dcsp::builtin::{all_different, sum};
use dcsp::filter::ForwardChecking;
use dcsp::{Rng, Solver};
use itertools::Itertools;

fn allocations_once_warm(algorithm: impl Algorithm) -> u64 {
    let mut solver = Solver::<(), _>::with_algorithm(algorithm);
    let vars = (0..60).map(|_| solver.add_var(0..12_i64).unwrap()).collect_vec();
    for (&x, &y) in vars.iter().zip(&vars[7..]).chain(vars.iter().zip(&vars[11..])) {
        solver.add("apart", x.distance(y).greater_than(1)).unwrap();
    }
    for row in vars.chunks(6) {
        solver.add("row", all_different(row)).unwrap();
        solver.add("load", sum(row).at_most(50)).unwrap();
    }
    assert!(solver.solve().is_solved());
    let first = vars.iter().map(|&var| (var, solver.last_value(var).unwrap())).collect_vec();
    // Lists keep the size of the largest repair so far, so each round makes the same repairs.
    let mut disrupt = || {
        first.iter().for_each(|&(var, value)| solver.start_from(var, value).unwrap());
        let mut rng = Rng::new(1);
        for _ in 0..500 {
            let var = vars[rng.below(vars.len())];
            let jam = solver.add("jam", var.differs_from(solver.last_value(var).unwrap())).unwrap();
            assert!(solver.solve().into_plan().unwrap().moves().len() > 0);
            solver.remove(jam).unwrap();
        }
    };
    (0..3).for_each(|_| disrupt());
    measure(disrupt).count_total
}

#[test]
fn once_warm_a_change_and_its_solve_do_not_allocate() {
    assert_eq!(allocations_once_warm(LeastChange::default()), 0);
    assert_eq!(allocations_once_warm(LocalChanges::new(ForwardChecking)), 0);
}

#[test]
fn a_billion_values_take_no_more_memory_than_a_thousand() {
    let peak = |size: i64| {
        measure(|| {
            let mut solver: Solver = Solver::new();
            let vars = (0..20).map(|_| solver.add_var(0..size).unwrap()).collect_vec();
            solver.add("different", all_different(&vars)).unwrap();
            assert!(solver.solve().is_solved());
        })
        .bytes_max
    };
    assert!(peak(1_000_000_000) <= peak(1000));
}

#[test]
fn memory_does_not_creep_under_mixed_changes() {
    assert_memory_is_flat(false, 10_000);
}

#[test]
fn memory_does_not_creep_under_wishes_and_questions() {
    assert_memory_is_flat(true, 150);
}

fn assert_memory_is_flat(has_wishes: bool, steps_per_tenth: usize) {
    let mut built = None;
    let mut bytes = measure(|| built = workload::Workload::new(500, has_wishes).ok()).bytes_current;
    let mut workload = built.unwrap();
    let tenths = [(); 10].map(|()| {
        bytes +=
            measure(|| (0..steps_per_tenth).for_each(|_| workload.step().unwrap())).bytes_current;
        bytes
    });
    assert!(workload.infeasible > 0);
    assert!(tenths[9] <= tenths[1] + tenths[1] / 10, "{tenths:?}");
}

//! Random problems under random changes: every answer and every claim agrees with brute force.

use crate::seeds::seeds;
use crate::world::{Handle, Values, World};
use dcsp::algorithm::{Algorithm, LeastChange};
use dcsp::algorithm::{Backtracking, DynamicBacktracking, HeuristicRepair, LocalChanges};
use dcsp::constraint::UNPLACED;
use dcsp::filter::{ArcConsistency, BackwardChecking, ForwardChecking};
use dcsp::{Budget, Error, Rng, Solver};
use itertools::Itertools;

/// Runs changes, solves and nested trials. Returns what each solve said of minimality.
fn run<A: Algorithm>(
    world: &mut World,
    solver: &mut Solver<(), A>,
    rng: &mut Rng,
    steps: usize,
) -> Vec<Option<bool>> {
    let mut answers = Vec::new();
    for _ in 0..steps {
        if steps > 1 && rng.one_in(8) {
            let (mut trial, mut tried) = (solver.trial(), world.clone());
            answers.extend(run(&mut tried, &mut trial, rng, steps.min(6) / 2));
            if rng.one_in(3) {
                trial.keep();
                *world = tried;
            } else {
                trial.roll_back();
                assert_restored(world, &tried, solver);
            }
        }
        (0..rng.below(4)).for_each(|_| world.change(rng, solver));
        if !rng.one_in(10) {
            answers.push(world.solve_and_judge(solver));
        }
    }
    answers
}

fn assert_restored(world: &World, tried: &World, solver: &Solver<(), impl Algorithm>) {
    assert_eq!(world.read(solver), world.last());
    assert_eq!(solver.var_count(), world.vars.len());
    assert_eq!(solver.constraint_count(), world.causes().len() + world.soft.len());
    assert!(world.rules.keys().all(|&id| solver.constraint_name(id).is_ok()));
    for &id in tried.rules.keys().filter(|id| !world.rules.contains_key(id)) {
        assert_eq!(solver.constraint_name(id), Err(Error::StaleHandle));
    }
    for &id in tried.vars.keys().filter(|id| !world.vars.contains_key(id)) {
        assert_eq!(solver.constraints_on(id).err(), Some(Error::StaleHandle));
    }
}

/// What a run is made with.
pub struct Setup<A: Algorithm> {
    solver: Solver<(), A>,
    budget: Budget,
    has_wishes: bool,
}

impl<A: Algorithm> Setup<A> {
    pub fn new(algorithm: A, budget: Budget) -> Self {
        Self { solver: Solver::with_algorithm(algorithm), budget, has_wishes: false }
    }

    pub fn with_wishes(self) -> Self {
        Self { has_wishes: true, ..self }
    }

    pub fn with_threads(mut self, threads: usize) -> Self {
        self.solver.set_threads(threads);
        self
    }
}

pub fn answers<A: Algorithm>(cases: u64, make: impl Fn(u64) -> Setup<A>) -> Vec<Option<bool>> {
    let case = |seed| {
        println!("seed {seed}");
        let (mut rng, Setup { mut solver, budget, has_wishes }) = (Rng::new(seed), make(seed));
        solver.set_seed(seed);
        let mut world = World::start_with(has_wishes, &mut rng, &mut solver);
        world.budget = budget;
        world.keeps_valid_plans = seed % 2 == 0;
        solver.set_shortcuts(world.keeps_valid_plans);
        run(&mut world, &mut solver, &mut rng, 25)
    };
    seeds(cases).flat_map(case).collect()
}

#[test]
fn least_change_proves_every_answer_minimal() {
    let budget = Budget::new().until_minimal();
    let answers = answers(150, |_| Setup::new(LeastChange::default(), budget));
    assert!(answers.iter().all(|&minimal| minimal == Some(true)));
}

/// With little or no effort, the stages behind the deepening do the work.
#[test]
fn least_change_is_right_with_little_effort() {
    let budget = |seed| Budget::new().repair_effort(seed % 4 * 100).conflict_effort(seed % 3 * 500);
    let answers = answers(150, |seed| Setup::new(LeastChange::default(), budget(seed)));
    assert!(answers.iter().all(Option::is_some));
    assert!(answers.contains(&Some(false)));
}

#[test]
fn least_change_is_right_with_a_filter() {
    let budget = |seed| Budget::new().repair_effort(seed % 2 * 100);
    let answers =
        answers(40, |seed| Setup::new(LeastChange::with_filter(ArcConsistency), budget(seed)));
    assert!(answers.iter().all(Option::is_some));
}

/// One solver is stopped after every amount of work, until it answers.
fn interrupt_at_every_work_count<A: Algorithm>(make: impl Fn() -> A) {
    let mut interrupted = 0;
    for seed in seeds(2) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::with_algorithm(make()));
        let mut world = World::start(&mut rng, &mut solver);
        for _ in 0..5 {
            (0..3).for_each(|_| world.change(&mut rng, &mut solver));
            for work in (0..300).chain((300..).step_by(97)) {
                world.budget = Budget::new().work(work);
                if world.solve_and_judge(&mut solver).is_some() {
                    break;
                }
                interrupted += 1;
            }
        }
    }
    assert!(interrupted > 0);
}

#[test]
fn least_change_survives_interrupts() {
    interrupt_at_every_work_count(LeastChange::default);
    let budget = |seed: u64| Budget::new().work(50u64 << (seed % 10));
    assert!(answers(100, |seed| Setup::new(LeastChange::default(), budget(seed))).contains(&None));
}

macro_rules! classic {
    ($($module:ident: $algorithm:ident,)*) => {$(
        mod $module {
            use super::*;

            classic!(@with $algorithm, bc: BackwardChecking, fc: ForwardChecking, mac: ArcConsistency);

            #[test]
            fn survives_interrupts() {
                interrupt_at_every_work_count(|| $algorithm::new(ForwardChecking).with_nogoods(50));
            }
        }
    )*};
    (@with $algorithm:ident, $($name:ident: $filter:ident),*) => {$(
        #[test]
        fn $name() {
            let answers = answers(30, |seed| {
                let nogoods = [0, 4, 1000][seed as usize % 3];
                Setup::new($algorithm::new($filter).with_nogoods(nogoods), Budget::new())
            });
            assert!(answers.iter().all(Option::is_some));
        }
    )*};
}

classic! {
    bt: Backtracking,
    dbt: DynamicBacktracking,
    hrp: HeuristicRepair,
    lc: LocalChanges,
}

#[test]
fn solutions_and_possible_values_are_exact_and_change_nothing() {
    for seed in seeds(80) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::new());
        let mut world = World::start(&mut rng, &mut solver);
        for _ in 0..4 {
            run(&mut world, &mut solver, &mut rng, 2);
            let had_plan = solver.plan().map(|plan| plan.moves().collect_vec());
            let expected = world.solutions(&world.causes());
            let read = |solution: dcsp::Solution| -> Values {
                let value = |handle| match handle {
                    Handle::Plain(var) => solution.value(var).unwrap(),
                    Handle::Optional(var) => solution.value(var).unwrap().unwrap_or(UNPLACED),
                };
                world.vars.iter().map(|(&id, var)| (id, value(var.handle))).collect()
            };
            let found = solver.solutions().map(|solution| read(solution.unwrap()));
            assert_eq!(
                found.sorted().collect_vec(),
                expected.iter().cloned().sorted().collect_vec()
            );
            assert_eq!(solver.solutions().take(1).count(), expected.len().min(1));
            for (id, var) in &world.vars {
                let possible = match var.handle {
                    Handle::Plain(var) => solver.possible_values(var).unwrap(),
                    Handle::Optional(var) => {
                        let values = solver.possible_values(var).unwrap();
                        values.iter().map(|value| value.unwrap_or(UNPLACED)).collect()
                    }
                };
                assert_eq!(possible, expected.iter().map(|s| s[id]).sorted().dedup().collect_vec());
            }
            assert_eq!(world.read(&solver), world.last());
            assert_eq!(solver.plan().map(|plan| plan.moves().collect_vec()), had_plan);
        }
    }
}

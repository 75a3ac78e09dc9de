//! A fork and its solver go their own ways, and brute force judges both.

use crate::seeds::seeds;
use crate::world::World;
use dcsp::builtin::{any_of, satisfies, satisfies_cloned};
use dcsp::{Error, Rng, Solver};

fn go_on(world: &mut World, solver: &mut Solver, rng: &mut Rng) {
    for _ in 0..3 {
        (0..rng.below(4)).for_each(|_| world.change(rng, solver));
        if !rng.one_in(4) {
            world.solve_and_judge(solver);
        }
    }
}

#[test]
fn both_stay_right_and_no_handle_of_one_names_an_item_of_the_other() {
    for seed in seeds(40) {
        let (mut solver, rng) = (Solver::new(), &mut Rng::new(seed));
        let mut world = World::start_with(seed % 2 == 0, rng, &mut solver);
        for _ in 0..4 {
            go_on(&mut world, &mut solver, rng);
            let (mut forked, mut trial) = (world.clone(), solver.trial());
            go_on(&mut forked, &mut trial, rng);
            let mut fork = trial.fork().unwrap();
            trial.roll_back();
            go_on(&mut forked, &mut fork, rng);
            go_on(&mut world, &mut solver, rng);
            for (own, other, solver) in [(&world, &forked, &solver), (&forked, &world, &fork)] {
                for &rule in other.rules.keys().filter(|rule| !own.rules.contains_key(rule)) {
                    assert_eq!(
                        solver.constraint_name(rule),
                        Err(Error::StaleHandle),
                        "seed {seed}"
                    );
                }
            }
            let mut fork = solver.fork().unwrap();
            go_on(&mut world, &mut fork, rng);
            solver.adopt(fork).unwrap();
            assert_eq!(world.read(&solver), world.last());
        }
    }
}

#[test]
fn a_change_makes_a_fork_stale_and_a_question_does_not() -> Result<(), Error> {
    let mut solver: Solver = Solver::new();
    let hour = solver.add_var(9..12)?;
    solver.solve();
    let [first, second, third] = [solver.fork()?, solver.fork()?, solver.fork()?];
    solver.why_not(hour, 11)?;
    solver.solve();
    assert!(!solver.trial().can_adopt(&first) && !second.can_adopt(&first));
    solver.adopt(first)?;
    assert_eq!(solver.adopt(second), Err(Error::StaleFork));
    let fourth = solver.fork()?;
    solver.pin(hour)?;
    assert!(!solver.can_adopt(&third) && !solver.can_adopt(&fourth));
    Ok(())
}

#[test]
fn a_constraint_without_a_copy_is_named() -> Result<(), Error> {
    let mut solver: Solver = Solver::new();
    let hour = solver.add_var(9..14)?;
    solver.add("odd", satisfies_cloned(hour, |hour| hour % 2 == 1))?;
    assert_eq!(solver.fork()?.possible_values(hour)?, [9, 11, 13]);
    solver.add("prime or late", any_of([satisfies(hour, |hour| hour == 11), hour.at_least(12)]))?;
    assert_eq!(solver.fork().err(), Some(Error::NotCloneable("prime or late".into())));
    Ok(())
}

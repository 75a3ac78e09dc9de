//! Cancels, and a solver that several threads share.

use crate::Outcome;
use crate::ward::{Nurse, Shift, ward};
use dcsp::{Background, Budget, CancelToken, Interrupt, NoPlan, Solver};
use itertools::Itertools;
use std::sync::mpsc::channel;

#[test]
fn a_token_stops_its_own_work_and_no_other() -> Outcome {
    let (mut solver, token) = (ward(), CancelToken::new());
    token.cancel();
    let cell = solver.find::<Nurse>("Ann").unwrap().days[0];
    solver.until(&token, |solver| {
        for _ in 0..2 {
            assert_eq!(
                solver.solve().into_plan().err(),
                Some(NoPlan::Unknown(Interrupt::Cancelled))
            );
        }
        assert!(
            solver.until(&CancelToken::new(), |solver| solver.why_not(cell, Shift::Day)).is_err()
        );
    });
    assert!(solver.solve().is_solved());
    Ok(())
}

#[test]
fn it_takes_changes_from_several_threads_and_hands_out_each_better_plan() -> Outcome {
    let mut solver: Solver = Solver::new();
    let hours: Vec<_> = (0..4).map(|_| solver.add_var(0..100_i64)).try_collect()?;
    for &hour in &hours {
        solver.set_move_cost(hour, 0)?;
        solver.minimize("early", hour)?;
    }
    let ((sender, plans), watched) = (channel(), hours.clone());
    let background = Background::start(solver, Budget::new().until_minimal(), move |plan| {
        sender.send(watched.iter().map(|&hour| plan.value(hour).unwrap()).collect_vec()).unwrap();
    })?;
    std::thread::scope(|scope| {
        for (&hour, number) in hours.iter().zip(1..) {
            let background = &background;
            scope.spawn(move || {
                for step in 1..=20 {
                    background.lock().add("later", hour.at_least(number * step)).unwrap();
                    let mut fork = background.lock().fork().unwrap();
                    assert_eq!(fork.possible_values(hour).unwrap()[0], number * step);
                }
            });
        }
    });
    assert!(plans.iter().any(|plan| plan == [20, 40, 60, 80]));
    drop(background.lock());
    let solver = background.stop();
    assert_eq!(solver.plan().map(|plan| plan.score().total()), Some(200));
    assert_eq!(plans.iter().count(), 0);
    Ok(())
}

//! A horizon that rolls, and edits that come from outside the solver.

use crate::Outcome;
use crate::ward::Shift::{Day, Night, Off};
use crate::ward::{Nurse, rows, ward};
use dcsp::question::Edits;
use dcsp::{Model, Solver};
use itertools::Itertools;

fn rolled(mut nurse: Nurse) -> Nurse {
    nurse.first_day += 2;
    nurse.days.drain(..2);
    nurse.days.extend([Off; 2]);
    nurse
}

#[test]
fn moves_are_counted_by_date() -> Outcome {
    let mut solver = ward();
    solver.solve();
    let sizes = (solver.var_count(), solver.constraint_count());
    for today in (2..40_u32).step_by(2) {
        let (before, ann) = (rows(&solver), solver.find::<Nurse>("Ann").unwrap());
        solver.advance_to(today)?;
        let nurses = solver.solve().into_plan()?.all().map(rolled).collect_vec();
        assert_eq!(solver.sync(nurses)?.ignored, 0);
        assert_eq!(solver.find::<Nurse>("Ann").unwrap().days[..5], ann.days[2..]);
        let plan = solver.solve().into_plan()?;
        assert_eq!((plan.moves().len(), plan.changes().len()), (0, 6));
        assert!(rows(&solver).iter().all(|(name, days)| days[..5] == before[name][2..]));
        assert_eq!((solver.var_count(), solver.constraint_count()), sizes);
    }
    Ok(())
}

#[test]
fn sync_counts_what_it_ignores_and_another_call_takes_it() -> Outcome {
    let mut solver = ward();
    let mut nurses = solver.solve().into_plan()?.all::<Nurse>().collect_vec();
    let before = rows(&solver);
    nurses[2].days[0] = Day;
    assert_eq!(solver.sync(nurses.clone())?.ignored, 1);
    assert_eq!(rows(&solver), before);
    assert_eq!(solver.sync_with_values(nurses)?.ignored, 0);
    assert_eq!(solver.solve().into_plan()?.moves().len(), 0);
    assert_eq!(rows(&solver)["Cy"][0], Day);
    Ok(())
}

#[test]
fn entities_that_cannot_be_compared_are_counted_apart() -> Outcome {
    #[derive(Clone)]
    struct Photo;

    #[derive(Model)]
    struct Guest {
        #[key]
        id: u8,
        age: u8,
        photo: Photo,
        #[var(0..9)]
        seat: u8,
    }

    let guests =
        |ages: [u8; 2]| (0..).zip(ages).map(|(id, age)| Guest { id, age, photo: Photo, seat: 0 });
    let mut solver = Solver::<Guest>::new();
    solver.sync(guests([30, 40]))?;
    let synced = solver.sync(guests([30, 41]))?;
    assert_eq!((synced.updated, synced.incomparable), (2, 1));
    Ok(())
}

#[test]
fn an_edit_by_hand_leaves_the_published_plan_alone() -> Outcome {
    for is_published in [false, true] {
        let mut solver = ward();
        solver.solve();
        if is_published {
            solver.publish();
        }
        let cell = solver.find::<Nurse>("Cy").unwrap().days[6];
        let before = solver.last_value(cell)?;
        solver.amend(&Edits::new().set(cell, Day))?;
        assert_eq!(
            (solver.pins().collect_vec(), solver.pinned_value(cell)),
            (vec![cell.id()], Some(Day))
        );
        let moves = solver.solve().into_plan()?.moves().map(|it| it.of(cell)).collect_vec();
        assert_eq!(moves, [Some((Some(before), Day))]);
        assert_eq!(solver.solve().into_plan()?.moves().len(), usize::from(is_published));
        solver.unpin(cell)?;
        assert_eq!(
            solver.solve().into_plan()?.value(cell)?,
            if is_published { before } else { Day }
        );
    }
    Ok(())
}

#[test]
fn a_check_before_any_plan_says_so() -> Outcome {
    let mut solver = ward();
    let edits = Edits::new().set(solver.find::<Nurse>("Ann").unwrap().days[0], Night);
    let review = solver.check(&edits)?;
    assert_eq!((review.is_valid(), review.is_complete(), review.unplanned), (true, false, 20));
    solver.solve();
    assert!(solver.check(&edits)?.is_complete());
    Ok(())
}

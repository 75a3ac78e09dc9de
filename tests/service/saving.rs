//! A solver that is saved and loaded is the same, and a file that is not whole is refused.

use crate::Outcome;
use crate::seeds::seeds;
use crate::ward::Shift::{Day, Night, Off};
use crate::ward::{Batch, Nurse, Shift, plant, rows, starts, ward};
use dcsp::builtin::{Changeovers, satisfies};
use dcsp::question::Edits;
use dcsp::{Budget, Domain, Model, Penalty, Rng, Solver, StorageError, Supplied, Var};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

fn saved<M: Model>(solver: &Solver<M>) -> Vec<u8> {
    let mut file = Vec::new();
    solver.save(&mut file).unwrap();
    file
}

/// A change that goes by names, and so can be made in two solvers.
fn change(solver: &mut Solver<Nurse>, mut rng: Rng) -> Outcome {
    let nurse = solver.find::<Nurse>(["Ann", "Bob", "Cy"][rng.below(3)]).unwrap();
    let (day, shift, number) =
        (rng.below(7), [Off, Day, Night][rng.below(3)], rng.below(20) as u32);
    let (cell, name) = (nurse.days[day], format!("rule {}", rng.below(4)));
    let named = solver.find_constraints(&name).collect_vec();
    match rng.below(15) {
        0 => _ = solver.add(name, cell.differs_from(shift))?,
        1 => {
            _ = solver.add_soft(
                name,
                cell.equals(shift),
                Penalty::once(number).at_level(rng.below(2) as u8),
            )?
        }
        2 => named.into_iter().try_for_each(|rule| solver.remove(rule))?,
        3 => solver.pin_to(cell, shift)?,
        4 => solver.pins().try_for_each(|var| solver.unpin(var))?,
        5 => solver.set_move_cost(cell, number)?,
        6 => solver.publish(),
        7 => solver.set_domain(cell, [Off, shift])?,
        8 => _ = solver.edit(nurse, |nurse| nurse.weight = number)?,
        9 if solver.last_value(cell).is_ok() => {
            solver.advance_to(solver.now::<u32>().map_or(0, |now| now + 1))?
        }
        10 => solver.record_values(&Edits::new().set(cell, shift))?,
        11 => solver.set_notice(2_u32, number)?,
        12 => solver.amend(&Edits::new().set(cell, shift))?,
        13 => solver.set_move_level(rng.below(2) as u8),
        _ => {
            let name = format!("free[{day}]");
            let rule =
                solver.constraints_on(cell)?.find(|&it| solver.constraint_name(it) == Ok(&name));
            solver.set_penalty(rule.unwrap(), Penalty::once(number))?;
        }
    }
    Ok(())
}

/// What a solver says of each cell, and the best score if there is a plan.
fn answers(solver: &mut Solver<Nurse>) -> Outcome<String> {
    let mut said = format!("{:?} {:?}", rows(solver), solver.now::<u32>());
    for name in ["Ann", "Bob", "Cy"] {
        for &cell in &solver.find::<Nurse>(name).unwrap().days {
            let scores = [Off, Day, Night]
                .map(|shift| solver.check(&Edits::new().set(cell, shift)).map(|it| it.score));
            said += &format!(
                "{:?} {:?} {} {scores:?}\n",
                solver.domain(cell)?,
                solver.pinned_value(cell),
                solver.is_history(cell)
            );
        }
    }
    let mut trial = solver.trial();
    let plan = trial.solve_within(Budget::new().until_minimal()).into_plan().ok();
    Ok(said
        + &format!(
            "{:?}",
            plan.map(|plan| (
                plan.score(),
                plan.breaches().iter().map(ToString::to_string).sorted().join(", ")
            ))
        ))
}

#[test]
fn after_any_changes_a_loaded_solver_gives_the_same_answers() -> Outcome {
    for seed in seeds(25) {
        let (mut solver, mut rng) = (ward(), Rng::new(seed));
        for _ in 0..12 {
            change(&mut solver, Rng::new(rng.bits()))?;
            let is_solved =
                rng.one_in(2) && solver.solve_within(Budget::new().until_minimal()).is_solved();
            let mut loaded = Solver::<Nurse>::load(&saved(&solver)[..])?;
            assert_eq!(answers(&mut loaded)?, answers(&mut solver)?, "seed {seed}");
            if is_solved {
                assert_eq!(loaded.solve().into_plan()?.changes().len(), 0, "seed {seed}");
            }
            let (mut fork, next) = (solver.fork()?, Rng::new(rng.bits()));
            change(&mut loaded, next.clone())?;
            change(&mut fork, next)?;
            assert_eq!(answers(&mut loaded)?, answers(&mut fork)?, "seed {seed}");
        }
    }
    Ok(())
}

#[test]
fn a_plan_that_was_not_proved_best_stays_too() -> Outcome {
    let mut solver: Solver = Solver::new();
    let hour = solver.add_var(0..100)?;
    solver.start_from(hour, 50)?;
    solver.minimize("early", hour)?;
    assert_eq!(solver.solve_within(Budget::new().repair_effort(0)).into_plan()?.value(hour)?, 50);
    let mut loaded: Solver = Solver::load(&saved(&solver)[..])?;
    assert_eq!(loaded.solve().into_plan()?.moves().len(), 0);
    assert_eq!(loaded.solve_within(Budget::new().until_minimal()).into_plan()?.moves().len(), 1);
    Ok(())
}

#[test]
fn a_file_that_is_cut_damaged_or_newer_is_refused() {
    let file = saved(&plant());
    for at in 0..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 1 << (at % 8);
        for broken in [&file[..at], &flipped] {
            let error = Solver::<Batch>::load(broken).unwrap_err();
            assert!(
                matches!(error, StorageError::Damaged(_) | StorageError::Newer(_)),
                "{at}: {error}"
            );
        }
    }
    let newer =
        String::from_utf8(file.clone()).unwrap().replacen("\"version\":1", "\"version\":2", 1);
    assert!(matches!(Solver::<Batch>::load(newer.as_bytes()), Err(StorageError::Newer(2))));
    let error = Solver::<Nurse>::load(&file[..]).unwrap_err();
    assert!(error.to_string().contains("Batch: the model has no such kind"), "{error}");
}

#[test]
fn what_cannot_be_saved_is_named_unless_it_is_supplied() -> Outcome {
    let mut solver = plant();
    let even = |start: Var<u32>| satisfies(start, |start| start % 2 == 0);
    solver.add("on the even minute", even(solver.find::<Batch>(&1).unwrap().start))?;
    let roads = Changeovers::on_demand(3, |a, b| 5 * u32::from(a != b));
    solver.set_facts(roads.clone())?;
    let mut file = Vec::new();
    let refusal = |supplied| solver.save_with(Vec::new(), &supplied).unwrap_err().to_string();
    assert!(refusal(Supplied::new()).starts_with("`Changeovers` cannot be saved"));
    assert!(
        refusal(Supplied::new().facts(roads.clone()))
            .starts_with("`on the even minute` cannot be saved")
    );

    let supplied =
        Supplied::new().facts(roads).rule("on the even minute", |solver: &Solver<Batch>, vars| {
            Ok(even(solver.entity_of::<Batch>(vars[0]).unwrap().start))
        });
    solver.save_with(&mut file, &supplied)?;
    assert!(matches!(Solver::<Batch>::load(&file[..]), Err(StorageError::NotSupplied(_))));
    let mut loaded = Solver::load_with(&file[..], Default::default(), &supplied)?;
    assert_eq!(starts(&mut loaded)[1] % 2, 0);
    Ok(())
}

mod later {
    use super::*;

    /// It has gained a shift in the middle, two fields and a rule.
    #[derive(Domain, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
    pub enum Shift {
        Off,
        Late,
        Day,
        Night,
    }

    #[derive(Model, Serialize, Deserialize)]
    #[constraint(own_locker(a, b): a.locker != b.locker)]
    pub struct Nurse {
        #[key]
        pub name: String,
        #[serde(default)]
        pub seniority: u8,
        #[serde(default)]
        #[var(0..3)]
        pub locker: u8,
        pub first_day: u32,
        #[var(since = first_day)]
        pub days: Vec<Shift>,
    }
}

#[test]
fn a_file_opens_after_the_model_has_grown() -> Outcome {
    let mut solver = ward();
    solver.solve();
    let cell: Var<Shift> = solver.find_var("Cy.days[6]")?;
    solver.pin_to(cell, Day)?;
    let mut grown = Solver::<later::Nurse>::load(&saved(&solver)[..])?;
    let plan = grown.solve().into_plan()?;
    assert_eq!(plan.moves().map(|it| plan.var_name(it.var).unwrap()).join(", "), "Cy.days[6]");
    let ann = plan.all::<later::Nurse>().find(|it| it.name == "Ann").unwrap();
    assert_eq!(format!("{:?}", ann.days), format!("{:?}", rows(&solver)["Ann"]));
    assert_eq!(grown.last_value(grown.find_var("Cy.days[6]")?), Ok(later::Shift::Day));

    // A rule holds the number of its shift, which now stands for another.
    solver.add("no night", cell.differs_from(Night))?;
    let error = Solver::<later::Nurse>::load(&saved(&solver)[..]).unwrap_err().to_string();
    assert!(error.contains("`no night`") && error.contains("renumbered"), "{error}");
    Ok(())
}

fn with_everything() -> Outcome<Solver<Nurse>> {
    let mut solver = ward();
    for (name, shift) in
        [("Ann", [Night, Night, Off]), ("Bob", [Off, Off, Night]), ("Cy", [Off; 3])]
    {
        let cells = solver.find::<Nurse>(name).unwrap().days.clone();
        cells
            .iter()
            .zip(shift.iter().cycle())
            .try_for_each(|(&cell, &it)| solver.start_from(cell, it))?;
    }
    let [ann, cy] = ["Ann", "Cy"].map(|name| solver.find::<Nurse>(name).unwrap());
    solver.publish();
    solver.set_notice(2_u32, 7)?;
    solver.advance_to(3_u32)?;
    solver.record_values(&Edits::new().set(ann.days[2], Night))?;
    solver.amend(&Edits::new().set(cy.days[4], Day))?;
    solver.pin_to(cy.days[5], Day)?;
    solver.set_domain(cy.days[6], [Day, Night])?;
    solver.set_move_cost(ann.days[6], 4)?;
    let wish =
        solver.constraints_on(cy.days[3])?.find(|&it| solver.constraint_name(it) == Ok("free[3]"));
    solver.make_hard(wish.unwrap())?;
    let [hours, twice] = [solver.add_var(0..9_u8)?, solver.add_var(0..99_u8)?];
    solver.set_var_name(hours, "hours")?;
    solver.define(twice, hours * 2)?;
    solver.maximize("long", twice)?;
    solver.add_soft("short", hours.at_most(5), Penalty::per_unit(3))?;
    Ok(solver)
}

#[test]
fn a_file_of_version_1_opens_whole() -> Outcome {
    let mut solver = with_everything()?;
    let mut loaded = Solver::<Nurse>::load(&include_bytes!("version-1/ward.json")[..])?;
    assert_eq!(answers(&mut loaded)?, answers(&mut solver)?);
    let hours = loaded.find_var::<u8>("hours")?;
    assert_eq!(loaded.solve().into_plan()?.value(hours)?, 5);
    assert!(loaded.find_var::<bool>("hours").is_err() && loaded.find_var::<u8>("minutes").is_err());
    assert_eq!(
        starts(&mut Solver::load(&include_bytes!("version-1/plant.json")[..])?),
        [0, 25, 50]
    );
    Ok(())
}

//! The program that docs/tutorial.md builds: a week's roster for a small ward.

use dcsp::builtin::{count, runs};
use dcsp::question::{Edits, WhyMoved, WhyNot};
use dcsp::{Budget, Domain, Model, Score, Solver};
use serde::{Deserialize, Serialize};

#[derive(Domain, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Shift {
    Off,
    Day,
    Night,
}

use Shift::{Day, Night, Off};

#[derive(Model, Debug, Serialize, Deserialize)]
#[constraint(on_leave for day in leave = days[day].equals(Off))]
#[constraint(sleep for day in 1..7: !(days[day - 1] == Night && days[day] == Day))]
#[constraint(workload = count(days, [Day, Night]).at_most(5))]
#[constraint(nights_in_a_row = runs(days, [Night]).of_length(..=3))]
#[constraint(cover(all) for day in 0..7, shift in [Day, Night] = count([days[day]], [shift]).equals(1))]
#[constraint(wish for (day, shift) in wishes: days[day] == shift, soft = seniority)]
#[constraint(few_nights = count(days, [Night]).at_most(2), soft = 1, per_unit)]
struct Nurse {
    #[key]
    name: String,
    seniority: u32,
    leave: Vec<usize>,
    wishes: Vec<(usize, Shift)>,
    #[var(move_cost = 2)]
    days: [Shift; 7],
}

const WEDNESDAY: usize = 2;
const FRIDAY: usize = 4;

fn nurse(name: &str, seniority: u32, wishes: &[(usize, Shift)]) -> Nurse {
    Nurse { name: name.into(), seniority, leave: vec![], wishes: wishes.into(), days: [Off; 7] }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The first roster
    let mut solver = Solver::<Nurse>::new();
    let ann = solver.insert(nurse("Ann", 3, &[(WEDNESDAY, Day)]))?;
    let bob = solver.insert(nurse("Bob", 2, &[(WEDNESDAY, Day), (FRIDAY, Off)]))?;
    let cy = solver.insert(nurse("Cy", 1, &[(FRIDAY, Night)]))?;
    let dee = solver.insert(nurse("Dee", 1, &[]))?;

    solver.set_budget(Budget::new().until_minimal());
    let plan = solver.solve().into_plan()?;
    for nurse in plan.all::<Nurse>() {
        println!("{:4} {:?}", nurse.name, nurse.days);
    }
    for charge in &plan.penalties() {
        println!("{} costs {}", charge.name, charge.amount);
    }
    assert_eq!(plan.penalties().to_string(), "wish: 2");
    assert_eq!(plan.value(ann.days[WEDNESDAY])?, Day);

    // A sick call
    let before = plan.snapshot();
    for nurse in [ann, bob, cy, dee] {
        solver.pin(nurse.days[0])?;
    }
    solver.edit(ann, |ann| ann.leave.push(WEDNESDAY))?;
    let plan = solver.solve().into_plan()?;
    for change in plan.difference(&before).changes {
        println!("{} changes", change.name);
    }
    assert_eq!(plan.value(ann.days[WEDNESDAY])?, Off);

    // Why did this move?
    let WhyMoved::Forced(reason) = solver.why_moved(ann.days[WEDNESDAY])? else { unreachable!() };
    assert_eq!(reason.to_string(), "on_leave[2] (Ann)");

    // Why not this?
    match solver.why_not(bob.days[FRIDAY], Night)? {
        WhyNot::Possible(plan) => println!("{} shifts would change", plan.changes.len()),
        WhyNot::Forbidden(reason) => println!("impossible: {reason}"),
    }

    // What else is there?
    for option in solver.suggest(dee.days[FRIDAY], 3)?.options {
        println!("{:?} gives a score of {}", option.value, option.plan.score);
    }
    let others = solver.alternatives(3, Score::of(0, 20), 4)?;
    assert_eq!(others.plans.len(), 3);

    // What does my edit break?
    let edits = Edits::new().set(cy.days[FRIDAY], Night).set(cy.days[FRIDAY + 1], Day);
    let review = solver.check(&edits)?;
    assert!(review.broken.iter().any(|rule| rule.name() == "sleep[5] (Cy)"));

    // What should I give up?
    let mut trial = solver.trial();
    trial.add("Bob has a course", bob.days[WEDNESDAY].equals(Off))?;
    trial.add("Cy has a day out", cy.days[WEDNESDAY].equals(Off))?;
    assert!(!trial.solve().is_solved());
    let ways_out = trial.relaxations(2, |rule| match rule.name() {
        "Bob has a course" => Some(5),
        "Cy has a day out" => Some(1),
        _ => None,
    })?;
    assert_eq!(ways_out.options[0].dropped[0].name(), "Cy has a day out");
    trial.roll_back();

    // Tomorrow
    let roster: Vec<Nurse> = solver.solve().into_plan()?.all().collect();
    let saved = serde_json::to_string(&roster)?;

    let mut tomorrow = Solver::<Nurse>::new();
    for nurse in serde_json::from_str::<Vec<Nurse>>(&saved)? {
        tomorrow.restore(nurse)?;
    }
    assert_eq!(tomorrow.solve().into_plan()?.moves().len(), 0);
    Ok(())
}

#[test]
fn the_program_runs_and_is_the_one_on_the_page() -> Result<(), Box<dyn std::error::Error>> {
    let code = |text: &str| -> Vec<String> {
        let lines =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        lines.map(String::from).collect()
    };
    let blocks = include_str!("../docs/tutorial.md").split("```rust\n").skip(1);
    let page: Vec<_> =
        blocks.flat_map(|block| code(block.split("```").next().unwrap_or(block))).collect();
    assert_eq!(page, code(include_str!("tutorial.rs").split("#[test]").next().unwrap_or_default()));
    main()
}

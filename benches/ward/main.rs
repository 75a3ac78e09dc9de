//! A generated ward in which each shift chooses an employee: a first plan, and sick calls.
//!
//! `cargo bench --bench ward -- [--employees N] [--seconds S] [--events E] [--seed K]`. There are 25
//! shifts for each employee, over six weeks.

#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use dcsp::builtin::{all_different, no_overlap, sum};
use dcsp::{Budget, Model, Plan, Rng, Solver};
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::formats::Result;
use support::report::{peak_mebibytes, quantile};

const DAYS: usize = 42;
const SKILLS: usize = 4;

#[derive(Clone, PartialEq)]
struct Employee {
    skills: [bool; SKILLS],
    hours: [u32; 2],
}

#[derive(Model, Clone)]
#[model(facts = Vec<Employee>)]
#[constraint(skilled = facts[who].skills[skill].holds())]
#[constraint(once_a_day(all) by day = all_different([who]))]
#[constraint(rests(all) by who = no_overlap([(start, hours + 11)]))]
#[constraint(contract(all) by who = sum([hours]).is_in(facts[who].hours[0]..=facts[who].hours[1]))]
#[minimize(fair_nights(all) by who if is_night = deviation(sum([1])))]
struct Shift {
    #[key]
    id: usize,
    day: usize,
    start: u32,
    hours: u32,
    skill: usize,
    is_night: bool,
    #[var(0..facts.len(), unplaced_cost = 1000)]
    who: Option<usize>,
}

fn employee(rng: &mut Rng) -> Employee {
    let skills = std::array::from_fn(|skill| skill == 0 || rng.one_in(2));
    Employee { skills, hours: if rng.one_in(4) { [120, 168] } else { [184, 240] } }
}

fn shift(id: usize, rng: &mut Rng) -> Shift {
    let (day, hour) = (id % DAYS, [6, 6, 14, 14, 22][rng.below(5)]);
    let (start, skill) = (24 * day as u32 + hour, rng.below(2 * SKILLS).saturating_sub(SKILLS));
    Shift { id, day, start, hours: 8, skill, is_night: hour == 22, who: None }
}

fn summary(plan: Plan<'_, Shift>) -> String {
    let open = plan.all::<Shift>().filter(|it| it.who.is_none()).count();
    format!("{open} shifts open, unfairness {}", plan.penalties().total())
}

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let employees: usize = arguments.option("--employees")?.unwrap_or(200);
    let seconds = Duration::try_from_secs_f64(arguments.option("--seconds")?.unwrap_or(2.0))?;
    let events = arguments.option("--events")?.unwrap_or(21);
    let mut rng = Rng::new(arguments.option("--seed")?.unwrap_or(1));
    arguments.operands()?;

    let (mut solver, began) = (Solver::<Shift>::new(), Instant::now());
    solver.set_facts((0..employees).map(|_| employee(&mut rng)).collect::<Vec<_>>())?;
    solver.sync((0..25 * employees).map(|id| shift(id, &mut rng)))?;
    println!("built in {:.2?}", began.elapsed());
    let budget = Budget::new().time(seconds.saturating_sub(began.elapsed())).until_minimal();
    let plan = solver.solve_within(budget).into_plan()?;
    println!("first plan after {:.2?}: {}", began.elapsed(), summary(plan));

    let (shifts, mut times, mut moves) =
        (solver.entities::<Shift>().collect::<Vec<_>>(), Vec::new(), 0);
    for _ in 0..events {
        let sick = solver.last_known(shifts[rng.below(shifts.len())])?;
        let Some(who) = sick.who else { continue };
        let (began, same_day) = (Instant::now(), shifts.iter().skip(sick.day).step_by(DAYS));
        solver.add("is ill", dcsp::builtin::count(same_day.map(|it| it.who), [who]).equals(0))?;
        moves += solver.solve().into_plan()?.moves().len();
        times.push(began.elapsed());
    }
    if let Some(plan) = solver.plan().filter(|_| !times.is_empty()) {
        let [median, worst] = [0.5, 1.0].map(|share| quantile(times.iter().copied(), share) / 1e3);
        println!(
            "sick calls: median {median:.1} ms, worst {worst:.1} ms, {moves} moves in all; {}",
            summary(plan)
        );
    }
    peak_mebibytes().inspect(|peak| println!("peak memory: {peak:.0} MiB"));
    Ok(())
}

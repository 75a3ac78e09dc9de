//! How long a planner's questions take, on a timetable or a roster with its wishes.
//!
//! `cargo bench --bench questions -- [--seconds S] [--asks N] [--milliseconds M] FILE...`, where a
//! file is a timetable (`.ctt`) or a ward. The plan in force is the best after S seconds. Each
//! question has the default effort, and a time limit of M if that is given.

#[allow(dead_code)]
#[path = "../examples/roster/model.rs"]
mod roster;
#[allow(dead_code)]
mod support;
#[allow(dead_code)]
#[path = "../examples/timetable/model.rs"]
mod timetable;

use dcsp::question::Edits;
use dcsp::{Budget, Domain, Model, Rng, Solver, Var};
use itertools::Itertools;
use std::path::Path;
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::formats::ctt::Faculty;
use support::formats::nurse::Ward;
use support::formats::{self, Result, Source};
use support::report::quantile;

struct Options {
    first_plan: Duration,
    asks: usize,
    budget: Budget,
}

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let limit = arguments.option("--milliseconds")?.map(Duration::from_millis);
    let options = Options {
        first_plan: Duration::try_from_secs_f64(arguments.option("--seconds")?.unwrap_or(5.0))?,
        asks: arguments.option("--asks")?.unwrap_or(50),
        budget: limit.map_or(Budget::new(), |limit| Budget::new().time(limit)),
    };
    let files = arguments.operands()?;
    if files.is_empty() {
        eprintln!("nothing to do: name some timetables or wards");
    }
    for file in files.iter().map(Path::new) {
        let source = Source::read(file)?;
        println!("{:<28}{:>12}{:>12}  share", file.display(), "median µs", "p90 µs");
        if file.extension().is_some_and(|extension| extension == "ctt") {
            let mut solver = Solver::<timetable::Lecture>::new();
            let lectures = timetable::lectures(&Faculty::parse(&source)?).into_iter();
            let periods: Vec<_> =
                lectures.map(|new| solver.insert(new).map(|it| it.period)).try_collect()?;
            measure(&mut solver, &periods, &options)?;
        } else {
            let (mut solver, mut days) = (Solver::<roster::Nurse>::new(), Vec::new());
            for nurse in roster::nurses(&Ward::parse(&source)?) {
                days.extend(solver.insert(nurse)?.days.iter().copied());
            }
            measure(&mut solver, &days, &options)?;
        }
    }
    Ok(())
}

/// Asks about a variable and a value. Returns whether the answer is of the kind that is counted.
type Ask<'a, M, T> = &'a dyn Fn(&mut Solver<M>, Var<T>, T) -> Result<bool>;

fn measure<M: Model, T: Domain + Clone>(
    solver: &mut Solver<M>,
    vars: &[Var<T>],
    options: &Options,
) -> Result<()> {
    solver.solve_within(Budget::new().time(options.first_plan).until_minimal()).into_plan()?;
    solver.set_budget(options.budget);
    let mut row = |name: &str, counted: &str, ask: Ask<'_, M, T>| {
        let (mut rng, mut times, mut count) = (Rng::new(1), Vec::new(), 0);
        for _ in 0..options.asks {
            let var = vars[rng.below(vars.len())];
            let values = solver.domain(var)?.iter().collect_vec();
            let (value, start) = (values[rng.below(values.len())].clone(), Instant::now());
            count += usize::from(ask(solver, var, value)?);
            times.push(start.elapsed());
        }
        let [median, p90] = [0.5, 0.9].map(|share| quantile(times.iter().copied(), share));
        println!("  {name:<26}{median:>12.1}{p90:>12.1}  {count} of {} {counted}", options.asks);
        Result::Ok(())
    };
    row("check an edit", "valid", &|solver, var, value| {
        Ok(solver.check(&Edits::new().set(var, value))?.is_valid())
    })?;
    row("five suggestions", "proved", &|solver, var, _| Ok(solver.suggest(var, 5)?.proved))?;
    row("why not", "answered", &|solver, var, value| Ok(solver.why_not(var, value).is_ok()))?;
    let repair = |solver: &mut Solver<M>, var: Var<T>, budget| {
        let (lost, mut trial) = (solver.last_value(var)?, solver.trial());
        trial.add("lost", var.differs_from(lost))?;
        Ok(trial.solve_within(budget).is_solved())
    };
    row("a repair at no effort", "solved", &|solver, var, _| {
        repair(solver, var, options.budget.repair_effort(0))
    })?;
    row("a repair", "solved", &|solver, var, _| repair(solver, var, options.budget))
}

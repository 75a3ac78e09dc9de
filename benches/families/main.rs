//! How building, memory and repairs grow with ten times the nurses, machines or hosts.
//!
//! `cargo bench --bench families -- [--steps N] [FAMILY:SIZE]...`, such as `hosts:500`. Each runs
//! in a process of its own, so that its peak memory can be read.

mod problems;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use dcsp::{Budget, Builtin, Model, Rng, Solver};
use std::process::Command;
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::formats::{self, Result};
use support::report::{peak_mebibytes, quantile};

const DEFAULTS: [&str; 6] =
    ["nurses:20", "nurses:200", "machines:10", "machines:100", "hosts:50", "hosts:500"];

/// Draws a rule that the plan in force breaks.
type Disrupt<M> = Box<dyn Fn(&Solver<M>, &mut Rng) -> Result<Builtin>>;

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let steps: usize = arguments.option("--steps")?.unwrap_or(200);
    if let Some(spec) = arguments.option::<String>("--alone")? {
        let size =
            spec.split_once(':').and_then(|(family, size)| Some((family, size.parse().ok()?)));
        return match size {
            Some(("nurses", size @ 1..)) => measure(problems::roster, size, steps),
            Some(("machines", size @ 5..)) => measure(problems::shop, size, steps),
            Some(("hosts", size @ 1..)) => measure(problems::packing, size, steps),
            _ => {
                Err(format!("{spec}: expected nurses:N, hosts:N, or machines:N with N from 5")
                    .into())
            }
        };
    }
    let mut specs = arguments.operands()?;
    if specs.is_empty() {
        specs = DEFAULTS.map(String::from).to_vec();
    }
    println!("{:62}median µs (repairs), by the moves of the repair", "");
    println!(
        "family        variables  build ms  first plan ms  peak MiB {:>16}{:>16}{:>16}  no plan",
        "1 or 2", "3 to 5", "more"
    );
    for spec in specs {
        let mut child = Command::new(std::env::current_exe()?);
        let output = child.args(["--alone", &spec, "--steps", &steps.to_string()]).output()?;
        let row = if output.status.success() { output.stdout } else { output.stderr };
        print!("{spec:<13} {}", String::from_utf8_lossy(&row));
    }
    Ok(())
}

/// Each disruption is made to the first plan, and taken back.
fn measure<M: Model>(
    build: fn(&mut Solver<M>, usize, &mut Rng) -> Result<Disrupt<M>>,
    size: usize,
    steps: usize,
) -> Result<()> {
    let (mut solver, mut rng, start) = (Solver::new(), Rng::new(1), Instant::now());
    let disrupt = build(&mut solver, size, &mut rng)?;
    let built = start.elapsed();
    solver.solve_within(Budget::new().time(Duration::from_secs(60))).into_plan()?;
    let [building, planning] =
        [built, start.elapsed() - built].map(|time| time.as_secs_f64() * 1e3);
    let peak = peak_mebibytes().unwrap_or(f64::NAN);

    solver.set_budget(Budget::new().time(Duration::from_secs(1)));
    let (mut times, mut failures) = ([const { Vec::new() }; 3], 0);
    for _ in 0..steps {
        let rule = disrupt(&solver, &mut rng)?;
        let (mut trial, start) = (solver.trial(), Instant::now());
        trial.add("disruption", rule)?;
        match trial.solve().into_plan().map(|plan| plan.moves().len()) {
            Ok(moves) => {
                times[usize::from(moves > 2) + usize::from(moves > 5)].push(start.elapsed())
            }
            Err(_) => failures += 1,
        }
    }
    let medians = times.map(|times| {
        let median = format!("{:.1} ({})", quantile(times.iter().copied(), 0.5), times.len());
        format!("{:>16}", if times.is_empty() { "-" } else { &median })
    });
    let (variables, medians) = (solver.var_count(), medians.concat());
    println!("{variables:>9} {building:>9.1} {planning:>14.1} {peak:>9.1} {medians} {failures:>8}");
    Ok(())
}

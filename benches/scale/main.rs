//! How building, memory and re-solving grow from a thousand variables to a million.
//!
//! `cargo bench --bench scale -- [--max VARIABLES]`. Each size runs in a process of its own, so
//! that its peak memory can be read.

#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
mod workloads;

use dcsp::Solver;
use std::error::Error;
use std::process::Command;
use std::time::Instant;
use support::arguments::Arguments;
use support::report::{peak_mebibytes, quantile};
use workloads::{Disruptor, Lessons, Mesh, Workload};

const STEPS: usize = 20_000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = Arguments::from_env();
    if let Some(variables) = arguments.option("--mesh")? {
        return measure::<Mesh>(variables);
    } else if let Some(variables) = arguments.option("--lessons")? {
        return measure::<Lessons>(variables);
    }
    let max: usize = arguments.option("--max")?.unwrap_or(1_000_000);
    println!("model    variables constraints  build+solve ms  peak MiB  median µs  p99 µs  moves");
    for model in ["mesh", "lessons"] {
        for variables in (3..).map(|power| 10_usize.pow(power)).take_while(|&size| size <= max) {
            let mut child = Command::new(std::env::current_exe()?);
            let output = child.args([format!("--{model}"), variables.to_string()]).output()?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            print!("{model:<8} {variables:>9} {}", String::from_utf8_lossy(&output.stdout));
        }
    }
    Ok(())
}

fn measure<W: Workload>(variables: usize) -> Result<(), Box<dyn Error>> {
    let start = Instant::now();
    let mut solver = Solver::new();
    let workload = W::build(&mut solver, variables)?;
    let first = solver.solve().into_plan()?;
    let building = start.elapsed().as_secs_f64() * 1e3;
    // The founding variables have the first indices.
    let mut plan: Vec<u8> =
        workload.vars().iter().map(|&var| first.value(var)).collect::<Result<_, _>>()?;
    let constraints = solver.constraint_count();

    let (mut disruptor, mut times, mut moves) = (Disruptor::new(workload), Vec::new(), 0);
    for _ in 0..STEPS {
        let disruption = disruptor.draw(&plan);
        let start = Instant::now();
        disruptor.apply(&mut solver, disruption)?;
        let outcome = solver.solve();
        times.push(start.elapsed());
        for moved in outcome.into_plan().iter().flat_map(|repaired| repaired.moves()) {
            moves += 1;
            if let Some(value) = plan.get_mut(moved.var.index()) {
                *value = moved.to as u8;
            }
        }
    }
    let [median, p99] = [0.5, 0.99].map(|share| quantile(times.iter().copied(), share));
    let (peak, moves) = (peak_mebibytes().unwrap_or(f64::NAN), f64::from(moves) / STEPS as f64);
    println!(
        "{constraints:>11} {building:>15.1} {peak:>9.1} {median:>10.2} {p99:>7.1} {moves:>6.2}"
    );
    Ok(())
}

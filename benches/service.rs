//! What it costs to save, load and fork a large solver, beside inserting its entities.
//!
//! `cargo bench --bench service -- [--entities N]`.

#[allow(dead_code)]
#[path = "support/mod.rs"]
mod support;

use dcsp::builtin::all_different;
use dcsp::{Model, Solver};
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::report::quantile;

const ROUNDS: usize = 5;

#[derive(Model, Serialize, Deserialize)]
#[constraint(room_is_free(all) by room = all_different([slot]))]
#[constraint(teacher_is_free(a, b) by teacher: a.slot != b.slot)]
struct Lesson {
    #[key]
    number: usize,
    room: usize,
    teacher: usize,
    #[var(0..12)]
    slot: u8,
}

fn timed<T>(times: &mut Vec<Duration>, work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), work());
    times.push(start.elapsed());
    result
}

fn main() -> Result<(), Box<dyn Error>> {
    let count = Arguments::from_env().option("--entities")?.unwrap_or(100_000_usize);
    let lesson = |number| Lesson { number, room: number / 9, teacher: number / 5, slot: 0 };
    let [mut inserts, mut saves, mut loads, mut forks] = [(); 4].map(|()| Vec::new());
    let mut file = Vec::new();
    for _ in 0..ROUNDS {
        let mut solver = Solver::<Lesson>::new();
        timed(&mut inserts, || (0..count).try_for_each(|it| solver.insert(lesson(it)).map(drop)))?;
        solver.solve().into_plan()?;
        file.clear();
        timed(&mut saves, || solver.save(&mut file))?;
        timed(&mut forks, || solver.fork())?;
        drop(solver);
        let mut loaded = timed(&mut loads, || Solver::<Lesson>::load(&file[..]))?;
        assert_eq!(loaded.solve().into_plan()?.changes().len(), 0);
    }
    println!("{count} entities in {} bytes", file.len());
    for (step, times) in [("insert", inserts), ("save", saves), ("load", loads), ("fork", forks)] {
        println!("{step:<6} {:>9.2} ms", quantile(times, 0.5) / 1e3);
    }
    Ok(())
}

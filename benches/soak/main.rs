//! A million mixed changes: memory and time must not creep.
//!
//! `cargo bench --bench soak -- [--changes N] [--wishes 1]`. With wishes, the changes include soft
//! rules and a planner's questions. A machine's speed drifts, so the last tenth is timed in
//! alternation with the second tenth of a twin. `--years N` rolls a ward's horizon instead.

mod rolling;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
mod workload;

use std::error::Error;
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::report::quantile;
use workload::Workload;

const LESSONS: usize = 2000;
/// The steps of one solver before the other has its turn.
const TURN: usize = 2000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = Arguments::from_env();
    if let Some(years) = arguments.option("--years")? {
        return roll(years);
    }
    let has_wishes = arguments.option("--wishes")?.unwrap_or(0) != 0;
    let tenth = arguments.option("--changes")?.unwrap_or(1_000_000_usize) / 10;
    let mut built = None;
    let mut bytes =
        allocation_counter::measure(|| built = Some(Workload::new(LESSONS, has_wishes)))
            .bytes_current;
    let mut workload = built.ok_or("the workload was not built")??;
    let (mut twin, mut heaps) = (Workload::new(LESSONS, has_wishes)?, Vec::new());
    (0..tenth).try_for_each(|_| twin.step())?;
    let [mut times, mut twin_times] = [(); 2].map(|()| Vec::with_capacity(tenth));
    println!("tenth  heap bytes  median µs  p99 µs  infeasible so far");
    for number in 1..=10 {
        times.clear();
        while times.len() < tenth {
            let (steps, mut stepped) = (TURN.min(tenth - times.len()), Ok(()));
            let turn = || stepped = time_steps(&mut workload, steps, &mut times);
            bytes += allocation_counter::measure(turn).bytes_current;
            stepped?;
            if number == 10 {
                time_steps(&mut twin, steps, &mut twin_times)?;
            }
        }
        let [median, p99] = [0.5, 0.99].map(|share| quantile(times.iter().copied(), share));
        println!("{number:>5} {bytes:>11} {median:>10.2} {p99:>7.1} {:>18}", workload.infeasible);
        heaps.push(bytes as f64);
    }
    let (memory, time) = (heaps[9] / heaps[1], quantile(times, 0.5) / quantile(twin_times, 0.5));
    println!("last tenth / second: memory {memory:.3}, time {time:.3}");
    Ok(())
}

fn roll(years: usize) -> Result<(), Box<dyn Error>> {
    const QUARTER: usize = 91;
    let mut built = None;
    let mut bytes =
        allocation_counter::measure(|| built = Some(rolling::Ward::new())).bytes_current;
    let mut ward = built.ok_or("the ward was not built")??;
    println!("quarter  heap bytes  median ms a day  worst  moves  breaches");
    for quarter in 1..=4 * years {
        let mut times = Vec::with_capacity(QUARTER);
        for _ in 0..QUARTER {
            let (start, mut ending) = (Instant::now(), Ok(()));
            bytes += allocation_counter::measure(|| ending = ward.next_day()).bytes_current;
            times.push(ending.map(|()| start.elapsed())?);
        }
        let [median, worst] = [0.5, 1.0].map(|it| quantile(times.iter().copied(), it) / 1e3);
        let [moves, breaches] = [&mut ward.moves, &mut ward.breaches].map(std::mem::take);
        println!("{quarter:>7} {bytes:>11} {median:>16.1} {worst:>6.0} {moves:>6} {breaches:>9}");
    }
    Ok(())
}

fn time_steps(
    workload: &mut Workload,
    steps: usize,
    times: &mut Vec<Duration>,
) -> Result<(), dcsp::Error> {
    (0..steps).try_for_each(|_| {
        let start = Instant::now();
        workload.step().map(|()| times.push(start.elapsed()))
    })
}

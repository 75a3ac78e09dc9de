//! The workload of `check.mjs` without wasm, to compare their speed.

use browser::Conference;
use std::time::Instant;
use wasm_bindgen::JsError;

fn main() -> Result<(), JsError> {
    let mut conference = Conference::new();
    (0..900)
        .try_for_each(|id| conference.add(id, id / 9, id * 7 % 300, 9 + (id * id % 10) as u8))?;
    conference.solve(60_000, false)?;
    let (start, mut work) = (Instant::now(), 0.0);
    for id in (0..900).step_by(9) {
        conference.block(id, conference.hour(id)?)?;
        conference.solve(60_000, false)?;
        work += conference.work();
    }
    println!("100 repairs in {} ms, with {work} work", start.elapsed().as_millis());
    Ok(())
}

//! What the programs of the comparison share: the benchmarks' support, and their file formats.

pub mod answers;
pub mod planning;
#[path = "../../support/mod.rs"]
pub mod support;
pub mod trace;

use std::str::FromStr;

/// Any failure, which ends the run.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The command-line argument at `position`, which an error calls `name`.
pub fn argument<T: FromStr>(position: usize, name: &str) -> Result<T> {
    let value = std::env::args().nth(position).and_then(|word| word.parse().ok());
    Ok(value.ok_or(format!("argument {position} must be {name}"))?)
}

/// Ends the process with a plain message if it has failed.
pub fn conclude(result: Result<()>) {
    if let Err(error) = result {
        eprintln!("error: {error}");
        std::process::exit(1);
    }
}

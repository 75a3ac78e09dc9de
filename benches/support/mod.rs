//! What the benchmarks share: instances, the disruptions made to them, and a timed solver.

pub mod arguments;
pub mod disruptions;
#[path = "../../examples/formats/mod.rs"]
pub mod formats;
pub mod generate;
pub mod instance;
pub mod read;
pub mod report;
pub mod session;

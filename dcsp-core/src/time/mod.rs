//! Dates, times and lengths of time as domains, each with its step in its type.
//!
//! ```
//! use dcsp::time::{Length, MINUTE, Time};
//! use std::time::{Duration, SystemTime};
//!
//! type Minute = Time<SystemTime, MINUTE>;
//!
//! let opens = Minute::new(SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000))?;
//! let year = Length::new(Duration::from_secs(365 * 86_400))?;
//! let mut solver: dcsp::Solver = dcsp::Solver::new();
//! let start = solver.add_var(opens..opens + year)?;
//! solver.add("warm", (start - opens).equals(Duration::from_secs(1_200)))?;
//! assert_eq!((solver.solve().into_plan()?.value(start)? - opens).steps(), 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Two steps do not mix, and two times cannot be added:
//!
//! ```compile_fail,E0277
//! use dcsp::{Var, time::{HOUR, Length, MINUTE, Time}};
//!
//! fn end(start: Var<Time<std::time::SystemTime, MINUTE>>, length: Length<HOUR>) {
//!     let _ = start + length;
//! }
//! ```
//!
//! ```compile_fail,E0277
//! use dcsp::{Var, time::{MINUTE, Time}};
//!
//! fn twice(start: Var<Time<std::time::SystemTime, MINUTE>>) {
//!     let _ = start + start;
//! }
//! ```

mod foreign;
mod length;
#[cfg(feature = "chrono")]
mod of_chrono;
#[cfg(feature = "jiff")]
mod of_jiff;
mod point;
mod steps;

pub use foreign::{LengthOfTime, PointInTime};
pub use length::Length;
pub use point::{LengthFor, Time};
pub(crate) use steps::Unfit;
pub use steps::{DAY, HOUR, MINUTE, SECOND};

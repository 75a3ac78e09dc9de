//! What the examples that read files share.

#![allow(dead_code, reason = "each example uses only some of it")]

pub mod gantt;
pub mod html;
pub mod solving;

use crate::formats::Result;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

/// Reads the value of `--seconds`.
pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 0.5")
}

/// The name of a file, without its folder and its ending.
pub fn title(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// Ends a program, with its error as a message.
pub fn exit(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

/// Writes a file, if one was asked for.
pub fn save(path: Option<&Path>, text: impl FnOnce() -> String) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    std::fs::write(path, text()).map_err(|error| format!("{}: {error}", path.display()).into())
}

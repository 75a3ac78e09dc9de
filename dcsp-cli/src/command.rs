//! The commands of the program.

use crate::flatzinc::FlatZincOptions;
use crate::memory;
use crate::options::{SolveOptions, StreamOptions};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use std::num::NonZero;
use std::path::PathBuf;

/// Solves constraint problems in XCSP3 or MiniZinc, and repairs their solutions as they change.
#[derive(Debug, Parser)]
#[command(name = "dcsp", version)]
pub enum Command {
    /// Solves a model and prints a solution, or the constraints that cannot hold together
    Solve(SolveOptions),
    /// Solves a model, then applies one JSON request a line and replies with what changed
    Stream(StreamOptions),
    /// Makes this program a solver of MiniZinc, for `minizinc --solver dcsp`
    InstallMinizinc {
        /// Where to put the files [default: where MiniZinc looks for a user's solvers]
        folder: Option<PathBuf>,
    },
    /// Solves a model that MiniZinc has compiled
    Flatzinc(FlatZincOptions),
}

impl Command {
    /// Ends the program with a message if the arguments do not fit together.
    pub fn from_arguments() -> Self {
        let command = Self::parse();
        let (Self::Solve(SolveOptions { common, .. }) | Self::Stream(StreamOptions { common, .. })) =
            &command
        else {
            memory::set_limit(None);
            return command;
        };
        memory::set_limit(common.memory_limit.map(NonZero::get));
        let Some(clash) = common.clash() else { return command };
        Self::command().error(ErrorKind::ArgumentConflict, clash).exit()
    }
}

//! The `dcsp` program: XCSP3 or FlatZinc in, plans out. It uses the library's public API alone.

mod command;
mod failure;
mod fault;
mod flatzinc;
mod goal;
mod json;
mod limits;
mod memory;
mod model;
mod options;
mod solve;
mod source;
mod start;
mod stream;
mod watch;
mod xcsp;

use command::Command;
use failure::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    let ending = match Command::from_arguments() {
        Command::Solve(options) => solve::run(&options),
        Command::Stream(options) => stream::run(&options),
        Command::Flatzinc(options) => flatzinc::run(&options),
        Command::InstallMinizinc { folder } => flatzinc::install(folder.as_deref()),
    };
    ending.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

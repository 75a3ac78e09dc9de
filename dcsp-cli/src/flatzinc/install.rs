//! `dcsp install-minizinc`: tells MiniZinc of this program and of the constraints that it takes.

use crate::failure::Failure;
use crate::fault::{Fault, Result};
use serde_json::json;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Many small files in one, each after a line with this mark and its name.
const LIBRARY: &str = include_str!("library.mzn");
const FILE_MARK: &str = "\n%% ";

pub fn install(folder: Option<&Path>) -> std::result::Result<(), Failure> {
    let folder = folder.map_or_else(default_folder, |folder| Ok(folder.into()))?;
    let written = write_all(&folder).map_err(|error| {
        Fault::invalid(format!("cannot install into {}: {error}", folder.display()))
    })?;
    Ok(writeln!(io::stdout(), "wrote {}", written.display())?)
}

/// Where MiniZinc looks for a user's solvers.
fn default_folder() -> Result<PathBuf> {
    let (variable, name) =
        if cfg!(windows) { ("APPDATA", "MiniZinc") } else { ("HOME", ".minizinc") };
    let home = env::var_os(variable).filter(|home| !home.is_empty());
    let home =
        home.ok_or_else(|| Fault::invalid(format!("{variable} is not set: name a folder")))?;
    Ok(Path::new(&home).join(name).join("solvers"))
}

/// Returns the path of the solver configuration.
fn write_all(folder: &Path) -> io::Result<PathBuf> {
    let library = std::path::absolute(folder)?.join("dcsp-mznlib");
    fs::create_dir_all(&library)?;
    for file in LIBRARY.split(FILE_MARK).skip(1) {
        let (name, text) = file.split_once('\n').unwrap_or_default();
        fs::write(library.join(name.trim()), text)?;
    }
    let move_cost = "The cost of moving a variable off its warm_start, in units of the objective";
    let configuration = json!({
        "id": "rs.dcsp",
        "name": "dcsp",
        "description": "Repairs the solution of a changing problem with few moves",
        "version": env!("CARGO_PKG_VERSION"),
        "executable": [as_text(&env::current_exe()?)?, "flatzinc"],
        "mznlib": as_text(&library)?,
        "tags": ["cp", "int"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [["--move-cost", move_cost, "int", "0"]],
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    let path = folder.join("dcsp.msc");
    fs::write(&path, format!("{configuration:#}\n"))?;
    Ok(path)
}

fn as_text(path: &Path) -> io::Result<&str> {
    path.to_str().ok_or_else(|| io::Error::other(format!("{} is not UTF-8", path.display())))
}

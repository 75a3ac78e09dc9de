//! The ward that all requests share: its changes, its questions, and its file.

use crate::model::{Nurse, Shift};
use dcsp::question::WhyNot;
use dcsp::{Background, Budget, Entity, Solver};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::NamedTempFile;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const STAFF: [&str; 6] = ["Ann", "Bob", "Cy", "Dee", "Eve", "Fay"];
const FOR_A_REQUEST: Duration = Duration::from_secs(2);
const FOR_IMPROVING: Duration = Duration::from_secs(10);

pub struct Ward {
    background: Background<Nurse>,
    file: PathBuf,
}

#[derive(Serialize)]
pub struct Roster {
    today: u32,
    shifts: BTreeMap<String, BTreeMap<u32, Shift>>,
    cost: i128,
    /// The rules that history has broken.
    breaches: Vec<String>,
}

/// One nurse on one day.
#[derive(Deserialize)]
pub struct Cell {
    nurse: String,
    day: u32,
    shift: Option<Shift>,
}

#[derive(Serialize)]
#[serde(tag = "answer", rename_all = "snake_case")]
pub enum Reason {
    Possible { moves: usize },
    Forbidden { by: String },
}

impl Ward {
    /// Goes on from `file`, or begins anew if there is none.
    pub fn open(file: PathBuf) -> Result<Self> {
        let mut solver = match File::open(&file) {
            Err(error) if error.kind() == ErrorKind::NotFound => founded()?,
            opened => Solver::load(opened?)?,
        };
        solver.set_budget(Budget::new().time(FOR_A_REQUEST));
        let budget = Budget::new().time(FOR_IMPROVING).until_minimal();
        let tell =
            |plan: &dcsp::Progress<'_>| eprintln!("found a roster of score {}", plan.score());
        Ok(Self { background: Background::start(solver, budget, tell)?, file })
    }

    /// Saves what the background has found since the last change.
    pub fn close(self) -> Result<()> {
        save(&self.background.stop(), &self.file)
    }

    pub fn roster(&self) -> Result<Roster> {
        roster(&self.background.lock())
    }

    pub fn call_in_sick(&self, cell: &Cell) -> Result<Roster> {
        self.change(|solver| {
            let (nurse, _) = cell.find(solver)?;
            Ok(solver.edit(nurse, |nurse| _ = nurse.ill_on.insert(cell.day)).map(drop)?)
        })
    }

    /// Says what a nurse really worked.
    pub fn record(&self, cell: &Cell) -> Result<Roster> {
        self.change(|solver| {
            let ((nurse, at), shift) = (cell.find(solver)?, cell.shift()?);
            Ok(solver.record(nurse, |nurse| nurse.days[at] = shift).map(drop)?)
        })
    }

    pub fn begin_next_day(&self) -> Result<Roster> {
        self.change(|solver| {
            let today = solver.now::<u32>().unwrap_or(0) + 1;
            solver.advance_to(today)?;
            let nurses: Vec<_> =
                nurses(solver)?.into_iter().map(|it| it.rolled_to(today)).collect();
            Ok(solver.sync(nurses).map(drop)?)
        })
    }

    /// It asks a fork, so that changes need not wait for the answer.
    pub fn why_not(&self, cell: &Cell) -> Result<Reason> {
        let mut fork = self.background.lock().fork()?;
        let (nurse, at) = cell.find(&fork)?;
        Ok(match fork.why_not(nurse.days[at], cell.shift()?)? {
            WhyNot::Possible(plan) => Reason::Possible { moves: plan.changes.len() },
            WhyNot::Forbidden(conflict) => Reason::Forbidden { by: conflict.to_string() },
        })
    }

    /// A change is on the disk before it is answered. If any step fails, the trial takes it back.
    fn change(&self, change: impl FnOnce(&mut Solver<Nurse>) -> Result<()>) -> Result<Roster> {
        let mut solver = self.background.lock();
        let mut trial = solver.trial();
        change(&mut trial)?;
        trial.solve().into_plan()?;
        save(&trial, &self.file)?;
        trial.keep();
        roster(&solver)
    }
}

impl Cell {
    fn find(&self, solver: &Solver<Nurse>) -> Result<(Entity<Nurse>, usize)> {
        let nurse = solver.find::<Nurse>(&self.nurse).ok_or("there is no such nurse")?;
        let at = solver.last_known(&nurse)?.position(self.day).ok_or("that day is not planned")?;
        Ok((nurse, at))
    }

    fn shift(&self) -> Result<Shift> {
        Ok(self.shift.ok_or("the shift is missing")?)
    }
}

fn founded() -> Result<Solver<Nurse>> {
    let mut solver = Solver::new();
    solver.sync(STAFF.map(Nurse::new))?;
    solver.advance_to(0_u32)?;
    solver.set_notice(2_u32, 20)?;
    solver.solve().into_plan()?;
    Ok(solver)
}

fn nurses(solver: &Solver<Nurse>) -> Result<Vec<Nurse>> {
    solver.entities::<Nurse>().map(|nurse| Ok(solver.last_known(nurse)?)).collect()
}

fn roster(solver: &Solver<Nurse>) -> Result<Roster> {
    let plan = solver.plan().ok_or("there is no roster yet")?;
    Ok(Roster {
        today: solver.now().unwrap_or(0),
        shifts: plan.all::<Nurse>().map(|it| (it.name.clone(), it.shifts().collect())).collect(),
        cost: plan.penalties().total().total(),
        breaches: plan.breaches().iter().map(ToString::to_string).collect(),
    })
}

/// The old file stays until the new one is whole.
fn save(solver: &Solver<Nurse>, file: &Path) -> Result<()> {
    let next = NamedTempFile::new_in(file.parent().unwrap_or(Path::new(".")))?;
    solver.save(next.as_file())?;
    next.as_file().sync_all()?;
    Ok(next.persist(file).map(drop)?)
}

//! The folder of `--state`: a saved solver, and a log of the requests since.
//!
//! Each file is whole at every moment, but for the log's last record. A new snapshot takes the place of
//! the old by a rename, and only then is the log emptied. Records are numbered, so that those which a
//! snapshot has taken in are skipped if the program ends between the two.

use super::naming::Values;
use crate::fault::{Fault, Result};
use crate::goal::Goal;
use crate::json::Object;
use crate::model::Named;
use crate::options::Options;
use crate::start::Unmatched;
use dcsp::algorithm::AnyAlgorithm;
use dcsp::{StorageError, Supplied};
use fs4::fs_std::FileExt;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

const SNAPSHOT: &str = "solver.json";
const NEXT_SNAPSHOT: &str = "solver.json.new";
const LOG: &str = "requests.log";

/// The log is compacted once it is this long, and as long as the snapshot.
const LEAST_COMPACTED: u64 = 1 << 16;

/// What a stream knows beside its solver.
#[derive(Debug, Serialize, Deserialize)]
pub struct Notes {
    pub origin: Origin,
    pub goal: Goal,
    /// The values of `--from` for variables that are still to be declared.
    pub waiting: Unmatched,
}

/// What a state was begun with, and must go on with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    model_bytes: usize,
    model_crc32: u32,
    pub move_cost: Option<u32>,
}

impl Origin {
    pub fn of(model: &str, options: &Options) -> Self {
        let (model_bytes, model_crc32) = (model.len(), crc32fast::hash(model.as_bytes()));
        Self { model_bytes, model_crc32, move_cost: options.move_cost }
    }
}

/// A request, and what its solve changed if that found a plan.
#[derive(Serialize, Deserialize)]
pub struct Record<R = String, C = Object<String, Value>> {
    pub number: u64,
    pub request: R,
    pub changed: Option<C>,
}

pub struct State {
    folder: PathBuf,
    /// It holds the lock on the folder too.
    log: File,
    /// Of its whole records.
    length: u64,
    /// Whether a write has failed, and may have left a part of a record.
    is_torn: bool,
    /// The number of the last record.
    requests: u64,
    /// The length at which the log is next compacted.
    due: u64,
}

impl State {
    pub fn open(folder: &Path) -> Result<Self> {
        survive_size_limit();
        let failed = |error| trouble(folder, "cannot be opened", error);
        fs::create_dir_all(folder).map_err(failed)?;
        let log = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(folder.join(LOG))
            .map_err(failed)?;
        if !log.try_lock_exclusive().map_err(failed)? {
            return Err(trouble(folder, "is in use", "another process has it open"));
        }
        Ok(Self {
            folder: folder.into(),
            log,
            length: 0,
            is_torn: false,
            requests: 0,
            due: LEAST_COMPACTED,
        })
    }

    /// The snapshot and the records after it, unless the folder is new.
    pub fn load(&mut self, algorithm: AnyAlgorithm) -> Result<Option<(Named, Notes, Vec<Record>)>> {
        let unread = |why: &dyn Display| trouble(&self.folder, "cannot be read", why);
        let mut log = Vec::new();
        self.log.read_to_end(&mut log).map_err(|error| unread(&error))?;
        let snapshot = match fs::read(self.folder.join(SNAPSHOT)) {
            Err(error) if error.kind() == ErrorKind::NotFound && log.is_empty() => return Ok(None),
            other => other.map_err(|error| unread(&format_args!("{SNAPSHOT}: {error}")))?,
        };
        let (named, (taken_in, notes)): (_, (u64, Notes)) =
            Named::load(&snapshot[..], algorithm, &Supplied::new())
                .map_err(|error| unread(&error))?;
        let (mut records, mut length) = (Vec::<Record>::new(), 0);
        for line in log.split_inclusive(|&byte| byte == b'\n') {
            match parse(line) {
                Some(record) if record.number <= taken_in => {}
                Some(record) if record.number == taken_in + 1 + records.len() as u64 => {
                    records.push(record)
                }
                // Only the last can be torn, and that was never answered.
                None if length + line.len() == log.len() && is_torn(line) => break,
                _ => return Err(unread(&format_args!("{LOG} is damaged at byte {length}"))),
            }
            length += line.len();
        }
        (self.length, self.is_torn) = (length as u64, length < log.len());
        (self.requests, self.due) =
            (taken_in + records.len() as u64, self.due.max(snapshot.len() as u64));
        Ok(Some((named, notes, records)))
    }

    /// Returns once the record is on the disk.
    pub fn append(&mut self, request: &str, changed: Option<Values<'_>>) -> Result<()> {
        let record = serde_json::to_string(&Record { number: self.requests + 1, request, changed });
        let written = record.map_err(io::Error::from).and_then(|record| {
            self.write(format!("{:08x} {record}\n", crc32fast::hash(record.as_bytes())).as_bytes())
        });
        // What is left of a refused request must not come back after a restart.
        let _ = self.mend();
        written.map_err(|error| trouble(&self.folder, "cannot be written", error))
    }

    fn write(&mut self, line: &[u8]) -> io::Result<()> {
        self.mend()?;
        self.is_torn = true;
        self.log.write_all(line)?;
        self.log.sync_data()?;
        (self.is_torn, self.length, self.requests) =
            (false, self.length + line.len() as u64, self.requests + 1);
        Ok(())
    }

    fn mend(&mut self) -> io::Result<()> {
        if self.is_torn {
            self.log.set_len(self.length)?;
            self.log.sync_data()?;
            self.is_torn = false;
        }
        Ok(())
    }

    /// If that fails, the log still has all, and it is tried again later.
    pub fn compact_if_due(&mut self, named: &Named, notes: &Notes) {
        if self.length >= self.due && self.compact(named, notes).is_err() {
            self.due = self.length + LEAST_COMPACTED;
        }
    }

    pub fn compact(&mut self, named: &Named, notes: &Notes) -> Result<()> {
        let next = self.folder.join(NEXT_SNAPSHOT);
        let mut replace = || -> std::result::Result<(), StorageError> {
            let file = File::create(&next)?;
            named.save(&file, &Supplied::new(), &(self.requests, notes))?;
            file.sync_all()?;
            fs::rename(&next, self.folder.join(SNAPSHOT))?;
            // Elsewhere a folder cannot be opened, and a rename needs no more.
            if cfg!(unix) {
                File::open(&self.folder)?.sync_all()?;
            }
            (self.length, self.is_torn, self.due) =
                (0, true, file.metadata()?.len().max(LEAST_COMPACTED));
            Ok(self.mend()?)
        };
        replace().map_err(|error| {
            let _ = fs::remove_file(&next);
            trouble(&self.folder, "cannot be written", error)
        })
    }
}

fn parse(line: &[u8]) -> Option<Record> {
    let (checksum, record) = str::from_utf8(line).ok()?.strip_suffix('\n')?.split_once(' ')?;
    (u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(record.as_bytes()))).then_some(())?;
    serde_json::from_str(record).ok()
}

/// A crash leaves a record without its end, or with blocks of zeros. Any other fault came later.
fn is_torn(line: &[u8]) -> bool {
    !line.ends_with(b"\n") || line.contains(&0)
}

fn trouble(folder: &Path, what: &str, why: impl Display) -> Fault {
    Fault::invalid(format!("the state in {} {what}: {why}", folder.display()))
}

/// A write past the limit on a file's size then fails as one to a full disk does.
fn survive_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}

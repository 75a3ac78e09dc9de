//! Runs a search without the interpreter's lock, and stops it for a signal or an exception.

use crate::errors::Result;
use crate::function::Alarm;
use dcsp::CancelToken;
use dcsp::named::{NamedSolver, Names};
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often a search looks for a signal.
const TICK: Duration = Duration::from_millis(30);

#[derive(Default)]
pub struct Session {
    pub named: NamedSolver,
    pub alarm: Alarm,
}

impl Session {
    /// Returns what `work` has, and the exception of a signal if one has cut it short. After an exception in
    /// a rule it is as if it had not run.
    pub fn search<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut dcsp::Solver, &Names) -> T + Send,
    ) -> Result<(T, Option<PyErr>)> {
        let signals = Arc::new(Mutex::new((Instant::now(), None)));
        let (seen, (solver, names)) = (signals.clone(), self.named.split()?);
        let stop = CancelToken::when(move || {
            let (last, exception) = &mut *seen.lock().unwrap_or_else(PoisonError::into_inner);
            if last.elapsed() >= TICK {
                (*exception, *last) =
                    (Python::attach(|py| py.check_signals()).err(), Instant::now());
            }
            exception.is_some()
        });
        let abort = (self.alarm.holders() > 0).then(|| self.alarm.arm());
        let found = py.detach(|| {
            solver.until(&stop, |solver| match &abort {
                Some(abort) => solver.unless_aborted(abort, |solver| work(solver, names)),
                None => Some(work(solver, names)),
            })
        });
        let signal = signals.lock().unwrap_or_else(PoisonError::into_inner).1.take();
        match found {
            Some(found) => Ok((found, signal)),
            None => Err(self.alarm.take().map_or("the search was aborted".into(), Into::into)),
        }
    }

    /// The same for a question, which has no answer to give after a signal.
    pub fn ask<T: Send>(
        &mut self,
        py: Python<'_>,
        question: impl FnOnce(&mut dcsp::Solver) -> std::result::Result<T, dcsp::Error> + Send,
    ) -> Result<T> {
        match self.search(py, |solver, _| question(solver))? {
            (_, Some(signal)) => Err(signal.into()),
            (answer, None) => Ok(answer?),
        }
    }
}

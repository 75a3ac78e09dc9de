//! A Python function as a rule.

use dcsp::constraint::{Assignment, Scope, UNPLACED};
use dcsp::named::Variable;
use dcsp::{CancelToken, Constraint};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most answers that are remembered. A call takes the interpreter's lock, and is slow.
const MAX_ANSWERS: usize = 1 << 18;

/// Where the functions of one solver report the first exception of a call, which stops that.
#[derive(Clone, Default)]
pub struct Alarm(Arc<Mutex<(CancelToken, Option<PyErr>)>>);

impl Alarm {
    /// Makes it ready for a call, and returns the token that it will cancel.
    pub fn arm(&self) -> CancelToken {
        let mut state = self.state();
        *state = Default::default();
        state.0.clone()
    }

    pub fn take(&self) -> Option<PyErr> {
        self.state().1.take()
    }

    /// How many functions hold it.
    pub fn holders(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }

    fn raise(&self, exception: PyErr) {
        let mut state = self.state();
        state.0.cancel();
        state.1 = Some(exception);
    }

    fn state(&self) -> MutexGuard<'_, (CancelToken, Option<PyErr>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Function {
    test: Py<PyAny>,
    variables: Vec<Variable>,
    alarm: Alarm,
    answers: RefCell<FxHashMap<Vec<i64>, bool>>,
}

impl Function {
    pub fn new(test: Py<PyAny>, variables: Vec<Variable>, alarm: Alarm) -> Self {
        Self { test, variables, alarm, answers: RefCell::default() }
    }

    fn ask(&self, values: &[i64]) -> PyResult<bool> {
        Python::attach(|py| {
            let shown = self
                .variables
                .iter()
                .zip(values)
                .map(|(it, &value)| crate::answers::Raw(it.show(value)));
            self.test.bind(py).call1(PyTuple::new(py, shown)?)?.is_truthy()
        })
    }
}

impl Constraint for Function {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.variables.iter().map(Variable::id));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let values: Vec<_> = self.variables.iter().map(|it| values.value(it.id())).collect();
        let mut answers = self.answers.borrow_mut();
        if let Some(&answer) = answers.get(&values) {
            return answer;
        } else if values.contains(&UNPLACED) || self.alarm.state().0.is_cancelled() {
            return true;
        } else if answers.len() == MAX_ANSWERS {
            answers.clear();
        }
        let answer = self.ask(&values).map(|answer| *answers.entry(values).or_insert(answer));
        answer.map_err(|exception| self.alarm.raise(exception)).unwrap_or(true)
    }
}

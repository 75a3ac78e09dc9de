//! Saving a whole solver, and loading it.

mod document;
mod envelope;
mod error;
mod loading;
mod saving;
mod supplied;

#[cfg(feature = "named")]
pub(super) use document::Document;
pub use error::StorageError;
pub use supplied::Supplied;

use super::Solver;
use crate::algorithm::Algorithm;
use dcsp_core::Model;
use std::io::{Read, Write};

/// Saving and loading.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Writes all that the solver was told, and its plans: entities and facts, variables and rules that
    /// you added, wishes, pins, costs, the last and the published plan, and the time. Entities and facts
    /// need serde's `Serialize` and `Deserialize`.
    ///
    /// The budget, the seed, the threads, the search order and what the search has learned are not saved.
    ///
    /// ```
    /// use dcsp::Solver;
    ///
    /// let mut solver: Solver = Solver::new();
    /// let lunch = solver.add_var(11..15_u8)?;
    /// solver.set_var_name(lunch, "lunch")?;
    /// solver.add("after the call", lunch.at_least(14))?;
    /// solver.solve();
    /// let mut file = Vec::new();
    /// solver.save(&mut file)?;
    ///
    /// let mut solver: Solver = Solver::load(&file[..])?;
    /// let lunch = solver.find_var::<u8>("lunch")?;
    /// let plan = solver.solve().into_plan()?;
    /// assert_eq!((plan.value(lunch)?, plan.moves().len()), (14, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`StorageError::Unsaveable`] names what cannot be saved, such as a closure. Nothing has been
    /// written then.
    pub fn save(&self, out: impl Write) -> Result<(), StorageError> {
        self.save_with(out, &Supplied::new())
    }

    /// As [`save`](Self::save), without the rules and facts that will be `supplied` again.
    ///
    /// # Errors
    /// As [`save`](Self::save).
    pub fn save_with(
        &self,
        mut out: impl Write,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<(), StorageError> {
        self.to_document(supplied)?.0.write(&mut out)
    }

    /// Reads what [`save`](Self::save) wrote. The handles are new: look them up with
    /// [`find`](Self::find), [`find_var`](Self::find_var) and [`find_constraints`](Self::find_constraints).
    ///
    /// # Errors
    /// If the input is cut short, damaged or of a newer version, or does not fit the model.
    pub fn load(input: impl Read) -> Result<Self, StorageError>
    where
        A: Default,
    {
        Self::load_with(input, A::default(), &Supplied::new())
    }

    /// Reads what [`save_with`](Self::save_with) wrote.
    ///
    /// # Errors
    /// As [`load`](Self::load), or [`StorageError::NotSupplied`].
    pub fn load_with(
        mut input: impl Read,
        algorithm: A,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<Self, StorageError> {
        let mut solver = Self::with_algorithm(algorithm);
        solver.fill_from(document::Document::read(&mut input)?, supplied).map(|_| solver)
    }
}

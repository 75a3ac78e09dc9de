//! A solver of any algorithm behind one trait, so that nothing else in the program is generic.

use crate::fault::{Fault, Result};
use crate::json::Statistics;
use dcsp::algorithm::Algorithm;
use dcsp::{Budget, Builtin, CancelHandle, ConstraintId, Outcome, Solutions, Solver};
use dcsp::{Error, Plan, Progress, Values, Var};
use std::any::Any;
use std::ops::ControlFlow;

/// The methods of [`Solver`] that the program uses.
pub trait AnySolver {
    fn add_var(&mut self, values: &Values<i64>) -> Result<Var<i64>>;
    fn remove_var(&mut self, var: Var<i64>) -> Result<()>;
    fn start_from(&mut self, var: Var<i64>, value: i64) -> Result<()>;
    fn last_value(&self, var: Var<i64>) -> Option<i64>;
    fn set_move_cost(&mut self, var: Var<i64>, cost: u32) -> Result<()>;
    /// A conflict will call the variable by `name`.
    fn pin(&mut self, var: Var<i64>, name: &str) -> Result<()>;
    fn unpin(&mut self, var: Var<i64>) -> Result<()>;
    fn add(&mut self, name: &str, constraint: Builtin) -> Result<ConstraintId>;
    fn remove(&mut self, constraint: ConstraintId) -> Result<()>;
    fn name(&self, constraint: ConstraintId) -> Result<&str>;
    fn constraints_on(&self, var: Var<i64>) -> Result<Vec<ConstraintId>>;
    /// Runs `edit` in a trial, which is kept if it returns true.
    fn trial(&mut self, edit: &mut dyn FnMut(&mut dyn AnySolver) -> bool);
    fn set_budget(&mut self, budget: Budget);
    fn set_seed(&mut self, seed: u64);
    fn set_threads(&mut self, threads: usize);
    fn cancel_handle(&self) -> CancelHandle;
    fn solve(&mut self, budget: Budget) -> Outcome<'_>;
    fn solve_with(&mut self, budget: Budget, on_plan: &mut dyn FnMut(&Progress)) -> Outcome<'_>;
    fn plan(&self) -> Option<Plan<'_>>;
    fn solutions(&mut self) -> Solutions<'_>;
    fn statistics(&self) -> Statistics;
    /// The default solver, without which `what` cannot be had.
    fn least_change(&mut self, what: &str) -> Result<&mut Solver>;
}

/// An empty problem, to be solved by `A`.
pub fn new<A: Algorithm + Default + 'static>() -> Box<dyn AnySolver> {
    Box::new(Solver::<(), A>::default())
}

impl<A: Algorithm + 'static> AnySolver for Solver<(), A> {
    fn add_var(&mut self, values: &Values<i64>) -> Result<Var<i64>> {
        Ok(self.add_var(values)?)
    }

    fn remove_var(&mut self, var: Var<i64>) -> Result<()> {
        Ok(self.remove_var(var)?)
    }

    fn start_from(&mut self, var: Var<i64>, value: i64) -> Result<()> {
        Ok(self.start_from(var, value)?)
    }

    fn last_value(&self, var: Var<i64>) -> Option<i64> {
        self.last_value(var).ok()
    }

    fn set_move_cost(&mut self, var: Var<i64>, cost: u32) -> Result<()> {
        Ok(self.set_move_cost(var, cost)?)
    }

    fn pin(&mut self, var: Var<i64>, name: &str) -> Result<()> {
        self.set_var_name(var, name.to_owned())?;
        self.pin(var).map_err(|error| match error {
            Error::NoValue => Fault::of_word(name, "has no value yet"),
            _ => error.into(),
        })
    }

    fn unpin(&mut self, var: Var<i64>) -> Result<()> {
        Ok(self.unpin(var)?)
    }

    fn add(&mut self, name: &str, constraint: Builtin) -> Result<ConstraintId> {
        Ok(self.add(name.to_owned(), constraint)?)
    }

    fn remove(&mut self, constraint: ConstraintId) -> Result<()> {
        Ok(self.remove(constraint)?)
    }

    fn name(&self, constraint: ConstraintId) -> Result<&str> {
        Ok(self.constraint_name(constraint)?)
    }

    fn constraints_on(&self, var: Var<i64>) -> Result<Vec<ConstraintId>> {
        Ok(self.constraints_on(var)?.collect())
    }

    fn trial(&mut self, edit: &mut dyn FnMut(&mut dyn AnySolver) -> bool) {
        let mut trial = self.trial();
        if edit(&mut *trial) {
            trial.keep();
        }
    }

    fn set_budget(&mut self, budget: Budget) {
        self.set_budget(budget);
    }

    fn set_seed(&mut self, seed: u64) {
        self.set_seed(seed);
    }

    fn set_threads(&mut self, threads: usize) {
        self.set_threads(threads);
    }

    fn cancel_handle(&self) -> CancelHandle {
        self.cancel_handle()
    }

    fn solve(&mut self, budget: Budget) -> Outcome<'_> {
        self.solve_within(budget)
    }

    fn solve_with(&mut self, budget: Budget, on_plan: &mut dyn FnMut(&Progress)) -> Outcome<'_> {
        self.solve_with(budget, |progress| {
            on_plan(progress);
            ControlFlow::Continue(())
        })
    }

    fn plan(&self) -> Option<Plan<'_>> {
        self.plan()
    }

    fn solutions(&mut self) -> Solutions<'_> {
        self.solutions()
    }

    fn statistics(&self) -> Statistics {
        Statistics::new(self.stats(), self.method_stats().collect())
    }

    fn least_change(&mut self, what: &str) -> Result<&mut Solver> {
        let refusal = || Fault::invalid(format!("{what} needs --algorithm least-change"));
        (self as &mut dyn Any).downcast_mut().ok_or_else(refusal)
    }
}

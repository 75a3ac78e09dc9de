//! A model as it is read: a solver that goes by names, the memory that it has taken, and the warnings.
//!
//! Each XCSP3 variable is one variable of the solver, and each XCSP3 constraint is one constraint.
//! So the solver's moves, conflicts, proofs and counts are the user's, as they stand.

use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_VARIABLES};
use crate::memory::{Growth, PER_VARIABLE};
use dcsp::VarId;
use dcsp::algorithm::AnyAlgorithm;
use dcsp::named::{NamedDomain, NamedSolver, Names, Variable};

pub type Named = NamedSolver<AnyAlgorithm>;
pub type Solver = dcsp::Solver<(), AnyAlgorithm>;

pub struct Model {
    pub named: Named,
    pub growth: Growth,
    pub warnings: Warnings,
    /// Whether it is solved by the default algorithm.
    is_least_change: bool,
}

impl Model {
    /// A model that is never dropped: the end of the program frees it much faster.
    pub fn for_good(named: Named, is_least_change: bool) -> &'static mut Self {
        let (growth, warnings) = Default::default();
        Box::leak(Box::new(Self { named, growth, warnings, is_least_change }))
    }

    pub fn names(&self) -> &Names {
        self.named.names()
    }

    /// An optional variable has the cost of being left out.
    pub fn declare(
        &mut self,
        name: &str,
        domain: &NamedDomain,
        cost: Option<u32>,
    ) -> Result<VarId> {
        let var = match cost {
            Some(cost) => self.named.add_optional_var(name, domain, cost)?,
            None => self.named.add_var(name, domain)?,
        };
        self.growth.add(1, PER_VARIABLE)?;
        limits::ensure("variables", var.index() + 1, MAX_VARIABLES).map(|()| var)
    }

    /// Refuses `what` unless the default algorithm is there to do it.
    pub fn ensure_least_change(&self, what: &str) -> Result<()> {
        let refusal = || Fault::invalid(format!("{what} needs --algorithm least-change"));
        self.is_least_change.then_some(()).ok_or_else(refusal)
    }
}

pub fn variable_of(names: &Names, var: VarId) -> &Variable {
    names.variable_of(var).expect("every variable of the solver has a name")
}

/// What is likely a slip, but has a meaning.
#[derive(Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    /// Nobody reads more.
    const MOST: usize = 20;

    pub fn add(&mut self, warning: String) {
        if self.0.len() < Self::MOST && !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.0)
    }
}

//! Any truth as a constraint.

mod explanation;
mod holes;
mod narrowing;
mod program;
mod shaving;

use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::prune_by_checks;
use crate::constraint::{
    Assignment, Constraint, Domains, Relation, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Bounds, Term};
use crate::saved::saved;
use crate::{Error, VarId};
use program::Program;
use std::fmt;

/// Shaving takes a pass for each end of each variable, so it waits until this few are unfixed.
const MAX_SHAVED: usize = 8;
/// This few values, or combinations of them, are checked sooner than they are narrowed.
const FEW: u64 = 16;
/// The most work that may go into checks at once, which the budget counts as one each.
const MAX_CHECKING: u64 = 1 << 18;
/// A longer formula is not worth several passes for the sake of one variable.
const MAX_RESTING_COST: u64 = 1 << 12;

/// Holds where its claim is true, or a variable that it needs is unplaced.
#[derive(Clone)]
pub struct Formula {
    claim: Term,
    /// That a variable is unplaced, for which the opposite rule holds too.
    unplacement: Term,
    program: Program,
}

impl Formula {
    pub fn new(claim: Term, unplacement: Term) -> Self {
        let program = Program::new(&Term::any([unplacement.clone(), claim.clone()]));
        Self { claim, unplacement, program }
    }

    pub fn negate(&mut self) {
        *self = Self::new(self.claim.clone().negated(), self.unplacement.clone());
    }

    pub fn term(&self) -> Term {
        Term::any([self.unplacement.clone(), self.claim.clone()])
    }

    /// Shaves the variables in `shaved`, and narrows all.
    fn prune_shaving(&self, shaved: &[VarId], domains: &mut impl Domains) -> Result<(), Wipeout> {
        let program = &self.program;
        domains.spend(2 * program.cost())?;
        if self.has_few_combinations(domains, FEW) {
            return prune_by_checks(self, domains);
        } else if program.enclose(domains) == Bounds::one(1) {
            return Ok(());
        }
        program.narrow(domains)?;
        let unfixed =
            program.variables.iter().filter(|&&var| domains.domain(var).fixed().is_none());
        if unfixed.take(MAX_SHAVED + 1).count() > MAX_SHAVED {
            return Ok(());
        }
        for &var in shaved {
            if domains.domain(var).size() > FEW {
                program.shave(var, domains)?;
            }
        }
        let is_affordable = self.has_few_combinations(domains, MAX_CHECKING / program.cost());
        if is_affordable { prune_by_checks(self, domains) } else { Ok(()) }
    }

    fn has_few_combinations(&self, view: &impl View, limit: u64) -> bool {
        let mut sizes = self.program.variables.iter().map(|&var| view.domain(var).size());
        sizes
            .try_fold(1, |all: u64, size| all.checked_mul(size).filter(|&all| all <= limit))
            .is_some()
    }
}

impl Constraint for Formula {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(&self.program.variables);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.program.value(values) != 0
    }

    fn validate(&self) -> Result<(), Error> {
        self.program.validate()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.prune_shaving(&self.program.variables, domains)
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        if self.program.cost() > MAX_RESTING_COST {
            Ok(())
        } else {
            self.prune_shaving(&[var], domains)
        }
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        Some(self.term().described(declared)).filter(|term| term.depth() <= Term::MAX_DEPTH)
    }

    fn relation(&self) -> Option<Relation> {
        (self.program.variables.len() == 2).then(Relation::unkeyed)
    }
}

impl Refute for Formula {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let is_false = self.program.enclose(evidence) == Bounds::one(0);
        if is_false && evidence.listens() {
            self.program.cite_falsehood(evidence);
        }
        is_false
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Formula").field(&self.term()).finish()
    }
}

saved!(Formula, |it| { claim: it.claim, unplacement: it.unplacement } => Self::new(claim, unplacement));

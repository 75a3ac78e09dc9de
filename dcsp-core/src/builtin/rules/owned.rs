//! A part of a junction that may have no description, in a place where a term can name it.

use crate::builtin::parts::refute::{Evidence, Refute, each_var};
use crate::constraint::{Assignment, Domains, Pruning, Reason, Relation, Resting, Scope, View};
use crate::constraint::{Constraint, Wipeout};
use crate::expression::{Op, Opaque, Shared, Term};
use crate::saved::saved;
use crate::{Builtin, Error, Value, VarId};
use itertools::Itertools;
use std::sync::Mutex;

#[derive(Debug)]
pub struct Owned(Shared<Mutex<Builtin>>);

impl Owned {
    pub fn new(rule: Builtin) -> Self {
        Self(Shared::new(Mutex::new(rule)))
    }

    /// The rule, unless a term has it too.
    pub fn into_rule(self) -> Result<Builtin, Self> {
        self.0.into_rule().map_err(Self)
    }

    /// The truth that it holds, as a whole.
    pub fn term(&self) -> Term {
        let mut scope = Vec::new();
        each_var(self, &mut |var| scope.push(var));
        let scope = scope.into_iter().sorted_unstable().dedup().map(Term::Variable);
        Term::apply(Op::Holds(Opaque::Owned(self.0.clone())), scope)
    }
}

macro_rules! to_inner {
    ($($method:ident($($name:ident: $type:ty),*) -> $output:ty;)+) => {
        $(fn $method(&self, $($name: $type),*) -> $output {
            self.0.get().as_erased().$method($($name),*)
        })+
    };
}

impl Constraint for Owned {
    to_inner! {
        scope(scope: &mut impl Scope) -> ();
        check(values: &impl Assignment) -> bool;
        validate() -> Result<(), Error>;
        prune(domains: &mut impl Domains) -> Result<(), Wipeout>;
        explain(pruning: Option<Pruning<'_>>, reason: &mut impl Reason) -> ();
        blame(resting: &impl Resting, blamed: &mut impl Scope) -> bool;
        prune_resting(var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout>;
        is_incremental() -> bool;
        relation() -> Option<Relation>;
        implies_all_different() -> bool;
    }

    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        self.0.get().moved(var, from, to);
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let description = self.0.get().describe(declared);
        description.or_else(|| Some(self.term()))
    }

    fn try_clone(&self) -> Option<Self> {
        self.0.get().try_clone().map(Self::new)
    }
}

impl Refute for Owned {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        self.0.get().refute(evidence)
    }
}

saved!(Owned, |it| { rule: it.0.get() } => Self::new(rule));

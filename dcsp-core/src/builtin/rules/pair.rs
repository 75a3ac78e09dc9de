//! A comparison of two variables, or of their distance with a constant.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::when_placed;
use crate::builtin::parts::gap::Gap;
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Relation, Scope, View, Wake, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::saved::saved;

#[derive(Clone, Debug)]
pub struct Pair {
    /// Two distinct variables.
    pub vars: [VarId; 2],
    pub gap: Gap,
}

impl Constraint for Pair {
    by_cloning!();
    by_refuting!(explain);

    #[inline]
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.vars);
    }

    #[inline]
    fn check(&self, values: &impl Assignment) -> bool {
        self.gap.allows(values.value(self.vars[0]), values.value(self.vars[1]))
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        (0..2).try_for_each(|side| self.gap.prune(self.vars.map(Atom::Var), side, domains))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.gap.prune(self.vars.map(Atom::Var), usize::from(var != self.vars[0]), domains)
    }

    /// A variable supports everything until it loses `UNPLACED`, which is its least value.
    fn wake(&self) -> Wake {
        self.gap.wake()
    }

    #[inline]
    fn relation(&self) -> Option<Relation> {
        let keyed = Relation::keyed::<Self>(self.gap.key());
        Some(Relation { compile: Some(Gap::compile), ..keyed })
    }

    #[inline]
    fn implies_all_different(&self) -> bool {
        !self.gap.allows(0, 0)
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let [x, y] = self.vars.map(Term::Variable);
        Some(when_placed(self.vars.map(Atom::Var), self.gap.describe(x, y), declared))
    }
}

impl Refute for Pair {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        self.gap.refute(self.vars.map(Atom::Var), evidence)
    }
}

saved!(Pair { vars, gap });

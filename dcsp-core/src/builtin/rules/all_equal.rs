//! The placed members all have one value.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::Buckets;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::gap::{Gap, chain};
use crate::builtin::parts::members::{Member, Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::saved::saved;
use crate::{UNPLACED, Value, VarId};
use itertools::Itertools;

const EQUAL: Gap = Gap::offset(0, Comparison::Equals);

/// Each member has one atom.
#[derive(Clone, Debug)]
pub struct AllEqual {
    members: Members<Buckets>,
}

impl AllEqual {
    pub fn new(members: Vec<Member>) -> Self {
        Self { members: Members::new(members, Buckets::default()) }
    }
}

impl Constraint for AllEqual {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| true);

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.members
            .atoms()
            .map(|atom| atom.value(values))
            .filter(|&value| value != UNPLACED)
            .all_equal()
    }

    /// One placed member is narrowed to what all share, and then the others to it.
    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Some(anchor) = self.members.atoms().find(|atom| atom.is_placed(domains)) else {
            return Ok(());
        };
        (0..2).try_for_each(|side| {
            self.members.atoms().try_for_each(|other| EQUAL.prune([anchor, other], side, domains))
        })
    }

    fn blame(&self, _: &impl Resting, blamed: &mut impl Scope) -> bool {
        let broken = self.members.tally.len() > 1;
        for (_, bucket) in self.members.tally.iter().take(if broken { 2 } else { 0 }) {
            blamed.add_all(self.members.all()[bucket.first()].vars());
        }
        broken
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut held = self.members.tally.iter().take(2);
        held.try_for_each(|(key, _)| Atom::Var(var).restrict_to(&key.0, domains))
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        Some(chain(&self.members.atoms().collect_vec(), EQUAL, declared))
    }
}

impl Refute for AllEqual {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let placed = self.members.atoms().filter(|atom| atom.is_placed(evidence));
        let rank = |atom: &Atom| (atom.var() != evidence.assumed(), atom.domain(evidence).size());
        let Some(anchor) = placed.min_by_key(rank) else { return false };
        self.members.atoms().any(|other| EQUAL.refute([anchor, other], evidence))
    }
}

saved!(AllEqual, |it| { members: it.members.all() } => Self::new(members));

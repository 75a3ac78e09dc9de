//! The number of different values among the placed members.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::Buckets;
use crate::builtin::parts::interval::{ENDLESS, Interval};
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::{Member, Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Resting, Scope, View, Wipeout};
use crate::expression::{Op, Term};
use crate::values::{Span, UNPLACED, Value};
use itertools::Itertools;
use std::cell::RefCell;

#[derive(Debug)]
pub struct DistinctValues {
    members: Members<Buckets>,
    pub limit: Limit,
    scratch: RefCell<Scratch>,
}

#[derive(Debug, Default)]
struct Scratch {
    /// The values of the fixed members, ascending and each once.
    taken: Vec<Value>,
    /// How many members could still bring another value.
    with_new_values: usize,
    spans: Vec<Span>,
}

impl Scratch {
    fn take(&mut self, values: impl Iterator<Item = Value>) {
        self.taken.clear();
        self.taken.extend(values.filter(|&value| value != UNPLACED));
        self.taken.sort_unstable();
        self.taken.dedup();
    }

    fn can_bring(&self, atom: Atom, view: &(impl View + ?Sized)) -> bool {
        atom.domain(view).placed().iter().any(|value| self.taken.binary_search(&value).is_err())
    }

    /// Bounds on the number of values.
    fn range(&mut self, members: &Members<Buckets>, view: &(impl View + ?Sized)) -> Interval {
        self.take(members.atoms().filter_map(|atom| atom.domain(view).fixed()));
        self.with_new_values = members.atoms().filter(|&atom| self.can_bring(atom, view)).count();
        let least = self.taken.len().max(self.hulls_apart(members, view));
        let most =
            ((self.taken.len() + self.with_new_values) as u64).min(self.union_size(members, view));
        Interval::new(least as i128, most.into())
    }

    /// The most placed members of which no two have overlapping bounds.
    fn hulls_apart(&mut self, members: &Members<Buckets>, view: &(impl View + ?Sized)) -> usize {
        let placed =
            members.atoms().filter(|atom| atom.is_placed(view)).map(|atom| atom.domain(view));
        self.spans.clear();
        self.spans.extend(placed.map(|domain| Span::new(domain.min(), domain.max())));
        self.spans.sort_unstable_by_key(|hull| hull.high);
        self.spans.dedup_by(|next, kept| next.low <= kept.high);
        self.spans.len()
    }

    fn union_size(&mut self, members: &Members<Buckets>, view: &(impl View + ?Sized)) -> u64 {
        if members.atoms().any(|atom| atom.domain(view).size() > members.all().len() as u64) {
            return u64::MAX;
        }
        self.spans.clear();
        self.spans.extend(members.atoms().flat_map(|atom| atom.domain(view).placed().spans()));
        Span::merge(&mut self.spans);
        self.spans.iter().map(|span| span.size()).sum()
    }
}

impl DistinctValues {
    pub fn new(atoms: Vec<Atom>, limit: Limit) -> Self {
        let members = atoms.into_iter().map(|atom| Member::new([atom], ())).collect();
        Self {
            members: Members::new(members, Buckets::default()),
            limit,
            scratch: RefCell::default(),
        }
    }

    /// How many more values the resting members leave room for, if a constant most is all it asks.
    fn room(&self, view: &impl View) -> Option<i128> {
        let banned = self
            .limit
            .banned(view)
            .exactly_one()
            .ok()
            .filter(|_| self.limit.atom.var().is_none())?;
        (banned.high == ENDLESS)
            .then(|| banned.low.saturating_sub(1 + self.members.tally.len() as i128))
    }
}

impl Constraint for DistinctValues {
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| whole.limit.is_shared_by(part.limit));

    fn scope(&self, scope: &mut impl Scope) {
        self.members.atoms().chain([self.limit.atom]).for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let scratch = &mut *self.scratch.borrow_mut();
        scratch.take(self.members.atoms().map(|atom| atom.value(values)));
        self.limit.admits(scratch.taken.len() as i128, values)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(self.members.all().len() as u64)?;
        let scratch = &mut *self.scratch.borrow_mut();
        let range = scratch.range(&self.members, domains);
        self.limit.narrow(range, domains)?;
        let (taken, with_new_values) =
            (scratch.taken.len() as i128, scratch.with_new_values as i128);
        for banned in self.limit.banned(domains) {
            let none_may_bring = banned.covers(Interval::new(taken + 1, range.high));
            let all_must_bring =
                banned.covers(Interval::new(range.low, taken + with_new_values - 1));
            for atom in self.members.atoms() {
                domains.spend(scratch.taken.len() as u64)?;
                if none_may_bring {
                    atom.restrict_to(&scratch.taken, domains)?;
                } else if all_must_bring && scratch.can_bring(atom, domains) {
                    let mut stale = scratch.taken.iter().chain(&[UNPLACED]);
                    stale.try_for_each(|&value| atom.remove(Span::one(value), domains))?;
                }
            }
        }
        Ok(())
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        self.room(resting).is_none_or(|room| room < 0)
            && refute::blame(resting, blamed, |seen| self.refute(seen))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        match self.room(domains) {
            Some(1..) => Ok(()),
            Some(0) => {
                let taken = self
                    .members
                    .tally
                    .iter()
                    .map(|(key, _)| key.0[0])
                    .sorted_unstable()
                    .collect_vec();
                Atom::Var(var).restrict_to(&taken, domains)
            }
            _ => self.prune(domains),
        }
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let values = Term::apply(Op::Distinct, self.members.atoms().map(|atom| atom.term()));
        Some(self.limit.describe(values, declared))
    }
}

impl Refute for DistinctValues {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let scratch = &mut *self.scratch.borrow_mut();
        let range = scratch.range(&self.members, evidence);
        let Some(banned) = self.limit.refute(range, evidence) else { return false };
        let most = self.members.all().len() as i128;
        if !banned.covers(Interval::new(scratch.taken.len() as i128, most)) {
            self.members.atoms().for_each(|atom| atom.cite(Span::ALL, evidence));
            return true;
        }
        // There are too many values: one member for each of the first few shows it.
        scratch.taken.truncate(usize::try_from(banned.low).unwrap_or(0));
        for atom in self.members.atoms() {
            let value = atom.domain(evidence).fixed();
            if let Some(at) = value.and_then(|value| scratch.taken.binary_search(&value).ok()) {
                scratch.taken.remove(at);
                atom.cite(Span::ALL, evidence);
            }
        }
        true
    }
}

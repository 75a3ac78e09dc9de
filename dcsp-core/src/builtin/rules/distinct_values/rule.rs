//! The number of different values among the placed members.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::{Buckets, Key};
use crate::builtin::parts::keys;
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::{Member, Members, Tally, has_parts, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Bounds, Live, Span, UNPLACED, Value};
use itertools::Itertools;
use std::cell::RefCell;

#[derive(Clone, Debug)]
pub struct DistinctValues {
    members: Members<Counts>,
    pub limit: Limit,
    scratch: RefCell<Scratch>,
}

#[derive(Clone, Debug, Default)]
struct Counts {
    /// The resting members by their values, and how many do not rest.
    taken: Buckets,
    open: usize,
}

impl Tally for Counts {
    fn add(&mut self, members: &[Member], index: usize) {
        self.open += usize::from(members[index].resting[0].is_none());
        self.taken.add(members, index);
    }

    fn remove(&mut self, members: &[Member], index: usize) {
        self.open -= usize::from(members[index].resting[0].is_none());
        self.taken.remove(members, index);
    }
}

#[derive(Clone, Debug, Default)]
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
    fn range(&mut self, members: &Members<Counts>, view: &(impl View + ?Sized)) -> Bounds {
        self.take(members.atoms().filter_map(|atom| atom.domain(view).fixed()));
        self.with_new_values = members.atoms().filter(|&atom| self.can_bring(atom, view)).count();
        let least = self.taken.len().max(self.hulls_apart(members, view));
        let most =
            ((self.taken.len() + self.with_new_values) as u64).min(self.union_size(members, view));
        Bounds::new(least as i128, most.into())
    }

    /// The most placed members of which no two have overlapping bounds.
    fn hulls_apart(&mut self, members: &Members<Counts>, view: &(impl View + ?Sized)) -> usize {
        let placed =
            members.atoms().filter(|atom| atom.is_placed(view)).map(|atom| atom.domain(view));
        self.spans.clear();
        self.spans.extend(placed.map(|domain| Span::new(domain.min(), domain.max())));
        self.spans.sort_unstable_by_key(|hull| hull.high);
        self.spans.dedup_by(|next, kept| next.low <= kept.high);
        self.spans.len()
    }

    fn union_size(&mut self, members: &Members<Counts>, view: &(impl View + ?Sized)) -> u64 {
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
            members: Members::new(members, Counts::default()),
            limit,
            scratch: RefCell::default(),
        }
    }

    /// Whether the `limits` admit no number of values, with `fresh` more than the resting members
    /// have and with `open` members that may each bring another.
    fn is_out_of_reach(&self, fresh: usize, open: usize, limits: Live<'_>) -> bool {
        let least = (self.members.tally.taken.len() + fresh) as i128;
        self.limit
            .banned_by(limits)
            .any(|banned| banned.covers(Bounds::new(least, least + open as i128)))
    }
}

impl Constraint for DistinctValues {
    by_cloning!();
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
            let none_may_bring = banned.covers(Bounds::new(taken + 1, range.high));
            let all_must_bring = banned.covers(Bounds::new(range.low, taken + with_new_values - 1));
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
        let limit = self.limit.atom.var().and_then(|var| resting.value(var));
        let limits = limit.map_or_else(|| self.limit.atom.domain(resting), Live::one);
        self.is_out_of_reach(0, self.members.tally.open, limits)
            && refute::blame(resting, blamed, |seen| self.refute(seen))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        if self.limit.atom == Atom::Var(var) {
            return self.prune(domains);
        }
        let Counts { taken, open } = &self.members.tally;
        let (others, limits) =
            (open - self.members.with(var).count(), self.limit.atom.domain(domains));
        let [must_bring, must_not] =
            [0, 1].map(|fresh| self.is_out_of_reach(fresh, others, limits));
        if must_bring {
            domains.remove(var, UNPLACED)?;
            keys::avoid_closed(
                var,
                &[Atom::Var(var)],
                Key::one(0),
                taken,
                |_, held| held.is_some(),
                domains,
            )?;
        }
        if must_not && domains.domain(var).size() <= taken.len() as u64 {
            domains
                .retain(var, |_, value| value == UNPLACED || taken.size(&Key::one(value)) > 0)?;
        } else if must_not {
            let values = taken.iter().map(|(key, _)| key.0[0]).sorted_unstable().collect_vec();
            domains.spend(values.len() as u64)?;
            Atom::Var(var).restrict_to(&values, domains)?;
        }
        Ok(())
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
        if !banned.covers(Bounds::new(scratch.taken.len() as i128, most)) {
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

saved!(DistinctValues, |it| { atoms: Vec::from_iter(it.members.atoms()), limit: it.limit } => Self::new(atoms, limit));

//! Bounds on how often each value, or tuple of values, occurs: all-different and cardinality.

mod counts;
mod demands;
mod matching;
mod quotas;
mod words;

pub use quotas::{Quota, Quotas, UNLIMITED};

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::{Bucket, Key};
use crate::builtin::parts::keys;
use crate::builtin::parts::members::{Member, Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::{Span, UNPLACED};
use crate::{Value, VarId};
use counts::Counts;
use demands::Demands;
use matching::Matching;
use std::cell::{RefCell, RefMut};

/// Every member has as many atoms as the others.
#[derive(Clone, Debug)]
pub struct Occurrences {
    members: Members<Counts>,
    /// Made on first use, so that a part stays small.
    scratch: RefCell<Option<Box<Scratch>>>,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    matching: Matching,
    demands: Demands,
    values: Vec<Value>,
    counted: rustc_hash::FxHashMap<Key, u32>,
}

impl Occurrences {
    pub fn new(members: Vec<Member>, quotas: Quotas) -> Self {
        Self { members: Members::new(members, Counts::new(quotas)), scratch: RefCell::default() }
    }

    fn quotas(&self) -> &Quotas {
        &self.members.tally.quotas
    }

    fn scratch(&self) -> RefMut<'_, Scratch> {
        RefMut::map(self.scratch.borrow_mut(), |scratch| &mut **scratch.get_or_insert_default())
    }

    fn has_demands(&self) -> bool {
        self.quotas().listed.iter().any(|quota| quota.least > 0)
    }

    /// Removes the values that may not occur at all, however wide the domain of `atom` is.
    fn prune_barred(&self, atom: Atom, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(self.quotas().listed.len() as u64)?;
        let mut barred = self.quotas().listed.iter().filter(|quota| quota.most == 0);
        barred.try_for_each(|quota| atom.remove(Span::one(quota.value), domains))
    }

    /// A member that is listed more often than a key may occur has no key, which the matching
    /// would only see value by value.
    fn prune_copies(&self, member: &Member, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Some(var) = member.vars().next() else { return Ok(()) };
        let is_copy = |&other: &usize| self.members.all()[other].atoms == member.atoms;
        domains.spend(self.members.with(var).count() as u64)?;
        let copies = self.members.with(var).filter(is_copy).count() as u32;
        let others_placed =
            member.atoms.iter().all(|atom| atom.var() == Some(var) || atom.is_placed(domains));
        if copies <= self.quotas().most || !others_placed {
            return Ok(());
        }
        Atom::Var(var).restrict(domains, |_, floor| self.quotas().next_with_room(copies, floor))
    }

    /// The Hall set's members could take no keys but those that they hold.
    fn cite_hall_set(&self, scratch: &mut Scratch, evidence: &mut dyn Evidence) {
        let Scratch { matching, values, .. } = scratch;
        let atoms = || matching.hall_set().flat_map(|index| &self.members.all()[index].atoms);
        if self.members.width() != Some(1) {
            return atoms().for_each(|atom| atom.cite(Span::ALL, evidence));
        }
        values.clear();
        values.extend(matching.hall_set().filter_map(|at| matching.key_of(at)).map(|key| key.0[0]));
        values.sort_unstable();
        let after = std::iter::once(Span::ALL).chain(values.iter().map(|&held| Span::above(held)));
        let before = values.iter().map(|&held| Span::below(held)).chain([Span::ALL]);
        let gaps = after.zip(before).map(|(a, b)| a.intersection(b)).filter(|gap| !gap.is_empty());
        for &atom in atoms() {
            gaps.clone().for_each(|gap| atom.cite(gap, evidence));
        }
    }

    /// Keeps `var` off the values that may not occur and, if every open member is needed for a
    /// value that is short, to those values.
    fn meet_quotas(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Counts { quotas, buckets, missing, open, bars_a_value, .. } = &self.members.tally;
        if *bars_a_value {
            self.prune_barred(Atom::Var(var), domains)?;
        }
        if *missing == 0 || missing < open {
            return Ok(());
        }
        domains.remove(var, UNPLACED)?;
        Atom::Var(var).restrict(domains, |_, floor| {
            let later =
                &quotas.listed[quotas.listed.partition_point(|quota| quota.value < floor)..];
            let short =
                later.iter().find(|quota| buckets.size(&Key::one(quota.value)) < quota.least);
            short.map(|quota| Span::one(quota.value))
        })
    }
}

impl Constraint for Occurrences {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(
        |whole, part| whole.quotas() == part.quotas() && whole.members.has_width_of(&part.members)
    );

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let counted = &mut self.scratch().counted;
        counted.clear();
        for member in self.members.all() {
            let key = Key::placed(member.atoms.iter().map(|atom| Some(atom.value(values))));
            key.into_iter().for_each(|key| *counted.entry(key).or_default() += 1);
        }
        let times = |value| counted.get(&Key::one(value)).copied().unwrap_or(0);
        counted.iter().all(|(key, &times)| times <= self.quotas().capacity(key))
            && self.quotas().listed.iter().all(|quota| times(quota.value) >= quota.least)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (members, quotas) = (self.members.all(), self.quotas());
        let has_copies = self.members.has_shared_vars();
        if self.implies_all_different()
            && quotas.most == 1
            && !has_copies
            && let Some(pruned) = words::prune(members, domains)
        {
            return pruned;
        }
        if has_copies || quotas.most == 0 {
            members.iter().try_for_each(|member| self.prune_copies(member, domains))?;
        }
        if !quotas.listed.is_empty() {
            members.iter().try_for_each(|member| self.prune_barred(member.atoms[0], domains))?;
        }
        let Scratch { matching, demands, .. } = &mut *self.scratch();
        if !matching.complete(members, quotas, domains, Domains::spend)? {
            return Err(Wipeout);
        }
        matching.prune(members, quotas, domains)?;
        if self.has_demands() { demands.prune(members, &quotas.listed, domains) } else { Ok(()) }
    }

    #[inline]
    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let Counts { quotas, buckets, crowded, missing, open, .. } = &self.members.tally;
        let members = self.members.all();
        if let Some(key) = crowded.last() {
            let holders = buckets.get(key).into_iter().flat_map(|bucket| buckets.members(bucket));
            let one_too_many = holders.take(quotas.capacity(key) as usize + 1);
            blamed.add_all(one_too_many.flat_map(|index| members[index].vars()));
            return true;
        }
        missing > open
            && refute::blame(resting, blamed, |evidence| {
                self.scratch().demands.refute(members, &quotas.listed, evidence)
            })
    }

    #[inline]
    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Counts { quotas, buckets, full, .. } = &self.members.tally;
        let domain = domains.domain(var);
        // The usual case, slots or colours counted from 0, needs no lookup.
        if self.members.width() == Some(1)
            && quotas.most > 0
            && let Some((universe, bits)) = domain.word()
            && let Some(closed) = universe.bits_of_small(*full)
        {
            domains.spend(bits.count_ones().into())?;
            domains.remove_bits(var, closed)?;
            return self.meet_quotas(var, domains);
        }
        let is_full = |key: &Key, bucket: Option<Bucket>| {
            bucket.map_or(0, |bucket| bucket.size) >= quotas.capacity(key)
        };
        for index in self.members.with(var) {
            let Member { atoms, resting, .. } = &self.members.all()[index];
            let others = atoms.iter().zip(resting);
            let values =
                others.map(|(atom, &at)| if atom.var() == Some(var) { Some(0) } else { at });
            if let Some(key) = Key::placed(values) {
                keys::avoid_closed(var, atoms, key, buckets, is_full, domains)?;
            }
        }
        self.meet_quotas(var, domains)
    }

    fn implies_all_different(&self) -> bool {
        self.quotas().is_uniform() && self.quotas().most <= 1 && self.members.width() == Some(1)
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        self.quotas().describe(self.members.all())
    }
}

impl Refute for Occurrences {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let (members, quotas) = (self.members.all(), self.quotas());
        let scratch = &mut *self.scratch();
        if scratch.matching.complete(members, quotas, evidence, |_, _| Ok(())) == Ok(false) {
            self.cite_hall_set(scratch, evidence);
            return true;
        }
        self.has_demands() && scratch.demands.refute(members, &quotas.listed, evidence)
    }
}

saved!(Occurrences, |it| { members: it.members.all(), quotas: it.quotas() } => Self::new(members, quotas));

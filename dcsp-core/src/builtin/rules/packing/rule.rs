//! The rule for a tree search. An item is kept out of the bins that are too full
//! for it, and all items must fit into the room that is left.

use super::loads::{Capacities, Item, Loads};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::Key;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::truth;
use crate::builtin::parts::keys;
use crate::builtin::parts::members::{Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Bins, Op, Shared, Term};
use crate::saved::saved;
use crate::values::{PLACED, Span, ValueSet};
use crate::{Value, VarId};
use itertools::Itertools;

/// Every item has as many atoms as the others.
#[derive(Clone, Debug)]
pub struct BinPacking {
    members: Members<Loads, i64>,
}

impl BinPacking {
    pub fn new(items: Vec<Item>, capacities: Capacities) -> Self {
        Self { members: Members::new(items, Loads::new(capacities)) }
    }

    fn capacities(&self) -> &Capacities {
        &self.members.tally.capacities
    }

    /// The loads from the items whose atoms all have a value.
    fn loads(&self, value: impl Fn(Atom) -> Option<Value>) -> Loads {
        let mut loads = Loads::new(self.capacities().clone());
        for (index, item) in self.members.all().iter().enumerate() {
            if let Some(bin) = Key::placed(item.atoms.iter().map(|&atom| value(atom))) {
                loads.insert(bin, index, item.data);
            }
        }
        loads
    }

    /// Keeps `item` out of the bins that have no room for it, if `var` alone still decides its bin.
    fn keep_out(
        item: &Item,
        var: VarId,
        loads: &Loads,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let value = |atom: &Atom| {
            if atom.var() == Some(var) { Some(0) } else { atom.domain(domains).fixed() }
        };
        let Some(bin) = Key::placed(item.atoms.iter().map(value)) else { return Ok(()) };
        match &loads.capacities {
            &Capacities::Each(capacity) if capacity < item.data => domains.remove_span(var, PLACED),
            Capacities::Each(_) => {
                let is_full = |bin: &Key, _| !loads.fits(item.data, bin);
                keys::avoid_closed(var, &item.atoms, bin, &loads.contents, is_full, domains)
            }
            Capacities::Listed(listed) => {
                domains.spend(listed.len() as u64)?;
                let mut full = listed.iter().filter(|bin| !loads.fits(item.data, &Key::one(bin.0)));
                full.try_for_each(|bin| domains.remove(var, bin.0))
            }
        }
    }

    /// Whether the items that are not fixed need more room than is left in the bins that they can take.
    fn lacks_room(&self, fixed: &Loads, view: &(impl View + ?Sized)) -> bool {
        let is_open = |item: &&Item| matches!(item.atoms[..], [bin] if bin.is_placed(view) && bin.domain(view).fixed().is_none());
        let open = self.members.all().iter().filter(is_open);
        let need: i128 = open.clone().map(|item| i128::from(item.data)).sum();
        let bins: ValueSet = open.flat_map(|item| item.atoms[0].domain(view).spans()).collect();
        let bins = bins.live();
        let capacity = match self.capacities() {
            &Capacities::Each(capacity) => i128::from(capacity) * i128::from(bins.size()),
            Capacities::Listed(listed) => {
                let usable = listed.iter().filter(|bin| bins.contains(bin.0));
                if (usable.clone().count() as u64) < bins.size() {
                    return false;
                }
                usable.map(|bin| i128::from(bin.1)).sum()
            }
        };
        let taken = fixed.iter().filter(|(bin, _)| need > 0 && bins.contains(bin.0[0]));
        need + taken.map(|(_, load)| load).sum::<i128>() > capacity
    }
}

impl Constraint for BinPacking {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| whole.capacities() == part.capacities()
        && whole.members.has_width_of(&part.members));

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.loads(|atom| Some(atom.value(values))).overfull.is_empty()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(self.members.all().len() as u64)?;
        let fixed = self.loads(|atom| atom.domain(domains).fixed());
        if !fixed.overfull.is_empty() || self.lacks_room(&fixed, domains) {
            return Err(Wipeout);
        }
        for item in self.members.all() {
            let unfixed = item.vars().filter(|&var| domains.domain(var).fixed().is_none());
            if let Ok(var) = unfixed.dedup().exactly_one().map_err(drop) {
                Self::keep_out(item, var, &fixed, domains)?;
            }
        }
        Ok(())
    }

    fn blame(&self, _: &impl Resting, blamed: &mut impl Scope) -> bool {
        let items = self.members.all();
        let Some(too_many) = self.members.tally.too_many(items) else { return false };
        blamed.add_all(too_many.into_iter().flat_map(|index| items[index].vars()));
        true
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut items = self.members.with(var).map(|index| &self.members.all()[index]);
        items.try_for_each(|item| Self::keep_out(item, var, &self.members.tally, domains))
    }

    fn treats_values_as_labels(&self) -> bool {
        true
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let items = self.members.all();
        let Some(width @ 1..) = self.members.width() else {
            return Some(truth(self.members.tally.overfull.is_empty()));
        };
        let (capacity, listed, unlimited) = match self.capacities() {
            &Capacities::Each(capacity) => (capacity, Vec::new(), ValueSet::default()),
            Capacities::Listed(listed) => (
                0,
                listed.clone(),
                listed.iter().map(|bin| bin.0).collect::<ValueSet>().complement(),
            ),
        };
        let sizes = items.iter().map(|item| item.data).collect();
        let bins = Shared::new(Bins { width, sizes, capacity, listed, unlimited });
        let keys = self.members.atoms().map(|atom| atom.term());
        Some(Term::apply(Op::Excess(bins), keys).compare(Comparison::AtMost, Term::Constant(0)))
    }
}

impl Refute for BinPacking {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let (items, fixed) = (self.members.all(), self.loads(|atom| atom.domain(evidence).fixed()));
        let all = || self.lacks_room(&fixed, evidence).then(|| (0..items.len()).collect());
        let Some(at_fault) = fixed.too_many(items).or_else(all) else { return false };
        let atoms = at_fault.into_iter().flat_map(|index| &items[index].atoms);
        atoms.for_each(|atom| atom.cite(Span::ALL, evidence));
        true
    }
}

saved!(BinPacking, |it| { items: it.members.all(), capacities: it.members.tally.capacities } => Self::new(items, capacities));

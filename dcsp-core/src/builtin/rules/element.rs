//! The entry of a list that a variable picks, compared with an atom. It is arc consistent.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{all, any, plus, when_placed};
use crate::builtin::parts::gap::Gap;
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Bounds, PLACED, Span, UNPLACED, Value};
use std::cell::RefCell;

/// It holds if the index, the entry that it picks or the right side is unplaced.
#[derive(Clone, Debug)]
pub struct Element {
    entries: Vec<Atom>,
    index: VarId,
    /// Added to the index to give a position in the list.
    offset: Value,
    pub gap: Gap,
    right: Atom,
    supported: RefCell<Vec<Span>>,
}

impl Element {
    pub fn new(entries: Vec<Atom>, index: VarId, offset: Value, gap: Gap, right: Atom) -> Self {
        Self { entries, index, offset, gap, right, supported: RefCell::default() }
    }

    fn entry(&self, index: Value) -> Option<Atom> {
        self.entries.get(usize::try_from(index.checked_add(self.offset)?).ok()?).copied()
    }

    /// The values of the index that lie in the list.
    fn in_list(&self) -> Span {
        let positions = Bounds::new(0, self.entries.len() as i128 - 1);
        positions.without(Bounds::one(self.offset.into())).placed_values()
    }

    /// The first index from `floor` on that is left and lies in the list, with its entry.
    fn next_pick(&self, floor: Value, view: &(impl View + ?Sized)) -> Option<(Value, Atom)> {
        let window = self.in_list().intersection(Span::new(floor, Value::MAX));
        let index = view.domain(self.index).spans_within(window).next()?.low;
        Some((index, self.entry(index)?))
    }

    /// Calls `visit` with each entry that can be picked, until it fails.
    fn each_pick<V: View + ?Sized>(
        &self,
        view: &mut V,
        mut visit: impl FnMut(&mut V, Value, Atom) -> Result<(), Wipeout>,
    ) -> Result<(), Wipeout> {
        let mut floor = Some(PLACED.low);
        while let Some((index, entry)) = floor.and_then(|floor| self.next_pick(floor, view)) {
            visit(view, index, entry)?;
            floor = index.checked_add(1);
        }
        Ok(())
    }

    /// Keeps the values of the right side that some entry supports.
    fn prune_right(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let supported = &mut *self.supported.borrow_mut();
        supported.clear();
        self.each_pick(domains, |domains, _, entry| {
            if !entry.is_placed(domains) {
                supported.push(PLACED);
            }
            let mut floor = self.right.domain(domains).at_least(PLACED.low);
            while let Some(run) =
                floor.and_then(|floor| self.gap.next_supported(1, floor, entry.domain(domains)))
            {
                domains.spend(1)?;
                supported.push(run);
                floor =
                    run.high.checked_add(1).and_then(|at| self.right.domain(domains).at_least(at));
            }
            domains.spend(1)
        })?;
        Span::merge(supported);
        self.right.restrict(domains, |_, floor| {
            supported.get(supported.partition_point(|run| run.high < floor)).copied()
        })
    }
}

impl Constraint for Element {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        scope.add(self.index);
        self.entries.iter().chain([&self.right]).for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let (index, right) = (values.value(self.index), self.right.value(values));
        index == UNPLACED
            || right == UNPLACED
            || self.entry(index).is_some_and(|entry| self.gap.allows(entry.value(values), right))
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let index = Atom::Var(self.index);
        if self.right.is_placed(domains) {
            let in_list = self.in_list();
            index.restrict(domains, |_, floor| {
                Some(in_list).filter(|list| !list.is_empty() && floor <= list.high)
            })?;
            self.each_pick(domains, |domains, at, entry| {
                domains.spend(1)?;
                let fits = self.gap.is_possible([entry, self.right], domains);
                if fits { Ok(()) } else { domains.remove(self.index, at) }
            })?;
        }
        if !index.is_placed(domains) {
            return Ok(());
        }
        if self.right.var().is_some() {
            self.prune_right(domains)?;
        }
        let picked = domains.domain(self.index).fixed().and_then(|at| self.entry(at));
        picked.map_or(Ok(()), |entry| self.gap.prune([entry, self.right], 0, domains))
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let index = Atom::Var(self.index);
        let pick = |entries: Vec<Term>| {
            let position = plus(index.term(), self.offset);
            Term::apply(Op::Element, std::iter::once(position).chain(entries))
        };
        let entry = pick(self.entries.iter().map(|entry| entry.term()).collect());
        let mut fits = self.gap.describe(entry, self.right.term());
        if !self.entries.iter().all(|entry| entry.is_placed(declared)) {
            let unplaced =
                pick(self.entries.iter().map(|entry| entry.unplaced(declared)).collect());
            fits = any([unplaced.compare(Comparison::Equals, Term::TRUE), fits]);
        }
        let rule = all([index.lies_in(&self.in_list().into()), fits]);
        Some(when_placed([index, self.right], rule, declared))
    }
}

impl Refute for Element {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let index = Atom::Var(self.index);
        let stop_at_a_fit = |view: &mut _, _, entry| {
            if self.gap.is_possible([entry, self.right], view) { Err(Wipeout) } else { Ok(()) }
        };
        let broken = index.is_placed(evidence)
            && self.right.is_placed(evidence)
            && self.each_pick(evidence, stop_at_a_fit).is_ok();
        if broken {
            index.cite(self.in_list(), evidence);
            [index, self.right].iter().for_each(|atom| atom.cite(Span::one(UNPLACED), evidence));
        }
        broken
            && self
                .each_pick(evidence, |evidence, _, entry| {
                    self.gap.refute([entry, self.right], evidence);
                    Ok(())
                })
                .is_ok()
    }
}

saved!(Element, |it| { entries: it.entries, index: it.index, offset: it.offset, gap: it.gap, right: it.right } => Self::new(entries, index, offset, gap, right));

//! Boxes of any dimension, of which no two overlap. Each pair prunes by its bounds.

mod describe;

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::members::{Member, Members, Tally, has_parts, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::builtin::rules::cumulative::tasks::{OverloadCheck, TaskAtoms};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::limits::MIN_VALUE;
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS};
use crate::{UNPLACED, Value, VarId};
use itertools::Itertools;
use smallvec::SmallVec;
use std::cell::RefCell;

/// The atoms of a member are its origin and its length in each dimension, in turn.
#[derive(Clone, Debug)]
pub struct NoOverlap {
    members: Members<Clashes>,
    overload: RefCell<OverloadCheck>,
    /// Each box's first origin and index, to sweep over.
    sorted: RefCell<Vec<(Value, usize)>>,
}

#[derive(Clone, Debug)]
struct Clashes {
    /// A box with a length below this is ignored.
    least_length: Value,
    /// Of two resting boxes that overlap, one is here. `None` if they would be too many to list.
    suspects: RefCell<Option<SmallVec<[usize; MAX_SUSPECTS]>>>,
}

/// To compare more boxes with all others takes longer than to sort them all.
const MAX_SUSPECTS: usize = 8;

impl Clashes {
    /// The least value of atom `at` with which a box takes part.
    fn floor(&self, at: usize) -> Value {
        if at.is_multiple_of(2) { MIN_VALUE } else { self.least_length }
    }

    fn overlap(
        &self,
        width: usize,
        a: impl Fn(usize) -> Value,
        b: impl Fn(usize) -> Value,
    ) -> bool {
        let reaches = |origin: Value, length: Value, other: Value| {
            i128::from(origin) + i128::from(length) > i128::from(other)
        };
        let meet = |at| reaches(a(at), a(at + 1), b(at)) && reaches(b(at), b(at + 1), a(at));
        (0..width).step_by(2).all(meet) && (0..width).all(|at| a(at).min(b(at)) >= self.floor(at))
    }
}

impl Tally for Clashes {
    fn add(&mut self, members: &[Member], index: usize) {
        match self.suspects.get_mut() {
            Some(few) if few.contains(&index) || members[index].resting.contains(&None) => {}
            Some(few) if few.len() < MAX_SUSPECTS => few.push(index),
            many => *many = None,
        }
    }

    fn remove(&mut self, _: &[Member], index: usize) {
        self.suspects.get_mut().iter_mut().for_each(|few| few.retain(|other| *other != index));
    }
}

/// The bounds of a box's origin in one dimension and its least length, should it be placed.
struct Side {
    origins: Bounds,
    length: i128,
}

impl Side {
    fn new(atoms: &[Atom], at: usize, view: &(impl View + ?Sized)) -> Self {
        let origins = Bounds::from(atoms[at].domain(view).placed());
        Self { origins, length: atoms[at + 1].domain(view).placed().min().into() }
    }

    /// The origins at which this would meet `other` wherever that lies.
    fn blocked_by(&self, other: &Self) -> Bounds {
        Bounds::new(other.origins.high - self.length + 1, other.origins.low + other.length - 1)
    }

    fn must_meet(&self, other: &Self) -> bool {
        self.blocked_by(other).covers(self.origins)
    }
}

impl NoOverlap {
    pub fn new(members: Vec<Member>, ignores_empty: bool) -> Self {
        let least_length = if ignores_empty { 1 } else { MIN_VALUE };
        let clashes = Clashes { least_length, suspects: RefCell::default() };
        let (overload, sorted) = Default::default();
        Self { members: Members::new(members, clashes), overload, sorted }
    }

    /// Two boxes that overlap, given the `value` of each atom of each.
    fn sweep(&self, value: impl Fn(usize, usize) -> Value) -> Option<[usize; 2]> {
        let (count, sorted) = (self.members.all().len(), &mut *self.sorted.borrow_mut());
        let Some(width @ 1..) = self.members.width() else { return (count > 1).then_some([0, 1]) };
        let placed = (0..count).map(|index| (value(index, 0), index));
        sorted.clear();
        sorted.extend(placed.filter(|&(origin, _)| origin != UNPLACED));
        sorted.sort_unstable();
        sorted.iter().enumerate().find_map(|(position, &(origin, a))| {
            let end = i128::from(origin) + i128::from(value(a, 1));
            let near = sorted[position + 1..].iter().take_while(|next| end > next.0.into());
            near.map(|&(_, b)| [a, b]).find(|&[a, b]| {
                self.members.tally.overlap(width, |at| value(a, at), |at| value(b, at))
            })
        })
    }

    /// Two resting boxes that overlap.
    fn resting_clash(&self) -> Option<[usize; 2]> {
        let (members, clashes) = (self.members.all(), &self.members.tally);
        let value = |index: usize, at: usize| members[index].resting[at].unwrap_or(UNPLACED);
        let suspects = &mut *clashes.suspects.borrow_mut();
        let clash = match suspects {
            None => self.sweep(value),
            Some(few) => few.iter().find_map(|&a| {
                let width = members[a].atoms.len();
                let meets = |&b: &usize| {
                    b != a && clashes.overlap(width, |at| value(a, at), |at| value(b, at))
                };
                Some([a, (0..members.len()).find(meets)?])
            }),
        };
        if clash.is_none() {
            *suspects = Some(SmallVec::new());
        }
        clash
    }

    /// The atoms that could still take the box out of the rule.
    fn undecided_atoms<'a>(
        &'a self,
        atoms: &'a [Atom],
        view: &'a (impl View + ?Sized),
    ) -> impl Iterator<Item = usize> + 'a {
        (0..atoms.len()).filter(|&at| atoms[at].domain(view).min() < self.members.tally.floor(at))
    }

    fn is_present(&self, atoms: &[Atom], view: &(impl View + ?Sized)) -> bool {
        self.undecided_atoms(atoms, view).next().is_none()
    }

    /// Keeps one box clear of all those that are present.
    fn prune_box(&self, index: usize, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let own = &self.members.all()[index].atoms;
        let Ok(undecided) = self.undecided_atoms(own, domains).at_most_one().map_err(drop) else {
            return Ok(());
        };
        for (_, other) in self.members.all().iter().enumerate().filter(|&(at, _)| at != index) {
            domains.spend(1)?;
            if !self.is_present(&other.atoms, domains) {
                continue;
            }
            let sides = |at, view: &_| [own, &other.atoms].map(|atoms| Side::new(atoms, at, view));
            let dimensions = (0..own.len()).step_by(2);
            let is_open = |&at: &usize| {
                let [ours, theirs] = sides(at, &*domains);
                !ours.must_meet(&theirs)
            };
            let Ok(open) = dimensions.filter(is_open).at_most_one().map_err(drop) else { continue };
            let Some(at) = open.or(undecided.map(|at| at & !1)) else { return Err(Wipeout) };
            let [ours, theirs] = sides(at, domains);
            if undecided.is_none_or(|undecided| undecided == at) {
                own[at].remove(ours.blocked_by(&theirs).placed_values(), domains)?;
            }
            let must_come_first = theirs.origins.low + theirs.length > ours.origins.high;
            if must_come_first && undecided.is_none_or(|undecided| undecided == at + 1) {
                let too_long = theirs.origins.high - ours.origins.low + 1;
                let too_long = too_long.max(self.members.tally.least_length.into());
                own[at + 1].remove(Bounds::new(too_long, ENDLESS).placed_values(), domains)?;
            }
        }
        Ok(())
    }

    /// The boxes as tasks on one machine, if they have one dimension.
    fn tasks(&self) -> impl Iterator<Item = TaskAtoms> + '_ {
        let lines = self.members.all().iter().filter(|member| member.atoms.len() == 2);
        lines.map(|member| [member.atoms[0], member.atoms[1], Atom::Constant(1)])
    }

    /// Whether two boxes overlap wherever they lie. If so, cites their bounds.
    fn refute_pair(&self, pair: [&[Atom]; 2], evidence: &mut dyn Evidence) -> bool {
        let dimensions = || (0..pair[0].len()).step_by(2);
        let sides = |at, view: &dyn Evidence| pair.map(|atoms| Side::new(atoms, at, view));
        let broken = pair.iter().all(|atoms| self.is_present(atoms, evidence))
            && dimensions().map(|at| sides(at, evidence)).all(|[a, b]| a.must_meet(&b));
        for at in dimensions().filter(|_| broken) {
            let [given, other] = sides(at, evidence);
            let origins = [given.origins, other.blocked_by(&given)];
            for ((atoms, origins), length) in
                pair.iter().zip(origins).zip([given.length, other.length])
            {
                atoms[at].cite_at_least(origins.low, evidence);
                atoms[at].cite_at_most(origins.high, evidence);
                atoms[at + 1].cite_at_least(length, evidence);
            }
        }
        broken
    }
}

impl Constraint for NoOverlap {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| whole.members.tally.least_length == part.members.tally.least_length
        && whole.members.has_width_of(&part.members));

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.sweep(|index, at| self.members.all()[index].atoms[at].value(values)).is_none()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        (0..self.members.all().len()).try_for_each(|index| self.prune_box(index, domains))?;
        self.overload.borrow_mut().check(self.tasks(), 1, domains)
    }

    fn blame(&self, _: &impl Resting, blamed: &mut impl Scope) -> bool {
        let Some([a, b]) = self.resting_clash() else { return false };
        blamed
            .add_all([a.max(b), a.min(b)].into_iter().flat_map(|at| self.members.all()[at].vars()));
        true
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.members.with(var).try_for_each(|index| self.prune_box(index, domains))
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        describe::boxes(self.members.all(), self.members.tally.least_length == 1, declared)
    }
}

impl Refute for NoOverlap {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let members = self.members.all();
        let assumed = evidence.assumed().into_iter().flat_map(|var| self.members.with(var));
        let with_assumed = assumed.cartesian_product(0..members.len()).filter(|(a, b)| a != b);
        let is_small = members.len().saturating_pow(2) <= refute::MAX_STEPS;
        let all = (0..members.len()).tuple_combinations().take_while(|_| is_small);
        let mut pairs = with_assumed.chain(all);
        pairs.any(|(a, b)| self.refute_pair([&members[a].atoms, &members[b].atoms], evidence))
            || self.overload.borrow_mut().refute(self.tasks(), 1, evidence)
            || (!is_small && refute::by_check(self, evidence))
    }
}

saved!(NoOverlap, |it| { members: it.members.all(), ignores_empty: it.members.tally.least_length > 0 } => Self::new(members, ignores_empty));

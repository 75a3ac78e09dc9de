//! The members of a collection rule, which come and go, and the values that they rest on.

use super::atom::Atom;
use crate::constraint::Scope;
use crate::saved::saved;
use crate::{Value, VarId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// One entity's share in a rule: its atoms, and data such as a coefficient.
#[derive(Clone, Debug)]
pub struct Member<D = ()> {
    pub atoms: SmallVec<[Atom; 4]>,
    pub data: D,
    /// For each atom, the value that it rests on. A constant always rests.
    pub resting: SmallVec<[Option<Value>; 4]>,
}

impl<D> Member<D> {
    pub fn new(atoms: impl IntoIterator<Item = Atom>, data: D) -> Self {
        let atoms: SmallVec<[Atom; 4]> = atoms.into_iter().collect();
        let at_first = |atom: &Atom| match *atom {
            Atom::Var(_) => None,
            Atom::Constant(value) => Some(value),
        };
        Self { resting: atoms.iter().map(at_first).collect(), atoms, data }
    }

    pub fn vars(&self) -> impl Iterator<Item = VarId> + Clone + '_ {
        self.atoms.iter().filter_map(|atom| atom.var())
    }

    /// What it is found by: each of its variables once, or else a constant.
    fn keys(&self) -> impl Iterator<Item = Atom> + '_ {
        let is_new = |&(at, atom): &(usize, &Atom)| !self.atoms[..at].contains(atom);
        let vars = self.atoms.iter().enumerate().filter(is_new).filter_map(|(_, atom)| atom.var());
        let first = self.atoms.first().copied().unwrap_or(Atom::Constant(0));
        vars.map(Atom::Var).chain(self.vars().next().is_none().then_some(first))
    }
}

/// Counts over the resting values of the members, which are known by their indices.
pub trait Tally<D = ()> {
    fn add(&mut self, members: &[Member<D>], index: usize);
    fn remove(&mut self, members: &[Member<D>], index: usize);
}

/// For a rule that keeps no counts.
impl<D> Tally<D> for () {
    fn add(&mut self, _: &[Member<D>], _: usize) {}
    fn remove(&mut self, _: &[Member<D>], _: usize) {}
}

type Index = FxHashMap<Atom, SmallVec<[u32; 4]>>;

#[derive(Clone, Debug)]
pub struct Members<T, D = ()> {
    all: Vec<Member<D>>,
    pub tally: T,
    /// Made on first use, so that a part, which only joins and leaves, never has one.
    index: OnceCell<Index>,
}

impl<T: Tally<D>, D: Clone + PartialEq> Members<T, D> {
    pub fn new(members: Vec<Member<D>>, mut tally: T) -> Self {
        (0..members.len()).for_each(|index| tally.add(&members[..=index], index));
        Self { all: members, tally, index: OnceCell::new() }
    }

    #[inline]
    pub fn all(&self) -> &[Member<D>] {
        &self.all
    }

    /// The number of atoms in a member, for a rule whose members all have as many.
    #[inline]
    pub fn width(&self) -> Option<usize> {
        self.all.first().map(|member| member.atoms.len())
    }

    pub fn has_width_of(&self, part: &Self) -> bool {
        self.width().zip(part.width()).is_none_or(|(own, other)| own == other)
    }

    /// The atoms of all members.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + Clone + '_ {
        self.all.iter().flat_map(|member| &member.atoms).copied()
    }

    pub fn list(&self, scope: &mut impl Scope) {
        scope.add_all(self.all.iter().flat_map(Member::vars));
    }

    /// The indices of the members that `var` is in.
    #[inline]
    pub fn with(&self, var: VarId) -> impl Iterator<Item = usize> + Clone + '_ {
        found(&self.index, &self.all, Atom::Var(var)).iter().map(|&index| index as usize)
    }

    /// Whether some variable is in several members.
    pub fn has_shared_vars(&self) -> bool {
        let mut listed = indexed(&self.index, &self.all).iter();
        listed.any(|(key, members)| members.len() > 1 && key.var().is_some())
    }

    #[inline]
    pub fn moved(&mut self, var: VarId, to: Option<Value>) {
        for &index in found(&self.index, &self.all, Atom::Var(var)) {
            self.tally.remove(&self.all, index as usize);
            let Member { atoms, resting, .. } = &mut self.all[index as usize];
            let slots = atoms.iter().zip(resting).filter(|(atom, _)| **atom == Atom::Var(var));
            slots.for_each(|(_, resting)| *resting = to);
            self.tally.add(&self.all, index as usize);
        }
    }

    /// Takes in the members of `part`, unless a variable of theirs is here.
    pub fn join(&mut self, part: &Self) -> bool {
        let is_new = |var| self.with(var).next().is_none();
        let fits = part.all.iter().flat_map(Member::vars).all(is_new);
        if fits {
            for member in &part.all {
                self.push(Member::new(member.atoms.iter().copied(), member.data.clone()));
            }
        }
        fits
    }

    /// Gives up the members of `part`, unless one is not here or a variable of theirs would stay.
    pub fn leave(&mut self, part: &Self) -> bool {
        let mut gone = SmallVec::<[Member<D>; 2]>::new();
        for wanted in &part.all {
            let Some(index) = self.find(wanted) else { break };
            gone.push(self.swap_remove(index));
        }
        let is_gone = |var| self.with(var).next().is_none();
        let fits = gone.len() == part.all.len() && gone.iter().flat_map(Member::vars).all(is_gone);
        if !fits {
            gone.into_iter().for_each(|member| self.push(member));
        }
        fits
    }

    fn find(&self, wanted: &Member<D>) -> Option<usize> {
        let candidates = found(&self.index, &self.all, wanted.keys().next()?);
        candidates.iter().rev().map(|&index| index as usize).find(|&index| {
            self.all[index].atoms == wanted.atoms && self.all[index].data == wanted.data
        })
    }

    fn push(&mut self, member: Member<D>) {
        let at = self.all.len();
        if let Some(index) = self.index.get_mut() {
            member.keys().for_each(|key| index.entry(key).or_default().push(at as u32));
        }
        self.all.push(member);
        self.tally.add(&self.all, at);
    }

    fn swap_remove(&mut self, at: usize) -> Member<D> {
        let last = self.all.len() - 1;
        self.tally.remove(&self.all, at);
        self.renumber(at, None);
        if at == last {
            return self.all.swap_remove(at);
        }
        self.tally.remove(&self.all, last);
        self.renumber(last, Some(at));
        let member = self.all.swap_remove(at);
        self.tally.add(&self.all, at);
        member
    }

    fn renumber(&mut self, from: usize, to: Option<usize>) {
        let Some(index) = self.index.get_mut() else { return };
        for key in self.all[from].keys() {
            let listed = index.entry(key).or_default();
            if let Some(position) = listed.iter().rposition(|&at| at as usize == from) {
                listed.swap_remove(position);
            }
            listed.extend(to.map(|to| to as u32));
            if listed.is_empty() {
                index.remove(&key);
            }
        }
    }
}

impl Members<()> {
    /// One member for each atom.
    pub fn of(atoms: Vec<Atom>) -> Self {
        Self::new(atoms.into_iter().map(|atom| Member::new([atom], ())).collect(), ())
    }
}

#[inline]
fn found<'a, D>(index: &'a OnceCell<Index>, members: &[Member<D>], key: Atom) -> &'a [u32] {
    indexed(index, members).get(&key).map_or(&[], |listed| listed)
}

#[inline]
fn indexed<'a, D>(index: &'a OnceCell<Index>, members: &[Member<D>]) -> &'a Index {
    index.get_or_init(|| {
        let mut index = Index::default();
        for (at, member) in members.iter().enumerate() {
            member.keys().for_each(|key| index.entry(key).or_default().push(at as u32));
        }
        index
    })
}

/// Writes the methods of `Constraint` by which a rule's `members` hear of moves.
macro_rules! hears_moves {
    () => {
        fn is_incremental(&self) -> bool {
            true
        }

        #[inline]
        fn moved(&mut self, var: VarId, _: Option<Value>, to: Option<Value>) {
            self.members.moved(var, to);
        }
    };
}

/// Writes `join` and `leave`, given when two rules are alike.
macro_rules! has_parts {
    (|$whole:ident, $part:ident| $alike:expr) => {
        fn join(&mut self, $part: &Self) -> bool {
            let $whole = self;
            $alike && $whole.members.join(&$part.members)
        }

        fn leave(&mut self, $part: &Self) -> bool {
            let $whole = self;
            $alike && $whole.members.leave(&$part.members)
        }
    };
}

pub(crate) use {has_parts, hears_moves};

saved!([D] Member<D>, |it| { atoms as Vec<Atom>: it.atoms, data: it.data } => Self::new(atoms, data));

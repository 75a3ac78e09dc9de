//! How variables and constraints see each other.

use super::tables::{ArcsId, Link};
use crate::constraint::Wake;
use crate::{Constraint, ConstraintSlot, VarId, VarSlot};
use smallvec::SmallVec;
use std::borrow::Cow;

/// A constraint's name, for people to read.
pub type Name = Cow<'static, str>;

/// Any other constraint, seen from one of its variables.
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    /// The constraint.
    pub constraint: ConstraintSlot,
    /// What wakes it.
    pub wake: Wake,
    /// Whether it hears of moves.
    pub incremental: bool,
    pub(super) member: u32,
}

/// A variable, seen from one of its constraints.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// The variable.
    pub var: VarSlot,
    pub(super) position: u32,
}

impl Member {
    #[inline]
    pub(super) fn unlinked(vars: &[VarId]) -> Members {
        let member = |var: &VarId| Self { var: var.slot(), position: 0 };
        match vars {
            // Collecting takes several times as long, and these are most constraints.
            [first, last] => Members::from_buf([member(first), member(last)]),
            [only] => Members::from_buf_and_len([member(only); 2], 1),
            _ => vars.iter().map(member).collect(),
        }
    }
}

pub(super) type Members = SmallVec<[Member; 2]>;

#[derive(Clone, Debug, Default)]
pub(super) struct Adjacency {
    pub links: Vec<Link>,
    /// The first is held in place: a change often adds just one, to a variable that had none.
    pub watches: SmallVec<[Watch; 1]>,
    /// At least the greatest [threshold](super::Arcs::threshold) out of this variable.
    pub threshold: u8,
}

impl Adjacency {
    /// Room for this many links is kept for the slot's next variable.
    const KEPT_CAPACITY: usize = 256;

    pub fn reset(&mut self) {
        debug_assert!(self.links.is_empty() && self.watches.is_empty());
        self.links.shrink_to(Self::KEPT_CAPACITY);
        if self.watches.capacity() > Self::KEPT_CAPACITY {
            self.watches.shrink_to_fit();
        }
        self.threshold = 0;
    }
}

/// A constraint as the network holds it.
#[derive(Debug)]
pub struct Posted<C> {
    pub(super) constraint: C,
    pub(super) name: Name,
    pub(super) members: Members,
    pub(super) form: Form,
    /// Whether it may be broken. It is then never compiled and hears of no move.
    pub(super) is_soft: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// It has the arcs from the first member to the second.
    Compiled(ArcsId),
    /// Members have joined or left, and may again, so it is never compiled.
    Collection,
}

impl<C: Constraint> Posted<C> {
    /// What the member at `end` lists, if the constraint is compiled.
    #[inline]
    pub(super) fn link(&self, constraint: ConstraintSlot, end: usize) -> Option<Link> {
        let Form::Compiled(arcs) = self.form else { return None };
        let inward = if end == 0 { arcs.reversed() } else { arcs };
        Some(Link { other: self.members[1 - end].var, constraint, inward })
    }

    /// What the member at each position lists otherwise.
    #[inline]
    pub(super) fn watches(&self, constraint: ConstraintSlot) -> impl Fn(usize) -> Watch + use<C> {
        // Nothing is pruned between solves, so a unary constraint waits for the first touch.
        let wake = if self.members.len() == 1 { Wake::Narrowed } else { self.constraint.wake() };
        let incremental = self.constraint.is_incremental();
        move |member| Watch { constraint, wake, incremental, member: member as u32 }
    }
}

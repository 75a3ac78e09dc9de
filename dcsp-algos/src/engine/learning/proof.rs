//! What each clause was derived from, so that a refutation or a nogood can name its constraints.

use dcsp_core::ConstraintSlot;
use std::ops::Range;

/// With more premises than this the proof stops growing, and later steps have an unknown origin.
const MAX_PREMISES: usize = 1 << 24;

/// A step of the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);

impl Origin {
    /// It only gives new variables their meaning, and so needs no constraint.
    pub const DEFINITION: Self = Self(0);
    /// It may rest on anything, a limit on the cost included.
    pub const UNKNOWN: Self = Self(1);

    const FIRST_STEP: u32 = 2;
    const FIRST_EVENT: u32 = 1 << 31;

    /// An event at the root, which is explained only if someone asks.
    pub fn of_event(position: usize) -> Self {
        Self(Self::FIRST_EVENT + position as u32)
    }
}

#[derive(Clone, Debug)]
enum Entry {
    Rule(ConstraintSlot),
    Derived(Range<u32>),
}

#[derive(Debug)]
pub enum Step<'a> {
    Rule(ConstraintSlot),
    Derived(&'a [Origin]),
    Event(usize),
    Unknown,
}

#[derive(Debug, Default)]
pub struct Proof {
    entries: Vec<Entry>,
    premises: Vec<Origin>,
    is_closed: bool,
}

impl Proof {
    pub fn rule(&mut self, rule: ConstraintSlot) -> Origin {
        self.push(Entry::Rule(rule))
    }

    /// A step that follows from `premises`, which it empties.
    pub fn derive(&mut self, premises: &mut Vec<Origin>) -> Origin {
        if self.is_closed || self.premises.len() > MAX_PREMISES {
            premises.clear();
            return Origin::UNKNOWN;
        }
        let start = self.premises.len() as u32;
        premises.sort_unstable();
        premises.dedup();
        self.premises.append(premises);
        self.push(Entry::Derived(start..self.premises.len() as u32))
    }

    /// Records no more derivations.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    pub fn step(&self, origin: Origin) -> Step<'_> {
        match origin {
            Origin::DEFINITION => Step::Derived(&[]),
            Origin::UNKNOWN => Step::Unknown,
            Origin(number @ Origin::FIRST_EVENT..) => {
                Step::Event((number - Origin::FIRST_EVENT) as usize)
            }
            Origin(number) => match &self.entries[(number - Origin::FIRST_STEP) as usize] {
                &Entry::Rule(rule) => Step::Rule(rule),
                Entry::Derived(range) => {
                    Step::Derived(&self.premises[range.start as usize..range.end as usize])
                }
            },
        }
    }

    fn push(&mut self, entry: Entry) -> Origin {
        self.entries.push(entry);
        Origin(Origin::FIRST_STEP + self.entries.len() as u32 - 1)
    }
}

//! What dead ends have taught, with the constraints that justify it.
//!
//! After Schiex and Verfaillie, "Nogood Recording for Static and Dynamic CSP" (1993). A nogood is
//! kept as a clause: at least one of its variables takes one of the values listed for it. Two
//! literals of each clause are watched.

use super::justification::{Block, Justification};
use super::part::Part;
use super::store::Store;
use super::trail::Cause;
use crate::sparse::Column;
use dcsp_core::constraint::Wipeout;
use dcsp_core::network::Declared;
use dcsp_core::values::{Live, ValueSet};
use dcsp_core::{ConstraintSlot, VarSlot};

/// The most nogoods that a solver keeps unless told otherwise.
const DEFAULT_CAPACITY: usize = 8000;
/// The literals and blocks that a nogood may have on average before the store counts as full.
const MEAN_SIZE: usize = 256;

/// "The variable takes one of these values."
#[derive(Clone, Debug)]
pub struct Literal {
    pub var: VarSlot,
    /// The values, if the domain is small; else 0.
    bits: u64,
    /// The values, if the domain is wide.
    ranges: Option<Box<ValueSet>>,
}

impl Literal {
    pub fn among(var: VarSlot, declared: &Declared, values: &ValueSet) -> Self {
        match declared.universe() {
            Some(universe) => {
                Self { var, bits: universe.bits_of(values.live().spans()), ranges: None }
            }
            None => Self { var, bits: 0, ranges: Some(Box::new(values.clone())) },
        }
    }

    pub fn outside(var: VarSlot, values: Part) -> Self {
        match values {
            Part::Bits(bits) => Self { var, bits: !bits, ranges: None },
            Part::Span(span) => {
                Self { var, bits: 0, ranges: Some(ValueSet::from(span).complement().into()) }
            }
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let spans = self.ranges.iter().flat_map(|set| set.spans()).copied().map(Part::Span);
        spans.chain((self.bits != 0).then_some(Part::Bits(self.bits)))
    }

    pub fn values(&self, declared: &Declared) -> ValueSet {
        match (&self.ranges, declared.universe()) {
            (Some(ranges), _) => ValueSet::clone(ranges),
            (None, Some(universe)) => Live::from_bits(universe, self.bits).spans().collect(),
            (None, None) => ValueSet::default(),
        }
    }

    #[inline]
    fn is_possible(&self, store: &Store<'_>) -> bool {
        match &self.ranges {
            None => store.bits(self.var) & self.bits != 0,
            Some(set) => set.spans().iter().any(|&span| store.domain(self.var).intersects(span)),
        }
    }

    fn enforce(&self, store: &mut Store<'_>, cause: Cause) -> Result<(), Wipeout> {
        match &self.ranges {
            None => store.remove_bits(self.var, !self.bits, cause),
            Some(set) => {
                set.live().gaps().try_for_each(|gap| store.remove_span(self.var, gap, cause))
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Nogood {
    /// One for each variable; empty in a free slot.
    pub literals: Vec<Literal>,
    pub justification: Vec<Block>,
    /// The value of the store's clock when it last explained a dead end.
    used_at: u64,
}

#[derive(Clone, Copy, Debug)]
struct Watcher {
    nogood: u32,
    /// The watched literal's bits, and another literal: while the one is possible or the other is
    /// true, the nogood is passed over without being loaded.
    bits: u64,
    blocker: VarSlot,
    blocker_bits: u64,
}

impl Watcher {
    #[inline]
    fn new(nogood: u32, watched: &Literal, blocker: &Literal) -> Self {
        Self { nogood, bits: watched.bits, blocker: blocker.var, blocker_bits: blocker.bits }
    }

    #[inline]
    fn is_idle(&self, var: VarSlot, store: &Store<'_>) -> bool {
        store.bits(var) & self.bits != 0
            || (self.blocker_bits != 0 && store.bits(self.blocker) & !self.blocker_bits == 0)
    }
}

#[derive(Clone, Debug)]
pub struct Nogoods {
    pub capacity: usize,
    slots: Vec<Nogood>,
    free: Vec<u32>,
    watchers: Column<VarSlot, Vec<Watcher>>,
    size: usize,
    clock: u64,
    /// At least the constraints that justify some nogood.
    relied_on: Justification,
    /// Those of them that were removed or loosened since the last [`purge`](Self::purge).
    relaxed: Justification,
    shown: Justification,
    is_confined: bool,
}

impl Default for Nogoods {
    fn default() -> Self {
        Self {
            capacity: DEFAULT_CAPACITY,
            slots: Vec::new(),
            free: Vec::new(),
            watchers: Column::default(),
            size: 0,
            clock: 0,
            relied_on: Justification::default(),
            relaxed: Justification::default(),
            shown: Justification::default(),
            is_confined: false,
        }
    }
}

impl Nogoods {
    pub fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    pub fn get(&self, index: u32) -> &Nogood {
        &self.slots[index as usize]
    }

    pub fn mark_used(&mut self, index: u32) {
        self.slots[index as usize].used_at = self.clock;
    }

    /// Notes that a constraint was removed or loosened. This takes constant time: the nogoods
    /// that it justified go when a search next needs the store.
    #[inline]
    pub fn relax(&mut self, constraint: ConstraintSlot) {
        if self.relied_on.contains(constraint) {
            self.relaxed.insert(constraint);
        }
    }

    /// Notes that a variable went or was widened. A nogood that names no constraints can mention
    /// it although no constraint is on it.
    pub fn relax_unnamed(&mut self) {
        if self.relied_on.is_everything() {
            self.relaxed.insert_everything();
        }
    }

    /// Drops what relaxed constraints justified. Every search that uses the store calls it first.
    pub fn purge(&mut self) {
        if !self.relaxed.is_empty() {
            let relaxed = std::mem::take(&mut self.relaxed);
            self.retain(|nogood| !relaxed.meets(&nogood.justification));
            self.relaxed = relaxed;
            self.relaxed.clear();
        }
    }

    /// Leaves in force only the nogoods that `shown` justifies, until [`release`](Self::release).
    pub fn confine(&mut self, shown: impl IntoIterator<Item = ConstraintSlot>) {
        self.shown.clear();
        shown.into_iter().for_each(|constraint| self.shown.insert(constraint));
        self.is_confined = true;
    }

    /// The nogoods with their numbers.
    pub fn in_force(&self) -> impl Iterator<Item = (usize, &Nogood)> {
        let is_shown = |of: &Nogood| !self.is_confined || self.shown.includes(&of.justification);
        self.slots.iter().enumerate().filter(move |(_, of)| !of.literals.is_empty() && is_shown(of))
    }

    pub fn release(&mut self) {
        self.is_confined = false;
    }

    /// Records a nogood, whose first two literals are the last to have become impossible.
    pub fn learn(
        &mut self,
        literals: &[Literal],
        justification: &Justification,
        store: &Store<'_>,
    ) {
        if self.len() >= self.capacity || self.size > self.capacity.saturating_mul(MEAN_SIZE) {
            self.halve(store);
        }
        let index = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Nogood::default());
            self.slots.len() as u32 - 1
        });
        self.clock += 1;
        self.slots[index as usize] = Nogood {
            literals: literals.to_vec(),
            justification: justification.blocks().collect(),
            used_at: self.clock,
        };
        self.enlist(index);
    }

    /// Makes the first literal true; the others must be impossible.
    fn enforce(&self, index: u32, store: &mut Store<'_>) -> Result<(), Wipeout> {
        self.get(index).literals[0].enforce(store, Cause::Nogood(index))
    }

    /// Acts on the nogoods that watch `var`. Returns the work done.
    #[inline]
    pub fn propagate(&mut self, var: VarSlot, store: &mut Store<'_>) -> Result<u64, Wipeout> {
        let watchers = self.watchers.get(var).map_or(0, Vec::len);
        let mut work = watchers;
        for position in (0..watchers).rev() {
            let watcher = &mut self.watchers[var][position];
            if watcher.is_idle(var, store) {
                continue;
            }
            let index = watcher.nogood;
            let literals = &mut self.slots[index as usize].literals;
            work += 8 + literals.len() / 2;
            if literals[0].var == var && literals.len() > 1 {
                literals.swap(0, 1);
            }
            if let [other, watched, others @ ..] = &mut literals[..] {
                *watcher = Watcher::new(index, watched, other);
                if watcher.is_idle(var, store) || watched.is_possible(store) {
                    continue;
                }
                if let Some(found) = others.iter_mut().find(|literal| literal.is_possible(store)) {
                    std::mem::swap(watched, found);
                    self.watchers[var].swap_remove(position);
                    self.watchers.reach(watched.var).push(Watcher::new(index, watched, other));
                    continue;
                }
            }
            self.enforce(index, store)?;
        }
        Ok(work as u64)
    }

    /// Drops the half that is longest and has gone unused for longest, but no reason on the trail.
    fn halve(&mut self, store: &Store<'_>) {
        self.clock += 1;
        for entry in &store.trail {
            if let Cause::Nogood(index) = entry.cause {
                self.mark_used(index);
            }
        }
        let now = self.clock;
        let staleness = |n: &Nogood| (now - n.used_at).saturating_mul(n.literals.len() as u64);
        let mut ranked: Vec<u64> = self.slots.iter().map(staleness).collect();
        let (_, &mut median, _) =
            ranked.select_nth_unstable(self.free.len() + (self.len() - 1) / 2);
        self.retain(|nogood| staleness(nogood) < median.max(1));
    }

    fn retain(&mut self, keep: impl Fn(&Nogood) -> bool) {
        for literal in self.slots.iter().flat_map(|nogood| nogood.literals.iter().take(2)) {
            self.watchers[literal.var].clear();
        }
        self.relied_on.clear();
        self.free.clear();
        self.size = 0;
        for index in 0..self.slots.len() as u32 {
            let nogood = &mut self.slots[index as usize];
            if !nogood.literals.is_empty() && keep(nogood) {
                self.enlist(index);
            } else {
                *nogood = Nogood::default();
                self.free.push(index);
            }
        }
    }

    fn enlist(&mut self, index: u32) {
        let Nogood { literals, justification, .. } = &self.slots[index as usize];
        for (watched, other) in literals.iter().zip(literals.iter().take(2).rev()) {
            self.watchers.reach(watched.var).push(Watcher::new(index, watched, other));
        }
        self.relied_on.merge(justification);
        self.size += literals.len() + justification.len();
    }
}

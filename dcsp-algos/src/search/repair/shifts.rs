//! Changing the values that variables rest on, and finding who must make way.

use super::Repair;
use crate::state::var_state::CurrentValues;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::network::{Link, NO_INDEX};
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, Value, VarId, VarSlot};

/// A very long rule finds whom to blame among about this many of its members.
const LOOKED_AT: u64 = 1024;

/// Chooses which of a broken constraint's blamed variables makes way, or `None` if none can.
pub trait Displace<C>: FnMut(&mut Repair<'_, C>) -> Option<VarSlot> {}

impl<C, F: FnMut(&mut Repair<'_, C>) -> Option<VarSlot>> Displace<C> for F {}

/// The current values at some point of a search.
#[derive(Debug)]
pub struct Snapshot<'a> {
    /// In the order of [`VarStates::origins`](crate::state::var_state::VarStates::origins), which only grows.
    values: ArenaVec<'a, Option<Value>>,
    pub cost: u64,
}

impl<'a> Snapshot<'a> {
    /// The values before the search.
    pub fn new<C: Constraint>(repair: &Repair<'a, C>) -> Self {
        Self { values: repair.list(), cost: u64::MAX }
    }

    pub fn of<C: Constraint>(repair: &mut Repair<'a, C>) -> Self {
        let mut snapshot = Self::new(repair);
        repair.save(&mut snapshot);
        snapshot
    }
}

impl<C: Constraint> Repair<'_, C> {
    /// Changes a current value, so that [`unshift`](Self::unshift) can undo it.
    #[inline]
    pub fn shift(&mut self, var: VarSlot, to: Option<Value>) {
        let from = self.vars.shift(self.network, var, to);
        self.shifts.push((var, from));
        self.meter.work += 8;
    }

    /// Undoes all but the first `kept` shifts.
    #[inline]
    pub fn unshift(&mut self, kept: usize) {
        for &(var, from) in self.shifts[kept..].iter().rev() {
            self.vars.shift(self.network, var, from);
        }
        self.shifts.truncate(kept);
    }

    /// Copies the current values into `snapshot`, at the cost of those that this search shifted.
    pub fn save(&mut self, snapshot: &mut Snapshot<'_>) {
        snapshot.values.clear();
        snapshot.values.extend(self.vars.origins.keys().map(|var| self.vars.current(var)));
        snapshot.cost = self.vars.cost;
        self.meter.work += snapshot.values.len() as u64;
    }

    /// Goes back to a snapshot. Shifts before it can no longer be undone.
    pub fn restore(&mut self, snapshot: &Snapshot<'_>) {
        for position in 0..self.vars.origins.len() {
            let (var, origin) = self.vars.origins.entries()[position];
            let current = snapshot.values.get(position).copied().unwrap_or(origin);
            if current != self.vars.current(var) {
                self.shift(var, current);
            }
        }
        self.meter.work += self.vars.origins.len() as u64;
        self.shifts.clear();
    }

    /// Whether the current values break `constraint`. If so, `blamed` lists who is at fault.
    #[inline]
    pub fn is_broken(&mut self, constraint: ConstraintSlot) -> bool {
        self.blamed.clear();
        self.meter.checks += 1;
        self.meter.work += 8;
        if let Some((var, link)) = self.network.as_link(constraint) {
            self.blamed.extend([var, link.other]);
            return self.link_is_broken(var, link);
        }
        self.blames(constraint)
    }

    /// Out of line, since it holds the code of every type of constraint.
    #[inline(never)]
    fn blames(&mut self, constraint: ConstraintSlot) -> bool {
        let values = CurrentValues { network: self.network, vars: self.vars };
        let mut list = |var: VarId| self.blamed.push(var.slot());
        let broken = self.network.constraint(constraint).blame(&values, &mut list);
        // An incremental constraint looks at its members only to name blamed variables.
        let members = self.network.members(constraint).len() as u64;
        self.meter.work += match self.network.constraint(constraint).is_incremental() {
            true => u64::from(broken) * members.min(LOOKED_AT + 8 * self.blamed.len() as u64),
            false => 4 * members,
        };
        broken
    }

    #[inline]
    fn link_is_broken(&self, var: VarSlot, link: Link) -> bool {
        let clashing =
            self.network.inward(link).clashes(self.vars.neighbour_cache[link.other].index);
        clashing
            .checked_shr(self.vars.neighbour_cache[var].index.into())
            .is_some_and(|bits| bits & 1 == 1)
    }

    /// A constraint that has no variable, so that no assignment leads to it, and does not hold.
    pub fn broken_constant(&mut self) -> Option<ConstraintSlot> {
        self.suspects.keys().find(|&constraint| {
            self.network.members(constraint).is_empty() && self.is_broken(constraint)
        })
    }

    /// Whether the plan that the search began with is a solution.
    pub fn is_solved(&mut self) -> Result<bool, Interrupt> {
        if !self.vars.open.is_empty() {
            return Ok(false);
        }
        for constraint in self.suspects.keys() {
            self.meter.spend(0)?;
            if self.is_broken(constraint) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Opens blamed variables of `constraint` until it is not broken. Fails if none can make way, or if
    /// the solve is stopped.
    pub fn clear(
        &mut self,
        constraint: ConstraintSlot,
        choose: &mut impl Displace<C>,
    ) -> Result<(), ConstraintSlot> {
        while self.meter.spend(0).is_ok() && self.is_broken(constraint) {
            let blamed = choose(self).ok_or(constraint)?;
            self.shift(blamed, None);
        }
        self.meter.running().map_err(|_| constraint)
    }

    /// Rests `var` on `value` and opens variables until no constraint on it is broken.
    /// Fails with a constraint whose blamed variables cannot make way.
    pub fn place(
        &mut self,
        var: VarSlot,
        value: Value,
        choose: &mut impl Displace<C>,
    ) -> Result<(), ConstraintSlot> {
        self.shift(var, Some(value));
        self.clear_links(var, choose)?;
        self.clear_watches(var, choose)
    }

    /// [`clear`](Self::clear) for each compiled constraint on `var`.
    #[inline]
    fn clear_links(
        &mut self,
        var: VarSlot,
        choose: &mut impl Displace<C>,
    ) -> Result<(), ConstraintSlot> {
        let mut start = 0;
        while let Some(link) = self.next_broken_link(var, &mut start) {
            self.blamed.clear();
            self.blamed.extend([link.other, var]);
            let blamed = choose(self).ok_or(link.constraint)?;
            self.shift(blamed, None);
        }
        Ok(())
    }

    /// The first broken link of `var` from position `start` on, which is moved past it.
    #[inline]
    pub fn next_broken_link(&mut self, var: VarSlot, start: &mut usize) -> Option<Link> {
        let own = 1u64.checked_shl(self.vars.neighbour_cache[var].index.into())?;
        let (links, mut resting) = (&self.network.links(var)[*start..], 0);
        let found = links.iter().position(|&link| {
            let index = self.vars.neighbour_cache[link.other].index;
            resting += u64::from(index != NO_INDEX);
            self.network.inward(link).clashes(index) & own != 0
        });
        let passed = found.map_or(links.len(), |position| position + 1);
        *start += passed;
        self.meter.work += passed as u64;
        self.meter.checks += resting;
        found.map(|position| links[position])
    }

    /// [`clear`](Self::clear) for each other constraint on `var`.
    #[inline]
    fn clear_watches(
        &mut self,
        var: VarSlot,
        choose: &mut impl Displace<C>,
    ) -> Result<(), ConstraintSlot> {
        for position in 0..self.network.watches(var).len() {
            self.clear(self.network.watches(var)[position].constraint, choose)?;
        }
        Ok(())
    }

    /// Opens variables until none of the suspects first seen by solve `since` or later is broken.
    /// Returns a constraint that is broken whatever its variables take, if it meets one.
    pub fn clear_suspects(
        &mut self,
        since: u64,
        choose: &mut impl Displace<C>,
    ) -> Result<Option<ConstraintSlot>, Interrupt> {
        for &(constraint, _) in self.suspects.entries().iter().filter(|&&(_, seen)| seen >= since) {
            if let Err(hopeless) = self.clear(constraint, choose) {
                return self.meter.running().map(|()| Some(hopeless));
            }
        }
        Ok(None)
    }
}

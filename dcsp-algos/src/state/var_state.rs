//! The value that each variable rests on, and what it costs there.

use super::search_order::SearchPhase;
use crate::sparse::{Column, SparseMap, SparseSet};
use dcsp_core::constraint::{Resting, View};
use dcsp_core::network::{NO_INDEX, Network};
use dcsp_core::values::Live;
use dcsp_core::{Constraint, ConstraintSlot, UNPLACED, Value, VarId, VarSlot};
use std::sync::Arc;

/// One variable's place in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VarState {
    /// Between solves, the value in the last plan, even if the domain has lost it since.
    pub current: Option<Value>,
    /// The value that moves are counted from. Never [`UNPLACED`]: being placed is no move.
    pub reference: Option<Value>,
    /// The value to try first while there is no reference value.
    pub hint: Option<Value>,
    pub move_cost: u32,
    /// For each unit of distance from the reference value. It is no part of [`cost`](Self::cost).
    pub shift_cost: u32,
    pub unplaced_cost: u32,
    /// Whether others determine it, so that it is no decision and its changes are no moves.
    pub is_defined: bool,
    pub overrides: Overrides,
}

/// What a user has set of a variable, as against what its model declares. Only that is saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    bits: u8,
}

#[derive(Clone, Copy, Debug)]
pub enum Setting {
    Domain,
    Hint,
    MoveCost,
    ShiftCost,
    UnplacedCost,
    Defined,
    Time,
}

impl Overrides {
    #[cfg(feature = "save")]
    pub fn has(self, setting: Setting) -> bool {
        self.bits >> setting as u8 & 1 == 1
    }

    #[must_use]
    pub fn with(self, setting: Setting, is_overridden: bool) -> Self {
        Self { bits: self.bits & !(1 << setting as u8) | u8::from(is_overridden) << setting as u8 }
    }
}

impl Default for VarState {
    fn default() -> Self {
        Self {
            current: None,
            reference: None,
            hint: None,
            move_cost: 1,
            shift_cost: 0,
            unplaced_cost: 0,
            is_defined: false,
            overrides: Overrides::default(),
        }
    }
}

impl VarState {
    /// The least that the variable costs anywhere but at its reference value.
    #[inline]
    pub fn leaving_cost(&self) -> u64 {
        if self.reference.is_some() { self.move_cost.into() } else { 0 }
    }

    #[inline]
    pub fn cost_at(&self, value: Value) -> u64 {
        let moving = if self.reference == Some(value) { 0 } else { self.leaving_cost() };
        moving + if value == UNPLACED { self.unplaced_cost.into() } else { 0 }
    }

    #[inline]
    pub fn cost(&self) -> u64 {
        self.current.map_or(0, |value| self.cost_at(value))
    }

    /// What the distance from the reference value to `value` costs. Being unplaced has none.
    pub fn shift_cost_at(&self, value: Value) -> i128 {
        let from = self.reference.filter(|_| value != UNPLACED);
        from.map_or(0, |from| i128::from(from.abs_diff(value)) * i128::from(self.shift_cost))
    }

    /// How much it would rather not take `value`, among values of equal price.
    #[inline]
    pub fn reluctance(&self, value: Value) -> u8 {
        match Some(value) {
            Some(UNPLACED) => 3,
            value if value == self.reference => 0,
            value if value == self.hint => 1,
            _ => 2,
        }
    }

    /// A defined variable changes for free, whatever costs it is given.
    #[must_use]
    pub fn normalized(self) -> Self {
        if self.is_defined { Self { move_cost: 0, shift_cost: 0, ..self } } else { self }
    }

    /// Makes the current value the one that moves are counted from.
    #[inline]
    #[must_use]
    pub fn rebased(self) -> Self {
        Self { reference: self.current.filter(|&value| value != UNPLACED), ..self }
    }
}

/// What a scan of the neighbours reads, kept apart so that it stays in the cache.
#[derive(Clone, Copy, Debug, Default)]
pub struct Neighbour {
    /// The current value's bit number, or [`NO_INDEX`].
    pub index: u8,
    /// Whether the running search has settled that the variable stays.
    pub held: bool,
    /// The last scan of some variable's neighbours that found a clash with this one.
    pub met_in: u16,
}

#[derive(Clone, Copy, Debug)]
pub enum ScopeChange {
    Entering,
    Leaving,
}

#[derive(Clone, Debug, Default)]
pub struct VarStates {
    states: Column<VarSlot, VarState>,
    pub neighbour_cache: Column<VarSlot, Neighbour>,
    /// The number of scans for clashes, wrapping.
    pub scans: u16,
    /// The variables that have no current value.
    pub open: SparseSet<VarSlot>,
    /// Between solves, the variables that rest elsewhere than at their reference values.
    pub away: SparseSet<VarSlot>,
    /// Where each variable that the running search has shifted rested before.
    pub origins: SparseMap<VarSlot, Option<Value>>,
    /// The sum of [`VarState::cost`].
    pub cost: u64,
    /// The variables with a move cost of 0.
    pub free_movers: SparseSet<VarSlot>,
    /// Its variables may have gone since.
    pub search_order: Arc<[SearchPhase]>,
    /// How many variables have a shift cost.
    with_shift_cost: usize,
}

impl VarStates {
    #[inline]
    pub fn get(&self, var: VarSlot) -> &VarState {
        &self.states[var]
    }

    #[inline]
    pub fn current(&self, var: VarSlot) -> Option<Value> {
        self.states[var].current
    }

    /// The value on which the running search found `var`.
    pub fn origin(&self, var: VarSlot) -> Option<Value> {
        self.origins.get(var).map_or(self.current(var), |origin| *origin)
    }

    /// The variables that the running search has left elsewhere than it found them, and where that
    /// was.
    pub fn shifted(&self) -> impl Iterator<Item = (VarSlot, Option<Value>)> {
        self.origins.entries().iter().copied().filter(|&(var, origin)| self.current(var) != origin)
    }

    #[inline]
    pub fn has_shift_costs(&self) -> bool {
        self.with_shift_cost > 0
    }

    /// What the distances of the variables among the origins cost.
    #[inline]
    pub fn shift_costs(&self) -> i128 {
        if !self.has_shift_costs() {
            return 0;
        }
        let states = self.origins.keys().map(|var| self.get(var));
        states.filter_map(|state| Some(state.shift_cost_at(state.current?))).sum()
    }

    /// Gives a state to a variable that no constraint is on yet.
    pub fn admit<C: Constraint>(
        &mut self,
        network: &mut Network<C>,
        var: VarSlot,
        state: VarState,
    ) {
        *self.states.reach(var) = VarState::default();
        *self.neighbour_cache.reach(var) = Neighbour::default();
        self.write(network, var, state);
    }

    /// Takes the state of a variable that no constraint is on any more.
    pub fn dismiss(&mut self, var: VarSlot) -> VarState {
        self.open.remove(var);
        self.away.remove(var);
        self.cost -= self.states[var].cost();
        self.free_movers.remove(var);
        self.with_shift_cost -= usize::from(self.states[var].shift_cost > 0);
        self.states[var]
    }

    /// Replaces a state between solves.
    pub fn write<C: Constraint>(
        &mut self,
        network: &mut Network<C>,
        var: VarSlot,
        state: VarState,
    ) {
        self.put(network, var, state.current);
        self.relabel(var, state);
    }

    /// Replaces a state by one with the same current value.
    #[inline]
    pub fn relabel(&mut self, var: VarSlot, state: VarState) {
        self.cost = self.cost - self.states[var].cost() + state.cost();
        self.free_movers.set(var, state.move_cost == 0);
        self.with_shift_cost += usize::from(state.shift_cost > 0);
        self.with_shift_cost -= usize::from(self.states[var].shift_cost > 0);
        self.states[var] = state;
        self.away.set(var, state.current.is_some() && state.current != state.reference);
    }

    /// Changes a current value during a search, and returns the one before.
    pub fn shift<C: Constraint>(
        &mut self,
        network: &mut Network<C>,
        var: VarSlot,
        to: Option<Value>,
    ) -> Option<Value> {
        let from = self.put(network, var, to);
        self.origins.or_insert(var, from);
        from
    }

    /// Tells an incremental constraint where all its variables rest, as they enter or leave it.
    pub fn notify<C: Constraint>(
        &self,
        network: &mut Network<C>,
        constraint: ConstraintSlot,
        change: ScopeChange,
    ) {
        if network.constraint(constraint).is_incremental() && !network.is_soft(constraint) {
            for position in 0..network.members(constraint).len() {
                let var = network.var_id(network.members(constraint)[position].var);
                self.notify_of(network.constraint_mut(constraint), var, change);
            }
        }
    }

    /// As [`notify`](Self::notify), for one variable.
    #[inline]
    pub fn notify_of(&self, constraint: &mut impl Constraint, var: VarId, change: ScopeChange) {
        match (self.current(var.slot()), change) {
            (None, _) => {}
            (current, ScopeChange::Entering) => constraint.moved(var, None, current),
            (current, ScopeChange::Leaving) => constraint.moved(var, current, None),
        }
    }

    /// Puts every variable that is away from its reference value among the origins.
    #[inline]
    pub fn count_away_as_shifted(&mut self) {
        for var in self.away.keys() {
            self.origins.or_insert(var, self.states[var].current);
        }
    }

    /// Undoes every [`shift`](Self::shift).
    pub fn return_to_origins<C: Constraint>(&mut self, network: &mut Network<C>) {
        while let Some((var, origin)) = self.origins.pop() {
            self.put(network, var, origin);
        }
    }

    #[inline]
    fn put<C: Constraint>(
        &mut self,
        network: &mut Network<C>,
        var: VarSlot,
        to: Option<Value>,
    ) -> Option<Value> {
        let state = &mut self.states[var];
        self.cost -= state.cost();
        let from = std::mem::replace(&mut state.current, to);
        self.cost += state.cost();
        let index = to.and_then(|value| network.declared(var).universe()?.index(value));
        self.neighbour_cache[var].index = index.map_or(NO_INDEX, |index| index as u8);
        self.open.set(var, to.is_none());
        if from != to {
            network.announce(var, from, to);
        }
        from
    }
}

/// The current values as a constraint sees them.
#[derive(Debug)]
pub struct CurrentValues<'a, C> {
    pub network: &'a Network<C>,
    pub vars: &'a VarStates,
}

impl<C: Constraint> View for CurrentValues<'_, C> {
    #[inline]
    fn domain(&self, var: VarId) -> Live<'_> {
        self.network.declared(var.slot()).live()
    }
}

impl<C: Constraint> Resting for CurrentValues<'_, C> {
    #[inline]
    fn value(&self, var: VarId) -> Option<Value> {
        self.vars.current(var.slot())
    }
}

//! Which blamed variable moves, which open variable is next, and which value it takes.

use super::{Branch, Deepening, Frame};
use crate::search::repair::Repair;
use crate::search::repair::clashes::{Clash, Opponent, Survey};
use crate::state::price::{Candidate, Surcharge};
use crate::state::var_state::{VarState, VarStates};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::network::{Link, NO_INDEX};
use dcsp_core::values::Span;
use dcsp_core::{Constraint, UNPLACED, Value, VarSlot};
use itertools::Itertools;

/// How many open variables are compared to choose the next.
const LOOKAHEAD: usize = 8;

impl<'a> Deepening<'a> {
    /// Branches on the open variable with fewest ways to go, unless one of them has none.
    #[inline]
    pub(super) fn branch_on_tightest<C: Constraint>(&mut self, repair: &mut Repair<'a, C>) {
        let open = repair.vars.open.len();
        let mut tightest = None;
        for position in (open.saturating_sub(LOOKAHEAD)..open).rev() {
            let var = repair.vars.open.key(position);
            let Some((universe, bits)) = repair.declared(var).word() else { continue };
            let bit = |value| universe.bits(Span::one(value));
            let (reference, unplaced) =
                (repair.vars.get(var).reference.map_or(0, bit), bit(UNPLACED));
            let Survey { allowed, free, cheap } = repair.survey(var, bits & !reference);
            let least = repair.least_displacement(var);
            let can_displace = self.slack(repair.vars) >= least;
            if allowed == 0 || (free == 0 && !self.affords(repair.vars, least)) {
                return;
            }
            let ways = if can_displace { allowed } else { free }.count_ones();
            let rank = (ways > 1, free != 0, if can_displace { cheap.count_ones() } else { ways });
            if tightest.is_none_or(|(best, _)| rank < best) {
                // Being left out has a price of its own, against which the others must be weighed.
                let cheap = if unplaced == 0 { cheap & !free } else { 0 };
                let free = free & !unplaced;
                tightest = Some((
                    rank,
                    Branch::Values { var, free, cheap, costly: allowed & !free & !cheap },
                ));
            }
        }
        if let Some((_, branch)) = tightest {
            return self.frames.push(self.frame(repair, branch));
        }
        // A defined variable has one value left once those that define it have theirs.
        let mut latest =
            (open.saturating_sub(LOOKAHEAD)..open).rev().map(|at| repair.vars.open.key(at));
        let decision = latest.find(|&var| !repair.vars.get(var).is_defined);
        let var = decision.unwrap_or(repair.vars.open.key(open - 1));
        let mut frame = self.frame(repair, Branch::Sample { var });
        if !repair.sample(var, &mut self.candidates) {
            self.list_all(repair, &mut frame, var);
        }
        self.frames.push(frame);
    }

    fn list_all<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        frame: &mut Frame,
        var: VarSlot,
    ) {
        frame.branch = Branch::Values { var, free: 0, cheap: 0, costly: 0 };
        self.price(repair, var, None);
    }

    /// Backtracks to the next untried branch and takes it. Returns false if there is none.
    #[inline]
    pub(super) fn take_next_branch<C: Constraint>(&mut self, repair: &mut Repair<'a, C>) -> bool {
        while let Some(mut frame) = self.frames.pop() {
            self.go_back(repair, &frame);
            let taken = match frame.branch {
                Branch::Blamed { next } => self.move_blamed(repair, &mut frame, next),
                Branch::Values { var, .. } | Branch::Sample { var } => {
                    self.place_next(repair, &mut frame, var)
                }
            };
            if taken.is_some() {
                self.frames.push(frame);
                return true;
            }
            self.blamed.truncate(frame.blamed);
            self.candidates.truncate(frame.candidates);
        }
        false
    }

    #[inline]
    fn move_blamed<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        frame: &mut Frame,
        first: usize,
    ) -> Option<()> {
        if first > frame.blamed {
            self.hold(repair.vars, self.blamed[first - 1]);
        }
        for next in first..self.blamed.len() {
            let var = self.blamed[next];
            let cost = repair.vars.get(var).leaving_cost();
            // A variable that is listed twice is held by its second turn.
            if !repair.vars.neighbour_cache[var].held && self.affords(repair.vars, cost) {
                (frame.branch, frame.held) = (Branch::Blamed { next: next + 1 }, self.held.len());
                repair.shift(var, None);
                self.owed += cost;
                return Some(());
            }
            self.hold(repair.vars, var);
        }
        None
    }

    /// The frame's cheapest untried value, and whether it is known to break no compiled constraint.
    #[inline]
    fn next_value<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        frame: &mut Frame,
    ) -> Option<(Value, bool)> {
        if let Branch::Sample { var } = frame.branch {
            if self.candidates.len() > frame.candidates {
                return self.candidates.pop().map(|sample| (sample.value, true));
            }
            self.list_all(repair, frame, var);
        }
        let Branch::Values { var, free, cheap, costly } = &mut frame.branch else { return None };
        if !self.affords(repair.vars, 0) {
            return None;
        }
        let is_free = *free != 0;
        let can_displace =
            !is_free && *cheap | *costly != 0 && self.affords_displacing(repair, *var);
        let tier = if is_free { free } else { cheap };
        if *tier != 0 && (is_free || can_displace) {
            let (universe, _) = repair.declared(*var).word()?;
            let hinted = repair.vars.get(*var).hint.map_or(0, |v| universe.bits(Span::one(v)));
            let index = if *tier & hinted == 0 { *tier } else { hinted }.trailing_zeros();
            *tier &= !(1 << index);
            return Some((universe.values()[index as usize], is_free));
        }
        if *costly != 0 && (can_displace || repair.declared(*var).min() == UNPLACED) {
            self.price(repair, *var, Some(std::mem::take(costly)));
        }
        let position = self.candidates[frame.candidates..]
            .iter()
            .position_min_by_key(|candidate| (candidate.price, candidate.value == UNPLACED))?;
        let cheapest = self.candidates.remove(frame.candidates + position);
        repair.meter.work += (self.candidates.len() - frame.candidates) as u64;
        self.affords(repair.vars, cheapest.price).then_some((cheapest.value, false))
    }

    #[inline]
    fn affords_displacing<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        var: VarSlot,
    ) -> bool {
        let least = repair.least_displacement(var);
        self.affords(repair.vars, least)
    }

    /// Appends candidates, each priced at no more than it will add to the cost.
    fn price<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        var: VarSlot,
        bits: Option<u64>,
    ) {
        let (start, slack) = (self.candidates.len(), self.slack(repair.vars));
        let mut yielding = ArenaVec::new_in(repair.arena);
        if !repair.vars.free_movers.is_empty() {
            yielding.extend(repair.network.watches(var).iter().map(|watch| watch.constraint));
            yielding.retain(|&constraint| repair.has_free_member(constraint));
        }
        let mut surcharge = |vars: &VarStates, clash: Clash| match clash.with {
            Opponent::Nobody => Surcharge::Bar,
            Opponent::Unknown if yielding.contains(&clash.constraint) => Surcharge::Add(0),
            Opponent::Unknown => Surcharge::AtLeast(1),
            Opponent::Var(other) if clash.is_parallel => {
                Surcharge::AtLeast(vars.get(other).leaving_cost())
            }
            Opponent::Var(other) => Surcharge::Add(vars.get(other).leaving_cost()),
        };
        if let Some(bits) = bits {
            if let Some(price) = repair.list_bits(var, bits, slack, &mut self.candidates, surcharge)
            {
                self.affords(repair.vars, price);
            }
        } else if let Some(price) = repair.candidates(var, &mut self.candidates, &mut surcharge) {
            self.least_untried = self.least_untried.min(self.cost(repair.vars) + price);
        }
        let (state, mut kept) = (*repair.vars.get(var), start);
        for position in start..self.candidates.len() {
            let Candidate { value, price } = self.candidates[position];
            let price = price + state.cost_at(value).saturating_sub(state.leaving_cost());
            if Some(value) != state.reference && self.affords(repair.vars, price) {
                self.candidates[kept] = Candidate { value, price };
                kept += 1;
            }
        }
        self.candidates.truncate(kept);
        if bits.is_none() {
            nearest_first(&mut self.candidates[start..], &state);
        }
    }

    /// Holds `var` on its next value, and opens the neighbours that must then move.
    #[inline]
    fn place_next<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        frame: &mut Frame,
        var: VarSlot,
    ) -> Option<()> {
        let value = loop {
            let (value, is_free) = self.next_value(repair, frame)?;
            repair.meter.nodes += 1;
            self.displaced.clear();
            if is_free || self.can_make_way(repair, var, value) {
                break value;
            }
        };
        repair.shift(var, Some(value));
        self.owed -= repair.vars.get(var).leaving_cost();
        self.hold(repair.vars, var);
        for &(other, _) in &self.displaced {
            self.owed += repair.vars.get(other).leaving_cost();
            repair.shift(other, None);
        }
        self.unchecked.extend(repair.network.watches(var).iter().map(|watch| watch.constraint));
        Some(())
    }

    /// Lists the neighbours that `value` would displace, and says whether the limit leaves hope
    /// for them. Most branches end here, so it plays the move on the neighbour cache alone.
    #[inline]
    fn can_make_way<C: Constraint>(
        &mut self,
        repair: &mut Repair<'a, C>,
        var: VarSlot,
        value: Value,
    ) -> bool {
        let Some((universe, _)) = repair.declared(var).word() else { return true };
        repair.vars.neighbour_cache[var].index =
            universe.index(value).map_or(NO_INDEX, |at| at as u8);
        let (state, mut start) = (repair.vars.get(var), 0);
        let mut extra = state.cost_at(value) - state.leaving_cost();
        while let Some(Link { other, .. }) = repair.next_broken_link(var, &mut start) {
            let neighbour = &mut repair.vars.neighbour_cache[other];
            debug_assert!(
                !neighbour.held,
                "the survey bars values that clash with a held variable"
            );
            self.displaced.push((other, std::mem::replace(&mut neighbour.index, NO_INDEX)));
            extra += repair.vars.get(other).leaving_cost();
        }
        // A neighbour with no room must in turn displace a variable that is still at its reference value.
        let one_more = extra + 1;
        let has_hope = one_more <= self.slack(repair.vars)
            || self
                .displaced
                .iter()
                .all(|&(other, _)| repair.has_room(other) || repair.least_displacement(other) == 0);
        repair.vars.neighbour_cache[var].index = NO_INDEX;
        for &(other, index) in &self.displaced {
            repair.vars.neighbour_cache[other].index = index;
        }
        self.affords(repair.vars, if has_hope { extra } else { one_more })
    }
}

/// In a wide domain, a move should not go further than it must.
fn nearest_first(candidates: &mut [Candidate], state: &VarState) {
    let distance = |value: Value| state.reference.map_or(0, |reference| reference.abs_diff(value));
    candidates.sort_unstable_by_key(|&Candidate { value, .. }| {
        (state.reluctance(value), distance(value), value)
    });
}

//! What the current values cost, and telling the caller of better plans.

use super::Search;
use crate::score::Score;
use dcsp_core::{Constraint, Error, Interrupt, Value, VarId};
use std::fmt;
use std::ops::ControlFlow;

/// The value of a variable whose handle has yet to be checked.
pub type Reader<'a> = &'a dyn Fn(VarId) -> Result<Value, Error>;

/// Hears of a plan, its score and a lower bound, and says whether to go on.
pub type Listen<'a> = dyn FnMut(Reader<'_>, &Score, Option<&Score>) -> ControlFlow<()> + 'a;

#[derive(Default)]
pub struct Listener<'a>(pub Option<&'a mut Listen<'a>>);

impl fmt::Debug for Listener<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").finish_non_exhaustive()
    }
}

impl<C: Constraint> Search<'_, C> {
    /// Whether `vars.cost` is the whole score: there is no soft rule, objective or shift cost.
    #[inline]
    fn has_only_move_costs(&self) -> bool {
        self.costs.is_empty() && !self.repair.vars.has_shift_costs()
    }

    /// The score of the current values.
    #[inline]
    pub fn score(&mut self) -> Score {
        self.repair.vars.count_away_as_shifted();
        self.costs.score(self.repair.network, self.repair.vars)
    }

    /// The score of the current values, and one that no plan is below if none's moves cost less than `floor`.
    pub fn score_and_bound(&mut self, floor: i128) -> (Score, Score) {
        let (score, moves) = (self.score(), Score::of(self.costs.move_level, floor));
        (score, self.costs.least_penalties(self.repair.network) + moves)
    }

    /// Whether only a plan with cheaper moves can score less than the current values.
    #[inline]
    pub fn are_wishes_met(&mut self) -> bool {
        self.has_only_move_costs() || {
            let (score, bound) = self.score_and_bound(self.vars.cost.into());
            score <= bound
        }
    }

    /// Tells of the current values, a plan that is better than those before it. That renews the patience, and the
    /// caller may stop the search.
    pub fn report(&mut self, score: &Score, bound: Option<&Score>) {
        let values = |var| {
            self.repair.vars.current(self.repair.network.find_var(var)?).ok_or(Error::NoValue)
        };
        self.repair.meter.note_better_plan();
        if let Some(listen) = &mut self.listener.0
            && listen(&values, score, bound).is_break()
        {
            self.repair.meter.stop(Interrupt::Cancelled);
        }
    }
}

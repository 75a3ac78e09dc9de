//! What the methods of a portfolio share.

use super::goal::Goal;
use super::learning::Learner;
use super::regional_search::RegionalSearch;
use super::source::{Changes, Priced, ProblemSource};
use crate::state::meter::Meter;

#[derive(Debug)]
pub struct Blackboard {
    pub goal: Goal,
    pub best: Option<Priced>,
    /// No plan costs less.
    pub floor: Option<i128>,
    /// The clauses that several methods learn from. They are dropped if they are of no more use.
    pub learner: Option<Learner>,
    /// Other methods read its region and its attempt, and its threads run beside them all.
    pub local_search: RegionalSearch,
}

impl Blackboard {
    pub fn new(goal: Goal) -> Self {
        let (learner, local_search) = (Some(Learner::new(&goal)), RegionalSearch::default());
        Self { goal, best: None, floor: None, learner, local_search }
    }

    /// Of the best plan.
    pub fn cost(&self) -> Option<i128> {
        self.best.as_ref().map(|&(_, cost)| cost)
    }

    pub fn is_optimal(&self) -> bool {
        self.best.is_some() && self.floor >= self.cost()
    }

    /// Takes a plan if it is the best so far, and says whether it is.
    pub fn offer(&mut self, (plan, cost): Priced) -> bool {
        let is_best = self.cost().is_none_or(|best| cost < best);
        if is_best {
            self.learner.iter_mut().for_each(|learner| learner.beat(cost, Some(&plan)));
            self.local_search.fall_behind();
            self.best = Some((plan, cost));
        }
        is_best
    }

    pub fn price_and_offer(
        &mut self,
        plan: Changes,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> bool {
        let cost = self.goal.price(&plan, source, meter);
        self.offer((plan, cost))
    }

    /// Hears that no plan costs less than both `floor` and the best one.
    pub fn raise_floor(&mut self, floor: Option<i128>) {
        let floor = floor.map(|floor| self.cost().map_or(floor, |best| floor.min(best)));
        self.floor = self.floor.max(floor);
    }
}

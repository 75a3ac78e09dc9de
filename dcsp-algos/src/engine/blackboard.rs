//! What the methods of a portfolio share.

use super::goal::Goal;
use super::learning::Learner;
use super::neighbourhoods::{Appetite, Neighbourhood, Neighbourhoods};
use super::regional_search::RegionalSearch;
use super::source::{Changes, Priced, ProblemSource};
use super::workspace::Workspace;
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, VarSlot};
use rustc_hash::FxHashSet;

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
    /// The variables on which the linear relaxation last disagreed with the best plan.
    pub doubted: FxHashSet<VarSlot>,
    neighbourhoods: Option<Neighbourhoods>,
}

impl Blackboard {
    pub fn new(goal: Goal) -> Self {
        let (learner, local_search) = (Some(Learner::new(&goal)), RegionalSearch::default());
        Self {
            goal,
            best: None,
            floor: None,
            learner,
            local_search,
            doubted: FxHashSet::default(),
            neighbourhoods: None,
        }
    }

    /// Of the best plan.
    pub fn cost(&self) -> Option<i128> {
        self.best.as_ref().map(|&(_, cost)| cost)
    }

    pub fn is_optimal(&self) -> bool {
        self.best.is_some() && self.floor >= self.cost()
    }

    /// Whether the floor is within this part of the best plan's cost, in a search on the whole problem.
    pub fn is_within(&self, gap: f64) -> bool {
        let both = self.cost().zip(self.floor).filter(|_| self.goal.window.is_none() && gap > 0.0);
        both.is_some_and(|(cost, floor)| cost as f64 - floor as f64 <= gap * (cost as f64).abs())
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

    pub fn has_neighbourhoods(&self) -> bool {
        self.best.is_some() && self.local_search.problem().is_some()
    }

    /// Of the best plan, within the region of the local search.
    pub fn draw_neighbourhood(
        &mut self,
        appetite: &Appetite,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Option<Neighbourhood>, Interrupt> {
        if let (None, Some(problem)) = (&self.neighbourhoods, self.local_search.problem()) {
            let seed = workspace.seed();
            self.neighbourhoods =
                Some(Neighbourhoods::new(problem, &self.goal, seed, workspace.meter())?);
        }
        let (source, meter) = workspace.split();
        meter.spend(0)?;
        let both = self.neighbourhoods.as_mut().zip(self.best.as_ref());
        Ok(both.and_then(|(all, best)| {
            all.draw(appetite, &self.goal, best, &self.doubted, &source, meter)
        }))
    }

    /// Hears that no plan costs less than both `floor` and the best one.
    pub fn raise_floor(&mut self, floor: Option<i128>) {
        let floor = floor.map(|floor| self.cost().map_or(floor, |best| floor.min(best)));
        self.floor = self.floor.max(floor);
    }
}

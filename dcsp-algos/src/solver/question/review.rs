//! What an edit by hand breaks and costs.

use super::Edits;
use crate::algorithm::Algorithm;
use crate::problem::Problem;
use crate::score::Score;
use crate::solver::{Culprit, Penalties, Solver};
use crate::state::var_state::CurrentValues;
use dcsp_core::model::Registry;
use dcsp_core::{Constraint, ConstraintSlot, Error, Interrupt, Model, VarId, VarSlot};
use itertools::Itertools;

/// The answer of [`Solver::check`]. It is always exact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Review {
    /// The hard rules, pins and domains that the edited plan breaks.
    pub broken: Vec<Culprit>,
    /// The score of the edited plan. The edits count as moves.
    pub score: Score,
    /// How much more each soft rule costs than before the edits; less is negative.
    pub penalties: Penalties,
    /// The number of variables that have no value, and so break nothing. Before any plan, that is
    /// all but the edited ones.
    pub unplanned: usize,
}

impl Review {
    /// Whether no hard rule is broken.
    pub fn is_valid(&self) -> bool {
        self.broken.is_empty()
    }

    /// Whether every variable has a value, so that the whole plan was checked.
    pub fn is_complete(&self) -> bool {
        self.unplanned == 0
    }
}

/// Checking an edit.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// What the plan in force would break and cost with these edits. Nothing is searched or
    /// repaired, and only the rules on edited variables, and those that changed since the last
    /// solve, are looked at. Defined variables follow the edits.
    ///
    /// A variable that has no value, or one outside its domain, counts as not yet placed: no rule
    /// is broken or charged on its account.
    ///
    /// ```
    /// use dcsp::{Solver, question::Edits};
    ///
    /// let mut solver: Solver = Solver::new();
    /// let [ann, bob] = [solver.add_var(9..11)?, solver.add_var(9..11)?];
    /// solver.add("Ann is first", ann.less_than(bob))?;
    /// solver.solve();
    ///
    /// let review = solver.check(&Edits::new().set(ann, 10))?;
    /// assert_eq!(review.broken[0].name(), "Ann is first");
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a handle is stale or foreign, a value is out of range, or a cost is too large to count.
    pub fn check(&mut self, edits: &Edits) -> Result<Review, Error> {
        let edits = edits.checked(self.intact()?)?;
        let Self { problem, entities, poisoned, .. } = self;
        *poisoned = true;
        let state = &mut problem.state;
        let before = state.costs.refresh(&state.network, &state.vars);
        let unsettled = problem.unsettled.keys();
        let unsettled = unsettled.filter_map(|var| Some((var, problem.state.vars.current(var)?)));
        let mut outside = Vec::new();
        for (var, value) in unsettled.chain(problem.with_consequences(edits)).collect_vec() {
            let fits = problem.network().declared(var).live().contains(value);
            outside.retain(|&other| other != var);
            outside.extend((!fits).then_some(var));
            problem.state.vars.shift(&mut problem.state.network, var, fits.then_some(value));
        }
        let review = review(problem, entities, before, &outside);
        problem.state.vars.return_to_origins(&mut problem.state.network);
        *poisoned = false;
        review
    }
}

/// Reviews the current values, of which only those among the origins differ from the plan in force.
fn review<C: Constraint>(
    problem: &Problem<C>,
    entities: &Registry,
    penalties_before: Score,
    outside: &[VarSlot],
) -> Result<Review, Error> {
    let (network, vars, costs) = (problem.network(), &problem.state.vars, &problem.state.costs);
    let edited = || vars.origins.keys();
    let hard = edited().flat_map(|var| network.constraints_on(var));
    let is_broken = |&rule: &ConstraintSlot| {
        network
            .constraint(rule)
            .as_erased()
            .dyn_blame(&CurrentValues { network, vars }, &mut |_: VarId| {})
    };
    let rules = ConstraintSlot::distinct(hard.chain(problem.state.suspects.keys()).collect())
        .into_iter()
        .filter(is_broken);
    let domains =
        outside.iter().map(|&var| Culprit::of_domain(problem, entities, network.var_id(var)));
    let broken = domains.chain(rules.map(|rule| Culprit::of(problem, entities, rule))).collect();

    let prices = costs.repriced(network, vars);
    if costs.overflows_with(&prices) {
        return Err(Error::Interrupted(Interrupt::Overflow));
    }
    let rises = prices.into_iter().map(|(rule, price)| (rule, price - costs.paid(rule)));
    let penalties = Penalties::of(problem, entities, rises);

    let moved = edited().chain(vars.away.keys().filter(|&var| !vars.origins.contains(var)));
    let shifts: i128 =
        moved.filter_map(|var| Some(vars.get(var).shift_cost_at(vars.current(var)?))).sum();
    let moves = Score::of(costs.move_level, i128::from(vars.cost) + shifts);
    let score = penalties_before + penalties.total() + moves;
    Ok(Review { broken, score, penalties, unplanned: vars.open.len() - outside.len() })
}

//! The cheapest plans that differ from each other, found one after another.

use super::Alternative;
use super::inquiry::{Inquiry, has};
use super::turns::has_another_turn;
use crate::algorithm::Algorithm;
use crate::problem::Problem;
use crate::score::Score;
use crate::solver::{NoPlan, Plan, Solver};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::Term;
use dcsp_core::model::{Entity, EntityKind, Holds};
use dcsp_core::values::ValueSet;
use dcsp_core::{Constraint, Error, Model, Value, Values, Var, VarId, VarType};
use itertools::Itertools;
use std::borrow::Borrow;

/// The cheapest values of a variable, or places of an entity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Suggestions<T> {
    /// The cheapest first. They are fewer than asked for if there are no more, or if the budget
    /// ran out.
    pub options: Vec<Suggestion<T>>,
    /// Whether it is proved that each plan is the best for its value, and that no cheaper value
    /// is missing.
    pub proved: bool,
}

/// One of the [`Suggestions`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Suggestion<T> {
    /// The variable's value, or the entity's struct.
    pub value: T,
    /// The plan that goes with it.
    pub plan: Alternative,
}

/// The answer of [`Solver::alternatives`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Alternatives {
    /// The cheapest first.
    pub plans: Vec<Alternative>,
    /// Whether it is proved that each plan is the best that keeps its distance from those before
    /// it, and, if they are fewer than asked for, that no further one does within the margin.
    pub proved: bool,
}

/// Other plans.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// The `count` values of `var` that lead to the cheapest plans, each with what would change.
    /// The value that it has now is one of them, if it is among the cheapest.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let [ann, bob] = [solver.add_var(9..12)?, solver.add_var(9..12)?];
    /// solver.add("apart", ann.differs_from(bob))?;
    /// solver.start_from(ann, 9)?;
    /// solver.start_from(bob, 10)?;
    ///
    /// let options = solver.suggest(ann, 3)?.options;
    /// let costs: Vec<_> = options.iter().map(|option| (option.value, option.plan.cost)).collect();
    /// assert_eq!(costs, [(9, 0), (11, 1), (10, 2)]);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn suggest<T: VarType>(
        &mut self,
        var: Var<T>,
        count: usize,
    ) -> Result<Suggestions<T>, Error> {
        self.intact()?.network().find_var(var.id())?;
        let wanted =
            Wanted { vars: vec![var.id()], count, unlike: Unlike::Values(1), margin: None };
        Inquiry::begin(self)?.in_haste(&wanted.vars).cheapest(&wanted, |plan| plan.value(var))
    }

    /// The cheapest plan for each of some `slots` of values that has one, such as the hours that a
    /// customer could be offered. A value that is in several slots stands for them all.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let call = solver.add_var(540..720)?;
    /// solver.add("after the meeting", call.at_least(615))?;
    ///
    /// let options = solver.suggest_slots(call, [540..600, 600..660, 660..720])?.options;
    /// assert_eq!(options.iter().map(|option| option.value).collect::<Vec<_>>(), [615, 660]);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the handle is stale or foreign, or a slot has a value that is out of range.
    pub fn suggest_slots<T: VarType>(
        &mut self,
        var: Var<T>,
        slots: impl IntoIterator<Item: Into<Values<T::Placed>>>,
    ) -> Result<Suggestions<T>, Error> {
        self.intact()?.network().find_var(var.id())?;
        let slots: Vec<_> =
            slots.into_iter().map(|slot| slot.into().codes_as::<T::Placed>()).try_collect()?;
        let all = slots.iter().flat_map(ValueSet::spans).copied().collect();
        let (vars, count) = (vec![var.id()], slots.len());
        let wanted = Wanted { vars, count, unlike: Unlike::Slots(slots), margin: None };
        let mut inquiry = Inquiry::begin(self)?.in_haste(&wanted.vars);
        inquiry.assume("the slots", Term::Variable(var.id()).is_in(all))?;
        inquiry.cheapest(&wanted, |plan| plan.value(var))
    }

    /// As [`suggest`](Self::suggest), for all the variables of an entity together. Any two places
    /// differ in at least one of them. The start of a task in a [sequence](dcsp_core::builtin::sequence)
    /// counts as another only if the task then has another turn.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn suggest_places<E: EntityKind>(
        &mut self,
        entity: impl Borrow<Entity<E>>,
        count: usize,
    ) -> Result<Suggestions<E>, Error> {
        let entity = entity.borrow();
        let vars = self.decisions(self.vars_of(Entity::id(entity))?);
        let wanted = Wanted { vars, count, unlike: Unlike::Places, margin: None };
        Inquiry::begin(self)?.in_haste(&wanted.vars).cheapest(&wanted, |plan| plan.get(entity))
    }

    /// As [`suggest_places`](Self::suggest_places), for an entity that is not inserted. The plans
    /// list what others would have to change. To take one, [`restore`](Self::restore) its struct
    /// and [`apply`](Self::apply) its edits.
    ///
    /// # Errors
    /// As [`insert`](Self::insert).
    pub fn suggest_for_new<E: EntityKind>(
        &mut self,
        entity: E,
        count: usize,
    ) -> Result<Suggestions<E>, Error>
    where
        M: Holds<E>,
    {
        let mut trial = self.trial();
        let entity = trial.insert(entity)?;
        let own = trial.vars_of(Entity::id(&entity))?;
        let mut suggestions = trial.suggest_places(entity, count)?;
        for option in &mut suggestions.options {
            option.plan.changes.retain(|edit| !own.contains(&edit.var));
        }
        Ok(suggestions)
    }

    /// Up to `count` plans, any two of which differ in at least `distance` variables, and none of
    /// which scores more than `margin` above the best. Defined variables are not counted.
    ///
    /// The scores include the moves from the plan in force, so the margin must leave room for them.
    ///
    /// # Errors
    /// If a panic has poisoned the solver, or it has more variables than one constraint may.
    pub fn alternatives(
        &mut self,
        count: usize,
        margin: Score,
        distance: usize,
    ) -> Result<Alternatives, Error> {
        let vars = self.decisions(self.intact()?.network().vars().collect());
        let wanted =
            Wanted { vars, count, unlike: Unlike::Values(distance.max(1)), margin: Some(margin) };
        let Suggestions { options, proved } =
            Inquiry::begin(self)?.cheapest(&wanted, |_| Ok(()))?;
        Ok(Alternatives { plans: options.into_iter().map(|option| option.plan).collect(), proved })
    }

    fn decisions(&self, mut vars: Vec<VarId>) -> Vec<VarId> {
        vars.retain(|var| !self.problem.state.vars.get(var.slot()).is_defined);
        vars
    }
}

/// How any two plans differ.
enum Unlike {
    /// In so many variables.
    Values(usize),
    /// In one, where a start differs if its task has another turn.
    Places,
    /// In the slot that the one variable is in.
    Slots(Vec<ValueSet>),
}

/// Up to `count` plans that are unlike each other in `vars`.
struct Wanted {
    vars: Vec<VarId>,
    count: usize,
    unlike: Unlike,
    /// How far above the best a score may lie.
    margin: Option<Score>,
}

impl Wanted {
    /// That a plan is unlike the one that the variables rest on.
    fn another<C: Constraint>(&self, problem: &Problem<C>) -> Term {
        let value = |&var: &VarId| Some((var, problem.state.vars.current(var.slot())?));
        let differences =
            self.vars.iter().filter_map(value).map(|(var, value)| match &self.unlike {
                Unlike::Values(_) => has(var, value).negated(),
                Unlike::Places => {
                    has_another_turn(problem, var).unwrap_or_else(|| has(var, value).negated())
                }
                Unlike::Slots(slots) => {
                    let own = slots.iter().filter(|slot| slot.live().contains(value));
                    Term::Variable(var)
                        .is_in(own.flat_map(ValueSet::spans).copied().collect())
                        .negated()
                }
            });
        match self.unlike {
            Unlike::Values(distance @ 2..) => {
                let distance = Term::Constant(distance.try_into().unwrap_or(Value::MAX));
                Term::sum(differences.map(|it| (1, it)), 0).compare(Comparison::AtLeast, distance)
            }
            _ => Term::any(differences),
        }
    }

    fn admits(&self, plan: &Alternative, best: &Alternative) -> bool {
        self.margin.clone().is_none_or(|margin| plan.score <= best.score.clone() + margin)
    }
}

impl<M: Model, A: Algorithm> Inquiry<'_, M, A> {
    fn cheapest<T>(
        mut self,
        wanted: &Wanted,
        read: impl Fn(Plan<'_, M>) -> Result<T, Error>,
    ) -> Result<Suggestions<T>, Error> {
        let (mut options, mut proved) = (Vec::<Suggestion<T>>::new(), true);
        let mut is_last_try = false;
        while options.len() < wanted.count {
            let solves = if is_last_try { 1 } else { wanted.count - options.len() };
            let found = self.solve(&[], solves, |plan| {
                (wanted.another(plan.problem), read(plan), Alternative::of(plan))
            })?;
            let Ok((another, value, plan)) = found else {
                proved &= matches!(found, Err(NoPlan::Infeasible(_)));
                break;
            };
            let is_too_dear = options.first().is_some_and(|best| !wanted.admits(&plan, &best.plan));
            // A plan that is too dear would end the list, so what was kept for the rest goes into it.
            is_last_try = !plan.proved && solves > 1 && is_too_dear;
            if is_last_try {
                continue;
            }
            proved &= plan.proved;
            // A plan that is not proved best may be followed by a cheaper one.
            let position = options.partition_point(|option| option.plan.score <= plan.score);
            options.insert(position, Suggestion { value: value?, plan });
            let within =
                options.partition_point(|option| wanted.admits(&option.plan, &options[0].plan));
            if within < options.len() {
                options.truncate(within);
                break;
            }
            self.assume("another plan", another)?;
        }
        Ok(Suggestions { options, proved })
    }
}

//! The problem as the engines see it, without the type of its constraints.

use super::subproblem::Variable;
use crate::state::costs::Costs;
use crate::state::nogoods::Nogoods;
use crate::state::var_state::VarStates;
use dcsp_core::constraint::{Erased, View};
use dcsp_core::expression::{Evaluation, Op, Opaque, Term};
use dcsp_core::network::{Declared, Link, Member, Network, PairTable, Tables, Watch};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Penalty, UNPLACED};
use dcsp_core::{Value, VarId, VarSlot};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The variables that a plan changes, with their new values.
pub type Changes = Vec<(VarSlot, Value)>;
/// A plan and its cost.
pub type Priced = (Changes, i128);

/// What the engines ask of a [`Network`].
pub trait Rules: View {
    fn var_id(&self, var: VarSlot) -> VarId;
    fn declared(&self, var: VarSlot) -> &Declared;
    fn vars(&self) -> Vec<VarSlot>;
    fn var_count(&self) -> usize;
    fn rules_on(&self, var: VarSlot, out: &mut Vec<ConstraintSlot>);
    fn soft_rules_on(&self, var: VarSlot, out: &mut Vec<ConstraintSlot>);
    fn links(&self, var: VarSlot) -> &[Link];
    fn watches(&self, var: VarSlot) -> &[Watch];
    fn tables(&self) -> &Tables;
    fn members(&self, rule: ConstraintSlot) -> &[Member];
    fn id(&self, rule: ConstraintSlot) -> ConstraintId;
    fn constraint(&self, rule: ConstraintSlot) -> &dyn Erased;
    fn tell_moved(
        &mut self,
        rule: ConstraintSlot,
        var: VarId,
        from: Option<Value>,
        to: Option<Value>,
    );
    /// The two variables of a rule that is compiled to bits, and its table.
    fn compiled(&self, rule: ConstraintSlot) -> Option<([VarSlot; 2], &Arc<PairTable>)>;
    fn description(&self, rule: ConstraintSlot) -> Option<Term>;
    fn cost_term(&self, rule: ConstraintSlot, penalty: Penalty) -> Term;
}

impl<C: Constraint> Rules for Network<C> {
    fn var_id(&self, var: VarSlot) -> VarId {
        self.var_id(var)
    }
    fn declared(&self, var: VarSlot) -> &Declared {
        self.declared(var)
    }
    fn vars(&self) -> Vec<VarSlot> {
        self.vars().map(VarId::slot).collect()
    }
    fn var_count(&self) -> usize {
        self.var_count()
    }
    fn rules_on(&self, var: VarSlot, out: &mut Vec<ConstraintSlot>) {
        out.extend(self.constraints_on(var));
    }
    fn soft_rules_on(&self, var: VarSlot, out: &mut Vec<ConstraintSlot>) {
        out.extend(self.soft_constraints_on(var));
    }
    fn links(&self, var: VarSlot) -> &[Link] {
        self.links(var)
    }
    fn watches(&self, var: VarSlot) -> &[Watch] {
        self.watches(var)
    }
    fn tables(&self) -> &Tables {
        self.tables()
    }
    fn members(&self, rule: ConstraintSlot) -> &[Member] {
        self.members(rule)
    }
    fn id(&self, rule: ConstraintSlot) -> ConstraintId {
        self.id(rule)
    }
    fn constraint(&self, rule: ConstraintSlot) -> &dyn Erased {
        self.constraint(rule).as_erased()
    }
    fn tell_moved(
        &mut self,
        rule: ConstraintSlot,
        var: VarId,
        from: Option<Value>,
        to: Option<Value>,
    ) {
        self.constraint_mut(rule).moved(var, from, to);
    }
    fn compiled(&self, rule: ConstraintSlot) -> Option<([VarSlot; 2], &Arc<PairTable>)> {
        self.as_link(rule).map(|(var, link)| ([var, link.other], self.tables().table(link)))
    }
    fn description(&self, rule: ConstraintSlot) -> Option<Term> {
        self.description(rule)
    }
    fn cost_term(&self, rule: ConstraintSlot, penalty: Penalty) -> Term {
        self.cost_term(rule, penalty)
    }
}

/// The problem, and the values that an engine starts from.
#[derive(Clone, Copy)]
pub struct ProblemSource<'a> {
    pub network: &'a dyn Rules,
    pub vars: &'a VarStates,
    pub costs: &'a Costs,
    pub nogoods: &'a Nogoods,
    /// Values that stand in for the current ones.
    pub overlay: Option<&'a FxHashMap<VarSlot, Value>>,
}

impl ProblemSource<'_> {
    pub fn current(&self, var: VarSlot) -> Option<Value> {
        self.overlay.and_then(|overlay| overlay.get(&var).copied()).or(self.vars.current(var))
    }

    pub fn variable(&self, var: VarSlot) -> Variable {
        let state = self.vars.get(var);
        Variable {
            id: self.network.var_id(var),
            domain: self.network.declared(var).values().clone(),
            current: self.current(var),
            reference: state.reference.filter(|_| !state.is_defined),
            hint: state.hint,
            is_defined: state.is_defined,
        }
    }

    pub fn scope(&self, rule: ConstraintSlot) -> impl ExactSizeIterator<Item = VarSlot> + Clone {
        self.network.members(rule).iter().map(|member| member.var)
    }

    /// The hard rules on `var` alone.
    pub fn unary_rules_on(&self, var: VarSlot) -> impl Iterator<Item = ConstraintSlot> {
        let rules = self.network.watches(var).iter().map(|watch| watch.constraint);
        rules.filter(|&rule| self.network.members(rule).len() == 1)
    }

    /// A hard rule as a truth.
    pub fn rule(&self, rule: ConstraintSlot) -> Term {
        self.network.description(rule).unwrap_or_else(|| {
            let scope = self.scope(rule).map(|var| Term::Variable(self.network.var_id(var)));
            Term::apply(Op::Holds(Opaque::Posted(self.network.id(rule))), scope)
        })
    }

    pub fn holds(&self, rule: ConstraintId, values: &dyn Fn(VarId) -> Value) -> bool {
        self.network.constraint(rule.slot()).dyn_check(&values)
    }

    /// Whether the variables of `rule` all have current values, and these break it.
    pub fn is_broken(&self, rule: ConstraintSlot) -> bool {
        let values = |var: VarId| self.current(var.slot()).unwrap_or(UNPLACED);
        self.scope(rule).all(|var| self.current(var).is_some())
            && !self.network.constraint(rule).dyn_check(&values)
    }

    /// The weighted sum of `costs` on the current values, none of which is missing.
    pub fn price<'t>(&self, costs: impl IntoIterator<Item = &'t (i64, Term)>) -> i128 {
        let values = &|var: VarId| self.current(var.slot()).unwrap_or(UNPLACED);
        let at = Evaluation { values, posted: &|rule| self.holds(rule, values) };
        let prices =
            costs.into_iter().map(|(weight, term)| term.value(at).saturating_mul((*weight).into()));
        prices.fold(0, i128::saturating_add)
    }

    pub fn is_free_of_cost(&self, var: VarSlot) -> bool {
        let mut costs = Vec::new();
        self.move_costs(var, &mut costs);
        costs.is_empty()
    }

    /// Appends what it costs to move `var`, and to leave it unplaced.
    pub fn move_costs(&self, var: VarSlot, out: &mut Vec<(i64, Term)>) {
        let state = self.vars.get(var);
        let is = |value| Term::Variable(self.network.var_id(var)).is_in(Span::one(value).into());
        if let Some(reference) = state.reference.filter(|_| state.move_cost > 0) {
            out.push((state.move_cost.into(), is(reference).negated()));
        }
        if state.unplaced_cost > 0 && self.network.declared(var).live().min() == UNPLACED {
            out.push((state.unplaced_cost.into(), is(UNPLACED)));
        }
    }

    /// What the distance of `var` from its reference value costs, if anything.
    pub fn shift_cost(&self, var: VarSlot) -> Option<(i64, Term)> {
        let (state, value) = (self.vars.get(var), Term::Variable(self.network.var_id(var)));
        let reference = state.reference.filter(|_| state.shift_cost > 0)?;
        let mut distance = Term::apply(Op::Abs, [Term::sum([(1, value.clone())], -reference)]);
        if self.network.declared(var).live().min() == UNPLACED {
            let is_placed = value.is_in(ValueSet::from(Span::above(UNPLACED)));
            distance = Term::apply(Op::Element, [is_placed, Term::Constant(0), distance]);
        }
        Some((state.shift_cost.into(), distance))
    }
}

/// What a turn of a complete search came to.
#[derive(Debug)]
pub enum Finding {
    Plan(Changes),
    /// There is no plan, or none below the ceiling.
    Exhausted,
    Paused,
}

/// What a search for any solution came to.
#[derive(Debug)]
pub enum Answer {
    Solved(Changes),
    Refuted(Vec<ConstraintSlot>),
    Undecided,
}

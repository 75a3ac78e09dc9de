//! Each kind of proof at several sizes, and brute force against false proofs.

mod brute_force;
mod folding;
mod kinds;

use super::IntegerProgram;
use super::allowance::Allowance;
use super::relaxation::RuleSet;
use crate::engine::linear::Status;
use crate::engine::subproblem::{Subproblem, Variable};
use crate::state::meter::Meter;
use crate::{Budget, CancelHandle};
use dcsp_core::expression::Term;
use dcsp_core::network::Network;
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{Builtin, Constraint, Var, VarId, constraint::View};

#[derive(Default)]
struct Model {
    network: Network<Builtin>,
    problem: Subproblem,
}

impl View for Model {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.problem.variables[var.index()].domain.live()
    }
}

impl Model {
    fn var_in(&mut self, domain: ValueSet) -> Var<i64> {
        let id = self.network.add_var(&domain).unwrap();
        let (current, reference, hint) = Default::default();
        let variable = Variable { id, domain, current, reference, hint, is_defined: false };
        self.problem.variables.push(variable);
        Var::from_id(id)
    }

    fn var(&mut self, low: i64, high: i64) -> Var<i64> {
        self.var_in(Span::new(low, high).into())
    }

    fn vars(&mut self, count: usize, low: i64, high: i64) -> Vec<Var<i64>> {
        (0..count).map(|_| self.var(low, high)).collect()
    }

    fn add(&mut self, rule: Builtin) {
        self.add_term(rule.describe(self).unwrap());
    }

    fn add_term(&mut self, rule: Term) {
        self.problem.rules.push((None, rule));
    }

    /// What the rows alone prove of a problem that has a solution.
    fn lower_bound(&self, work: u64) -> Option<i128> {
        let cancel = CancelHandle::new();
        let written =
            IntegerProgram::of(&self.problem, work, &mut Meter::start(Budget::new(), &cancel))?;
        let mut program = written.with_all_rows();
        let status = (0..10_000).find_map(|_| program.step(None));
        assert!(status != Some(Status::Infeasible) || program.contradiction().is_none());
        let cost = program.cost_by_unknowns();
        Some(written.cost_scale.problem_cost(program.floor(&cost)).unwrap())
    }

    /// The rules at fault, if they are found within `work`.
    fn refute(&self, work: u64) -> Option<RuleSet> {
        let cancel = CancelHandle::new();
        let mut meter = Meter::start(Budget::new(), &cancel);
        super::contradiction(&self.problem, &mut Allowance::new(work, &mut meter))
    }
}

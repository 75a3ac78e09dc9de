//! Random plants, whose rules come in several spellings.

use crate::engine::subproblem::{Subproblem, Variable};
use dcsp_core::builtin::Comparison::{AtLeast, AtMost, DiffersFrom, Equals};
use dcsp_core::builtin::{Task, changeover_cost, sequence_with, task};
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Breaks, Changeovers};
use dcsp_core::network::Network;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Constraint, Rng, UNPLACED, Value, Var, VarId};
use itertools::Itertools;

const MACHINES: i64 = 2;
const KINDS: usize = 3;

struct Operation {
    start: VarId,
    machine: VarId,
    lengths: Vec<i64>,
    kind: usize,
}

impl Operation {
    fn start(&self) -> Term {
        Term::Variable(self.start)
    }

    fn length(&self) -> Term {
        let pieces = (0..).map(Span::one).zip(self.lengths.iter().copied());
        Term::apply(Op::Lookup(pieces.collect()), [Term::Variable(self.machine)])
    }

    fn end(&self, extra: i64) -> Term {
        Term::sum([(1, self.start()), (1, self.length())], extra)
    }

    fn task(&self) -> Task {
        let [machine, start] = [self.machine, self.start].map(Var::<i64>::from_id);
        task(machine, start, machine.lookup((0..).zip(self.lengths.clone()))).of_kind(self.kind)
    }

    fn is_absent(&self) -> Term {
        Term::unplaced(self.start)
    }

    /// `number`, or 0 if the operation is left out.
    fn if_placed(&self, number: Term) -> Term {
        self.is_absent().pick([number, Term::Constant(0)])
    }

    fn is_on(&self, machine: i64) -> Term {
        Term::Variable(self.machine).compare(Equals, Term::Constant(machine))
    }
}

pub struct Plant {
    rng: Rng,
    network: Network<Builtin>,
    problem: Subproblem,
    operations: Vec<Operation>,
    horizon: i64,
}

impl Plant {
    /// With `is_strange`, it has rules that no shop can stand for.
    pub fn problem(seed: u64, count: usize, is_strange: bool) -> Subproblem {
        let (network, problem, operations) = Default::default();
        let mut plant =
            Self { rng: Rng::new(seed), network, problem, operations, horizon: 3 * count as i64 };
        (0..count).for_each(|_| plant.add_operation());
        plant.add_machines();
        plant.add_lags();
        plant.add_crew();
        (0..count).for_each(|at| plant.add_local_terms(at));
        plant.add_makespan();
        if is_strange {
            plant.add_strange_terms();
        }
        plant.problem
    }

    fn number(&mut self, low: i64, high: i64) -> i64 {
        low + self.rng.below((high - low + 1) as usize) as i64
    }

    fn add_var(&mut self, domain: ValueSet) -> VarId {
        let (id, (current, reference, hint, is_defined)) =
            (self.network.add_var(&domain).unwrap(), Default::default());
        self.problem.variables.push(Variable { id, domain, current, reference, hint, is_defined });
        id
    }

    fn require(&mut self, rule: Term) {
        self.problem.rules.push((None, rule));
    }

    fn post(&mut self, rule: &Builtin) {
        self.require(rule.describe(&self.network).unwrap());
    }

    fn add_operation(&mut self) {
        let (is_fixed, pinned) = (self.rng.one_in(8), self.number(0, self.horizon));
        let starts = if is_fixed { Span::one(pinned) } else { Span::new(0, self.horizon) };
        let absence = self.rng.one_in(6).then_some(Span::one(UNPLACED));
        let start = self.add_var([starts].into_iter().chain(absence).collect());
        let last = if is_fixed || self.rng.one_in(3) { 0 } else { MACHINES - 1 };
        let machine = self.add_var(Span::new(0, last).into());
        let (lengths, kind) =
            ((0..MACHINES).map(|_| self.number(1, 3)).collect(), self.rng.below(KINDS));
        self.operations.push(Operation { start, machine, lengths, kind });
    }

    /// A third kind never shortens one of these.
    fn changeovers(&mut self) -> Changeovers {
        let amounts = (0..KINDS * KINDS).map(|_| self.number(1, 2)).collect_vec();
        Changeovers::from_fn(KINDS, |a, b| if a == b { 0 } else { amounts[a * KINDS + b] })
    }

    fn add_machines(&mut self) {
        let gaps = if self.rng.one_in(2) {
            self.changeovers()
        } else {
            Changeovers::from_fn(KINDS, |_, _| 0)
        };
        let (spelling, tasks) =
            (self.rng.below(3), self.operations.iter().map(Operation::task).collect_vec());
        if spelling == 0 {
            let cost = changeover_cost(tasks.clone(), self.changeovers()).into_objective().unwrap();
            self.problem.costs.extend(self.rng.one_in(2).then_some((2, cost)));
            return self.post(&sequence_with(tasks, gaps));
        }
        let mut rules = Vec::new();
        for machine in 0..MACHINES {
            let entries = self
                .operations
                .iter()
                .flat_map(|it| [it.start(), it.length(), it.if_placed(it.is_on(machine))]);
            rules.extend((spelling == 1).then(|| {
                Term::apply(Op::Cumulative, [Term::Constant(1)].into_iter().chain(entries))
            }));
        }
        for (a, b) in self.operations.iter().tuple_combinations() {
            let before = |a: &Operation, b: &Operation| {
                a.end(gaps.between(a.kind, b.kind)).compare(AtMost, b.start())
            };
            let is_apart =
                Term::Variable(a.machine).compare(DiffersFrom, Term::Variable(b.machine));
            rules.push(Term::any([
                a.is_absent(),
                b.is_absent(),
                is_apart,
                before(a, b),
                before(b, a),
            ]));
        }
        rules.into_iter().for_each(|rule| self.require(rule));
    }

    fn add_lags(&mut self) {
        for at in 1..self.operations.len() {
            let (wait, has_lag, has_wait) =
                (self.number(0, 3), self.rng.one_in(2), self.rng.one_in(3));
            let (a, b) = (&self.operations[at - 1], &self.operations[at]);
            let lags = [
                has_lag.then(|| b.start().compare(AtLeast, a.end(0))),
                (has_lag && has_wait).then(|| b.start().compare(AtMost, a.end(wait))),
            ];
            let rule =
                Term::any([a.is_absent(), b.is_absent(), Term::all(lags.into_iter().flatten())]);
            self.require(rule);
        }
    }

    fn add_crew(&mut self) {
        let heights = (0..self.operations.len()).map(|_| self.number(0, 2)).collect_vec();
        let entries = self.operations.iter().zip(heights).flat_map(|(it, height)| {
            [it.start(), it.length(), it.if_placed(Term::Constant(height))]
        });
        let crew = Term::apply(Op::Cumulative, [Term::Constant(3)].into_iter().chain(entries));
        if self.rng.one_in(3) {
            self.require(crew);
        }
    }

    fn add_local_terms(&mut self, at: usize) {
        let (time, weight, mut breaks) =
            (self.number(0, self.horizon), self.number(1, 4), Breaks::new());
        breaks.add(0, time..time + 2).unwrap();
        breaks.add_for_all(time + 3..time + 4).unwrap();
        let (it, zero) = (&self.operations[at], Term::Constant(0));
        let paused = Term::sum(
            [(1, it.start()), (1, it.task().duration_with(&breaks).into_objective().unwrap())],
            -time,
        );
        let beat = Term::apply(Op::Remainder, [it.end(-time), Term::Constant(3)]);
        let cost = match self.rng.below(7) {
            0 => Term::apply(Op::Abs, [it.end(-time)]),
            1 => it.start().is_in(Span::one(time).into()).negated(),
            2 => Term::apply(Op::Max, [zero.clone(), paused]),
            3 => Term::apply(Op::Quotient, [it.end(-time), Term::Constant(2)]),
            4 => it.is_on(1),
            _ => Term::apply(Op::Max, [zero.clone(), it.end(-time)]),
        };
        self.problem.costs.extend([(weight, it.if_placed(cost)), (5, it.is_absent())]);
        match self.rng.below(8) {
            0 => self.post(&it.task().avoids(breaks)),
            1 => self.require(Term::any([it.is_absent(), beat.compare(DiffersFrom, zero)])),
            _ => {}
        }
    }

    fn add_makespan(&mut self) {
        let makespan =
            Term::apply(Op::Max, self.operations.iter().map(|it| it.if_placed(it.end(0))));
        self.problem.costs.extend(self.rng.one_in(2).then_some((1, makespan)));
    }

    fn add_strange_terms(&mut self) {
        let starts = self.operations.iter().map(|it| (1, it.if_placed(it.start()))).collect_vec();
        let machines = self.operations.iter().map(|it| Term::Variable(it.machine)).collect_vec();
        let first_two = self.operations[..2].iter().map(Operation::start).collect_vec();
        match self.rng.below(4) {
            0 => self.require(Term::sum(starts, 0).compare(AtLeast, Term::Constant(self.horizon))),
            1 => self.problem.costs.push((3, Term::apply(Op::Distinct, machines))),
            2 => self.require(
                Term::apply(Op::Count(Span::above(UNPLACED).into()), first_two)
                    .is_in(Span::above(0).into()),
            ),
            _ => {
                let overtime = Term::Variable(self.add_var([0, 6 as Value].into_iter().collect()));
                self.problem.costs.push((1, overtime.clone()));
                self.require(
                    Term::sum(starts, 0).compare(AtMost, Term::sum([(1, overtime)], self.horizon)),
                );
            }
        }
    }
}

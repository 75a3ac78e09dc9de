//! Random visits on two vans, under any mix of the rules that routes have.

use crate::engine::subproblem::{Subproblem, Variable};
use dcsp_core::builtin::{Task, bin_packing, changeover_cost, routes, sequence_with, task};
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Breaks, Changeovers};
use dcsp_core::network::Network;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Constraint, Rng, UNPLACED, Value, Var};
use itertools::Itertools;

const PLACES: usize = 4;

#[derive(Clone)]
struct Visit {
    van: Var<Option<i64>>,
    start: Var<Option<i64>>,
    task: Task,
}

pub struct Depot {
    rng: Rng,
    network: Network<Builtin>,
    problem: Subproblem,
    visits: Vec<Visit>,
    vans: i64,
    closing: i64,
}

impl Depot {
    /// With `is_strange`, it has rules that no fleet can stand for.
    pub fn problem(seed: u64, count: usize, is_strange: bool) -> Subproblem {
        let (network, problem, visits) = Default::default();
        let (vans, closing) = (2 + count as i64 / 6, 4 + count as i64);
        let mut depot = Self { rng: Rng::new(seed), network, problem, visits, vans, closing };
        (0..count).for_each(|_| depot.add_visit());
        depot.add_routes();
        (0..count).for_each(|at| depot.add_local_terms(at));
        (1..count).step_by(2).for_each(|at| depot.add_tie(at));
        if is_strange {
            depot.add_strange_terms();
        }
        depot.problem
    }

    fn number(&mut self, low: i64, high: i64) -> i64 {
        low + self.rng.below((high - low + 1) as usize) as i64
    }

    fn add_var(&mut self, values: Span, is_optional: bool) -> Var<Option<i64>> {
        let domain: ValueSet =
            [values].into_iter().chain(is_optional.then_some(Span::one(UNPLACED))).collect();
        let (id, (current, reference, hint, is_defined)) =
            (self.network.add_var(&domain).unwrap(), Default::default());
        self.problem.variables.push(Variable { id, domain, current, reference, hint, is_defined });
        Var::from_id(id)
    }

    fn post(&mut self, rule: &Builtin) {
        self.problem.rules.push((None, rule.describe(&self.network).unwrap()));
    }

    /// Some share the van of the visit before them, and some take longer on one van.
    fn add_visit(&mut self) {
        let shared = self.visits.last().map(|it| it.van).filter(|_| self.rng.one_in(6));
        let may_be_unplaced =
            |var: Var<_>| self.network.declared(var.id().slot()).live().contains(UNPLACED);
        let is_optional = shared.map(may_be_unplaced).unwrap_or_else(|| !self.rng.one_in(4));
        let van = shared.unwrap_or_else(|| self.add_var(Span::new(0, self.vans - 1), is_optional));
        let start = self.add_var(Span::new(0, self.closing), is_optional);
        let lengths = (0..self.vans).map(|van| (van, self.number(1, 2))).collect_vec();
        let task = match self.rng.one_in(5) {
            true => task(van, start, van.lookup(lengths)),
            false => task(van, start, lengths[0].1),
        };
        self.visits.push(Visit { van, start, task: task.of_kind(self.rng.below(PLACES)) });
        self.post(&(van.is_placed() & start.is_placed() | van.is_unplaced() & start.is_unplaced()));
        let price = self.number(2, 12);
        self.problem.costs.push((price, Term::unplaced(van.id())));
    }

    fn roads(&mut self) -> Changeovers {
        let amounts = (0..PLACES * PLACES).map(|_| self.number(0, 2)).collect_vec();
        let mut roads = Changeovers::from_fn(PLACES, |a, b| amounts[a * PLACES + b]);
        for van in 0..self.vans {
            roads.start_on(van, self.number(-1, 1), self.rng.below(PLACES)).unwrap();
            match van == 0 || self.rng.one_in(2) {
                true => roads.end_on(van, self.closing + self.number(0, 2), 0).unwrap(),
                false => roads.end_by(van, self.closing + 9).unwrap(),
            }
            roads.charge_use(van, self.number(0, 2)).unwrap();
            roads.charge_idle(van, self.number(0, 1)).unwrap();
        }
        roads
    }

    fn add_routes(&mut self) {
        let (times, tasks) =
            (self.roads(), self.visits.iter().map(|it| it.task.clone()).collect_vec());
        let costs = if self.rng.one_in(2) { self.roads() } else { times.clone() };
        self.post(&sequence_with(tasks.clone(), &times));
        let travel = changeover_cost(tasks.clone(), &costs).into_objective().unwrap();
        self.problem.costs.extend((!self.rng.one_in(5)).then_some((1, travel)));
        let (limit, sizes) =
            (self.number(3, 6), tasks.iter().map(|_| self.number(0, 3)).collect_vec());
        let cargoes = tasks.iter().zip(&sizes).map(|(task, &size)| match size % 2 {
            0 => task.clone().delivers(size),
            _ => task.clone().picks_up(size),
        });
        let (all, vans) = (routes(cargoes, &times), self.visits.iter().map(|it| it.van));
        let rule = match self.rng.below(7) {
            0 | 1 => bin_packing(vans.zip(sizes)).at_most(limit),
            2 => routes(tasks, &costs).length().at_most(limit),
            3 => all.duration().at_most(limit + 1),
            4 => all.cargo().at_most(limit),
            5 => all.rest_for(2, 2..limit + 2),
            _ => return,
        };
        self.post(&rule);
    }

    fn add_local_terms(&mut self, at: usize) {
        let (Visit { van, start, task }, time) =
            (self.visits[at].clone(), self.number(0, self.closing));
        let mut breaks = Breaks::new();
        breaks.add(0, time..time + 2).unwrap();
        match self.rng.below(8) {
            0 | 1 => self.post(&start.is_in(time - 1..=time + 2)),
            2 => self.post(&start.is_in([time - 2, time, time + 1])),
            3 => self.post(&van.differs_from(time % self.vans)),
            4 => self.post(&task.avoids(breaks)),
            _ => {}
        }
        let cost = match self.rng.below(7) {
            0 => (start - time).max(0).into_objective().unwrap(),
            1 => Term::Variable(start.id()).is_in(Span::one(time).into()).negated(),
            2 | 3 => Term::Variable(van.id()).is_in(Span::one(time % self.vans).into()).negated(),
            _ => return,
        };
        self.problem.costs.push((2, cost));
    }

    fn add_tie(&mut self, at: usize) {
        let (a, b) = (self.visits[at - 1].clone(), self.visits[at].clone());
        let is_whole =
            a.van.is_placed() & b.van.is_placed() | a.van.is_unplaced() & b.van.is_unplaced();
        let rules = match self.rng.below(8) {
            0 => vec![a.van.equals(b.van), (a.start + 1).at_most(b.start), is_whole],
            1 => vec![a.van.equals(b.van)],
            2 => vec![a.van.differs_from(b.van)],
            3 => vec![a.start.equals(b.start)],
            _ => return,
        };
        rules.iter().for_each(|rule| self.post(rule));
    }

    fn add_strange_terms(&mut self) {
        let vans = self.visits.iter().map(|it| Term::Variable(it.van.id())).collect_vec();
        let starts = self.visits.iter().map(|it| it.start).collect_vec();
        let on_first = Term::apply(Op::Count(Span::one(0).into()), vans.clone());
        match self.rng.below(4) {
            0 => self.post(&dcsp_core::builtin::sum(starts).at_least::<Value>(self.closing)),
            1 => self.problem.costs.push((3, Term::apply(Op::Distinct, vans))),
            2 => self.problem.rules.push((None, on_first.is_in(Span::one(1).into()))),
            _ => {
                self.problem.costs.push((2, Term::apply(Op::Product, [on_first.clone(), on_first])))
            }
        }
    }
}

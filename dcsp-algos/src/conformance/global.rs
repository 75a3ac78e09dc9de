//! Tests each global in a constraint's description against its own `value`. The description as a
//! whole has been tested against `check` by then.

use super::case::Author;
use super::cuts::{broken, separate};
use super::failure::require;
use super::truth::{Point, Vars};
use super::{Failure, Fault, Source};
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::collected::Collected;
use crate::engine::excerpts::Surroundings;
use crate::engine::learning::audit::{Flaw, audit};
use crate::engine::local_search::LocalSearch;
use crate::engine::source::ProblemSource;
use crate::engine::subproblem::{NONE_POSTED, Subproblem, Variable};
use crate::problem::Problem;
use crate::state::meter::Meter;
use crate::state::var_state::VarState;
use dcsp_core::builtin::Comparison::{AtLeast, AtMost, Equals};
use dcsp_core::constraint::Assignment;
use dcsp_core::expression::{Bounds, Evaluation, Op, Shared, Term, Transitions};
use dcsp_core::global::Global;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Constraint, Rng, Value};
use itertools::Itertools;

/// The points that a global is tried on, of which half are drawn until it is true or least.
const POINTS: usize = 24;
const DRAWS: usize = 8;
/// The work after which a test of an encoding is given up.
const MAX_WORK: u64 = 1_000_000;
const MOVES: usize = 48;
/// The arithmetic of a tracker may wrap beyond this.
const MAX_TRACKED: i128 = 1 << 20;

pub fn check_globals<C: Constraint>(seed: u64, build: &Author<'_, C>) -> Result<(), Failure> {
    let (mut rng, mut problem) = (Rng::new(seed), Problem::<Builtin>::default());
    let mut add_var = |values: &ValueSet| {
        problem.add_var(values, VarState::default()).expect("a case has few variables")
    };
    let case = build(&mut Source::new(&mut rng, &mut add_var));
    let state = &problem.state;
    let (network, vars, costs, nogoods) =
        (&state.network, &state.vars, &state.costs, &state.nogoods);
    let source = ProblemSource { network, vars, costs, nogoods, overlay: None };
    let mut globals = Vec::new();
    if let Some(description) = case.whole().describe(network) {
        description
            .fold(|part, _| globals.extend(part.op().and_then(Op::global).map(|_| part.clone())));
    }
    globals.iter().unique().try_for_each(|term| {
        let Some(global) = term.op().and_then(Op::global) else { return Ok(()) };
        Examination::new(term, global, source, &mut rng).run(case.moves_keep_the_rule)
    })
}

struct Examination<'a> {
    term: &'a Term,
    global: &'a dyn Global,
    source: ProblemSource<'a>,
    vars: Vars,
    points: Vec<Vec<Value>>,
    rng: &'a mut Rng,
}

impl<'a> Examination<'a> {
    fn new(
        term: &'a Term,
        global: &'a dyn Global,
        source: ProblemSource<'a>,
        rng: &'a mut Rng,
    ) -> Self {
        let mut this = Self {
            term,
            global,
            source,
            vars: Vars::new(term.variables()),
            points: Vec::new(),
            rng,
        };
        let domains = this
            .vars
            .ids
            .iter()
            .map(|&var| source.network.domain(var).iter().collect_vec())
            .collect_vec();
        let sign = if global.is_truth() { -1 } else { 1 };
        for number in 0..POINTS {
            let draw =
                |_| domains.iter().filter_map(|values| this.rng.choose(values)).collect_vec();
            let drawn = (0..if number % 2 == 0 { DRAWS } else { 1 }).map(draw).collect_vec();
            let best = drawn.into_iter().min_by_key(|values| sign * this.value(term, values));
            this.points.extend(best);
        }
        this
    }

    fn value(&self, term: &Term, values: &[Value]) -> i128 {
        let point = Point::new(&self.vars, values);
        term.value(Evaluation { values: &|var| point.value(var), posted: &|_| false })
    }

    /// The points at which no operand computes with an unplaced variable, and may be anything.
    fn settled_points(&self) -> impl Iterator<Item = (&[Value], Point<'_>, i128)> {
        let settled = self.points.iter().filter(|values| self.is_settled(values));
        settled.map(|values| {
            (&values[..], Point::new(&self.vars, values), self.value(self.term, values))
        })
    }

    fn is_settled(&self, values: &[Value]) -> bool {
        let is_meant =
            |it: &Term| it.op().is_none() && matches!(self.term.op(), Some(Op::Holds(_)));
        self.term.operands().iter().all(|it| is_meant(it) || self.is_definite(it, values))
    }

    /// Whether a number is modest, and is the same whatever an unplaced variable reads as.
    fn is_definite(&self, term: &Term, values: &[Value]) -> bool {
        let is_definite = |term| self.is_definite(term, values);
        let decides = |truth| {
            let mut parts = term.operands().iter();
            parts.any(|it| self.value(it, values) == truth && is_definite(it))
        };
        let has_definite_parts = match (term.op(), term.operands()) {
            (Some(Op::In(_) | Op::Lookup(_)), [Term::Variable(_)]) => true,
            (Some(Op::And), _) if decides(0) => true,
            (Some(Op::Or), _) if decides(1) => true,
            (Some(Op::Element), [index, entries @ ..]) => {
                let picked = usize::try_from(self.value(index, values)).ok();
                is_definite(index) && picked.and_then(|at| entries.get(at)).is_none_or(is_definite)
            }
            (_, operands) => operands.iter().all(is_definite),
        };
        has_definite_parts && self.value(term, values).abs() < i128::from(Value::MAX / 4)
    }

    fn run(&mut self, moves_keep_the_rule: bool) -> Result<(), Failure> {
        self.ensure_bounds()?;
        self.ensure_violation()?;
        self.ensure_excerpts()?;
        self.ensure_automaton()?;
        let value =
            self.value(self.term, &self.points[0]).clamp(-MAX_TRACKED, MAX_TRACKED) as Value;
        let limited = |how| self.term.clone().compare(how, Term::Constant(value));
        let truths = match self.global.is_truth() {
            true => vec![self.term.clone(), self.term.clone().negated()],
            false => [AtMost, AtLeast, Equals].map(limited).to_vec(),
        };
        self.ensure_relaxation(Span::ALL)?;
        for truth in &truths {
            let is_negated = truth.op() == Some(&Op::Not);
            let inner = if is_negated { self.term } else { truth };
            if let Some((_, _, allowed)) = inner.as_global(!is_negated) {
                self.ensure_decomposition(allowed)?;
                self.ensure_relaxation(allowed)?;
            }
            self.ensure_encoding(truth)?;
        }
        self.ensure_tracker(&truths[0], moves_keep_the_rule)
    }

    fn ensure_bounds(&mut self) -> Result<(), Failure> {
        for values in &self.points {
            let around = |operand| {
                let (value, all) =
                    (self.value(operand, values), operand.bounds(self.source.network));
                [Bounds::one(value), Bounds::new(value, all.high), Bounds::new(all.low, value), all]
            };
            let choices = self.term.operands().iter().map(around).collect_vec();
            let [fixed, loose] = [1, 4]
                .map(|count| choices.iter().map(|it| it[self.rng.below(count)]).collect_vec());
            let value = self.value(self.term, values);
            let is_right = self.global.bounds(&fixed) == Bounds::one(value)
                && self.global.bounds(&loose).contains(value);
            require!(
                is_right,
                WrongBounds,
                "it is {value} on {fixed:?}, which lies within {loose:?}"
            );
        }
        Ok(())
    }

    fn ensure_violation(&self) -> Result<(), Failure> {
        let Some(degree) = self.global.violation(self.term.operands()) else { return Ok(()) };
        for (values, point, value) in self.settled_points() {
            let degree = self.value(&degree, values);
            require!(
                degree >= 0 && (degree == 0) == (value == 1),
                WrongDescription,
                "the violation is {degree} on {point:?}"
            );
        }
        Ok(())
    }

    fn ensure_automaton(&self) -> Result<(), Failure> {
        let Some(Transitions { start, accepting, arcs }) = self.global.automaton() else {
            return Ok(());
        };
        let copy = Transitions { start: *start, accepting: accepting.clone(), arcs: arcs.clone() };
        let accepts =
            Term::apply(Op::Regular(Shared::new(copy)), self.term.operands().iter().cloned());
        for (values, point, value) in self.settled_points() {
            require!(
                self.value(&accepts, values) == value,
                WrongDescription,
                "the automaton is wrong on {point:?}"
            );
        }
        Ok(())
    }

    /// Each point in turn stays, but for a few variables that take their values from the others.
    fn ensure_excerpts(&mut self) -> Result<(), Failure> {
        for stays in &self.points {
            let is_free = stays.iter().map(|_| self.rng.one_in(3)).collect_vec();
            let held = |var| {
                let at = self.vars.ids.iter().position(|&it| it == var)?;
                (!is_free[at]).then_some(stays[at])
            };
            let surroundings =
                Surroundings { held: &held, domains: self.source.network, is_long: &|_| true };
            let excerpt = surroundings.excerpt(self.term, true, &mut 0);
            for other in &self.points {
                let mixed =
                    (0..stays.len()).map(|at| if is_free[at] { other[at] } else { stays[at] });
                let values = mixed.collect_vec();
                let [whole, part] = [self.term, &excerpt].map(|term| self.value(term, &values));
                require!(
                    part == whole
                        || part == 0 && self.global.is_truth()
                        || !self.is_settled(&values),
                    WrongDescription,
                    "the excerpt {excerpt:?} is {part} on {:?}, not {whole}",
                    Point::new(&self.vars, &values)
                );
            }
        }
        Ok(())
    }

    fn ensure_decomposition(&self, allowed: Span) -> Result<(), Failure> {
        let Some(simpler) =
            self.global.decompose(self.term.operands(), allowed, self.source.network)
        else {
            return Ok(());
        };
        for (values, point, value) in self.settled_points() {
            let agrees =
                (self.value(&simpler, values) != 0) == Bounds::from(allowed).contains(value);
            require!(
                agrees,
                WrongDescription,
                "the decomposition for {allowed:?} is wrong on {point:?}"
            );
        }
        Ok(())
    }

    fn ensure_relaxation(&self, allowed: Span) -> Result<(), Failure> {
        if allowed == Span::ALL && self.global.is_truth() {
            return Ok(());
        }
        let mut cuts = Collected::new(self.term, self.source.network);
        self.global.relax(self.term.operands(), allowed, &mut cuts);
        separate(&mut cuts);
        for (values, point, _) in
            self.settled_points().filter(|it| Bounds::from(allowed).contains(it.2))
        {
            let broken = broken(&cuts, &|term| self.value(term, values));
            require!(broken.is_none(), WrongRelaxation, "{broken:?} cuts off {point:?}");
        }
        Ok(())
    }

    fn ensure_encoding(&mut self, truth: &Term) -> Result<(), Failure> {
        let (cancel, rng) = (CancelHandle::new(), &mut Rng::new(self.rng.bits()));
        let points = self
            .settled_points()
            .map(|(values, ..)| (values, self.value(truth, values) != 0))
            .collect_vec();
        let meter = &mut Meter::start(Budget::new().work(MAX_WORK), &cancel);
        let (fault, verb, point) =
            match audit(truth, &self.vars.ids, &points, rng, &self.source, meter) {
                Ok(()) => return Ok(()),
                Err(Flaw::Rejects(point)) => (Fault::PrunesTooMuch, "rejects", point),
                Err(Flaw::Accepts(point)) => (Fault::PrunesTooLittle, "accepts", point),
                Err(Flaw::Reason(point)) => {
                    (Fault::WrongReason, "gives a reason that rules out", point)
                }
            };
        let point = points.get(point).map(|(values, _)| Point::new(&self.vars, values));
        Err(Failure::new(fault, format!("clause learning on {truth:?} {verb} {point:?}")))
    }

    fn ensure_tracker(&mut self, truth: &Term, moves_keep_the_rule: bool) -> Result<(), Failure> {
        let is_modest = |it: &Term| it.bounds(self.source.network).high.abs() < MAX_TRACKED;
        let start = self.vars.ids.iter().zip(&self.points[0]);
        let variables = start.map(|(var, &value)| Variable {
            current: Some(value),
            ..self.source.variable(var.slot())
        });
        let (rules, costs) = (vec![(None, truth.clone())], vec![(1, self.term.clone())]);
        let (problem, cancel) =
            (Subproblem { variables: variables.collect(), rules, costs }, CancelHandle::new());
        let search = LocalSearch::new(
            &problem,
            self.rng.bits(),
            NONE_POSTED,
            &mut Meter::start(Budget::new(), &cancel),
        );
        let (Ok(mut search), true) =
            (search, self.term.operands().iter().chain([self.term]).all(is_modest))
        else {
            return Ok(());
        };
        let mut before = self.points[0].clone();
        for _ in 0..MOVES {
            let now = search.wander(&problem);
            let (value, holds) =
                (self.value(self.term, &now.values), self.value(truth, &now.values) != 0);
            let [from, to] = [&before, &now.values].map(|values| Point::new(&self.vars, values));
            let agrees = (now.cost, now.is_feasible) == (value, holds);
            require!(
                agrees || !self.is_settled(&now.values),
                WrongTracker,
                "from {from:?} to {to:?} it has {}, not {value}",
                now.cost
            );
            if let Some(name) = now.made.filter(|_| moves_keep_the_rule) {
                let earlier = self.value(self.term, &before);
                let is_kept =
                    if self.global.is_truth() { value >= earlier } else { value <= earlier };
                require!(is_kept, WrongMove, "{name:?} leads from {from:?} to {to:?}");
            }
            before = now.values;
        }
        Ok(())
    }
}

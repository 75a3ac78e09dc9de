//! Integers without bounds. The solver holds them within limits, so its optimum may be only theirs.

use super::program::{Objective, Program, range};
use super::store::{Store, Values};
use crate::limits::MAX_INTEGER;
use dcsp::builtin::Comparison::{self, AtLeast, AtMost, DiffersFrom, Equals};
use dcsp::builtin::Comparison::{GreaterThan, LessThan};
use dcsp::expression::{Op, Term};
use dcsp::{Budget, Interrupt, Outcome, Solver, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The greatest step of a variable along a ray.
const MAX_STEP: i64 = 1 << 31;
/// The work that one search for a ray may take.
const RAY_EFFORT: u64 = 20_000_000;
/// An integer within this is far enough from the limits not to have been stopped by them.
const MODEST: i64 = 1 << 53;
/// How far from 0 small values are looked for, in turn, and with how much work each time.
const BOXES: [i64; 4] = [1 << 4, 1 << 8, 1 << 16, 1 << 30];
const BOX_EFFORT: u64 = 20_000_000;
const STILL: Term = Term::Constant(0);

/// Looks for a solution whose integers without bounds are small, and hints at it.
pub fn suggest_small_values(
    store: &Store,
    budget: &dyn Fn() -> Budget,
    solver: &mut Solver,
) -> Result<(), dcsp::Error> {
    for reach in BOXES.into_iter().filter(|_| !store.boundless.is_empty()) {
        let mut trial = solver.trial();
        for &id in store.boundless.iter().sorted() {
            let values = store.values_of(id);
            let middle = values.live().at_least(0).or(values.live().at_most(0)).unwrap_or(0);
            let near = values.intersection(&range(middle - reach, middle + reach));
            trial.set_domain(
                store.var(id),
                dcsp::Values::from_codes(near.spans().iter().copied()),
            )?;
        }
        let found: Vec<_> = match trial.solve_within(budget().work(BOX_EFFORT).conflict_effort(0)) {
            Outcome::Solved(plan) => {
                store.vars().map(|var| Ok((var, plan.value(var)?))).try_collect()?
            }
            // The solve that follows is to hear of it too.
            Outcome::Unknown(Interrupt::Cancelled) => {
                trial.cancel_handle().cancel();
                break;
            }
            _ => continue,
        };
        trial.roll_back();
        return found.into_iter().try_for_each(|(var, value)| solver.hint(var, value));
    }
    Ok(())
}

/// Whether a ray is found that begins at the solution `values`, and far along which every point
/// is a solution and the objective improves without end.
pub fn improves_for_ever(store: &Store, objective: &Objective, values: Values) -> bool {
    let Ok(term) = store.number(&objective.value) else { return false };
    if !store.is_boundless(&term) {
        return false;
    }
    let mut ray = Ray::new(store, values);
    let better = if objective.is_maximized { GreaterThan } else { LessThan };
    ray.lead(&term, better);
    store.rules_on_boundless.iter().for_each(|rule| ray.keep(rule));
    ray.exists()
}

/// Whether the optimum that the solver has just proved would stand without the limits, which it is
/// taken to if it can be had well inside them.
pub fn is_clear_of_limits(
    program: &Program,
    store: &Store,
    objective: &Objective,
    solver: &mut Solver,
) -> Result<bool, dcsp::Error> {
    let is_power = |index| {
        let mut powers = program.constraints.iter().filter(|c| c.predicate.starts_with("int_pow"));
        powers.any(|power| power.arguments.last().and_then(|last| last.variable()) == Some(index))
    };
    let mut modesty = Vec::new();
    for index in program.variables.iter().positions(|variable| variable.is_boundless) {
        let term = store.term(index);
        if term.bounds(store).magnitude() >= MAX_INTEGER.into() {
            // One step of a power may square it.
            let most = if is_power(index) { MAX_INTEGER.isqrt() } else { MODEST };
            modesty.push(term.is_in(range(-most, most)));
        }
    }
    let values: Values = &|var| solver.last_value(var);
    if modesty.iter().all(|modest| store.value(modest, values) == 1) {
        return Ok(true);
    }
    // With the same moves and the same objective, another solution is as good.
    let kept = program.start.iter().map(|(item, _)| item).chain([&objective.value]);
    let kept = kept.filter_map(|item| store.number(item).ok()).map(|term| {
        let value = i64::try_from(store.value(&term, values));
        value.map_or(Term::FALSE, |value| term.compare(Equals, Term::Constant(value)))
    });
    let rules = kept.chain(modesty).collect_vec();
    let mut trial = solver.trial();
    rules.iter().try_for_each(|rule| trial.add("", rule.lower(store)).map(drop))?;
    Ok(trial.solve().is_solved())
}

/// The search for a ray: a problem with a variable for the step of each integer without bounds.
struct Ray<'a> {
    store: &'a Store<'a>,
    origin: Values<'a>,
    solver: Solver,
    steps: FxHashMap<VarId, Term>,
    conditions: Vec<Term>,
}

impl<'a> Ray<'a> {
    fn new(store: &'a Store<'a>, origin: Values<'a>) -> Self {
        let (solver, steps) = (Solver::new(), FxHashMap::default());
        Self { store, origin, solver, steps, conditions: Vec::new() }
    }

    fn exists(mut self) -> bool {
        self.solver.set_budget(Budget::new().work(RAY_EFFORT).conflict_effort(0));
        self.conditions.into_iter().all(|condition| self.solver.add("", condition).is_ok())
            && self.solver.solve().is_solved()
    }

    /// Makes `term` keep the value that it has at the origin.
    fn keep(&mut self, term: &Term) {
        self.lead(term, Equals);
    }

    /// Makes the change of `term` compare so with 0.
    fn lead(&mut self, term: &Term, how: Comparison) {
        let slope = self.slope(term, how);
        if how != DiffersFrom && (slope != STILL || !how.holds(0, 0)) {
            self.conditions.push(slope.compare(how, STILL));
        }
    }

    /// What `term` gains with each step. If it need only rise or only fall, as `trend` says, it
    /// may also do so faster.
    fn slope(&mut self, term: &Term, trend: Comparison) -> Term {
        if !self.store.is_boundless(term) {
            return STILL;
        } else if let Term::Variable(var) = *term {
            return self.step(var);
        }
        let (value, operands) = (self.at_origin(term), term.operands());
        match (term.op(), operands) {
            (Some(Op::Sum { coefficients, .. }), _) => {
                let addends = coefficients.iter().zip(operands).map(|(&times, operand)| {
                    (times, self.slope(operand, if times < 0 { trend.mirrored() } else { trend }))
                });
                return Term::sum(addends, 0);
            }
            (Some(Op::Product), [a, b]) => return self.slope_of_product([a, b], trend),
            (Some(Op::Power), [a, Term::Constant(2)]) => {
                return self.slope_of_product([a, a], trend);
            }
            (Some(Op::Abs), [a]) => {
                let both = [a.clone(), Term::sum([(-1, a.clone())], 0)];
                return self.slope(&Term::apply(Op::Max, both), trend);
            }
            (Some(op @ (Op::Min | Op::Max)), _) => return self.slope_of_extremum(op, term),
            (Some(Op::Element), [index, entries @ ..]) => {
                self.keep(index);
                let entry =
                    usize::try_from(self.at_origin(index)).ok().and_then(|at| entries.get(at));
                return entry.map_or(STILL, |entry| self.slope(entry, trend));
            }
            (Some(op @ (Op::Quotient | Op::Remainder)), [dividend, divisor]) => {
                let quotient = self.slope_of_quotient(dividend, divisor);
                return if *op == Op::Quotient { quotient } else { STILL };
            }
            (Some(&Op::Compare(how)), [left, right]) => {
                let difference = Term::sum([(1, left.clone()), (-1, right.clone())], 0);
                self.lead(&difference, loosened(if value == 1 { how } else { how.negated() }));
            }
            (Some(op @ (Op::And | Op::Or)), _) if value == i128::from(*op == Op::Or) => {
                let deciding = operands.iter().filter(|operand| self.at_origin(operand) == value);
                let easiest = deciding.min_by_key(|operand| self.store.is_boundless(operand));
                easiest.into_iter().for_each(|operand| self.keep(operand));
            }
            // Lines that begin apart are apart again far out.
            (Some(op), _) if sees_only_equality(op) && self.are_apart(operands) => {
                operands.iter().for_each(|operand| self.lead(operand, DiffersFrom));
            }
            _ => operands.iter().for_each(|operand| self.keep(operand)),
        }
        STILL
    }

    fn slope_of_product(&mut self, factors: [&Term; 2], trend: Comparison) -> Term {
        let [a, b] = factors.map(|factor| self.slope(factor, Equals));
        let curvature = a.clone().times(b.clone());
        let bend = if trend == DiffersFrom { Equals } else { loosened(trend) };
        self.conditions.push(curvature.clone().compare(bend, STILL));
        let [at_a, at_b] = factors.map(|factor| self.constant_at_origin(factor));
        // The square of the number of steps is no less than that number.
        Term::sum([(at_b, a), (at_a, b), (1, curvature)], 0)
    }

    /// An operand that gives the extremum at the origin must stay ahead.
    fn slope_of_extremum(&mut self, op: &Op, extremum: &Term) -> Term {
        let (value, operands) = (self.at_origin(extremum), extremum.operands());
        let slopes = operands.iter().map(|operand| self.slope(operand, Equals)).collect_vec();
        let ahead = operands.iter().positions(|operand| self.at_origin(operand) == value);
        let slope = Term::apply(op.clone(), ahead.map(|position| slopes[position].clone()));
        self.conditions.push(Term::apply(op.clone(), slopes).compare(Equals, slope.clone()));
        slope
    }

    /// The dividend must move away from 0, by multiples of the divisor.
    fn slope_of_quotient(&mut self, dividend: &Term, divisor: &Term) -> Term {
        self.keep(divisor);
        let (slope, by) = (self.slope(dividend, Equals), self.constant_at_origin(divisor));
        let outward = Term::sum([(self.at_origin(dividend).signum() as i64, slope.clone())], 0);
        let divided = |op| Term::apply(op, [slope.clone(), Term::Constant(by)]);
        self.conditions.push(outward.compare(AtLeast, STILL));
        self.conditions.push(divided(Op::Remainder).compare(Equals, STILL));
        divided(Op::Quotient)
    }

    fn step(&mut self, var: VarId) -> Term {
        let step = self.steps.entry(var).or_insert_with(|| {
            let step = self.solver.add_var(-MAX_STEP..=MAX_STEP);
            let step = step.and_then(|step| self.solver.hint(step, 0).map(|()| step));
            step.map_or(STILL, |step| Term::Variable(step.id()))
        });
        step.clone()
    }

    fn at_origin(&self, term: &Term) -> i128 {
        self.store.value(term, self.origin)
    }

    fn are_apart(&self, terms: &[Term]) -> bool {
        terms.iter().map(|term| self.at_origin(term)).all_unique()
    }

    /// One that is too large for a coefficient rules the ray out.
    fn constant_at_origin(&mut self, term: &Term) -> i64 {
        let value = i64::try_from(self.at_origin(term));
        self.conditions.extend(value.is_err().then_some(Term::FALSE));
        value.unwrap_or(0)
    }
}

fn sees_only_equality(op: &Op) -> bool {
    let Op::Excess(bins) = op else { return *op == Op::Distinct };
    bins.listed.is_empty() && bins.unlimited.spans().is_empty()
}

fn loosened(how: Comparison) -> Comparison {
    match how {
        LessThan => AtMost,
        GreaterThan => AtLeast,
        loose => loose,
    }
}

//! Reads a subproblem as tasks with precedences and resources, whose costs rise with their times.

use crate::engine::local_search::compile::{Definition, other_rules};
use crate::engine::subproblem::Subproblem;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{UNPLACED, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Times are kept within this span and constants within the other, so that no sum overflows.
pub const TIMES: Span = Span::new(-1 << 61, 1 << 61);
const CONSTANTS: Span = Span::new(-1 << 59, 1 << 59);
/// The most operators and leaves that are read for one time.
const MAX_PARTS: usize = 32;

/// A variable plus a constant, or the constant alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub task: Option<u32>,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub resource: u32,
    pub start: Time,
    pub length: i64,
    pub height: i64,
}

/// The task `after` is at least `gap` later than the task `before`.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub before: u32,
    pub after: u32,
    pub gap: i64,
}

/// Tasks are numbered as the subproblem's variables are.
#[derive(Debug, Default)]
pub struct Project {
    /// Empty for a variable that is fixed or defined.
    pub domains: Vec<ValueSet>,
    pub precedences: Vec<Precedence>,
    pub capacities: Vec<i64>,
    pub usages: Vec<Usage>,
    /// Each is a weight times the latest of some times, as a makespan or a task's tardiness is.
    pub costs: Vec<(i64, Vec<Time>)>,
}

impl Project {
    /// `None` if there is a rule or a cost of another kind.
    pub fn read(problem: &Subproblem, definitions: &[Definition]) -> Option<Self> {
        (!problem.costs.is_empty()).then_some(())?;
        let id = |definition: &Definition| problem.variables[definition.var].id;
        let mut reader = Reader {
            problem,
            numbers: problem.variables.iter().map(|variable| variable.id).zip(0..).collect(),
            definitions: definitions.iter().map(|it| (id(it), &it.term)).collect(),
            project: Self::default(),
        };
        problem.costs.iter().try_for_each(|(weight, term)| reader.cost(*weight, term))?;
        for variable in &problem.variables {
            let (live, is_defined) =
                (variable.domain.live(), reader.definitions.contains_key(&variable.id));
            (live.min() != UNPLACED).then_some(())?;
            let domain = if is_defined || live.size() == 1 {
                ValueSet::default()
            } else {
                variable.domain.clone()
            };
            reader.project.domains.push(domain);
        }
        definitions.iter().try_for_each(|definition| reader.definition(definition))?;
        other_rules(problem, definitions).try_for_each(|rule| reader.rule(rule))?;
        Some(reader.project).filter(|project| !project.usages.is_empty())
    }
}

struct Reader<'a> {
    problem: &'a Subproblem,
    numbers: FxHashMap<VarId, u32>,
    definitions: FxHashMap<VarId, &'a Term>,
    project: Project,
}

impl<'a> Reader<'a> {
    fn cost(&mut self, weight: i64, term: &'a Term) -> Option<()> {
        let ends = self.latest_of(term)?;
        (weight > 0 || ends.iter().all(|end| end.task.is_none()))
            .then(|| self.project.costs.push((weight, ends)))
    }

    /// The domain of an end or a makespan is a deadline for its tasks.
    fn definition(&mut self, definition: &'a Definition) -> Option<()> {
        let domain = self.problem.variables[definition.var].domain.live();
        let ends = self.latest_of(&definition.term).unwrap_or_default();
        let earliest = if ends.len() == 1 { domain.min() } else { Value::MIN };
        ends.into_iter().try_for_each(|Time { task, offset }| {
            let allowed =
                Span::new(earliest.saturating_sub(offset), domain.max().saturating_sub(offset));
            task.map_or(Some(()), |task| self.confine(task, allowed))
        })
    }

    /// The times of which `term` is the latest.
    fn latest_of(&self, term: &'a Term) -> Option<Vec<Time>> {
        let definition = term.as_variable().and_then(|var| self.definitions.get(&var).copied());
        match definition.unwrap_or(term) {
            term if term.op() == Some(&Op::Max) => {
                term.operands().iter().map(|end| self.time(end)).collect()
            }
            term => Some(vec![self.time(term)?]),
        }
    }

    fn rule(&mut self, truth: &'a Term) -> Option<()> {
        match (truth.op(), truth.operands()) {
            (Some(Op::And), parts) => parts.iter().try_for_each(|part| self.rule(part)),
            (Some(Op::Cumulative), [capacity, tasks @ ..]) => {
                let usages = tasks.iter().tuples().map(|(start, length, height)| {
                    Some((self.time(start)?, self.constant(length)?, self.constant(height)?))
                });
                self.resource(self.constant(capacity)?, usages.collect::<Option<_>>()?)
            }
            (Some(Op::Or), [first, second]) => {
                let [first, second] = [self.precedence(first)?, self.precedence(second)?];
                let is_apart = (first.before, first.after) == (second.after, second.before)
                    && first.gap > 0
                    && second.gap > 0;
                let usage = |it: Precedence| (Time { task: Some(it.before), offset: 0 }, it.gap, 1);
                is_apart.then(|| self.resource(1, vec![usage(first), usage(second)]))?
            }
            (Some(Op::Compare(Comparison::AtMost)), [ends, limit])
                if ends.op() == Some(&Op::Max) =>
            {
                ends.operands()
                    .iter()
                    .try_for_each(|end| self.order(end, Comparison::AtMost, limit))
            }
            (Some(&Op::Compare(how)), [left, right]) => self.order(left, how, right),
            _ => None,
        }
    }

    fn resource(&mut self, capacity: i64, usages: Vec<(Time, i64, i64)>) -> Option<()> {
        let resource = self.project.capacities.len() as u32;
        for (start, length, height) in
            usages.into_iter().filter(|&(_, length, height)| length > 0 && height > 0)
        {
            (height <= capacity).then_some(())?;
            self.project.usages.push(Usage { resource, start, length, height });
        }
        self.project.capacities.push(capacity);
        Some(())
    }

    fn order(&mut self, left: &'a Term, how: Comparison, right: &'a Term) -> Option<()> {
        let (before, after, gap) = self.inequality(left, how, right)?;
        match (before, after) {
            (Some(before), Some(after)) => {
                self.project.precedences.push(Precedence { before, after, gap })
            }
            (Some(task), None) => self.confine(task, Span::below(1 - gap))?,
            (None, Some(task)) => self.confine(task, Span::above(gap - 1))?,
            (None, None) => {}
        }
        Some(())
    }

    fn confine(&mut self, task: u32, allowed: Span) -> Option<()> {
        let domain = &mut self.project.domains[task as usize];
        *domain = domain.intersection(&allowed.into());
        (!domain.live().is_empty()).then_some(())
    }

    fn precedence(&self, truth: &'a Term) -> Option<Precedence> {
        let (&Op::Compare(how), [left, right]) = (truth.op()?, truth.operands()) else {
            return None;
        };
        let (before, after, gap) = self.inequality(left, how, right)?;
        Some(Precedence { before: before?, after: after?, gap })
    }

    /// The comparison as a task, another one that is later, and by how much. `None` is time 0.
    fn inequality(
        &self,
        left: &'a Term,
        how: Comparison,
        right: &'a Term,
    ) -> Option<(Option<u32>, Option<u32>, i64)> {
        (how.holds(0, 1) != how.holds(1, 0)).then_some(())?;
        let sign = if how.holds(0, 1) { 1 } else { -1 };
        let ([before, after], gap) = self.difference([(sign, left), (-sign, right)])?;
        Some((before, after, gap + i64::from(!how.holds(0, 0))))
    }

    fn time(&self, term: &'a Term) -> Option<Time> {
        let ([task, None], offset) = self.difference([(1, term)])? else { return None };
        Some(Time { task, offset })
    }

    fn constant(&self, term: &'a Term) -> Option<i64> {
        self.time(term).filter(|time| time.task.is_none()).map(|time| time.offset)
    }

    /// The sum of `multiples` as one task less another, plus a constant.
    fn difference<const N: usize>(
        &self,
        multiples: [(i64, &'a Term); N],
    ) -> Option<([Option<u32>; 2], i64)> {
        let (mut pending, mut tasks, mut offset) = (multiples.to_vec(), [None; 2], 0_i64);
        let mut add = |times: i64, value: i64| {
            offset.checked_add(times.checked_mul(value)?).map(|sum| offset = sum)
        };
        for _ in 0..MAX_PARTS {
            let Some((times, term)) = pending.pop() else { break };
            match (term, term.op()) {
                (&Term::Constant(value), _) => add(times, value)?,
                (Term::Variable(var), _) => {
                    let task = self.numbers[var];
                    match (
                        self.problem.variables[task as usize].domain.live().fixed(),
                        self.definitions.get(var),
                    ) {
                        (Some(value), _) => add(times, value)?,
                        (_, Some(&definition)) => pending.push((times, definition)),
                        _ if times.unsigned_abs() == 1
                            && tasks[usize::from(times < 0)].replace(task).is_none() => {}
                        _ => return None,
                    }
                }
                (_, Some(Op::Sum { coefficients, constant })) => {
                    add(times, *constant)?;
                    for (coefficient, operand) in coefficients.iter().zip(term.operands()) {
                        pending.push((times.checked_mul(*coefficient)?, operand));
                    }
                }
                _ => return None,
            }
        }
        (pending.is_empty() && CONSTANTS.contains(offset)).then_some((tasks, offset))
    }
}

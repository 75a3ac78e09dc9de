//! What a term is worth while tasks are assumed to have certain modes.

use super::super::shop::model::{Calendar, TIMES, TaskId};
use super::{Reader, Role};
use crate::schedule::precedences::{Meaning, SumReader};
use crate::schedule::project::resource_of;
use dcsp_core::expression::{Bounds, Evaluation, Op, Term};
use dcsp_core::global::Resource;
use dcsp_core::values::Span;
use dcsp_core::{UNPLACED, Value, VarId};
use itertools::Itertools;
use smallvec::SmallVec;

/// How deep a term is followed, through definitions too, and how many of its parts are looked at.
pub const MAX_DEPTH: u32 = 40;
const MAX_PARTS: u32 = 4096;

/// In a sum, this plus the number of a start stands for the duration of that task with its pauses.
pub const DURATION: u32 = 1 << 31;

/// A time, a length or a lag, unless it is too large.
pub fn amount(number: i128) -> Option<i64> {
    number.try_into().ok().filter(|&number| TIMES.contains(number))
}

impl Reader<'_> {
    /// Assumes that a task has this mode, and if it is placed, a start within `starts`.
    pub(super) fn assume(&self, task: TaskId, mode: u32, starts: Span) {
        let variables = &self.tasks[task as usize];
        let is_absent = self.shop.modes[mode as usize].is_absent;
        self.ranges[variables.start as usize].set(if is_absent {
            Span::one(UNPLACED)
        } else {
            starts
        });
        for (&var, &value) in variables.choices.iter().zip(&self.settings[mode as usize]) {
            self.ranges[var as usize].set(self.range_of(var, value));
        }
        self.refuel();
    }

    /// What the setting of a choice stands for.
    pub(super) fn range_of(&self, var: u32, setting: Value) -> Span {
        let is_open = self.is_open[var as usize] && setting != UNPLACED;
        if is_open { self.placed_span(var) } else { Span::one(setting) }
    }

    pub(super) fn placed_span(&self, var: u32) -> Span {
        let placed = self.problem.variables[var as usize].domain.live().placed();
        Span::new(placed.min(), placed.max())
    }

    /// The vehicle of a task, if the mode that is assumed leaves it several values.
    pub(super) fn open_vehicle(&self, task: TaskId) -> Option<u32> {
        self.tasks[task as usize].vehicle.filter(|&var| self.ranges[var as usize].get().size() > 1)
    }

    /// As [`assume`](Self::assume), with any start of its domain.
    pub(super) fn assume_mode(&self, task: TaskId, mode: u32) {
        self.assume(task, mode, self.span(task));
    }

    pub(super) fn span(&self, task: TaskId) -> Span {
        self.tasks[task as usize].span.unwrap_or(Span::one(0))
    }

    pub(super) fn refuel(&self) {
        self.fuel.set(MAX_PARTS);
    }

    /// Counts a step into a term, and fails if that goes too far.
    pub(super) fn enter(&self, depth: u32) -> Option<()> {
        self.spend(1);
        self.fuel.set(self.fuel.get().checked_sub(1).filter(|_| depth < MAX_DEPTH)?);
        Some(())
    }

    pub(super) fn role(&self, var: VarId) -> (u32, &Role) {
        let number = self.numbers[&var];
        (number, &self.roles[number as usize])
    }

    /// The term that defines a variable, or else the term itself.
    pub(super) fn resolved<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Some((_, Role::Defined(definition))) =
            term.as_variable().map(|var| self.role(var))
        {
            term = definition;
            self.spend(1);
        }
        term
    }

    /// The made-up start that stands for `term`, if there is one.
    pub(super) fn maximum(&self, term: &Term) -> Option<u32> {
        (term.op() == Some(&Op::Max)).then(|| *self.maxima.get(term)?)?
    }

    pub(super) fn value(&self, term: &Term) -> Option<Value> {
        self.bounds(term, 0).fixed()?.try_into().ok()
    }

    pub(super) fn bounds(&self, term: &Term, depth: u32) -> Bounds {
        let term = self.resolved(term);
        let (op, operands) = match (term, term.op()) {
            (&Term::Variable(var), _) => {
                return self.ranges[self.numbers[&var] as usize].get().into();
            }
            (&Term::Constant(value), _) => return Bounds::one(value.into()),
            (_, Some(op)) if self.enter(depth).is_some() => (op, term.operands()),
            (_, op) => {
                return if op.is_some_and(Op::is_truth) { Bounds::TRUTHS } else { Bounds::ALL };
            }
        };
        if let Some(var) = self.maximum(term) {
            return self.ranges[var as usize].get().into();
        }
        if let Some(position) = self.picked(term, depth) {
            return self.bounds(&operands[position], depth + 1);
        }
        let mut each = SmallVec::<[Bounds; 4]>::new();
        for operand in operands {
            each.push(self.bounds(operand, depth + 1));
            match (op, each[each.len() - 1].fixed()) {
                (Op::And, Some(0)) => return Bounds::one(0),
                (Op::Or, Some(1)) => return Bounds::one(1),
                _ => {}
            }
        }
        if op.opaque().is_none() || each.iter().any(|it| it.fixed().is_none()) {
            return op.bounds(&each);
        }
        let values = |var| self.value(&Term::Variable(var)).unwrap_or(UNPLACED);
        let posted = |rule| self.checker.holds(rule, &values);
        Bounds::one(term.value(Evaluation { values: &values, posted: &posted }))
    }

    /// The position of the operand that an element is sure to pick.
    pub(super) fn picked(&self, term: &Term, depth: u32) -> Option<usize> {
        let (Some(Op::Element), [index, entries @ ..]) = (term.op(), term.operands()) else {
            return None;
        };
        let index = usize::try_from(self.bounds(index, depth + 1).fixed()?).ok()?;
        (index < entries.len()).then_some(index + 1)
    }

    /// What it comes to that `truth` is as `wanted`: that one operand is true or false, as for an implication
    /// between reified rules, or else whether that is so.
    pub(super) fn passed_on<'t>(
        &self,
        truth: &'t Term,
        wanted: bool,
        depth: u32,
    ) -> Option<Result<(&'t Term, bool), bool>> {
        let (op, operands) = (truth.op()?, truth.operands());
        if let Some(position) = self.picked(truth, depth) {
            return Some(Ok((&operands[position], wanted)));
        } else if let Some(value) = self.bounds(truth, depth).fixed() {
            return Some(Err((value != 0) == wanted));
        }
        let bounds: SmallVec<[_; 4]> =
            operands.iter().map(|it| self.bounds(it, depth + 1)).collect();
        let open = bounds.iter().positions(|it| it.fixed().is_none()).exactly_one().ok();
        let open = open.filter(|&at| bounds[at] == Bounds::TRUTHS)?;
        let mut values: SmallVec<[_; 4]> = bounds.iter().map(|it| it.low).collect();
        let if_false = (op.value(&values)? != 0) == wanted;
        values[open] = 1;
        let if_true = (op.value(&values)? != 0) == wanted;
        Some(if if_false == if_true { Err(if_true) } else { Ok((&operands[open], if_true)) })
    }

    /// The start whose calendar `term` is about, and that calendar, unless the task takes no time.
    pub(super) fn calendar(&self, term: &Term) -> Option<(u32, Calendar)> {
        let (breaks, pauses) = match resource_of(term)? {
            Resource::AvoidsBreaks(breaks) => (breaks, false),
            Resource::PausesOverBreaks(breaks) => (breaks, true),
            _ => return None,
        };
        let [resource, start, length] = term.operands() else { return None };
        let (var, Role::Start(_)) = self.role(start.as_variable()?) else { return None };
        let resource = self
            .value(resource)
            .filter(|&it| it != UNPLACED && self.ranges[var as usize].get().low != UNPLACED)?;
        let length = self.value(length).and_then(|it| amount(it.into())).filter(|&it| it > 0)?;
        Some((var, Calendar { breaks: breaks.shared(resource).clone(), length, pauses }))
    }

    /// Lends a reader of sums of starts and of [durations](DURATION).
    pub(super) fn with_sums<T>(&self, read: impl FnOnce(SumReader<'_>) -> T) -> T {
        let leaf = |var: u32| match (self.ranges[var as usize].get(), &self.roles[var as usize]) {
            (_, Role::Defined(term)) => Meaning::Defined(term),
            (range, &Role::Start(task)) if range.low != UNPLACED => {
                Meaning::Free(var, self.span(task))
            }
            (range, _) if range.size() == 1 => Meaning::Fixed(range.low),
            (range, _) => Meaning::Free(var, range),
        };
        let operator = |term: &Term| {
            if let Some((var, calendar)) = self.calendar(term).filter(|(_, it)| it.pauses) {
                return Some(Meaning::Free(DURATION + var, Span::new(calendar.length, Value::MAX)));
            }
            let known =
                self.maximum(term).map(leaf).or_else(|| self.picked(term, 0).map(Meaning::Operand));
            known.or_else(|| self.value(term).map(Meaning::Fixed))
        };
        self.spend(4);
        read(SumReader {
            variable: &|var| leaf(self.numbers[&var]),
            operator: &operator,
            max_parts: MAX_PARTS as usize,
        })
    }
}

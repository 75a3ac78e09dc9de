//! Which tasks a term is about. The latest of the times of several tasks becomes a task of its own.

use super::super::shop::model::{Mode, TIMES, TaskId};
use super::{Reader, Role, TaskVariables};
use crate::schedule::project::resource_of;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::global::Resource;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use smallvec::SmallVec;
use std::cell::Cell;

/// How many maxima may lie within each other.
const MAX_NESTING: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub task: TaskId,
    /// Whether the term can tell its modes apart by more than being placed.
    pub has_choices: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Support {
    /// At most two.
    pub tasks: SmallVec<[Mention; 2]>,
    /// Whether it mentions a start.
    pub is_timed: bool,
}

/// What a term is made of, through definitions.
#[derive(Default)]
struct Parts {
    vars: SmallVec<[u32; 8]>,
    maxima: Vec<Term>,
    durations: Vec<Term>,
}

impl Reader<'_> {
    /// The variables that decide what a term is worth, unless it is too large.
    pub(super) fn inputs(&self, term: &Term) -> Option<SmallVec<[u32; 8]>> {
        let mut parts = Parts::default();
        self.refuel();
        self.gather(term, 0, &mut parts).map(|()| parts.vars)
    }

    /// `None` unless one or two tasks, or none, decide what the term is worth.
    pub(super) fn support(&mut self, term: &Term) -> Option<Support> {
        self.support_within(term, 0)
    }

    fn support_within(&mut self, term: &Term, nesting: u32) -> Option<Support> {
        let mut parts = Parts::default();
        self.refuel();
        let is_whole = self.gather(term, 0, &mut parts).is_some();
        let is_local = is_whole && parts.vars.iter().map(|&var| self.owner(var)).all_equal();
        if !is_local && !self.is_fleet && !parts.maxima.is_empty() && nesting < MAX_NESTING {
            for maximum in parts.maxima {
                if !self.maxima.contains_key(&maximum) {
                    self.maxima.insert(maximum.clone(), None);
                    self.add_maximum(&maximum, nesting + 1);
                }
            }
            return self.support_within(term, nesting + 1);
        }
        let mut support = is_whole.then(Support::default)?;
        let is_start = |var: u32| matches!(self.roles[var as usize], Role::Start(_));
        if self.is_fleet {
            parts.vars.sort_by_key(|&var| !is_start(var));
        }
        for var in parts.vars {
            // A vehicle that several tasks share belongs to the one whose start is at issue.
            let mut mentioned = support.tasks.iter().map(|it| it.task);
            let sharer = mentioned.find(|&it| self.tasks[it as usize].vehicle == Some(var));
            let (task, is_start) = (sharer.or(self.owner(var))?, is_start(var));
            match support.tasks.iter_mut().find(|it| it.task == task) {
                Some(mention) => mention.has_choices |= !is_start,
                None => support.tasks.push(Mention { task, has_choices: !is_start }),
            }
            support.is_timed |= is_start;
            (support.tasks.len() <= 2).then_some(())?;
        }
        parts.durations.iter().try_for_each(|duration| self.note_pauses(duration))?;
        Some(support)
    }

    fn gather(&self, term: &Term, depth: u32, parts: &mut Parts) -> Option<()> {
        let term = self.resolved(term);
        if let Some(var) =
            term.as_variable().map(|var| self.numbers[&var]).or_else(|| self.maximum(term))
        {
            let is_new = !matches!(self.roles[var as usize], Role::Fixed(_))
                && parts.vars.last() != Some(&var);
            parts.vars.extend(is_new.then_some(var));
            return self.enter(depth);
        }
        if term.op() == Some(&Op::Max) && !self.maxima.contains_key(term) {
            parts.maxima.push(term.clone());
        } else if matches!(resource_of(term), Some(Resource::PausesOverBreaks(_))) {
            parts.durations.push(term.clone());
        }
        self.enter(depth)?;
        term.operands().iter().try_for_each(|operand| self.gather(operand, depth + 1, parts))
    }

    /// Lets the task that `duration` is about pause in each mode. It can do so by one calendar only.
    fn note_pauses(&mut self, duration: &Term) -> Option<()> {
        let start = duration.operands()[1].as_variable().map(|var| self.role(var).1);
        let Some(&Role::Start(task)) = start else { return Some(()) };
        if let Some(known) = &self.tasks[task as usize].duration {
            return (known == duration).then_some(());
        }
        let is_own = self.inputs(duration)?.iter().all(|&var| self.owner(var) == Some(task));
        (is_own && self.shop.each_mode(task).all(|mode| mode.calendar.is_none())).then_some(())?;
        for mode in self.shop.modes_of(task) {
            self.assume_mode(task, mode);
            self.shop.modes[mode as usize].calendar =
                self.calendar(duration).map(|(_, calendar)| calendar);
        }
        self.tasks[task as usize].duration = Some(duration.clone());
        Some(())
    }

    /// Makes a task of a maximum, if each of its operands is a lag from one task.
    fn add_maximum(&mut self, maximum: &Term, nesting: u32) -> Option<()> {
        let (mut operands, mut range) = (Vec::new(), Bounds::one(Bounds::ALL.low));
        for operand in maximum.operands() {
            let bounds = match self.support_within(operand, nesting)?.tasks[..] {
                [] => self.bounds(operand, 0),
                [mention] => {
                    operands.push((operand, mention));
                    let each = self.shop.modes_of(mention.task).map(|mode| {
                        self.assume_mode(mention.task, mode);
                        self.bounds(operand, 0)
                    });
                    each.reduce(|a, b| Bounds::new(a.low.min(b.low), a.high.max(b.high)))?
                }
                _ => return None,
            };
            range = Bounds::new(range.low.max(bounds.low), range.high.max(bounds.high));
        }
        (Bounds::from(TIMES).covers(range) && !operands.iter().map(|it| it.1.task).all_equal())
            .then_some(())?;
        let task = self.add_task(Mode::new(Span::new(range.low as i64, range.high as i64).into()));
        self.tasks[task as usize].is_maximum = true;
        self.maxima.insert(maximum.clone(), Some(self.tasks[task as usize].start));
        let links = operands.into_iter().map(|(operand, mention)| {
            let tasks = SmallVec::from_buf([mention, Mention { task, has_choices: false }]);
            (
                operand.clone().compare(Comparison::AtMost, maximum.clone()),
                Support { tasks, is_timed: true },
            )
        });
        let links = links.collect_vec();
        if links
            .iter()
            .all(|(rule, support)| self.relations(rule, support).is_some_and(|it| it.are_lags()))
        {
            self.lags_to_maxima.extend(links);
        } else {
            self.maxima.insert(maximum.clone(), None);
        }
        Some(())
    }

    /// Makes up a task with one mode.
    pub(super) fn add_task(&mut self, mode: Mode) -> TaskId {
        let (task, first) = (self.add_start(hull(&mode.starts)), self.shop.modes.len() as u32);
        self.settings.push(SmallVec::new());
        self.shop.modes.push(mode);
        self.shop.tasks.push(first..first + 1);
        task
    }

    /// Makes up a variable that is the start of a new task.
    pub(super) fn add_start(&mut self, span: Span) -> TaskId {
        let (task, start) = (self.tasks.len() as TaskId, self.roles.len() as u32);
        self.tasks.push(TaskVariables { start, span: Some(span), ..TaskVariables::default() });
        self.roles.push(Role::Start(task));
        self.ranges.push(Cell::new(span));
        task
    }
}

pub fn hull(starts: &ValueSet) -> Span {
    Span::new(starts.live().min(), starts.live().max())
}

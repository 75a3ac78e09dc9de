//! Lists the modes of each task, and the starts that its own rules allow in each.

use super::super::shop::model::{Mode, TIMES, TaskId};
use super::Reader;
use super::support::{Mention, hull};
use crate::adjacency::Lists;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Interrupt, UNPLACED, Value};
use itertools::Itertools;
use smallvec::SmallVec;

/// The most modes of a task. Where its choices have more, the last ones are held.
pub const MAX_MODES: usize = 1024;
/// The most values that are tried to list them.
const MAX_TRIED: usize = 16 * MAX_MODES;

type Setting = SmallVec<[Value; 2]>;

impl Reader<'_> {
    pub(super) fn list_modes(
        &mut self,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let own_rules = self.rules_on_several_choices(rules, meter)?;
        for task in 0..self.tasks.len() as TaskId {
            let (variables, first) = (&self.tasks[task as usize], self.shop.modes.len() as u32);
            let declared = self.problem.variables.get(variables.start as usize);
            let domain = declared.map_or_else(|| self.span(task).into(), |it| it.domain.clone());
            let starts = if domain.live().min() < TIMES.low || domain.live().max() > TIMES.high {
                domain.intersection(&TIMES.into())
            } else {
                domain.clone()
            };
            let placed = variables.span.map(|span| (Mode::new(starts), span));
            let absent = domain.live().contains(UNPLACED).then(|| {
                let starts = Span::new(self.span(task).low, TIMES.high).into();
                (Mode { is_absent: true, ..Mode::new(starts) }, Span::one(UNPLACED))
            });
            let (ways, rules) =
                (placed.into_iter().chain(absent).collect_vec(), own_rules.of(task));
            let settings = loop {
                let each = ways.iter().map(|&(_, starts)| self.settings_of(task, starts, rules));
                match (each.collect::<Option<Vec<_>>>(), self.tasks[task as usize].choices.last()) {
                    (None, Some(&last)) => self.hold(last, false),
                    (settings, _) => break settings.unwrap_or_default(),
                }
                self.tasks[task as usize].choices.pop();
                self.pay(meter)?;
            };
            for ((mode, _), settings) in ways.into_iter().zip(settings) {
                self.shop.modes.extend(std::iter::repeat_n(mode, settings.len()));
                self.settings.extend(settings);
            }
            self.shop.tasks.push(first..self.shop.modes.len() as u32);
            self.pay(meter)?;
        }
        Ok(())
    }

    /// For each task with several choices, the rules on it alone, which may leave few of their combinations.
    fn rules_on_several_choices<'t>(
        &self,
        rules: &[&'t Term],
        meter: &mut Meter<'_>,
    ) -> Result<Lists<&'t Term>, Interrupt> {
        let (has_several, mut own) =
            (|task: TaskId| self.tasks[task as usize].choices.len() > 1, Vec::new());
        if (0..self.tasks.len() as TaskId).any(has_several) {
            for &rule in rules {
                let owner = self.inputs(rule).and_then(|vars| {
                    vars.iter().map(|&var| self.owner(var)).all_equal_value().ok()?
                });
                own.extend(owner.filter(|&task| has_several(task)).map(|task| (task, rule)));
                self.pay(meter)?;
            }
        }
        Ok(Lists::new(self.tasks.len(), &own))
    }

    /// The values of a task's choices that `rules` do not rule out, by backtracking. `None` if they are too many.
    fn settings_of(&self, task: TaskId, starts: Span, rules: &[&Term]) -> Option<Vec<Setting>> {
        let variables = &self.tasks[task as usize];
        let domains: SmallVec<[_; 2]> =
            variables.choices.iter().map(|&var| self.settings_of_choice(var)).collect();
        let domain = |position: usize| &domains[position];
        let assume =
            |position: usize, range| self.ranges[variables.choices[position] as usize].set(range);
        let forget = |position: usize| {
            assume(
                position,
                hull(&self.problem.variables[variables.choices[position] as usize].domain),
            );
        };
        (0..variables.choices.len()).for_each(forget);
        self.ranges[variables.start as usize].set(starts);
        let may_hold = |rule: &&Term| {
            self.refuel();
            self.value(rule) != Some(0)
        };
        let (mut found, mut setting) = (Vec::new(), Setting::new());
        for _ in 0..MAX_TRIED {
            self.spend(1);
            let (is_possible, depth) = (rules.iter().all(may_hold), setting.len());
            if is_possible && depth < variables.choices.len() {
                setting.push(domain(depth).live().min());
            } else {
                found.extend(is_possible.then(|| setting.clone()));
                loop {
                    let Some(value) = setting.pop() else {
                        return (found.len() <= MAX_MODES).then_some(found);
                    };
                    let values = domain(setting.len());
                    forget(setting.len());
                    if let Some(next) =
                        value.checked_add(1).and_then(|next| values.live().at_least(next))
                    {
                        break setting.push(next);
                    }
                }
            }
            let last = setting.len() - 1;
            assume(last, self.range_of(variables.choices[last], setting[last]));
        }
        None
    }

    /// The least placed value of an open vehicle stands for all.
    fn settings_of_choice(&self, var: u32) -> ValueSet {
        let domain = &self.problem.variables[var as usize].domain;
        match self.is_open[var as usize] {
            true => [domain.live().min(), domain.live().placed().min()].into_iter().collect(),
            false => domain.clone(),
        }
    }

    /// Keeps a task to the modes and starts that a rule on it alone allows. `None` if that cannot be told.
    pub(super) fn confine(
        &mut self,
        Mention { task, has_choices }: Mention,
        rule: &Term,
    ) -> Option<()> {
        let (mut shared, is_maximum) = (None, self.tasks[task as usize].is_maximum);
        for number in self.shop.modes_of(task) {
            self.assume_mode(task, number);
            let mode = &self.shop.modes[number as usize];
            if mode.starts.live().is_empty() {
                continue;
            }
            if mode.calendar.is_none()
                && let Some((_, calendar)) = self.calendar(rule).filter(|(_, it)| !it.pauses)
            {
                self.shop.modes[number as usize].calendar = Some(calendar);
                continue;
            }
            let value = self.value(rule);
            if let Some(curve) =
                value.is_none().then(|| self.curve_by_vehicle(rule, task)).flatten()
            {
                let mode = &mut self.shop.modes[number as usize];
                let vehicles = &mut mode.access.as_mut()?.vehicles;
                *vehicles = vehicles.intersection(&curve.nonzero());
                mode.starts =
                    if vehicles.live().is_empty() { vehicles } else { &mode.starts }.clone();
                continue;
            }
            let allowed = match (value, &shared) {
                (Some(0), _) => ValueSet::default(),
                (Some(_), _) => continue,
                (None, _) if mode.is_absent => return None,
                (None, Some(allowed)) if !has_choices => ValueSet::clone(allowed),
                (None, _) => shared.insert(self.curve(rule, task)?.nonzero()).clone(),
            };
            let mut left = mode.starts.intersection(&allowed);
            if is_maximum && !left.live().is_empty() {
                left = Span::new(self.span(task).low, left.live().max()).into();
            }
            self.spend(4 + left.spans().len());
            self.shop.modes[number as usize].starts = left;
        }
        Some(())
    }

    /// `None` if some task is left without a mode.
    pub(super) fn drop_dead_modes(&mut self) -> Option<()> {
        let is_alive =
            self.shop.modes.iter().map(|mode| !mode.starts.live().is_empty()).collect_vec();
        let mut first = 0;
        for modes in &mut self.shop.tasks {
            let count = modes.clone().filter(|&mode| is_alive[mode as usize]).count() as u32;
            (count > 0).then_some(())?;
            (*modes, first) = (first..first + count, first + count);
        }
        let mut alive = is_alive.iter();
        self.settings.retain(|_| alive.next() == Some(&true));
        self.shop.modes.retain(|mode| !mode.starts.live().is_empty());
        Some(())
    }
}

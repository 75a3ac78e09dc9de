//! Which literal to decide: the variable most active in recent conflicts, toward its phase.

use super::backlog::{Backlog, Priority};
use super::first_fail::FirstFail;
use super::guide::Guide;
use crate::engine::learning::trail::{Event, Trail};
use crate::state::agenda::Agenda;
use dcsp_core::global::{Literal, Signed};

/// Each conflict weighs this much more than the one before.
const GROWTH: f64 = 1.05;

#[derive(Clone, Copy, Debug, Default)]
struct Variable {
    /// 0 until it has taken part in a conflict.
    activity: f64,
    priority: Priority,
    /// The value that it had last, or that it prefers.
    phase: Option<i64>,
    /// Its value in the best solution.
    best: Option<i64>,
    /// The bound that its latest conflict turned on.
    split: Option<i64>,
    is_boolean: bool,
    /// Whether conflicts raise its activity. An integer that only edges act on is better left to
    /// their conditions.
    is_active: bool,
    /// It goes to this end of its range, whatever its phase.
    prefers_high: Option<bool>,
}

#[derive(Debug)]
pub struct Branching {
    variables: Vec<Variable>,
    agenda: Agenda<usize>,
    backlog: Backlog,
    pub first_fail: FirstFail,
    pub guide: Guide,
    bump: f64,
}

impl Default for Branching {
    fn default() -> Self {
        Self {
            variables: Vec::new(),
            agenda: Agenda::default(),
            backlog: Backlog::default(),
            first_fail: FirstFail::default(),
            guide: Guide::default(),
            bump: 1.0,
        }
    }
}

impl Branching {
    pub fn add_variable(&mut self, var: Signed, is_boolean: bool) {
        self.variables.push(Variable { is_boolean, is_active: is_boolean, ..Variable::default() });
        self.prioritise(var, if is_boolean { Priority::Auxiliary } else { Priority::Derived });
    }

    pub fn prioritise(&mut self, var: Signed, priority: Priority) {
        let variable = &mut self.variables[var.variable()];
        self.backlog.remove(var.variable(), std::mem::replace(&mut variable.priority, priority));
        self.backlog.insert(var.variable(), priority);
    }

    /// Lets the search branch on an integer that takes part in conflicts.
    pub fn activate(&mut self, var: Signed) {
        self.variables[var.variable()].is_active = true;
    }

    pub fn prefer(&mut self, var: Signed, value: i64) {
        self.variables[var.variable()].phase = Some(if var.is_positive() { value } else { -value });
    }

    /// Notes that the cost rises with `var`.
    pub fn charge(&mut self, var: Signed) {
        let variable = &mut self.variables[var.variable()];
        if variable.is_boolean {
            self.prioritise(var, Priority::Cost);
        } else {
            variable.prefers_high = Some(!var.is_positive());
            self.prioritise(var, Priority::DerivedCost);
        }
    }

    #[inline]
    pub fn bump(&mut self, literal: Literal) {
        let number = literal.var.variable();
        let variable = &mut self.variables[number];
        if variable.is_active {
            self.first_fail.bump(number);
            let is_new = variable.activity == 0.0;
            variable.activity += self.bump;
            variable.split = Some(literal.is(literal.var.is_positive()).bound);
            if is_new || self.agenda.contains(number) {
                self.enqueue(number);
            }
        }
    }

    pub fn decay(&mut self) {
        self.bump *= GROWTH;
        if self.bump > 1e100 {
            for number in 0..self.variables.len() {
                let activity = &mut self.variables[number].activity;
                if *activity > 0.0 {
                    *activity = (*activity / self.bump).max(f64::MIN_POSITIVE);
                }
                if self.agenda.contains(number) {
                    self.enqueue(number);
                }
            }
            self.bump = 1.0;
        }
    }

    /// Hears of an event that is about to be undone, while the trail still shows it.
    #[inline]
    pub fn undo(&mut self, event: &Event, trail: &Trail) {
        let number = event.var.variable();
        let var = Signed::positive(number);
        if trail.is_fixed(var) {
            self.variables[number].phase = Some(trail.lower(var));
        }
        let Variable { activity, priority, .. } = self.variables[number];
        if activity == 0.0 {
            self.backlog.insert(number, priority);
        } else if !self.agenda.contains(number) {
            self.enqueue(number);
        }
    }

    /// Makes the solution on the trail the one that the search stays near.
    pub fn note_best(&mut self, trail: &Trail) {
        for number in 0..self.variables.len() {
            let (var, variable) = (Signed::positive(number), &mut self.variables[number]);
            variable.best = Some(trail.lower(var));
            if !variable.is_active && variable.prefers_high.is_none() {
                self.prioritise(var, Priority::Derived);
            }
        }
    }

    /// The next decision, or `None` if all variables are fixed.
    #[inline]
    pub fn decision(&mut self, trail: &mut Trail) -> Option<Literal> {
        if let Some(decision) = self.guide.decision(trail) {
            return Some(decision);
        } else if let Some(values) = self.first_fail.pick(trail) {
            let open = values.iter().copied().filter(|&value| !trail.is_false(value));
            let was_true = |value: &Literal| {
                self.variables[value.var.variable()]
                    .decision(Signed::positive(value.var.variable()), trail)
                    == *value
            };
            return open.clone().find(was_true).or(open.clone().next());
        }
        while let Some(number) = self.agenda.first() {
            let var = Signed::positive(number);
            if !trail.is_fixed(var) {
                return Some(self.variables[number].decision(var, trail));
            }
            self.agenda.pop();
            trail.work += 16;
        }
        let number = self.backlog.first(|number| {
            trail.work += 3;
            !trail.is_fixed(Signed::positive(number))
        })?;
        Some(self.variables[number].decision(Signed::positive(number), trail))
    }

    #[inline]
    fn enqueue(&mut self, number: usize) {
        // The bits of a positive float are in its order.
        self.agenda.rank(number, !self.variables[number].activity.to_bits());
    }
}

impl Variable {
    fn decision(&self, var: Signed, trail: &Trail) -> Literal {
        let (low, high) = (trail.lower(var), trail.upper(var));
        let end = self.prefers_high.map(|is_high| if is_high { high } else { low });
        let wanted = end.or(self.best).or(self.phase).unwrap_or(low);
        let target = wanted.clamp(low, high);
        let bound = match self.split {
            Some(split) if low < split && split <= high => split,
            // Halving, since value after value would never cross a wide range.
            Some(_) if high.abs_diff(low) > 8 => (low + 1).midpoint(high),
            _ => target.max(low + 1),
        };
        Literal { var, bound }.is(target >= bound)
    }
}

//! Finds the starts, and which other variables are the choices of one task.

use super::super::shop::model::{TIMES, TaskId};
use super::modes::MAX_MODES;
use super::{Reader, Role, TaskVariables, conjuncts, entries, is_resource};
use crate::adjacency::Lists;
use crate::engine::local_search::compile::{Definition, find_definitions};
use crate::schedule::precedences::{Meaning, Precedence, SumReader};
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::RoundTrip;
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, VarId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::Cell;

/// Whether a rule on its own shows that there are tasks.
pub fn suggests_tasks(rule: &Term) -> bool {
    let variable = |var: VarId| Meaning::Free(var.index() as u32, Span::one(0));
    conjuncts(std::iter::once(rule)).any(|part| {
        is_resource(part)
            || RoundTrip::of(part).is_some()
            || either_or(&precedences(part, &variable)).is_some()
    })
}

/// What the alternatives of a rule say of the order of two variables, whatever the lengths are.
fn precedences<'a>(
    rule: &'a Term,
    variable: &'a dyn Fn(VarId) -> Meaning<'a>,
) -> SmallVec<[Precedence; 2]> {
    let resolved = |term: &'a Term| match term.as_variable().map(variable) {
        Some(Meaning::Defined(definition)) => definition,
        _ => term,
    };
    let operator = |term: &Term| (term.op() != Some(&Op::Max)).then_some(Meaning::Fixed(1));
    let variable = |var| variable(var);
    let sums = SumReader { variable: &variable, operator: &operator, max_parts: 256 };
    let (rule, mut found) = (resolved(rule), SmallVec::new());
    for part in
        if rule.op() == Some(&Op::Or) { rule.operands() } else { std::slice::from_ref(rule) }
    {
        sums.inequalities(resolved(part), &mut |sum| found.extend(sum.precedence()));
    }
    found
}

fn either_or(precedences: &[Precedence]) -> Option<[u32; 2]> {
    let [a, b] = precedences else { return None };
    ((a.earlier, a.later) == (b.later, b.earlier) && a.gap > 0 && b.gap > 0)
        .then_some([a.earlier, a.later])
}

impl Reader<'_> {
    /// The definitions of all but starts and successors. It gives each variable a first role.
    pub(super) fn find_definitions(
        &mut self,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Definition>, Interrupt> {
        let problem = self.problem;
        let parts = conjuncts(problem.rules.iter().map(|(_, rule)| rule)).collect_vec();
        let starts = parts.iter().filter(|rule| is_resource(rule)).flat_map(|rule| entries(rule));
        let mut searched: FxHashSet<_> = starts.filter_map(|it| it.0.as_variable()).collect();
        for trip in parts.iter().filter_map(|rule| RoundTrip::of(rule)) {
            searched.extend(trip.successors.iter().filter_map(Term::as_variable));
        }
        // What a successor picks, such as the load of the next node, would follow from itself.
        let sides = parts
            .iter()
            .flat_map(|rule| rule.operands())
            .filter(|it| it.op() == Some(&Op::Element));
        let is_by_successor =
            |side: &&Term| side.operands()[0].variables().iter().any(|it| searched.contains(it));
        let picked = sides.filter(is_by_successor).flat_map(|side| &side.operands()[1..]);
        let picked: FxHashSet<_> = picked.filter_map(Term::as_variable).collect();
        searched.extend(picked);
        let definitions = find_definitions(problem, &self.numbers, &searched, meter)?;
        for domain in problem.variables.iter().map(|variable| variable.domain.live()) {
            self.roles.push(domain.fixed().map_or(Role::Other, Role::Fixed));
            self.ranges.push(Cell::new(Span::new(domain.min(), domain.max())));
        }
        definitions.iter().for_each(|it| self.roles[it.var] = Role::Defined(it.term.clone()));
        Ok(definitions)
    }

    pub(super) fn assign_roles(
        &mut self,
        resources: &[&Term],
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let mut claims = Vec::new();
        for (start, entry) in resources.iter().flat_map(|resource| entries(resource)) {
            let inputs = entry
                .iter()
                .flat_map(|operand| self.inputs(operand).unwrap_or_default())
                .collect_vec();
            let widest = || {
                self.inputs(start)?
                    .into_iter()
                    .max_by_key(|&var| self.ranges[var as usize].get().size())
            };
            if let Some(var) = start
                .as_variable()
                .map(|var| self.numbers[&var])
                .or_else(widest)
                .filter(|_| !inputs.is_empty())
            {
                let task = self.make_start(var);
                claims.extend(inputs.into_iter().map(|var| (var, task)));
            }
            self.pay(meter)?;
        }
        for (var, task) in claims {
            match self.roles[var as usize] {
                Role::Other if self.size(var) <= MAX_MODES as u64 => {
                    self.roles[var as usize] = Role::Choice(task)
                }
                Role::Other => self.hold(var, false),
                Role::Choice(owner) if owner != task => self.hold(var, false),
                _ => {}
            }
        }
        let capacities = resources.iter().filter(|it| super::is_shared(it));
        for var in capacities
            .flat_map(|it| self.inputs(&it.operands()[0]).unwrap_or_default())
            .collect_vec()
        {
            if self.roles[var as usize] == Role::Other {
                self.hold(var, true);
            }
        }
        self.follow_precedences(rules, meter)?;
        self.adopt_choices(rules, meter)?;
        for (var, role) in (0..).zip(&self.roles) {
            if let &Role::Choice(task) = role {
                self.tasks[task as usize].choices.push(var);
            }
        }
        Ok(())
    }

    pub(super) fn size(&self, var: u32) -> u64 {
        self.problem.variables[var as usize].domain.live().size()
    }

    /// Takes a variable that no one task can choose for a constant.
    pub(super) fn hold(&mut self, var: u32, is_more_better: bool) {
        let variable = &self.problem.variables[var as usize];
        let (domain, placed) = (variable.domain.live(), variable.domain.live().placed());
        let known = [variable.current, variable.reference, variable.hint]
            .into_iter()
            .flatten()
            .find(|&it| domain.contains(it));
        let value = known.unwrap_or(if is_more_better || placed.is_empty() {
            domain.max()
        } else {
            placed.min()
        });
        self.roles[var as usize] = Role::Fixed(value);
        self.ranges[var as usize].set(Span::one(value));
    }

    pub(super) fn make_start(&mut self, var: u32) -> TaskId {
        if let Role::Start(task) = self.roles[var as usize] {
            return task;
        }
        let (domain, task) =
            (self.problem.variables[var as usize].domain.live(), self.tasks.len() as TaskId);
        let span = domain.spans_within(TIMES).reduce(|first, last| Span::new(first.low, last.high));
        self.tasks.push(TaskVariables { start: var, span, ..TaskVariables::default() });
        self.roles[var as usize] = Role::Start(task);
        task
    }

    /// Two variables of which either comes first are starts, and so is what comes before or after a start.
    fn follow_precedences(
        &mut self,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let (mut pending, mut neighbours) =
            (self.tasks.iter().map(|task| task.start).collect_vec(), Vec::new());
        let variable = |var| match self.role(var) {
            (_, Role::Defined(term)) => Meaning::Defined(term),
            (_, &Role::Fixed(value)) => Meaning::Fixed(value),
            (_, Role::Choice(_)) => Meaning::Fixed(1),
            (var, _) => Meaning::Free(var, self.ranges[var as usize].get().intersection(TIMES)),
        };
        for rule in rules {
            let found = precedences(rule, &variable);
            pending.extend(either_or(&found).into_iter().flatten());
            neighbours.extend(
                found.iter().flat_map(|it| [(it.earlier, it.later), (it.later, it.earlier)]),
            );
            self.spend(16);
            self.pay(meter)?;
        }
        let (neighbours, mut is_seen) =
            (Lists::new(self.roles.len(), &neighbours), vec![false; self.roles.len()]);
        while let Some(var) = pending.pop() {
            if !std::mem::replace(&mut is_seen[var as usize], true) {
                self.make_start(var);
                pending.extend(neighbours.of(var));
            }
        }
        Ok(())
    }

    /// A variable of few values is the choice of the one task that all its small rules are about.
    fn adopt_choices(&mut self, rules: &[&Term], meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let is_candidate = |var: u32| {
            self.roles[var as usize] == Role::Other && self.size(var) <= MAX_MODES as u64
        };
        if self.tasks.is_empty() || !(0..self.roles.len() as u32).any(is_candidate) {
            return Ok(());
        }
        let mut owners = FxHashMap::<u32, SmallVec<[TaskId; 2]>>::default();
        for rule in rules {
            let inputs = self.inputs(rule).unwrap_or_default();
            let tasks: SmallVec<_> =
                inputs.iter().filter_map(|&var| self.owner(var)).unique().collect();
            for var in
                inputs.into_iter().filter(|&var| is_candidate(var) && matches!(tasks.len(), 1 | 2))
            {
                owners
                    .entry(var)
                    .or_insert_with(|| tasks.clone())
                    .retain(|task| tasks.contains(task));
            }
            self.pay(meter)?;
        }
        for (var, tasks) in owners {
            if let [task] = tasks[..] {
                self.roles[var as usize] = Role::Choice(task);
            }
        }
        Ok(())
    }

    pub(super) fn owner(&self, var: u32) -> Option<TaskId> {
        if let Role::Start(task) | Role::Choice(task) = self.roles[var as usize] {
            Some(task)
        } else {
            None
        }
    }
}

//! The whole score as one hand-written incremental constraint, which is quicker than streams.
//! A change scores again only the rules on its variable, and a packing only two of its bins.

use crate::TRACE;
use crate::domain::Solution;
use crate::planning::{Kind, Trace};
use solverforge::prelude::*;
use std::sync::Mutex;
use std::time::Instant;

/// The best score of the running solve, and when it was first seen.
static BEST: Mutex<Option<(HardSoftScore, Instant)>> = Mutex::new(None);

pub fn take_time_of_best() -> Option<Instant> {
    BEST.lock().ok()?.take().map(|(_, time)| time)
}

pub struct Scorer {
    name: ConstraintRef,
    trace: &'static Trace,
    /// For each variable, its rules and its position in each.
    rules_on: Vec<Vec<(usize, usize)>>,
    /// A variable without a value counts as 0, which its construction heuristic then improves on.
    plan: Vec<usize>,
    violations: Vec<usize>,
    /// For each packing, the load of each bin.
    loads: Vec<Vec<usize>>,
    total: HardSoftScore,
    best: Option<HardSoftScore>,
    /// The variables that are in the middle of a change.
    retracted: usize,
}

impl Scorer {
    pub fn new() -> Self {
        let trace = TRACE.get().expect("the trace is read before the first solve");
        let mut rules_on = vec![Vec::new(); trace.problem.highest.len()];
        for (number, rule) in trace.problem.rules.iter().enumerate() {
            rule.vars.iter().enumerate().for_each(|(at, &var)| rules_on[var].push((number, at)));
        }
        let (name, total) = (ConstraintRef::new("", "all rules"), HardSoftScore::ZERO);
        Self {
            name,
            trace,
            rules_on,
            plan: vec![],
            violations: vec![],
            loads: vec![],
            total,
            best: None,
            retracted: 0,
        }
    }

    fn charge(&self, rule: usize, units: i64) -> HardSoftScore {
        match self.trace.problem.rules[rule].weight {
            Some(weight) => HardSoftScore::of_soft(-units * i64::from(weight)),
            None => HardSoftScore::of_hard(-units),
        }
    }

    /// What a variable costs by itself: its move, or a value that a swap has put outside its range.
    fn own(&self, solution: &Solution, var: usize) -> HardSoftScore {
        let (decision, value) = (&solution.decisions[var], self.plan[var]);
        let has_moved = decision.old.is_some_and(|old| old != value);
        let is_outside = decision.values.binary_search(&value).is_err();
        HardSoftScore::of(
            -100 * i64::from(is_outside),
            -i64::from(has_moved) * i64::from(self.trace.move_cost),
        )
    }

    fn set(&mut self, solution: &Solution, var: usize) -> HardSoftScore {
        let (old, new) = (self.plan[var], solution.decisions[var].value.unwrap_or(0));
        if old == new {
            return HardSoftScore::ZERO;
        }
        let before = self.own(solution, var);
        self.plan[var] = new;
        let mut change = self.own(solution, var) - before;
        for &(number, at) in &self.rules_on[var] {
            let (rule, was) = (&self.trace.problem.rules[number], self.violations[number]);
            self.violations[number] = match &rule.kind {
                Kind::Packing { sizes, capacity } => {
                    let loads = &mut self.loads[number];
                    let excess = |loads: &[usize]| {
                        [old, new]
                            .map(|bin| loads[bin].saturating_sub(*capacity))
                            .iter()
                            .sum::<usize>()
                    };
                    let others = was - excess(loads);
                    loads[old] -= sizes[at];
                    loads[new] += sizes[at];
                    others + excess(loads)
                }
                _ => rule.violation(&self.plan),
            };
            change = change + self.charge(number, self.violations[number] as i64 - was as i64);
        }
        change
    }

    fn note_best(&mut self) {
        if self.retracted == 0 && self.best.is_none_or(|best| self.total > best) {
            self.best = Some(self.total);
            if let Ok(mut best) = BEST.lock()
                && best.is_none_or(|(best, _)| self.total > best)
            {
                *best = Some((self.total, Instant::now()));
            }
        }
    }
}

impl SingleConstraint for Scorer {}

impl IncrementalConstraint<Solution, HardSoftScore> for Scorer {
    fn evaluate(&self, solution: &Solution) -> HardSoftScore {
        Self::new().initialize(solution)
    }

    fn match_count(&self, _: &Solution) -> usize {
        self.trace.problem.rules.len()
    }

    fn initialize(&mut self, solution: &Solution) -> HardSoftScore {
        let problem = &self.trace.problem;
        self.plan = solution.decisions.iter().map(|decision| decision.value.unwrap_or(0)).collect();
        self.violations = problem.rules.iter().map(|rule| rule.violation(&self.plan)).collect();
        self.loads = vec![Vec::new(); problem.rules.len()];
        for (rule, loads) in problem.rules.iter().zip(&mut self.loads) {
            if let Kind::Packing { sizes, .. } = &rule.kind {
                *loads = vec![0; problem.highest.iter().max().map_or(0, |bin| bin + 1)];
                rule.vars.iter().zip(sizes).for_each(|(&var, size)| loads[self.plan[var]] += size);
            }
        }
        let rules = self
            .violations
            .iter()
            .enumerate()
            .map(|(rule, &units)| self.charge(rule, units as i64));
        let own = (0..self.plan.len()).map(|var| self.own(solution, var));
        (self.total, self.retracted) =
            (rules.chain(own).fold(HardSoftScore::ZERO, |sum, each| sum + each), 0);
        self.note_best();
        self.total
    }

    fn on_insert(&mut self, solution: &Solution, var: usize, _: usize) -> HardSoftScore {
        let change = self.set(solution, var);
        (self.total, self.retracted) = (self.total + change, self.retracted.saturating_sub(1));
        self.note_best();
        change
    }

    /// The old value is kept in `plan`, so the whole change is scored when the new one comes.
    fn on_retract(&mut self, _: &Solution, _: usize, _: usize) -> HardSoftScore {
        self.retracted += 1;
        HardSoftScore::ZERO
    }

    fn reset(&mut self) {
        self.plan.clear();
    }

    fn constraint_ref(&self) -> &ConstraintRef {
        &self.name
    }
}

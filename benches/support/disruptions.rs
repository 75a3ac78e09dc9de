//! A problem that changes, and an independent check of the answers.
//!
//! Each disruption breaks the plan in force: a variable loses its value (40%), a new rule separates
//! two variables (40%), or a twin of a variable arrives with its rules (20%). It is taken back 40
//! steps later, or at once if the step has no plan.

use super::instance::{Instance, Rule};
use dcsp::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

const STEPS_IN_FORCE: usize = 40;

/// One change to the problem. New variables and rules take the next number.
#[derive(Clone, Debug)]
pub enum Edit {
    AddVar(Arc<[i64]>),
    /// No rule is on it any more.
    RemoveVar(usize),
    AddRule(Rule),
    RemoveRule(usize),
    /// A variable enters a capacity, whose limit is given.
    Join {
        rule: usize,
        var: usize,
        limit: usize,
    },
    Leave {
        rule: usize,
        var: usize,
        limit: usize,
    },
}

#[derive(Clone, Copy, Debug)]
enum Disruption {
    Rule(usize),
    Arrival(usize),
}

/// The problem as it is now, and the plan in force.
#[derive(Debug)]
pub struct World {
    pub domains: Vec<Arc<[i64]>>,
    pub rules: Vec<Option<Rule>>,
    /// A variable that has not been placed has `i64::MIN`.
    pub plan: Vec<i64>,
    rules_on: Vec<Vec<usize>>,
    founders: usize,
    clash_gap: i64,
    rng: Rng,
    step: usize,
    in_force: VecDeque<(usize, Disruption)>,
    edits: Vec<Edit>,
    unchecked: Vec<usize>,
}

impl World {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        let mut world = Self {
            domains: Vec::new(),
            rules: Vec::new(),
            plan: Vec::new(),
            rules_on: Vec::new(),
            founders: instance.domains.len(),
            clash_gap: instance.clash_gap,
            rng: Rng::new(seed),
            step: 0,
            in_force: VecDeque::new(),
            edits: Vec::new(),
            unchecked: Vec::new(),
        };
        for domain in &instance.domains {
            world.add_var(domain.clone());
        }
        for rule in &instance.rules {
            world.add_rule(rule.clone());
        }
        world
    }

    /// The edits since the last call. The first call gives those that build the instance.
    pub fn take_edits(&mut self) -> Vec<Edit> {
        std::mem::take(&mut self.edits)
    }

    /// Takes back the disruptions that have run their time, and makes `burst` new ones.
    pub fn disrupt(&mut self, burst: usize) {
        self.step += 1;
        while let Some(&(since, old)) = self.in_force.front()
            && since + STEPS_IN_FORCE / burst <= self.step
        {
            self.in_force.pop_front();
            self.undo(old);
        }
        for _ in 0..burst {
            let disruption = self.draw();
            self.in_force.push_back((self.step, disruption));
        }
    }

    /// What the latest disruption in force is.
    pub fn last_disruption(&self) -> Option<&'static str> {
        Some(match self.in_force.back()?.1 {
            Disruption::Arrival(_) => "arrival",
            Disruption::Rule(rule) if matches!(self.rules[rule], Some(Rule::Avoid(..))) => {
                "lost value"
            }
            Disruption::Rule(_) => "new rule",
        })
    }

    /// Takes back the disruptions of this step.
    pub fn relent(&mut self) {
        while let Some(&(since, fresh)) = self.in_force.back()
            && since == self.step
        {
            self.in_force.pop_back();
            self.undo(fresh);
        }
    }

    /// Checks the plan that these new values make, puts it in force, and returns the moves.
    pub fn accept(&mut self, changes: &[(usize, i64)]) -> Result<usize, String> {
        let mut moves = 0;
        for &(var, value) in changes {
            if !self.domains[var].contains(&value) {
                return Err(format!("variable {var} cannot be {value}"));
            }
            moves += usize::from(self.plan[var] != i64::MIN && self.plan[var] != value);
            self.plan[var] = value;
            self.unchecked.extend(&self.rules_on[var]);
        }
        self.unchecked.sort_unstable();
        self.unchecked.dedup();
        let mut rules = self.unchecked.drain(..).filter_map(|number| self.rules[number].as_ref());
        let is_placed = |rule: &Rule| rule.scope().iter().all(|&var| self.plan[var] != i64::MIN);
        match rules.find(|rule| !is_placed(rule) || !rule.holds(&self.plan)) {
            Some(rule) => Err(format!("{rule:?} is broken at step {}", self.step)),
            None => Ok(moves),
        }
    }

    fn draw(&mut self) -> Disruption {
        let (kind, x) = (self.rng.below(5), self.rng.below(self.founders));
        if kind == 0 {
            return Disruption::Arrival(self.arrive(x));
        }
        let mut others = (0..200).map(|_| self.rng.below(self.founders));
        let near =
            others.find(|&y| y != x && (self.plan[x] - self.plan[y]).abs() <= self.clash_gap);
        Disruption::Rule(self.add_rule(match near {
            Some(y) if kind <= 2 => Rule::Apart(x, y, self.clash_gap),
            _ => Rule::Avoid(x, self.plan[x]),
        }))
    }

    fn arrive(&mut self, like: usize) -> usize {
        let var = self.add_var(self.domains[like].clone());
        for rule in self.rules_on[like].clone() {
            match self.rules[rule] {
                Some(Rule::Capacity(ref mut scope, limit)) => {
                    scope.push(var);
                    self.rules_on[var].push(rule);
                    self.edits.push(Edit::Join { rule, var, limit });
                }
                Some(Rule::Apart(x, y, gap)) => {
                    self.add_rule(Rule::Apart(var, if x == like { y } else { x }, gap));
                }
                _ => {}
            }
        }
        self.add_rule(Rule::Apart(var, like, 0));
        var
    }

    fn undo(&mut self, disruption: Disruption) {
        let var = match disruption {
            Disruption::Rule(rule) => return self.remove_rule(rule),
            Disruption::Arrival(var) => var,
        };
        for rule in std::mem::take(&mut self.rules_on[var]) {
            if let Some(Rule::Capacity(ref mut scope, limit)) = self.rules[rule] {
                scope.retain(|&member| member != var);
                self.edits.push(Edit::Leave { rule, var, limit });
            } else {
                self.remove_rule(rule);
            }
        }
        self.edits.push(Edit::RemoveVar(var));
    }

    fn add_var(&mut self, domain: Arc<[i64]>) -> usize {
        self.edits.push(Edit::AddVar(domain.clone()));
        self.domains.push(domain);
        self.plan.push(i64::MIN);
        self.rules_on.push(Vec::new());
        self.domains.len() - 1
    }

    fn add_rule(&mut self, rule: Rule) -> usize {
        let number = self.rules.len();
        rule.scope().into_iter().for_each(|var| self.rules_on[var].push(number));
        self.edits.push(Edit::AddRule(rule.clone()));
        self.rules.push(Some(rule));
        self.unchecked.push(number);
        number
    }

    fn remove_rule(&mut self, number: usize) {
        for var in self.rules[number].take().iter().flat_map(Rule::scope) {
            self.rules_on[var].retain(|&rule| rule != number);
        }
        self.edits.push(Edit::RemoveRule(number));
    }
}

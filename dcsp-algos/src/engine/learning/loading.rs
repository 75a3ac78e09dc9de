//! Takes in the rules that the change reaches, and no others.
//!
//! The search holds a relaxation of the problem, so its bounds and refutations are valid. When one
//! of its solutions breaks a rule that was left out, the rules around that come in.

use super::encoding::Encoder;
use super::nogoods::Importer;
use super::objective::Objective;
use crate::engine::goal::Goal;
use crate::engine::membership::memberships;
use crate::engine::source::{Changes, ProblemSource};
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::{ConstraintSlot, Interrupt, UNPLACED, VarId, VarSlot};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// After this many rounds each takes in half as much again as is there, so that there are few.
const FRUGAL_ROUNDS: u32 = 2;

#[derive(Debug)]
pub struct Loader {
    suspects: Vec<ConstraintSlot>,
    /// The variables whose rules are to come in, and those whose rules have.
    due_vars: Vec<VarSlot>,
    expanded: FxHashSet<VarSlot>,
    /// The rules that are to come in, and those that are or have. The widest come first, since they
    /// settle whether a variable is held as values or as bounds.
    due_rules: BinaryHeap<(usize, ConstraintSlot)>,
    taken: FxHashSet<ConstraintSlot>,
    /// Those that every variable must be made for, if no rule does it.
    seeds: Vec<VarSlot>,
    limits: Vec<Term>,
    costs: Vec<(i64, Term)>,
    /// How many of the loaded variables have had their moves counted, if moves count.
    charged: Option<usize>,
    rounds: u32,
    /// The work of loading so far, and up to which it goes on beyond what is due.
    spent: u64,
    wanted: u64,
    /// What comes in then: first the variables that could stand in for one whose change broke a rule,
    /// and after them the loaded ones in their order.
    rivals: Vec<VarSlot>,
    nearest: usize,
    importer: Importer,
}

impl Loader {
    pub fn new(goal: &Goal) -> Self {
        Self {
            suspects: goal.suspects.iter().rev().copied().collect(),
            due_vars: goal.seeds.iter().rev().copied().collect(),
            expanded: FxHashSet::default(),
            due_rules: BinaryHeap::new(),
            taken: FxHashSet::default(),
            seeds: goal.seeds.clone(),
            limits: goal.limits.clone(),
            costs: goal.costs.clone(),
            charged: goal.counts_moves.then_some(0),
            rounds: 0,
            spent: 0,
            wanted: 0,
            rivals: Vec::new(),
            nearest: 0,
            importer: Importer::default(),
        }
    }

    /// The work that loading has taken, while there is more to load.
    pub fn unfinished_work(&self) -> u64 {
        if self.due_rules.is_empty() && self.costs.is_empty() { 0 } else { self.spent }
    }

    pub fn posted(&self) -> impl Iterator<Item = ConstraintSlot> {
        self.taken.iter().copied().chain(self.importer.rules())
    }

    /// Encodes all that is due. Returns false if the work count reached `end` first.
    pub fn load(
        &mut self,
        encoder: &mut Encoder<'_>,
        objective: &mut Objective,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<bool, Interrupt> {
        while self.load_next(encoder, objective) {
            let work = 20 + std::mem::take(&mut encoder.cdcl.trail.work);
            self.spent += work;
            meter.spend(work)?;
            if meter.work >= end {
                return Ok(false);
            }
        }
        self.importer.import(encoder);
        Ok(true)
    }

    /// Returns false if nothing is due.
    fn load_next(&mut self, encoder: &mut Encoder<'_>, objective: &mut Objective) -> bool {
        let source = encoder.source;
        if let Some(rule) = self.suspects.pop() {
            self.inspect(rule, encoder);
        } else if let Some(var) = self.due_vars.pop() {
            self.expand(var, source);
        } else if let Some(var) = encoder.known.displaced.pop() {
            self.expand(var, source);
            self.seeds.push(var);
        } else if let Some((_, rule)) = self.due_rules.pop() {
            encoder.post(rule);
        } else if let Some(var) = self.next_in_advance(encoder) {
            self.expand(var, source);
        } else if let Some(limit) = self.limits.pop() {
            encoder.assert(&limit);
        } else if let Some(var) = self.seeds.pop() {
            encoder.variable(var);
        } else if let Some((weight, term)) = self.costs.pop() {
            objective.add(weight, &term, encoder);
        } else if let Some(next) =
            self.charged.as_mut().filter(|next| **next < encoder.known.loaded.len())
        {
            source.move_costs(encoder.known.loaded[*next].0.id.slot(), &mut self.costs);
            *next += 1;
        } else {
            return false;
        }
        true
    }

    fn next_in_advance(&mut self, encoder: &Encoder<'_>) -> Option<VarSlot> {
        (self.spent < self.wanted).then_some(())?;
        self.rivals.pop().or_else(|| {
            let (variable, _) = encoder.known.loaded.get(self.nearest)?;
            self.nearest += 1;
            Some(variable.id.slot())
        })
    }

    /// A suspect that only narrows domains is folded into them before any variable is made.
    fn inspect(&mut self, rule: ConstraintSlot, encoder: &mut Encoder<'_>) {
        let source = encoder.source;
        let arity = source.scope(rule).len();
        encoder.cdcl.trail.work += 10 * arity as u64;
        if let Some(narrowings) = (arity > 2).then(|| memberships(&source.rule(rule))).flatten() {
            self.taken.insert(rule);
            return encoder.narrow(rule, narrowings);
        }
        if source.is_broken(rule) {
            self.take(rule, source);
        }
    }

    fn expand(&mut self, var: VarSlot, source: &ProblemSource<'_>) {
        if self.expanded.insert(var) {
            let mut rules = Vec::new();
            source.network.rules_on(var, &mut rules);
            rules.into_iter().for_each(|rule| self.take(rule, source));
        }
    }

    fn take(&mut self, rule: ConstraintSlot, source: &ProblemSource<'_>) {
        if self.taken.insert(rule) {
            self.due_rules.push((source.scope(rule).len(), rule));
        }
    }

    /// Whether `changes` keep the rules that were left out. If not, makes more of them due.
    pub fn accepts(
        &mut self,
        changes: &Changes,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Interrupt> {
        let (changed, mut rules) = (changes.iter().map(|&(var, _)| var), Vec::new());
        let frontier = changed.filter(|var| !self.expanded.contains(var));
        frontier.clone().for_each(|var| source.network.rules_on(var, &mut rules));
        let (taken, left_out): (Vec<_>, Vec<_>) =
            ConstraintSlot::distinct(rules).into_iter().partition(|rule| self.taken.contains(rule));
        let values: FxHashMap<_, _> = changes.iter().copied().collect();
        let values =
            |var: VarId| values.get(&var.slot()).copied().or_else(|| source.current(var.slot()));
        let mut is_valid = true;
        for rule in left_out {
            meter.spend_checks(20 + 10 * source.scope(rule).len() as u64)?;
            if !source.network.constraint(rule).dyn_check(&|var| values(var).unwrap_or(UNPLACED)) {
                is_valid = false;
                break;
            }
        }
        if !is_valid {
            self.due_vars.extend(frontier);
            self.rounds += 1;
            if self.rounds > FRUGAL_ROUNDS {
                self.wanted = self.spent + self.spent / 2;
                let rivals = taken.into_iter().flat_map(|rule| source.scope(rule));
                self.rivals.extend(rivals.filter(|var| !self.expanded.contains(var)));
            }
        }
        Ok(is_valid)
    }
}

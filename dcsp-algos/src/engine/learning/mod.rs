//! Lazy clause generation: clause learning over bounds, with the cost as one more constraint.
//!
//! The [`Learner`] holds only the rules that the change has reached ([`loading`]), as clauses and
//! propagators ([`encoding`]). It raises a bound by unsatisfiable cores, and lowers the cost of
//! the best plan by branch and bound ([`objective`]). Short clauses outlive it ([`nogoods`]).

#[cfg(feature = "conformance")]
pub mod audit;
mod cdcl;
mod encoding;
mod jagged;
mod loading;
mod nogoods;
mod objective;
mod proof;
mod propagators;
mod relaxed;
mod subsets;
#[cfg(test)]
mod tests;
mod trail;

use super::arithmetic::IntegerProgram;
use super::goal::Goal;
use super::source::{Changes, Finding, ProblemSource};
use crate::state::meter::Meter;
use cdcl::{Assuming, Cdcl, Status};
use dcsp_core::global::Literal;
use dcsp_core::{ConstraintSlot, Interrupt, Value, VarSlot};
use encoding::Encodings;
use itertools::Itertools;
use loading::Loader;
use objective::Objective;
use proof::Origin;
use relaxed::Relaxed;
use rustc_hash::{FxHashMap, FxHashSet};

pub use encoding::RelationCache;
pub use subsets::Subsets;

/// A goal with at most this many seeds, and no costs but moves, is a repair.
const FEW_SEEDS: usize = 64;
/// A repair completes plans on the way to the least one, since each puts a ceiling on the moves. With
/// more variables than this that is dear, and waits until so many conflicts show the way to be long.
const FEW_VARIABLES: usize = 2000;
const FEW_CONFLICTS: u64 = 100;
/// About a second, and a few hundred megabytes.
const HEAVY_LOADING: u64 = 150_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Assumes that nothing costs anything, and learns from why that fails.
    Cores,
    /// Looks for any plan that is cheaper than the best.
    BranchAndBound,
    /// The same, in the order that the modeller has suggested.
    Guided,
}

#[derive(Debug)]
pub struct Learner {
    cdcl: Cdcl,
    known: Encodings,
    loader: Loader,
    objective: Objective,
    /// The strategy that the assumptions were chosen for, while they stand.
    strategy: Option<Strategy>,
    /// A plan from elsewhere that the search has yet to be led to.
    guide: Option<Changes>,
    /// In a repair nearly all assumptions hold, so they are made at once. Among wishes, making them
    /// in turn gives better cores.
    is_repair: bool,
    /// A relaxation that is to be tied in once the rules are.
    program: Option<IntegerProgram>,
    /// How many variables were loaded when the suggested order was last read.
    ordered: usize,
}

impl Learner {
    pub fn new(goal: &Goal) -> Self {
        Self {
            cdcl: Cdcl::new(),
            known: Encodings::new(goal.window.clone()),
            loader: Loader::new(goal),
            objective: Objective::default(),
            strategy: None,
            guide: None,
            is_repair: goal.costs.is_empty() && goal.seeds.len() <= FEW_SEEDS,
            program: None,
            ordered: 0,
        }
    }

    /// One that follows a relaxation of the goal. Its dead ends name no rules.
    pub fn following(goal: &Goal, program: IntegerProgram) -> Self {
        Self { program: Some(program), ..Self::new(goal) }
    }

    /// The floor of the relaxation alone, and whether that has been solved to its end.
    pub fn relaxed_floor(&self) -> Option<(i128, bool)> {
        self.cdcl.relaxed.as_ref().and_then(|it| Some((it.floor()?, it.has_left_root())))
    }

    /// The variables whose values in `plan` the relaxation does not share, if it stands at an optimum.
    pub fn doubted(&mut self, plan: &Changes) -> FxHashSet<VarSlot> {
        let (values, relaxed) = (self.literals_of(plan), self.cdcl.relaxed.as_ref());
        self.cdcl.trail.work += 40 * values.len() as u64;
        let degrees =
            values.into_iter().filter_map(|(var, it)| Some((var, relaxed?.degree_of(it)?)));
        degrees.filter(|&(_, degree)| degree < 0.9).map(|(var, _)| var).collect()
    }

    /// From now on only plans that cost less are of interest. `plan` is given if it came from elsewhere.
    pub fn beat(&mut self, cost: i128, plan: Option<&Changes>) {
        self.objective.beat(cost);
        self.guide = plan.cloned();
        self.strategy = None;
    }

    /// No plan costs less than both this and the ceiling.
    pub fn floor(&self) -> Option<i128> {
        self.objective.floor().max(self.relaxed_floor().map(|it| it.0))
    }

    /// Whether the search counts every cost, so that being exhausted proves the best plan optimal.
    pub fn sees_all_costs(&self) -> bool {
        self.objective.is_exact()
    }

    /// Exchanges the relations that it has worked out, so that many short searches can share them.
    pub fn swap_cache(&mut self, cache: &mut RelationCache) {
        std::mem::swap(&mut self.known.cache, cache);
    }

    /// Whether it is taking in so much that it is unlikely to repay the time and the memory.
    pub fn is_swamped(&self) -> bool {
        self.loader.unfinished_work() > HEAVY_LOADING
    }

    /// Searches until it has a finding or the work count is `end`.
    pub fn run(
        &mut self,
        strategy: Strategy,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Finding, Interrupt> {
        loop {
            if self.strategy != Some(strategy) && !self.prepare(strategy, source, meter, end)? {
                return Ok(Finding::Paused);
            } else if self.known.emptied.is_some() || self.objective.is_met() {
                return Ok(Finding::Exhausted);
            }
            match self.cdcl.solve(source, meter, end)? {
                Status::Paused => {
                    if strategy != Strategy::Cores && self.objective.shorten_step() {
                        self.strategy = None;
                    }
                    return Ok(Finding::Paused);
                }
                Status::Refuted => return Ok(Finding::Exhausted),
                Status::Core(core, origin) => {
                    self.strategy = None;
                    self.objective.learn(
                        strategy,
                        (core, origin),
                        &mut self.cdcl,
                        source,
                        meter,
                    )?;
                }
                Status::Assumed => {
                    self.strategy = None;
                    self.objective.note_solution(strategy);
                }
                Status::Solved => {
                    self.strategy = None;
                    self.objective.note_solution(strategy);
                    let changes = self.changes();
                    if self.loader.accepts(&changes, source, meter)? {
                        self.cdcl.branching.note_best(&self.cdcl.trail);
                        return Ok(Finding::Plan(changes));
                    }
                }
            }
            // A core can come before any propagation has looked at the meter.
            meter.spend(20 + std::mem::take(&mut self.cdcl.trail.work))?;
            if meter.work >= end {
                return Ok(Finding::Paused);
            }
        }
    }

    /// The rules that have no solution together, once the search is exhausted without a ceiling.
    pub fn refutation(&self, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
        if let Some(var) = self.known.emptied {
            return ConstraintSlot::distinct(self.known.folded_rules(var).collect());
        }
        let origin = self.cdcl.refutation().unwrap_or(Origin::UNKNOWN);
        let rules = self.cdcl.rules_behind(origin, &mut { u64::MAX });
        self.with_folded_rules(rules.unwrap_or_else(|| self.loader.posted().collect()), source)
    }

    /// `rules` with those that were folded into the domains of their variables, ascending.
    fn with_folded_rules(
        &self,
        mut rules: Vec<ConstraintSlot>,
        source: &ProblemSource<'_>,
    ) -> Vec<ConstraintSlot> {
        let vars = VarSlot::distinct(rules.iter().flat_map(|&rule| source.scope(rule)).collect());
        let loaded = vars.into_iter().filter(|&var| self.known.integer_of(var).is_some());
        rules.extend(loaded.flat_map(|var| self.known.folded_rules(var)));
        ConstraintSlot::distinct(rules)
    }

    /// Loads what is due, and chooses assumptions. Returns false if the work ran out first.
    fn prepare(
        &mut self,
        strategy: Strategy,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<bool, Interrupt> {
        let Self { cdcl, known, loader, objective, .. } = self;
        let mut encoder = encoding::Encoder::new(cdcl, known, source, meter);
        if !loader.load(&mut encoder, objective, meter, end)? {
            return Ok(false);
        } else if let Some(program) = self.program.take() {
            cdcl.relaxed = Some(Box::new(Relaxed::new(program, |it| encoder.column(it))));
        } else if strategy == Strategy::Guided && self.ordered < encoder.known.loaded.len() {
            self.ordered = encoder.known.loaded.len();
            encoder.read_search_order();
        }
        cdcl.branching.guide.is_in_use = strategy == Strategy::Guided;
        if !cdcl.settle(source, meter, end)? {
            return Ok(false);
        }
        if let Some(plan) = self.guide.take_if(|_| strategy == Strategy::BranchAndBound) {
            let relaxed = self.cdcl.relaxed.take();
            self.cdcl.relaxed = self.follow(&plan, source, meter).map(|()| relaxed)?;
        }
        self.objective.enforce(&mut self.cdcl);
        if !self.cdcl.settle(source, meter, end)? {
            return Ok(false);
        }
        let assumptions = self.objective.assumptions(strategy, &mut self.cdcl);
        let how = if self.is_repair { Assuming::AtOnce } else { Assuming::InTurn };
        self.cdcl.assume(&assumptions, how);
        let is_small = self.cdcl.trail.variables() <= FEW_VARIABLES;
        let wants_plans = self.is_repair && (is_small || self.cdcl.conflicts() >= FEW_CONFLICTS);
        if strategy == Strategy::Cores && !wants_plans && self.objective.has_waiting() {
            self.cdcl.stop_at_assumptions();
        }
        self.strategy = Some(strategy);
        Ok(true)
    }

    /// Searches once with the values of `plan`, to learn the phases of all other variables.
    fn follow(
        &mut self,
        plan: &Changes,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let literals = self.literals_of(plan).into_iter().map(|it| it.1).collect_vec();
        self.cdcl.assume(&literals, Assuming::AtOnce);
        let end = meter.after(10_000 + 1_000 * self.cdcl.trail.variables() as u64);
        if let Status::Solved = self.cdcl.solve(source, meter, end)? {
            self.cdcl.branching.note_best(&self.cdcl.trail);
        }
        Ok(())
    }

    /// Those that give the loaded variables their values in `plan`.
    fn literals_of(&self, plan: &Changes) -> Vec<(VarSlot, Literal)> {
        let (changed, mut literals) =
            (FxHashMap::<_, Value>::from_iter(plan.iter().copied()), Vec::new());
        for (variable, id) in &self.known.loaded {
            let value = changed.get(&variable.id.slot()).copied().or(variable.current);
            let own = value.into_iter().flat_map(|it| self.known[*id].fixing(it, &self.cdcl.trail));
            literals
                .extend(own.filter(|&it| it != Literal::TRUE).map(|it| (variable.id.slot(), it)));
        }
        literals
    }

    fn changes(&mut self) -> Changes {
        self.cdcl.trail.work += 10 * self.known.loaded.len() as u64;
        let values = self
            .known
            .loaded
            .iter()
            .map(|(variable, id)| (variable, self.known[*id].value(&self.cdcl.trail)));
        let changed = values.filter(|&(variable, value)| variable.current != Some(value));
        changed.map(|(variable, value)| (variable.id.slot(), value)).collect()
    }
}

//! Local search on degrees of violation and on costs, both followed by their deltas.
//!
//! Constraint weighting finds a first plan. Then it takes turns with simulated annealing to lower
//! the cost, in rounds that grow longer, each of which starts from the best plan so far.

mod annealing;
#[cfg(any(test, feature = "conformance"))]
pub mod audit;
mod bandit;
mod compile;
mod graph;
mod incumbent;
mod lists;
mod moves;
pub mod orders;
mod rounds;
mod rows;
mod sequencing;
mod surcharges;
mod temperature;
#[cfg(test)]
pub mod tests;
mod variates;
mod verifier;
mod weighting;

use super::subproblem::{Checker, Subproblem};
use crate::state::meter::Meter;
use annealing::Annealing;
pub use compile::{find_definitions, other_rules};
use dcsp_core::{Interrupt, Rng, Value, VarId};
use graph::blame::Proposal;
use graph::node::NodeId;
use incumbent::Incumbent;
use moves::{MoveKind, Mover};
use rounds::{Method, Mix, Rounds};
use rows::Rows;
use sequencing::Sequencing;
use std::fmt::Debug;
use std::ops::ControlFlow;
use surcharges::Surcharges;
use temperature::Scale;
pub use verifier::Verifier;
use weighting::Weighting;

/// What a unit of the graph's work, about one update of a node, counts for on the meter.
const WORK_UNIT: u64 = 8;
/// The graph's work between two looks at the meter and the rounds.
const STRIDE: u64 = 400;

/// For each variable, the work that weighting has to find a first plan before annealing tries.
const WEIGHTING_ALONE: u64 = 50_000;

const MIX: Mix = Mix { shares: [0.03, 4.0], retries: 3 };

/// What a large step of cost counts for at first, where a step of violation counts for 1.
const WEIGHTING_RATE: f64 = 0.5;
const ANNEALING_RATE: f64 = 1.0;

/// The heats at which rounds of sequencing begin, in turn. Projects like the first, and shops the
/// second.
const SEQUENCING_HEATS: [f64; 2] = [0.05, 0.4];

/// Hears of a better plan and its cost, and may end the turn.
pub type Listener<'a> = &'a mut dyn FnMut(&[Value], i128) -> ControlFlow<()>;

/// A search over the values of a subproblem.
pub trait Search: Debug + Send {
    /// Lets it spend nearly all of a limited budget on one annealing, which shows nothing until its end.
    fn take_time(&mut self);

    /// Goes on from a plan that was found elsewhere, if it is the best so far.
    fn adopt(&mut self, values: &[Value], cost: i128);

    /// Searches for about `work`, or until a plan costs `floor` or less. While plans improve fast
    /// it tells of only some, but it goes on until it has told of the best.
    fn run(
        &mut self,
        work: u64,
        floor: i128,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
        better: Listener<'_>,
    ) -> Result<(), Interrupt>;
}

#[derive(Debug)]
pub struct LocalSearch {
    mover: Mover,
    best: Incumbent,
    weighting: Weighting,
    annealing: Annealing,
    /// In a schedule, it takes the place of both once there is a plan.
    sequencing: Option<Sequencing>,
    rounds: Rounds,
    /// Whether the graph has yet to go to a plan that was adopted.
    is_behind: bool,
    /// The work that it takes to confirm a plan.
    size: u64,
    /// The work that must pass before the next one is confirmed.
    until_report: u64,
}

impl LocalSearch {
    /// Starts from the current values. A variable that has none takes its best.
    pub fn new(
        problem: &Subproblem,
        seed: u64,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let (mut rng, before) = (Rng::new(seed), meter.work);
        let (graph, definitions) = compile::compile(problem, &mut rng, checker, meter)?;
        let variables = (0..).zip(&problem.variables);
        let free = variables.filter(|(var, variable)| {
            graph.numbers[&variable.id] == *var && graph.domain(*var).size > 1
        });
        let free: Vec<NodeId> = free.map(|(var, _)| var).collect();
        let sequencing = Sequencing::new(problem, &definitions, meter);
        meter.running()?;
        let (scale, best) =
            (Scale::of(&graph), Incumbent::new(Verifier::new(problem, definitions), &graph));
        let rows = Rows::find(problem, &graph);
        let mover = Mover::new(graph, rows, free, rng);
        let mut search = Self {
            weighting: Weighting::new(&mover),
            annealing: Annealing::new(&mover, scale, Surcharges::default()),
            sequencing,
            until_report: 0,
            rounds: Rounds::new(mover.free.len(), MIX),
            size: (meter.work - before) / 4,
            is_behind: false,
            mover,
            best,
        };
        if problem.variables.iter().any(|it| it.reference.is_some()) {
            search.mover.references = problem.variables.iter().map(|it| it.reference).collect();
        }
        search.rounds.anneal_without_plan(WEIGHTING_ALONE * (1 + search.mover.free.len() as u64));
        search.mover.rate = WEIGHTING_RATE / scale.large;
        search.place_greedily(problem, checker, meter)?;
        Ok(search)
    }

    fn place_greedily(
        &mut self,
        problem: &Subproblem,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        for index in 0..self.mover.free.len() {
            let (var, mover) = (self.mover.free[index], &mut self.mover);
            if problem.variables[var as usize].current != Some(mover.graph.value(var)) {
                match mover.attempt(MoveKind::Improve, Proposal { var, value: None }, 0.0, checker)
                {
                    Some(score) if score < 0.0 => mover.graph.commit(),
                    _ => mover.undo(),
                }
                self.pay(meter)?;
            }
        }
        Ok(())
    }

    /// Where a variable stands now, whether or not that is in a plan.
    pub fn value(&self, var: VarId) -> Value {
        let (state, node) = (&self.mover.graph.state, self.mover.graph.numbers[&var]);
        state.vars.get(node as usize).map_or_else(|| state.value(node), |var| var.value)
    }

    /// Whether no plan can be better than the best.
    fn is_done(&self, floor: i128) -> bool {
        let graph = &self.mover.graph;
        let is_cheapest = |cost| graph.costly.members().is_empty() && graph.cost == cost;
        self.best.cost.is_some_and(|cost| cost <= floor || is_cheapest(cost))
    }

    fn pay(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let work = std::mem::take(&mut self.mover.graph.state.work);
        self.count(work);
        meter.spend(WORK_UNIT * work)
    }

    fn count(&mut self, work: u64) {
        self.rounds.work += work;
        self.until_report = self.until_report.saturating_sub(WORK_UNIT * work);
    }

    fn stride(&mut self, floor: i128, checker: Checker<'_>, meter: &mut Meter<'_>) {
        if self.rounds.revise(self.best.cost, meter.share_spent()) {
            self.begin_round(checker);
        }
        let method = self.rounds.method;
        if self.sequencing.is_some() && self.best.cost.is_some() {
            return self.resequence(checker, meter);
        }
        match method {
            Method::Descent if self.is_behind => self.go_to_best(checker),
            Method::Descent => {}
            Method::Annealing if self.best.cost.is_none() => {
                self.annealing.cool_rules(&mut self.mover, self.rounds.progress)
            }
            Method::Annealing => self.annealing.cool(&mut self.mover, self.rounds.cooling()),
        }
        while self.mover.graph.state.work < STRIDE {
            match method {
                Method::Descent => self.weighting.step(&mut self.mover, self.best.cost, checker),
                Method::Annealing => self.annealing.step(&mut self.mover, checker),
            }
            if self.best.follow(&mut self.mover.graph) && self.is_done(floor) {
                return;
            }
        }
    }

    fn resequence(&mut self, checker: Checker<'_>, meter: &mut Meter<'_>) {
        if self.is_behind {
            self.go_to_best(checker);
        }
        let (Some(sequencing), mover) = (&mut self.sequencing, &mut self.mover) else { return };
        let (before, cooled) = (meter.work, (1.0 - self.rounds.progress).max(0.0));
        let heat = SEQUENCING_HEATS[usize::from(self.rounds.method == Method::Annealing)];
        if sequencing.step(heat * cooled, &mut mover.rng, meter) {
            mover.play(sequencing.schedule(), checker);
        }
        mover.graph.state.work += 1;
        self.count((meter.work - before) / WORK_UNIT);
    }

    fn begin_round(&mut self, checker: Checker<'_>) {
        self.mover.graph.reset_weights();
        self.mover.temperature = 0.0;
        if self.best.cost.is_none() {
            return;
        }
        self.go_to_best(checker);
        self.mover.graph.harden();
        self.mover.graph.reset_weights();
        let scale = Scale::of(&self.mover.graph).probed(&mut self.mover, checker);
        let mut surcharges = std::mem::take(&mut self.annealing.surcharges);
        if self.rounds.method == Method::Annealing {
            surcharges.begin(self.best.cost, scale, !self.rounds.is_reheating());
        }
        self.annealing = Annealing::new(&self.mover, scale, surcharges);
        self.mover.rate = match self.rounds.method {
            Method::Descent => WEIGHTING_RATE / scale.large,
            Method::Annealing => ANNEALING_RATE / scale.large,
        };
    }

    fn go_to_best(&mut self, checker: Checker<'_>) {
        let changed = self.mover.graph.changed.members().iter();
        let values: Vec<_> = changed.map(|&var| (var, self.best.values[var as usize])).collect();
        self.mover.play(values, checker);
        self.mover.graph.changed.clear();
        self.sequencing.iter_mut().for_each(|sequencing| sequencing.start_from(&self.best.values));
        self.is_behind = false;
    }
}

impl Search for LocalSearch {
    fn take_time(&mut self) {
        self.rounds.is_unhurried = true;
    }

    fn adopt(&mut self, values: &[Value], cost: i128) {
        if self.best.cost.is_none_or(|best| cost < best) {
            self.best.values.copy_from_slice(values);
            (self.best.cost, self.best.known) = (Some(cost), Some(cost));
            self.mover.free.iter().for_each(|&var| self.mover.graph.changed.set(var, true));
            self.is_behind = true;
        }
    }

    fn run(
        &mut self,
        work: u64,
        floor: i128,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
        better: Listener<'_>,
    ) -> Result<(), Interrupt> {
        let end = meter.after(work);
        loop {
            self.best.follow(&mut self.mover.graph);
            let outcome = self.pay(meter);
            let must_end = |search: &Self| outcome.is_err() || search.is_done(floor);
            if self.best.has_news() && (self.until_report == 0 || must_end(self)) {
                meter.work += self.size;
                self.until_report = (self.rounds.work * WORK_UNIT / 2).min(8 * self.size);
                if let Some(cost) = self.best.confirm(checker)
                    && better(&self.best.values, cost).is_break()
                {
                    return outcome;
                }
            }
            if must_end(self) || (meter.work >= end && !self.best.has_news()) {
                return outcome;
            }
            self.stride(floor, checker, meter);
        }
    }
}

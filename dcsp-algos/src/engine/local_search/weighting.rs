//! Mends one broken rule after another. A rule that resists gets heavier, until mending it is worth
//! breaking others (Morris's breakout method, 1993).
//!
//! Once there is a plan to beat, the cost is kept below that plan's, by whichever saving breaks the
//! least (as in Cai, Su, Luo and Sattar's NuMVC, 2013).

use super::bandit::Bandit;
use super::graph::node::{Formula, NodeId};
use super::moves::{MoveKind, Mover};
use crate::engine::subproblem::Checker;
use dcsp_core::Value;

/// The most moves that are tried on a broken rule, unless one improves.
const PROPOSALS: usize = 6;
/// While there is no plan, that many take turns with this many. The turns double in length, from
/// this many moves for each variable.
const MANY_PROPOSALS: usize = 150;
const FIRST_TURN: usize = 1000;
/// The moves that are tried to lower the cost.
const SAVINGS: usize = 8;
/// A variable keeps its value for one step, and for up to this many more.
const TENURE: usize = 0;
const SAVING_TENURE: usize = 3;
/// One in this many steps that find no help changes a variable at random.
const WALK: usize = 8;
/// What a rule that resists gains, as a part of its first weight.
const BUMP: f64 = 0.25;
/// A unit of cost counts for this many times what it takes to save one.
const RATE: f64 = 2.0;
/// Scores this near to 0 are errors of rounding.
const TINY: f64 = 1e-9;

#[derive(Debug)]
pub struct Weighting {
    moves: Bandit,
    steps: u64,
    /// The moves that have been tried on broken rules.
    attempts: usize,
    /// For each variable, the last step at which it must keep its value.
    tabu: Vec<u64>,
    tried: Vec<NodeId>,
    /// The best move of this step so far, and its rank.
    chosen: Vec<(NodeId, Value)>,
    rank: f64,
}

impl Weighting {
    pub fn new(mover: &Mover) -> Self {
        Self {
            moves: Bandit::new(mover.repertoire.len()),
            steps: 0,
            attempts: 0,
            tabu: vec![0; mover.graph.state.vars.len()],
            tried: Vec::new(),
            chosen: Vec::new(),
            rank: 0.0,
        }
    }

    /// Takes one step toward a plan that costs less than `to_beat`.
    pub fn step(&mut self, mover: &mut Mover, to_beat: Option<i128>, checker: Checker<'_>) {
        self.steps += 1;
        self.rank = f64::INFINITY;
        self.chosen.clear();
        mover.graph.state.work += 4;
        if to_beat.is_some_and(|cost| mover.graph.cost >= cost) {
            self.save(mover, checker);
        } else if let Some(rule) = mover.rng.choose(mover.graph.violated.members()) {
            let turn = (1 + self.attempts / (FIRST_TURN * mover.free.len().max(1))).ilog2();
            let is_thorough = to_beat.is_none() && turn % 2 == 1;
            self.mend(mover, rule, if is_thorough { MANY_PROPOSALS } else { PROPOSALS }, checker);
        }
    }

    fn mend(&mut self, mover: &mut Mover, rule: NodeId, proposals: usize, checker: Checker<'_>) {
        let violation = mover.graph.state.value(rule);
        let mut last = None;
        self.tried.clear();
        for _ in 0..proposals {
            self.attempts += 1;
            let Some(proposal) = mover.graph.blame(rule, &mut mover.rng, checker) else { continue };
            if self.is_tabu(proposal.var) {
                continue;
            }
            // A variable of a pair first tries its best value, which is found without trials.
            let is_pair = matches!(mover.graph.infos[rule as usize].formula, Formula::Pair(_));
            let is_plain = is_pair && !self.tried.contains(&proposal.var);
            let arm = (!is_plain).then(|| self.moves.draw(&mut mover.rng));
            let (kind, before) = (arm.map(|arm| mover.repertoire[arm]), mover.graph.state.work);
            self.tried.push(proposal.var);
            last = Some(proposal);
            let score = mover.attempt(kind.unwrap_or(MoveKind::Improve), proposal, -TINY, checker);
            let helps = mover.graph.state.value(rule) < violation;
            if let Some(score) = score.filter(|&score| helps || score < -TINY) {
                self.consider(mover, score);
            }
            mover.undo();
            if let Some(arm) = arm {
                let reward = f64::from(score.is_some_and(|score| score < -TINY));
                self.moves.note(arm, mover.graph.state.work - before, reward);
            }
            if self.rank < -TINY {
                break;
            }
        }
        if self.rank > -TINY {
            let step = mover.graph.infos[rule as usize].step;
            let node = &mut mover.graph.state.nodes[rule as usize];
            node.weight += BUMP / step;
        }
        if self.rank < TINY {
            self.play(mover, TENURE, checker);
        } else if let Some(proposal) = last.filter(|_| self.chosen.is_empty())
            && mover.rng.one_in(WALK)
        {
            // Nothing that was tried helps, so it may take several changes.
            mover.attempt(MoveKind::Change, proposal, 0.0, checker);
            mover.graph.commit();
        }
    }

    fn save(&mut self, mover: &mut Mover, checker: Checker<'_>) {
        for _ in 0..SAVINGS {
            let Some(node) = mover.rng.choose(mover.graph.costly.members()) else { return };
            let Some(proposal) = mover.graph.blame(node, &mut mover.rng, checker) else { continue };
            let kind = if proposal.value.is_some() { MoveKind::Change } else { MoveKind::Improve };
            if mover.attempt(kind, proposal, 0.0, checker).is_some() {
                let delta = mover.graph.state.delta;
                if delta.cost < 0 {
                    self.consider(mover, delta.penalty / -(delta.cost as f64));
                }
            }
            mover.undo();
        }
        // The rate of the cost keeps pace with the weights.
        if self.rank.is_finite() {
            mover.rate += 0.05 * (RATE * self.rank.max(0.0) - mover.rate);
        }
        self.play(mover, SAVING_TENURE, checker);
    }

    fn is_tabu(&self, var: NodeId) -> bool {
        self.tabu[var as usize] >= self.steps
    }

    /// Remembers the open move if it ranks first, and changes nothing that must stay.
    fn consider(&mut self, mover: &Mover, rank: f64) {
        let changed = mover.graph.state.var_trail.iter().map(|change| change.0);
        if rank < self.rank && !changed.clone().any(|var| self.is_tabu(var)) {
            self.rank = rank;
            self.chosen.clear();
            self.chosen.extend(changed.map(|var| (var, mover.graph.value(var))));
        }
    }

    fn play(&mut self, mover: &mut Mover, tenure: usize, checker: Checker<'_>) {
        for &(var, _) in &self.chosen {
            self.tabu[var as usize] = self.steps + 1 + mover.rng.below(tenure + 1) as u64;
        }
        mover.play(self.chosen.drain(..), checker);
    }
}

//! Mends one broken rule after another. A rule that resists gets heavier, until mending it is worth
//! breaking others (Morris's breakout method, 1993).
//!
//! Once there is a plan to beat, the cost is kept below that plan's, by whichever saving breaks the
//! least (as in Cai, Su, Luo and Sattar's NuMVC, 2013).

use super::bandit::Bandit;
use super::graph::blame::Suspect;
use super::graph::node::NodeId;
use super::knob;
use super::lists::any;
use super::moves::{Move, Mover};
use crate::engine::subproblem::Checker;
use dcsp_core::Value;

#[derive(Debug)]
pub struct Weighting {
    moves: Bandit,
    steps: u64,
    /// For each variable, the last step at which it must keep its value.
    tabu: Vec<u64>,
    suspects: Vec<Suspect>,
    /// The best move of this step so far, and its rank.
    chosen: Vec<(NodeId, Value)>,
    rank: f64,
}

impl Weighting {
    pub fn new(mover: &Mover) -> Self {
        Self {
            moves: Bandit::new(mover.repertoire.len()),
            steps: 0,
            tabu: vec![0; mover.graph.state.vars.len()],
            suspects: Vec::new(),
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
        } else if let Some(rule) = any(mover.graph.violated.members(), &mut mover.rng) {
            self.mend(mover, rule, to_beat.is_some(), checker);
        }
    }

    fn mend(&mut self, mover: &mut Mover, rule: NodeId, has_plan: bool, checker: Checker<'_>) {
        self.suspects.clear();
        let violation = mover.graph.state.value(rule);
        for _ in 0..knob!("K", 6.0) as usize {
            let Some(suspect) = mover.graph.blame(rule, &mut mover.rng) else { continue };
            let is_new = self.suspects.iter().all(|other| other.var != suspect.var);
            if self.is_tabu(suspect.var) {
                continue;
            }
            self.suspects.push(suspect);
            let arm = self.moves.draw(&mut mover.rng);
            let kind = mover.repertoire[arm];
            if is_new && mover.graph.pairs.bands.of(suspect.var).len() > 0 && knob!("IMP", 1.0) > 0.0 {
                if let Some(score) = mover.attempt(Move::Improve, suspect, 0.0, checker)
                    && mover.graph.state.value(rule) < violation
                {
                    self.consider(mover, score);
                }
                mover.undo();
                continue;
            }
            let before = mover.graph.state.work;
            let score = mover.attempt(kind, suspect, 0.0, checker);
            let score = score.filter(|_| mover.graph.state.value(rule) < violation);
            if let Some(score) = score {
                self.consider(mover, score);
            }
            mover.undo();
            let reward = f64::from(score.is_some_and(|score| score < -1e-9));
            self.moves.note(arm, mover.graph.state.work - before, reward);
        }
        if self.rank > -1e-9 {
            let step = mover.graph.origins[rule as usize].step;
            let node = &mut mover.graph.state.nodes[rule as usize];
            node.weight += knob!("BUMP", 1.0) / step + node.weight * knob!("MUL", 0.0);
        }
        if self.rank < 1e-9 || (has_plan && knob!("FORCE", 0.0) > 0.0) {
            self.play(mover, knob!("TABU", 0.0) as usize, checker);
        }
    }

    fn save(&mut self, mover: &mut Mover, checker: Checker<'_>) {
        for _ in 0..knob!("KS", 8.0) as usize {
            let Some(node) = any(mover.graph.costly.members(), &mut mover.rng) else { return };
            let Some(suspect) = mover.graph.blame(node, &mut mover.rng) else { continue };
            let kind = if suspect.value.is_some() { Move::Change } else { Move::Improve };
            if mover.attempt(kind, suspect, 0.0, checker).is_some() {
                let delta = mover.graph.state.delta;
                if delta.cost < 0 {
                    self.consider(mover, delta.penalty / -(delta.cost as f64));
                }
            }
            mover.undo();
        }
        if self.rank.is_finite() {
            mover.rate += 0.05 * (knob!("RATE", 0.5) * self.rank.max(0.0) - mover.rate);
        }
        self.play(mover, knob!("TABUS", 3.0) as usize, checker);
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

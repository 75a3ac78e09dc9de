//! The ways to change a plan. Each starts from one variable, and leaves its move open in the
//! graph, for the caller to commit or undo.

mod chains;
mod globals;
mod rows;

use super::graph::Graph;
use super::graph::blame::Proposal;
use super::graph::node::{NodeId, Var};
use super::graph::state::Mark;
use super::rows::Rows;
use super::variates::gumbel;
use crate::engine::subproblem::Checker;
use chains::Ejected;
use dcsp_core::{Rng, UNPLACED, Value};
use itertools::Itertools;

/// Where estimates do not tell the whole story, this many values are tried.
const TRIALS: usize = 6;
/// The same in a wide domain.
const WIDE_TRIALS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveKind {
    /// One variable takes the value that was suggested, or else any.
    Change,
    /// It takes the best of its other values.
    Improve,
    /// After a change, each variable that is in the way takes its best value.
    Eject,
    /// The same after an improvement.
    ImproveAndEject,
    /// Those in the way exchange the same two values: a swap, or a Kempe chain.
    Swap,
    /// Those in the way jump just clear, as tasks are pushed along their order.
    Push,
    /// The move of a global that has this name.
    Global(&'static str),
    /// A block of a row takes one value.
    Fill,
    /// Two blocks of a row change places.
    SwapBlocks,
    /// A block turns round by one place.
    Rotate,
    /// Two parallel rows exchange a block.
    Trade,
    /// They exchange two.
    TradeTwice,
}

#[derive(Debug)]
pub struct Mover {
    pub graph: Graph,
    pub rng: Rng,
    /// What a unit of cost counts for, beside the weighted violations.
    pub rate: f64,
    /// In the units of a score. The higher it is, the more a value that is not the best may pass for it.
    pub temperature: f64,
    /// The variables that the search may change.
    pub free: Vec<NodeId>,
    /// For each variable, the value that its moves are counted from. Empty if none has one.
    pub references: Vec<Option<Value>>,
    /// The moves that the structure of the rules allows.
    pub repertoire: Vec<MoveKind>,
    global_moves: globals::GlobalMoves,
    rows: Rows,
    scores: [Vec<f64>; 2],
    candidates: Vec<Value>,
}

impl Mover {
    pub fn new(mut graph: Graph, rows: Rows, free: Vec<NodeId>, mut rng: Rng) -> Self {
        use MoveKind::{Change, Eject, Improve, ImproveAndEject, Push, Swap};
        use MoveKind::{Fill, Rotate, SwapBlocks, Trade, TradeTwice};
        let (mut repertoire, global_moves) =
            (vec![Change, Improve, Eject, ImproveAndEject, Swap], globals::of(&graph));
        if graph.domains.iter().any(|domain| domain.is_wide()) || graph.has_obstacles(&mut rng) {
            repertoire.push(Push);
        }
        repertoire.extend(
            global_moves.iter().flatten().map(|it| it.name()).unique().map(MoveKind::Global),
        );
        if !rows.rows.is_empty() {
            repertoire.extend([Fill, SwapBlocks, Rotate, Trade, TradeTwice]);
        }
        let (scores, candidates) = Default::default();
        Self {
            graph,
            rng,
            rate: 0.0,
            temperature: 0.0,
            free,
            references: Vec::new(),
            repertoire,
            global_moves,
            rows,
            scores,
            candidates,
        }
    }

    /// What the open move adds to the weighted violations and the cost.
    #[inline]
    pub fn score(&self) -> f64 {
        let delta = self.graph.state.delta;
        delta.penalty + self.rate * delta.cost as f64
    }

    /// Makes a move and returns its score, unless it changes nothing. A move that could go on
    /// stops once its score is below `goal`.
    pub fn attempt(
        &mut self,
        kind: MoveKind,
        proposal: Proposal,
        goal: f64,
        checker: Checker<'_>,
    ) -> Option<f64> {
        let var = proposal.var;
        self.graph.state.work += 3;
        let value = match kind {
            MoveKind::Improve | MoveKind::ImproveAndEject => self.best_value(proposal, checker)?,
            _ => proposal.value.unwrap_or_else(|| self.other_value(var)),
        };
        match kind {
            MoveKind::Change | MoveKind::Improve => self.shift(var, value),
            MoveKind::Eject | MoveKind::ImproveAndEject => {
                self.chain(var, value, Ejected::Best, goal, checker)
            }
            MoveKind::Swap => self.chain(var, value, Ejected::Swaps, goal, checker),
            MoveKind::Push => self.chain(var, value, Ejected::Jumps, goal, checker),
            MoveKind::Global(name) => self.make(name, proposal, value, checker),
            MoveKind::Fill => self.fill(var, value),
            MoveKind::SwapBlocks => self.swap_blocks(proposal),
            MoveKind::Rotate => self.rotate(var),
            MoveKind::Trade => self.trade(proposal, 1),
            MoveKind::TradeTwice => self.trade(proposal, 2),
        };
        self.graph.settle(checker);
        (!self.graph.state.var_trail.is_empty()).then(|| self.score())
    }

    /// How many more variables the open move leaves away from their references. One that it changes
    /// twice may count twice.
    pub fn departures(&self) -> i32 {
        let departure = |&(var, before): &(NodeId, Var)| {
            let is_home = |value| i32::from(self.references[var as usize] == Some(value));
            is_home(before.value) - is_home(self.graph.value(var))
        };
        let trail = self.graph.state.var_trail.iter();
        if self.references.is_empty() { 0 } else { trail.map(departure).sum() }
    }

    /// Takes back the open move.
    #[inline]
    pub fn undo(&mut self) {
        self.graph.state.undo(Mark::default());
    }

    /// Makes and commits a move that is given as its values.
    pub fn play(
        &mut self,
        values: impl IntoIterator<Item = (NodeId, Value)>,
        checker: Checker<'_>,
    ) {
        for (var, value) in values {
            self.graph.set(var, value);
        }
        self.graph.settle(checker);
        self.graph.commit();
    }

    /// Sets a variable, and the one that is tied to it.
    #[inline]
    fn shift(&mut self, var: NodeId, value: Value) -> Option<()> {
        let graph = &mut self.graph;
        let Some(tie) = graph.pairs.ties[var as usize] else { return graph.set(var, value) };
        let position = graph.domain(var).listed.position(value)?;
        let partner = graph.pairs.partners[tie.first as usize + position]?;
        graph.set(var, value)?;
        graph.set(tie.other, graph.domain(tie.other).listed.values[usize::from(partner)])
    }

    /// Exchanges the values of two variables, if each can take the other's.
    fn swap(&mut self, a: NodeId, b: NodeId) -> Option<()> {
        let (of_a, of_b) = (self.graph.value(a), self.graph.value(b));
        (of_a != of_b && self.graph.domain(b).contains(of_a)).then_some(())?;
        self.shift(a, of_b)?;
        self.shift(b, of_a)
    }

    fn other_value(&mut self, var: NodeId) -> Value {
        let (domain, from) = (self.graph.domain(var), self.graph.value(var));
        let mut draws = std::iter::repeat_with(|| domain.any(from, &mut self.rng)).take(4);
        draws.find(|&value| value != from).unwrap_or(from)
    }

    /// The value with the least score, among those that the variable does not have.
    pub fn best_value(&mut self, proposal: Proposal, checker: Checker<'_>) -> Option<Value> {
        let (var, from) = (proposal.var, self.graph.value(proposal.var));
        self.graph.settle(checker);
        self.candidates.clear();
        if self.graph.domain(var).is_wide() {
            self.list_jumps(var);
        } else if self.list_promising(var) {
            return self.candidates.first().copied();
        }
        self.candidates.extend(proposal.value.filter(|value| !self.candidates.contains(value)));
        let (mark, mut best) = (self.graph.state.mark(), None);
        for index in 0..self.candidates.len() {
            let value = self.candidates[index];
            if value != from && self.shift(var, value).is_some() {
                self.graph.settle(checker);
                if best.is_none_or(|(least, _)| self.score() < least) {
                    best = Some((self.score(), value));
                }
                self.graph.state.undo(mark);
            }
        }
        best.map(|(_, value)| value)
    }

    /// Lists values of a wide domain, the nearest first.
    fn list_jumps(&mut self, var: NodeId) {
        let values = &mut self.candidates;
        self.graph.jumps(var, &mut self.rng, values);
        let (domain, from) = (self.graph.domain(var), self.graph.value(var));
        values.sort_unstable_by_key(|&value| (value.abs_diff(from), value));
        values.dedup();
        let work = 3 * values.len() as u64;
        values.truncate(WIDE_TRIALS - 2);
        let draws = if values.is_empty() { WIDE_TRIALS } else { 2 };
        values.extend((0..draws).map(|_| domain.any(from, &mut self.rng)));
        values.extend(domain.is_optional().then_some(UNPLACED));
        self.graph.state.work += work;
    }

    /// Lists values by their estimates. Returns whether the first is sure to be the best.
    fn list_promising(&mut self, var: NodeId) -> bool {
        let (graph, [scores, tied]) = (&mut self.graph, &mut self.scores);
        let tie = graph.pairs.ties[var as usize];
        let mut is_exact = graph.estimate(var, tie.map(|tie| tie.other), self.rate, scores);
        if let Some(tie) = tie {
            is_exact &= graph.estimate(tie.other, Some(var), self.rate, tied);
            for (score, partner) in
                scores.iter_mut().zip(&graph.pairs.partners[tie.first as usize..])
            {
                *score += partner.map_or(f64::INFINITY, |position| tied[usize::from(position)]);
            }
        }
        scores[graph.state.vars[var as usize].position()] = f64::INFINITY;
        if self.temperature > 0.0 {
            let reach =
                scores.iter().copied().fold(f64::INFINITY, f64::min) + 6.0 * self.temperature;
            for score in scores.iter_mut().filter(|score| **score < reach) {
                *score -= self.temperature * gumbel(&mut self.rng);
            }
        }
        let values = &graph.domain(var).listed.values;
        for trial in 0..if is_exact { 1 } else { TRIALS.min(values.len() - 1) } {
            let mut open = self.rng.round(values.len()).filter(|&i| scores[i] < f64::INFINITY);
            let next = match trial < TRIALS - 2 {
                true => open.reduce(|a, b| if scores[b] < scores[a] { b } else { a }),
                false => open.next(),
            };
            let Some(position) = next else { break };
            scores[position] = f64::INFINITY;
            self.candidates.push(values[position]);
        }
        is_exact
    }
}

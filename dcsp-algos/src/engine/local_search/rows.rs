//! Finds the rows of a problem, such as the days of a nurse, however their rules are spelled.
//!
//! Globals on a row, and rules on a few variables, vote for each variable to be followed by the next one
//! that they mention. Two variables are neighbours in a row if most votes of both agree.

use super::graph::Graph;
use super::graph::node::NodeId;
use crate::engine::subproblem::Subproblem;
use dcsp_core::expression::{Op, Term};
use itertools::Itertools;
use std::ops::Range;

/// A rule of more parts than this has no vote.
const MAX_PARTS: u32 = 40;
/// The votes of a global that has a whole row.
const GLOBAL_VOTES: i64 = 16;
const SHORTEST_ROW: usize = 5;

#[derive(Debug, Default)]
pub struct Rows {
    /// In the order of their lengths.
    pub rows: Vec<Box<[NodeId]>>,
    /// For each row, the rows of its length.
    pub parallel: Vec<Range<usize>>,
    /// For each variable, its row and its position there.
    places: Vec<Option<(u32, u32)>>,
}

/// A variable, the one after it, and the number of votes.
type Vote = ([NodeId; 2], i64);

impl Rows {
    pub fn find(problem: &Subproblem, graph: &Graph) -> Self {
        let (votes, count) = (votes(problem, graph), graph.state.vars.len());
        let [after, before] = [0, 1].map(|side| majorities(&votes, side, count));
        let next = |&var: &NodeId| after[var as usize].filter(|&n| before[n as usize] == Some(var));
        let is_first = |&var: &NodeId| before[var as usize].and_then(|b| next(&b)) != Some(var);
        let rows = (0..count as NodeId).filter(is_first).filter(|var| next(var).is_some());
        let rows = rows.map(|first| std::iter::successors(Some(first), next).collect::<Box<_>>());
        let rows = rows.filter(|row| row.len() >= SHORTEST_ROW).sorted_by_key(|row| row.len());

        let mut found = Self { rows: rows.collect(), places: vec![None; count], ..Self::default() };
        for (number, row) in (0..).zip(&found.rows) {
            (0..).zip(row).for_each(|(at, &var)| found.places[var as usize] = Some((number, at)));
        }
        for alike in found.rows.chunk_by(|a, b| a.len() == b.len()) {
            let range = found.parallel.len()..found.parallel.len() + alike.len();
            found.parallel.resize(range.end, range);
        }
        found
    }

    pub fn place(&self, var: NodeId) -> Option<(usize, usize)> {
        self.places[var as usize].map(|(row, position)| (row as usize, position as usize))
    }
}

fn votes(problem: &Subproblem, graph: &Graph) -> Vec<Vote> {
    let (mut votes, mut vars) = (Vec::new(), Vec::new());
    for (_, rule) in &problem.rules {
        let is_list = rule.op() == Some(&Op::And);
        for part in if is_list { rule.operands() } else { std::slice::from_ref(rule) } {
            let (mut parts, weight) = match (part.op().and_then(Op::global), part.operands().len())
            {
                (Some(_), length @ SHORTEST_ROW..) => (MAX_PARTS * length as u32, GLOBAL_VOTES),
                _ => (MAX_PARTS, 1),
            };
            vars.clear();
            if mentions(part, graph, &mut parts, &mut vars).is_some() {
                vars.dedup();
                votes.extend(vars.iter().tuple_windows().map(|(&a, &b)| ([a, b], weight)));
            }
        }
    }
    votes
}

/// Lists the variables of a term in their order. Fails if that order cannot be one of a row.
fn mentions(term: &Term, graph: &Graph, parts: &mut u32, vars: &mut Vec<NodeId>) -> Option<()> {
    *parts = parts.checked_sub(1)?;
    if let Term::Variable(id) = term {
        let var = graph.numbers[id];
        ((var as usize) < graph.state.vars.len() && !graph.domain(var).is_wide()).then_some(())?;
        vars.push(var);
    }
    term.op().and_then(Op::global).is_none_or(|global| global.is_row()).then_some(())?;
    term.operands().iter().try_for_each(|operand| mentions(operand, graph, parts, vars))
}

/// For each variable, the other that has most of the votes in which it stands on `side` (by Boyer
/// and Moore's majority vote).
fn majorities(votes: &[Vote], side: usize, count: usize) -> Vec<Option<NodeId>> {
    let mut leaders = vec![(0, 0); count];
    for &(pair, weight) in votes {
        let (leader, lead) = &mut leaders[pair[side] as usize];
        *lead += if *leader == pair[1 - side] { weight } else { -weight };
        if *lead < 0 {
            (*leader, *lead) = (pair[1 - side], -*lead);
        }
    }
    let mut margins = vec![0; count];
    for &(pair, weight) in votes {
        let var = pair[side] as usize;
        margins[var] += if leaders[var].0 == pair[1 - side] { weight } else { -weight };
    }
    leaders.iter().zip(margins).map(|(leader, margin)| (margin > 0).then_some(leader.0)).collect()
}

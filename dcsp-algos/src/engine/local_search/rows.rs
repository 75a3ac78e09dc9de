//! The rows of a problem, for the moves on them.

use super::graph::Graph;
use super::graph::node::NodeId;
use crate::engine::rows::find_rows;
use crate::engine::subproblem::Subproblem;
use std::ops::Range;

#[derive(Debug, Default)]
pub struct Rows {
    /// In the order of their lengths.
    pub rows: Vec<Box<[NodeId]>>,
    /// For each row, the rows of its length.
    pub parallel: Vec<Range<usize>>,
    /// For each variable, its row and its position there.
    places: Vec<Option<(u32, u32)>>,
}

impl Rows {
    pub fn find(problem: &Subproblem, graph: &Graph) -> Self {
        let count = graph.state.vars.len();
        let is_narrow = |&var: &NodeId| (var as usize) < count && !graph.domain(var).is_wide();
        let numbers = |id| Some(graph.numbers[&id]).filter(is_narrow);
        let rows = find_rows(problem.rules.iter().map(|(_, rule)| rule), &numbers, count);
        let mut found = Self { rows, places: vec![None; count], ..Self::default() };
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

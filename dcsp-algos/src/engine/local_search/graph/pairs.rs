//! Rules and costs on two variables, which are looked up in place of being added up.

use super::node::{NodeId, Var};
use super::state::State;
use crate::adjacency::Lists;
use dcsp_core::values::Span;
use dcsp_core::{UNPLACED, Value};

/// Seen from one variable: it breaks the rule where its value less the other's lies in the span.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub other: NodeId,
    pub node: NodeId,
    pub span: Span,
    /// Whether the violation is the distance to the nearer end, and not just 1.
    pub is_graded: bool,
}

impl Band {
    #[inline]
    pub fn covers(&self, difference: i64) -> bool {
        let Span { low, high } = self.span;
        difference.wrapping_sub(low) as u64 <= high.wrapping_sub(low) as u64
    }

    #[inline]
    pub fn violation(&self, own: Value, other: Value) -> i64 {
        let difference = own.wrapping_sub(other);
        if !self.covers(difference) || own == UNPLACED || other == UNPLACED {
            return 0;
        }
        let depth = difference.abs_diff(self.span.low).min(difference.abs_diff(self.span.high));
        if self.is_graded { 1 + depth.min(1 << 52) as i64 } else { 1 }
    }
}

/// Seen from one variable: a table with a row for each value of the other.
#[derive(Clone, Copy, Debug)]
pub struct Matrix {
    pub other: NodeId,
    pub node: NodeId,
    pub first_cell: u32,
    pub width: u32,
}

/// A rule under which each value of one variable leaves the other at most one.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub other: NodeId,
    /// Where the other's position for each own one is listed in `partners`.
    pub first: u32,
}

#[derive(Debug, Default)]
pub struct Pairs {
    pub bands: Lists<Band>,
    pub matrices: Lists<Matrix>,
    /// Rules that are alike share their cells.
    pub cells: Vec<u8>,
    pub ties: Vec<Option<Tie>>,
    pub partners: Vec<Option<u8>>,
}

impl Pairs {
    /// The value of `matrix` for each value of its variable.
    #[inline]
    pub fn row(&self, state: &State, matrix: &Matrix) -> &[u8] {
        let width = matrix.width as usize;
        let row = state.vars[matrix.other as usize].position();
        &self.cells[matrix.first_cell as usize + row * width..][..width]
    }

    /// Follows a change of `var`.
    #[inline]
    pub fn update(&self, state: &mut State, var: NodeId, before: Var) {
        let (now, bands, matrices) =
            (state.vars[var as usize], self.bands.of(var), self.matrices.of(var));
        state.work += (bands.len() / 6 + matrices.len() / 4) as u64;
        for band in bands {
            let other = state.vars[band.other as usize].value;
            let covers = |own: Value| band.covers(own.wrapping_sub(other));
            if covers(before.value) | covers(now.value) {
                state.assign(band.node, band.violation(now.value, other));
            }
        }
        for matrix in matrices {
            let row = self.row(state, matrix);
            if row[before.position()] != row[now.position()] {
                state.assign(matrix.node, row[now.position()].into());
            }
        }
    }
}

//! Moves of blocks in rows. Rows of one length are parallel, as the days of two nurses are.

use super::Mover;
use crate::engine::local_search::graph::blame::Proposal;
use crate::engine::local_search::graph::node::NodeId;
use dcsp_core::Value;
use std::ops::Range;

impl Mover {
    /// Some positions of `row` around `position`: mostly few, and at least `least` if there is room.
    fn block(&mut self, row: usize, position: usize, least: usize) -> Range<usize> {
        let room = self.rows.rows[row].len();
        let spread = 2 << self.rng.bits().trailing_zeros().min(4);
        let length = (least + self.rng.below(spread)).min(room);
        let first = position.saturating_sub(self.rng.below(length)).min(room - length);
        first..first + length
    }

    fn value_in(&self, row: usize, position: usize) -> Value {
        self.graph.value(self.rows.rows[row][position])
    }

    fn swap_places(&mut self, [a, b]: [(usize, usize); 2]) -> Option<()> {
        self.graph.state.work += 1;
        self.swap(self.rows.rows[a.0][a.1], self.rows.rows[b.0][b.1])
    }

    pub(super) fn fill(&mut self, var: NodeId, value: Value) -> Option<()> {
        let (row, position) = self.rows.place(var)?;
        for position in self.block(row, position, 2).take(8) {
            self.shift(self.rows.rows[row][position], value);
        }
        Some(())
    }

    pub(super) fn swap_blocks(&mut self, Proposal { var, value }: Proposal) -> Option<()> {
        let (row, position) = self.rows.place(var)?;
        let (block, room) = (self.block(row, position, 1), self.rows.rows[row].len());
        let from = self.graph.value(var);
        let fits = |held| value.map_or(held != from, |value| held == value);
        let target = self.rng.round(room).find(|&other| fits(self.value_in(row, other)))?;
        for own in block.take(target.abs_diff(position)) {
            let other = (own + target).checked_sub(position).filter(|&other| other < room);
            other.and_then(|other| self.swap_places([(row, own), (row, other)]));
        }
        Some(())
    }

    pub(super) fn rotate(&mut self, var: NodeId) -> Option<()> {
        let (row, position) = self.rows.place(var)?;
        let (block, is_forward) = (self.block(row, position, 3), self.rng.one_in(2));
        let mut carried = self.value_in(row, if is_forward { block.end - 1 } else { block.start });
        for step in 0..block.len() {
            let position = if is_forward { block.start + step } else { block.end - 1 - step };
            let var = self.rows.rows[row][position];
            let value = std::mem::replace(&mut carried, self.graph.value(var));
            self.shift(var, value)?;
        }
        Some(())
    }

    /// A second block starts where the first one's exchange would be reversed, which keeps totals.
    pub(super) fn trade(&mut self, Proposal { var, value }: Proposal, blocks: usize) -> Option<()> {
        let (row, position) = self.rows.place(var)?;
        let (parallel, from) = (self.rows.parallel[row].clone(), self.graph.value(var));
        let fits = |held| value.map_or(held != from, |value| held == value);
        let mut others = self.rng.round(parallel.len()).map(|index| parallel.start + index);
        let other = others.find(|&other| fits(self.value_in(other, position)))?;
        let block = self.block(row, position, 1);
        for position in block.clone() {
            self.swap_places([(row, position), (other, position)]);
        }
        if blocks > 1 {
            let gained = self.value_in(row, position);
            let second = self.rng.round(self.rows.rows[row].len()).find(|&place| {
                let (own, theirs) = (self.value_in(row, place), self.value_in(other, place));
                !block.contains(&place) && own != theirs && (own == gained || theirs == from)
            })?;
            for position in self.block(row, second, 1).filter(|place| !block.contains(place)) {
                self.swap_places([(row, position), (other, position)]);
            }
        }
        Some(())
    }
}

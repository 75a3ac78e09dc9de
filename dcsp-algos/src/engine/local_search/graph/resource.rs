//! Tasks that share a resource, and the area by which they overload it.

use super::node::NodeId;
use super::state::State;
use dcsp_core::values::Span;

#[derive(Debug)]
pub struct Resource {
    pub node: NodeId,
    /// The capacity, then each task's start, length and height.
    pub operands: Box<[NodeId]>,
    /// The cells from this one on hold the operands' values that the node's input stands for.
    first_cell: usize,
    /// Room for the times at which the load changes.
    events: Vec<(i64, i64)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: i64,
    pub end: i64,
    pub height: i64,
}

impl Task {
    #[inline]
    fn new(cells: &[i64]) -> Self {
        Self { start: cells[0], end: cells[0].saturating_add(cells[1]), height: cells[2] }
    }

    /// Whether it takes some of the resource from `start` until just before `end`.
    #[inline]
    pub fn loads(&self, start: i64, end: i64) -> bool {
        self.start.max(start) < self.end.min(end) && self.height > 0
    }
}

impl Resource {
    /// Also gives `node` its input.
    pub fn new(state: &mut State, node: NodeId, operands: Box<[NodeId]>) -> Self {
        let first_cell = state.cells.len();
        state.cells.extend(operands.iter().map(|&operand| state.nodes[operand as usize].value));
        let mut resource = Self { node, operands, first_cell, events: Vec::new() };
        state.nodes[node as usize].input = resource.overload(state, Span::ALL);
        resource
    }

    pub fn tasks<'a>(&self, state: &'a State) -> impl Iterator<Item = Task> + use<'a> {
        state.cells[self.first_cell..][1..self.operands.len()].chunks_exact(3).map(Task::new)
    }

    pub fn task(&self, state: &State, task: usize) -> Task {
        Task::new(&state.cells[self.first_cell + 1 + 3 * task..])
    }

    /// Follows a change of an operand.
    pub fn update(&mut self, state: &mut State, operand: usize) {
        let (cell, value) = (self.first_cell + operand, state.value(self.operands[operand]));
        // The overload changes only where the task lay, or lies now.
        let extent = |state: &State| {
            let task = operand.checked_sub(1).map(|index| self.task(state, index / 3));
            task.map_or(Span::ALL, |task| Span::new(task.start, task.end.max(task.start)))
        };
        let (old, left) = (state.cells[cell], extent(state));
        state.write(cell, value);
        let entered = extent(state);
        let both = [Span::new(left.low.min(entered.low), left.high.max(entered.high))];
        let is_apart = left.intersection(entered).is_empty();
        let windows = if is_apart { &[left, entered][..] } else { &both };
        let mut rise = 0_i64;
        for (content, sign) in [(old, -1), (value, 1)] {
            state.cells[cell] = content;
            for &window in windows {
                rise = rise.wrapping_add(self.overload(state, window).wrapping_mul(sign));
            }
        }
        state.add(self.node, rise);
    }

    /// The overload from the low end of `window` until just before its high end.
    fn overload(&mut self, state: &mut State, window: Span) -> i64 {
        let capacity = state.cells[self.first_cell];
        let mut area = if window == Span::ALL { capacity.min(0).wrapping_neg() } else { 0 };
        self.sweep(state, window, |from, to, load| {
            let over = load.saturating_sub(capacity.max(0)).max(0);
            area = area.wrapping_add(over.wrapping_mul(to.wrapping_sub(from)));
        });
        area
    }

    /// Calls `visit` with the start, the end and the load of each level stretch in `window`.
    pub fn sweep(&mut self, state: &mut State, window: Span, mut visit: impl FnMut(i64, i64, i64)) {
        self.events.clear();
        for task in self.tasks(state).filter(|task| task.loads(window.low, window.high)) {
            self.events.push((task.start.max(window.low), task.height));
            self.events.push((task.end.min(window.high), -task.height));
        }
        state.work += (1 + self.operands.len() / 24 + self.events.len()) as u64;
        self.events.sort_unstable_by_key(|event| event.0);
        let (mut load, mut since) = (0_i64, window.low);
        for &(time, rise) in &self.events {
            if time > since && load != 0 {
                visit(since, time, load);
            }
            (load, since) = (load.wrapping_add(rise), time);
        }
    }

    pub fn capacity(&self, state: &State) -> i64 {
        state.cells[self.first_cell]
    }
}

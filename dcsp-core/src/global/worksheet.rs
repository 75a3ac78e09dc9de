//! The memory of trackers, which the local search can take back.

use super::Shape;
use crate::Value;
use crate::values::Span;
use std::any::Any;

/// One addend of what a [`Tracker`](super::Tracker) follows, such as the excess of one bin.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Part {
    /// How its amount follows from its load.
    pub shape: Shape,
    /// The load at first.
    pub load: i64,
    /// No load lies outside.
    pub loads: Span,
    /// By how much the load typically changes when an operand does.
    pub step: f64,
}

impl Part {
    /// A part whose amount is its load, which is `load` at first and stays within `loads`.
    pub fn new(load: i64, loads: Span) -> Self {
        Self { shape: Shape::Same, load, loads, step: 1.0 }
    }

    /// The same with another [`shape`](Self::shape).
    #[must_use]
    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// The same with another [`step`](Self::step).
    #[must_use]
    pub fn with_step(self, step: f64) -> Self {
        Self { step: step.max(1.0), ..self }
    }
}

/// Where one tracker's operands and cells lie.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    operands: usize,
    cells: usize,
    memo: usize,
}

/// What a [`Tracker`](super::Tracker) reads and writes: its operands, cells of its own, and the
/// loads of its parts.
#[derive(Debug, Default)]
pub struct Worksheet {
    window: Window,
    cells: Vec<i64>,
    trail: Vec<(usize, i64)>,
    memos: Vec<Option<Box<dyn Any + Send>>>,
    #[doc(hidden)]
    pub parts: Vec<Part>,
    #[doc(hidden)]
    pub rises: Vec<(usize, i64)>,
    #[doc(hidden)]
    pub is_deferred: bool,
    #[doc(hidden)]
    pub work: u64,
}

impl Worksheet {
    /// The values of the operands.
    #[inline]
    pub fn operands(&self) -> &[Value] {
        &self.cells[self.window.operands..self.window.cells]
    }

    /// The content of a cell.
    #[inline]
    pub fn get(&self, cell: usize) -> i64 {
        self.cells[self.window.cells + cell]
    }

    /// Changes a cell.
    #[inline]
    pub fn set(&mut self, cell: usize, content: i64) {
        self.write(self.window.cells + cell, content);
    }

    /// Adds to the load of a part.
    #[inline]
    pub fn add(&mut self, part: usize, rise: i64) {
        self.rises.push((part, rise));
    }

    /// Asks for [`Tracker::settle`](super::Tracker::settle).
    #[inline]
    pub fn defer(&mut self) {
        self.is_deferred = true;
    }

    /// Counts work, where a step of a loop is about 1. A time limit is only kept between two calls
    /// of a tracker.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.work += work;
    }

    /// While the tracker is made, gives it `count` more cells. They are numbered from 0.
    pub fn add_cells(&mut self, count: usize, content: i64) {
        self.cells.resize(self.cells.len() + count, content);
    }

    /// While the tracker is made, gives it one more part. They are numbered from 0.
    pub fn add_part(&mut self, part: Part) {
        self.parts.push(part);
    }

    /// Lends what this thread's trackers of one operator share, and `make`s it at first. Changes to
    /// it are not taken back.
    #[inline]
    pub fn with_memo<T: Any + Send, R>(
        &mut self,
        make: impl FnOnce() -> T,
        work: impl FnOnce(&mut T, &mut Self) -> R,
    ) -> R {
        let kept = self.memos[self.window.memo].take().and_then(|memo| memo.downcast().ok());
        let mut memo: Box<T> = kept.unwrap_or_else(|| Box::new(make()));
        let result = work(&mut memo, self);
        self.memos[self.window.memo] = Some(memo);
        result
    }

    #[inline]
    fn write(&mut self, at: usize, content: i64) -> i64 {
        let old = std::mem::replace(&mut self.cells[at], content);
        self.trail.push((at, old));
        old
    }
}

/// For the local search.
#[doc(hidden)]
impl Worksheet {
    pub fn open(&mut self, operands: impl Iterator<Item = Value>, memo: usize) -> Window {
        let first = self.cells.len();
        self.cells.extend(operands);
        self.memos.resize_with(self.memos.len().max(memo + 1), || None);
        self.window = Window { operands: first, cells: self.cells.len(), memo };
        self.window
    }

    #[inline]
    pub fn enter(&mut self, window: Window) -> &mut Self {
        self.window = window;
        self
    }

    #[inline]
    pub fn replace_operand(&mut self, operand: usize, value: Value) -> Value {
        self.write(self.window.operands + operand, value)
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(at, content)| self.cells[at] = content);
    }

    #[inline]
    pub fn commit(&mut self) {
        self.trail.clear();
    }
}

//! Which integer of the search each column stands for.

use crate::engine::learning::jagged::Jagged;
use crate::engine::learning::trail::{Event, Trail};
use crate::engine::linear::{Column, HIGH, LOW, Program, TOLERANCE};
use crate::sparse::SparseQueue;
use dcsp_core::global::{Affine, Literal};

/// The column is `number / step`, rounded down and kept within its range.
#[derive(Clone, Copy, Debug)]
struct Tie {
    number: Affine,
    step: i128,
    range: [i128; 2],
    /// Its ends without any decision.
    root: [i128; 2],
}

#[derive(Debug, Default)]
pub struct Ties {
    ties: Vec<Option<Tie>>,
    /// For each variable of the search.
    columns: Jagged<u32>,
    /// The first event that the program has not heard of, and the columns whose ends are out of date.
    head: usize,
    stale: SparseQueue<usize>,
}

impl Ties {
    pub fn new(columns: &[Column], numbers: impl Iterator<Item = Option<(Affine, i128)>>) -> Self {
        let mut all = Self::default();
        for (column, (&Column { range, .. }, tie)) in columns.iter().zip(numbers).enumerate() {
            all.ties.push(tie.map(|(number, step)| Tie { number, step, range, root: range }));
            if let Some((number, _)) = tie {
                all.columns
                    .add_lists((number.var.variable() + 1).saturating_sub(all.columns.lists()));
                all.columns.push(number.var.variable(), column as u32);
                all.stale.push(column);
            }
        }
        all
    }

    /// No row is.
    pub fn is_tied(&self, unknown: usize) -> bool {
        self.ties.get(unknown).is_some_and(Option::is_some)
    }

    pub fn root_ends(&self, column: usize) -> [i128; 2] {
        self.ties[column].map_or([0; 2], |it| it.root)
    }

    /// The literal that a tied column reaches `value`, which lies in its range and above its least.
    pub fn at_least(&self, column: usize, value: i128, trail: &Trail) -> Literal {
        self.ties[column].map_or(Literal::TRUE, |it| trail.at_least(it.number, value * it.step))
    }

    pub fn degree_of(&self, literal: Literal, program: &Program) -> Option<f64> {
        self.columns_on(literal.var.variable()).iter().find_map(|&column| {
            let Tie { number, step, range, .. } = self.ties[column as usize]?;
            let is_direct = number.var == literal.var;
            let threshold = i128::from(literal.is(is_direct).bound) + number.offset;
            let value = -(-threshold).div_euclid(step);
            let is_told = range[LOW] < value && value <= range[HIGH];
            let degree = (1.0 + program.above(column as usize, value)).clamp(0.0, 1.0);
            is_told.then_some(if is_direct { degree } else { 1.0 - degree })
        })
    }

    pub fn backtrack(&mut self, kept: usize, undone: &[Event]) {
        undone.iter().take(self.head.saturating_sub(kept)).for_each(|event| self.touch(event));
        self.head = self.head.min(kept);
    }

    /// Brings the program's ends up to date, and says whether its values now lie outside them.
    pub fn follow(&mut self, trail: &mut Trail, program: &mut Program) -> bool {
        trail.events[self.head..].iter().for_each(|event| self.touch(event));
        trail.work += 4 * (trail.events.len() - self.head) as u64;
        self.head = trail.events.len();
        let mut is_outside = false;
        while let Some(column) = self.stale.pop() {
            let Some(Tie { number, step, range, root }) = &mut self.ties[column] else { continue };
            let divided = |end: i128| if *step == 1 { end } else { end.div_euclid(*step) };
            let ends = [trail.min(*number), trail.max(*number)].map(divided);
            let ends = ends.map(|end| end.clamp(range[LOW], range[HIGH]));
            if trail.level() == 0 {
                *root = ends;
            }
            if ends != program.ends(column) {
                program.set_ends(column, ends);
                is_outside |= program.room(column) < -TOLERANCE;
            }
            trail.work += 20;
        }
        is_outside
    }

    fn touch(&mut self, event: &Event) {
        if event.var.variable() < self.columns.lists() {
            let columns = self.columns.list(event.var.variable());
            columns.iter().for_each(|&column| self.stale.push(column as usize));
        }
    }

    fn columns_on(&self, variable: usize) -> &[u32] {
        if variable < self.columns.lists() { self.columns.list(variable) } else { &[] }
    }
}

//! Bounds that can be taken back, each with its premise, and fractional values within them all.

use super::allowance::Allowance;
use super::relaxation::{Bound, Relaxation};
use crate::engine::linear::{HIGH, LOW, Program, Row, Status};
use std::collections::BTreeSet;

/// Why a bound holds, unless it is an end of its unknown's range or defines a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Premise {
    Rule(usize),
    /// The case that is assumed at this depth.
    Case(usize),
}

pub type Premises = BTreeSet<Premise>;

pub struct Imposed<'a> {
    relaxation: &'a Relaxation,
    program: Program,
    /// The program's number for each unknown. A sum comes in with its first bound.
    numbers: Vec<Option<usize>>,
    /// By those numbers.
    premises: Vec<[Option<Premise>; 2]>,
    trail: Vec<(usize, [i128; 2], [Option<Premise>; 2])>,
}

impl<'a> Imposed<'a> {
    pub fn new(relaxation: &'a Relaxation) -> Self {
        let (columns, numbers) = relaxation.columns();
        let (program, premises) =
            (Program::new(&columns, Vec::new()), vec![[None; 2]; columns.len()]);
        Self { relaxation, program, numbers, premises, trail: Vec::new() }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since a [`mark`](Self::mark).
    pub fn undo(&mut self, mark: usize) {
        for (number, ends, premises) in self.trail.drain(mark..).rev() {
            self.program.set_ends(number, ends);
            self.premises[number] = premises;
        }
    }

    /// By how much the values break `bound`.
    pub fn shortfall(&self, bound @ Bound { unknown, side, value }: Bound) -> f64 {
        if self.numbers[unknown].is_some_and(|it| bound.shortfall(self.program.ends(it)[side]) <= 0)
        {
            return 0.0;
        }
        let entries = self.relaxation.renumbered(unknown, &self.numbers);
        self.program.sum_above(entries, value) * if side == LOW { -1.0 } else { 1.0 }
    }

    /// Adds `bounds`, and then mends the values or says what forbids that. `None` if it has to give up.
    pub fn impose(
        &mut self,
        bounds: &[(Bound, Option<Premise>)],
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<Result<(), Premises>> {
        for &(bound @ Bound { unknown, side, value }, premise) in bounds {
            let number = self.number(unknown);
            let (mut ends, premises) = (self.program.ends(number), &mut self.premises[number]);
            if bound.shortfall(ends[1 - side]) > 0 {
                return Some(Err(premise.into_iter().chain(premises[1 - side]).collect()));
            } else if bound.shortfall(ends[side]) > 0 {
                self.trail.push((number, ends, *premises));
                (ends[side], premises[side]) = (value, premise);
                self.program.set_ends(number, ends);
            }
        }
        loop {
            let status = self.program.step(None);
            allowance.spend(1 + self.program.take_work() as usize / 4)?;
            match status {
                Some(Status::Infeasible) => break,
                Some(_) => return Some(Ok(())),
                None => {}
            }
        }
        let used = self.program.contradiction()?.entries.into_iter();
        let ends = used.map(|(number, times)| (number, if times > 0 { LOW } else { HIGH }));
        Some(Err(ends.filter_map(|(number, side)| self.premises[number][side]).collect()))
    }

    fn number(&mut self, unknown: usize) -> usize {
        self.numbers[unknown].unwrap_or_else(|| {
            let entries = self.relaxation.renumbered(unknown, &self.numbers).collect();
            let row = Row { entries, ends: self.relaxation.unknowns[unknown].range };
            self.premises.push([None; 2]);
            *self.numbers[unknown].insert(self.program.add_row(row))
        })
    }
}

//! Narrowing that takes values out of the middle of a domain.

use super::narrowing::Pass;
use super::program::Part;
use crate::constraint::{Domains, Wipeout};
use crate::expression::{Bounds, Op, Term};
use crate::values::Span;
use itertools::Itertools;

/// A banned value is traced to its variable through at most this many operators.
const MAX_TRACED: u32 = 4;

impl<D: Domains> Pass<'_, D> {
    /// The part is not worth `value`.
    pub fn remove_value(&mut self, part: Part, value: i128) -> Result<(), Wipeout> {
        if !self.wanted[part].contains(value) {
            return Ok(());
        }
        self.exclude(part, Bounds::one(value))?;
        let term = self.program.term(part);
        match (term, term.op()) {
            (&Term::Variable(var), _) => self.domains.remove_span(var, Bounds::one(value).values()),
            _ if term.depth() > MAX_TRACED || value.abs() == Bounds::ALL.high => Ok(()),
            (_, Some(Op::Abs)) => [value, -value]
                .into_iter()
                .try_for_each(|value| self.remove_value(self.program.operand(part, 0), value)),
            (_, Some(Op::Sum { coefficients, constant })) => {
                let blamed = self.last_addend(part, coefficients, value - i128::from(*constant));
                blamed.map_or(Ok(()), |(addend, value)| self.remove_value(addend, value))
            }
            _ => Ok(()),
        }
    }

    /// The one addend that is not fixed, and the value with which they all come to `total`.
    fn last_addend(
        &self,
        sum: Part,
        coefficients: &[i64],
        mut total: i128,
    ) -> Option<(Part, i128)> {
        let mut last = None;
        for (addend, &times) in self.program.operands(sum).zip(coefficients) {
            let own = self.wanted[addend];
            // Larger addends may have stopped growing.
            i64::try_from(own.scaled(times).magnitude()).ok()?;
            match own.fixed() {
                Some(value) => total -= value * i128::from(times),
                None if last.replace((addend, i128::from(times))).is_some() => return None,
                None => {}
            }
        }
        let (addend, times) = last?;
        (total.checked_rem(times)? == 0).then(|| (addend, total / times))
    }

    /// The index picks an entry that can be the result.
    pub fn element(&mut self, part: Part) -> Result<(), Wipeout> {
        let (program, result) = (self.program, self.wanted[part]);
        let (index, listed) = (program.operand(part, 0), self.positions(part));
        if !result.contains(0) {
            self.require(index, listed)?;
        }
        let reached = self.wanted[index].intersection(listed);
        let mut rows = Vec::new();
        for position in reached.low..=reached.high {
            let entry = program.operand(part, position as usize + 1);
            if self.can_be(index, Bounds::one(position)) && self.can_pick(entry, result) {
                rows.push(entry);
            } else {
                self.remove_value(index, position)?;
            }
        }
        match rows[..] {
            _ if !listed.covers(self.wanted[index]) => Ok(()),
            [only] => self.require(only, result),
            _ => self.column(&rows, result),
        }
    }

    /// In a matrix, each of `rows` picks a cell by one index. That index must fit in some row.
    fn column(&mut self, rows: &[Part], result: Bounds) -> Result<(), Wipeout> {
        let program = self.program;
        let shape = |&row: &Part| match (program.term(row).op(), program.term(row).operands()) {
            (Some(Op::Element), [index, cells @ ..]) => Some((index, cells.len())),
            _ => None,
        };
        let Ok(Some((_, width))) = rows.iter().map(shape).all_equal_value() else { return Ok(()) };
        for column in 0..width {
            if !rows.iter().any(|&row| self.can_be(program.operand(row, column + 1), result)) {
                self.remove_value(program.operand(rows[0], 0), column as i128)?;
            }
        }
        Ok(())
    }

    fn positions(&self, element: Part) -> Bounds {
        Bounds::new(0, self.program.operands(element).len() as i128 - 2)
    }

    /// As [`can_be`](Self::can_be), but it also looks at the cells of a row.
    fn can_pick(&self, row: Part, result: Bounds) -> bool {
        if self.program.term(row).op() != Some(&Op::Element) {
            return self.can_be(row, result);
        }
        let index = self.program.operand(row, 0);
        let mut cells = self.program.operands(row).skip(1).zip(0..);
        (result.contains(0) && !self.positions(row).covers(self.wanted[index]))
            || cells
                .any(|(cell, at)| self.can_be(index, Bounds::one(at)) && self.can_be(cell, result))
    }

    fn can_be(&self, part: Part, bounds: Bounds) -> bool {
        let both = self.wanted[part].intersection(bounds);
        let has = |var, span: Span| self.domains.domain(var).intersects(span);
        !both.is_empty()
            && self.program.term(part).as_variable().is_none_or(|var| has(var, both.values()))
    }
}

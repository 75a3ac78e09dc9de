//! Reads the built-in rules on lists.

use crate::errors::Result;
use crate::function::Function;
use crate::tree::{Reader, Tree, comparison};
use dcsp::Builtin;
use dcsp::builtin::{self, Automaton, Table};
use itertools::izip;
use pyo3::prelude::*;

impl Reader<'_> {
    pub fn global(&self, op: &str, operands: &[Tree<'_>]) -> Result<Option<Builtin>> {
        let list = |list| self.each(list, Self::operand);
        let numbered = |members| list(members).map(|it| (0_i64..).zip(it));
        Ok(Some(match (op, operands) {
            ("all_different", [members]) => builtin::all_different(list(members)?),
            ("all_different", [members, exempt]) => {
                builtin::all_different_except(list(members)?, self.values(exempt)?)
            }
            ("all_equal", [members]) => builtin::all_equal(list(members)?),
            ("allowed", [members, rows]) => builtin::allowed(list(members)?, &self.table(rows)?),
            ("forbidden", [members, rows]) => {
                builtin::forbidden(list(members)?, &self.table(rows)?)
            }
            ("regular", [members, arcs, accepting]) => {
                let arc = |it: &Self, arc: &Tree<'_>| {
                    let (from, value, to): (usize, Tree<'_>, usize) = arc.extract()?;
                    Ok((from, it.constant(&value)?, to))
                };
                let automaton =
                    Automaton::new(0, self.each(arcs, arc)?, accepting.extract::<Vec<usize>>()?);
                builtin::regular(list(members)?, &automaton)
            }
            ("runs", [members, values, least, most]) => {
                builtin::runs(list(members)?, self.values(values)?)
                    .of_length(least.extract::<u32>()?..=most.extract()?)
            }
            ("windows", [members, values, width, least, most]) => {
                let windows =
                    builtin::windows(list(members)?, self.values(values)?, width.extract()?);
                windows.is_in(least.extract::<u32>()?..=most.extract()?)
            }
            ("lexicographic", [left, order, right]) => {
                let order = comparison(order.extract()?).ok_or("this is no comparison")?;
                builtin::lexicographic(list(left)?, order, list(right)?)
            }
            ("circuit", [successors]) => builtin::circuit(numbered(successors)?),
            ("subcircuit", [successors]) => builtin::subcircuit(numbered(successors)?),
            ("channel", [left, right]) => {
                builtin::channel::<i64, i64>(numbered(left)?, numbered(right)?)
            }
            ("no_overlap", [starts, lengths]) => {
                builtin::no_overlap::<i64, i64>(izip!(list(starts)?, list(lengths)?))
            }
            ("cumulative", [starts, lengths, heights, capacity]) => {
                let tasks = izip!(list(starts)?, list(lengths)?, list(heights)?);
                builtin::cumulative::<i64, i64, i64>(tasks).at_most::<i64>(self.operand(capacity)?)
            }
            ("bin_packing", [bins, sizes, capacity]) => {
                let packing = builtin::bin_packing::<_, i64>(izip!(list(bins)?, list(sizes)?));
                packing.at_most::<i64>(self.operand(capacity)?)
            }
            ("bin_packing", [bins, sizes, names, capacities]) => {
                let packing = builtin::bin_packing::<_, i64>(izip!(list(bins)?, list(sizes)?));
                packing.with_capacities::<i64>(izip!(
                    self.each(names, Self::constant)?,
                    list(capacities)?
                ))
            }
            ("satisfies", [test, members]) => {
                let variables = self.each(members, |it, name| it.variable(name).cloned())?;
                Builtin::boxed(Function::new(test.clone().unbind(), variables, self.alarm.clone()))
            }
            _ => return Ok(None),
        }))
    }

    /// `None` in a row matches any value.
    fn table(&self, rows: &Tree<'_>) -> Result<Table<Vec<i64>>> {
        let cell =
            |it: &Self, cell: &Tree<'_>| (!cell.is_none()).then(|| it.constant(cell)).transpose();
        Ok(Table::new(self.each(rows, |it, row| it.each(row, cell))?))
    }
}

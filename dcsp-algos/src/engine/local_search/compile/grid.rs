//! Works out a small term on at most two variables for all their values at once.

use super::Compiler;
use crate::engine::local_search::graph::node::NodeId;
use crate::engine::local_search::graph::saturate;
use dcsp_core::expression::{Evaluation, Op, Rows, Term};
use itertools::Itertools;

/// A term of more parts than this is not looked at as a whole.
const MAX_PARTS: u32 = 48;

/// The variables in a term that have more than one value.
#[derive(Clone, Copy)]
pub enum Scope {
    Nothing,
    One(NodeId),
    Two([NodeId; 2]),
}

/// A variable with a listed domain, and how many cells lie between two of its values.
#[derive(Clone, Copy)]
struct Axis {
    var: NodeId,
    stride: usize,
}

impl Compiler<'_> {
    /// The scope of a small term on at most two variables, none of them defined.
    pub fn scope(&self, term: &Term) -> Option<Scope> {
        self.widen(Scope::Nothing, term, &mut { MAX_PARTS })
    }

    fn widen(&self, scope: Scope, term: &Term, parts: &mut u32) -> Option<Scope> {
        *parts = parts.checked_sub(1)?;
        if !matches!(term, Term::Variable(_)) {
            return term.operands().iter().try_fold(scope, |scope, x| self.widen(scope, x, parts));
        }
        match (scope, self.variable(term)?) {
            (_, var) if self.graph.domain(var).size == 1 => Some(scope),
            (Scope::Nothing, var) => Some(Scope::One(var)),
            (Scope::One(first), var) if first != var => Some(Scope::Two([first, var])),
            (Scope::Two(both), var) if !both.contains(&var) => None,
            _ => Some(scope),
        }
    }

    /// The term's value for each combination of the values of its scope, the first running fastest.
    pub fn grid(&mut self, term: &Term, scope: &[NodeId]) -> Vec<i64> {
        let (mut axes, mut size) = (Vec::new(), 1);
        for &var in scope {
            axes.push(Axis { var, stride: size });
            size *= self.graph.domain(var).listed.len();
        }
        self.cells(term, &axes, size).into_iter().map(saturate).collect()
    }

    fn cells(&mut self, term: &Term, axes: &[Axis], size: usize) -> Vec<i128> {
        self.graph.state.work += 4 + size as u64 / 2;
        let value_in = |cell: usize, var: NodeId| match axes.iter().find(|axis| axis.var == var) {
            Some(axis) => {
                let values = &self.graph.domain(var).listed.values;
                values[cell / axis.stride % values.len()]
            }
            None => self.graph.value(var),
        };
        match (term, term.op()) {
            (Term::Constant(value), _) => vec![(*value).into(); size],
            (Term::Variable(id), _) => {
                let var = self.graph.numbers[id];
                (0..size).map(|cell| value_in(cell, var).into()).collect()
            }
            (_, Some(Op::Holds(_)) | None) => {
                let holds = |cell| {
                    let values = |id| self.graph.numbers.get(&id).map_or(0, |&v| value_in(cell, v));
                    let posted = |constraint| (self.checker)(constraint, &values);
                    term.value(Evaluation { values: &values, posted: &posted })
                };
                let cells = (0..size).map(holds).collect();
                self.graph.state.work += 4 * size as u64;
                cells
            }
            (_, Some(Op::Table(rows))) if term.depth() == 1 => {
                self.matches(rows, term.operands(), axes, size)
            }
            (_, Some(op)) => {
                let grids = term.operands().iter().map(|x| self.cells(x, axes, size)).collect_vec();
                let mut operands = Vec::new();
                let value = |cell: usize| {
                    operands.clear();
                    operands.extend(grids.iter().map(|grid| grid[cell]));
                    op.value(&operands).unwrap_or(0)
                };
                (0..size).map(value).collect()
            }
        }
    }

    /// Marks the cells of each row of a table, which is quicker than searching it for each cell.
    fn matches(&mut self, rows: &Rows, operands: &[Term], axes: &[Axis], size: usize) -> Vec<i128> {
        self.graph.state.work += rows.cells.len() as u64;
        let mut cells = vec![0; size];
        let columns = operands.iter().map(|x| (self.variable(x), self.constant(x))).collect_vec();
        for row in rows.iter() {
            let demands =
                columns.iter().zip(row).filter_map(|(column, &cell)| Some((column, cell?)));
            if demands.clone().any(|(column, value)| column.1.is_some_and(|fixed| fixed != value)) {
                continue;
            }
            let [across, down] = [0, 1].map(|index| {
                let Some(axis) = axes.get(index) else { return (0..1).step_by(1) };
                let listed = &self.graph.domain(axis.var).listed;
                let own = demands.clone().filter(|(column, _)| column.0 == Some(axis.var));
                let open = own.fold(0..listed.len(), |open, (_, value)| {
                    let position = listed.position(value).filter(|at| open.contains(at));
                    position.map_or(0..0, |at| at..at + 1)
                });
                (open.start * axis.stride..open.end * axis.stride).step_by(axis.stride)
            });
            across.cartesian_product(down).for_each(|(x, y)| cells[x + y] = 1);
        }
        cells
    }
}

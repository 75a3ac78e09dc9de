//! Works out a small term on at most two unfixed variables for all their values at once.

use dcsp_core::expression::{Evaluation, Op, Rows, Term};
use dcsp_core::{ConstraintId, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The most operators and leaves of a term that is worked out as a whole.
const MAX_PARTS: u32 = 64;

/// The variables of a term that have more than one value.
#[derive(Clone, Copy)]
pub enum Unfixed<V> {
    None,
    One(V),
    Two([V; 2]),
}

impl<V: Copy + PartialEq> Unfixed<V> {
    /// `None` if there are more than two, the term is not small, or `read` refuses a part of it.
    /// Of any other part, `read` tells the unfixed variable that it is.
    pub fn of(term: &Term, mut read: impl FnMut(&Term) -> Option<Option<V>>) -> Option<Self> {
        Self::None.with(term, &mut read, &mut { MAX_PARTS })
    }

    fn with(
        self,
        term: &Term,
        read: &mut impl FnMut(&Term) -> Option<Option<V>>,
        parts: &mut u32,
    ) -> Option<Self> {
        *parts = parts.checked_sub(1)?;
        let found = match (self, read(term)?) {
            (Self::None, Some(var)) => Self::One(var),
            (Self::One(first), Some(var)) if first != var => Self::Two([first, var]),
            (Self::Two(both), Some(var)) if !both.contains(&var) => return None,
            _ => self,
        };
        term.operands().iter().try_fold(found, |found, operand| found.with(operand, read, parts))
    }
}

/// What a variable or a constant is to a [`Grid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    Fixed(Value),
    Axis(usize),
}

/// Checks a constraint that has no description.
type Holds<'a> = &'a dyn Fn(ConstraintId, &dyn Fn(VarId) -> Value) -> bool;

/// A cell for each combination of values, with the first axis running fastest.
pub struct Grid<'a> {
    /// The values of each unfixed variable, ascending.
    pub axes: &'a [&'a [Value]],
    pub leaf: &'a dyn Fn(VarId) -> Leaf,
    pub holds: Holds<'a>,
}

impl Grid<'_> {
    /// What `term` is worth in each cell.
    pub fn cells(&self, term: &Term, work: &mut u64) -> Vec<i128> {
        let size = self.axes.iter().map(|axis| axis.len()).product();
        *work += 4 + size as u64 / 2;
        if let Some(rows) =
            term.op().and_then(|op| op.global()?.rows()).filter(|_| term.depth() == 1)
        {
            *work += rows.cells.len() as u64;
            return self.matches(rows, term.operands(), size);
        }
        match (term, term.op().filter(|op| op.opaque().is_none())) {
            (&Term::Constant(value), _) => vec![value.into(); size],
            (&Term::Variable(var), _) => {
                let leaf = (self.leaf)(var);
                (0..size).map(|cell| self.value(leaf, cell).into()).collect()
            }
            (_, None) => {
                *work += 4 * size as u64;
                let holds = |cell| {
                    let values = &|var| self.value((self.leaf)(var), cell);
                    term.value(Evaluation { values, posted: &|rule| (self.holds)(rule, values) })
                };
                (0..size).map(holds).collect()
            }
            (_, Some(op)) => {
                let grids = term.operands().iter().map(|x| self.cells(x, work)).collect_vec();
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

    fn stride(&self, axis: usize) -> usize {
        if axis == 0 { 1 } else { self.axes[0].len() }
    }

    fn value(&self, leaf: Leaf, cell: usize) -> Value {
        match leaf {
            Leaf::Fixed(value) => value,
            Leaf::Axis(axis) => self.axes[axis][cell / self.stride(axis) % self.axes[axis].len()],
        }
    }

    /// Marks the cells of each row of a table, which is quicker than searching it for each cell.
    fn matches(&self, rows: &Rows, operands: &[Term], size: usize) -> Vec<i128> {
        let columns = operands.iter().filter_map(|x| leaf_of(x, self.leaf)).collect_vec();
        let mut cells = vec![0; size];
        for row in rows.iter() {
            let mut open = [0, 1].map(|axis| 0..self.axes.get(axis).map_or(1, |axis| axis.len()));
            for (&column, &cell) in columns.iter().zip(row) {
                match (column, cell) {
                    (Leaf::Fixed(fixed), Some(value)) if fixed != value => open[0] = 0..0,
                    (Leaf::Axis(axis), Some(value)) => {
                        let position = self.axes[axis].binary_search(&value).ok();
                        let position = position.filter(|at| open[axis].contains(at));
                        open[axis] = position.map_or(0..0, |at| at..at + 1);
                    }
                    _ => {}
                }
            }
            let ([across, down], width) = (open, self.axes.first().map_or(1, |axis| axis.len()));
            across.cartesian_product(down).for_each(|(x, y)| cells[x + y * width] = 1);
        }
        cells
    }
}

/// Writes terms as numbers that do not tell which their variables are, so that terms which are
/// alike can share a table.
#[derive(Debug, Default)]
pub struct Speller(FxHashMap<Op, i64>);

impl Speller {
    pub fn spell(&mut self, term: &Term, leaf: &dyn Fn(VarId) -> Leaf, key: &mut Vec<i64>) {
        match leaf_of(term, leaf) {
            Some(Leaf::Fixed(value)) => key.extend([-1, value]),
            Some(Leaf::Axis(axis)) => key.extend([-2, axis as i64]),
            None => {}
        }
        let Some(op) = term.op() else { return };
        let (known, fresh) = (self.0.get(op).copied(), self.0.len() as i64);
        let number = known.unwrap_or_else(|| *self.0.entry(op.clone()).or_insert(fresh));
        key.extend([number, term.operands().len() as i64]);
        term.operands().iter().for_each(|operand| self.spell(operand, leaf, key));
    }
}

fn leaf_of(term: &Term, leaf: &dyn Fn(VarId) -> Leaf) -> Option<Leaf> {
    match *term {
        Term::Constant(value) => Some(Leaf::Fixed(value)),
        Term::Variable(var) => Some(leaf(var)),
        Term::Apply(_) => None,
    }
}

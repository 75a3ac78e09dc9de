//! The variables as column generation sees them: cells in blocks. A block is a row, or one variable that is in none.

use crate::engine::local_search::Verifier;
use crate::engine::local_search::{find_definitions, other_rules};
use crate::engine::rows::find_rows;
use crate::engine::subproblem::{Checker, Subproblem, Variable};
use crate::engine::tabulation::Leaf;
use crate::state::meter::Meter;
use dcsp_core::constraint::View;
use dcsp_core::expression::{Evaluation, Term};
use dcsp_core::values::Live;
use dcsp_core::{Value, VarId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// A variable with more values than this is no cell.
const MAX_VALUES: u64 = 256;

/// A variable that is decided. Its values go by their positions, as *letters*.
#[derive(Debug)]
pub struct Cell {
    /// Its position in the subproblem.
    pub variable: usize,
    pub block: usize,
    pub values: Vec<Value>,
}

#[derive(Debug)]
pub struct Layout {
    /// Block after block.
    pub cells: Vec<Cell>,
    pub blocks: Vec<Range<usize>>,
    /// The rules that define no variable. They are written in cells, as far as they can be.
    pub rules: Vec<Term>,
    pub verifier: Verifier,
    positions: FxHashMap<VarId, u32>,
    /// The cell or the only value of each variable, unless it is defined or too wide.
    leaves: Vec<Option<Leaf>>,
    definitions: FxHashMap<VarId, Term>,
}

impl Layout {
    /// `None` unless most variables are in rows.
    pub fn of(problem: &Subproblem, meter: &mut Meter<'_>) -> Option<Self> {
        let positions = problem.variables.iter().map(|it| it.id).zip(0..).collect();
        let found = find_definitions(problem, &positions, &FxHashSet::default(), meter).ok()?;
        let mut definitions = FxHashMap::default();
        for definition in &found {
            let term = written_out(&definition.term, &definitions);
            definitions.insert(problem.variables[definition.var].id, term);
        }
        let rules = other_rules(problem, &found).cloned();
        let rules = rules.chain(found.iter().map(|it| it.domain_rule(problem)));
        let rules = rules.map(|rule| written_out(&rule, &definitions)).collect_vec();
        meter.spend(200 * (rules.len() + problem.variables.len()) as u64).ok()?;

        let size = |at: u32| problem.variables[at as usize].domain.live().size();
        let is_decided = |&at: &u32| !definitions.contains_key(&problem.variables[at as usize].id);
        let is_narrow = |at: &u32| size(*at) <= MAX_VALUES && is_decided(at);
        let numbers = |id| Some(positions[&id]).filter(is_narrow);
        let rows = find_rows(rules.iter(), &numbers, problem.variables.len());
        let free = (0..problem.variables.len() as u32).filter(|it| size(*it) > 1 && is_decided(it));
        let in_rows: FxHashSet<u32> = rows.iter().flatten().copied().collect();
        let (joined, alone): (Vec<_>, Vec<_>) = free.partition(|it| in_rows.contains(it));
        (joined.len() > alone.len()).then_some(())?;

        let blocks =
            rows.iter().map(|row| row.iter().copied().filter(|&it| size(it) > 1).collect_vec());
        let blocks = blocks.chain(alone.into_iter().filter(is_narrow).map(|it| vec![it]));
        let fixed = |variable: &Variable| variable.domain.live().fixed().map(Leaf::Fixed);
        let mut leaves = problem.variables.iter().map(fixed).collect_vec();
        let (mut cells, mut ranges) = (Vec::new(), Vec::new());
        for (block, members) in blocks.filter(|it| !it.is_empty()).enumerate() {
            ranges.push(cells.len()..cells.len() + members.len());
            for variable in members.into_iter().map(|it| it as usize) {
                leaves[variable] = Some(Leaf::Axis(cells.len()));
                let values = problem.variables[variable].domain.live().iter().collect();
                cells.push(Cell { variable, block, values });
            }
        }
        let verifier = Verifier::new(problem, found);
        Some(Self { cells, blocks: ranges, rules, verifier, positions, leaves, definitions })
    }

    pub fn letters(&self) -> usize {
        self.cells.iter().map(|cell| cell.values.len()).sum()
    }

    pub fn leaf(&self, var: VarId) -> Option<Leaf> {
        self.leaves[self.positions[&var] as usize]
    }

    /// What a term is worth if each cell has this `letter`. It must have a [scope](Self::scope).
    pub fn value(
        &self,
        term: &Term,
        letter: impl Fn(usize) -> usize,
        checker: Checker<'_>,
    ) -> i128 {
        let values = &|var| match self.leaf(var) {
            Some(Leaf::Axis(cell)) => self.cells[cell].values[letter(cell)],
            Some(Leaf::Fixed(value)) => value,
            None => 0,
        };
        term.value(Evaluation { values, posted: &|rule| checker.holds(rule, values) })
    }

    /// With each defined variable's term in its place.
    pub fn written_out(&self, term: &Term) -> Term {
        written_out(term, &self.definitions)
    }

    /// The cells that a term reads, ascending. `None` if it reads another variable that is not fixed.
    pub fn scope(&self, term: &Term) -> Option<Vec<usize>> {
        let mut cells = Vec::new();
        for var in term.variables() {
            if let Leaf::Axis(cell) = self.leaf(var)? {
                cells.push(cell);
            }
        }
        cells.sort_unstable();
        Some(cells)
    }

    /// Those that decide the value of a term, whatever else does.
    pub fn cells_behind(&self, term: &Term) -> Vec<usize> {
        let terms = term.variables().into_iter().map(|it| self.written_out(&Term::Variable(it)));
        let leaves = terms.flat_map(|it| it.variables()).filter_map(|it| self.leaf(it));
        leaves
            .filter_map(|leaf| if let Leaf::Axis(cell) = leaf { Some(cell) } else { None })
            .collect()
    }

    /// The one that all these cells are in.
    pub fn block_of(&self, cells: impl IntoIterator<Item = usize>) -> Option<usize> {
        cells.into_iter().map(|cell| self.cells[cell].block).all_equal_value().ok()
    }

    /// The letter of each cell in a plan.
    pub fn spell(&self, values: &[Value]) -> Option<Vec<u32>> {
        let letter = |cell: &Cell| cell.values.binary_search(&values[cell.variable]).ok();
        self.cells.iter().map(|cell| Some(letter(cell)? as u32)).collect()
    }
}

impl View for Layout {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.verifier.problem().variables[self.positions[&var] as usize].domain.live()
    }
}

fn written_out(term: &Term, definitions: &FxHashMap<VarId, Term>) -> Term {
    match definitions.is_empty() {
        true => term.clone(),
        false => {
            term.with_variables(|var| definitions.get(&var).cloned().unwrap_or(Term::Variable(var)))
        }
    }
}

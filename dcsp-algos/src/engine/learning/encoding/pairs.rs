//! Rules on two small variables, as tables of bits.

use super::numbers::is_plain;
use super::tabulation::is_plain_inequality;
use super::{Encoder, Integer};
use crate::engine::tabulation::{Grid, Leaf, Unfixed};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Literal;
use dcsp_core::network::PairTable;
use dcsp_core::values::ValueSet;
use dcsp_core::{ConstraintSlot, UNPLACED, VarId};
use itertools::Itertools;
use smallvec::smallvec;
use std::sync::Arc;

impl Encoder<'_> {
    /// As `imply`, if the term is small enough to be worked out. Returns whether it is.
    pub(super) fn imply_by_table(&mut self, condition: Literal, term: &Term, wanted: bool) -> bool {
        if is_plain_inequality(term) {
            return false;
        } else if wanted && self.imply_function(condition, term).is_some() {
            return true;
        }
        let Some(Unfixed::Two(ends)) = self.unfixed(term) else {
            let literal = self.tabulated_literal(term);
            return literal.map(|literal| self.clause([!condition, literal.is(wanted)])).is_some();
        };
        let integers = ends.map(|(_, id)| &self.known[id]);
        let [Some(first), Some(second)] = integers.map(|integer| integer.universe.clone()) else {
            return false;
        };
        let is_equation = term.op() == Some(&Op::Compare(Comparison::Equals))
            && term.operands().iter().all(is_plain)
            && integers.iter().all(|integer| integer.bounds.is_some() && !integer.is_direct());
        if is_equation {
            return false;
        }
        let (mut speller, mut key) =
            (std::mem::take(&mut self.known.cache.speller), vec![wanted.into()]);
        speller.spell(term, &|var| self.leaf(var, ends[0].0), &mut key);
        self.known.cache.speller = speller;
        let key = (key, [first, second]);
        let table = self.known.cache.pairs.get(&key).cloned().unwrap_or_else(|| {
            let table = self.work_out(term, ends[0].0, &key.1, wanted);
            self.known.cache.pairs.entry(key).or_insert(Arc::new(table)).clone()
        });
        self.link(condition, ends.map(|(_, id)| id), &table);
        true
    }

    /// As `imply`, if a variable that is held as values equals a term on two other small ones.
    fn imply_function(&mut self, condition: Literal, equation: &Term) -> Option<()> {
        let (
            Op::Compare(Comparison::Equals),
            [Term::Variable(var), term] | [term, Term::Variable(var)],
        ) = (equation.op()?, equation.operands())
        else {
            return None;
        };
        let is_valued = |&id: &Integer| self.known[id].size > 2 && self.known[id].is_direct();
        let result = self.known.integer_of(var.slot()).filter(is_valued)?;
        let Unfixed::Two([(first, a), (_, b)]) = self.unfixed(term)? else { return None };
        let [of_a, of_b] = [a, b].map(|id| self.known[id].domain.live());
        let is_small = |id| {
            self.known[id].universe.is_some() && self.known[id].domain.live().min() != UNPLACED
        };
        (is_small(a) && is_small(b) && is_small(result) && result != a && result != b)
            .then_some(())?;
        let triple = |(x, y)| {
            let value = self.evaluate(term, &|var| if var == first { x } else { y });
            Some(smallvec![x, y, value.try_into().ok()?])
        };
        let triples =
            of_a.iter().cartesian_product(of_b.iter().collect_vec()).filter_map(triple).collect();
        self.for_global(term.op()?, |encoder| {
            encoder.allow_rows(condition, &[a, b, result], triples, u64::MAX)
        });
        Some(())
    }

    /// As `imply_rule`, if the network has the rule as bits already. Returns whether it has.
    pub(super) fn imply_compiled(&mut self, condition: Literal, rule: ConstraintSlot) -> bool {
        let network = self.source.network;
        let Some((vars, table)) = network.compiled(rule) else { return false };
        let ends = vars.map(|var| self.variable(var));
        // Bounds are the better form for the order of tasks.
        let is_ordering = |id| self.known[id].bounds.is_some() && !self.known[id].is_direct();
        if ends.iter().any(|&id| self.known[id].size == 1 || is_ordering(id))
            || is_plain_inequality(&self.source.rule(rule))
        {
            return false;
        }
        self.link(condition, ends, table);
        true
    }

    fn link(&mut self, condition: Literal, ends: [Integer; 2], table: &Arc<PairTable>) {
        let (choices, origin) = (ends.map(|id| self.choice(id)), self.cdcl.origin);
        self.cdcl.trail.work += 200;
        self.cdcl.propagators().0.add_pair(choices, table, condition, origin);
    }

    fn choice(&mut self, id: Integer) -> u32 {
        self.known[id].choice.unwrap_or_else(|| {
            self.literals(id);
            let universe = self.known[id].universe.clone().unwrap_or_default();
            let literals = universe.live().iter().map(|value| self.equals(id, value)).collect();
            let (propagators, trail) = self.cdcl.propagators();
            *self.known[id].choice.insert(propagators.add_choice(literals, trail))
        })
    }

    fn work_out(
        &mut self,
        term: &Term,
        first: VarId,
        domains: &[ValueSet; 2],
        wanted: bool,
    ) -> PairTable {
        let [rows, columns] = [0, 1].map(|side| domains[side].live().iter().collect_vec());
        self.cdcl.trail.work += 25 * (rows.len() * columns.len()) as u64;
        let grid = Grid {
            axes: &[&columns, &rows],
            leaf: &|var| self.leaf(var, first),
            holds: &|rule, values| self.source.holds(rule, values),
        };
        let clashes = |row: &[i128]| {
            row.iter().rev().fold(0, |bits, &truth| bits << 1 | u64::from((truth != 0) != wanted))
        };
        let cells = grid.cells(term, &mut 0);
        PairTable::new(cells.chunks(columns.len()).map(clashes).collect(), columns.len())
    }

    /// In a grid that has a row for each value of `first`.
    fn leaf(&self, var: VarId, first: VarId) -> Leaf {
        self.fixed_value(var).map_or(Leaf::Axis((var == first).into()), Leaf::Fixed)
    }
}

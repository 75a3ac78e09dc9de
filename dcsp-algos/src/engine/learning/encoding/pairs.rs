//! Rules on two small variables, as tables of bits.

use super::cache::Token;
use super::numbers::is_plain;
use super::tabulation::{Unfixed, is_plain_inequality};
use super::{Encoder, IntegerId};
use crate::engine::learning::literal::Literal;
use crate::engine::learning::propagators::{PairTable, Supports};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Rows, Term};
use dcsp_core::values::ValueSet;
use dcsp_core::{ConstraintSlot, UNPLACED, Value, VarId};
use itertools::Itertools;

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
        let mut tokens = Vec::new();
        self.tokenise(term, ends[1].0, &mut tokens);
        let key = (tokens, [first, second], wanted);
        let table = self.known.cache.of_terms.get(&key).cloned().unwrap_or_else(|| {
            let table = self.work_out(term, ends[0].0, &key.1, wanted);
            self.known.cache.of_terms.insert(key, table.clone());
            table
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
        let is_valued = |&id: &IntegerId| self.known[id].size > 2 && self.known[id].is_direct();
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
            Some([x, y, value.try_into().ok()?])
        };
        let triples =
            of_a.iter().cartesian_product(of_b.iter().collect_vec()).filter_map(triple).collect();
        self.allow_triples(condition, [a, b, result], triples);
        Some(())
    }

    /// As `imply_rule`, if the network has the rule as bits already. Returns whether it has.
    pub(super) fn imply_compiled(&mut self, condition: Literal, rule: ConstraintSlot) -> bool {
        let network = self.source.network;
        let Some((vars, arcs)) = network.compiled(rule) else { return false };
        let ends = vars.map(|var| self.variable(var));
        // Bounds are the better form for the order of tasks.
        let is_ordering = |id| self.known[id].bounds.is_some() && !self.known[id].is_direct();
        if ends.iter().any(|&id| self.known[id].size == 1 || is_ordering(id))
            || is_plain_inequality(&self.source.rule(rule))
        {
            return false;
        }
        let [rows, columns] =
            vars.map(|var| network.declared(var).universe().map_or(0, |all| all.values().len()));
        let supports = (0..rows)
            .map(|row| !arcs.clashes(row as u8) & u64::MAX >> (64 - columns))
            .collect_vec();
        let table = self.known.cache.compiled.entry((supports, columns));
        let table = table
            .or_insert_with_key(|(supports, _)| Supports::table(supports.clone(), columns))
            .clone();
        self.link(condition, ends, &table);
        true
    }

    fn link(&mut self, condition: Literal, ends: [IntegerId; 2], table: &PairTable) {
        let (choices, origin) = (ends.map(|id| self.choice(id)), self.cdcl.origin);
        self.cdcl.trail.work += 200;
        self.cdcl.propagators().0.add_pair(choices, table, condition, origin);
    }

    fn choice(&mut self, id: IntegerId) -> u32 {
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
        let holding = match (term.op(), term.operands()) {
            (Some(Op::Table(listed)), &[Term::Variable(left), Term::Variable(_)])
                if left == first =>
            {
                listed_pairs(listed, &rows, &columns)
            }
            _ => {
                let holds =
                    |a, b| self.evaluate(term, &|var| if var == first { a } else { b }) != 0;
                let row =
                    |&a| (0..).zip(&columns).map(|(at, &b)| u64::from(holds(a, b)) << at).sum();
                rows.iter().map(row).collect()
            }
        };
        let flipped = if wanted { 0 } else { u64::MAX >> (64 - columns.len()) };
        Supports::table(holding.into_iter().map(|row| row ^ flipped).collect(), columns.len())
    }

    fn tokenise(&self, term: &Term, second: VarId, tokens: &mut Vec<Token>) {
        tokens.push(match *term {
            Term::Constant(value) => Token::Constant(value),
            Term::Variable(var) => {
                self.fixed_value(var).map_or(Token::Variable(var == second), Token::Constant)
            }
            Term::Apply(_) => {
                Token::Apply(term.op().cloned().unwrap_or(Op::And), term.operands().len())
            }
        });
        term.operands().iter().for_each(|operand| self.tokenise(operand, second, tokens));
    }
}

/// For each of `rows`, the bits of the `columns` that a table of two columns lists with it.
fn listed_pairs(listed: &Rows, rows: &[Value], columns: &[Value]) -> Vec<u64> {
    let matching = |values: &[Value], cell: Option<Value>| match cell {
        Some(value) => values.binary_search(&value).map_or(0..0, |at| at..at + 1),
        None => 0..values.len(),
    };
    let mut bits = vec![0; rows.len()];
    for pair in listed.iter() {
        let word: u64 = matching(columns, pair[1]).map(|at| 1 << at).sum();
        bits[matching(rows, pair[0])].iter_mut().for_each(|row| *row |= word);
    }
    bits
}

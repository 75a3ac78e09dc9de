//! Small terms on one or two small variables, by working them out on all values.

use super::numbers::is_plain;
use super::truths::is_inequality;
use super::{Encoder, IntegerId};
use crate::engine::learning::literal::Literal;
use crate::engine::learning::propagators::{PairTable, Supports};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Evaluation, Op, Rows, Shared, Term, Transitions};
use dcsp_core::limits::MIN_VALUE;
use dcsp_core::values::{Span, Universe, ValueSet};
use dcsp_core::{ConstraintId, ConstraintSlot, UNPLACED, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The most operators and leaves of a term that is worked out, and the most values of its only variable.
const MAX_NODES: usize = 64;
const MAX_VALUES: u64 = 256;

/// A term with its variables numbered, so that rules that are alike share a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Token {
    Constant(Value),
    Variable(bool),
    Apply(Op, usize),
}

/// The relations that have been worked out, which hold for any search of the same problem.
#[derive(Debug, Default)]
pub struct Tables {
    /// By the term, the values of its variables, and the truth that is wanted.
    of_terms: FxHashMap<(Vec<Token>, [ValueSet; 2], bool), PairTable>,
    compiled: FxHashMap<(Vec<u64>, usize), PairTable>,
    /// `None` for a table that has wildcards.
    pub(super) diagrams: FxHashMap<Shared<Rows>, Option<Shared<Transitions>>>,
    /// By their addresses.
    universes: FxHashMap<usize, ValueSet>,
}

impl Tables {
    pub fn universe(&mut self, universe: &Universe) -> ValueSet {
        let values = || universe.values().iter().copied().collect();
        self.universes.entry(std::ptr::from_ref(universe).addr()).or_insert_with(values).clone()
    }
}

/// The variables of a term that are not fixed.
#[derive(Clone, Copy)]
enum Unfixed {
    None,
    One(IntegerId),
    Two([(VarId, IntegerId); 2]),
}

impl Encoder<'_> {
    /// The only variable of a small term, if it has few values.
    pub(super) fn sole_variable(&mut self, term: &Term) -> Option<IntegerId> {
        let Unfixed::One(id) = self.unfixed(term)? else { return None };
        (self.known[id].size <= MAX_VALUES).then_some(id)
    }

    /// The sum of `addends` at each value of their only variable, if all fit in a value.
    pub(super) fn tabulate(
        &mut self,
        id: IntegerId,
        addends: &[(i128, &Term)],
    ) -> Option<Vec<(Value, Span)>> {
        self.cdcl.trail.work += 30 * self.known[id].size * addends.len() as u64;
        let at = |value| {
            let addend = |sum: i128, &(coefficient, term): &(i128, &Term)| {
                let tame = (value == UNPLACED).then(|| self.with_unplaced_as_zero(term));
                let result = self.evaluate(tame.as_ref().unwrap_or(term), &|_| value);
                sum.checked_add(coefficient.checked_mul(result)?)
            };
            let sum = Value::try_from(addends.iter().try_fold(0, addend)?).ok()?;
            (sum >= MIN_VALUE).then_some((sum, Span::one(value)))
        };
        self.known[id].domain.live().iter().map(at).collect()
    }

    /// To arithmetic an unplaced variable is any number, and its own would make results too wide.
    /// The term's only unfixed variable is taken to be unplaced.
    fn with_unplaced_as_zero(&self, term: &Term) -> Term {
        use Op::{Abs, Element, Max, Min, Power, Product, Quotient, Remainder, Sum};
        let tame = |operand: &Term| match *operand {
            Term::Variable(var) if self.fixed_value(var).is_none_or(|value| value == UNPLACED) => {
                Term::Constant(0)
            }
            _ => operand.clone(),
        };
        term.fold(|part, operands| match part.op() {
            Some(
                op @ (Sum { .. }
                | Product
                | Quotient
                | Remainder
                | Power
                | Abs
                | Min
                | Max
                | Element),
            ) => Term::apply(op.clone(), operands.iter().map(tame)),
            Some(op) => Term::apply(op.clone(), operands.iter().cloned()),
            None => part.clone(),
        })
    }

    /// The literal of a small truth on at most one variable.
    pub(super) fn tabulated_literal(&mut self, term: &Term) -> Option<Literal> {
        match self.unfixed(term)? {
            Unfixed::None => Some(Literal::constant(self.evaluate(term, &|_| 0) != 0)),
            Unfixed::One(id) if self.known[id].size <= MAX_VALUES && !is_plain_inequality(term) => {
                let results = self.tabulate(id, &[(1, term)])?.into_iter();
                let set = results.filter(|&(truth, _)| truth != 0).map(|(_, span)| span).collect();
                Some(self.is_in(id, &set))
            }
            _ => None,
        }
    }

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
        let table = self.known.tables.of_terms.get(&key).cloned().unwrap_or_else(|| {
            let table = self.work_out(term, ends[0].0, &key.1, wanted);
            self.known.tables.of_terms.insert(key, table.clone());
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
        let table = self.known.tables.compiled.entry((supports, columns));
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

    fn fixed_value(&self, var: VarId) -> Option<Value> {
        self.known[self.known.integer_of(var.slot())?].domain.live().fixed()
    }

    fn evaluate(&self, term: &Term, unfixed: &dyn Fn(VarId) -> Value) -> i128 {
        let values = &|var| self.fixed_value(var).unwrap_or_else(|| unfixed(var));
        let posted =
            &|id: ConstraintId| self.source.network.constraint(id.slot()).dyn_check(values);
        term.value(Evaluation { values, posted })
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

    /// `None` if there are more than two, or the term is not small.
    fn unfixed(&mut self, term: &Term) -> Option<Unfixed> {
        let mut found = [None; 2];
        self.find_unfixed(term, &mut found, &mut (0..MAX_NODES))?;
        Some(match found {
            [Some(first), Some(second)] => Unfixed::Two([first, second]),
            [Some((_, id)), None] => Unfixed::One(id),
            _ => Unfixed::None,
        })
    }

    fn find_unfixed(
        &mut self,
        term: &Term,
        found: &mut [Option<(VarId, IntegerId)>; 2],
        fuel: &mut std::ops::Range<usize>,
    ) -> Option<()> {
        fuel.next()?;
        self.cdcl.trail.work += 5;
        if let &Term::Variable(var) = term {
            let id = self.variable(var.slot());
            if self.known[id].size > 1 {
                *found.iter_mut().find(|slot| slot.is_none_or(|(other, _)| other == var))? =
                    Some((var, id));
            }
        } else if let Some(Op::Cumulative | Op::Regular(_) | Op::Count(_)) = term.op() {
            return None;
        } else if let Some(Op::Table(rows)) = term.op()
            && rows.width > 2
        {
            return None;
        }
        term.operands().iter().try_for_each(|operand| self.find_unfixed(operand, found, fuel))
    }
}

fn is_plain_inequality(term: &Term) -> bool {
    matches!(term.op(), Some(&Op::Compare(how)) if is_inequality(how))
        && term.operands().iter().all(is_plain)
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

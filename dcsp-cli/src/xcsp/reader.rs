//! The parts that constraints have in common: lists, matrices and conditions.

use super::element::Element;
use super::expression::{atom, comparison, expression, membership};
use super::references::{Slice, is_reference, unknown_variable};
use super::terms::{Id, Terms};
use super::values::{self, ensure_room, integer, is_numeric, items, listed_set, span};
use super::words::{cells, is_name, tuples, words};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::MAX_INTEGER;
use crate::model::Warnings;
use dcsp::Builtin;
use dcsp::builtin::{Automaton, Comparison, Operand, Table};
use dcsp::constraint::{Span, View};
use dcsp::expression::{Bounds, Op, ValueSet};
use dcsp::named::{NO_SYMBOL, Names};
use itertools::Itertools;
use roxmltree::NodeId;

/// Reads one constraint.
pub struct Reader<'a> {
    pub names: &'a Names,
    pub warnings: &'a mut Warnings,
    pub terms: &'a mut Terms,
    pub compiled: &'a mut Compiled,
    /// The positions that were skipped in the first list that ran over a hole in an array.
    pub holes: Vec<usize>,
}

/// What the members of a group share, each with the element that it came from.
#[derive(Debug, Default)]
pub struct Compiled {
    pub table: Option<(NodeId, Table<Vec<i64>>)>,
    pub automaton: Option<(NodeId, Automaton<i64>)>,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Compare(Comparison, Id),
    In(ValueSet, bool),
}

impl Condition {
    pub fn on(&self, term: Id, terms: &mut Terms) -> Result<Id> {
        match self {
            Self::Compare(how, right) => terms.compare(term, *how, *right),
            Self::In(set, inside) => terms.membership(term, set, *inside),
        }
    }

    /// The greatest number that it allows, if it allows just those from 0 to there.
    pub fn ceiling(&self, terms: &Terms) -> Option<i64> {
        let number = |right| terms.as_constant(right).filter(|_| !terms.is_symbolic(right));
        match *self {
            Self::Compare(Comparison::AtMost, right) => number(right),
            Self::Compare(Comparison::LessThan, right) => Some(number(right)? - 1),
            Self::In(ref set, true) => match set.spans() {
                [span] if span.low <= 0 => Some(span.high),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Reader<'_> {
    pub fn expression(&mut self, text: &str) -> Result<Id> {
        expression(text, self.names, self.terms)
    }

    pub fn term(&mut self, element: Element) -> Result<Id> {
        element.read(|text| self.expression(text))
    }

    /// Variables, constants and formulas, with compact forms written out.
    pub fn list(&mut self, element: Element) -> Result<Vec<Id>> {
        let (list, holes) = self.list_with_holes(element)?;
        if self.holes.is_empty() {
            self.holes = holes;
        }
        Ok(list)
    }

    /// A list, and the positions that its cells without a variable would have had.
    pub fn list_with_holes(&mut self, element: Element) -> Result<(Vec<Id>, Vec<usize>)> {
        element.read(|text| {
            let (mut list, mut holes) = (Vec::new(), Vec::new());
            for word in items(text)? {
                holes.extend(self.extend(&mut list, word)?);
            }
            Ok((list, holes))
        })
    }

    /// A list whose items go by their positions, which a hole would shift.
    pub fn numbered_list(&mut self, element: Element) -> Result<Vec<Id>> {
        let (list, holes) = self.list_with_holes(element)?;
        if holes.is_empty() && !element.has_skipped_arguments() {
            Ok(list)
        } else {
            Err(shifted(element))
        }
    }

    /// A list whose items go with those of another, which must have its holes in the same places.
    pub fn paired_list(&mut self, element: Element) -> Result<Vec<Id>> {
        let (list, holes) = self.list_with_holes(element)?;
        pair_holes(&mut self.holes, holes, element).map(|()| list)
    }

    /// Returns where it skipped a hole.
    pub fn extend(&mut self, list: &mut Vec<Id>, word: &str) -> Result<Vec<usize>> {
        let Self { names, terms, .. } = self;
        if is_numeric(word) {
            let span = span(word)?;
            ensure_room(list.len(), span.size().try_into().unwrap_or(usize::MAX))?;
            list.extend((span.low..=span.high).map(|value| terms.constant(value)));
        } else if word.contains('(') {
            list.push(expression(word, names, terms)?);
        } else if is_reference(word) && names.variable(word).is_none() {
            return Slice::find(word, names)?.list(names, list, |cell| terms.variable(cell));
        } else {
            list.push(atom(word, names, terms)?);
        }
        Ok(Vec::new())
    }

    /// A list with one item for each of `others`.
    pub fn list_beside(&mut self, element: Element, others: usize) -> Result<Vec<Id>> {
        let list = self.paired_list(element)?;
        ensure_length(element, list.len(), others).map(|()| list)
    }

    /// The `<list>`s of a constraint, which have one length.
    pub fn lists(&mut self, constraint: Element) -> Result<Vec<Vec<Id>>> {
        let mut lists: Vec<Vec<Id>> = Vec::new();
        for element in constraint.parts("list") {
            lists.push(match lists.first() {
                Some(first) => self.list_beside(element, first.len())?,
                None => self.list(element)?,
            });
        }
        Ok(lists)
    }

    /// Rows of one length, as tuples or as a reference with two open dimensions.
    pub fn matrix(&mut self, element: Element) -> Result<Vec<Vec<Id>>> {
        element.read(|text| {
            let rows: Vec<Vec<Id>> = match words(text).exactly_one() {
                Ok(word) if is_reference(word) => self.rows_of_array(word)?,
                _ => tuples(text)
                    .map(|row| cells(row?).map(|cell| self.expression(cell)).collect())
                    .try_collect()?,
            };
            if !rows.iter().map(Vec::len).all_equal() {
                return Err(Fault::invalid("the rows differ in length"));
            }
            Ok(rows)
        })
    }

    fn rows_of_array(&mut self, word: &str) -> Result<Vec<Vec<Id>>> {
        let slice = Slice::find(word, self.names)?;
        // A range of one index may stand for that index.
        let mut shape = slice.shape.clone();
        while let Some(unit) =
            shape.iter().position(|&length| length == 1).filter(|_| shape.len() > 2)
        {
            shape.remove(unit);
        }
        ensure_room(0, shape.iter().product())?;
        let [_, width] = shape[..] else {
            return Err(Fault::of_word(word, "is not a matrix: it needs two open dimensions"));
        };
        let cells = slice.cells().map(|cell| {
            let variable = self.names.variable(&cell).ok_or_else(|| unknown_variable(&cell))?;
            Ok(self.terms.variable(variable))
        });
        Ok(cells.collect::<Result<Vec<_>>>()?.chunks(width).map(<[_]>::to_vec).collect())
    }

    /// The constants of the part `name`; none if it is missing.
    pub fn set(&self, constraint: Element, name: &str) -> Result<ValueSet> {
        let Some(part) = constraint.optional(name)? else { return Ok(ValueSet::default()) };
        part.read(|text| values::set(items(text)?.into_iter(), self.names))
    }

    /// A constant in a table. A column of symbols may hold one that is in no domain, and so fits nothing.
    pub fn table_value(&mut self, word: &str, is_symbolic: bool) -> Result<i64> {
        if is_symbolic && is_name(word) && self.names.symbol(word).is_none() {
            self.warnings
                .add(format!("a table has the symbol {}, which is in no domain", Quoted(word)));
            return Ok(NO_SYMBOL);
        }
        values::constant(word, self.names)
    }

    /// The `<condition>` of `constraint`: `(le,x)`, `(in,2..5)` or `(notin,{1,3})`.
    pub fn condition(&mut self, constraint: Element) -> Result<Condition> {
        self.condition_of(constraint.part("condition")?)
    }

    pub fn condition_of(&mut self, part: Element) -> Result<Condition> {
        part.read(|text| {
            let inside = tuples(text).exactly_one().ok().and_then(Result::ok);
            self.condition_in(inside.unwrap_or_default())
        })
    }

    /// A condition without its brackets.
    pub fn condition_in(&mut self, text: &str) -> Result<Condition> {
        let malformed = || Fault::invalid("a condition looks like (le,10) or (in,2..5)");
        let (name, right) = cells(text).collect_tuple().ok_or_else(malformed)?;
        if let Some(how) = comparison(name) {
            return Ok(Condition::Compare(how, self.expression(right)?));
        }
        let inside = membership(name).ok_or_else(|| malformed().near(name))?;
        Ok(Condition::In(listed_set(right, self.names)?, inside))
    }

    /// The rule that `term` meets the `<condition>` of `constraint`.
    pub fn meeting_condition(&mut self, term: Id, constraint: Element) -> Result<Builtin> {
        let holds = self.condition(constraint)?.on(term, self.terms)?;
        Ok(self.rule(holds))
    }

    pub fn rule(&self, truth: Id) -> Builtin {
        self.terms.term(truth).lower(self.names)
    }

    pub fn all_of(&mut self, truths: &[Id]) -> Result<Builtin> {
        self.terms.apply(Op::And, truths).map(|all| self.rule(all))
    }

    /// As built-in constraints take them, unless one is a formula. Symbols are refused.
    pub fn numbers(&self, list: &[Id]) -> Result<Option<Vec<Operand<i64>>>> {
        self.terms.ensure_numbers(list).map(|()| self.terms.as_operands(list))
    }

    /// The values of the variables in `list`, and all between the bounds of its other items.
    pub fn values_of(&self, list: &[Id]) -> Result<ValueSet> {
        let mut spans = Vec::new();
        for &item in list {
            let Bounds { low, high } = self.terms.bounds(item);
            let end = |end: i128| end.clamp((-MAX_INTEGER).into(), MAX_INTEGER.into()) as i64;
            match self.terms.term(item).as_variable() {
                Some(var) => spans.extend(self.names.domain(var).spans()),
                None => spans.push(Span::new(end(low), end(high))),
            }
            ensure_room(spans.len(), 0)?;
        }
        Ok(spans.into_iter().collect())
    }
}

/// Lists that go together item by item must have their holes in the same places, or none.
pub fn pair_holes(known: &mut Vec<usize>, holes: Vec<usize>, list: Element) -> Result<()> {
    if known.is_empty() {
        *known = holes;
    } else if !holes.is_empty() && holes != *known {
        return Err(shifted(list));
    }
    Ok(())
}

fn shifted(list: Element) -> Fault {
    let message =
        "runs over a cell that is no variable, which would shift the others: list them by name";
    list.blame(Fault::invalid(format!("<{}> {message}", list.name())))
}

pub fn ensure_length(element: Element, found: usize, needed: usize) -> Result<()> {
    if found == needed {
        return Ok(());
    }
    let message = format!("<{}> has {found} items where it needs {needed}", element.name());
    Err(element.blame(Fault::invalid(message)))
}

/// The number of the first item of a list, which its `attribute` may give.
pub fn start_index(list: Element, attribute: &str) -> Result<i64> {
    list.blamed(|| list.attribute(attribute).map_or(Ok(0), integer))
}

pub fn columns(rows: &[Vec<Id>]) -> Vec<Vec<Id>> {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}

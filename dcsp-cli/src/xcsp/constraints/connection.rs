//! `minimum`, `maximum`, their `Arg` forms, `element` and `channel`.

use super::conjunction;
use crate::fault::{Fault, Result};
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Condition, Reader, start_index};
use crate::xcsp::terms::{Id, Terms};
use dcsp::Builtin;
use dcsp::builtin::{self, Comparison, Comparison::Equals, Operand};
use dcsp::expression::Op;
use itertools::Itertools;

/// A list whose entries are numbered.
struct Numbered {
    entries: Vec<Id>,
    start: i64,
}

impl Numbered {
    fn read(reader: &mut Reader, list: Element) -> Result<Self> {
        Ok(Self { entries: reader.numbered_list(list)?, start: start_index(list, "startIndex")? })
    }

    /// A list in which positions count only if the constraint has an `<index>`.
    fn read_for(reader: &mut Reader, constraint: Element) -> Result<Self> {
        let list = constraint.part("list")?;
        match constraint.optional("index")? {
            Some(_) => Self::read(reader, list),
            None => Ok(Self { entries: reader.list(list)?, start: 0 }),
        }
    }

    fn extremum(&self, op: Op, terms: &mut Terms) -> Result<Id> {
        if self.entries.is_empty() {
            return Err(Fault::invalid("the list is empty"));
        }
        terms.apply(op, &self.entries)
    }

    /// Each number with its entry, if those are all variables and constants.
    fn as_operands(&self, terms: &Terms) -> Option<Vec<(i64, Operand<i64>)>> {
        self.iter().map(|(number, entry)| Some((number, terms.as_operand(entry)?))).collect()
    }

    fn iter(&self) -> impl Iterator<Item = (i64, Id)> {
        (self.start..).zip(self.entries.iter().copied())
    }

    fn at(&self, index: Id, terms: &mut Terms) -> Result<Id> {
        terms.pick(&self.entries, index, self.start)
    }

    /// Whether the entry at the `<index>` meets `condition`, and is the first or last if asked.
    fn found_at(&self, reader: &mut Reader, part: Element, condition: &Condition) -> Result<Id> {
        let (index, terms) = (reader.term(part)?, &mut *reader.terms);
        let found = condition.on(self.at(index, terms)?, terms)?;
        let how = match part.attribute("rank").unwrap_or("any") {
            "any" => return Ok(found),
            "first" => Comparison::AtMost,
            "last" => Comparison::AtLeast,
            rank => return Err(part.blame(no_rank(rank))),
        };
        let ranked = terms.apply_each(Op::And, self.iter(), |terms, (number, entry)| {
            let (fits, bound) =
                (condition.on(entry, terms)?, terms.compare_to(index, how, number)?);
            terms.implies(fits, bound)
        })?;
        terms.apply(Op::And, &[found, ranked])
    }
}

pub fn extremum(reader: &mut Reader, element: Element, op: Op) -> Result<Builtin> {
    element.allow(&["list", "list@startIndex", "index", "index@rank", "condition"])?;
    let list = Numbered::read_for(reader, element)?;
    let extreme = list.extremum(op, reader.terms)?;
    let Some(index) = element.optional("index")? else {
        return reader.meeting_condition(extreme, element);
    };
    let mut truths = vec![list.found_at(reader, index, &Condition::Compare(Equals, extreme))?];
    if element.optional("condition")?.is_some() {
        truths.push(reader.condition(element)?.on(extreme, reader.terms)?);
    }
    reader.all_of(&truths)
}

/// The condition is on the position of the least or the greatest entry.
pub fn position_of_extremum(reader: &mut Reader, element: Element, op: Op) -> Result<Builtin> {
    element.allow(&["@rank", "list", "list@startIndex", "condition"])?;
    let (list, condition) =
        (Numbered::read(reader, element.part("list")?)?, reader.condition(element)?);
    let (terms, rank) = (&mut *reader.terms, element.attribute("rank").unwrap_or("any"));
    let extreme = list.extremum(op, terms)?;
    let mut is_extreme =
        terms.each(&list.entries, |terms, &entry| terms.compare(entry, Equals, extreme))?;
    let (step, start) = match rank {
        "any" => {
            let found = terms.apply_each(
                Op::Or,
                (list.start..).zip(is_extreme),
                |terms, (number, is_it)| {
                    let fits = condition.on(terms.constant(number), terms)?;
                    terms.apply(Op::And, &[fits, is_it])
                },
            )?;
            return Ok(reader.rule(found));
        }
        "first" => (1, list.start),
        "last" => {
            is_extreme.reverse();
            (-1, list.start + list.entries.len() as i64 - 1)
        }
        _ => return Err(no_rank(rank)),
    };
    let steps = terms.first(&is_extreme)?;
    let position =
        terms.apply(Op::Sum { coefficients: [step].into(), constant: start }, &[steps])?;
    let holds =
        condition.on(position, terms).and_then(|holds| terms.if_defined(holds, &[extreme]))?;
    Ok(reader.rule(holds))
}

fn no_rank(word: &str) -> Fault {
    Fault::of_word(word, "is none of any, first and last")
}

pub fn element(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let (wanted, condition) = match element.optional("condition")? {
        Some(_) => ("condition", reader.condition(element)?),
        None => ("value", Condition::Compare(Equals, reader.term(element.part("value")?)?)),
    };
    if let Some(matrix) = element.optional("matrix")? {
        element.allow(&[
            "matrix",
            "matrix@startRowIndex",
            "matrix@startColIndex",
            "index",
            wanted,
        ])?;
        return in_matrix(reader, matrix, element.part("index")?, &condition);
    }
    element.allow(&["list", "list@startIndex", "index", "index@rank", wanted])?;
    let list = Numbered::read_for(reader, element)?;
    let found = match element.optional("index")? {
        Some(index) => list.found_at(reader, index, &condition)?,
        None => reader
            .terms
            .apply_each(Op::Or, list.entries, |terms, entry| condition.on(entry, terms))?,
    };
    Ok(reader.rule(found))
}

fn in_matrix(
    reader: &mut Reader,
    matrix: Element,
    index: Element,
    condition: &Condition,
) -> Result<Builtin> {
    let (rows, indices) = (reader.matrix(matrix)?, reader.list_beside(index, 2)?);
    let starts = [start_index(matrix, "startRowIndex")?, start_index(matrix, "startColIndex")?];
    let terms = &mut *reader.terms;
    let in_rows: Vec<_> =
        rows.iter().map(|row| terms.pick(row, indices[1], starts[1])).try_collect()?;
    let found = condition.on(terms.pick(&in_rows, indices[0], starts[0])?, terms)?;
    Ok(reader.rule(found))
}

pub fn channel(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "list@startIndex", "value"])?;
    let value = element.optional("value")?;
    if let (Some((first, second)), None) = (element.parts("list").collect_tuple(), value) {
        let (first, second) = (Numbered::read(reader, first)?, Numbered::read(reader, second)?);
        if first.entries.len() > second.entries.len() {
            return Err(Fault::invalid("the first list of <channel> is longer than the second"));
        }
        return pair_up(reader, &first, &second);
    }
    let list = Numbered::read(reader, element.body("list")?)?;
    let Some(value) = value else { return pair_up(reader, &list, &list) };
    let (index, terms) = (reader.term(value)?, &mut *reader.terms);
    let picked = list.at(index, terms)?;
    let is_set = terms.compare_to(picked, Equals, 1)?;
    let no_other = terms.apply_each(Op::And, list.iter(), |terms, (number, entry)| {
        let is_set = terms.compare_to(entry, Equals, 1)?;
        terms
            .compare_to(index, Equals, number)
            .and_then(|is_picked| terms.implies(is_set, is_picked))
    })?;
    let all = terms.apply(Op::And, &[is_set, no_other])?;
    Ok(reader.rule(all))
}

/// The first list points back from the second, and the second from the first if it is no longer.
fn pair_up(reader: &mut Reader, first: &Numbered, second: &Numbered) -> Result<Builtin> {
    reader.terms.ensure_numbers(&[&first.entries[..], &second.entries].concat())?;
    let is_mutual = first.entries.len() == second.entries.len();
    match first.as_operands(reader.terms).zip(second.as_operands(reader.terms)) {
        Some((left, right)) if is_mutual => Ok(builtin::channel(left, right)),
        Some((left, right)) => Ok(builtin::one_way_channel(left, right)),
        None if is_mutual => Ok(conjunction([
            points_back(reader, first, second)?,
            points_back(reader, second, first)?,
        ])),
        None => points_back(reader, first, second),
    }
}

/// Each entry of `from` is the number of an entry of `to` that holds its own number.
fn points_back(reader: &mut Reader, from: &Numbered, to: &Numbered) -> Result<Builtin> {
    let all = reader.terms.apply_each(Op::And, from.iter(), |terms, (number, entry)| {
        to.at(entry, terms).and_then(|partner| terms.compare_to(partner, Equals, number))
    })?;
    Ok(reader.rule(all))
}

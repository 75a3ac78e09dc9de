//! `noOverlap` and `cumulative`.

use super::conjunction;
use crate::fault::{Fault, Result};
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Condition, Reader, ensure_length};
use crate::xcsp::terms::{Id, Terms};
use dcsp::Builtin;
use dcsp::builtin::{Comparison, ZeroLength, no_overlap_boxes};
use dcsp::expression::Op;
use itertools::{Itertools, izip};

pub fn no_overlap(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["@zeroIgnored", "origins", "lengths"])?;
    let is_ignored = element.flag("zeroIgnored", true)?;
    let (starts, part) = (element.part("origins")?, element.part("lengths")?);
    // Only tuples make boxes: PyCSP3 writes `x[][]` for a plain list of tasks.
    let has_tuples = |part: Element| part.read(|text| Ok(text.trim_start().starts_with('(')));
    let are_boxes = has_tuples(starts)? || has_tuples(part)?;
    let (origins, lengths) = (points(reader, starts, are_boxes)?, points(reader, part, are_boxes)?);
    ensure_length(part, lengths.len(), origins.len())?;
    let mut plain = Vec::new();
    for (origin, lengths) in origins.iter().zip(&lengths) {
        ensure_length(part, lengths.len(), origin.len())
            .and(ensure_amounts(reader.terms, lengths))?;
        plain.extend(reader.numbers(origin)?.zip(reader.numbers(lengths)?));
    }
    if plain.len() == origins.len() {
        let zero_length = if is_ignored { ZeroLength::Ignored } else { ZeroLength::KeptOutside };
        return Ok(no_overlap_boxes(plain, zero_length));
    }
    let (terms, all) = (&mut *reader.terms, [origins.concat(), lengths.concat()]);
    let apart = if is_ignored && !are_boxes {
        let one = terms.constant(1);
        let tasks = izip!(&all[0], &all[1]).flat_map(|(&start, &length)| [start, length, one]);
        terms.apply(Op::Cumulative, &[one].into_iter().chain(tasks).collect_vec())?
    } else {
        let pairs = origins.iter().zip(&lengths).tuple_combinations();
        terms.apply_each(Op::And, pairs, |terms, (a, b)| {
            let ways =
                [keeps_clear(terms, a, b.0, is_ignored)?, keeps_clear(terms, b, a.0, is_ignored)?];
            terms.apply(Op::Or, &ways.concat())
        })?
    };
    let holds = terms.if_defined(apart, &all.concat())?;
    Ok(reader.rule(holds))
}

/// The ways for a box to end before the origin of another, or to be flat if that `is_ignored`.
fn keeps_clear(
    terms: &mut Terms,
    (origin, lengths): (&Vec<Id>, &Vec<Id>),
    other: &[Id],
    is_ignored: bool,
) -> Result<Vec<Id>> {
    let mut ways = Vec::new();
    for (&start, &length, &next) in izip!(origin, lengths, other) {
        let end = terms.add(&[start, length])?;
        ways.push(terms.compare(end, Comparison::AtMost, next)?);
        if is_ignored {
            ways.push(terms.compare_to(length, Comparison::Equals, 0)?);
        }
    }
    Ok(ways)
}

/// The rows of a matrix, or a plain list as points of one dimension.
fn points(reader: &mut Reader, part: Element, is_matrix: bool) -> Result<Vec<Vec<Id>>> {
    if is_matrix {
        return reader.matrix(part);
    }
    Ok(reader.paired_list(part)?.into_iter().map(|term| vec![term]).collect())
}

/// The condition holds at all times, those when no task runs included.
pub fn cumulative(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["origins", "lengths", "ends", "heights", "condition"])?;
    let origins = reader.list(element.part("origins")?)?;
    let lengths = reader.list_beside(element.part("lengths")?, origins.len())?;
    let heights = reader.list_beside(element.part("heights")?, origins.len())?;
    ensure_amounts(reader.terms, &lengths).and(ensure_amounts(reader.terms, &heights))?;
    let tasks = izip!(origins, lengths, heights).map(<[Id; 3]>::from).collect_vec();
    let condition = reader.condition(element)?;
    let holds = at_all_times(reader.terms, &tasks, &condition)?;
    let mut rules = vec![reader.rule(holds)];
    if let Some(part) = element.optional("ends")? {
        let ends = tasks.iter().zip(reader.list_beside(part, tasks.len())?);
        let all = reader.terms.apply_each(Op::And, ends, |terms, (task, end)| {
            terms.add(&task[..2]).and_then(|sum| terms.compare(sum, Comparison::Equals, end))
        })?;
        rules.push(reader.rule(all));
    }
    Ok(conjunction(rules))
}

fn at_all_times(terms: &mut Terms, tasks: &[[Id; 3]], condition: &Condition) -> Result<Id> {
    let capacity = match (condition.ceiling(terms), condition) {
        (Some(ceiling), _) => Some(terms.constant(ceiling)),
        (_, &Condition::Compare(Comparison::AtMost, limit)) => Some(limit),
        (_, &Condition::Compare(Comparison::LessThan, limit)) => {
            Some(terms.apply(Op::Sum { coefficients: [1].into(), constant: -1 }, &[limit])?)
        }
        _ => None,
    };
    if let Some(capacity) = capacity {
        return terms.apply(Op::Cumulative, &[&[capacity], tasks.as_flattened()].concat());
    }
    let idle = terms.constant(0);
    let mut truths = vec![condition.on(idle, terms)?];
    // No load is below that of no task. Otherwise it is checked whenever it changes.
    if !matches!(condition, Condition::Compare(Comparison::AtLeast | Comparison::GreaterThan, _)) {
        let ends = terms.each(tasks, |terms, task| terms.add(&task[..2]))?;
        for time in tasks.iter().map(|task| task[0]).chain(ends.iter().copied()) {
            let shares =
                terms.each(tasks.iter().zip(&ends), |terms, (&[start, _, height], &end)| {
                    let runs = [
                        terms.compare(start, Comparison::AtMost, time)?,
                        terms.compare(time, Comparison::LessThan, end)?,
                    ];
                    terms.apply(Op::And, &runs).and_then(|runs| terms.multiply(height, runs))
                })?;
            truths.push(condition.on(terms.add(&shares)?, terms)?);
        }
    }
    let all = terms.apply(Op::And, &truths)?;
    terms.ensure_numbers(tasks.as_flattened())?;
    terms.if_defined(all, tasks.as_flattened())
}

/// The built-in rules would take a negative length or height as zero.
fn ensure_amounts(terms: &Terms, list: &[Id]) -> Result<()> {
    if list.iter().any(|&term| terms.bounds(term).low < 0) {
        return Err(Fault::unsupported("a length or height that may be negative"));
    }
    Ok(())
}

//! `ordered`, `lex` and `precedence`.

use super::conjunction;
use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_ITEMS};
use crate::xcsp::element::Element;
use crate::xcsp::expression::comparison;
use crate::xcsp::reader::{Reader, columns};
use crate::xcsp::terms::Id;
use crate::xcsp::values::items;
use dcsp::Builtin;
use dcsp::builtin::{self, Comparison, lexicographic};
use dcsp::expression::Op;
use itertools::Itertools;

pub fn ordered(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let how = match element.attribute("case") {
        Some(case) => element.allow(&["@case", "list"]).and_then(|()| order_of_case(case))?,
        None => element.allow(&["list", "lengths", "operator"]).and_then(|()| order(element))?,
    };
    let list = reader.list(element.body("list")?)?;
    let all = match element.optional("lengths")? {
        Some(part) => {
            let lengths = reader.list_beside(part, list.len().saturating_sub(1))?;
            let steps = list.iter().tuple_windows().zip(lengths);
            reader.terms.apply_each(Op::And, steps, |terms, ((&start, &next), length)| {
                terms.add(&[start, length]).and_then(|end| terms.compare(end, how, next))
            })?
        }
        None => match reader.numbers(&list)? {
            Some(members) => return Ok(builtin::ordered(members, how)),
            None => reader.terms.chain(&list, how)?,
        },
    };
    Ok(reader.rule(all))
}

pub fn lex(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let chains = if let Some(matrix) = element.optional("matrix")? {
        element.allow(&["matrix", "operator"])?;
        let rows = reader.matrix(matrix)?;
        vec![columns(&rows), rows]
    } else {
        element.allow(&["list", "operator"])?;
        vec![reader.lists(element)?]
    };
    let how = order(element)?;
    let neighbours = chains.iter().flat_map(|chain| chain.iter().tuple_windows());
    let rules = neighbours.map(|(a, b)| as_words(reader, a, how, b));
    Ok(conjunction(rules.collect::<Result<Vec<_>>>()?))
}

fn as_words(reader: &mut Reader, left: &[Id], how: Comparison, right: &[Id]) -> Result<Builtin> {
    if let Some((left, right)) = reader.numbers(left)?.zip(reader.numbers(right)?) {
        return Ok(lexicographic(left, how, right));
    }
    // The lesser word is the one that is first to have a lesser letter.
    let terms = &mut *reader.terms;
    let [lesser, greater] = [Comparison::LessThan, Comparison::GreaterThan].map(|letters| {
        terms.pairwise(left, letters, right).and_then(|truths| terms.first(&truths))
    });
    let holds = terms.compare(lesser?, how, greater?)?;
    let holds = terms.if_defined(holds, &[left, right].concat())?;
    Ok(reader.rule(holds))
}

/// Each value first occurs after the one before it has. By default they are all values, ascending.
pub fn precedence(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "values", "values@covered"])?;
    let (list, part) = (reader.list(element.body("list")?)?, element.optional("values")?);
    let values: Vec<i64> = match part {
        Some(part) => part.read(|text| {
            let mut listed = Vec::new();
            items(text)?
                .into_iter()
                .try_for_each(|word| reader.extend(&mut listed, word).map(drop))?;
            reader
                .terms
                .as_constants(&listed)
                .ok_or_else(|| Fault::invalid("<values> needs constants"))
        })?,
        None => {
            reader.terms.ensure_numbers(&list)?;
            let all = reader.values_of(&list)?;
            limits::ensure(
                "items in a list",
                all.live().size().try_into().unwrap_or(usize::MAX),
                MAX_ITEMS,
            )?;
            all.live().iter().collect()
        }
    };
    let mut rules = vec![in_turn(reader, &list, &values)?];
    if let (Some(part), Some(&last)) = (part, values.last())
        && part.flag("covered", false)?
    {
        let occurs = reader.terms.apply_each(Op::Or, list, |terms, item| {
            terms.compare_to(item, Comparison::Equals, last)
        })?;
        rules.push(reader.rule(occurs));
    }
    Ok(conjunction(rules))
}

fn in_turn(reader: &mut Reader, list: &[Id], values: &[i64]) -> Result<Builtin> {
    if let Some(members) = reader.terms.as_operands(list) {
        return Ok(builtin::precedence(members, values.iter().copied()));
    } else if !values.iter().all_unique() {
        return Err(Fault::invalid("a value is listed twice"));
    }
    let firsts = reader.terms.each(values, |terms, &value| {
        let has_it =
            terms.each(list, |terms, &item| terms.compare_to(item, Comparison::Equals, value))?;
        terms.first(&has_it)
    })?;
    let holds = reader.terms.chain(&firsts, Comparison::AtMost)?;
    let holds = reader.terms.if_defined(holds, list)?;
    Ok(reader.rule(holds))
}

fn order(element: Element) -> Result<Comparison> {
    element.part("operator")?.read(|text| {
        let is_order = |how: &Comparison| how.holds(0, 1) != how.holds(1, 0);
        let how = comparison(text.trim()).filter(is_order);
        how.ok_or_else(|| Fault::of_word(text.trim(), "is none of lt, le, gt and ge"))
    })
}

fn order_of_case(case: &str) -> Result<Comparison> {
    match case {
        "increasing" => Ok(Comparison::AtMost),
        "strictlyIncreasing" => Ok(Comparison::LessThan),
        "decreasing" => Ok(Comparison::AtLeast),
        "strictlyDecreasing" => Ok(Comparison::GreaterThan),
        _ => Err(Fault::of_word(case, "is no case such as increasing or strictlyDecreasing")),
    }
}

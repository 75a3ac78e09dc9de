//! `binPacking` and `knapsack`.

use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_ITEMS};
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Condition, Reader, start_index};
use crate::xcsp::terms::{Id, Terms};
use crate::xcsp::words::tuples;
use dcsp::Builtin;
use dcsp::builtin::{self, Comparison};
use dcsp::constraint::Span;
use dcsp::expression::{Bins, Bounds, Op, Shared, ValueSet};
use itertools::Itertools;

/// For each item, its bin and its size.
struct Items {
    bins: Vec<Id>,
    sizes: Vec<Id>,
}

pub fn bin_packing(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let forms = ["limits", "loads", "conditions"];
    let form =
        forms.into_iter().find(|form| element.parts(form).next().is_some()).unwrap_or("condition");
    element.allow(&["list", "sizes", form, "conditions@startIndex"])?;
    let bins = reader.list(element.part("list")?)?;
    let items = Items { sizes: reader.list_beside(element.part("sizes")?, bins.len())?, bins };
    reader.terms.ensure_numbers(&items.bins).and(reader.terms.ensure_numbers(&items.sizes))?;
    let part = element.part(form)?;
    let conditions: Vec<_> = match form {
        "condition" => return each_used_bin(reader, &items, element),
        "conditions" => {
            part.read(|text| tuples(text).map(|inside| reader.condition_in(inside?)).collect())?
        }
        _ => {
            let how = if form == "limits" { Comparison::AtMost } else { Comparison::Equals };
            reader
                .numbered_list(part)?
                .into_iter()
                .map(|right| Condition::Compare(how, right))
                .collect()
        }
    };
    listed_bins(reader, &items, start_index(part, "startIndex")?, &conditions)
}

/// One condition on every bin that holds an item.
fn each_used_bin(reader: &mut Reader, items: &Items, element: Element) -> Result<Builtin> {
    let condition = reader.condition(element)?;
    if let Some((capacity, sizes)) =
        capacity(&condition, reader.terms).zip(items.constant_sizes(reader.terms))
    {
        let bins =
            Bins { width: 1, sizes, capacity, listed: Vec::new(), unlimited: ValueSet::default() };
        return items.fit(reader, bins);
    }
    let reached = reader.values_of(&items.bins)?;
    let size = reached.live().size().saturating_mul(items.bins.len() as u64);
    limits::ensure("operands in a constraint", size.try_into().unwrap_or(usize::MAX), MAX_ITEMS)?;
    let all = reader.terms.apply_each(Op::And, reached.live(), |terms, bin| {
        let inside = items.inside(bin, terms)?;
        let (load, is_used) =
            (terms.scalar_product(&items.sizes, &inside)?, terms.apply(Op::Or, &inside)?);
        condition.on(load, terms).and_then(|fits| terms.implies(is_used, fits))
    })?;
    let all = reader.terms.if_defined(all, &items.bins)?;
    Ok(reader.rule(all))
}

/// A condition for each bin from `start` on. Other bins hold any amount.
fn listed_bins(
    reader: &mut Reader,
    items: &Items,
    start: i64,
    conditions: &[Condition],
) -> Result<Builtin> {
    let (terms, numbers) =
        (&mut *reader.terms, Span::new(start, start + conditions.len() as i64 - 1));
    let capacities: Option<Vec<_>> =
        conditions.iter().map(|condition| capacity(condition, terms)).collect();
    if let Some((capacities, sizes)) = capacities.zip(items.constant_sizes(terms)) {
        let (listed, unlimited) =
            ((start..).zip(capacities).collect(), ValueSet::from(numbers).complement());
        return items.fit(reader, Bins { width: 1, sizes, capacity: 0, listed, unlimited });
    }
    let mut truths = terms.each((start..).zip(conditions), |terms, (bin, condition)| {
        let inside = items.inside(bin, terms)?;
        condition.on(terms.scalar_product(&items.sizes, &inside)?, terms)
    })?;
    // The loads add up to all the sizes, which no single bin sees.
    let load = |condition: &Condition| match *condition {
        Condition::Compare(Comparison::Equals, load) => Some(load),
        _ => None,
    };
    if let Some(loads) = conditions.iter().map(load).collect::<Option<Vec<_>>>()
        && items.bins.iter().all(|&bin| Bounds::from(numbers).covers(terms.bounds(bin)))
    {
        let (carried, all) = (terms.add(&loads)?, terms.add(&items.sizes)?);
        truths.push(terms.compare(carried, Comparison::Equals, all)?);
    }
    let all = terms.apply(Op::And, &truths).and_then(|all| terms.if_defined(all, &items.bins))?;
    Ok(reader.rule(all))
}

/// The most that a bin may hold, if that is all that `condition` says.
fn capacity(condition: &Condition, terms: &Terms) -> Option<i64> {
    condition.ceiling(terms).filter(|&capacity| capacity >= 0)
}

impl Items {
    fn constant_sizes(&self, terms: &Terms) -> Option<Vec<i64>> {
        terms.as_constants(&self.sizes).filter(|sizes| sizes.iter().all(|&size| size >= 0))
    }

    /// For each item, whether it is in `bin`.
    fn inside(&self, bin: i64, terms: &mut Terms) -> Result<Vec<Id>> {
        terms.each(&self.bins, |terms, &item| terms.compare_to(item, Comparison::Equals, bin))
    }

    fn fit(&self, reader: &mut Reader, bins: Bins) -> Result<Builtin> {
        let Some(operands) = reader.terms.as_operands(&self.bins) else {
            return none_overfull(reader, bins, &self.bins);
        };
        let packing = builtin::bin_packing(operands.into_iter().zip(bins.sizes));
        let is_uniform = bins.unlimited.spans().is_empty();
        Ok(if is_uniform {
            packing.at_most(bins.capacity)
        } else {
            packing.with_capacities(bins.listed)
        })
    }
}

/// The rule that the items, whose bins are the formulas `keys`, all fit.
pub fn none_overfull(reader: &mut Reader, bins: Bins, keys: &[Id]) -> Result<Builtin> {
    let excess = reader.terms.apply(Op::Excess(Shared::new(bins)), keys)?;
    let fits = reader.terms.compare_to(excess, Comparison::AtMost, 0)?;
    Ok(reader.rule(fits))
}

pub fn knapsack(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "weights", "profits", "limit", "condition"])?;
    let list = reader.list(element.part("list")?)?;
    // An early form gives the most weight as a <limit>.
    let limit = element.optional("limit")?.map(|part| reader.term(part)).transpose()?;
    let mut conditions =
        limit.map(|limit| Condition::Compare(Comparison::AtMost, limit)).into_iter().collect_vec();
    for part in element.parts("condition") {
        conditions.push(reader.condition_of(part)?);
    }
    if conditions.len() != 2 {
        return Err(Fault::invalid(
            "<knapsack> needs a <condition> on its weights, and one on its profits",
        ));
    }
    let mut truths = Vec::new();
    for (name, condition) in ["weights", "profits"].into_iter().zip(conditions) {
        let coefficients = reader.list_beside(element.part(name)?, list.len())?;
        let total = reader.terms.scalar_product(&coefficients, &list)?;
        truths.push(condition.on(total, reader.terms)?);
    }
    reader.all_of(&truths)
}

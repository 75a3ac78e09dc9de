//! Rules on a fixed number of variables pass the kit.

use crate::support::{Draw, Item, ORDERS, all_placed, compares, conform, on_var, operands};
use dcsp::Builtin;
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Whether a rule holds: `None` if it does because a variable is unplaced.
type Verdict = dyn Fn(&Point<'_>) -> Option<bool>;

#[derive(Clone)]
pub struct Sample {
    pub build: Rc<dyn Fn() -> Builtin>,
    pub verdict: Rc<Verdict>,
}

impl Sample {
    fn new(
        build: impl Fn() -> Builtin + 'static,
        verdict: impl Fn(&Point<'_>) -> Option<bool> + 'static,
    ) -> Self {
        Self { build: Rc::new(build), verdict: Rc::new(verdict) }
    }

    /// The rule or its opposite.
    fn case(self, draw: &mut Draw<'_, '_>) -> Case<Builtin> {
        let (Self { build, verdict }, negated) = (self, draw.below(3) == 0);
        draw.negated = negated;
        Case::new(move || if negated { !build() } else { build() })
            .meaning(move |point| verdict(point).is_none_or(|holds| holds != negated))
    }
}

pub fn offset(draw: &mut Draw<'_, '_>) -> Sample {
    let (x, y, how) = (draw.var(), draw.item(), draw.comparison());
    let offset = if draw.below(20) == 0 { i64::MIN } else { draw.value() };
    Sample::new(
        move || on_var!(x, |x| x.plus(offset).compare(how, y.operand())),
        move |at| Some(compares(Some(x.at(at)? + i128::from(offset)), how, Some(y.at(at)?))),
    )
}

pub fn distance(draw: &mut Draw<'_, '_>) -> Sample {
    let (x, y, how, limit) = (draw.var(), draw.var(), draw.comparison(), draw.value());
    Sample::new(
        move || on_var!(x, |x| on_var!(y, |y| x.distance(y).compare(how, limit))),
        move |at| Some(compares(Some((x.at(at)? - y.at(at)?).abs()), how, Some(limit.into()))),
    )
}

pub fn membership(draw: &mut Draw<'_, '_>) -> Sample {
    let (x, inside, values) = (draw.var(), draw.coin(), draw.several(4, Draw::value));
    if let Item::Optional(var) = x
        && draw.coin()
    {
        let build = move || if inside { var.is_placed() } else { var.is_unplaced() };
        return Sample::new(build, move |at| Some(x.at(at).is_some() == inside));
    }
    let listed = values.clone();
    Sample::new(
        move || on_var!(x, |x| if inside { x.is_in(&values) } else { x.not_in(&values) }),
        move |at| Some(listed.contains(&(x.at(at)? as i64)) == inside),
    )
}

pub fn closure(draw: &mut Draw<'_, '_>) -> Sample {
    let items = draw.items(3);
    let list = operands(&items);
    Sample::new(
        move || satisfies(&list, |values| values.iter().map(|value| value % 3).sum::<i64>() == 1),
        move |at| Some(all_placed(&items, at)?.iter().map(|value| value % 3).sum::<i128>() == 1),
    )
}

fn rows(draw: &mut Draw<'_, '_>, wildcards: bool, is_allowed: bool) -> Sample {
    let items = draw.items(4);
    let most = draw.pick(&[3, 10, 200]);
    let cell = |draw: &mut Draw<'_, '_>| (!wildcards || draw.below(4) > 0).then(|| draw.value());
    let rows: Vec<Vec<_>> = draw.several(most, |draw| items.iter().map(|_| cell(draw)).collect());
    let (table, list) = (Table::new(&rows), operands(&items));
    Sample::new(
        move || if is_allowed { allowed(&list, &table) } else { forbidden(&list, &table) },
        move |at| {
            let values = all_placed(&items, at)?;
            let fits =
                |(cell, &value): (&Option<i64>, _)| cell.is_none_or(|c| i128::from(c) == value);
            Some(rows.iter().any(|row| row.iter().zip(&values).all(fits)) == is_allowed)
        },
    )
}

pub fn table(draw: &mut Draw<'_, '_>) -> Sample {
    let (wildcards, is_allowed) = (draw.coin(), draw.coin());
    rows(draw, wildcards, is_allowed)
}

pub fn lexicographic_order(draw: &mut Draw<'_, '_>) -> Sample {
    let (left, right): (Vec<_>, Vec<_>) =
        draw.several(3, |draw| (draw.item(), draw.item())).into_iter().unzip();
    let (order, lists) = (draw.pick(&ORDERS), [operands(&left), operands(&right)]);
    Sample::new(
        move || lexicographic(&lists[0], order, &lists[1]),
        move |at| {
            Some(compares(Some(all_placed(&left, at)?), order, Some(all_placed(&right, at)?)))
        },
    )
}

pub fn automaton(draw: &mut Draw<'_, '_>) -> Sample {
    let items = draw.items(5);
    let arcs = draw.several(24, |draw| (draw.below(4) * 7, draw.value(), draw.below(4) * 7));
    let (start, accepting) = (draw.below(4) * 7, draw.several(3, |draw| draw.below(5) * 7));
    let (machine, list) =
        (Automaton::new(start, arcs.clone(), accepting.clone()), operands(&items));
    Sample::new(
        move || regular(&list, &machine),
        move |at| {
            let mut states = BTreeSet::from([start]);
            for value in all_placed(&items, at)? {
                let taken =
                    arcs.iter().filter(|arc| states.contains(&arc.0) && value == arc.1.into());
                states = taken.map(|arc| arc.2).collect();
            }
            Some(accepting.iter().any(|state| states.contains(state)))
        },
    )
}

#[test]
fn comparisons_distances_and_sets() {
    for sample in [offset, distance, membership] {
        conform(300, |draw| sample(draw).case(draw).arc_consistent(true));
    }
}

#[test]
fn closures() {
    conform(200, |draw| closure(draw).case(draw).arc_consistent(draw.is_plain()));
}

#[test]
fn tables() {
    conform(300, |draw| table(draw).case(draw));
    conform(200, |draw| rows(draw, false, false).case(draw).arc_consistent(!draw.repeated));
    conform(200, |draw| {
        let Sample { build, verdict } = rows(draw, true, true);
        Case::new(move || build())
            .meaning(move |point| verdict(point) != Some(false))
            .arc_consistent(!draw.repeated)
    });
}

#[test]
fn lexicographic_orders() {
    conform(300, |draw| lexicographic_order(draw).case(draw).arc_consistent(draw.is_plain()));
}

#[test]
fn automata() {
    // Its opposite prunes as a closure does, which waits until four variables are left.
    conform(400, |draw| {
        let case = automaton(draw).case(draw);
        case.arc_consistent(draw.is_plain() && (!draw.negated || draw.var_count() <= 4))
    });
}

#[test]
fn elements() {
    conform(400, |draw| {
        let (index, right, entries) = (draw.var(), draw.item(), draw.items(4));
        let (offset, how, list) = (draw.value(), draw.comparison(), operands(&entries));
        let build = move || {
            on_var!(index, |at| element(&list, at.plus(offset)).compare(how, right.operand()))
        };
        let case = Case::new(build).arc_consistent(!draw.repeated);
        case.meaning(move |point| {
            let Some((index, right)) = index.at(point).zip(right.at(point)) else { return true };
            let entry =
                usize::try_from(index + i128::from(offset)).ok().and_then(|at| entries.get(at));
            entry.is_some_and(|entry| compares(entry.at(point), how, Some(right)))
        })
    });
}

#[test]
fn dense_tables() -> Result<(), dcsp::conformance::Failure> {
    dcsp::conformance::check_constraint(0..12, |source| {
        let sizes = [2, 3, 12];
        let vars = sizes.map(|size| source.var(0_i64..size));
        let rows = itertools::iproduct!(0..2, 0..3, 0..12).map(<[i64; 3]>::from);
        let rows: Vec<_> = rows.filter(|_| !source.rng().one_in(3)).collect();
        let table = Table::new(&rows);
        dcsp::conformance::Case::new(move || allowed(vars, &table))
            .meaning(move |point| rows.contains(&vars.map(|var| point.get(var))))
    })
}

//! A range on each quantity passes the kit, and so does its opposite.

use crate::support::{Draw, Item, conform, on_var, operands, placed};
use dcsp::Builtin;
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use itertools::Itertools;

/// The rule on `items` in a random range, given the quantity, which is `None` if the rule is void.
fn ranged(
    draw: &mut Draw<'_, '_>,
    items: Option<Vec<Item>>,
    rule: impl Fn(&[Item], Between<i64>) -> Builtin + 'static,
    quantity: impl Fn(&Point<'_>) -> Option<i128> + 'static,
) -> Case<Builtin> {
    let (low, high, negated) = (draw.value(), draw.value(), draw.below(3) == 0);
    let (least, most) = (i128::from(low), i128::from(high));
    let (range, wanted): (Between<i64>, _) = match draw.below(8) {
        0 => ((low..).into(), least..i128::MAX),
        1 => ((..high).into(), i128::MIN..most),
        2 => ((..=high).into(), i128::MIN..most + 1),
        3 => ((low..high).into(), least..most),
        _ => ((low.min(high)..=low.max(high)).into(), least.min(most)..least.max(most) + 1),
    };
    let build =
        move |items: &[Item]| if negated { !rule(items, range) } else { rule(items, range) };
    Case::collection(items.unwrap_or_default(), build).meaning(move |point| {
        quantity(point).is_none_or(|quantity| wanted.contains(&quantity) != negated)
    })
}

#[test]
fn ranges_on_collections() {
    conform(400, |draw| {
        let (items, kind) = (draw.items(4), draw.below(5));
        let rule = move |items: &[Item], range| match (operands(items), kind) {
            (list, 0) => sum::<i64>(list).is_in::<i64>(range),
            (list, 1) => count::<i64>(list, 0..2).is_in::<i64>(range),
            (list, 2) => n_values::<i64>(list).is_in::<i64>(range),
            (list, 3) => minimum::<i64>(list).is_in(range),
            (list, _) => maximum::<i64>(list).is_in(range),
        };
        ranged(draw, Some(items.clone()), rule, move |point| {
            let values = placed(&items, point).into_iter();
            match kind {
                0 => Some(values.sum()),
                1 => Some(values.filter(|value| (0..2).contains(value)).count() as i128),
                2 => Some(values.unique().count() as i128),
                3 => values.min(),
                _ => values.max(),
            }
        })
    });
}

#[test]
fn ranges_on_distances_and_entries() {
    conform(100, |draw| {
        let (x, y) = (draw.var(), draw.var());
        let rule =
            move |_: &[Item], range| on_var!(x, |x| on_var!(y, |y| x.distance(y).is_in(range)));
        ranged(draw, None, rule, move |point| Some((x.at(point)? - y.at(point)?).abs()))
    });
    conform(100, |draw| {
        let (index, list) = (draw.var_of(vec![0, 1, 2]), [draw.item(), draw.item(), draw.item()]);
        let rule = move |_: &[Item], range| {
            on_var!(index, |at| element::<i64, _>(operands(&list), at).is_in(range))
        };
        ranged(draw, None, rule, move |point| {
            list[index.at(point).filter(|at| (0..3).contains(at))? as usize].at(point)
        })
    });
}

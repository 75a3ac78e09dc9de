//! Runs, windows and value precedence pass the kit.

use crate::support::{Draw, Item, conform, operands, placed};
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use itertools::Itertools;

/// Mostly variables of two values, so that the sequence can be long.
fn days(draw: &mut Draw<'_, '_>) -> Vec<Item> {
    if draw.coin() { draw.items(5) } else { draw.several(8, |draw| draw.var_of(vec![0, 1])) }
}

fn marks(days: &[Item], point: &Point<'_>) -> Vec<bool> {
    days.iter().map(|day| matches!(day.at(point), Some(1 | 3))).collect()
}

#[test]
fn lengths_of_runs_and_gaps() {
    conform(300, |draw| {
        let (days, of_gaps, closed) = (days(draw), draw.coin(), draw.coin());
        let (least, most, list) = (
            draw.pick(&[-1, 1, 2, 2, 3, 4, 99]),
            draw.pick(&[0, 2, 3, 4, i64::MAX]),
            operands(&days),
        );
        Case::new(move || {
            let all = if of_gaps { gaps::<i64>(&list, [1, 3]) } else { runs::<i64>(&list, [1, 3]) };
            if closed { all.closed() } else { all }.of_length(least..=most)
        })
        .meaning(move |point| {
            let stretches = marks(&days, point).into_iter().dedup_with_count().collect_vec();
            stretches.iter().enumerate().all(|(at, &(length, marked))| {
                let may_be_short = !closed && (at == 0 || at + 1 == stretches.len());
                marked == of_gaps
                    || (length as i64 <= most && (may_be_short || length as i64 >= least))
            })
        })
    });
}

#[test]
fn counts_in_windows() {
    conform(300, |draw| {
        let (days, width, form) = (days(draw), 1 + draw.below(5), draw.below(3));
        let (least, most, list) = (draw.value(), draw.value(), operands(&days));
        Case::new(move || match (windows::<i64>(&list, [1, 3], width), form) {
            (counts, 0) => counts.at_least(least),
            (counts, 1) => counts.at_most(most),
            (counts, _) => counts.is_in(least..=most),
        })
        .meaning(move |point| {
            let marks = marks(&days, point);
            let outside = width.saturating_sub(marks.len());
            (0..=marks.len() + outside - width).all(|start| {
                let count = marks.iter().skip(start).take(width).filter(|&&marked| marked).count();
                (form == 1 || (count + outside) as i64 >= least)
                    && (form == 0 || count as i64 <= most)
            })
        })
    });
}

#[test]
fn values_that_precede_each_other() {
    conform(200, |draw| {
        let (items, order) =
            (draw.items(5), draw.several(4, Draw::value).into_iter().unique().collect_vec());
        let (list, listed, is_pair) = (operands(&items), order.clone(), order.len() <= 2);
        Case::new(move || precedence(&list, listed.clone()))
            .meaning(move |point| {
                let met = placed(&items, point).into_iter().map(|value| value as i64).unique();
                order.starts_with(&met.filter(|value| order.contains(value)).collect_vec())
            })
            .arc_consistent(is_pair && !draw.repeated)
    });
}

//! Circuits and channels pass the kit.

use crate::support::{Draw, Item, conform};
use dcsp::Solver;
use dcsp::builtin::*;
use dcsp::conformance::Case;
use itertools::Itertools;

/// Members named from 0, most of which can point at most of the first `targets` names.
fn pointers(draw: &mut Draw<'_, '_>, count: usize, targets: usize) -> Vec<Item> {
    let pointer = |_| {
        let mut names = (0..targets as i64).filter(|_| draw.below(5) > 0).collect_vec();
        names.push(draw.below(targets + 1) as i64);
        if draw.below(8) == 0 { draw.item() } else { draw.var_of(names) }
    };
    (0..count).map(pointer).collect()
}

fn named(items: &[Item]) -> Vec<(i64, Operand<i64>)> {
    (0..).zip(items.iter().map(|item| item.operand())).collect()
}

#[test]
fn round_trips() {
    conform(300, |draw| {
        let (count, partial) = (draw.below(6), draw.coin());
        let items = pointers(draw, count, count);
        let nodes = named(&items);
        Case::new(move || if partial { subcircuit(nodes.clone()) } else { circuit(nodes.clone()) })
            .meaning(move |point| {
                let next = |node: usize| items[node].at(point);
                let is_skipped = |node| next(node).is_none_or(|to| partial && to == node as i128);
                let visited = (0..count).filter(|&node| !is_skipped(node)).collect_vec();
                visited.iter().permutations(visited.len()).any(|tour| {
                    tour.iter()
                        .circular_tuple_windows()
                        .all(|(&&a, &&b)| next(a) == Some(b as i128))
                })
            })
    });
}

#[test]
fn the_tours_of_six_nodes_are_counted() {
    // 5! tours. With nodes left out: the empty one, and (k - 1)! for each set of k > 1 nodes.
    for (partial, tours) in [(false, 120), (true, 1 + 15 + 20 * 2 + 15 * 6 + 6 * 24 + 120)] {
        let mut solver = Solver::<()>::new();
        let nodes = (1..=6).map(|node| (node, solver.add_var(0..9).unwrap())).collect_vec();
        solver.add("a tour", if partial { subcircuit(nodes) } else { circuit(nodes) }).unwrap();
        assert_eq!(solver.solutions().count(), tours);
    }
}

#[test]
fn channels() {
    conform(200, |draw| {
        let count = draw.below(4);
        let other = if draw.below(3) == 0 { draw.below(4) } else { count };
        let (left, right) = (pointers(draw, count, other), pointers(draw, other, count));
        let sides = [named(&left), named(&right)];
        let is_mutual = draw.coin();
        let build = if is_mutual { channel } else { one_way_channel };
        Case::new(move || build(sides[0].clone(), sides[1].clone())).meaning(move |point| {
            let mut forth = (0..).zip(&left).filter_map(|(a, b)| Some((a, b.at(point)?)));
            let back = (0..).zip(&right).filter_map(|(b, a)| Some((a.at(point)?, b)));
            if is_mutual {
                forth.eq(back.sorted())
            } else {
                forth.all(|pair| back.clone().contains(&pair))
            }
        })
    });
}

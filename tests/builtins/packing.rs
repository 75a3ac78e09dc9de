//! Bin packing and knapsacks pass the kit.

use crate::support::{Draw, Item, all_placed, compares, conform, operands};
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use dcsp::{Rng, Solver};
use itertools::Itertools;

fn amount(draw: &mut Draw<'_, '_>) -> i64 {
    draw.value().max(0)
}

fn load(items: &[(Item, i64)], bin: i64, point: &Point<'_>) -> i128 {
    let inside = items.iter().filter(|item| item.0.at(point) == Some(bin.into()));
    inside.map(|item| i128::from(item.1)).sum()
}

fn packing(items: &[(Item, i64)]) -> Packing<i64> {
    bin_packing::<_, i64>(items.iter().map(|&(bin, size)| (bin.operand(), size)))
}

#[test]
fn bins_of_one_capacity() {
    conform(300, |draw| {
        let (width, capacity) = (draw.pick(&[0, 1, 1, 1, 2]), amount(draw).saturating_add(1));
        let items =
            draw.several(5, |draw| ((0..width).map(|_| draw.item()).collect_vec(), amount(draw)));
        let members = items.iter().map(|(bin, size)| (operands(bin), *size)).collect();
        Case::collection(members, move |members| bin_packing(members.to_vec()).at_most(capacity))
            .meaning(move |point| {
                let sizes = items
                    .iter()
                    .filter_map(|(bin, size)| Some((all_placed(bin, point)?, i128::from(*size))));
                sizes.into_grouping_map().sum().values().all(|&load| load <= capacity.into())
            })
    });
}

#[test]
fn bins_of_their_own_capacities() {
    conform(300, |draw| {
        let items = draw.several(5, |draw| (draw.item(), amount(draw)));
        let bins = draw
            .several(9, |draw| (draw.value(), amount(draw)))
            .into_iter()
            .unique_by(|bin| bin.0)
            .collect_vec();
        let listed = bins.clone();
        Case::collection(items.clone(), move |items| packing(items).with_capacities(listed.clone()))
            .meaning(move |point| {
                bins.iter().all(|&(bin, most)| load(&items, bin, point) <= most.into())
            })
    });
}

#[test]
fn the_load_of_one_bin() {
    conform(60, |draw| {
        let (bin, how, right) = (draw.value(), draw.comparison(), draw.parameter());
        let items = draw.several(4, |draw| (draw.item(), amount(draw)));
        Case::collection(items.clone(), move |items| {
            packing(items).load(bin).compare::<i64>(how, right.operand())
        })
        .meaning(move |point| compares(Some(load(&items, bin, point)), how, right.at(point)))
    });
}

#[test]
fn knapsacks() {
    conform(60, |draw| {
        let (capacity, least) = (draw.parameter(), draw.parameter());
        let items = draw.several(3, |draw| (draw.item(), draw.value() % 5, draw.value() % 5));
        let listed = items
            .iter()
            .map(|&(amount, weight, profit)| (amount.operand(), weight, profit))
            .collect_vec();
        Case::new(move || {
            knapsack::<i64, i64, i64>(listed.clone(), capacity.operand(), least.operand())
        })
        .meaning(move |point| {
            let (mut weight, mut profit) = (0, 0);
            for item in &items {
                weight += item.0.at(point).unwrap_or(0) * i128::from(item.1);
                profit += item.0.at(point).unwrap_or(0) * i128::from(item.2);
            }
            capacity.at(point).is_none_or(|most| weight <= most)
                && least.at(point).is_none_or(|least| profit >= least)
        })
    });
}

#[test]
fn five_thousand_containers_on_five_hundred_hosts_take_little_memory() {
    let peak = allocation_counter::measure(|| {
        let (mut solver, mut rng) = (Solver::<()>::new(), Rng::new(1));
        let hosts = (0..5000).map(|_| solver.add_var(0..500).unwrap()).collect_vec();
        let resources =
            [(); 2].map(|()| hosts.iter().map(|&host| (host, 1 << rng.below(4))).collect_vec());
        for items in &resources {
            solver.add("it fits", bin_packing(items.clone()).at_most(48)).unwrap();
        }
        let plan = solver.solve().into_plan().unwrap();
        for items in &resources {
            let sizes = items.iter().map(|&(host, size)| (plan.value(host).unwrap(), size));
            assert!(sizes.into_grouping_map().sum().values().all(|&load| load <= 48));
        }
    });
    assert!(peak.bytes_max < 50_000_000, "{peak:?}");
}

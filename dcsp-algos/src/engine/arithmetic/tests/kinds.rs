//! Each problem is just too tight with a `spare` of 0, and has a solution with 1.

use super::Model;
use dcsp_core::builtin::*;
use dcsp_core::{Constraint, Rng, Var};
use itertools::Itertools;

const WORK: u64 = 1 << 25;
const WIDE: i64 = 4_000_000_000;

#[track_caller]
fn tight(sizes: &[usize], build: impl Fn(&mut Model, usize, i64)) {
    for (&size, spare) in sizes.iter().cartesian_product([0, 1]) {
        let mut model = Model::default();
        build(&mut model, size, spare);
        assert_eq!(model.refute(WORK).is_some(), spare == 0, "size {size}, {spare} spare");
    }
}

fn grid(model: &mut Model, rows: usize, columns: usize, high: i64) -> Vec<Vec<Var<i64>>> {
    (0..rows).map(|_| model.vars(columns, 0, high)).collect()
}

fn column(grid: &[Vec<Var<i64>>], at: usize) -> Vec<Var<i64>> {
    grid.iter().map(|row| row[at]).collect()
}

#[test]
fn one_talk_too_many_in_bits() {
    tight(&[3, 12, 40], |model, talks, spare| {
        let slots = talks - 1 + spare as usize;
        let is_at = grid(model, talks, slots, 1);
        is_at.iter().for_each(|row| model.add(any_of(row.iter().map(|bit| bit.equals(1)))));
        (0..slots).for_each(|slot| model.add(sum(column(&is_at, slot)).at_most(1)));
    });
}

#[test]
fn one_shift_too_many_in_counts() {
    tight(&[7, 14], |model, size, spare| {
        let shifts = grid(model, size, size, 2);
        for (at, days) in shifts.iter().enumerate() {
            model.add(count(days, 1..).at_most(size as i64 - 2 - i64::from(at == 0) + spare));
            model.add(cardinality(column(&shifts, at), [(1, 2..), (2, size - 4..)]));
        }
    });
}

#[test]
fn more_weight_than_the_bins_hold() {
    for as_one_rule in [false, true] {
        tight(&[4, if as_one_rule { 400 } else { 12 }], |model, bins, spare| {
            let mut rng = Rng::new(1);
            let mut sizes = (0..bins)
                .flat_map(|_| {
                    let [a, b] = [(); 2].map(|()| 20 + rng.below(20) as i64);
                    [a, b, 100 - a - b]
                })
                .collect_vec();
            sizes[0] += 1 - spare;
            let items = model.vars(sizes.len(), 0, bins as i64 - 1).into_iter().zip(sizes);
            if as_one_rule {
                return model.add(bin_packing(items).at_most(100));
            }
            (0..bins as i64)
                .for_each(|bin| model.add(bin_packing(items.clone()).load(bin).at_most(100)));
        });
    }
}

#[test]
fn tasks_of_variable_length_in_a_circle() {
    tight(&[2, 50, 3000], |model, tasks, spare| {
        let mut starts = model.vars(tasks, 1_700_000_000, WIDE);
        Rng::new(2).shuffle(&mut starts);
        for (&start, &next) in starts.iter().circular_tuple_windows().skip(spare as usize) {
            let length = model.var(60, 3600);
            model.add(sum([start, length]).at_most(next));
        }
    });
}

#[test]
fn parts_that_pass_their_total() {
    tight(&[2, 40], |model, count, spare| {
        let (parts, total) = (model.vars(count, 0, WIDE), model.var(0, WIDE));
        model.add(weighted_sum((1..).zip(&parts)).at_most(total));
        model.add(total.plus(1 - spare).at_most(sum(&parts) + 0));
    });
}

#[test]
fn circles_through_a_maximum() {
    tight(&[2, 30], |model, count, spare| {
        let (ends, [last, bound]) =
            (model.vars(count, 0, WIDE), [(); 2].map(|()| model.var(0, WIDE)));
        model.add(maximum(&ends).equals(last));
        model.add(bound.at_most(last));
        ends.iter().for_each(|end| model.add(end.plus(1 - spare).at_most(bound)));
    });
}

#[test]
fn circles_through_a_machine() {
    tight(&[2, 25], |model, tasks, spare| {
        let starts = model.vars(tasks, 0, WIDE);
        model.add(no_overlap(starts.iter().map(|start| (start, 10))));
        model.add(starts[tasks / 2].distance(starts[0]).less_than(10 + spare));
    });
}

#[test]
fn circles_under_conditions() {
    tight(&[2, 30], |model, count, spare| {
        let (flags, [x, y]) = (model.vars(count, 0, 1), [(); 2].map(|()| model.var(0, WIDE)));
        model.add(x.plus(1 - spare).at_most(y));
        flags.iter().for_each(|flag| model.add(flag.equals(1).implies(y.at_most(x))));
        model.add(sum(flags).at_least(1));
    });
}

#[test]
fn even_and_odd_at_once() {
    tight(&[1, 200], |model, links, spare| {
        let (chain, [a, b]) = (model.vars(links, 0, WIDE), [(); 2].map(|()| model.var(0, WIDE)));
        model.add(chain[0].equals(a * 6));
        for (&x, &next) in chain.iter().tuple_windows() {
            let step = model.var(0, WIDE);
            model.add(next.equals(x + step * 4));
        }
        model.add(chain[links - 1].equals(b * 10 + (1 + spare)));
    });
}

#[test]
fn off_the_grid() {
    for as_domains in [false, true] {
        tight(&[2, 20], |model, count, spare| {
            let mut on_grid = |low: i64, high: i64| {
                if as_domains && low == high {
                    return model.var_in((low..10_080).step_by(15).collect());
                }
                let var = model.var(0, WIDE);
                model.add((var % 15).is_in(low..=high));
                var
            };
            let (parts, total) =
                ((0..count).map(|_| on_grid(0, 0)).collect_vec(), on_grid(1 - spare, 9));
            model.add(sum(parts).equals(total));
        });
    }
}

#[test]
fn one_box_too_many() {
    // The second floor has the area, but not on the grid of the boxes.
    for (dimensions, side, extent) in [(2, 2_i64, 6_i64), (2, 2, 7), (2, 1, 4), (3, 5, 10)] {
        tight(&[(extent / side).pow(dimensions) as usize], |model, places, spare| {
            let origins =
                grid(model, places + 1 - spare as usize, dimensions as usize, extent - side);
            let boxes = origins.iter().map(|origin| (origin, vec![side; origin.len()]));
            model.add(no_overlap_boxes(boxes, ZeroLength::Ignored));
        });
    }
}

#[test]
fn only_the_rules_at_fault_are_named() {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| model.var(0, WIDE));
    for rule in [y.at_least(5), sum([x, y]).at_most(z), y.differs_from(z), x.greater_than(z)] {
        model.add(rule);
    }
    assert_eq!(model.refute(WORK), Some([1, 3].into()));
    assert_eq!(model.refute(10), None);
}

#[test]
fn a_shortage_of_staff_costs_each_shift_that_stays_open() {
    let mut model = Model::default();
    let works = grid(&mut model, 10, 14, 1);
    works.iter().for_each(|days| model.add(sum(days).at_most(9)));
    for day in 0..14 {
        let cover = sum(column(&works, day)).at_least(7).describe(&model).unwrap();
        model.problem.costs.push((100, cover.violation()));
    }
    let open_shifts = 14 * 7 - 10 * 9;
    assert_eq!(model.lower_bound(WORK), Some(100 * open_shifts));
}

#[test]
fn pairs_at_given_distances_fill_a_row_only_if_the_parity_fits() {
    tight(&[5, 13, 29], |model, pairs, spare| {
        let pairs = pairs + 2 * spare as usize;
        let places = grid(model, pairs, 2, 2 * pairs as i64 - 1);
        model.add(all_different(places.concat()));
        (2..).zip(&places).for_each(|(gap, pair)| model.add(pair[0].plus(gap).equals(pair[1])));
    });
}

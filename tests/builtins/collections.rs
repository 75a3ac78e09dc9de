//! Rules on collections pass the kit.

use crate::support::{Draw, Item, ORDERS, all_placed, compares, conform, operands, placed};
use dcsp::builtin::*;
use dcsp::conformance::Case;
use itertools::Itertools;

fn times(values: &[i128], wanted: i64) -> usize {
    values.iter().filter(|&&value| value == wanted.into()).count()
}

#[test]
fn all_different_values() {
    conform(400, |draw| {
        let items = draw.items(6);
        Case::collection(operands(&items), |members| all_different(members))
            .meaning(move |point| placed(&items, point).iter().all_unique())
            .arc_consistent(!draw.repeated)
    });
}

#[test]
fn all_different_but_for_some_values() {
    conform(300, |draw| {
        let (items, exempt) = (draw.items(5), draw.several(2, Draw::value));
        let listed = exempt.clone();
        Case::collection(operands(&items), move |members| all_different_except(members, &listed))
            .meaning(move |point| {
                let values = placed(&items, point).into_iter();
                values.filter(|&value| !exempt.contains(&(value as i64))).all_unique()
            })
            .arc_consistent(!draw.repeated)
    });
}

#[test]
fn each_tuple_at_most_so_often() {
    conform(500, |draw| {
        let (width, most) = (draw.pick(&[0, 1, 1, 2, 2, 2, 3]), draw.pick(&[0, 1, 1, 1, 2]));
        let tuples = draw.several(5, |draw| (0..width).map(|_| draw.parameter()).collect_vec());
        let members = tuples.iter().map(|tuple| operands(tuple)).collect();
        Case::collection(members, move |members| each_value_at_most(members, most))
            .meaning(move |point| {
                let keys = tuples.iter().filter_map(|tuple| all_placed(tuple, point));
                keys.counts().values().all(|&times| times <= most)
            })
            .arc_consistent(width == 1 && most > 0 && !draw.repeated)
    });
}

#[test]
fn cardinalities() {
    conform(600, |draw| {
        let items = draw.items(6);
        let bounds = draw.several(3, |draw| (draw.value(), draw.below(3)..1 + draw.below(4)));
        let listed = bounds.clone();
        Case::collection(operands(&items), move |members| cardinality(members, listed.clone()))
            .meaning(move |point| {
                let values = placed(&items, point);
                bounds.iter().all(|(value, range)| range.contains(&times(&values, *value)))
            })
            .arc_consistent(!draw.repeated)
    });
}

#[test]
fn variable_occurrences() {
    conform(200, |draw| {
        let (counts, items) = (draw.several(2, |draw| (draw.value(), draw.item())), draw.items(4));
        let list = operands(&items);
        let listed = counts.iter().map(|&(value, item)| (value, item.operand())).collect_vec();
        Case::new(move || occurrences::<i64, i64>(&list, listed.clone())).meaning(move |point| {
            let values = placed(&items, point);
            let occurs = |value| times(&values, value) as i128;
            counts.iter().all(|&(value, item)| item.at(point).is_none_or(|n| n == occurs(value)))
        })
    });
}

#[test]
fn all_equal_values() {
    conform(300, |draw| {
        let items = draw.items(4);
        Case::collection(operands(&items), |members| all_equal::<i64>(members))
            .meaning(move |point| placed(&items, point).iter().all_equal())
            .arc_consistent(true)
    });
}

#[test]
fn weighted_sums() {
    conform(600, |draw| {
        let (how, right) = (draw.comparison(), draw.parameter());
        let terms = draw.several(4, |draw| (draw.value() * draw.pick(&[1, -1]), draw.item()));
        // One coefficient may lie at the limit: with more, the sum could pass 128 bits.
        let terms = terms.into_iter().enumerate();
        let terms =
            terms.map(|(at, (k, item))| (if at < 1 { k } else { k % 5 }, item)).collect_vec();
        let build = move |members: &[(i64, Item)]| {
            let members = members.iter().map(|&(times, item)| (times, item.operand()));
            weighted_sum::<i64>(members).compare::<i64>(how, right.operand())
        };
        Case::collection(terms.clone(), build)
            .meaning(move |point| {
                let amounts =
                    terms.iter().filter_map(|&(k, it)| Some(i128::from(k) * it.at(point)?));
                compares(Some(amounts.sum()), how, right.at(point))
            })
            .arc_consistent(ORDERS.contains(&how) && !draw.repeated)
    });
}

#[test]
fn sums_by_value() {
    conform(300, |draw| {
        let (how, right) = (draw.comparison(), draw.parameter());
        let terms = draw.several(4, |draw| {
            let weights = draw.several(4, |draw| (draw.value(), draw.value()));
            (draw.item(), weights.into_iter().unique_by(|pair| pair.0).collect_vec())
        });
        let build = move |members: &[(Item, Vec<(i64, i64)>)]| {
            let members = members.iter().map(|(item, weights)| (item.operand(), weights.clone()));
            sum_by_value(members).compare::<i64>(how, right.operand())
        };
        Case::collection(terms.clone(), build)
            .meaning(move |point| {
                let amounts = terms.iter().flat_map(|(item, weights)| {
                    weights.iter().filter(|pair| item.at(point) == Some(pair.0.into()))
                });
                compares(Some(amounts.map(|pair| i128::from(pair.1)).sum()), how, right.at(point))
            })
            .arc_consistent(ORDERS.contains(&how) && !draw.repeated)
    });
}

#[test]
fn counts() {
    conform(300, |draw| {
        let (how, right, items) = (draw.comparison(), draw.parameter(), draw.items(5));
        let values = draw.several(3, Draw::value).into_iter().unique().collect_vec();
        let listed = values.clone();
        let build =
            move |members: &[_]| count(members, &listed).compare::<i64>(how, right.operand());
        Case::collection(operands(&items), build)
            .meaning(move |point| {
                let total: usize = values.iter().map(|&it| times(&placed(&items, point), it)).sum();
                compares(Some(total as i128), how, right.at(point))
            })
            .arc_consistent(how != Comparison::Equals && !draw.repeated)
    });
}

#[test]
fn numbers_of_values() {
    conform(400, |draw| {
        let (how, right, items) = (draw.comparison(), draw.parameter(), draw.items(5));
        let build =
            move |members: &[_]| n_values::<i64>(members).compare::<i64>(how, right.operand());
        Case::collection(operands(&items), build).meaning(move |point| {
            let distinct = placed(&items, point).iter().unique().count();
            compares(Some(distinct as i128), how, right.at(point))
        })
    });
}

#[test]
fn minima_and_maxima() {
    conform(500, |draw| {
        let (how, right, items) = (draw.comparison(), draw.parameter(), draw.items(4));
        let (list, greatest) = (operands(&items), draw.coin());
        let picked =
            move |members: &[_]| if greatest { maximum::<i64>(members) } else { minimum(members) };
        Case::collection(list, move |members| picked(members).compare(how, right.operand()))
            .meaning(move |point| {
                let values = placed(&items, point).into_iter();
                compares(if greatest { values.max() } else { values.min() }, how, right.at(point))
            })
            .arc_consistent(ORDERS.contains(&how) && draw.is_plain())
    });
}

#[test]
fn orders() {
    conform(300, |draw| {
        let (order, items) = (draw.pick(&ORDERS), draw.items(4));
        let list = operands(&items);
        Case::new(move || ordered::<i64>(&list, order))
            .meaning(move |point| {
                placed(&items, point).is_sorted_by(|a, b| compares(Some(a), order, Some(b)))
            })
            .arc_consistent(!draw.repeated)
    });
}

#[test]
fn boxes_that_do_not_overlap() {
    conform(700, |draw| {
        let dimensions = draw.pick(&[1, 1, 2, 3]);
        let zero_length = draw.pick(&[ZeroLength::Ignored, ZeroLength::KeptOutside]);
        let boxes = draw.several(4, |draw| {
            (0..dimensions).map(|_| (draw.item(), draw.parameter())).unzip::<_, _, Vec<_>, Vec<_>>()
        });
        let build = move |members: &[(Vec<Item>, Vec<Item>)]| {
            let members = members.iter().map(|(at, size)| (operands(at), operands(size)));
            no_overlap_boxes::<i64, i64>(members, zero_length)
        };
        Case::collection(boxes.clone(), build).meaning(move |point| {
            let present = boxes
                .iter()
                .filter_map(|(at, size)| all_placed(at, point).zip(all_placed(size, point)))
                .filter(|it| {
                    zero_length != ZeroLength::Ignored || it.1.iter().all(|&size| size > 0)
                });
            present.collect_vec().iter().tuple_combinations().all(|(a, b)| {
                (0..dimensions).any(|d| a.0[d] + a.1[d] <= b.0[d] || b.0[d] + b.1[d] <= a.0[d])
            })
        })
    });
}

#[test]
fn cumulative_loads() {
    conform(700, |draw| {
        let (strict, limit) = (draw.coin(), draw.parameter());
        let tasks = draw.several(4, |draw| [draw.item(), draw.parameter(), draw.parameter()]);
        let build = move |members: &[[Item; 3]]| {
            let members = members.iter().map(|task| task.map(Item::operand).into());
            let load = cumulative::<i64, i64, i64>(members.collect::<Vec<(_, _, _)>>());
            let limit = limit.operand();
            if strict { load.less_than::<i64>(limit) } else { load.at_most::<i64>(limit) }
        };
        Case::collection(tasks.clone(), build).meaning(move |point| {
            let tasks = tasks.iter().filter_map(|task| all_placed(task, point)).collect_vec();
            let load = |time: i128| -> i128 {
                let running = tasks.iter().filter(|it| (it[0]..it[0] + it[1]).contains(&time));
                running.map(|task| task[2].max(0)).sum()
            };
            let peak = tasks.iter().map(|task| load(task[0])).max().unwrap_or(0);
            limit.at(point).is_none_or(|limit| peak + i128::from(strict) <= limit)
        })
    });
}

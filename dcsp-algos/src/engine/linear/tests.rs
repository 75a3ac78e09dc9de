//! Random programs against brute force, and large degenerate ones against their known optimum.

use super::{Column, Entry, PrimalDual, Program, Row, Status};
use dcsp_core::Rng;
use itertools::Itertools;

fn solve(program: &mut Program) -> Status {
    (0..1_000_000).find_map(|_| program.step(None)).expect("it goes in circles")
}

/// The proved bound, unless it is proved infeasible.
fn bound(program: &mut Program) -> Option<i128> {
    if solve(program) == Status::Infeasible && program.contradiction().is_some() {
        return None;
    }
    let cost = program.cost_by_unknowns();
    Some(program.floor(&cost))
}

fn total(entries: &[Entry], point: &[i128]) -> i128 {
    entries.iter().map(|&(column, times)| i128::from(times) * point[column]).sum()
}

/// The share of programs whose bound reaches the optimum, after cuts and changes of the bounds.
fn share_closed(largest: i64, offset: i128) -> f64 {
    let (mut closed, mut count) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let columns = (0..5).map(|_| Column {
            range: [offset, offset + 1 + rng.below(2) as i128 * 2],
            guess: offset,
        });
        let columns = columns.collect_vec();
        let draw = |rng: &mut Rng| {
            let all = (0..5).map(|column| (column, (rng.bits() as i64) % largest));
            all.filter(|it| it.1 % 3 != 0).collect_vec()
        };
        let costs = draw(rng);
        let mut program = Program::new(&columns, costs.clone());
        let mut points = columns
            .iter()
            .map(|it| it.range[0]..=it.range[1])
            .multi_cartesian_product()
            .collect_vec();
        for _ in 0..6 {
            let entries = draw(rng);
            let limit =
                total(&entries, &points[rng.below(points.len())]) - i128::from(rng.one_in(4));
            if rng.one_in(4) {
                let column = rng.below(5);
                let value = points[rng.below(points.len())][column];
                points.retain(|point| point[column] >= value);
                program.set_ends(column, [value, program.ends(column)[1]]);
            } else if let Some(row) = program.at_most(entries.clone(), limit) {
                points.retain(|point| total(&entries, point) <= limit);
                program.add_row(row);
            }
            for _ in 0..3 {
                let cuts =
                    if solve(&mut program) == Status::Optimal { program.cuts(5) } else { break };
                for cut in cuts {
                    assert!(
                        points.iter().all(|it| total(&cut.entries, it) <= cut.ends[1]),
                        "seed {seed}"
                    );
                    program.add_row(cut);
                }
            }
            let (found, least) =
                (bound(&mut program), points.iter().map(|it| total(&costs, it)).min());
            assert!(least.is_none() || found.is_some() && found <= least, "seed {seed}");
            (closed, count) = (closed + usize::from(found == least), count + 1);
            if least.is_none() {
                break;
            } else if rng.one_in(3) && solve(&mut program) == Status::Optimal {
                program.drop_slack_rows();
            }
        }
    }
    closed as f64 / count as f64
}

#[test]
fn no_bound_or_cut_excludes_an_integer_point() {
    assert!(share_closed(10, 0) > 0.8);
}

#[test]
fn it_stays_right_near_the_limits() {
    assert!(share_closed(i64::MAX, 1 << 30) > 0.02);
    assert!(share_closed(10, i64::MAX.into()) > 0.7);
}

#[test]
fn a_degenerate_assignment_gets_its_optimum_and_its_shortage() {
    const SIZE: usize = 60;
    let costs = (0..SIZE * SIZE).map(|at| (at, ((at / SIZE + 1) * (at % SIZE + 1)) as i64));
    let mut program =
        Program::new(&[Column { range: [0, 1], guess: 0 }; SIZE * SIZE], costs.collect());
    for (line, (across, along)) in (0..SIZE).cartesian_product([(SIZE, 1), (1, SIZE)]) {
        let entries = (0..SIZE).map(|at| (line * across + at * along, 1)).collect();
        program.add_row(Row { entries, ends: [1, 1] });
    }
    // By the rearrangement inequality.
    let least = (1..=SIZE).map(|it| (it * (SIZE + 1 - it)) as i128).sum();
    assert_eq!(bound(&mut program), Some(least));
    let closed =
        (0..7).cartesian_product(6..SIZE).map(|(row, column)| row * SIZE + column).collect_vec();
    closed.iter().for_each(|&at| program.set_ends(at, [0, 0]));
    assert_eq!(bound(&mut program), None);
    closed.iter().for_each(|&at| program.set_ends(at, [0, 1]));
    assert_eq!(bound(&mut program), Some(least));

    let mut quick = PrimalDual::new(program);
    (0..3000).for_each(|_| _ = quick.step());
    assert!((least * 99 / 100..=least).contains(&quick.floor().unwrap()));
}

//! Circuits, packings, hybrid tables and formulas in lists, each against its meaning.

use crate::constraints::check;
use itertools::Itertools;

/// The number of nodes on the one round trip, if the others are their own successors.
fn round(next: &[i64], start: i64) -> Option<usize> {
    let next =
        next.iter().map(|node| usize::try_from(node - start).ok()).collect::<Option<Vec<_>>>()?;
    let visited = (0..next.len()).filter(|&node| next[node] != node).collect_vec();
    let walk = std::iter::successors(visited.first().copied(), |&node| next.get(node).copied());
    let met = walk.skip(1).take(visited.len()).sorted().collect_vec();
    (!visited.is_empty() && met == visited).then_some(visited.len())
}

fn load(bins: &[i64], sizes: &[i64], bin: i64) -> i64 {
    bins.iter().zip(sizes).filter(|(own, _)| **own == bin).map(|(_, size)| size).sum()
}

fn in_turn(list: &[i64], values: &[i64]) -> bool {
    let firsts = list.iter().filter(|value| values.contains(value)).unique().copied().collect_vec();
    values.starts_with(&firsts)
}

/// The load at each time from -1 on, of tasks that are each a start, a length and a height.
fn profile(tasks: &[[i64; 3]]) -> impl Iterator<Item = i64> {
    (-1..12).map(|time| {
        let running = tasks.iter().filter(|task| (task[0]..task[0] + task[1]).contains(&time));
        running.map(|task| task[2]).sum()
    })
}

#[test]
#[rustfmt::skip]
fn circuits_and_precedences() {
    check(&[
        ("circuit", "x[]", |x| round(&x, 0).is_some()),
        ("circuit", "list: x[]; size: 4", |x| round(&x, 0) == Some(4)),
        ("circuit", "list startIndex='1': x[0..2]; size: x[3]", |x| round(&x[..3], 1) == Some(x[3] as usize)),
        ("circuit", "x[0] sub(3,x[1]) add(x[2],1) x[3]", |[a, b, c, d]| round(&[a, 3 - b, c + 1, d], 0).is_some()),
        ("precedence", "x[]", |x| in_turn(&x, &[0, 1, 2, 3])),
        ("precedence", "list: x[]; values: 3 1", |x| in_turn(&x, &[3, 1])),
        ("precedence", "list: x[]; values covered='true': 2 0", |x| in_turn(&x, &[2, 0]) && x.contains(&0)),
        ("precedence", "list: x[0] dist(x[1],x[2]) x[3]; values: 1..3", |[a, b, c, d]| in_turn(&[a, (b - c).abs(), d], &[1, 2, 3])),
    ]);
}

#[test]
#[rustfmt::skip]
fn packings() {
    const SIZES: [i64; 4] = [2, 3, 4, 1];
    check(&[
        ("binPacking", "list: x[]; sizes: 2 3 4 1; condition: (le,5)", |x| x.iter().all(|&bin| load(&x, &SIZES, bin) <= 5)),
        ("binPacking", "list: x[]; sizes: 2 3 4 1; condition: (ge,4)", |x| x.iter().all(|&bin| load(&x, &SIZES, bin) >= 4)),
        ("binPacking", "list: x[0..2]; sizes: 1 1 2; condition: (le,x[3])", |x| (0..4).all(|bin| load(&x, &[1, 1, 2], bin) <= x[3])),
        ("binPacking", "list: x[]; sizes: 2 3 4 1; limits: 5 0 3", |x| (0..).zip([5, 0, 3]).all(|(bin, most)| load(&x, &SIZES, bin) <= most)),
        ("binPacking", "list: x[0..1]; sizes: 1 2; loads: x[2] x[3] 0 1", |x| (0..).zip([x[2], x[3], 0, 1]).all(|(bin, sum)| load(&x, &[1, 2], bin) == sum)),
        ("binPacking", "list: x[]; sizes: 2 3 4 1; conditions startIndex='1': (ge,3)(in,0..4)", |x| load(&x, &SIZES, 1) >= 3 && load(&x, &SIZES, 2) <= 4),
        ("binPacking", "list: add(x[0],1) x[1] x[2]; sizes: 2 3 4; condition: (lt,6)", |[a, b, c, _]| (0..5).all(|bin| load(&[a + 1, b, c], &SIZES, bin) < 6)),
        ("knapsack", "list: x[0..2]; weights: 2 3 4; condition: (le,8); profits: 3 1 5; condition: (gt,x[3])", |[a, b, c, d]| 2 * a + 3 * b + 4 * c <= 8 && 3 * a + b + 5 * c > d),
        ("knapsack", "list: x[0..1]; weights: 2 3; profits: 3 1; limit: 7; condition: (eq,4)", |[a, b, ..]| 2 * a + 3 * b <= 7 && 3 * a + b == 4),
    ]);
}

#[test]
#[rustfmt::skip]
fn positions_of_extremes() {
    check(&[
        ("maximumArg", "list: x[0..2]; condition: (eq,x[3])", |x| x[..3].get(x[3] as usize) == x[..3].iter().max()),
        ("minimumArg rank='first'", "list startIndex='1': x[0..2]; condition: (ge,x[3])", |x| x[..3].iter().position_min().unwrap() as i64 + 1 >= x[3]),
        ("maximumArg rank='last'", "list: x[0] add(x[1],1) x[2]; condition: (ne,x[3])", |[a, b, c, d]| [a, b + 1, c].iter().position_max() != Some(d as usize)),
    ]);
}

#[test]
#[rustfmt::skip]
fn tables_with_conditions() {
    check(&[
        ("extension type='hybrid-1'", "list: x[0..1]; supports: (3,1..2)(≤1,≠2)({0,2},*)", |[a, b, ..]| (a == 3 && (1..=2).contains(&b)) || (a <= 1 && b != 2) || a % 2 == 0),
        ("extension type='hybrid-1'", "list: x[0..1]; supports: (∁{0,3},≥2)(﹥2,∁1..3)", |[a, b, ..]| (a % 3 != 0 && b >= 2) || (a, b) == (3, 0)),
        ("extension type='hybrid-2'", "list: x[]; supports: (*,c0,≠c1,﹤c2-1)(c1+c2,1,*,=c0+-1)", |[a, b, c, d]| (a == b && c != b && d < c - 1) || (a == 1 + c && b == 1 && d == a - 1)),
        ("extension", "list: x[0..1]; conflicts: ({1,2},1)(0..1,*)", |[a, b, ..]| a > 1 && (a, b) != (2, 1)),
        ("regular", "list: x[0..2]; transitions: (a,0..1,a)(a,{2,3},b); start: a; final: b", |[a, b, c, _]| a < 2 && b < 2 && c >= 2),
    ]);
}

#[test]
#[rustfmt::skip]
fn formulas_in_lists() {
    check(&[
        ("extension", "list: add(x[0],x[1]) x[2]; supports: (5,*)(1,1)", |[a, b, c, _]| a + b == 5 || (a + b, c) == (1, 1)),
        ("extension", "list: div(3,x[0]) x[1]; conflicts: (1,*)(0,0)", |[a, ..]| a == 1),
        ("regular", "list: mod(x[0],2) lt(x[1],x[2]); transitions: (a,1,b)(b,0,c); start: a; final: c", |[a, b, c, _]| a % 2 == 1 && b >= c),
        ("nValues", "list: x[0] neg(x[1]) x[2]; condition: (gt,1)", |[a, b, c, _]| a != -b || a != c),
        ("lex", "list: x[0] neg(x[1]); list: x[2] sub(x[3],3); operator: lt", |[a, b, c, d]| [a, -b] < [c, d - 3]),
        ("lex", "list: x[0] neg(x[1]); list: x[2] sub(x[3],3); operator: ge", |[a, b, c, d]| [a, -b] >= [c, d - 3]),
        ("allDifferent", "list: x[0] add(x[1],1); list: x[2] x[3]; list: 1 1; except: (1,1)", |[a, b, c, d]| [a, b + 1] != [c, d] || [c, d] == [1, 1]),
        ("allEqual", "list: x[0..1]; list: x[2..3]; list: 2 x[0]; except: (1,1)(2,0)", |[a, b, c, d]| [[a, b], [c, d], [2, a]].iter().filter(|list| ![[1, 1], [2, 0]].contains(list)).all_equal()),
        ("allEqual", "list: x[]; except: 2..99999", |x| x.iter().filter(|&&value| value < 2).all_equal()),
        ("noOverlap", "origins: x[0] mul(x[1],2); lengths: dist(x[2],1) 2", |[a, b, c, _]| profile(&[[a, (c - 1).abs(), 1], [2 * b, 2, 1]]).all(|load| load < 2)),
        ("noOverlap", "origins: (x[0],add(x[1],1))(x[2],2); lengths: (2,x[3])(1,1)", |[a, b, c, d]| d == 0 || a + 2 <= c || c < a || b + 1 + d <= 2 || b >= 2),
        ("cumulative", "origins: x[0] add(x[1],1); lengths: 2 x[2]; heights: 2 mod(x[3],3); condition: (lt,4)", |[a, b, c, d]| profile(&[[a, 2, 2], [b + 1, c, d % 3]]).all(|load| load < 4)),
    ]);
}

#[test]
#[rustfmt::skip]
fn a_condition_on_a_load_holds_at_all_times() {
    check(&[
        ("cumulative", "origins: x[0..2]; lengths: 2 2 1; heights: 1 2 1; condition: (ne,x[3])", |[a, b, c, d]| profile(&[[a, 2, 1], [b, 2, 2], [c, 1, 1]]).all(|load| load != d)),
        ("cumulative", "origins: x[0..2]; lengths: 2 1 1; heights: 1 1 x[3]; condition: (in,{0,2})", |[a, b, c, d]| profile(&[[a, 2, 1], [b, 1, 1], [c, 1, d]]).all(|load| load == 0 || load == 2)),
        ("cumulative", "origins: x[0..2]; lengths: 2 2 1; heights: 1 2 1; condition: (in,0..2)", |[a, b, c, _]| profile(&[[a, 2, 1], [b, 2, 2], [c, 1, 1]]).all(|load| load <= 2)),
        ("cumulative", "origins: x[0..1]; lengths: 2 2; heights: 1 2; condition: (ge,x[3])", |[.., d]| d == 0),
    ]);
}

//! Each form of each constraint against its meaning, on every assignment of `x[0..3]`.

use crate::support::{assert_means, instance};
use itertools::Itertools;

type Meaning = fn([i64; 4]) -> bool;

/// A form is its tag, and its parts as `part attributes: text; part: text`.
pub fn check(forms: &[(&str, &str, Meaning)]) {
    for (tag, parts, meaning) in forms {
        let part = |part: &str| {
            let Some((open, text)) = part.split_once(": ") else { return part.to_owned() };
            format!("<{open}> {text} </{}>", open.split(' ').next().unwrap())
        };
        let constraint = part(&format!("{tag}: {}", parts.split("; ").map(part).join("")));
        let always = "<intension>ge(add(x[0],x[1],x[2],x[3]),0)</intension>";
        let model = instance("<array id='x' size='[4]'>0..3</array>", &(constraint + always));
        let domains = vec![(0..4).collect(); 4];
        assert_means(&model, &[], &domains, 256, |values| meaning(values.try_into().unwrap()));
    }
}

fn times(values: &[i64], value: i64) -> i64 {
    values.iter().filter(|&&other| other == value).count() as i64
}

fn distinct(values: &[i64]) -> i64 {
    values.iter().unique().count() as i64
}

fn at(list: &[i64], index: i64) -> Option<i64> {
    list.get(usize::try_from(index).ok()?).copied()
}

fn points_back(from: &[i64], to: &[i64], starts: [i64; 2]) -> bool {
    (starts[0]..).zip(from).all(|(number, entry)| at(to, entry - starts[1]) == Some(number))
}

#[test]
#[rustfmt::skip]
fn elementary_and_tables() {
    check(&[
        ("intension", "function: lt(x[0],x[1])", |[a, b, ..]| a < b),
        ("clause", "x[0] not(x[1]) not(x[2])", |[a, b, c, _]| a != 0 || b == 0 || c == 0),
        ("instantiation", "list: x[]; values: 2x2 * 1", |[a, b, _, d]| [a, b, d] == [2, 2, 1]),
        ("extension", "list: x[0]; supports: 0 2..7", |[a, ..]| a != 1),
        ("extension", "list: x[0]; conflicts: (1)(3)", |[a, ..]| a % 2 == 0),
        ("extension", "list: x[0]; supports: (*)", |_| true),
        ("extension", "list: x[0..2]; supports: (0,*,1) ( 2, 2, * )", |[a, b, c, _]| (a, c) == (0, 1) || (a, b) == (2, 2)),
        ("extension", "list: x[3] 1 x[0]; conflicts: (0,1,*)(1,2,1)", |[.., d]| d != 0),
        ("regular", "list: x[]; transitions: (a,0,a)(a,1,a)(a,1,b)(b,2,c); start: a; final: b c", |[a, b, c, d]| a < 2 && b < 2 && (c < 2 && d == 1 || (c, d) == (1, 2))),
        ("mdd", "list: x[0..1]; transitions: (m,3,t)(r,0,m)(r,1,n)(n,2,t)", |[a, b, ..]| a < 2 && a + b == 3),
    ]);
}

#[test]
#[rustfmt::skip]
fn comparisons() {
    check(&[
        ("allDifferent", "x[0..2] 3", |[a, b, c, _]| distinct(&[a, b, c, 3]) == 4),
        ("allDifferent", "list: x[]; except: 0 3", |x| times(&x, 1) < 2 && times(&x, 2) < 2),
        ("allDifferent", "list: add(x[0], x[1]) x[2] x[3]; except: 1", |[a, b, c, d]| [a + b, c, d].iter().filter(|&&v| v != 1).all_unique()),
        ("allDifferent", "list: x[0..1]; list: x[2..3]", |[a, b, c, d]| (a, b) != (c, d)),
        ("allDifferent", "list: x[0..1]; list: x[2..3]; except: (0,1)(2,2)", |[a, b, c, d]| (a, b) != (c, d) || [(0, 1), (2, 2)].contains(&(a, b))),
        ("allDifferent", "matrix: (x[0],x[1])(x[2],x[3])", |[a, b, c, d]| a != b && c != d && a != c && b != d),
        ("allDifferent", "matrix: (x[0],x[1])(x[2],x[3]); except: 0", |[a, b, c, d]| [(a, b), (c, d), (a, c), (b, d)].iter().all(|&(p, q)| p != q || p == 0)),
        ("allEqual", "x[1..3]", |[_, b, c, d]| b == c && c == d),
        ("allEqual", "list: x[0] add(x[1],1) x[2]", |[a, b, c, _]| a == b + 1 && a == c),
        ("allEqual", "list: x[]; except: 0", |x| x.iter().filter(|&&v| v != 0).all_equal()),
        ("allEqual", "list: x[0..1]; list: x[2..3]", |[a, b, c, d]| (a, b) == (c, d)),
        ("ordered", "list: x[]; operator: ge", |[a, b, c, d]| a >= b && b >= c && c >= d),
        ("ordered", "list: x[0] add(x[1],x[2]) x[3]; operator: lt", |[a, b, c, d]| a < b + c && b + c < d),
        ("ordered", "list: x[0..2]; lengths: 1 x[3]; operator: le", |[a, b, c, d]| a < b && b + d <= c),
        ("ordered case='strictlyDecreasing'", "x[0..2]", |[a, b, c, _]| a > b && b > c),
        ("lex", "list: x[0..1]; list: x[2..3]; list: 1 2; operator: gt", |[a, b, c, d]| (a, b) > (c, d) && (c, d) > (1, 2)),
        ("lex", "matrix: (x[0],x[1])(x[2],x[3]); operator: le", |[a, b, c, d]| (a, b) <= (c, d) && (a, c) <= (b, d)),
    ]);
}

#[test]
#[rustfmt::skip]
fn counting() {
    check(&[
        ("sum", "list: x[0..2]; condition: (gt,x[3])", |[a, b, c, d]| a + b + c > d),
        ("sum", "list: x[]; coeffs: 2x2 -1 0; condition: (in,2..4)", |[a, b, c, _]| (2..=4).contains(&(2 * a + 2 * b - c))),
        ("sum", "list: x[]; condition: (notin,{1,3,4,9})", |x| ![1, 3, 4, 9].contains(&x.iter().sum())),
        ("sum", "list: x[]; condition: (in,set(0,2,4,6,8,10))", |x| [0, 2, 4, 6, 8, 10].contains(&x.iter().sum())),
        ("sum", "list: x[0..1]; coeffs: x[2..3]; condition: (eq,6)", |[a, b, c, d]| a * c + b * d == 6),
        ("sum", "list: eq(x[0],1) sqr(x[1]) lt(x[0],2); coeffs: 3 1 2; condition: (le,x[3])", |[a, b, _, d]| 3 * i64::from(a == 1) + b * b + 2 * i64::from(a < 2) <= d),
        ("count", "list: x[]; values: 1 3; condition: (eq,2)", |x| times(&x, 1) + times(&x, 3) == 2),
        ("count", "list: x[]; values: 0; condition: (lt,x[0])", |x| times(&x, 0) < x[0]),
        ("count", "list: x[0..2] 2; values: x[3] 1; condition: (in,2..3)", |[a, b, c, d]| (2..=3).contains(&[a, b, c, 2].iter().filter(|&&v| v == d || v == 1).count())),
        ("nValues", "list: x[0..2]; condition: (eq,x[3])", |x| distinct(&x[..3]) == x[3]),
        ("nValues", "list: x[]; condition: (notin,2..3)", |x| [1, 4].contains(&distinct(&x))),
        ("nValues", "list: x[]; except: 0 1; condition: (eq,1)", |x| x.contains(&2) != x.contains(&3)),
        ("cardinality", "list: x[]; values: 0 2; occurs: 1..2 1", |x| (1..=2).contains(&times(&x, 0)) && times(&x, 2) == 1),
        ("cardinality", "list: x[]; values closed='true': 1..2; occurs: 1..3x2", |x| x.iter().all(|v| [1, 2].contains(v)) && distinct(&x) == 2),
        ("cardinality", "list: x[]; values: 0 1 2 3; occurs: x[]", |x| (0..4).all(|v| times(&x, v) == x[v as usize])),
        ("cardinality", "list: x[0..2]; values: 0 1; occurs: x[3] 0..1", |x| times(&x[..3], 0) == x[3] && times(&x[..3], 1) < 2),
        ("cardinality", "list: x[0..2]; values closed='true': x[3] 0; occurs: 2 0..3", |x| times(&x[..3], x[3]) == 2 && x.iter().all(|&v| v == 0 || v == x[3])),
    ]);
}

#[test]
#[rustfmt::skip]
fn connections() {
    check(&[
        ("minimum", "list: x[0..2]; condition: (eq,x[3])", |[a, b, c, d]| a.min(b).min(c) == d),
        ("maximum", "list: x[0] add(x[1],x[2]); condition: (notin,2..4)", |[a, b, c, _]| !(2..=4).contains(&a.max(b + c))),
        ("maximum", "list startIndex='1': x[0..1]; index rank='first': x[2]; condition: (gt,x[3])", |[a, b, c, d]| c == 1 + i64::from(b > a) && a.max(b) > d),
        ("minimum", "list: x[0..1]; index: x[2]", |[a, b, c, _]| at(&[a, b], c) == Some(a.min(b))),
        ("element", "list: x[0..2]; value: x[3]", |x| x[..3].contains(&x[3])),
        ("element", "list: x[0..1] 2; index: x[2]; value: x[3]", |[a, b, c, d]| at(&[a, b, 2], c) == Some(d)),
        ("element", "list startIndex='2': 3 1 2; index: x[0]; condition: (ne,x[1])", |[a, b, ..]| at(&[3, 1, 2], a - 2).is_some_and(|v| v != b)),
        ("element", "list: x[0..1]; index: x[2]; condition: (notin,1..2)", |[a, b, c, _]| at(&[a, b], c).is_some_and(|v| v % 3 == 0)),
        ("element", "list: x[0..2]; index rank='last': x[3]; value: 1", |x| x[..3].iter().rposition(|&v| v == 1) == Some(x[3] as usize)),
        ("element", "list: x[0..1] 1; index: sub(x[2],x[3]); value: 1", |[a, b, c, d]| at(&[a, b, 1], c - d) == Some(1)),
        ("element", "list: x[0..1]; index: 1; value: x[3]", |[_, b, _, d]| b == d),
        ("element", "matrix: (x[0],1,x[2])(2,x[1],0); index: x[0] x[1]; value: x[3]", |[a, b, c, d]| a < 2 && at(&[[a, 1, c], [2, b, 0]][a as usize], b) == Some(d)),
        ("element", "matrix: (x[1],1)(2,x[2]); index: x[0] x[0]; value: x[2]", |[a, b, c, _]| a == 1 || a == 0 && b == c),
        ("element", "matrix startRowIndex='1' startColIndex='2': (0,1)(2,x[2]); index: x[0..1]; value: x[3]", |[a, b, c, d]| b > 1 && at(&[0, 1, 2, c], 2 * a + b - 4) == Some(d)),
        ("element", "matrix startRowIndex='1': (0,1)(2,x[2]); index: x[0..1]; condition: (lt,x[3])", |[a, b, c, d]| b < 2 && at(&[0, 1, 2, c], 2 * a + b - 2).is_some_and(|v| v < d)),
        ("channel", "x[]", |x| points_back(&x, &x, [0, 0])),
        ("channel", "list startIndex='1': x[0..2]", |x| points_back(&x[..3], &x[..3], [1, 1])),
        ("channel", "list startIndex='2': x[0..1]; list startIndex='1': x[2..3]", |x| points_back(&x[..2], &x[2..], [2, 1])),
        ("channel", "list: x[0]; list: x[1..3]", |x| at(&x[1..], x[0]) == Some(0)),
        ("channel", "list startIndex='1': x[0..1]; value: x[3]", |x| times(&x[..2], 1) == 1 && at(&x[..2], x[3] - 1) == Some(1)),
    ]);
}

#[test]
#[rustfmt::skip]
fn scheduling() {
    check(&[
        ("noOverlap", "origins: x[0..1]; lengths: 2 x[2]", |[a, b, c, _]| c == 0 || a + 2 <= b || b + c <= a),
        ("noOverlap zeroIgnored='false'", "origins: x[0..1]; lengths: 2 x[2]", |[a, b, c, _]| a + 2 <= b || b + c <= a),
        ("noOverlap", "origins: (x[0],x[1])(x[2],x[3]); lengths: (2,1)(1,3)", |[a, b, c, d]| a + 2 <= c || c < a || b < d || d + 3 <= b),
        ("cumulative", "origins: x[0..1]; lengths: 2x2; heights: 1 x[2]; condition: (le,x[3])", |[a, b, c, d]| if (a - b).abs() < 2 { c < d } else { c.max(1) <= d }),
        ("cumulative", "origins: x[0..1]; lengths: 1 x[2]; ends: 2 x[3]; heights: 1 1; condition: (lt,2)", |[a, b, c, d]| a == 1 && b + c == d && !(b..d).contains(&1)),
    ]);
}

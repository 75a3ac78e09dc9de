//! Random built-in rules and random terms, each made again from its seed.

use dcsp::builtin::{self, Automaton, Comparison, Operand, Table, ZeroLength};
use dcsp::constraint::Span;
use dcsp::expression::{IntoNumber, Op, Term};
use dcsp::{Builtin, Rng, VarId};
use itertools::Itertools;

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equals,
    Comparison::DiffersFrom,
    Comparison::LessThan,
    Comparison::AtMost,
    Comparison::GreaterThan,
    Comparison::AtLeast,
];

fn pick<T: Clone>(items: &[T], rng: &mut Rng) -> T {
    items[rng.below(items.len())].clone()
}

fn small(rng: &mut Rng) -> i64 {
    rng.below(5) as i64 - 1
}

/// A rule on some of `vars`.
pub fn rule(vars: &[Operand<i64>], rng: &mut Rng) -> Builtin {
    let any = |rng: &mut Rng| if rng.one_in(5) { small(rng).into() } else { pick(vars, rng) };
    let list = |rng: &mut Rng| (0..2 + rng.below(3)).map(|_| any(rng)).collect_vec();
    let size =
        |rng: &mut Rng| if rng.one_in(4) { any(rng) } else { (1 + rng.below(2) as i64).into() };
    let (how, members, limit) = (pick(&COMPARISONS, rng), list(rng), any(rng));
    let (set, each) = ([small(rng), small(rng)], members.iter().cloned());
    match rng.below(22) {
        0 => builtin::weighted_sum(each.map(|x| (small(rng), x)).collect_vec()).compare(how, limit),
        1 => builtin::count(members, set).compare(how, limit),
        2 => builtin::n_values(members).compare(how, limit),
        3 => builtin::minimum(members).compare(how, limit),
        4 => builtin::maximum(members).compare(how, limit),
        5 => any(rng).into_number().pick(members).compare(how, limit),
        6 => builtin::no_overlap(each.map(|x| (x, size(rng))).collect_vec()),
        7 => {
            let tasks = each.map(|x| (x, size(rng), size(rng))).collect_vec();
            builtin::cumulative(tasks).at_most(if rng.one_in(3) { limit } else { 3.into() })
        }
        8 => {
            let boxes = each.map(|x| ([x, any(rng)], [size(rng), size(rng)])).collect_vec();
            builtin::no_overlap_boxes(boxes, ZeroLength::Ignored)
        }
        9 => builtin::lexicographic(members.clone(), Comparison::AtMost, each.map(|_| any(rng))),
        10 => {
            let arcs = (0..12).map(|_| (rng.below(3), small(rng), rng.below(3))).collect_vec();
            builtin::regular(members, &Automaton::new(0, arcs, [0, 2]))
        }
        11 => {
            let rows = (0..12).map(|_| [small(rng), small(rng)]).collect_vec();
            let (pair, table) = ([any(rng), any(rng)], Table::new(rows));
            if rng.one_in(2) {
                builtin::allowed(pair, &table)
            } else {
                builtin::forbidden(pair, &table)
            }
        }
        12 => builtin::all_different(each.map(|x| (x, any(rng))).collect_vec()),
        13 => builtin::all_different_except(members, set),
        14 => builtin::cardinality(members, [(0, 0..=1), (1, rng.below(2)..=2)]),
        15 => builtin::bin_packing(each.map(|x| (x, 1 + rng.below(3) as i64)).collect_vec())
            .at_most(4),
        16 => builtin::runs(members, set).of_length(2..=3),
        17 => builtin::precedence(members, [0, 1, 2]),
        18 => builtin::subcircuit((0..).zip(members)),
        19 => builtin::any_of([rule(vars, rng), rule(vars, rng)]),
        20 => !rule(vars, rng),
        _ => rule(vars, rng).implies(rule(vars, rng)),
    }
}

/// A number that depends on some of `vars`, none of which may be optional.
pub fn number(vars: &[VarId], depth: u32, rng: &mut Rng) -> Term {
    if depth == 0 || rng.one_in(5) {
        let is_constant = vars.is_empty() || rng.one_in(5);
        return if is_constant {
            Term::Constant(small(rng))
        } else {
            Term::Variable(pick(vars, rng))
        };
    }
    let set = Span::new(small(rng), 3).into();
    let (op, arity) = match rng.below(14) {
        0 => (Op::Product, 2),
        1 => (pick(&[Op::Quotient, Op::Remainder], rng), 2),
        2 => (Op::Abs, 1),
        3 | 4 => (pick(&[Op::Min, Op::Max], rng), 2 + rng.below(2)),
        5 => (pick(&[Op::Distinct, Op::Element], rng), 3),
        6 => (Op::Count(set), 3),
        7 => (Op::Lookup([(Span::new(-1, 0), small(rng)), (Span::one(2), 5)].into()), 1),
        8 | 9 => return truth(vars, depth - 1, rng),
        _ => {
            let addends = (0..2 + rng.below(2)).map(|_| (small(rng), number(vars, depth - 1, rng)));
            return Term::sum(addends.collect_vec(), small(rng));
        }
    };
    Term::apply(op, (0..arity).map(|_| number(vars, depth - 1, rng)))
}

/// As [`number`], for 0 or 1.
pub fn truth(vars: &[VarId], depth: u32, rng: &mut Rng) -> Term {
    match rng.below(if depth == 0 { 3 } else { 6 }) {
        0 => number(vars, depth, rng).is_in(Span::new(small(rng), 2).into()),
        1 | 2 => {
            number(vars, depth, rng).compare(pick(&COMPARISONS, rng), number(vars, depth, rng))
        }
        3 => truth(vars, depth - 1, rng).negated(),
        _ => Term::apply(
            pick(&[Op::And, Op::Or], rng),
            [(); 2].map(|()| truth(vars, depth - 1, rng)),
        ),
    }
}

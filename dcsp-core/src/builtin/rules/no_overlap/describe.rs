//! Boxes that do not overlap, in the language of expressions.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{MAX_SIZE, all, any, plus, when_placed};
use crate::builtin::parts::members::Member;
use crate::builtin::rules::cumulative::tasks::describe_tasks;
use crate::constraint::View;
use crate::expression::{Op, Term};
use crate::values::Span;
use itertools::Itertools;

/// Tasks on a line share a resource of one unit. Other boxes lie apart pair by pair.
pub fn boxes(boxes: &[Member], ignores_empty: bool, declared: &dyn View) -> Option<Term> {
    let width = boxes.first().map_or(0, |first| first.atoms.len());
    let is_task = |task: &Member| ignores_empty || matches!(task.atoms[1], Atom::Constant(1..));
    if width == 2 && boxes.iter().all(is_task) {
        let tasks = boxes.iter().map(|task| [task.atoms[0], task.atoms[1], Atom::Constant(1)]);
        return Some(describe_tasks(Term::Constant(1), tasks, declared));
    }
    let is_small = boxes.len().saturating_pow(2).saturating_mul(4 * width) <= MAX_SIZE;
    let pairs = boxes.iter().tuple_combinations().map(|(a, b)| {
        let sides = [(a, b), (b, a)].into_iter().cartesian_product((0..width).step_by(2));
        let ways = sides.flat_map(|((first, second), at)| {
            let is_before = end(first, at).compare(Comparison::AtMost, second.atoms[at].term());
            [is_before, if ignores_empty { is_empty(first.atoms[at + 1]) } else { Term::FALSE }]
        });
        when_placed(a.atoms.iter().chain(&b.atoms).copied(), any(ways), declared)
    });
    let is_certain = |member: &&Member| member.atoms.iter().all(|atom| atom.is_placed(declared));
    let certain = boxes.iter().filter(is_certain).collect_vec();
    let sections = (0..width).step_by(2).filter_map(|along| cross_sections(&certain, along));
    is_small.then(|| all(pairs.chain(sections)))
}

fn is_empty(length: Atom) -> Term {
    length.lies_in(&Span::below(1).into())
}

fn end(member: &Member, at: usize) -> Term {
    match [member.atoms[at], member.atoms[at + 1]] {
        [origin, Atom::Constant(length)] => plus(origin.term(), length),
        both => Term::sum(both.map(|atom| (1, atom.term())), 0),
    }
}

/// The truth that every cut across one dimension has room for the boxes that it meets. It follows
/// from the pairs, but lets a solver add up areas.
fn cross_sections(boxes: &[&Member], along: usize) -> Option<Term> {
    let across = (0..boxes.get(2)?.atoms.len()).step_by(2).filter(|&at| at != along).collect_vec();
    let extents = across.iter().map(|&at| {
        let last = Term::apply(Op::Max, boxes.iter().map(|member| end(member, at)));
        let first = Term::apply(Op::Min, boxes.iter().map(|member| member.atoms[at].term()));
        Term::apply(Op::Max, [Term::Constant(0), Term::sum([(1, last), (-1, first)], 0)])
    });
    let mut operands = vec![extents.reduce(|a, b| Term::apply(Op::Product, [a, b]))?];
    for Member { atoms, .. } in boxes {
        let section = match across[..] {
            [only] => atoms[only + 1].term(),
            _ => {
                Term::Constant(across.iter().try_fold(1, |area: i64, &at| match atoms[at + 1] {
                    Atom::Constant(length) => area.checked_mul(length.max(0)),
                    Atom::Var(_) => None,
                })?)
            }
        };
        operands.extend([atoms[along].term(), atoms[along + 1].term(), section]);
    }
    Some(Term::apply(Op::Cumulative, operands))
}

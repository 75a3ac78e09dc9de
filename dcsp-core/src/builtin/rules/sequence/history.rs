//! A sequence in which tasks that are history have clashed.

use super::Neighbours;
use super::route::by_resource;
use super::rule::Sequence;
use super::slot::Slot;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::task::{Task, TaskData, clamped};
use crate::expression::{Op, Term};
use crate::global::Terminus;
use itertools::Itertools;
use std::any::Any;

/// The sequence in which each resource with such a clash starts anew, where its history ends.
pub fn rest(rule: &Neighbours, operands: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
    let tasks: &[[Term; 4]] = operands.as_chunks().0;
    let past =
        known.as_chunks().0.iter().zip(0..).filter_map(|(&[a, b, c, d], task): (_, usize)| {
            let is_constant = tasks[task].iter().all(|it| matches!(it, Term::Constant(_)));
            Slot::of_operands([a?, b?, c?, d?], task).filter(|_| !is_constant)
        });
    let past = past.sorted_unstable().collect_vec();
    let (mut changeovers, mut is_kept) = (rule.changeovers.clone(), vec![true; tasks.len()]);
    let mut degree = 0;
    for slots in by_resource(&past) {
        let shortfall = rule.total(slots, |a, b| rule.changeovers.between(a, b));
        if let Some(last) = slots.iter().max_by_key(|slot| slot.at.end).filter(|_| shortfall > 0) {
            let ready = Terminus { time: clamped(last.at.end), kind: last.kind };
            changeovers.restart(last.at.resource, ready);
            slots.iter().for_each(|slot| is_kept[slot.task] = false);
            degree += shortfall;
        }
    }
    let kept = tasks.iter().zip(is_kept).filter(|it| it.1).flat_map(|it| it.0.clone());
    let rest = Op::from(Neighbours::keeping_gaps(&changeovers, true));
    (degree > 0).then(|| (Term::apply(rest, kept), degree))
}

impl Sequence {
    /// The rule that describes itself by `op` on these operands.
    pub fn described_by(op: &Op, operands: &[Term]) -> Option<Self> {
        let global = (op.global()? as &dyn Any).downcast_ref::<Neighbours>();
        let changeovers = &global.filter(|it| it.is_truth)?.changeovers;
        let atom = |term: &Term| match *term {
            Term::Constant(value) => Some(Atom::Constant(value)),
            _ => term.as_variable().map(Atom::Var),
        };
        let tasks = operands.as_chunks().0.iter().map(|[resource, start, length, kind]| {
            let &Term::Constant(kind) = kind else { return None };
            let key = length.variables().into_iter().at_most_one().ok()?;
            let atoms = [atom(resource)?, atom(start)?, key.map_or(Atom::Constant(0), Atom::Var)];
            Some(Task::new(atoms, TaskData { length: length.clone(), kind, height: 1 }))
        });
        Some(Self::new(tasks.collect::<Option<_>>()?, changeovers.clone()))
    }
}

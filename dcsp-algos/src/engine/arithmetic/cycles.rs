//! Inequalities that push each other's bounds up in a circle, found as Bellman and Ford would.
//!
//! The simplex finds these too, but its memory grows with the square of their length.

use super::allowance::Allowance;
use super::relaxation::{Bound, HIGH, LOW, Relaxation, RuleSet};
use itertools::Itertools;
use std::collections::VecDeque;

/// `to >= from + gap`.
struct Arc {
    from: usize,
    to: usize,
    gap: i128,
    rule: Option<usize>,
}

/// Reads a bound as one on the difference of its widest rising and widest falling column. The
/// others give all the help that they can.
fn difference(relaxation: &Relaxation, bound: Bound, rule: Option<usize>) -> Option<Arc> {
    let sign = if bound.side == LOW { 1 } else { -1 };
    let entries =
        relaxation.entries(bound.unknown).map(|(column, times)| (column, sign * i128::from(times)));
    let range = |column: usize| relaxation.unknowns[column].range;
    let widest = |sign: i128| {
        let facing = entries.clone().filter(|entry| entry.1.signum() == sign);
        facing.max_by_key(|entry| range(entry.0)[HIGH] - range(entry.0)[LOW])
    };
    let ((to, times), (from, _)) =
        widest(1).zip(widest(-1)).filter(|(up, down)| up.1 == -down.1)?;
    let mut others = entries.filter(|entry| entry.0 != to && entry.0 != from);
    let spare = others.try_fold(-sign * bound.value, |spare, (column, times)| {
        spare.checked_add(times.checked_mul(range(column)[usize::from(times > 0)])?)
    })?;
    Some(Arc { from, to, gap: spare.div_euclid(times).checked_neg()?, rule })
}

pub fn find(relaxation: &Relaxation, allowance: &mut Allowance<'_, '_>) -> Option<RuleSet> {
    let count = relaxation.unknowns.len();
    allowance.spend(count + 8 * relaxation.clauses.len())?;
    let mut leaving: Vec<Vec<Arc>> = (0..count).map(|_| Vec::new()).collect();
    for arc in relaxation.facts().filter_map(|(bound, rule)| difference(relaxation, bound, rule)) {
        leaving[arc.from].push(arc);
    }
    let mut heights = relaxation.unknowns.iter().map(|unknown| unknown.guess).collect_vec();
    let (mut pushed_by, mut is_queued) = (vec![None; count], vec![true; count]);
    let (mut queue, mut pushes) = (along_the_arcs(&leaving), 0);
    while let Some(from) = queue.pop_front() {
        is_queued[from] = false;
        for arc in &leaving[from] {
            allowance.spend(4)?;
            let height = heights[from].checked_add(arc.gap)?;
            if height <= heights[arc.to] {
                continue;
            }
            (heights[arc.to], pushed_by[arc.to], pushes) = (height, Some(arc), pushes + 1);
            if !std::mem::replace(&mut is_queued[arc.to], true) {
                queue.push_back(arc.to);
            }
            if pushes % count == 0
                && let Some(rules) = circle(&pushed_by)
            {
                return Some(rules);
            }
        }
    }
    None
}

/// The columns, so that only arcs on a circle lead backward. One pass then settles a whole chain.
fn along_the_arcs(leaving: &[Vec<Arc>]) -> VecDeque<usize> {
    let (mut order, mut is_seen) = (VecDeque::new(), vec![false; leaving.len()]);
    let mut stack = (0..leaving.len()).map(|column| (column, false)).collect_vec();
    while let Some((column, is_done)) = stack.pop() {
        if is_done {
            order.push_front(column);
        } else if !std::mem::replace(&mut is_seen[column], true) {
            stack.push((column, true));
            stack.extend(leaving[column].iter().map(|arc| (arc.to, false)));
        }
    }
    order
}

/// The rules of a circle among the last pushes. Its gaps add up to more than 0.
fn circle(pushed_by: &[Option<&Arc>]) -> Option<RuleSet> {
    let back = |&column: &usize| pushed_by[column].map(|arc| arc.from);
    let mut met_from = vec![None; pushed_by.len()];
    let inside = (0..pushed_by.len()).find_map(|start| {
        let mut path = std::iter::successors(Some(start), back);
        let (column, first) = path.find_map(|at| Some((at, met_from[at].replace(start)?)))?;
        (first == start).then_some(column)
    })?;
    let around =
        std::iter::successors(back(&inside), back).take_while_inclusive(|&at| at != inside);
    Some(around.filter_map(|column| pushed_by[column]?.rule).collect())
}

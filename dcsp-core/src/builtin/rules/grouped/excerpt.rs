//! Groups of which only a few members may move.

use super::Grouped;
use super::across::Across;
use super::aggregate::Aggregate;
use super::grouping::Grouping;
use crate::Value;
use crate::constraint::View;
use crate::expression::{Op, Term};
use crate::limits::MIN_VALUE;
use crate::values::Listing;
use itertools::Itertools;
use std::sync::Arc;

/// It keeps the groups that those members can reach. A sum stands for its other members by their total.
pub fn excerpt(
    whole: &Grouped,
    operands: &[Term],
    known: &[Option<i128>],
    domains: &dyn View,
) -> Option<Term> {
    let grouping = &*whole.grouping;
    let held = |member: usize| Some([known[2 * member]?, known[2 * member + 1]?]);
    let tallies = grouping.tallies(held);
    let free = (0..grouping.members()).filter(|&member| held(member).is_none()).collect_vec();
    let extras: Option<Vec<_>> = known[2 * grouping.members()..].iter().copied().collect();
    let mut is_kept =
        vec![extras.is_none() || whole.across == Across::Deviation; grouping.amounts.len()];
    for &member in &free {
        for &span in operands[2 * member].domain(domains).spans() {
            is_kept[grouping.resources.within(span)].fill(true);
        }
    }
    let others = (0..is_kept.len()).filter(|&group| !is_kept[group]);
    let others =
        others.map(|it| (grouping.amount_of(it, &tallies, extras.as_deref().unwrap_or(&[])), it));
    let mut rest = 0;
    if whole.across == Across::Sum {
        rest = others.map(|(amount, _)| i128::from(amount)).sum();
    } else if let Some((least, greatest)) = others.minmax().into_option() {
        (is_kept[least.1], is_kept[greatest.1]) = (true, true);
    }
    let kept = is_kept.iter().positions(|&it| it).collect_vec();
    let (mut members, mut aggregates) = (Vec::new(), Vec::new());
    for ((kind, own), tallies) in grouping.aggregates.iter().zip(&tallies) {
        let (first, of) = (members.len() / 2, |member: usize| operands[2 * member..][..2].to_vec());
        members.extend(free.iter().copied().filter(|member| own.contains(member)).flat_map(of));
        if *kind == Aggregate::Sum {
            for &group in kept.iter().filter(|&&group| tallies[group] != 0) {
                // A total that was cut off would not add up.
                let total = Some(tallies[group]).filter(|&it| MIN_VALUE < it && it < Value::MAX)?;
                members.extend([grouping.resources.values[group], total].map(Term::Constant));
            }
        } else {
            let group = |member| held(member).and_then(|[key, _]| grouping.group_of(key));
            members.extend(
                own.clone().filter(|&it| group(it).is_some_and(|it| is_kept[it])).flat_map(of),
            );
        }
        aggregates.push((*kind, first..members.len() / 2));
    }
    members.extend_from_slice(&operands[2 * grouping.members()..]);
    let of_kept = |terms: &[Term]| kept.iter().filter_map(|&it| terms.get(it).cloned()).collect();
    let grouping = Arc::new(Grouping {
        resources: Listing::new(kept.iter().map(|&group| grouping.resources.values[group])),
        extras: grouping.extras.clone(),
        amounts: of_kept(&grouping.amounts),
        truths: of_kept(&grouping.truths),
        aggregates,
    });
    let part = Term::apply(Op::from(Grouped { grouping, ..*whole }), members);
    Some(match (whole.is_truth, rest) {
        (_, 0) => part,
        (true, _) => Term::FALSE,
        (false, rest) => Term::sum([(1, part)], rest.try_into().ok()?),
    })
}

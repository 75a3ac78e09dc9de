//! Holds what a global says of its relaxation against solutions.

use crate::engine::collected::Collected;
use dcsp_core::Rng;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bounds, Term};
use dcsp_core::global::{Cut, Cuts, Network};
use itertools::Itertools;

/// How many random points a separator is asked about.
const POINTS: u64 = 20;

/// Adds the cuts that the separators find.
pub fn separate(collected: &mut Collected<'_>) {
    for (shown, separator) in std::mem::take(&mut collected.separators) {
        let bounds = shown.iter().filter_map(|it| collected.bounds(it)).collect_vec();
        for mut rng in (0..POINTS).map(Rng::new) {
            let between = |it: &Bounds| {
                it.low as f64 + (it.high as f64 - it.low as f64) * rng.below(3) as f64 / 2.0
            };
            for Cut { addends, limit, .. } in
                separator.separate(&bounds.iter().map(between).collect_vec())
            {
                let addends =
                    addends.iter().filter_map(|&(times, at)| Some((times, shown.get(at)?.clone())));
                collected
                    .cuts
                    .push(Term::sum(addends, 0).compare(Comparison::AtMost, Term::Constant(limit)));
            }
        }
    }
}

/// Something that does not hold where terms have this `value`.
pub fn broken(collected: &Collected<'_>, value: &dyn Fn(&Term) -> i128) -> Option<String> {
    let cut = collected.cuts.iter().find(|cut| value(cut) == 0).map(|it| format!("{it:?}"));
    cut.or_else(|| {
        collected.networks.iter().find(|it| !has_path(it, value)).map(|it| format!("{it:?}"))
    })
}

fn has_path(Network { arcs, bundles, .. }: &Network, value: &dyn Fn(&Term) -> i128) -> bool {
    let is_end = |node: usize, side: usize| arcs.iter().all(|arc| arc[side] != node);
    let starts = arcs.iter().map(|arc| arc[0]).filter(|&node| is_end(node, 1)).unique();
    let mut open = starts.map(|node| (node, Vec::new())).collect_vec();
    let (wanted, barred): (Vec<_>, Vec<_>) = bundles.iter().partition(|it| value(&it.0) != 0);
    while let Some((node, path)) = open.pop() {
        let is_met_once = |own: &[usize]| path.iter().filter(|&arc| own.contains(arc)).count() == 1;
        if is_end(node, 0) && wanted.iter().all(|it| is_met_once(&it.1)) {
            return true;
        }
        let onward = arcs.iter().positions(|arc| arc[0] == node);
        let onward =
            onward.filter(|arc| !path.contains(arc) && !barred.iter().any(|it| it.1.contains(arc)));
        open.extend(onward.map(|arc| (arcs[arc][1], [&path[..], &[arc]].concat())));
    }
    false
}

//! Gathers what a global says of its relaxation, to hold it against solutions.

use dcsp_core::Rng;
use dcsp_core::builtin::Comparison;
use dcsp_core::constraint::View;
use dcsp_core::expression::{Bounds, Term};
use dcsp_core::global::{Cut, Cuts, Network, Sealed, Separator};
use dcsp_core::values::ValueSet;
use itertools::Itertools;

/// How many random points a separator is asked about.
const POINTS: u64 = 20;

pub struct Collected<'a> {
    term: &'a Term,
    declared: &'a dyn View,
    cuts: Vec<Term>,
    networks: Vec<Network>,
}

impl<'a> Collected<'a> {
    pub fn new(term: &'a Term, declared: &'a dyn View) -> Self {
        Self { term, declared, cuts: Vec::new(), networks: Vec::new() }
    }

    /// Something that does not hold where terms have this `value`.
    pub fn broken_by(&self, value: &dyn Fn(&Term) -> i128) -> Option<String> {
        let cut = self.cuts.iter().find(|cut| value(cut) == 0).map(|it| format!("{it:?}"));
        cut.or_else(|| {
            self.networks.iter().find(|it| !has_path(it, value)).map(|it| format!("{it:?}"))
        })
    }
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

impl Sealed for Collected<'_> {}

impl Cuts for Collected<'_> {
    fn term(&self) -> Term {
        self.term.clone()
    }

    fn values(&mut self, term: &Term) -> Option<ValueSet> {
        Some(term.domain(self.declared))
    }

    fn bounds(&mut self, term: &Term) -> Option<Bounds> {
        let placed = term.as_variable().map(|var| self.declared.domain(var).placed());
        Some(
            placed
                .filter(|it| !it.is_empty())
                .map_or_else(|| term.bounds(self.declared), Bounds::from),
        )
    }

    fn add(&mut self, truth: &Term) -> Option<()> {
        self.cuts.push(truth.clone());
        Some(())
    }

    fn add_path(&mut self, network: &Network) -> Option<()> {
        self.networks.push(network.clone());
        Some(())
    }

    fn add_separator(&mut self, shown: &[Term], separator: Box<dyn Separator>) -> Option<()> {
        let bounds: Vec<_> = shown.iter().map(|it| self.bounds(it)).collect::<Option<_>>()?;
        for mut rng in (0..POINTS).map(Rng::new) {
            let between = |it: &Bounds| {
                it.low as f64 + (it.high as f64 - it.low as f64) * rng.below(3) as f64 / 2.0
            };
            for Cut { addends, limit, .. } in
                separator.separate(&bounds.iter().map(between).collect_vec())
            {
                let addends =
                    addends.iter().filter_map(|&(times, at)| Some((times, shown.get(at)?.clone())));
                self.cuts
                    .push(Term::sum(addends, 0).compare(Comparison::AtMost, Term::Constant(limit)));
            }
        }
        Some(())
    }

    fn spend(&mut self, _: usize) -> Option<()> {
        Some(())
    }
}

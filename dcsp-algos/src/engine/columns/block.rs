//! The ways to fill one block: a diagram that keeps its automata, and what each edge adds to the sums.

use super::automata::{Automaton, DEAD, Numbering};
use super::diagram::Diagram;
use super::forms::Feature;
use super::layout::Layout;
use super::reading::{Account, Reading};
use crate::engine::subproblem::Checker;
use dcsp_core::expression::Term;
use itertools::Itertools;
use smallvec::SmallVec;
use std::ops::Range;

/// The most edges for each cell: of the automata, and of a diagram that also keeps a quota.
const MAX_WIDTH: usize = 4096;
const MAX_WIDTH_WITH_QUOTA: usize = 400;
/// If the diagram is too large, the rules that reach over more cells than this are left out.
const REACHES: [usize; 3] = [usize::MAX, 4, 0];

/// A letter of a cell, with the values of the gauges that end there.
#[derive(Debug)]
pub struct Label {
    pub position: usize,
    pub letter: u32,
    pub cost: f64,
    /// What it adds to each coupling.
    pub entries: SmallVec<[(u32, f64); 1]>,
}

#[derive(Debug)]
pub struct Block {
    pub cells: Range<usize>,
    pub labels: Vec<Label>,
    pub diagram: Diagram,
    /// The ranges of the sums that the diagram does not keep, and for each label what it adds to each.
    pub quotas: Vec<[i64; 2]>,
    pub amounts: Vec<i64>,
    /// The other rules on its cells alone.
    pub unread: Vec<Term>,
}

/// A position and a letter, and each gauge that ends there with its value.
type Features = (usize, u32, SmallVec<[(u32, i128); 1]>);

impl Block {
    pub fn new(number: usize, layout: &Layout, reading: &Reading, work: &mut u64) -> Option<Self> {
        let (cells, rules) = (layout.blocks[number].clone(), &reading.blocks[number]);
        let (mut diagram, features) = REACHES.into_iter().find_map(|reach| {
            let gauges = rules.gauges.iter().map(|(number, it)| (it, Some(*number)));
            let kept = rules.automata.iter().filter(|it| it.reach() <= reach).map(|it| (it, None));
            product(&gauges.chain(kept).collect_vec(), cells.clone(), layout, work)
        })?;
        let mut amounts = vec![vec![0; features.len()]; rules.quotas.len()];
        let mut labels = Vec::new();
        for (position, letter, gauges) in features {
            let own = (Feature::Letter((cells.start + position) as u32, letter), 1);
            let (mut cost, mut entries) = (0, SmallVec::new());
            for (feature, value) in
                gauges.iter().map(|it| (Feature::Gauge(it.0), it.1)).chain([own])
            {
                for &(account, times) in reading.entries.get(&feature).into_iter().flatten() {
                    match (account, times * value) {
                        (_, 0) => {}
                        (Account::Cost, amount) => cost += amount,
                        (Account::Coupling(at), amount) => entries.push((at, amount as f64)),
                        (Account::Quota(at), amount) => {
                            amounts[at as usize][labels.len()] += amount as i64
                        }
                    }
                }
            }
            labels.push(Label { position, letter, cost: cost as f64, entries });
        }
        *work += 100 * labels.len() as u64;
        let quotas = rules.quotas.iter().copied().zip(amounts);
        let mut quotas =
            quotas.sorted_by_cached_key(|it| partial_sums(&diagram, it, work)).peekable();
        let limits = (cells.len(), MAX_WIDTH_WITH_QUOTA * cells.len());
        while let Some(tighter) = quotas.peek().and_then(|it| within(&diagram, it, limits, work)) {
            (diagram, _) = (tighter, quotas.next());
        }
        let (quotas, amounts): (Vec<_>, Vec<_>) = quotas.unzip();
        let amounts =
            (0..labels.len()).flat_map(|at| amounts.iter().map(move |own| own[at])).collect();
        Some(Self { cells, labels, diagram, quotas, amounts, unread: rules.unread.clone() })
    }

    pub fn letter(&self, label: u32) -> u32 {
        self.labels[label as usize].letter
    }

    /// The path on which the cells have these `letters`.
    pub fn path(&self, letters: &[u32]) -> Option<Vec<u32>> {
        self.diagram.walk(|_, edges| {
            let letter = letters[self.labels[edges[0].label as usize].position];
            edges.iter().copied().find(|it| self.letter(it.label) == letter)
        })
    }

    /// Whether a path keeps the rules that were not read.
    pub fn admits(&self, path: &[u32], layout: &Layout, checker: Checker<'_>) -> bool {
        let letter = |cell| self.letter(path[cell - self.cells.start]) as usize;
        self.unread.iter().all(|rule| layout.value(rule, letter, checker) != 0)
    }

    #[inline]
    pub fn amounts(&self, label: u32) -> &[i64] {
        &self.amounts[label as usize * self.quotas.len()..][..self.quotas.len()]
    }
}

/// Runs the automata side by side. Those with a number are gauges. A state lists those of the ones that are under way.
fn product(
    automata: &[(&Automaton, Option<u32>)],
    cells: Range<usize>,
    layout: &Layout,
    work: &mut u64,
) -> Option<(Diagram, Vec<Features>)> {
    let mut under_way = vec![Vec::new(); cells.len()];
    for &(automaton, gauge) in automata.iter().sorted_by_key(|it| it.0.cells[0]) {
        for cell in automaton.cells[0]..=automaton.cells[0] + automaton.reach() {
            let step = automaton.cells.binary_search(&cell).ok();
            under_way[cell - cells.start].push((&*automaton.tables, step, gauge));
        }
    }
    let (mut labels, mut steps) = (Numbering::<Features>::default(), 0);
    let step = |position: usize, states: &SmallVec<[u32; 8]>, lead: &mut dyn FnMut(u32, _)| {
        let letters = layout.cells[cells.start + position].values.len();
        steps += (letters * under_way[position].len()) as u64;
        'letters: for letter in 0..letters {
            let (mut next, mut outcomes) = (SmallVec::new(), SmallVec::new());
            // Those that begin here come last.
            let states = states.iter().copied().chain(std::iter::repeat(0));
            for (&(tables, step, gauge), state) in under_way[position].iter().zip(states) {
                let state = step
                    .map_or(state, |step| tables.steps[step][state as usize * letters + letter]);
                match state {
                    DEAD => continue 'letters,
                    _ if step != Some(tables.steps.len() - 1) => next.push(state),
                    _ => outcomes.extend(gauge.map(|it| (it, tables.outcomes[state as usize]))),
                }
            }
            lead(labels.of((position, letter as u32, outcomes)), next);
        }
    };
    let diagram =
        Diagram::unfold((cells.len(), MAX_WIDTH * cells.len()), SmallVec::new(), step, work);
    *work += 5 * steps;
    Some((diagram?, labels.items))
}

/// The range of a sum, and what each label adds.
type Quota = ([i64; 2], Vec<i64>);

/// About how many values of the sum a diagram would have to tell apart.
fn partial_sums(diagram: &Diagram, ([low, high], amounts): &Quota, work: &mut u64) -> i64 {
    let [least, most] = diagram.ranges(amounts, 1, work)[diagram.root()];
    let (from_below, from_above) = (high - least, most - low);
    if *low <= least && most <= *high { 0 } else { from_below.min(from_above) }
}

/// The paths that keep a quota. A state is a node, with the sum so far unless that no longer matters.
fn within(
    diagram: &Diagram,
    ([low, high], amounts): &Quota,
    limits: (usize, usize),
    work: &mut u64,
) -> Option<Diagram> {
    let ranges = diagram.ranges(amounts, 1, work);
    let step = |_, &(node, sum): &(u32, Option<i64>), lead: &mut dyn FnMut(u32, _)| {
        for edge in diagram.edges(node as usize) {
            let sum = sum.map(|it| it + amounts[edge.label as usize]);
            match sum.map(|sum| ranges[edge.to as usize].map(|rest| sum + rest)) {
                Some([least, most]) if most < *low || least > *high => {}
                Some([least, most]) if least < *low || most > *high => {
                    lead(edge.label, (edge.to, sum))
                }
                _ => lead(edge.label, (edge.to, None)),
            }
        }
    };
    Diagram::unfold(limits, (diagram.root() as u32, Some(0)), step, work)
}

//! Terms of two variables become bands or matrices.

use super::Compiler;
use super::linear::NodeSum;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Pair};
use crate::engine::local_search::graph::pairs::{Band, Matrix, Tie};
use crate::engine::local_search::graph::{Graph, node::saturate};
use crate::engine::tabulation::{Grid, Leaf, Unfixed};
use dcsp_core::VarId;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::Span;
use itertools::Itertools;

/// The most cells in all matrices, and in one that no other rule can share.
const MAX_CELLS: usize = 1 << 23;
const MAX_OPAQUE_CELLS: usize = 256;

/// What a pair's node measures of its term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Measure {
    Value,
    Falsehood,
}

/// What pairs that are alike have in common.
#[derive(Clone, Copy)]
pub enum Layout {
    Band(Span),
    /// For each of the two variables, its first cell and its first partner.
    Matrix {
        cells: [u32; 2],
        partners: Option<[u32; 2]>,
        most: u8,
    },
}

impl Compiler<'_> {
    /// Those of a small term on at most two variables, none of them defined.
    pub fn unfixed(&self, term: &Term) -> Option<Unfixed<NodeId>> {
        Unfixed::of(term, |part| match part {
            Term::Variable(_) => {
                self.variable(part).map(|var| (self.graph.domain(var).size > 1).then_some(var))
            }
            _ => Some(None),
        })
    }

    /// The term's value for each combination of the values of `vars`, the first running fastest.
    pub fn grid(&mut self, term: &Term, vars: &[NodeId]) -> Vec<i64> {
        let (graph, mut work) = (&self.graph, 0);
        let axes = &vars.iter().map(|&var| &*graph.domain(var).listed.values).collect_vec();
        let grid = Grid {
            axes,
            leaf: &|id| leaf(graph, id, vars),
            holds: &|rule, values| self.checker.holds(rule, values),
        };
        let cells = grid.cells(term, &mut work);
        self.graph.state.work += work;
        cells.into_iter().map(saturate).collect()
    }

    /// Takes a rule on two variables, if it can.
    pub fn require_pair(&mut self, truth: &Term, wanted: bool) -> bool {
        let Some(Unfixed::Two(vars)) = self.unfixed(truth) else { return false };
        let measure = if wanted { Measure::Falsehood } else { Measure::Value };
        let Some(layout) = self.layout(truth, vars, measure) else { return false };
        let node = self.pair(vars, layout, true);
        self.weigh(node);
        let ties = &mut self.graph.pairs.ties;
        if let Layout::Matrix { partners: Some(firsts), .. } = layout
            && vars.iter().all(|&var| ties[var as usize].is_none())
        {
            ties[vars[0] as usize] = Some(Tie { other: vars[1], first: firsts[0] });
            ties[vars[1] as usize] = Some(Tie { other: vars[0], first: firsts[1] });
        }
        true
    }

    /// Takes a cost on two variables, if it can.
    pub fn charge_pair(&mut self, cost: &mut NodeSum, weight: i64, term: &Term) -> bool {
        let Some(Unfixed::Two(vars)) = self.unfixed(term) else { return false };
        let is_reward = weight < 0 && term.op().is_some_and(Op::is_truth);
        let measure = if is_reward { Measure::Falsehood } else { Measure::Value };
        let Some(layout) = self.layout(term, vars, measure) else { return false };
        cost.add_constant(weight, is_reward.into());
        let price = if is_reward { weight.wrapping_neg() } else { weight };
        cost.addends.push((price, self.pair(vars, layout, false)));
        true
    }

    fn layout(&mut self, term: &Term, vars: [NodeId; 2], measure: Measure) -> Option<Layout> {
        let domains = vars.map(|var| self.graph.state.vars[var as usize].domain.into());
        let mut key = vec![measure as i64, domains[0], domains[1]];
        self.tables.speller.spell(term, &|id| leaf(&self.graph, id, &vars), &mut key);
        self.graph.state.work += 8 + key.len() as u64 / 2;
        if let Some(&layout) = self.tables.layouts.get(&key) {
            return layout;
        }
        self.graph.state.work += 32;
        let band = self.band(term, vars, measure == Measure::Value).map(Layout::Band);
        let layout = band.or_else(|| self.matrix(term, vars, measure));
        self.tables.layouts.insert(key, layout);
        layout
    }

    fn matrix(&mut self, term: &Term, vars: [NodeId; 2], measure: Measure) -> Option<Layout> {
        let [width, height] = vars.map(|var| self.graph.domain(var).listed.len());
        let room = match term.op() {
            Some(Op::Holds(_)) => MAX_OPAQUE_CELLS,
            _ => MAX_CELLS.saturating_sub(self.graph.pairs.cells.len()) / 2,
        };
        (1..=room).contains(&(width * height)).then_some(())?;
        let cell = |value: i64| match measure {
            Measure::Value => u8::try_from(value).ok(),
            Measure::Falsehood => Some((value == 0).into()),
        };
        let cells: Vec<u8> = self.grid(term, &vars).into_iter().map(cell).collect::<Option<_>>()?;
        let turned =
            (0..width).flat_map(|x| cells[x..].iter().step_by(width).copied()).collect_vec();

        let pairs = &mut self.graph.pairs;
        let first = pairs.cells.len() as u32;
        pairs.cells.extend(cells.iter().chain(&turned));
        let partners =
            partners(&turned, height).zip(partners(&cells, width)).map(|(own, other)| {
                let first = pairs.partners.len() as u32;
                pairs.partners.extend(own.into_iter().chain(other));
                [first, first + width as u32]
            });
        let most = cells.iter().copied().max()?;
        Some(Layout::Matrix { cells: [first, first + cells.len() as u32], partners, most })
    }

    fn pair(&mut self, vars: [NodeId; 2], layout: Layout, is_rule: bool) -> NodeId {
        let (node, [x, y]) = (self.next_node(), vars);
        let (value, most, band) = match layout {
            Layout::Band(span) => {
                let is_dense =
                    |var| self.graph.domain(var).set.live().placed().spans().count() <= 2;
                let is_graded = is_rule && span.low < span.high && vars.into_iter().all(is_dense);
                let band = Band { other: y, node, span, is_graded };
                let span_back = Span::new(-span.high, -span.low);
                self.tables
                    .bands
                    .extend([(x, band), (y, Band { other: x, span: span_back, ..band })]);
                let most = if is_graded { i64::MAX } else { 1 };
                (band.violation(self.graph.value(x), self.graph.value(y)), most, Some(span))
            }
            Layout::Matrix { cells, most, .. } => {
                let [own, back] =
                    [(x, y, cells[0]), (y, x, cells[1])].map(|(var, other, first_cell)| {
                        let width = self.graph.domain(var).size as u32;
                        (var, Matrix { other, node, first_cell, width })
                    });
                self.tables.matrices.extend([own, back]);
                let state = &self.graph.state;
                let cell = self.graph.pairs.row(state, &own.1)[state.vars[x as usize].position()];
                (cell.into(), most.into(), None)
            }
        };
        let formula = Formula::Pair(Pair { vars, band });
        self.push(NodeInfo { formula, bounds: Span::new(0, most), step: 1.0 }, Shape::Same, value)
    }
}

fn leaf(graph: &Graph, id: VarId, axes: &[NodeId]) -> Leaf {
    let var = graph.numbers[&id];
    axes.iter().position(|&axis| axis == var).map_or(Leaf::Fixed(graph.value(var)), Leaf::Axis)
}

/// The place of the one 0 in each row that has any, unless some row has more.
fn partners(cells: &[u8], width: usize) -> Option<Vec<Option<u8>>> {
    let zero = |row: &[u8]| row.iter().positions(|&cell| cell == 0).at_most_one().ok();
    cells.chunks(width).map(|row| Some(zero(row)?.map(|position| position as u8))).collect()
}

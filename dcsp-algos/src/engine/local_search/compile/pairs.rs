//! Terms of two variables become bands or matrices.

use super::Compiler;
use super::grid::Scope;
use super::linear::Linear;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Shape};
use crate::engine::local_search::graph::pairs::{Band, Matrix, Pair, Tie};
use dcsp_core::expression::{Op, Term};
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
    /// Takes a rule on two variables, if it can.
    pub fn require_pair(&mut self, truth: &Term, wanted: bool) -> bool {
        let Some(Scope::Two(vars)) = self.scope(truth) else { return false };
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
    pub fn charge_pair(&mut self, cost: &mut Linear, weight: i64, term: &Term) -> bool {
        let Some(Scope::Two(vars)) = self.scope(term) else { return false };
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
        self.spell(term, vars, &mut key);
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

    /// Writes a term as numbers that do not tell which its two variables are.
    fn spell(&mut self, term: &Term, vars: [NodeId; 2], key: &mut Vec<i64>) {
        let Some(op) = term.op() else {
            let second = || [-2, (self.variable(term) == Some(vars[1])).into()];
            return key.extend(self.constant(term).map_or_else(second, |value| [-1, value]));
        };
        let (known, fresh) = (self.tables.ops.get(op).copied(), self.tables.ops.len() as i64);
        let number = known.unwrap_or_else(|| *self.tables.ops.entry(op.clone()).or_insert(fresh));
        key.extend([number, term.operands().len() as i64]);
        term.operands().iter().for_each(|operand| self.spell(operand, vars, key));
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

/// The place of the one 0 in each row that has any, unless some row has more.
fn partners(cells: &[u8], width: usize) -> Option<Vec<Option<u8>>> {
    let zero = |row: &[u8]| row.iter().positions(|&cell| cell == 0).at_most_one().ok();
    cells.chunks(width).map(|row| Some(zero(row)?.map(|position| position as u8))).collect()
}

//! The master problem: a mix of columns for each block, which together cost least.
//!
//! It is solved by the method of multipliers. Block after block moves weight from its dearest column to its
//! cheapest, and the prices of the couplings follow their sums.

use super::block::Block;
use super::coupling::Coupling;
use super::pricing::{GRAIN, Pricer, Scratch, to_grain};
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Rng};
use itertools::{Itertools, izip};
use std::sync::Arc;

/// In a round each block looks for one new column, has this many turns, and moves weight this often in each.
const TURNS: usize = 3;
const EXCHANGES: usize = 2;
/// The part of the way to its price that a coupling's anchor goes after each turn of all.
const DRIFT: f64 = 0.5;
/// A column is dropped after this many turns without weight.
const MAX_IDLE: u32 = 20;
/// The width of the beam that looks for a column.
const BEAM: usize = 12;
/// For a bound, the multipliers of a block's quotas first take this many steps.
const SETTLING: usize = 8;
/// Sums of prices are exact below this.
const MAX_EXACT: f64 = (1_u64 << 50) as f64 * GRAIN;
/// The first step of a quota's multiplier, as a part of the steepest cost.
const FIRST_STEP: f64 = 0.01;

/// Whether a path may be a column.
pub type Admits<'a> = &'a dyn Fn(&Block, &[u32]) -> bool;

#[derive(Debug)]
pub struct Model {
    pub blocks: Vec<Block>,
    pub couplings: Vec<Coupling>,
    pub constant: f64,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub path: Arc<[u32]>,
    pub weight: f64,
    idle: u32,
}

/// The columns of one block, whose weights add up to 1.
#[derive(Clone, Debug)]
pub struct Mix {
    pub columns: Vec<Column>,
    /// The letters that all columns must have.
    pub fixed: Vec<Option<u32>>,
    pricer: Pricer,
}

#[derive(Clone, Copy, Debug, Default)]
struct Load {
    sum: f64,
    anchor: f64,
    price: f64,
    /// In an exchange, while that is added up.
    change: f64,
}

#[derive(Clone, Debug)]
pub struct Master {
    pub model: Arc<Model>,
    pub mixes: Vec<Mix>,
    loads: Vec<Load>,
    prices: Vec<f64>,
    changes: Vec<(u32, f64)>,
}

impl Column {
    pub fn new(path: Vec<u32>, weight: f64) -> Self {
        Self { path: path.into(), weight, idle: 0 }
    }

    #[inline]
    fn price(&self, prices: &[f64]) -> f64 {
        self.path.iter().map(|&label| prices[label as usize]).sum()
    }
}

impl Mix {
    pub fn is_open(&self) -> bool {
        self.fixed.contains(&None)
    }

    /// Drops what does not have the fixed letters. If no weight is left, the `spare` letters get it all.
    pub fn conform(&mut self, block: &Block, spare: &[u32], work: &mut u64) -> Option<()> {
        let agrees = |(&label, fixed): (&u32, &Option<u32>)| {
            fixed.is_none_or(|it| it == block.letter(label))
        };
        *work += (2 * self.fixed.len() * self.columns.len()) as u64;
        self.columns.retain(|it| it.path.iter().zip(&self.fixed).all(agrees));
        let left: f64 = self.columns.iter().map(|it| it.weight).sum();
        if left > 0.0 {
            self.columns.iter_mut().for_each(|it| it.weight /= left);
        } else {
            self.columns = vec![Column::new(block.path(spare)?, 1.0)];
        }
        if self.is_open() {
            self.pricer.narrow(block, &self.fixed, work);
        }
        Some(())
    }
}

impl Master {
    /// Starts from a plan, by its letters.
    pub fn new(mut model: Model, letters: &[u32], work: &mut u64) -> Option<Self> {
        let labels = model.blocks.iter().flat_map(|it| &it.labels).map(|it| it.cost.abs());
        let steepest = model.couplings.iter().map(Coupling::bend).chain(labels).fold(1.0, f64::max);
        model.couplings.iter_mut().for_each(|it| it.stiffen(steepest));
        let mixes = model.blocks.iter().map(|block| {
            let columns = vec![Column::new(block.path(&letters[block.cells.clone()])?, 1.0)];
            let pricer = Pricer::new(block, FIRST_STEP * steepest, work);
            Some(Mix { columns, fixed: vec![None; block.cells.len()], pricer })
        });
        let (mixes, loads) =
            (mixes.collect::<Option<_>>()?, vec![Load::default(); model.couplings.len()]);
        let mut master =
            Self { model: Arc::new(model), mixes, loads, prices: Vec::new(), changes: Vec::new() };
        master.add_up(work);
        Some(master)
    }

    /// Works out the sums of the couplings, after the mixes were changed from outside. Returns what all costs.
    pub fn add_up(&mut self, work: &mut u64) -> f64 {
        let mut cost = self.model.constant;
        self.loads.iter_mut().for_each(|load| load.sum = 0.0);
        for (block, mix) in self.model.blocks.iter().zip(&self.mixes) {
            for column in mix.columns.iter().filter(|it| it.weight > 0.0) {
                for label in column.path.iter().map(|&it| &block.labels[it as usize]) {
                    cost += column.weight * label.cost;
                    label
                        .entries
                        .iter()
                        .for_each(|&(at, it)| self.loads[at as usize].sum += column.weight * it);
                }
                *work += 4 * column.path.len() as u64;
            }
        }
        self.drift(0.0, work);
        cost + self
            .model
            .couplings
            .iter()
            .zip(&self.loads)
            .map(|(it, load)| it.cost(load.sum))
            .sum::<f64>()
    }

    pub fn round(
        &mut self,
        admits: Admits<'_>,
        rng: &mut Rng,
        scratch: &mut Scratch,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let mut order = self.mixes.iter().positions(Mix::is_open).collect_vec();
        rng.shuffle(&mut order);
        for turn in 0..TURNS {
            for &number in &order {
                self.improve(number, (turn == 0).then_some(admits), rng, scratch);
                scratch.pay(meter)?;
            }
            self.drift(DRIFT, &mut scratch.work);
        }
        Ok(())
    }

    /// The Lagrangian bound at the anchors, unless its numbers are too large to be exact. A beam of a greater `width` gives a better one.
    pub fn floor(
        &mut self,
        width: usize,
        rng: &mut Rng,
        scratch: &mut Scratch,
        meter: &mut Meter<'_>,
    ) -> Result<Option<i128>, Interrupt> {
        let anchors = self.loads.iter().map(|it| to_grain(it.anchor)).collect_vec();
        let couplings = || self.model.couplings.iter().zip(&anchors);
        let mut floor =
            self.model.constant + couplings().map(|(it, &at)| it.least_at(at)).sum::<f64>();
        let mut magnitude = self.model.constant.abs()
            + couplings().map(|(it, &at)| it.magnitude_at(at)).sum::<f64>();
        for (block, mix) in self.model.blocks.iter().zip(&self.mixes) {
            set_prices(&mut self.prices, block, |at| anchors[at], &mut scratch.work);
            let mut least =
                mix.columns.iter().map(|it| it.price(&self.prices)).fold(f64::INFINITY, f64::min);
            let mut pricer = mix.pricer.clone();
            let mut best = (f64::NEG_INFINITY, pricer.clone());
            for _ in 0..if block.quotas.is_empty() { 0 } else { SETTLING } {
                let before = pricer.clone();
                let own = pricer.price(block, &self.prices, (least, 0), rng, scratch).floor;
                best = if own > best.0 { (own, before) } else { best };
            }
            let parts = block.labels.iter().map(|label| {
                label.cost.abs()
                    + label
                        .entries
                        .iter()
                        .map(|&(at, it)| (it * anchors[at as usize]).abs())
                        .sum::<f64>()
            });
            magnitude += parts.sum::<f64>() + best.1.magnitude(block);
            least =
                least.min(best.1.price(block, &self.prices, (least, width), rng, scratch).floor);
            floor += least;
            scratch.pay(meter)?;
        }
        Ok((magnitude < MAX_EXACT).then_some(floor.ceil() as i128))
    }

    fn drift(&mut self, part: f64, work: &mut u64) {
        for (load, coupling) in self.loads.iter_mut().zip(&self.model.couplings) {
            load.anchor += part * (load.price - load.anchor);
            load.price = coupling.price(load.sum, load.anchor);
        }
        *work += 10 * self.loads.len() as u64;
    }

    /// The pairwise steps of Frank and Wolfe's method.
    fn improve(
        &mut self,
        number: usize,
        generates: Option<Admits<'_>>,
        rng: &mut Rng,
        scratch: &mut Scratch,
    ) {
        let Self { model, mixes, loads, prices, changes } = self;
        let (block, Mix { columns, pricer, .. }) = (&model.blocks[number], &mut mixes[number]);
        for exchange in 0..EXCHANGES {
            set_prices(prices, block, |at| loads[at].price, &mut scratch.work);
            let mut totals = columns.iter().map(|it| it.price(prices)).collect_vec();
            scratch.work += (100 + (columns.len() + 6) * block.cells.len()) as u64;
            if let Some(admits) = generates.filter(|_| exchange == 0) {
                let ceiling = totals.iter().copied().fold(f64::INFINITY, f64::min) - GRAIN;
                let path = pricer.price(block, prices, (ceiling, BEAM), rng, scratch).path;
                scratch.work +=
                    (40 * block.unread.len() * path.as_ref().map_or(0, Vec::len)) as u64;
                if let Some(path) = path.filter(|it| admits(block, it)) {
                    columns.push(Column::new(path, 0.0));
                    totals.push(columns[totals.len()].price(prices));
                }
            }
            let by_total = |a: &usize, b: &usize| totals[*a].total_cmp(&totals[*b]);
            let dearest = columns.iter().positions(|it| it.weight > 0.0).max_by(by_total);
            let ends = dearest.zip((0..columns.len()).min_by(by_total));
            let Some((from, to)) = ends.filter(|it| totals[it.0] - totals[it.1] > GRAIN / 16.0)
            else {
                break;
            };
            for (&old, &new) in
                izip!(&*columns[from].path, &*columns[to].path).filter(|it| it.0 != it.1)
            {
                for (label, sign) in [(old, -1.0), (new, 1.0)] {
                    for &(at, amount) in &block.labels[label as usize].entries {
                        loads[at as usize].change += sign * amount;
                        changes.push((at, 0.0));
                    }
                }
            }
            changes
                .iter_mut()
                .for_each(|it| it.1 = std::mem::take(&mut loads[it.0 as usize].change));
            let curvature: f64 = changes
                .iter()
                .map(|&(at, it)| model.couplings[at as usize].stiffness * it * it)
                .sum();
            // An empty sum is -0.
            let weight = columns[from].weight.min((totals[from] - totals[to]) / curvature.abs());
            columns[from].weight -= weight;
            columns[to].weight += weight;
            scratch.work += 20 * changes.len() as u64;
            for (at, change) in changes.drain(..) {
                let load = &mut loads[at as usize];
                load.sum += weight * change;
                load.price = model.couplings[at as usize].price(load.sum, load.anchor);
            }
        }
        columns.retain_mut(|it| {
            it.idle = if it.weight > 0.0 { 0 } else { it.idle + 1 };
            it.idle <= MAX_IDLE
        });
    }
}

/// What each label of a block costs, with the couplings that it adds to.
fn set_prices(
    prices: &mut Vec<f64>,
    block: &Block,
    of_coupling: impl Fn(usize) -> f64,
    work: &mut u64,
) {
    prices.clear();
    prices.extend(block.labels.iter().map(|label| {
        label
            .entries
            .iter()
            .fold(label.cost, |price, &(at, it)| price + it * of_coupling(at as usize))
    }));
    *work += 2 * prices.len() as u64;
}

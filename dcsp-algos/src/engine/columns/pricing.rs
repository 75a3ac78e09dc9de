//! The cheapest way to fill a block, at given prices for its labels.
//!
//! That is a shortest path, but for the quotas that the diagram does not keep. These get multipliers, and where the
//! shortest path still breaks one, its distances guide a beam search that keeps them.

use super::beam::{Beam, Partial};
use super::block::Block;
use super::diagram::{Diagram, Edge};
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Rng};
use itertools::{Itertools, izip};
use std::sync::Arc;

/// Prices are multiples of this, so that their sums are exact.
pub const GRAIN: f64 = 1.0 / 4096.0;
/// A multiplier's step grows by the first while it keeps its way, and shrinks by the second when it turns.
const STEP_CHANGES: [f64; 2] = [1.3, 0.6];
/// How far a step may stray from the first.
const STEP_RANGE: f64 = 1000.0;
/// Its loops are tight, so this many of their steps count as a unit of work.
const STEPS_PER_WORK: u64 = 2;

pub fn to_grain(price: f64) -> f64 {
    (price / GRAIN).round() * GRAIN
}

/// What a unit of a quota costs: above 0 if the sum presses on its upper end.
#[derive(Clone, Copy, Debug)]
struct Multiplier {
    price: f64,
    /// The last, with its sign.
    step: f64,
    first_step: f64,
}

/// The paths that are left to a block.
#[derive(Debug)]
struct Paths {
    diagram: Diagram,
    /// For each node and quota.
    ranges: Vec<[i64; 2]>,
}

#[derive(Clone, Debug)]
pub struct Pricer {
    paths: Arc<Paths>,
    multipliers: Vec<Multiplier>,
}

/// What a pricing has found.
pub struct Cheapest {
    /// One that keeps the quotas, and costs less than the ceiling.
    pub path: Option<Vec<u32>>,
    /// No path that keeps the quotas costs less.
    pub floor: f64,
}

#[derive(Debug, Default)]
pub struct Scratch {
    /// The prices of the labels, with their quotas'.
    lengths: Vec<f64>,
    distances: Vec<f64>,
    beam: Beam,
    pub work: u64,
}

impl Scratch {
    pub fn pay(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        meter.spend(std::mem::take(&mut self.work) / STEPS_PER_WORK)
    }
}

impl Pricer {
    /// The multipliers begin to move in steps of about `unit` for each cell.
    pub fn new(block: &Block, unit: f64, work: &mut u64) -> Self {
        let multipliers = (0..block.quotas.len()).map(|quota| {
            let amounts = block.amounts.iter().skip(quota).step_by(block.quotas.len());
            let step = unit / amounts.fold(1, |most, it| it.abs().max(most)) as f64;
            Multiplier { price: 0.0, step, first_step: step }
        });
        Self {
            paths: Paths::new(block.diagram.clone(), block, work),
            multipliers: multipliers.collect(),
        }
    }

    /// Keeps to the `letters` that are given, as some path does.
    pub fn narrow(&mut self, block: &Block, letters: &[Option<u32>], work: &mut u64) {
        let agrees =
            block.labels.iter().map(|it| letters[it.position].is_none_or(|own| own == it.letter));
        let agrees = agrees.collect_vec();
        self.paths =
            Paths::new(self.paths.diagram.narrowed(|it| agrees[it as usize], work), block, work);
    }

    /// The most that the multipliers add to any number on the way.
    pub fn magnitude(&self, block: &Block) -> f64 {
        let amounts = block.amounts.iter().zip(self.multipliers.iter().cycle());
        let ends = block
            .quotas
            .iter()
            .zip(&self.multipliers)
            .map(|(ends, it)| (ends[0].abs().max(ends[1].abs()), it));
        amounts
            .map(|(&amount, it)| (amount, it))
            .chain(ends)
            .map(|(amount, it)| (amount as f64 * it.price).abs())
            .sum()
    }

    /// Looks for a path that costs less than `ceiling`, with a beam of this `width`.
    pub fn price(
        &mut self,
        block: &Block,
        prices: &[f64],
        (ceiling, width): (f64, usize),
        rng: &mut Rng,
        scratch: &mut Scratch,
    ) -> Cheapest {
        let (diagram, Scratch { lengths, distances, work, .. }) =
            (&self.paths.diagram, &mut *scratch);
        prices.clone_into(lengths);
        for (quota, own) in self.multipliers.iter().enumerate().filter(|it| it.1.price != 0.0) {
            let amounts = block.amounts.iter().skip(quota).step_by(block.quotas.len());
            lengths
                .iter_mut()
                .zip(amounts)
                .for_each(|(it, &amount)| *it += own.price * amount as f64);
            *work += lengths.len() as u64;
        }
        diagram.distances(lengths, distances);
        *work += (2 * diagram.size() + (30 + block.quotas.len()) * block.cells.len()) as u64;
        let shortest = diagram.walk(|_, edges| {
            let first = rng.below(edges.len());
            let rest = |it: &&Edge| lengths[it.label as usize] + distances[it.to as usize];
            edges[first..]
                .iter()
                .chain(&edges[..first])
                .min_by(|a, b| rest(a).total_cmp(&rest(b)))
                .copied()
        });
        let mut sums = vec![0; block.quotas.len()];
        for &label in shortest.iter().flatten() {
            sums.iter_mut().zip(block.amounts(label)).for_each(|(sum, amount)| *sum += amount);
        }
        let excesses = izip!(sums, &block.quotas, &self.multipliers);
        let excesses = excesses.map(|(sum, &ends, it)| it.excess(sum, ends)).collect_vec();
        let refunds = self.multipliers.iter().zip(&block.quotas).map(|(it, &ends)| it.refund(ends));
        let floor = distances[diagram.root()] - refunds.sum::<f64>();
        let priced = match floor < ceiling {
            true if excesses.iter().all(|&it| it == 0) => Cheapest { path: shortest, floor },
            true if width > 0 => self.search(block, (ceiling, width), floor, scratch),
            _ => Cheapest { path: None, floor },
        };
        self.multipliers.iter_mut().zip(excesses).for_each(|(it, excess)| it.follow(excess));
        priced
    }

    /// Extends the most promising beginnings, layer by layer.
    fn search(
        &self,
        block: &Block,
        (ceiling, width): (f64, usize),
        floor: f64,
        scratch: &mut Scratch,
    ) -> Cheapest {
        let Scratch { lengths, distances, beam, work } = scratch;
        let diagram = &self.paths.diagram;
        beam.begin(Partial { floor, node: diagram.root() as u32, ..Partial::default() }, block);
        let mut floor = ceiling;
        for _ in block.cells.clone() {
            *work += beam.extend(diagram, lengths, distances, ceiling);
            let lost = beam.advance(block, width, work, |partial, sums| {
                let rest = &self.paths.ranges[partial.node as usize * block.quotas.len()..];
                let mut floor = partial.length + distances[partial.node as usize];
                for (sum, rest, ends, multiplier) in
                    izip!(sums, rest, &block.quotas, &self.multipliers)
                {
                    let ends = [ends[0].max(sum + rest[0]), ends[1].min(sum + rest[1])];
                    floor -= (ends[0] <= ends[1]).then(|| multiplier.refund(ends))?;
                }
                Some(floor).filter(|&it| it < ceiling)
            });
            floor = floor.min(lost);
        }
        let (path, cost) = beam.cheapest().unzip();
        Cheapest { path, floor: cost.map_or(floor, |it| it.min(floor)) }
    }
}

impl Paths {
    fn new(diagram: Diagram, block: &Block, work: &mut u64) -> Arc<Self> {
        Arc::new(Self { ranges: diagram.ranges(&block.amounts, block.quotas.len(), work), diagram })
    }
}

impl Multiplier {
    /// The most that a sum between these ends is charged.
    #[inline]
    fn refund(&self, ends: [i64; 2]) -> f64 {
        self.price * ends[usize::from(self.price > 0.0)] as f64
    }

    /// How far a sum lies above where the price says that it should.
    fn excess(&self, sum: i64, [low, high]: [i64; 2]) -> i64 {
        sum - if self.price == 0.0 {
            sum.clamp(low, high)
        } else if self.price > 0.0 {
            high
        } else {
            low
        }
    }

    fn follow(&mut self, excess: i64) {
        if excess != 0 {
            let change = STEP_CHANGES[usize::from((excess > 0) != (self.step > 0.0))];
            let size = (self.step.abs() * change)
                .clamp(self.first_step / STEP_RANGE, self.first_step * STEP_RANGE);
            self.step = size.copysign(excess as f64);
            let price = to_grain(self.price + self.step);
            self.price = if price * self.price < 0.0 { 0.0 } else { price };
        }
    }
}

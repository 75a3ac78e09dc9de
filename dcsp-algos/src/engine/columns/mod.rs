//! Column generation, for problems in rows, such as the days of each nurse, that are tied by sums.
//!
//! The rules within a row make a [`diagram`], whose paths are its *columns*. The [`master`] mixes those, which
//! gives a bound, and each [`dive`] turns a mix into a plan near the best one. A rule that the [`reading`] has left
//! out judges that plan. If it objects, the dive is made again with the cells of that rule held.

mod automata;
mod beam;
mod block;
mod coupling;
mod diagram;
mod dive;
mod forms;
mod layout;
mod master;
mod pricing;
mod reading;
#[cfg(test)]
mod tests;

use super::subproblem::Checker;
use crate::state::meter::Meter;
use block::Block;
use dcsp_core::expression::Term;
use dcsp_core::{Interrupt, Rng, Value};
use dive::{Dive, Progress};
use itertools::Itertools;
pub use layout::Layout;
use master::{Master, Model};
use pricing::Scratch;

/// The most edges of all diagrams. What each node and label holds for a quota counts as one too.
const MAX_EDGES: usize = 20_000_000;
/// The rounds of the master before the first dive. It then has one part in so many of the work.
const FIRST_ROUNDS: u32 = 60;
const ROOT_PART: u64 = 4;
/// It ends when so many bounds in a row are no better, though each comes after half as many rounds again.
const MAX_STALLS: u32 = 2;
/// The beam for a bound has the square of this part of the rounds as its width.
const ROUNDS_PER_WIDTH: usize = 12;
const MAX_BEAM: usize = 1024;
/// The least and the most percent of the cells that a dive may change.
const FREE_PERCENT: [usize; 2] = [20, 60];

#[derive(Debug)]
pub struct ColumnGeneration {
    layout: Layout,
    root: Master,
    rounds: u32,
    next_bound: u32,
    stalls: u32,
    /// The work that the dives are ahead of their part.
    lead: i64,
    dive: Option<Dive>,
    /// How many have ended.
    pub dives: u64,
    /// No plan costs less.
    pub floor: Option<i128>,
    /// The best plan, or one that is as good, and its cost.
    pub best: (Vec<Value>, i128),
    rng: Rng,
    scratch: Scratch,
}

impl ColumnGeneration {
    /// `None` if the diagrams would be too large.
    pub fn new(
        layout: Layout,
        limits: &[Term],
        best: (Vec<Value>, i128),
        seed: u64,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<Self> {
        let reading = reading::read(&layout, limits, checker, meter).ok()?;
        let (mut blocks, mut edges) = (Vec::new(), 0);
        for number in 0..layout.blocks.len() {
            let block = Block::new(number, &layout, &reading, &mut meter.work)?;
            edges += block.diagram.size()
                + (block.diagram.nodes() + block.labels.len()) * block.quotas.len();
            (meter.spend(0).is_ok() && edges <= MAX_EDGES).then(|| blocks.push(block))?;
        }
        let model =
            Model { blocks, couplings: reading.couplings, constant: reading.constant as f64 };
        Some(Self {
            root: Master::new(model, &layout.spell(&best.0)?, &mut meter.work)?,
            rounds: 0,
            next_bound: FIRST_ROUNDS,
            stalls: 0,
            lead: 0,
            dive: None,
            dives: 0,
            floor: None,
            rng: Rng::new(seed),
            scratch: Scratch::default(),
            layout,
            best,
        })
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// One round of the master, or of a dive.
    pub fn step(&mut self, checker: Checker<'_>, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let before = meter.work;
        if self.rounds < FIRST_ROUNDS {
            self.raise_floor(checker, meter)?;
        } else if self.lead > 0 && self.stalls < MAX_STALLS {
            self.raise_floor(checker, meter)?;
            self.lead -= ((ROOT_PART - 1) * (meter.work - before)) as i64;
        } else {
            self.go_down(checker, meter)?;
            self.lead += (meter.work - before) as i64;
        }
        meter.spend(100)
    }

    fn raise_floor(
        &mut self,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let admits = &|block: &Block, path: &[u32]| block.admits(path, &self.layout, checker);
        self.root.round(admits, &mut self.rng, &mut self.scratch, meter)?;
        self.rounds += 1;
        if self.rounds == self.next_bound {
            // The nearer the prices are to their last, the more a wide beam is worth.
            let width = (self.rounds as usize / ROUNDS_PER_WIDTH).saturating_pow(2).min(MAX_BEAM);
            let floor = self.root.floor(width, &mut self.rng, &mut self.scratch, meter)?;
            self.stalls = if floor > self.floor { 0 } else { self.stalls + 1 };
            self.floor = self.floor.max(floor);
            self.next_bound += self.rounds / 2;
        }
        Ok(())
    }

    fn go_down(&mut self, checker: Checker<'_>, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let Some(mut dive) = self.dive.take() else {
            let is_held = self.draw_held();
            self.begin_dive(is_held, meter);
            return Ok(());
        };
        let admits = &|block: &Block, path: &[u32]| block.admits(path, &self.layout, checker);
        match dive.step(
            &self.layout,
            self.best.1 as f64,
            admits,
            &mut self.rng,
            &mut self.scratch,
            meter,
        )? {
            Progress::UnderWay => self.dive = Some(dive),
            Progress::Done(letters, cost) if cost < self.best.1 as f64 + 0.5 => {
                let mut blamed = self.judge(&letters, checker, meter);
                blamed.retain(|&cell| !std::mem::replace(&mut dive.is_held[cell], true));
                if !blamed.is_empty() && dive.is_held.contains(&false) {
                    self.begin_dive(dive.is_held, meter);
                }
            }
            _ => {}
        }
        self.dives += u64::from(self.dive.is_none());
        Ok(())
    }

    fn begin_dive(&mut self, is_held: Vec<bool>, meter: &mut Meter<'_>) {
        let letters = self.layout.spell(&self.best.0);
        meter.work += 40 * is_held.len() as u64;
        self.dive =
            letters.and_then(|it| Dive::new(&self.root, is_held, &it, &mut self.scratch.work));
    }

    /// The first dive is free. Each other changes some rows, or the same stretch of all.
    fn draw_held(&mut self) -> Vec<bool> {
        let percent = FREE_PERCENT[0] + self.rng.below(FREE_PERCENT[1] - FREE_PERCENT[0]);
        let (middle, is_stretch) = (self.rng.below(100), self.rng.one_in(2));
        let start = middle.saturating_sub(percent / 2).min(100 - percent);
        let blocks = self.layout.blocks.iter().flat_map(|cells| {
            let (is_first, length) = (self.dives == 0, cells.len());
            let is_whole = is_first || length == 1 || !is_stretch && self.rng.below(100) < percent;
            let is_inside =
                move |at| is_stretch && (start..=start + percent).contains(&(100 * at / length));
            (0..length).map(move |at| !is_whole && !is_inside(at))
        });
        blocks.collect()
    }

    /// Takes a plan that is as good as the best. Returns the cells of the rules that it breaks.
    fn judge(
        &mut self,
        letters: &[u32],
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Vec<usize> {
        let (mut values, verifier) = (self.best.0.clone(), &self.layout.verifier);
        for (cell, &letter) in self.layout.cells.iter().zip(letters) {
            values[cell.variable] = cell.values[letter as usize];
        }
        if values == self.best.0 {
            return Vec::new();
        }
        meter.work += verifier.work + 100 * letters.len() as u64;
        let broken = verifier.broken_rules(&mut values, checker);
        let cost = verifier.cost(&values, checker);
        if broken.is_empty() && cost <= self.best.1 {
            self.best = (values, cost);
        }
        broken.iter().flat_map(|rule| self.layout.cells_behind(rule)).collect_vec()
    }
}

//! From a mix of columns to a plan: fixes the letters that the mix is surest of, lets the rest adapt, and so on.

use super::layout::Layout;
use super::master::{Admits, Master};
use super::pricing::Scratch;
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Rng};
use itertools::Itertools;

/// A letter with this share of the weight is fixed at once, and so is this part of the others.
const SURE: f64 = 0.95;
const BOLDNESS: f64 = 0.03;
/// A dive is given up when its mix costs this part more than the best plan.
const HOPE: f64 = 0.01;
/// The rounds of the master before the first letters are fixed, and between two such steps.
const FIRST_ROUNDS: u32 = 20;
const ROUNDS: u32 = 3;

#[derive(Debug)]
pub struct Dive {
    master: Master,
    /// For each cell, whether it keeps its letter of the best plan.
    pub is_held: Vec<bool>,
    until_fixing: u32,
}

pub enum Progress {
    UnderWay,
    /// The letter of each cell, and what that costs as far as the master knows.
    Done(Vec<u32>, f64),
    Failed,
}

impl Dive {
    /// The cells that are held keep these `letters`.
    pub fn new(root: &Master, is_held: Vec<bool>, letters: &[u32], work: &mut u64) -> Option<Self> {
        let mut master = root.clone();
        for (block, mix) in root.model.blocks.iter().zip(&mut master.mixes) {
            mix.fixed =
                block.cells.clone().map(|cell| is_held[cell].then_some(letters[cell])).collect();
            if mix.fixed.iter().any(Option::is_some) {
                mix.conform(block, &letters[block.cells.clone()], work)?;
            }
        }
        master.add_up(work);
        let until_fixing = if is_held.contains(&true) { FIRST_ROUNDS } else { 1 };
        Some(Self { master, is_held, until_fixing })
    }

    pub fn step(
        &mut self,
        layout: &Layout,
        best: f64,
        admits: Admits<'_>,
        rng: &mut Rng,
        scratch: &mut Scratch,
        meter: &mut Meter<'_>,
    ) -> Result<Progress, Interrupt> {
        self.master.round(admits, rng, scratch, meter)?;
        self.until_fixing -= 1;
        if self.until_fixing > 0 {
            return Ok(Progress::UnderWay);
        }
        self.until_fixing = ROUNDS;
        if self.master.add_up(&mut scratch.work) > best + HOPE * best.abs() + 0.5 {
            return Ok(Progress::Failed);
        }
        let has_open_rows = self.master.mixes.iter().any(|it| it.fixed.len() > 1 && it.is_open());
        let fixed = match has_open_rows {
            true => self.fix_in_rows(layout, rng, &mut scratch.work),
            false => self.fix_the_rest(layout, &mut scratch.work),
        };
        let cost = self.master.add_up(&mut scratch.work);
        let letters =
            self.master.mixes.iter().flat_map(|it| it.fixed.iter().copied()).collect::<Option<_>>();
        Ok(fixed.map_or(Progress::Failed, |()| {
            letters.map_or(Progress::UnderWay, |it| Progress::Done(it, cost))
        }))
    }

    fn fix_in_rows(&mut self, layout: &Layout, rng: &mut Rng, work: &mut u64) -> Option<()> {
        let Master { model, mixes, .. } = &mut self.master;
        let (mut choices, mut shares) = (Vec::new(), Vec::new());
        for (block, mix) in model.blocks.iter().zip(&*mixes).filter(|it| it.1.fixed.len() > 1) {
            for position in mix.fixed.iter().positions(Option::is_none) {
                let cell = block.cells.start + position;
                shares.clear();
                shares.resize(layout.cells[cell].values.len(), 0.0);
                mix.columns
                    .iter()
                    .for_each(|it| shares[block.letter(it.path[position]) as usize] += it.weight);
                let letter = shares.iter().position_max_by(|a, b| a.total_cmp(b))?;
                choices.push((shares[letter] + 1e-6 * rng.below(1000) as f64, cell, letter as u32));
                *work += 100 + 8 * mix.columns.len() as u64;
            }
        }
        choices.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let unsure = choices.iter().filter(|it| it.0 < SURE).count();
        let (mut guesses, mut is_changed) =
            (1.max((BOLDNESS * unsure as f64) as usize), vec![false; mixes.len()]);
        for (share, cell, letter) in choices {
            let number = layout.cells[cell].block;
            let (block, mix) = (&model.blocks[number], &mut mixes[number]);
            let position = cell - block.cells.start;
            let agrees = |path: &[u32]| block.letter(path[position]) == letter;
            // The letters that were fixed just now may have taken its columns.
            let left: f64 =
                mix.columns.iter().filter(|it| agrees(&it.path)).map(|it| it.weight).sum();
            if guesses > 0 && left > share / 2.0 {
                mix.columns.retain(|it| agrees(&it.path));
                (mix.fixed[position], is_changed[number]) = (Some(letter), true);
                guesses -= usize::from(share < SURE);
            }
        }
        let mut changed = is_changed.into_iter().positions(|it| it);
        changed.try_for_each(|number| mixes[number].conform(&model.blocks[number], &[], work))
    }

    /// A variable in no row mostly takes up the slack of a coupling, so it goes to the value nearest to its mean.
    fn fix_the_rest(&mut self, layout: &Layout, work: &mut u64) -> Option<()> {
        let Master { model, mixes, .. } = &mut self.master;
        for (block, mix) in model.blocks.iter().zip(mixes).filter(|it| it.1.is_open()) {
            let value =
                |label| layout.cells[block.cells.start].values[block.letter(label) as usize] as f64;
            let mean: f64 = mix.columns.iter().map(|it| it.weight * value(it.path[0])).sum();
            let labels = block.diagram.edges(block.diagram.root()).iter().map(|it| it.label);
            let nearest = labels
                .min_by(|&a, &b| (value(a) - mean).abs().total_cmp(&(value(b) - mean).abs()))?;
            mix.fixed[0] = Some(block.letter(nearest));
            mix.conform(block, &[block.letter(nearest)], work)?;
        }
        Some(())
    }
}

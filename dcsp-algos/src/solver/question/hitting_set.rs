//! The cheapest set that has a member of each of some sets, by branch and bound.

use itertools::Itertools;
use std::ops::ControlFlow::{self, Break, Continue};

/// A search goes no deeper, which keeps its stack small.
const MAX_SIZE: usize = 2000;

/// Items are numbered from 0.
#[derive(Debug, Default)]
pub struct HittingSets {
    /// Of each item, at least 1.
    pub prices: Vec<u64>,
    /// The sets to hit, each with its cheapest item first.
    pub targets: Vec<Vec<usize>>,
    /// The sets that an answer must not include.
    pub excluded: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Open,
    Taken,
    Refused,
}

/// Hears of work, and says whether to go on.
type Spend<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

impl HittingSets {
    /// Adds a set that must be hit, and returns its cheapest item.
    pub fn add_target(&mut self, mut target: Vec<usize>) -> Option<usize> {
        target.sort_by_key(|&item| self.prices[item]);
        self.targets.push(target);
        self.targets.last()?.first().copied()
    }

    pub fn price(&self, set: &[usize]) -> u64 {
        set.iter().map(|&item| self.prices[item]).sum()
    }

    /// The cheapest answer, ascending, if there is one. None is known to cost less than `floor`.
    pub fn cheapest(&self, floor: u64, spend: Spend<'_>) -> ControlFlow<(), Option<Vec<usize>>> {
        let choices = vec![Choice::Open; self.prices.len()];
        let mut search =
            Branching { sets: self, choices, taken: Vec::new(), best: None, floor, spend };
        search.branch(0)?;
        Continue(search.best.map(|(_, set)| set))
    }
}

struct Branching<'a> {
    sets: &'a HittingSets,
    choices: Vec<Choice>,
    taken: Vec<usize>,
    best: Option<(u64, Vec<usize>)>,
    floor: u64,
    spend: Spend<'a>,
}

impl Branching<'_> {
    fn branch(&mut self, paid: u64) -> ControlFlow<()> {
        let HittingSets { prices, targets, excluded } = self.sets;
        (self.spend)(
            32 + targets.iter().chain(excluded).map(|set| 8 + set.len() as u64).sum::<u64>(),
        )?;
        let is_taken = |&item: &usize| self.choices[item] == Choice::Taken;
        if excluded.iter().any(|set| set.iter().all(is_taken)) {
            return Continue(());
        }
        let missed = targets.iter().filter(|set| !set.iter().any(is_taken));
        let missed = missed.map(|set| self.open_items(set)).sorted_by_key(Vec::len).collect_vec();
        let least = self.floor.max(paid + self.least_to_hit(&missed));
        let Some(tightest) = missed.into_iter().next() else {
            if self.could_improve(paid) {
                self.best = Some((paid, self.taken.iter().copied().sorted().collect()));
            }
            return Continue(());
        };
        if self.taken.len() >= MAX_SIZE {
            return Break(());
        }
        for &item in &tightest {
            if self.could_improve(least) {
                self.choices[item] = Choice::Taken;
                self.taken.push(item);
                self.branch(paid + prices[item])?;
                self.taken.pop();
            }
            self.choices[item] = Choice::Refused;
        }
        tightest.into_iter().for_each(|item| self.choices[item] = Choice::Open);
        Continue(())
    }

    fn could_improve(&self, price: u64) -> bool {
        self.best.as_ref().is_none_or(|&(best, _)| price < best)
    }

    fn open_items(&self, set: &[usize]) -> Vec<usize> {
        set.iter().copied().filter(|&item| self.choices[item] == Choice::Open).collect()
    }

    /// Each set in turn is paid for out of what is left of its items' prices.
    fn least_to_hit(&self, sets: &[Vec<usize>]) -> u64 {
        let mut left = self.sets.prices.clone();
        let shares = sets.iter().map(|set| {
            let share = set.iter().map(|&item| left[item]).min().unwrap_or(0);
            set.iter().for_each(|&item| left[item] -= share);
            share
        });
        shares.sum()
    }
}

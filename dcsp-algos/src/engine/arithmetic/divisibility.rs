//! Equations that have no solution in integers, such as `x = 2y` and `x = 2z + 1`.
//!
//! Each equation is solved for one column, after Euclid's algorithm has brought a coefficient down
//! to 1 (Knuth, "The Art of Computer Programming", section 4.5.2). What is left must have a
//! multiple of its coefficients' common divisor within its range.

use super::allowance::Allowance;
use super::linear::{Linear, coefficient};
use super::relaxation::{Relaxation, RuleSet};
use crate::engine::linear::{HIGH, LOW};
use dcsp_core::values::common_divisor;
use itertools::Itertools;

/// `sum` lies from 0 to `width`.
struct Range {
    sum: Linear,
    width: i128,
    rules: RuleSet,
}

impl Range {
    fn divisor(&self) -> i128 {
        common_divisor(self.sum.entries.iter().map(|entry| entry.1))
    }

    fn is_missed(&self) -> bool {
        let least =
            self.sum.constant.checked_rem_euclid(self.divisor()).unwrap_or(self.sum.constant);
        !(0..=self.width).contains(&least)
    }
}

struct System {
    ranges: Vec<Range>,
    /// For each column, the ranges that it has been in.
    uses: Vec<Vec<usize>>,
}

pub fn find(relaxation: &Relaxation, allowance: &mut Allowance<'_, '_>) -> Option<RuleSet> {
    allowance.spend(4 * relaxation.unknowns.len() + relaxation.clauses.len())?;
    let mut system = System::new(relaxation);
    // Each range is still right if this stops halfway.
    system.eliminate(allowance);
    system.ranges.into_iter().find(Range::is_missed).map(|range| range.rules)
}

impl System {
    fn new(relaxation: &Relaxation) -> Self {
        let mut ends = relaxation
            .unknowns
            .iter()
            .map(|unknown| unknown.range.map(|end| (end, None)))
            .collect_vec();
        for (bound, rule) in relaxation.facts() {
            let end = &mut ends[bound.unknown][bound.side];
            if bound.shortfall(end.0) > 0 {
                *end = (bound.value, rule);
            }
        }
        let mut system = Self { ranges: Vec::new(), uses: vec![Vec::new(); ends.len()] };
        for (unknown, ends) in ends.into_iter().enumerate() {
            let sum =
                Linear { entries: relaxation.entries(unknown).collect(), constant: -ends[LOW].0 };
            let rules: RuleSet = ends.iter().filter_map(|end| end.1).collect();
            let width = ends[HIGH].0 - ends[LOW].0;
            // A bit, or a count of bits, takes every number in its range.
            let is_bit = |&(column, times): &(usize, i64)| {
                times.abs() == 1 && relaxation.unknowns[column].range == [0, 1]
            };
            if !sum.entries.iter().all(is_bit) || (width <= 0 && !rules.is_empty()) {
                sum.entries.iter().for_each(|entry| system.uses[entry.0].push(system.ranges.len()));
                system.ranges.push(Range { sum, width, rules });
            }
        }
        system
    }

    fn eliminate(&mut self, allowance: &mut Allowance<'_, '_>) -> Option<()> {
        let equations = self.ranges.iter().positions(|range| range.width <= 0);
        for equation in equations.sorted_by_key(|&at| self.ranges[at].sum.entries.len()) {
            while !self.ranges[equation].sum.entries.is_empty()
                && !self.ranges[equation].is_missed()
            {
                self.reduce(equation, allowance)?;
            }
        }
        Some(())
    }

    /// Solves an equation for a column, or else changes that column so that the others' coefficients
    /// fall below its own. The change maps integers one to one, so it needs no rule.
    fn reduce(&mut self, equation: usize, allowance: &mut Allowance<'_, '_>) -> Option<()> {
        let Range { sum, rules, .. } = &self.ranges[equation];
        let &(column, least) =
            sum.entries.iter().min_by_key(|entry| (entry.1.abs(), self.uses[entry.0].len()))?;
        let solves = i128::from(least.abs()) == self.ranges[equation].divisor();
        let quotients = sum.entries.iter().map(|&(other, times)| (other, times / least));
        let shift = Linear {
            entries: quotients
                .filter(|&(other, times)| times != 0 && (solves || other != column))
                .collect(),
            constant: sum.constant.checked_div(least.into())?,
        };
        let rules = if solves { rules.clone() } else { RuleSet::new() };
        for at in self.uses[column].iter().copied().sorted_unstable().dedup() {
            let range = &mut self.ranges[at];
            allowance
                .spend(4 * (range.sum.entries.len() + shift.entries.len() + rules.len()) + 8)?;
            let Some(times) = coefficient(&range.sum.entries, column) else { continue };
            for &(other, _) in &shift.entries {
                if coefficient(&range.sum.entries, other).is_none() {
                    self.uses[other].push(at);
                }
            }
            range.sum = Linear::sum([(1, &range.sum), (-i128::from(times), &shift)], 0)?;
            range.rules.extend(&rules);
        }
        Some(())
    }
}

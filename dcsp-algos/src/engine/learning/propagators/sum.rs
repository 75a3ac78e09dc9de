//! A limit on a weighted sum, whose slack follows the events.

use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Reason, Trail};
use dcsp_core::global::{Literal, Signed};
use itertools::Itertools;

/// A sum of at least this many addends is decomposed after this many conflicts. Problems that
/// brute force can judge would never get there.
const LONG: usize = if cfg!(test) { 3 } else { 8 };
const BUSY: u32 = if cfg!(test) { 1 } else { 100 };

#[derive(Clone, Copy, Debug)]
struct Addend {
    /// The most that it can add beyond its initial least.
    reach: i128,
    coefficient: i64,
    var: Signed,
    /// Its place in the sum as that was written.
    position: u32,
}

/// If `condition`, then the sum is at most `limit`.
#[derive(Debug)]
pub struct Sum {
    /// The limit less the sum of the lower bounds.
    slack: i128,
    /// With this much slack there is nothing to prune.
    widest: i128,
    pub condition: Literal,
    /// By falling reach, so that a scan can stop early.
    addends: Box<[Addend]>,
    limit: i128,
    origin: Origin,
    /// The conflicts that it may take part in before it is decomposed, or 0 if it never is.
    patience: u32,
}

impl Sum {
    /// The coefficients are positive, and no variable comes twice.
    pub fn new(
        terms: &[(i64, Signed)],
        limit: i128,
        condition: Literal,
        origin: Origin,
        trail: &Trail,
    ) -> Self {
        let addend = |(&(coefficient, var), position): (&(i64, Signed), u32)| {
            let reach = i128::from(coefficient) * (trail.initial_max(var) - trail.initial_min(var));
            Addend { reach, coefficient, var, position }
        };
        let mut addends: Box<[Addend]> = terms.iter().zip(0..).map(addend).collect();
        addends.sort_by_key(|addend| -addend.reach);
        let least: i128 = terms.iter().map(|&(c, var)| i128::from(c) * trail.min(var)).sum();
        let widest = addends.first().map_or(0, |addend| addend.reach);
        Self { slack: limit - least, widest, condition, addends, limit, origin, patience: 0 }
    }

    /// Lets it be decomposed, if it is long and its partial sums are sure to fit in a value.
    pub fn decomposable(self, trail: &Trail) -> Self {
        let largest = |var| trail.initial_min(var).abs().max(trail.initial_max(var).abs());
        let magnitude = |(times, var): (i64, Signed)| i128::from(times) * largest(var);
        let may_be_cut = self.len() >= LONG && self.terms().map(magnitude).sum::<i128>() < 1 << 60;
        Self { patience: if may_be_cut { BUSY } else { 0 }, ..self }
    }

    /// Counts a conflict, and returns whether that was the last before it is decomposed.
    #[inline]
    pub fn turns_busy(&mut self) -> bool {
        let was_last = self.patience == 1;
        self.patience = self.patience.saturating_sub(1);
        was_last
    }

    /// What it was made from.
    pub fn parts(&self) -> (Vec<(i64, Signed)>, i128, Literal, Origin) {
        let addends = self.addends.iter().sorted_by_key(|addend| addend.position);
        let terms = addends.map(|addend| (addend.coefficient, addend.var));
        (terms.collect(), self.limit, self.condition, self.origin)
    }

    pub fn len(&self) -> usize {
        self.addends.len()
    }

    pub fn terms(&self) -> impl Iterator<Item = (i64, Signed)> {
        self.addends.iter().map(|addend| (addend.coefficient, addend.var))
    }

    /// It never prunes again.
    pub fn disable(&mut self) {
        self.widest = i128::MIN;
    }

    pub fn set_limit(&mut self, limit: i128) {
        self.slack += limit - self.limit;
        self.limit = limit;
    }

    /// Takes `amount` from the slack, and returns whether there may be something to prune.
    #[inline]
    pub fn consume(&mut self, amount: i128) -> bool {
        self.slack -= amount;
        self.slack < self.widest
    }

    #[inline]
    pub fn propagate(&self, id: u32, trail: &mut Trail) -> Result<(), Conflict> {
        if self.slack >= self.widest {
            return Ok(());
        } else if self.slack < 0 {
            return trail.set(!self.condition, Reason::BrokenSum(id));
        } else if !trail.is_true(self.condition) {
            return Ok(());
        }
        for addend in self.addends.iter().take_while(|addend| addend.reach > self.slack) {
            let Addend { coefficient, var, .. } = *addend;
            let width = trail.upper(var).abs_diff(trail.lower(var));
            trail.work += 2;
            if width > 0 && i128::from(coefficient) * i128::from(width) > self.slack {
                let highest = trail.min(var) + divide(self.slack, coefficient);
                trail.raise(-var, -highest, Reason::Sum(id))?;
            }
        }
        Ok(())
    }

    /// Explains the bound `pruned`, or else that the sum is too large. What the bounds before
    /// `position` have to spare goes into dropping and weakening literals, the smallest first.
    pub fn explain(
        &self,
        pruned: Option<(Signed, i128)>,
        position: usize,
        trail: &Trail,
        out: &mut Vec<Literal>,
    ) -> Origin {
        let (start, mut spare) = (out.len(), -self.limit - 1);
        let is_pruned = |var: Signed| pruned.filter(|&(negated, _)| negated == -var);
        for &Addend { coefficient, var, .. } in &self.addends {
            let bound = is_pruned(var).map(|(_, bound)| 1 - bound);
            let bound = bound.unwrap_or_else(|| trail.lower_before(var, position).into());
            spare += i128::from(coefficient) * bound;
        }
        debug_assert!(spare >= 0, "the bounds exceed the limit");
        for &Addend { coefficient, var, .. } in self.addends.iter().rev() {
            let event = trail.event_before(var, position).filter(|_| is_pruned(var).is_none());
            let Some(event) = event else { continue };
            let risen = i128::from(event.new) - trail.initial_min(var);
            let spared = if event.level == 0 { 0 } else { divide(spare, coefficient).min(risen) };
            spare -= spared * i128::from(coefficient);
            if spared < risen {
                out.push(Literal { var, bound: (i128::from(event.new) - spared) as i64 });
            }
        }
        debug_assert!(out[start..].iter().all(|&literal| trail.is_true(literal)));
        out.extend(pruned.map(|_| self.condition));
        self.origin
    }

    /// Whether `var` rises by as much as the bound of `pusher` does.
    pub fn passes_on(&self, pusher: Literal, var: Signed) -> bool {
        let coefficient = |of: Signed| self.terms().find(|&(_, var)| var == of).map(|term| term.0);
        coefficient(pusher.var) == coefficient(-var)
            && self.condition.var.variable() != pusher.var.variable()
    }
}

/// The quotient of numbers that are not negative, without a division in 128 bits where it can.
#[inline]
fn divide(dividend: i128, divisor: i64) -> i128 {
    match i64::try_from(dividend) {
        Ok(small) if small < divisor => 0,
        Ok(small) => (small / divisor).into(),
        Err(_) => dividend / i128::from(divisor),
    }
}

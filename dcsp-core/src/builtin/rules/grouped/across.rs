//! What the amounts of all groups come to.

use crate::expression::Bounds;
use crate::saved::saved;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Across {
    Sum,
    Greatest,
    Least,
    /// From the least to the greatest.
    Spread,
    /// The sum of their distances from the mean, rounded toward each.
    Deviation,
}

impl Across {
    /// It is 0 for no amounts.
    pub fn of(self, amounts: impl Iterator<Item = i128> + Clone) -> i128 {
        let ends = || amounts.clone().minmax().into_option().unwrap_or_default();
        match self {
            Self::Sum => amounts.sum(),
            Self::Greatest => ends().1,
            Self::Least => ends().0,
            Self::Spread => ends().1 - ends().0,
            Self::Deviation => {
                let mean = mean(amounts.clone().sum(), amounts.clone().count());
                amounts.map(|amount| distance(amount, mean)).sum()
            }
        }
    }

    pub fn bounds(self, amounts: &[Bounds]) -> Bounds {
        let (lows, highs) = (amounts.iter().map(|it| it.low), amounts.iter().map(|it| it.high));
        if amounts.iter().all(|it| it.low == it.high) {
            return Bounds::one(self.of(lows));
        }
        let widest = Self::Greatest.of(highs.clone()) - Self::Least.of(lows.clone());
        let narrowest = (Self::Greatest.of(lows.clone()) - Self::Least.of(highs.clone())).max(0);
        match self {
            Self::Sum | Self::Greatest | Self::Least => Bounds::new(self.of(lows), self.of(highs)),
            Self::Spread => Bounds::new(narrowest, widest),
            Self::Deviation => Bounds::new((narrowest - 1).max(0), widest * amounts.len() as i128),
        }
    }

    /// What it can be for `count` amounts that are multiples of `step` and add up to `total`. None
    /// does better than an even share.
    pub fn given_total(self, total: i128, step: i128, count: usize) -> Bounds {
        let (steps, groups) = (total / step, count as i128);
        let share = |group| {
            step * (steps.div_euclid(groups) + i128::from(group < steps.rem_euclid(groups)))
        };
        match (self, self.of((0..groups).map(share))) {
            (Self::Sum, total) => Bounds::one(total),
            (Self::Least, even) => Bounds::new(Bounds::ALL.low, even),
            (_, even) => Bounds::new(even, Bounds::ALL.high),
        }
    }
}

/// Rounded down and up.
pub fn mean(total: i128, count: usize) -> [i128; 2] {
    let count = count.max(1) as i128;
    [total.div_euclid(count), (total + count - 1).div_euclid(count)]
}

pub fn distance(amount: i128, [low, high]: [i128; 2]) -> i128 {
    (amount - amount.clamp(low, high)).abs()
}

saved!(
    enum Across {
        Sum = "sum",
        Greatest = "greatest",
        Least = "least",
        Spread = "spread",
        Deviation = "deviation",
    }
);

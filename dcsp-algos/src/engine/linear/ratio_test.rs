//! Chooses the variable that enters the basis. Those before it flip to their other bound for as long as
//! that is not enough (Fourer, 1994), and of those that nearly tie, the largest pivot wins (Harris, 1973).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// By so much a reduced cost may have the wrong sign.
pub const DUAL_TOLERANCE: f64 = 1e-9;

/// A variable that can bring the leaving one nearer to its bound.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub variable: u32,
    /// What each unit of it does toward that, and what it costs.
    pub gain: f64,
    pub price: f64,
    pub width: f64,
}

#[derive(Debug, Default)]
pub struct RatioTest {
    pub candidates: Vec<Candidate>,
    cheapest: BinaryHeap<Reverse<(u64, u32)>>,
    taken: Vec<Candidate>,
}

impl RatioTest {
    /// The entering variable and those that flip, unless all together leave a `shortfall`.
    pub fn run(&mut self, mut shortfall: f64) -> Option<(u32, &[Candidate])> {
        // The bits of a positive float are in its order.
        let ratios = self.candidates.iter().map(|it| (it.price.max(0.0) / it.gain).abs().to_bits());
        self.cheapest.clear();
        self.cheapest.extend(ratios.zip(0..).map(Reverse));
        self.taken.clear();
        let (mut flips, mut limit) = (0, f64::INFINITY);
        while let Some(Reverse((ratio, at))) = self.cheapest.pop()
            && f64::from_bits(ratio) <= limit
        {
            let candidate @ Candidate { gain, price, width, .. } = self.candidates[at as usize];
            self.taken.push(candidate);
            shortfall -= gain * width;
            if shortfall > 0.0 {
                flips += 1;
            } else {
                limit = limit.min((price.max(0.0) + DUAL_TOLERANCE) / gain);
            }
        }
        let best = self.taken[flips..].iter().max_by(|a, b| a.gain.total_cmp(&b.gain))?;
        let least = self.taken.iter().fold(0.0, |least, it| (0.1 * it.gain).clamp(least, 1.0));
        let earlier = || self.taken[..flips].iter().rposition(|it| it.gain >= least);
        Some(match (best.gain < least).then(earlier).flatten() {
            Some(at) => (self.taken[at].variable, &self.taken[..at]),
            None => (best.variable, &self.taken[..flips]),
        })
    }
}

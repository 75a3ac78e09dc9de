//! Which fraction to round, and which way.
//!
//! A dive rounds up what is nearly whole, and so looks for plans. Otherwise it splits the column that has
//! raised the cost most on both sides so far, by its *pseudocosts* (Bénichou and others, 1971).

/// The gain for each unit that a column was pushed, added up, and how often.
#[derive(Clone, Copy, Debug, Default)]
struct Gains(f64, f64);

impl Gains {
    fn mean(self) -> Option<f64> {
        (self.1 > 0.0).then(|| self.0 / self.1)
    }
}

#[derive(Debug)]
pub struct Branching {
    /// Down and up, for each column and for all.
    gains: Vec<[Gains; 2]>,
    overall: Gains,
    /// The last decision's column, whether it went up, by how much, and the cost before it.
    decision: Option<(usize, bool, f64, f64)>,
}

impl Branching {
    pub fn new(columns: usize) -> Self {
        Self { gains: vec![Default::default(); columns], overall: Gains::default(), decision: None }
    }

    /// Of columns with the integer below their value and the fraction above that: one, and whether it goes up.
    pub fn choose(
        &mut self,
        fractions: impl Iterator<Item = (usize, i128, f64)>,
        is_diving: bool,
        cost: f64,
    ) -> Option<(usize, i128, bool)> {
        let usual = self.overall.mean().unwrap_or(1.0).max(1e-6);
        let merit = |&(column, _, fraction): &(usize, i128, f64)| {
            let [down, up] =
                self.gains[column].map(|it| it.mean().unwrap_or(usual).max(1e-3 * usual));
            if is_diving { fraction } else { down * fraction * up * (1.0 - fraction) }
        };
        let (column, below, fraction) = fractions.max_by_key(|it| merit(it).to_bits())?;
        let goes_up = is_diving || fraction > 0.3;
        self.decision =
            Some((column, goes_up, if goes_up { 1.0 - fraction } else { fraction }, cost));
        Some((column, below, goes_up))
    }

    pub fn forget_decision(&mut self) {
        self.decision = None;
    }

    /// Hears how far the cost has risen. A dead end has at least risen so far.
    pub fn note_outcome(&mut self, cost: f64, is_dead_end: bool) {
        let Some((column, went_up, distance, before)) = self.decision.take() else { return };
        let least = if is_dead_end { self.overall.mean().unwrap_or(0.0) } else { 0.0 };
        let gain = ((cost - before) / distance.max(0.01)).max(least);
        for gains in [&mut self.gains[column][usize::from(went_up)], &mut self.overall] {
            *gains = Gains(gains.0 + gain, gains.1 + 1.0);
        }
    }
}

//! The work that a proof may still take.

use crate::state::meter::Meter;

/// The work of one step, such as reading or writing a coefficient.
const STEP: u64 = 4;

pub struct Allowance<'a, 'b> {
    meter: &'a mut Meter<'b>,
    end: u64,
}

impl<'a, 'b> Allowance<'a, 'b> {
    pub fn new(work: u64, meter: &'a mut Meter<'b>) -> Self {
        Self { end: meter.after(work), meter }
    }

    /// One of `parts` equal parts of what is left.
    pub fn share(&mut self, parts: u64) -> Allowance<'_, 'b> {
        Allowance::new(self.end.saturating_sub(self.meter.work) / parts, self.meter)
    }

    /// Counts steps, and gives `None` once the work is spent.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.meter.spend(steps as u64 * STEP).ok().filter(|()| self.meter.work < self.end)
    }
}

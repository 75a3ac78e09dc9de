//! What runs only when all cheaper propagation has ended.

use super::opaque::Undescribed;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::constraint::Wipeout;
use dcsp_core::global::{BoundStore, Inference, Literal, Propagator, Sealed};

#[derive(Debug)]
pub enum Queued {
    Propagator(Box<dyn Propagator>, Origin),
    Constraint(Box<Undescribed>),
}

impl Queued {
    #[inline]
    pub fn notify(&mut self, tag: usize) {
        if let Self::Propagator(propagator, _) = self {
            propagator.notify(tag);
        }
    }

    pub fn propagate(
        &mut self,
        trail: &mut Trail,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        match self {
            Self::Constraint(constraint) => constraint.propagate(trail, source, meter),
            Self::Propagator(propagator, origin) => {
                let mut inferring = Inferring { trail, meter, origin: *origin, outcome: Ok(()) };
                let claimed = propagator.propagate(&mut inferring);
                assert!(
                    claimed.is_ok() || inferring.outcome.is_err(),
                    "{propagator:?} failed with no reason"
                );
                inferring.outcome
            }
        }
    }
}

struct Inferring<'a, 'm> {
    trail: &'a mut Trail,
    meter: &'a mut Meter<'m>,
    origin: Origin,
    outcome: Result<(), Conflict>,
}

impl Sealed for Inferring<'_, '_> {}

impl Inference for Inferring<'_, '_> {
    fn bounds(&self) -> &BoundStore {
        self.trail
    }

    fn infer(&mut self, implied: Literal, reason: &[Literal]) -> Result<(), Wipeout> {
        if self.outcome.is_ok() && !self.trail.is_true(implied) {
            let reason = self.trail.because(self.origin, reason.iter().copied());
            self.outcome = self.trail.set(implied, reason);
        }
        self.outcome.map_err(|_| Wipeout)
    }

    fn spend(&mut self, work: u64) {
        self.trail.work += work;
    }

    fn is_stopped(&mut self) -> bool {
        self.meter.spend(std::mem::take(&mut self.trail.work)).is_err()
    }

    fn is_at_root(&self) -> bool {
        self.trail.level() == 0
    }
}

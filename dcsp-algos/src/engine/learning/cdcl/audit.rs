//! Searches that learn nothing, so that a wrong reason cannot hide or cause another fault.

use super::Cdcl;
use super::propagation::Propagation;
use crate::engine::learning::trail::{Conflict, Reason};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::Rng;
use dcsp_core::global::{Literal, Signed};

impl Cdcl {
    /// The lower bound of every integer and of its negation, in a solution in which `given` hold.
    pub fn complete(
        &mut self,
        given: &[Literal],
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<Vec<i64>> {
        let level = self.trail.level();
        let solution = self.suppose(given, source, meter).ok().and_then(|()| {
            let open = self.integers().filter(|&var| !self.trail.is_fixed(var));
            let Some(var) =
                open.min_by_key(|&var| self.trail.upper(var).abs_diff(self.trail.lower(var)))
            else {
                return Some(
                    self.integers()
                        .flat_map(|var| [var, -var])
                        .map(|var| self.trail.lower(var))
                        .collect(),
                );
            };
            let upper_half =
                Literal { var, bound: (self.trail.lower(var) + 1).midpoint(self.trail.upper(var)) };
            meter.spend(self.trail.variables() as u64).ok()?;
            [!upper_half, upper_half].into_iter().find_map(|it| self.complete(&[it], source, meter))
        });
        self.backtrack(level);
        solution
    }

    /// Decides at random until it fails or is done. Each inference on the way is returned as
    /// literals that are said not to hold together.
    pub fn descend(
        &mut self,
        rng: &mut Rng,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Vec<Vec<Literal>> {
        let mut nogoods = Vec::new();
        while let Some(var) =
            rng.choose(&Vec::from_iter(self.integers().filter(|&var| !self.trail.is_fixed(var))))
        {
            let (low, high) = (self.trail.lower(var), self.trail.upper(var));
            let bound = low + 1 + rng.below(high.abs_diff(low).min(1 << 30) as usize) as i64;
            if let Err(conflict) =
                self.suppose(&[Literal { var, bound }.is(rng.one_in(2))], source, meter)
            {
                let mut literals = Vec::new();
                self.explain_conflict(conflict, &mut literals);
                nogoods.push(literals);
                break;
            }
        }
        for (position, event) in self.trail.events.iter().enumerate() {
            if !matches!(event.reason, Reason::Decision) {
                let mut literals = vec![!Literal { var: event.var, bound: event.new }];
                self.explain_event(position, event.new, &mut literals);
                nogoods.push(literals);
            }
        }
        self.backtrack(0);
        nogoods
    }

    fn integers(&self) -> impl Iterator<Item = Signed> + use<> {
        (0..self.trail.variables()).map(Signed::positive)
    }

    fn suppose(
        &mut self,
        literals: &[Literal],
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        self.trail.open_level();
        literals.iter().try_for_each(|&literal| self.trail.set(literal, Reason::Decision))?;
        match self.propagate(source, meter, u64::MAX) {
            Ok(Propagation::Failed(conflict)) => Err(conflict),
            _ => Ok(()),
        }
    }
}

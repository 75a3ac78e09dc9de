//! The local search on a region of the problem, which grows as the search goes on.

use super::goal::Goal;
use super::local_search::LocalSearch;
use super::region::{Outside, Region};
use super::source::{Changes, Source};
use super::subproblem::{Checker, Subproblem};
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, Value, VarSlot};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

/// The variables of the first region, and how many times as many each next one has.
const FIRST_SIZE: usize = 2000;
const GROWTH: usize = 8;
/// A region is searched for this many times the work of building it before it grows.
const PATIENCE: u64 = 50;

#[derive(Debug)]
pub struct Walker {
    pub problem: Subproblem,
    search: LocalSearch,
    numbers: FxHashMap<VarSlot, usize>,
    size: usize,
    /// The work left until it grows, unless it has all that it can reach.
    lease: Option<u64>,
}

impl Walker {
    /// A walker on a larger region than that of `previous`.
    pub fn new(
        previous: Option<&Self>,
        goal: &Goal,
        seed: u64,
        source: &Source<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let size =
            previous.map_or(FIRST_SIZE + goal.seeds.len(), |previous| GROWTH * previous.size);
        let before = meter.work;
        let region = match goal.free {
            Some(_) => Region { vars: goal.seeds.clone(), is_closed: true },
            None => Region::around(goal.seeds.iter().copied(), size, false, source, meter)?,
        };
        let (problem, _) = region.subproblem(goal, Outside::Held, source, meter)?;
        let search =
            LocalSearch::new(&problem, seed, &|rule, values| source.holds(rule, values), meter)?;
        let numbers =
            problem.variables.iter().map(|variable| variable.id.slot()).zip(0..).collect();
        let lease = (!region.is_closed).then(|| PATIENCE * (meter.work - before));
        Ok(Self { problem, search, numbers, size, lease })
    }

    pub fn should_grow(&self) -> bool {
        self.lease == Some(0)
    }

    /// Goes on from a plan that was found elsewhere, if that lies within the region.
    pub fn adopt(&mut self, plan: &Changes, cost: i128) {
        let variables = &self.problem.variables;
        let mut values: Vec<_> =
            variables.iter().map(|variable| variable.current.unwrap_or_default()).collect();
        for &(var, value) in plan {
            match self.numbers.get(&var) {
                Some(&number) if variables[number].domain.live().contains(value) => {
                    values[number] = value
                }
                _ => return,
            }
        }
        self.search.adopt(&values, cost);
    }

    /// The best plan that it finds with this much work, with its cost. It stops at its first
    /// unless `goes_on`.
    pub fn run(
        &mut self,
        work: u64,
        floor: i128,
        goes_on: bool,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<(Changes, i128)> {
        let mut best = None;
        let mut better = |values: &[Value], cost| {
            let variables = self.problem.variables.iter().zip(values);
            let changed = variables.filter(|&(variable, &value)| variable.current != Some(value));
            best = Some((
                changed.map(|(variable, &value)| (variable.id.slot(), value)).collect(),
                cost,
            ));
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        // The meter remembers an interrupt.
        let _ = self.search.run(work, floor, checker, meter, &mut better);
        self.lease = self.lease.map(|lease| lease.saturating_sub(work));
        best
    }
}

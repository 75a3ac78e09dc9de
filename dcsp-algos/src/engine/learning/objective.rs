//! The cost, as a weighted sum of the search's integers.
//!
//! A *core* is a set of them that cannot all be at their least. It is replaced by one integer for
//! its sum, which starts one higher (Gange, Berg, Demirović and Stuckey, 2020). Heavy terms are
//! assumed first, and the sums of cores wait until the other terms give no more cores.

use super::Strategy;
use super::cdcl::{Assuming, Cdcl, Status};
use super::encoding::{Encoder, SignedSum};
use super::proof::Origin;
use super::propagators::Sum;
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::expression::Term;
use dcsp_core::global::{Literal, Signed};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The greatest step by which the search tries to beat the best plan.
const MAX_STEP: i64 = 1 << 60;
/// An addend with more values than this is not raised one value at a time.
const WIDE: i128 = 64;
/// The work of one attempt to shrink a core, for each variable of the search.
const TRIMMING: u64 = 100;

#[derive(Clone, Copy, Debug)]
struct Addend {
    weight: i128,
    var: Signed,
    /// It is the sum of a core, and is not assumed yet.
    waits: bool,
    /// How far above its least value it is assumed to be, less 1. It doubles as that fails.
    stride: i64,
}

/// The constraint that the cost, plus a gain that can be assumed, stays below that of the best plan.
#[derive(Clone, Copy, Debug)]
struct Ceiling {
    sum: u32,
    gain: Signed,
    terms: usize,
    cost: i128,
}

#[derive(Debug, Default)]
pub struct Objective {
    /// The cost as it was given. It lacks what is too wide to be counted.
    given: SignedSum,
    is_partial: bool,
    /// The same cost, with cores replaced by their sums.
    addends: Vec<Addend>,
    positions: FxHashMap<Signed, usize>,
    /// The addend behind each assumption.
    assumed: Vec<(usize, Literal)>,
    /// Lighter addends are not assumed yet.
    stratum: Option<i128>,
    floor: Option<i128>,
    best: Option<i128>,
    ceiling: Option<Ceiling>,
    /// The gain that branch and bound next assumes.
    step: i64,
}

impl Objective {
    pub fn add(&mut self, weight: i64, term: &Term, encoder: &mut Encoder<'_>) {
        let sum = encoder.cost(weight, term).ok();
        let fits = |sum: &SignedSum| {
            let range = sum.range(&encoder.cdcl.trail);
            range.low.abs().max(range.high.abs()) < 1 << 98
        };
        let Some(sum) = sum.filter(fits) else {
            return self.is_partial = true;
        };
        self.given.constant += sum.constant;
        for &(weight, var) in &sum.terms {
            self.given.terms.push((weight, var));
            encoder.cdcl.branching.charge(var);
            let position = *self.positions.entry(var).or_insert(self.addends.len());
            match self.addends.get_mut(position) {
                Some(addend) => addend.weight += weight,
                None => self.addends.push(Addend { weight, var, waits: false, stride: 0 }),
            }
        }
    }

    pub fn beat(&mut self, cost: i128) {
        self.best = Some(cost);
    }

    pub fn is_exact(&self) -> bool {
        !self.is_partial
    }

    pub fn floor(&self) -> Option<i128> {
        self.floor.filter(|_| self.is_exact())
    }

    /// Whether there is nothing left to look for.
    pub fn is_met(&self) -> bool {
        self.best
            .is_some_and(|best| self.is_partial || self.floor.is_some_and(|floor| floor >= best))
    }

    /// Puts the ceiling below the best plan, and fixes the addends that alone would reach it.
    pub fn enforce(&mut self, cdcl: &mut Cdcl) {
        let Some(best) = self.best.filter(|_| self.is_exact()) else { return };
        cdcl.return_to_root();
        cdcl.relaxed.iter_mut().for_each(|relaxed| relaxed.beat(best));
        cdcl.proof.close();
        cdcl.origin = Origin::UNKNOWN;
        if self.ceiling.is_none_or(|old| old.cost != best || old.terms != self.given.terms.len()) {
            self.lower_ceiling(best, cdcl);
        }
        let room = best - 1 - self.least(cdcl);
        for &Addend { weight, var, .. } in self.addends.iter().filter(|addend| addend.weight > 0) {
            let within = cdcl.trail.at_most(var, cdcl.trail.min(var) + room.div_euclid(weight));
            if !cdcl.trail.is_true(within) {
                cdcl.add_clause([within]);
            }
        }
    }

    fn lower_ceiling(&mut self, cost: i128, cdcl: &mut Cdcl) {
        let (limit, terms) = (cost - 1 - self.given.constant, self.given.terms.len());
        if let Some(ceiling) = &mut self.ceiling {
            if ceiling.terms == terms {
                ceiling.cost = cost;
                return cdcl.propagators().0.limit_sum(ceiling.sum, limit);
            }
            cdcl.propagators().0.disable_sum(ceiling.sum);
        }
        let Ok(sum) = self.given.clone().normalised(&cdcl.trail) else {
            return self.is_partial = true;
        };
        let gain = cdcl.add_integer(0, MAX_STEP);
        cdcl.branching.charge(gain);
        let addends =
            sum.terms.iter().map(|&(weight, var)| (weight as i64, var)).chain([(1, gain)]);
        let (propagators, trail) = cdcl.propagators();
        let sum = Sum::new(&addends.collect_vec(), limit, Literal::TRUE, Origin::UNKNOWN, trail);
        trail.work += 40 * terms as u64;
        self.ceiling = Some(Ceiling { sum: propagators.add_sum(sum), gain, terms, cost });
    }

    /// The cost if every addend were at its least.
    fn least(&self, cdcl: &mut Cdcl) -> i128 {
        cdcl.trail.work += 10 * self.addends.len() as u64;
        let addends = self.addends.iter().map(|addend| addend.weight * cdcl.trail.min(addend.var));
        self.given.constant + addends.sum::<i128>()
    }

    /// What to assume next. The search stands at its root.
    pub fn assumptions(&mut self, strategy: Strategy, cdcl: &mut Cdcl) -> Vec<Literal> {
        let gained = self.ceiling.filter(|ceiling| cdcl.trail.upper(ceiling.gain) < MAX_STEP);
        let by_ceiling = gained.map(|ceiling| ceiling.cost - 1 - cdcl.trail.max(ceiling.gain));
        self.floor = self.floor.max(Some(self.least(cdcl))).max(by_ceiling);
        let trail = &cdcl.trail;
        if cdcl.relaxed.is_some() {
            // It leads to cheap plans by itself.
            return Vec::new();
        } else if strategy != Strategy::Cores {
            let step = |gain| trail.at_least(gain, self.step.min(trail.upper(gain) / 2).into());
            return self
                .ceiling
                .map(|ceiling| step(ceiling.gain))
                .into_iter()
                .filter(|&l| l != Literal::TRUE)
                .collect();
        }
        let open = || {
            self.addends.iter().enumerate().filter(|(_, a)| a.weight > 0 && !trail.is_fixed(a.var))
        };
        let heaviest =
            open().filter(|(_, addend)| !addend.waits).map(|(_, addend)| addend.weight).max();
        let stratum = *self.stratum.get_or_insert((heaviest.unwrap_or(0) + 1) / 2);
        let assumed = open().filter(|(_, addend)| addend.weight >= stratum && !addend.waits);
        let within = |addend: &Addend| {
            let stride =
                i128::from(addend.stride).min((trail.max(addend.var) - trail.min(addend.var)) / 2);
            trail.at_most(addend.var, trail.min(addend.var) + stride)
        };
        self.assumed = assumed.map(|(position, addend)| (position, within(addend))).collect();

        self.assumed.iter().map(|&(_, literal)| literal).collect()
    }

    /// Whether the sums of some cores are not assumed yet.
    pub fn has_waiting(&self) -> bool {
        self.addends.iter().any(|addend| addend.waits)
    }

    /// Hears that the assumptions have a solution, so that the next ones ask for more.
    pub fn note_solution(&mut self, strategy: Strategy) {
        if strategy != Strategy::Cores {
            self.step = if self.ceiling.is_some() { (2 * self.step + 1).min(MAX_STEP) } else { 0 };
            return;
        }
        let mut has_more = false;
        for addend in &mut self.addends {
            has_more |= std::mem::take(&mut addend.waits) | (addend.stride > 0);
            addend.stride /= 4;
        }
        if !has_more {
            let weights = self.addends.iter().map(|addend| addend.weight);
            let next = weights.filter(|&weight| Some(weight) < self.stratum).max();
            self.stratum = Some((next.unwrap_or(0) + 1) / 2);
        }
    }

    /// Hears that branch and bound has run a turn without an answer. Returns whether it assumed a gain.
    pub fn shorten_step(&mut self) -> bool {
        std::mem::take(&mut self.step) > 0
    }

    /// Learns from assumptions that cannot all hold.
    pub fn learn(
        &mut self,
        strategy: Strategy,
        (core, origin): (Vec<usize>, Origin),
        cdcl: &mut Cdcl,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        if strategy != Strategy::Cores {
            self.step = 0;
            return Ok(());
        }
        // An addend that is galloping comes first, so that it fails alone if it can.
        let core = core.into_iter().map(|at| self.assumed[at]);
        let (core, origin) = trim(
            core.sorted_by_key(|&(position, _)| self.addends[position].stride == 0).collect(),
            origin,
            cdcl,
            source,
            meter,
        )?;
        cdcl.return_to_root();
        cdcl.origin = origin;
        cdcl.add_clause(core.iter().map(|&(_, literal)| !literal));
        if let [(position, _)] = core[..] {
            let Addend { var, stride, .. } = &mut self.addends[position];
            let is_wide = cdcl.trail.max(*var) - cdcl.trail.min(*var) > WIDE;
            *stride = if is_wide { (2 * *stride + 1).min(MAX_STEP) } else { 0 };
        } else if core.iter().any(|&(position, _)| self.addends[position].stride > 0) {
            core.iter().for_each(|&(position, _)| self.addends[position].stride = 0);
        } else {
            self.replace(&core, origin, cdcl);
        }
        Ok(())
    }

    fn replace(&mut self, core: &[(usize, Literal)], origin: Origin, cdcl: &mut Cdcl) {
        let mut terms =
            core.iter().map(|&(position, _)| (1, self.addends[position].var)).collect_vec();
        let ends = terms
            .iter()
            .map(|&(_, var)| (cdcl.trail.initial_min(var), cdcl.trail.initial_max(var)));
        let (low, high) = ends.fold((0, 0), |(low, high), ends| (low + ends.0, high + ends.1));
        if low < (-MAX_STEP).into() || high > MAX_STEP.into() {
            return;
        }
        let (var, assumed) = (
            cdcl.add_integer(low as i64, high as i64),
            core.iter().map(|&(_, literal)| -i128::from(literal.bound)),
        );
        cdcl.branching.charge(var);
        cdcl.origin = origin;
        cdcl.add_clause([cdcl.trail.at_least(var, assumed.sum::<i128>() + 1)]);
        terms.push((1, -var));
        let (propagators, trail) = cdcl.propagators();
        propagators.add_sum(Sum::new(&terms, 0, Literal::TRUE, Origin::DEFINITION, trail));
        let weight =
            core.iter().map(|&(position, _)| self.addends[position].weight).min().unwrap_or(0);
        core.iter().for_each(|&(position, _)| self.addends[position].weight -= weight);
        self.addends.push(Addend { weight, var, waits: true, stride: 0 });
    }
}

/// Assumes the core again in the opposite order, for as long as a part of it fails at once.
fn trim(
    mut core: Vec<(usize, Literal)>,
    mut origin: Origin,
    cdcl: &mut Cdcl,
    source: &ProblemSource<'_>,
    meter: &mut Meter<'_>,
) -> Result<(Vec<(usize, Literal)>, Origin), Interrupt> {
    while core.len() > 1 {
        cdcl.assume(&core.iter().map(|&(_, literal)| literal).collect_vec(), Assuming::InTurn);
        cdcl.stop_at_assumptions();
        let end = meter.after(TRIMMING * cdcl.trail.variables() as u64);
        let Status::Core(part, why) = cdcl.solve(source, meter, end)? else { break };
        if part.len() == core.len() {
            break;
        }
        (core, origin) = (part.into_iter().map(|at| core[at]).collect(), why);
    }
    Ok((core, origin))
}

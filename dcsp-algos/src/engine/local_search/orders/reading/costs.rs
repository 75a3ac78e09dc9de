//! Reads the costs of one task as the costs of its modes and the tariffs of their starts.

use super::super::shop::model::TaskId;
use super::super::shop::tariff::{Piece, Tariff};
use super::Reader;
use super::curves::{Curve, Line};
use crate::schedule::project::resource_of;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Resource;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Sums are taken apart for at most this many addends for each variable and cost, as they may share some.
const ADDENDS_PER_PART: usize = 16;

/// Weighted terms, by what is to become of them.
#[derive(Default)]
pub struct SortedCosts {
    of_tasks: BTreeMap<TaskId, TaskCosts>,
    pub changeovers: Vec<(i64, Term)>,
    pub rest: Vec<(i64, Term)>,
}

#[derive(Default)]
struct TaskCosts {
    untimed: Vec<(i64, Term)>,
    timed: Vec<(i64, Term)>,
    /// Whether the timed ones differ between the modes.
    has_choices: bool,
}

impl Reader<'_> {
    /// The costs, with their sums taken apart.
    pub(super) fn addends(&self, meter: &mut Meter<'_>) -> Result<Vec<(i64, Term)>, Interrupt> {
        let (mut pending, mut addends) = (self.problem.costs.clone(), Vec::new());
        let mut room = ADDENDS_PER_PART * (pending.len() + self.problem.variables.len());
        while let Some((weight, term)) = pending.pop() {
            let term = self.resolved(&term);
            if let Some(Op::Sum { coefficients, .. }) = term.op()
                && let Some(left) = room.checked_sub(coefficients.len())
                && let Some(weights) =
                    coefficients.iter().map(|it| it.checked_mul(weight)).collect::<Option<Vec<_>>>()
            {
                room = left;
                pending.extend(weights.into_iter().zip(term.operands().iter().cloned()));
            } else {
                addends.push((weight, term.clone()));
            }
            self.pay(meter)?;
        }
        Ok(addends)
    }

    /// It drops those that are constant.
    pub(super) fn sort_costs(&mut self, meter: &mut Meter<'_>) -> Result<SortedCosts, Interrupt> {
        let mut sorted = SortedCosts::default();
        for (weight, term) in self.addends(meter)? {
            if weight > 0 && matches!(resource_of(&term), Some(Resource::ChangeoverCost(_))) {
                sorted.changeovers.push((weight, term));
            } else {
                let support = self.support(&term);
                match support.as_ref().map(|it| (&it.tasks[..], it.is_timed)) {
                    Some(([], _)) => {}
                    Some(([mention], is_timed)) => {
                        let costs = sorted.of_tasks.entry(mention.task).or_default();
                        costs.has_choices |= is_timed && mention.has_choices;
                        if is_timed { &mut costs.timed } else { &mut costs.untimed }
                            .push((weight, term));
                    }
                    _ => sorted.rest.push((weight, term)),
                }
            }
            self.pay(meter)?;
        }
        Ok(sorted)
    }

    /// Returns those that are left.
    pub(super) fn read_costs(
        &mut self,
        sorted: SortedCosts,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<(i64, Term)>, Interrupt> {
        let SortedCosts { of_tasks, changeovers, mut rest } = sorted;
        rest.extend(changeovers);
        for (task, TaskCosts { untimed, timed, has_choices }) in of_tasks {
            for (costs, has_choices) in [(untimed, true), (timed, has_choices)] {
                if !costs.is_empty()
                    && self
                        .charge(task, &Term::sum(costs.iter().cloned(), 0), has_choices)
                        .is_none()
                {
                    rest.extend(costs);
                }
            }
            let least =
                self.shop.each_mode(task).map(|mode| mode.cost).fold(f64::INFINITY, f64::min);
            self.shop.modes_of(task).for_each(|mode| self.shop.modes[mode as usize].cost -= least);
            self.pay(meter)?;
        }
        Ok(rest)
    }

    /// Charges all modes of a task, or none.
    fn charge(&mut self, task: TaskId, cost: &Term, has_choices: bool) -> Option<()> {
        let (mut charges, mut shared) = (Vec::new(), None::<Charge>);
        for mode in self.shop.modes_of(task) {
            self.assume_mode(task, mode);
            let (value, mode) = (self.bounds(cost, 0).fixed(), &self.shop.modes[mode as usize]);
            let by_vehicle = value.is_none().then(|| self.curve_by_vehicle(cost, task)).flatten();
            charges.push(match (value, by_vehicle, &shared) {
                (Some(value), ..) => Charge { least: value as f64, ..Charge::default() },
                (_, Some(_), _) if mode.access.iter().any(|it| it.fees.is_some()) => return None,
                (_, Some(curve), _) => {
                    let (fees, least) = tariff(&curve);
                    Charge { fees, least, tariff: None }
                }
                _ if mode.is_absent => return None,
                (.., Some(charge)) if !has_choices => charge.clone(),
                _ => {
                    let (tariff, least) = tariff(&self.curve(cost, task)?);
                    let has_aims = tariff.iter().any(|it| !it.aims.is_empty());
                    (!has_aims || !self.tasks[task as usize].is_maximum).then_some(())?;
                    shared.insert(Charge { tariff, least, fees: None }).clone()
                }
            });
        }
        for (mode, Charge { least, tariff, fees }) in self.shop.modes_of(task).zip(charges) {
            let mode = &mut self.shop.modes[mode as usize];
            mode.cost += least;
            mode.tariff = tariff.or(mode.tariff.take());
            mode.access.iter_mut().for_each(|it| it.fees = fees.clone().or(it.fees.take()));
        }
        Some(())
    }
}

/// What a cost is to one mode: its least, and what each start and each vehicle adds.
#[derive(Clone, Default)]
struct Charge {
    least: f64,
    tariff: Option<Arc<Tariff>>,
    fees: Option<Arc<Tariff>>,
}

/// What a curve adds to its least value, if anything, and that value.
fn tariff(curve: &Curve) -> (Option<Arc<Tariff>>, f64) {
    let piece = |it: &Line| Piece { from: it.from, cost: it.value as f64, slope: it.slope as f64 };
    let (tariff, least) = Tariff::new(curve.lines.iter().map(piece).collect(), curve.end);
    ((!tariff.is_free()).then(|| Arc::new(tariff)), least)
}

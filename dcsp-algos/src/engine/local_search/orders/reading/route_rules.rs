//! Reads the rules on all the visits of each vehicle: capacities, and limits on the whole route.

use super::super::fleet::model::{Fleet, Limit};
use super::evaluation::amount;
use super::fleet::Entries;
use super::{Reader, Role};
use crate::schedule::project::resource_of;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Cargo, Resource, RouteDemand, RouteLimits, RouteRule};
use dcsp_core::values::Span;
use dcsp_core::{UNPLACED, Value};
use itertools::Itertools;

impl Reader<'_> {
    /// `None` if it is no such rule.
    pub(super) fn read_route_rule(
        &self,
        rule: &Term,
        tasks: &Entries,
        fleet: &mut Fleet,
    ) -> Option<()> {
        match resource_of(rule) {
            Some(Resource::EachRoute(each)) => self.read_limit(rule, each, tasks, fleet),
            _ => self.read_capacities(rule, fleet),
        }
    }

    fn read_limit(
        &self,
        rule: &Term,
        each: &RouteRule,
        tasks: &Entries,
        fleet: &mut Fleet,
    ) -> Option<()> {
        let members = self.tasks_of(rule, tasks)?;
        let is_on_all = members.iter().flatten().count() == fleet.visits.len();
        let is_in_time = is_on_all && each.travel == fleet.times;
        let most = |limits: &RouteLimits| {
            fleet.vehicles.iter().map(|it| limits.of(it.code).unwrap_or(Value::MAX)).collect()
        };
        let limit = match &each.demand {
            RouteDemand::Length(limits) if is_on_all => {
                Limit::Length(most(limits), each.travel.clone())
            }
            RouteDemand::Duration(limits) if is_in_time => Limit::Duration(most(limits)),
            RouteDemand::Cargo(limits, listed) => {
                let mut cargoes = vec![Cargo::default(); fleet.visits.len()];
                for (task, &cargo) in members.into_iter().zip(listed) {
                    task.inspect(|&task| cargoes[task as usize] = cargo);
                }
                Limit::Cargo(most(limits), cargoes)
            }
            &RouteDemand::Rest(rest) if is_in_time && fleet.rest.is_none() => {
                let Span { low, high } = rest.starts;
                [low, high, rest.length].iter().try_for_each(|&it| amount(it.into()).map(drop))?;
                fleet.rest = Some(rest);
                return Some(());
            }
            _ => return None,
        };
        fleet.limits.push(limit);
        Some(())
    }

    /// A packing whose bins are the vehicles is a dimension of load.
    fn read_capacities(&self, rule: &Term, fleet: &mut Fleet) -> Option<()> {
        let (excess, _, allowed) = rule.as_global(true)?;
        let Some(Op::Excess(bins)) = excess.op().filter(|_| allowed.high == 0) else { return None };
        (bins.width == 1).then_some(())?;
        let total = amount(bins.sizes.iter().map(|&size| i128::from(size)).sum())?;
        let capacity = |code| bins.capacity_of(&[code]).map_or(total, |it| it.min(total));
        let mut capacities = fleet.vehicles.iter().map(|it| capacity(it.code)).collect_vec();
        let mut sizes = vec![0; fleet.visits.len()];
        self.spend(sizes.len() + capacities.len());
        for (bin, size) in excess.operands().iter().zip(&bins.sizes) {
            match bin.as_variable().map(|var| self.role(var)) {
                Some((var, &Role::Choice(task)))
                    if self.tasks[task as usize].vehicle == Some(var) =>
                {
                    sizes[task as usize] += size;
                }
                Some((_, Role::Fixed(_))) | None => {
                    let code = Some(self.value(bin)?).filter(|&code| code != UNPLACED);
                    code.and_then(|it| fleet.vehicle(it))
                        .inspect(|&it| capacities[it as usize] -= size);
                }
                _ => return None,
            }
        }
        // A vehicle that is overfull already is for the other methods to find.
        let vehicles = fleet.vehicles.iter_mut().zip(capacities);
        vehicles.for_each(|(vehicle, capacity)| vehicle.capacities.push(capacity.max(0)));
        fleet.visits.iter_mut().zip(sizes).for_each(|(visit, size)| visit.sizes.push(size));
        Some(())
    }
}

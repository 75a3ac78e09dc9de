//! Reads a circuit as a [`Fleet`]. Its depots are the nodes at which the times and the loads begin anew.
//!
//! Any rule that this does not stand for joins the rest once it is broken.

use super::super::fleet::model::{Fleet, Vehicle};
use super::super::fleet::stop::Stop;
use super::super::layout::Layout;
use super::super::shop::model::{Access, Mode, NEVER, NONE, TIMES};
use super::super::tour::Tour;
use super::arcs::Arcs;
use super::potentials::{Dimension, Potentials};
use super::support::hull;
use super::{Model, Reader, Reading, Role, conjuncts};
use crate::adjacency::Lists;
use crate::engine::subproblem::Subproblem;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::expression::Term;
use dcsp_core::global::Changeovers;
use dcsp_core::global::RoundTrip;
use dcsp_core::values::{Span, ValueSet};
use itertools::{Itertools, iproduct};

/// All arcs are held, so a circuit may have at most this many nodes.
const MAX_NODES: usize = 1500;
/// An arc that is not allowed takes longer than any shift.
const IMPASSABLE: i64 = 4 * TIMES.high;

/// The nodes of a circuit by their roles.
struct Nodes<'a> {
    arcs: &'a Arcs,
    potentials: &'a Potentials,
    customers: Vec<usize>,
    depots: Vec<[usize; 2]>,
}

/// Of several circuits, such as one of successors and one of predecessors, that which most terms mention.
pub fn main_trip(problem: &Subproblem) -> Option<RoundTrip> {
    let parts = || conjuncts(problem.rules.iter().map(|(_, rule)| rule));
    let trips =
        parts().filter_map(RoundTrip::of).filter(|it| it.names.len() <= MAX_NODES).collect_vec();
    let terms = parts().chain(problem.costs.iter().map(|it| &it.1));
    let mentions = terms.filter(|_| trips.len() > 1).flat_map(Term::variables).counts();
    let weight = |trip: &RoundTrip| {
        let successors = trip.successors.iter().filter_map(Term::as_variable);
        successors.filter_map(|var| mentions.get(&var)).sum::<usize>()
    };
    trips.into_iter().max_by_key(weight)
}

impl Reader<'_> {
    pub(super) fn read_circuit(
        mut self,
        trip: &RoundTrip,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Reading>, Interrupt> {
        let arcs = self.read_arcs(trip, rules, meter)?;
        self.spend(8 * (arcs.gaps.len() + arcs.costs.len()));
        self.pay(meter)?;
        let Some(potentials) = Potentials::of(&arcs, self.problem) else { return Ok(None) };
        let Some(nodes) = Nodes::of(&arcs, &potentials) else { return Ok(None) };
        let Some(fleet) = nodes.fleet() else { return Ok(None) };

        let mut variables = vec![Vec::new(); arcs.names.len()];
        (0..).zip(&arcs.successors).for_each(|(node, var)| variables[node].extend(var));
        for (&(var, _), owner) in potentials.all.iter().zip(&potentials.owners) {
            owner.inspect(|&node| variables[node].push(var));
        }
        for var in arcs.successors.iter().flatten().chain(potentials.all.iter().map(|it| &it.0)) {
            self.roles[*var as usize] = Role::Choice(NONE);
        }
        let settings = (0..).zip(&nodes.customers).flat_map(|(task, &node)| {
            iproduct!(fleet.shop.modes_of(task), &variables[node])
                .map(|(mode, &var)| (mode, (var, 0)))
        });
        let tasks = nodes.customers.len();
        let layout = Layout {
            starts: vec![None; tasks],
            vehicles: vec![None; tasks],
            settings: Lists::new(fleet.shop.modes.len(), &settings.collect_vec()),
            is_absent: vec![false; fleet.shop.modes.len()],
            tour: Some(Tour {
                names: arcs.names.clone(),
                successors: arcs.successors.clone(),
                customers: nodes.customers.iter().map(|&node| (node, arcs.skips[node])).collect(),
                depots: nodes.depots,
                gaps: potentials.raising(arcs.names.len()),
                potentials: potentials.all.clone(),
                sign: potentials.sign,
            }),
            ..self.layout()
        };
        let (model, definitions) = (Model::Fleet(fleet), self.definitions);
        Ok(Some(Reading { model, layout, definitions, rules: Vec::new(), costs: arcs.other_costs }))
    }
}

impl<'a> Nodes<'a> {
    /// Where nothing begins anew, the first node that cannot be left out is the depot. A node whose only
    /// arc leads to a depot ends the route before that.
    fn of(arcs: &'a Arcs, potentials: &'a Potentials) -> Option<Self> {
        let all = 0..arcs.names.len();
        let is_allowed = |from: usize, to: usize| arcs.is_allowed[from * all.len() + to];
        let is_reached = |it: &Dimension, node| {
            all.clone().any(|from| it.rises[from * all.len() + node] > NEVER)
        };
        let is_free = |&node: &usize| arcs.successors[node].is_some();
        let is_anew = |&node: &usize| {
            potentials.dimensions.iter().any(|it| {
                let mut tails = all.clone().filter(|&from| from != node && is_allowed(from, node));
                !is_reached(it, node)
                    && tails.any(|from| it.of_nodes[from] != NONE || !is_free(&from))
            })
        };
        let mut firsts = all.clone().filter(is_free).filter(is_anew).collect_vec();
        if firsts.is_empty() {
            let free = all.clone().filter(is_free);
            firsts.push(free.clone().find(|&node| !is_allowed(node, node)).or(free.min())?);
        }
        let last = |next: usize| {
            all.clone().find(|node| !is_free(node) && is_allowed(*node, next)).unwrap_or(next)
        };
        let depots = firsts
            .iter()
            .circular_tuple_windows()
            .map(|(&first, &next)| [first, last(next)])
            .collect_vec();
        let is_depot = |node: &usize| depots.iter().flatten().contains(node);
        let customers = all.clone().filter(|node| !is_depot(node)).collect_vec();
        (customers.len() > 1).then_some(Self { arcs, potentials, customers, depots })
    }

    fn arc(&self, from: usize, to: usize) -> usize {
        from * self.arcs.names.len() + to
    }

    /// The first dimension that is no load is the time.
    fn fleet(&self) -> Option<Fleet> {
        let loads =
            self.potentials.dimensions.iter().map(|it| (it, self.as_load(it))).collect_vec();
        let time = loads.iter().find(|it| it.1.is_none()).map(|it| it.0);
        let window = |node: usize| time.and_then(|it| self.potentials.values(it.of_nodes[node]));
        let day = self.customers.iter().filter_map(|&node| window(node).map(hull));
        let day = day
            .reduce(|a, b| Span::new(a.low.min(b.low), a.high.max(b.high)))
            .unwrap_or(Span::one(0));
        let (count, times) = (self.arcs.names.len(), self.times(time, day));

        let row = |from: usize| {
            (self.arc(from, 0)..self.arc(from + 1, 0)).filter(|&arc| self.arcs.is_allowed[arc])
        };
        let least = (0..count)
            .map(|from| row(from).map(|arc| self.arcs.costs[arc]).min().unwrap_or(0))
            .collect_vec();
        let cost = |from: usize, to: usize| match self.arcs.is_allowed[self.arc(from, to)] {
            true => self.arcs.costs[self.arc(from, to)].saturating_sub(least[from]),
            false => 0,
        };
        let costs =
            Some(Changeovers::from_fn(count, cost)).filter(|it| TIMES.contains(it.largest()))?;

        let codes = (0..self.depots.len() as i64).collect_vec();
        let mut fleet = Fleet::new(&times, &codes, self.customers.len());
        for (Vehicle { termini, price, .. }, &[first, last]) in
            fleet.vehicles.iter_mut().zip(&self.depots)
        {
            *termini =
                [Stop::at([first as u32; 2], Span::one(day.low)), Stop::at([last as u32; 2], day)];
            *price = if first == last { 0.0 } else { -cost(first, last) as f64 };
            fleet.idle_cost -= *price;
        }
        let access = Some(Box::new(Access { vehicles: codes.into_iter().collect(), fees: None }));
        for &node in &self.customers {
            let starts = window(node).cloned().unwrap_or_else(|| ValueSet::from(day));
            let mode = Mode { kind: node as u32, access: access.clone(), ..Mode::new(starts) };
            let first = fleet.shop.modes.len() as u32;
            fleet.shop.modes.push(Mode { machine: 0, ..mode.clone() });
            let may_be_skipped = self.arcs.is_allowed[self.arc(node, node)];
            fleet
                .shop
                .modes
                .extend(may_be_skipped.then_some(Mode { cost: cost(node, node) as f64, ..mode }));
            fleet.shop.tasks.push(first..fleet.shop.modes.len() as u32);
        }
        for (sizes, capacities) in loads.into_iter().filter_map(|it| it.1) {
            fleet.visits.iter_mut().zip(sizes).for_each(|(visit, size)| visit.sizes.push(size));
            fleet
                .vehicles
                .iter_mut()
                .zip(capacities)
                .for_each(|(it, most)| it.capacities.push(most));
        }
        (fleet.weight, fleet.costs) = (f64::from(costs.largest() > 0), costs);
        fleet.shop.index_lags();
        fleet.finish_visits();
        Some(fleet)
    }

    /// The visits take no time of their own. A leg from or to a depot is as long as it shortens the `day`.
    fn times(&self, time: Option<&Dimension>, day: Span) -> Changeovers {
        let limits = time.map(|it| self.potentials.limits(it));
        let mut is_depot = vec![false; self.arcs.names.len()];
        self.depots.iter().flatten().for_each(|&node| is_depot[node] = true);
        Changeovers::from_fn(is_depot.len(), |from, to| {
            match (self.arc(from, to), time.zip(limits.as_ref())) {
                (arc, _) if !self.arcs.is_allowed[arc] => IMPASSABLE,
                (_, None) => 0,
                (arc, Some((_, limits))) if is_depot[from] => limits[arc].low - day.low,
                (arc, Some((_, limits))) if is_depot[to] => day.high - limits[arc].high,
                (arc, Some((time, _))) => time.rises[arc],
            }
        })
    }

    /// The sizes and the capacities, if what a dimension rises by depends on one end of an arc alone, and
    /// any customer alone leaves as much room as its size says.
    fn as_load(&self, dimension: &Dimension) -> Option<(Vec<i64>, Vec<i64>)> {
        let size = |node: usize, is_tail: bool| {
            let arcs = self
                .customers
                .iter()
                .map(|&it| if is_tail { self.arc(node, it) } else { self.arc(it, node) });
            let mut rises = arcs.map(|arc| dimension.rises[arc]).filter(|&rise| rise > NEVER);
            rises
                .all_equal_value()
                .map_or_else(|two| two.is_none().then_some(0), Some)
                .filter(|&it| it >= 0)
        };
        let sizes = |is_tail| {
            self.customers.iter().map(|&node| size(node, is_tail)).collect::<Option<Vec<_>>>()
        };
        let (sizes, limits) =
            (sizes(true).or_else(|| sizes(false))?, self.potentials.limits(dimension));
        let capacity = |&[first, last]: &[usize; 2]| {
            let each = self.customers.iter().zip(&sizes).filter_map(|(&node, size)| {
                let own = hull(self.potentials.values(dimension.of_nodes[node])?);
                let [out, back] = [self.arc(first, node), self.arc(node, last)];
                let room = own.high.min(limits[back].high) - own.low.max(limits[out].low);
                (self.arcs.is_allowed[out] && self.arcs.is_allowed[back]).then_some(room + size)
            });
            each.dedup().at_most_one().ok().map(|only| only.unwrap_or(TIMES.high))
        };
        let capacities = self.depots.iter().map(capacity).collect::<Option<_>>();
        // One that never rises, such as the number of the vehicle, limits nothing.
        let idle = || sizes.iter().all(|&size| size == 0).then(|| vec![0; self.depots.len()]);
        capacities.or_else(idle).map(|capacities| (sizes, capacities))
    }
}

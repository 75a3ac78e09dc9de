//! Processes that each choose a machine.

use crate::formats::roadef::{Balance, Cluster, Machine, Resource};
use dcsp::builtin::{all_different, count, n_values, sum};
use dcsp::{Model, Values};
use itertools::Itertools;
use std::sync::Arc;

/// What all processes share.
#[derive(Clone)]
pub struct Site {
    pub resources: Vec<Resource>,
    pub machines: Arc<Vec<Machine>>,
    /// By machine and resource, what the first assignment leaves free.
    pub spare: Vec<Vec<i128>>,
    pub is_up: Vec<bool>,
    pub areas: Values<u32>,
    pub balances: Vec<Balance>,
    pub service_weight: u32,
    pub distance_weight: u32,
    pub services: usize,
}

#[derive(Model, Clone, PartialEq)]
#[model(facts = Site, label = "process {id}")]
#[constraint(is_up(all) by host = sum([1]).at_most(if facts.is_up[host] { u32::MAX } else { 0 }))]
#[constraint(fits(all) by host for r in 0..needs.len() if !facts.resources[r].is_transient =
    sum([needs[r]]).at_most(facts.machines[host].capacity[r]))]
// A process that leaves holds these on its old machine too, so a newcomer gets only what was spare.
#[constraint(fits_in_transit(all) by host for r in 0..needs.len() if facts.resources[r].is_transient =
    sum([host.not_in(home.as_slice()) * needs[r]]).at_most(facts.spare[host][r]))]
#[constraint(apart(all) by service = all_different([host]))]
#[constraint(spread(all) by service if locations > 1 =
    n_values(all![facts.machines[host].location]).at_least(locations))]
#[constraint(near(all) by area for needed in providers =
    count([service != needed], [true]).equals(0) | count([service == needed], [true]).at_least(1))]
#[minimize(overload(all) by host for r in 0..needs.len() =
    (sum([needs[r]]) - facts.machines[host].safe_load[r]).max(0), weight = facts.resources[r].weight)]
#[minimize(imbalance(all) by host for it in facts.balances =
    (-sum([it.shortfall(&needs)]) + it.shortfall(&facts.machines[host].capacity)).max(0), weight = it.weight)]
#[minimize(distance for from in home = facts.machines[from].distances[host], weight = facts.distance_weight)]
#[minimize(most_moves(all) by service in 0..facts.services if home.is_some() =
    greatest(sum([host.not_in(home.as_slice())])), weight = facts.service_weight)]
pub struct Process {
    #[key]
    pub id: usize,
    pub service: usize,
    pub needs: Vec<u32>,
    pub move_cost: u32,
    pub home: Option<usize>,
    /// The fewest that its service may run in.
    pub locations: u32,
    /// The services that its own depends on, and its own if others depend on that.
    pub providers: Vec<usize>,
    #[var(0..facts.machines.len(), move_cost = move_cost)]
    pub host: usize,
    #[var(facts.areas, defined_as = facts.machines[host].neighbourhood)]
    pub area: u32,
}

pub fn site(cluster: &Cluster) -> Site {
    let mut spare = cluster.first_loads();
    for (loads, machine) in spare.iter_mut().zip(&*cluster.machines) {
        loads.iter_mut().zip(&machine.capacity).for_each(|(it, &all)| *it = i128::from(all) - *it);
    }
    Site {
        resources: cluster.resources.clone(),
        machines: cluster.machines.clone(),
        is_up: vec![true; cluster.machines.len()],
        areas: cluster.machines.iter().map(|it| it.neighbourhood).collect(),
        balances: cluster.balances.clone(),
        service_weight: cluster.service_weight,
        distance_weight: cluster.distance_weight,
        services: cluster.services.len(),
        spare,
    }
}

pub fn processes(cluster: &Cluster) -> Vec<Process> {
    let mut providers = cluster.services.iter().map(|it| it.depends_on.clone()).collect_vec();
    for needed in cluster.services.iter().flat_map(|it| &it.depends_on).unique() {
        providers[*needed].push(*needed);
    }
    let processes = cluster.processes.iter().enumerate().map(|(id, it)| Process {
        id,
        service: it.service,
        needs: it.needs.clone(),
        move_cost: it.move_cost,
        home: it.home,
        locations: cluster.services[it.service].spread,
        providers: providers[it.service].clone(),
        host: it.home.unwrap_or(0),
        area: 0,
    });
    processes.collect()
}

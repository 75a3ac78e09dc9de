//! Clusters of any size, with ten processes for each machine.

use crate::formats::roadef::{Balance, Cluster, Machine, Process, Resource, Service};
use dcsp::Rng;
use std::sync::Arc;

const ZONES: usize = 4;

/// Each service has a process in every zone. The first assignment holds, but is uneven.
pub fn cluster(machines: usize, rng: &mut Rng) -> Cluster {
    let each_zone = machines.div_ceil(ZONES);
    let resources = [(false, 10), (true, 10), (false, 1)];
    let mut cluster = Cluster {
        resources: resources.map(|(is_transient, weight)| Resource { is_transient, weight }).into(),
        machines: Arc::new(
            (0..each_zone * ZONES).map(|number| machine(number, each_zone * ZONES)).collect(),
        ),
        services: Vec::new(),
        processes: Vec::new(),
        balances: vec![Balance { resources: [0, 2], ratio: 1, weight: 1 }],
        service_weight: 10,
        distance_weight: 10,
    };
    for service in 0..10 * each_zone {
        let depends_on = (service > 0 && rng.one_in(4)).then(|| rng.below(service));
        cluster.services.push(Service { spread: 2, depends_on: depends_on.into_iter().collect() });
        for zone in 0..ZONES {
            let home = Some(ZONES * rng.below(each_zone) + zone);
            let needs = (0..3).map(|_| 10 + rng.below(90) as u32).collect();
            cluster.processes.push(Process { service, needs, move_cost: 1, home });
        }
    }
    let loads = cluster.first_loads();
    for (machine, loads) in Arc::make_mut(&mut cluster.machines).iter_mut().zip(loads) {
        machine.capacity = loads.iter().map(|&load| (load as u32).max(1000)).collect();
    }
    cluster
}

fn machine(number: usize, count: usize) -> Machine {
    let distance = |to: usize| u32::from(to != number) + u32::from(to % ZONES != number % ZONES);
    Machine {
        neighbourhood: (number % 2) as u32,
        location: (number % ZONES) as u32,
        capacity: Vec::new(),
        safe_load: vec![600; 3],
        distances: (0..count).map(distance).collect(),
    }
}

//! Google's machine reassignment, from the ROADEF/EURO challenge of 2012. The model is a stream of
//! numbers, and an assignment has the machine of each process.

use super::text::{Line, Lines};
use super::{Result, Source};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Cluster {
    pub resources: Vec<Resource>,
    pub machines: Arc<Vec<Machine>>,
    pub services: Vec<Service>,
    pub processes: Vec<Process>,
    pub balances: Vec<Balance>,
    /// What each move of the service with the most costs.
    pub service_weight: u32,
    /// What each unit of distance costs.
    pub distance_weight: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    /// Whether a process that moves holds it on both machines.
    pub is_transient: bool,
    /// What each unit above the safe load costs.
    pub weight: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub neighbourhood: u32,
    pub location: u32,
    pub capacity: Vec<u32>,
    pub safe_load: Vec<u32>,
    /// To each machine.
    pub distances: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    /// The fewest locations that it may run in.
    pub spread: u32,
    /// The services that must run in each of its neighbourhoods.
    pub depends_on: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub service: usize,
    pub needs: Vec<u32>,
    pub move_cost: u32,
    /// Its machine in the first assignment. One that arrives later has none.
    pub home: Option<usize>,
}

/// Each free unit of the first resource wants `ratio` free units of the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Balance {
    pub resources: [usize; 2],
    pub ratio: u32,
    pub weight: u32,
}

impl Balance {
    /// How far these amounts of each resource fall short of that.
    pub fn shortfall(self, amounts: &[u32]) -> i128 {
        let [first, second] = self.resources.map(|resource| i128::from(amounts[resource]));
        i128::from(self.ratio) * first - second
    }
}

impl Cluster {
    pub fn parse(model: &Source, assignment: &Source) -> Result<Self> {
        let mut numbers = Numbers::of(model)?;
        let resources = numbers.list("a number of resources", |it| {
            Ok(Resource { is_transient: it.below(2, "0 or 1")? == 1, weight: it.one("a weight")? })
        })?;
        let (width, count) = (resources.len(), numbers.one("a number of machines")? as usize);
        let machines = numbers.several(count, |it| {
            Ok(Machine {
                neighbourhood: it.one("a neighbourhood")?,
                location: it.one("a location")?,
                capacity: it.several(width, |it| it.one("a capacity"))?,
                safe_load: it.several(width, |it| it.one("a safe load"))?,
                distances: it.several(count, |it| it.one("the cost of a move"))?,
            })
        })?;
        let count = numbers.one("a number of services")? as usize;
        let services = numbers.several(count, |it| {
            let spread = it.one("a spread")?;
            Ok(Service {
                spread,
                depends_on: it
                    .list("a number of dependencies", |it| it.below(count, "a service"))?,
            })
        })?;
        let mut processes = numbers.list("a number of processes", |it| {
            let (service, needs) =
                (it.below(count, "a service")?, it.several(width, |it| it.one("a need"))?);
            Ok(Process { service, needs, move_cost: it.one("the cost of a move")?, home: None })
        })?;
        let balances = numbers.list("a number of balances", |it| {
            let resources = [it.below(width, "a resource")?, it.below(width, "a resource")?];
            Ok(Balance { resources, ratio: it.one("a ratio")?, weight: it.one("a weight")? })
        })?;
        let (move_weight, mut homes) = (numbers.one("a weight")?, Numbers::of(assignment)?);
        for process in &mut processes {
            let cost = process.move_cost.checked_mul(move_weight);
            process.move_cost =
                cost.map_or_else(|| numbers.line.fail("a move costs 2^32 or more"), Ok)?;
            process.home = Some(homes.below(machines.len(), "a machine")?);
        }
        let (service_weight, distance_weight) =
            (numbers.one("a weight")?, numbers.one("a weight")?);
        numbers.end().and_then(|()| homes.end())?;
        Ok(Self {
            resources,
            machines: machines.into(),
            services,
            processes,
            balances,
            service_weight,
            distance_weight,
        })
    }

    /// The cost of a machine for each process, or the rule that they break.
    pub fn score(&self, plan: &[usize]) -> Result<i128> {
        if plan.len() != self.processes.len() || plan.iter().any(|&it| it >= self.machines.len()) {
            return Err("the plan does not have a machine for each process".into());
        }
        self.check_services(plan)?;
        let placed = || self.processes.iter().zip(plan.iter().copied());
        let moved =
            || placed().filter_map(|(it, to)| Some((it, it.home.filter(|&from| from != to)?, to)));
        let most_moves = moved().counts_by(|it| it.0.service).into_values().max().unwrap_or(0);
        let distance = |from: usize, to: usize| i128::from(self.machines[from].distances[to]);
        let mut cost = i128::from(self.service_weight) * most_moves as i128;
        cost += moved()
            .map(|(it, from, to)| {
                i128::from(it.move_cost) + i128::from(self.distance_weight) * distance(from, to)
            })
            .sum::<i128>();

        let (loads, left) = (self.loads(placed()), self.loads(moved().map(|it| (it.0, it.1))));
        for (number, (machine, load)) in self.machines.iter().zip(loads).enumerate() {
            let free = |resource: usize| i128::from(machine.capacity[resource]) - load[resource];
            for (at, resource) in self.resources.iter().enumerate() {
                if free(at) < if resource.is_transient { left[number][at] } else { 0 } {
                    return Err(format!("machine {number} has too little of resource {at}").into());
                }
                cost += i128::from(resource.weight)
                    * (load[at] - i128::from(machine.safe_load[at])).max(0);
            }
            for &Balance { resources: [first, second], ratio, weight } in &self.balances {
                cost +=
                    i128::from(weight) * (i128::from(ratio) * free(first) - free(second)).max(0);
            }
        }
        Ok(cost)
    }

    /// The loads of the first assignment.
    pub fn first_loads(&self) -> Vec<Vec<i128>> {
        self.loads(self.processes.iter().filter_map(|it| Some((it, it.home?))))
    }

    /// What processes need of each resource on each machine.
    fn loads<'a>(&self, placed: impl Iterator<Item = (&'a Process, usize)>) -> Vec<Vec<i128>> {
        let mut loads = vec![vec![0; self.resources.len()]; self.machines.len()];
        for (process, machine) in placed {
            loads[machine]
                .iter_mut()
                .zip(&process.needs)
                .for_each(|(load, &need)| *load += i128::from(need));
        }
        loads
    }

    fn check_services(&self, plan: &[usize]) -> Result<()> {
        let hosts = self.processes.iter().map(|it| it.service).zip(plan).into_group_map();
        let machines =
            |service| hosts.get(&service).into_iter().flatten().map(|&&it| &self.machines[it]);
        for (number, service) in self.services.iter().enumerate() {
            let is_near = |&other: &usize| {
                machines(number)
                    .all(|a| machines(other).any(|b| a.neighbourhood == b.neighbourhood))
            };
            let faults = [
                (
                    !hosts.get(&number).is_none_or(|it| it.iter().all_unique()),
                    "runs twice on a machine",
                ),
                (
                    machines(number).unique_by(|it| it.location).count() < service.spread as usize,
                    "is in too few locations",
                ),
                (!service.depends_on.iter().all(is_near), "is far from one that it depends on"),
            ];
            if let Some((_, fault)) = faults.iter().find(|it| it.0) {
                return Err(format!("service {number} {fault}").into());
            }
        }
        Ok(())
    }
}

/// Numbers between white space, wherever the lines break.
struct Numbers<'a> {
    line: Line<'a>,
    rest: Lines<'a>,
}

impl<'a> Numbers<'a> {
    fn of(source: &'a Source) -> Result<Self> {
        let mut rest = source.lines();
        Ok(Self { line: rest.expect("its first number")?, rest })
    }

    fn one(&mut self, what: &str) -> Result<u32> {
        if !self.line.has_more() {
            self.line = self.rest.expect(what)?;
        }
        self.line.field(what)
    }

    fn below(&mut self, end: usize, what: &str) -> Result<usize> {
        match self.one(what)? as usize {
            number if number < end => Ok(number),
            number => self.line.fail(format!("expected {what}, below {end}, found {number}")),
        }
    }

    fn several<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// A count, and so many items.
    fn list<T>(&mut self, what: &str, read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.one(what)?;
        self.several(count as usize, read)
    }

    fn end(mut self) -> Result<()> {
        self.line.end()?;
        self.rest.next().map_or(Ok(()), |line| line.end())
    }
}

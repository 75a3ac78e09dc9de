//! Shared facts and tables that variables index, held against brute force over the plain structs.

use crate::seeds::seeds;
use dcsp::builtin::{all_different, maximum, sum};
use dcsp::{ConstraintId, Domain, Entity, Error, Model, Outcome, Rng, Solver};
use itertools::{Itertools, iproduct};
use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Clone, Debug, PartialEq)]
struct Machine {
    power: u8,
    /// By product.
    lengths: [u8; 2],
}

#[derive(Clone, Debug)]
struct Plant {
    horizon: u8,
    machines: Vec<Machine>,
    /// By product.
    releases: Vec<u8>,
    families: BTreeMap<u8, u8>,
    travel: [[u8; 3]; 3],
    breaks: Vec<u8>,
    most_starts: u8,
    most_power: u8,
    fine: u32,
}

#[derive(Model, Clone, Debug, PartialEq)]
#[model(facts = Plant)]
#[constraint(released: start >= facts.releases[usize::from(product)])]
#[constraint(rests for hour in facts.breaks if product == 0 = start.differs_from(hour))]
#[constraint(apart(all) by facts.families[&product] = all_different([(machine, start)]))]
#[constraint(early(all) = sum([start]).at_most(facts.most_starts))]
#[constraint(weak(all) = sum(all![facts.machines[machine].power]).at_most(facts.most_power))]
#[constraint(follows(a, b) by a.id == b.id + 1 = (b.start + facts.travel[b.machine][a.machine]).at_most(a.end))]
#[constraint(one_ends(all): all.iter().any(|job| job.end <= facts.horizon))]
#[constraint(on_the_first: machine == 0, soft = facts.fine)]
struct Job {
    #[key]
    id: u8,
    product: u8,
    #[var(0..facts.machines.len() as u8, move_cost = 0)]
    machine: u8,
    #[var(0..facts.horizon, move_cost = 0)]
    start: u8,
    #[var(0..9, defined_as = start + facts.machines[machine].lengths[product as usize])]
    end: u8,
}

impl Plant {
    fn random(rng: &mut Rng) -> Self {
        let mut below = |end| rng.below(end) as u8;
        let count = 1 + below(3);
        let machine = |_| Machine { power: below(3), lengths: [below(3), below(3)] };
        Self {
            machines: (0..count).map(machine).collect(),
            horizon: 2 + below(2),
            releases: vec![below(2), below(2)],
            families: [(0, 0), (1, below(2))].into(),
            travel: [(); 3].map(|()| [(); 3].map(|()| below(2))),
            breaks: (0..below(2)).map(|_| below(3)).collect(),
            most_starts: 2 + below(4),
            most_power: 2 + below(4),
            fine: below(5).into(),
        }
    }

    /// Takes one field from `other`.
    fn take(&mut self, field: usize, other: &Self) {
        match field {
            0 => self.horizon = other.horizon,
            1 => self.machines = other.machines.clone(),
            2 => self.releases = other.releases.clone(),
            3 => self.families = other.families.clone(),
            4 => self.travel = other.travel,
            5 => self.breaks = other.breaks.clone(),
            6 => self.most_starts = other.most_starts,
            7 => self.most_power = other.most_power,
            8 => self.fine = other.fine,
            _ => *self = other.clone(),
        }
    }

    /// The same rules, written without the derive.
    fn allows(&self, jobs: &[Job]) -> bool {
        let alone = |job: &Job| {
            job.start >= self.releases[job.product as usize]
                && (job.product != 0 || !self.breaks.contains(&job.start))
        };
        let follows = |(a, b): (&Job, &Job)| {
            a.id != b.id + 1
                || b.start + self.travel[b.machine as usize][a.machine as usize] <= a.end
        };
        let power = jobs.iter().map(|job| self.machines[job.machine as usize].power);
        jobs.iter().all(alone)
            && iproduct!(jobs, jobs).all(follows)
            && jobs
                .iter()
                .map(|job| (self.families[&job.product], job.machine, job.start))
                .all_unique()
            && jobs.iter().map(|job| job.start).sum::<u8>() <= self.most_starts
            && power.sum::<u8>() <= self.most_power
            && (jobs.is_empty() || jobs.iter().any(|job| job.end <= self.horizon))
    }
}

/// What the solver should hold.
#[derive(Clone)]
struct World {
    plant: Plant,
    products: BTreeMap<u8, u8>,
}

fn job(id: u8, product: u8) -> Job {
    Job { id, product, machine: 0, start: 0, end: 0 }
}

impl World {
    fn plans(&self) -> Vec<Vec<Job>> {
        let versions = |(&id, &product): (&u8, &u8)| {
            let all = iproduct!((0..).zip(&self.plant.machines), 0..self.plant.horizon);
            let version = |((machine, of), start): ((u8, &Machine), u8)| Job {
                id,
                product,
                machine,
                start,
                end: start + of.lengths[product as usize],
            };
            all.map(version).collect_vec()
        };
        let all = self.products.iter().map(versions).multi_cartesian_product();
        all.filter(|jobs| self.plant.allows(jobs)).collect()
    }

    fn change(&mut self, solver: &mut Solver<Job>, rng: &mut Rng) {
        let (id, product) = (rng.below(3) as u8, rng.below(2) as u8);
        match rng.below(8) {
            0..3 => {
                let (field, other) = (rng.below(10), Plant::random(rng));
                solver.edit_facts(|plant: &mut Plant| plant.take(field, &other)).unwrap();
                self.plant.take(field, &other);
            }
            3 => {
                let (mut trial, mut supposed) = (solver.trial(), self.clone());
                (0..rng.below(4)).for_each(|_| supposed.change(&mut trial, rng));
                supposed.compare(&mut trial);
                if rng.one_in(3) {
                    trial.keep();
                    *self = supposed;
                }
            }
            4 if self.products.contains_key(&1) && self.products.len() > 1 => {
                // No travel time is known for a fourth machine.
                let mut plant = Plant::random(rng);
                plant.machines.resize(4, plant.machines[0].clone());
                assert!(matches!(solver.set_facts(plant), Err(Error::NoEntry(_))));
            }
            kind => {
                self.products.insert(id, product);
                self.products.retain(|&other, _| kind != 5 || other != id);
                solver.sync(self.products.iter().map(|(&id, &product)| job(id, product))).unwrap();
            }
        }
    }

    fn compare(&self, solver: &mut Solver<Job>) {
        let plans = self.plans();
        assert_eq!(solver.solutions().count(), plans.len());
        let cost = |jobs: &Vec<Job>| {
            i128::from(self.plant.fine) * jobs.iter().filter(|job| job.machine != 0).count() as i128
        };
        match solver.solve_within(dcsp::Budget::new().until_minimal()) {
            Outcome::Solved(plan) => {
                assert!(plans.contains(&plan.all::<Job>().sorted_by_key(|job| job.id).collect()));
                assert_eq!(Some(plan.score().at_level(0)), plans.iter().map(cost).min());
            }
            other => assert!(plans.is_empty() && matches!(other, Outcome::Infeasible(_))),
        }
    }
}

#[test]
fn edits_of_facts_and_entities_agree_with_brute_force() {
    for seed in seeds(40) {
        println!("seed {seed}");
        let (mut solver, mut rng) = (Solver::new(), Rng::new(seed));
        let mut world = World { plant: Plant::random(&mut rng), products: BTreeMap::new() };
        solver.set_facts(world.plant.clone()).unwrap();
        for _ in 0..25 {
            world.change(&mut solver, &mut rng);
            world.compare(&mut solver);
        }
        solver.sync::<Job>([]).unwrap();
        assert_eq!((solver.var_count(), solver.constraint_count()), (0, 0));
    }
}

fn rules(solver: &Solver<Job>) -> BTreeSet<ConstraintId> {
    let vars = solver.entities::<Job>().flat_map(|job| [job.machine, job.start, job.end]);
    vars.flat_map(|var| solver.constraints_on(var).unwrap().collect_vec()).collect()
}

#[test]
fn an_edit_builds_again_only_the_rules_that_read_what_changed() {
    let mut solver = Solver::<Job>::new();
    solver.set_facts(Plant::random(&mut Rng::new(1))).unwrap();
    solver.sync([job(0, 0), job(1, 1), job(2, 1)]).unwrap();
    let mut built_by = |edit: fn(&mut Plant)| {
        let before = rules(&solver);
        solver.edit_facts(edit).unwrap();
        let after = rules(&solver);
        after.difference(&before).map(|&id| solver.constraint_name(id).unwrap()).sorted().join(" ")
    };
    assert_eq!(built_by(|_| ()), "");
    assert_eq!(built_by(|plant| plant.releases[0] += 1), "released");
    assert_eq!(built_by(|plant| plant.releases[1] += 1), "released released");
    assert_eq!(built_by(|plant| plant.travel[0][0] += 1), "follows follows");
    assert_eq!(built_by(|plant| plant.machines[0].power += 1), "end end end weak");
    assert_eq!(built_by(|plant| plant.most_starts += 1), "early");
    assert_eq!(built_by(|plant| plant.most_power += 1), "weak");
}

#[test]
fn facts_that_are_missing_or_of_another_type_are_refused() {
    let mut solver = Solver::<Job>::new();
    let missing = Error::NoFacts(std::any::type_name::<Plant>());
    assert_eq!(solver.insert(job(0, 0)).unwrap_err(), missing);
    assert_eq!(solver.edit_facts(|_: &mut Plant| ()), Err(missing));
    assert_eq!(solver.set_facts(7_u8), Err(Error::NoFacts("u8")));
    assert_eq!((solver.var_count(), solver.facts::<u8>().is_ok()), (0, false));
}

#[derive(Model, Clone)]
#[model(facts = Vec<String>)]
struct Seat {
    #[var(one_of = facts.iter())]
    colour: String,
}

#[derive(Model, Clone)]
#[constraint(varied = all_different(seats.iter().map(|seat| seat.colour.clone())))]
struct Car {
    #[model]
    seats: Vec<Seat>,
}

#[derive(Model)]
#[model(holds(Car), facts = usize)]
#[constraint(small(car: Car): car.seats.len() <= *facts)]
struct Showroom;

#[test]
fn nested_and_held_kinds_read_facts_of_their_own() {
    let mut solver = Solver::<Showroom>::new();
    let car = Car { seats: vec![Seat { colour: String::new() }; 2] };
    solver.set_facts(vec!["red".to_owned()]).unwrap();
    assert_eq!(solver.insert(car.clone()).unwrap_err(), Error::NoFacts("usize"));
    solver.set_facts(2_usize).unwrap();
    let car = solver.insert(car).unwrap();
    assert!(!solver.solve().is_solved());

    solver.edit_facts(|colours: &mut Vec<String>| colours.push("blue".into())).unwrap();
    let seats = solver.solve().into_plan().unwrap().get(&car).unwrap().seats;
    assert_eq!(seats.iter().map(|seat| &seat.colour).sorted().collect_vec(), ["blue", "red"]);
    solver.set_facts(1_usize).unwrap();
    assert!(!solver.solve().is_solved());
}

#[derive(Domain, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Speed {
    Slow,
    Fast,
}

#[derive(Model, Clone)]
#[constraint(affordable = (price[&van] + toll[speed as usize] + loads[lane]).at_most(9))]
#[constraint(light(all) = maximum(all![length[lane]]).at_most(5))]
struct Trip {
    #[key]
    name: &'static str,
    price: HashMap<&'static str, u8>,
    toll: [u8; 2],
    length: BTreeMap<u8, u8>,
    #[var(one_of = ["old", "new"])]
    van: &'static str,
    #[var]
    speed: Speed,
    #[var(length.keys(), unplaced_cost = 1)]
    lane: Option<u8>,
    #[var(0..3)]
    loads: [u8; 3],
}

fn trip() -> (Solver<Trip>, Entity<Trip>) {
    let mut solver = Solver::new();
    let trip = solver.insert(Trip {
        name: "tour",
        price: [("old", 3), ("new", 7), ("sold", 0)].into(),
        toll: [1, 5],
        length: [(0, 6), (2, 4)].into(),
        van: "old",
        speed: Speed::Slow,
        lane: None,
        loads: [0; 3],
    });
    (solver, trip.unwrap())
}

#[test]
fn any_kind_of_variable_indexes_a_table() {
    let in_lane_two = iproduct!([3, 7], [1, 5], 0..3).filter(|(a, b, c)| a + b + c <= 9).count();
    assert_eq!(trip().0.solutions().count(), 9 * in_lane_two + 2 * 2 * 27);
}

#[test]
fn a_value_without_an_entry_is_refused_by_name() {
    let (mut solver, trip) = trip();
    let count = solver.solutions().count();
    let error = solver.set_domain(trip.lane, 0..3).unwrap_err();
    assert_eq!(error.to_string(), "a table in `light` has no entry for tour.lane = 1");
    let error = solver.edit(&trip, |trip| trip.price.clear()).unwrap_err();
    assert!(error.to_string().starts_with("a table in `affordable` has no entry for tour.van"));
    assert_eq!(solver.solutions().count(), count);
}

#[derive(Model, Clone)]
#[model(facts = Vec<Vec<u16>>)]
struct Parcel {
    #[key]
    from: usize,
    #[var(0..facts.len())]
    to: usize,
    #[var(defined_as = facts[from][to])]
    price: u16,
}

#[test]
fn rules_that_share_a_long_row_each_read_their_own_and_follow_an_edit() {
    let price = |from: usize, to: usize| ((7 * from + 13 * to) % 301) as u16;
    let mut solver = Solver::<Parcel>::new();
    solver
        .set_facts((0..300).map(|a| (0..300).map(|b| price(a, b)).collect_vec()).collect_vec())
        .unwrap();
    let parcels = [0, 5].map(|from| solver.insert(Parcel { from, to: 0, price: 0 }).unwrap());
    for (from, parcel) in [0, 5].into_iter().zip(&parcels) {
        solver.add("cheap", parcel.price.at_most(2)).unwrap();
        let cheap = (0..300).filter(|&to| price(from, to) <= 2).collect_vec();
        assert_eq!(solver.possible_values(parcel.to).unwrap(), cheap);
    }
    solver.edit_facts(|prices: &mut Vec<Vec<u16>>| prices[5] = (0..300).collect()).unwrap();
    assert_eq!(solver.possible_values(parcels[1].to).unwrap(), [0, 1, 2]);
}

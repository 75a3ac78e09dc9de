//! The models that these tests share.

use dcsp::builtin::{Changeovers, count, runs, sequence_with, task};
use dcsp::{Domain, Model, Solver};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Domain, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shift {
    Off,
    Day,
    Night,
}

#[derive(Model, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[constraint(few_nights = runs(days, [Shift::Night]).of_length(..=2))]
#[constraint(rested for day in 1..days.len(): days[day - 1] != Shift::Night || days[day] != Shift::Day)]
#[constraint(one_at_night(all) for day in 0..days.len() = count(all![days[day]], [Shift::Night]).at_least(1))]
#[constraint(free for day in 0..days.len() = days[day].equals(Shift::Off), soft = weight)]
pub struct Nurse {
    #[key]
    pub name: String,
    pub first_day: u32,
    pub weight: u32,
    #[var(since = first_day, move_cost = 10)]
    pub days: Vec<Shift>,
}

pub fn ward() -> Solver<Nurse> {
    let mut solver = Solver::new();
    let nurse = |(name, weight): (&str, _)| Nurse {
        name: name.into(),
        first_day: 0,
        weight,
        days: vec![Shift::Off; 7],
    };
    solver.sync([("Ann", 1), ("Bob", 2), ("Cy", 3)].map(nurse)).unwrap();
    solver
}

pub fn rows(solver: &Solver<Nurse>) -> BTreeMap<String, Vec<Shift>> {
    let nurses = solver.entities::<Nurse>().map(|nurse| solver.last_known(nurse).unwrap());
    nurses.map(|nurse| (nurse.name, nurse.days)).collect()
}

#[derive(Model, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[model(facts = Changeovers, time = start)]
#[constraint(one_at_a_time(all) = sequence_with([task(machine, start, minutes).of_kind(product)], facts))]
#[minimize(soon = end)]
pub struct Batch {
    #[key]
    pub id: u32,
    pub product: usize,
    pub minutes: u32,
    #[var(0..1)]
    pub machine: u8,
    #[var(0..500)]
    pub start: u32,
    #[var(0..1000, defined_as = start + minutes)]
    pub end: u32,
}

/// Three batches of 20 minutes, planned at 0, 25 and 50. Another product takes 5 minutes to set up.
pub fn plant() -> Solver<Batch> {
    let mut solver = Solver::new();
    solver.set_facts(Changeovers::from_fn(3, |a, b| 5 * i64::from(a != b))).unwrap();
    for (id, start) in [(0, 0), (1, 25), (2, 50)] {
        let product = id as usize;
        solver
            .restore(Batch { id, product, minutes: 20, machine: 0, start, end: start + 20 })
            .unwrap();
    }
    assert!(solver.solve().is_solved());
    solver
}

pub fn starts(solver: &mut Solver<Batch>) -> Vec<u32> {
    let batches: BTreeMap<_, _> =
        solver.solve().into_plan().unwrap().all().map(|it: Batch| (it.id, it.start)).collect();
    batches.into_values().collect()
}

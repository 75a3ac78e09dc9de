//! A nurse's shifts for two weeks, and for the days before them that the rules still read.

use dcsp::builtin::{count, runs};
use dcsp::{Domain, Model};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

const DAYS_BEHIND: u32 = 5;
const DAYS_AHEAD: u32 = 14;

#[derive(Domain, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shift {
    Off,
    Day,
    Night,
}

/// Staying at home breaks no hard rule, so there is always a roster.
#[derive(Model, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[constraint(ill for day in 0..days.len() if ill_on.contains(&(first_day + day as u32)): days[day] == Shift::Off)]
#[constraint(rested for day in 1..days.len(): days[day - 1] != Shift::Night || days[day] != Shift::Day)]
#[constraint(few_nights = runs(days, [Shift::Night]).of_length(..=3))]
#[constraint(few_days = runs(days, [Shift::Day, Shift::Night]).of_length(..=5))]
#[constraint(two_by_day(all) for day in 0..days.len() = count(all![days[day]], [Shift::Day]).at_least(2), soft = 100, per_unit)]
#[constraint(one_at_night(all) for day in 0..days.len() = count(all![days[day]], [Shift::Night]).at_least(1), soft = 100, per_unit)]
#[constraint(free for day in 0..days.len(): days[day] == Shift::Off, soft = 1)]
pub struct Nurse {
    #[key]
    pub name: String,
    pub ill_on: BTreeSet<u32>,
    first_day: u32,
    #[var(since = first_day, move_cost = 10)]
    pub days: Vec<Shift>,
}

impl Nurse {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ill_on: BTreeSet::new(), first_day: 0, days: Vec::new() }
            .rolled_to(0)
    }

    /// The position of `day` in `days`.
    pub fn position(&self, day: u32) -> Option<usize> {
        day.checked_sub(self.first_day).map(|it| it as usize).filter(|&it| it < self.days.len())
    }

    pub fn shifts(&self) -> impl Iterator<Item = (u32, Shift)> {
        (self.first_day..).zip(self.days.iter().copied())
    }

    /// The same nurse, with the horizon rolled on to `today`.
    pub fn rolled_to(mut self, today: u32) -> Self {
        let first_day = today.saturating_sub(DAYS_BEHIND);
        let shift = |day| self.position(day).map_or(Shift::Off, |at| self.days[at]);
        self.days = (first_day..today + DAYS_AHEAD).map(shift).collect();
        self.ill_on.retain(|&day| day >= first_day);
        Self { first_day, ..self }
    }
}

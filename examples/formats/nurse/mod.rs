//! The nurse rostering benchmarks of Curtois and Qu. The first day is a Monday.

mod read;
mod score;

use itertools::Itertools;
use std::ops::RangeInclusive;

/// A position in [`Ward::shifts`].
pub type Shift = u8;

/// The shift of a day off.
pub const OFF: Shift = 0;

#[derive(Clone, Debug)]
pub struct Ward {
    pub days: usize,
    /// The first is [`OFF`].
    pub shifts: Vec<ShiftType>,
    /// A shift, and one that cannot follow it on the next day.
    pub banned: Vec<(Shift, Shift)>,
    pub staff: Vec<Employee>,
    pub cover: Vec<Cover>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShiftType {
    pub id: String,
    pub minutes: u32,
}

#[derive(Clone, Debug)]
pub struct Employee {
    pub id: String,
    pub contract: Contract,
    pub days_off: Vec<usize>,
    pub wanted: Vec<Wish>,
    pub unwanted: Vec<Wish>,
}

/// A run of days that touches either end of the horizon may be short.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contract {
    /// How often each shift may be taken.
    pub quotas: Vec<(Shift, usize)>,
    pub minutes: RangeInclusive<u32>,
    /// The working days in a row.
    pub run: RangeInclusive<usize>,
    /// The fewest days off in a row.
    pub rest: usize,
    /// The most weekends with any work.
    pub weekends: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wish {
    pub day: usize,
    pub shift: Shift,
    pub weight: u32,
}

/// How many nurses a shift needs on a day, and what each one too few or too many costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cover {
    pub day: usize,
    pub shift: Shift,
    pub nurses: u32,
    pub under: u32,
    pub over: u32,
}

impl Ward {
    /// A line for each nurse: the id, and then for each day a shift's id or `-`.
    pub fn solution(&self, rows: &[Vec<Shift>]) -> String {
        let line = |(nurse, row): (&Employee, &Vec<Shift>)| {
            let shifts = row.iter().map(|&shift| &self.shifts[usize::from(shift)].id);
            format!("{} {}\n", nurse.id, shifts.format(" "))
        };
        self.staff.iter().zip(rows).map(line).collect()
    }
}

//! University timetables, as in track 3 of ITC-2007.

mod read;
mod score;

use std::collections::BTreeSet;

/// Its lists are in the order of the file. Periods are counted through the week, from 0.
#[derive(Clone, Debug)]
pub struct Faculty {
    pub name: String,
    pub days: u32,
    pub periods_per_day: u32,
    pub rooms: Vec<Room>,
    pub courses: Vec<Course>,
    pub curricula: Vec<Curriculum>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Room {
    pub name: String,
    pub seats: u32,
}

#[derive(Clone, Debug)]
pub struct Course {
    pub name: String,
    pub teacher: String,
    pub lectures: u32,
    /// The days that its lectures should be spread over.
    pub min_days: u32,
    pub students: u32,
    pub free_periods: BTreeSet<u32>,
}

/// Courses that have students in common.
#[derive(Clone, Debug)]
pub struct Curriculum {
    pub name: String,
    /// Positions in [`Faculty::courses`].
    pub courses: Vec<usize>,
}

/// One lecture of a timetable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Booking {
    pub course: String,
    pub room: String,
    pub period: u32,
}

impl Faculty {
    pub fn day_and_period(&self, period: u32) -> (u32, u32) {
        (period / self.periods_per_day, period % self.periods_per_day)
    }

    /// One `course room day period` a line.
    pub fn solution(&self, bookings: &[Booking]) -> String {
        let line = |Booking { course, room, period }: &Booking| {
            let (day, period) = self.day_and_period(*period);
            format!("{course} {room} {day} {period}\n")
        };
        bookings.iter().map(line).collect()
    }
}

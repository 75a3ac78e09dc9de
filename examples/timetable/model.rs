//! Curriculum-based timetabling, track 3 of ITC-2007: four hard rules and four soft ones.

use crate::formats::ctt::{Booking, Faculty, Room};
use dcsp::builtin::{all_different, count, each_value_at_most, n_values};
use dcsp::{Model, Values};
use std::sync::Arc;

#[derive(Model, Clone, Debug)]
#[model(label = format!("{} #{}", id.0, id.1))]
#[constraint(room_is_free(all) = all_different([(period, room)]))]
// A course has one teacher, so this keeps its own lectures apart too.
#[constraint(teacher_is_free(all) by teacher = all_different([period]))]
#[constraint(students_are_free(all) by each curricula = all_different([period]))]
// This follows from the first rule, but shows a full period without trying each of its rooms.
#[constraint(enough_rooms(all) = each_value_at_most([period], rooms.len()))]
#[constraint(room_capacity = room.map(|room| room.seats).at_least(students), soft = 1, per_unit)]
#[constraint(working_days(all) by id.0.clone() =
    n_values(all![period / week.day_length]).at_least(min_days), soft = 5, per_unit)]
#[constraint(compactness(all) by each curricula for at in week.periods() =
    count(all![period], [at]).at_most(count(all![period], week.beside(at))), soft = 2)]
#[constraint(room_stability(all) by id.0.clone() = n_values(all![room]).at_most(1), soft = 1, per_unit)]
pub struct Lecture {
    /// Its course, and its number in that.
    #[key]
    pub id: (String, u32),
    teacher: String,
    curricula: Vec<String>,
    students: u32,
    min_days: u32,
    week: Week,
    free_periods: Values<usize>,
    rooms: Arc<[Room]>,
    /// Counted through the week. Another time upsets people more than another room.
    #[var(free_periods, move_cost = 2)]
    pub period: usize,
    #[var(one_of = rooms)]
    pub room: Room,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Week {
    days: usize,
    day_length: usize,
}

impl Week {
    fn periods(self) -> impl Iterator<Item = usize> {
        0..self.days * self.day_length
    }

    /// The periods just before and after one, on the same day.
    fn beside(self, period: usize) -> Values<usize> {
        let neighbours = period.checked_sub(1).into_iter().chain([period + 1]);
        neighbours.filter(|other| other / self.day_length == period / self.day_length).collect()
    }
}

impl Lecture {
    pub fn booking(&self) -> Booking {
        Booking {
            course: self.id.0.clone(),
            room: self.room.name.clone(),
            period: self.period as u32,
        }
    }
}

/// Every lecture that is to be given.
pub fn lectures(faculty: &Faculty) -> Vec<Lecture> {
    let rooms: Arc<[Room]> = faculty.rooms.clone().into();
    let week = Week { days: faculty.days as usize, day_length: faculty.periods_per_day as usize };
    let mut lectures = Vec::new();
    for (position, course) in faculty.courses.iter().enumerate() {
        let curricula = faculty.curricula.iter().filter(|each| each.courses.contains(&position));
        lectures.extend((1..=course.lectures).map(|number| Lecture {
            id: (course.name.clone(), number),
            teacher: course.teacher.clone(),
            curricula: curricula.clone().map(|each| each.name.clone()).collect(),
            students: course.students,
            min_days: course.min_days,
            week,
            free_periods: course.free_periods.iter().map(|&period| period as usize).collect(),
            rooms: rooms.clone(),
            period: 0,
            room: Room::default(),
        }));
    }
    lectures
}

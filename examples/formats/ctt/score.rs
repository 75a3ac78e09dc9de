//! Checks and scores a timetable.

use super::super::Result;
use super::{Booking, Faculty};
use itertools::Itertools;

impl Faculty {
    /// The cost of a timetable, or a hard rule that it breaks.
    pub fn score(&self, bookings: &[Booking]) -> Result<u64> {
        let by_course = bookings.iter().into_group_map_by(|booking| &booking.course);
        let of_course =
            |course: usize| by_course.get(&self.courses[course].name).into_iter().flatten();
        let (mut cost, mut uses) = (0, Vec::new());
        for (number, course) in self.courses.iter().enumerate() {
            let (name, own) = (&course.name, of_course(number).collect_vec());
            if own.len() != course.lectures as usize {
                return Err(format!("course {name} has {} lectures", own.len()).into());
            }
            for Booking { room, period, .. } in &own {
                let open = self.rooms.iter().find(|known| known.name == *room);
                let open = open.filter(|_| course.free_periods.contains(period));
                let open = open.ok_or(format!("{name} cannot be in {room} in period {period}"))?;
                cost += u64::from(course.students.saturating_sub(open.seats));
                uses.extend([("room", room, *period), ("teacher", &course.teacher, *period)]);
            }
            let days =
                own.iter().unique_by(|booking| booking.period / self.periods_per_day).count();
            cost += 5 * u64::from(course.min_days).saturating_sub(days as u64);
            cost += own.iter().unique_by(|booking| &booking.room).skip(1).count() as u64;
        }
        for curriculum in &self.curricula {
            let own = curriculum.courses.iter().flat_map(|&course| of_course(course));
            uses.extend(
                own.clone().map(|booking| ("curriculum", &curriculum.name, booking.period)),
            );
            let times = own.map(|booking| self.day_and_period(booking.period)).collect_vec();
            let is_alone =
                |a: &&(u32, u32)| !times.iter().any(|b| a.0 == b.0 && a.1.abs_diff(b.1) == 1);
            cost += 2 * times.iter().filter(is_alone).count() as u64;
        }
        match uses.iter().duplicates().next() {
            Some((kind, name, period)) => {
                Err(format!("{kind} {name} is booked twice in period {period}").into())
            }
            None => Ok(cost),
        }
    }
}

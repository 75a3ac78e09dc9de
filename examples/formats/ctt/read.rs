//! A `.ctt` file, and a solution to one.

use super::super::text::Line;
use super::super::{Result, Source};
use super::{Booking, Course, Curriculum, Faculty, Room};

impl Faculty {
    pub fn parse(source: &Source) -> Result<Self> {
        let mut lines = source.lines();
        let line = lines.expect("`Name:`")?.heading("Name:")?;
        let name = line.parse(&line.rest().join(" "), "a name")?;
        let mut count = |title: &str, most: u32| -> Result<u32> {
            let mut line = lines.expect(&format!("`{title}`"))?.heading(title)?;
            let count = line.field("a count")?;
            if count > most {
                line.fail(format!("the most is {most}"))
            } else {
                line.end().map(|()| count)
            }
        };
        let (courses, rooms) = (count("Courses:", u32::MAX)?, count("Rooms:", u32::MAX)?);
        let (days, periods_per_day) = (count("Days:", 366)?, count("Periods_per_day:", 288)?);
        let (curricula, absences) =
            (count("Curricula:", u32::MAX)?, count("Constraints:", u32::MAX)?);

        let mut faculty =
            Self { name, days, periods_per_day, rooms: vec![], courses: vec![], curricula: vec![] };
        let mut section =
            |title, size, read: fn(&mut Self, &mut Line<'_>) -> Result<()>| -> Result<()> {
                lines.expect(&format!("`{title}`"))?.heading(title)?.end()?;
                (0..size).try_for_each(|_| {
                    let mut line = lines.expect(&format!("the end of `{title}`"))?;
                    read(&mut faculty, &mut line).and_then(|()| line.end())
                })
            };
        section("COURSES:", courses, Self::read_course)?;
        section("ROOMS:", rooms, Self::read_room)?;
        section("CURRICULA:", curricula, Self::read_curriculum)?;
        section("UNAVAILABILITY_CONSTRAINTS:", absences, Self::read_absence)?;
        lines.expect("`END.`")?.heading("END.")?.end()?;
        lines.next().map_or(Ok(faculty), |line| line.fail("nothing may follow `END.`"))
    }

    /// Reads what [`solution`](Self::solution) writes.
    pub fn parse_solution(&self, source: &Source) -> Result<Vec<Booking>> {
        let booking = |mut line: Line<'_>| {
            let course = self.courses[self.course(&mut line)?].name.clone();
            let room: String = line.field("a room")?;
            if self.rooms.iter().all(|known| known.name != room) {
                return line.fail(format!("there is no room {room}"));
            }
            let period = self.period(&mut line)?;
            line.end().map(|()| Booking { course, room, period })
        };
        source.lines().map(booking).collect()
    }

    fn read_course(&mut self, line: &mut Line<'_>) -> Result<()> {
        let name: String = line.field("a course")?;
        let (teacher, lectures) = (line.field("a teacher")?, line.field("a number of lectures")?);
        let min_days = line.field("a least number of days")?;
        let students = line.field("a number of students")?;
        let week = self.days * self.periods_per_day;
        if lectures > week {
            return line.fail(format!("{lectures} lectures do not fit into {week} periods"));
        } else if self.courses.iter().any(|known| known.name == name) {
            return line.fail(format!("course {name} is listed twice"));
        }
        let free_periods = (0..week).collect();
        self.courses.push(Course { name, teacher, lectures, min_days, students, free_periods });
        Ok(())
    }

    fn read_room(&mut self, line: &mut Line<'_>) -> Result<()> {
        let name = line.field("a room")?;
        if self.rooms.iter().any(|known| known.name == name) {
            return line.fail(format!("room {name} is listed twice"));
        }
        self.rooms.push(Room { name, seats: line.field("a number of seats")? });
        Ok(())
    }

    fn read_curriculum(&mut self, line: &mut Line<'_>) -> Result<()> {
        let (name, mut courses) = (line.field("a curriculum")?, Vec::new());
        if self.curricula.iter().any(|known| known.name == name) {
            return line.fail(format!("curriculum {name} is listed twice"));
        }
        for _ in 0..line.field::<u32>("a number of courses")? {
            let course = self.course(line)?;
            if courses.contains(&course) {
                return line.fail(format!("course {} is listed twice", self.courses[course].name));
            }
            courses.push(course);
        }
        self.curricula.push(Curriculum { name, courses });
        Ok(())
    }

    fn read_absence(&mut self, line: &mut Line<'_>) -> Result<()> {
        let (course, period) = (self.course(line)?, self.period(line)?);
        self.courses[course].free_periods.remove(&period);
        Ok(())
    }

    fn course(&self, line: &mut Line<'_>) -> Result<usize> {
        let name: String = line.field("a course")?;
        let position = self.courses.iter().position(|course| course.name == name);
        position.map_or_else(|| line.fail(format!("there is no course {name}")), Ok)
    }

    fn period(&self, line: &mut Line<'_>) -> Result<u32> {
        let (day, period): (u32, u32) = (line.field("a day")?, line.field("a period")?);
        if day >= self.days || period >= self.periods_per_day {
            return line.fail(format!("the week has no period {period} on day {day}"));
        }
        Ok(day * self.periods_per_day + period)
    }
}

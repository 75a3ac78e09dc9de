//! A ward's file: sections of rows, with commas between the cells.

use super::super::text::Line;
use super::super::{Result, Source};
use super::{Contract, Cover, Employee, OFF, Shift, ShiftType, Ward, Wish};
use itertools::Itertools;

const MAX_DAYS: usize = 3660;
const TITLES: [&str; 7] = [
    "SECTION_HORIZON",
    "SECTION_SHIFTS",
    "SECTION_STAFF",
    "SECTION_DAYS_OFF",
    "SECTION_SHIFT_ON_REQUESTS",
    "SECTION_SHIFT_OFF_REQUESTS",
    "SECTION_COVER",
];

impl Ward {
    pub fn parse(source: &Source) -> Result<Self> {
        let [horizon, mut shifts, staff, days_off, wanted, unwanted, cover] = sections(source)?;
        let off = ShiftType { id: "-".into(), minutes: 0 };
        let mut ward =
            Self { days: 0, shifts: vec![off], banned: vec![], staff: vec![], cover: vec![] };
        // A shift may name those that are listed after it.
        shifts.iter_mut().try_for_each(|line| ward.read_shift(line))?;
        for (shift, mut line) in (1..=Shift::MAX).zip(shifts) {
            for id in items(&mut line, "a list of shifts")? {
                ward.banned.push((shift, ward.shift_called(&line, &id)?));
            }
            line.end()?;
        }
        let mut read = |lines: Vec<Line<'_>>, row: fn(&mut Self, &mut Line<'_>) -> Result<()>| {
            lines
                .into_iter()
                .try_for_each(|mut line| row(&mut ward, &mut line).and_then(|()| line.end()))
        };
        read(horizon, Self::read_horizon)?;
        read(staff, Self::read_employee)?;
        read(days_off, Self::read_days_off)?;
        read(wanted, |ward, line| ward.wish(line).map(|(nurse, wish)| nurse.wanted.push(wish)))?;
        read(unwanted, |ward, line| {
            ward.wish(line).map(|(nurse, wish)| nurse.unwanted.push(wish))
        })?;
        read(cover, Self::read_cover)?;
        Ok(ward)
    }

    fn read_horizon(&mut self, line: &mut Line<'_>) -> Result<()> {
        match std::mem::replace(&mut self.days, line.field("a number of days")?) {
            0 if (1..=MAX_DAYS).contains(&self.days) => Ok(()),
            0 => line.fail(format!("the horizon is 1 to {MAX_DAYS} days")),
            _ => line.fail("the horizon is given twice"),
        }
    }

    fn read_shift(&mut self, line: &mut Line<'_>) -> Result<()> {
        let id: String = line.field("a shift")?;
        if id == self.shifts[usize::from(OFF)].id {
            return line.fail(format!("{id} stands for a day off; call the shift otherwise"));
        } else if id.contains(char::is_whitespace) {
            return line
                .fail(format!("a plan has spaces between its shifts; write {id:?} as one word"));
        } else if self.shifts.iter().any(|known| known.id == id) {
            return line.fail(format!("shift {id} is listed twice"));
        } else if self.shifts.len() > Shift::MAX.into() {
            return line.fail(format!("the most shifts are {}", Shift::MAX));
        }
        self.shifts.push(ShiftType { id, minutes: line.field("a length in minutes")? });
        Ok(())
    }

    fn read_employee(&mut self, line: &mut Line<'_>) -> Result<()> {
        let id: String = line.field("a nurse")?;
        if self.staff.iter().any(|known| known.id == id) {
            return line.fail(format!("nurse {id} is listed twice"));
        }
        let mut quotas = Vec::new();
        for quota in items(line, "a list of limits")? {
            let Some((shift, most)) = quota.split_once('=') else {
                return line.fail(format!("expected a limit such as E=5, found {quota:?}"));
            };
            quotas.push((
                self.shift_called(line, shift.trim())?,
                line.parse(most.trim(), "a limit")?,
            ));
        }
        let (most, least) = (line.field("the most minutes")?, line.field("the fewest minutes")?);
        let (longest, shortest) = (line.field("the longest run")?, line.field("the shortest run")?);
        let (rest, weekends) = (line.field("the shortest rest")?, line.field("the most weekends")?);
        let contract =
            Contract { quotas, minutes: least..=most, run: shortest..=longest, rest, weekends };
        self.staff.push(Employee {
            id,
            contract,
            days_off: vec![],
            wanted: vec![],
            unwanted: vec![],
        });
        Ok(())
    }

    fn read_days_off(&mut self, line: &mut Line<'_>) -> Result<()> {
        let nurse = self.nurse(line)?;
        while line.has_more() {
            let day = self.day(line)?;
            self.staff[nurse].days_off.push(day);
        }
        Ok(())
    }

    fn read_cover(&mut self, line: &mut Line<'_>) -> Result<()> {
        let (day, shift) = (self.day(line)?, self.shift(line)?);
        let nurses = line.field("a number of nurses")?;
        let (under, over) =
            (line.field("a weight for too few")?, line.field("a weight for too many")?);
        self.cover.push(Cover { day, shift, nurses, under, over });
        Ok(())
    }

    fn wish(&mut self, line: &mut Line<'_>) -> Result<(&mut Employee, Wish)> {
        let (nurse, day, shift) = (self.nurse(line)?, self.day(line)?, self.shift(line)?);
        Ok((&mut self.staff[nurse], Wish { day, shift, weight: line.field("a weight")? }))
    }

    fn nurse(&self, line: &mut Line<'_>) -> Result<usize> {
        let id: String = line.field("a nurse")?;
        let position = self.staff.iter().position(|nurse| nurse.id == id);
        position.map_or_else(|| line.fail(format!("there is no nurse {id}")), Ok)
    }

    fn day(&self, line: &mut Line<'_>) -> Result<usize> {
        match line.field("a day")? {
            day if day < self.days => Ok(day),
            day => line.fail(format!("there is no day {day}; the last is {}", self.days - 1)),
        }
    }

    fn shift(&self, line: &mut Line<'_>) -> Result<Shift> {
        let id: String = line.field("a shift")?;
        self.shift_called(line, &id)
    }

    fn shift_called(&self, line: &Line<'_>, id: &str) -> Result<Shift> {
        let found = (0..=Shift::MAX).zip(&self.shifts).skip(1).find(|(_, shift)| shift.id == id);
        found.map_or_else(|| line.fail(format!("there is no shift {id}")), |(shift, _)| Ok(shift))
    }
}

/// The rows under each of [`TITLES`]. Days off and requests may be left out.
fn sections(source: &Source) -> Result<[Vec<Line<'_>>; 7]> {
    let mut sections = [const { Vec::new() }; 7];
    let (mut lines, mut open) = (source.lines().with_comments('#').in_cells(), None);
    for line in &mut lines {
        let first = line.parse::<String>(line.rest()[0], "the first cell")?.to_uppercase();
        match (TITLES.iter().position(|&title| title == first), open) {
            (Some(section), _) => open = line.heading(&first)?.end().map(|()| Some(section))?,
            (None, Some(section)) if !first.starts_with("SECTION_") => sections[section].push(line),
            _ => return line.fail(format!("expected one of {}", TITLES.iter().format(", "))),
        }
    }
    for section in [0, 1, 2, 6].into_iter().filter(|&section| sections[section].is_empty()) {
        lines.expect(&format!("the first row of {}", TITLES[section]))?;
    }
    Ok(sections)
}

/// The items of a cell, between bars. It may be empty.
fn items(line: &mut Line<'_>, what: &str) -> Result<Vec<String>> {
    let cell = line.text(what)?;
    Ok(cell.split('|').map(str::trim).filter(|item| !item.is_empty()).map_into().collect())
}

//! The `.spot` format of the SPOT 5 benchmarks.

use super::text::Line;
use super::{Result, Source};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Debug)]
pub struct Day {
    pub photos: BTreeMap<u32, Request>,
    pub exclusions: Vec<Exclusion>,
    /// The memory that all photographs share, in millionths, if it is limited.
    pub capacity: Option<i64>,
}

#[derive(Clone, Debug)]
pub struct Request {
    pub worth: u32,
    /// The cameras that can take it, each with the memory that this uses.
    pub memory_uses: Vec<(u8, i64)>,
}

/// The photographs may not have the cameras of any row.
#[derive(Clone, Debug)]
pub struct Exclusion {
    pub photos: Vec<u32>,
    pub rows: Vec<Vec<u8>>,
}

impl Day {
    pub fn parse(source: &Source) -> Result<Self> {
        let mut day = Self { photos: BTreeMap::new(), exclusions: Vec::new(), capacity: None };
        let mut lines = source.lines();
        for _ in 0..count(lines.expect("the number of photographs")?)? {
            day.read_photo(lines.expect("the last photograph")?)?;
        }
        for _ in 0..count(lines.expect("the number of constraints")?)? {
            day.read_constraint(lines.expect("the last constraint")?)?;
        }
        lines
            .next()
            .map_or(Ok(day), |line| line.fail("this is one constraint more than were announced"))
    }

    /// Fields after the cameras are no part of the problem.
    fn read_photo(&mut self, mut line: Line<'_>) -> Result<()> {
        let (id, worth) = (line.field("a photograph's number")?, line.field("its worth")?);
        let mut memory_uses: Vec<(u8, i64)> = Vec::new();
        for _ in 0..line.field::<u8>("its number of cameras")? {
            let (camera, memory) = (line.field("a camera")?, line.field("a memory use")?);
            memory_uses.push((camera, millionths(&line, memory)?.ceil() as i64));
        }
        if !memory_uses.iter().map(|entry| entry.0).all_unique() {
            return line.fail("a camera is listed twice");
        }
        let earlier = self.photos.insert(id, Request { worth, memory_uses });
        earlier.map_or(Ok(()), |_| line.fail(format!("photograph {id} is listed twice")))
    }

    /// A lone number is the capacity of the memory.
    fn read_constraint(&mut self, mut line: Line<'_>) -> Result<()> {
        let first: f64 = line.field("an arity or a memory capacity")?;
        if !line.has_more() {
            let capacity = millionths(&line, first)?.floor() as i64;
            let is_first = self.capacity.replace(capacity).is_none();
            return if is_first { Ok(()) } else { line.fail("the memory capacity is given twice") };
        }
        if first < 1.0 || first.fract() != 0.0 {
            return line.fail(format!("expected an arity, found \"{first}\""));
        }
        let photos: Vec<u32> =
            (0..first as usize).map(|_| line.field("a photograph's number")).try_collect()?;
        if let Some(unknown) = photos.iter().find(|id| !self.photos.contains_key(id)) {
            return line.fail(format!("there is no photograph {unknown}"));
        }
        let mut rows = Vec::new();
        while rows.is_empty() || line.has_more() {
            rows.push(photos.iter().map(|_| line.field::<u8>("a camera")).try_collect()?);
        }
        self.exclusions.push(Exclusion { photos, rows });
        Ok(())
    }
}

fn count(mut line: Line<'_>) -> Result<u32> {
    let count = line.field("a count")?;
    line.end().map(|()| count)
}

/// The solver counts in whole numbers. Uses are rounded up and the capacity down, to be safe.
fn millionths(line: &Line<'_>, memory: f64) -> Result<f64> {
    if (0.0..=1e9).contains(&memory) {
        Ok(memory * 1e6)
    } else {
        line.fail(format!("a memory of {memory} lies outside 0 to 10^9"))
    }
}

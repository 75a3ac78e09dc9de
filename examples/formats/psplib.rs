//! PSPLIB's single-mode projects: tables under headings, with jobs counted from 1.

use super::text::{Line, Lines};
use super::{Result, Source};
use itertools::Itertools;

#[derive(Debug)]
pub struct Project {
    pub tasks: Vec<Task>,
    pub capacities: Vec<u32>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Task {
    pub length: u32,
    /// Positions in [`Project::tasks`].
    pub successors: Vec<usize>,
    /// What it takes of each resource while it runs.
    pub demands: Vec<u32>,
}

impl Project {
    pub fn parse(source: &Source) -> Result<Self> {
        let mut lines = source.lines();
        let precedences = table(&mut lines, "PRECEDENCE")?;
        let requests = table(&mut lines, "REQUESTS/DURATIONS:")?;
        let mut line = table(&mut lines, "RESOURCEAVAILABILITIES:")?.swap_remove(0);
        let capacities: Vec<u32> =
            (0..line.rest().len()).map(|_| line.field("a capacity")).try_collect()?;
        let count = precedences.len();
        if requests.len() != count {
            return requests[0].fail(format!(
                "{count} jobs have successors, but {} have lengths",
                requests.len()
            ));
        }
        let task = |(number, (mut order, mut request)): (usize, (Line<'_>, Line<'_>))| {
            for line in [&mut order, &mut request] {
                if [line.field::<usize>("a job")?, line.field("a mode")?] != [number, 1] {
                    return line.fail(format!("expected job {number}, with one mode"));
                }
            }
            let mut successors = Vec::new();
            for _ in 0..order.field::<usize>("a number of successors")? {
                match order.field("a successor")? {
                    next if (1..=count).contains(&next) => successors.push(next - 1),
                    next => return order.fail(format!("there is no job {next}")),
                }
            }
            let length = request.field("a length")?;
            let demands =
                capacities.iter().map(|_| request.field::<u32>("a demand")).try_collect()?;
            order.end().and(request.end()).map(|()| Task { length, successors, demands })
        };
        let tasks = (1..).zip(precedences.into_iter().zip(requests)).map(task).try_collect()?;
        Ok(Self { tasks, capacities })
    }
}

/// The rows of numbers under the next heading that begins with `title`. There is at least one.
fn table<'a>(lines: &mut Lines<'a>, title: &str) -> Result<Vec<Line<'a>>> {
    while !lines.expect(&format!("`{title}`"))?.rest()[0].eq_ignore_ascii_case(title) {}
    let is_row = |line: &Line<'_>| line.rest()[0].starts_with(|c: char| c.is_ascii_digit());
    let first = loop {
        let line = lines.expect(&format!("the rows of `{title}`"))?;
        if is_row(&line) {
            break line;
        }
    };
    Ok([first]
        .into_iter()
        .chain(lines.take_while(|line| !line.rest()[0].starts_with('*')))
        .collect())
}

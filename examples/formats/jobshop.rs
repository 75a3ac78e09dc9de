//! JSPLIB's job shops: the numbers of jobs and machines, and then a line for each job with the
//! machine and the length of each operation. A job has as many as there are machines, which
//! are counted from 0.

use super::{Result, Source};
use itertools::Itertools;
use std::num::NonZeroU32;

#[derive(Clone, Debug)]
pub struct Shop {
    pub machines: u32,
    pub jobs: Vec<Vec<Step>>,
}

/// One operation of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub machine: u32,
    pub length: u32,
}

impl Shop {
    pub fn parse(source: &Source) -> Result<Self> {
        let mut lines = source.lines().with_comments('#');
        let mut line = lines.expect("the number of jobs")?;
        let jobs: NonZeroU32 = line.field("a number of jobs")?;
        let machines = line.field("a number of machines")?;
        line.end()?;

        let mut shop = Self { machines, jobs: Vec::new() };
        for _ in 0..jobs.get() {
            let (mut line, mut job) = (lines.expect("the last job")?, Vec::new());
            for _ in 0..machines {
                let (machine, length) = (line.field("a machine")?, line.field("a length")?);
                if machine >= machines {
                    return line.fail(format!("there is no machine {machine}; they count from 0"));
                }
                job.push(Step { machine, length });
            }
            line.end()?;
            shop.jobs.push(job);
        }
        lines.next().map_or(Ok(shop), |line| line.fail("this is one job more than were announced"))
    }

    /// The makespan of a start for each operation, or the rule that they break.
    pub fn score(&self, starts: &[Vec<u64>]) -> Result<u64> {
        if !self.jobs.iter().map(Vec::len).eq(starts.iter().map(Vec::len)) {
            return Err("the plan does not have one start for each operation".into());
        }
        let (mut bookings, mut makespan) = (Vec::new(), 0);
        for (number, (job, starts)) in self.jobs.iter().zip(starts).enumerate() {
            let mut ready = 0;
            for (step, &start) in job.iter().zip(starts) {
                if start < ready {
                    return Err(format!("job {number} goes on at {start}, before {ready}").into());
                }
                ready = start + u64::from(step.length);
                bookings.extend((step.length > 0).then_some((step.machine, start, ready)));
            }
            makespan = makespan.max(ready);
        }
        let mut neighbours = bookings.iter().sorted().tuple_windows();
        match neighbours.find(|(a, b)| a.0 == b.0 && b.1 < a.2) {
            Some((_, (machine, time, _))) => {
                Err(format!("machine {machine} is booked twice at {time}").into())
            }
            None => Ok(makespan),
        }
    }
}

/// A line for each job, with the starts of its operations.
pub fn solution(starts: &[Vec<u64>]) -> String {
    starts.iter().map(|job| job.iter().join(" ") + "\n").collect()
}

//! Fails if the tasks that lie within some window have more work than fits there.

use super::Resource;
use crate::engine::learning::trail::{Conflict, Trail};

/// The check waits at most this many runs after one that found nothing.
const MAX_PAUSE: u32 = 256;
/// Of more tasks than this, only some begin a window.
const MAX_WINDOWS: usize = 256;

/// When a task runs at the widest, and the work that it brings.
#[derive(Clone, Copy, Debug)]
struct Window {
    task: usize,
    from: i64,
    to: i64,
    energy: i128,
}

#[derive(Debug, Default)]
pub struct Overload {
    /// By their ends.
    windows: Vec<Window>,
    starts: Vec<i64>,
    pause: u32,
    waited: u32,
}

impl Overload {
    /// Counts a run of the propagator.
    pub fn is_due(&mut self) -> bool {
        self.waited += 1;
        self.waited > self.pause
    }

    pub fn check(&mut self, resource: &mut Resource, trail: &mut Trail) -> Result<(), Conflict> {
        self.read_windows(resource);
        trail.work += ((12 + self.starts.len()) * self.windows.len()) as u64;
        let capacity = trail.max(resource.capacity) as i64;
        let overloaded = self.starts.iter().find_map(|&from| {
            let (mut inside, mut energy) = (self.windows.iter().filter(|it| it.from >= from), 0);
            let last = inside.find(|window| {
                energy += window.energy;
                energy > i128::from(capacity) * i128::from(window.to - from)
            });
            Some((from, last?.to))
        });
        self.waited = 0;
        let Some((from, to)) = overloaded else {
            self.pause = MAX_PAUSE.min(2 * self.pause + 1);
            return Ok(());
        };
        self.pause = 0;
        resource.reason.clear();
        for window in self.windows.iter().filter(|window| from <= window.from && window.to <= to) {
            resource.cite(window.task, [from, to - resource.demands[window.task].length], trail);
        }
        resource.require_capacity(capacity + 1, trail)
    }

    fn read_windows(&mut self, resource: &Resource) {
        let demands = resource.demands.iter().enumerate().filter(|(_, demand)| demand.length > 0);
        self.windows.clear();
        self.windows.extend(demands.map(|(task, demand)| Window {
            task,
            from: demand.earliest,
            to: demand.latest + demand.length,
            energy: i128::from(demand.length) * i128::from(demand.height),
        }));
        self.windows.sort_unstable_by_key(|window| window.to);
        let starts = self.windows.iter().map(|window| window.from);
        self.starts.clear();
        self.starts.extend(starts.clone().step_by(1 + self.windows.len() / MAX_WINDOWS));
        self.starts.extend(starts.min());
        self.starts.sort_unstable_by_key(|&start| -start);
        self.starts.dedup();
    }
}

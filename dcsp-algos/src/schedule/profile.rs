//! The room on a resource over time.

const LATE_STEPS: usize = 32;

#[derive(Debug, Default)]
pub struct ResourceProfile {
    /// The room from each time until the next. Neighbours differ, and the first time is the least.
    steps: Vec<(i64, i64)>,
}

impl ResourceProfile {
    pub fn reset(&mut self, capacity: i64) {
        self.steps.clear();
        self.steps.push((i64::MIN, capacity));
    }

    /// The first time from `start` on with room for `height`, which is within the capacity.
    #[inline]
    pub fn first_fit(&self, mut start: i64, length: i64, height: i64, work: &mut u64) -> i64 {
        let mut at = self.position(start);
        while let Some(&(next, _)) = self.steps.get(at + 1) {
            *work += 1;
            if self.steps[at].1 < height {
                start = next;
            } else if next >= start + length {
                break;
            }
            at += 1;
        }
        start
    }

    #[inline]
    pub fn take(&mut self, start: i64, length: i64, height: i64) {
        let [first, end] = [start, start + length].map(|time| self.split(time));
        self.steps[first..end].iter_mut().for_each(|step| step.1 -= height);
        for at in [end, first] {
            if self.steps[at - 1].1 == self.steps[at].1 {
                self.steps.remove(at);
            }
        }
    }

    /// The position of the step that begins at `time`, which is made if there is none.
    #[inline]
    fn split(&mut self, time: i64) -> usize {
        let at = self.position(time);
        if self.steps[at].0 == time {
            return at;
        }
        self.steps.insert(at + 1, (time, self.steps[at].1));
        at + 1
    }

    /// Mostly among the last, since tasks come roughly in the order of time.
    #[inline]
    fn position(&self, time: i64) -> usize {
        let (early, late) = self.steps.split_at(self.steps.len().saturating_sub(LATE_STEPS));
        match late.iter().rposition(|step| step.0 <= time) {
            Some(at) => early.len() + at,
            None => early.partition_point(|step| step.0 <= time) - 1,
        }
    }
}

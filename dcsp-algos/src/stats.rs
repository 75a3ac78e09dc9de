//! What a solve cost.

use std::time::Duration;

/// What one solve cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Stats {
    /// Values tried for a variable.
    pub nodes: u64,
    /// Tuples tested against a constraint, also where one word operation tests many.
    pub checks: u64,
    /// Work, in the unit of [`Budget::work`](crate::Budget::work).
    pub work: u64,
    /// Time on the clock.
    pub time: Duration,
    /// The number of variables that moved; 0 unless the solve found a plan.
    pub distance: usize,
    /// The nogoods that the solver holds afterwards.
    pub nogoods: usize,
    /// The [method](MethodStats) that found the plan or the conflict, if there is one.
    pub found_by: Option<&'static str>,
}

/// What one method did in a solve. The stages of the default algorithm count as methods too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MethodStats {
    /// Such as `deepening` or `local_search`. Later releases may have other methods.
    pub name: &'static str,
    /// Its part of [`Stats::work`].
    pub work: u64,
    /// How often it came back with a better plan, or with a conflict.
    pub answers: u64,
}

/// Books the work of a solve to its methods.
#[derive(Debug, Default)]
pub struct Ledger {
    methods: Vec<MethodStats>,
    /// The position of the method that is at work, and the work count at which it began.
    running: usize,
    since: u64,
    found_by: Option<&'static str>,
}

impl Ledger {
    /// Begins a solve, with `method`.
    #[inline]
    pub fn begin(&mut self, method: &'static str) {
        self.methods.clear();
        self.methods.push(MethodStats { name: method, work: 0, answers: 0 });
        (self.running, self.since, self.found_by) = (0, 0, None);
    }

    /// Books the work from the count `now` on to `method`. Returns the method that was at work.
    pub fn enter(&mut self, method: &'static str, now: u64) -> &'static str {
        let entered = self.position(method);
        let left = &mut self.methods[std::mem::replace(&mut self.running, entered)];
        left.work += now - std::mem::replace(&mut self.since, now);
        left.name
    }

    /// Notes that `method` has found the best answer so far.
    pub fn credit(&mut self, method: &'static str) {
        let position = self.position(method);
        self.methods[position].answers += 1;
        self.found_by = Some(method);
    }

    /// Ends a solve at the work count `now`, and returns who found its answer, if it has one. Unless
    /// another was credited, that is the method with which it began.
    #[inline]
    pub fn end(&mut self, now: u64, has_answer: bool) -> Option<&'static str> {
        self.methods[self.running].work += now - self.since;
        self.methods[0].answers += u64::from(has_answer && self.found_by.is_none());
        has_answer.then(|| self.found_by.unwrap_or(self.methods[0].name))
    }

    pub fn methods(&self) -> impl Iterator<Item = MethodStats> {
        self.methods.iter().copied().filter(|method| method.work + method.answers > 0)
    }

    fn position(&mut self, name: &'static str) -> usize {
        self.methods.iter().position(|method| method.name == name).unwrap_or_else(|| {
            self.methods.push(MethodStats { name, work: 0, answers: 0 });
            self.methods.len() - 1
        })
    }
}

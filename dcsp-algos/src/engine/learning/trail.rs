//! The bounds of all integers, and the events that led to them.

use super::proof::Origin;
use dcsp_core::global::{BoundStore, Literal, Signed};
use std::ops::{Deref, Range};

const NO_EVENT: u32 = u32::MAX;

/// Why a bound holds. Clauses, edges and sums are asked only when a conflict needs to know.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    Decision,
    /// It is the assumption with this number.
    Assumed(u32),
    Clause(u32),
    Edge(u32),
    /// The edge cannot hold, so its condition is false.
    BrokenEdge(u32),
    Sum(u32),
    BrokenSum(u32),
    /// The literals were given to [`Trail::because`].
    Stored(u32),
}

/// A bound rose.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub var: Signed,
    /// The event before it on the same bound.
    previous: u32,
    /// That one or an earlier one, so that a long history is searched in logarithmic time (Myers,
    /// "An applicative random-access stack", 1983).
    jump: u32,
    pub old: i64,
    pub new: i64,
    pub reason: Reason,
    pub level: u32,
}

impl Event {
    #[inline]
    pub fn makes_true(&self, bound: i64) -> bool {
        self.old < bound && bound <= self.new
    }
}

/// `reason` asks for `var >= bound`, which is false.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub var: Signed,
    pub bound: i128,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug)]
struct Level {
    events: usize,
    reasons: usize,
    literals: usize,
}

#[derive(Debug, Default)]
pub struct Trail {
    bounds: BoundStore,
    /// Each bound as clauses and edges last heard of it.
    heard: Vec<i64>,
    latest: Vec<u32>,
    pub events: Vec<Event>,
    levels: Vec<Level>,
    reasons: Vec<(Origin, Range<u32>)>,
    literals: Vec<Literal>,
    /// Work that the meter has not yet been told of.
    pub work: u64,
}

impl Deref for Trail {
    type Target = BoundStore;

    #[inline]
    fn deref(&self) -> &BoundStore {
        &self.bounds
    }
}

/// Reading.
impl Trail {
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The position of the first event above `level`.
    pub fn end_of_level(&self, level: usize) -> usize {
        self.levels.get(level).map_or(self.events.len(), |next| next.events)
    }

    /// A measure of its memory, in events.
    pub fn size(&self) -> usize {
        self.events.len() + self.literals.len() / 4
    }

    /// The event at `position`, stretched back over those that were passed over for its sake.
    /// `None` if there is a later one on its bound, for which it is passed over in turn.
    #[inline]
    pub fn with_superseded(&mut self, position: usize) -> Option<Event> {
        let event = self.events[position];
        let heard = &mut self.heard[event.var.index()];
        let is_latest = self.latest[event.var.index()] as usize == position;
        is_latest.then(|| Event { old: std::mem::replace(heard, event.new), ..event })
    }

    /// The position of the event that made `literal` true, unless it always was.
    #[inline]
    pub fn cause(&self, literal: Literal) -> Option<usize> {
        let mut position = self.latest[literal.var.index()] as usize;
        while let Some(event) = self.events.get(position) {
            if event.old < literal.bound {
                return Some(position);
            }
            let far = self.events.get(event.jump as usize);
            let may_jump = far.is_some_and(|far| far.new >= literal.bound);
            position = if may_jump { event.jump } else { event.previous } as usize;
        }
        None
    }

    /// The last event on `var` before `position`.
    #[inline]
    pub fn event_before(&self, var: Signed, position: usize) -> Option<&Event> {
        let mut at = self.latest[var.index()] as usize;
        while at >= position {
            let event = self.events.get(at)?;
            at = if event.jump as usize >= position { event.jump } else { event.previous } as usize;
        }
        self.events.get(at)
    }

    #[inline]
    pub fn lower_before(&self, var: Signed, position: usize) -> i64 {
        self.event_before(var, position).map_or(self.initial_min(var) as i64, |event| event.new)
    }

    pub fn stored(&self, reason: u32) -> (Origin, &[Literal]) {
        let (origin, range) = &self.reasons[reason as usize];
        (*origin, &self.literals[range.start as usize..range.end as usize])
    }
}

/// Writing.
impl Trail {
    /// An integer from `low` to `high`, which lie above `i64::MIN`.
    pub fn add_variable(&mut self, low: i64, high: i64) -> Signed {
        self.heard.extend([low, -high]);
        self.latest.extend([NO_EVENT; 2]);
        self.bounds.push(low, high)
    }

    /// Keeps true literals as a reason, until the search backtracks.
    #[inline]
    pub fn because(
        &mut self,
        origin: Origin,
        literals: impl IntoIterator<Item = Literal>,
    ) -> Reason {
        let start = self.literals.len();
        self.literals.extend(literals.into_iter().filter(|&literal| literal != Literal::TRUE));
        debug_assert!(self.literals[start..].iter().all(|&literal| self.is_true(literal)));
        self.work += (self.literals.len() - start) as u64;
        self.reasons.push((origin, start as u32..self.literals.len() as u32));
        Reason::Stored(self.reasons.len() as u32 - 1)
    }

    #[inline]
    pub fn set(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        let Literal { var, bound } = literal;
        let old = self.lower(var);
        if bound > self.upper(var) {
            return Err(Conflict { var, bound: bound.into(), reason });
        } else if bound > old {
            let position = self.events.len() as u32;
            let previous = std::mem::replace(&mut self.latest[var.index()], position);
            let (level, jump) = (self.level() as u32, self.jump_after(previous));
            self.events.push(Event { var, previous, jump, old, new: bound, reason, level });
            self.bounds.set_lower(var, bound);
        }
        Ok(())
    }

    /// Two jumps of about the same length are joined into one.
    #[inline]
    fn jump_after(&self, previous: u32) -> u32 {
        let jump =
            |from: u32| Some(self.events.get(from as usize)?.jump).filter(|&to| to != NO_EVENT);
        let joined = jump(previous)
            .and_then(|near| jump(near).filter(|far| near - far < 2 * (previous - near)));
        joined.unwrap_or(previous)
    }

    /// As [`set`](Self::set), for a bound that may lie far outside the range. A conflict asks
    /// only for the first false one, which has the weakest reason.
    #[inline]
    pub fn raise(&mut self, var: Signed, bound: i128, reason: Reason) -> Result<(), Conflict> {
        if bound <= self.min(var) {
            Ok(())
        } else if bound > self.max(var) {
            Err(Conflict { var, bound: self.max(var) + 1, reason })
        } else {
            self.set(Literal { var, bound: bound as i64 }, reason)
        }
    }

    pub fn open_level(&mut self) {
        let (events, reasons) = (self.events.len(), self.reasons.len());
        self.levels.push(Level { events, reasons, literals: self.literals.len() });
    }

    /// Undoes the events above `level`, which is below the current one.
    pub fn backtrack(&mut self, level: usize) {
        let kept = self.levels[level];
        for event in self.events.drain(kept.events..).rev() {
            self.bounds.set_lower(event.var, event.old);
            self.heard[event.var.index()] = event.old;
            self.latest[event.var.index()] = event.previous;
        }
        self.reasons.truncate(kept.reasons);
        self.literals.truncate(kept.literals);
        self.levels.truncate(level);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dcsp_core::Rng;

    #[test]
    fn a_long_history_is_searched_rightly_and_has_long_jumps() {
        let (mut trail, mut rng) = (Trail::default(), Rng::new(0));
        let vars = [(); 2].map(|()| trail.add_variable(0, 1 << 30));
        for _ in 0..5000 {
            let var = vars[usize::from(rng.one_in(3))];
            trail.raise(var, trail.min(var) + 2, Reason::Decision).unwrap();
        }
        for (position, &Event { var, old, new, jump, .. }) in trail.events.iter().enumerate() {
            assert_eq!(
                [new - 1, new].map(|bound| trail.cause(Literal { var, bound })),
                [Some(position); 2]
            );
            assert_eq!(trail.lower_before(var, position), old);
            let onward = |&at: &u32| trail.events.get(at as usize).map(|event| event.jump);
            assert!(std::iter::successors(Some(jump), onward).count() < 20);
        }
    }
}

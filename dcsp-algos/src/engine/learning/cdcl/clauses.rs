//! Clauses of bounds, two of which are watched in each.

use crate::engine::learning::jagged::Jagged;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Event, Reason, Trail};
use dcsp_core::global::Literal;
use itertools::Itertools;

/// A learned clause over at most this many decision levels is kept for good.
const GLUE_TO_KEEP: u32 = 2;
/// The logarithm of the most lists of watches on one bound.
const BUCKET_BITS: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Clause {
    start: u32,
    /// 0 in a free slot.
    len: u32,
    pub origin: Origin,
    /// The decision levels that it spanned when it was learned; 0 if it was given.
    pub glue: u32,
    activity: f32,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// The bound at which the watched literal turns false.
    threshold: i64,
    /// While this other literal is true the clause is not even loaded.
    blocker: Literal,
    /// Twice the clause's number, plus 1 if the blocker is its only other literal.
    clause: u32,
}

/// The watches on one bound lie in several lists by their thresholds, so that a small rise looks
/// at few of them.
#[derive(Clone, Copy, Debug)]
struct Buckets {
    first: u32,
    /// The least threshold, and the logarithm of how many share a list.
    least: i64,
    shift: u32,
}

impl Buckets {
    #[inline]
    fn of(self, threshold: i64) -> usize {
        self.first as usize + (threshold.abs_diff(self.least) >> self.shift) as usize
    }
}

#[derive(Debug, Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    free: Vec<u32>,
    buckets: Vec<Buckets>,
    watches: Jagged<Watch>,
    /// How many conflicts have passed since activities were last scaled down.
    age: f32,
}

impl Clauses {
    pub fn add_variable(&mut self, low: i64, high: i64) {
        let last = high.abs_diff(low).saturating_sub(1);
        let shift = (u64::BITS - last.leading_zeros()).saturating_sub(BUCKET_BITS);
        for initial in [low, -high] {
            self.buckets.push(Buckets {
                first: self.watches.lists() as u32,
                least: initial.saturating_add(1),
                shift,
            });
            self.watches.add_lists(1 + (last >> shift) as usize);
        }
    }

    #[inline]
    pub fn get(&self, id: u32) -> (Origin, &[Literal]) {
        let clause = &self.clauses[id as usize];
        (clause.origin, self.literals_of(clause))
    }

    pub fn learned(&self) -> impl Iterator<Item = (&Clause, &[Literal])> {
        let learned = self.clauses.iter().filter(|clause| clause.glue > 0 && clause.len > 0);
        learned.map(|clause| (clause, self.literals_of(clause)))
    }

    /// Adds two or more literals, of which the first two are the last to turn false.
    pub fn add(&mut self, literals: &[Literal], origin: Origin, glue: u32) -> u32 {
        let (start, len) = (self.literals.len() as u32, literals.len() as u32);
        let clause = Clause { start, len, origin, glue, activity: 0.0 };
        let id = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(clause);
            self.clauses.len() as u32 - 1
        });
        self.clauses[id as usize] = clause;
        self.literals.extend_from_slice(literals);
        let tagged = 2 * id + u32::from(len == 2);
        self.watch(literals[0], literals[1], tagged);
        self.watch(literals[1], literals[0], tagged);
        if glue > 0 {
            self.age += 1.0;
            self.bump(id);
        }
        id
    }

    /// Notes that a clause took part in a conflict. A recent use counts for more.
    #[inline]
    pub fn bump(&mut self, id: u32) {
        self.clauses[id as usize].activity += 1.0 + self.age / 1000.0;
    }

    /// Acts on the clauses in which `event` made a watched literal false.
    #[inline]
    pub fn propagate(&mut self, event: &Event, trail: &mut Trail) -> Result<(), Conflict> {
        let buckets = self.buckets[event.var.index()];
        for list in buckets.of(event.old + 1)..=buckets.of(event.new) {
            self.visit(list, event, trail)?;
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, list: usize, event: &Event, trail: &mut Trail) -> Result<(), Conflict> {
        // No watch is added here meanwhile, since a clause has one literal on each bound.
        let mut unvisited = self.watches.positions(list);
        trail.work += 2 * unvisited.len() as u64;
        while let Some(position) = unvisited.next() {
            let mut watch = *self.watches.at(position);
            if !event.makes_true(watch.threshold) || trail.is_true(watch.blocker) {
                continue;
            } else if watch.clause & 1 == 0 {
                if self.rewatch(event, &mut watch, trail) {
                    self.watches.swap_remove(list, position);
                    unvisited = position..unvisited.end - 1;
                    continue;
                }
                *self.watches.at(position) = watch;
            }
            trail.set(watch.blocker, Reason::Clause(watch.clause / 2))?;
        }
        Ok(())
    }

    /// Moves the watch to a literal that is not false, or else makes the other watched literal its
    /// blocker and returns false.
    #[inline]
    fn rewatch(&mut self, event: &Event, watch: &mut Watch, trail: &mut Trail) -> bool {
        let Clause { start, len, .. } = self.clauses[watch.clause as usize / 2];
        let literals = &mut self.literals[start as usize..(start + len) as usize];
        if { literals[0].var } == -event.var {
            literals.swap(0, 1);
        }
        watch.blocker = literals[0];
        trail.work += 10;
        if trail.is_true(watch.blocker) {
            return false;
        }
        let found = literals[2..].iter().position(|&literal| !trail.is_false(literal));
        trail.work += found.unwrap_or(literals.len()) as u64;
        let Some(found) = found else { return false };
        literals.swap(1, 2 + found);
        let watched = literals[1];
        self.watch(watched, watch.blocker, watch.clause);
        true
    }

    /// Drops the less useful half of the learned clauses, but no reason on the trail.
    pub fn reduce(&mut self, trail: &mut Trail) {
        let mut is_locked = vec![false; self.clauses.len()];
        for event in &trail.events {
            if let Reason::Clause(id) = event.reason {
                is_locked[id as usize] = true;
            }
        }
        let may_go = |&id: &usize| {
            let clause = &self.clauses[id];
            clause.glue > GLUE_TO_KEEP && clause.len > 2 && !is_locked[id]
        };
        let merit = |id: usize| self.clauses[id].activity / self.clauses[id].glue as f32;
        let mut ranked = (0..self.clauses.len()).filter(may_go).collect_vec();
        ranked.sort_unstable_by(|&a, &b| merit(a).total_cmp(&merit(b)));
        for &id in &ranked[..ranked.len() / 2] {
            self.clauses[id].len = 0;
            self.free.push(id as u32);
        }
        self.watches.retain(|watch| self.clauses[watch.clause as usize / 2].len > 0);
        let old = std::mem::take(&mut self.literals);
        for clause in self.clauses.iter_mut().filter(|clause| clause.len > 0) {
            let start = std::mem::replace(&mut clause.start, self.literals.len() as u32) as usize;
            self.literals.extend_from_slice(&old[start..start + clause.len as usize]);
            clause.activity /= 2.0 + self.age / 500.0;
        }
        self.age = 0.0;
        trail.work += (old.len() + 4 * self.clauses.len()) as u64;
    }

    #[inline]
    fn watch(&mut self, literal: Literal, blocker: Literal, clause: u32) {
        let Literal { var, bound } = !literal;
        let list = self.buckets[var.index()].of(bound);
        self.watches.push(list, Watch { threshold: bound, blocker, clause });
    }

    #[inline]
    fn literals_of(&self, clause: &Clause) -> &[Literal] {
        if clause.len == 0 {
            &[]
        } else {
            &self.literals[clause.start as usize..][..clause.len as usize]
        }
    }
}

//! Bins that are named by a tuple of variables, such as a room in a period. There are too many of
//! them for a literal for each item in each.

use super::Propagator;
use crate::engine::learning::literal::Literal;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::ProblemSource;
use crate::sparse::SparseQueue;
use crate::state::meter::Meter;
use dcsp_core::Value;
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Item {
    pub size: i64,
    /// For each part of the tuple, its placed values with their literals, ascending.
    pub parts: Vec<Vec<(Value, Literal)>>,
}

impl Item {
    fn literal(&self, part: usize, value: Value) -> Literal {
        let found = self.parts[part].binary_search_by_key(&value, |&(value, _)| value);
        found.map_or(Literal::FALSE, |position| self.parts[part][position].1)
    }

    fn literals<'a>(&'a self, key: &'a [Value]) -> impl Iterator<Item = Literal> + Clone {
        key.iter().enumerate().map(|(part, &value)| self.literal(part, value))
    }
}

/// No bin holds more than `capacity`. It subscribes to an item's literals with the item's number.
#[derive(Debug)]
pub struct Collisions {
    items: Vec<Item>,
    capacity: i64,
    origin: Origin,
    /// The items whose first part may take each value.
    candidates: FxHashMap<Value, Vec<(usize, Literal)>>,
    changed: SparseQueue<usize>,
}

impl Collisions {
    pub fn new(items: Vec<Item>, capacity: i64, origin: Origin) -> Self {
        let (mut candidates, mut changed) =
            (FxHashMap::<_, Vec<_>>::default(), SparseQueue::default());
        for (number, item) in items.iter().enumerate() {
            changed.push(number);
            for &(value, literal) in &item.parts[0] {
                candidates.entry(value).or_default().push((number, literal));
            }
        }
        Self { items, capacity, origin, candidates, changed }
    }

    /// Keeps out of a bin the items that do not fit, and lack one part to be in it.
    fn guard(&self, key: &[Value], trail: &mut Trail) -> Result<(), Conflict> {
        let Some(candidates) = self.candidates.get(&key[0]) else { return Ok(()) };
        trail.work += 3 * candidates.len() as u64;
        let (mut load, mut inside, mut near) = (0, Vec::new(), Vec::new());
        for &(number, _) in candidates.iter().filter(|&&(_, first)| !trail.is_false(first)) {
            let item = &self.items[number];
            match item.literals(key).filter(|&literal| !trail.is_true(literal)).at_most_one() {
                Ok(None) => {
                    load += i128::from(item.size);
                    inside.extend(item.literals(key));
                }
                Ok(Some(last)) if !trail.is_false(last) => near.push((item, last)),
                _ => {}
            }
        }
        let room = i128::from(self.capacity) - load;
        if room < 0 {
            let reason = trail.because(self.origin, inside);
            return trail.set(Literal::FALSE, reason);
        }
        for (item, last) in near.into_iter().filter(|(item, _)| i128::from(item.size) > room) {
            let own = item.literals(key).filter(|&literal| literal != last);
            let reason = trail.because(self.origin, inside.iter().copied().chain(own));
            trail.set(!last, reason)?;
        }
        Ok(())
    }
}

impl Propagator for Collisions {
    fn notify(&mut self, item: u32) {
        self.changed.push(item as usize);
    }

    fn propagate(
        &mut self,
        trail: &mut Trail,
        _: &ProblemSource<'_>,
        _: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        while let Some(number) = self.changed.pop() {
            let parts = &self.items[number].parts;
            trail.work += parts.iter().map(Vec::len).sum::<usize>() as u64;
            let taken = |part: &Vec<(Value, Literal)>| {
                part.iter().find(|&&(_, literal)| trail.is_true(literal)).map(|&(value, _)| value)
            };
            if let Some(key) = parts.iter().map(taken).collect::<Option<Vec<_>>>() {
                self.guard(&key, trail)?;
            }
        }
        Ok(())
    }
}

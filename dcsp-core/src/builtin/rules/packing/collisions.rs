//! Bins that are named by a tuple of variables, such as a room in a period. There are too many of
//! them for a literal for each item in each.

use crate::Value;
use crate::constraint::Wipeout;
use crate::global::{Inference, Literal, Propagator};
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
    /// The items whose first part may take each value.
    candidates: FxHashMap<Value, Vec<(usize, Literal)>>,
    /// The items whose literals have changed, and for each item whether it is among them.
    changed: Vec<usize>,
    has_changed: Vec<bool>,
}

impl Collisions {
    pub fn new(items: Vec<Item>, capacity: i64) -> Self {
        let mut candidates = FxHashMap::<_, Vec<_>>::default();
        let (changed, has_changed) = ((0..items.len()).collect(), vec![true; items.len()]);
        for (number, item) in items.iter().enumerate() {
            for &(value, literal) in &item.parts[0] {
                candidates.entry(value).or_default().push((number, literal));
            }
        }
        Self { items, capacity, candidates, changed, has_changed }
    }

    /// Keeps out of a bin the items that do not fit, and lack one part to be in it.
    fn guard(&self, key: &[Value], search: &mut dyn Inference) -> Result<(), Wipeout> {
        let Some(candidates) = self.candidates.get(&key[0]) else { return Ok(()) };
        search.spend(3 * candidates.len() as u64);
        let bounds = search.bounds();
        let (mut load, mut inside, mut near) = (0, Vec::new(), Vec::new());
        for &(number, _) in candidates.iter().filter(|&&(_, first)| !bounds.is_false(first)) {
            let item = &self.items[number];
            match item.literals(key).filter(|&literal| !bounds.is_true(literal)).at_most_one() {
                Ok(None) => {
                    load += i128::from(item.size);
                    inside.extend(item.literals(key));
                }
                Ok(Some(last)) if !bounds.is_false(last) => near.push((item, last)),
                _ => {}
            }
        }
        let room = i128::from(self.capacity) - load;
        if room < 0 {
            return search.infer(Literal::FALSE, &inside);
        }
        for (item, last) in near.into_iter().filter(|(item, _)| i128::from(item.size) > room) {
            let own = item.literals(key).filter(|&literal| literal != last);
            search.infer(!last, &inside.iter().copied().chain(own).collect_vec())?;
        }
        Ok(())
    }
}

impl Propagator for Collisions {
    fn notify(&mut self, item: usize) {
        if !std::mem::replace(&mut self.has_changed[item], true) {
            self.changed.push(item);
        }
    }

    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        while let Some(number) = self.changed.pop() {
            let parts = &self.items[number].parts;
            self.has_changed[number] = false;
            search.spend(parts.iter().map(Vec::len).sum::<usize>() as u64);
            let bounds = search.bounds();
            let taken = |part: &Vec<(Value, Literal)>| {
                part.iter().find(|&&(_, literal)| bounds.is_true(literal)).map(|&(value, _)| value)
            };
            if let Some(key) = parts.iter().map(taken).collect::<Option<Vec<_>>>() {
                self.guard(&key, search)?;
            }
        }
        Ok(())
    }
}

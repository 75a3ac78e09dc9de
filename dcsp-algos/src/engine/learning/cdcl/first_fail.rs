//! The other way to branch: a value for the variable with the fewest left for the conflicts that
//! it has been in (Boussemart, Hemery, Lecoutre and Sais, 2004). It suits tight puzzles, where
//! activity alone rules out one value after another.

use crate::engine::learning::trail::Trail;
use dcsp_core::global::Literal;

/// Each decision looks at all values, so with more than this many it is too slow.
const MAX_VALUES: usize = 1 << 13;

#[derive(Debug, Default)]
pub struct FirstFail {
    pub is_in_use: bool,
    /// The literals of each variable's values, and its conflicts.
    choices: Vec<(Box<[Literal]>, f64)>,
    /// For each Boolean, the choice of which it is a value.
    owners: Vec<Option<u32>>,
    values: usize,
}

impl FirstFail {
    /// Adds a variable that takes exactly one of `values`.
    pub fn add(&mut self, values: impl ExactSizeIterator<Item = Literal>) {
        self.values += values.len();
        if self.values <= MAX_VALUES {
            let values: Box<[Literal]> = values.collect();
            for number in values.iter().map(|value| value.var.variable()) {
                self.owners.resize(self.owners.len().max(number + 1), None);
                self.owners[number] = Some(self.choices.len() as u32);
            }
            self.choices.push((values, 1.0));
        }
    }

    #[inline]
    pub fn bump(&mut self, number: usize) {
        if let Some(&Some(owner)) = self.owners.get(number) {
            self.choices[owner as usize].1 += 1.0;
        }
    }

    /// The values of the variable to branch on, unless this way has none to offer.
    #[inline]
    pub fn pick(&self, trail: &mut Trail) -> Option<&[Literal]> {
        if !self.is_in_use || self.values > MAX_VALUES {
            return None;
        }
        trail.work += self.values as u64 / 2;
        let open = self.choices.iter().filter_map(|(values, conflicts)| {
            let left = values.iter().filter(|&&value| !trail.is_false(value)).count();
            (left > 1).then(|| (left as f64 / conflicts, values))
        });
        open.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, values)| &**values)
    }
}

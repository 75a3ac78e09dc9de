//! How often each key occurs among the resting values.

use super::quotas::Quotas;
use crate::builtin::parts::buckets::{Buckets, Key};
use crate::builtin::parts::members::{Member, Tally};

#[derive(Clone, Debug)]
pub struct Counts {
    pub quotas: Quotas,
    pub buckets: Buckets,
    /// The keys that occur too often.
    pub crowded: Vec<Key>,
    /// How many more occurrences the lower bounds ask for.
    pub missing: u64,
    /// How many members do not rest.
    pub open: u64,
    /// A bit for each single value from 0 to 63 that occurs, and as often as it may or more.
    pub full: u64,
    /// Whether some listed value may not occur at all.
    pub bars_a_value: bool,
}

impl Counts {
    pub fn new(quotas: Quotas) -> Self {
        let missing = quotas.listed.iter().map(|quota| u64::from(quota.least)).sum();
        let bars_a_value = quotas.listed.iter().any(|quota| quota.most == 0);
        Self {
            bars_a_value,
            quotas,
            buckets: Buckets::default(),
            crowded: Vec::new(),
            missing,
            open: 0,
            full: 0,
        }
    }
}

impl Tally for Counts {
    #[inline]
    fn add(&mut self, members: &[Member], index: usize) {
        let Some(key) = Key::resting(&members[index]) else {
            self.open += u64::from(members[index].resting.contains(&None));
            return;
        };
        let (least, most) = self.quotas.of(&key);
        let bit = key.bit();
        let size = self.buckets.insert(key, index);
        self.full |= if size >= most { bit } else { 0 };
        self.missing -= u64::from(size <= least);
        if size - 1 == most {
            self.crowded.extend(Key::resting(&members[index]));
        }
    }

    #[inline]
    fn remove(&mut self, members: &[Member], index: usize) {
        let Some(key) = Key::resting(&members[index]) else {
            self.open -= u64::from(members[index].resting.contains(&None));
            return;
        };
        let (least, most) = self.quotas.of(&key);
        let size = self.buckets.take(&key, index);
        self.missing += u64::from(size < least);
        self.full &= !if size < most.max(1) { key.bit() } else { 0 };
        if size == most
            && let Some(at) = self.crowded.iter().rposition(|crowded| *crowded == key)
        {
            self.crowded.swap_remove(at);
        }
    }
}

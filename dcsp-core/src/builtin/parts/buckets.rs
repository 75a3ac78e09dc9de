//! Members sorted by the tuple of values that they hold. Memory follows the number of members.

use super::members::{Member, Tally};
use crate::values::{UNPLACED, Value, ones};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// One placed value for each atom of a member.
#[derive(Clone, Debug, Default, Eq)]
pub struct Key(pub SmallVec<[Value; 4]>);

impl Key {
    #[inline]
    pub fn one(value: Value) -> Self {
        Self(SmallVec::from_buf_and_len([value; 4], 1))
    }

    /// The values, unless one is missing or unplaced.
    #[inline]
    pub fn placed(values: impl IntoIterator<Item = Option<Value>>) -> Option<Self> {
        let mut key = Self::default();
        for value in values {
            key.0.push(value.filter(|&value| value != UNPLACED)?);
        }
        Some(key)
    }

    /// The key as a number, if it is a single value from 0 to 63.
    #[inline]
    pub fn small(&self) -> Option<usize> {
        if let [value @ 0..64] = self.0[..] { Some(value as usize) } else { None }
    }

    /// The bit of a [`small`](Self::small) key, else 0.
    #[inline]
    pub fn bit(&self) -> u64 {
        self.small().map_or(0, |small| 1 << small)
    }

    /// The key that `member` rests on.
    #[inline(always)]
    pub fn resting<D>(member: &Member<D>) -> Option<Self> {
        match member.resting[..] {
            [only] => only.filter(|&value| value != UNPLACED).map(Self::one),
            ref several => Self::placed(several.iter().copied()),
        }
    }
}

// Word by word: a slice is hashed and compared as bytes, which costs twice as much.
impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&value| state.write_i64(value));
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().eq(&other.0)
    }
}

const END: u32 = u32::MAX;

/// The members that hold one key, of which there is at least one.
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    first: u32,
    pub size: u32,
}

impl Bucket {
    const EMPTY: Self = Self { first: END, size: 0 };

    /// A member that stands for the bucket while nothing changes.
    #[inline]
    pub fn first(self) -> usize {
        self.first as usize
    }
}

#[derive(Clone, Debug, Default)]
pub struct Buckets {
    /// The buckets of [`Key::small`] keys, which need no hashing, and a bit for each that is held.
    small: Vec<Bucket>,
    small_held: u64,
    by_key: FxHashMap<Key, Bucket>,
    /// For each member, the one before and the one after it in its bucket.
    links: Vec<[u32; 2]>,
}

impl Buckets {
    #[inline]
    pub fn get(&self, key: &Key) -> Option<Bucket> {
        match key.small() {
            Some(small) => (self.small_held >> small & 1 == 1).then(|| self.small[small]),
            None => self.by_key.get(key).copied(),
        }
    }

    #[inline]
    pub fn size(&self, key: &Key) -> u32 {
        self.get(key).map_or(0, |bucket| bucket.size)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.small_held.count_ones() as usize + self.by_key.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Key, Bucket)> {
        let small = ones(self.small_held).map(|at| (Key::one(at as Value), self.small[at]));
        small.chain(self.by_key.iter().map(|(key, &bucket)| (key.clone(), bucket)))
    }

    #[inline]
    pub fn members(&self, bucket: Bucket) -> impl Iterator<Item = usize> + '_ {
        let next = |&at: &usize| Some(self.links[at][1] as usize).filter(|&at| at != END as usize);
        std::iter::successors(Some(bucket.first()), next)
    }

    /// Returns how many members now hold `key`.
    #[inline]
    pub fn insert(&mut self, key: Key, member: usize) -> u32 {
        if self.links.len() <= member {
            self.links.resize(member + 1, [END; 2]);
        }
        self.small_held |= key.bit();
        let bucket = match key.small() {
            Some(small) => {
                if self.small.len() <= small {
                    self.small.resize(small + 1, Bucket::EMPTY);
                }
                &mut self.small[small]
            }
            None => self.by_key.entry(key).or_insert(Bucket::EMPTY),
        };
        self.links[member] = [END, bucket.first];
        if bucket.first != END {
            self.links[bucket.first()][0] = member as u32;
        }
        *bucket = Bucket { first: member as u32, size: bucket.size + 1 };
        bucket.size
    }

    /// Returns how many members still hold `key`.
    #[inline]
    pub fn take(&mut self, key: &Key, member: usize) -> u32 {
        let [before, after] = self.links[member];
        let bucket = match (key.small(), [before, after] == [END; 2]) {
            (Some(small), is_last) => {
                self.small_held &= !(u64::from(is_last) << small);
                Some(&mut self.small[small])
            }
            (None, true) => {
                self.by_key.remove(key);
                return 0;
            }
            (None, false) => self.by_key.get_mut(key),
        };
        let Some(bucket) = bucket else { return 0 };
        match before {
            END => bucket.first = after,
            _ => self.links[before as usize][1] = after,
        }
        if after != END {
            self.links[after as usize][0] = before;
        }
        bucket.size -= 1;
        bucket.size
    }
}

impl Tally for Buckets {
    fn add(&mut self, members: &[Member], index: usize) {
        if let Some(key) = Key::resting(&members[index]) {
            self.insert(key, index);
        }
    }

    fn remove(&mut self, members: &[Member], index: usize) {
        if let Some(key) = Key::resting(&members[index]) {
            self.take(&key, index);
        }
    }
}

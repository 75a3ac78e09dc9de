//! How often each value may occur.

use crate::builtin::parts::buckets::Key;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{MAX_SIZE, all};
use crate::builtin::parts::members::Member;
use crate::expression::{Bins, Op, Shared, Term};
use crate::saved::saved;
use crate::values::{Span, Value, ValueSet};
use itertools::Itertools;

/// As an upper bound, it is never reached.
pub const UNLIMITED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quota {
    pub value: Value,
    pub least: u32,
    pub most: u32,
}

/// Only members of one atom have values that are listed or exempt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quotas {
    /// The most that a key may occur which is neither listed nor exempt.
    pub most: u32,
    /// Ascending, and each value once.
    pub listed: Vec<Quota>,
    pub exempt: Option<ValueSet>,
}

impl Quotas {
    pub fn each_at_most(most: u32) -> Self {
        Self { most, listed: Vec::new(), exempt: None }
    }

    #[inline]
    pub fn is_uniform(&self) -> bool {
        self.listed.is_empty() && self.exempt.is_none()
    }

    /// The least and the most that `key` may occur.
    #[inline]
    pub fn of(&self, key: &Key) -> (u32, u32) {
        if self.is_uniform() {
            return (0, self.most);
        }
        let value = key.0[0];
        match self.listed.binary_search_by_key(&value, |quota| quota.value) {
            Ok(at) => (self.listed[at].least, self.listed[at].most),
            _ if self.exempt.iter().any(|exempt| exempt.live().contains(value)) => (0, UNLIMITED),
            _ => (0, self.most),
        }
    }

    #[inline]
    pub fn capacity(&self, key: &Key) -> u32 {
        self.of(key).1
    }

    /// The truth that `members` keep to the quotas.
    pub fn describe(&self, members: &[Member]) -> Option<Term> {
        let atoms = || members.iter().flat_map(|member| &member.atoms).map(|atom| atom.term());
        let demands = self.listed.iter().filter(|quota| quota.least > 0).collect_vec();
        if demands.len().saturating_mul(members.len()) > MAX_SIZE {
            return None;
        }
        let enough = demands.iter().map(|quota| {
            let times = Term::apply(Op::Count(Span::one(quota.value).into()), atoms());
            times.compare(Comparison::AtLeast, Term::Constant(quota.least.into()))
        });
        let limited = self.listed.iter().filter(|quota| (quota.most as usize) < members.len());
        let listed = limited.map(|quota| (quota.value, quota.most.into())).collect_vec();
        let unlimited = match self.most {
            UNLIMITED => listed.iter().map(|bin| bin.0).collect::<ValueSet>().complement(),
            _ => self.exempt.clone().unwrap_or_default(),
        };
        let few_enough = match members.first().map_or(0, |member| member.atoms.len()) {
            _ if self.most as usize >= members.len() && listed.is_empty() => Term::TRUE,
            0 => Term::FALSE,
            width => {
                let (sizes, capacity) = (vec![1; members.len()], self.most.into());
                let bins = Shared::new(Bins { width, sizes, capacity, listed, unlimited });
                Term::apply(Op::Excess(bins), atoms())
                    .compare(Comparison::AtMost, Term::Constant(0))
            }
        };
        Some(all(enough.chain([few_enough])))
    }

    /// The first run of values, from `floor` on, that are not known to be short of `times` places.
    pub fn next_with_room(&self, times: u32, floor: Value) -> Option<Span> {
        let rest = Span::new(floor, Value::MAX);
        if times <= self.most {
            return Some(rest);
        }
        self.exempt.as_ref()?.live().spans_within(rest).next()
    }
}

saved!(Quota { value, least, most });
saved!(Quotas { most, listed, exempt });

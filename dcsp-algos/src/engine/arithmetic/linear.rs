//! Linear expressions. An operation that would overflow gives `None`.

use crate::engine::linear::Entry;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// By ascending column. No coefficient is 0 or `i64::MIN`.
    pub entries: Vec<Entry>,
    pub constant: i128,
}

impl Linear {
    pub fn constant(constant: impl Into<i128>) -> Self {
        Self { entries: Vec::new(), constant: constant.into() }
    }

    pub fn column(column: usize) -> Self {
        Self { entries: vec![(column, 1)], constant: 0 }
    }

    pub fn fixed(&self) -> Option<i128> {
        self.entries.is_empty().then_some(self.constant)
    }

    /// `constant`, plus each part times its factor.
    pub fn sum<'a>(
        parts: impl IntoIterator<Item = (i128, &'a Self)>,
        mut constant: i128,
    ) -> Option<Self> {
        let mut entries = Vec::new();
        for (factor, part) in parts {
            constant = constant.checked_add(part.constant.checked_mul(factor)?)?;
            for &(column, coefficient) in &part.entries {
                entries.push((column, narrow(factor.checked_mul(coefficient.into())?)?));
            }
        }
        entries.sort_by_key(|entry| entry.0);
        let merged = entries.chunk_by(|a, b| a.0 == b.0).map(|same| {
            Some((same[0].0, narrow(same.iter().map(|entry| i128::from(entry.1)).sum())?))
        });
        let entries =
            merged.filter(|entry| !matches!(entry, Some((_, 0)))).collect::<Option<_>>()?;
        Some(Self { entries, constant })
    }

    /// `self - other + offset`.
    pub fn minus(&self, other: &Self, offset: i128) -> Option<Self> {
        Self::sum([(1, self), (-1, other)], offset)
    }

    /// `self * factor + offset`.
    pub fn times(&self, factor: i128, offset: i128) -> Option<Self> {
        Self::sum([(factor, self)], offset)
    }
}

/// A coefficient that can be negated.
fn narrow(number: i128) -> Option<i64> {
    i64::try_from(number).ok().filter(|&number| number != i64::MIN)
}

pub fn coefficient(entries: &[Entry], column: usize) -> Option<i64> {
    entries.binary_search_by_key(&column, |entry| entry.0).ok().map(|at| entries[at].1)
}

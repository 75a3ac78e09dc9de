//! Binary constraints compiled to bits. Equal relations on equal domains share one table.

use super::domains::Numbering;
use super::pair_table::PairTable;
use crate::constraint::{Relation, RelationKey};
use crate::values::{Universe, Value};
use crate::{ConstraintSlot, UNPLACED, VarSlot};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Stands for the index of a variable that has no value. Its row is empty.
pub const NO_INDEX: u8 = Universe::CAPACITY as u8;

/// A table takes 1 to 2 KiB. Past this many, further constraints stay uncompiled.
const MAX_TABLES: usize = 1 << 15;
/// The most pairs that are checked to compile a relation without a key.
const MAX_UNKEYED_PAIRS: usize = 1024;
/// How many unused tables and keys may wait for an equal constraint to come back.
const MAX_IDLE: usize = 512;

/// A row for each value, and an empty one at [`NO_INDEX`].
const ROWS: usize = Universe::CAPACITY + 1;

/// A compiled binary constraint, seen from one of its variables.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The variable at the other end.
    pub other: VarSlot,
    /// The constraint.
    pub constraint: ConstraintSlot,
    pub(super) inward: ArcsId,
}

/// One direction of a table: what each value of a variable rules out for the other.
#[derive(Clone, Copy, Debug)]
pub struct Arcs<'a> {
    tables: &'a Tables,
    id: ArcsId,
}

impl Arcs<'_> {
    /// The other variable's values that clash with the value numbered `index`.
    #[inline]
    pub fn clashes(self, index: u8) -> u64 {
        self.tables.rows[ROWS * self.id.index() + usize::from(index)]
    }

    /// With more values left than this, a variable supports every value of the other.
    #[inline]
    pub fn threshold(self) -> u8 {
        self.tables.summaries[self.id.index() / 2].thresholds[self.id.index() % 2]
    }

    /// Whether equal values are always ruled out.
    #[inline]
    pub fn differ(self) -> bool {
        self.tables.summaries[self.id.index() / 2].differ
    }
}

/// Names one direction of a table. The two directions differ in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArcsId(u32);

impl ArcsId {
    #[inline]
    pub(super) fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Summary {
    users: u32,
    thresholds: [u8; 2],
    differ: bool,
}

/// The numberings of the two variables, and their table.
type Content = ([u64; 2], Arc<PairTable>);

/// The tables of all compiled constraints.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    tables: Vec<Arc<PairTable>>,
    /// The same side by side, so that a search finds a row without following a pointer.
    rows: Vec<u64>,
    summaries: Vec<Summary>,
    by_key: FxHashMap<([u64; 2], RelationKey), usize>,
    by_content: FxHashMap<Content, usize>,
    free: Vec<usize>,
    in_use: usize,
}

impl Tables {
    /// What the values at the other end of `link` rule out at this end.
    #[inline]
    pub fn inward(&self, link: Link) -> Arcs<'_> {
        Arcs { tables: self, id: link.inward }
    }

    /// What the values at this end of `link` rule out at the other.
    #[inline]
    pub fn outward(&self, link: Link) -> Arcs<'_> {
        Arcs { tables: self, id: link.inward.reversed() }
    }

    /// The table of a link, whose side 0 is the first variable of the constraint.
    pub fn table(&self, link: Link) -> &Arc<PairTable> {
        &self.tables[link.inward.index() / 2]
    }

    /// Finds or compiles the table of a relation, unless that would not pay.
    #[inline]
    pub(super) fn acquire(
        &mut self,
        relation: Relation,
        [first, second]: [&Numbering; 2],
        allows: impl Fn(Value, Value) -> bool,
    ) -> Option<ArcsId> {
        let ids = [first.id, second.id];
        let table = match relation.key.and_then(|key| self.by_key.get(&(ids, key))) {
            Some(&table) => table,
            None => self.compile(relation, [first, second], allows)?,
        };
        let users = &mut self.summaries[table].users;
        self.in_use += usize::from(*users == 0);
        *users += 1;
        Some(ArcsId(2 * table as u32))
    }

    #[inline]
    pub(super) fn release(&mut self, id: ArcsId) {
        let users = &mut self.summaries[id.index() / 2].users;
        *users -= 1;
        self.in_use -= usize::from(*users == 0);
    }

    #[inline(never)]
    fn compile(
        &mut self,
        relation: Relation,
        numberings: [&Numbering; 2],
        allows: impl Fn(Value, Value) -> bool,
    ) -> Option<usize> {
        let (ids, sides) = (numberings.map(|side| side.id), numberings.map(|side| &*side.universe));
        let [xs, ys] = sides.map(Universe::values);
        if self.in_use >= MAX_TABLES
            || (relation.key.is_none() && xs.len() * ys.len() > MAX_UNKEYED_PAIRS)
        {
            return None;
        }
        let mut rows = vec![0; xs.len()].into_boxed_slice();
        match relation.compile.zip(relation.key) {
            Some((compile, (_, parameters))) => compile(parameters, sides, &mut rows),
            None => rows.iter_mut().zip(xs).for_each(|(row, &x)| {
                *row = ys.iter().rev().fold(0, |row, &y| row << 1 | u64::from(!allows(x, y)));
            }),
        }
        let table = self.store((ids, Arc::new(PairTable::new(rows, ys.len()))), sides);
        self.by_key.extend(relation.key.map(|key| ((ids, key), table)));
        Some(table)
    }

    fn store(&mut self, content: Content, [first, second]: [&Universe; 2]) -> usize {
        self.sweep();
        if let Some(&known) = self.by_content.get(&content) {
            return known;
        }
        let table = &content.1;
        let slot = self.free.pop().unwrap_or_else(|| {
            self.tables.push(table.clone());
            self.rows.extend([0; 2 * ROWS]);
            self.summaries.push(Summary::default());
            self.summaries.len() - 1
        });
        for (side, rows) in self.rows[2 * ROWS * slot..].chunks_mut(ROWS).take(2).enumerate() {
            rows.fill(0);
            rows[..table.clashes(side).len()].copy_from_slice(table.clashes(side));
        }
        let differ = first.values().iter().zip(table.clashes(0)).all(|(&value, row)| {
            value == UNPLACED || second.index(value).is_none_or(|column| row >> column & 1 == 1)
        });
        let thresholds = [0, 1].map(|side| table.threshold(side));
        self.summaries[slot] = Summary { users: 0, thresholds, differ };
        self.tables[slot] = table.clone();
        self.by_content.insert(content, slot);
        slot
    }

    fn sweep(&mut self) {
        let allowed = 2 * self.in_use + MAX_IDLE;
        if self.by_content.len() > allowed {
            self.by_key.retain(|_, table| self.summaries[*table].users > 0);
            let idle = self.by_content.extract_if(|_, table| self.summaries[*table].users == 0);
            self.free.extend(idle.map(|(_, table)| table));
        }
        // Any number of keys can lead to one table.
        if self.by_key.len() > 8 * allowed {
            self.by_key.clear();
        }
    }
}

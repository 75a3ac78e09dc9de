//! Of allowed rows one is taken. Of a forbidden one, some cell is not.

use crate::Value;
use crate::builtin::Comparison::AtMost;
use crate::expression::{Rows, Term};
use crate::global::{Cuts, Network};
use crate::values::{Span, ValueSet};
use itertools::Itertools;
use std::collections::BTreeMap;

/// With more cells than this, the table is left out.
const MAX_CELLS: usize = 1 << 12;

pub fn relax(rows: &Rows, columns: &[Term], is_allowed: bool, cuts: &mut dyn Cuts) -> Option<()> {
    (rows.cells.len() <= MAX_CELLS && !rows.cells.contains(&None)).then_some(())?;
    cuts.spend(rows.cells.len())?;
    let domains: Vec<_> = columns.iter().map(|it| cuts.values(it)).collect::<Option<_>>()?;
    let rows = rows.iter().map(|row| row.iter().flatten().copied().collect_vec());
    let fits =
        |row: &Vec<Value>| row.iter().zip(&domains).all(|(&it, all)| all.live().contains(it));
    let rows = rows.filter(fits).sorted_unstable().dedup().collect_vec();
    if !is_allowed {
        return forbid(&rows, columns, cuts);
    }
    let mut network = Network { arcs: vec![[0, 1]; rows.len()], ..Network::default() };
    for (at, column) in columns.iter().enumerate() {
        let by_value =
            (0..rows.len()).sorted_by_key(|&row| rows[row][at]).chunk_by(|&row| rows[row][at]);
        let is = |value| column.clone().is_in(Span::one(value).into());
        network.bundles.extend(by_value.into_iter().map(|(value, own)| (is(value), own.collect())));
    }
    if rows.is_empty() { cuts.add(&Term::FALSE) } else { cuts.add_path(&network) }
}

/// The sorted `rows` are merged into boxes, since a variable takes only one value of a side.
fn forbid(rows: &[Vec<Value>], columns: &[Term], cuts: &mut dyn Cuts) -> Option<()> {
    let last = columns.len() - 1;
    let mut boxes = Vec::new();
    for alike in rows.chunk_by(|a, b| a[..last] == b[..last]) {
        let beginning = alike[0][..last].iter().map(|&it| ValueSet::from(Span::one(it)));
        boxes.push(beginning.chain([alike.iter().map(|row| row[last]).collect()]).collect_vec());
    }
    let mut widened = BTreeMap::new();
    for sides in &boxes {
        let covers = |other: &&Vec<ValueSet>| (1..=last).all(|at| sides[at].is_subset(&other[at]));
        let first = boxes.iter().filter(covers).flat_map(|it| it[0].spans()).copied().collect();
        let key = sides[1..].iter().map(|it| it.spans().to_vec()).collect_vec();
        widened.entry(key).or_insert_with(|| [&[first], &sides[1..]].concat());
        cuts.spend(boxes.len())?;
    }
    widened.into_values().try_for_each(|sides| {
        let inside =
            columns.iter().zip(sides).map(|(column, side)| (1, column.clone().is_in(side)));
        cuts.add(&Term::sum(inside, 0).compare(AtMost, Term::Constant(last as i64)))
    })
}

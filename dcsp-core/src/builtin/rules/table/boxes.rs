//! A table as a few boxes, each a set of values for each column. Many a long table only spells
//! out a few comparisons.

use crate::expression::Rows;
use crate::values::{Span, ValueSet};
use itertools::Itertools;

/// The most boxes, and the fewest rows for each, that are worth describing so.
const MAX_BOXES: usize = 8;
const ROWS_PER_BOX: usize = 16;
/// Each column takes a sort of all rows.
const MAX_WIDTH: usize = 6;

pub type Boxes = Vec<Vec<ValueSet>>;

/// Merges rows that differ in one column, column by column. `None` if too many are left.
pub fn find(rows: &Rows) -> Option<Boxes> {
    let most = MAX_BOXES.min(rows.cells.len() / rows.width / ROWS_PER_BOX);
    (most > 0 && rows.width <= MAX_WIDTH).then_some(())?;
    let spans = rows.cells.iter().map(|cell| cell.map_or(Span::ALL, Span::one)).collect_vec();
    // A box is the beginning of a row, and the number of one of the `endings`.
    let mut boxes = spans.chunks(rows.width).map(|row| (row, 0)).collect_vec();
    let mut endings: Boxes = vec![Vec::new()];
    for column in (0..rows.width).rev() {
        let mut longer = Boxes::new();
        boxes.sort_unstable_by_key(|&(row, ending)| (&row[..column], ending));
        let groups = boxes.chunk_by(|a, b| a.0[..column] == b.0[..column] && a.1 == b.1);
        let merged = groups.map(|alike| {
            let values = alike.iter().map(|(row, _)| row[column]).collect();
            let ending = [&[values], &endings[alike[0].1][..]].concat();
            let number = longer.iter().position(|known| *known == ending).unwrap_or(longer.len());
            longer.extend((number == longer.len()).then_some(ending));
            (longer.len() <= most).then_some((alike[0].0, number))
        });
        (boxes, endings) = (merged.collect::<Option<_>>()?, longer);
    }
    Some(endings)
}

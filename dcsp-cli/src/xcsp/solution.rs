//! A solution, written as an `<instantiation>`.

use super::element::with_root;
use super::reader::ensure_length;
use super::references::{Slice, is_reference};
use super::values::{ensure_room, items};
use super::words::{ensure_variable_name, words};
use crate::fault::{Fault, Result};
use dcsp::named::Names;

/// Hands each name and the text of its value to `visit`. The names need not be in the model, but
/// a compact reference takes its size from there.
pub fn read_instantiation(
    text: &str,
    names: &Names,
    mut visit: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    with_root(text, |root| {
        if root.name() != "instantiation" {
            return Err(Fault::invalid("this is no solution: it is not an <instantiation>"));
        }
        root.allow(&["@type", "@cost", "list", "values"])?;
        let mut listed = root.part("list")?.read(|text| listed_names(text, names))?;
        let part = root.part("values")?;
        part.read(|text| {
            let values = items(text)?;
            // Some writers give a `*` for each cell that has no domain, and others skip it.
            if values.len() != listed.len() {
                listed.retain(|(name, is_compact)| !is_compact || names.variable(name).is_some());
            }
            ensure_length(part, values.len(), listed.len())?;
            let mut given = listed.iter().zip(values).filter(|&(_, value)| value != "*");
            given.try_for_each(|((name, _), value)| visit(name, value))
        })
    })
}

/// Each name, and whether it comes from a compact reference.
fn listed_names(text: &str, names: &Names) -> Result<Vec<(String, bool)>> {
    let mut listed = Vec::new();
    for word in words(text) {
        match ensure_variable_name(word) {
            Ok(()) => listed.push((word.to_owned(), false)),
            Err(_) if is_reference(word) => {
                let slice = Slice::find(word, names)?;
                ensure_room(listed.len(), slice.size())?;
                listed.extend(slice.cells().map(|cell| (cell.into(), true)));
            }
            Err(fault) => return Err(fault),
        }
    }
    Ok(listed)
}

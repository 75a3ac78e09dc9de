//! The constraints of XCSP3, in the families of its specification. Each becomes one rule.

mod binary;
mod comparison;
mod connection;
mod counting;
mod elementary;
mod extension;
mod graph;
mod hybrid;
mod language;
mod ordering;
mod packing;
mod scheduling;

pub use elementary::formula;

use super::element::Element;
use super::reader::Reader;
use crate::fault::{Fault, Result};
use dcsp::Builtin;
use dcsp::builtin::all_of;
use dcsp::expression::Op;
use itertools::Itertools;

pub fn read(reader: &mut Reader, element: Element) -> Result<Builtin> {
    match element.name() {
        "intension" => elementary::intension(reader, element),
        "clause" => elementary::clause(reader, element),
        "instantiation" => elementary::instantiation(reader, element),
        "extension" => extension::extension(reader, element),
        "regular" => language::regular(reader, element),
        "mdd" => language::mdd(reader, element),
        "allDifferent" => comparison::all_different(reader, element),
        "allEqual" => comparison::all_equal(reader, element),
        "ordered" => ordering::ordered(reader, element),
        "lex" => ordering::lex(reader, element),
        "precedence" => ordering::precedence(reader, element),
        "sum" => counting::sum(reader, element),
        "count" => counting::count(reader, element),
        "nValues" => counting::n_values(reader, element),
        "cardinality" => counting::cardinality(reader, element),
        "minimum" => connection::extremum(reader, element, Op::Min),
        "maximum" => connection::extremum(reader, element, Op::Max),
        "minimumArg" => connection::position_of_extremum(reader, element, Op::Min),
        "maximumArg" => connection::position_of_extremum(reader, element, Op::Max),
        "element" => connection::element(reader, element),
        "channel" => connection::channel(reader, element),
        "noOverlap" => scheduling::no_overlap(reader, element),
        "cumulative" => scheduling::cumulative(reader, element),
        "binPacking" => packing::bin_packing(reader, element),
        "knapsack" => packing::knapsack(reader, element),
        "circuit" => graph::circuit(reader, element),
        name => Err(Fault::unsupported(format_args!("the constraint <{name}>"))),
    }
}

/// As [`all_of`], but one rule stays as it is.
fn conjunction(rules: impl IntoIterator<Item = Builtin>) -> Builtin {
    rules.into_iter().exactly_one().unwrap_or_else(all_of)
}

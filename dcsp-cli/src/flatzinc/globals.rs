//! The global constraints of `library.mzn`, other than those that are functions.

use super::program::{Value, ensure_same_length};
use super::store::Store;
use crate::fault::{Fault, Result};
use dcsp::builtin::Comparison::{AtMost, LessThan};
use dcsp::builtin::{self, Automaton, Operand, Table, ZeroLength};
use dcsp::{Builtin, Values};
use itertools::{Itertools, izip};

pub fn is_global(predicate: &str) -> bool {
    let is_function = matches!(predicate, "fzn_among" | "fzn_count_eq" | "fzn_nvalue");
    (predicate.starts_with("fzn_") || predicate.starts_with("dcsp_")) && !is_function
}

/// The rule that `predicate` states, if it is known and has as many arguments as it takes.
pub fn rule(store: &Store, predicate: &str, arguments: &[Value]) -> Result<Option<Builtin>> {
    let list = |array| store.operands(array);
    Ok(Some(match (predicate, arguments) {
        ("fzn_all_different_int", [items]) => builtin::all_different(list(items)?),
        ("fzn_alldifferent_except", [items, exempt]) => {
            let exempt = Values::<i64>::from_codes(exempt.set()?.spans().iter().copied());
            builtin::all_different_except(list(items)?, exempt)
        }
        ("fzn_all_equal_int", [items]) => builtin::all_equal(list(items)?),
        ("fzn_global_cardinality", [items, values, counts]) => {
            builtin::occurrences(list(items)?, paired(values.constants()?, list(counts)?)?)
        }
        ("fzn_global_cardinality_low_up", [items, values, least, most]) => {
            let bounds = paired(least.constants()?, most.constants()?)?;
            cardinality(list(items)?, paired(values.constants()?, bounds)?)
        }
        ("fzn_increasing_int", [items]) => builtin::ordered(list(items)?, AtMost),
        ("fzn_lex_less_int" | "fzn_lex_less_bool", [left, right]) => {
            lexicographic(list(left)?, list(right)?, usize::lt)
        }
        ("fzn_lex_lesseq_int" | "fzn_lex_lesseq_bool", [left, right]) => {
            lexicographic(list(left)?, list(right)?, usize::le)
        }
        ("dcsp_value_precede_chain", [values, items]) => {
            builtin::precedence(list(items)?, values.constants()?)
        }
        ("dcsp_table_int" | "dcsp_table_bool", [items, cells]) => {
            let items = list(items)?;
            let compile = || Ok(Table::new(rows(&cells.constants()?, items.len())?));
            let table = store.tables.of(cells.array()?, items.len(), compile)?;
            builtin::allowed(items, &table)
        }
        ("dcsp_regular", [items, start, arcs, accepting]) => {
            builtin::regular(list(items)?, &automaton(start, arcs, accepting)?)
        }
        ("fzn_cumulative", [starts, lengths, heights, capacity]) => {
            let tasks = paired(paired(list(starts)?, list(lengths)?)?, list(heights)?)?;
            let tasks = tasks.into_iter().map(|((start, length), height)| (start, length, height));
            builtin::cumulative(tasks).at_most(store.operand(capacity)?)
        }
        ("dcsp_disjunctive" | "dcsp_disjunctive_strict", [starts, lengths]) => {
            let tasks = paired(list(starts)?, list(lengths)?)?;
            let boxes = tasks.into_iter().map(|(start, length)| ([start], [length]));
            builtin::no_overlap_boxes(boxes, zero_length(predicate))
        }
        ("dcsp_diffn" | "dcsp_diffn_strict", [x, y, widths, heights]) => {
            let (x, y, widths, heights) = (list(x)?, list(y)?, list(widths)?, list(heights)?);
            ensure_same_length(&[x.len(), y.len(), widths.len(), heights.len()])?;
            let boxes = izip!(x, y, widths, heights).map(|(x, y, w, h)| ([x, y], [w, h]));
            builtin::no_overlap_boxes(boxes, zero_length(predicate))
        }
        ("fzn_bin_packing", [capacity, bins, sizes]) => {
            builtin::bin_packing(paired(list(bins)?, sizes.constants()?)?)
                .at_most(capacity.constant()?)
        }
        ("dcsp_bin_packing_capa", [capacities, first, bins, sizes]) => {
            let packing = builtin::bin_packing(paired(list(bins)?, sizes.constants()?)?);
            packing.with_capacities(numbered(first, capacities.constants()?)?)
        }
        ("dcsp_circuit", [items, first]) => builtin::circuit(numbered(first, list(items)?)?),
        ("dcsp_subcircuit", [items, first]) => builtin::subcircuit(numbered(first, list(items)?)?),
        ("dcsp_inverse", [left, left_first, right, right_first]) => builtin::channel(
            numbered(left_first, list(left)?)?,
            numbered(right_first, list(right)?)?,
        ),
        _ => return Ok(None),
    }))
}

fn paired<A, B>(left: Vec<A>, right: Vec<B>) -> Result<Vec<(A, B)>> {
    ensure_same_length(&[left.len(), right.len()])?;
    Ok(left.into_iter().zip(right).collect())
}

fn numbered<T>(first: &Value, items: Vec<T>) -> Result<impl Iterator<Item = (i64, T)>> {
    Ok((first.constant()?..).zip(items))
}

fn rows(cells: &[i64], width: usize) -> Result<impl Iterator<Item = &[i64]>> {
    if width == 0 || !cells.len().is_multiple_of(width) {
        return Err(Fault::invalid(format!("expected rows of {width}, not {} items", cells.len())));
    }
    Ok(cells.chunks_exact(width))
}

fn zero_length(predicate: &str) -> ZeroLength {
    if predicate.ends_with("_strict") { ZeroLength::KeptOutside } else { ZeroLength::Ignored }
}

fn cardinality(items: Vec<Operand<i64>>, bounds: Vec<(i64, (i64, i64))>) -> Builtin {
    let counts = |(value, (least, most)): (i64, (i64, i64))| {
        Some((value, usize::try_from(least).unwrap_or(0)..=usize::try_from(most).ok()?))
    };
    let bounds: Option<Vec<_>> = bounds.into_iter().map(counts).collect();
    bounds.map_or_else(|| builtin::any_of([]), |bounds| builtin::cardinality(items, bounds))
}

/// If one list begins the other, their lengths must be `in_order`.
fn lexicographic(
    left: Vec<Operand<i64>>,
    right: Vec<Operand<i64>>,
    in_order: fn(&usize, &usize) -> bool,
) -> Builtin {
    let order = if in_order(&left.len(), &right.len()) { AtMost } else { LessThan };
    let shared = left.len().min(right.len());
    builtin::lexicographic(&left[..shared], order, &right[..shared])
}

fn automaton(start: &Value, arcs: &Value, accepting: &Value) -> Result<Automaton<i64>> {
    let state =
        |number: i64| usize::try_from(number).map_err(|_| Fault::invalid("a state is negative"));
    let arc = |arc: &[i64]| Ok((state(arc[0])?, arc[1], state(arc[2])?));
    let arcs = rows(&arcs.constants()?, 3)?.map(arc).collect::<Result<Vec<_>>>()?;
    let accepting: Vec<_> = accepting.constants()?.into_iter().map(state).try_collect()?;
    Ok(Automaton::new(state(start.constant()?)?, arcs, accepting))
}

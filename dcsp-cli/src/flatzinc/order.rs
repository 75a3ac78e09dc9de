//! The search annotations, as an order that one of the solver's methods follows.

use super::program::Value;
use super::store::Store;
use dcsp::algorithm::{SearchPhase, ValueOrder, VariableOrder};

/// One that is not known is left out, and a choice that is not known is taken for the nearest.
pub fn phases(annotations: &[Value], store: &Store) -> Vec<SearchPhase> {
    let phases = annotations.iter().flat_map(|annotation| match annotation {
        Value::Annotation("seq_search", parts) => {
            parts.iter().flat_map(|part| phases(part.items(), store)).collect()
        }
        Value::Annotation("int_search" | "bool_search", parts) => {
            Vec::from_iter(phase(parts, store))
        }
        _ => Vec::new(),
    });
    phases.collect()
}

fn phase(parts: &[Value], store: &Store) -> Option<SearchPhase> {
    let [items, Value::Annotation(variable, _), Value::Annotation(value, _), ..] = parts else {
        return None;
    };
    let variable = match *variable {
        "first_fail" | "most_constrained" | "dom_w_deg" => VariableOrder::FewestValues,
        "anti_first_fail" => VariableOrder::MostValues,
        "smallest" => VariableOrder::LeastValue,
        "largest" => VariableOrder::GreatestValue,
        _ => VariableOrder::AsListed,
    };
    let value = match *value {
        "indomain" | "indomain_min" | "outdomain_max" => ValueOrder::Least,
        "indomain_max" | "outdomain_min" => ValueOrder::Greatest,
        "indomain_reverse_split" => ValueOrder::UpperHalf,
        _ => ValueOrder::LowerHalf,
    };
    Some(SearchPhase::new(
        items.items().iter().filter_map(|it| store.number(it).ok()),
        variable,
        value,
    ))
}

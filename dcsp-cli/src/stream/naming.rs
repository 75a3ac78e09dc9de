//! Values and charges under the names that a reply gives them.

use crate::goal::Goal;
use crate::json::Object;
use crate::model::variable_of;
use dcsp::named::{NamedValue, Names};
use dcsp::{Penalties, VarId};

pub type Values<'a> = Object<&'a str, NamedValue<'a>>;

pub fn shown<V: Into<Option<i64>>>(
    values: impl Iterator<Item = (VarId, V)>,
    names: &Names,
) -> Values<'_> {
    let named = values.map(|(var, value)| {
        let variable = variable_of(names, var);
        (variable.name(), variable.show(value))
    });
    Object(named.collect())
}

/// What each soft constraint is charged.
pub fn charges(penalties: &Penalties, goal: &Goal) -> Object<String, i128> {
    let soft = penalties.iter().filter(|charge| !goal.is_objective(&charge.name));
    Object(soft.map(|charge| (charge.name.to_string(), charge.amount)).collect())
}

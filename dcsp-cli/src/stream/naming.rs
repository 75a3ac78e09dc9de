//! Values and charges under the names that a reply gives them.

use crate::goal::Goal;
use crate::json::Object;
use crate::model::{Names, Shown};
use dcsp::{Penalties, VarId};

pub type Values<'a> = Object<&'a str, Shown<'a>>;

pub fn shown(values: impl Iterator<Item = (VarId, i64)>, names: &Names) -> Values<'_> {
    let named = values.map(|(var, value)| {
        let variable = names.variable_of(var);
        (&*variable.name, variable.show(value))
    });
    Object(named.collect())
}

/// What each soft constraint is charged.
pub fn charges(penalties: &Penalties, goal: &Goal) -> Object<String, i128> {
    let soft = penalties.iter().filter(|charge| !goal.is_objective(charge.constraint));
    Object(soft.map(|charge| (charge.name.to_string(), charge.amount)).collect())
}

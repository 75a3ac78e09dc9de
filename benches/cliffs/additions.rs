//! What a model may gain without any change to its best repairs.

use crate::families::Draft;
use crate::support::formats::Result;
use dcsp::builtin::satisfies;
use dcsp::{Penalty, Var};

/// No value of a family comes near it.
const FAR: i64 = 1_000_000;

pub struct Addition {
    pub name: &'static str,
    pub has_condition: bool,
    pub add: fn(&mut Draft) -> Result<()>,
}

const fn addition(name: &'static str, add: fn(&mut Draft) -> Result<()>) -> Addition {
    Addition { name, has_condition: false, add }
}

pub const NOTHING: Addition = addition("nothing", |_| Ok(()));

pub const ADDITIONS: [Addition; 10] = [
    addition("a wish", |draft| wish(draft, Penalty::once(1))),
    addition("a wish on a level", |draft| wish(draft, Penalty::per_unit(1).at_level(1))),
    addition("a wish that is denied", denied_wish),
    addition("an objective", objective),
    addition("a shift cost", shift_cost),
    addition("a closure", |draft| {
        draft.add(satisfies((draft.vars[0], draft.vars[1]), |(a, b)| a + b < FAR))
    }),
    Addition { name: "a derived condition", has_condition: true, ..NOTHING },
    addition("an optional variable", |draft| optional(draft, FAR)),
    addition("an unplaced variable", |draft| optional(draft, -FAR)),
    addition("a published plan", |draft| {
        draft.solver.publish();
        Ok(())
    }),
];

fn wish(draft: &mut Draft, penalty: Penalty) -> Result<()> {
    draft.solver.add_soft("idle", (draft.vars[0] + draft.vars[1]).at_most(FAR), penalty)?;
    Ok(())
}

/// Only a hard rule shows that no plan grants it.
fn denied_wish(draft: &mut Draft) -> Result<()> {
    let var = bystander(draft)?;
    draft.add(var.at_most(5))?;
    draft.solver.add_soft("denied", var.at_least(6), Penalty::once(1))?;
    Ok(())
}

fn objective(draft: &mut Draft) -> Result<()> {
    let var = bystander(draft)?;
    draft.solver.minimize("idle", var + 1)?;
    Ok(())
}

fn shift_cost(draft: &mut Draft) -> Result<()> {
    let var = bystander(draft)?;
    Ok(draft.solver.set_shift_cost(var, 1)?)
}

/// It can be placed if `limit` is high.
fn optional(draft: &mut Draft, limit: i64) -> Result<()> {
    let var = draft.solver.add_optional_var(0..10_i64, 100)?;
    draft.add(var.at_most(draft.vars[0] + limit))
}

/// A variable that shares a rule with the family, but never has to move.
fn bystander(draft: &mut Draft) -> Result<Var<i64>> {
    let var = draft.solver.add_var(0..10_i64)?;
    draft.solver.start_from(var, 0)?;
    draft.add(var.at_most(draft.vars[0] + FAR))?;
    Ok(var)
}

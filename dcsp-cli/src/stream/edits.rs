//! The changes that a request asks for.

use super::request::{Request, Soft, Text, entries};
use super::session::Session;
use crate::fault::{Fault, Quoted, Result};
use crate::model::{Item, Model, Names, Variable};
use crate::xcsp::{domain, ensure_variable_name};
use dcsp::{ConstraintId, Penalty};

impl Session<'_> {
    pub(super) fn apply(&mut self, request: &Request, model: &mut Model) -> Result<()> {
        for Text(name) in request.remove.iter().flatten() {
            self.remove(name, model).map_err(|fault| fault.within("remove"))?;
        }
        for (name, Text(text)) in entries(&request.variables) {
            self.declare(name, text, model).map_err(about("variable", name))?;
        }
        for (name, Text(text)) in entries(&request.add) {
            self.loader.post_text(name, text, model).map_err(about("constraint", name))?;
        }
        for (name, soft) in entries(&request.soft) {
            self.soften(name, soft, model).map_err(about("soft constraint", name))?;
        }
        let Model { engine, names } = model;
        for Text(name) in request.pin.iter().flatten() {
            each_variable(name, names, |variable| engine.pin(variable.var, &variable.name))
                .map_err(about("pin", name))?;
        }
        for Text(name) in request.unpin.iter().flatten() {
            each_variable(name, names, |variable| engine.unpin(variable.var))
                .map_err(about("unpin", name))?;
        }
        for (name, &cost) in entries(&request.move_costs) {
            each_variable(name, names, |variable| engine.set_move_cost(variable.var, cost))
                .map_err(about("the move cost of", name))?;
        }
        Ok(())
    }

    /// A variable takes its constraints along, but an objective must not vanish so.
    fn remove(&self, name: &str, model: &mut Model) -> Result<()> {
        if self.goal.has_objective() && model.names.is_variable_or_array(name) {
            each_variable(name, model.names, |variable| {
                let constraints = model.engine.constraints_on(variable.var)?;
                if constraints.into_iter().any(|id| self.goal.is_objective(id)) {
                    return Err(Fault::of_word(&variable.name, "is in the objective"));
                }
                Ok(())
            })?;
        }
        model.remove(name)
    }

    fn declare(&self, name: &str, values: &str, model: &mut Model) -> Result<()> {
        ensure_variable_name(name)?;
        let domain = domain(values, None, &mut model.names.symbols)?;
        model.declare(&name.into(), &domain)?;
        let Some(cost) = self.options.move_cost else { return Ok(()) };
        each_variable(name, model.names, |variable| model.engine.set_move_cost(variable.var, cost))
    }

    fn soften(&mut self, name: &str, soft: &Soft, model: &mut Model) -> Result<()> {
        if let Some(Text(text)) = &soft.constraint {
            self.loader.post_text(name, text, model)?;
        }
        let penalty = if soft.per_unit { Penalty::per_unit } else { Penalty::once }(soft.weight);
        let solver = model.engine.least_change("a soft constraint")?;
        for id in constraints_named(name, model.names)? {
            solver.set_penalty(id, penalty)?;
        }
        Ok(())
    }
}

fn about(kind: &str, name: &str) -> impl FnOnce(Fault) -> Fault {
    move |fault| fault.within(format_args!("{kind} {}", Quoted(name)))
}

/// Visits the variable `name`, or each cell of that array.
pub fn each_variable(
    name: &str,
    names: &Names,
    mut visit: impl FnMut(&Variable) -> Result<()>,
) -> Result<()> {
    match names.get(name).map(|entry| &entry.item) {
        Some(Item::Variable(variable)) => visit(variable),
        Some(Item::Collection(array)) if !array.sizes.is_empty() => {
            array.members.iter().filter_map(|cell| names.variable(cell)).try_for_each(visit)
        }
        _ => Err(Fault::of_word(name, "names no variable")),
    }
}

/// The constraint `name`, or the members of that group, slide or block.
pub fn constraints_named(name: &str, names: &Names) -> Result<Vec<ConstraintId>> {
    let entry = names.get(name).filter(|_| !names.is_variable_or_array(name));
    let mut open = vec![entry.ok_or_else(|| Fault::of_word(name, "names no constraint"))?];
    let mut found = Vec::new();
    while let Some(entry) = open.pop() {
        match &entry.item {
            &Item::Constraint(id) => found.push(id),
            Item::Collection(group) => {
                // A name that was given out again is no member.
                let members = group.members.iter().filter_map(|member| names.get(member));
                open.extend(members.filter(|member| member.serial < entry.serial));
            }
            Item::Variable(_) => {}
        }
    }
    Ok(found)
}

//! The changes that a request asks for.

use super::request::{Request, Soft, Text, entries};
use super::session::Session;
use crate::fault::{Fault, Quoted, Result};
use crate::model::Model;
use crate::xcsp::{OBJECTIVES, domain, ensure_variable_name};
use dcsp::Penalty;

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
        let Model { solver, names } = model;
        for Text(name) in request.pin.iter().flatten() {
            names
                .each_variable(name, |variable| solver.pin(variable.var, &variable.name))
                .map_err(about("pin", name))?;
        }
        for Text(name) in request.unpin.iter().flatten() {
            names
                .each_variable(name, |variable| solver.unpin(variable.var))
                .map_err(about("unpin", name))?;
        }
        for (name, &cost) in entries(&request.move_costs) {
            names
                .each_variable(name, |variable| solver.set_move_cost(variable.var, cost))
                .map_err(about("the move cost of", name))?;
        }
        Ok(())
    }

    /// A variable takes its constraints along, but an objective must not vanish so.
    fn remove(&self, name: &str, model: &mut Model) -> Result<()> {
        if self.goal.has_objective() && name == OBJECTIVES {
            return Err(Fault::of_word(name, "gives the objective a value"));
        } else if self.goal.has_objective() && model.names.is_variable_or_array(name) {
            model.names.each_variable(name, |variable| {
                let constraints = model.solver.constraints_on(variable.var)?;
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
        model.names.each_variable(name, |variable| model.solver.set_move_cost(variable.var, cost))
    }

    fn soften(&mut self, name: &str, soft: &Soft, model: &mut Model) -> Result<()> {
        if let Some(Text(text)) = &soft.constraint {
            self.loader.post_text(name, text, model)?;
        }
        let penalty = if soft.per_unit { Penalty::per_unit } else { Penalty::once }(soft.weight);
        let solver = model.solver.least_change("a soft constraint")?;
        for id in model.names.constraints_named(name)? {
            solver.set_penalty(id, penalty)?;
        }
        Ok(())
    }
}

fn about(kind: &str, name: &str) -> impl FnOnce(Fault) -> Fault {
    move |fault| fault.within(format_args!("{kind} {}", Quoted(name)))
}

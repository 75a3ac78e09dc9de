//! The questions of a request, with their names looked up. That is done before its changes are
//! kept, so that a bad question refuses the whole request.

use super::request::{Request, Text, entries};
use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_INTEGER, MAX_OPTIONS};
use crate::model::{Model, NO_SYMBOL};
use dcsp::question::Edits;
use dcsp::{Cause, Var};
use rustc_hash::FxHashMap;
use serde_json::Value;

pub enum Question {
    Suggest {
        var: Var<i64>,
        count: usize,
    },
    WhyNot {
        var: Var<i64>,
        value: i64,
    },
    WhyMoved(Var<i64>),
    /// Without `prices`, anything may go at a price of 1.
    Relax {
        prices: Option<FxHashMap<Cause, u32>>,
        count: usize,
    },
    Alternatives {
        count: usize,
        within: u64,
        distance: usize,
    },
    Check(Edits),
}

impl Question {
    /// The key of its answer in a reply, and for a list the key that says whether it is proved.
    pub fn keys(&self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Suggest { .. } => ("options", Some("options_proved")),
            Self::WhyNot { .. } => ("why_not", None),
            Self::WhyMoved(_) => ("why_moved", None),
            Self::Relax { .. } => ("relaxations", Some("relaxations_proved")),
            Self::Alternatives { .. } => ("alternatives", Some("alternatives_proved")),
            Self::Check(_) => ("check", None),
        }
    }
}

pub fn read(request: &Request, model: &mut Model) -> Result<Vec<Question>> {
    let mut questions = Vec::new();
    if let Some(suggest) = &request.suggest {
        let var = variable(&suggest.variable.0, model)?;
        questions.push(Question::Suggest { var, count: counted(suggest.count)? });
    }
    if let Some(why_not) = &request.why_not {
        let (var, value) = assignment(&why_not.variable.0, &why_not.value, model)?;
        questions.push(Question::WhyNot { var, value });
    }
    if let Some(Text(name)) = &request.why_moved {
        questions.push(Question::WhyMoved(variable(name, model)?));
    }
    if let Some(relax) = &request.relax {
        let prices = relax.prices.as_ref().map(|_| prices(entries(&relax.prices), model));
        questions
            .push(Question::Relax { prices: prices.transpose()?, count: counted(relax.count)? });
    }
    if let Some(asked) = &request.alternatives {
        let (count, within, distance) = (counted(asked.count)?, asked.within, asked.distance);
        questions.push(Question::Alternatives { count, within, distance });
    }
    if request.check.is_some() {
        let edits = entries(&request.check).try_fold(Edits::new(), |edits, (name, value)| {
            assignment(name, value, model).map(|(var, value)| edits.set(var, value))
        });
        questions.push(Question::Check(edits?));
    }
    if !questions.is_empty() {
        model.solver.least_change("a question")?;
    }
    Ok(questions)
}

/// Also tells the solver its name, for an answer that blames its domain.
fn variable(name: &str, model: &mut Model) -> Result<Var<i64>> {
    let var =
        model.names.variable(name).ok_or_else(|| Fault::of_word(name, "names no variable"))?.var;
    model.solver.least_change("a question")?.set_var_name(var, name.to_owned())?;
    Ok(var)
}

fn assignment(name: &str, value: &Value, model: &mut Model) -> Result<(Var<i64>, i64)> {
    let var = variable(name, model)?;
    let is_symbolic = model.names.variable(name).is_some_and(|variable| variable.symbols.is_some());
    let (value, kind) = if is_symbolic {
        (value.as_str().map(|text| model.names.symbols.code(text).unwrap_or(NO_SYMBOL)), "a symbol")
    } else {
        (value.as_i64().filter(|value| (-MAX_INTEGER..=MAX_INTEGER).contains(value)), "an integer")
    };
    Ok((var, value.ok_or_else(|| Fault::of_word(name, format_args!("needs {kind}")))?))
}

/// A variable's name stands for its pin.
fn prices<'a>(
    listed: impl Iterator<Item = (&'a str, &'a u32)>,
    Model { names, .. }: &Model,
) -> Result<FxHashMap<Cause, u32>> {
    let mut prices = FxHashMap::default();
    for (name, &price) in listed {
        if names.is_variable_or_array(name) {
            names.each_variable(name, |variable| {
                prices.insert(Cause::Pin(variable.var.id()), price);
                Ok(())
            })?;
        } else {
            prices.extend(
                names.constraints_named(name)?.into_iter().map(|id| (Cause::Constraint(id), price)),
            );
        }
    }
    Ok(prices)
}

fn counted(count: usize) -> Result<usize> {
    limits::ensure("options", count, MAX_OPTIONS).map(|()| count)
}

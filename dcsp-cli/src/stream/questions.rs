//! The questions of a request, with their names looked up. That is done before its changes are
//! kept, so that a bad question refuses the whole request.

use super::request::{Request, Text, entries};
use crate::fault::Result;
use crate::json::named_value;
use crate::limits::{self, MAX_OPTIONS};
use crate::model::Model;
use dcsp::named::Names;
use dcsp::question::Edits;
use dcsp::{Cause, Var};
use rustc_hash::FxHashMap;
use serde_json::Value;

pub enum Question {
    Suggest {
        var: Var<Option<i64>>,
        count: usize,
    },
    WhyNot {
        var: Var<Option<i64>>,
        value: Option<i64>,
    },
    WhyMoved(Var<Option<i64>>),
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
        let var = model.named.introduce(&suggest.variable.0)?;
        questions.push(Question::Suggest { var, count: counted(suggest.count)? });
    }
    if let Some(why_not) = &request.why_not {
        let (var, value) = assignment(&why_not.variable.0, &why_not.value, model)?;
        questions.push(Question::WhyNot { var, value });
    }
    if let Some(Text(name)) = &request.why_moved {
        questions.push(Question::WhyMoved(model.named.introduce(name)?));
    }
    if let Some(relax) = &request.relax {
        let prices = relax.prices.as_ref().map(|_| prices(entries(&relax.prices), model.names()));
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
        model.ensure_least_change("a question")?;
    }
    if let Some(Text(name)) =
        request.routes.as_ref().filter(|name| !model.names().is_task_rule(&name.0))
    {
        model.named.routes(name)?;
    }
    Ok(questions)
}

fn assignment(
    name: &str,
    value: &Value,
    model: &mut Model,
) -> Result<(Var<Option<i64>>, Option<i64>)> {
    model.named.introduce(name)?;
    Ok(model.names().assignment(name, named_value(name, value)?)?)
}

/// A variable's name stands for its pin.
fn prices<'a>(
    listed: impl Iterator<Item = (&'a str, &'a u32)>,
    names: &Names,
) -> Result<FxHashMap<Cause, u32>> {
    let mut prices = FxHashMap::default();
    for (name, &price) in listed {
        prices.extend(names.causes_named(name)?.into_iter().map(|cause| (cause, price)));
    }
    Ok(prices)
}

fn counted(count: usize) -> Result<usize> {
    limits::ensure("options", count, MAX_OPTIONS).map(|()| count)
}

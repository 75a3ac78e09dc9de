//! The solution that `--from` starts from.

use crate::fault::{Fault, Result};
use crate::json::Object;
use crate::model::{Model, NO_SYMBOL, Names, Shown};
use crate::options::Options;
use crate::source;
use crate::xcsp::{constant, is_name, read_instantiation};
use dcsp::{Progress, Var};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use std::fmt::Display;

#[derive(Debug, Default)]
pub struct Start {
    /// Each solver value, with its text if it is a symbol.
    values: FxHashMap<Var<i64>, (i64, Option<String>)>,
    /// How many values are of variables that the model no longer has.
    pub gone: usize,
}

#[derive(Deserialize)]
struct JsonOutput {
    values: Option<Object<String, Value>>,
}

impl Start {
    /// Gives the solver the solution that `--from` names, if any.
    pub fn load(model: &mut Model, options: &Options) -> Result<Option<Self>> {
        let Some(path) = &options.from else { return Ok(None) };
        let start = source::with_text(path, |text| Self::read(text, model.names))?;
        for variable in model.names.variables() {
            if let Some(&(value, _)) = start.values.get(&variable.var) {
                model.solver.start_from(variable.var, value)?;
            }
        }
        Ok(Some(start))
    }

    /// Reads either output of `dcsp solve`, another solver's, or a bare `<instantiation>`.
    fn read(text: &str, names: &Names) -> Result<Self> {
        let mut start = Self::default();
        let mut note = |name: &str, value: &str| start.note(name, value, names);
        let text = &without_colours(text);
        if text.trim_start().starts_with('{') {
            for (name, value) in last_json_values(text)?.0 {
                match value {
                    Value::Null => {}
                    // A column with a gap in it comes out of a data frame as floats.
                    Value::Number(number) => {
                        let text = number.to_string();
                        // Up to 15 digits, a float is exact.
                        let whole = text.strip_suffix(".0").filter(|digits| digits.len() <= 15);
                        note(&name, whole.unwrap_or(&text))?;
                    }
                    Value::String(text) => note(&name, &text)?,
                    _ => return Err(Fault::of_word(&name, "needs a number, a symbol or null")),
                }
            }
        } else if text.trim_start().starts_with('<') {
            read_instantiation(&last_solution(text), names, note)?;
        } else {
            read_instantiation(&last_solution(&value_lines(text)?), names, note)?;
        }
        Ok(start)
    }

    fn note(&mut self, name: &str, text: &str, names: &Names) -> Result<()> {
        let symbol = is_name(text).then(|| text.to_owned());
        // A symbol that the model has lost is like any other value outside the domain.
        let value = constant(text, &names.symbols)
            .or_else(|fault| if symbol.is_some() { Ok(NO_SYMBOL) } else { Err(fault) })?;
        let Some(variable) = names.variable(name) else {
            self.gone += 1;
            return Ok(());
        };
        match self.values.insert(variable.var, (value, symbol)) {
            Some((earlier, _)) if earlier != value => Err(Fault::of_word(name, "has two values")),
            _ => Ok(()),
        }
    }

    pub fn moves_to(&self, plan: &Progress) -> u64 {
        self.values.iter().filter(|&(&var, &(value, _))| plan.value(var) != Ok(value)).count()
            as u64
    }

    pub fn value_of(&self, var: Var<i64>) -> Option<Shown<'_>> {
        let (value, symbol) = self.values.get(&var)?;
        Some(symbol.as_deref().map_or(Shown::Integer(*value), Shown::Symbol))
    }
}

/// Those of the last reply that has any.
fn last_json_values(text: &str) -> Result<Object<String, Value>> {
    let refusal = |why: &dyn Display| Fault::invalid(format!("this is no solution: {why}"));
    let mut last = None;
    for output in serde_json::Deserializer::from_str(text).into_iter::<JsonOutput>() {
        last = output.map_err(|error| refusal(&error))?.values.or(last);
    }
    last.ok_or_else(|| refusal(&"it has no `values`"))
}

// The functions below blank text out, so that every place stays where it is in the file.

/// Blanks out the codes with which a solver colours a terminal.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut kept = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let code = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        let rest = code.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(code);
        kept += &" ".repeat(2 + piece.len() - rest.len());
        kept += rest;
    }
    kept
}

/// Blanks out all solutions but the last, which is a solver's best.
fn last_solution(text: &str) -> String {
    const END: &str = "</instantiation>";
    let last = text.trim_end().strip_suffix(END).and_then(|before| before.rfind(END));
    let start = last.map_or(0, |end| end + END.len());
    " ".repeat(start) + &text[start..]
}

/// Blanks out all but what the `v` lines say.
fn value_lines(text: &str) -> Result<String> {
    let mut kept = String::new();
    for line in text.split_inclusive('\n') {
        let tagged = line.trim_start().strip_prefix('v');
        let said = tagged.filter(|rest| rest.starts_with(char::is_whitespace)).unwrap_or_default();
        kept += &" ".repeat(line.len() - said.len());
        kept += said;
    }
    if kept.trim().is_empty() {
        return Err(Fault::invalid(
            "this is no solution: it has no `v` line and no <instantiation>",
        ));
    }
    Ok(kept)
}

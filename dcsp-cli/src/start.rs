//! The solution that `--from` starts from.

use crate::fault::{Fault, Quoted, Result};
use crate::json::Object;
use crate::model::{Model, variable_of};
use crate::options::Options;
use crate::source;
use crate::xcsp::{constant, is_name, read_instantiation};
use dcsp::named::{NO_SYMBOL, NamedValue, Names};
use dcsp::{Progress, VarId};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

#[derive(Debug, Default)]
pub struct Start {
    /// Each solver value, with its text if it is a symbol.
    values: FxHashMap<VarId, (i64, Option<String>)>,
    pub unmatched: Unmatched,
}

/// The values of variables that the model does not have, as they are written.
pub type Unmatched = BTreeMap<String, String>;

#[derive(Deserialize)]
struct JsonOutput {
    values: Option<Object<String, Value>>,
}

impl Start {
    /// Gives the solver the solution that `--from` names, if any.
    pub fn load(model: &mut Model, options: &Options) -> Result<Option<Self>> {
        let Some(path) = &options.from else { return Ok(None) };
        let start = source::with_text(path, |text| Self::read(text, model.names()))?;
        start.warn(path, model);
        let (solver, names) = model.named.split()?;
        for variable in names.variables() {
            if let Some(&(value, _)) = start.values.get(&variable.id()) {
                solver.start_from(variable.var(), Some(value))?;
            }
        }
        Ok(Some(start))
    }

    fn warn(&self, path: &Path, Model { named, warnings, .. }: &mut Model) {
        let (file, mut variables) = (path.display(), named.names().variables());
        if let Some(name) = self.unmatched.keys().next().filter(|_| self.values.is_empty()) {
            let alike = variables.find(|it| it.name().to_lowercase() == name.to_lowercase());
            let hint = alike.map(|it| format!(", and the model has {}", Quoted(it.name())));
            let (name, hint) = (Quoted(name), hint.unwrap_or_default());
            warnings.add(format!("{file} names no variable of the model: it has {name}{hint}"));
        }
        for variable in named.names().variables().filter(|it| !it.domain().is_symbolic()) {
            if let Some(NamedValue::Symbol(text)) = self.value_of(variable.id()) {
                let (name, text) = (Quoted(variable.name()), Quoted(text));
                warnings.add(format!("{file} has the symbol {text} for {name}, which has numbers"));
            }
        }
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
        let (value, symbol) = (code_of(text, names)?, is_name(text).then(|| text.to_owned()));
        let Some(variable) = names.variable(name) else {
            self.unmatched.insert(name.into(), text.into());
            return Ok(());
        };
        match self.values.insert(variable.id(), (value, symbol)) {
            Some((earlier, _)) if earlier != value => Err(Fault::of_word(name, "has two values")),
            _ => Ok(()),
        }
    }

    pub fn moves_to(&self, plan: &Progress, names: &Names) -> u64 {
        let values =
            self.values.iter().map(|(&var, &(value, _))| (variable_of(names, var).var(), value));
        values.filter(|&(var, value)| plan.value(var) != Ok(Some(value))).count() as u64
    }

    pub fn value_of(&self, var: VarId) -> Option<NamedValue<'_>> {
        let (value, symbol) = self.values.get(&var)?;
        Some(symbol.as_deref().map_or(NamedValue::Integer(*value), NamedValue::Symbol))
    }
}

/// A symbol that the model has lost is like any other value outside the domain.
pub fn code_of(text: &str, names: &Names) -> Result<i64> {
    constant(text, names).or_else(|fault| if is_name(text) { Ok(NO_SYMBOL) } else { Err(fault) })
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

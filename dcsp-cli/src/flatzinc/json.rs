//! Reads FlatZinc that is written as JSON.

use super::declarations::{Declaration, Type};
use super::program::{Program, Value};
use crate::fault::{Fault, Result};
use crate::json::Object;
use crate::limits::MAX_INTEGER;
use dcsp::constraint::Span;
use dcsp::expression::ValueSet;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value as Json;

#[derive(Deserialize)]
pub struct Document {
    variables: Object<String, Variable>,
    arrays: Object<String, Array>,
    constraints: Vec<Constraint>,
    output: Vec<String>,
    solve: Solve,
}

#[derive(Deserialize)]
struct Variable {
    r#type: Kind,
    domain: Option<Json>,
    rhs: Option<Json>,
    #[serde(default)]
    introduced: bool,
    #[serde(default)]
    defined: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Bool,
    Int,
    Float,
    #[serde(rename = "set of int")]
    Set,
}

#[derive(Deserialize)]
struct Array {
    a: Vec<Json>,
}

#[derive(Deserialize)]
struct Constraint {
    id: String,
    args: Vec<Json>,
    defines: Option<Json>,
}

#[derive(Deserialize)]
struct Solve {
    method: Method,
    objective: Option<Json>,
    #[serde(default)]
    ann: Vec<Json>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Method {
    Satisfy,
    Minimize,
    Maximize,
}

impl Document {
    /// `None` if the text is not in this form.
    pub fn parse(text: &str) -> Option<Result<Self>> {
        let parsed =
            || serde_json::from_str(text).map_err(|error| Fault::invalid(error.to_string()));
        text.trim_start().starts_with('{').then(parsed)
    }

    /// A fault is placed where its word first stands, since the parser keeps no places.
    pub fn read(&self) -> Result<Program<'_>> {
        let (mut program, mut names) = (Program::default(), Names::default());
        let (free, given): (Vec<_>, Vec<_>) =
            self.variables.0.iter().partition(|(_, variable)| variable.rhs.is_none());
        for (name, variable) in free.into_iter().chain(given) {
            let declared = names.declaration(name, variable).and_then(|it| program.declare(&it));
            names.insert(name, declared.map_err(|fault| fault.near(name))?)?;
        }
        for (name, array) in &self.arrays.0 {
            names.insert(name, Value::Array(names.values(&array.a)?.into()))?;
        }
        for name in &self.output {
            let value = names.named(name);
            program.show(name, matches!(value, Value::Array(_)).then(Vec::new), &value)?;
        }
        for Constraint { id, args, defines } in &self.constraints {
            let defines = defines.as_ref().map(|name| names.value(name)).transpose()?;
            let defines = defines.as_ref().and_then(|defined| defined.items().first());
            program.constrain(id, names.values(args)?, defines, 0);
        }
        let annotations = names.values(&self.solve.ann)?;
        program.note_start("solve", &annotations)?;
        program.annotations = annotations;
        match (&self.solve.method, &self.solve.objective) {
            (Method::Satisfy, _) => {}
            (_, None) => return Err(Fault::of_word("solve", "needs an objective")),
            (method, Some(it)) => {
                program.optimise(names.value(it)?, *method == Method::Maximize)?
            }
        }
        Ok(program)
    }
}

#[derive(Default)]
struct Names<'a>(FxHashMap<&'a str, Value<'a>>);

impl<'a> Names<'a> {
    fn insert(&mut self, name: &'a str, value: Value<'a>) -> Result<()> {
        self.0
            .insert(name, value)
            .map_or(Ok(()), |_| Err(Fault::of_word(name, "is declared twice")))
    }

    fn named(&self, name: &'a str) -> Value<'a> {
        self.0.get(name).cloned().unwrap_or_else(|| Value::Annotation(name, [].into()))
    }

    fn declaration(&self, name: &'a str, variable: &'a Variable) -> Result<Declaration<'a>> {
        let domain = variable.domain.as_ref();
        let kind = match variable.r#type {
            Kind::Bool => Type::Boolean,
            Kind::Int => Type::Integer(domain.map(integers).transpose()?),
            Kind::Set => Type::Set(domain.map(integers).transpose()?),
            Kind::Float => {
                let bounds = domain.map(<[[f64; 2]; 1]>::deserialize).transpose();
                let bounds =
                    bounds.map_err(|_| Fault::unsupported("a float with such a domain"))?;
                Type::Float(bounds.map(|[only]| only))
            }
        };
        let marks =
            [("var_is_introduced", variable.introduced), ("is_defined_var", variable.defined)];
        let annotations =
            marks.into_iter().filter(|mark| mark.1).map(|mark| (mark.0, Vec::new())).collect();
        let given = variable.rhs.as_ref().map(|given| self.value(given)).transpose()?;
        Ok(Declaration {
            name,
            kind,
            is_variable: true,
            length: None,
            annotations,
            given,
            offset: 0,
        })
    }

    fn values(&self, items: &'a [Json]) -> Result<Vec<Value<'a>>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    fn value(&self, json: &'a Json) -> Result<Value<'a>> {
        Ok(match (json, &json["id"], &json["args"]) {
            (&Json::Bool(truth), ..) => Value::Boolean(truth),
            (Json::Number(number), ..) => match number.as_f64().filter(|_| number.is_f64()) {
                Some(float) => Value::Float(float),
                None => Value::Integer(integer(json)?),
            },
            (Json::String(name), ..) => self.named(name),
            (Json::Array(items), ..) => Value::Array(self.values(items)?.into()),
            (_, Json::String(name), Json::Array(arguments)) => {
                Value::Annotation(name, self.values(arguments)?.into())
            }
            _ if json["string"].is_string() => Value::String,
            _ => Value::Set(integers(&json["set"])?),
        })
    }
}

fn integer(json: &Json) -> Result<i64> {
    let integer = json.as_i64().filter(|integer| (-MAX_INTEGER..=MAX_INTEGER).contains(integer));
    integer.ok_or_else(|| {
        Fault::of_word(&json.to_string(), format_args!("is no integer within ±{MAX_INTEGER}"))
    })
}

fn integers(ranges: &Json) -> Result<ValueSet> {
    let expected = || Fault::invalid("expected a value, or a set as a list of ranges");
    let span = |range: &Json| match range.as_array().map(Vec::as_slice) {
        Some([low, high]) => Ok(Span { low: integer(low)?, high: integer(high)? }),
        _ => Err(expected()),
    };
    ranges.as_array().ok_or_else(expected)?.iter().map(span).collect()
}

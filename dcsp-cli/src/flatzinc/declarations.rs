//! Enters items in a program, in whichever form the file has them.

use super::program::{Constraint, Objective, Output, Program, Real, Value, Variable, range};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_INTEGER, MAX_VARIABLES};
use dcsp::expression::ValueSet;

/// Each name after a `::`, with its arguments.
pub type Annotations<'a> = Vec<(&'a str, Vec<Value<'a>>)>;

/// Each with its domain, if it has one.
pub enum Type {
    Boolean,
    Integer(Option<ValueSet>),
    Float(Option<[f64; 2]>),
    Set(Option<ValueSet>),
}

pub struct Declaration<'a> {
    pub name: &'a str,
    pub kind: Type,
    pub is_variable: bool,
    /// That of an array.
    pub length: Option<i64>,
    pub annotations: Annotations<'a>,
    pub given: Option<Value<'a>>,
    /// Its place in the text.
    pub offset: usize,
}

impl<'a> Program<'a> {
    /// Returns what the name stands for.
    pub fn declare(&mut self, declaration: &Declaration<'a>) -> Result<Value<'a>> {
        let Declaration { name, length, ref annotations, .. } = *declaration;
        let value = match (&declaration.given, length) {
            (Some(value), _) => self.hold_to(value, declaration).map(|()| value.clone())?,
            _ if !declaration.is_variable => return Err(Fault::of_word(name, "needs a value")),
            (None, None) => self.add_variable(declaration)?,
            (None, Some(length)) => {
                let items = (0..length).map(|_| self.add_variable(declaration));
                Value::Array(items.collect::<Result<_>>()?)
            }
        };
        for (annotation, arguments) in annotations {
            match (*annotation, &arguments[..], length) {
                ("output_var", [], None) => self.show(name, None, &value)?,
                ("output_array", [shape], Some(_)) => {
                    self.show(name, Some(index_ranges(shape)?), &value)?
                }
                _ => {}
            }
        }
        Ok(value)
    }

    pub fn show(
        &mut self,
        name: &'a str,
        shape: Option<Vec<(i64, i64)>>,
        value: &Value<'a>,
    ) -> Result<()> {
        for item in value.items() {
            match *item {
                // It is a part of the user's set or option, or made in a `let`.
                Value::Variable(index) if !self.variables[index].is_defined => {
                    self.variables[index].is_introduced = false;
                }
                Value::Float(_) | Value::Real(_) | Value::Members(_) => {}
                Value::Range(..) | Value::Set(_) => {}
                _ => item.ensure_scalar()?,
            }
        }
        self.outputs.push(Output { name, shape, value: value.clone() });
        Ok(())
    }

    pub fn constrain(
        &mut self,
        predicate: &'a str,
        arguments: Vec<Value<'a>>,
        defines: Option<&Value>,
        offset: usize,
    ) {
        // MiniZinc 2.6 does not say so of the entry that an index picks.
        let picked = arguments.last().and_then(Value::variable).filter(|&entry| {
            predicate.ends_with("_element") && self.variables[entry].is_introduced
        });
        let defines = defines.and_then(Value::variable).or(picked);
        self.constraints.push(Constraint { predicate, arguments, defines, offset });
    }

    pub fn optimise(&mut self, value: Value<'a>, is_maximized: bool) -> Result<()> {
        if !matches!(value, Value::Real(_) | Value::Float(_)) {
            value.ensure_scalar()?;
        }
        self.objective = Some(Objective { value, is_maximized, scale: 1 });
        Ok(())
    }

    /// A `warm_start` may lie inside another annotation, such as `seq_search`.
    pub fn note_start(&mut self, annotation: &str, arguments: &[Value<'a>]) -> Result<()> {
        if let ("warm_start", [items, values]) = (annotation, arguments) {
            // The values may be fewer, and are then for the first items.
            for (item, value) in items.array()?.iter().zip(values.array()?) {
                self.start_at(item, value)?;
            }
        }
        arguments.iter().flat_map(Value::items).try_for_each(|inner| match inner {
            Value::Annotation(name, arguments) => self.note_start(name, arguments),
            _ => Ok(()),
        })
    }

    fn start_at(&mut self, item: &Value<'a>, value: &Value) -> Result<()> {
        match *item {
            Value::Variable(index) if self.variables[index].is_introduced => {}
            Value::Range(..) | Value::Set(_) => {}
            Value::Members(ref members) => {
                let set = value.set()?;
                self.start.extend(members.iter().map(|&(member, index)| {
                    (Value::Variable(index), set.live().contains(member).into())
                }));
            }
            _ => self.start.push((item.clone(), item.ensure_scalar().and(value.constant())?)),
        }
        Ok(())
    }

    fn add_variable(&mut self, declaration: &Declaration<'a>) -> Result<Value<'a>> {
        let Declaration { name, offset, ref annotations, .. } = *declaration;
        let has = |wanted| annotations.iter().any(|&(name, _)| name == wanted);
        let (is_introduced, is_defined) = (has("var_is_introduced"), has("is_defined_var"));
        let boolean =
            Variable { is_boolean: true, is_introduced, is_defined, ..Variable::of(range(0, 1)) };
        Ok(match &declaration.kind {
            Type::Boolean => Value::Variable(self.add(boolean)?),
            Type::Integer(domain) => {
                let integer = domain.clone().map_or_else(Variable::boundless, Variable::of);
                Value::Variable(self.add(Variable { is_introduced, is_defined, ..integer })?)
            }
            &Type::Float(bounds) => {
                self.reals.push(Real { name, bounds, offset });
                limits::ensure("variables", self.reals.len(), MAX_VARIABLES)?;
                Value::Real(self.reals.len() - 1)
            }
            Type::Set(Some(domain)) => {
                let members =
                    domain.live().iter().map(|member| Ok((member, self.add(boolean.clone())?)));
                Value::Members(members.collect::<Result<_>>()?)
            }
            Type::Set(None) => {
                let what = format!("the set variable {} without bounds", Quoted(name));
                return Err(Fault::unsupported(what).near(name));
            }
        })
    }

    pub fn add(&mut self, variable: Variable) -> Result<usize> {
        self.variables.push(variable);
        limits::ensure("variables", self.variables.len(), MAX_VARIABLES)?;
        Ok(self.variables.len() - 1)
    }

    /// Holds the value of a declaration to the declared length and domain.
    fn hold_to(&mut self, value: &Value<'a>, declaration: &Declaration) -> Result<()> {
        let Declaration { length, offset, .. } = *declaration;
        let items = if length.is_some() { value.array()? } else { std::slice::from_ref(value) };
        if let Some(length) = length.filter(|&length| length != items.len() as i64) {
            return Err(Fault::invalid(format!("expected {length} items, not {}", items.len())));
        }
        for item in items {
            if matches!(item, Value::Annotation(..) | Value::Array(_) | Value::String) {
                return Err(item.is_not("a literal or a variable"));
            }
            let (predicate, domain) = match &declaration.kind {
                Type::Integer(Some(domain)) => ("set_in", Value::Set(domain.clone())),
                Type::Set(Some(domain)) => ("set_subset", Value::Set(domain.clone())),
                &Type::Float(Some(bounds)) => ("float_in", Value::FloatRange(bounds)),
                _ => continue,
            };
            self.constrain(predicate, vec![item.clone(), domain], None, offset);
        }
        Ok(())
    }
}

impl Variable {
    pub fn of(domain: ValueSet) -> Self {
        Self {
            domain,
            is_boolean: false,
            is_boundless: false,
            is_introduced: false,
            is_defined: false,
        }
    }

    pub fn boundless() -> Self {
        Self { is_boundless: true, ..Self::of(range(-MAX_INTEGER, MAX_INTEGER)) }
    }
}

fn index_ranges(shape: &Value) -> Result<Vec<(i64, i64)>> {
    let bounds = |indices: &Value| match *indices {
        Value::Range(first, last) => Ok((first, last)),
        Value::Set(ref set) if set.spans().is_empty() => Ok((1, 0)),
        _ => Err(indices.is_not("a range of indices")),
    };
    shape.array()?.iter().map(bounds).collect()
}

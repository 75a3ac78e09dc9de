//! Reads the items of FlatZinc: declarations, constraints, and the one that says what to solve.

use super::expressions::Reader;
use super::program::{Constraint, Objective, Output, Program, Value, Variable, range};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_INTEGER, MAX_VARIABLES};
use dcsp::expression::ValueSet;

pub fn read(text: &str) -> Result<Program<'_>> {
    let mut items = Items { reader: Reader::new(text), program: Program::default(), offset: 0 };
    loop {
        items.offset = items.reader.scanner.offset();
        let was_last = items.next().map_err(|fault| fault.after(items.offset, text))?;
        let scanner = &mut items.reader.scanner;
        scanner.expect(";")?;
        if was_last && scanner.is_at_end() {
            return Ok(items.program);
        } else if was_last {
            return Err(scanner.expected("nothing after `solve`"));
        }
    }
}

struct Items<'a> {
    reader: Reader<'a>,
    program: Program<'a>,
    /// Where the present item starts.
    offset: usize,
}

enum Type {
    Boolean,
    Integer(Option<ValueSet>),
    Float,
    Set,
}

impl<'a> Items<'a> {
    /// Returns whether it was the last.
    fn next(&mut self) -> Result<bool> {
        let scanner = &mut self.reader.scanner;
        if scanner.is_at_end() {
            return Err(scanner.expected("`solve` before the end"));
        } else if scanner.eat("solve") {
            return self.solve().map(|()| true);
        } else if scanner.eat("predicate") {
            scanner.skip_item();
        } else if scanner.eat("constraint") {
            self.constraint()?;
        } else {
            self.declaration()?;
        }
        Ok(false)
    }

    fn declaration(&mut self) -> Result<()> {
        let length = self.array_length()?;
        let is_variable = self.reader.scanner.eat("var");
        let kind = self.kind()?;
        self.reader.scanner.expect(":")?;
        let name = self.reader.scanner.name()?;
        let annotations = self.reader.annotations()?;
        let given = if self.reader.scanner.eat("=") { Some(self.reader.value()?) } else { None };

        let refuse =
            |kind| Fault::unsupported(format_args!("the {kind} variable {}", Quoted(name)));
        let domain = match kind {
            Type::Float if is_variable => return Err(refuse("float").near(name)),
            Type::Set if is_variable => return Err(refuse("set").near(name)),
            Type::Integer(ref domain) => domain.clone(),
            _ => None,
        };
        let value = match given {
            Some(value) => self.checked(value, length, domain)?,
            None if is_variable && length.is_none() => {
                let is_boolean = matches!(kind, Type::Boolean);
                let widest =
                    if is_boolean { range(0, 1) } else { range(-MAX_INTEGER, MAX_INTEGER) };
                let has = |wanted| annotations.iter().any(|&(name, _)| name == wanted);
                // One that is shown and not defined is a part of the user's set or option.
                let is_introduced =
                    has("var_is_introduced") && (has("is_defined_var") || !has("output_var"));
                let is_boundless = !is_boolean && domain.is_none();
                let (variables, domain) = (&mut self.program.variables, domain.unwrap_or(widest));
                variables.push(Variable { domain, is_boolean, is_boundless, is_introduced });
                limits::ensure("variables", variables.len(), MAX_VARIABLES)?;
                Value::Variable(variables.len() - 1)
            }
            None => return Err(Fault::of_word(name, "needs a value")),
        };
        for (annotation, arguments) in &annotations {
            let shape = match (*annotation, &arguments[..], length) {
                ("output_var", [], None) => None,
                ("output_array", [shape], Some(_)) => Some(index_ranges(shape)?),
                _ => continue,
            };
            value.items().iter().try_for_each(Value::ensure_scalar)?;
            self.program.outputs.push(Output { name, shape, value: value.clone() });
        }
        match self.reader.names.insert(name, value) {
            Some(_) => Err(Fault::of_word(name, "is declared twice")),
            None => Ok(()),
        }
    }

    fn array_length(&mut self) -> Result<Option<i64>> {
        let scanner = &mut self.reader.scanner;
        if !scanner.eat("array") {
            return Ok(None);
        }
        ["[", "1", ".."].into_iter().try_for_each(|token| scanner.expect(token))?;
        let length = scanner.integer()?;
        ["]", "of"].into_iter().try_for_each(|token| scanner.expect(token))?;
        Ok(Some(length))
    }

    fn kind(&mut self) -> Result<Type> {
        let is_set = self.reader.scanner.eat("set") && self.reader.scanner.eat("of");
        let expected =
            |offset| Fault::invalid("expected a type, `constraint` or `solve`").at(offset);
        let offset = self.reader.scanner.offset();
        let kind = match self.reader.value()? {
            Value::Annotation("bool", _) => Type::Boolean,
            Value::Annotation("int", _) => Type::Integer(None),
            Value::Annotation("float", _) | Value::Float => Type::Float,
            domain @ (Value::Range(..) | Value::Set(_)) => Type::Integer(Some(domain.set()?)),
            _ => return Err(expected(offset)),
        };
        Ok(if is_set { Type::Set } else { kind })
    }

    /// The value of a declaration, held to the declared length and domain.
    fn checked(
        &mut self,
        value: Value<'a>,
        length: Option<i64>,
        domain: Option<ValueSet>,
    ) -> Result<Value<'a>> {
        let items = if length.is_some() { value.array()? } else { std::slice::from_ref(&value) };
        if let Some(length) = length.filter(|&length| length != items.len() as i64) {
            return Err(Fault::invalid(format!("expected {length} items, not {}", items.len())));
        }
        for item in items {
            if matches!(item, Value::Annotation(..) | Value::Array(_) | Value::String) {
                return Err(item.is_not("a literal or a variable"));
            } else if let Some(domain) = &domain {
                self.program.constraints.push(Constraint {
                    predicate: "set_in",
                    arguments: vec![item.clone(), Value::Set(domain.clone())],
                    defines: None,
                    offset: self.offset,
                });
            }
        }
        Ok(value)
    }

    fn constraint(&mut self) -> Result<()> {
        let predicate = self.reader.scanner.name()?;
        self.reader.scanner.expect("(")?;
        let arguments = self.reader.list(")")?;
        let annotations = self.reader.annotations()?;
        let defined = annotations.iter().find(|&&(name, _)| name == "defines_var");
        let defines = defined.and_then(|(_, arguments)| arguments.first()?.variable());
        // MiniZinc 2.6 does not say so of the entry that an index picks.
        let picked = arguments.last().and_then(Value::variable).filter(|&entry| {
            predicate.ends_with("_element") && self.program.variables[entry].is_introduced
        });
        let defines = defines.or(picked);
        let constraint = Constraint { predicate, arguments, defines, offset: self.offset };
        self.program.constraints.push(constraint);
        Ok(())
    }

    fn solve(&mut self) -> Result<()> {
        for (name, arguments) in self.reader.annotations()? {
            self.note_start(name, &arguments)?;
        }
        let scanner = &mut self.reader.scanner;
        let is_maximized = scanner.eat("maximize");
        if is_maximized || scanner.eat("minimize") {
            let value = self.reader.value()?;
            value.ensure_scalar()?;
            self.program.objective = Some(Objective { value, is_maximized });
        } else if !scanner.eat("satisfy") {
            return Err(scanner.expected("`satisfy`, `minimize` or `maximize`"));
        }
        Ok(())
    }

    /// A `warm_start` may lie inside another annotation, such as `seq_search`.
    fn note_start(&mut self, annotation: &str, arguments: &[Value<'a>]) -> Result<()> {
        if let ("warm_start", [items, values]) = (annotation, arguments) {
            // The values may be fewer, and are then for the first items.
            for (item, value) in items.array()?.iter().zip(values.array()?) {
                item.ensure_scalar()?;
                if !item.variable().is_some_and(|index| self.program.variables[index].is_introduced)
                {
                    self.program.start.push((item.clone(), value.constant()?));
                }
            }
        }
        arguments.iter().flat_map(Value::items).try_for_each(|inner| match inner {
            Value::Annotation(name, arguments) => self.note_start(name, arguments),
            _ => Ok(()),
        })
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

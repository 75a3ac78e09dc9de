//! Reads the expressions of FlatZinc: literals, names, arrays and annotations.

use super::declarations::Annotations;
use super::program::Value;
use super::scanner::{Number, Scanner};
use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_ITEMS, MAX_NESTING};
use dcsp::constraint::Span;
use rustc_hash::FxHashMap;

pub struct Reader<'a> {
    pub scanner: Scanner<'a>,
    pub names: FxHashMap<&'a str, Value<'a>>,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { scanner: Scanner::new(text), names: FxHashMap::default(), depth: 0 }
    }

    pub fn value(&mut self) -> Result<Value<'a>> {
        if let Some(number) = self.scanner.number()? {
            self.number_or_range(number)
        } else if self.scanner.eat("[") {
            Ok(Value::Array(self.list("]")?.into()))
        } else if self.scanner.eat("{") {
            self.set()
        } else if self.scanner.skip_string()? {
            Ok(Value::String)
        } else {
            let name = self.scanner.name().map_err(|_| self.scanner.expected("a value"))?;
            self.named(name)
        }
    }

    /// Values with commas between them, and then `end`.
    pub fn list(&mut self, end: &str) -> Result<Vec<Value<'a>>> {
        let offset = self.scanner.offset();
        self.depth += 1;
        limits::ensure("nested brackets", self.depth, MAX_NESTING).map_err(|f| f.at(offset))?;
        let mut values = Vec::new();
        while !self.scanner.eat(end) {
            values.push(self.value()?);
            limits::ensure("items in a list", values.len(), MAX_ITEMS).map_err(|f| f.at(offset))?;
            if !self.scanner.eat(",") {
                self.scanner.expect(end)?;
                break;
            }
        }
        self.depth -= 1;
        Ok(values)
    }

    pub fn annotations(&mut self) -> Result<Annotations<'a>> {
        let mut annotations = Vec::new();
        while self.scanner.eat("::") {
            if !self.scanner.skip_string()? {
                let name = self.scanner.name()?;
                let arguments = if self.scanner.eat("(") { self.list(")")? } else { Vec::new() };
                annotations.push((name, arguments));
            }
        }
        Ok(annotations)
    }

    fn number_or_range(&mut self, number: Number) -> Result<Value<'a>> {
        Ok(match (number, self.scanner.eat("..")) {
            (Number::Integer(integer), false) => Value::Integer(integer),
            (Number::Integer(low), true) => Value::Range(low, self.scanner.integer()?),
            (Number::Float(float), false) => Value::Float(float),
            (Number::Float(low), true) => match self.scanner.number()? {
                Some(Number::Float(high)) => Value::FloatRange([low, high]),
                Some(Number::Integer(high)) => Value::FloatRange([low, high as f64]),
                None => return Err(self.scanner.expected("a number")),
            },
        })
    }

    fn set(&mut self) -> Result<Value<'a>> {
        let members = self.list("}")?;
        if let Some(Value::Float(_)) = members.first() {
            return Ok(Value::Floats);
        }
        let spans = members.iter().map(|member| member.constant().map(Span::one));
        spans.collect::<Result<_>>().map(Value::Set)
    }

    fn named(&mut self, name: &'a str) -> Result<Value<'a>> {
        if let Ok(truth) = name.parse() {
            return Ok(Value::Boolean(truth));
        } else if self.scanner.eat("(") {
            return Ok(Value::Annotation(name, self.list(")")?.into()));
        }
        let value = self.names.get(name).cloned();
        let value = value.unwrap_or_else(|| Value::Annotation(name, [].into()));
        if !self.scanner.eat("[") {
            return Ok(value);
        }
        let (items, index) = (value.array()?, self.scanner.integer()?);
        self.scanner.expect("]")?;
        let item = usize::try_from(index - 1).ok().and_then(|position| items.get(position));
        item.cloned().ok_or_else(|| Fault::of_word(name, format_args!("has no item {index}")))
    }
}

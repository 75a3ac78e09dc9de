//! Reads the items of FlatZinc: declarations, constraints, and the one that says what to solve.

use super::declarations::{Declaration, Type};
use super::expressions::Reader;
use super::program::{Program, Value};
use crate::fault::{Fault, Result};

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

        let offset = self.offset;
        let declaration =
            Declaration { name, kind, is_variable, length, annotations, given, offset };
        let value = self.program.declare(&declaration)?;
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
        Ok(match (self.reader.value()?, is_set) {
            (Value::Annotation("bool", _), false) => Type::Boolean,
            (Value::Annotation("int", _), false) => Type::Integer(None),
            (Value::Annotation("float", _), false) => Type::Float(None),
            (Value::FloatRange(bounds), false) => Type::Float(Some(bounds)),
            (domain @ (Value::Range(..) | Value::Set(_)), false) => {
                Type::Integer(Some(domain.set()?))
            }
            (domain @ (Value::Range(..) | Value::Set(_)), true) => Type::Set(Some(domain.set()?)),
            (Value::Annotation("int" | "bool" | "float", _) | Value::FloatRange(_), true) => {
                Type::Set(None)
            }
            (Value::Floats, _) => return Err(Fault::unsupported("a set of floats").at(offset)),
            _ => return Err(expected(offset)),
        })
    }

    fn constraint(&mut self) -> Result<()> {
        let predicate = self.reader.scanner.name()?;
        self.reader.scanner.expect("(")?;
        let arguments = self.reader.list(")")?;
        let annotations = self.reader.annotations()?;
        let defined = annotations.iter().find(|&&(name, _)| name == "defines_var");
        let defines = defined.and_then(|(_, arguments)| arguments.first());
        self.program.constrain(predicate, arguments, defines, self.offset);
        Ok(())
    }

    fn solve(&mut self) -> Result<()> {
        for (name, arguments) in self.reader.annotations()? {
            self.program.note_start(name, &arguments)?;
            self.program.annotations.push(Value::Annotation(name, arguments.into()));
        }
        let scanner = &mut self.reader.scanner;
        let is_maximized = scanner.eat("maximize");
        if is_maximized || scanner.eat("minimize") {
            self.program.optimise(self.reader.value()?, is_maximized)?;
        } else if !scanner.eat("satisfy") {
            return Err(scanner.expected("`satisfy`, `minimize` or `maximize`"));
        }
        Ok(())
    }
}

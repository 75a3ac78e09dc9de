//! Reads an expression as Python has built it. That is an integer, the name of a variable, or a tuple of an
//! operator and its operands.

use crate::errors::Result;
use crate::function::Alarm;
use dcsp::builtin::{self, Comparison, Operand};
use dcsp::constraint::Span;
use dcsp::expression::{IntoExpr, IntoNumber, Term, if_else};
use dcsp::named::{NO_SYMBOL, Names, Variable};
use dcsp::{Builtin, Expr, Values};
use itertools::Itertools;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use std::cell::Cell;

/// A part that is used several times is read each time.
const MAX_PARTS: u32 = 1 << 24;

pub type Tree<'py> = Bound<'py, PyAny>;

pub struct Reader<'a> {
    pub names: &'a Names,
    pub alarm: &'a Alarm,
    depth: Cell<u32>,
    parts: Cell<u32>,
}

impl<'a> Reader<'a> {
    pub fn new(names: &'a Names, alarm: &'a Alarm) -> Self {
        Self { names, alarm, depth: Cell::new(0), parts: Cell::new(0) }
    }

    pub fn rule(&self, tree: &Tree<'_>) -> Result<Builtin> {
        let rule = self.within(tree, |op, operands| self.truth(op, operands))?;
        rule.map_or_else(|| Ok(self.number(tree)?.differs_from(0)), Ok)
    }

    pub fn number(&self, tree: &Tree<'_>) -> Result<Expr> {
        if let Some(operand) = self.plain(tree)? {
            return Ok(operand.into_number());
        }
        let number = self.within(tree, |op, operands| self.arithmetic(op, operands))?;
        number.ok_or_else(|| "this is no expression".into())
    }

    pub fn variable(&self, tree: &Tree<'_>) -> Result<&'a Variable> {
        let name =
            tree.cast::<PyString>().or(Err("this needs a variable, and not an expression"))?;
        Ok(self.names.known_variable(name.to_str()?)?)
    }

    pub fn constant(&self, tree: &Tree<'_>) -> Result<i64> {
        match split(tree) {
            Some((op, operands)) if op == "symbol" => {
                let text = operands.iter().exactly_one().or(Err("a symbol has one text"))?;
                Ok(self.names.symbol(text.extract()?).unwrap_or(NO_SYMBOL))
            }
            _ => Ok(tree
                .extract()
                .map_err(|_| format!("{tree} is no constant that fits in 64 bits"))?),
        }
    }

    pub fn operand(&self, tree: &Tree<'_>) -> Result<Operand<i64>> {
        Ok(self
            .plain(tree)?
            .ok_or("this takes variables and constants: define a variable by the expression")?)
    }

    /// Each item of a list.
    pub fn each<T>(
        &self,
        list: &Tree<'_>,
        read: impl Fn(&Self, &Tree<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        list.try_iter()?.map(|item| read(self, &item?)).collect()
    }

    /// A list of pairs of a first and a last value.
    pub fn values(&self, spans: &Tree<'_>) -> Result<Values<i64>> {
        let span = |it: &Self, ends: &Tree<'_>| {
            Ok(Span::new(it.constant(&ends.get_item(0)?)?, it.constant(&ends.get_item(1)?)?))
        };
        Ok(Values::from_codes(self.each(spans, span)?))
    }

    fn plain(&self, tree: &Tree<'_>) -> Result<Option<Operand<i64>>> {
        Ok(if tree.is_instance_of::<PyString>() {
            let variable = self.variable(tree)?;
            let required = dcsp::Var::<i64>::from_id(variable.id());
            Some(if variable.is_optional() { variable.var().into() } else { required.into() })
        } else if split(tree).is_none_or(|it| it.0 == "symbol") {
            Some(self.constant(tree)?.into())
        } else {
            None
        })
    }

    fn within<'py, T>(
        &self,
        tree: &Tree<'py>,
        read: impl FnOnce(&str, &[Tree<'py>]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let Some((op, operands)) = split(tree) else { return Ok(None) };
        self.parts.set(self.parts.get().saturating_add(1 + operands.len() as u32));
        if self.depth.replace(self.depth.get() + 1) >= Term::MAX_DEPTH {
            return Err(format!("the expression has more than {} levels", Term::MAX_DEPTH).into());
        } else if self.parts.get() > MAX_PARTS {
            return Err(format!("the expression has more than {MAX_PARTS} parts").into());
        }
        let op = op.to_str()?;
        let operands =
            if matches!(op, "+" | "&" | "|") { chained(op, operands)? } else { operands };
        read(op, &operands).inspect(|_| self.depth.set(self.depth.get() - 1))
    }

    fn truth(&self, op: &str, operands: &[Tree<'_>]) -> Result<Option<Builtin>> {
        let rules = || operands.iter().map(|it| self.rule(it)).collect::<Result<Vec<_>>>();
        Ok(Some(match (op, operands) {
            (_, [left, right]) if comparison(op).is_some() => {
                let how = comparison(op).unwrap_or(Comparison::Equals);
                self.number(left)?.compare(how, self.number(right)?)
            }
            ("&", _) => builtin::all_of(rules()?),
            ("|", _) => builtin::any_of(rules()?),
            ("~", [inner]) => !self.rule(inner)?,
            ("in", [member, spans]) => {
                IntoExpr::<i64>::into_expr(self.number(member)?).is_in(self.values(spans)?)
            }
            ("placed", [variable]) => self.variable(variable)?.var().is_placed(),
            _ => return self.global(op, operands),
        }))
    }

    fn arithmetic(&self, op: &str, operands: &[Tree<'_>]) -> Result<Option<Expr>> {
        let numbers = |list| self.each(list, Self::number);
        Ok(Some(match (op, operands) {
            ("+", _) => {
                operands.iter().map(|it| self.number(it)).process_results(|all| all.sum())?
            }
            ("*", [a, b]) => self.number(a)? * self.number(b)?,
            ("//", [a, b]) => self.divide(self.number(a)?, self.number(b)?).0,
            ("%", [a, b]) => self.divide(self.number(a)?, self.number(b)?).1,
            ("**", [base, exponent]) => self.number(base)?.pow(exponent.extract()?),
            ("abs", [inner]) => self.number(inner)?.abs(),
            ("sum", [list]) => builtin::sum(numbers(list)?).into_number(),
            ("min", [list]) => builtin::minimum::<i64>(numbers(list)?).into_number(),
            ("max", [list]) => builtin::maximum::<i64>(numbers(list)?).into_number(),
            ("distinct", [list]) => builtin::n_values::<i64>(numbers(list)?).into_number(),
            ("count", [list, spans]) => {
                builtin::count::<i64>(numbers(list)?, self.values(spans)?).into_number()
            }
            ("element", [list, index]) => {
                self.number(index)?.pick::<i64>(numbers(list)?).into_number()
            }
            ("if", [test, a, b]) => {
                if_else::<i64>(self.rule(test)?, self.number(a)?, self.number(b)?).into_number()
            }
            ("lookup", [variable, keys, results]) => {
                let [keys, results] = [keys, results].map(|list| self.each(list, Self::constant));
                self.variable(variable)?.var().lookup(keys?.into_iter().zip(results?))
            }
            _ => return Ok(self.truth(op, operands)?.map(IntoNumber::into_number)),
        }))
    }

    /// The quotient and the remainder as Python has them, which rounds down and not toward zero.
    fn divide(&self, a: Expr, b: Expr) -> (Expr, Expr) {
        let is_natural =
            |it: &Expr| it.clone().into_term().is_ok_and(|it| it.bounds(self.names).low >= 0);
        if is_natural(&a) && is_natural(&b) {
            return (&a / &b, a % b);
        }
        let remainder = (&a % &b + &b) % &b;
        ((a - &remainder) / b, remainder)
    }
}

fn split<'py>(tree: &Tree<'py>) -> Option<(Bound<'py, PyString>, Vec<Tree<'py>>)> {
    let mut items = tree.cast::<PyTuple>().ok()?.iter();
    Some((items.next()?.cast_into().ok()?, items.collect()))
}

/// The operands of a chain of one operator, as `sum` builds it, without recursion.
fn chained<'py>(op: &str, mut pending: Vec<Tree<'py>>) -> Result<Vec<Tree<'py>>> {
    let mut leaves = Vec::new();
    while let Some(next) = pending.pop() {
        match split(&next).filter(|it| it.0 == op) {
            Some((_, operands)) => pending.extend(operands),
            None if leaves.len() < MAX_PARTS as usize => leaves.push(next),
            None => return Err(format!("the expression has more than {MAX_PARTS} parts").into()),
        }
    }
    leaves.reverse();
    Ok(leaves)
}

pub fn comparison(op: &str) -> Option<Comparison> {
    Some(match op {
        "==" => Comparison::Equals,
        "!=" => Comparison::DiffersFrom,
        "<" => Comparison::LessThan,
        "<=" => Comparison::AtMost,
        ">" => Comparison::GreaterThan,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

//! Floats that are sums of fractions of integers, as in `0.5 * x + 1.5 * y`.
//!
//! Each becomes an integer over a denominator, and each constraint on them one on integers.

use super::fraction::{Fraction, cleared};
use super::program::{Constraint, Program, Value, Variable, ensure_same_length, range};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::MAX_INTEGER;
use std::rc::Rc;

/// The compiler rounds as it works out the bounds of a float, so they hold only this closely.
const TOLERANCE: f64 = 1e-12;
const ONE: Fraction = Fraction::whole(1);
const MINUS_ONE: Fraction = Fraction::whole(-1);

/// Each comparison as FlatZinc ends a name with it, and the constraint that it becomes.
const COMPARISONS: [(&str, &str); 8] = [
    ("eq", "int_lin_eq"),
    ("ne", "int_lin_ne"),
    ("le", "int_lin_le"),
    ("lt", "int_lin_lt"),
    ("eq_reif", "int_lin_eq_reif"),
    ("ne_reif", "int_lin_ne_reif"),
    ("le_reif", "int_lin_le_reif"),
    ("lt_reif", "int_lin_lt_reif"),
];

/// A sum that is compared with 0.
struct FractionalSum<'a> {
    addends: Vec<(Fraction, Value<'a>)>,
    predicate: &'static str,
    /// The truth of a reified one.
    result: Option<Value<'a>>,
    defines: Option<usize>,
    offset: usize,
}

/// `text` is what the program was read from.
pub fn scale(program: &mut Program, text: &str) -> Result<()> {
    let mut pending = Vec::new();
    for constraint in std::mem::take(&mut program.constraints) {
        match linear(&constraint).map_err(|fault| fault.after(constraint.offset, text))? {
            Some(sums) => pending.extend(sums),
            None => program.constraints.push(constraint),
        }
    }
    let mut scaler = Scaler { integers: vec![None; program.reals.len()], program };
    let mut count = usize::MAX;
    while pending.len() < std::mem::replace(&mut count, pending.len()) {
        // Definitions come in either order, and one sweep finds those that come in its own.
        for sum in std::mem::take(&mut pending).into_iter().rev() {
            let is_done = scaler.enter(&sum).map_err(|fault| fault.after(sum.offset, text))?;
            pending.extend((!is_done).then_some(sum));
        }
    }
    if let Some(unknown) = scaler.integers.iter().position(Option::is_none) {
        let real = &scaler.program.reals[unknown];
        let what = format!("the float variable {}", Quoted(real.name));
        return Err(Fault::unsupported(what).near(real.name).after(real.offset, text));
    }
    scaler.replace_shown()
}

/// The sums that a constraint on floats compares with 0, if it is linear.
fn linear<'a>(constraint: &Constraint<'a>) -> Result<Option<Vec<FractionalSum<'a>>>> {
    let Constraint { predicate, ref arguments, defines, offset } = *constraint;
    let sum =
        |addends, predicate, result| FractionalSum { addends, predicate, result, defines, offset };
    let equation = |addends| Ok(Some(vec![sum(addends, "int_lin_eq", None)]));
    let difference = |a: &Value<'a>, b: &Value<'a>| vec![(ONE, a.clone()), (MINUS_ONE, b.clone())];
    match (predicate, &arguments[..]) {
        ("int2float", [integer, float]) => return equation(difference(integer, float)),
        ("float_plus", [a, b, c]) => {
            return equation([vec![(ONE, a.clone())], difference(b, c)].concat());
        }
        ("float_times", [factor @ Value::Float(_), a, c] | [a, factor @ Value::Float(_), c])
        | ("float_div", [c, factor @ Value::Float(1e-30.. | ..-1e-30), a]) => {
            return equation(vec![(number(factor)?, a.clone()), (MINUS_ONE, c.clone())]);
        }
        ("float_in", [item, Value::FloatRange([low, high])]) => {
            let sides =
                [difference(&Value::Float(*low), item), difference(item, &Value::Float(*high))];
            return Ok(Some(sides.map(|side| sum(side, "int_lin_le", None)).into()));
        }
        _ => {}
    }
    let Some(name) = predicate.strip_prefix("float_") else { return Ok(None) };
    let ending = name.strip_prefix("lin_").unwrap_or(name);
    let Some(&(_, predicate)) = COMPARISONS.iter().find(|known| known.0 == ending) else {
        return Ok(None);
    };
    let (operands, result) = match arguments.split_last() {
        Some((result, operands)) if ending.ends_with("_reif") => (operands, Some(result.clone())),
        _ => (&arguments[..], None),
    };
    let addends = match operands {
        [a, b] if name == ending => difference(a, b),
        [coefficients, items, limit] if name != ending => {
            let (coefficients, items) = (coefficients.array()?, items.array()?);
            ensure_same_length(&[coefficients.len(), items.len()])?;
            let addends =
                coefficients.iter().zip(items).map(|(c, item)| Ok((number(c)?, item.clone())));
            addends.chain([Ok((MINUS_ONE, limit.clone()))]).collect::<Result<_>>()?
        }
        _ => return Ok(None),
    };
    Ok(Some(vec![sum(addends, predicate, result)]))
}

fn number(value: &Value) -> Result<Fraction> {
    match *value {
        Value::Float(float) => Fraction::decimal(float).ok_or_else(too_fine),
        _ => Ok(Fraction::whole(value.constant()?.into())),
    }
}

fn too_fine() -> Fault {
    Fault::unsupported("a fraction that is too fine or too large to be scaled to an integer")
}

struct Scaler<'p, 'a> {
    program: &'p mut Program<'a>,
    /// For each float variable that is known, its integer and the denominator of that.
    integers: Vec<Option<(usize, i64)>>,
}

impl<'a> Scaler<'_, 'a> {
    /// Returns false if `sum` has to wait until more of its variables are known.
    fn enter(&mut self, sum: &FractionalSum<'a>) -> Result<bool> {
        let (mut coefficients, mut items, mut unknown) = (Vec::new(), Vec::new(), None);
        for (times, item) in sum.addends.iter().filter(|(times, _)| times.numerator != 0) {
            let (factor, integer) = match *item {
                Value::Real(real) => match self.integers[real] {
                    Some((index, over)) => (Fraction::new(1, over.into()), Value::Variable(index)),
                    None if unknown.is_some() || sum.predicate != "int_lin_eq" => return Ok(false),
                    None => {
                        unknown = Some((real, *times));
                        continue;
                    }
                },
                Value::Variable(_) => (Some(ONE), item.clone()),
                _ => (Some(number(item)?), Value::Integer(1)),
            };
            coefficients.push(factor.and_then(|factor| times.times(factor)));
            items.push(integer);
        }
        let by = unknown.map_or(Some(ONE), |(_, times)| times.times(MINUS_ONE));
        let divided: Option<Vec<_>> = coefficients.into_iter().map(|it| it?.over(by?)).collect();
        let (denominator, mut coefficients) =
            divided.and_then(|all| cleared(&all)).ok_or_else(too_fine)?;
        let mut defines = sum.defines;
        if let Some((real, _)) = unknown {
            let index = self.add_integer(real, denominator)?;
            coefficients.push(-1);
            items.push(Value::Variable(index));
            defines = Some(index);
        }
        let coefficients = Value::Array(coefficients.into_iter().map(Value::Integer).collect());
        let operands = [coefficients, Value::Array(items.into()), Value::Integer(0)];
        let arguments = operands.into_iter().chain(sum.result.clone()).collect();
        let FractionalSum { predicate, offset, .. } = *sum;
        self.program.constraints.push(Constraint { predicate, arguments, defines, offset });
        Ok(true)
    }

    fn add_integer(&mut self, real: usize, denominator: i64) -> Result<usize> {
        let variable = match self.program.reals[real].bounds {
            None => Variable::boundless(),
            Some(bounds) => {
                let [low, high] = bounds.map(|end| end * denominator as f64);
                let slack = TOLERANCE * low.abs().max(high.abs()).max(denominator as f64);
                if low.abs().max(high.abs()) + slack >= MAX_INTEGER as f64 {
                    return Err(too_fine());
                }
                Variable::of(range((low - slack).ceil() as i64, (high + slack).floor() as i64))
            }
        };
        let index =
            self.program.add(Variable { is_introduced: true, is_defined: true, ..variable })?;
        self.integers[real] = Some((index, denominator));
        Ok(index)
    }

    /// Puts the integers into the objective and the output.
    fn replace_shown(self) -> Result<()> {
        let scaled = |item: &Value<'a>| match *item {
            Value::Real(real) => self.integers[real].map_or(Value::Real(real), |(index, over)| {
                Value::Scaled(Rc::new(Value::Variable(index)), over)
            }),
            _ => item.clone(),
        };
        for output in self.program.outputs.iter_mut().filter(|_| !self.integers.is_empty()) {
            output.value = match &output.value {
                Value::Array(items) => Value::Array(items.iter().map(scaled).collect()),
                one => scaled(one),
            };
        }
        if let Some(objective) = &mut self.program.objective {
            if let Value::Scaled(integer, over) = scaled(&objective.value) {
                (objective.value, objective.scale) = ((*integer).clone(), over);
            } else if let Value::Float(_) = objective.value {
                let (over, whole) = cleared(&[number(&objective.value)?]).ok_or_else(too_fine)?;
                (objective.value, objective.scale) = (Value::Integer(whole[0]), over);
            }
        }
        Ok(())
    }
}

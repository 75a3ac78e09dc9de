//! Terms and their operators.

use super::{Fault, Json, Load, Reader, Save, Writer, saved};
use crate::builtin::Comparison;
use crate::builtin::saving::{load_global, save_global};
use crate::expression::{Bins, Op, Opaque, Rows, Shared, Term, Transitions};
use std::any::Any;
use std::sync::Mutex;

impl Save for Term {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        let mut fault = None;
        let json = self.fold(|part, operands| {
            let json =
                if fault.is_none() { save_part(part, operands, out) } else { Ok(Json::Null) };
            json.map_err(|why| fault = Some(why)).unwrap_or_default()
        });
        fault.map_or(Ok(json), Err)
    }
}

fn save_part(part: &Term, operands: &[Json], out: &mut Writer) -> Result<Json, Fault> {
    let op = match part {
        Term::Constant(value) => return value.save(out),
        Term::Variable(var) => return var.save(out),
        Term::Apply(node) => &node.op,
    };
    if !out.terms.contains_key(part) {
        let (name, data) = save_op(op, out)?;
        out.terms.insert(part.clone(), out.shared.terms.len());
        out.shared.terms.push(Json::from_iter([name.into(), data, Json::from(operands)]));
    }
    Ok(Json::from_iter([("term", out.terms[part])]))
}

/// The terms are read in their order, so that any depth is safe.
impl Load for Term {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        let Ok(position) = input.field::<usize>(json, "term") else {
            let variable = || Load::load(json, input).map(Self::Variable);
            return json.as_i64().map(Self::Constant).map_or_else(variable, Ok);
        };
        while input.terms.len() <= position {
            let next =
                input.shared.terms.get_mut(input.terms.len()).ok_or(Fault::Malformed)?.take();
            let op = load_op(next[0].as_str().ok_or(Fault::Malformed)?, &next[1], input)?;
            let operands = Vec::load(&next[2], input)?;
            op.takes(operands.len()).then_some(()).ok_or(Fault::Malformed)?;
            input.terms.push(Self::apply(op, operands));
        }
        Ok(input.terms[position].clone())
    }
}

macro_rules! operators {
    ($($plain:ident = $word:literal),+; $($with_data:ident = $name:literal),+) => {
        fn save_op(op: &Op, out: &mut Writer) -> Result<(&'static str, Json), Fault> {
            Ok(match op {
                $(Op::$plain => ($word, Json::Null),)+
                $(Op::$with_data(data) => ($name, data.save(out)?),)+
                Op::Sum { coefficients, constant } => {
                    ("sum", Json::from_iter([coefficients.save(out)?, constant.save(out)?]))
                }
                Op::Holds(Opaque::Owned(rule)) => match rule.global() {
                    Some(global) => save_global(global, out)?,
                    None => ("holds", rule.get().save(out)?),
                },
                Op::Holds(Opaque::Posted(_)) => return Err(Fault::IsCode),
            })
        }

        fn load_op(name: &str, data: &Json, input: &mut Reader) -> Result<Op, Fault> {
            Ok(match name {
                $($word => Op::$plain,)+
                $($name => Op::$with_data(Load::load(data, input)?),)+
                "sum" => {
                    let (coefficients, constant) = Load::load(data, input)?;
                    Op::Sum { coefficients, constant }
                }
                "holds" => Op::Holds(Opaque::Owned(Shared::new(Mutex::new(Load::load(data, input)?)))),
                _ => load_global(name, data, input)?,
            })
        }
    };
}

operators! {
    Product = "product", Quotient = "quotient", Remainder = "remainder", Power = "power",
    Abs = "abs", Min = "min", Max = "max", Distinct = "distinct", Element = "element",
    Not = "not", And = "and", Or = "or", Cumulative = "cumulative";
    Lookup = "lookup", Count = "count", Excess = "excess", In = "in", Compare = "compare",
    Table = "table", Regular = "regular"
}

impl<T: Save + Any> Save for Shared<T> {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        out.once(self, [std::ptr::from_ref::<T>(self).addr(), 0], |out| T::save(self, out))
    }
}

impl<T: Load + Any> Load for Shared<T> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        input.once(json, |json, input| T::load(json, input).map(Self::new))
    }
}

saved!(Rows { width, cells });
saved!(Transitions { start, accepting, arcs });
saved!(Bins { width, sizes, capacity, listed, unlimited });

saved!(
    enum Comparison {
        Equals = "eq",
        DiffersFrom = "ne",
        LessThan = "lt",
        AtMost = "le",
        GreaterThan = "gt",
        AtLeast = "ge",
    }
);

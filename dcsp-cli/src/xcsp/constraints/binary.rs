//! The formulas that most requests and most large models consist of, read without building terms:
//! `ne(x,3)`, `lt(x,y)`, `le(add(x,5),y)` and `gt(dist(x,y),2)`.

use crate::xcsp::expression::comparison;
use crate::xcsp::values::{integer, is_numeric};
use dcsp::named::Names;
use dcsp::named::Variable;
use dcsp::{Builtin, Var};

/// `None` for any other formula, and for one that is wrong: the general reader says how.
pub fn read(text: &str, names: &Names) -> Option<Builtin> {
    let (name, left, right) = call(text.trim_ascii())?;
    let how = comparison(name)?;
    let variable =
        |word: &str| -> Option<Var<i64>> { names.variable(word).and_then(Variable::integer) };
    let constant = |word: &str| is_numeric(word).then(|| integer(word).ok()).flatten();
    let left = match call(left) {
        Some(("dist", x, y)) => {
            return Some(variable(x)?.distance(variable(y)?).compare(how, constant(right)?));
        }
        Some(("add", x, offset)) => variable(x)?.plus(constant(offset)?),
        Some(_) => return None,
        None => variable(left)?.plus(0),
    };
    Some(match constant(right) {
        Some(value) => left.compare(how, value),
        None => left.compare(how, variable(right)?),
    })
}

/// The name of a call, and what stands before and after its last comma.
fn call(text: &str) -> Option<(&str, &str, &str)> {
    let text = text.strip_suffix(')')?;
    let bracket = text.bytes().position(|byte| byte == b'(')?;
    let comma = text.bytes().rposition(|byte| byte == b',')?;
    Some((
        &text[..bracket],
        text.get(bracket + 1..comma)?.trim_ascii(),
        text[comma + 1..].trim_ascii(),
    ))
}

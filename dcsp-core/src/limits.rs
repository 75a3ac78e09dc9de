//! The sizes past which a change is refused with [`Error::TooLarge`].

use crate::{Error, Value};

/// The most variables in one solver at a time.
pub const MAX_VARIABLES: usize = 1 << 26;

/// The most constraints in one solver at a time.
pub const MAX_CONSTRAINTS: usize = 1 << 28;

/// The most distinct variables in one constraint, and the most values of a `precedence`.
pub const MAX_ARITY: usize = 1 << 22;

/// The most separate ranges in one domain. A range may be of any width.
pub const MAX_DOMAIN_RANGES: usize = 1 << 20;

/// The most cells (rows times columns) in one table, and the most transitions in one automaton.
pub const MAX_TABLE_CELLS: usize = 1 << 24;

/// The most that the length of a sequence times the states of its automaton may come to. Runs and
/// windows count as automata.
pub const MAX_UNROLLED_STATES: usize = 1 << 28;

/// The most levels of `any_of` and `all_of` within one another. They are checked by recursion.
pub const MAX_NESTING: usize = 1000;

/// The most values of a type whose variables [`Var::map`](crate::Var::map) takes.
pub const MAX_MAPPED_VALUES: usize = 1 << 16;
/// The most resources that members are grouped by.
pub const MAX_GROUPS: usize = 1 << 20;

/// The least value of a variable. The two below it keep an unplaced variable apart.
pub const MIN_VALUE: Value = Value::MIN + 2;

/// The greatest value of a variable.
pub const MAX_VALUE: Value = Value::MAX;

pub(crate) fn ensure(what: &'static str, size: usize, limit: usize) -> Result<(), Error> {
    if size <= limit { Ok(()) } else { Err(Error::TooLarge { what, limit }) }
}

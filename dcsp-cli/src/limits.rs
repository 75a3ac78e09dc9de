//! The sizes past which input is refused.

use crate::fault::{Fault, Result};

/// The most bytes in a file, once unpacked, and in a request line.
pub const MAX_BYTES: usize = 1 << 29;

/// The deepest nesting of blocks. Formulas are read without recursion, at any depth.
pub const MAX_NESTING: usize = 256;

/// The most variables in a model, and cells in an array.
pub const MAX_VARIABLES: usize = 1 << 23;

/// The most items in a list, and operands in a constraint, with compact forms written out.
pub const MAX_ITEMS: usize = 1 << 22;

/// The most arguments in all the windows of a slide.
pub const MAX_SLIDE_ARGUMENTS: usize = 1 << 25;

/// The most plans that one question may ask for.
pub const MAX_OPTIONS: usize = 1 << 10;

/// The greatest magnitude of an integer. The solver values above it stand for symbols.
pub const MAX_INTEGER: i64 = dcsp::named::FIRST_SYMBOL - 1;

pub fn ensure(what: &str, size: usize, limit: usize) -> Result<()> {
    if size <= limit {
        Ok(())
    } else {
        Err(Fault::invalid(format!("too many {what}: the limit is {limit}")))
    }
}

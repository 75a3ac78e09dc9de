//! Expressions: arithmetic and logic on variables, to compare, to count or to optimise.
//!
//! A model writes them as [`Expr`]s, with Rust's operators. Underneath is the untyped [`Term`]: the
//! one language that models are lowered into, and that constraints describe themselves in.

mod bounds;
mod flatten;
mod op;
mod shapes;
mod term;
mod violation;
mod walk;

pub use crate::builtin::api::expr::{
    Comparand, Expr, IntoExpr, IntoNumber, Lasting, Number, Timed, if_else,
};
pub use crate::values::{Bounds, ValueSet};
pub(crate) use flatten::FlatSum;
pub use op::Op;
pub(crate) use op::product;
pub use shapes::{Bins, Opaque, Rows, Shared, Transitions};
pub use term::{Evaluation, Term};

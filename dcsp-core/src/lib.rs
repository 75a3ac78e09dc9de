//! What a problem is: values, variables, constraints and the network that holds them.
//!
//! This crate knows no search. Applications use it through the `dcsp` crate, whose re-exports
//! are the supported API.

pub mod builtin;
pub mod constraint;
mod domain;
mod error;
pub mod expression;
pub mod global;
mod handle;
mod interrupt;
pub mod limits;
pub mod model;
pub mod network;
mod penalty;
mod rng;
pub mod saved;
pub mod slots;
pub mod time;
pub mod values;

pub use builtin::Builtin;
pub use constraint::Constraint;
pub use domain::{Domain, Numeric, Stepped, Values, VarType};
pub use error::{BadData, BadName, Error, Mismatch};
pub use expression::Expr;
pub use handle::{ConstraintId, ConstraintSlot, EntityId, Var, VarId, VarSlot};
pub use interrupt::Interrupt;
pub use model::Model;
pub use penalty::{Penalty, PenaltyKind};
pub use rng::Rng;
pub use values::{UNPLACED, Value};

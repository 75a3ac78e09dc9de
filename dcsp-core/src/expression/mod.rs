//! The one language that models are lowered into, and that constraints describe themselves in.

mod op;
mod shapes;
mod term;
mod violation;

pub use op::Op;
pub use shapes::{Bins, Opaque, Rows, Shared, Transitions};
pub use term::{Evaluation, Term};

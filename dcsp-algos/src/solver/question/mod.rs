//! What a planner asks next: where else, why not, why this, and what to give up.
//!
//! | Question | Call |
//! | --- | --- |
//! | What does an edit by hand break and cost? | [`Solver::check`] |
//! | Where else could this go? | [`Solver::suggest`], [`Solver::suggest_places`], [`Solver::suggest_for_new`] |
//! | Why not here? | [`Solver::why_not`] |
//! | Why did this move? | [`Solver::why_moved`] |
//! | There is no plan: what should I give up? | [`Solver::relaxations`] |
//! | Are there really different plans? | [`Solver::alternatives`] |
//! | How do two plans differ? | [`Plan::snapshot`], [`Plan::difference`] |
//!
//! No question changes the problem or the plan. The time and work of the solver's
//! [budget](Solver::set_budget) cover a whole question, and its efforts apply to each solve in it.

mod alternative;
mod difference;
mod edits;
mod hitting_set;
mod inquiry;
mod relaxations;
mod review;
mod suggestions;
mod turns;
mod why;

pub use alternative::{Alternative, Edit};
pub use difference::{Difference, Snapshot};
pub use edits::Edits;
pub use relaxations::{Relaxation, Relaxations};
pub use review::Review;
pub use suggestions::{Alternatives, Suggestion, Suggestions};
pub use why::{WhyMoved, WhyNot};

#[cfg(doc)]
use crate::{Plan, Solver};

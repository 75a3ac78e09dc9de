//! Chooses a mode and a place in the order for each task. The times follow from those.
//!
//! A [`model::Shop`] says what there is to plan. A [`schedule::Schedule`] holds the orders and
//! keeps the times up to date. It begins by [`dispatch`], and is improved by [`annealing`] over a few
//! kinds of [`moves`], or for a makespan by [`tabu`] search. Nothing here knows of terms.

pub mod annealing;
pub mod dispatch;
pub mod model;
pub mod moves;
mod pools;
pub mod scale;
pub mod schedule;
pub mod search;
pub mod tabu;
pub mod tariff;
pub mod timing;

//! Tasks in time: what rules say of their order and their resources, and schedules that keep it.
//!
//! The tree searches, the greedy start and the engines all get their [`precedences`] read here,
//! their [`cycles`] found, and a [`project`] scheduled by the [`builder`].

pub mod builder;
pub mod cycles;
pub mod precedences;
mod profile;
pub mod project;

//! The data that every search works on. Nothing here decides anything.

pub mod agenda;
pub mod analysis;
pub mod bound;
pub mod cells;
pub mod costs;
pub mod justification;
pub mod meter;
pub mod nogoods;
pub mod part;
pub mod price;
pub mod search_order;
pub mod solver_state;
pub mod store;
pub mod trail;
pub mod var_state;

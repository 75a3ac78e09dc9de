//! Puts each task on the route of a vehicle. The times follow from the routes.
//!
//! A [`model::Fleet`] adds the vehicles to the tasks of a shop. A [`routing::Routing`] holds a
//! [`route::Route`] for each, with its [`timing`]. The [`search`] takes strings of visits out by
//! [`ruin`], and puts them back by [`insertion`] (Christiaens and Vanden Berghe, 2020).

mod candidate;
mod insertion;
pub mod model;
mod neighbours;
mod route;
pub mod routing;
mod ruin;
pub mod search;
pub mod stop;
mod timing;

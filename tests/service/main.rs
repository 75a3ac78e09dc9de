//! A solver that lives in a service: time passes, the process restarts, and several ask at once.

mod background;
mod history;
mod named;
mod rolling;
mod saved_rules;
mod saving;
#[path = "../support/seeds.rs"]
mod seeds;
mod ward;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

//! The methods that every portfolio has. Each is one file, and one line in [`all`].

mod arithmetic;
mod columns;
mod learning;
mod linear;
mod local_search;
mod neighbourhoods;
mod orders;
mod pairwise;

pub use local_search::LOCAL_SEARCH;
pub use orders::{ORDERS, routes_on};

use super::goal::Goal;
use super::method::Method;
use super::source::ProblemSource;
use super::workspace::AnyWorkspace;

pub type AnyMethod = Box<dyn for<'w, 'm> Method<AnyWorkspace<'w, 'm>> + Send>;

/// Of two that are equally due, the earlier goes first.
pub fn all(goal: &Goal, source: &ProblemSource<'_>) -> Vec<AnyMethod> {
    let mut all: Vec<AnyMethod> = vec![
        Box::new(orders::Orders::new(goal, source)),
        Box::<super::pairwise::Pairwise>::default(),
        Box::new(learning::CORES),
        Box::new(learning::BRANCH_AND_BOUND),
        Box::new(local_search::LocalSearch),
        Box::<arithmetic::Contradiction>::default(),
        Box::<neighbourhoods::NeighbourhoodSearch>::default(),
        Box::<columns::Columns>::default(),
        Box::<linear::BranchAndCut>::default(),
    ];
    if !source.vars.search_order.is_empty() {
        all.push(Box::new(learning::GUIDED));
    }
    all
}

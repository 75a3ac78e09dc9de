//! The typed constructors.

mod aggregates;
mod between;
mod closure;
mod compare;
mod comparisons;
pub(crate) mod expr;
pub(crate) mod graph;
mod groups;
mod logic;
pub(crate) mod lowering;
mod occurrences;
mod operand;
mod packing;
mod picked;
mod quantity;
mod resources;
mod routes;
mod runs;
mod scheduling;
mod sequence;
mod sum;
mod table;
mod task;
mod tuple;

pub use crate::builtin::rules::sequence::route::{Route, Stop};
pub use crate::global::{Breaks, Capacities, Changeovers};
pub use aggregates::{
    ByKey, longest_run_by, maximum_by, minimum_by, n_values_by, shortest_run_by, sum_by,
};
pub use between::Between;
pub use closure::{satisfies, satisfies_cloned};
pub use compare::{Distance, Offset};
pub use graph::{channel, circuit, one_way_channel, subcircuit};
pub use groups::{Group, Groups, groups};
pub use logic::{all_of, any_of};
pub use occurrences::{all_different, all_different_except, all_equal};
pub use occurrences::{cardinality, each_value_at_most, occurrences};
pub use operand::Operand;
pub use packing::{Packing, bin_packing, knapsack};
pub use picked::{Picked, element, maximum, minimum};
pub use quantity::{Quantity, count, n_values, sum, sum_by_value, weighted_sum};
pub use resources::{Loads, alternative, changeover_cost, loads, sequence, sequence_with};
pub use routes::{RouteAmount, Routes, routes};
pub use runs::{Runs, Windows, gaps, runs, windows};
pub use scheduling::{Load, ZeroLength, cumulative, no_overlap, no_overlap_boxes};
pub use sequence::{Automaton, lexicographic, ordered, precedence, regular};
pub use table::{Row, Table, allowed, forbidden};
pub use task::{Task, task};
pub use tuple::Tuple;

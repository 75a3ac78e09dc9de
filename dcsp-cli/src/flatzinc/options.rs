//! The flags of `dcsp flatzinc`.

use clap::Args;
use std::num::NonZero;
use std::path::PathBuf;

/// The short flags are those that MiniZinc passes to every solver.
#[derive(Debug, Args)]
pub struct FlatZincOptions {
    /// The model, as .fzn
    pub file: PathBuf,
    /// Prints every solution or, with an objective, each better one
    #[arg(short, long)]
    pub all_solutions: bool,
    /// Prints each better solution as it is found
    #[arg(short, long)]
    pub intermediate: bool,
    /// Prints up to this many solutions; 0 for all
    #[arg(short, long, value_name = "N")]
    pub num_solutions: Option<u64>,
    /// Stops after this long
    #[arg(short, long, value_name = "MILLISECONDS")]
    pub time_limit: Option<u64>,
    /// Reports what the solve cost
    #[arg(short, long)]
    pub statistics: bool,
    /// Reports on standard error what it is doing
    #[arg(short, long)]
    pub verbose: bool,
    /// The seed of the random choices
    #[arg(short, long, default_value_t, allow_negative_numbers = true)]
    pub random_seed: i128,
    /// Changes nothing, since the search always takes turns between the annotations and its own order
    #[arg(short, long)]
    pub free_search: bool,
    /// The number of threads
    #[arg(short, long, value_name = "THREADS", default_value = "1")]
    pub parallel: NonZero<usize>,
    /// What it costs, in units of the objective, to move a variable off its warm_start
    #[arg(long, value_name = "COST", default_value_t)]
    pub move_cost: u32,
}

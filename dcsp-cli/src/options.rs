//! The flags of `dcsp solve` and `dcsp stream`.

use crate::memory;
use crate::model::{Model, Named};
use clap::{Args, ValueEnum};
use dcsp::Budget;
use dcsp::algorithm::{AnyAlgorithm, Backtracking, DynamicBacktracking, HeuristicRepair};
use dcsp::algorithm::{LeastChange, LocalChanges};
use dcsp::filter::{ArcConsistency, BackwardChecking, ForwardChecking};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, Args)]
pub struct SolveOptions {
    #[command(flatten)]
    pub common: Options,
    /// Counts the solutions, over the variables that occur in a constraint
    #[arg(long)]
    pub count: bool,
    /// Prints one JSON object instead of the competition lines
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct StreamOptions {
    #[command(flatten)]
    pub common: Options,

    /// Keeps the problem and the plan in this folder, and goes on from there after a restart
    #[arg(long, value_name = "DIR")]
    pub state: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Options {
    /// The model, as .xml, .xml.lzma or .xml.xz
    pub file: PathBuf,
    /// Starts from an earlier output or an <instantiation>, and reports what moved
    #[arg(long, value_name = "SOLUTION")]
    pub from: Option<PathBuf>,
    /// What one move costs, in units of the objective [default: 1]
    #[arg(long, value_name = "COST")]
    pub move_cost: Option<u32>,
    /// The most threads that a hard solve may use
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZero<usize>,
    /// The way of solving
    #[arg(long, value_enum, default_value_t)]
    algorithm: Algorithm,
    /// The filter of lc, dbt, hrp or bt [default: fc]
    #[arg(long, value_enum)]
    filter: Option<Filter>,
    /// Stops a solve after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Stops a solve before the program holds this much memory [default: what the system gives]
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<NonZero<usize>>,
    /// The work that may go into a cheaper solution, or into shrinking a conflict
    #[arg(long, value_name = "WORK", conflicts_with = "until_minimal")]
    effort: Option<u64>,
    /// Stops once no solution can be better by more than this part, such as 0.01
    #[arg(long, value_name = "PART", value_parser = part, default_value_t, hide_default_value = true)]
    gap: f64,
    /// Goes on until the moves or the conflict are proved minimal, or the time is up
    #[arg(long)]
    until_minimal: bool,
    /// The seed of the random choices
    #[arg(long, default_value_t)]
    seed: u64,
    /// Reports what each solve cost
    #[arg(long)]
    pub stats: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
enum Algorithm {
    /// The fewest moves and the least cost, with proofs
    #[default]
    LeastChange,
    /// Local changes
    Lc,
    /// Dynamic backtracking
    Dbt,
    /// Heuristic repair
    Hrp,
    /// Backtracking
    Bt,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Filter {
    /// Backward checking
    Bc,
    /// Forward checking
    Fc,
    /// Maintained arc consistency
    Mac,
}

impl Options {
    /// Why the flags do not fit together, if they do not.
    pub fn clash(&self) -> Option<&'static str> {
        Some(match self.algorithm {
            Algorithm::LeastChange if self.filter.is_some() => {
                "--filter needs --algorithm lc, dbt, hrp or bt: least-change does its own filtering"
            }
            Algorithm::LeastChange => return None,
            _ if self.until_minimal || self.effort.is_some() => {
                "--effort and --until-minimal need least-change: no other algorithm improves an answer"
            }
            _ if self.threads.get() > 1 => {
                "--threads needs least-change: the other algorithms use one"
            }
            _ => return None,
        })
    }

    pub fn algorithm(&self) -> AnyAlgorithm {
        macro_rules! with {
            ($filter:expr) => {
                match self.algorithm {
                    Algorithm::LeastChange => LeastChange::default().into(),
                    Algorithm::Lc => LocalChanges::new($filter).into(),
                    Algorithm::Dbt => DynamicBacktracking::new($filter).into(),
                    Algorithm::Hrp => HeuristicRepair::new($filter).into(),
                    Algorithm::Bt => Backtracking::new($filter).into(),
                }
            };
        }
        match self.filter {
            Some(Filter::Bc) => with!(BackwardChecking),
            Some(Filter::Fc) | None => with!(ForwardChecking),
            Some(Filter::Mac) => with!(ArcConsistency),
        }
    }

    /// A model on a solver that is `saved`, or else on an empty one.
    pub fn model(&self, saved: Option<Named>) -> crate::fault::Result<&'static mut Model> {
        let mut named = saved.unwrap_or_else(|| Named::with_algorithm(self.algorithm()));
        named.solver_mut()?.set_seed(self.seed);
        named.solver_mut()?.set_threads(self.threads.get());
        Ok(Model::for_good(named, self.algorithm == Algorithm::LeastChange))
    }

    /// The budget of a solve. One that `optimises` goes on until it has a proof, unless a flag
    /// says otherwise.
    pub fn budget(&self, time: Option<Duration>, optimises: bool) -> Budget {
        let budget = match self.effort {
            Some(work) => Budget::new().repair_effort(work).conflict_effort(work),
            None if self.until_minimal => Budget::new().until_minimal(),
            None if optimises => Budget::new().repair_effort(u64::MAX),
            None => Budget::new(),
        };
        let budget = budget.memory(memory::limit()).gap(self.gap);
        time.map_or(budget, |time| budget.time(time))
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("give a number of seconds that is not negative, such as 0.5")
}

fn part(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it| (0.0..=1.0).contains(it)).ok_or("it must be a number from 0 to 1")
}

//! Tasks, the facts about their resources, and the rules on them, as plain data.

use dcsp_core::builtin::{Breaks, Capacities, Changeovers};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Data that rules on tasks share.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fact {
    /// Times or costs between kinds or places.
    Changeovers(Changeovers),
    /// When resources rest.
    Breaks(Breaks),
    /// What they can carry.
    Capacities(Capacities),
}

/// A number that is given, or that depends on a variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "expected an integer, a variable's name, or an integer for each resource"
)]
#[non_exhaustive]
pub enum Amount {
    /// This one.
    Integer(i64),
    /// The value of the variable that has this name.
    Variable(String),
    /// For the length of a task, one for each resource. The keys are integers, written out.
    ByResource(BTreeMap<String, i64>),
}

/// A [task](dcsp_core::builtin::task).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NamedTask {
    /// Its machine or vehicle.
    pub resource: Amount,
    /// When it starts.
    pub start: Amount,
    /// How long it takes.
    pub length: Amount,
    /// Its product or its place.
    #[serde(default)]
    pub kind: i64,
    /// What it takes of a shared resource.
    #[serde(default = "one")]
    pub height: i64,
    /// What its vehicle brings from its start.
    #[serde(default)]
    pub delivers: i64,
    /// What comes on board.
    #[serde(default)]
    pub picks_up: i64,
    /// What goes off, of that which was picked up.
    #[serde(default)]
    pub drops: i64,
    /// By these a rule can be on some tasks only.
    #[serde(default)]
    pub tags: Vec<String>,
}

fn one() -> i64 {
    1
}

impl NamedTask {
    /// One of kind 0 and height 1, without cargo or tags.
    pub fn new(resource: Amount, start: Amount, length: Amount) -> Self {
        let (kind, height, delivers, picks_up, drops) = (0, one(), 0, 0, 0);
        Self { resource, start, length, kind, height, delivers, picks_up, drops, tags: Vec::new() }
    }
}

/// A rule or an objective on tasks. It follows them as they come and go, and its fact as that changes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TaskRule {
    /// What it says.
    pub rule: TaskRuleKind,
    /// The name of the [`Fact`] that it reads.
    pub fact: Option<String>,
    /// The most that each resource may have.
    pub limit: Option<i64>,
    /// The tag of its tasks. Without one it is on all.
    pub on: Option<String>,
}

impl TaskRule {
    /// One on all tasks, without a fact or a limit.
    pub fn new(rule: TaskRuleKind) -> Self {
        Self { rule, fact: None, limit: None, on: None }
    }
}

/// The kinds of [`TaskRule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskRuleKind {
    /// One task at a time, with the times of the changeovers between them if there is that fact.
    Sequence,
    /// No task runs into one of the breaks.
    Avoids,
    /// The heights that run at once keep to a limit, or to the capacities.
    Loads,
    /// The heights of all tasks that choose a resource keep to a limit, whenever they run.
    Packing,
    /// What each vehicle has on board keeps to a limit.
    Cargo,
    /// The length of each route by the changeovers keeps to a limit.
    RouteLength,
    /// So does its duration.
    RouteDuration,
    /// An objective: the sum of the changeovers.
    ChangeoverCost,
    /// An objective: the last end.
    Makespan,
}

impl TaskRuleKind {
    /// Whether it is a number to lower, and no rule.
    pub fn is_objective(self) -> bool {
        matches!(self, Self::ChangeoverCost | Self::Makespan)
    }
}

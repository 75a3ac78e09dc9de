//! Lowers the score near a change, for as long as what is at stake repays it.
//!
//! The plan before the change has had its search. So the most that another one can hope for is to
//! undo the harm that the change did, and a small harm gets a small region and little patience.

use super::levels::{self, Scope};
use super::region::Region;
use super::rivals::{are_in_long_rules, is_small_change};
use super::shares::Merits;
use super::source::{Changes, ProblemSource};
use super::team::AnyTeam;
use super::window::Window;
use super::workspace::Workspace;
use crate::score::Score;
use dcsp_core::{Interrupt, VarSlot};
use itertools::Itertools;
use std::sync::Arc;

/// The variables that a quick repair may change, unless the change itself has touched more.
const NEARBY: usize = 200;
/// They are fewer if the effort leaves less than this for each.
const WORK_PER_VARIABLE: u64 = 30_000;

/// A harm as great as this many moves deserves all the patience of the budget, and the least one this much.
const GREAT_HARM: f64 = 128.0;
const LEAST_PATIENCE: u64 = 500_000;
/// The most patience of the first round, and how many times as much each next one may have.
const FIRST_ROUND: u64 = 3_000_000;
const GROWTH: u64 = 4;
/// A region is searched for this many times the work of taking it in.
const SEARCH_PER_LOAD: u64 = 8;

/// What a search near a change can hope for.
#[derive(Debug)]
pub struct Stakes {
    /// The score if the fewest moves were enough, and did no wish any harm.
    hope: Score,
    move_level: u8,
    /// What a move costs.
    unit: i128,
    /// The most work without a better plan, and the most variables.
    stagnation: u64,
    size: usize,
    /// If the change is in rules that are too long to take in whole, where else it may have made room.
    pub among_long_rules: Option<Vec<VarSlot>>,
}

impl Stakes {
    /// `None` if the whole plan is to be searched. No plan's moves cost less than `floor`.
    pub fn of(workspace: &mut dyn Workspace<'_>, floor: i128) -> Option<Self> {
        let source = workspace.split().0;
        let rescoped = source.costs.changed.keys().map(|rule| source.scope(rule).len());
        // A long rule that is built anew disturbs all its variables, which says nothing.
        let is_vague =
            !is_small_change(rescoped.sum::<usize>() + source.costs.disturbed.len(), &source);
        let seeds = if is_vague { shifted(&source) } else { disturbed(&source) };
        let among_long_rules = are_in_long_rules(&seeds, workspace).then(|| seeds.clone());
        let (source, meter) = workspace.split();
        let (budget, move_level) = (meter.budget, source.costs.move_level);
        let seeds = if is_vague && among_long_rules.is_none() { disturbed(&source) } else { seeds };
        let affordable = (budget.repair_effort / WORK_PER_VARIABLE) as usize;
        let size = NEARBY.min(affordable).max(2 * seeds.len());
        if seeds.is_empty() || budget.is_thorough() || size >= source.network.var_count() {
            return None;
        }
        let costs = seeds.iter().map(|&var| source.vars.get(var).cost()).filter(|&cost| cost > 0);
        let unit = costs.max().unwrap_or(1).into();
        let penalties = match is_vague && among_long_rules.is_some() {
            true => workspace.least_penalties(),
            false => workspace.unharmed_penalties(),
        };
        let (hope, stagnation) = (penalties + Score::of(move_level, floor), budget.stagnation());
        Some(Self { hope, move_level, unit, stagnation, size, among_long_rules })
    }

    /// Whether anything around the change costs more than it must.
    pub fn are_real(&self, workspace: &mut dyn Workspace<'_>) -> Result<bool, Interrupt> {
        if workspace.score(&Changes::new()) > self.hope {
            return Ok(true);
        }
        let (source, meter) = workspace.split();
        // What was loosened may make room for wishes further away.
        let is_loosened = !source.costs.disturbed.is_empty();
        let load = if is_loosened { LEAST_PATIENCE / SEARCH_PER_LOAD } else { 0 };
        let region = Region::near_change(disturbed(&source), self.size, load, &source, meter)?;
        let mut wishes = Vec::new();
        region.vars.iter().for_each(|&var| source.network.soft_rules_on(var, &mut wishes));
        Ok(wishes.into_iter().any(|wish| source.costs.is_unmet(wish)))
    }

    /// The work without a better plan that a plan deserves which costs this much on one level.
    fn patience(&self, level: u8, cost: i128) -> u64 {
        let harm = cost.saturating_sub(self.hope.at_level(level)).max(0);
        // No number of moves is too much to pay for what lies above them.
        let moves = if level > self.move_level && harm > 0 {
            f64::MAX
        } else {
            harm as f64 / self.unit as f64
        };
        let part = ((moves + 0.5) / GREAT_HARM).min(1.0);
        ((part * self.stagnation as f64) as u64).max(self.stagnation.min(LEAST_PATIENCE))
    }
}

/// Searches ever larger regions, each for longer. No plan scores less than `bound`.
pub fn improve(
    team: &mut dyn AnyTeam<'_>,
    stakes: &Stakes,
    bound: &Score,
    merits: &mut Merits,
) -> Result<(), Interrupt> {
    let meter = team.workspace().meter();
    let (end, mut round, mut exhausted) = (meter.after(meter.budget.repair_effort), 0, 0);
    loop {
        let score = team.workspace().score(&Changes::new());
        let (source, meter) = team.workspace().split();
        meter.running()?;
        let levels = score.levels().chain([(stakes.move_level, i128::MIN)]);
        let deserved = levels.map(|(level, cost)| stakes.patience(level, cost)).max().unwrap_or(0);
        if score <= *bound || meter.work >= end || deserved <= 2 * round {
            return Ok(());
        }
        round = deserved.min(round.saturating_mul(GROWTH).max(FIRST_ROUND));
        let load = round / SEARCH_PER_LOAD;
        let region = Region::near_change(disturbed(&source), stakes.size, load, &source, meter)?;
        let (size, is_last) =
            (region.vars.len(), region.is_closed || region.vars.len() >= stakes.size);
        if size > exhausted {
            let most = if is_last { u64::MAX } else { round };
            let patience = &|level, cost| stakes.patience(level, cost).min(most);
            let window = Some(Arc::new(Window::within(region.vars, None, &source, meter)));
            let scope = Scope { window, end, patience };
            if levels::improve(team, scope, bound, merits).is_optimal {
                exhausted = size;
            }
        }
        if is_last {
            return Ok(());
        }
    }
}

pub fn shifted(source: &ProblemSource<'_>) -> Vec<VarSlot> {
    source.vars.shifted().map(|(var, _)| var).collect()
}

/// The variables around which something has changed since the last plan.
fn disturbed(source: &ProblemSource<'_>) -> Vec<VarSlot> {
    let rescoped = source.costs.changed.keys().flat_map(|rule| source.scope(rule));
    shifted(source)
        .into_iter()
        .chain(source.costs.disturbed.keys())
        .chain(rescoped)
        .unique()
        .collect()
}

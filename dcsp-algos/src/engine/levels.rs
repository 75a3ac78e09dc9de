//! Lowers the score of a valid plan, one level after another.

use super::goal::{Goal, least_cost};
use super::portfolio::{Effort, Ending, Portfolio};
use super::shares::Merits;
use super::source::{Changes, ProblemSource};
use super::team::AnyTeam;
use super::window::Window;
use crate::score::Score;
use crate::state::meter::Meter;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::{ConstraintSlot, VarSlot};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The weighted terms of one level.
type Costs = Vec<(i64, Term)>;

/// Where a search looks, and for how long.
pub struct Scope<'s> {
    /// Unless it is the whole problem.
    pub window: Option<Arc<Window>>,
    /// The work count at which it ends.
    pub end: u64,
    /// The work without a better plan that it allows, given a level and the score on that.
    pub patience: &'s dyn Fn(u8, i128) -> u64,
}

pub struct Outcome {
    /// Whether no other values of the scope's variables score less.
    pub is_optimal: bool,
    /// No plan scores less.
    pub bound: Score,
}

/// Improves the current values. No plan scores less than `bound`.
pub fn improve(
    team: &mut dyn AnyTeam<'_>,
    scope: Scope<'_>,
    bound: &Score,
    merits: &mut Merits,
) -> Outcome {
    let Scope { window, end, patience } = scope;
    let ((source, meter), is_whole) = (team.workspace().split(), window.is_none());
    let seeds = window.as_ref().map_or_else(|| source.network.vars(), |it| it.vars().to_vec());
    let (levels, level_of_moves) = costs_by_level(&seeds, window.as_deref(), &source, meter);
    let mut goal = Goal { seeds, window, ..Goal::default() };
    // The floor of a level holds where those above it stand at theirs.
    let mut floors: Vec<_> =
        levels.iter().map(|(level, costs)| (*level, least_cost(costs, source.network))).collect();
    let known =
        |floors: &[_]| if is_whole { score_of(floors).max(bound.clone()) } else { bound.clone() };
    let mut is_optimal = true;
    for (done, &(level, ref costs)) in levels.iter().enumerate() {
        goal.costs.clone_from(costs);
        let score = team.workspace().score(&Changes::new());
        let (source, meter) = team.workspace().split();
        // A level that is not proved must leave something for those below it.
        let is_last = done + 1 == levels.len();
        let left = end.saturating_sub(meter.work).min(if is_last {
            u64::MAX
        } else {
            meter.expected_left()
        });
        let work = if is_last || left > u64::MAX / 2 { left } else { left / 2 };
        let cost = source.price(costs);
        let outside = if is_whole { 0 } else { score.at_level(level).saturating_sub(cost) };
        let is_tight = (score - bound.clone()).levels().all(|(other, _)| other <= level);
        let floor = is_tight.then(|| bound.at_level(level).saturating_sub(outside));
        let mut portfolio = Portfolio::new(goal.clone(), merits.clone(), &source);
        portfolio.board.offer((Changes::new(), cost));
        portfolio.board.raise_floor(floor.max(Some(floors[done].1)));
        let ending = portfolio.run(team, u64::MAX, &mut |workspace, (plan, found), floor| {
            floors[done].1 = floor.filter(|_| is_optimal).unwrap_or(floors[done].1);
            if *found < cost {
                workspace.announce(plan, &known(&floors));
            }
            Effort { work, patience: patience(level, outside.saturating_add(*found)) }
        });
        let workspace = team.workspace();
        portfolio.finish(workspace, merits);
        floors[done].1 = portfolio.board.floor.filter(|_| is_optimal).unwrap_or(floors[done].1);
        is_optimal &= matches!(ending, Ok(Ending::Optimal));
        if let Some((plan, cost)) = portfolio.board.best {
            workspace.apply(&plan);
            goal.limits.push(at_most(costs, cost));
        }
        if workspace.meter().running().is_err() {
            is_optimal &= is_last;
            break;
        }
    }
    let bound = known(&floors);
    // The floors above all moves are those of the penalties. Below, an objective could cost less than 0.
    floors.retain(|&(level, _)| Some(level) > level_of_moves);
    if is_whole && (level_of_moves.is_none() || !team.workspace().split().0.costs.has_objectives())
    {
        team.workspace().keep_bound(score_of(&floors));
    }
    Outcome { is_optimal, bound }
}

/// What the variables cost on each level, highest first, and the level of moves if any costs something.
fn costs_by_level(
    vars: &[VarSlot],
    window: Option<&Window>,
    source: &ProblemSource<'_>,
    meter: &mut Meter<'_>,
) -> (Vec<(u8, Costs)>, Option<u8>) {
    let (mut levels, mut rules) = (BTreeMap::<u8, Costs>::new(), Vec::<ConstraintSlot>::new());
    match window {
        Some(_) => vars.iter().for_each(|&var| source.network.soft_rules_on(var, &mut rules)),
        None => rules.extend(source.costs.rules().map(|(rule, _)| rule)),
    }
    for rule in ConstraintSlot::distinct(rules) {
        let Some(penalty) = source.costs.penalty(rule) else { continue };
        let (costs, term) =
            (levels.entry(penalty.level()).or_default(), source.network.cost_term(rule, penalty));
        let Some(window) = window else {
            split(penalty.weight().into(), &term, costs);
            continue;
        };
        let mut addends = Costs::new();
        split(
            penalty.weight().into(),
            &window.simplified(&term, false, source, meter),
            &mut addends,
        );
        let is_near = |term: &Term| term.variables().iter().any(|var| window.contains(var.slot()));
        costs.extend(addends.into_iter().filter(|(_, term)| is_near(term)));
    }
    let moves = levels.entry(source.costs.move_level).or_default();
    let penalties = moves.len();
    for &var in vars {
        source.move_costs(var, moves);
        moves.extend(source.shift_cost(var));
    }
    let level_of_moves = (moves.len() > penalties).then_some(source.costs.move_level);
    (levels.into_iter().rev().filter(|(_, costs)| !costs.is_empty()).collect(), level_of_moves)
}

/// Appends the addends of `term`, so that each can be followed on its own.
fn split(weight: i64, term: &Term, costs: &mut Costs) {
    let scaled = |coefficients: &[i64]| {
        coefficients.iter().map(|c| c.checked_mul(weight)).collect::<Option<Vec<_>>>()
    };
    if let Some(Op::Sum { coefficients, constant }) = term.op()
        && let Some(weights) = scaled(coefficients)
    {
        costs.extend((*constant != 0).then_some((weight, Term::Constant(*constant))));
        weights
            .into_iter()
            .zip(term.operands())
            .for_each(|(weight, addend)| split(weight, addend, costs));
    } else if weight != 0 {
        costs.push((weight, term.clone()));
    }
}

/// The truth that the costs come to at most `limit`, which may not fit in one constant.
fn at_most(costs: &Costs, limit: i128) -> Term {
    const UNIT: i64 = 1 << 62;
    let (units, rest) = ((limit / i128::from(UNIT)) as i64, (limit % i128::from(UNIT)) as i64);
    let limit = if units == 0 {
        Term::Constant(rest)
    } else {
        Term::sum([(UNIT, Term::Constant(units))], rest)
    };
    Term::sum(costs.iter().cloned(), 0).compare(Comparison::AtMost, limit)
}

fn score_of(amounts: &[(u8, i128)]) -> Score {
    amounts
        .iter()
        .fold(Score::default(), |score, &(level, amount)| score + Score::of(level, amount))
}

//! Lowers the score of a valid plan, one level after another.

use super::goal::Goal;
use super::portfolio::{Effort, Ending, Portfolio};
use super::region::Region;
use super::shares::Merits;
use super::source::{Changes, ProblemSource};
use super::team::AnyTeam;
use crate::score::Score;
use crate::search::Proof;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::{ConstraintSlot, Interrupt, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// The variables that a quick repair may change, unless the change itself has touched more.
const NEARBY: usize = 200;
/// They are fewer if the effort leaves less than this for each.
const WORK_PER_VARIABLE: u64 = 30_000;

/// The weighted terms of one level.
type Costs = Vec<(i64, Term)>;

/// Improves the current values, and says what is known of all plans.
pub fn improve(team: &mut dyn AnyTeam<'_>, merits: &mut Merits) -> Result<Proof, Interrupt> {
    let (source, meter) = team.workspace().split();
    if meter.budget.repair_effort == 0 {
        return Ok(Proof::None);
    }
    let (vars, is_whole) = match disturbed(&source) {
        seeds if seeds.is_empty() || meter.budget.is_thorough() => (source.network.vars(), true),
        seeds => {
            let affordable = (meter.budget.repair_effort / WORK_PER_VARIABLE) as usize;
            let size = NEARBY.min(affordable).max(2 * seeds.len());
            let region = Region::around(seeds, size, true, &source, meter)?;
            let is_whole = region.vars.len() == source.network.var_count();
            (region.vars, is_whole)
        }
    };
    let free = (!is_whole).then(|| vars.iter().copied().collect());
    let mut levels = costs_by_level(&vars, free.as_ref(), &source);
    let mut goal = Goal { seeds: vars, free, ..Goal::default() };
    levels.iter_mut().for_each(|(_, costs)| goal.simplify(costs, &source, meter));
    let mut floors =
        levels.iter().map(|(level, costs)| (*level, least(costs, &source))).collect_vec();
    let (end, mut is_proved) = (meter.after(meter.budget.repair_effort), true);
    for (done, (_, costs)) in levels.iter().enumerate() {
        goal.costs.clone_from(costs);
        let (source, meter) = team.workspace().split();
        // A level that is not proved must leave something for those below it.
        let is_last = done + 1 == levels.len();
        let left = end.saturating_sub(meter.work).min(if is_last {
            u64::MAX
        } else {
            meter.expected_left()
        });
        let after_plan = if is_last || left > u64::MAX / 2 { left } else { left / 2 };
        let effort = Effort { end: u64::MAX, after_plan, patience: meter.budget.stagnation() };
        let mut portfolio = Portfolio::new(goal.clone(), merits.clone());
        portfolio.board.offer((Changes::new(), source.price(costs)));
        portfolio.board.floor = Some(floors[done].1);
        let ending = portfolio.run(team, effort, &mut |workspace, plan, floor| {
            floors[done].1 = floor.filter(|_| is_proved).unwrap_or(floors[done].1);
            workspace.announce(plan, is_whole.then(|| score_of(&floors)).as_ref());
        });
        let workspace = team.workspace();
        portfolio.finish(workspace, merits);
        floors[done].1 = portfolio.board.floor.filter(|_| is_proved).unwrap_or(floors[done].1);
        is_proved &= matches!(ending, Ok(Ending::Optimal));
        if let Some((plan, cost)) = portfolio.board.best {
            workspace.apply(&plan);
            goal.limits.push(at_most(costs, cost));
        }
        if workspace.meter().running().is_err() {
            is_proved &= is_last;
            break;
        }
    }
    Ok(match (is_whole, is_proved) {
        (true, true) => Proof::Minimal,
        (true, false) => Proof::Bound(score_of(&floors)),
        (false, _) => Proof::None,
    })
}

/// The variables around which something has changed since the last plan.
fn disturbed(source: &ProblemSource<'_>) -> Vec<VarSlot> {
    let rescoped = source.costs.changed.keys().flat_map(|rule| source.scope(rule));
    source
        .vars
        .shifted()
        .map(|(var, _)| var)
        .chain(source.costs.disturbed.keys())
        .chain(rescoped)
        .unique()
        .collect()
}

/// What the variables cost on each level, highest first.
fn costs_by_level(
    vars: &[VarSlot],
    free: Option<&FxHashSet<VarSlot>>,
    source: &ProblemSource<'_>,
) -> Vec<(u8, Costs)> {
    let (mut levels, mut rules) = (BTreeMap::<u8, Costs>::new(), Vec::<ConstraintSlot>::new());
    match free {
        Some(_) => vars.iter().for_each(|&var| source.network.soft_rules_on(var, &mut rules)),
        None => rules.extend(source.costs.rules().map(|(rule, _)| rule)),
    }
    for rule in ConstraintSlot::distinct(rules) {
        let Some(penalty) = source.costs.penalty(rule) else { continue };
        let (costs, term) =
            (levels.entry(penalty.level()).or_default(), source.network.cost_term(rule, penalty));
        let start = costs.len();
        split(penalty.weight().into(), &term, costs);
        if let Some(free) = free.filter(|_| costs.len() > start + 1) {
            let is_near =
                |term: &Term| term.variables().iter().any(|var| free.contains(&var.slot()));
            let addends = costs.split_off(start);
            costs.extend(addends.into_iter().filter(|(_, term)| is_near(term)));
        }
    }
    let moves = levels.entry(source.costs.move_level).or_default();
    for &var in vars {
        source.move_costs(var, moves);
        moves.extend(source.shift_cost(var));
    }
    levels.into_iter().rev().filter(|(_, costs)| !costs.is_empty()).collect()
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

/// A bound on the costs from the declared domains alone.
fn least(costs: &Costs, source: &ProblemSource<'_>) -> i128 {
    let least = |(weight, term): &(i64, Term)| {
        let bounds = term.bounds(source.network);
        i128::from(*weight).saturating_mul(if *weight > 0 { bounds.low } else { bounds.high })
    };
    costs.iter().map(least).fold(0, i128::saturating_add)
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

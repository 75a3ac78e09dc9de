//! The part of a problem around a change.

use super::goal::Goal;
use super::membership::memberships;
use super::source::ProblemSource;
use super::subproblem::{Subproblem, Variable};
use super::window::variable_in;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{ConstraintSlot, Interrupt, VarId, VarSlot};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The work of taking in a member of a rule. Those of a soft rule that stay are only added up.
const HARD_MEMBER: u64 = 100;
const SOFT_MEMBER: u64 = 4;
/// However dear its rules, a region near a change has this many variables for each seed.
const LEAST_PER_SEED: usize = 4;

/// The variables near some seeds, nearest first.
#[derive(Debug)]
pub struct Region {
    pub vars: Vec<VarSlot>,
    /// Whether no rule leads out of it.
    pub is_closed: bool,
}

/// What becomes of the other variables of a region's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    /// They keep their values, so a solution is one of the whole problem.
    Held,
    /// They may take any, so a refutation is one of the whole problem.
    Loose,
}

impl Region {
    /// The seeds, and other variables of hard rules up to `size` in all. A step through a wide rule is a long one.
    pub fn around(
        seeds: impl IntoIterator<Item = VarSlot>,
        size: usize,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let (mut inside, mut met) = (FxHashSet::default(), FxHashSet::default());
        let mut vars = seeds.into_iter().filter(|&var| inside.insert(var)).collect_vec();
        if vars.len() == source.network.var_count() {
            return Ok(Self { vars, is_closed: true });
        }
        let (mut nearest, mut rules, mut done, mut distance) =
            (BinaryHeap::new(), Vec::new(), 0, 0);
        loop {
            for &var in &vars[std::mem::replace(&mut done, vars.len())..] {
                source.network.rules_on(var, &mut rules);
                meter.spend(20 * rules.len() as u64)?;
                for rule in rules.drain(..).filter(|&rule| met.insert(rule)) {
                    nearest.push(Reverse((
                        distance + source.scope(rule).len().ilog2(),
                        met_order(rule),
                        rule,
                    )));
                }
            }
            let Some(Reverse((reached, _, rule))) = nearest.pop() else {
                return Ok(Self { vars, is_closed: true });
            };
            distance = reached;
            for var in source.scope(rule).filter(|&var| inside.insert(var)) {
                if vars.len() >= size {
                    return Ok(Self { vars, is_closed: false });
                }
                vars.push(var);
            }
        }
    }

    /// The seeds, and other variables up to `size` in all, for as long as taking in their rules is
    /// less work than `load`. Of a wide rule it takes a stretch, which grows as the region does.
    pub fn near_change(
        seeds: Vec<VarSlot>,
        size: usize,
        load: u64,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let (mut inside, mut met) = (FxHashSet::default(), FxHashSet::default());
        let (mut vars, mut rules, mut weight) = (Vec::new(), Vec::new(), 0);
        let (least, mut stretches) = (LEAST_PER_SEED * seeds.len(), BinaryHeap::new());
        let mut seeds = seeds.into_iter().map(|seed| (seed, 1));
        while vars.len() < size && (vars.len() < least || weight < load) {
            let Some((var, distance)) =
                seeds.next().or_else(|| Stretch::extend_nearest(&mut stretches, source))
            else {
                return Ok(Self { vars, is_closed: true });
            };
            if !inside.insert(var) {
                continue;
            }
            vars.push(var);
            source.network.rules_on(var, &mut rules);
            source.network.soft_rules_on(var, &mut rules);
            meter.spend(20 * rules.len() as u64)?;
            for rule in rules.drain(..).filter(|&rule| met.insert(rule)) {
                let is_soft = source.costs.penalty(rule).is_some();
                weight += source.scope(rule).len() as u64
                    * if is_soft { SOFT_MEMBER } else { HARD_MEMBER };
                let step = distance * if is_soft && !source.costs.is_unmet(rule) { 2 } else { 1 };
                let middle = source.scope(rule).position(|member| member == var).unwrap_or(0);
                let (distance, order) = (distance + step, met_order(rule));
                stretches.push(Reverse(Stretch { distance, order, rule, step, middle, taken: 1 }));
            }
        }
        Ok(Self { vars, is_closed: false })
    }

    /// The rules on its variables and the costs of `goal`, and apart from those the rules that are
    /// folded into domains.
    pub fn subproblem(
        &self,
        goal: &Goal,
        outside: Outside,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(Subproblem, Vec<ConstraintSlot>), Interrupt> {
        let free = || self.vars.iter().copied().filter(|&var| goal.is_free(var));
        let mut part = Subproblem { costs: goal.costs.clone(), ..Subproblem::default() };
        let mut numbers: FxHashMap<VarSlot, usize> = free().zip(0..).collect();
        let (mut rules, mut folded) = (Vec::new(), Vec::new());
        for var in free() {
            part.variables.push(variable_in(goal.window.as_deref(), var, source));
            source.network.rules_on(var, &mut rules);
            if goal.counts_moves {
                source.move_costs(var, &mut part.costs);
            }
            meter.spend(200)?;
        }
        let movable = part.variables.len();
        let mut mention = |var: VarSlot, variables: &mut Vec<Variable>| {
            *numbers.entry(var).or_insert_with(|| {
                let variable = source.variable(var);
                let held = variable.current.filter(|_| outside == Outside::Held);
                let domain = held.map_or(variable.domain.clone(), |value| Span::one(value).into());
                variables.push(Variable { domain, ..variable });
                variables.len() - 1
            })
        };
        for rule in ConstraintSlot::distinct(rules) {
            let (truth, scope) = match goal.window.as_ref().and_then(|it| it.excerpt(rule)) {
                Some(excerpt) => {
                    (excerpt.clone(), excerpt.variables().into_iter().map(VarId::slot).collect())
                }
                None => (source.rule(rule), source.scope(rule).collect_vec()),
            };
            meter.spend(100 + 50 * scope.len() as u64)?;
            scope.into_iter().for_each(|var| _ = mention(var, &mut part.variables));
            let narrowings = memberships(&truth).map(|narrowings| {
                let numbered = narrowings
                    .into_iter()
                    .map(|(var, values)| (mention(var.slot(), &mut part.variables), values));
                numbered.collect_vec()
            });
            if narrowings.is_some_and(|narrowings| fold(narrowings, &mut part.variables, movable)) {
                folded.push(rule);
            } else {
                part.rules.push((Some(rule), truth));
            }
        }
        part.rules.extend(goal.limits.iter().map(|limit| (None, limit.clone())));
        if part.variables.len() < source.network.var_count() {
            let terms = goal.costs.iter().map(|(_, term)| term).chain(&goal.limits);
            terms
                .flat_map(Term::variables)
                .for_each(|var| _ = mention(var.slot(), &mut part.variables));
        }
        Ok((part, folded))
    }
}

/// The members of a rule on both sides of the one by which a region reached it. They are often in
/// the order of time, or of the same things in each rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    /// Of the next member, which is a `step` beyond the one before.
    distance: u64,
    order: u32,
    rule: ConstraintSlot,
    step: u64,
    middle: usize,
    taken: usize,
}

impl Stretch {
    /// The member that the nearest stretch takes next, and its distance.
    fn extend_nearest(
        stretches: &mut BinaryHeap<Reverse<Self>>,
        source: &ProblemSource<'_>,
    ) -> Option<(VarSlot, u64)> {
        let Reverse(stretch @ Self { distance, rule, step, middle, taken, .. }) =
            stretches.pop()?;
        let members = source.network.members(rule);
        if taken + 1 < members.len() {
            stretches.push(Reverse(Self {
                distance: distance + step,
                taken: taken + 1,
                ..stretch
            }));
        }
        let offset = if taken % 2 == 1 { taken.div_ceil(2) } else { members.len() - taken / 2 };
        // Distances multiply along a chain of rules, and must not overflow on a long one.
        Some((members[(middle + offset) % members.len()].var, distance.min(u32::MAX.into())))
    }
}

/// Narrows the first `movable` variables, unless some variable would have no value left. A rule is
/// folded whole or not at all, since only the folded ones are named for what the domains lack.
fn fold(narrowings: Vec<(usize, ValueSet)>, variables: &mut [Variable], movable: usize) -> bool {
    let mut replaced = Vec::new();
    for (number, values) in narrowings {
        let left = values.intersection(&variables[number].domain);
        if left.live().is_empty() {
            replaced
                .into_iter()
                .rev()
                .for_each(|(number, old): (usize, _)| variables[number].domain = old);
            return false;
        } else if number < movable {
            replaced.push((number, std::mem::replace(&mut variables[number].domain, left)));
        }
    }
    true
}

/// Scatters rules at one distance, so that a region does not lean toward the oldest.
fn met_order(rule: ConstraintSlot) -> u32 {
    rule.0.wrapping_mul(0x9e37_79b9)
}

//! What to give up when there is no plan.
//!
//! A set of rules to drop must have a member of every conflict. So the cheapest set that hits the
//! conflicts known so far is tried: it is either the answer, or shows one more conflict. See Reiter,
//! "A Theory of Diagnosis from First Principles" (1987).

use super::Alternative;
use super::hitting_set::HittingSets;
use super::inquiry::Inquiry;
use crate::algorithm::Algorithm;
use crate::solver::{Cause, Conflict, Culprit, NoPlan, Solver};
use dcsp_core::{ConstraintId, Error, Model};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow::{Break, Continue};

/// The answer of [`Solver::relaxations`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Relaxations {
    /// The cheapest first. They are fewer than asked for if there are no more, or if the budget
    /// ran out.
    pub options: Vec<Relaxation>,
    /// Whether it is proved that no option drops more than it must, and that no cheaper one is
    /// missing.
    pub proved: bool,
}

/// One of the [`Relaxations`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Relaxation {
    /// The rules and pins to give up.
    pub dropped: Vec<Culprit>,
    /// The sum of their prices.
    pub price: u64,
    /// The plan without them.
    pub plan: Alternative,
}

/// Giving up rules.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// The `count` cheapest sets of hard rules and pins without which there is a plan. If there is
    /// a plan already, the one option drops nothing.
    ///
    /// `price` says what it costs to give up a rule or pin that is part of the trouble, or `None` if
    /// that must stay. A price of 0 counts as 1. The budget's `conflict_effort` limits the work that
    /// goes into cheaper options once there is one.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let hour = solver.add_var(9..17)?;
    /// solver.add("before lunch", hour.less_than(12))?;
    /// solver.add("after the flight", hour.at_least(14))?;
    ///
    /// let answer = solver.relaxations(2, |rule| (rule.name() != "after the flight").then_some(1))?;
    /// assert_eq!(answer.options[0].dropped[0].name(), "before lunch");
    /// assert!(answer.options.len() == 1 && answer.proved);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a panic has poisoned the solver.
    pub fn relaxations(
        &mut self,
        count: usize,
        mut price: impl FnMut(&Culprit) -> Option<u32>,
    ) -> Result<Relaxations, Error> {
        let mut diagnosis = Diagnosis {
            inquiry: Inquiry::begin(self)?,
            price: &mut price,
            numbers: FxHashMap::default(),
            rules: Vec::new(),
            sets: HittingSets::default(),
            fallback: None,
        };
        diagnosis.run(count)
    }
}

struct Diagnosis<'a, M: Model, A: Algorithm> {
    inquiry: Inquiry<'a, M, A>,
    price: &'a mut dyn FnMut(&Culprit) -> Option<u32>,
    /// The position in `rules` of each culprit seen, or `None` if it must stay.
    numbers: FxHashMap<Cause, Option<usize>>,
    rules: Vec<(ConstraintId, Culprit)>,
    sets: HittingSets,
    /// The cheapest set known to leave a plan that is not yet among the options.
    fallback: Option<(Vec<usize>, Alternative)>,
}

impl<M: Model, A: Algorithm> Diagnosis<'_, M, A> {
    fn run(&mut self, count: usize) -> Result<Relaxations, Error> {
        let (mut options, mut floor) = (Vec::new(), 0);
        let mut end = u64::MAX;
        let proved = loop {
            if options.len() == count {
                break true;
            }
            if end == u64::MAX && (self.fallback.is_some() || !options.is_empty()) {
                end = self.inquiry.work.saturating_add(self.inquiry.trial.budget.conflict_effort);
            }
            let inquiry = &mut self.inquiry;
            let cheapest = self.sets.cheapest(floor, &mut |work| {
                inquiry.work += work;
                if inquiry.work <= end && inquiry.running().is_ok() {
                    Continue(())
                } else {
                    Break(())
                }
            });
            let Continue(Some(set)) = cheapest else { break cheapest.is_continue() };
            floor = self.sets.price(&set);
            let known = self.fallback.take_if(|(known, _)| self.sets.price(known) == floor);
            let found = match known {
                Some(known) => Some(known),
                None => self.drop_until_solved(set, count - options.len())?,
            };
            match found {
                Some((set, plan)) if self.sets.price(&set) == floor => {
                    self.fallback.take_if(|(known, _)| includes(known, &set));
                    options.push(self.relaxation(&set, plan));
                    self.sets.excluded.push(set);
                }
                Some((set, _))
                    if self.sets.excluded.iter().any(|option| includes(&set, option)) => {}
                Some(found) => {
                    let both = self.fallback.take().into_iter().chain([found]);
                    self.fallback = both.min_by_key(|(set, _)| self.sets.price(set));
                }
                None if self.inquiry.is_stuck => break false,
                None => {}
            }
        };
        if let Some((set, plan)) = self.fallback.take().filter(|_| !proved) {
            options.push(self.relaxation(&set, plan));
        }
        Ok(Relaxations { options, proved })
    }

    /// Drops `set`, and then the cheapest rule of each conflict that is left. That finds many
    /// conflicts for one search for a hitting set, and an answer to fall back on.
    fn drop_until_solved(
        &mut self,
        mut set: Vec<usize>,
        solves: usize,
    ) -> Result<Option<(Vec<usize>, Alternative)>, Error> {
        loop {
            let dropped = set.iter().map(|&item| self.rules[item].0).collect_vec();
            match self.inquiry.solve(&dropped, solves.saturating_mul(2), Alternative::of)? {
                Ok(plan) => return Ok(Some((set, plan))),
                Err(NoPlan::Unknown(_)) => return Ok(None),
                Err(NoPlan::Infeasible(conflict)) => match self.note(&conflict) {
                    Some(cheapest) => set.push(cheapest),
                    None => return Ok(None),
                },
            }
        }
    }

    /// Notes that a conflict must be hit. Returns its cheapest rule that may go.
    fn note(&mut self, conflict: &Conflict) -> Option<usize> {
        let target =
            conflict.culprits().iter().filter_map(|culprit| self.number(culprit)).collect();
        self.sets.add_target(target)
    }

    fn number(&mut self, culprit: &Culprit) -> Option<usize> {
        *self.numbers.entry(culprit.cause()).or_insert_with(|| {
            let rule = match culprit.cause() {
                Cause::Constraint(rule) => rule,
                Cause::Pin(var) => self.inquiry.problem().pin_of(var)?,
                _ => return None,
            };
            self.sets.prices.push((self.price)(culprit)?.max(1).into());
            self.rules.push((rule, culprit.clone()));
            Some(self.rules.len() - 1)
        })
    }

    fn relaxation(&self, set: &[usize], plan: Alternative) -> Relaxation {
        Relaxation { dropped: culprits(set, &self.rules), price: self.sets.price(set), plan }
    }
}

/// In the order of their rules.
fn culprits(set: &[usize], rules: &[(ConstraintId, Culprit)]) -> Vec<Culprit> {
    let rules = set.iter().map(|&item| &rules[item]).sorted_by_key(|(rule, _)| *rule);
    rules.map(|(_, culprit)| culprit.clone()).collect()
}

fn includes(set: &[usize], part: &[usize]) -> bool {
    part.iter().all(|item| set.contains(item))
}

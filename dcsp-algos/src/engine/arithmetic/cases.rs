//! Adds up inequalities until they contradict each other, case by case.
//!
//! A clause is looked at only once the simplex's values break it. One that leaves a choice is split
//! into its cases, and a contradiction that does not rest on a case skips the others.

use super::allowance::Allowance;
use super::imposed::{Imposed, Premise, Premises};
use super::relaxation::{Bound, Clause, Relaxation, RuleSet};
use crate::engine::linear::{HIGH, LOW, TOLERANCE};
use itertools::Itertools;

/// Cases are split only if some column has more values than this. Else a search does better.
const WIDE: i128 = 1 << 12;

struct Split {
    clause: usize,
    /// The last is tried next.
    untried: Vec<Bound>,
    mark: usize,
    /// What the failed cases rested on, beside themselves.
    premises: Premises,
}

struct CaseSplit<'a> {
    relaxation: &'a Relaxation,
    imposed: Imposed<'a>,
    splits: Vec<Split>,
    /// For each clause, how many of its cases have failed.
    failures: Vec<u64>,
    may_split: bool,
}

type Step = Vec<(Bound, Option<Premise>)>;

pub fn find(relaxation: &Relaxation, allowance: &mut Allowance<'_, '_>) -> Option<RuleSet> {
    let mut columns = relaxation.unknowns.iter().filter(|unknown| unknown.sum.is_none());
    let may_split = columns.any(|column| column.range[HIGH] - column.range[LOW] > WIDE);
    CaseSplit::new(relaxation, may_split, allowance)?.run(allowance)?.err()
}

impl<'a> CaseSplit<'a> {
    fn new(
        relaxation: &'a Relaxation,
        may_split: bool,
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<Self> {
        allowance.spend(4 * relaxation.unknowns.len())?;
        let (imposed, failures) = (Imposed::new(relaxation), vec![0; relaxation.clauses.len()]);
        Some(Self { relaxation, imposed, splits: Vec::new(), failures, may_split })
    }

    /// Finds values that meet the clauses, or the rules that forbid it.
    fn run(&mut self, allowance: &mut Allowance<'_, '_>) -> Option<Result<(), RuleSet>> {
        let mut step = Step::new();
        loop {
            step = match self.imposed.impose(&step, allowance)?.map_err(|why| self.backjump(why)) {
                Ok(()) => self.advance(allowance)?,
                Err(Ok(next_case)) => next_case,
                Err(Err(rules)) => return Some(Err(rules)),
            };
            if step.is_empty() {
                return Some(Ok(()));
            }
        }
    }

    /// The broken clauses that leave no choice, or else the first case of another, if any.
    fn advance(&mut self, allowance: &mut Allowance<'_, '_>) -> Option<Step> {
        let clauses = &self.relaxation.clauses;
        let (mut facts, mut choices) = (Vec::new(), Vec::new());
        for (at, Clause { bounds, rule }) in clauses.iter().enumerate() {
            if bounds.len() > 1 && !(self.may_split && facts.is_empty()) {
                continue;
            }
            allowance.spend(
                bounds.iter().map(|it| self.relaxation.entries(it.unknown).size_hint().0).sum(),
            )?;
            match bounds[..] {
                _ if bounds.iter().any(|&bound| self.imposed.shortfall(bound) <= TOLERANCE) => {}
                [only] => facts.push((only, rule.map(Premise::Rule))),
                _ => choices.push(at),
            }
        }
        let clause =
            choices.into_iter().min_by_key(|&at| (!self.failures[at], clauses[at].bounds.len()));
        let Some(clause) = clause.filter(|_| facts.is_empty()) else { return Some(facts) };
        let cases =
            clauses[clause].bounds.iter().map(|&bound| (self.imposed.shortfall(bound), bound));
        let untried = cases.sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|case| case.1).collect();
        let premises = clauses[clause].rule.map(Premise::Rule).into_iter().collect();
        self.splits.push(Split { clause, untried, mark: self.imposed.mark(), premises });
        self.next_case()
    }

    fn next_case(&mut self) -> Option<Step> {
        let bound = self.splits.last_mut()?.untried.pop()?;
        Some(vec![(bound, Some(Premise::Case(self.splits.len() - 1)))])
    }

    /// The next case that could escape a contradiction, or else the rules that none escapes.
    fn backjump(&mut self, mut premises: Premises) -> Result<Step, RuleSet> {
        while let Some(&Premise::Case(depth)) = premises.last() {
            premises.pop_last();
            self.splits.truncate(depth + 1);
            let split = &mut self.splits[depth];
            self.imposed.undo(split.mark);
            self.failures[split.clause] += 1;
            split.premises.append(&mut premises);
            if let Some(step) = self.next_case() {
                return Ok(step);
            }
            premises = std::mem::take(&mut self.splits[depth].premises);
        }
        let rule = |premise| if let Premise::Rule(rule) = premise { Some(rule) } else { None };
        Err(premises.into_iter().filter_map(rule).collect())
    }
}

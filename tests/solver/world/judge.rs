//! Holding every claim of a solve against brute force.

use super::{Handle, Values, Variable, World};
use dcsp::algorithm::Algorithm;
use dcsp::constraint::UNPLACED;
use dcsp::{Cause, Conflict, Outcome, Solver, Value};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

impl World {
    /// Solves, and holds every claim of the outcome against brute force. Returns whether the
    /// answer was called minimal, or `None` if there was none.
    pub fn solve_and_judge(&mut self, solver: &mut Solver<(), impl Algorithm>) -> Option<bool> {
        let solutions = self.solutions(&self.causes());
        let (best, mut reported) = (self.best(&solutions), Vec::new());
        let outcome = solver.solve_with(self.budget, |progress| {
            let values = self.vars.iter().map(|(&id, var)| match var.handle {
                Handle::Plain(var) => (id, progress.value(var).unwrap()),
                Handle::Optional(var) => (id, progress.value(var).unwrap().unwrap_or(UNPLACED)),
            });
            let values = values.collect();
            assert!(solutions.contains(&values), "{values:?} is no solution of {self:#?}");
            assert_eq!(progress.score(), self.score(&values), "{values:?} in {self:#?}");
            assert!(progress.lower_bound() <= best, "{progress:?} in {self:#?}");
            reported.push(progress.score());
            ControlFlow::Continue(())
        });
        let plan = match outcome {
            Outcome::Solved(plan) => plan,
            Outcome::Infeasible(conflict) => {
                assert_eq!(solutions, [], "called infeasible: {self:#?}");
                self.judge_conflict(&conflict);
                assert_eq!(self.read(solver), self.last(), "the last plan is lost");
                return Some(conflict.is_minimal());
            }
            Outcome::Unknown(_) => {
                assert_eq!(self.read(solver), self.last(), "the last plan is lost");
                assert!(solver.plan().is_none());
                return None;
            }
        };
        let (cost, minimal) = (plan.cost(), plan.is_minimal());
        let (score, bound, penalties) = (plan.score(), plan.lower_bound(), plan.penalties());
        let moves: BTreeSet<_> = plan.moves().map(|m| (m.var, m.from, m.to)).collect();
        let changes: BTreeSet<_> = plan.changes().map(|m| (m.var, m.from, m.to)).collect();
        let values: Values =
            self.read(solver).into_iter().map(|(id, v)| (id, v.unwrap())).collect();
        assert!(solutions.contains(&values), "{values:?} is no solution of {self:#?}");
        assert_eq!(cost, self.cost(&values));
        assert_eq!(score, self.score(&values), "{values:?} in {self:#?}");
        assert!(reported.is_sorted_by(|a, b| a > b) && reported.last() == Some(&score));
        assert!(bound <= best, "the bound {bound:?} is above {best:?} in {self:#?}");
        let due = self.soft.keys().map(|&id| (id, self.penalty(id, &values)));
        let charged = penalties.iter().map(|charge| (charge.constraint, charge.amount));
        itertools::assert_equal(charged.sorted(), due.filter(|&(_, amount)| amount != 0));
        let last: Option<Values> =
            self.vars.iter().map(|(&id, var)| Some((id, var.last?))).collect();
        if let Some(last) = last.filter(|last| self.keeps_valid_plans && solutions.contains(last)) {
            assert!(
                values == last || score < self.score(&last),
                "a valid plan was changed for nothing"
            );
        }
        if minimal {
            assert_eq!(Some(score), best, "{self:#?}");
        }
        let against = |before: fn(&Variable) -> Option<Value>| {
            let all = self.vars.iter().map(|(&id, var)| (id, before(var), values[&id]));
            all.filter(|&(_, from, to)| from != Some(to)).collect::<BTreeSet<_>>()
        };
        assert_eq!(changes, against(|var| var.last));
        let moved = against(|var| var.reference.filter(|_| !var.is_defined));
        assert_eq!(moves, moved.into_iter().filter(|m| m.1.is_some()).collect());
        assert_eq!(solver.stats().distance, moves.len());
        for (id, var) in &mut self.vars {
            var.last = Some(values[id]);
        }
        if !self.published {
            self.rebase();
        }
        Some(minimal)
    }

    fn judge_conflict(&self, conflict: &Conflict) {
        let causes = conflict.culprits().iter().map(|culprit| culprit.cause()).collect_vec();
        if let [Cause::EmptyDomain(id)] = causes[..] {
            return assert!(self.vars[&id].domain.is_empty());
        }
        assert!(causes.iter().all(|cause| self.causes().contains(cause)));
        assert_eq!(self.solutions(&causes), [], "{causes:?} can hold in {self:#?}");
        for spared in causes.iter().filter(|_| conflict.is_minimal()) {
            let rest = causes.iter().copied().filter(|cause| cause != spared).collect_vec();
            assert_ne!(self.solutions(&rest), [], "{causes:?} can spare {spared:?} in {self:#?}");
        }
    }
}

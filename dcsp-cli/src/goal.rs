//! What a solve lowers: the objectives, the soft constraints and the moves.

use crate::fault::{Fault, Result};
use crate::model::Model;
use crate::options::Options;
use dcsp::expression::Term;
use dcsp::{ConstraintId, Penalty, Score};
use itertools::Itertools;
use serde::{Serialize, Serializer};
use std::fmt;

#[derive(Debug)]
pub struct Objective {
    pub term: Term,
    pub is_maximized: bool,
}

/// Each objective has a level of its own. The last shares level 0 with moves and soft constraints.
#[derive(Debug, Default)]
pub struct Goal {
    /// The most important first, each with whether it is maximized.
    objectives: Vec<(ConstraintId, bool)>,
}

impl Goal {
    /// Hands the objectives and the cost of a move to the solver.
    pub fn set(objectives: Vec<Objective>, model: &mut Model, options: &Options) -> Result<Self> {
        if let Some(cost) = options.move_cost {
            for variable in model.names.variables() {
                model.solver.set_move_cost(variable.var, cost)?;
            }
        }
        let mut goal = Self::default();
        for (level, Objective { term, is_maximized }) in (0..objectives.len()).rev().zip(objectives)
        {
            let solver = model.solver.least_change("an objective")?;
            let id = if is_maximized {
                solver.maximize("", term)?
            } else {
                solver.minimize("", term)?
            };
            let level = level
                .try_into()
                .map_err(|_| Fault::invalid("too many objectives: the limit is 256"))?;
            solver.set_penalty(id, Penalty::per_unit(1).at_level(level))?;
            goal.objectives.push((id, is_maximized));
        }
        Ok(goal)
    }

    pub fn has_objective(&self) -> bool {
        !self.objectives.is_empty()
    }

    pub fn is_objective(&self, constraint: ConstraintId) -> bool {
        self.objectives.iter().any(|&(id, _)| id == constraint)
    }

    /// What is lowered, level by level.
    pub fn total(&self, score: &Score) -> Amounts {
        let levels = (0..self.objectives.len().max(1)).rev();
        Amounts(levels.map(|level| score.at_level(level as u8)).collect())
    }

    /// The objectives as the model states them, in a `score` of which moves make up `for_moves`.
    pub fn value(&self, score: &Score, for_moves: u64) -> Amounts {
        let mut amounts = self.total(&(score.clone() + Score::of(0, -i128::from(for_moves))));
        for (amount, &(_, is_maximized)) in amounts.0.iter_mut().zip(&self.objectives) {
            *amount = if is_maximized { -*amount } else { *amount };
        }
        amounts
    }

    /// How far a solve has come, for a terminal.
    pub fn standing(&self, best: &Score, bound: Option<&Score>) -> String {
        let bound = bound.map(|bound| format!(", bound {}", self.value(bound, 0)));
        format!("best {}{}", self.value(best, 0), bound.unwrap_or_default())
    }
}

/// One number, or one for each of several objectives.
#[derive(Debug)]
pub struct Amounts(Vec<i128>);

impl fmt::Display for Amounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.iter().format(" "))
    }
}

impl Serialize for Amounts {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0[..] {
            [amount] => amount.serialize(serializer),
            _ => self.0.serialize(serializer),
        }
    }
}

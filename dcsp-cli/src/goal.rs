//! What a solve lowers: the objectives, the soft constraints and the moves.

use crate::fault::{Fault, Result};
use crate::model::Model;
use crate::options::Options;
use dcsp::expression::Term;
use dcsp::{Penalty, Score};
use itertools::Itertools;
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;

#[derive(Debug)]
pub struct Objective {
    pub term: Term,
    pub is_maximized: bool,
}

/// Each objective has a level of its own. The last shares level 0 with moves and soft constraints,
/// unless those are given others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Goal {
    /// Whether the objective on each level is maximized.
    maximized: Vec<bool>,
    /// The highest level that has ever been in use, if there has been an objective or a wish.
    top: Option<u8>,
    move_level: u8,
}

impl Goal {
    /// Hands the objectives and the cost of a move to the solver.
    pub fn set(objectives: Vec<Objective>, model: &mut Model, options: &Options) -> Result<Self> {
        if let Some(cost) = options.move_cost {
            let (solver, names) = model.named.split()?;
            names.variables().try_for_each(|variable| solver.set_move_cost(variable.id(), cost))?;
        }
        let mut goal = Self::default();
        for (level, Objective { term, is_maximized }) in objectives.into_iter().rev().enumerate() {
            model.ensure_least_change("an objective")?;
            let (name, too_many) = (name_of(level), "too many objectives: the limit is 256");
            let level = level.try_into().map_err(|_| Fault::invalid(too_many))?;
            model
                .named
                .minimize(&name, if is_maximized { Term::sum([(-1, term)], 0) } else { term })?;
            model.named.set_penalty(&name, Some(Penalty::per_unit(1).at_level(level)))?;
            goal.maximized.push(is_maximized);
            goal.note_level(level);
        }
        Ok(goal)
    }

    pub fn has_objective(&self) -> bool {
        !self.maximized.is_empty()
    }

    /// Whether there is an objective, or has ever been a wish.
    pub fn is_scored(&self) -> bool {
        self.top.is_some()
    }

    /// Whether that is the name of one of the model's own objectives.
    pub fn is_objective(&self, name: &str) -> bool {
        name.starts_with('#') && (0..self.maximized.len()).any(|level| name == name_of(level))
    }

    /// Hears of a wish or an objective.
    pub fn note_level(&mut self, level: u8) {
        self.top = self.top.max(Some(level));
    }

    pub fn note_move_level(&mut self, level: u8) {
        self.move_level = level;
    }

    /// What is lowered, level by level.
    pub fn total(&self, score: &Score) -> Amounts {
        let levels = (0..=self.top.unwrap_or(0).max(self.move_level)).rev();
        Amounts(levels.map(|level| score.at_level(level)).collect())
    }

    /// The objectives as the model states them, in a `score` of which moves make up `for_moves`.
    pub fn value(&self, score: &Score, for_moves: u64) -> Amounts {
        let mut amounts =
            self.total(&(score.clone() - Score::of(self.move_level, for_moves.into())));
        for (amount, &is_maximized) in amounts.0.iter_mut().rev().zip(&self.maximized) {
            *amount = if is_maximized { -*amount } else { *amount };
        }
        amounts
    }

    /// How far a solve has come, for a terminal.
    pub fn standing(&self, best: &Score, bound: Option<&Score>) -> String {
        let bound = bound.map(|bound| {
            format!(", bound {}, gap {:.1}%", self.value(bound, 0), 100.0 * best.gap_to(bound))
        });
        format!("best {}{}", self.value(best, 0), bound.unwrap_or_default())
    }
}

fn name_of(level: usize) -> String {
    format!("#objective on level {level}")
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

//! The answers to a request's questions. None of them changes the plan.

use super::naming::{Values, charges, shown};
use super::questions::Question;
use crate::goal::{Amounts, Goal};
use crate::json::{Clash, Object, names_of};
use crate::model::{Solver, variable_of};
use dcsp::named::{NamedValue, Names};
use dcsp::question::{Alternative, WhyMoved, WhyNot};
use dcsp::{Culprit, Error, Score};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

/// The keys that the questions add to a reply.
pub type Answers = Object<&'static str, Box<RawValue>>;

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Answer<'a> {
    Suggested(Vec<Suggested<'a>>),
    Relaxed(Vec<Relaxed<'a>>),
    Others(Vec<Other<'a>>),
    Proved(bool),
    Reason(Reason<'a>),
    Checked(Checked),
    /// Why there is none.
    Unanswered {
        answer: &'static str,
        reason: String,
    },
}

/// A plan other than the one in force.
#[derive(Debug, Serialize)]
pub struct Other<'a> {
    cost: Amounts,
    changed: Values<'a>,
}

#[derive(Debug, Serialize)]
pub struct Suggested<'a> {
    value: NamedValue<'a>,
    #[serde(flatten)]
    plan: Other<'a>,
}

#[derive(Debug, Serialize)]
pub struct Relaxed<'a> {
    dropped: Vec<String>,
    price: u64,
    #[serde(flatten)]
    plan: Other<'a>,
}

#[derive(Debug, Serialize)]
#[serde(tag = "answer", rename_all = "snake_case")]
pub enum Reason<'a> {
    Possible {
        #[serde(flatten)]
        plan: Other<'a>,
        minimal: bool,
    },
    Forbidden(Clash),
    NotMoved,
    Forced(Clash),
    Chosen {
        in_the_way: Vec<String>,
        #[serde(flatten)]
        instead: Other<'a>,
    },
}

#[derive(Debug, Serialize)]
pub struct Checked {
    broken: Vec<String>,
    cost: Amounts,
    penalties: Object<String, i128>,
    /// How many variables have no value, and so were not checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    unplanned: Option<usize>,
}

pub struct Answerer<'a, 'g> {
    pub names: &'a Names,
    pub goal: &'g Goal,
}

impl<'a> Answerer<'a, '_> {
    pub fn answers(&self, questions: &[Question], solver: &mut Solver) -> Answers {
        let mut answers = Vec::new();
        for question in questions {
            let (key, proof_key) = question.keys();
            let (answer, proved) = self.ask(question, solver).unwrap_or_else(|error| {
                (Answer::Unanswered { answer: "unknown", reason: error.to_string() }, false)
            });
            answers.push((key, answer));
            answers.extend(proof_key.map(|key| (key, Answer::Proved(proved))));
        }
        let written = |answer| to_raw_value(&answer).expect("an answer is plain data");
        Object(answers.into_iter().map(|(key, answer)| (key, written(answer))).collect())
    }

    /// Also returns whether a list of plans is proved to be the best.
    fn ask(&self, question: &Question, solver: &mut Solver) -> Result<(Answer<'a>, bool), Error> {
        Ok(match *question {
            Question::Suggest { var, count } => {
                let (found, variable) =
                    (solver.suggest(var, count)?, variable_of(self.names, var.id()));
                let options = found.options.iter().map(|option| Suggested {
                    value: variable.show(option.value),
                    plan: self.other(&option.plan),
                });
                (Answer::Suggested(options.collect()), found.proved)
            }
            Question::WhyNot { var, value } => {
                (Answer::Reason(self.why_not(solver.why_not(var, value)?)), true)
            }
            Question::WhyMoved(var) => {
                (Answer::Reason(self.why_moved(solver.why_moved(var)?)), true)
            }
            Question::Relax { ref prices, count } => {
                let price = |culprit: &Culprit| {
                    prices.as_ref().map_or(Some(1), |prices| prices.get(&culprit.cause()).copied())
                };
                let found = solver.relaxations(count, price)?;
                let options = found.options.iter().map(|option| Relaxed {
                    dropped: names_of(&option.dropped),
                    price: option.price,
                    plan: self.other(&option.plan),
                });
                (Answer::Relaxed(options.collect()), found.proved)
            }
            Question::Alternatives { count, within, distance } => {
                let found = solver.alternatives(count, Score::of(0, within.into()), distance)?;
                (
                    Answer::Others(found.plans.iter().map(|plan| self.other(plan)).collect()),
                    found.proved,
                )
            }
            Question::Check(ref edits) => {
                let review = solver.check(edits)?;
                let (broken, cost) = (names_of(&review.broken), self.goal.total(&review.score));
                let penalties = charges(&review.penalties, self.goal);
                let unplanned = (!review.is_complete()).then_some(review.unplanned);
                (Answer::Checked(Checked { broken, cost, penalties, unplanned }), true)
            }
        })
    }

    fn why_not(&self, why: WhyNot) -> Reason<'a> {
        match why {
            WhyNot::Possible(plan) => {
                Reason::Possible { plan: self.other(&plan), minimal: plan.proved }
            }
            WhyNot::Forbidden(conflict) => Reason::Forbidden((&conflict).into()),
        }
    }

    fn why_moved(&self, why: WhyMoved) -> Reason<'a> {
        match why {
            WhyMoved::NotMoved => Reason::NotMoved,
            WhyMoved::Forced(conflict) => Reason::Forced((&conflict).into()),
            WhyMoved::Chosen { in_the_way, instead } => {
                Reason::Chosen { in_the_way: names_of(&in_the_way), instead: self.other(&instead) }
            }
        }
    }

    fn other(&self, plan: &Alternative) -> Other<'a> {
        let changed = shown(plan.changes.iter().map(|edit| (edit.var, edit.to)), self.names);
        Other { cost: self.goal.total(&plan.score), changed }
    }
}

//! Serves one request: its changes, a solve, and the reply.

use super::answers::{Answerer, Answers};
use super::edits::{Edited, Editor};
use super::naming::{Values, charges, shown};
use super::questions::{self, Question};
use super::reply::{Reply, Summary, Trip, Verdict};
use super::request::Request;
use super::state::{Notes, State};
use crate::fault::Result;
use crate::json::{Object, Statistics, write_line};
use crate::model::{Model, Named, variable_of};
use crate::options::Options;
use crate::watch::Watch;
use crate::xcsp::Loader;
use dcsp::{Interrupt, Outcome, Plan, VarId};
use itertools::Itertools;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub struct Session<'a> {
    pub options: &'a Options,
    pub model: &'static mut Model,
    pub notes: Notes,
    pub loader: Loader,
    pub watch: Arc<Watch>,
    pub state: Option<State>,
}

/// A request whose changes are made.
pub struct Applied<'a> {
    request: &'a Request<'a>,
    edited: Edited,
    questions: Vec<Question>,
    began: Instant,
}

/// The answer of a solve, with the variables that it has changed.
pub type Solved = Verdict<Vec<VarId>>;

impl Session<'_> {
    /// Writes the reply, unless the request is refused.
    pub fn serve(
        &mut self,
        request: &Request,
        began: Instant,
        out: &mut impl Write,
    ) -> Result<io::Result<()>> {
        let is_kept = request.what_if != Some(true);
        self.model.named.begin();
        let served = self.apply(request, began).and_then(|applied| {
            // A trial has to record each move of a solve, so it ends as soon as nothing can fail.
            if is_kept && self.state.is_none() {
                self.model.named.keep();
            }
            let verdict = self.solve(&applied)?;
            if is_kept {
                self.log(request, &verdict)?;
                self.keep(&applied);
            }
            self.reply(&applied, verdict, out)
        });
        self.model.named.roll_back();
        self.model.warnings.take();
        if let Some(state) = &mut self.state {
            state.compact_if_due(&self.model.named, &self.notes);
        }
        served
    }

    pub fn apply<'r>(&mut self, request: &'r Request, began: Instant) -> Result<Applied<'r>> {
        let editor = Editor {
            model: self.model,
            loader: &mut self.loader,
            move_cost: self.options.move_cost,
            waiting: &self.notes.waiting,
            edited: Edited { goal: self.notes.goal.clone(), valued: Vec::new() },
        };
        let edited = editor.apply(request)?;
        Ok(Applied { request, edited, questions: questions::read(request, self.model)?, began })
    }

    pub fn keep(&mut self, Applied { edited, .. }: &Applied) {
        self.model.named.keep();
        self.notes.goal.clone_from(&edited.goal);
        for &var in &edited.valued {
            self.notes.waiting.remove(variable_of(self.model.names(), var).name());
        }
    }

    fn log(&mut self, request: &Request, verdict: &Solved) -> Result<()> {
        let is_news = request.has_changes() || verdict.changed().is_some_and(|it| !it.is_empty());
        let Some(state) = self.state.as_mut().filter(|_| is_news) else { return Ok(()) };
        let changed =
            verdict.changed().map(|vars| values_of(vars.iter().copied(), &self.model.named));
        state.append(request.line, changed)
    }

    fn time_limit(&self, request: &Request) -> Option<Duration> {
        request.time_limit.map(|it| it.0).or(self.options.time_limit)
    }

    pub fn solve(&mut self, applied: &Applied) -> Result<Solved> {
        let (goal, time) = (&applied.edited.goal, self.time_limit(applied.request));
        let (solver, watch) = (self.model.named.solver_mut()?, &self.watch);
        watch.begin_solving(applied.began);
        if let Some(plan) = solver.plan().filter(|_| applied.only_asks()) {
            return Ok(Verdict::Solved { changed: Vec::new(), summary: applied.summary(plan, 0) });
        }
        let budget = self.options.budget(time, goal.is_scored() && time.is_some());
        let outcome = if watch.is_on_terminal() {
            solver.solve_with(budget, |best| {
                watch.show_best(goal, best);
                ControlFlow::Continue(())
            })
        } else {
            solver.solve_within(budget)
        };
        Ok(match outcome {
            Outcome::Solved(plan) => {
                let mut changed = plan.changes().map(|change| change.var).collect_vec();
                if !applied.edited.valued.is_empty() {
                    changed =
                        changed.into_iter().chain(applied.edited.valued.clone()).unique().collect();
                }
                Verdict::Solved { changed, summary: applied.summary(plan, plan.moves().len()) }
            }
            Outcome::Infeasible(conflict) => Verdict::Infeasible((&conflict).into()),
            Outcome::Unknown(why) => {
                Verdict::Unknown { reason: (why != Interrupt::Time).then(|| why.to_string()) }
            }
        })
    }

    pub fn reply(
        &mut self,
        applied: &Applied,
        verdict: Solved,
        out: &mut impl Write,
    ) -> Result<io::Result<()>> {
        let (request, warnings) = (applied.request, self.model.warnings.take());
        let stats = self.options.stats.then(|| Statistics::of(self.model.named.solver()));
        let answers = self.answers(applied)?;
        let (named, micros) = (&self.model.named, applied.began.elapsed().as_micros());
        let (solver, names) = (named.solver(), named.names());
        let values = (request.plan == Some(true))
            .then(|| values_of(names.variables().map(|it| it.id()), named));
        let pins = (request.pins == Some(true)).then(|| {
            let pinned = solver
                .pins()
                .map(|var| (var, solver.pinned_value(variable_of(names, var).var()).flatten()));
            shown(pinned, names)
        });
        let routes = request.routes.as_ref().and_then(|name| named.routes(&name.0).ok());
        let reply = Reply {
            id: request.id,
            // Before the first plan there is none to save.
            values: values.filter(|values| verdict.changed().is_some() || !values.0.is_empty()),
            verdict: verdict.map(|changed| values_of(changed.into_iter(), named)),
            pins,
            routes: routes
                .map(|(routes, tasks)| routes.iter().map(|it| Trip::of(it, &tasks)).collect()),
            answers,
            warnings,
            micros,
            stats,
        };
        self.watch.begin_printing();
        Ok(write_line(out, &reply))
    }

    fn answers(&mut self, applied: &Applied) -> Result<Answers> {
        if applied.questions.is_empty() || self.watch.is_interrupted() {
            return Ok(Object(Vec::new()));
        }
        let budget = self.options.budget(self.time_limit(applied.request), false);
        let (solver, names) = self.model.named.split()?;
        solver.set_budget(budget);
        Ok(Answerer { names, goal: &applied.edited.goal }.answers(&applied.questions, solver))
    }
}

/// The last value of each of `vars` that has one.
fn values_of(vars: impl Iterator<Item = VarId>, named: &Named) -> Values<'_> {
    let value = |var| named.solver().last_value(variable_of(named.names(), var).var()).ok();
    shown(vars.filter_map(|var| Some((var, value(var)?))), named.names())
}

impl Applied<'_> {
    /// Whether it is only about the plan as it stands, which is then not solved again.
    fn only_asks(&self) -> bool {
        let Request { plan, penalties, pins, ref routes, .. } = *self.request;
        let asks = !self.questions.is_empty() || [plan, penalties, pins].contains(&Some(true));
        (asks || routes.is_some()) && !self.request.has_changes()
    }

    pub fn summary(&self, plan: Plan, moved: usize) -> Summary {
        let goal = &self.edited.goal;
        let breaches =
            plan.breaches().into_iter().map(|it| (it.to_string(), it.degree)).collect_vec();
        Summary {
            moved,
            objective: goal
                .is_scored()
                .then(|| goal.value(&plan.score(), plan.cost() - plan.unplaced_cost())),
            bound: goal
                .is_scored()
                .then(|| plan.lower_bound())
                .flatten()
                .map(|it| goal.value(&it, 0)),
            minimal: plan.is_minimal() || moved == 0 && !goal.is_scored(),
            penalties: (self.request.penalties == Some(true))
                .then(|| charges(&plan.penalties(), goal)),
            breaches: (!breaches.is_empty()).then_some(Object(breaches)),
        }
    }
}

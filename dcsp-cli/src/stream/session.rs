//! Serves one request: its changes, a solve, and the reply.

use super::answers::{Answerer, Answers};
use super::naming::{Values, charges, shown};
use super::questions::{self, Question};
use super::reply::{Reply, Verdict};
use super::request::{Request, entries};
use crate::fault::Result;
use crate::goal::Goal;
use crate::json::{Object, write_line};
use crate::model::{Model, Names};
use crate::options::Options;
use crate::solver::AnySolver;
use crate::source;
use crate::start::Start;
use crate::watch::Watch;
use crate::xcsp::{Loader, read_instance};
use dcsp::{Interrupt, Outcome, Plan};
use std::io::{self, Write};
use std::time::{Duration, Instant};

pub struct Session<'a> {
    pub(super) options: &'a Options,
    pub(super) goal: Goal,
    pub(super) loader: Loader,
    watch: &'a Watch,
    /// Whether there is an objective, or has ever been a soft constraint.
    is_scored: bool,
}

impl<'a> Session<'a> {
    pub fn load(model: &mut Model, options: &'a Options, watch: &'a Watch) -> Result<Self> {
        let objectives = source::with_text(&options.file, |text| read_instance(text, model))?;
        let goal = Goal::set(objectives, model, options)?;
        Start::load(model, options)?;
        Ok(Self {
            options,
            is_scored: goal.has_objective(),
            goal,
            loader: Loader::default(),
            watch,
        })
    }

    /// Writes the reply, unless the request is refused.
    pub fn serve(
        &mut self,
        model: &mut Model,
        request: &Request,
        began: Instant,
        out: &mut impl Write,
    ) -> Result<io::Result<()>> {
        let is_scored = self.is_scored || entries(&request.soft).next().is_some();
        let prepare = |session: &mut Self, model: &mut Model| {
            session.apply(request, model)?;
            Ok(AppliedRequest {
                request,
                questions: questions::read(request, model)?,
                is_scored,
                began,
            })
        };
        if request.what_if == Some(true) {
            return model.what_if(|model| {
                prepare(self, model).map(|applied| self.reply(model, &applied, out))
            });
        }
        // The solve stays outside the trial, which would have to record each of its moves.
        let applied = model.all_or_nothing(|model| prepare(self, model))?;
        self.is_scored = is_scored;
        Ok(self.reply(model, &applied, out))
    }

    fn reply(
        &self,
        model: &mut Model,
        applied: &AppliedRequest,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (solver, names) = (&mut *model.solver, &*model.names);
        self.watch.begin_solving(applied.began);
        let verdict = match solver.plan().filter(|_| applied.only_asks()) {
            Some(plan) => self.solved(plan, Object(Vec::new()), 0, applied),
            None => self.solve(solver, names, applied),
        };
        let stats = self.options.stats.then(|| solver.statistics());
        let answers = self.answers(solver, names, &applied.questions);
        let micros = applied.began.elapsed().as_micros();
        let values = (applied.request.plan == Some(true)).then(|| {
            let vars = names.variables().map(|variable| variable.var);
            shown(vars.filter_map(|var| Some((var.id(), solver.last_value(var)?))), names)
        });
        // Before the first plan there is none to save.
        let is_solved = matches!(verdict, Verdict::Solved { .. });
        let values = values.filter(|values| is_solved || !values.0.is_empty());
        self.watch.begin_printing();
        write_line(out, &Reply { verdict, values, answers, micros, stats })
    }

    fn solve<'m>(
        &self,
        solver: &mut dyn AnySolver,
        names: &'m Names,
        applied: &AppliedRequest,
    ) -> Verdict<'m> {
        let optimises = applied.is_scored && self.options.time_limit.is_some();
        let budget = self.options.budget(Duration::ZERO, optimises);
        let outcome = if self.watch.is_on_terminal() {
            solver.solve_with(budget, &mut |best| self.watch.show_best(&self.goal, best))
        } else {
            solver.solve(budget)
        };
        match outcome {
            Outcome::Solved(plan) => {
                let changed = shown(plan.changes().map(|change| (change.var, change.to)), names);
                self.solved(plan, changed, plan.moves().len(), applied)
            }
            Outcome::Infeasible(conflict) => Verdict::Infeasible((&conflict).into()),
            Outcome::Unknown(why) => {
                Verdict::Unknown { reason: (why != Interrupt::Time).then(|| why.to_string()) }
            }
        }
    }

    fn solved<'m>(
        &self,
        plan: Plan,
        changed: Values<'m>,
        moved: usize,
        applied: &AppliedRequest,
    ) -> Verdict<'m> {
        let wants_penalties = applied.request.penalties == Some(true);
        Verdict::Solved {
            changed,
            moved,
            objective: applied.is_scored.then(|| self.goal.value(&plan.score(), plan.cost())),
            minimal: plan.is_minimal() || moved == 0 && !applied.is_scored,
            penalties: wants_penalties.then(|| charges(&plan.penalties(), &self.goal)),
        }
    }

    fn answers<'m>(
        &self,
        solver: &mut dyn AnySolver,
        names: &'m Names,
        questions: &[Question],
    ) -> Answers<'m> {
        if questions.is_empty() || self.watch.is_interrupted() {
            return Object(Vec::new());
        }
        let solver = solver.least_change("a question").expect("reading the questions checked this");
        solver.set_budget(self.options.budget(Duration::ZERO, false));
        Answerer { names, goal: &self.goal }.answers(questions, solver)
    }
}

/// A request whose changes are made.
struct AppliedRequest<'a> {
    request: &'a Request<'a>,
    questions: Vec<Question>,
    is_scored: bool,
    began: Instant,
}

impl AppliedRequest<'_> {
    /// Whether it is only about the plan as it stands, which is then not solved again.
    fn only_asks(&self) -> bool {
        let Request { plan, penalties, .. } = *self.request;
        let asks = !self.questions.is_empty() || plan == Some(true) || penalties == Some(true);
        asks && !self.request.has_changes()
    }
}

//! Serves one request: its changes, a solve, and the reply.

use super::reply::{Answer, Reply, Values, shown};
use super::request::{Request, entries};
use crate::fault::Result;
use crate::goal::Goal;
use crate::json::{Object, write_line};
use crate::model::{Model, Names};
use crate::options::Options;
use crate::source;
use crate::start::Start;
use crate::watch::Watch;
use crate::xcsp::{Loader, read_instance};
use dcsp::{Outcome, Plan};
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
        let mut reply = |session: &Self, model: &mut Model| {
            let reply = session.solve(model, request, is_scored, began);
            session.watch.begin_printing();
            write_line(out, &reply)
        };
        if request.what_if == Some(true) {
            return model.what_if(|model| self.apply(request, model).map(|()| reply(self, model)));
        }
        // The solve stays outside the trial, which would have to record each of its moves.
        model.all_or_nothing(|model| self.apply(request, model))?;
        self.is_scored = is_scored;
        Ok(reply(self, model))
    }

    fn solve<'m>(
        &self,
        model: &'m mut Model,
        request: &Request,
        is_scored: bool,
        began: Instant,
    ) -> Reply<'m> {
        let (options, names) = (self.options, &*model.names);
        self.watch.begin_solving(began);
        let budget = options.budget(Duration::ZERO, is_scored && options.time_limit.is_some());
        let outcome = if self.watch.is_on_terminal() {
            model.engine.solve_with(budget, &mut |best| self.watch.show_best(&self.goal, best))
        } else {
            model.engine.solve(budget)
        };
        let micros = began.elapsed().as_micros();
        let answer = match outcome {
            Outcome::Solved(plan) => self.solved(plan, names, request, is_scored),
            Outcome::Infeasible(conflict) => Answer::Infeasible((&conflict).into()),
            Outcome::Unknown(_) => Answer::Unknown,
        };
        let stats = options.stats.then(|| model.engine.stats().into());
        let last_plan = || -> Values {
            let vars = names.variables().map(|variable| variable.var);
            shown(vars.filter_map(|var| Some((var.id(), model.engine.last_value(var)?))), names)
        };
        Reply { answer, values: (request.plan == Some(true)).then(last_plan), micros, stats }
    }

    fn solved<'m>(
        &self,
        plan: Plan,
        names: &'m Names,
        request: &Request,
        is_scored: bool,
    ) -> Answer<'m> {
        let penalties = || {
            let all = plan.penalties();
            let soft = all.iter().filter(|charge| !self.goal.is_objective(charge.constraint));
            Object(soft.map(|charge| (charge.name.to_string(), charge.amount)).collect())
        };
        Answer::Solved {
            changed: shown(plan.changes().map(|change| (change.var, change.to)), names),
            moved: plan.moves().len(),
            objective: is_scored.then(|| self.goal.value(&plan.score(), plan.cost())),
            minimal: plan.is_minimal(),
            penalties: (request.penalties == Some(true)).then(penalties),
        }
    }
}

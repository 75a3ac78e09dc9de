//! The solver as Python sees it.

use crate::answers::{self, Raw};
use crate::errors::Result;
use crate::session::Session;
use crate::tree::{Reader, Tree};
use dcsp::constraint::Span;
use dcsp::named::{NamedDomain, NamedSolver, NamedValue};
use dcsp::question::{WhyMoved, WhyNot};
use dcsp::{Budget, Cause, NoPlan, Penalty, Score, Supplied};
use itertools::Itertools;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

type Object = Py<PyAny>;
/// A weight, a level, and whether it is for each unit.
type Weight = (u32, u8, bool);
/// Each variable's name with a value.
type Assignment<'py> = Vec<(String, Tree<'py>)>;

#[expect(missing_debug_implementations, reason = "only Python sees it")]
#[pyclass(frozen, module = "dcsp._native")]
pub struct Solver(Mutex<Session>);

impl Solver {
    fn session(&self) -> Result<MutexGuard<'_, Session>> {
        self.0.try_lock().map_err(|why| match why {
            TryLockError::WouldBlock => {
                "the solver is busy with another call; a fork can be used meanwhile".into()
            }
            TryLockError::Poisoned(_) => dcsp::Error::Poisoned.into(),
        })
    }

    fn of(named: NamedSolver) -> Self {
        Self(Mutex::new(Session { named, ..Session::default() }))
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(seed: u64, threads: usize) -> Result<Self> {
        let solver = Self::of(NamedSolver::new());
        solver.configure(seed, threads).map(|()| solver)
    }

    fn configure(&self, seed: u64, threads: usize) -> Result<()> {
        let mut session = self.session()?;
        let solver = session.named.solver_mut()?;
        solver.set_seed(seed);
        solver.set_threads(threads);
        Ok(())
    }

    fn has(&self, name: &str) -> Result<bool> {
        Ok(self.session()?.named.names().has(name))
    }

    fn declare(&self, name: &str, values: Given, unplaced_cost: Option<u32>) -> Result<()> {
        let named = &mut self.session()?.named;
        let domain = values.domain(named)?;
        match unplaced_cost {
            Some(cost) => named.add_optional_var(name, &domain, cost)?,
            None => named.add_var(name, &domain)?,
        };
        Ok(named.introduce(name).map(drop)?)
    }

    fn define(&self, name: &str, number: &Tree<'_>) -> Result<()> {
        let Session { named, alarm } = &mut *self.session()?;
        let number = Reader::new(named.names(), alarm).number(number)?;
        Ok(named.define(name, number).map(drop)?)
    }

    fn set_domain(&self, name: &str, values: Given) -> Result<()> {
        let named = &mut self.session()?.named;
        values.domain(named).and_then(|domain| Ok(named.set_domain(name, &domain)?))
    }

    /// This and the next return whether it holds a function.
    fn add(&self, name: &str, rule: &Tree<'_>, weight: Option<Weight>) -> Result<bool> {
        let Session { named, alarm } = &mut *self.session()?;
        let (before, rule) = (alarm.holders(), Reader::new(named.names(), alarm).rule(rule)?);
        Ok(named.all_or_nothing(|named| {
            named.add(name, rule)?;
            weight
                .map_or(Ok(()), |weight| named.set_penalty(name, Some(penalty(weight))))
                .map(|()| alarm.holders() > before)
        })?)
    }

    fn minimize(&self, name: &str, number: &Tree<'_>, weight: Weight) -> Result<bool> {
        let Session { named, alarm } = &mut *self.session()?;
        let (before, number) =
            (alarm.holders(), Reader::new(named.names(), alarm).number(number)?.into_objective()?);
        Ok(named.all_or_nothing(|named| {
            named.minimize(name, number)?;
            named.set_penalty(name, Some(penalty(weight))).map(|()| alarm.holders() > before)
        })?)
    }

    fn soften(&self, name: &str, weight: Option<Weight>) -> Result<()> {
        Ok(self.session()?.named.set_penalty(name, weight.map(penalty))?)
    }

    fn remove(&self, name: &str) -> Result<()> {
        Ok(self.session()?.named.remove(name)?)
    }

    /// The `item` is JSON, as the stream has it.
    fn set(&self, what: &str, name: &str, item: &str) -> Result<()> {
        let named = &mut self.session()?.named;
        match what {
            "fact" => named.set_fact(name, serde_json::from_str(item)?)?,
            "task" => named.set_task(name, serde_json::from_str(item)?)?,
            "task_rule" => named.set_task_rule(name, serde_json::from_str(item)?)?,
            "time" => named.set_time(name, &serde_json::from_str(item)?)?,
            "move_cost" => named.set_move_cost(name, serde_json::from_str(item)?)?,
            "shift_cost" => named.set_shift_cost(name, serde_json::from_str(item)?)?,
            _ => return Err(format!("`{what}` cannot be set").into()),
        }
        Ok(())
    }

    fn pin(&self, name: &str, is_pinned: bool) -> Result<()> {
        let named = &mut self.session()?.named;
        Ok(if is_pinned { named.pin(name) } else { named.unpin(name) }?)
    }

    fn pins(&self, py: Python<'_>) -> Result<Object> {
        let named = &self.session()?.named;
        let pins = named.solver().pins().filter_map(|var| named.names().variable_of(var));
        let pins = pins
            .map(|it| (it.name(), Raw(it.show(named.solver().pinned_value(it.var()).flatten()))));
        Ok(pins.collect_vec().into_py_any(py)?)
    }

    fn give(&self, how: &str, values: Assignment<'_>) -> Result<()> {
        let (named, values) = (&mut self.session()?.named, read(&values)?);
        Ok(match how {
            "amend" => named.amend(&values),
            "record" => named.record_values(&values),
            _ => named.split().and_then(|(solver, names)| solver.apply(&names.edits(values)?)),
        }?)
    }

    fn publish(&self, is_published: bool) -> Result<()> {
        let mut session = self.session()?;
        let solver = session.named.solver_mut()?;
        if is_published {
            solver.publish()
        } else {
            solver.unpublish()
        }
        Ok(())
    }

    fn set_move_level(&self, level: u8) -> Result<()> {
        self.session()?.named.solver_mut()?.set_move_level(level);
        Ok(())
    }

    fn advance_to(&self, now: i64) -> Result<()> {
        Ok(self.session()?.named.solver_mut()?.advance_to(now)?)
    }

    fn set_notice(&self, period: i64, cost: u32) -> Result<()> {
        Ok(self.session()?.named.solver_mut()?.set_notice(period, cost)?)
    }

    fn begin(&self) -> Result<()> {
        self.session().map(|mut it| it.named.begin())
    }

    fn end(&self, is_kept: bool) -> Result<()> {
        self.session().map(|mut it| if is_kept { it.named.keep() } else { it.named.roll_back() })
    }

    fn fork(&self) -> Result<Self> {
        Ok(Self::of(self.session()?.named.fork()?))
    }

    fn save(&self, notes: &str) -> Result<Vec<u8>> {
        let (mut session, mut file) = (self.session()?, Vec::new());
        session.named.solver_mut()?;
        Ok(session.named.save(&mut file, &Supplied::new(), &notes).map(|()| file)?)
    }

    #[staticmethod]
    fn load(file: &[u8]) -> Result<(Self, String)> {
        let (named, notes) = NamedSolver::load(file, Default::default(), &Supplied::new())?;
        Ok((Self::of(named), notes))
    }

    fn set_budget(&self, seconds: Option<f64>, is_thorough: bool, gap: f64) -> Result<()> {
        let limit = seconds
            .map(Duration::try_from_secs_f64)
            .transpose()
            .or(Err("`time_limit` is no number of seconds"))?;
        let budget = if is_thorough { Budget::new().until_minimal() } else { Budget::new() };
        self.session()?
            .named
            .solver_mut()?
            .set_budget(limit.into_iter().fold(budget.gap(gap), Budget::time));
        Ok(())
    }

    /// Also gives the values of those that are `wanted`, and the exception that has cut it short.
    fn solve(
        &self,
        py: Python<'_>,
        wanted: Vec<String>,
        on_plan: Option<Object>,
    ) -> Result<Object> {
        let (mut session, mut raised) = (self.session()?, None);
        let (outcome, signal) = session.search(py, |solver, _| {
            let Some(on_plan) = &on_plan else { return solver.solve().into_plan().map(drop) };
            let outcome = solver.solve_with(solver.budget(), |it| {
                let news = (
                    answers::levels(&it.score()),
                    it.lower_bound().as_ref().map(answers::levels),
                    it.elapsed().as_secs_f64(),
                );
                match Python::attach(|py| on_plan.call1(py, news)?.is_truthy(py)) {
                    Ok(false) => ControlFlow::Continue(()),
                    stop => {
                        raised = stop.err();
                        ControlFlow::Break(())
                    }
                }
            });
            outcome.into_plan().map(drop)
        })?;
        let (solver, names, raised) =
            (session.named.solver(), session.named.names(), raised.or(signal));
        let found = match (outcome, solver.plan()) {
            (Err(NoPlan::Infeasible(conflict)), _) => {
                ("infeasible", answers::conflict(&conflict)).into_py_any(py)
            }
            (Err(NoPlan::Unknown(why)), _) => ("unknown", why.to_string()).into_py_any(py),
            (Ok(()), None) => return Err("the plan is lost".into()),
            (Ok(()), Some(plan)) => {
                let wanted = wanted.iter().filter_map(|name| names.variable(name));
                let mut values = answers::values(plan.changes().map(|it| (it.var, it.to)), names);
                values.extend(
                    wanted.filter_map(|it| {
                        Some((it.name(), Raw(it.show(plan.value(it.var()).ok()?))))
                    }),
                );
                let moved =
                    answers::values(plan.moves().filter_map(|it| Some((it.var, it.from?))), names);
                let breaches =
                    plan.breaches().iter().map(|it| (it.to_string(), it.degree)).collect_vec();
                let (score, bound) = (
                    answers::levels(&plan.score()),
                    plan.lower_bound().as_ref().map(answers::levels),
                );
                ("solved", (values, moved, score, bound, plan.is_minimal(), breaches))
                    .into_py_any(py)
            }
        };
        Ok((found?, raised).into_py_any(py)?)
    }

    fn penalties(&self, py: Python<'_>) -> Result<Vec<(String, i128)>> {
        let charges = self
            .session()?
            .search(py, |solver, _| solver.plan().map(|it| answers::charges(&it.penalties())))?;
        Ok(charges.0.ok_or("there is no plan for the problem as it is: solve first")?)
    }

    fn routes(&self, py: Python<'_>, rule: &str) -> Result<Object> {
        let session = self.session()?;
        let (routes, tasks) = session.named.routes(rule)?;
        let routes = routes.iter().map(|route| {
            let stops = route
                .stops
                .iter()
                .map(|it| (tasks[it.task], it.arrival, it.start, it.end, it.load));
            (route.vehicle, route.departure, route.arrival, route.length, stops.collect_vec())
        });
        Ok(routes.collect_vec().into_py_any(py)?)
    }

    fn check(&self, py: Python<'_>, values: Assignment<'_>) -> Result<Object> {
        let mut session = self.session()?;
        let edits = session.named.names().edits(read(&values)?)?;
        let review = session.ask(py, |solver| solver.check(&edits))?;
        let (broken, score) = (answers::culprits(&review.broken), answers::levels(&review.score));
        Ok((broken, score, answers::charges(&review.penalties), review.unplanned)
            .into_py_any(py)?)
    }

    fn suggest(&self, py: Python<'_>, name: &str, count: usize) -> Result<Object> {
        let mut session = self.session()?;
        let variable = session.named.names().known_variable(name)?.clone();
        let (found, names) =
            (session.ask(py, |it| it.suggest(variable.var(), count))?, session.named.names());
        let options = found
            .options
            .iter()
            .map(|it| (Raw(variable.show(it.value)), answers::alternative(&it.plan, names)));
        Ok(options.collect_vec().into_py_any(py)?)
    }

    /// The conflict that forbids it, or else the plan.
    fn why_not(&self, py: Python<'_>, name: &str, value: &Tree<'_>) -> Result<Object> {
        let mut session = self.session()?;
        let (var, value) = session.named.names().assignment(name, Raw::read(value)?)?;
        Ok(match session.ask(py, |solver| solver.why_not(var, value))? {
            WhyNot::Possible(plan) => {
                (Vec::new(), Some(answers::alternative(&plan, session.named.names())))
            }
            WhyNot::Forbidden(conflict) => (answers::conflict(&conflict).0, None),
        }
        .into_py_any(py)?)
    }

    /// What is in the way of going back, and the plan that does if there is one.
    fn why_moved(&self, py: Python<'_>, name: &str) -> Result<Object> {
        let mut session = self.session()?;
        let var = session.named.names().known_variable(name)?.id();
        Ok(match session.ask(py, |solver| solver.why_moved(var))? {
            WhyMoved::NotMoved => None,
            WhyMoved::Forced(conflict) => Some((answers::conflict(&conflict).0, None)),
            WhyMoved::Chosen { in_the_way, instead } => Some((
                answers::culprits(&in_the_way),
                Some(answers::alternative(&instead, session.named.names())),
            )),
        }
        .into_py_any(py)?)
    }

    /// A variable's name stands for its pin. Without `prices`, any rule or pin may go.
    fn relaxations(
        &self,
        py: Python<'_>,
        count: usize,
        prices: Option<Vec<(String, u32)>>,
    ) -> Result<Object> {
        let mut session = self.session()?;
        let mut listed = FxHashMap::<Cause, u32>::default();
        session.named.solver_mut()?;
        for (name, price) in prices.iter().flatten() {
            listed.extend(
                session.named.names().causes_named(name)?.into_iter().map(|it| (it, *price)),
            );
        }
        let price = |it: &dcsp::Culprit| {
            if prices.is_some() { listed.get(&it.cause()).copied() } else { Some(1) }
        };
        let (found, names) =
            (session.ask(py, |it| it.relaxations(count, price))?, session.named.names());
        let options = found.options.iter().map(|it| {
            (answers::culprits(&it.dropped), it.price, answers::alternative(&it.plan, names))
        });
        Ok(options.collect_vec().into_py_any(py)?)
    }

    fn alternatives(
        &self,
        py: Python<'_>,
        count: usize,
        within: i128,
        distance: usize,
    ) -> Result<Object> {
        let mut session = self.session()?;
        let found =
            session.ask(py, |solver| solver.alternatives(count, Score::of(0, within), distance))?;
        let plans = found.plans.iter().map(|it| answers::alternative(it, session.named.names()));
        Ok(plans.collect_vec().into_py_any(py)?)
    }
}

/// The values of a domain.
#[derive(FromPyObject)]
enum Given {
    Spans(Vec<(i64, i64)>),
    Symbols(Vec<String>),
}

impl Given {
    fn domain(&self, named: &mut NamedSolver) -> Result<NamedDomain> {
        Ok(match self {
            Self::Spans(all) => NamedDomain::integers(
                all.iter().map(|&(low, high)| Span::new(low, high)).collect(),
            )?,
            Self::Symbols(all) => named.symbols(all.iter().map(String::as_str)),
        })
    }
}

fn penalty((weight, level, is_per_unit): Weight) -> Penalty {
    if is_per_unit { Penalty::per_unit(weight) } else { Penalty::once(weight) }.at_level(level)
}

fn read<'a>(values: &'a Assignment<'_>) -> PyResult<Vec<(&'a str, NamedValue<'a>)>> {
    values.iter().map(|(name, value)| Ok((name.as_str(), Raw::read(value)?))).collect()
}

//! Plans a factory that is read from JSON, and repairs the plan after each line of input.

use crate::formats::Result;
use crate::model::{Goal, Job, Machine, Minute, Operation, Plant};
use dcsp::builtin::{Breaks, Changeovers};
use dcsp::{Budget, NoPlan, Solver, Values, Var};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, Write};
use std::time::{Duration, Instant};

#[derive(Deserialize)]
struct Factory {
    horizon: Minute,
    jobs: Vec<Order>,
    setups: Vec<Vec<Minute>>,
    breaks: Vec<(Minute, Minute)>,
    crew: Option<u32>,
}

#[derive(Deserialize)]
struct Order {
    operations: Vec<Step>,
    product: usize,
    due: Option<Minute>,
    weight: u32,
    longest_wait: Option<Minute>,
}

#[derive(Deserialize)]
struct Step {
    minutes: BTreeMap<Machine, Minute>,
    /// The names of its two variables.
    start: String,
    machine: String,
}

/// Limits on variables, by their names. They take the place of those before them.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Request {
    fixed: HashMap<String, u32>,
    at_least: HashMap<String, u32>,
    avoid: HashMap<String, u32>,
}

pub struct Server {
    solver: Solver<Operation>,
    /// Each variable by its name, with the values that it has under no limit.
    vars: BTreeMap<String, (Var<u32>, Values<u32>)>,
    has_objective: bool,
}

impl Server {
    /// It lowers the objective only if there is a `move_cost` to weigh against it.
    pub fn new(model: &str, time_limit: Option<Duration>, move_cost: Option<u32>) -> Result<Self> {
        let Factory { horizon, jobs, setups, breaks: pauses, crew } = serde_json::from_str(model)?;
        let mut breaks = Breaks::new();
        pauses.into_iter().try_for_each(|(start, end)| breaks.add_for_all(start..end))?;
        let goal = match move_cost {
            None => Goal::AnyPlan,
            Some(_) if jobs.iter().any(|job| job.due.is_some()) => Goal::Lateness,
            Some(_) => Goal::Makespan,
        };
        let (setups, move_cost) = (Changeovers::new(setups)?, move_cost.unwrap_or(1));
        let mut solver = Solver::new();
        solver.set_facts(Plant { horizon, setups, breaks, crew, goal, move_cost })?;

        let mut operations = Vec::new();
        for (number, order) in jobs.iter().enumerate() {
            let &Order { product, due, weight, longest_wait, .. } = order;
            let steps = order.operations.iter().map(|step| step.minutes.clone()).collect();
            operations
                .extend(Job { steps, product, due, weight, longest_wait }.operations(number, 0));
        }
        solver.sync(operations)?;

        let mut vars = BTreeMap::new();
        for operation in solver.entities::<Operation>().collect::<Vec<_>>() {
            let (job, position) = solver.last_known(operation)?.id;
            let step = &jobs[job].operations[position];
            for (name, var) in [(&step.start, operation.start), (&step.machine, operation.machine)]
            {
                solver.set_var_name(var, name.clone())?;
                if vars.insert(name.clone(), (var, solver.domain(var)?)).is_some() {
                    return Err(format!("two variables are called {name}").into());
                }
            }
        }
        let has_objective = goal != Goal::AnyPlan;
        solver.set_budget(match time_limit {
            Some(limit) if has_objective => Budget::new().time(limit).repair_effort(u64::MAX),
            Some(limit) => Budget::new().time(limit),
            None => Budget::new(),
        });
        Ok(Self { solver, vars, has_objective })
    }

    /// Writes the first plan, and then a reply to each request.
    pub fn run(&mut self, requests: impl BufRead, replies: &mut impl Write) -> Result<()> {
        for line in std::iter::once(Ok("{}".into())).chain(requests.lines()) {
            let (line, began) = (line?, Instant::now());
            if !line.trim().is_empty() {
                let answer = self.impose(&line).and_then(|()| self.solve());
                let mut reply = answer
                    .unwrap_or_else(|why| json!({"status": "error", "message": why.to_string()}));
                reply["micros"] = json!(began.elapsed().as_micros());
                replies.write_all(format!("{reply}\n").as_bytes())?;
                replies.flush()?;
            }
        }
        Ok(())
    }

    fn impose(&mut self, request: &str) -> Result<()> {
        let Request { fixed, at_least, avoid } = serde_json::from_str(request)?;
        let mut names = fixed.keys().chain(at_least.keys()).chain(avoid.keys());
        if let Some(name) = names.find(|name| !self.vars.contains_key(*name)) {
            return Err(format!("no variable is called {name}").into());
        }
        for (name, (var, all)) in &self.vars {
            let mut values = all.clone();
            if let Some(&value) = fixed.get(name) {
                values = values.without(Values::from(..).without([value]));
            }
            if let Some(&least) = at_least.get(name) {
                values = values.without(..least);
            }
            if let Some(&value) = avoid.get(name) {
                values = values.without([value]);
            }
            if values != self.solver.domain(*var)? {
                self.solver.set_domain(*var, values)?;
            }
        }
        Ok(())
    }

    fn solve(&mut self) -> Result<Value> {
        let plan = match self.solver.solve().into_plan() {
            Ok(plan) => plan,
            Err(NoPlan::Unknown(_)) => return Ok(json!({"status": "unknown"})),
            Err(NoPlan::Infeasible(conflict)) => {
                let names: Vec<_> = conflict.culprits().iter().map(|it| it.name()).collect();
                let minimal = conflict.is_minimal();
                return Ok(json!({"status": "infeasible", "conflict": names, "minimal": minimal}));
            }
        };
        let mut changed = BTreeMap::new();
        for change in plan.changes() {
            changed.insert(plan.var_name(change.var)?, change.to);
        }
        let (moved, minimal) = (plan.moves().len(), plan.is_minimal());
        let mut reply =
            json!({"status": "solved", "changed": changed, "moved": moved, "minimal": minimal});
        if self.has_objective {
            reply["objective"] = json!(i64::try_from(plan.penalties().total().total())?);
        }
        Ok(reply)
    }
}

//! The first plan, and the repair after each event.

use crate::formats::Result;
use dcsp::{Budget, Model, NoPlan, Plan, Solver};
use itertools::Itertools;
use std::io::{IsTerminal, Write, stderr};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How hard to work.
#[derive(Clone, Copy)]
pub struct Budgets {
    /// For the best first plan.
    first: Budget,
    /// For any first plan, if that found none.
    overtime: Option<Budget>,
    repair: Budget,
}

impl Budgets {
    /// Spends `seconds` on the first plan. By default that is one, or up to a minute to find any.
    pub fn of(seconds: Option<Duration>) -> Self {
        let within = |seconds| Budget::new().time(Duration::from_secs(seconds));
        Self {
            first: seconds.map_or(within(1), |time| Budget::new().time(time)).until_minimal(),
            overtime: seconds.is_none().then(|| within(60)),
            repair: within(10),
        }
    }

    /// Counts work instead of time, so that every run is the same.
    pub fn repeatable() -> Self {
        Self { first: Budget::new(), overtime: None, repair: Budget::new() }
    }
}

/// Makes the first plan, and reports it as the plan of `what`.
pub fn first_plan<'s, M: Model>(
    solver: &'s mut Solver<M>,
    budgets: Budgets,
    what: &str,
    log: &mut impl Write,
) -> Result<Plan<'s, M>> {
    let start = Instant::now();
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        if stderr().is_terminal() {
            scope.spawn(move || show_progress(start, &receiver));
        }
        let mut solve = |budget| {
            let outcome = solver.solve_with(budget, |best| {
                let bound = best.lower_bound().map_or("none".into(), |bound| bound.to_string());
                // Nobody listens unless there is a terminal.
                let _ = sender.send(format!("best {}, bound {bound}", best.score()));
                ControlFlow::Continue(())
            });
            outcome.into_plan().map(drop)
        };
        match (solve(budgets.first), budgets.overtime) {
            (Err(NoPlan::Unknown(_)), Some(overtime)) => solve(overtime),
            (outcome, _) => outcome,
        }
    })?;
    solver.set_budget(budgets.repair);
    let plan = solver.plan().ok_or("the plan is lost")?;
    let proof = if plan.is_minimal() { ", which is the least there is" } else { "" };
    writeln!(log, "planned {what} in {:.1?}: {}{proof}", start.elapsed(), costs(plan))?;
    Ok(plan)
}

/// Keeps one line of the terminal up to date until the solve ends.
fn show_progress(start: Instant, news: &Receiver<String>) {
    const TICK: Duration = Duration::from_millis(200);
    const CLEAR: &str = "\r\x1b[K";
    let (mut status, mut shown) = ("no plan yet".to_owned(), start);
    loop {
        match news.recv_timeout(TICK) {
            Ok(latest) => status = latest,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return eprint!("{CLEAR}"),
        }
        if shown.elapsed() >= TICK {
            eprint!("{CLEAR}{:.1} s: {status}", start.elapsed().as_secs_f64());
            shown = Instant::now();
        }
    }
}

/// Makes the change that an event asks for and repairs the plan, or takes the change back if that
/// leaves no plan. Returns whether it stays, and a line that tells what happened.
pub fn replan<M: Model>(
    solver: &mut Solver<M>,
    change: impl FnOnce(&mut Solver<M>) -> Result<String>,
    moves: impl FnOnce(Plan<'_, M>) -> String,
) -> Result<(bool, String)> {
    let (mut trial, start) = (solver.trial(), Instant::now());
    let event = change(&mut trial)?;
    let (edited, outcome) = (start.elapsed(), trial.solve().into_plan());
    let event = format!("{event} (edit {edited:.1?}, repair {:.1?})", start.elapsed() - edited);
    match outcome {
        Ok(plan) => {
            let report = format!("{event}: {}; {}", moves(plan), costs(plan));
            trial.keep();
            Ok((true, report))
        }
        Err(why) => Ok((false, format!("{event}: taken back, since {why}"))),
    }
}

/// What the soft rules and objectives cost, in all and by rule.
pub fn costs<M: Model>(plan: Plan<'_, M>) -> String {
    let penalties = plan.penalties();
    let rules = penalties.by_rule().iter().map(|(rule, cost)| format!("{rule} {cost}")).join(", ");
    if rules.is_empty() { "cost 0".into() } else { format!("cost {} ({rules})", penalties.total()) }
}

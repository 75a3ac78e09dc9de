//! Replays a trace of rosters, schedules or packings: `run-solverforge < TRACE > ANSWERS`.

mod domain;
#[allow(dead_code)]
#[path = "../../src/planning.rs"]
mod planning;
mod scorer;

use domain::{Decision, Solution};
use planning::{Answer, Restriction, Trace};
use solverforge::SolverConfig;
use std::error::Error;
use std::sync::OnceLock;
use std::time::Instant;

/// SolverForge builds the constraints without arguments, so they find the problem here.
static TRACE: OnceLock<Trace> = OnceLock::new();

fn main() -> Result<(), Box<dyn Error>> {
    let trace = serde_json::from_reader(std::io::stdin().lock())?;
    let trace = TRACE.get_or_init(|| trace);
    let mut answers = vec![solve(trace, None, trace.first_seconds)?];
    for event in &trace.events {
        answers.push(solve(trace, Some(event), trace.seconds)?);
    }
    Ok(serde_json::to_writer(std::io::stdout().lock(), &answers)?)
}

/// It proves nothing, and so runs to its limit. Its time is that at which it first saw its best score.
fn solve(
    trace: &Trace,
    event: Option<&[Restriction]>,
    seconds: u64,
) -> Result<Answer, Box<dyn Error>> {
    let mut decisions: Vec<_> =
        (0..trace.problem.highest.len()).map(|var| decision(trace, var, event)).collect();
    if decisions.iter().any(|decision| decision.values.is_empty()) {
        return Ok(Answer { plan: None, proved: true, seconds: 0.0 });
    }
    if event.is_some() {
        // It starts from the old plan, with each displaced variable on the nearest value left.
        for (decision, &old) in decisions.iter_mut().zip(&trace.plan) {
            decision.old = Some(old);
            decision.value =
                decision.values.iter().copied().min_by_key(|value| value.abs_diff(old));
            decision.is_pinned = decision.values.len() == 1;
        }
    }
    let mut config = format!("random_seed = 1\n[termination]\nseconds_spent_limit = {seconds}\n");
    if event.is_none() && trace.problem.rules.iter().all(|rule| rule.weight.is_none()) {
        config += "best_score_limit = \"0hard/0soft\"\n";
    }
    let start = Instant::now();
    let solved = Solution { decisions, score: None }
        .solve_with_config(SolverConfig::from_toml_str(&config)?)?;
    let plan: Option<Vec<_>> = solved.decisions.iter().map(|decision| decision.value).collect();
    let plan = plan.filter(|plan| trace.cost(plan, event).is_some());
    let end = scorer::take_time_of_best().filter(|_| plan.is_some()).unwrap_or_else(Instant::now);
    Ok(Answer { plan, proved: false, seconds: (end - start).as_secs_f64() })
}

fn decision(trace: &Trace, var: usize, event: Option<&[Restriction]>) -> Decision {
    let restriction = event.unwrap_or_default().iter().find(|each| each.var == var);
    let values = (0..=trace.problem.highest[var])
        .filter(|&value| restriction.is_none_or(|each| each.allows(value)));
    Decision { id: var, values: values.collect(), old: None, is_pinned: false, value: None }
}

//! `dcsp solve`: one model, one answer.

mod count;
mod report;

use crate::failure::Failure;
use crate::fault::Result;
use crate::goal::Goal;
use crate::json::{Object, Statistics};
use crate::model::{Model, variable_of};
use crate::options::SolveOptions;
use crate::start::Start;
use crate::watch::Watch;
use crate::{source, xcsp};
use count::{count, find_first};
use dcsp::named::{Names, Variable};
use dcsp::{Interrupt, Outcome, Plan, Progress};
use itertools::Itertools;
use report::{Answer, Count, Move, Optimum, Repair, Report};
use std::io::Write;
use std::ops::ControlFlow;
use std::time::Instant;

pub fn run(options: &SolveOptions) -> std::result::Result<(), Failure> {
    let began = Instant::now();
    let model = options.common.model(None)?;
    let as_json = options.json;
    let watch = Watch::start(model.named.solver().cancel_handle(), move || {
        let answer = Answer::Unknown { reason: Interrupt::Cancelled.to_string() };
        let _ = Report { answer, count: None, stats: None }.print(as_json);
    });
    let report = load(options, model).and_then(|(goal, start)| {
        watch.begin_solving(began);
        solve(options, model, &goal, start.as_ref(), &watch, began).map(|report| {
            watch.begin_printing();
            report.print(as_json)
        })
    });
    report.or_else(|fault| {
        watch.begin_printing();
        report::print_refusal(&fault, as_json)?;
        Err(Failure::Input(fault))
    })??;
    Ok(())
}

fn load(options: &SolveOptions, model: &mut Model) -> Result<(Goal, Option<Start>)> {
    let common = &options.common;
    let objectives = source::with_text(&common.file, |text| xcsp::read_instance(text, model))?;
    // Every solution counts, whatever it is worth.
    let goal = Goal::set(if options.count { Vec::new() } else { objectives }, model, common)?;
    let start = Start::load(model, common)?;
    for warning in model.warnings.take() {
        let _ = writeln!(std::io::stderr(), "dcsp: warning: {warning}");
    }
    Ok((goal, start))
}

fn solve<'a>(
    options: &SolveOptions,
    model: &'a mut Model,
    goal: &Goal,
    start: Option<&'a Start>,
    watch: &Watch,
    began: Instant,
) -> Result<Report<'a>> {
    let (solver, names) = model.named.split()?;
    let left = || options.common.time_limit.map(|limit| limit.saturating_sub(began.elapsed()));
    let budget = || options.common.budget(left(), goal.has_objective());
    if options.count && start.is_none() {
        find_first(solver, names, budget)?;
    }
    let on_plan = |best: &Progress| {
        watch.show_best(goal, best);
        if goal.has_objective() && !options.json {
            let moves = start.map_or(0, |start| start.moves_to(best, names));
            let for_moves = moves * u64::from(options.common.move_cost.unwrap_or(1));
            // Nobody is left to read a better solution.
            if watch
                .aside(|| report::print_progress(&goal.value(&best.score(), for_moves)))
                .is_err()
            {
                watch.stop();
            }
        }
        ControlFlow::Continue(())
    };
    let answer = match solver.solve_with(budget(), on_plan) {
        Outcome::Solved(plan) => {
            let value = |variable: &'a Variable| {
                Ok((variable.name(), variable.show(plan.value(variable.var())?)))
            };
            let values = Object(names.variables().map(value).collect::<Result<_>>()?);
            let optimum = goal.has_objective().then(|| Optimum {
                objective: goal.value(&plan.score(), plan.cost()),
                optimal: plan.is_minimal(),
                bound: plan
                    .lower_bound()
                    .filter(|_| start.is_none())
                    .map(|bound| goal.value(&bound, 0)),
            });
            Answer::Solved {
                values,
                optimum,
                repair: start.map(|start| repair(plan, start, names)),
            }
        }
        Outcome::Infeasible(conflict) => Answer::Infeasible((&conflict).into()),
        Outcome::Unknown(why) => Answer::Unknown { reason: why.to_string() },
    };
    let stats = options.common.stats.then(|| Statistics::of(solver));
    let count = match answer {
        _ if !options.count => None,
        Answer::Solved { .. } if !watch.is_interrupted() => {
            solver.set_budget(budget());
            Some(count(solver, names, watch)?)
        }
        Answer::Solved { .. } => Some(Count::SolutionsAtLeast(1)),
        Answer::Infeasible(_) => Some(Count::Solutions(0)),
        Answer::Unknown { .. } => None,
    };
    Ok(Report { answer, count, stats })
}

fn repair<'a>(plan: Plan, start: &'a Start, names: &'a Names) -> Repair<'a> {
    let moves = plan.moves().sorted_by_key(|change| change.var).filter_map(|change| {
        let variable = variable_of(names, change.var);
        let from = start.value_of(variable.id())?;
        Some((variable.name(), Move { from, to: variable.show(change.to) }))
    });
    Repair {
        moves: Object(moves.collect()),
        moved: plan.moves().len(),
        minimal: plan.is_minimal(),
        new: names.variables().filter(|variable| start.value_of(variable.id()).is_none()).count(),
        gone: start.unmatched.len(),
    }
}

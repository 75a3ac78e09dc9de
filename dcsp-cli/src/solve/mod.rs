//! `dcsp solve`: one model, one answer.

mod report;

use crate::engine::Engine;
use crate::failure::Failure;
use crate::fault::Result;
use crate::goal::Goal;
use crate::json::Object;
use crate::model::{Model, Names, Variable};
use crate::options::SolveOptions;
use crate::start::Start;
use crate::watch::Watch;
use crate::{source, xcsp};
use dcsp::{Budget, Interrupt, Outcome, Plan, Progress};
use itertools::Itertools;
use report::{Answer, Count, Move, Optimum, Repair, Report};
use std::time::Instant;

pub fn run(options: &SolveOptions) -> std::result::Result<(), Failure> {
    let began = Instant::now();
    let model = &mut Model::for_good(options.common.engine());
    let as_json = options.json;
    let watch = Watch::start(model.engine.cancel_handle(), move || {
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
    Ok((goal, Start::load(model, common)?))
}

fn solve<'a>(
    options: &SolveOptions,
    model: &'a mut Model,
    goal: &Goal,
    start: Option<&'a Start>,
    watch: &Watch,
    began: Instant,
) -> Result<Report<'a>> {
    let Model { engine, names } = model;
    let budget = || options.common.budget(began.elapsed(), goal.has_objective());
    if options.count && start.is_none() {
        find_first(&mut **engine, names, budget)?;
    }
    let mut on_plan = |best: &Progress| {
        watch.show_best(goal, best);
        if goal.has_objective() && !options.json {
            let moves = start.map_or(0, |start| start.moves_to(best));
            let for_moves = moves * u64::from(options.common.move_cost.unwrap_or(1));
            // Nobody is left to read a better solution.
            if watch
                .aside(|| report::print_progress(&goal.value(&best.score(), for_moves)))
                .is_err()
            {
                watch.stop();
            }
        }
    };
    let answer = match engine.solve_with(budget(), &mut on_plan) {
        Outcome::Solved(plan) => {
            let value = |variable: &'a Variable| {
                Ok((&*variable.name, variable.show(plan.value(variable.var)?)))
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
        Outcome::Infeasible(conflict) => Answer::Infeasible {
            conflict: conflict.culprits().iter().map(ToString::to_string).collect(),
            minimal: conflict.is_minimal(),
        },
        Outcome::Unknown(why) => Answer::Unknown { reason: why.to_string() },
    };
    let stats = options.common.stats.then(|| engine.stats().into());
    let count = match answer {
        Answer::Solved { .. } if options.count && !watch.is_interrupted() => {
            engine.set_budget(budget());
            Some(count(&mut **engine, names, watch)?)
        }
        Answer::Solved { .. } => Some(Count::SolutionsAtLeast(1)),
        Answer::Infeasible { .. } => Some(Count::Solutions(0)),
        Answer::Unknown { .. } => None,
    };
    Ok(Report { answer, count: count.filter(|_| options.count), stats })
}

/// The work of each turn, for solving and then for enumerating, which must begin again each time.
const TURNS: [[u64; 2]; 3] =
    [[20_000_000, 40_000_000], [200_000_000, 4_000_000_000], [4_000_000_000, 80_000_000_000]];

/// Counting enumerates anyway, and on some problems that reaches a solution long before learning
/// does. So the two take turns, and the solve is left to confirm what either finds.
fn find_first(engine: &mut dyn Engine, names: &Names, budget: impl Fn() -> Budget) -> Result<()> {
    let mut stop = None;
    for [solving, enumerating] in TURNS {
        let outcome = engine.solve(budget().work(solving).conflict_effort(0));
        stop = if let Outcome::Unknown(why) = outcome { Some(why) } else { None };
        if stop == Some(Interrupt::Work) {
            engine.set_budget(budget().work(enumerating));
            let first = engine.solutions().next().transpose();
            stop = first.as_ref().err().copied();
            if let Ok(Some(solution)) = first {
                for variable in names.variables() {
                    engine.start_from(variable.var, solution.value(variable.var)?)?;
                }
            }
        }
        if stop != Some(Interrupt::Work) {
            break;
        }
    }
    if stop == Some(Interrupt::Cancelled) {
        // The request is used up, and must stop the solve too.
        engine.cancel_handle().cancel();
    }
    Ok(())
}

fn repair<'a>(plan: Plan, start: &'a Start, names: &'a Names) -> Repair<'a> {
    let moves = plan.moves().sorted_by_key(|change| change.var).filter_map(|change| {
        let variable = names.variable_of(change.var);
        let from = start.value_of(variable.var)?;
        Some((&*variable.name, Move { from, to: variable.show(change.to) }))
    });
    Repair {
        moves: Object(moves.collect()),
        moved: plan.moves().len(),
        minimal: plan.is_minimal(),
        new: names.variables().filter(|variable| start.value_of(variable.var).is_none()).count(),
        gone: start.gone,
    }
}

/// Counts over the variables that occur in a constraint. There is at least one solution.
fn count(engine: &mut dyn Engine, names: &Names, watch: &Watch) -> Result<Count> {
    for variable in names.variables() {
        if engine.constraints_on(variable.var)?.is_empty() {
            engine.remove_var(variable.var)?;
        }
    }
    let mut found = 0;
    for solution in engine.solutions() {
        if solution.is_err() {
            return Ok(Count::SolutionsAtLeast(found.max(1)));
        }
        found += 1;
        watch.count(found);
    }
    Ok(Count::Solutions(found))
}

//! What it takes for a task to have another turn on its resource, and not just another start.

use crate::problem::Problem;
use crate::schedule::project::resource_of;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Evaluation, Term};
use dcsp_core::global::Resource;
use dcsp_core::{Constraint, UNPLACED, VarId};

/// If `var` is the start of a task in a sequence: that it is left out, or passes one of the two tasks
/// that it lies between now.
pub fn has_another_turn<C: Constraint>(problem: &Problem<C>, var: VarId) -> Option<Term> {
    let network = problem.network();
    let values = &|var: VarId| problem.state.vars.current(var.slot()).unwrap_or(UNPLACED);
    let mut rules = network.constraints_on(var.slot()).filter_map(|rule| network.description(rule));
    passes_a_neighbour(var, &mut rules, Evaluation { values, posted: &|_| false })
}

fn passes_a_neighbour(
    var: VarId,
    rules: &mut dyn Iterator<Item = Term>,
    at: Evaluation<'_>,
) -> Option<Term> {
    let (start, value) = (Term::Variable(var), |term: &Term| term.value(at));
    let mut sequences = rules.filter(|it| matches!(resource_of(it), Some(Resource::Sequence(_))));
    sequences.find_map(|sequence| {
        let tasks: &[[Term; 4]] = sequence.operands().as_chunks().0;
        let [resource, ..] = tasks.iter().find(|task| task[1] == start)?;
        let (resource, time) = (value(resource), value(&start));
        (resource.min(time) > UNPLACED.into()).then_some(())?;
        let others = tasks.iter().filter(|task| value(&task[0]) == resource).map(|task| &task[1]);
        let others = others.filter(|other| value(other) > UNPLACED.into());
        let previous = others.clone().filter(|it| value(it) < time).max_by_key(|it| value(it));
        let next = others.filter(|it| value(it) > time).min_by_key(|it| value(it));
        let passes = [(previous, Comparison::LessThan), (next, Comparison::GreaterThan)];
        let ways = passes.into_iter().filter_map(|(other, how)| {
            let is_gone = other?.as_variable().map(Term::unplaced);
            Some(Term::any(is_gone.into_iter().chain([start.clone().compare(how, other?.clone())])))
        });
        Some(Term::any([Term::unplaced(var)].into_iter().chain(ways)))
    })
}

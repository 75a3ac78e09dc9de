//! Reads a subproblem as a project whose costs rise with the times of its tasks.

use crate::engine::local_search::compile::{Definition, other_rules};
use crate::engine::subproblem::Subproblem;
use crate::schedule::precedences::{Meaning, SumReader};
use crate::schedule::project::{Project, Time};
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{UNPLACED, Value};
use rustc_hash::FxHashMap;

/// A weight times the latest of some times, as a makespan or a task's tardiness is.
pub type Cost = (i64, Vec<Time>);

/// Tasks are numbered as the variables are. `None` if there is a rule or a cost of another kind.
pub fn read(problem: &Subproblem, definitions: &[Definition]) -> Option<(Project, Vec<Cost>)> {
    (!problem.costs.is_empty()).then_some(())?;
    let variables = &problem.variables;
    let numbers: FxHashMap<_, _> = variables.iter().map(|variable| variable.id).zip(0..).collect();
    let terms: FxHashMap<_, _> = definitions.iter().map(|it| (it.var as u32, &it.term)).collect();
    let meaning = |var| {
        let number = numbers[&var];
        let domain = variables[number as usize].domain.live();
        let known = domain
            .fixed()
            .map(Meaning::Fixed)
            .or(terms.get(&number).map(|&term| Meaning::Defined(term)));
        known.unwrap_or(Meaning::Free(number, Span::new(domain.min(), domain.max())))
    };
    let (reader, mut project) = (SumReader::new(&meaning), Project::default());
    let costs = problem.costs.iter().map(|(weight, term)| {
        let ends = latest_of(term, reader)?;
        (*weight > 0 || ends.iter().all(|end| end.task.is_none())).then_some((*weight, ends))
    });
    let costs = costs.collect::<Option<_>>()?;
    for variable in variables {
        (variable.domain.live().min() != UNPLACED).then_some(())?;
        let is_task = matches!(meaning(variable.id), Meaning::Free(..));
        project.domains.push(if is_task { variable.domain.clone() } else { ValueSet::default() });
    }
    // The domain of an end or a makespan is a deadline for its tasks.
    for Definition { var, term, .. } in definitions {
        let (domain, ends) =
            (variables[*var].domain.live(), latest_of(term, reader).unwrap_or_default());
        let earliest = if ends.len() == 1 { domain.min() } else { Value::MIN };
        for Time { task, offset } in ends {
            let allowed =
                Span::new(earliest.saturating_sub(offset), domain.max().saturating_sub(offset));
            task.map_or(Some(()), |task| project.confine(task, allowed))?;
        }
    }
    for rule in other_rules(problem, definitions) {
        project.read(rule, reader);
        (!project.is_inexact).then_some(())?;
    }
    (!project.usages.is_empty()).then_some((project, costs))
}

/// The times of which `term` is the latest.
fn latest_of(term: &Term, reader: SumReader<'_>) -> Option<Vec<Time>> {
    let term = match term.as_variable().map(reader.variable) {
        Some(Meaning::Defined(definition)) => definition,
        _ => term,
    };
    let ends =
        if term.op() == Some(&Op::Max) { term.operands() } else { std::slice::from_ref(term) };
    ends.iter().map(|end| Time::read(end, reader)).collect()
}

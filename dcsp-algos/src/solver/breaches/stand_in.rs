//! What a rule still asks of the future, once history has broken it.
//!
//! Each part of a conjunction is taken alone. One that lies wholly in the past goes. A global may know
//! what is left of it. Any other part is held to the least violation that a search of its own finds.

use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::solver::Solver;
use crate::state::var_state::VarState;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::ValueSet;
use dcsp_core::{Builtin, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What is known of the variables.
pub trait Past {
    /// The value of one that is history, or is defined by such.
    fn value(&self, var: VarId) -> Option<Value>;

    /// The values that its domain and the clock leave it.
    fn domain(&self, var: VarId) -> ValueSet;

    /// The truth that ties a defined one to the others.
    fn definition(&self, var: VarId) -> Option<Term>;

    /// The value of a term, given those of its variables.
    fn evaluate(&self, term: &Term, values: &dyn Fn(VarId) -> Value) -> i128;
}

/// The truth that the plan does not break `rule` further, and the degree to which history has.
/// `is_broken` says that history is known to have.
pub fn stand_in(
    rule: &Term,
    past: &dyn Past,
    is_broken: bool,
    budget: Budget,
    cancel: &CancelHandle,
) -> Option<(Term, i128)> {
    let reaches_back =
        |term: &Term| term.variables().into_iter().any(|var| past.value(var).is_some());
    let known = |term: &Term| {
        term.variables()
            .into_iter()
            .all(|var| past.value(var).is_some())
            .then(|| past.evaluate(term, &|var| past.value(var).unwrap_or_default()))
    };
    let rule = rule.clone().flattened();
    let parts =
        if rule.op() == Some(&Op::And) { rule.operands() } else { std::slice::from_ref(&rule) };
    let (mut kept, mut opaque, mut open, mut degree) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for part in parts {
        let global = part.op().and_then(Op::global);
        let after_history = global.and_then(|global| {
            global.after_history(part.operands(), &part.operands().iter().map(known).collect_vec())
        });
        let (part, breach) = after_history.unwrap_or_else(|| (part.clone(), 0));
        degree += breach;
        match known(&part.violation()) {
            Some(violation) if breach > 0 || reaches_back(&part) => degree += violation,
            // A search would find nothing that a resource does not know itself.
            _ if global.is_some_and(|global| global.resource().is_some()) => kept.push(part),
            _ if is_opaque(&part) && reaches_back(&part) && fails_every_way(&part, past) => {
                degree += 1
            }
            _ if is_opaque(&part) => opaque.push(part),
            _ => open.push((breach > 0 || reaches_back(&part), part)),
        }
    }
    let least = least_violations(&open, past, budget, cancel).filter(|it| it.1 || is_broken);
    let least = least.map_or_else(|| vec![0; open.len()], |it| it.0);
    for ((_, part), least) in open.into_iter().zip(least) {
        degree += i128::from(least);
        let limit = || part.violation().compare(Comparison::AtMost, Term::Constant(least));
        kept.push(if least == 0 { part.clone() } else { limit() });
    }
    if degree == 0 && is_broken {
        degree = opaque.extract_if(.., |part| reaches_back(part)).count() as i128;
    }
    (degree > 0).then(|| (Term::all(kept.into_iter().chain(opaque)), degree))
}

fn is_opaque(term: &Term) -> bool {
    term.fold(|part, inner| {
        inner.contains(&true) || part.op().is_some_and(|op| op.opaque().is_some())
    })
}

/// Whether `truth` has few enough futures to try, and holds in none.
fn fails_every_way(truth: &Term, past: &dyn Past) -> bool {
    const MAX_FUTURES: usize = 10_000;
    let vars = truth.variables();
    let domains =
        vars.iter().map(|&var| past.domain(var).live().iter().take(MAX_FUTURES + 1).collect_vec());
    domains.multi_cartesian_product().enumerate().all(|(tried, future)| {
        let values = |var| vars.binary_search(&var).map_or(0, |at| future[at]);
        tried < MAX_FUTURES && past.evaluate(truth, &values) == 0
    })
}

/// The violation of each of the `parts` where their sum is least, and whether it is proved that they
/// cannot all hold. Only the marked ones may be broken.
fn least_violations(
    parts: &[(bool, Term)],
    past: &dyn Past,
    budget: Budget,
    cancel: &CancelHandle,
) -> Option<(Vec<Value>, bool)> {
    parts.iter().any(|&(may_break, _)| may_break).then_some(())?;
    let (mut alone, mut twins) = (Solver::<()>::new(), FxHashMap::default());
    alone.cancel = cancel.clone();
    let (mut pending, mut costs) = (parts.iter().rev().cloned().collect_vec(), Vec::new());
    let mut definitions = Vec::new();
    while let Some((may_break, truth)) = pending.pop().or_else(|| definitions.pop()) {
        for var in
            truth.variables().into_iter().filter(|var| !twins.contains_key(var)).collect_vec()
        {
            twins.insert(var, alone.problem.add_var(&past.domain(var), VarState::default()).ok()?);
            let definition =
                past.definition(var).filter(|it| past.value(var).is_none() && !is_opaque(it));
            definitions.extend(definition.map(|truth| (false, truth)));
        }
        let truth = truth.with_variables(|var| Term::Variable(twins[&var]));
        costs.push(match may_break {
            true => alone.minimize("", truth.violation()),
            false => alone.add("", Builtin::from(truth)),
        });
    }
    let outcome = alone.solve_within(budget);
    let found = outcome.into_plan().ok().and_then(|plan| {
        let each = costs.into_iter().take(parts.len());
        let each = each.map(|cost| plan.penalty(cost.ok()?).ok()?.try_into().ok());
        let is_proved = plan.lower_bound().is_some_and(|bound| bound.total() > 0);
        Some((each.collect::<Option<_>>()?, is_proved))
    });
    if alone.was_cancelled {
        // The request is used up, and must stop the solve that this is part of.
        cancel.renew();
    }
    found
}

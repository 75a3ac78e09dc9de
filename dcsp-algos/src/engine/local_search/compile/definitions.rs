//! Finds the variables that can follow a term, in place of being searched.

use crate::engine::local_search::graph::node::NodeId;
use crate::engine::subproblem::Subproblem;
use crate::state::meter::Meter;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::{Interrupt, UNPLACED, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The rule with this index says that the variable with this index equals the term.
#[derive(Clone, Debug)]
pub struct Definition {
    pub rule: usize,
    pub var: usize,
    pub term: Term,
}

impl Definition {
    /// The truth that the variable keeps to its domain.
    pub fn domain_rule(&self, problem: &Subproblem) -> Term {
        let variable = &problem.variables[self.var];
        Term::Variable(variable.id).is_in(variable.domain.clone())
    }
}

/// At most one definition for each variable, after those of the variables in its term. Definitions
/// that rest on a cycle are left out, as are those of the variables that are to be `searched`.
pub fn find_definitions(
    problem: &Subproblem,
    numbers: &FxHashMap<VarId, NodeId>,
    searched: &FxHashSet<VarId>,
    meter: &mut Meter<'_>,
) -> Result<Vec<Definition>, Interrupt> {
    let mut found: Vec<Definition> = Vec::new();
    let mut definition_of = FxHashMap::default();
    for (rule, (_, truth)) in problem.rules.iter().enumerate() {
        let (Some(Op::Compare(Comparison::Equals)), [left, right]) = (truth.op(), truth.operands())
        else {
            continue;
        };
        let is_defined = |id| problem.variables[numbers[&id] as usize].is_defined;
        let solved = searched.is_empty().then(|| solved(left, right, is_defined)).flatten();
        let sides = [(left, right), (right, left)].map(|(a, b)| (a.clone(), b.clone()));
        let definition = sides.into_iter().chain(solved).find_map(|(side, term)| {
            let Term::Variable(id) = &side else { return None };
            let (var, is_new) = (numbers[id] as usize, !definition_of.contains_key(id));
            let (variable, domain) =
                (&problem.variables[var], problem.variables[var].domain.live());
            let follows = (variable.is_defined || term.op().is_some()) && !searched.contains(id);
            (is_new && follows && domain.min() != UNPLACED && domain.size() > 1)
                .then(|| Definition { rule, var, term })
        });
        if let Some(definition) = definition {
            definition_of.insert(problem.variables[definition.var].id, found.len());
            found.push(definition);
        }
    }

    let (mut awaited, mut waiting) = (vec![0; found.len()], vec![Vec::new(); found.len()]);
    for (index, definition) in found.iter().enumerate() {
        let variables = definition.term.variables();
        meter.spend(4 * variables.len() as u64)?;
        for &needed in variables.iter().filter_map(|id| definition_of.get(id)) {
            awaited[index] += 1;
            waiting[needed].push(index);
        }
    }
    let mut ready: Vec<usize> = (0..found.len()).filter(|&index| awaited[index] == 0).collect();
    let mut ordered = Vec::new();
    while let Some(index) = ready.pop() {
        ordered.push(found[index].clone());
        for &next in &waiting[index] {
            awaited[next] -= 1;
            ready.extend((awaited[next] == 0).then_some(next));
        }
    }
    Ok(ordered)
}

/// The equation of a sum and a constant, as its last defined variable, and what that equals.
fn solved(left: &Term, right: &Term, is_defined: impl Fn(VarId) -> bool) -> Option<(Term, Term)> {
    let (Op::Sum { coefficients, constant }, &Term::Constant(total)) = (left.op()?, right) else {
        return None;
    };
    let addends = || coefficients.iter().copied().zip(left.operands()).enumerate();
    let units = addends().filter(|(_, (times, _))| matches!(times, 1 | -1));
    let variables = units.filter_map(|(at, (sign, term))| Some((term.as_variable()?, at, sign)));
    let (var, own, sign) = variables.filter(|it| is_defined(it.0)).max()?;
    let others = addends().filter(|&(at, _)| at != own);
    let others = others.map(|(_, (times, term))| Some((times.checked_mul(-sign)?, term.clone())));
    let rest = total.checked_sub(*constant)?.checked_mul(sign)?;
    Some((Term::Variable(var), Term::sum(others.collect::<Option<Vec<_>>>()?, rest)))
}

/// The rules of `problem` that are not among the `definitions`.
pub fn other_rules<'a>(
    problem: &'a Subproblem,
    definitions: &[Definition],
) -> impl Iterator<Item = &'a Term> + use<'a> {
    let defining: FxHashSet<usize> = definitions.iter().map(|definition| definition.rule).collect();
    let others = problem.rules.iter().enumerate().filter(move |(at, _)| !defining.contains(at));
    others.map(|(_, (_, truth))| truth)
}

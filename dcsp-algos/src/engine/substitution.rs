//! Works out the parts of a term that only depend on variables that stay.

use dcsp_core::expression::{Op, Term};
use dcsp_core::limits::MIN_VALUE;
use dcsp_core::{Value, VarId};

/// The value of each variable that stays.
pub type Held<'a> = &'a dyn Fn(VarId) -> Option<Value>;

/// A part of a term, and its value if that is settled.
type Part = (Term, Option<i128>);

/// A term that is worth the same while the variables have the values that `held` gives them. A sum
/// over all nurses thus becomes one over the few who may move.
pub fn substituted(term: &Term, held: Held<'_>, work: &mut u64) -> Term {
    let (simplified, _) = term.fold(|part, operands: &[Part]| {
        *work += 8;
        match (part, part.op()) {
            (_, Some(op)) => applied(part, op, operands),
            (&Term::Constant(value), _) => (part.clone(), Some(value.into())),
            _ => (part.clone(), part.as_variable().and_then(held).map(i128::from)),
        }
    });
    simplified
}

fn applied(whole: &Term, op: &Op, operands: &[Part]) -> Part {
    let values: Option<Vec<i128>> = operands.iter().map(|&(_, value)| value).collect();
    if let Some(value) = values.and_then(|values| op.value(&values)) {
        return (constant(value).map_or_else(|| whole.clone(), Term::Constant), Some(value));
    }
    let terms = operands.iter().map(|(term, _)| term);
    let has_settled = operands.iter().any(|(_, value)| value.is_some());
    let simplified = match op {
        Op::Count(_) if has_settled => {
            let settled: Vec<i128> = operands.iter().filter_map(|&(_, value)| value).collect();
            let others = operands.iter().filter(|(_, value)| value.is_none());
            let rest = Term::apply(op.clone(), others.map(|(term, _)| term.clone()));
            Term::sum([(1, rest)], op.value(&settled).unwrap_or_default() as i64)
        }
        Op::Min | Op::Max if has_settled => {
            let settled = operands.iter().filter_map(|(_, value)| value.and_then(constant));
            let others = operands.iter().filter(|(_, value)| value.and_then(constant).is_none());
            let extreme = if *op == Op::Min { settled.min() } else { settled.max() };
            let others = others.map(|(term, _)| term.clone());
            Term::apply(op.clone(), others.chain(extreme.map(Term::Constant)))
        }
        Op::Sum { .. } if has_settled => {
            let addend = |(term, value): &Part| {
                value.and_then(constant).map_or_else(|| term.clone(), Term::Constant)
            };
            Term::apply(op.clone(), operands.iter().map(addend)).flattened()
        }
        _ if terms.clone().eq(whole.operands()) => whole.clone(),
        _ => Term::apply(op.clone(), terms.cloned()),
    };
    (simplified, None)
}

/// What stands for an unplaced variable is no constant.
fn constant(value: i128) -> Option<Value> {
    Value::try_from(value).ok().filter(|&value| value >= MIN_VALUE)
}

#[cfg(test)]
mod tests {
    use super::substituted;
    use crate::engine::local_search::tests::random::{Domains, Generator};
    use dcsp_core::expression::Evaluation;
    use dcsp_core::{Rng, VarId};
    use itertools::Itertools;

    #[test]
    fn a_term_keeps_its_value() {
        let mut changed = 0;
        for (seed, domains) in (0..500).cartesian_product([Domains::Small, Domains::Wide]) {
            let (problem, mut rng) = (Generator::problem(seed, domains), Rng::new(seed));
            let drawn = problem.variables.iter().map(|variable| {
                let values = variable.domain.live().iter().collect_vec();
                (values[rng.below(values.len())], rng.one_in(2))
            });
            let drawn = drawn.collect_vec();
            let held = |var: VarId| Some(drawn[var.index()]).filter(|it| it.1).map(|it| it.0);
            let at = Evaluation { values: &|var| drawn[var.index()].0, posted: &|_| true };
            for term in problem
                .costs
                .iter()
                .map(|cost| &cost.1)
                .chain(problem.rules.iter().map(|rule| &rule.1))
            {
                let simplified = substituted(term, &held, &mut 0);
                assert_eq!(simplified.value(at), term.value(at), "seed {seed}: {term:?}");
                changed += usize::from(simplified != *term);
            }
        }
        assert!(changed > 500);
    }
}

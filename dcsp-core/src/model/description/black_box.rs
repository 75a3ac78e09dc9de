//! A condition that has no term, as an operator that any thread can run.

use crate::constraint::{Assignment, Scope, View};
use crate::expression::{Evaluation, Op, Term, ValueSet};
use crate::global::{Encoder, Global, Literal};
use crate::values::Span;
use crate::{Builtin, Constraint, Value, VarId};
use smallvec::SmallVec;
use std::fmt;
use std::sync::Arc;

/// Runs a condition on the value of each variable.
pub type Run = Arc<dyn Fn(&dyn Fn(VarId) -> Value) -> bool + Send + Sync>;

#[derive(Clone)]
pub struct BlackBox {
    run: Run,
    /// Ascending, each with the values that the condition may be shown.
    scope: Arc<[(VarId, ValueSet)]>,
}

impl BlackBox {
    /// The truth that `run` gives on `scope`.
    pub fn term(run: Run, mut scope: Vec<VarId>, declared: &dyn View) -> Term {
        scope.sort_unstable();
        scope.dedup();
        let domains = scope.iter().map(|&var| (var, declared.domain(var).spans().collect()));
        let op = Op::from(Self { run, scope: domains.collect() });
        Term::apply(op, scope.into_iter().map(Term::Variable))
    }
}

impl Global for BlackBox {
    fn value(&self, operands: &[i128]) -> i128 {
        let is_declared = |(&operand, (_, values)): (&i128, &(VarId, ValueSet))| {
            Value::try_from(operand).is_ok_and(|value| values.live().contains(value))
        };
        let value = |var| operands[self.scope.partition_point(|it| it.0 < var)] as Value;
        (operands.iter().zip(&*self.scope).all(is_declared) && (self.run)(&value)).into()
    }

    fn takes(&self, count: usize) -> bool {
        count == self.scope.len()
    }

    /// As a plain constraint it prunes by checks, which a global's bounds would not.
    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let holds = Term::from(Builtin::boxed(Applied(self.clone(), operands.into())));
        encoder.add_truth(condition, &if allowed.contains(1) { holds } else { holds.negated() });
        Some(())
    }
}

/// A black box with its operands, of which an engine may have fixed some.
struct Applied(BlackBox, Box<[Term]>);

impl Constraint for Applied {
    fn scope(&self, scope: &mut impl Scope) {
        for operand in &self.1 {
            match *operand {
                Term::Variable(var) => scope.add(var),
                _ => scope.add_all(operand.variables()),
            }
        }
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let at = Evaluation { values: &|var| values.value(var), posted: &|_| true };
        self.0.value(&SmallVec::<[_; 8]>::from_iter(self.1.iter().map(|it| it.value(at)))) == 1
    }
}

impl fmt::Debug for BlackBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("BlackBox")
    }
}

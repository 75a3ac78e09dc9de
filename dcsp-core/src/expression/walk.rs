//! Goes through a term without recursion, so that any depth is safe.

use super::{Op, Term};
use crate::constraint::View;
use crate::values::UNPLACED;
use crate::{Constraint, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

impl Term {
    /// Works out a result for each part from the results of its operands, which come first.
    /// An operator that several parts share is visited once.
    pub fn fold<T: Clone>(&self, mut result_of: impl FnMut(&Self, &[T]) -> T) -> T {
        let address = |term: &Self| match term {
            Self::Apply(node) if Arc::strong_count(node) > 1 => Some(Arc::as_ptr(node)),
            _ => None,
        };
        let (mut results, mut shared) = (SmallVec::<[T; 16]>::new(), FxHashMap::<_, T>::default());
        let mut path = SmallVec::<[_; 8]>::new();
        let (mut term, mut visited) = (self, 0);
        loop {
            if let Some(operand) = term.operands().get(visited) {
                visited += 1;
                match address(operand).and_then(|address| shared.get(&address)) {
                    Some(known) => results.push(known.clone()),
                    None => path.push((
                        std::mem::replace(&mut term, operand),
                        std::mem::take(&mut visited),
                    )),
                }
                continue;
            }
            let first = results.len() - visited;
            let result = result_of(term, &results[first..]);
            let Some(parent) = path.pop() else { return result };
            shared.extend(address(term).map(|address| (address, result.clone())));
            results.truncate(first);
            results.push(result);
            (term, visited) = parent;
        }
    }

    /// Its variables, ascending and each once.
    pub fn variables(&self) -> Vec<VarId> {
        let mut found = Vec::new();
        self.fold(|term, _| found.extend(term.as_variable()));
        found.into_iter().sorted_unstable().dedup().collect()
    }

    /// The same on all values of the `declared` domains, but with a description in place of each
    /// rule that has one, and without the parts that only matter to a variable that is unplaced
    /// where none can be.
    #[must_use]
    pub fn described(&self, declared: &dyn View) -> Self {
        let can_be_unplaced = |var| declared.domain(var).min() == UNPLACED;
        self.fold(|term, operands: &[Self]| match (term.op(), operands) {
            (Some(op), _) if op.opaque().is_some() => op
                .owned_rule()
                .and_then(|rule| rule.describe(declared))
                .unwrap_or_else(|| term.clone()),
            (Some(Op::In(set)), &[Self::Variable(var)])
                if set.live().min() == UNPLACED && !can_be_unplaced(var) =>
            {
                let placed = set.live().placed();
                if placed.is_empty() {
                    Self::FALSE
                } else {
                    Self::Variable(var).is_in(placed.spans().collect())
                }
            }
            _ if operands == term.operands() => term.clone(),
            (Some(Op::And), _) => Self::all(operands.iter().cloned()),
            (Some(Op::Or), _) => Self::any(operands.iter().cloned()),
            (Some(Op::Element), [index, entries @ ..]) => {
                index.clone().pick(entries.iter().cloned())
            }
            (Some(Op::Not), [truth]) => truth.clone().negated(),
            (op, _) => op.map_or_else(
                || term.clone(),
                |op| Self::apply(op.clone(), operands.iter().cloned()),
            ),
        })
    }

    /// The same with what `replace` gives in place of each variable. An [opaque](Op::opaque)
    /// part goes on reading its own.
    #[doc(hidden)]
    #[must_use]
    pub fn with_variables(&self, mut replace: impl FnMut(VarId) -> Self) -> Self {
        self.fold(|part, operands: &[Self]| match (part.as_variable(), part.op()) {
            (Some(var), _) => replace(var),
            (_, Some(op)) if op.opaque().is_none() && operands != part.operands() => {
                Self::apply(op.clone(), operands.iter().cloned())
            }
            _ => part.clone(),
        })
    }
}

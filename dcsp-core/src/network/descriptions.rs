//! Constraints as terms. Each is asked once, until its members or their domains change.

use super::Network;
use crate::constraint::View;
use crate::expression::{Op, Opaque, Term};
use crate::values::Live;
use crate::{Constraint, ConstraintSlot, Penalty, PenaltyKind, VarId};
use std::cell::RefCell;

/// For each constraint that has been asked, its answer.
#[derive(Debug, Default)]
pub(super) struct Descriptions(RefCell<Vec<Option<Option<Term>>>>);

impl Descriptions {
    #[inline]
    pub fn forget(&mut self, constraint: ConstraintSlot) {
        if let Some(known) = self.0.get_mut().get_mut(usize::from(constraint)) {
            *known = None;
        }
    }

    fn get(&self, constraint: ConstraintSlot, ask: &dyn Fn() -> Option<Term>) -> Option<Term> {
        let (mut known, index) = (self.0.borrow_mut(), usize::from(constraint));
        if known.len() <= index {
            known.resize(index + 1, None);
        }
        known[index].get_or_insert_with(ask).clone()
    }
}

impl<C: Constraint> Network<C> {
    /// What [`Constraint::describe`] says on the declared domains.
    pub fn description(&self, constraint: ConstraintSlot) -> Option<Term> {
        self.descriptions.get(constraint, &|| self.constraint(constraint).describe(self))
    }

    /// The term that a soft rule costs, before it is multiplied by the weight.
    pub fn cost_term(&self, constraint: ConstraintSlot, penalty: Penalty) -> Term {
        let term = self.description(constraint).unwrap_or_else(|| {
            let vars = self.members(constraint).iter().map(|member| self.var_id(member.var));
            Term::apply(Op::Holds(Opaque::Posted(self.id(constraint))), vars.map(Term::Variable))
        });
        match penalty.kind() {
            PenaltyKind::Once => term.negated(),
            PenaltyKind::PerUnit => term.violation().described(self),
            PenaltyKind::Objective => term,
        }
    }
}

/// The declared domains.
impl<C: Constraint> View for Network<C> {
    #[inline]
    fn domain(&self, var: VarId) -> Live<'_> {
        self.declared(var.slot()).live()
    }
}

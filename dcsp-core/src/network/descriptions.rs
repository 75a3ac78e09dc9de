//! Constraints as terms. Each is asked once, until its members or their domains change.

use super::Network;
use super::noticed::Noticed;
use crate::constraint::View;
use crate::expression::{Op, Opaque, Term};
use crate::values::Live;
use crate::{Constraint, ConstraintSlot, Penalty, PenaltyKind, Value, VarId};
use std::cell::{RefCell, RefMut};

#[derive(Clone, Debug)]
struct Description {
    term: Option<Term>,
    /// These are worked out for soft constraints alone.
    noticed: Noticed,
    violation: Option<Term>,
}

/// For each constraint that has been asked, its answer.
#[derive(Clone, Debug, Default)]
pub(super) struct Descriptions(RefCell<Vec<Option<Description>>>);

impl Descriptions {
    #[inline]
    pub fn forget(&mut self, constraint: ConstraintSlot) {
        if let Some(known) = self.0.get_mut().get_mut(usize::from(constraint)) {
            *known = None;
        }
    }

    fn get(
        &self,
        constraint: ConstraintSlot,
        is_soft: bool,
        ask: &dyn Fn() -> Option<Term>,
    ) -> RefMut<'_, Description> {
        let (mut known, index) = (self.0.borrow_mut(), usize::from(constraint));
        if known.len() <= index {
            known.resize(index + 1, None);
        }
        let describe = || {
            let term = ask();
            Description {
                noticed: term.as_ref().filter(|_| is_soft).map_or(Noticed::ALL, Noticed::by),
                violation: None,
                term,
            }
        };
        RefMut::map(known, |known| known[index].get_or_insert_with(describe))
    }
}

impl<C: Constraint> Network<C> {
    /// What [`Constraint::describe`] says on the declared domains.
    pub fn description(&self, constraint: ConstraintSlot) -> Option<Term> {
        self.described(constraint).term.clone()
    }

    /// Whether it can matter to a constraint that one of its variables changes between these
    /// values of its domain.
    pub fn may_notice(&self, constraint: ConstraintSlot, change: [Value; 2]) -> bool {
        let noticed = self.described(constraint).noticed;
        change.into_iter().any(|value| noticed.may_contain(value))
    }

    fn described(&self, constraint: ConstraintSlot) -> RefMut<'_, Description> {
        self.descriptions.get(constraint, self.is_soft(constraint), &|| {
            self.constraint(constraint).as_erased().dyn_describe(self)
        })
    }

    /// The term that a soft rule costs, before it is multiplied by the weight.
    pub fn cost_term(&self, constraint: ConstraintSlot, penalty: Penalty) -> Term {
        let term = self.description(constraint).unwrap_or_else(|| {
            let vars = self.members(constraint).iter().map(|member| self.var_id(member.var));
            Term::apply(Op::Holds(Opaque::Posted(self.id(constraint))), vars.map(Term::Variable))
        });
        match penalty.kind() {
            PenaltyKind::Once => term.negated(),
            PenaltyKind::PerUnit => {
                let mut known = self.described(constraint);
                known.violation.get_or_insert_with(|| term.violation().described(self)).clone()
            }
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

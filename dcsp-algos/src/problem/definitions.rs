//! Which rules define a variable by others, so that its value can be worked out without a search.

use super::Problem;
use crate::state::var_state::VarState;
use dcsp_core::expression::{Evaluation, Term};
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Error, Value, VarId, VarSlot};
use rustc_hash::FxHashMap;

/// The rule `var == term`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub rule: ConstraintId,
    pub var: VarId,
    pub term: Term,
    /// Whether the user added it, and no model declares it.
    pub is_added: bool,
}

impl<C: Constraint> Problem<C> {
    /// The note lapses with the rule's handle, so no trial has to undo it.
    pub fn note_definition(&mut self, definition: Definition) {
        self.definitions.insert(definition.rule.slot(), definition);
    }

    /// Makes a variable a decision again if `removed` was the last rule to define it. A definition
    /// that a model declares leaves its variable as it is.
    #[inline]
    pub(super) fn undefine(&mut self, removed: ConstraintId) -> Result<(), Error> {
        let Some(&Definition { var, .. }) = self
            .definitions
            .get(&removed.slot())
            .filter(|known| known.rule == removed && known.is_added)
        else {
            return Ok(());
        };
        let defines = |rule| self.definition(rule).is_some_and(|other| other.var == var);
        if self.network().constraints_on(var.slot()).any(defines) {
            return Ok(());
        }
        let VarState { move_cost, is_defined, .. } = VarState::default();
        self.edit_state(var, |state| *state = VarState { move_cost, is_defined, ..*state })
    }

    /// The rule that defines `var` and still binds.
    pub fn definition_of(&self, var: VarSlot) -> Option<&Definition> {
        let mut definitions =
            self.network().constraints_on(var).filter_map(|it| self.definition(it));
        definitions.find(|it| it.var.slot() == var)
    }

    pub fn definition(&self, rule: ConstraintSlot) -> Option<&Definition> {
        self.definitions.get(&rule).filter(|known| known.rule == self.network().id(rule))
    }

    /// The edits, and after them the new values of the variables that they help to define.
    pub fn with_consequences(&self, mut edits: Vec<(VarSlot, Value)>) -> Vec<(VarSlot, Value)> {
        if self.definitions.is_empty() {
            return edits;
        }
        let mut edited: FxHashMap<_, _> = edits.iter().copied().collect();
        // A chain of definitions settles within so many rounds. A cycle might never.
        let (mut start, mut rounds) = (0, 0..=self.definitions.len());
        while start < edits.len() && rounds.next().is_some() {
            let round = std::mem::replace(&mut start, edits.len())..edits.len();
            for position in round {
                let (changed, _) = edits[position];
                for rule in self.network().constraints_on(changed) {
                    let value_of = |var| edited.get(&var).copied().or(self.state.vars.current(var));
                    if let Some((var, value)) = self.work_out(rule, &value_of)
                        && var != changed
                        && value_of(var) != Some(value)
                    {
                        edited.insert(var, value);
                        edits.push((var, value));
                    }
                }
            }
        }
        edits
    }

    /// The variable that `rule` defines and its value, if those that it depends on have theirs.
    fn work_out(
        &self,
        rule: ConstraintSlot,
        value_of: &dyn Fn(VarSlot) -> Option<Value>,
    ) -> Option<(VarSlot, Value)> {
        let network = self.network();
        let Definition { var, term, .. } = self.definition(rule)?;
        let fits = |input| {
            value_of(input).is_some_and(|value| network.declared(input).live().contains(value))
        };
        let values = &|input: VarId| value_of(input.slot()).unwrap_or_default();
        if !network.members(rule).iter().all(|member| member.var == var.slot() || fits(member.var))
        {
            return None;
        }
        Some((var.slot(), term.value(Evaluation { values, posted: &|_| false }).try_into().ok()?))
    }
}

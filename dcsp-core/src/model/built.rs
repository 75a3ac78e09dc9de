//! What a rule's attribute makes: a constraint, and what it costs to break.

use super::lookups::Lookups;
use crate::builtin::Comparison;
use crate::expression::{Comparand, IntoNumber, Term, ValueSet};
use crate::{Builtin, Error, Penalty, UNPLACED, Var, VarId, VarType};

/// A constraint that is ready to be posted.
#[derive(Debug)]
pub struct Built<C> {
    pub(super) constraint: C,
    /// `None` if it is hard.
    pub(super) penalty: Option<Penalty>,
    /// The variable that it defines, and as what.
    pub(super) definition: Option<(VarId, Term)>,
    /// Whether a built-in rule may stand in for it.
    pub(super) is_condition: bool,
    /// Each variable that indexes a table, with the values that it may do so on.
    pub(super) keys: Vec<(VarId, ValueSet)>,
}

impl<C> Built<C> {
    /// A rule that must hold.
    pub fn hard(constraint: C) -> Self {
        Self { constraint, penalty: None, definition: None, is_condition: false, keys: Vec::new() }
    }

    /// A condition that must hold.
    pub fn condition(check: C) -> Self {
        Self { is_condition: true, ..Self::hard(check) }
    }

    /// A rule that may be broken.
    pub fn soft(penalty: Penalty, constraint: C) -> Self {
        Self { penalty: Some(penalty), ..Self::hard(constraint) }
    }

    /// What `build` makes, with a note of the tables that it looks into.
    pub fn with_lookups(build: impl FnOnce(&Lookups) -> Self) -> Self {
        let lookups = Lookups::default();
        let built = build(&lookups);
        Self { keys: lookups.0.into_inner(), ..built }
    }

    pub(super) fn map<D>(self, convert: fn(C) -> D) -> Built<D> {
        Built {
            constraint: convert(self.constraint),
            penalty: self.penalty,
            definition: self.definition,
            is_condition: self.is_condition,
            keys: self.keys,
        }
    }
}

impl<C: From<Builtin>> Built<C> {
    /// The rule that `var` is `value`.
    pub fn definition<T: VarType>(var: Var<T>, value: impl Comparand<T::Placed>) -> Self {
        let value = value.into_comparand();
        match value.clone().into_term() {
            // It is unplaced along with the other variables of its entity.
            Ok(term) if T::OPTIONAL => {
                let is_left_out = Term::any(term.variables().into_iter().map(Term::unplaced));
                let term = is_left_out.pick([term, Term::Constant(UNPLACED)]);
                Self { definition: Some((var.id(), term)), ..Self::hard(var.equals(value).into()) }
            }
            Ok(term) => {
                let rule = Term::Variable(var.id()).compare(Comparison::Equals, term.clone());
                Self {
                    definition: Some((var.id(), term)),
                    ..Self::hard(Builtin::from(rule).into())
                }
            }
            Err(error) => Self::hard(Builtin::invalid(error).into()),
        }
    }

    /// An objective, each unit of which costs `penalty`.
    pub fn objective(penalty: Penalty, objective: Objective) -> Self {
        match objective.0.map(|term| penalty.on_objective(term)) {
            Ok((constraint, penalty)) => Self::soft(penalty, constraint.into()),
            Err(error) => Self::hard(Builtin::invalid(error).into()),
        }
    }
}

/// A term to lower.
#[derive(Debug)]
pub struct Objective(Result<Term, Error>);

impl Objective {
    /// Lowers `number`.
    pub fn minimize(number: impl IntoNumber) -> Self {
        Self(number.into_number().into_objective())
    }

    /// Lowers its negative.
    pub fn maximize(number: impl IntoNumber) -> Self {
        Self(Self::minimize(number).0.map(|term| Term::sum([(-1, term)], 0)))
    }
}

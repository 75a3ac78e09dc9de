//! What a soft rule costs.

use crate::constraint::{Assignment, Scope, View, by_cloning};
use crate::expression::{Op, Opaque, Shared, Term};
use crate::values::Span;
use crate::{Builtin, Constraint};
use std::sync::Mutex;

/// What it costs to break a soft rule.
///
/// ```
/// use dcsp::Penalty;
///
/// let a_wish = Penalty::once(2);
/// let each_nurse_short = Penalty::per_unit(100).at_level(1);
/// assert!(each_nurse_short.level() > a_wish.level());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Penalty {
    weight: u32,
    level: u8,
    kind: PenaltyKind,
}

/// What the weight of a [`Penalty`] is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum PenaltyKind {
    /// 1 if the rule is broken.
    Once,
    /// The rule's degree of violation.
    PerUnit,
    /// The value of a term, which may be negative.
    Objective,
}

impl Penalty {
    /// Costs `weight` if the rule is broken, however badly.
    pub const fn once(weight: u32) -> Self {
        Self { weight, level: 0, kind: PenaltyKind::Once }
    }

    /// Costs `weight` for each unit by which the rule is broken: a count that must be at least 3
    /// and is 1 costs twice the weight. A rule that has no such degree costs it once.
    pub const fn per_unit(weight: u32) -> Self {
        Self { weight, level: 0, kind: PenaltyKind::PerUnit }
    }

    /// Puts the cost on another level than 0. Any cost on a higher level outweighs all below it.
    pub const fn at_level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// The cost of one breach, or of one unit.
    pub const fn weight(self) -> u32 {
        self.weight
    }

    /// The level that it counts on.
    pub const fn level(self) -> u8 {
        self.level
    }

    #[doc(hidden)]
    pub const fn kind(self) -> PenaltyKind {
        self.kind
    }

    /// The soft rule that charges this for each unit of `term`.
    #[doc(hidden)]
    pub fn on_objective(self, term: Term) -> (Builtin, Self) {
        (Builtin::boxed(Objective(term)), self.as_objective())
    }

    #[doc(hidden)]
    pub const fn as_objective(self) -> Self {
        Self { kind: PenaltyKind::Objective, ..self }
    }
}

/// Gives a term a handle and a scope in the network. It is never a hard rule, so its description
/// need not be a truth.
#[derive(Clone)]
pub(crate) struct Objective(pub Term);

impl Constraint for Objective {
    by_cloning!();

    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.0.variables());
    }

    fn check(&self, _: &impl Assignment) -> bool {
        true
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let term = self.0.described(declared);
        Some(if term.depth() > Term::MAX_DEPTH { in_binary(&term, declared) } else { term })
    }
}

/// The same number as the sum of its binary digits, each of which is a rule of its own. The engines
/// do not look into a term that is too deep, but they can check a rule of any depth.
fn in_binary(number: &Term, declared: &dyn View) -> Term {
    let (bounds, two) = (number.bounds(declared), Term::Constant(2));
    let signs = [(bounds.high > 0).then_some(1), (bounds.low < 0).then_some(-1)];
    let places = bounds.magnitude().checked_ilog2().map_or(0, |highest| highest + 1);
    (0..places).rev().fold(Term::Constant(0), |higher, place| {
        let unit = Term::apply(Op::Power, [two.clone(), Term::Constant(place.into())]);
        let shifted = Term::apply(Op::Quotient, [number.clone(), unit]);
        let digit = Term::apply(Op::Remainder, [shifted, two.clone()]);
        let truths = signs.into_iter().flatten().map(|sign| {
            let rule = Builtin::from(digit.clone().is_in(Span::one(sign).into()));
            let holds = Op::Holds(Opaque::Owned(Shared::new(Mutex::new(rule))));
            (sign, Term::apply(holds, number.variables().into_iter().map(Term::Variable)))
        });
        Term::sum(truths.chain([(2, higher)]), 0)
    })
}

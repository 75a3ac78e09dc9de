//! Turns terms into clauses and propagators.
//!
//! A term is encoded only in the direction in which it is used: a truth that must hold needs no
//! clause for being false. Rules on one variable are folded into its domain, so that the part of a
//! plan that is held still costs nothing.

mod cache;
mod globals;
mod integers;
mod linear;
mod nonlinear;
mod numbers;
mod pairs;
mod tabulation;
mod truths;
mod variables;

pub use cache::RelationCache;
pub use dcsp_core::global::{Integer, Side};
pub use linear::SignedSum;

use super::cdcl::Cdcl;
use super::proof::Origin;
use crate::engine::source::ProblemSource;
use crate::engine::subproblem::Variable;
use crate::engine::window::Window;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::global::Literal;
use dcsp_core::values::ValueSet;
use dcsp_core::{ConstraintSlot, VarId, VarSlot};
use integers::Encoded;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A number that does not fit in 64 bits, or a sum that might not fit in 128.
#[derive(Clone, Copy, Debug)]
pub struct TooWide;

/// What has been encoded so far.
#[derive(Debug, Default)]
pub struct Encodings {
    /// The variables of the problem that the search holds, in the order in which they came.
    pub loaded: Vec<(Variable, Integer)>,
    /// Those that a rule on them alone has driven from their current value.
    pub displaced: Vec<VarSlot>,
    /// The variables that may change, unless all may.
    window: Option<Arc<Window>>,
    keeps_declared_domains: bool,
    of_variable: FxHashMap<VarSlot, Integer>,
    restrictions: FxHashMap<VarSlot, Vec<(ValueSet, Option<ConstraintSlot>)>>,
    /// A variable that its restrictions leave no value.
    pub emptied: Option<VarSlot>,
    integers: Vec<Encoded>,
    memberships: FxHashMap<(Integer, ValueSet), Literal>,
    /// The same, by the positions of the values among an integer's literals.
    subsets: FxHashMap<(Integer, u64), Literal>,
    truths: FxHashMap<Term, truths::Known>,
    numbers: FxHashMap<Term, nonlinear::Known>,
    integer_terms: FxHashMap<Term, Integer>,
    pub cache: RelationCache,
}

impl Encodings {
    pub fn new(window: Option<Arc<Window>>) -> Self {
        Self { window, ..Self::default() }
    }

    /// For rules that do not always hold.
    pub fn without_folding() -> Self {
        Self { keeps_declared_domains: true, ..Self::default() }
    }

    pub fn is_free(&self, var: VarSlot) -> bool {
        self.window.as_ref().is_none_or(|window| window.contains(var))
    }

    pub fn integer_of(&self, var: VarSlot) -> Option<Integer> {
        self.of_variable.get(&var).copied()
    }

    /// The rules that were folded into the domain of `var`.
    pub fn folded_rules(&self, var: VarSlot) -> impl Iterator<Item = ConstraintSlot> {
        self.restrictions.get(&var).into_iter().flatten().filter_map(|&(_, rule)| rule)
    }
}

/// Adds to a search that stands at its root.
pub struct Encoder<'a> {
    pub cdcl: &'a mut Cdcl,
    pub known: &'a mut Encodings,
    pub source: &'a ProblemSource<'a>,
    /// The constraint that is being posted, while its parts may be folded into domains.
    rule: Option<ConstraintSlot>,
    /// The work that the budget still allows.
    work_left: u64,
}

impl<'a> Encoder<'a> {
    pub fn new(
        cdcl: &'a mut Cdcl,
        known: &'a mut Encodings,
        source: &'a ProblemSource<'a>,
        meter: &Meter<'_>,
    ) -> Self {
        cdcl.return_to_root();
        cdcl.origin = Origin::DEFINITION;
        Self { cdcl, known, source, rule: None, work_left: meter.expected_left() }
    }

    pub fn post(&mut self, rule: ConstraintSlot) {
        (self.rule, self.cdcl.origin) = (Some(rule), self.cdcl.proof.rule(rule));
        self.imply_rule(Literal::TRUE, rule);
        self.cdcl.origin = Origin::DEFINITION;
    }

    pub fn imply_rule(&mut self, condition: Literal, rule: ConstraintSlot) {
        if !self.imply_compiled(condition, rule) {
            let excerpt = self.known.window.as_ref().and_then(|it| it.excerpt(rule).cloned());
            self.imply(condition, &excerpt.unwrap_or_else(|| self.source.rule(rule)), true);
            self.add_own_pruning(condition, rule);
        }
    }

    /// Makes a truth hold that is no rule of the problem.
    pub fn assert(&mut self, truth: &Term) {
        (self.rule, self.cdcl.origin) = (None, Origin::UNKNOWN);
        self.imply(Literal::TRUE, truth, true);
        self.cdcl.origin = Origin::DEFINITION;
    }

    /// Posts a rule that does nothing but narrow domains.
    pub fn narrow(&mut self, rule: ConstraintSlot, narrowings: Vec<(VarId, ValueSet)>) {
        (self.rule, self.cdcl.origin) = (Some(rule), self.cdcl.proof.rule(rule));
        for (var, values) in narrowings {
            self.imply_member(Literal::TRUE, var.slot(), values);
        }
        self.cdcl.origin = Origin::DEFINITION;
    }

    /// Runs `encode`, which only gives new variables their meaning.
    fn define<T>(&mut self, encode: impl FnOnce(&mut Self) -> T) -> T {
        let origin = std::mem::replace(&mut self.cdcl.origin, Origin::DEFINITION);
        let result = encode(self);
        self.cdcl.origin = origin;
        result
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.cdcl.add_clause(literals);
    }

    /// A literal that is true exactly when one of `literals` is.
    fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let literals: Vec<_> = literals.into_iter().filter(|&l| l != Literal::FALSE).collect();
        match literals[..] {
            [] => Literal::FALSE,
            [only] => only,
            _ if literals.contains(&Literal::TRUE) => Literal::TRUE,
            _ => self.define(|this| {
                let any = this.cdcl.add_boolean();
                literals.iter().for_each(|&literal| this.clause([!literal, any]));
                this.clause(literals.into_iter().chain([!any]));
                any
            }),
        }
    }

    fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.any(literals.into_iter().map(|literal| !literal))
    }

    fn at_most_one(&mut self, literals: &[Literal]) {
        let taken = literals.iter().position(|&literal| self.cdcl.trail.is_true(literal));
        if taken.is_none() && literals.len() > 2 {
            let origin = self.cdcl.origin;
            return self.cdcl.propagators().0.add_at_most_one(literals.into(), origin);
        }
        let first = taken.unwrap_or(0);
        for other in (0..literals.len()).filter(|&other| other != first) {
            self.clause([!literals[first], !literals[other]]);
        }
    }
}

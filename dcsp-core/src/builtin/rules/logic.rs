//! Disjunction, conjunction and negation of other rules.

use crate::builtin::parts::describe::{all, any};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting, is_refuted};
use crate::constraint::{Assignment, Constraint, Domains, Relation, Resting, Scope, View, Wipeout};
use crate::expression::Term;
use crate::saved::saved;
use crate::{Error, Value, VarId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// Prunes by the last rule that can still hold. Its rules hear of no moves.
#[derive(Debug)]
pub struct AnyOf<C> {
    pub rules: Vec<C>,
    /// How many conjunctions and disjunctions lie within one another here.
    pub depth: usize,
}

impl<C: Refute> Constraint for AnyOf<C> {
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.rules.iter().for_each(|rule| rule.scope(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.rules.iter().any(|rule| rule.check(values))
    }

    fn validate(&self) -> Result<(), Error> {
        self.rules.iter().try_for_each(C::validate)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut last = None;
        for rule in &self.rules {
            domains.spend(1)?;
            if !is_refuted(rule, domains) && last.replace(rule).is_some() {
                return Ok(());
            }
        }
        last.ok_or(Wipeout)?.prune(domains)
    }

    /// Compiling pays here: on two variables it prunes what no single rule can.
    fn relation(&self) -> Option<Relation> {
        Some(Relation::unkeyed())
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        self.rules.iter().map(|rule| rule.describe(declared)).collect::<Option<Vec<_>>>().map(any)
    }

    fn try_clone(&self) -> Option<Self> {
        Some(Self { rules: self.rules.iter().map(C::try_clone).collect::<Option<_>>()?, ..*self })
    }
}

impl<C: Refute> Refute for AnyOf<C> {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        self.rules.iter().all(|rule| is_refuted(rule, evidence))
            && (!evidence.listens() || self.rules.iter().all(|rule| rule.refute(evidence)))
    }
}

#[derive(Debug)]
pub struct AllOf<C> {
    pub rules: Vec<C>,
    /// As in [`AnyOf`].
    pub depth: usize,
    /// It is built late, since a long chain of `&` makes a conjunction at each step.
    on_var: OnceCell<RulesOn>,
}

/// The rules that each variable is in.
type RulesOn = FxHashMap<VarId, SmallVec<[u32; 4]>>;

impl<C> AllOf<C> {
    pub fn new(rules: Vec<C>, depth: usize) -> Self {
        Self { rules, depth, on_var: OnceCell::new() }
    }
}

fn rules_on(rules: &[impl Constraint]) -> RulesOn {
    let mut on_var = RulesOn::default();
    for (rule, index) in rules.iter().zip(0..) {
        rule.scope(&mut |var| on_var.entry(var).or_default().push(index));
    }
    on_var.values_mut().for_each(SmallVec::dedup);
    on_var
}

impl<C: Refute> Constraint for AllOf<C> {
    by_refuting!(explain);

    fn scope(&self, scope: &mut impl Scope) {
        self.rules.iter().for_each(|rule| rule.scope(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.rules.iter().all(|rule| rule.check(values))
    }

    fn validate(&self) -> Result<(), Error> {
        self.rules.iter().try_for_each(C::validate)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.rules.iter().try_for_each(|rule| rule.prune(domains))
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        self.rules.iter().any(|rule| rule.blame(resting, blamed))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut indices =
            self.on_var.get_or_init(|| rules_on(&self.rules)).get(&var).into_iter().flatten();
        indices.try_for_each(|&index| self.rules[index as usize].prune_resting(var, domains))
    }

    fn is_incremental(&self) -> bool {
        self.rules.iter().any(C::is_incremental)
    }

    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        for &index in
            self.on_var.get_or_init(|| rules_on(&self.rules)).get(&var).into_iter().flatten()
        {
            let rule = &mut self.rules[index as usize];
            if rule.is_incremental() {
                rule.moved(var, from, to);
            }
        }
    }

    fn relation(&self) -> Option<Relation> {
        Some(Relation::unkeyed())
    }

    fn implies_all_different(&self) -> bool {
        let mut differences =
            (0..).zip(&self.rules).filter(|(_, rule)| rule.implies_all_different());
        differences.any(|(index, _)| {
            self.on_var.get_or_init(|| rules_on(&self.rules)).values().all(|on| on.contains(&index))
        })
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        self.rules.iter().map(|rule| rule.describe(declared)).collect::<Option<Vec<_>>>().map(all)
    }

    fn try_clone(&self) -> Option<Self> {
        Some(Self::new(self.rules.iter().map(C::try_clone).collect::<Option<_>>()?, self.depth))
    }
}

impl<C: Refute> Refute for AllOf<C> {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        self.rules.iter().any(|rule| rule.refute(evidence))
    }
}

/// The negation of a rule that has no opposite among the others. It prunes by checks.
#[derive(Debug)]
pub struct Not<C>(pub C);

impl<C: Constraint> Constraint for Not<C> {
    fn scope(&self, scope: &mut impl Scope) {
        self.0.scope(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        !holds(&self.0, values)
    }

    fn validate(&self) -> Result<(), Error> {
        self.0.validate()
    }

    fn relation(&self) -> Option<Relation> {
        self.0.relation().map(|_| Relation::unkeyed())
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        self.0.describe(declared).map(Term::negated)
    }

    fn try_clone(&self) -> Option<Self> {
        self.0.try_clone().map(Self)
    }
}

impl<C: Constraint> Refute for Not<C> {}

/// Pruning by checks brings many types of assignment. This keeps them from each compiling every rule.
fn holds(rule: &impl Constraint, values: &dyn Assignment) -> bool {
    rule.check(&|var| values.value(var))
}

saved!([C] AnyOf<C> { rules, depth });
saved!([C] AllOf<C>, |it| { rules: it.rules, depth: it.depth } => Self::new(rules, depth));
saved!([C] Not<C>, |it| { rule: it.0 } => Self(rule));

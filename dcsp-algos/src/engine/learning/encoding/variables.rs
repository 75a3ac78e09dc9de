//! The variables of the problem, each made when a term first mentions it.

use super::integers::Encoded;
use super::{Encoder, Integer};
use crate::engine::learning::cdcl::Guided;
use crate::engine::membership::membership;
use crate::engine::window::variable_in;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{ConstraintSlot, UNPLACED, VarId, VarSlot};

impl Encoder<'_> {
    pub fn variable(&mut self, var: VarSlot) -> Integer {
        if let Some(integer) = self.known.integer_of(var) {
            return integer;
        }
        let variable = variable_in(self.known.window.as_deref(), var, self.source);
        let domain = match variable.current.filter(|_| !self.known.is_free(var)) {
            Some(value) => Span::one(value).into(),
            None if self.known.keeps_declared_domains => variable.domain.clone(),
            None => self.restricted_domain(var, &variable.domain),
        };
        let preferred = variable.current.or(variable.reference).or(variable.hint);
        let mut integer = Encoded::new(domain);
        integer.slot = Some(var);
        let universe = self.source.network.declared(var).universe();
        integer.universe = universe.map(|all| self.known.cache.universe(all));
        integer.preferred =
            preferred.filter(|&value| value != UNPLACED || variable.current.is_some());
        integer.is_decision = !variable.is_defined;
        let id = self.add_integer(integer);
        self.known.of_variable.insert(var, id);
        self.known.loaded.push((variable, id));
        self.cdcl.trail.work += 100;
        id
    }

    /// Hands the branching those of the suggested numbers whose variables are loaded.
    pub fn read_search_order(&mut self) {
        let source = self.source;
        let phases = source.vars.search_order.iter().map(|phase| {
            let numbers = phase.numbers.iter().filter_map(|term| {
                let is_loaded = |var: &VarId| {
                    self.known.integer_of(var.slot()).is_some()
                        && source.network.var_id(var.slot()) == *var
                };
                let id =
                    term.variables().iter().all(is_loaded).then(|| self.integer(term).ok())??;
                let literals =
                    self.known[id].literals.iter().filter(|_| self.known[id].is_direct());
                Some(Guided { values: literals.map(|it| it.1).collect(), bounds: self.bounds(id) })
            });
            (numbers.collect(), phase.variable, phase.value)
        });
        self.cdcl.branching.guide.phases = phases.collect();
        self.cdcl.branching.guide.rewind();
    }

    fn restricted_domain(&mut self, var: VarSlot, declared: &ValueSet) -> ValueSet {
        for rule in self.source.unary_rules_on(var) {
            if let Some((_, values)) = membership(&self.source.rule(rule)) {
                self.known.restrictions.entry(var).or_default().push((values, Some(rule)));
            }
        }
        let restrictions = self.known.restrictions.get(&var).into_iter().flatten();
        let domain = restrictions.fold(declared.clone(), |left, (set, _)| set.intersection(&left));
        if domain.live().is_empty() {
            self.known.emptied.get_or_insert(var);
            return declared.clone();
        }
        domain
    }

    /// Folds a rule into the domain of a variable, unless that has been made already.
    pub(super) fn restrict(&mut self, var: VarSlot, values: &ValueSet) -> bool {
        let rule: Option<ConstraintSlot> = self.rule;
        if rule.is_none() || self.known.of_variable.contains_key(&var) || !self.known.is_free(var) {
            return false;
        }
        if !self.source.current(var).is_some_and(|value| values.live().contains(value)) {
            self.known.displaced.push(var);
        }
        self.known.restrictions.entry(var).or_default().push((values.clone(), rule));
        self.cdcl.trail.work += 40;
        true
    }
}

//! The variables that a search may change while all others stay, and what is then left of the long rules.

use super::excerpts::Surroundings;
use super::source::ProblemSource;
use super::subproblem::Variable;
use super::substitution::substituted;
use crate::state::meter::Meter;
use dcsp_core::constraint::View;
use dcsp_core::expression::Term;
use dcsp_core::values::{Live, ValueSet};
use dcsp_core::{ConstraintSlot, VarId, VarSlot};
use rustc_hash::FxHashMap;

/// A rule is cut down if it has at least this many variables, and this many times as many as the window.
pub const LONG_RULE: usize = 256;
const LEAST_GAIN: usize = 4;

#[derive(Debug)]
pub struct Window {
    /// The nearest to the change come first.
    vars: Vec<VarSlot>,
    /// Each with its values, if it may take only some.
    free: FxHashMap<VarSlot, Option<ValueSet>>,
    excerpts: FxHashMap<ConstraintSlot, Term>,
}

impl Window {
    /// An excerpt may be stricter than its rule, so what is proved in a window holds of that alone.
    pub fn new(
        vars: Vec<VarSlot>,
        values: impl Fn(VarSlot) -> Option<ValueSet>,
        outer: Option<&Self>,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Self {
        let free = vars.iter().map(|&var| (var, values(var))).collect();
        let mut window = Self { vars, free, excerpts: FxHashMap::default() };
        let watches = window.vars.iter().flat_map(|&var| source.network.watches(var));
        let long =
            watches.map(|it| it.constraint).filter(|&it| window.cuts(source.scope(it).len()));
        for rule in ConstraintSlot::distinct(long.collect()) {
            let whole = outer.and_then(|it| it.excerpts.get(&rule).cloned());
            let Some(whole) = whole.or_else(|| source.network.description(rule)) else { continue };
            let excerpt = window.simplified(&whole, true, source, meter);
            window.excerpts.insert(rule, excerpt);
        }
        window
    }

    /// The window on some of the variables of `outer`, or of the whole problem.
    pub fn within(
        vars: Vec<VarSlot>,
        outer: Option<&Self>,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Self {
        let values = |var| outer.and_then(|it| it.values(var).cloned());
        Self::new(vars, values, outer, source, meter)
    }

    pub fn vars(&self) -> &[VarSlot] {
        &self.vars
    }

    pub fn has_excerpts(&self) -> bool {
        !self.excerpts.is_empty()
    }

    pub fn contains(&self, var: VarSlot) -> bool {
        self.free.contains_key(&var)
    }

    /// Those that `var` may take, if they are not all.
    fn values(&self, var: VarSlot) -> Option<&ValueSet> {
        self.free.get(&var)?.as_ref()
    }

    /// What stands for a hard rule, if that is long.
    pub fn excerpt(&self, rule: ConstraintSlot) -> Option<&Term> {
        self.excerpts.get(&rule)
    }

    /// Whether a rule on so many variables is worth cutting down.
    fn cuts(&self, members: usize) -> bool {
        members >= LONG_RULE.max(LEAST_GAIN * self.free.len())
    }

    /// A term with the same value in this window, or for a hard rule one that implies it.
    pub fn simplified(
        &self,
        term: &Term,
        is_rule: bool,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Term {
        let held = |var: VarId| source.current(var.slot()).filter(|_| !self.contains(var.slot()));
        let domains = &Narrowed { window: self, declared: source.network };
        let surroundings =
            Surroundings { held: &held, domains, is_long: &|count| self.cuts(count) };
        let excerpt = surroundings.excerpt(term, is_rule, &mut meter.work);
        substituted(&excerpt, &held, &mut meter.work)
    }
}

/// A variable with the values that it may take in the window, if there is one.
pub fn variable_in(window: Option<&Window>, var: VarSlot, source: &ProblemSource<'_>) -> Variable {
    let (variable, values) = (source.variable(var), window.and_then(|it| it.values(var)));
    Variable { domain: values.cloned().unwrap_or(variable.domain), ..variable }
}

struct Narrowed<'a> {
    window: &'a Window,
    declared: &'a dyn View,
}

impl View for Narrowed<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.window.values(var.slot()).map_or_else(|| self.declared.domain(var), ValueSet::live)
    }
}

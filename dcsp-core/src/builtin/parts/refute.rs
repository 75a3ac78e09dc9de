//! One argument for why a rule cannot hold, which serves as its `explain` and as its `blame`.
//!
//! A pruning is explained by assuming the pruned values and refuting the rule. The blamed
//! variables are those that refuting the rule on the resting values cites.

use crate::VarId;
use crate::constraint::{Boxed, Constraint, Pruning, Reason, Resting, Scope, View};
use crate::values::{Live, Span, UNPLACED, Universe};

/// The domains on which a rule is refuted, and where its citations go.
pub trait Evidence: Reason {
    /// The declared domain of `var`, where that is known.
    fn declared(&self, _var: VarId) -> Option<Live<'_>> {
        None
    }

    /// False if citations are thrown away, so that costly ones can be spared.
    fn listens(&self) -> bool {
        true
    }

    /// The variable that need not be cited, since its values are assumed.
    fn assumed(&self) -> Option<VarId> {
        None
    }
}

pub trait Refute: Constraint {
    /// Whether the rule is seen to have no solution in the domains. If so it cites why, and
    /// otherwise it cites nothing. It is exact once every variable is fixed, and reads no
    /// incremental state.
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        by_check(self, evidence)
    }
}

/// A refutation cannot be interrupted, so one that could take more steps than this is not tried.
pub const MAX_STEPS: usize = 1 << 17;

/// `scope` behind a vtable, so that a rule that wraps any other does not compile them all anew.
pub fn each_var(rule: &(impl Constraint + ?Sized), mut visit: &mut dyn FnMut(VarId)) {
    rule.scope(&mut visit);
}

/// Waits until every variable is fixed, and cites them all.
pub fn by_check(rule: &(impl Constraint + ?Sized), evidence: &mut dyn Evidence) -> bool {
    let mut all_fixed = true;
    each_var(rule, &mut |var| all_fixed &= evidence.domain(var).fixed().is_some());
    let broken = all_fixed && !rule.check(&|var| evidence.domain(var).min());
    if broken {
        each_var(rule, &mut |var| evidence.cite(var));
    }
    broken
}

impl Refute for Boxed {}

impl<R: Refute> Refute for Box<R> {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        R::refute(self, evidence)
    }
}

/// Writes `Constraint::explain`, and `Constraint::blame` if it is named, from [`Refute`].
macro_rules! by_refuting {
    (explain) => {
        fn explain(
            &self,
            pruning: Option<$crate::constraint::Pruning<'_>>,
            reason: &mut impl $crate::constraint::Reason,
        ) {
            if !$crate::builtin::parts::refute::explain(self, pruning, reason) {
                $crate::constraint::cite_scope(self, pruning, reason);
            }
        }
    };
    (explain, blame) => {
        by_refuting!(explain);

        fn blame(
            &self,
            resting: &impl $crate::constraint::Resting,
            blamed: &mut impl $crate::constraint::Scope,
        ) -> bool {
            $crate::builtin::parts::refute::blame(resting, blamed, |seen| self.refute(seen))
        }
    };
}

pub(crate) use by_refuting;

/// Refutes the pruned values all at once, or else one by one. Returns false if neither works.
pub fn explain(rule: &impl Refute, pruning: Option<Pruning<'_>>, reason: &mut dyn Reason) -> bool {
    let mut refutes = |assumed| rule.refute(&mut Assuming { reason, assumed });
    refutes(pruning)
        || pruning.is_some_and(|Pruning { var, values }| {
            (2..=Universe::CAPACITY as u64).contains(&values.size())
                && values.iter().all(|value| refutes(Some(Pruning::new(var, Live::one(value)))))
        })
}

/// Lists the resting variables that `refute` cites, if it succeeds on the resting values.
pub fn blame(
    resting: &dyn Resting,
    blamed: &mut impl Scope,
    refute: impl FnOnce(&mut dyn Evidence) -> bool,
) -> bool {
    refute(&mut Blaming { resting, blamed: &mut |var| blamed.add(var), last: None })
}

/// Blame for a rule that is much quicker to check than to refute: it waits until all rest.
#[inline]
pub fn blame_once_broken(
    rule: &impl Refute,
    resting: &impl Resting,
    blamed: &mut impl Scope,
) -> bool {
    let mut all_rest = true;
    each_var(rule, &mut |var| all_rest &= resting.value(var).is_some());
    all_rest
        && !rule.check(&|var| resting.value(var).unwrap_or(UNPLACED))
        && blame(resting, blamed, |seen| rule.refute(seen))
}

/// Whether `rule` is refuted in `view`. Nothing is cited.
pub fn is_refuted(rule: &impl Refute, view: &dyn View) -> bool {
    rule.refute(&mut Silent(view))
}

struct Silent<'a>(&'a dyn View);

impl View for Silent<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.0.domain(var)
    }
}

impl Reason for Silent<'_> {
    fn cite_span(&mut self, _: VarId, _: Span) {}
}

impl Evidence for Silent<'_> {
    fn listens(&self) -> bool {
        false
    }
}

struct Assuming<'a, 'b> {
    reason: &'a mut dyn Reason,
    assumed: Option<Pruning<'b>>,
}

impl View for Assuming<'_, '_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        match self.assumed {
            Some(assumed) if assumed.var == var => assumed.values,
            _ => self.reason.domain(var),
        }
    }
}

impl Reason for Assuming<'_, '_> {
    fn cite_span(&mut self, var: VarId, span: Span) {
        if self.assumed() != Some(var) {
            self.reason.cite_span(var, span);
        }
    }
}

impl Evidence for Assuming<'_, '_> {
    fn assumed(&self) -> Option<VarId> {
        self.assumed.map(|assumed| assumed.var)
    }
}

struct Blaming<'a> {
    resting: &'a dyn Resting,
    blamed: &'a mut dyn FnMut(VarId),
    last: Option<VarId>,
}

impl View for Blaming<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.resting.value(var).map_or_else(|| self.resting.domain(var), Live::one)
    }
}

impl Reason for Blaming<'_> {
    /// A resting variable is at fault if it could have taken one of the cited values instead.
    fn cite_span(&mut self, var: VarId, span: Span) {
        let Some(value) = self.resting.value(var) else { return };
        let mut cited = self.resting.domain(var).spans_within(span);
        if self.last != Some(var) && cited.any(|span| span != Span::one(value)) {
            self.last = Some(var);
            (self.blamed)(var);
        }
    }
}

impl Evidence for Blaming<'_> {
    fn declared(&self, var: VarId) -> Option<Live<'_>> {
        Some(self.resting.domain(var))
    }
}

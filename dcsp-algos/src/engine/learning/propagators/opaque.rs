//! A constraint through its `check`, `prune` and `explain`.

use super::member::Member;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use crate::state::part::cut_span;
use dcsp_core::VarId;
use dcsp_core::constraint::{Domains, Erased, Pruning, Reason, View, Wipeout};
use dcsp_core::expression::Opaque;
use dcsp_core::global::Literal;
use dcsp_core::values::{Live, Span};
use rustc_hash::FxHashMap;
use std::sync::PoisonError;

/// If `condition`, then the constraint holds, or with `holds` false it does not.
#[derive(Debug)]
pub struct Undescribed {
    constraint: Opaque,
    holds: bool,
    condition: Literal,
    origin: Origin,
    members: Vec<Member>,
    numbers: FxHashMap<VarId, usize>,
    left: Vec<Vec<Span>>,
}

impl Undescribed {
    pub fn new(
        constraint: Opaque,
        holds: bool,
        condition: Literal,
        origin: Origin,
        scope: Vec<(VarId, Member)>,
    ) -> Self {
        let numbers = scope.iter().map(|&(var, _)| var).zip(0..).collect();
        let left = vec![Vec::new(); scope.len()];
        let members = scope.into_iter().map(|(_, member)| member).collect();
        Self { constraint, holds, condition, origin, members, numbers, left }
    }

    fn left(&self, var: VarId) -> Live<'_> {
        Live::from_spans(&self.left[self.numbers[&var]])
    }

    fn read(&mut self, trail: &mut Trail) {
        for (member, left) in self.members.iter().zip(&mut self.left) {
            member.read(trail, left);
            trail.work += 12 + if let Member::Values(all) = member { all.len() as u64 } else { 0 };
        }
    }

    fn run(
        &mut self,
        rule: &dyn Erased,
        trail: &mut Trail,
        meter: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        self.read(trail);
        if self.left.iter().all(|left| Live::from_spans(left).fixed().is_some()) {
            meter.checks += 1;
            if rule.dyn_check(&|var| self.left(var).min()) == self.holds {
                return Ok(());
            }
            return self.conclude([!self.condition], trail, |reason| {
                rule.dyn_scope(&mut |var| reason.cite(var))
            });
        } else if !self.holds || !trail.is_true(self.condition) {
            return Ok(());
        }
        // A constraint is not asked to explain while it prunes, so its removals are played twice.
        let mut pruner = Pruner { of: self, meter, removals: Vec::new() };
        let (is_failed, removals) = (rule.dyn_prune(&mut pruner).is_err(), pruner.removals);
        if !removals.is_empty() {
            self.read(trail);
        }
        removals.into_iter().try_for_each(|(var, span)| self.remove(var, span, rule, trail))?;
        if is_failed && meter.running().is_ok() {
            self.conclude([!self.condition], trail, |reason| rule.dyn_explain(None, reason))?;
        }
        Ok(())
    }

    fn remove(
        &mut self,
        var: VarId,
        span: Span,
        rule: &dyn Erased,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let (number, left) = (self.numbers[&var], self.left(var));
        let (takes_min, takes_max) = (span.contains(left.min()), span.contains(left.max()));
        // What follows, and which earlier losses of the variable it takes for that.
        let (implied, own) = match &self.members[number] {
            _ if takes_min && takes_max => (vec![Literal::FALSE], Span::ALL),
            Member::Values(values) => {
                let gone = values
                    .iter()
                    .filter(|&&(value, _)| span.contains(value) && left.contains(value));
                (gone.map(|&(_, literal)| !literal).collect(), Span::EMPTY)
            }
            Member::Bounds(number, domain) if takes_min => (
                vec![Member::beyond(*number, domain, span.high, true, trail)],
                Span::below(left.min()),
            ),
            Member::Bounds(number, domain) => (
                vec![Member::beyond(*number, domain, span.low, false, trail)],
                Span::above(left.max()),
            ),
        };
        let removed: Vec<Span> = left.spans_within(span).collect();
        self.conclude(implied, trail, |reason| {
            rule.dyn_explain(Some(Pruning::new(var, Live::from_spans(&removed))), reason);
            reason.cite_span(var, own);
            reason.literals.push(self.condition);
        })?;
        cut_span(&mut self.left[number], span, drop);
        Ok(())
    }

    fn conclude(
        &self,
        implied: impl IntoIterator<Item = Literal>,
        trail: &mut Trail,
        cite: impl FnOnce(&mut Citations<'_>),
    ) -> Result<(), Conflict> {
        let mut citations = Citations { of: self, trail, literals: Vec::new() };
        cite(&mut citations);
        let literals = citations.literals;
        trail.work += 40 + 10 * (literals.len() + self.members.len()) as u64;
        let reason = trail.because(self.origin, literals);
        implied.into_iter().try_for_each(|literal| trail.set(literal, reason))
    }

    pub fn propagate(
        &mut self,
        trail: &mut Trail,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        match self.constraint.clone() {
            _ if trail.is_false(self.condition) => Ok(()),
            Opaque::Posted(id) => self.run(source.network.constraint(id.slot()), trail, meter),
            Opaque::Owned(rule) => {
                self.run(&*rule.lock().unwrap_or_else(PoisonError::into_inner), trail, meter)
            }
        }
    }
}

struct Citations<'a> {
    of: &'a Undescribed,
    trail: &'a Trail,
    literals: Vec<Literal>,
}

impl View for Citations<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.of.left(var)
    }
}

impl Reason for Citations<'_> {
    fn cite_span(&mut self, var: VarId, span: Span) {
        let member = &self.of.members[self.of.numbers[&var]];
        member.cite(span, self.of.left(var), self.trail, &mut self.literals);
    }
}

/// Narrows the propagator's copy of the domains, and notes each removal.
struct Pruner<'a, 'm> {
    of: &'a mut Undescribed,
    meter: &'a mut Meter<'m>,
    removals: Vec<(VarId, Span)>,
}

impl View for Pruner<'_, '_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.of.left(var)
    }
}

impl Domains for Pruner<'_, '_> {
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout> {
        let (number, left) = (self.of.numbers[&var], self.of.left(var));
        let (takes_min, takes_max) = (span.contains(left.min()), span.contains(left.max()));
        let shows_holes = matches!(self.of.members[number], Member::Values(_));
        if !span.is_empty() && left.intersects(span) && (takes_min || takes_max || shows_holes) {
            self.removals.push((var, span));
            if takes_min && takes_max {
                return Err(Wipeout);
            }
            cut_span(&mut self.of.left[number], span, drop);
        }
        Ok(())
    }

    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        self.meter.spend_checks(checks).map_err(|_| Wipeout)
    }
}

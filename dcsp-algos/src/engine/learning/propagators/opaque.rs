//! A constraint that has no description, through its `check`, `prune` and `explain`.

use super::Propagator;
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::Source;
use crate::state::meter::Meter;
use crate::state::part::cut_span;
use dcsp_core::constraint::{Domains, Erased, Pruning, Reason, View, Wipeout};
use dcsp_core::expression::Opaque;
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{UNPLACED, Value, VarId};
use rustc_hash::FxHashMap;
use std::sync::PoisonError;

/// How the search holds a variable of the constraint.
#[derive(Debug)]
pub enum Member {
    /// A literal for each value, ascending.
    Values(Vec<(Value, Literal)>),
    /// Only bounds. If the domain has [`UNPLACED`], the least initial value stands for it.
    Bounds(Affine, ValueSet),
}

impl Member {
    fn read(&self, trail: &Trail, spans: &mut Vec<Span>) {
        spans.clear();
        match self {
            Self::Values(values) => {
                for &(value, _) in values.iter().filter(|&&(_, literal)| !trail.is_false(literal)) {
                    match spans.last_mut() {
                        Some(last) if last.high + 1 == value => last.high = value,
                        _ => spans.push(Span::one(value)),
                    }
                }
            }
            Self::Bounds(number, domain) => {
                let is_unplaced =
                    |end| domain.live().min() == UNPLACED && end == trail.initial_min(*number);
                let decode = |end| if is_unplaced(end) { UNPLACED } else { end as Value };
                let hull = Span::new(decode(trail.min(*number)), decode(trail.max(*number)));
                spans.extend(domain.live().spans_within(hull));
            }
        }
    }

    /// The literal that the variable is above `value`, or else the one that it is below.
    fn beyond(
        number: Affine,
        domain: &ValueSet,
        value: Value,
        above: bool,
        trail: &Trail,
    ) -> Literal {
        let next = if above { Span::above(value) } else { Span::new(value, Value::MAX) };
        let next = domain.live().spans_within(next).next().map(|span| span.low);
        let at_least = next.map_or(Literal::FALSE, |next| trail.at_least(number, next.into()));
        at_least.is(above)
    }

    /// Appends true literals by which it lacks the values of `span` that are not in `left`.
    fn cite(&self, span: Span, left: Live<'_>, trail: &Trail, out: &mut Vec<Literal>) {
        match self {
            Self::Values(values) => {
                let is_lost = |value| span.contains(value) && !left.contains(value);
                let lost = values.iter().filter(|&&(value, _)| is_lost(value));
                match values.iter().find(|&&(_, literal)| trail.is_true(literal)) {
                    Some(&(value, taken)) if lost.clone().count() > 1 && !is_lost(value) => {
                        out.push(taken)
                    }
                    _ => out.extend(lost.map(|&(_, literal)| !literal)),
                }
            }
            Self::Bounds(number, domain) => {
                let below = span.intersection(Span::below(left.min()));
                let above = span.intersection(Span::above(left.max()));
                for (lost, end, is_above) in [(below, below.high, true), (above, above.low, false)]
                {
                    if !lost.is_empty() && domain.live().intersects(lost) {
                        out.push(Self::beyond(*number, domain, end, is_above, trail));
                    }
                }
            }
        }
    }
}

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
            let mut citations = Citations { of: self, trail, literals: Vec::new() };
            rule.dyn_scope(&mut |var| citations.cite(var));
            let literals = citations.literals;
            let reason = trail.because(self.origin, literals);
            return trail.set(!self.condition, reason);
        } else if !self.holds || !trail.is_true(self.condition) {
            return Ok(());
        }
        // A constraint may hold a lock while it prunes, so it is asked to explain only afterwards.
        let mut pruner = Pruner { of: self, meter, removals: Vec::new() };
        let has_failed = rule.dyn_prune(&mut pruner).is_err() && pruner.meter.running().is_ok();
        let removals = pruner.removals;
        if !removals.is_empty() {
            self.read(trail);
        }
        let mut replay = Replay { of: self, rule, trail };
        removals.into_iter().try_for_each(|(var, span)| replay.remove(var, span))?;
        if has_failed { replay.conclude(None, None, [Literal::FALSE]) } else { Ok(()) }
    }
}

impl Propagator for Undescribed {
    fn propagate(
        &mut self,
        trail: &mut Trail,
        source: &Source<'_>,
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

/// Notes what a constraint removes.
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
        // Bounds cannot show a hole.
        let shows = takes_min || takes_max || matches!(self.of.members[number], Member::Values(_));
        if span.is_empty() || !shows || !left.intersects(span) {
            return Ok(());
        }
        self.removals.push((var, span));
        if takes_min && takes_max {
            return Err(Wipeout);
        }
        cut_span(&mut self.of.left[number], span, drop);
        Ok(())
    }

    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        self.meter.spend_checks(checks).map_err(|_| Wipeout)
    }
}

/// Makes those removals on the trail, each with the constraint's reason.
struct Replay<'a> {
    of: &'a mut Undescribed,
    rule: &'a dyn Erased,
    trail: &'a mut Trail,
}

impl Replay<'_> {
    /// Sets `implied`, by the constraint's explanation and what the pruned variable had lost in `own`.
    fn conclude(
        &mut self,
        pruning: Option<Pruning<'_>>,
        own: Option<Span>,
        implied: impl IntoIterator<Item = Literal>,
    ) -> Result<(), Conflict> {
        let literals = vec![self.of.condition];
        let mut citations = Citations { of: self.of, trail: self.trail, literals };
        self.rule.dyn_explain(pruning, &mut citations);
        if let Some((pruning, span)) = pruning.zip(own) {
            citations.cite_span(pruning.var, span);
        }
        let literals = citations.literals;
        self.trail.work += 40 + 10 * (literals.len() + self.of.members.len()) as u64;
        let reason = self.trail.because(self.of.origin, literals);
        implied.into_iter().try_for_each(|literal| self.trail.set(literal, reason))
    }

    fn remove(&mut self, var: VarId, span: Span) -> Result<(), Conflict> {
        let (number, left) = (self.of.numbers[&var], self.of.left(var));
        let removed: Vec<Span> = left.spans_within(span).collect();
        let (takes_min, takes_max) = (span.contains(left.min()), span.contains(left.max()));
        let (own, implied) = match &self.of.members[number] {
            _ if takes_min && takes_max => (Some(Span::ALL), vec![Literal::FALSE]),
            Member::Values(values) => {
                let gone = values.iter().filter(|&&(v, _)| span.contains(v) && left.contains(v));
                (None, gone.map(|&(_, literal)| !literal).collect())
            }
            Member::Bounds(bounded, domain) => {
                let (end, own) = match takes_min {
                    true => (span.high, Span::below(left.min())),
                    false => (span.low, Span::above(left.max())),
                };
                (Some(own), vec![Member::beyond(*bounded, domain, end, takes_min, self.trail)])
            }
        };
        let pruning = Pruning::new(var, Live::from_spans(&removed));
        self.conclude(Some(pruning), own, implied)?;
        cut_span(&mut self.of.left[number], span, drop);
        Ok(())
    }
}

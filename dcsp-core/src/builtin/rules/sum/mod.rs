//! A sum of multiples or of weights by value, of which a count is one. It prunes bounds.

mod reach;
mod totals;
mod weight;

pub use totals::Addend;
pub use weight::{Weight, total};

use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::{Member, Members, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wake, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS, Live, common_divisor};
use crate::{Error, Value, VarId};
use reach::Reach;
use std::cell::RefCell;
use totals::Totals;

/// The most that the members' magnitudes may add up to, so that no partial sum overflows.
const MAX_MAGNITUDE: u128 = ENDLESS as u128 - 1;

/// An equality with more totals than this is also tested for divisibility, since its bounds
/// alone might close in one value at a time.
const MAX_PLAIN_WIDTH: u128 = 1 << 16;

/// An equality with no more unfixed members than this, of no more values each, is tested exactly.
const FEW_MEMBERS: usize = 10;
const FEW_VALUES: u64 = 4;

pub const TOO_LARGE: Error = Error::InvalidConstraint("the sum could pass the range of an i128");

#[derive(Clone, Debug)]
pub struct Sum {
    members: Members<Totals, Addend>,
    pub limit: Limit,
    /// Whether the right side was merged into a member, so that `limit` is not what parts have.
    is_folded: bool,
    /// Scratch: the index of each member that is not fixed, with what it can add.
    unfixed: RefCell<Vec<(usize, Bounds)>>,
}

impl Sum {
    pub fn new(members: Vec<Member<Addend>>, limit: Limit, is_folded: bool) -> Result<Self, Error> {
        let magnitudes = members.iter().map(|member| member.data.magnitude());
        if magnitudes.fold(0, u128::saturating_add) > MAX_MAGNITUDE {
            return Err(TOO_LARGE);
        }
        let members = Members::new(members, Totals::new());
        Ok(Self { members, limit, is_folded, unfixed: RefCell::default() })
    }

    fn is_like(&self, part: &Self) -> bool {
        self.limit.is_shared_by(part.limit) && !self.is_folded && !part.is_folded
    }

    /// Removes the values of a member that put the sum in `banned`, whatever the `rest` adds.
    #[inline]
    fn keep_out(
        member: &Member<Addend>,
        own: Bounds,
        total: Bounds,
        banned: Bounds,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let lost = banned.plus_every(total.without(own).negated());
        if lost.is_empty() || lost.high < own.low || own.high < lost.low {
            return Ok(());
        }
        let mut spans = member.data.weight.values_adding(lost);
        spans.try_for_each(|span| member.atoms[0].remove(span, domains))
    }

    /// Whether the unfixed members, whose steps have a common divisor, can add up to `target`.
    fn can_step_to(&self, target: i128, total: Bounds, unfixed: &[(usize, Bounds)]) -> bool {
        let step = unfixed.iter().fold(0, |step, &(index, _)| {
            match self.members.all()[index].data.weight {
                Weight::Times(coefficient) => common_divisor([step, coefficient]),
                Weight::ByValue(_) => 1,
            }
        });
        step == 0 || total.low.rem_euclid(step) == target.rem_euclid(step)
    }

    /// False only if no values of the unfixed members add up to `target`, which lies in `total`.
    fn can_reach(
        &self,
        target: i128,
        total: Bounds,
        unfixed: &[(usize, Bounds)],
        view: &impl View,
    ) -> bool {
        if total.high.abs_diff(total.low) > MAX_PLAIN_WIDTH {
            return self.can_step_to(target, total, unfixed);
        }
        // Counting from the nearer end keeps the totals small.
        let from_low = target.abs_diff(total.low) <= target.abs_diff(total.high);
        let end = |range: Bounds| if from_low { range.low } else { range.high };
        let missing = target.abs_diff(end(total));
        if unfixed.len() > FEW_MEMBERS || missing > reach::MAX_TOTAL {
            return true;
        }
        let reach = unfixed.iter().try_fold(Reach::ZERO, |reach, &(index, own)| {
            let Member { atoms, data, .. } = &self.members.all()[index];
            let domain =
                Some(atoms[0].domain(view)).filter(|domain| domain.size() <= FEW_VALUES)?;
            let amounts = domain.iter().map(|value| data.weight.of(value).abs_diff(end(own)));
            Some(reach.plus_one_of(amounts, missing as usize))
        });
        reach.is_none_or(|reach| reach.contains(missing as usize))
    }

    /// Cites why the sum is no less than its least (`sign` 1) or no more than its most (-1).
    /// Members that make up no more than `slack` of that are left out.
    fn cite_bound<'a>(
        members: impl Iterator<Item = &'a Member<Addend>>,
        sign: i128,
        mut slack: u128,
        evidence: &mut dyn Evidence,
    ) {
        let facing = |range: Bounds| if sign > 0 { range } else { range.negated() };
        for Member { atoms, data, .. } in members {
            let Some(var) = atoms[0].var().filter(|&var| Some(var) != evidence.assumed()) else {
                continue;
            };
            let least = facing(data.weight.range(evidence.domain(var))).low;
            let widest = evidence.declared(var).map_or(data.bounds, |all| data.weight.range(all));
            if let Some(left) = slack.checked_sub(least.abs_diff(facing(widest).low)) {
                slack = left;
            } else {
                let less = data.weight.values_adding(facing(Bounds::new(-ENDLESS, least - 1)));
                less.for_each(|span| atoms[0].cite(span, evidence));
            }
        }
    }

    /// Whether the limit bans all of `total`. `raised` includes each member that adds more than its least.
    fn refute_total<'a>(
        &self,
        total: Bounds,
        raised: impl Iterator<Item = &'a Member<Addend>>,
        evidence: &mut dyn Evidence,
    ) -> bool {
        let Some(banned) = self.limit.refute(total, evidence) else { return false };
        if banned.low != -ENDLESS {
            Self::cite_bound(raised, 1, total.low.abs_diff(banned.low), evidence);
        }
        if banned.high != ENDLESS {
            Self::cite_bound(
                self.members.all().iter(),
                -1,
                banned.high.abs_diff(total.high),
                evidence,
            );
        }
        true
    }

    fn range(member: &Member<Addend>, view: &(impl View + ?Sized)) -> Bounds {
        member.data.weight.range(member.atoms[0].domain(view))
    }
}

impl Constraint for Sum {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
        self.limit.atom.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let amount = |member: &Member<Addend>| member.data.weight.of(member.atoms[0].value(values));
        let total = self.members.all().iter().map(amount).fold(0, i128::wrapping_add);
        self.limit.admits(total, values)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (members, unfixed) = (self.members.all(), &mut *self.unfixed.borrow_mut());
        let (mut fixed, mut total, mut work) = (0, Bounds::one(0), 0);
        unfixed.clear();
        for (index, Member { atoms, data, .. }) in members.iter().enumerate() {
            let domain = atoms[0].domain(domains);
            work += data.weight.cost();
            if let Some(value) = domain.fixed() {
                fixed += data.weight.of(value);
            } else {
                let own = data.weight.range(domain);
                total = total.add(own);
                unfixed.push((index, own));
            }
        }
        domains.spend(work)?;
        let total = total.add(Bounds::one(fixed));
        self.limit.narrow(total, domains)?;
        if self.limit.comparison == Comparison::Equals
            && self.limit.spread == 0
            && self.limit.atom.is_placed(domains)
            && let Some(target) = self.limit.atom.domain(domains).fixed()
            && !self.can_reach(target.into(), total, unfixed, domains)
        {
            return Err(Wipeout);
        }
        for banned in self.limit.banned(domains) {
            if banned.high < total.low || total.high < banned.low {
                continue;
            }
            // A member loses values only if it spans all of the total that is not banned.
            let allowed = total.low.abs_diff(total.low.max(banned.low))
                + total.high.abs_diff(total.high.min(banned.high));
            for &(index, own) in
                unfixed.iter().filter(|(_, own)| own.high.abs_diff(own.low) >= allowed.max(1))
            {
                domains.spend(members[index].data.weight.cost())?;
                Self::keep_out(&members[index], own, total, banned, domains)?;
            }
        }
        Ok(())
    }

    fn wake(&self) -> Wake {
        let reads_holes =
            self.members.tally.reading_holes > 0 || self.limit.comparison == Comparison::Equals;
        if reads_holes { Wake::Narrowed } else { Wake::Bounds }
    }

    #[inline]
    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let total = self.members.tally.range(self.members.all(), resting);
        let rests_on = self.limit.atom.var().and_then(|var| resting.value(var));
        let rights = rests_on.map_or_else(|| self.limit.atom.domain(resting), Live::one);
        let raised = self.members.tally.raised.iter().map(|&at| &self.members.all()[at as usize]);
        self.limit.banned_by(rights).any(|banned| banned.covers(total))
            && refute::blame(resting, blamed, |evidence| self.refute_total(total, raised, evidence))
    }

    #[inline]
    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (members, totals) = (self.members.all(), &self.members.tally);
        for member in self.members.with(var).map(|index| &members[index]) {
            let (own, total) = (totals.share(member, domains), totals.range(members, domains));
            let mut banned = self.limit.banned(domains);
            banned.try_for_each(|banned| Self::keep_out(member, own, total, banned, domains))?;
        }
        if self.limit.atom.var() == Some(var) {
            self.limit.narrow(totals.range(members, domains), domains)?;
        }
        Ok(())
    }

    fn join(&mut self, part: &Self) -> bool {
        self.is_like(part)
            && self.members.tally.magnitude + part.members.tally.magnitude <= MAX_MAGNITUDE
            && self.members.join(&part.members)
    }

    fn leave(&mut self, part: &Self) -> bool {
        self.is_like(part) && self.members.leave(&part.members)
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let addends =
            self.members.all().iter().map(|member| {
                (member.atoms[0], &member.data.weight, member.atoms[0].placed(declared))
            });
        Some(self.limit.describe(total(addends.collect())?, declared))
    }
}

impl Refute for Sum {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let ranges = self.members.all().iter().map(|member| Self::range(member, evidence));
        let total = ranges.fold(Bounds::one(0), Bounds::add);
        self.refute_total(total, self.members.all().iter(), evidence)
    }
}

saved!(Sum, |it| { members: it.members.all(), limit: it.limit, is_folded: it.is_folded } => Self::new(members, limit, is_folded)?);

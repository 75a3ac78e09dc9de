//! Finds members for the values that must occur, or values that ask for more members than can
//! take them. Upper and lower bounds can be pruned apart (Quimper and others, "Improved algorithms
//! for the global cardinality constraint", 2004).

use super::quotas::Quota;
use crate::builtin::parts::members::Member;
use crate::builtin::parts::refute::Evidence;
use crate::constraint::{Domains, View, Wipeout};
use crate::values::{Span, UNPLACED, Value};

/// The last matching is kept as a start for the next one, and checked before each use.
#[derive(Clone, Debug, Default)]
pub struct Demands {
    /// For each member, the quota that it serves.
    serves: Vec<Option<usize>>,
    served: Vec<u32>,
    /// The quotas that the last search met, and for each how: a member that would leave it
    /// for an earlier one.
    visited: Vec<usize>,
    reached: Vec<Option<(usize, usize)>>,
    values: Vec<Value>,
}

impl Demands {
    /// Meets every lower bound, or returns false.
    fn complete<V: View + ?Sized>(
        &mut self,
        members: &[Member],
        quotas: &[Quota],
        view: &mut V,
        spend: impl Fn(&mut V, u64) -> Result<(), Wipeout> + Copy,
    ) -> Result<bool, Wipeout> {
        self.serves.resize(members.len(), None);
        self.reached.resize(quotas.len(), None);
        self.served.clear();
        self.served.resize(quotas.len(), 0);
        for (member, serves) in members.iter().zip(&mut self.serves) {
            *serves = serves.filter(|&at| member.atoms[0].domain(view).contains(quotas[at].value));
            serves.iter().for_each(|&at| self.served[at] += 1);
        }
        for (start, quota) in quotas.iter().enumerate() {
            for _ in self.served[start]..quota.least {
                let Some((mut member, mut at)) =
                    self.search(start, members, quotas, view, spend)?
                else {
                    return Ok(false);
                };
                self.serves[member] = Some(at);
                while let Some(step) = self.reached[at].filter(|_| at != start) {
                    (member, at) = step;
                    self.serves[member] = Some(at);
                }
            }
        }
        Ok(true)
    }

    /// An idle member, and a quota that it can serve so that one more is freed for `start`.
    fn search<V: View + ?Sized>(
        &mut self,
        start: usize,
        members: &[Member],
        quotas: &[Quota],
        view: &mut V,
        spend: impl Fn(&mut V, u64) -> Result<(), Wipeout>,
    ) -> Result<Option<(usize, usize)>, Wipeout> {
        self.visited.drain(..).for_each(|at| self.reached[at] = None);
        self.visited.push(start);
        self.reached[start] = Some((0, start));
        let mut position = 0;
        while let Some(&at) = self.visited.get(position) {
            position += 1;
            for (index, member) in members.iter().enumerate() {
                spend(view, 1)?;
                let serves = self.serves[index];
                if serves.is_some_and(|other| self.reached[other].is_some())
                    || !member.atoms[0].domain(view).contains(quotas[at].value)
                {
                    continue;
                }
                let Some(other) = serves else { return Ok(Some((index, at))) };
                self.reached[other] = Some((index, at));
                self.visited.push(other);
            }
        }
        Ok(None)
    }

    /// Whether `member` serves a quota that the last search met.
    fn is_needed(&self, member: usize) -> bool {
        self.serves[member].is_some_and(|at| self.reached[at].is_some())
    }

    /// Holds members to a set of values that needs every one of them.
    pub fn prune(
        &mut self,
        members: &[Member],
        quotas: &[Quota],
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        if !self.complete(members, quotas, domains, Domains::spend)? {
            return Err(Wipeout);
        }
        for start in (0..quotas.len()).filter(|&at| quotas[at].least > 0) {
            if self.search(start, members, quotas, domains, Domains::spend)?.is_some() {
                continue;
            }
            self.values.clear();
            self.values.extend(self.visited.iter().map(|&at| quotas[at].value));
            self.values.sort_unstable();
            for index in (0..members.len()).filter(|&index| self.serves[index] == Some(start)) {
                members[index].atoms[0].remove(Span::one(UNPLACED), domains)?;
                members[index].atoms[0].restrict_to(&self.values, domains)?;
            }
        }
        Ok(())
    }

    /// Cites that no other member could take the values that are short of members.
    pub fn refute(
        &mut self,
        members: &[Member],
        quotas: &[Quota],
        evidence: &mut dyn Evidence,
    ) -> bool {
        let broken = self.complete(members, quotas, evidence, |_, _| Ok(())) == Ok(false);
        for index in (0..members.len()).filter(|&index| broken && !self.is_needed(index)) {
            for &at in &self.visited {
                members[index].atoms[0].cite(Span::one(quotas[at].value), evidence);
            }
        }
        broken
    }
}

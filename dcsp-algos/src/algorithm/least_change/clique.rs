//! Sees one task too many by counting: a clique of pairwise differences with too few values.
//!
//! All variables but an open one rest on values that differ where they must. So in a clique around
//! the open variable that is short of values, every value is held by one resting member. The search
//! grows a clique by taking in a holder for each value that its members could use. When no such
//! value is left, the clique has one more variable than values.

use crate::search::Search;
use crate::sparse::SparseMap;
use dcsp_core::values::ones;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, UNPLACED, Value, VarSlot};
use itertools::Itertools;

/// How many open variables are tried as the centre of a clique.
const MAX_CENTRES: usize = 16;
const MAX_NEIGHBOURS: usize = 2048;
/// The most values that a clique may have; the search recurses this deep.
const MAX_VALUES: usize = 512;

/// The centre, or a resting variable that must differ from it.
#[derive(Clone, Debug, Default)]
struct Vertex {
    /// The number of the value that it rests on.
    holds: usize,
    /// Where the numbers of the values that it could take lie in [`Cliques::usable`].
    usable: std::ops::Range<usize>,
}

#[derive(Debug, Default)]
pub struct Cliques {
    /// The centre comes first.
    vertices: SparseMap<VarSlot, Vertex>,
    /// The values that vertices rest on, ascending.
    values: Vec<Value>,
    usable: Vec<usize>,
    /// A bit for each pair of vertices that must differ.
    differ: Vec<u64>,
    /// For each value, how many members could use it, and whether one holds it.
    wanted: Vec<u32>,
    held: Vec<bool>,
    holders: Vec<u32>,
    members: Vec<usize>,
    /// For each depth, the vertices that differ from all members.
    pool: Vec<usize>,
}

impl Cliques {
    /// The constraints of an overfull clique, if it finds one before the work count is `end`.
    pub fn find_overfull<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        end: u64,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        let open = search.vars.open.len();
        for position in open.saturating_sub(MAX_CENTRES)..open {
            if self.gather(search, search.vars.open.key(position)) {
                // Gathering is not charged, or a dense neighbourhood would leave no work to search.
                let end = end.max(search.meter.after(16 * self.usable.len() as u64));
                if self.take_in(search, 0, 0, end)? {
                    return Ok(Some(self.constraints(search)));
                }
            }
            search.meter.spend(0)?;
        }
        Ok(None)
    }

    /// Lists the vertices around `centre`. Returns false if they cannot crowd it out.
    fn gather<C: Constraint>(&mut self, search: &mut Search<'_, C>, centre: VarSlot) -> bool {
        self.vertices.clear();
        self.vertices.or_insert(centre, Vertex::default());
        self.values.clear();
        search.meter.work += for_each_difference(search, centre, |other, _| {
            let current = search.vars.current(other).filter(|&value| value != UNPLACED);
            if current.is_some() && self.vertices.len() <= MAX_NEIGHBOURS {
                self.vertices.or_insert(other, Vertex::default());
                self.values.extend(current);
            }
        });
        self.values.sort_unstable();
        self.values.dedup();
        self.usable.clear();
        self.pool.clear();
        if self.values.len() > MAX_VALUES || !self.list_usable(search, 0) {
            return false;
        }
        let (count, words) = (self.vertices.len(), self.words());
        self.differ.clear();
        self.differ.resize(count * words, 0);
        for row in 0..count {
            if row == 0 || self.list_usable(search, row) {
                self.pool.push(row);
                search.meter.work +=
                    for_each_difference(search, self.vertices.key(row), |other, _| {
                        if let Some(column) = self.vertices.position(other) {
                            self.differ[row * words + column / 64] |= 1 << (column % 64);
                        }
                    });
            }
        }
        self.members.clear();
        self.wanted.clear();
        self.wanted.resize(self.values.len(), 0);
        self.held.clear();
        self.held.resize(self.values.len(), false);
        true
    }

    /// Lists what a vertex could take, unary constraints considered. Returns false if that
    /// includes a value that nobody holds.
    fn list_usable<C: Constraint>(&mut self, search: &mut Search<'_, C>, vertex: usize) -> bool {
        let var = self.vertices.key(vertex);
        let (start, mark) = (self.usable.len(), search.store.mark());
        let is_crowded = search.apply_unary(var).is_ok()
            && search.store.domain(var).iter().all(|value| {
                self.values.binary_search(&value).map(|number| self.usable.push(number)).is_ok()
            });
        search.store.rewind(mark);
        search.meter.work += 4 * (self.usable.len() - start) as u64;
        let holds =
            search.vars.current(var).and_then(|value| self.values.binary_search(&value).ok());
        *self.vertices.or_insert(var, Vertex::default()) =
            Vertex { holds: holds.unwrap_or(usize::MAX), usable: start..self.usable.len() };
        is_crowded
    }

    /// Makes `member` one, from among `pool[pool_start..]`, and tries to complete the clique.
    fn take_in<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        member: usize,
        pool_start: usize,
        end: u64,
    ) -> Result<bool, Interrupt> {
        let (pool_end, words) = (self.pool.len(), self.words());
        search.meter.spend((2 * (pool_end - pool_start) + 2 * self.values.len()) as u64)?;
        self.count(member, true);
        self.holders.clear();
        self.holders.resize(self.values.len(), 0);
        for position in pool_start..pool_end {
            let other = self.pool[position];
            if self.differ[member * words + other / 64] >> (other % 64) & 1 == 1 {
                self.pool.push(other);
                self.holders[self.vertices.entries()[other].1.holds] += 1;
            }
        }
        let lacking = (0..self.values.len()).filter(|&v| self.wanted[v] > 0 && !self.held[v]);
        let Some(scarcest) = lacking.min_by_key(|&value| self.holders[value]) else {
            return Ok(true);
        };
        for position in pool_end..self.pool.len() {
            let other = self.pool[position];
            if self.vertices.entries()[other].1.holds == scarcest
                && search.meter.work < end
                && self.take_in(search, other, pool_end, end)?
            {
                return Ok(true);
            }
        }
        self.pool.truncate(pool_end);
        self.count(member, false);
        Ok(false)
    }

    fn count(&mut self, member: usize, joins: bool) {
        let Vertex { holds, usable } = self.vertices.entries()[member].1.clone();
        for &value in &self.usable[usable] {
            self.wanted[value] =
                if joins { self.wanted[value] + 1 } else { self.wanted[value] - 1 };
        }
        if let Some(held) = self.held.get_mut(holds) {
            *held = joins;
        }
        if joins {
            self.members.push(member)
        } else {
            self.members.truncate(self.members.len() - 1)
        }
    }

    /// A constraint for each pair of members, looked up from the earlier one as the search did, and
    /// the unary constraints on them.
    fn constraints<C: Constraint>(&mut self, search: &Search<'_, C>) -> Vec<ConstraintSlot> {
        let (mut constraints, words) = (Vec::new(), self.words());
        let mut uncovered = vec![0u64; words];
        for (done, &member) in self.members.iter().enumerate() {
            self.members[done + 1..]
                .iter()
                .for_each(|&other| uncovered[other / 64] |= 1 << (other % 64));
            let var = self.vertices.key(member);
            for_each_difference(search, var, |other, constraint| {
                let Some(other) = self.vertices.position(other) else { return };
                if uncovered[other / 64] >> (other % 64) & 1 == 1 {
                    uncovered[other / 64] &= !(1 << (other % 64));
                    constraints.push(constraint);
                }
            });
            debug_assert!(uncovered.iter().all(|&word| ones(word).next().is_none()));
            let on_var = search.network.watches(var).iter().map(|watch| watch.constraint);
            constraints.extend(on_var.filter(|&c| search.network.members(c).len() == 1));
        }
        constraints.into_iter().sorted_unstable().dedup().collect()
    }

    fn words(&self) -> usize {
        self.vertices.len().div_ceil(64)
    }
}

/// Whether any constraint makes `var` differ from another.
pub fn has_differences<C: Constraint>(search: &Search<'_, C>, var: VarSlot) -> bool {
    let network = &*search.network;
    network.links(var).iter().any(|&link| network.inward(link).differ())
        || network
            .watches(var)
            .iter()
            .any(|watch| network.constraint(watch.constraint).implies_all_different())
}

/// Reports each variable that must differ from `var`, with the constraint. Returns the work done.
fn for_each_difference<C: Constraint>(
    search: &Search<'_, C>,
    var: VarSlot,
    mut report: impl FnMut(VarSlot, ConstraintSlot),
) -> u64 {
    let network = &*search.network;
    let mut work = network.links(var).len();
    for watch in network.watches(var) {
        if network.constraint(watch.constraint).implies_all_different() {
            let members = network.members(watch.constraint);
            let others = members.iter().take(MAX_NEIGHBOURS).filter(|member| member.var != var);
            others.for_each(|member| report(member.var, watch.constraint));
            work += members.len().min(MAX_NEIGHBOURS);
        }
    }
    let differing = network.links(var).iter().filter(|&&link| network.inward(link).differ());
    differing.for_each(|link| report(link.other, link.constraint));
    2 * work as u64
}

//! Sees one task too many by counting: a clique of pairwise differences with too few values.
//!
//! All variables but an open one have current values that differ where they must. So in a clique around
//! the open variable that is short of values, every value is held by one member. The search
//! grows a clique by taking in a holder for each value that its members could use. When no such
//! value is left, the clique has one more variable than values.

use super::membership::memberships;
use super::source::ProblemSource;
use crate::sparse::SparseMap;
use crate::state::meter::Meter;
use dcsp_core::values::ones;
use dcsp_core::{ConstraintSlot, Interrupt, UNPLACED, Value, VarSlot};

/// How many open variables are tried as the centre of a clique.
const MAX_CENTRES: usize = 16;
const MAX_NEIGHBOURS: usize = 2048;
/// The most values that a clique may have; the search recurses this deep.
const MAX_VALUES: usize = 512;
/// The most values of a variable that are put to the rules on it alone.
const MAX_CHECKED: u64 = 4096;

/// The centre, or a variable with a value that must differ from it.
#[derive(Clone, Debug, Default)]
struct Vertex {
    /// The number of the value that it holds.
    holds: usize,
    /// Where the numbers of the values that it could take lie in [`Cliques::usable`].
    usable: std::ops::Range<usize>,
}

#[derive(Debug, Default)]
pub struct Cliques {
    /// The centre comes first.
    vertices: SparseMap<VarSlot, Vertex>,
    /// The values that vertices hold, ascending.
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
    pub fn find_overfull(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        let open = source.vars.open.len();
        for position in open.saturating_sub(MAX_CENTRES)..open {
            if self.gather(source, meter, source.vars.open.key(position)) {
                // Gathering is not charged, or a dense neighbourhood would leave no work to search.
                let end = end.max(meter.after(16 * self.usable.len() as u64));
                if self.add_member(meter, 0, 0, end)? {
                    return Ok(Some(self.constraints(source)));
                }
            }
            meter.spend(0)?;
        }
        Ok(None)
    }

    /// Lists the vertices around `centre`. Returns false if they cannot crowd it out.
    fn gather(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        centre: VarSlot,
    ) -> bool {
        self.vertices.clear();
        self.vertices.or_insert(centre, Vertex::default());
        self.values.clear();
        meter.work += for_each_difference(source, centre, |other, _| {
            let current = source.vars.current(other).filter(|&value| value != UNPLACED);
            if current.is_some() && self.vertices.len() <= MAX_NEIGHBOURS {
                self.vertices.or_insert(other, Vertex::default());
                self.values.extend(current);
            }
        });
        self.values.sort_unstable();
        self.values.dedup();
        self.usable.clear();
        self.pool.clear();
        if self.values.len() > MAX_VALUES || !self.list_usable(source, meter, 0) {
            return false;
        }
        let (count, words) = (self.vertices.len(), self.words());
        self.differ.clear();
        self.differ.resize(count * words, 0);
        for row in 0..count {
            if row == 0 || self.list_usable(source, meter, row) {
                self.pool.push(row);
                meter.work += for_each_difference(source, self.vertices.key(row), |other, _| {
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
    fn list_usable(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        vertex: usize,
    ) -> bool {
        let var = self.vertices.key(vertex);
        let (start, mut domain) =
            (self.usable.len(), source.network.declared(var).values().clone());
        let mut checked = Vec::new();
        for rule in source.unary_rules_on(var) {
            match memberships(&source.rule(rule)) {
                Some(sets) => sets.iter().for_each(|(_, set)| domain = domain.intersection(set)),
                None => checked.push(source.network.constraint(rule)),
            }
        }
        let is_allowed = |&value: &Value| checked.iter().all(|rule| rule.dyn_check(&|_| value));
        let is_crowded = (1..=MAX_CHECKED).contains(&domain.live().size())
            && domain.live().iter().filter(is_allowed).all(|value| {
                self.values.binary_search(&value).map(|number| self.usable.push(number)).is_ok()
            });
        meter.work += 4 * (self.usable.len() - start) as u64;
        let holds =
            source.vars.current(var).and_then(|value| self.values.binary_search(&value).ok());
        *self.vertices.or_insert(var, Vertex::default()) =
            Vertex { holds: holds.unwrap_or(usize::MAX), usable: start..self.usable.len() };
        is_crowded
    }

    /// Makes `member` one, from among `pool[pool_start..]`, and tries to complete the clique.
    fn add_member(
        &mut self,
        meter: &mut Meter<'_>,
        member: usize,
        pool_start: usize,
        end: u64,
    ) -> Result<bool, Interrupt> {
        let (pool_end, words) = (self.pool.len(), self.words());
        meter.spend((2 * (pool_end - pool_start) + 2 * self.values.len()) as u64)?;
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
                && meter.work < end
                && self.add_member(meter, other, pool_end, end)?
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
    fn constraints(&mut self, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
        let (mut constraints, words) = (Vec::new(), self.words());
        let mut uncovered = vec![0u64; words];
        for (done, &member) in self.members.iter().enumerate() {
            self.members[done + 1..]
                .iter()
                .for_each(|&other| uncovered[other / 64] |= 1 << (other % 64));
            let var = self.vertices.key(member);
            for_each_difference(source, var, |other, constraint| {
                let Some(other) = self.vertices.position(other) else { return };
                if uncovered[other / 64] >> (other % 64) & 1 == 1 {
                    uncovered[other / 64] &= !(1 << (other % 64));
                    constraints.push(constraint);
                }
            });
            debug_assert!(uncovered.iter().all(|&word| ones(word).next().is_none()));
            constraints.extend(source.unary_rules_on(var));
        }
        ConstraintSlot::distinct(constraints)
    }

    fn words(&self) -> usize {
        self.vertices.len().div_ceil(64)
    }
}

/// Whether any constraint makes `var` differ from another.
pub fn has_differences(source: &ProblemSource<'_>, var: VarSlot) -> bool {
    let (network, tables) = (source.network, source.network.tables());
    network.links(var).iter().any(|&link| tables.inward(link).differ())
        || network
            .watches(var)
            .iter()
            .any(|watch| network.constraint(watch.constraint).dyn_implies_all_different())
}

/// Reports each variable that must differ from `var`, with the constraint. Returns the work done.
fn for_each_difference(
    source: &ProblemSource<'_>,
    var: VarSlot,
    mut report: impl FnMut(VarSlot, ConstraintSlot),
) -> u64 {
    let (network, tables) = (source.network, source.network.tables());
    let mut work = network.links(var).len();
    for watch in network.watches(var) {
        if network.constraint(watch.constraint).dyn_implies_all_different() {
            let members = network.members(watch.constraint);
            let others = members.iter().take(MAX_NEIGHBOURS).filter(|member| member.var != var);
            others.for_each(|member| report(member.var, watch.constraint));
            work += members.len().min(MAX_NEIGHBOURS);
        }
    }
    let differing = network.links(var).iter().filter(|&&link| tables.inward(link).differ());
    differing.for_each(|link| report(link.other, link.constraint));
    2 * work as u64
}

//! Makes resources of the pairs of tasks of which either comes first, and changeovers of those that
//! are on one machine already.

use super::super::shop::model::{Machine, NONE};
use super::Reader;
use super::resources::Load;
use crate::adjacency::Lists;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::global::Changeovers;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A machine with more modes gets no changeovers from pairs.
const MAX_KINDS: usize = 2048;
/// Further rules on pairs are left to the rest.
const MAX_ENTRIES: usize = 1 << 21;

/// For two modes, how long after the start of the first the second starts, if it is the later.
#[derive(Debug, Default)]
pub struct Disjunctions(FxHashMap<[u32; 2], i64>);

impl Disjunctions {
    pub fn has_room_for(&self, pairs: usize) -> bool {
        self.0.len() + 2 * pairs <= MAX_ENTRIES
    }

    pub fn add(&mut self, [a, b]: [u32; 2], [forth, back]: [i64; 2]) {
        for (pair, time) in [([a, b], forth), ([b, a], back)] {
            let known = self.0.entry(pair).or_default();
            *known = time.max(*known);
        }
    }
}

impl Reader<'_> {
    /// A gap holds between neighbours only. Where that is not enough, or a pair gets no resource, the
    /// rest takes in its rule once that is broken.
    pub(super) fn read_disjunctions(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        let Disjunctions(times) = std::mem::take(&mut self.disjunctions);
        if times.is_empty() {
            return Ok(());
        }
        self.cover_by_cliques(&times, meter)?;
        let members = (0..).zip(&self.shop.modes).filter(|(_, mode)| mode.machine != NONE);
        let members = Lists::new(
            self.shop.machines.len(),
            &members.map(|(number, mode)| (mode.machine, number)).collect_vec(),
        );
        for machine in 0..self.shop.machines.len() as u32 {
            self.widen_gaps(machine, members.of(machine), &times);
            self.pay(meter)?;
        }
        Ok(())
    }

    fn share_machine(&self, pair: [u32; 2]) -> bool {
        let [a, b] = pair.map(|mode| self.shop.modes[mode as usize].machine);
        a == b && a != NONE
    }

    /// Greedily, from the first mode on that has a pair without a resource.
    fn cover_by_cliques(
        &mut self,
        times: &FxHashMap<[u32; 2], i64>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let mut open: FxHashSet<_> =
            times.keys().copied().filter(|&pair| !self.share_machine(pair)).collect();
        let neighbours = Lists::new(
            self.shop.modes.len(),
            &open.iter().map(|&[a, b]| (a, b)).sorted_unstable().collect_vec(),
        );
        let tasks = self
            .shop
            .task_ids()
            .flat_map(|task| self.shop.modes_of(task).map(move |_| task))
            .collect_vec();
        for mode in 0..self.shop.modes.len() as u32 {
            loop {
                let mut candidates = neighbours
                    .of(mode)
                    .iter()
                    .copied()
                    .filter(|&other| open.contains(&[mode, other]))
                    .collect_vec();
                let Some(&first) = candidates.first() else { break };
                let siblings = self
                    .shop
                    .modes_of(tasks[mode as usize])
                    .filter(|&it| it != mode && open.contains(&[it, first]));
                candidates.extend(siblings);
                let mut clique = vec![mode];
                for candidate in candidates {
                    let excludes = |&member: &u32| {
                        tasks[member as usize] == tasks[candidate as usize]
                            || times.contains_key(&[member, candidate])
                    };
                    clique.extend(clique.iter().all(excludes).then_some(candidate));
                    self.spend(clique.len());
                }
                clique
                    .iter()
                    .cartesian_product(&clique)
                    .for_each(|(&a, &b)| _ = open.remove(&[a, b]));
                if self.add_clique(&clique, times).is_none() {
                    return Ok(());
                }
                self.pay(meter)?;
            }
        }
        Ok(())
    }

    /// On a machine the gaps make up for a short length. A pool has none.
    fn add_clique(&mut self, clique: &[u32], times: &FxHashMap<[u32; 2], i64>) -> Option<()> {
        let is_machine = clique.iter().all(|&mode| self.shop.modes[mode as usize].machine == NONE);
        let loads = clique.iter().map(|&mode| {
            let each = clique.iter().filter_map(|&other| times.get(&[mode, other]).copied());
            let length = if is_machine { each.min() } else { each.max() };
            Load { mode, offset: 0, length: length.unwrap_or(0), height: 1, kind: 0 }
        });
        self.add_unary(&loads.collect_vec(), Machine::default())
    }

    /// Modes that have the same gaps to and from all others get one kind.
    fn widen_gaps(&mut self, number: u32, members: &[u32], times: &FxHashMap<[u32; 2], i64>) {
        let (machine, modes, count) =
            (&self.shop.machines[number as usize], &self.shop.modes, members.len());
        if count > MAX_KINDS {
            return;
        }
        let (kinds, mut is_wider) =
            (members.iter().map(|&mode| modes[mode as usize].kind).collect_vec(), false);
        let gaps = (0..count).cartesian_product(0..count).map(|(a, b)| {
            let asked = times
                .get(&[members[a], members[b]])
                .map_or(0, |time| time - modes[members[a] as usize].length);
            is_wider |= asked > machine.gap(kinds[a], kinds[b]);
            asked.max(machine.gap(kinds[a], kinds[b]))
        });
        let gaps = gaps.collect_vec();
        self.spend(count * count);
        if !is_wider {
            return;
        }
        let (mut known, mut examples) = (FxHashMap::default(), Vec::new());
        let costs = machine.costs.clone();
        for (at, &mode) in members.iter().enumerate() {
            let column = gaps[at..].iter().step_by(count).collect_vec();
            self.shop.modes[mode as usize].kind = *known
                .entry((kinds[at], &gaps[at * count..][..count], column))
                .or_insert_with(|| {
                    examples.push(at);
                    examples.len() as u32 - 1
                });
        }
        let machine = &mut self.shop.machines[number as usize];
        machine.gaps =
            Changeovers::from_fn(examples.len(), |a, b| gaps[examples[a] * count + examples[b]]);
        if machine.weight != 0.0 {
            let kind = |new: usize| kinds[examples[new]] as usize;
            machine.costs =
                Changeovers::from_fn(examples.len(), |a, b| costs.between(kind(a), kind(b)));
        }
    }
}

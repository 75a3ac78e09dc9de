//! Gives each member a key within the upper bounds, or finds a Hall set: members that outnumber
//! the places of their keys. The pruning is Régin's ("A filtering algorithm for constraints of
//! difference in CSPs", 1994).

use super::quotas::Quotas;
use crate::builtin::parts::buckets::{Bucket, Buckets, Key};
use crate::builtin::parts::keys;
use crate::builtin::parts::members::Member;
use crate::constraint::{Domains, View, Wipeout};
use crate::values::ones;
use itertools::Itertools;

/// The most full keys among which Hall sets are looked for: one for each bit of a word.
const MAX_NODES: usize = 64;

/// What is known of a full key. It is stored with the first member of its bucket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hold {
    /// It has room, or room might be made.
    Open,
    /// Its members can take nothing else.
    Fixed,
    /// Its members can move: it has this number in the graph of moves.
    Node(u8),
}

/// The last matching is kept as a start for the next one, and checked before each use.
#[derive(Clone, Debug, Default)]
pub struct Matching {
    buckets: Buckets,
    matched: Vec<Option<Key>>,
    /// For each member, how many keys it can take.
    choices: Vec<u64>,
    /// The members that the last search met, each with the position of the one that wants its key.
    visited: Vec<(usize, usize)>,
    /// For the first member of a bucket, the number of the last search that met it.
    met_in: Vec<u64>,
    searches: u64,
    holds: Vec<Hold>,
}

impl Matching {
    /// Matches every member that could run out of keys. Returns false if that cannot be done.
    pub fn complete<V: View + ?Sized>(
        &mut self,
        members: &[Member],
        quotas: &Quotas,
        view: &mut V,
        spend: impl Fn(&mut V, u64) -> Result<(), Wipeout>,
    ) -> Result<bool, Wipeout> {
        let most_choices = (members.len() + quotas.listed.len()) as u64;
        (members.len()..self.matched.len()).for_each(|index| self.unmatch(index));
        self.matched.resize(members.len(), None);
        self.met_in.resize(members.len(), 0);
        self.choices.clear();
        for (index, Member { atoms, .. }) in members.iter().enumerate() {
            spend(view, 1)?;
            self.choices.push(keys::count(atoms, view));
            let is_valid = |key| keys::can_take(atoms, key, view);
            if self.choices[index] > most_choices || !self.matched[index].iter().all(is_valid) {
                self.unmatch(index);
            }
        }
        for index in 0..members.len() {
            if self.matched[index].is_some() || self.choices[index] > most_choices {
                continue;
            }
            self.searches += 1;
            self.visited.clear();
            self.visited.push((index, 0));
            for position in 0.. {
                let Some(&(member, _)) = self.visited.get(position) else { return Ok(false) };
                spend(view, self.choices[member])?;
                if let Some(key) = self.visit(position, &members[member], quotas, view) {
                    self.augment(position, key);
                    break;
                }
            }
        }
        Ok(true)
    }

    /// The members that outnumber their keys, after [`complete`](Self::complete) returned false.
    pub fn hall_set(&self) -> impl Iterator<Item = usize> + '_ {
        self.visited.iter().map(|&(member, _)| member)
    }

    pub fn key_of(&self, member: usize) -> Option<&Key> {
        self.matched[member].as_ref()
    }

    /// Finds a key with room for `member`, and queues those who hold its other keys.
    fn visit(
        &mut self,
        position: usize,
        member: &Member,
        quotas: &Quotas,
        view: &(impl View + ?Sized),
    ) -> Option<Key> {
        keys::find(&member.atoms, view, |key| {
            let Some(bucket) = self.buckets.get(key) else { return quotas.capacity(key) > 0 };
            if std::mem::replace(&mut self.met_in[bucket.first()], self.searches) != self.searches {
                self.visited.extend(self.buckets.members(bucket).map(|held| (held, position)));
            }
            bucket.size < quotas.capacity(key)
        })
    }

    /// Moves each member on the path back from `position` onto the key that the last one left.
    fn augment(&mut self, mut position: usize, key: Key) {
        let mut vacant = Some(key);
        while let Some(key) = vacant {
            let (member, wanted_by) = self.visited[position];
            vacant = self.matched[member].clone();
            self.unmatch(member);
            self.buckets.insert(key.clone(), member);
            self.matched[member] = Some(key);
            position = wanted_by;
        }
    }

    fn unmatch(&mut self, member: usize) {
        if let Some(key) = self.matched[member].take() {
            self.buckets.take(&key, member);
        }
    }

    /// Removes the keys that other members cannot do without, from every member that has one
    /// unfixed variable. The matching must be complete.
    pub fn prune(
        &mut self,
        members: &[Member],
        quotas: &Quotas,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let (reach, loose) = self.moves(members, quotas, domains)?;
        for (index, member) in members.iter().enumerate() {
            domains.spend(1)?;
            let unfixed = member.vars().filter(|&var| domains.domain(var).fixed().is_none());
            let Ok(var) = unfixed.dedup().exactly_one().map_err(drop) else { continue };
            let values = member.atoms.iter().map(|atom| Some(atom.domain(domains).max()));
            let Some(key) = Key::placed(values) else { continue };
            let own = self.key_of(index).and_then(|key| self.buckets.get(key));
            let own_node = match own.map(|bucket| self.holds[bucket.first()]) {
                Some(Hold::Node(node)) => 1 << node,
                _ => 0,
            };
            let is_closed = |key: &Key, bucket: Option<Bucket>| {
                bucket.map_or(quotas.capacity(key) == 0, |bucket| {
                    match self.holds[bucket.first()] {
                        Hold::Open => false,
                        Hold::Fixed => true,
                        Hold::Node(node) => reach[usize::from(node)] & (loose | own_node) == 0,
                    }
                })
            };
            keys::avoid_closed(var, &member.atoms, key, &self.buckets, is_closed, domains)?;
        }
        Ok(())
    }

    /// Numbers the full keys whose members can move. Returns for each the keys that a chain of
    /// moves leads to, and those from which one move leads to a key with room.
    fn moves(
        &mut self,
        members: &[Member],
        quotas: &Quotas,
        domains: &mut impl Domains,
    ) -> Result<([u64; MAX_NODES], u64), Wipeout> {
        self.holds.resize(members.len(), Hold::Open);
        let mut nodes = smallvec::SmallVec::<[Bucket; MAX_NODES]>::new();
        let mut too_many = false;
        for (key, bucket) in self.buckets.iter() {
            domains.spend(1)?;
            self.holds[bucket.first()] = if bucket.size < quotas.capacity(&key) {
                Hold::Open
            } else if self.buckets.members(bucket).all(|member| self.choices[member] == 1) {
                Hold::Fixed
            } else if nodes.len() < MAX_NODES {
                nodes.push(bucket);
                Hold::Node(nodes.len() as u8 - 1)
            } else {
                too_many = true;
                Hold::Open
            };
        }
        let (mut reach, mut loose) = ([u64::MAX; MAX_NODES], 0);
        if too_many {
            return Ok((reach, u64::MAX));
        }
        for (node, &bucket) in nodes.iter().enumerate() {
            reach[node] = 1 << node;
            for member in self.buckets.members(bucket) {
                domains.spend(self.choices[member])?;
                let with_room = keys::find(&members[member].atoms, domains, |key| {
                    let Some(next) = self.buckets.get(key) else { return quotas.capacity(key) > 0 };
                    if let Hold::Node(next) = self.holds[next.first()] {
                        reach[node] |= 1 << next;
                    }
                    self.holds[next.first()] == Hold::Open
                });
                if with_room.is_some() {
                    loose |= 1 << node;
                    break;
                }
            }
        }
        for via in ones(!loose).take_while(|&via| via < nodes.len()) {
            let onward = reach[via];
            let through =
                reach[..nodes.len()].iter_mut().filter(|reached| **reached >> via & 1 == 1);
            through.for_each(|reached| *reached |= onward);
        }
        Ok((reach, loose))
    }
}

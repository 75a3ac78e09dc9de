//! The constraints that are not clauses, and who wakes them.
//!
//! Each holds only while its condition is true, and makes the condition false when it cannot hold.
//! Once all its variables are fixed, each notices if it is broken.

mod edge;
mod function;
mod member;
mod opaque;
mod pairs;
mod queued;
mod sum;

pub use edge::Edge;
pub use function::{Function, Tree};
pub use member::Member;
pub use opaque::Undescribed;
pub use queued::Queued;
pub use sum::Sum;

use super::jagged::Jagged;
use super::proof::Origin;
use super::trail::{Conflict, Event, Trail};
use crate::engine::source::ProblemSource;
use crate::sparse::SparseQueue;
use crate::state::meter::Meter;
use dcsp_core::global::{Literal, Signed};
use dcsp_core::network::PairTable;
use pairs::Choice;
use std::sync::Arc;

/// What acts on an event without waiting in a queue.
#[derive(Clone, Copy, Debug)]
enum ImmediateWatch {
    /// The bound pushes `to`, which is a copy of what the edge says, to spare loading it.
    Push {
        edge: u32,
        to: Signed,
        gap: i64,
        condition: Literal,
    },
    /// The edge's condition may have turned true.
    Enable {
        edge: u32,
    },
    AtMostOne {
        group: u32,
        position: u32,
    },
}

/// What is put in a queue by an event.
#[derive(Clone, Copy, Debug)]
enum Wake {
    /// The coefficient is 0 for the sum's condition.
    Sum {
        sum: u32,
        coefficient: i64,
    },
    /// A value of the choice is gone once the bound reaches `threshold`.
    Choice {
        choice: u32,
        bit: u8,
        threshold: i64,
    },
    /// The condition of one of its links may have turned true.
    Link(u32),
    Other {
        propagator: u32,
        tag: u32,
    },
}

#[derive(Debug, Default)]
pub struct Propagators {
    edges: Vec<Edge>,
    groups: Vec<(Origin, Box<[Literal]>)>,
    sums: Vec<Sum>,
    choices: Vec<Choice>,
    others: Vec<Queued>,
    immediate: Jagged<ImmediateWatch>,
    wakes: Jagged<Wake>,
    /// The first event that has woken nothing yet.
    head: usize,
    woken_choices: SparseQueue<usize>,
    woken_sums: SparseQueue<usize>,
    woken_others: SparseQueue<usize>,
    woken_edges: Vec<u32>,
    /// The sums that are due to be decomposed.
    busy_sums: Vec<u32>,
}

/// Adding.
impl Propagators {
    pub fn add_variable(&mut self) {
        self.immediate.add_lists(2);
        self.wakes.add_lists(2);
    }

    pub fn add_edge(&mut self, added: Edge) {
        let (edge, Edge { from, to, gap, condition, .. }) = (self.edges.len() as u32, added);
        self.immediate.push(from.index(), ImmediateWatch::Push { edge, to, gap, condition });
        self.immediate
            .push((-to).index(), ImmediateWatch::Push { edge, to: -from, gap, condition });
        if condition != Literal::TRUE {
            self.immediate.push(condition.var.index(), ImmediateWatch::Enable { edge });
        }
        self.edges.push(added);
        self.woken_edges.push(edge);
    }

    /// At most one of `literals`, none of which is true yet.
    pub fn add_at_most_one(&mut self, literals: Box<[Literal]>, origin: Origin) {
        let group = self.groups.len() as u32;
        for (position, literal) in (0..).zip(&literals) {
            self.immediate.push(literal.var.index(), ImmediateWatch::AtMostOne { group, position });
        }
        self.groups.push((origin, literals));
    }

    pub fn add_sum(&mut self, added: Sum) -> u32 {
        let sum = self.sums.len() as u32;
        let condition = (added.condition != Literal::TRUE).then_some((0, added.condition.var));
        for (coefficient, var) in added.terms().chain(condition) {
            self.wakes.push(var.index(), Wake::Sum { sum, coefficient });
        }
        self.sums.push(added);
        self.woken_sums.push(sum as usize);
        sum
    }

    pub fn disable_sum(&mut self, sum: u32) {
        self.sums[sum as usize].disable();
    }

    /// The limit may only fall.
    pub fn limit_sum(&mut self, sum: u32, limit: i128) {
        self.sums[sum as usize].set_limit(limit);
        self.woken_sums.push(sum as usize);
    }

    /// A variable with a literal for each of up to 64 values, for [`add_pair`](Self::add_pair).
    pub fn add_choice(&mut self, literals: Box<[Literal]>, trail: &Trail) -> u32 {
        let choice = self.choices.len() as u32;
        for (bit, &literal) in
            (0..).zip(&literals).filter(|(_, literal)| literal.var.variable() != 0)
        {
            let Literal { var, bound: threshold } = !literal;
            self.wakes.push(var.index(), Wake::Choice { choice, bit, threshold });
        }
        self.choices.push(Choice::new(literals, trail));
        choice
    }

    pub fn add_pair(
        &mut self,
        ends: [u32; 2],
        table: &Arc<PairTable>,
        condition: Literal,
        origin: Origin,
    ) {
        for side in 0..2 {
            let own = ends[side] as usize;
            self.choices[own].add_arc(ends[1 - side], (table.clone(), side), condition, origin);
            self.woken_choices.push(own);
            if condition != Literal::TRUE {
                self.wakes.push(condition.var.index(), Wake::Link(ends[side]));
            }
        }
    }

    /// Adds a propagator that runs when one of these bounds rises.
    pub fn add(&mut self, added: Queued, subscriptions: impl IntoIterator<Item = (Signed, usize)>) {
        let propagator = self.others.len() as u32;
        for (var, tag) in subscriptions.into_iter().filter(|(var, _)| var.variable() != 0) {
            self.wakes.push(var.index(), Wake::Other { propagator, tag: tag as u32 });
        }
        self.others.push(added);
        self.woken_others.push(propagator as usize);
    }
}

/// Running.
impl Propagators {
    #[inline]
    pub fn edge(&self, id: u32) -> &Edge {
        &self.edges[id as usize]
    }

    #[inline]
    pub fn sum(&self, id: u32) -> &Sum {
        &self.sums[id as usize]
    }

    /// Hears that a sum took part in a conflict.
    #[inline]
    pub fn note_conflict(&mut self, sum: u32) {
        if self.sums[sum as usize].turns_busy() {
            self.busy_sums.push(sum);
        }
    }

    pub fn take_busy_sums(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.busy_sums)
    }

    #[inline]
    pub fn propagate_at_once(&self, event: &Event, trail: &mut Trail) -> Result<(), Conflict> {
        let immediate = self.immediate.list(event.var.index());
        trail.work += 2 * immediate.len() as u64;
        for &watch in immediate {
            match watch {
                ImmediateWatch::Push { edge, to, gap, condition } => {
                    edge::push(
                        edge,
                        to,
                        i128::from(event.new) + i128::from(gap),
                        condition,
                        trail,
                    )?;
                }
                ImmediateWatch::Enable { edge } => self.edge(edge).propagate(edge, trail)?,
                ImmediateWatch::AtMostOne { group, position } => {
                    let (origin, literals) = &self.groups[group as usize];
                    let (before, rest) = literals.split_at(position as usize);
                    if event.makes_true(rest[0].bound) {
                        let reason = trail.because(*origin, [rest[0]]);
                        trail.work += 2 * literals.len() as u64;
                        before.iter().chain(&rest[1..]).try_for_each(|&l| trail.set(!l, reason))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Tells the sums of new events, and puts in the queues what they wake.
    #[inline]
    pub fn catch_up(&mut self, trail: &mut Trail) {
        for event in &trail.events[self.head..] {
            let wakes = self.wakes.list(event.var.index());
            trail.work += 1 + 3 * wakes.len() as u64;
            for &wake in wakes {
                match wake {
                    Wake::Sum { sum, coefficient } => {
                        if self.sums[sum as usize].consume(rise(event, coefficient)) {
                            self.woken_sums.push(sum as usize);
                        }
                    }
                    Wake::Choice { choice, bit, threshold } => {
                        if event.makes_true(threshold) && self.choices[choice as usize].toggle(bit)
                        {
                            self.woken_choices.push(choice as usize);
                        }
                    }
                    Wake::Link(choice) => self.woken_choices.push(choice as usize),
                    Wake::Other { propagator, tag } => {
                        self.others[propagator as usize].notify(tag as usize);
                        self.woken_others.push(propagator as usize);
                    }
                }
            }
        }
        self.head = trail.events.len();
    }

    /// Runs the cheapest propagator that waits, if one does.
    #[inline]
    pub fn run_next(
        &mut self,
        trail: &mut Trail,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<Result<(), Conflict>> {
        self.catch_up(trail);
        trail.work += 8;
        if let Some(edge) = self.woken_edges.pop() {
            Some(self.edge(edge).propagate(edge, trail))
        } else if let Some(choice) = self.woken_choices.pop() {
            Some(self.choices[choice].propagate(&self.choices, trail))
        } else if let Some(sum) = self.woken_sums.pop() {
            Some(self.sums[sum].propagate(sum as u32, trail))
        } else {
            let other = self.woken_others.pop()?;
            let result = self.others[other].propagate(trail, source, meter);
            if meter.running().is_err() {
                // It may have been cut short, and a later solve may go on from here.
                self.woken_others.push(other);
            }
            Some(result)
        }
    }

    /// Forgets the events from position `kept` on.
    pub fn backtrack(&mut self, kept: usize, trail: &mut Trail) {
        for event in &trail.events[kept.min(self.head)..self.head] {
            for &wake in self.wakes.list(event.var.index()) {
                trail.work += 2;
                match wake {
                    Wake::Sum { sum, coefficient } => {
                        _ = self.sums[sum as usize].consume(-rise(event, coefficient))
                    }
                    Wake::Choice { choice, bit, threshold } if event.makes_true(threshold) => {
                        _ = self.choices[choice as usize].toggle(bit)
                    }
                    _ => {}
                }
            }
        }
        self.head = self.head.min(kept);
        self.woken_choices.clear();
        self.woken_sums.clear();
        self.woken_others.clear();
    }
}

#[inline]
fn rise(event: &Event, coefficient: i64) -> i128 {
    i128::from(coefficient) * i128::from(event.new.abs_diff(event.old))
}

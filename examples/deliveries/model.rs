//! Visits that choose a van and a start, or are left out.

use dcsp::Model;
use dcsp::builtin::{Changeovers, bin_packing, changeover_cost, sequence_with, task};
use std::ops::RangeInclusive;

pub type Van = u32;
/// In tenths, as a distance is.
pub type Time = u32;

/// What all visits share.
#[derive(Clone, Debug)]
pub struct Fleet {
    /// The way between any two places, and where and when each van starts and ends.
    pub roads: Changeovers,
    /// What each van can still take.
    pub room: Vec<u32>,
    pub off_the_road: Vec<Van>,
    pub closing: Time,
    /// What another van must gain.
    pub move_cost: u32,
}

#[derive(Model, Clone, Debug, PartialEq)]
#[model(facts = Fleet, unplaced_cost = 20_000, label = "visit {id}")]
#[constraint(in_window = start.in_windows([window]))]
#[constraint(van_is_running if !facts.off_the_road.is_empty() = van.not_in(&facts.off_the_road))]
#[constraint(within_capacity(all)
    = bin_packing(all![(van, demand)]).with_capacities((0..).zip(facts.room.iter().copied())))]
#[constraint(time_to_drive(all)
    = sequence_with(all![task(van, start, service).of_kind(place)], &facts.roads))]
#[minimize(distance(all)
    = changeover_cost(all![task(van, start, service).of_kind(place)], &facts.roads))]
pub struct Visit {
    #[key]
    pub id: u32,
    pub place: usize,
    pub demand: u32,
    /// When its service may start.
    pub window: RangeInclusive<Time>,
    pub service: Time,
    #[var(0..facts.room.len() as Van, move_cost = facts.move_cost)]
    pub van: Option<Van>,
    #[var(0..=facts.closing, move_cost = 0)]
    pub start: Option<Time>,
}

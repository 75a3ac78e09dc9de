//! Visits, with the further rules that some kinds of problem have.

use dcsp::Model;
use dcsp::builtin::{Changeovers, bin_packing, changeover_cost, routes, sequence_with, task};
use itertools::Itertools;
use serde::Serialize;

pub const LEFT_OUT: u32 = 20_000;
/// The most hazardous visits of a van, and what each visit costs that it has beyond its share.
pub const MOST_HAZARDS: usize = 2;
pub const UNFAIRNESS: u32 = 200;

#[derive(Clone, Debug)]
pub struct Fleet {
    pub roads: Changeovers,
    pub vans: u32,
    pub capacity: u32,
    pub closing: u32,
    pub has_pairs: bool,
    pub fair_share: Option<u32>,
}

#[derive(Model, Clone, Debug, Serialize)]
#[model(facts = Fleet, unplaced_cost = LEFT_OUT)]
#[constraint(in_window = start.is_in(window[0]..=window[1]))]
#[constraint(time_to_drive(all)
    = sequence_with([task(van, start, service).of_kind(place)], &facts.roads))]
#[minimize(distance(all)
    = changeover_cost(all![task(van, start, service).of_kind(place)], &facts.roads))]
#[constraint(within_capacity(all) if !facts.has_pairs
    = bin_packing([(van, brings)]).at_most(facts.capacity))]
#[constraint(on_board(all) if facts.has_pairs
    = routes(all![task(van, start, service).of_kind(place).picks_up(takes).drops(brings)], &facts.roads)
        .cargo().at_most(facts.capacity))]
#[constraint(same_van(a, b) by Some(a.place) == b.pickup = a.van.equals(b.van))]
#[constraint(both_or_neither(a, b) by Some(a.place) == b.pickup
    = a.van.is_placed() & b.van.is_placed() | a.van.is_unplaced() & b.van.is_unplaced())]
#[constraint(picks_up_first(a, b) by Some(a.place) == b.pickup = (a.start + a.service).at_most(b.start))]
#[constraint(has_skill if skilled.is_some() = van.is_in(skilled.clone().unwrap_or_default()))]
#[constraint(fair(all) if facts.fair_share.is_some()
    = bin_packing([(van, 1)]).at_most(facts.fair_share.unwrap_or(0)), soft = UNFAIRNESS, per_unit)]
#[constraint(few_hazards(all) if is_hazardous:
    all.iter().map(|visit| visit.van).counts().into_values().all(|count| count <= MOST_HAZARDS))]
pub struct Visit {
    #[key]
    pub place: usize,
    pub window: [u32; 2],
    pub service: u32,
    pub brings: u32,
    pub takes: u32,
    /// The place at which its load was picked up.
    pub pickup: Option<usize>,
    /// The vans that can do it, unless all can.
    pub skilled: Option<Vec<u32>>,
    pub is_hazardous: bool,
    #[var(0..facts.vans, move_cost = 100)]
    pub van: Option<u32>,
    #[var(0..=facts.closing, move_cost = 0)]
    pub start: Option<u32>,
}

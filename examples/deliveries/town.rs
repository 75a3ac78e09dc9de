//! What is known of the day so far, from which the solver gets its facts and its visits.

use crate::formats::Result;
use crate::formats::vrplib::Instance;
use crate::map::Map;
use crate::model::{Fleet, Time, Van, Visit};
use dcsp::{Plan, Solver};
use itertools::Itertools;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Town {
    pub map: Map,
    pub depot: usize,
    pub closing: Time,
    pub capacity: u32,
    pub move_cost: u32,
    /// All visits that are not cancelled, by their ids.
    pub visits: BTreeMap<u32, Visit>,
    pub tours: Vec<Tour>,
}

/// The day of one van.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tour {
    /// The ids of its visits in order, of which the first so many are done or under way.
    pub visits: Vec<u32>,
    pub held: usize,
    /// When it can leave the last of those, or the depot.
    pub ready: Time,
    pub is_out: bool,
}

/// What has happened. A list that is not given stays as it is.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct News {
    pub cancel: Vec<u32>,
    pub add: Vec<Order>,
    pub held: Option<Vec<usize>>,
    pub ready: Option<Vec<Time>>,
    pub out: Option<Vec<usize>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Order {
    pub id: u32,
    pub x: f64,
    pub y: f64,
    pub demand: u32,
    pub earliest: Time,
    pub latest: Time,
    pub service: Time,
}

impl Town {
    pub fn new(instance: &Instance, move_cost: u32) -> Self {
        let (depot, hours) = (instance.depot, &instance.nodes[instance.depot].window);
        let customers = instance.nodes.iter().enumerate().filter(|&(place, _)| place != depot);
        let visits = customers.map(|(place, node)| {
            let (id, demand, service) = (place as u32 + 1, node.demand, node.service);
            (
                id,
                Visit {
                    id,
                    place,
                    demand,
                    window: node.window.clone(),
                    service,
                    van: None,
                    start: None,
                },
            )
        });
        Self {
            map: Map::of(instance),
            closing: *hours.end(),
            capacity: instance.capacity,
            visits: visits.collect(),
            tours: vec![
                Tour { ready: *hours.start(), ..Tour::default() };
                instance.vehicles as usize
            ],
            depot,
            move_cost,
        }
    }

    /// The town after the `news`.
    pub fn after(&self, news: &News) -> Result<Self> {
        let points = news.add.iter().map(|order| [order.x, order.y]).collect_vec();
        let mut town = Self { map: self.map.with(&points)?, ..self.clone() };
        for id in &news.cancel {
            town.visits.remove(id).ok_or(format!("there is no visit {id}"))?;
            for tour in &mut town.tours {
                tour.held -= usize::from(tour.visits[..tour.held].contains(id));
                tour.visits.retain(|other| other != id);
            }
        }
        for (order, place) in news.add.iter().zip(self.map.points.len()..) {
            let &Order { id, demand, earliest, latest, service, .. } = order;
            let visit = Visit {
                id,
                place,
                demand,
                window: earliest..=latest,
                service,
                van: None,
                start: None,
            };
            if latest < earliest {
                return Err(format!("visit {id}: its window ends before it starts").into());
            } else if town.visits.insert(id, visit).is_some() {
                return Err(format!("there is a visit {id} already").into());
            }
        }
        let (vans, lengths) = (
            town.tours.len(),
            [news.held.as_ref().map(Vec::len), news.ready.as_ref().map(Vec::len)],
        );
        if lengths.iter().flatten().any(|&it| it != vans)
            || news.out.iter().flatten().any(|&it| it >= vans)
        {
            return Err(format!("there are {vans} vans").into());
        }
        for (van, tour) in town.tours.iter_mut().enumerate() {
            tour.held = news.held.as_ref().map_or(tour.held, |held| held[van]);
            tour.ready = news.ready.as_ref().map_or(tour.ready, |ready| ready[van]);
            tour.is_out = news.out.as_ref().map_or(tour.is_out, |out| out.contains(&van));
            if tour.held > tour.visits.len() {
                return Err(format!("van {van} has only {} visits", tour.visits.len()).into());
            }
        }
        Ok(town)
    }

    /// A visit that is held leaves the model, and its van goes on from there with the room that is left.
    pub fn tell(&self, solver: &mut Solver<Visit>) -> Result<()> {
        let (mut roads, mut room, mut open) =
            (self.map.roads.clone(), Vec::new(), self.visits.clone());
        for (van, tour) in (0 as Van..).zip(&self.tours) {
            let held =
                tour.visits[..tour.held].iter().filter_map(|id| open.remove(id)).collect_vec();
            let place = held.last().map_or(self.depot, |visit| visit.place);
            roads.start_on(van, tour.ready, place)?;
            roads.end_on(van, self.closing.max(tour.ready), self.depot)?;
            roads.charge_idle(van, roads.between(place, self.depot) * i64::from(tour.held > 0))?;
            room.push(held.iter().fold(self.capacity, |room, it| room.saturating_sub(it.demand)));
        }
        let has_stopped = |tour: &Tour| tour.is_out || tour.ready > self.closing;
        let off_the_road = self.tours.iter().positions(has_stopped).map(|van| van as Van).collect();
        let (closing, move_cost) = (self.closing, self.move_cost);
        solver.set_facts(Fleet { roads, room, off_the_road, closing, move_cost })?;
        solver.sync(open.into_values())?;
        Ok(())
    }

    /// Sends each van on along its route in `plan`.
    pub fn follow(&mut self, plan: Plan<'_, Visit>) {
        self.tours.iter_mut().for_each(|tour| tour.visits.truncate(tour.held));
        for visit in plan.all::<Visit>().sorted_by_key(|it| (it.start, it.service, it.place)) {
            visit.van.inspect(|&van| self.tours[van as usize].visits.push(visit.id));
            self.visits.insert(visit.id, visit);
        }
    }
}

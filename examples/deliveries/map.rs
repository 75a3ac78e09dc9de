//! The places of a town, and the way between any two.

use crate::formats::Result;
use crate::formats::vrplib::{Instance, distance};
use dcsp::builtin::Changeovers;

/// With more places than this, a matrix takes too long to make again for each new one.
const FEW_PLACES: usize = 400;

#[derive(Clone, Debug)]
pub struct Map {
    pub points: Vec<[f64; 2]>,
    pub roads: Changeovers,
    has_listed_distances: bool,
}

impl Map {
    pub fn of(instance: &Instance) -> Self {
        let points: Vec<_> = instance.nodes.iter().map(|node| node.point).collect();
        let Some(listed) = &instance.distances else { return Self::as_the_crow_flies(points) };
        let roads = Changeovers::from_fn(points.len(), |a, b| listed[a * points.len() + b].into());
        Self { points, roads, has_listed_distances: true }
    }

    /// The same map with more places after its own.
    pub fn with(&self, more: &[[f64; 2]]) -> Result<Self> {
        match more {
            [] => Ok(self.clone()),
            _ if self.has_listed_distances => {
                Err("the file has no distances to a new place".into())
            }
            _ => Ok(Self::as_the_crow_flies([&self.points, more].concat())),
        }
    }

    fn as_the_crow_flies(points: Vec<[f64; 2]>) -> Self {
        let (count, own) = (points.len(), points.clone());
        let between = move |from: usize, to: usize| distance(own[from], own[to]);
        let roads = match count <= FEW_PLACES {
            true => Changeovers::from_fn(count, |from, to| between(from, to).into()),
            false => Changeovers::on_demand(count, between),
        };
        Self { points, roads, has_listed_distances: false }
    }
}

//! A shop of any size that needs no file.

use crate::formats::jobshop::{Shop, Step};
use dcsp::Rng;
use itertools::Itertools;

/// Each job visits `visits` machines with numbers close together, in an order of its own.
pub fn shop(jobs: usize, machines: u32, visits: u32, rng: &mut Rng) -> Shop {
    let job = |number: usize| {
        let first = (number * machines as usize / jobs) as u32;
        let mut route = (first..first + visits).map(|machine| machine % machines).collect_vec();
        rng.shuffle(&mut route);
        route
            .into_iter()
            .map(|machine| Step { machine, length: 10 + rng.below(60) as u32 })
            .collect()
    };
    Shop { machines, jobs: (0..jobs).map(job).collect() }
}

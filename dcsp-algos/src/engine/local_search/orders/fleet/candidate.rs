//! The innermost loop: the places on one route that the windows leave a visit.

use super::stop::Stop;
use crate::engine::local_search::orders::shop::tariff::Tariff;
use dcsp_core::global::Changeovers;

/// The amounts to and from one place.
pub struct Legs<'a> {
    amounts: &'a Changeovers,
    place: usize,
    /// Those that are held in a row, which stays in the cache.
    inward: Option<&'a [i64]>,
    outward: Option<&'a [i64]>,
}

impl<'a> Legs<'a> {
    pub fn new(amounts: &'a Changeovers, place: u32) -> Self {
        let (place, outward) = (place as usize, amounts.row(place as usize));
        Self { amounts, place, outward, inward: outward.filter(|_| amounts.is_symmetric()) }
    }

    #[inline(always)]
    fn between(&self, previous: u32, next: u32) -> [i64; 2] {
        let held = |row: Option<&[i64]>, other: u32| row?.get(other as usize).copied();
        [
            held(self.inward, previous)
                .unwrap_or_else(|| self.amounts.between(previous as usize, self.place)),
            held(self.outward, next)
                .unwrap_or_else(|| self.amounts.between(self.place, next as usize)),
        ]
    }
}

/// A visit in one mode, as it is tried on one route after another.
pub struct Candidate<'a> {
    pub stop: Stop,
    pub times: Legs<'a>,
    /// Unless they are the times.
    pub costs: Option<Legs<'a>>,
    pub tariff: Option<&'a Tariff>,
}

impl Candidate<'_> {
    /// The first position `from` one on at which the windows allow it, and it may add less than `ceiling`,
    /// with the least that it adds. Or else how far it has looked.
    #[inline(always)]
    pub fn next_place(
        &self,
        stops: &[Stop],
        from: usize,
        weight: f64,
        ceiling: f64,
    ) -> Result<(usize, f64), usize> {
        let Stop { window, length, .. } = self.stop;
        for (pair, at) in stops[from - 1..].windows(2).zip(from..) {
            let (previous, next) = (&pair[0], &pair[1]);
            if previous.ready > window.high {
                return Err(at);
            }
            if next.latest < window.low + length {
                continue;
            }
            let drives = self.times.between(previous.places[0], next.places[0]);
            let legs = self
                .costs
                .as_ref()
                .map_or(drives, |it| it.between(previous.places[1], next.places[1]));
            let (rise, start) = (
                weight * (legs[0] + legs[1] - next.leg) as f64,
                window.low.max(previous.ready + drives[0]),
            );
            if (rise < ceiling)
                & (start <= window.high)
                & (start + length + drives[1] <= next.latest)
            {
                let tariff = self.tariff.filter(|it| it.aims.last() <= Some(&start));
                let rise = rise + tariff.map_or(0.0, |tariff| tariff.cost(start));
                if rise < ceiling {
                    return Ok((at, rise));
                }
            }
        }
        Err(stops.len())
    }
}

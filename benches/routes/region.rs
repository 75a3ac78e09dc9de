//! Generated visits around one depot, which is place 0. The region grows with their number.

use crate::model::{Fleet, LEFT_OUT, MOST_HAZARDS, UNFAIRNESS, Visit};
use crate::support::formats::Result;
use crate::support::formats::vrplib::distance;
use dcsp::Rng;
use dcsp::builtin::Changeovers;
use serde_json::{Value, json};

const SERVICE: u32 = 100;
/// With more places than this, travel comes from a function.
const MAX_STORED: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Each window is an eighth of the day.
    Windows,
    /// Each is half of it.
    Wide,
    /// There are none.
    Open,
    /// Pickups and deliveries, with wide windows.
    Pairs,
    /// Narrow windows, skills, a wish for fair shares and a closure.
    Rules,
}

pub struct Region {
    pub fleet: Fleet,
    pub visits: Vec<Visit>,
    /// Those that may be ordered later.
    pub spare: Vec<Visit>,
    points: Vec<[f64; 2]>,
}

impl Region {
    pub fn new(kind: Kind, count: usize, spare: usize, rng: &mut Rng) -> Result<Self> {
        let side = (25.0 * (count as f64).powf(0.25)) as usize;
        let mut points = vec![[side as f64 / 2.0; 2]];
        points.extend(
            (0..count + spare).map(|_| [(); 2].map(|()| rng.below(10 * side) as f64 / 10.0)),
        );
        let (closing, vans) = (1500 + 25 * side as u32, (count as u32).div_ceil(5));
        let (places, own) = (points.len(), points.clone());
        let between = move |from: usize, to: usize| distance(own[from], own[to]);
        let mut roads = match places <= MAX_STORED {
            true => Changeovers::from_fn(places, |from, to| between(from, to).into()),
            false => Changeovers::on_demand(places, between),
        };
        for van in 0..vans {
            roads.start_on(van, 0, 0)?;
            roads.end_on(van, closing, 0)?;
        }
        let (has_pairs, fair_share) = (kind == Kind::Pairs, (kind == Kind::Rules).then_some(10));
        let capacity = if has_pairs { 50 } else { 200 };
        let fleet = Fleet { roads, vans, capacity, closing, has_pairs, fair_share };
        let mut visits: Vec<_> = (1..places).map(|place| visit(kind, place, &fleet, rng)).collect();
        for [pickup, delivery] in visits.as_chunks_mut().0.iter_mut().filter(|_| has_pairs) {
            (pickup.takes, pickup.brings, delivery.pickup) =
                (delivery.brings, 0, Some(pickup.place));
            [pickup.window, delivery.window] =
                [pickup.window.min(delivery.window), pickup.window.max(delivery.window)];
        }
        Ok(Self { spare: visits.split_off(count), fleet, visits, points })
    }

    /// For another solver.
    pub fn to_json(&self) -> Value {
        let Fleet { vans, capacity, closing, has_pairs, fair_share, .. } = self.fleet;
        json!({
            "points": self.points, "visits": self.visits, "vans": vans, "capacity": capacity,
            "closing": closing, "has_pairs": has_pairs, "fair_share": fair_share,
            "left_out": LEFT_OUT, "most_hazards": MOST_HAZARDS, "unfairness": UNFAIRNESS,
        })
    }
}

/// A van can serve it alone.
fn visit(kind: Kind, place: usize, fleet: &Fleet, rng: &mut Rng) -> Visit {
    let drive = fleet.roads.between(0, place) as u32;
    let middle = drive + rng.below((fleet.closing - SERVICE - 2 * drive) as usize) as u32;
    let reach = match kind {
        Kind::Windows | Kind::Rules => fleet.closing / 16,
        Kind::Wide | Kind::Pairs => fleet.closing / 4,
        Kind::Open => fleet.closing,
    };
    let skill = (kind == Kind::Rules && rng.one_in(3)).then(|| rng.below(3) as u32);
    Visit {
        place,
        window: [middle.saturating_sub(reach), fleet.closing.min(middle + reach)],
        service: SERVICE,
        brings: 1 + rng.below(30) as u32,
        takes: 0,
        pickup: None,
        skilled: skill.map(|skill| (0..fleet.vans).filter(|van| van % 3 != skill).collect()),
        is_hazardous: kind == Kind::Rules && rng.one_in(6),
        van: None,
        start: None,
    }
}

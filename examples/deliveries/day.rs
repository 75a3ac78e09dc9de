//! A day of orders, cancellations, delays and a breakdown, with a repair after each.

use crate::formats::Result;
use crate::formats::vrplib::{Instance, Node};
use crate::model::{Time, Visit};
use crate::support::solving::{Budgets, first_plan, replan};
use crate::town::{News, Order, Town};
use dcsp::{Penalties, Plan, Rng, Solver};
use itertools::Itertools;
use std::io::Write;

/// The town with its first plan and with its last, and what happened between them.
pub struct History {
    pub first: Town,
    pub events: Vec<String>,
    pub last: Town,
    pub penalties: Penalties,
}

/// Forty customers in four quarters, and six vans that work for eight hours.
pub fn small_town() -> Instance {
    let mut rng = Rng::new(7);
    let depot = Node { point: [50.0; 2], demand: 0, window: 0..=4800, service: 0 };
    let customers =
        [[25, 30], [70, 20], [80, 70], [30, 75]].repeat(10).into_iter().map(|quarter| {
            let (point, opens) =
                (quarter.map(|it| (it + rng.below(31) - 15) as f64), 600 * rng.below(6) as Time);
            Node {
                point,
                demand: 1 + rng.below(9) as u32,
                window: opens..=opens + 1200,
                service: 100,
            }
        });
    let nodes = [depot].into_iter().chain(customers).collect();
    Instance { nodes, depot: 0, vehicles: 6, capacity: 60, distances: None }
}

pub fn simulate(
    mut town: Town,
    budgets: Budgets,
    steps: u32,
    log: &mut impl Write,
) -> Result<History> {
    let (mut solver, mut rng) = (Solver::<Visit>::new(), Rng::new(1));
    town.tell(&mut solver)?;
    let what = format!("{} visits with {} vans", town.visits.len(), town.tours.len());
    town.follow(first_plan(&mut solver, budgets, &what, log)?);
    let (first, mut events) = (town.clone(), Vec::new());
    let last_start = town.visits.values().filter_map(|visit| visit.start).max().unwrap_or(0);
    for step in 0..steps {
        let now = last_start / 2 / steps * (step + 1);
        let (news, event) = happen(&town, step, now, &mut rng);
        let mut later = town.after(&news)?;
        let change =
            |solver: &mut _| later.tell(solver).map(|()| format!("minute {}: {event}", now / 10));
        let moved = |plan: Plan<'_, Visit>| {
            let moved = plan
                .all::<Visit>()
                .filter(|it| town.visits.get(&it.id).is_some_and(|old| old.van != it.van));
            format!("{} of the visits changed their van", moved.count())
        };
        let (is_kept, report) = replan(&mut solver, change, moved)?;
        if let Some(plan) = solver.plan().filter(|_| is_kept) {
            later.follow(plan);
            town = later;
        }
        writeln!(log, "{report}")?;
        events.push(report);
    }
    let penalties = solver.plan().ok_or("the plan is lost")?.penalties();
    Ok(History { first, events, last: town, penalties })
}

/// How far each van has come by `now`, and one event in words. The four kinds take turns.
fn happen(town: &Town, step: u32, now: Time, rng: &mut Rng) -> (News, String) {
    let has_begun = |id: &&u32| town.visits[id].start <= Some(now);
    let held = town
        .tours
        .iter()
        .map(|it| it.visits.iter().take_while(has_begun).count().max(it.held))
        .collect_vec();
    let ends = town.tours.iter().zip(&held).map(|(tour, &held)| {
        let last = tour.visits[..held].last().map(|id| &town.visits[id]);
        last.and_then(|it| Some(it.start? + it.service)).unwrap_or(0).max(now).max(tour.ready)
    });
    let (mut ready, mut news) = (ends.collect_vec(), News::default());
    let busy = town.tours.iter().zip(&held).positions(|(tour, &held)| held < tour.visits.len());
    let event = match rng
        .choose(&busy.collect_vec())
        .map(|van| (van, &town.visits[&town.tours[van].visits[held[van]]]))
    {
        None => "all is done".into(),
        Some((_, next)) if step.is_multiple_of(4) => {
            let ([x, y], id) = (town.map.points[next.place], town.map.points.len() as u32 + 1);
            let (demand, service, latest) = (next.demand, next.service, now + town.closing / 4);
            news.add.push(Order {
                id,
                x: x + 4.0,
                y: y - 3.0,
                demand,
                earliest: now,
                latest,
                service,
            });
            format!("visit {id} is ordered")
        }
        Some((_, next)) if step % 4 == 1 => {
            news.cancel.push(next.id);
            format!("visit {} is cancelled", next.id)
        }
        Some((van, _)) if step % 4 == 2 => {
            ready[van] += 450;
            format!("van {van} is held up for 45 minutes")
        }
        Some((van, _)) => {
            news.out = Some(town.tours.iter().positions(|it| it.is_out).chain([van]).collect());
            format!("van {van} breaks down")
        }
    };
    (News { held: Some(held), ready: Some(ready), ..news }, event)
}

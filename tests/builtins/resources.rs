//! The rules on tasks that choose their resource pass the kit.

use crate::support::{Draw, Item, conform, on_var, operands, placed};
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use dcsp::constraint::{Live, View};
use dcsp::expression::Term;
use dcsp::{Builtin, Constraint, Expr, VarId};
use itertools::Itertools;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
enum Length {
    Plain(Item),
    /// By the value of a variable, from 0 on.
    Table(Item, [i64; 3]),
}

#[derive(Clone, Copy, Debug)]
struct Job {
    resource: Item,
    start: Item,
    length: Length,
    kind: usize,
    height: i64,
}

impl Job {
    fn draw(draw: &mut Draw<'_, '_>) -> Self {
        let resource = match draw.below(4) {
            0 => Item::Constant(draw.below(2) as i64),
            1 => draw.var(),
            _ => draw.var_of(vec![0, 1]),
        };
        let starts = (0..4).map(|_| draw.below(8) as i64).collect();
        let start = if draw.below(3) == 0 { draw.item() } else { draw.var_of(starts) };
        let table = [(); 3].map(|()| draw.below(4) as i64);
        let length = match (draw.below(6), resource) {
            (0, _) => Length::Plain(draw.var()),
            (1, _) => Length::Table(draw.var_of(vec![0, 2]), table),
            (2 | 3, Item::Plain(_) | Item::Optional(_)) => Length::Table(resource, table),
            _ => Length::Plain(Item::Constant(draw.value().max(0))),
        };
        Self { resource, start, length, kind: draw.below(3), height: draw.below(3) as i64 }
    }

    fn task(&self) -> Task {
        let (resource, start) = (self.resource.operand(), self.start.operand());
        let task = match self.length {
            Length::Plain(length) => task::<i64, i64>(resource, start, length.operand()),
            Length::Table(key, table) => {
                task::<i64, i64>(resource, start, on_var!(key, |key| key.lookup((0..).zip(table))))
            }
        };
        task.of_kind(self.kind).with_height(self.height)
    }

    /// Its resource, start and end, if it takes part.
    fn at(&self, point: &Point<'_>) -> Option<(i128, i128, i128)> {
        let length = match self.length {
            Length::Plain(length) => length.at(point)?,
            Length::Table(key, table) => {
                let entry = key.at(point).and_then(|key| table.get(usize::try_from(key).ok()?));
                entry.copied().unwrap_or(0).into()
            }
        };
        let start = self.start.at(point)?;
        Some((self.resource.at(point)?, start, start + length.max(0)))
    }
}

/// A matrix that may break the triangle inequality, and perhaps the kind that resource 1 starts on.
#[derive(Clone, Copy)]
struct Setups([[i64; 3]; 3], Option<(i64, usize)>);

impl Setups {
    fn draw(draw: &mut Draw<'_, '_>) -> Self {
        let amounts = draw.pick(&[&[0][..], &[1, 2], &[0, 0, 1, 2, 5]]);
        let rows = [(); 3].map(|()| [(); 3].map(|()| draw.pick(amounts)));
        Self(rows, draw.coin().then(|| (draw.below(3) as i64, draw.below(3))))
    }

    fn changeovers(self) -> Changeovers {
        let mut changeovers = Changeovers::new(self.0).unwrap();
        self.1.into_iter().for_each(|(time, kind)| changeovers.start_on(1, time, kind).unwrap());
        changeovers
    }

    /// For any two neighbours, the time and the amount between them.
    fn between(self, jobs: &[Job], point: &Point<'_>) -> Vec<(i128, i128)> {
        let first = self.1.map(|(time, kind)| ((1, time.into(), time.into()), kind));
        let all = jobs.iter().filter_map(|job| Some((job.at(point)?, job.kind))).chain(first);
        let pairs = all.sorted().tuple_windows().filter(|((a, _), (b, _))| a.0 == b.0);
        pairs.map(|((a, from), (b, to))| (b.1 - a.2, self.0[from][to].into())).collect()
    }
}

#[test]
fn a_sequence_keeps_the_gaps_between_neighbours() {
    conform(250, |draw| {
        let (setups, jobs) = (Setups::draw(draw), draw.several(4, Job::draw));
        let times = setups.changeovers();
        Case::collection(jobs.clone(), move |jobs| {
            sequence_with(jobs.iter().map(Job::task), &times)
        })
        .meaning(move |point| setups.between(&jobs, point).iter().all(|(room, gap)| room >= gap))
    });
}

/// The description of a sequence does not look at the domains.
struct Unseen;

impl View for Unseen {
    fn domain(&self, _: VarId) -> Live<'_> {
        unreachable!()
    }
}

/// One more task, which may run on any of very many resources that the others cannot use.
#[test]
fn a_sequence_too_large_for_order_literals_is_propagated() {
    conform(100, |draw| {
        draw.extreme = false;
        let (setups, jobs) = (Setups::draw(draw), draw.several(4, Job::draw));
        let rule = sequence_with(jobs.iter().map(Job::task), setups.changeovers());
        let small = rule.describe(&Unseen).unwrap();
        let [x, y] = [(); 2].map(|()| Term::Variable(draw.bit().id()));
        let far = Term::sum([(1, x), (100_000, y)], 100);
        let more = [far].into_iter().chain([0, 1, 0].map(Term::Constant));
        let large =
            Term::apply(small.op().unwrap().clone(), small.operands().iter().cloned().chain(more));
        Case::new(move || Builtin::from(large.clone())).meaning(move |point| {
            setups.between(&jobs, point).iter().all(|(room, gap)| room >= gap)
        })
    });
}

#[test]
fn a_sequence_without_changeovers_ignores_kinds() {
    conform(50, |draw| {
        let jobs = draw.several(4, Job::draw);
        Case::collection(jobs.clone(), |jobs| sequence(jobs.iter().map(Job::task))).meaning(
            move |point| {
                let placed = jobs.iter().filter_map(|job| job.at(point)).collect_vec();
                placed
                    .iter()
                    .tuple_combinations()
                    .all(|(a, b)| a.0 != b.0 || a.2 <= b.1 || b.2 <= a.1)
            },
        )
    });
}

/// That a number is at most, or just, `limit`.
fn limited(number: Expr, is_exact: bool, limit: i64) -> Builtin {
    if is_exact { number.equals(limit) } else { number.at_most(limit) }
}

#[test]
fn changeovers_cost_what_lies_between_neighbours() {
    conform(80, |draw| {
        let (setups, jobs) = (Setups::draw(draw), draw.several(4, Job::draw));
        let (is_exact, limit) = (draw.coin(), draw.below(4) as i64);
        let cost = changeover_cost(jobs.iter().map(Job::task), setups.changeovers());
        Case::new(move || limited(cost.clone(), is_exact, limit)).meaning(move |point| {
            let cost: i128 = setups.between(&jobs, point).iter().map(|pair| pair.1).sum();
            cost == limit.into() || (!is_exact && cost < limit.into())
        })
    });
}

/// Times for one resource, or for all.
type Periods = Vec<(Option<i64>, Range<i64>)>;

fn periods(draw: &mut Draw<'_, '_>) -> Periods {
    draw.several(4, |draw| {
        let start = draw.below(10) as i64 - 1;
        (draw.pick(&[None, Some(0), Some(1)]), start..start + draw.below(4) as i64)
    })
}

fn breaks(periods: &Periods) -> Breaks {
    let mut breaks = Breaks::new();
    for (resource, times) in periods.iter().cloned() {
        match resource {
            Some(resource) => breaks.add(resource, times).unwrap(),
            None => breaks.add_for_all(times).unwrap(),
        }
    }
    breaks
}

/// The ticks at which a resource rests, ascending.
fn rests(periods: &Periods, resource: i128) -> impl Iterator<Item = i128> {
    let own = periods.iter().filter(move |it| it.0.is_none_or(|only| resource == only.into()));
    own.flat_map(|it| it.1.clone()).map(i128::from).sorted().dedup()
}

#[test]
fn a_task_avoids_the_breaks_of_its_resource() {
    conform(150, |draw| {
        let (periods, job) = (periods(draw), Job::draw(draw));
        let breaks = breaks(&periods);
        Case::new(move || job.task().avoids(&breaks)).meaning(move |point| {
            job.at(point).is_none_or(|(on, start, end)| {
                rests(&periods, on).all(|it| it < start || end <= it)
            })
        })
    });
}

#[test]
fn a_task_pauses_over_the_breaks_of_its_resource() {
    conform(150, |draw| {
        let (periods, job) = (periods(draw), Job::draw(draw));
        let (is_exact, limit) = (draw.coin(), draw.below(6) as i64);
        let duration = job.task().duration_with(breaks(&periods));
        Case::new(move || limited(duration.clone(), is_exact, limit)).meaning(move |point| {
            job.at(point).is_none_or(|(on, start, end)| {
                let end = rests(&periods, on)
                    .fold(end, |end, it| end + i128::from(start <= it && it < end));
                end - start == limit.into() || (!is_exact && end - start < limit.into())
            })
        })
    });
}

#[test]
fn loads_stay_within_capacities_that_vary() {
    conform(150, |draw| {
        let (usual, jobs) = (draw.below(4) as i64, draw.several(4, Job::draw));
        let changes = periods(draw).into_iter();
        let changes = changes.map(|(on, times)| (on.unwrap_or(0), times, draw.below(4) as i64));
        let (changes, mut capacities) = (changes.collect_vec(), Capacities::new(usual).unwrap());
        for (resource, times, capacity) in changes.iter().cloned() {
            capacities.set_during(resource, times, capacity).unwrap();
        }
        let build = move |jobs: &[Job]| loads(jobs.iter().map(Job::task)).within(&capacities);
        Case::collection(jobs.clone(), build).meaning(move |point| {
            let placed =
                jobs.iter().filter_map(|job| Some((job.at(point)?, job.height))).collect_vec();
            let times = placed.iter().map(|(at, _)| at.1).chain(-1..14).collect_vec();
            placed.iter().map(|(at, _)| at.0).cartesian_product(times).all(|(on, time)| {
                let running =
                    placed.iter().filter(|(at, _)| at.0 == on && (at.1..at.2).contains(&time));
                let change = changes.iter().rfind(|(resource, times, _)| {
                    on == (*resource).into()
                        && (times.start.into()..times.end.into()).contains(&time)
                });
                running.map(|it| it.1).sum::<i64>() <= change.map_or(usual, |it| it.2)
            })
        })
    });
}

#[test]
fn an_order_binds_two_tasks_on_one_resource() {
    conform(80, |draw| {
        let [a, b] = [(); 2].map(|()| Job::draw(draw));
        Case::new(move || a.task().runs_before(b.task())).meaning(move |point| {
            a.at(point).zip(b.at(point)).is_none_or(|(a, b)| a.0 != b.0 || a.2 <= b.1)
        })
    });
}

#[test]
fn one_alternative_is_taken() {
    conform(50, |draw| {
        draw.optional = true;
        let ways = draw.items(3);
        let all = operands(&ways);
        Case::new(move || alternative::<i64>(&all))
            .meaning(move |point| placed(&ways, point).len() == 1)
    });
}

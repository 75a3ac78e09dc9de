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

/// A matrix that may break the triangle inequality, and perhaps a shift and charges for resource 1.
#[derive(Clone, Copy)]
struct Setups {
    rows: [[i64; 3]; 3],
    start: Option<(i64, usize)>,
    end: Option<(i64, Option<usize>)>,
    price: i64,
    idle_cost: i64,
}

/// The start, the end and the kind of a task, or of an end of a shift.
type Stop = (i128, i128, Option<usize>);
type Lane = (i128, Vec<(Stop, usize)>, Vec<Stop>);

impl Setups {
    fn draw(draw: &mut Draw<'_, '_>) -> Self {
        let amounts = draw.pick(&[&[0][..], &[1, 2], &[0, 0, 1, 2, 5]]);
        Self {
            rows: [(); 3].map(|()| [(); 3].map(|()| draw.pick(amounts))),
            start: draw.coin().then(|| (draw.below(3) as i64, draw.below(3))),
            end: draw
                .coin()
                .then(|| (4 + draw.below(8) as i64, draw.pick(&[None, Some(0), Some(2)]))),
            price: draw.pick(&[0, 0, 1]),
            idle_cost: draw.pick(&[0, 0, 2]),
        }
    }

    fn changeovers(self) -> Changeovers {
        let mut changeovers = Changeovers::new(self.rows).unwrap();
        self.start
            .into_iter()
            .for_each(|(time, kind)| changeovers.start_on(1, time, kind).unwrap());
        match self.end {
            Some((time, Some(kind))) => changeovers.end_on(1, time, kind).unwrap(),
            Some((time, None)) => changeovers.end_by(1, time).unwrap(),
            None => {}
        }
        changeovers.charge_use(1, self.price).unwrap();
        changeovers.charge_idle(1, self.idle_cost).unwrap();
        changeovers
    }

    fn amount(self, from: Stop, to: Stop) -> i128 {
        from.2.zip(to.2).map_or(0, |(from, to)| self.rows[from][to].into())
    }

    /// Each resource that has a task, with its tasks in order, and with those between the ends of its shift.
    fn lanes(self, jobs: &[Job], point: &Point<'_>) -> Vec<Lane> {
        let placed = jobs.iter().zip(0..).filter_map(|(job, number)| {
            job.at(point)
                .map(|(resource, start, end)| (resource, ((start, end, Some(job.kind)), number)))
        });
        let lanes = placed.sorted().into_group_map().into_iter().map(|(resource, tasks)| {
            let ends = [self.start.map(|it| (it.0, Some(it.1))), self.end];
            let [start, end] = ends
                .map(|it| it.filter(|_| resource == 1).map(|it| (it.0.into(), it.0.into(), it.1)));
            let stops = start.into_iter().chain(tasks.iter().map(|it| it.0)).chain(end).collect();
            (resource, tasks, stops)
        });
        lanes.collect()
    }

    /// For any two neighbours, the time and the amount between them.
    fn between(self, jobs: &[Job], point: &Point<'_>) -> Vec<(i128, i128)> {
        let pairs =
            self.lanes(jobs, point).into_iter().flat_map(|it| it.2.into_iter().tuple_windows());
        pairs.map(|(a, b)| (b.0 - a.1, self.amount(a, b))).collect()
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
            let is_used = setups.lanes(&jobs, point).iter().any(|lane| lane.0 == 1);
            let cost = setups.between(&jobs, point).iter().map(|pair| pair.1).sum::<i128>()
                + i128::from(if is_used { setups.price } else { setups.idle_cost });
            cost == limit.into() || (!is_exact && cost < limit.into())
        })
    });
}

#[test]
fn each_route_keeps_its_limits_and_its_break() {
    conform(120, |draw| {
        draw.extreme = false;
        let (setups, jobs) = (Setups::draw(draw), draw.several(4, Job::draw));
        let (rule, limit, opens) = (draw.below(4), draw.below(5) as i128, draw.below(5) as i128);
        let tasks = jobs.iter().zip(0..).map(|(job, number)| match number % 3 {
            0 => job.task().delivers(job.height),
            1 => job.task().picks_up(job.height),
            _ => job.task().drops(job.height),
        });
        let all = routes(tasks, setups.changeovers());
        let build = move || match (rule, all.clone(), limit as i64) {
            (0, all, limit) => all.length().at_most(limit),
            (1, all, limit) => all.duration().at_most(limit),
            (2, all, limit) => all.cargo().with_limits([(0, limit), (1, limit / 2)]),
            (_, all, limit) => all.rest_for(limit, opens as i64..opens as i64 + limit + 2),
        };
        Case::new(build).meaning(move |point| {
            setups.lanes(&jobs, point).into_iter().all(|(resource, tasks, stops)| {
                let legs = stops.iter().tuple_windows().map(|(&a, &b)| setups.amount(a, b));
                let (first, last) = (tasks[0].0, tasks[tasks.len() - 1].0);
                let [start, end] =
                    [setups.start.is_some(), setups.end.is_some()].map(|it| it && resource == 1);
                match rule {
                    0 => legs.sum::<i128>() <= limit,
                    1 => {
                        let out = if start { setups.amount(stops[0], first) } else { 0 };
                        let back =
                            if end { setups.amount(last, stops[stops.len() - 1]) } else { 0 };
                        last.1 + back - first.0 + out <= limit
                    }
                    2 => (0..=tasks.len()).all(|done| {
                        let on_board = tasks.iter().enumerate().map(|(at, &(_, job))| {
                            let signs = [[1, 0], [0, 1], [0, -1]][job % 3];
                            signs[usize::from(at < done)] * i128::from(jobs[job].height)
                        });
                        !(0..2).contains(&resource)
                            || on_board.sum::<i128>() <= limit / (1 + resource)
                    }),
                    _ => (opens..=opens + 2).any(|from| {
                        let lies_between = |(&a, &b): (&Stop, &Stop)| {
                            a.1 <= from
                                && from + limit <= b.0
                                && setups.amount(a, b) + limit <= b.0 - a.1
                        };
                        from + limit <= stops[0].0
                            || stops[stops.len() - 1].1 <= from
                            || stops.iter().tuple_windows().any(lies_between)
                    }),
                }
            })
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

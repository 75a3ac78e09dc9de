//! Literals for the order of any two tasks that may meet, or a propagator if those are too many.

use super::propagator::{Gaps, Job, Precedences};
use crate::Value;
use crate::builtin::parts::task::is_present;
use crate::builtin::rules::cumulative::{self, check_overload};
use crate::expression::{Op, Term};
use crate::global::{Affine, Changeovers, Encoder, Integer, Literal, Terminus};
use crate::values::ValueSet;
use itertools::Itertools;
use std::collections::BTreeMap;

/// With more pairs on all resources than this, they get no literals. A repair meets few of them, and
/// is done sooner than they are made.
const FEW_PAIRS: usize = 1 << 11;
/// With more than this, no resource is checked for an overload either.
const MAX_PAIRS: usize = 1 << 16;
const WORK_PER_PAIR: u64 = 300;

/// The tasks that may run on each resource, of which those that can move come first.
type Lanes = BTreeMap<Value, Vec<usize>>;

/// `None` also if what it adds is not the whole rule.
pub fn encode(
    operands: &[Term],
    changeovers: &Changeovers,
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    let (mut jobs, mut resources) = (Vec::new(), Vec::new());
    for task in operands.as_chunks().0 {
        let (job, resource) = read(task, changeovers, condition, encoder)?;
        if job.is_present != Literal::FALSE {
            jobs.push(job);
            resources.push(resource);
        }
    }
    let lengths = jobs.iter().map(|job| encoder.bounds().initial_min(job.length).max(0));
    let gaps = Gaps { changeovers: changeovers.clone(), least_length: lengths.min().unwrap_or(0) };
    let mut is_whole = is_pairwise(&jobs, &gaps, encoder);
    let shifts = changeovers.shifts().map(|(code, shift)| ([shift.start, shift.end], code));
    let shifts = shifts.into_group_map().into_iter().sorted_by_key(|it| it.1[0]);
    let shifts = shifts.map(|(termini, codes)| (termini, ValueSet::from_iter(codes))).collect_vec();
    is_whole &= shifts.len() * jobs.len() <= MAX_PAIRS;
    for (job, &resource) in jobs.iter().zip(&resources).take(MAX_PAIRS / shifts.len().max(1)) {
        for (termini, codes) in &shifts {
            is_whole &= keep_within_shift(job, (resource, codes), *termini, &gaps, encoder)?;
        }
    }

    let mut pairs = Pairs { jobs: &jobs, resources: &resources, gaps: &gaps, encoder };
    let (lanes, count) = pairs.lanes().unwrap_or((Lanes::new(), usize::MAX));
    lanes.iter().for_each(|(&resource, lane)| pairs.check_overload(resource, lane));
    match count <= FEW_PAIRS {
        true => pairs.order_all(&lanes)?,
        false => Precedences::post(jobs, &resources, gaps, encoder),
    }
    is_whole.then_some(())
}

fn read(
    [resource, start, length, kind]: &[Term; 4],
    changeovers: &Changeovers,
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<(Job, Integer)> {
    let &Term::Constant(kind) = kind else { return None };
    let kind = usize::try_from(kind).ok().filter(|&kind| kind < changeovers.kinds().max(1))?;
    let integers = [encoder.integer(resource)?, encoder.integer(start)?, encoder.integer(length)?];
    let lengths = encoder.domain(integers[2]).live().placed();
    let length = match lengths.is_empty() || lengths.min() >= 0 {
        true => length.clone(),
        false => Term::apply(Op::Max, [Term::Constant(0), length.clone()]),
    };
    let is_present = is_present(integers, condition, encoder);
    let (from, lasts) = (encoder.affine(integers[1]), encoder.number(&length)?);
    let end = match encoder.bounds().initial_min(lasts) {
        least if least == encoder.bounds().initial_max(lasts) => from.plus(least),
        _ => encoder.number(&Term::sum([(1, start.clone()), (1, length)], 0))?,
    };
    Some((Job { is_present, start: from, length: lasts, end, kind }, integers[0]))
}

/// On any of the resources with these `codes`. Returns whether no other task can shorten its way from
/// the start of the shift, or to the end.
fn keep_within_shift(
    job: &Job,
    (resource, codes): (Integer, &ValueSet),
    [first, last]: [Option<Terminus>; 2],
    gaps: &Gaps,
    encoder: &mut dyn Encoder,
) -> Option<bool> {
    let mut is_whole = true;
    let mut gap = |before, after| {
        is_whole &= gaps.of(before, after) == gaps.changeovers.between(before, after).into();
        gaps.of(before, after)
    };
    let first = first.map(|it| i128::from(it.time) + gap(it.kind, job.kind));
    let last = last.map(|it| i128::from(it.time) - gap(job.kind, it.kind));
    let first = first.filter(|&first| first > encoder.bounds().initial_min(job.start));
    let last = last.filter(|&last| last < encoder.bounds().initial_max(job.end));
    let early = first.map(|first| [(1, Affine::constant(first)), (-1, job.start)]);
    let late = last.map(|last| [(1, job.end), (-1, Affine::constant(last))]);
    encoder.spend(16);
    for sum in early.into_iter().chain(late) {
        let is_here = encoder.is_in(resource, codes);
        let is_here = encoder.conjunction([is_here, job.is_present]);
        encoder.add_sum(is_here, &sum)?;
    }
    Some(is_whole)
}

/// Whether the rule holds once any two tasks keep their gap in one order or the other. It may not if
/// a third can shorten a changeover, or if two of no length fit only against the rule for ties.
fn is_pairwise(jobs: &[Job], gaps: &Gaps, encoder: &mut dyn Encoder) -> bool {
    let mut kinds = BTreeMap::<usize, bool>::new();
    for job in jobs {
        *kinds.entry(job.kind).or_default() |= encoder.bounds().initial_min(job.length) <= 0;
    }
    kinds.iter().cartesian_product(&kinds).all(|((&a, &a_is_short), (&b, &b_is_short))| {
        encoder.spend(1);
        let [there, back] = [(a, b), (b, a)].map(|(from, to)| gaps.changeovers.between(from, to));
        gaps.of(a, b) == there.into()
            && !(a_is_short && b_is_short && a < b && there > 0 && back == 0)
    })
}

struct Pairs<'a> {
    jobs: &'a [Job],
    resources: &'a [Integer],
    gaps: &'a Gaps,
    encoder: &'a mut dyn Encoder,
}

impl Pairs<'_> {
    fn is_settled(&self, task: usize) -> bool {
        let (job, bounds) = (&self.jobs[task], self.encoder.bounds());
        self.encoder.size(self.resources[task]) == 1
            && job.is_present == Literal::TRUE
            && [job.start, job.end]
                .iter()
                .all(|&it| bounds.initial_min(it) == bounds.initial_max(it))
    }

    /// The lanes and the number of their pairs with a task that can move, unless those are too many.
    fn lanes(&self) -> Option<(Lanes, usize)> {
        let most = MAX_PAIRS.min((self.encoder.work_left() / WORK_PER_PAIR).try_into().ok()?);
        let mut left = most;
        let (settled, movable): (Vec<_>, Vec<_>) =
            (0..self.jobs.len()).partition(|&task| self.is_settled(task));
        let (mut lanes, mut movers) = (Lanes::new(), BTreeMap::<Value, usize>::new());
        for task in movable {
            for resource in self.encoder.domain(self.resources[task]).live().placed() {
                let lane = lanes.entry(resource).or_default();
                lane.push(task);
                movers.insert(resource, lane.len());
                left = left.checked_sub(lane.len())?;
            }
        }
        let bounds = self.encoder.bounds();
        let times = |&task: &usize| {
            [self.jobs[task].start, self.jobs[task].end].map(|it| bounds.initial_min(it))
        };
        for task in settled.into_iter().sorted_by_key(|task| (times(task), self.jobs[*task].kind)) {
            let resource = self.encoder.domain(self.resources[task]).live().min();
            lanes.entry(resource).or_default().push(task);
            left = left.checked_sub(movers.get(&resource).copied().unwrap_or(0))?;
        }
        Some((lanes, most - left))
    }

    fn order_all(&mut self, lanes: &Lanes) -> Option<()> {
        let mut meetings = Vec::new();
        for (&resource, lane) in lanes {
            let movers = lane.partition_point(|&task| !self.is_settled(task));
            for (at, &a) in lane.iter().enumerate() {
                // Of those that are settled, only neighbours can be the first to clash.
                let others = lane[at + 1..].iter().take(if at < movers { usize::MAX } else { 1 });
                meetings
                    .extend(others.filter(|&&b| self.may_meet(a, b)).map(|&b| (a, b, resource)));
            }
            self.encoder.spend((4 * (movers + 1) * lane.len()) as u64);
        }
        meetings.sort_unstable();
        meetings.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1)).try_for_each(|pair| {
            self.order([pair[0].0, pair[0].1], pair.iter().map(|&(.., resource)| resource))
        })
    }

    fn may_meet(&self, a: usize, b: usize) -> bool {
        let bounds = self.encoder.bounds();
        [(a, b), (b, a)].map(|(a, b)| (&self.jobs[a], &self.jobs[b])).iter().all(|(a, b)| {
            bounds.initial_max(a.end) + self.gaps.of(a.kind, b.kind) > bounds.initial_min(b.start)
        })
    }

    /// One of two tasks comes first, if both are on one of `shared`.
    fn order(
        &mut self,
        tasks: [usize; 2],
        shared: impl ExactSizeIterator<Item = Value>,
    ) -> Option<()> {
        let ([a, b], is_one) = (tasks.map(|task| &self.jobs[task]), shared.len() == 1);
        let mut meet = if is_one { Literal::FALSE } else { self.encoder.add_boolean() };
        for resource in shared {
            let [x, y] = tasks.map(|task| self.encoder.equals(self.resources[task], resource));
            if is_one {
                meet = self.encoder.conjunction([x, y, a.is_present, b.is_present]);
            } else {
                self.encoder.clause([!x, !y, !a.is_present, !b.is_present, meet]);
            }
        }
        let before =
            |a: &Job, b: &Job| [(1, a.end.plus(self.gaps.of(a.kind, b.kind))), (-1, b.start)];
        self.encoder.add_either(meet, [&before(a, b), &before(b, a)])
    }

    fn check_overload(&mut self, resource: Value, lane: &[usize]) {
        if lane.get(2).is_none_or(|&third| self.is_settled(third)) {
            return;
        }
        let tasks = lane.iter().map(|&task| {
            let Job { is_present, start, length, .. } = self.jobs[task];
            let is_here = self.encoder.equals(self.resources[task], resource);
            let is_here = self.encoder.conjunction([is_here, is_present]);
            cumulative::Task { start, length, height: self.encoder.as_number(is_here) }
        });
        check_overload(tasks.collect(), Literal::TRUE, self.encoder);
    }
}

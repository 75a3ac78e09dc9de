//! A task that chooses its resource and its start, as a member of a rule.

use super::atom::Atom;
use super::members::Member;
use crate::constraint::{Assignment, Domains, View, Wipeout};
use crate::expression::{Bounds, Evaluation, Term};
use crate::global::{Encoder, Integer, Literal};
use crate::saved::saved;
use crate::{UNPLACED, Value};

/// Of more resources or keys than this, none is looked at alone.
const MAX_CHOICES: u64 = 4096;

/// The atoms are the resource, the start, and the length or the variable that it depends on.
pub type Task = Member<TaskData>;

#[derive(Clone, Debug, PartialEq)]
pub struct TaskData {
    /// A term over the third atom alone.
    pub length: Term,
    pub kind: Value,
    pub height: i64,
}

/// Where and when a task runs: from `start` until just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    pub resource: Value,
    pub start: i128,
    pub end: i128,
}

impl Interval {
    /// That of a resource, a start and a length, unless one is unplaced.
    #[inline]
    pub fn new(operands: [i128; 3]) -> Option<Self> {
        let [resource, start, length] = operands.map(clamped);
        let (start, end) = (start.into(), i128::from(start) + i128::from(length.max(0)));
        (!operands.contains(&UNPLACED.into())).then_some(Self { resource, start, end })
    }

    #[inline]
    pub fn length(self) -> i128 {
        self.end - self.start
    }
}

/// The nearest value.
#[inline]
pub fn clamped(number: i128) -> Value {
    number.clamp(Value::MIN.into(), Value::MAX.into()) as Value
}

impl Task {
    pub fn resource(&self) -> Atom {
        self.atoms[0]
    }

    pub fn start(&self) -> Atom {
        self.atoms[1]
    }

    /// Its resource, start and length.
    pub fn terms(&self) -> [Term; 3] {
        [self.resource().term(), self.start().term(), self.data.length.clone()]
    }

    pub fn interval(&self, values: &impl Assignment) -> Option<Interval> {
        self.interval_by(|at| Some(self.atoms[at].value(values)))
    }

    /// Its interval, if it is placed and all its atoms rest.
    pub fn resting_interval(&self) -> Option<Interval> {
        self.interval_by(|at| self.resting[at])
    }

    /// Its interval, if it is placed and all its atoms are fixed.
    pub fn fixed_interval(&self, view: &(impl View + ?Sized)) -> Option<Interval> {
        self.interval_by(|at| self.atoms[at].domain(view).fixed())
    }

    pub fn rests(&self) -> bool {
        !self.resting.contains(&None)
    }

    pub fn is_fixed(&self, view: &(impl View + ?Sized)) -> bool {
        self.atoms.iter().all(|atom| atom.domain(view).fixed().is_some())
    }

    #[inline]
    fn interval_by(&self, value: impl Fn(usize) -> Option<Value>) -> Option<Interval> {
        Interval::new([value(0)?.into(), value(1)?.into(), self.length_at(value(2)?)])
    }

    #[inline]
    fn length_at(&self, key: Value) -> i128 {
        match &self.data.length {
            &Term::Constant(length) => length.into(),
            Term::Variable(_) => key.into(),
            term => term.value(Evaluation { values: &|_| key, posted: &|_| false }),
        }
    }

    /// A length that it has at least on `resource`, if it is sure to take part there. A task that
    /// takes no time may fit where a longer one does not, and the other way round, so 0 is exact.
    pub fn least_length(&self, resource: Value, view: &(impl View + ?Sized)) -> Option<i128> {
        let (key, keys) = (self.atoms[2], self.atoms[2].domain(view));
        let is_exact = key == self.resource() || keys.fixed().is_some();
        let least = match self.data.length {
            _ if key == self.resource() => self.length_at(resource),
            Term::Apply(_) if keys.size() > MAX_CHOICES => return None,
            Term::Apply(_) => keys.iter().map(|key| self.length_at(key)).min()?,
            _ => self.length_at(keys.min()),
        };
        (least > 0 || (is_exact && least > UNPLACED.into())).then(|| clamped(least).max(0).into())
    }

    /// Removes the starts that are blocked on its resource, or the resources on which all are.
    ///
    /// `blocked` is given a resource, a least length and the starts in question. It lists starts
    /// that the task cannot have there, for the most part ascending.
    pub fn avoid<I: Iterator<Item = Bounds>>(
        &self,
        domains: &mut impl Domains,
        blocked: impl Fn(Value, i128, Bounds) -> I,
    ) -> Result<(), Wipeout> {
        let (resources, start) = (self.resource().domain(domains), self.start());
        let blocked_on = |resource, view: &dyn View| {
            let starts = Some(start.domain(view).placed()).filter(|starts| !starts.is_empty())?;
            let length = self.least_length(resource, view).filter(|_| resource != UNPLACED)?;
            Some(blocked(resource, length, starts.into()).map(Bounds::placed_values))
        };
        match (resources.fixed(), self.resource()) {
            (Some(resource), _) => {
                blocked_on(resource, domains).into_iter().flatten().try_for_each(|starts| {
                    domains.spend(1).and_then(|()| start.remove(starts, domains))
                })
            }
            (_, Atom::Var(var)) if start.is_placed(domains) && resources.size() <= MAX_CHOICES => {
                domains.retain(var, |view, resource| {
                    let starts = start.domain(view);
                    let mut spans = blocked_on(resource, view).into_iter().flatten();
                    let first_free = spans.try_fold(starts.min(), |free, span| match free {
                        _ if span.contains(free) => span
                            .high
                            .checked_add(1)
                            .and_then(|past| starts.at_least(past))
                            .ok_or(false),
                        _ if free < span.low => Err(true),
                        _ => Ok(free),
                    });
                    first_free != Err(false)
                })
            }
            _ => Ok(()),
        }
    }
}

/// For clause learning: that `condition` holds, and none of a task's operands is unplaced.
pub fn is_present(
    operands: [Integer; 3],
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Literal {
    let placed = operands.map(|operand| !encoder.equals(operand, UNPLACED));
    encoder.conjunction(placed.into_iter().chain([condition]))
}

saved!(TaskData { length, kind, height });

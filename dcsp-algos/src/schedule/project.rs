//! Reads rules as tasks with precedences and resources. It passes over what is of another kind.

use super::precedences::{Addend, Meaning, Precedence, ShortSum, SumReader};
use dcsp_core::expression::{Evaluation, Op, Term};
use dcsp_core::global::Resource;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{UNPLACED, VarId};
use itertools::Itertools;

/// Times are kept within this span and constants within the other, so that no sum overflows.
pub const TIMES: Span = Span::new(-1 << 61, 1 << 61);
const CONSTANTS: Span = Span::new(-1 << 59, 1 << 59);

/// A task's variable plus a constant, or the constant alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub task: Option<u32>,
    pub offset: i64,
}

impl Time {
    pub fn read(term: &Term, reader: SumReader<'_>) -> Option<Self> {
        let ShortSum { addends, constant } = reader.sum(&[(1, term)], 0)?;
        let task = match addends[..] {
            [] => None,
            [Addend { var, times: 1, .. }] => Some(var),
            _ => return None,
        };
        Some(Self { task, offset: modest(constant)? })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub resource: u32,
    pub start: Time,
    pub length: i64,
    pub height: i64,
}

/// Tasks have the numbers that the reader gives their variables.
#[derive(Clone, Debug, Default)]
pub struct Project {
    /// Empty for a variable that is no task.
    pub domains: Vec<ValueSet>,
    pub precedences: Vec<Precedence>,
    pub capacities: Vec<i64>,
    pub usages: Vec<Usage>,
    /// The variables that keep some length or height from being known.
    pub sizes: Vec<VarId>,
    /// Whether a rule says more than has been read, or less. A schedule is then only a proposal.
    pub is_inexact: bool,
}

impl Project {
    /// Takes in what it understands of `truth`. A task that may be left out counts as placed.
    pub fn read(&mut self, truth: &Term, reader: SumReader<'_>) {
        let is_exact = match (truth.op(), truth.operands()) {
            (Some(Op::And), parts) => return parts.iter().for_each(|part| self.read(part, reader)),
            (_, [capacity, tasks @ ..]) if matches!(resource_of(truth), Some(Resource::Shared)) => {
                self.read_resource(capacity, tasks, reader).is_some()
            }
            (Some(Op::Or), parts) => {
                match parts.iter().filter(|part| !is_absence(part)).collect_vec()[..] {
                    [only] => {
                        self.read(only, reader);
                        false
                    }
                    [first, second] => {
                        self.read_disjunction([first, second], reader).is_some() && parts.len() == 2
                    }
                    _ => false,
                }
            }
            _ => reader
                .inequalities(truth, &mut |sum| self.is_inexact |= self.require(&sum).is_none()),
        };
        self.is_inexact |= !is_exact;
    }

    /// Keeps a task within `allowed`, unless that leaves it nothing.
    pub fn confine(&mut self, task: u32, allowed: Span) -> Option<()> {
        let domain = &mut self.domains[task as usize];
        let left = domain.intersection(&allowed.into());
        (!left.live().is_empty()).then(|| *domain = left)
    }

    /// Takes in that `sum` is not negative. `None` if that is more than a bound or a precedence.
    fn require(&mut self, sum: &ShortSum) -> Option<()> {
        let bound = (-sum.constant).clamp(TIMES.low.into(), TIMES.high.into()) as i64;
        match sum.addends[..] {
            [] => Some(()),
            [Addend { var, times: 1, .. }] => self.confine(var, Span::above(bound - 1)),
            [Addend { var, times: -1, .. }] => self.confine(var, Span::below(1 - bound)),
            _ => {
                self.precedences.push(sum.precedence().filter(|it| modest(it.gap).is_some())?);
                (sum.addends.len() == 2).then_some(())
            }
        }
    }

    /// Two tasks of which either comes first are a resource of their own.
    fn read_disjunction(&mut self, orders: [&Term; 2], reader: SumReader<'_>) -> Option<()> {
        let [first, second] = orders.map(|order| {
            let mut sums = Vec::new();
            reader.inequalities(order, &mut |sum| sums.push(sum)).then_some(())?;
            let sum = sums.into_iter().exactly_one().ok().filter(|sum| sum.addends.len() == 2)?;
            sum.precedence().filter(|it| modest(it.gap) > Some(0))
        });
        let (first, second, resource) = (first?, second?, self.capacities.len() as u32);
        ((first.earlier, first.later) == (second.later, second.earlier)).then_some(())?;
        self.capacities.push(1);
        self.usages.extend([first, second].map(|Precedence { earlier, gap, .. }| {
            let start = Time { task: Some(earlier), offset: 0 };
            Usage { resource, start, length: gap as i64, height: 1 }
        }));
        Some(())
    }

    /// A capacity that is yet to be chosen counts as the most that it can be.
    fn read_resource(
        &mut self,
        capacity: &Term,
        tasks: &[Term],
        reader: SumReader<'_>,
    ) -> Option<()> {
        let ShortSum { addends, constant } = reader.sum(&[(1, capacity)], 0)?;
        let most =
            addends.iter().map(|it| it.times.saturating_mul(it.range[usize::from(it.times > 0)]));
        let most = most.fold(constant, i128::saturating_add);
        let (capacity, resource) =
            (modest(most.min(CONSTANTS.high.into()))?, self.capacities.len() as u32);
        self.is_inexact |= !addends.is_empty() || most > capacity.into();
        self.capacities.push(capacity);
        for (start, length, height) in tasks.iter().tuples() {
            match (Time::read(start, reader), self.size(length, reader), self.size(height, reader))
            {
                (_, Some(..=0), _) | (.., Some(..=0)) => {}
                (Some(start), Some(length), Some(height)) if height <= capacity => {
                    self.usages.push(Usage { resource, start, length, height });
                }
                _ => self.is_inexact = true,
            }
        }
        Some(())
    }

    /// A length or a height, if it is known.
    fn size(&mut self, term: &Term, reader: SumReader<'_>) -> Option<i64> {
        if let Some(Time { task: None, offset }) = Time::read(term, reader) {
            return Some(offset);
        }
        let fixed = |var| {
            if let Meaning::Fixed(value) = (reader.variable)(var) { Some(value) } else { None }
        };
        let unknown =
            term.variables().into_iter().filter(|&var| fixed(var).is_none()).collect_vec();
        self.is_inexact = true;
        match (term.op(), term.operands()) {
            _ if unknown.is_empty() => {
                let values = &|var| fixed(var).unwrap_or(UNPLACED);
                modest(term.value(Evaluation { values, posted: &|_| true }))
            }
            (Some(Op::Element), [test, Term::Constant(0), size]) if is_presence(test) => {
                self.size(size, reader)
            }
            _ => {
                self.sizes.extend(unknown);
                None
            }
        }
    }
}

/// The role of a term's operator in a schedule.
pub fn resource_of(term: &Term) -> Option<Resource<'_>> {
    term.op()?.global()?.resource()
}

/// Whether `truth` says that a variable is unplaced.
fn is_absence(truth: &Term) -> bool {
    matches!(truth.op(), Some(Op::In(set)) if set.live().fixed() == Some(UNPLACED))
}

/// Whether `truth` says that some variables are placed.
fn is_presence(truth: &Term) -> bool {
    match truth.op() {
        Some(Op::And) => truth.operands().iter().all(is_presence),
        Some(Op::In(set)) => {
            TIMES.intersection(Span::new(set.live().min(), set.live().max())) == TIMES
                && set.spans().len() == 1
        }
        _ => false,
    }
}

fn modest(number: i128) -> Option<i64> {
    number.try_into().ok().filter(|&number| CONSTANTS.contains(number))
}

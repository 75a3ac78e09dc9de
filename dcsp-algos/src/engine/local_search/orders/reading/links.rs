//! Reads a rule on two tasks as a lag, or as a choice of their order, for each pair of their modes.

use super::super::shop::model::{Lag, NEVER, TIMES, TaskId};
use super::Reader;
use super::evaluation::{DURATION, amount};
use super::support::{Mention, Support};
use crate::schedule::precedences::ShortSum;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use itertools::iproduct;
use smallvec::SmallVec;

/// The most pairs of modes that one rule is read for.
const MAX_PAIRS: usize = 1 << 14;

/// What a truth says of two starts. The times are from the first to the second, and back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    Both { times: [i64; 2], has_pauses: [bool; 2] },
    Either([i64; 2]),
    False,
}

impl Relation {
    const TRUE: Self = Self::Both { times: [NEVER; 2], has_pauses: [false; 2] };

    fn of(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::False }
    }

    fn and(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::False, _) | (_, Self::False) => Some(Self::False),
            (Self::TRUE, only) | (only, Self::TRUE) => Some(only),
            (Self::Both { times: a, has_pauses: p }, Self::Both { times: b, has_pauses: q }) => {
                Some(Self::Both {
                    times: [a[0].max(b[0]), a[1].max(b[1])],
                    has_pauses: [p[0] || q[0], p[1] || q[1]],
                })
            }
            _ => None,
        }
    }

    fn or(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::False, only) | (only, Self::False) => Some(only),
            (Self::Both { times: [forth, NEVER], .. }, Self::Both { times: [NEVER, back], .. })
            | (Self::Both { times: [NEVER, back], .. }, Self::Both { times: [forth, NEVER], .. }) => {
                Some(Self::Either([forth, back]))
            }
            _ => None,
        }
    }
}

/// A relation for each pair of modes that a rule can tell apart.
pub struct Relations {
    table: SmallVec<[Relation; 4]>,
    strides: [u32; 2],
}

impl Relations {
    pub fn are_lags(&self) -> bool {
        self.table.iter().all(|relation| matches!(relation, Relation::Both { .. }))
    }
}

impl Reader<'_> {
    pub(super) fn read_links(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        for (links, may_delay_maxima) in [
            (std::mem::take(&mut self.lags_to_maxima), true),
            (std::mem::take(&mut self.links), false),
        ] {
            for (rule, support) in links {
                let pair = [support.tasks[0].task, support.tasks[1].task];
                let is_read = self
                    .relations(&rule, &support)
                    .and_then(|it| self.link(pair, &it, may_delay_maxima));
                self.rest.extend(is_read.is_none().then_some(rule));
                self.pay(meter)?;
            }
        }
        Ok(())
    }

    pub(super) fn relations(&self, rule: &Term, support: &Support) -> Option<Relations> {
        let distinct = |Mention { task, has_choices }| {
            let modes = self.shop.modes_of(task);
            let matters = has_choices || self.shop.each_mode(task).any(|mode| mode.is_absent);
            modes.start..if matters { modes.end } else { modes.end.min(modes.start + 1) }
        };
        let ([first, second], [firsts, seconds]) =
            ([0, 1].map(|at| support.tasks[at].task), [0, 1].map(|at| distinct(support.tasks[at])));
        let strides =
            [u32::from(firsts.len() > 1) * seconds.len() as u32, u32::from(seconds.len() > 1)];
        (firsts.len() * seconds.len() <= MAX_PAIRS).then_some(())?;
        // With their true ranges some orders would be decided, and a machine would lack those pairs.
        let table = iproduct!(firsts, seconds).map(|(a, b)| {
            self.assume(first, a, TIMES);
            self.assume(second, b, TIMES);
            self.relation(rule, true, [first, second], 0)
        });
        Some(Relations { table: table.collect::<Option<_>>()?, strides })
    }

    /// Adds the lags and the disjunctions. `None` if the relations say more than those.
    pub(super) fn link(
        &mut self,
        pair: [TaskId; 2],
        relations: &Relations,
        may_delay_maxima: bool,
    ) -> Option<()> {
        let Relations { table, strides } = relations;
        let is_maximum = pair.map(|task| self.tasks[task as usize].is_maximum && !may_delay_maxima);
        for (way, back) in [(0, 1), (1, 0)] {
            let each = table.iter().map(|relation| match relation {
                Relation::Both { times, has_pauses } => (times[way], has_pauses[way]),
                _ => (NEVER, false),
            });
            if each.clone().any(|(time, _)| time > NEVER) {
                (!is_maximum[back]).then_some(())?;
                let (times, has_pauses) =
                    (each.clone().map(|it| it.0).collect(), each.clone().any(|it| it.1));
                self.shop.lags.push(Lag {
                    from: pair[way],
                    to: pair[back],
                    times,
                    strides: [strides[way], strides[back]],
                    has_pauses,
                });
            }
        }
        if table.iter().any(|relation| matches!(relation, Relation::Either(_))) {
            (is_maximum == [false; 2]).then_some(())?;
            let count = pair.map(|task| self.shop.modes_of(task).len()).iter().product();
            (count <= MAX_PAIRS && self.disjunctions.has_room_for(count)).then_some(())?;
            let [firsts, seconds] = pair.map(|task| (0..).zip(self.shop.modes_of(task)));
            for ((row, a), (column, b)) in iproduct!(firsts, seconds) {
                if let Relation::Either(times) =
                    table[(row * strides[0] + column * strides[1]) as usize]
                {
                    self.disjunctions.add([a, b], times);
                }
                self.spend(4);
            }
        }
        (!table.contains(&Relation::False)).then_some(())
    }

    /// What it says that `truth` is as `wanted`, in the modes that are assumed.
    fn relation(
        &self,
        truth: &Term,
        wanted: bool,
        pair: [TaskId; 2],
        depth: u32,
    ) -> Option<Relation> {
        self.enter(depth)?;
        let truth = self.resolved(truth);
        let part = |part: &Term, wanted| self.relation(part, wanted, pair, depth + 1);
        match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => part(inner, !wanted),
            (Some(op @ (Op::And | Op::Or)), parts) => {
                let is_all = (*op == Op::And) == wanted;
                let mut whole = Some(Relation::of(is_all));
                for next in parts.iter().map(|it| part(it, wanted)) {
                    if next == Some(Relation::of(!is_all)) {
                        return next;
                    }
                    whole =
                        whole.zip(next).and_then(|(a, b)| if is_all { a.and(b) } else { a.or(b) });
                }
                whole
            }
            (None, _) => Some(Relation::of((self.value(truth)? != 0) == wanted)),
            (Some(_), _) => self.inequalities(truth, wanted, pair).or_else(|| {
                let passed = self.passed_on(truth, wanted, depth)?;
                passed.map_or_else(
                    |holds| Some(Relation::of(holds)),
                    |(inner, wanted)| part(inner, wanted),
                )
            }),
        }
    }

    fn inequalities(&self, truth: &Term, wanted: bool, pair: [TaskId; 2]) -> Option<Relation> {
        let (&Op::Compare(how), [left, right]) = (truth.op()?, truth.operands()) else {
            return None;
        };
        let (how, mut whole) = (if wanted { how } else { how.negated() }, Some(Relation::TRUE));
        (how != Comparison::DiffersFrom).then_some(())?;
        let mut report = |sum| whole = whole.and_then(|whole| whole.and(self.lag_of(&sum, pair)?));
        self.with_sums(|sums| sums.comparison(left, how, right, &mut report)).then_some(())?;
        whole
    }

    /// What it says that `sum` is not negative. A pause that would help is left out.
    fn lag_of(&self, sum: &ShortSum, pair: [TaskId; 2]) -> Option<Relation> {
        let starts = pair.map(|task| self.tasks[task as usize].start);
        let (mut times, mut pauses, mut constant, mut least) =
            ([0; 2], [0; 2], sum.constant, 0_i128);
        for addend in &sum.addends {
            let position = starts.iter().position(|&start| start == addend.var % DURATION)?;
            if addend.var >= DURATION {
                pauses[position] = addend.times;
                constant = constant.checked_add(addend.times.checked_mul(addend.range[0])?)?;
            } else {
                times[position] = addend.times;
                least = least.checked_add(
                    addend.times.checked_mul(addend.range[usize::from(addend.times < 0)])?,
                )?;
            }
        }
        let is_hurt = pauses.map(|times| times < 0);
        if times.contains(&0) {
            let is_sure = least.checked_add(constant)? >= 0;
            return (is_hurt == [false; 2] && (is_sure || times == [0; 2]))
                .then(|| Relation::of(is_sure));
        }
        let (from, factor) = (usize::from(times[0] > 0), times[0].abs());
        (times[0] == -times[1] && !is_hurt[1 - from] && pauses[from] >= -factor).then_some(())?;
        let (mut lags, mut has_pauses) = ([NEVER; 2], [false; 2]);
        (lags[from], has_pauses[from]) = (amount(-constant.div_euclid(factor))?, is_hurt[from]);
        Some(Relation::Both { times: lags, has_pauses })
    }
}

//! Reads which variables a rule keeps some way after others, however the rule is written.

use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::Span;
use dcsp_core::{Value, VarId};
use smallvec::SmallVec;

/// `later` exceeds `earlier` by at least `gap`, which may be negative.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub earlier: u32,
    pub later: u32,
    pub gap: i128,
}

/// A variable by its number, with its coefficient and with its least and greatest value.
#[derive(Clone, Copy, Debug)]
pub struct Addend {
    pub var: u32,
    pub times: i128,
    pub range: [i128; 2],
}

impl Precedence {
    /// What it says of its widest rising and widest falling variable that a sum of distinct ones,
    /// plus `constant`, is not negative. The others give all the help that they can.
    pub fn in_sum(addends: impl Iterator<Item = Addend> + Clone, constant: i128) -> Option<Self> {
        let widest = |sign: i128| {
            let facing = addends.clone().filter(|addend| addend.times.signum() == sign);
            facing.max_by_key(|addend| addend.range[1] - addend.range[0])
        };
        let (up, down) = widest(1).zip(widest(-1)).filter(|(up, down)| up.times == -down.times)?;
        let mut others = addends.filter(|addend| addend.var != up.var && addend.var != down.var);
        let spare = others.try_fold(constant, |spare, Addend { times, range, .. }| {
            spare.checked_add(times.checked_mul(range[usize::from(times > 0)])?)
        })?;
        let gap = spare.div_euclid(up.times).checked_neg()?;
        Some(Self { earlier: down.var, later: up.var, gap })
    }
}

/// What the reader takes a variable or an operator for.
pub enum Meaning<'a> {
    Fixed(Value),
    Defined(&'a Term),
    /// It is worth its operand at this position.
    Operand(usize),
    /// It has this number, and lies within this span.
    Free(u32, Span),
}

/// A sum of distinct free variables, and a constant.
#[derive(Debug)]
pub struct ShortSum {
    pub addends: SmallVec<[Addend; 2]>,
    pub constant: i128,
}

impl ShortSum {
    /// What follows if it is not negative.
    pub fn precedence(&self) -> Option<Precedence> {
        Precedence::in_sum(self.addends.iter().copied(), self.constant)
    }
}

#[derive(Clone, Copy)]
pub struct SumReader<'a> {
    pub variable: &'a dyn Fn(VarId) -> Meaning<'a>,
    /// It is asked about every operator but a sum.
    pub operator: &'a dyn Fn(&Term) -> Option<Meaning<'a>>,
    /// The most operators and leaves that are read for one inequality.
    pub max_parts: usize,
}

impl<'a> SumReader<'a> {
    /// A reader of short sums of variables.
    pub fn new(variable: &'a dyn Fn(VarId) -> Meaning<'a>) -> Self {
        Self { variable, operator: &|_| None, max_parts: 32 }
    }

    /// Reports sums that are not negative if `truth` holds. Returns whether it says no more.
    pub fn inequalities(self, truth: &Term, report: &mut dyn FnMut(ShortSum)) -> bool {
        match (truth.op(), truth.operands()) {
            (Some(Op::And), parts) => all(parts.iter().map(|it| self.inequalities(it, report))),
            (Some(&Op::Compare(how)), [left, right]) => self.comparison(left, how, right, report),
            (Some(Op::Not), [inner]) => match (inner.op(), inner.operands()) {
                (Some(Op::Compare(how)), [left, right]) => {
                    self.comparison(left, how.negated(), right, report)
                }
                _ => false,
            },
            (Some(Op::In(set)), [number]) => {
                let ends = [(1, set.live().min()), (-1, set.live().max())];
                let sums =
                    ends.map(|(sign, end)| self.sum(&[(sign, number)], -sign * i128::from(end)));
                all(sums.into_iter().map(|sum| sum.map(&mut *report).is_some()))
                    && set.spans().len() == 1
            }
            _ => false,
        }
    }

    pub fn comparison(
        self,
        left: &Term,
        how: Comparison,
        right: &Term,
        report: &mut dyn FnMut(ShortSum),
    ) -> bool {
        let gap = i128::from(!how.holds(0, 0));
        let is_below = how.holds(1, 0) || self.at_most(left, right, gap, report);
        let is_above = how.holds(0, 1) || self.at_most(right, left, gap, report);
        is_below && is_above && how != Comparison::DiffersFrom
    }

    /// Reads that `low + gap <= high`.
    fn at_most(self, low: &Term, high: &Term, gap: i128, report: &mut dyn FnMut(ShortSum)) -> bool {
        let mut read = |sign: i128, low: &Term, high: &Term| {
            self.sum(&[(-sign, low), (1, high)], -gap).map(&mut *report).is_some()
        };
        match (low.op(), low.operands(), high.op(), high.operands()) {
            (Some(Op::Max), lows @ [_, ..], ..) if (self.operator)(low).is_none() => {
                all(lows.iter().map(|low| read(1, low, high)))
            }
            (Some(Op::Abs), [inner], ..) => all([1, -1].map(|sign| read(sign, inner, high))),
            (.., Some(Op::Min), highs @ [_, ..]) => {
                all(highs.iter().map(|high| read(1, low, high)))
            }
            _ => read(1, low, high),
        }
    }

    /// The sum of `multiples` and `constant`, if that is short and linear.
    pub fn sum(self, multiples: &[(i128, &Term)], constant: i128) -> Option<ShortSum> {
        let (mut sum, mut pending) =
            (ShortSum { addends: SmallVec::new(), constant }, SmallVec::<[_; 8]>::from(multiples));
        for _ in 0..self.max_parts {
            let Some((times, term)) = pending.pop() else { break };
            let meaning = match (term, term.op()) {
                (&Term::Constant(value), _) => Meaning::Fixed(value),
                (&Term::Variable(var), _) => (self.variable)(var),
                (_, Some(Op::Sum { coefficients, constant })) => {
                    (coefficients.len() < self.max_parts).then_some(())?;
                    for (&coefficient, operand) in coefficients.iter().zip(term.operands()) {
                        let times = i64::try_from(times * i128::from(coefficient)).ok()?;
                        pending.push((times.into(), operand));
                    }
                    Meaning::Fixed(*constant)
                }
                _ => (self.operator)(term)?,
            };
            match meaning {
                Meaning::Fixed(value) => {
                    sum.constant = sum.constant.checked_add(times * i128::from(value))?;
                }
                Meaning::Defined(definition) => pending.push((times, definition)),
                Meaning::Operand(position) => pending.push((times, &term.operands()[position])),
                Meaning::Free(var, Span { low, high }) => {
                    match sum.addends.iter_mut().find(|addend| addend.var == var) {
                        Some(addend) => addend.times += times,
                        None => sum.addends.push(Addend {
                            var,
                            times,
                            range: [low.into(), high.into()],
                        }),
                    }
                }
            }
        }
        pending.is_empty().then_some(sum)
    }
}

/// Unlike `Iterator::all`, it goes through them all.
fn all(truths: impl IntoIterator<Item = bool>) -> bool {
    truths.into_iter().filter(|&truth| !truth).count() == 0
}

//! From what a term must be worth back to what its operands must: the second pass of HC4
//! (Benhamou, Goualard, Granvilliers and Puget, "Revising Hull and Box Consistency", 1999).

use super::program::{Membership, Part, Program, Scratch};
use crate::builtin::Comparison;
use crate::constraint::{Domains, Wipeout};
use crate::expression::{Bins, Bounds, Op, Term};
use crate::values::Span;
use crate::{Constraint, Value};
use itertools::Itertools;

type Narrowed = Result<(), Wipeout>;

impl Program {
    /// Removes values with which the whole is false. It goes on from the last
    /// [`enclose`](Self::enclose), which must have been on these domains.
    pub fn narrow(&self, domains: &mut impl Domains) -> Narrowed {
        let Scratch { bounds, wanted, .. } = &mut *self.scratch.borrow_mut();
        wanted.clone_from(bounds);
        let mut pass = Pass { program: self, wanted, domains };
        pass.require(bounds.len() - 1, Bounds::one(1))?;
        (0..bounds.len()).rev().try_for_each(|part| {
            if pass.wanted[part] == bounds[part] { Ok(()) } else { pass.step(part) }
        })
    }
}

pub struct Pass<'a, D> {
    pub program: &'a Program,
    pub wanted: &'a mut [Bounds],
    pub domains: &'a mut D,
}

impl<D: Domains> Pass<'_, D> {
    pub fn require(&mut self, part: Part, allowed: Bounds) -> Narrowed {
        self.wanted[part] = self.wanted[part].intersection(allowed);
        if self.wanted[part].is_empty() { Err(Wipeout) } else { Ok(()) }
    }

    fn step(&mut self, part: Part) -> Narrowed {
        let (program, result) = (self.program, self.wanted[part]);
        let (at, holds) = (|position| program.operand(part, position), result.low == 1);
        if let Some(Membership { var, set, inside, .. }) = program.membership(part, self.wanted) {
            let remove = |span| self.domains.remove_span(var, span);
            if inside == holds {
                set.gaps().try_for_each(remove)?
            } else {
                set.spans().try_for_each(remove)?
            }
        }
        let op = match program.term(part) {
            Term::Constant(_) => return Ok(()),
            &Term::Variable(var) => {
                self.domains.remove_below(var, result.values().low)?;
                return self.domains.remove_above(var, result.values().high);
            }
            Term::Apply(node) => &node.op,
        };
        match op {
            Op::Sum { coefficients, constant } => self.addends(part, coefficients, *constant),
            Op::Product => self.factor(at(0), at(1), result).and(self.factor(at(1), at(0), result)),
            Op::Quotient => self.dividend(at(0), self.wanted[at(1)], result),
            Op::Abs => self.either(at(0), [result, result.negated()]),
            Op::Min | Op::And => self.extremum(part, Bounds::at_least(result.low)),
            Op::Max | Op::Or => self.extremum(part, Bounds::at_most(result.high)),
            Op::Excess(bins) if result.high == 0 && bins.width == 1 => self.items(part, bins),
            Op::Element => self.element(part),
            Op::Lookup(pieces) => self.lookup(at(0), pieces, result),
            Op::In(set) if holds => {
                self.either(at(0), set.live().spans_within(self.wanted[at(0)].values()).map_into())
            }
            Op::In(set) => {
                set.spans().iter().try_for_each(|&span| self.exclude(at(0), span.into()))
            }
            &Op::Compare(how) => {
                let how = if holds { how } else { how.negated() };
                self.side(at(0), how, at(1))?;
                self.side(at(1), how.mirrored(), at(0))
            }
            Op::Not => self.require(at(0), Bounds::one((!holds).into())),
            _ => op.owned_rule().filter(|_| holds).map_or(Ok(()), |rule| rule.prune(self.domains)),
        }
    }

    /// The part lies in one of `choices`.
    fn either(&mut self, part: Part, choices: impl IntoIterator<Item = Bounds>) -> Narrowed {
        let left = choices.into_iter().map(|choice| choice.intersection(self.wanted[part]));
        let hull = left.filter(|choice| !choice.is_empty()).fold(Bounds::EMPTY, Bounds::hull);
        self.require(part, hull)
    }

    /// The part lies outside `banned`.
    pub fn exclude(&mut self, part: Part, banned: Bounds) -> Narrowed {
        self.either(part, [Bounds::at_most(banned.low - 1), Bounds::at_least(banned.high + 1)])
    }

    fn addends(&mut self, sum: Part, coefficients: &[i64], constant: i64) -> Narrowed {
        let addends = self.program.operands(sum).zip(coefficients.iter().copied());
        let (mut total, mut magnitude) = (Bounds::one(constant.into()), i128::from(constant).abs());
        for own in addends.clone().map(|(addend, times)| self.wanted[addend].scaled(times)) {
            magnitude = magnitude.saturating_add(own.magnitude());
            if magnitude >= Bounds::ALL.high {
                return Ok(());
            }
            total = Bounds::new(total.low + own.low, total.high + own.high);
        }
        let (rise, fall) = (self.wanted[sum].high - total.low, total.high - self.wanted[sum].low);
        if rise < 0 || fall < 0 {
            return Err(Wipeout);
        }
        for (addend, times) in addends {
            let (own, step) = (self.wanted[addend], i128::from(times).abs());
            if (own.high - own.low).saturating_mul(step) > rise.min(fall) {
                let [up, down] =
                    if times > 0 { [rise, fall] } else { [fall, rise] }.map(|room| room / step);
                self.require(
                    addend,
                    Bounds::new(own.high.saturating_sub(down), own.low.saturating_add(up)),
                )?;
            }
        }
        Ok(())
    }

    fn factor(&mut self, factor: Part, other: Part, product: Bounds) -> Narrowed {
        let other = self.wanted[other];
        if product.magnitude() == Bounds::ALL.high || (product.contains(0) && other.contains(0)) {
            return Ok(());
        }
        let quotients = other.without_zero().map(|divisor| {
            let corners = product.corners(divisor).map(|(a, b)| (a * b.signum(), b.abs()));
            let least = Bounds::around(corners.map(|(a, b)| -(-a).div_euclid(b))).low;
            Bounds::new(least, Bounds::around(corners.map(|(a, b)| a.div_euclid(b))).high)
        });
        self.either(factor, quotients)
    }

    fn dividend(&mut self, dividend: Part, divisor: Bounds, quotient: Bounds) -> Narrowed {
        if divisor.contains(0) {
            return Ok(());
        }
        let (near, slack) = (quotient.times(divisor), divisor.magnitude() - 1);
        self.require(dividend, Bounds::new(near.low - slack, near.high + slack))
    }

    /// All operands lie in `each`, and one is the result.
    fn extremum(&mut self, part: Part, each: Bounds) -> Narrowed {
        let (operands, result) = (self.program.operands(part), self.wanted[part]);
        operands.clone().try_for_each(|operand| self.require(operand, each))?;
        let candidates =
            operands.filter(|&operand| !self.wanted[operand].intersection(result).is_empty());
        match candidates.at_most_one().map_err(drop) {
            Ok(only) => self.require(only.ok_or(Wipeout)?, result),
            Err(()) => Ok(()),
        }
    }

    fn lookup(&mut self, key: Part, pieces: &[(Span, Value)], result: Bounds) -> Narrowed {
        let (fitting, wrong): (Vec<_>, Vec<_>) =
            pieces.iter().partition(|(_, number)| result.contains((*number).into()));
        if !result.contains(0) {
            self.either(key, fitting.into_iter().map(|&(span, _): &(Span, _)| span.into()))?;
        }
        wrong.into_iter().try_for_each(|&(span, _)| match *self.program.term(key) {
            Term::Variable(var) => self.domains.remove_span(var, span),
            _ => self.exclude(key, span.into()),
        })
    }

    /// Forward checking: no item goes where those that are fixed leave it no room.
    fn items(&mut self, part: Part, bins: &Bins) -> Narrowed {
        let program = self.program;
        let loads = bins.loads(|item| self.wanted[program.operand(part, item)].fixed());
        let rooms = loads.rooms().map(|(key, room)| (room, key[0])).sorted_unstable().collect_vec();
        let items = program.operands(part).zip(&bins.sizes);
        for (item, &size) in
            items.filter(|&(item, _)| self.wanted[item].fixed().is_none()).collect_vec()
        {
            let full = &rooms[..rooms.partition_point(|&(room, _)| room < size.into())];
            self.domains.spend(full.len() as u64 / 4)?;
            full.iter().try_for_each(|&(_, bin)| self.remove_value(item, bin.into()))?;
        }
        Ok(())
    }

    fn side(&mut self, part: Part, how: Comparison, other: Part) -> Narrowed {
        let other = self.wanted[other];
        match how {
            Comparison::Equals => self.require(part, other),
            Comparison::DiffersFrom => {
                other.fixed().map_or(Ok(()), |value| self.remove_value(part, value))
            }
            Comparison::LessThan => self.require(part, Bounds::at_most(other.high - 1)),
            Comparison::AtMost => self.require(part, Bounds::at_most(other.high)),
            Comparison::GreaterThan => self.require(part, Bounds::at_least(other.low + 1)),
            Comparison::AtLeast => self.require(part, Bounds::at_least(other.low)),
        }
    }
}

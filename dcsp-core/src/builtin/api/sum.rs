//! The members of a sum, before it is compared.

use super::Operand;
use crate::builtin::kinds::Kind;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::Member;
use crate::builtin::rules::sum::{Addend, Sum, TOO_LARGE, Weight, total};
use crate::expression::Term;
use crate::values::{Bounds, ENDLESS, Live, PLACED, Span, UNPLACED};
use crate::{Domain, Error, Values};
use itertools::Itertools;

/// One for each value of `values`, and nothing for any other.
pub(super) fn indicator<T: Domain>(values: &Values<T>) -> Result<Weight, Error> {
    Ok(Weight::by_value(values.codes()?.spans().iter().map(|&span| (span, 1))))
}

#[derive(Clone, Debug)]
pub(super) struct Addends(pub Vec<Summand>);

#[derive(Clone, Debug)]
pub(super) struct Summand {
    atom: Atom,
    weight: Weight,
    optional: bool,
    merged: usize,
    /// The least and the greatest value of its type.
    hull: Span,
}

impl Addends {
    pub fn times<T: Domain>(
        atoms: impl IntoIterator<Item = (i64, impl Into<Operand<T>>)>,
    ) -> Result<Self, Error> {
        Self::new(atoms.into_iter().map(|(times, atom)| Ok((atom, Weight::Times(times.into())))))
    }

    pub fn weighing<T: Domain>(
        atoms: impl IntoIterator<Item: Into<Operand<T>>>,
        weight: &Weight,
    ) -> Result<Self, Error> {
        Self::new(atoms.into_iter().map(|atom| Ok((atom, weight.clone()))))
    }

    pub fn new<T: Domain>(
        atoms: impl Iterator<Item = Result<(impl Into<Operand<T>>, Weight), Error>>,
    ) -> Result<Self, Error> {
        let all = T::all();
        let hull = all.codes().map(|codes| Span::new(codes.live().min(), codes.live().max()))?;
        let summand = |(operand, weight): (Operand<T>, Weight)| {
            Ok(Summand {
                atom: operand.atom()?,
                weight,
                optional: operand.optional,
                merged: 1,
                hull,
            })
        };
        atoms.map(|atom| summand(atom.map(|(a, b)| (a.into(), b))?)).try_collect().map(Self)
    }

    pub fn term(&self) -> Result<Term, Error> {
        let addends = self.0.iter().map(|Summand { atom, weight, optional, .. }| {
            (*atom, weight, if *optional { atom.lies_in(&PLACED.into()) } else { Term::TRUE })
        });
        total(addends.collect()).ok_or(TOO_LARGE)
    }

    /// Multiples of one variable are merged, also across the comparison: apart, their bounds
    /// could close in on each other one value at a time.
    pub fn compare<N>(mut self, comparison: Comparison, right: Operand<N>) -> Result<Kind, Error> {
        let mut limit = Limit::new(comparison, right.atom()?);
        let is_right = |summand: &&mut Summand| summand.atom == limit.atom && !right.optional;
        if limit.atom.var().is_some()
            && let Some(Summand { weight: Weight::Times(times), .. }) =
                self.0.iter_mut().find(is_right)
        {
            *times -= 1;
            limit.atom = Atom::Constant(0);
        }
        self.limited(limit, limit.atom != right.atom()?)
    }

    pub fn limited(mut self, limit: Limit, is_folded: bool) -> Result<Kind, Error> {
        self.0.sort_by_key(|summand| summand.atom);
        self.0.dedup_by(|next, kept| match (&next.weight, &mut kept.weight) {
            (Weight::Times(more), Weight::Times(times))
                if next.atom == kept.atom && kept.atom.var().is_some() =>
            {
                *times += more;
                kept.merged += 1;
                true
            }
            _ => false,
        });
        let members = self.0.into_iter().map(Summand::member).try_collect()?;
        Ok(Kind::Sum(Box::new(Sum::new(members, limit, is_folded)?)))
    }
}

impl Summand {
    fn member(self) -> Result<Member<Addend>, Error> {
        let Self { atom, weight, optional, merged, hull } = self;
        let hull = if let Atom::Constant(value) = atom { Span::one(value) } else { hull };
        let (bounds, reads_holes) = match weight {
            Weight::Times(times) => {
                let at =
                    |end: i64| times.checked_mul(end.into()).filter(|&amount| amount >= -ENDLESS);
                let (low, high) = at(hull.low).zip(at(hull.high)).ok_or(TOO_LARGE)?;
                (Bounds::one(low).including(high), optional)
            }
            Weight::ByValue(_) => (weight.range(Live::from_spans(&[hull])), true),
        };
        let bounds = if optional { bounds.including(weight.of(UNPLACED)) } else { bounds };
        Ok(Member::new([atom], Addend { weight, bounds, reads_holes, merged }))
    }
}

//! Rules on the order of a list.

use super::operand::{List, Operand};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::gap::Gap;
use crate::builtin::rules::precedence::Precedence;
use crate::builtin::rules::regular::rule::{Machine, Regular};
use crate::builtin::rules::{lexicographic::Lexicographic, ordered::Ordered};
use crate::limits::{self, MAX_ARITY, MAX_TABLE_CELLS, MAX_UNROLLED_STATES};
use crate::{Domain, Error, VarType};
use itertools::Itertools;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

fn ensure_order(comparison: Comparison) -> Result<(), Error> {
    match comparison {
        Comparison::Equals | Comparison::DiffersFrom => {
            Err(Error::InvalidConstraint("an order needs one of <, <=, > and >="))
        }
        _ => Ok(()),
    }
}

/// Each member compares so with the next. `order` is any comparison but the two of equality.
pub fn ordered<T: Domain>(
    members: impl IntoIterator<Item: Into<Operand<T>>>,
    order: Comparison,
) -> Builtin {
    Builtin::build(|| {
        ensure_order(order)?;
        let atoms = List::new(members)?.atoms;
        Ok(Kind::Ordered(Box::new(Ordered::new(atoms, Gap::offset(0, order)))))
    })
}

/// `left` compares so with `right` as words do in a dictionary. They have one length, and `order`
/// is any comparison but the two of equality. The rule holds while a variable is unplaced.
pub fn lexicographic<T: Domain>(
    left: impl IntoIterator<Item: Into<Operand<T>>>,
    order: Comparison,
    right: impl IntoIterator<Item: Into<Operand<T>>>,
) -> Builtin {
    Builtin::build(|| {
        ensure_order(order)?;
        let (mut early, mut late) = (List::new(left)?, List::new(right)?);
        if early.atoms.len() != late.atoms.len() {
            return Err(Error::InvalidConstraint("the lists differ in length"));
        }
        if order.holds(1, 0) {
            std::mem::swap(&mut early, &mut late);
        }
        let pairs = early.atoms.into_iter().zip(late.atoms).map(Into::into).collect();
        let rule = Lexicographic { pairs, strict: !order.holds(0, 0) };
        Ok(Kind::Lexicographic(Box::new(rule)).when_placed(early.optional || late.optional))
    })
}

/// A finite automaton that reads values of type `T`, for [`regular`]. Clones share its memory.
pub struct Automaton<T> {
    machine: Result<Arc<Machine>, Error>,
    of_type: PhantomData<fn() -> T>,
}

impl<T: Domain> Automaton<T> {
    /// States are any numbers, and a transition is `(from, value, to)`. Several may leave one
    /// state with the same value. There may be up to [`MAX_TABLE_CELLS`].
    pub fn new(
        start: usize,
        transitions: impl IntoIterator<Item = (usize, T, usize)>,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Self {
        let coded = transitions.into_iter().zip(1..).map(|((from, value, to), count)| {
            limits::ensure("transitions in an automaton", count, MAX_TABLE_CELLS)?;
            Ok((from, value.to_value().ok_or(Error::ValueOutOfRange)?, to))
        });
        let coded: Result<Vec<_>, Error> = coded.collect();
        let machine = coded.map(|coded| Arc::new(Machine::new(start, &coded, accepting)));
        Self { machine, of_type: PhantomData }
    }
}

impl<T> Clone for Automaton<T> {
    fn clone(&self) -> Self {
        Self { machine: self.machine.clone(), of_type: PhantomData }
    }
}

impl<T> fmt::Debug for Automaton<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Automaton").finish_non_exhaustive()
    }
}

/// `automaton` accepts the values of `sequence`. The rule holds while a variable is unplaced.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::{Automaton, regular}};
///
/// fn at_most_two_nights_running(works_night: &[Var<bool>]) -> Builtin {
///     let rest = (0..3).map(|nights| (nights, false, 0));
///     regular(works_night, &Automaton::new(0, rest.chain([(0, true, 1), (1, true, 2)]), 0..3))
/// }
/// ```
pub fn regular<T: Domain>(
    sequence: impl IntoIterator<Item: Into<Operand<T>>>,
    automaton: &Automaton<T>,
) -> Builtin {
    Builtin::build(|| {
        let (List { atoms, optional }, machine) =
            (List::new(sequence)?, automaton.machine.clone()?);
        let unrolled = atoms.len().saturating_mul(machine.states());
        limits::ensure("states times steps of an automaton", unrolled, MAX_UNROLLED_STATES)?;
        Ok(Kind::Regular(Box::new(Regular::new(atoms, machine))).when_placed(optional))
    })
}

/// None of `values` occurs in `sequence` until the one before it has. It keeps interchangeable
/// values, such as colours, from being tried in every order.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::precedence};
///
/// fn fill_vans_in_order(van_of_parcel: &[Var<u8>]) -> Builtin {
///     precedence(van_of_parcel, 0..4)
/// }
/// ```
pub fn precedence<T: Domain>(
    sequence: impl IntoIterator<Item: Into<Operand<T>>>,
    values: impl IntoIterator<Item = T>,
) -> Builtin {
    Builtin::build(|| {
        let coded = values.into_iter().zip(1..).map(|(value, count)| {
            limits::ensure("values in a precedence", count, MAX_ARITY)?;
            value.to_value().ok_or(Error::ValueOutOfRange)
        });
        let values: Vec<_> = coded.try_collect()?;
        if !values.iter().all_unique() {
            return Err(Error::InvalidConstraint("a value is listed twice"));
        }
        Ok(Kind::Precedence(Box::new(Precedence { atoms: List::new(sequence)?.atoms, values })))
    })
}

//! Rules on members that point at each other.

use super::occurrences::bounded;
use super::{Operand, all_of};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::members::Member;
use crate::builtin::parts::named::Named;
use crate::builtin::rules::{channel::Channel, circuit::Circuit, occurrences::Quotas};
use crate::expression::Term;
use crate::{Domain, Error, Value, VarType};
use itertools::Itertools;

fn named<N: Domain, T>(
    pairs: impl IntoIterator<Item = (N, impl Into<Operand<T>>)>,
) -> Result<Named, Error> {
    let coded = pairs.into_iter().map(|(name, member)| {
        Ok::<_, Error>((name.to_value().ok_or(Error::ValueOutOfRange)?, member.into().atom()?))
    });
    Named::new(coded.try_collect()?)
}

/// The nodes, each a `(name, successor)`, form one round trip. A node whose successor is unplaced
/// is left out of it.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::circuit};
///
/// fn one_tour(next_stop: &[Var<usize>]) -> Builtin {
///     circuit(next_stop.iter().enumerate())
/// }
/// ```
pub fn circuit<T: Domain>(nodes: impl IntoIterator<Item = (T, impl Into<Operand<T>>)>) -> Builtin {
    round_trip(named(nodes), false)
}

/// As [`circuit`], but a node that is its own successor is left out too. All of them may be.
pub fn subcircuit<T: Domain>(
    nodes: impl IntoIterator<Item = (T, impl Into<Operand<T>>)>,
) -> Builtin {
    round_trip(named(nodes), true)
}

fn round_trip(nodes: Result<Named, Error>, skips_loops: bool) -> Builtin {
    Builtin::build(|| {
        let nodes = nodes?;
        let successors = nodes.atoms.iter().map(|&atom| Member::new([atom], ())).collect();
        let all_different = bounded(successors, Quotas::each_at_most(1));
        let connected = Kind::Circuit(Box::new(Circuit::new(nodes, skips_loops)));
        Ok(all_of([all_different, connected].map(Builtin)).0)
    })
}

/// Two views of one pairing. Each side lists `(name, partner)`, and `a` has the partner `b` exactly
/// when `b` has the partner `a`. A member whose partner is unplaced has none.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::channel};
///
/// fn agree(desk_of_person: &[Var<u16>], person_at_desk: &[Var<u8>]) -> Builtin {
///     channel((0..).zip(desk_of_person), (101..).zip(person_at_desk))
/// }
/// ```
pub fn channel<A: Domain, B: Domain>(
    left: impl IntoIterator<Item = (A, impl Into<Operand<B>>)>,
    right: impl IntoIterator<Item = (B, impl Into<Operand<A>>)>,
) -> Builtin {
    pairing(named(left), named(right), true)
}

/// Half of a [`channel`]: if `a` on the left has the partner `b`, then `b` has the partner `a`. A
/// member on the right that nobody picks is free.
pub fn one_way_channel<A: Domain, B: Domain>(
    left: impl IntoIterator<Item = (A, impl Into<Operand<B>>)>,
    right: impl IntoIterator<Item = (B, impl Into<Operand<A>>)>,
) -> Builtin {
    pairing(named(left), named(right), false)
}

fn pairing(left: Result<Named, Error>, right: Result<Named, Error>, is_mutual: bool) -> Builtin {
    Builtin::build(|| Ok(Kind::Channel(Box::new(Channel { sides: [left?, right?], is_mutual }))))
}

/// What a [`circuit`] or a [`subcircuit`] is on.
#[doc(hidden)]
#[derive(Debug)]
pub struct RoundTrip {
    /// Ascending.
    pub names: Vec<Value>,
    /// Those of the nodes in that order.
    pub successors: Vec<Term>,
    /// Whether a node that is its own successor is left out.
    pub skips_loops: bool,
}

impl RoundTrip {
    /// That of a truth which says that successors are connected.
    pub fn of(truth: &Term) -> Option<Self> {
        let Kind::Circuit(circuit) = &truth.op()?.owned_rule()?.0 else { return None };
        let successors = circuit.nodes.atoms.iter().map(|atom| atom.term()).collect();
        Some(Self {
            names: circuit.nodes.names.clone(),
            successors,
            skips_loops: circuit.skips_loops,
        })
    }
}

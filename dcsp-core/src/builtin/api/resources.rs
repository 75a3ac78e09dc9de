//! Rules on all the [tasks](super::task) that choose among some resources.

use super::expr::{Expr, Parts};
use super::operand::{List, Operand};
use super::task::Task;
use crate::builtin::Comparison;
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::task;
use crate::builtin::rules::cumulative::grouped::GroupedCumulative;
use crate::builtin::rules::sequence::{self, rule::Sequence};
use crate::expression::{Op, Term};
use crate::global::{Capacities, Changeovers};
use crate::values::PLACED;
use crate::{Domain, Error, Numeric};
use std::borrow::Borrow;

/// Each resource does one task at a time. A task of no length may touch another, but not lie inside it.
///
/// ```
/// use dcsp::builtin::{sequence, task};
/// use dcsp::{Builtin, Var};
///
/// fn ovens(bread: (Var<u8>, Var<u32>), cake: (Var<u8>, Var<u32>)) -> Builtin {
///     sequence([task(bread.0, bread.1, 50), task(cake.0, cake.1, 35)])
/// }
/// ```
pub fn sequence(tasks: impl IntoIterator<Item = Task>) -> Builtin {
    sequence_with(tasks, Changeovers::default())
}

/// As [`sequence`], and from the end of a task to the start of the next on its resource there is at
/// least the time between their [kinds](Task::of_kind).
///
/// The order is by start, then by end, then by kind. The time holds between neighbours only.
pub fn sequence_with(
    tasks: impl IntoIterator<Item = Task>,
    times: impl Borrow<Changeovers>,
) -> Builtin {
    Builtin::build(|| {
        let tasks = of_known_kinds(tasks, times.borrow())?;
        Ok(Kind::Sequence(Box::new(Sequence::new(tasks, times.borrow().clone()))))
    })
}

/// The sum of the costs between neighbours on all resources, in the order of [`sequence_with`].
/// A resource with a task also pays from its start, to its end, and for its use.
pub fn changeover_cost(
    tasks: impl IntoIterator<Item = Task>,
    costs: impl Borrow<Changeovers>,
) -> Expr {
    let tasks = of_known_kinds(tasks, costs.borrow());
    Expr::new(tasks.map(|tasks| Parts::from(sequence::changeover_cost(&tasks, costs.borrow()))))
}

/// Without changeovers, all tasks are of one kind.
pub(super) fn of_known_kinds(
    tasks: impl IntoIterator<Item = Task>,
    changeovers: &Changeovers,
) -> Result<Vec<task::Task>, Error> {
    let checked = tasks.into_iter().map(|task| {
        let mut task = task.member()?;
        match changeovers.kinds() {
            0 => task.data.kind = 0,
            _ => _ = changeovers.row_of(task.data.kind, || None)?,
        }
        Ok(task)
    });
    checked.collect()
}

/// The load of each resource over time: the [heights](Task::with_height) of the tasks that run on
/// it. This is a [`cumulative`](super::cumulative) for each resource.
///
/// ```
/// use dcsp::builtin::{loads, task};
/// use dcsp::{Builtin, Var};
///
/// fn kilns(cups: (Var<u8>, Var<u32>), vases: (Var<u8>, Var<u32>)) -> Builtin {
///     let shelves = [task(cups.0, cups.1, 8).with_height(2), task(vases.0, vases.1, 12).with_height(3)];
///     loads(shelves).at_most(4)
/// }
/// ```
pub fn loads(tasks: impl IntoIterator<Item = Task>) -> Loads {
    Loads(tasks.into_iter().map(Task::member).collect())
}

/// The load of each resource over time. See [`loads`].
#[derive(Clone, Debug)]
#[must_use = "give it capacities to make a constraint"]
pub struct Loads(Result<Vec<task::Task>, Error>);

impl Loads {
    /// The rule that no resource ever carries more than `capacity`, a constant that is not negative.
    pub fn at_most<N: Numeric>(self, capacity: impl Into<Operand<N>>) -> Builtin {
        let capacities = capacity.into().constant().and_then(Capacities::new);
        capacities.map_or_else(Builtin::invalid, |capacities| self.within(capacities))
    }

    /// The rule that no resource carries more than its capacity at that time.
    pub fn within(self, capacities: impl Borrow<Capacities>) -> Builtin {
        Builtin::build(|| {
            let rule = GroupedCumulative::new(self.0?, capacities.borrow().clone());
            Ok(Kind::GroupedCumulative(Box::new(rule)))
        })
    }
}

/// Exactly one of these optional variables is placed: one of several ways to do a thing is taken.
pub fn alternative<T: Domain>(ways: impl IntoIterator<Item: Into<Operand<T>>>) -> Builtin {
    List::new(ways).map_or_else(Builtin::invalid, |ways| {
        let taken = Term::apply(Op::Count(PLACED.into()), ways.atoms.into_iter().map(Atom::term));
        taken.compare(Comparison::Equals, Term::Constant(1)).into()
    })
}

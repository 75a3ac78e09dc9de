//! A task that chooses its resource and its start, and the rules on one or two.

use super::expr::{Expr, Form, Lasting, Parts};
use super::lowering::unless_unplaced;
use super::operand::Operand;
use crate::builtin::Comparison;
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::task::{self, TaskData};
use crate::builtin::rules::calendar::{self, rule::Calendar};
use crate::expression::{Op, Term};
use crate::global::{Breaks, Cargo};
use crate::{Domain, Error, Numeric, Value};
use std::borrow::Borrow;

/// A task that runs on `resource` from `start` on. Each is a variable or a constant. The length may
/// also be an expression of one variable, such as a table by the resource.
///
/// A task takes no part while its resource or its start is unplaced, or a length that is a variable.
///
/// ```
/// use dcsp::builtin::{Task, task};
/// use dcsp::Var;
///
/// fn milling(machine: Var<u8>, start: Var<u32>) -> Task {
///     task(machine, start, machine.lookup([(1, 40), (2, 25)]))
/// }
/// ```
pub fn task<R: Domain, S: Domain>(
    resource: impl Into<Operand<R>>,
    start: impl Into<Operand<S>>,
    length: impl Lasting<S>,
) -> Task {
    Task(Checked::new(resource.into().cast(), start.into().cast(), length.into_steps()))
}

/// What [`task`] makes. Faults in its data are reported by the rule that it is in.
#[derive(Clone, Debug)]
#[must_use = "a task does nothing until it is in a rule"]
pub struct Task(Result<Checked, Error>);

#[derive(Clone, Debug)]
struct Checked {
    member: task::Task,
    /// That it takes no part.
    is_absent: Term,
    cargo: Cargo,
}

impl Checked {
    fn new(resource: Operand<()>, start: Operand<()>, length: Expr) -> Result<Self, Error> {
        let parts = length.form.clone().parts()?;
        let is_plain = parts.term.op().is_none();
        let length = if is_plain { parts.term } else { length.into_term()? };
        let key = match length.variables()[..] {
            [] => Atom::Constant(0),
            [var] => Atom::Var(var),
            _ => {
                let fault = "depends on several variables: define a variable as it, and give that";
                return Err(Error::bad_data(None, "length", fault.into()));
            }
        };
        match (&length, length.op()) {
            (&Term::Constant(length), _) => natural("length", length).map(drop)?,
            (_, Some(Op::Lookup(pieces))) => {
                pieces.iter().try_for_each(|piece| natural("length", piece.1).map(drop))?;
            }
            _ => {}
        }
        let [there, then] = [resource, start].map(|operand| Form::Plain(operand).parts());
        let lacks_length = if is_plain { parts.unplacement } else { Term::FALSE };
        let data = TaskData { length, kind: 0, height: 1 };
        Ok(Self {
            is_absent: Term::any([there?.unplacement, then?.unplacement, lacks_length]),
            member: task::Task::new([resource.atom()?, start.atom()?, key], data),
            cargo: Cargo::default(),
        })
    }
}

pub(super) fn natural(field: &'static str, number: Value) -> Result<Value, Error> {
    let negative = || Error::bad_data(None, field, format!("is {number}, which is negative"));
    if number < 0 { Err(negative()) } else { Ok(number) }
}

impl Task {
    /// Gives it a kind, such as its product, which is a constant. That picks its row and its column
    /// of the [changeovers](super::Changeovers). It is 0 by default.
    pub fn of_kind<K: Domain>(self, kind: impl Into<Operand<K>>) -> Self {
        let kind = kind.into().constant();
        self.with(|data| kind.map(|kind| data.kind = kind))
    }

    /// Says how much of a resource it takes in [`loads`](super::loads), which is a constant. It is 1
    /// by default.
    pub fn with_height<N: Numeric>(self, height: impl Into<Operand<N>>) -> Self {
        let height = height.into().constant().and_then(|height| natural("height", height));
        self.with(|data| height.map(|height| data.height = height))
    }

    /// Says that its vehicle brings so much from its start, for the [cargo](super::Routes::cargo).
    pub fn delivers<N: Numeric>(self, amount: impl Into<Operand<N>>) -> Self {
        self.carries(amount.into(), Cargo { from_start: 1, change: -1 })
    }

    /// Says that so much comes on board here.
    pub fn picks_up<N: Numeric>(self, amount: impl Into<Operand<N>>) -> Self {
        self.carries(amount.into(), Cargo { from_start: 0, change: 1 })
    }

    /// Says that so much goes off here, which an earlier task [picked up](Self::picks_up).
    pub fn drops<N: Numeric>(self, amount: impl Into<Operand<N>>) -> Self {
        self.carries(amount.into(), Cargo { from_start: 0, change: -1 })
    }

    fn carries<N>(self, amount: Operand<N>, each: Cargo) -> Self {
        Self(self.0.and_then(|task| {
            let amount = natural("cargo", amount.constant()?)?;
            let add =
                |sum: i64, each: i64| sum.checked_add(each * amount).ok_or(Error::ValueOutOfRange);
            let from_start = add(task.cargo.from_start, each.from_start)?;
            let cargo = Cargo { from_start, change: add(task.cargo.change, each.change)? };
            Ok(Checked { cargo, ..task })
        }))
    }

    pub(super) fn cargo(&self) -> Cargo {
        self.0.as_ref().map_or(Cargo::default(), |task| task.cargo)
    }

    /// The rule that it runs into no break of its resource. A task of no length never does.
    pub fn avoids(self, breaks: impl Borrow<Breaks>) -> Builtin {
        let breaks = breaks.borrow().clone();
        Builtin::build(|| Ok(Kind::Calendar(Box::new(Calendar { task: self.member()?, breaks }))))
    }

    /// How long it takes if it pauses over each break of its resource. One that starts in a break
    /// first waits for its end.
    pub fn duration_with(self, breaks: impl Borrow<Breaks>) -> Expr {
        Expr::new(self.0.map(|Checked { member, is_absent, .. }| Parts {
            unplacement: is_absent,
            ..calendar::duration(&member, breaks.borrow()).into()
        }))
    }

    /// The rule that it ends before `other` starts, if both run on one resource.
    pub fn runs_before(self, other: Self) -> Builtin {
        Builtin::build(|| {
            let (first, second) = (self.0?, other.0?);
            let ([here, start, length], [there, next, _]) =
                (first.member.terms(), second.member.terms());
            let length = match length.op() {
                Some(Op::Lookup(_) | Op::In(_)) => length,
                None if length.as_variable().is_none() => length,
                _ => Term::apply(Op::Max, [Term::Constant(0), length]),
            };
            let end = Term::sum([(1, start), (1, length)], 0).flattened();
            let is_apart = match (here, there) {
                (Term::Constant(here), Term::Constant(there)) => {
                    Term::Constant((here != there).into())
                }
                (here, there) => here.compare(Comparison::DiffersFrom, there),
            };
            let claim = Term::any([is_apart, end.compare(Comparison::AtMost, next)]);
            Ok(unless_unplaced(claim, Term::any([first.is_absent, second.is_absent]).flattened()).0)
        })
    }

    fn with(self, change: impl FnOnce(&mut TaskData) -> Result<(), Error>) -> Self {
        Self(self.0.and_then(|mut task| change(&mut task.member.data).map(|()| task)))
    }

    pub(super) fn member(self) -> Result<task::Task, Error> {
        self.0.map(|task| task.member)
    }
}

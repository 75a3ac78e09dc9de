//! Walking the handles that stand for a struct's fields.

use crate::{EntityId, Value, Var, VarId, VarType};
use std::fmt;
use std::marker::PhantomData;

/// Hears what a [`Handles`] holds.
pub trait Visitor: Sized {
    /// A variable, and whether it may stay unplaced.
    fn var(&mut self, var: VarId, optional: bool);

    /// A variable that has a meaning only for the ascending `codes`.
    #[inline]
    fn choice(&mut self, var: VarId, optional: bool, _codes: &[Value]) {
        self.data();
        self.var(var, optional);
    }

    /// Something beside the variables' values that a reader can see: plain data, or a length.
    #[inline]
    fn data(&mut self) {}

    /// A nested entity. Returns whether to go into it.
    #[inline]
    fn child(&mut self, _child: EntityId) -> bool {
        true
    }

    /// A field of an entity.
    #[inline]
    fn field(&mut self, _name: &'static str, field: &impl Handles) {
        field.visit(self);
    }

    /// An item of a list.
    #[inline]
    fn item(&mut self, _index: usize, item: &impl Handles) {
        item.visit(self);
    }
}

/// What stands for one field of a struct among its handles.
pub trait Handles {
    /// Tells `visitor` what is here.
    fn visit(&self, visitor: &mut impl Visitor);
}

impl<T: VarType> Handles for Var<T> {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        visitor.var(self.id(), T::OPTIONAL);
    }
}

impl<H: Handles, const N: usize> Handles for [H; N] {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        self.iter().enumerate().for_each(|(index, item)| visitor.item(index, item));
    }
}

impl<H: Handles> Handles for Vec<H> {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        visitor.data();
        self.iter().enumerate().for_each(|(index, item)| visitor.item(index, item));
    }
}

/// Stands for a field that is no variable. Read its value from the plan.
pub struct PlainData<T>(PhantomData<fn() -> T>);

impl<T> PlainData<T> {
    /// The only value.
    pub const MARKER: Self = Self(PhantomData);
}

impl<T> Handles for PlainData<T> {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        visitor.data();
    }
}

impl<T> Clone for PlainData<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PlainData<T> {}

impl<T> fmt::Debug for PlainData<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// Calls a closure with each variable.
pub(super) struct EachVar<F>(pub F);

impl<F: FnMut(VarId)> Visitor for EachVar<F> {
    #[inline]
    fn var(&mut self, var: VarId, _optional: bool) {
        self.0(var);
    }
}

/// What an entity owns itself, as against through a nested one.
#[derive(Debug, Default)]
pub struct Parts {
    pub(super) vars: Vec<VarId>,
    pub(super) children: Vec<EntityId>,
}

impl Parts {
    pub(super) fn without(mut self, mut kept: Self) -> Self {
        kept.vars.sort_unstable();
        kept.children.sort_unstable();
        self.vars.retain(|var| kept.vars.binary_search(var).is_err());
        self.children.retain(|child| kept.children.binary_search(child).is_err());
        self
    }
}

impl Visitor for Parts {
    fn var(&mut self, var: VarId, _optional: bool) {
        self.vars.push(var);
    }

    fn child(&mut self, child: EntityId) -> bool {
        self.children.push(child);
        false
    }
}

/// Lists the way to a variable, such as `.cells[2][0]`, or to each.
#[derive(Default)]
pub(super) struct Paths {
    pub only: Option<VarId>,
    pub found: Vec<(VarId, String)>,
    /// The fields and the positions that lead here.
    pub here: Vec<(&'static str, Option<usize>)>,
}

impl Paths {
    fn descend(&mut self, step: (&'static str, Option<usize>), inner: &impl Handles) {
        self.here.push(step);
        inner.visit(self);
        self.here.pop();
    }
}

impl Visitor for Paths {
    fn var(&mut self, var: VarId, _optional: bool) {
        if self.only.is_none_or(|only| only == var) {
            let steps = self.here.iter().map(|step| match step {
                (_, Some(index)) => format!("[{index}]"),
                (name, None) => format!(".{name}"),
            });
            self.found.push((var, steps.collect()));
        }
    }

    fn field(&mut self, name: &'static str, field: &impl Handles) {
        self.descend((name, None), field);
    }

    fn item(&mut self, index: usize, item: &impl Handles) {
        self.descend(("", Some(index)), item);
    }
}

/// Hears of a variable, the code of its value in a struct, and its field as in `Nurse.days`.
pub type EachValue<'a> = &'a mut dyn FnMut(VarId, Option<Value>, &'static str);

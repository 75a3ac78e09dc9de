//! Constraints on the heap: with their type, to keep an enum small, or behind a vtable.

use super::Constraint;
use super::erased::Erased;
use crate::{Value, VarId};
use std::fmt;

macro_rules! to_typed {
    ($this:ident, $($call:tt)+) => { (**$this).$($call)+ };
}

// What is big enough to box is too big to copy into every caller of its enum.
impl<C: Constraint> Constraint for Box<C> {
    crate::forward_constraint!(@each #[inline(never)] [to_typed]);

    #[inline(never)]
    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        C::moved(self, var, from, to);
    }

    fn try_clone(&self) -> Option<Self> {
        C::try_clone(self).map(Self::new)
    }

    fn join(&mut self, part: &Self) -> bool {
        C::join(self, part)
    }

    fn leave(&mut self, part: &Self) -> bool {
        C::leave(self, part)
    }
}

/// A constraint of any type, called through a vtable.
pub(crate) struct Boxed(Box<dyn Erased>);

impl Boxed {
    /// Hides the type of `constraint`.
    pub fn new(constraint: impl Constraint) -> Self {
        Self(Box::new(constraint))
    }

    /// The constraint, if it is a `C`.
    #[cfg(feature = "save")]
    pub fn downcast<C: Constraint>(&self) -> Option<&C> {
        (&*self.0 as &dyn std::any::Any).downcast_ref()
    }
}

macro_rules! to_erased {
    ($this:ident, $($call:tt)+) => { (*$this.0).$($call)+ };
}

impl Constraint for Boxed {
    crate::forward_constraint!(@each #[inline] [to_erased]);

    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        (*self.0).dyn_moved(var, from, to);
    }

    fn try_clone(&self) -> Option<Self> {
        (*self.0).dyn_try_clone().map(Self)
    }

    fn join(&mut self, part: &Self) -> bool {
        (*self.0).dyn_join(&*part.0)
    }

    fn leave(&mut self, part: &Self) -> bool {
        (*self.0).dyn_leave(&*part.0)
    }
}

impl fmt::Debug for Boxed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Boxed").finish_non_exhaustive()
    }
}

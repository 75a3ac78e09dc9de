//! Reasoning that runs inside clause learning.

use super::{BoundStore, Literal, Sealed};
use crate::constraint::Wipeout;
use std::fmt::Debug;
use std::ops::Deref;

/// Infers bounds from bounds, and gives the reason for each.
///
/// It is not told when the search backtracks, so what it remembers must be right for any bounds, or
/// be compared with them. It runs once when it is posted, and again after its own inferences.
pub trait Propagator: Debug + Send {
    /// Hears that the bound that it subscribed to with `tag` has risen.
    fn notify(&mut self, tag: usize) {
        let _ = tag;
    }

    /// Infers what it can.
    ///
    /// # Errors
    /// Only that of [`Inference::infer`], which it passes on.
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout>;
}

/// The search, as a [`Propagator`] sees it. It dereferences to its bounds.
pub trait Inference: Sealed {
    /// The bounds. A hot loop asks for them once.
    fn bounds(&self) -> &BoundStore;

    /// Makes `implied` true, because the literals of `reason` are. With [`Literal::FALSE`], it says
    /// that they cannot all hold.
    ///
    /// # Errors
    /// If `implied` is false.
    fn infer(&mut self, implied: Literal, reason: &[Literal]) -> Result<(), Wipeout>;

    /// Counts work, where reading a bound is about 1.
    fn spend(&mut self, work: u64);

    /// Whether the solve has been stopped. A run that can be long asks now and then, and returns
    /// `Ok` if so. It is run again if the search goes on.
    fn is_stopped(&mut self) -> bool {
        false
    }

    /// Whether no decision has been made, so that what is inferred now stays.
    fn is_at_root(&self) -> bool;
}

impl Deref for dyn Inference + '_ {
    type Target = BoundStore;

    #[inline]
    fn deref(&self) -> &BoundStore {
        self.bounds()
    }
}

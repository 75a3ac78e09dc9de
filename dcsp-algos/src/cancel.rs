//! Stopping a solve from another thread.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops a solver from another thread.
#[derive(Clone, Debug)]
pub struct CancelHandle {
    is_requested: Arc<AtomicBool>,
    /// Those that the solver heeds as well, for now.
    tokens: Vec<CancelToken>,
}

impl CancelHandle {
    pub(crate) fn new() -> Self {
        Self { is_requested: Arc::default(), tokens: Vec::new() }
    }

    /// Stops the solve that is running, or else the next one. That uses the request up.
    pub fn cancel(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
    }

    /// The same with one token more, or else with none.
    pub(crate) fn heeding(&self, token: Option<&CancelToken>) -> Self {
        let tokens = token.into_iter().flat_map(|token| self.tokens.iter().chain([token]));
        Self { is_requested: self.is_requested.clone(), tokens: tokens.cloned().collect() }
    }

    /// Makes a request again that has been taken. A token is never used up.
    pub(crate) fn renew(&self) {
        if !self.tokens.iter().any(CancelToken::is_cancelled) {
            self.cancel();
        }
    }

    #[inline]
    pub(crate) fn take_request(&self) -> bool {
        let request = &self.is_requested;
        request.load(Ordering::Relaxed) && request.swap(false, Ordering::Relaxed)
            || self.tokens.iter().any(CancelToken::is_cancelled)
    }
}

/// Stops the work that it was handed to by [`Solver::until`](crate::Solver::until), and no other.
/// Its clones are the same token.
#[derive(Clone, Default)]
pub struct CancelToken {
    is_cancelled: Arc<AtomicBool>,
    condition: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

// Its own state is one flag, which a panic in the condition cannot leave half changed.
impl UnwindSafe for CancelToken {}
impl RefUnwindSafe for CancelToken {}

impl fmt::Debug for CancelToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CancelToken").field(&self.is_cancelled).finish()
    }
}

impl CancelToken {
    /// One that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that cancels itself once `condition` holds. A solve asks that every few microseconds, on its
    /// own thread, so no other thread is needed to stop it.
    pub fn when(condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { condition: Some(Arc::new(condition)), ..Self::default() }
    }

    /// Stops that work, also if it has yet to begin. The token stays cancelled.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
            || self.condition.as_ref().is_some_and(|holds| holds()) && {
                self.cancel();
                true
            }
    }
}

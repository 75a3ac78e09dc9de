//! Stopping a solve from another thread.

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
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// One that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops that work, also if it has yet to begin. The token stays cancelled.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

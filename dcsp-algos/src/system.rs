//! All that the library asks of the operating system: the time, and the memory in use. In a
//! browser, the time comes from JavaScript.

use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
use web_time::Instant;

#[derive(Clone, Copy, Debug)]
pub struct Stopwatch(Instant);

impl Stopwatch {
    #[inline]
    pub fn start() -> Self {
        Self(Instant::now())
    }

    #[inline]
    pub fn elapsed(self) -> Duration {
        self.0.elapsed()
    }
}

/// The bytes of physical memory that the process holds, if the system tells.
pub fn resident_memory() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

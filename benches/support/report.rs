//! Figures on time and memory.

use std::time::Duration;

/// The time below which this share of `times` lies, in microseconds.
pub fn quantile(times: impl IntoIterator<Item = Duration>, share: f64) -> f64 {
    let mut times: Vec<Duration> = times.into_iter().collect();
    times.sort_unstable();
    let rank = ((times.len() as f64 * share) as usize).min(times.len().saturating_sub(1));
    times.get(rank).map_or(f64::NAN, |time| time.as_secs_f64() * 1e6)
}

/// The peak resident memory of this process, where the system tells it.
pub fn peak_mebibytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}

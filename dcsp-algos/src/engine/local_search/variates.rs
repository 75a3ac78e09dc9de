//! Random numbers for annealing, in arithmetic that is the same on every machine.

use dcsp_core::Rng;
use std::f64::consts::LN_2;

/// Close to an exponential variate.
pub fn exponential(rng: &mut Rng) -> f64 {
    LN_2 * (53.0 - log2(((rng.bits() >> 11) + 1) as f64)) + 1e-9
}

/// Close to a Gumbel variate. The least of some costs, each less one of these, is a draw from their
/// Boltzmann distribution.
pub fn gumbel(rng: &mut Rng) -> f64 {
    -LN_2 * log2(exponential(rng))
}

/// A logarithm that is exact at powers of 2, and straight between them.
pub fn log2(number: f64) -> f64 {
    (number.to_bits() as i64 - 1.0_f64.to_bits() as i64) as f64 / (1_u64 << 52) as f64
}

/// Its inverse.
pub fn exp2(exponent: f64) -> f64 {
    f64::from_bits((1.0_f64.to_bits() as i64 + (exponent * (1_u64 << 52) as f64) as i64) as u64)
}

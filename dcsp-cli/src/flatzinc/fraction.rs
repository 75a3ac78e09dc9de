//! Exact fractions. Each operation gives `None` where it would overflow.

use crate::limits::MAX_INTEGER;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fraction {
    pub numerator: i128,
    /// It is positive, and has no factor in common with the numerator.
    pub denominator: i128,
}

impl Fraction {
    pub const fn whole(numerator: i128) -> Self {
        Self { numerator, denominator: 1 }
    }

    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let common = gcd(numerator, denominator)? * denominator.signum();
        Some(Self { numerator: numerator.checked_div(common)?, denominator: denominator / common })
    }

    /// The decimal of 15 digits, which are those that the compiler's arithmetic has left right.
    pub fn decimal(float: f64) -> Option<Self> {
        let text = format!("{float:.14e}").replace('.', "");
        let (digits, exponent) = text.split_once('e')?;
        let exponent = exponent.parse::<i32>().ok()? - 14;
        let (digits, power) = (digits.parse().ok()?, 10_i128.checked_pow(exponent.unsigned_abs())?);
        if exponent < 0 {
            Self::new(digits, power)
        } else {
            Self::whole(digits).times(Self::whole(power))
        }
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let numerator = self.numerator.checked_mul(other.numerator)?;
        Self::new(numerator, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn over(self, other: Self) -> Option<Self> {
        self.times(Self::new(other.denominator, other.numerator)?)
    }
}

/// The least whole number that makes all `fractions` whole, and what it makes of them.
pub fn cleared(fractions: &[Fraction]) -> Option<(i64, Vec<i64>)> {
    let multiple = fractions.iter().try_fold(1_i128, |multiple, fraction| {
        (multiple / gcd(multiple, fraction.denominator)?).checked_mul(fraction.denominator)
    })?;
    let whole = |it: &Fraction| fitting(it.numerator.checked_mul(multiple / it.denominator)?);
    Some((fitting(multiple)?, fractions.iter().map(whole).collect::<Option<_>>()?))
}

fn fitting(number: i128) -> Option<i64> {
    i64::try_from(number).ok().filter(|number| number.unsigned_abs() <= MAX_INTEGER.unsigned_abs())
}

fn gcd(a: i128, b: i128) -> Option<i128> {
    if b == 0 { a.checked_abs() } else { gcd(b, a.checked_rem(b)?) }
}

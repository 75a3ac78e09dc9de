//! Divisibility.

/// The greatest common divisor, which is 0 for no numbers. None may be `i128::MIN`.
pub fn common_divisor(numbers: impl IntoIterator<Item: Into<i128>>) -> i128 {
    let mut divisor = 0;
    for number in numbers {
        let mut other = number.into().abs();
        while divisor != 0 {
            (other, divisor) = (divisor, other % divisor);
        }
        divisor = other;
        if divisor == 1 {
            break;
        }
    }
    divisor
}

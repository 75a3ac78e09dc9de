//! Arc consistency on a rule that is held as bits.

/// Those of `others` that go with none of `own`.
#[inline]
pub fn unsupported(
    clashes: impl Fn(u32) -> u64,
    mut own: u64,
    mut others: u64,
    work: &mut u64,
) -> u64 {
    // From both ends, since in a rule on distances those support most.
    while own != 0 && others != 0 {
        let (low, high) = (own.trailing_zeros(), own.ilog2());
        others &= clashes(low) & clashes(high);
        own &= !(1 << low | 1 << high);
        *work += 2;
    }
    others
}

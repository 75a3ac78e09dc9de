//! What the items ask of the bins, taken one by one and all together.

use crate::UNPLACED;
use crate::builtin::Comparison::{AtLeast, Equals};
use crate::expression::{Bins, Term};
use crate::global::Cuts;
use crate::values::{Span, ValueSet, common_divisor};

/// The most bins, and pairs of an item and a bin, that are written out.
const MAX_BINS: u64 = 1024;
const MAX_PLACES: u64 = 1 << 16;

/// The excess is at least that of each bin, and there is some if all bins as one are too small.
pub fn bound_excess(bins: &Bins, keys: &[Term], cuts: &mut dyn Cuts) -> Option<()> {
    if is_short_of_room(bins, keys, cuts)? {
        return cuts.add(&cuts.term().compare(AtLeast, Term::Constant(1)));
    }
    let used = cuts.values_of(keys)?;
    let count = used.live().size();
    (bins.width == 1 && count <= MAX_BINS && count * keys.len() as u64 <= MAX_PLACES)
        .then_some(())?;
    for (bin, capacity) in
        used.live().iter().filter_map(|bin| Some((bin, bins.capacity_of(&[bin])?)))
    {
        let here = ValueSet::from(Span::one(bin));
        let items = keys
            .iter()
            .zip(&bins.sizes)
            .map(|(key, &size)| (size, key.clone().is_in(here.clone())));
        cuts.add(&cuts.term().compare(AtLeast, Term::sum(items, -capacity)))?;
    }
    Some(())
}

/// Sizes with a common divisor waste what a bin has beyond a multiple of it.
fn is_short_of_room(bins: &Bins, keys: &[Term], cuts: &mut dyn Cuts) -> Option<bool> {
    let mut certain = Vec::new();
    for (key, &size) in keys.chunks_exact(bins.width).zip(&bins.sizes) {
        let values = cuts.values_of(key)?;
        let may_escape = values.live().contains(UNPLACED)
            || (bins.width == 1 && !values.intersection(&bins.unlimited).live().is_empty());
        certain.extend((!may_escape).then_some((key, size)));
    }
    let step = common_divisor(certain.iter().map(|item| item.1)).max(1);
    let usable = |capacity: i64| i128::from(capacity) / step * step;
    let mut room = usable(bins.capacity);
    for axis in 0..bins.width {
        let values = cuts.values_of(certain.iter().map(|item| &item.0[axis]))?;
        room = room.saturating_mul(values.live().size().into());
        for bin in bins.listed.iter().filter(|bin| bins.width == 1 && values.live().contains(bin.0))
        {
            room = room.saturating_add(usable(bin.1) - usable(bins.capacity));
        }
    }
    Some(certain.iter().map(|item| i128::from(item.1)).sum::<i128>() > room)
}

/// If the items fill every bin, as in a permutation, says what their bins' names add up to.
pub fn fill_exactly(bins: &Bins, keys: &[Term], cuts: &mut dyn Cuts) -> Option<()> {
    let used = cuts.values_of(keys)?;
    (bins.width == 1 && used.live().size() <= keys.len() as u64).then_some(())?;
    let (mut room, mut total) = (0, 0_i128);
    for bin in used.live() {
        let capacity = i128::from(bins.capacity_of(&[bin])?);
        (room, total) = (room + capacity, total.checked_add(capacity * i128::from(bin))?);
    }
    (bins.sizes.iter().map(|&size| i128::from(size)).sum::<i128>() == room).then_some(())?;
    let names = Term::sum(bins.sizes.iter().copied().zip(keys.iter().cloned()), 0);
    cuts.add(&names.compare(Equals, Term::sum([], total.try_into().ok()?)))
}

//! Gives the variables of a field their times.

use super::builder::EntityBuilder;
use super::fields::Decided;
use super::handles::{EachVar, Handles};
use super::timing::{Timing, When};
use crate::{Error, Stepped};

impl Timing {
    /// Gives it to each variable of a field.
    pub fn give(self, builder: &mut dyn EntityBuilder, field: &impl Handles) -> Result<(), Error> {
        let mut given = Ok(());
        field.visit(&mut EachVar(|var| {
            if given.is_ok() {
                given = builder.set_time(var, self);
            }
        }));
        given
    }
}

/// Makes the handles of a list whose first item happens at `since`, and each other a step later.
/// An item keeps the variables that happened at its time, wherever those were in the `old` list.
pub fn dated<T: Stepped, H: Decided, L: TryFrom<Vec<H>> + AsRef<[H]>>(
    builder: &mut dyn EntityBuilder,
    spec: &H::Spec,
    data: &[H::Data],
    old: Option<&L>,
    since: T,
) -> Result<L, Error> {
    let (old, mut first) = (old.map_or(&[][..], L::as_ref), None);
    old.iter().take(1).for_each(|item| item.visit(&mut EachVar(|var| first = Some(var))));
    let old_since = first.and_then(|var| builder.time_of(var));
    let since = since.encode().ok_or(Error::ValueOutOfRange)?;
    let items = data.iter().zip(0..).map(|(item, position)| {
        let time = since.checked_add(position).ok_or(Error::ValueOutOfRange)?;
        let position = match old_since {
            Some(When::At(old_since)) => time.checked_sub(old_since),
            _ => Some(position),
        };
        let old = position.and_then(|position| old.get(usize::try_from(position).ok()?));
        let handles = H::build(builder, spec, item, old)?;
        Timing { when: When::At(time), step: T::STEP }.give(builder, &handles).map(|()| handles)
    });
    let items = items.collect::<Result<Vec<_>, _>>()?;
    Ok(items.try_into().ok().expect("there is an item for each of the array's"))
}

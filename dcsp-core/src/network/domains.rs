//! Declared domains. Equal ones share their memory and their bit numbering.

use crate::Error;
use crate::limits::{self, MAX_DOMAIN_RANGES};
use crate::values::{Live, Universe, ValueSet};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A universe, and a number that no other universe of the network ever has.
#[derive(Clone, Debug)]
pub(super) struct Numbering {
    pub id: u64,
    pub universe: Arc<Universe>,
}

/// The values that a variable may take.
#[derive(Clone, Debug)]
pub struct Declared {
    values: ValueSet,
    pub(super) numbering: Option<Numbering>,
    bits: u64,
}

impl Declared {
    /// The values as ranges.
    #[inline]
    pub fn values(&self) -> &ValueSet {
        &self.values
    }

    /// The bit numbering of a small domain. It may hold more values than the domain.
    #[inline]
    pub fn universe(&self) -> Option<&Arc<Universe>> {
        self.numbering.as_ref().map(|numbering| &numbering.universe)
    }

    /// The values in their fastest form.
    #[inline]
    pub fn live(&self) -> Live<'_> {
        match self.universe() {
            Some(universe) => Live::from_bits(universe, self.bits),
            None => self.values.live(),
        }
    }

    pub(super) fn fills_universe(&self) -> bool {
        self.universe().is_some_and(|universe| universe.all() == self.bits)
    }

    /// `values` in this domain's form, if they fit it, so that compiled tables stay valid.
    pub(super) fn renumbered_alike(
        &self,
        values: &ValueSet,
        narrowed: bool,
    ) -> Result<Option<Self>, Error> {
        ensure_size(values)?;
        let bits = self.universe().map_or(0, |universe| universe.bits_of(values.live().spans()));
        let fits = narrowed || u64::from(bits.count_ones()) == values.live().size();
        Ok(fits.then(|| Self { values: values.clone(), numbering: self.numbering.clone(), bits }))
    }
}

/// The numberings in use, by their values.
#[derive(Clone, Debug, Default)]
pub(super) struct Universes {
    known: FxHashMap<ValueSet, Numbering>,
    made: u64,
    sweep_at: usize,
}

impl Universes {
    const MIN_KEPT: usize = 256;

    pub fn declare(&mut self, values: &ValueSet) -> Result<Declared, Error> {
        ensure_size(values)?;
        // To look up a set takes as long as it has ranges.
        if values.spans().len() > Universe::CAPACITY || !self.known.contains_key(values) {
            let Some(universe) = Universe::new(values.live().iter()) else {
                return Ok(Declared { values: values.clone(), numbering: None, bits: 0 });
            };
            self.sweep();
            self.made += 1;
            let numbering = Numbering { id: self.made, universe: Arc::new(universe) };
            self.known.insert(values.clone(), numbering);
        }
        let (values, numbering) = self.known.get_key_value(values).expect("just made known");
        let bits = numbering.universe.all();
        Ok(Declared { values: values.clone(), numbering: Some(numbering.clone()), bits })
    }

    /// Forgets unused numberings whenever their number has doubled.
    fn sweep(&mut self) {
        if self.known.len() >= self.sweep_at {
            self.known.retain(|_, numbering| Arc::strong_count(&numbering.universe) > 1);
            self.sweep_at = 2 * self.known.len() + Self::MIN_KEPT;
        }
    }
}

fn ensure_size(values: &ValueSet) -> Result<(), Error> {
    limits::ensure("separate ranges in a domain", values.spans().len(), MAX_DOMAIN_RANGES)
}

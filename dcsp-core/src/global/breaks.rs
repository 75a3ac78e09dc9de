//! The calendars of resources.

use crate::values::{Span, ValueSet};
use crate::{Domain, Error, Numeric, Value, VarType};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The times at which each resource rests. A clone shares them.
///
/// ```
/// use dcsp::builtin::Breaks;
///
/// let mut breaks = Breaks::new();
/// breaks.add_for_all(720..750)?; // lunch
/// breaks.add(3, 600..900)?; // machine 3 has failed
/// # Ok::<(), dcsp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Breaks {
    common: Arc<[Span]>,
    /// These include the common ones.
    own: Arc<BTreeMap<Value, Arc<[Span]>>>,
}

impl Breaks {
    /// No breaks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Those of some resources, in any order.
    pub(crate) fn listed(own: impl Iterator<Item = (Value, Vec<Span>)>) -> Self {
        let merged = own.map(|(resource, mut spans)| {
            Span::merge(&mut spans);
            (resource, spans.into())
        });
        Self { own: Arc::new(merged.collect()), ..Self::default() }
    }

    /// Has one resource rest during `times`.
    ///
    /// # Errors
    /// [`Error::BadData`] if they end before they start.
    pub fn add<T: Numeric>(&mut self, resource: impl Domain, times: Range<T>) -> Result<(), Error> {
        let resource = resource.to_value().ok_or(Error::ValueOutOfRange)?;
        let spans = with(self.of(resource), ticks(times, Some(resource), "break")?);
        Arc::make_mut(&mut self.own).insert(resource, spans);
        Ok(())
    }

    /// Has every resource rest during `times`.
    ///
    /// # Errors
    /// As for [`add`](Self::add).
    pub fn add_for_all<T: Numeric>(&mut self, times: Range<T>) -> Result<(), Error> {
        let span = ticks(times, None, "break")?;
        for spans in Arc::make_mut(&mut self.own).values_mut().chain([&mut self.common]) {
            *spans = with(spans, span);
        }
        Ok(())
    }

    /// Takes back all that [`add`](Self::add) has said of `resource`.
    pub fn reset(&mut self, resource: impl Domain) {
        resource.to_value().map(|resource| Arc::make_mut(&mut self.own).remove(&resource));
    }

    /// The ticks at which the resource with this code rests. The spans ascend, and no two touch.
    #[inline]
    pub fn of(&self, resource: Value) -> &[Span] {
        self.shared(resource)
    }

    /// The same, to be kept.
    #[doc(hidden)]
    #[inline]
    pub fn shared(&self, resource: Value) -> &Arc<[Span]> {
        self.own.get(&resource).unwrap_or(&self.common)
    }

    /// A set that holds each resource for which `other` has other breaks.
    pub(crate) fn differences(&self, other: &Self) -> ValueSet {
        if self.common != other.common {
            return Span::ALL.into();
        }
        let listed = self.own.keys().chain(other.own.keys()).copied();
        listed.filter(|&resource| self.of(resource) != other.of(resource)).collect()
    }

    /// Those of a resource that has none of its own.
    pub(crate) fn common(&self) -> &Arc<[Span]> {
        &self.common
    }

    /// Those of `resources` that have their own.
    pub(crate) fn own_within(
        &self,
        resources: Span,
    ) -> impl Iterator<Item = (Value, &Arc<[Span]>)> + Clone {
        let later = self.own.range(resources.low..).map(|(&resource, spans)| (resource, spans));
        later.take_while(move |&(resource, _)| resource <= resources.high)
    }

    /// Where its data lie, which its clones share.
    #[cfg(feature = "save")]
    pub(super) fn addresses(&self) -> [usize; 2] {
        [Arc::as_ptr(&self.common).addr(), Arc::as_ptr(&self.own).addr()]
    }
}

fn with(spans: &[Span], more: Span) -> Arc<[Span]> {
    let mut all: Vec<_> = spans.iter().copied().chain((!more.is_empty()).then_some(more)).collect();
    Span::merge(&mut all);
    all.into()
}

/// The ticks of `times`, which are the `field` of one resource or of all.
pub(crate) fn ticks<T: Numeric>(
    times: Range<T>,
    resource: Option<Value>,
    field: &'static str,
) -> Result<Span, Error> {
    let ends = times.start.to_value().zip(times.end.to_value());
    let (start, end) = ends.ok_or(Error::ValueOutOfRange)?;
    if end < start {
        let fault = format!("ends at {end}, before it starts at {start}");
        return Err(Error::bad_data(Some(owner(resource)), field, fault));
    }
    Ok(Span::new(start, end - 1))
}

pub(super) fn owner(resource: Option<Value>) -> String {
    resource.map_or("all resources".into(), |resource| format!("resource {resource}"))
}

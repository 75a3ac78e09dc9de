//! Goes through all solutions, depth first, with arc consistency.
//!
//! It learns no nogoods, since a solution found is no reason that outlives the search, and it changes
//! no current value. It takes the smallest domain first: conflict weights made most counts slower.

use crate::search::Search;
use crate::state::trail::Cause;
use dcsp_core::constraint::Wipeout;
use dcsp_core::values::Span;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, VarSlot};

#[derive(Debug)]
pub struct Enumeration<'a, C: Constraint> {
    pub search: Search<'a, C>,
    uncompiled: Vec<ConstraintSlot>,
    /// How the last step ended; `None` when there are no more solutions.
    step: Option<Result<(), Wipeout>>,
}

impl<'a, C: Constraint> Enumeration<'a, C> {
    pub fn new(mut search: Search<'a, C>) -> Self {
        let vars: Vec<VarSlot> = search.network.vars().map(|var| var.slot()).collect();
        let hopeless = vars.iter().any(|&var| search.store.domain(var).is_empty())
            || search.broken_constant().is_some();
        let step = (!hopeless).then(|| {
            vars.iter().try_for_each(|&var| search.open(var)).and_then(|()| search.propagate())
        });
        let all = search.network.constraints().map(|id| id.slot());
        let uncompiled = all.filter(|&slot| search.network.as_link(slot).is_none()).collect();
        Self { search, uncompiled, step }
    }

    /// Narrows the domains to the next solution. Returns false if there is none.
    pub fn advance(&mut self) -> Result<bool, Interrupt> {
        while let Some(step) = self.step.take() {
            self.search.meter.spend(8)?;
            if step.is_err() {
                self.step = self.take_other_branch();
            } else if let Some(var) = self.first_unfixed() {
                self.search.meter.nodes += 1;
                self.search.store.decide(var, self.search.store.domain(var).min());
                self.step = Some(self.search.propagate());
            } else {
                self.step = Some(Err(Wipeout));
                // A constraint may prune too little to notice that it is broken.
                if self.uncompiled.iter().all(|&constraint| self.search.holds(constraint)) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn take_other_branch(&mut self) -> Option<Result<(), Wipeout>> {
        let search = &mut self.search;
        let last = *search.store.decisions.last()?;
        search.store.rewind(last.before);
        let refuted = search.store.remove_span(last.var, Span::one(last.value), Cause::Decision);
        Some(refuted.and_then(|()| search.propagate()))
    }

    fn first_unfixed(&mut self) -> Option<VarSlot> {
        let Search { store, tables, repair, .. } = &mut self.search;
        while let Some((var, ())) = store.cells.touched.pop() {
            let size = store.domain(var).size();
            if size > 1 {
                tables.agenda.rank(var, size);
            }
            repair.meter.work += 4;
        }
        std::iter::from_fn(|| tables.agenda.pop()).find(|&var| store.domain(var).size() > 1)
    }
}

impl<C: Constraint> Drop for Enumeration<'_, C> {
    fn drop(&mut self) {
        self.search.reset();
    }
}

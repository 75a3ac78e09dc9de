//! The current domains, and the trail that says why each value went.
//!
//! Between solves every domain is whole. Nothing inferred at the root outlives a solve except as
//! a nogood, so removing a constraint has no pruning to retract.

use super::cells::{Cells, DomainEvent};
use super::justification::Block;
use super::part::{Part, cut_span, mend_span};
use super::trail::{Cause, Decision, Entry, Failure, Mark};
use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::constraint::{Wake, Wipeout};
use dcsp_core::network::Declared;
use dcsp_core::values::{Live, Span};
use dcsp_core::{Value, VarSlot};
use std::ops::Range;

/// With more entries than this for each variable, the domains are faster declared anew.
const LONG_TRAIL: usize = 8;

#[derive(Debug)]
pub struct Store<'a> {
    pub cells: &'a mut Cells,
    pub trail: ArenaVec<'a, Entry>,
    pub decisions: ArenaVec<'a, Decision>,
    pub failure: Option<Failure>,
    /// The variables with events; those before `heard` have been told.
    queue: ArenaVec<'a, VarSlot>,
    heard: usize,
    shelf: ArenaVec<'a, (VarSlot, DomainEvent)>,
    statements: ArenaVec<'a, (Range<usize>, Range<usize>)>,
    stated_vars: ArenaVec<'a, VarSlot>,
    stated_blocks: ArenaVec<'a, Block>,
}

/// Reading.
impl<'a> Store<'a> {
    #[inline]
    pub fn new(cells: &'a mut Cells, arena: &'a Bump) -> Self {
        Self {
            cells,
            trail: ArenaVec::new_in(arena),
            decisions: ArenaVec::new_in(arena),
            failure: None,
            queue: ArenaVec::new_in(arena),
            heard: 0,
            shelf: ArenaVec::new_in(arena),
            statements: ArenaVec::new_in(arena),
            stated_vars: ArenaVec::new_in(arena),
            stated_blocks: ArenaVec::new_in(arena),
        }
    }

    #[inline]
    pub fn domain(&self, var: VarSlot) -> Live<'_> {
        self.cells.by_var[var].live()
    }

    /// The domain of a variable that has a compiled constraint, and so is small.
    #[inline]
    pub fn bits(&self, var: VarSlot) -> u64 {
        self.cells.by_var[var].bits
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// The level of the decision on `var`, counted from 1.
    #[inline]
    pub fn decided_at(&self, var: VarSlot) -> Option<usize> {
        Some(self.cells.by_var[var].decided_at as usize).filter(|&level| level > 0)
    }

    #[inline]
    pub fn is_assigned(&self, var: VarSlot) -> bool {
        self.decided_at(var).is_some()
    }

    /// The entries of `var` with their positions, latest first.
    #[inline]
    pub fn history(&self, var: VarSlot) -> impl Iterator<Item = (usize, &Entry)> {
        let entry = |position: Option<u32>| position.map(|p| (p as usize, &self.trail[p as usize]));
        std::iter::successors(entry(self.cells.by_var[var].last), move |(_, e)| entry(e.previous))
    }

    /// The assigned variables and the constraints of a [`Cause::Stated`].
    pub fn statement(&self, index: u32) -> (&[VarSlot], &[Block]) {
        let (vars, blocks) = self.statements[index as usize].clone();
        (&self.stated_vars[vars], &self.stated_blocks[blocks])
    }
}

/// Narrowing. A removal that would empty a domain is not made, but noted as the failure.
impl Store<'_> {
    #[inline]
    pub fn remove(&mut self, var: VarSlot, part: Part, cause: Cause) -> Result<(), Wipeout> {
        match part {
            Part::Bits(bits) => self.remove_bits(var, bits, cause),
            Part::Span(span) => self.remove_range(var, span, cause),
        }
    }

    #[inline]
    pub fn remove_span(&mut self, var: VarSlot, span: Span, cause: Cause) -> Result<(), Wipeout> {
        self.remove(var, Part::of(self.domain(var), span), cause)
    }

    #[inline]
    pub fn remove_bits(&mut self, var: VarSlot, bits: u64, cause: Cause) -> Result<(), Wipeout> {
        let cell = &mut self.cells.by_var[var];
        let (gone, left) = (cell.bits & bits, cell.bits & !bits);
        if gone == 0 {
            return Ok(());
        } else if left == 0 {
            return self.fail(Failure::Emptied(var, cause));
        }
        cell.bits = left;
        let previous = cell.last.replace(self.trail.len() as u32);
        self.trail.push(Entry { var, removed: Part::Bits(gone), cause, previous });
        let bound_went = gone > left || gone.trailing_zeros() < left.trailing_zeros();
        self.narrowed(var, left.is_power_of_two(), bound_went);
        Ok(())
    }

    /// Assigns a value that is in the domain, on a new level.
    pub fn decide(&mut self, var: VarSlot, value: Value) {
        self.decisions.push(Decision { var, value, before: self.mark() });
        self.cells.by_var[var].decided_at = self.level() as u32;
        let others = match Part::of(self.domain(var), Span::one(value)) {
            Part::Bits(bit) => [Part::Bits(!bit), Part::Bits(0)],
            Part::Span(_) => [Span::below(value), Span::above(value)].map(Part::Span),
        };
        for part in others {
            self.remove(var, part, Cause::Decision).expect("the chosen value is left");
        }
        self.announce(var, DomainEvent::Assigned);
    }

    /// Writes down a reason: these assignments, under these constraints.
    pub fn record_reason(
        &mut self,
        assigned: impl IntoIterator<Item = VarSlot>,
        justification: impl IntoIterator<Item = Block>,
    ) -> Cause {
        let starts = (self.stated_vars.len(), self.stated_blocks.len());
        self.stated_vars.extend(assigned);
        self.stated_blocks.extend(justification);
        self.statements
            .push((starts.0..self.stated_vars.len(), starts.1..self.stated_blocks.len()));
        Cause::Stated(self.statements.len() as u32 - 1)
    }

    #[inline]
    pub fn fail<T>(&mut self, failure: Failure) -> Result<T, Wipeout> {
        self.failure = Some(failure);
        Err(Wipeout)
    }

    fn remove_range(&mut self, var: VarSlot, span: Span, cause: Cause) -> Result<(), Wipeout> {
        let length = self.trail.len();
        let cell = &mut self.cells.by_var[var];
        let cuts = [cell.live().min(), cell.live().max()].map(|bound| span.contains(bound));
        if cuts == [true, true] {
            return self.fail(Failure::Emptied(var, cause));
        }
        cell.spans.edit(|spans| {
            cut_span(spans, span, |gone| {
                let previous = cell.last.replace(self.trail.len() as u32);
                self.trail.push(Entry { var, removed: Part::Span(gone), cause, previous });
            })
        });
        if self.trail.len() > length {
            self.narrowed(var, self.domain(var).fixed().is_some(), cuts[0] || cuts[1]);
        }
        Ok(())
    }

    #[inline]
    fn narrowed(&mut self, var: VarSlot, fixed: bool, bound_went: bool) {
        let wake = match (fixed, bound_went) {
            (true, _) => Wake::Fixed,
            (_, true) => Wake::Bounds,
            _ => Wake::Narrowed,
        };
        self.announce(var, DomainEvent::Narrowed(wake));
    }
}

/// Events and undoing.
impl Store<'_> {
    #[inline]
    pub fn announce(&mut self, var: VarSlot, event: DomainEvent) {
        let pending = &mut self.cells.by_var[var].event;
        if pending.is_none() {
            self.queue.push(var);
            self.cells.touched.insert(var);
        }
        *pending = Some(pending.map_or(event, |earlier| earlier.min(event)));
    }

    #[inline]
    pub fn next_event(&mut self) -> Option<(VarSlot, DomainEvent)> {
        let &var = self.queue.get(self.heard)?;
        self.heard += 1;
        Some((var, self.cells.by_var[var].event.take()?))
    }

    #[inline]
    pub fn drop_events(&mut self) {
        while self.next_event().is_some() {}
        self.queue.clear();
        self.heard = 0;
    }

    /// Puts the unheard events aside. Returns what [`unshelve_events`](Self::unshelve_events) needs.
    pub fn shelve_events(&mut self) -> usize {
        let start = self.shelf.len();
        while let Some(event) = self.next_event() {
            self.shelf.push(event);
        }
        start
    }

    pub fn unshelve_events(&mut self, start: usize) {
        for position in start..self.shelf.len() {
            let (var, event) = self.shelf[position];
            self.announce(var, event);
        }
        self.shelf.truncate(start);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            entries: self.trail.len(),
            decisions: self.level(),
            statements: self.statements.len(),
        }
    }

    /// Undoes everything since `mark`.
    #[inline]
    pub fn rewind(&mut self, mark: Mark) {
        self.drop_events();
        for entry in self.trail[mark.entries..].iter().rev() {
            let cell = &mut self.cells.by_var[entry.var];
            cell.last = entry.previous;
            match entry.removed {
                Part::Bits(bits) => cell.bits |= bits,
                Part::Span(span) => cell.spans.edit(|spans| mend_span(spans, span)),
            }
            self.cells.touched.insert(entry.var);
        }
        self.trail.truncate(mark.entries);
        for decision in &self.decisions[mark.decisions..] {
            self.cells.by_var[decision.var].decided_at = 0;
            self.cells.touched.insert(decision.var);
        }
        self.decisions.truncate(mark.decisions);
        if let Some((vars, blocks)) = self.statements.get(mark.statements) {
            self.stated_vars.truncate(vars.start);
            self.stated_blocks.truncate(blocks.start);
            self.statements.truncate(mark.statements);
        }
    }

    /// Makes every domain whole again.
    #[inline]
    pub fn reset<'n>(&mut self, declared: impl Fn(VarSlot) -> &'n Declared) {
        // Bounds that chase each other leave a trail that takes long to undo entry by entry.
        if self.trail.len() > LONG_TRAIL * self.cells.by_var.len() {
            for (slot, cell) in (0..).zip(self.cells.by_var.iter_mut()) {
                if cell.last.take().is_some() {
                    cell.declare(declared(VarSlot(slot)));
                }
            }
            self.trail.clear();
        }
        self.rewind(Mark::default());
        self.cells.touched.clear();
    }
}

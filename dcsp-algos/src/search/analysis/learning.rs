//! Learning from a dead end at its first unique implication point, as SAT solvers do, with
//! literals that are sets of values.

use crate::search::Search;
use crate::state::analysis::Analysis;
use crate::state::nogoods::Literal;
use crate::state::part::Part;
use crate::state::trail::Cause;
use dcsp_core::Constraint;
use dcsp_core::Interrupt;
use dcsp_core::values::ValueSet;

/// Along a chain, the justifications of the root's entries grow with the square of its length.
const MAX_ROOT_BLOCKS: usize = 1 << 22;

impl<C: Constraint> Search<'_, C> {
    /// Derives a nogood from the last failure and returns the level at which it first prunes,
    /// or `None` if the failure depends on no decision.
    pub fn derive_nogood(&mut self) -> Result<Option<usize>, Interrupt> {
        if self.store.level() == 0 {
            self.trace_failure();
            return Ok(None);
        }
        self.restart_steps();
        let knows_root = self.trace_root()?;
        self.begin_trace(false);
        self.tables.analysis.involved.clear();
        self.tables.analysis.kept.clear();
        self.explain_failure();
        while let Some((position, values)) = self.tables.analysis.next() {
            self.meter.spend(0)?;
            if !knows_root || self.is_trace_overlong() {
                self.keep_all_decisions();
                break;
            }
            let (analysis, entry) = (&mut self.tables.analysis, &self.store.trail[position]);
            if entry.level == 0 {
                analysis.justify_by_root(position);
                continue;
            }
            analysis.involved.insert(entry.var);
            let next_level =
                analysis.frontier.peek().map(|&at| self.store.trail[at as usize].level);
            let is_implication_point =
                next_level != Some(entry.level) || entry.cause == Cause::Decision;
            if is_implication_point || !analysis.kept.is_empty() {
                analysis.kept.push((position, values));
            } else {
                self.explain_entry(position, values);
            }
        }
        Ok(self.gather_literals())
    }

    fn keep_all_decisions(&mut self) {
        self.cite_whole_trail();
        let analysis = &mut self.tables.analysis;
        let decided = self
            .store
            .trail
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, entry)| entry.cause == Cause::Decision);
        analysis.kept.clear();
        analysis.kept.extend(decided.map(|(position, entry)| (position, entry.removed)));
    }

    /// Finds the justification of each new entry at the root, once, since many traces end there.
    /// Returns false if it did not get through them.
    fn trace_root(&mut self) -> Result<bool, Interrupt> {
        let root =
            self.store.decisions.first().map_or(self.store.trail.len(), |d| d.before.entries);
        for position in self.tables.analysis.root_ends.len()..root {
            if self.is_trace_overlong() || self.tables.analysis.root_blocks.len() > MAX_ROOT_BLOCKS
            {
                return Ok(false);
            }
            self.begin_trace(false);
            self.explain_entry(position, self.store.trail[position].removed);
            let analysis = &mut self.tables.analysis;
            while let Some((earlier, _)) = analysis.next() {
                analysis.justify_by_root(earlier);
            }
            analysis.root_blocks.extend(analysis.justification.blocks());
            analysis.root_ends.push(analysis.root_blocks.len());
            self.meter.spend(4 * analysis.justification.blocks().len() as u64)?;
        }
        Ok(true)
    }

    /// Merges the kept removals into one literal a variable, latest first.
    fn gather_literals(&mut self) -> Option<usize> {
        let Analysis { kept, literals, assigned: seen, .. } = &mut self.tables.analysis;
        let mut level = 0;
        literals.clear();
        for &(position, values) in kept.iter() {
            let entry = &self.store.trail[position];
            if !seen.contains(entry.var) {
                seen.insert(entry.var);
                literals.push(Literal { var: entry.var, bits: 0, ranges: None });
                if literals.len() == 2 {
                    level = entry.level as usize;
                }
            }
            let literal = &mut literals[seen.position(entry.var)?];
            match values {
                Part::Bits(bits) => literal.bits |= bits,
                Part::Span(span) => {
                    let ranges = literal.ranges.get_or_insert_default();
                    **ranges = ranges.union(&ValueSet::from(span));
                }
            }
        }
        (!literals.is_empty()).then_some(level)
    }
}

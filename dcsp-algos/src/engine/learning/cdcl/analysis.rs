//! Learns a clause from a conflict: the first unique implication point, then minimisation.

use super::Cdcl;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Reason};
use dcsp_core::global::Literal;
use itertools::Itertools;

/// How deep minimisation follows reasons.
const MAX_DEPTH: usize = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// The nogood needs the event to reach this bound.
    Needed(i64),
    /// Whether the event follows from the rest of the nogood.
    Redundant(bool),
}

#[derive(Debug, Default)]
pub struct Analysis {
    /// One for each event, and the events that have one.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The events of the nogood below the level of the conflict.
    nogood: Vec<usize>,
    /// For each level, whether the nogood has an event there.
    has_level: Vec<bool>,
    literals: Vec<Literal>,
    premises: Vec<Origin>,
}

impl Analysis {
    fn begin(&mut self, events: usize) {
        self.marked.drain(..).for_each(|position| self.marks[position] = Mark::None);
        self.marks.resize(self.marks.len().max(events), Mark::None);
        self.nogood.clear();
        self.literals.clear();
        self.premises.clear();
    }

    /// Returns whether the event is new.
    #[inline]
    fn need(&mut self, position: usize, bound: i64) -> bool {
        if let Mark::Needed(needed) = &mut self.marks[position] {
            *needed = bound.max(*needed);
            return false;
        }
        self.marks[position] = Mark::Needed(bound);
        self.marked.push(position);
        true
    }

    #[inline]
    fn needed(&self, position: usize) -> Option<i64> {
        if let Mark::Needed(bound) = self.marks[position] { Some(bound) } else { None }
    }
}

impl Cdcl {
    /// Learns from `conflict` and jumps back to where the learned clause applies. Returns a core
    /// instead if assumptions that were made at once are to blame.
    pub(super) fn learn(&mut self, conflict: Conflict) -> Option<(Vec<usize>, Origin)> {
        let mut analysis = std::mem::take(&mut self.analysis);
        analysis.begin(self.trail.events.len());
        let origin = self.explain_conflict(conflict, &mut analysis.literals);
        analysis.premises.push(origin);
        if let Reason::Clause(id) = conflict.reason {
            self.clauses.bump(id);
        }
        // A propagator that does not run every time may find a conflict of a lower level.
        let last = analysis.literals.iter().filter_map(|&literal| self.trail.cause(literal)).max();
        match last.filter(|&position| self.trail.events[position].level > 0) {
            None => self.refute(conflict),
            Some(last) if self.assumptions.share_level(self.trail.events[last].level as usize) => {
                let literals = std::mem::take(&mut analysis.literals);
                self.analysis = analysis;
                let core = self.assumptions_behind(literals, origin);
                self.return_to_root();
                return Some(core);
            }
            Some(last) => {
                let point = self.first_implication_point(&mut analysis, last);
                self.minimise(&mut analysis, point);
                self.assert_clause(&mut analysis, point);
            }
        }
        self.analysis = analysis;
        None
    }

    /// Records a conflict that needs no decision.
    pub(super) fn refute(&mut self, conflict: Conflict) {
        let mut literals = Vec::new();
        let mut premises = vec![self.explain_conflict(conflict, &mut literals)];
        let causes = literals.into_iter().filter_map(|literal| self.trail.cause(literal));
        premises.extend(causes.map(Origin::of_event));
        let origin = self.proof.derive(&mut premises);
        self.refutation.get_or_insert(origin);
    }

    /// The numbers of the assumptions that made `literals` true, and why they do, given `origin`.
    pub(super) fn assumptions_behind(
        &mut self,
        literals: impl IntoIterator<Item = Literal>,
        origin: Origin,
    ) -> (Vec<usize>, Origin) {
        let (mut analysis, mut behind) = (std::mem::take(&mut self.analysis), Vec::new());
        analysis.begin(self.trail.events.len());
        analysis.literals.extend(literals);
        analysis.premises.push(origin);
        let root = self.trail.end_of_level(0);
        let mut position = self.trail.events.len();
        loop {
            self.trail.work += 8 * analysis.literals.len() as u64;
            while let Some(literal) = analysis.literals.pop() {
                match self.trail.cause(literal) {
                    Some(cause) if cause >= root => _ = analysis.need(cause, literal.bound),
                    cause => analysis.premises.extend(cause.map(Origin::of_event)),
                }
            }
            let mut earlier = (root..position).rev();
            let Some((next, bound)) = earlier.find_map(|at| Some((at, analysis.needed(at)?)))
            else {
                break;
            };
            position = next;
            if let Reason::Assumed(number) = self.trail.events[position].reason {
                behind.push(number as usize);
            } else {
                let origin = self.explain_event(position, bound, &mut analysis.literals);
                analysis.premises.push(origin);
            }
        }
        let origin = self.proof.derive(&mut analysis.premises);
        self.analysis = analysis;
        (behind, origin)
    }

    /// Replaces events of the level of `last` by their reasons, until one is left.
    fn first_implication_point(&mut self, analysis: &mut Analysis, last: usize) -> usize {
        let level = self.trail.events[last].level;
        let (mut position, mut open) = (last + 1, 0);
        loop {
            self.trail.work += 20 + 16 * analysis.literals.len() as u64;
            while let Some(literal) = analysis.literals.pop() {
                let Some(cause) = self.trail.cause(literal) else { continue };
                if !analysis.need(cause, literal.bound) {
                    continue;
                }
                match self.trail.events[cause].level {
                    0 => analysis.premises.push(Origin::of_event(cause)),
                    at if at == level => open += 1,
                    _ => analysis.nogood.push(cause),
                }
                self.branching.bump(literal);
            }
            let bound = loop {
                position -= 1;
                if let Some(bound) = analysis.needed(position) {
                    break bound;
                }
            };
            open -= 1;
            if open == 0 {
                return position;
            }
            match self.trail.events[position].reason {
                Reason::Clause(id) => self.clauses.bump(id),
                Reason::Sum(id) | Reason::BrokenSum(id) => {
                    self.trail.work += 3 * self.propagators.sum(id).len() as u64;
                    self.propagators.note_conflict(id);
                }
                _ => {}
            }
            let origin = self.explain_event(position, bound, &mut analysis.literals);
            analysis.premises.push(origin);
        }
    }

    /// Drops the events that the others imply.
    fn minimise(&mut self, analysis: &mut Analysis, point: usize) {
        let events = &self.trail.events;
        let mut nogood = std::mem::take(&mut analysis.nogood);
        analysis.has_level.resize(analysis.has_level.len().max(self.trail.level() + 1), false);
        let levels = nogood.iter().map(|&position| events[position].level as usize).collect_vec();
        levels.iter().for_each(|&level| analysis.has_level[level] = true);
        let mut work = 0;
        nogood.retain(|&position| {
            let bound = analysis.needed(position).unwrap_or(events[position].new);
            events[position].var != events[point].var
                && !self.is_implied(analysis, (position, bound), 0, &mut work)
        });
        // A later event on the same bound is the stronger.
        nogood.sort_unstable_by_key(|&position| (events[position].var, !position));
        nogood.dedup_by_key(|position| events[*position].var);
        levels.iter().for_each(|&level| analysis.has_level[level] = false);
        analysis.nogood = nogood;
        self.trail.work += work + 10 * levels.len() as u64;
    }

    /// Whether earlier events of the nogood imply that this one reaches `bound`.
    fn is_implied(
        &self,
        analysis: &mut Analysis,
        (position, bound): (usize, i64),
        depth: usize,
        work: &mut u64,
    ) -> bool {
        match self.trail.events[position].reason {
            Reason::Decision | Reason::Assumed(_) => return false,
            Reason::Sum(id) | Reason::BrokenSum(id) if self.propagators.sum(id).len() > 64 => {
                return false;
            }
            _ => {}
        }
        let start = analysis.literals.len();
        let origin = self.explain_event(position, bound, &mut analysis.literals);
        *work += 12 + 2 * (analysis.literals.len() - start) as u64;
        let is_implied = (start..analysis.literals.len()).all(|at| {
            let literal = analysis.literals[at];
            let Some(cause) = self.trail.cause(literal) else { return true };
            let event = &self.trail.events[cause];
            *work += 6;
            if event.level == 0 {
                analysis.premises.push(Origin::of_event(cause));
                return true;
            }
            match analysis.marks[cause] {
                Mark::Needed(needed) => needed >= literal.bound,
                Mark::Redundant(is_redundant) => is_redundant,
                Mark::None if depth == MAX_DEPTH || !analysis.has_level[event.level as usize] => {
                    false
                }
                Mark::None => {
                    let is_implied = self.is_implied(analysis, (cause, event.new), depth + 1, work);
                    analysis.marks[cause] = Mark::Redundant(is_implied);
                    analysis.marked.push(cause);
                    is_implied
                }
            }
        });
        analysis.literals.truncate(start);
        if is_implied {
            analysis.premises.push(origin);
        }
        is_implied
    }

    fn assert_clause(&mut self, analysis: &mut Analysis, point: usize) {
        let events = &self.trail.events;
        analysis.nogood.push(point);
        analysis.nogood.sort_unstable_by_key(|&position| !position);
        let levels = analysis.nogood.iter().map(|&position| events[position].level as usize);
        let level = levels.clone().nth(1).unwrap_or(0);
        // The assumptions hold together, so they count as one level.
        let glue = levels.map(|level| level.max(self.assumptions.levels())).dedup().count() as u32;
        for &position in &analysis.nogood {
            let bound = analysis.needed(position).unwrap_or(events[position].new);
            analysis.literals.push(!Literal { var: events[position].var, bound });
        }
        let origin = self.proof.derive(&mut analysis.premises);
        self.backtrack(level);
        self.branching.decay();
        let reason = match analysis.literals[..] {
            [_] => self.trail.because(origin, []),
            _ => Reason::Clause(self.clauses.add(&analysis.literals, origin, glue)),
        };
        let asserted = self.trail.set(analysis.literals[0], reason);
        debug_assert!(asserted.is_ok(), "the literal turned false above this level");
    }
}

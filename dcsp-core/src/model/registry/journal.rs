//! Keeping or undoing changes to the registry. All changes happen after a [`Mark`].

use super::Registry;
use super::entries::Undo;

/// A journal that one large change has grown past this is cut back.
const MAX_KEPT_ENTRIES: usize = 1 << 12;

/// A state of the registry to come back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    entries: usize,
    /// The marks that were open around it.
    depth: usize,
}

impl Registry {
    /// Begins changes that end in [`keep`](Self::keep) or [`roll_back`](Self::roll_back).
    pub fn begin(&mut self) -> Mark {
        self.open_marks += 1;
        Mark { entries: self.journal.len(), depth: self.open_marks - 1 }
    }

    /// Keeps the changes since `mark`. An earlier mark that is still open can undo them.
    pub fn keep(&mut self, mark: Mark) {
        self.open_marks = mark.depth;
        if self.open_marks == 0 {
            for undo in self.journal.drain(..) {
                if let Undo::Removed(entity, _) = undo {
                    self.nodes.release(entity.0);
                }
            }
            self.journal.shrink_to(MAX_KEPT_ENTRIES);
        }
    }

    /// Undoes the changes since `mark`.
    pub fn roll_back(&mut self, mark: Mark) {
        while self.journal.len() > mark.entries
            && let Some(undo) = self.journal.pop()
        {
            self.undo(undo);
        }
        self.keep(mark);
    }

    fn undo(&mut self, undo: Undo) {
        match undo {
            Undo::Added(entity) => {
                drop(self.nodes.take(entity.0));
                self.nodes.release(entity.0);
            }
            Undo::Removed(entity, node) => self.nodes.put_back(entity.0, *node),
            Undo::RecordSet(entity, record) => drop(self.replace_record(entity, record)),
            Undo::OwnerSet(var, owner) => self.var_owners[usize::from(var)] = owner,
            Undo::SubjectsSet(constraint, subjects) => {
                drop(self.replace_subjects(constraint, subjects))
            }
            Undo::FactsSet(facts) => self.facts = facts,
            Undo::Joined(entity) => {
                drop(self.take_membership(entity, self.memberships(entity).len() - 1))
            }
            Undo::Left(entity, place, membership) => self.put_membership(entity, place, membership),
        }
    }
}

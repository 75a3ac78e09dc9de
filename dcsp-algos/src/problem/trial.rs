//! Beginning a trial, and keeping or undoing what the journal has noted since.

use super::journal::Undo;
use super::{Flags, Problem};
use dcsp_core::{Constraint, Error, VarId};

/// The start of a trial.
#[derive(Clone, Copy, Debug)]
pub struct Savepoint {
    entries: usize,
    /// The trials that were open around it.
    depth: usize,
    flags: Flags,
    revision: u64,
}

impl<C: Constraint> Problem<C> {
    pub fn begin(&mut self) -> Savepoint {
        let (entries, depth) = (self.journal.entries.len(), self.journal.open_trials);
        self.journal.open_trials += 1;
        Savepoint { entries, depth, flags: self.flags, revision: self.journal.revision }
    }

    /// Ends a trial and keeps its changes. An enclosing trial can still undo them.
    pub fn keep(&mut self, savepoint: Savepoint) {
        self.journal.open_trials = savepoint.depth;
        while !self.journal.is_open()
            && let Some(undo) = self.journal.entries.pop()
        {
            self.make_final(undo);
        }
    }

    /// Ends a trial and undoes its changes. Fails only if a user's `join` or `leave` breaks its
    /// promise to undo the other.
    pub fn roll_back(&mut self, savepoint: Savepoint) -> Result<(), Error> {
        while self.journal.entries.len() > savepoint.entries
            && let Some(undo) = self.journal.entries.pop()
        {
            self.undo(undo)?;
        }
        self.journal.open_trials = savepoint.depth;
        self.journal.revision = savepoint.revision;
        if savepoint.flags.current {
            self.state.costs.changed.clear();
            self.state.costs.disturbed.clear();
        }
        self.flags = Flags { relaxed: true, start_changed: true, ..savepoint.flags };
        Ok(())
    }

    /// Keeps a removed item for as long as a trial could bring it back.
    #[inline]
    pub(super) fn log(&mut self, removal: Undo<C>) {
        self.journal.revise();
        if self.journal.is_open() {
            self.journal.entries.push(removal)
        } else {
            self.make_final(removal)
        }
    }

    #[inline]
    fn make_final(&mut self, undo: Undo<C>) {
        match undo {
            Undo::Removed(id, ..) => self.state.network.release(id),
            Undo::VarRemoved(var, ..) => self.release_var(var),
            _ => {}
        }
    }

    fn release_var(&mut self, var: VarId) {
        self.state.network.release_var(var);
        self.var_names.remove(&var);
    }

    fn undo(&mut self, undo: Undo<C>) -> Result<(), Error> {
        match undo {
            Undo::VarAdded(var) => {
                self.take_var(var)?;
                self.release_var(var);
            }
            Undo::VarRemoved(var, declared, state) => {
                self.state.network.put_back_var(var, declared);
                self.admit_var(var.slot(), state);
            }
            Undo::DomainSet(var, values) => self.replace_domain(var, &values)?,
            Undo::Named(var, Some(name)) => drop(self.var_names.insert(var, name)),
            Undo::Named(var, None) => drop(self.var_names.remove(&var)),
            Undo::PinSet(var, pin) => drop(self.replace_pin(var, pin)),
            Undo::ClockSet(clock) => self.clock = clock,
            Undo::TimedSet(var, timed) => drop(self.replace_timed(var, timed)),
            Undo::BreachSet(rule, breached) => drop(self.breaches.replace(rule, breached)),
            Undo::Tightened(slot, looser) => {
                self.state.network.replace_unary(slot, looser);
                self.relax(slot);
            }
            Undo::StateSet(var, state) => self.write_state(var, state),
            Undo::Added(id) => {
                self.take(id)?;
                self.state.network.release(id);
            }
            Undo::Removed(id, posted, penalty) => {
                self.state.network.put_back(id, posted);
                match penalty {
                    Some(_) => drop(self.charge(id.slot(), penalty)),
                    None => self.welcome(id.slot()),
                }
            }
            Undo::PenaltySet(constraint, penalty) => self.replace_penalty(constraint, penalty),
            Undo::MoveLevelSet(level) => {
                self.state.costs.move_level = level;
                self.outdate();
            }
            Undo::Joined(whole, part) => self.remove_members(whole, &part)?,
            Undo::Left(whole, part) => self.add_members(whole, &part)?,
            Undo::Accepted { report, suspects, unsettled, changed, disturbed } => {
                changed.into_iter().for_each(|constraint| self.state.costs.rescope(constraint));
                self.state.costs.disturb(disturbed);
                self.report = *report;
                suspects.into_iter().for_each(|constraint| self.suspect(constraint));
                unsettled.into_iter().for_each(|var| self.unsettle(var));
            }
        }
        Ok(())
    }
}

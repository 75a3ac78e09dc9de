//! What each name stands for, with a journal by which a trial is taken back.

use super::plant::{Fact, NamedTask, TaskRule};
use super::symbols::Symbols;
use super::variable::Variable;
use dcsp_core::constraint::View;
use dcsp_core::values::Live;
use dcsp_core::{ConstraintId, Error, Penalty, Value, VarId};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) enum Item {
    Variable(Arc<Variable>),
    Constraint(ConstraintId),
    Collection(Arc<Collection>),
    Fact(Arc<Fact>),
    Task(Arc<NamedTask>),
    /// With its constraint, unless that is still to be built.
    TaskRule(Arc<BuiltRule>, Option<ConstraintId>),
}

/// An array or a group.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Collection {
    /// Names that may since have been removed, or given to something else.
    pub members: Vec<SmolStr>,
    /// The size of each dimension of an array; empty for a group.
    pub sizes: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BuiltRule {
    pub rule: TaskRule,
    pub penalty: Option<Penalty>,
    /// The serials of the tasks and the fact that its constraint was made of.
    pub from: Vec<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub item: Item,
    /// Later entries have greater numbers.
    pub serial: u64,
}

/// The names of a [`NamedSolver`](super::NamedSolver). As a [`View`], it shows every value that each
/// variable has ever been able to be placed on.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub(super) symbols: Symbols,
    /// Short names lie in the table itself, which spares a large model a cache miss for each.
    pub(super) entries: FxHashMap<SmolStr, Entry>,
    /// By the index of the handle.
    variables: Vec<Option<Arc<Variable>>>,
    /// The tasks and the rules on them, by their serials.
    pub(super) plant: BTreeMap<u64, SmolStr>,
    /// Whether one of those or a fact has changed since the rules were built.
    pub(super) is_plant_changed: bool,
    serial: u64,
    /// Each name that was changed in the open trials, with what it stood for.
    journal: Vec<(SmolStr, Option<Entry>)>,
    is_recording: bool,
}

impl Names {
    /// Whether the name is in use.
    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    /// The variable that has this name.
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        match self.item(name)? {
            Item::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The same, for a name that must be one.
    ///
    /// # Errors
    /// [`Error::BadName`] if it is not.
    pub fn known_variable(&self, name: &str) -> Result<&Variable, Error> {
        self.variable(name).ok_or_else(|| Error::bad_name(name, "names no variable"))
    }

    /// The size of each dimension, if `name` is an array.
    pub fn array(&self, name: &str) -> Option<&[usize]> {
        match self.item(name)? {
            Item::Collection(array) if !array.sizes.is_empty() => Some(&array.sizes),
            _ => None,
        }
    }

    /// The variable that has this handle, if it has a name.
    pub fn variable_of(&self, var: VarId) -> Option<&Variable> {
        self.variables.get(var.index())?.as_deref().filter(|variable| variable.id() == var)
    }

    /// All variables, in the order of their declarations until one is removed.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().flatten().map(|variable| &**variable)
    }

    /// Whether the name is that of a [`TaskRule`].
    pub fn is_task_rule(&self, name: &str) -> bool {
        matches!(self.item(name), Some(Item::TaskRule(..)))
    }

    /// The solver value of a symbol that is in some domain.
    pub fn symbol(&self, text: &str) -> Option<Value> {
        self.symbols.code(text)
    }

    pub(super) fn item(&self, name: &str) -> Option<&Item> {
        self.entries.get(name).map(|entry| &entry.item)
    }

    pub(super) fn ensure_free(&self, name: &str) -> Result<(), Error> {
        if self.has(name) {
            Err(Error::bad_name(name, "is already in use as a name"))
        } else {
            Ok(())
        }
    }

    /// Makes `name` stand for a new item.
    pub(super) fn insert(&mut self, name: &str, item: Item) {
        self.put(name.into(), Some(Entry { item, serial: self.serial + 1 }));
    }

    /// Makes `name` stand for a later version of its item.
    pub(super) fn replace(&mut self, name: &str, item: Item) {
        self.put(
            name.into(),
            self.entries.get(name).map(|entry| Entry { item, serial: entry.serial }),
        );
    }

    /// Returns what the name stood for.
    pub(super) fn put(&mut self, name: SmolStr, entry: Option<Entry>) -> Option<Entry> {
        let old = match entry.clone() {
            Some(entry) => self.entries.insert(name.clone(), entry),
            None => self.entries.remove(&name),
        };
        old.iter().for_each(|old| self.index(&name, old, false));
        entry.iter().for_each(|new| self.index(&name, new, true));
        if self.is_recording {
            self.journal.push((name, old.clone()));
        }
        old
    }

    pub(super) fn fork(&self) -> Self {
        Self { journal: Vec::new(), is_recording: false, ..self.clone() }
    }

    /// Returns where the journal stands.
    pub(super) fn begin(&mut self) -> usize {
        self.is_recording = true;
        self.journal.len()
    }

    pub(super) fn roll_back(&mut self, entries: usize) {
        self.is_recording = false;
        for (name, earlier) in self.journal.split_off(entries).into_iter().rev() {
            self.put(name, earlier);
        }
    }

    pub(super) fn end(&mut self, is_outermost: bool) {
        self.is_recording = !is_outermost;
        if is_outermost {
            self.journal.clear();
        }
    }

    fn index(&mut self, name: &SmolStr, Entry { item, serial }: &Entry, is_present: bool) {
        self.serial = self.serial.max(*serial);
        match item {
            Item::Variable(variable) => {
                let index = variable.id().index();
                self.variables.resize(self.variables.len().max(index + 1), None);
                self.variables[index] = is_present.then(|| variable.clone());
                return;
            }
            Item::Constraint(_) | Item::Collection(_) => return,
            Item::Fact(_) => {}
            Item::Task(_) | Item::TaskRule(..) if is_present => {
                drop(self.plant.insert(*serial, name.clone()))
            }
            Item::Task(_) | Item::TaskRule(..) => drop(self.plant.remove(serial)),
        }
        self.is_plant_changed = true;
    }
}

impl View for Names {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.variable_of(var)
            .map_or(Live::from_spans(&[]), |variable| variable.domain().values().live())
    }
}

//! What each name stands for, with a journal by which a request is taken back.

use super::symbols::Symbols;
use super::variable::Variable;
use crate::fault::{Fault, Result};
use crate::memory::Growth;
use dcsp::constraint::{Live, View};
use dcsp::{ConstraintId, VarId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use std::collections::hash_map;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Item {
    Variable(Rc<Variable>),
    Constraint(ConstraintId),
    Collection(Rc<Collection>),
}

/// An array, a group, a slide or a block.
#[derive(Debug)]
pub struct Collection {
    /// Names that may since have been removed, or given to something else.
    pub members: Vec<SmolStr>,
    /// The size of each dimension of an array; empty for the others.
    pub sizes: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub item: Item,
    /// Later entries have greater numbers.
    pub serial: u64,
}

#[derive(Debug, Default)]
pub struct Names {
    pub symbols: Symbols,
    pub growth: Growth,
    /// Short names lie in the table itself, which spares a large model a cache miss for each.
    entries: FxHashMap<SmolStr, Entry>,
    /// By the index of the handle.
    variables: Vec<Option<Rc<Variable>>>,
    serial: u64,
    /// Each name that was changed since `begin`, with what it stood for.
    journal: Vec<(SmolStr, Option<Entry>)>,
    is_recording: bool,
}

impl Names {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.get(name)
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        match &self.get(name)?.item {
            Item::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The size of each dimension, if `name` is an array.
    pub fn array(&self, name: &str) -> Option<&[usize]> {
        match &self.get(name)?.item {
            Item::Collection(array) if !array.sizes.is_empty() => Some(&array.sizes),
            _ => None,
        }
    }

    pub fn is_variable_or_array(&self, name: &str) -> bool {
        self.variable(name).is_some() || self.array(name).is_some()
    }

    pub fn variable_of(&self, var: VarId) -> &Variable {
        self.variables[var.index()].as_ref().expect("every variable of the solver has a name")
    }

    /// In the order of their declarations, until one is removed.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().flatten().map(|variable| &**variable)
    }

    pub fn insert(&mut self, name: &SmolStr, item: Item) -> Result<()> {
        let hash_map::Entry::Vacant(vacant) = self.entries.entry(name.clone()) else {
            return Err(Fault::of_word(name, "is already in use as a name"));
        };
        self.serial += 1;
        vacant.insert(Entry { item: item.clone(), serial: self.serial });
        self.index(&item, true);
        if self.is_recording {
            self.journal.push((name.clone(), None));
        }
        Ok(())
    }

    pub fn remove(&mut self, name: &str) -> Option<Entry> {
        let (name, entry) = self.entries.remove_entry(name)?;
        self.index(&entry.item, false);
        if self.is_recording {
            self.journal.push((name, Some(entry.clone())));
        }
        Some(entry)
    }

    pub fn begin(&mut self) {
        // What a request adds, later ones may take away again.
        self.growth = Growth::default();
        self.is_recording = true;
    }

    pub fn keep(&mut self) {
        self.is_recording = false;
        self.journal.clear();
    }

    pub fn roll_back(&mut self) {
        self.is_recording = false;
        while let Some((name, earlier)) = self.journal.pop() {
            self.remove(&name);
            if let Some(entry) = earlier {
                self.index(&entry.item, true);
                self.entries.insert(name, entry);
            }
        }
    }

    fn index(&mut self, item: &Item, is_present: bool) {
        if let Item::Variable(variable) = item {
            let index = variable.var.id().index();
            self.variables.resize(self.variables.len().max(index + 1), None);
            self.variables[index] = is_present.then(|| variable.clone());
        }
    }
}

/// The declared domains.
impl View for Names {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.variable_of(var).values.live()
    }
}

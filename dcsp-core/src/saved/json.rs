//! Writing and reading, with variables by their numbers and shared data held once.

use crate::expression::Term;
use crate::{Error, VarId};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::any::{Any, TypeId};

/// Any JSON.
pub type Json = serde_json::Value;

/// Why something cannot be saved or loaded.
#[derive(Debug)]
pub enum Fault {
    /// It has code in it, such as a closure.
    IsCode,
    /// The JSON is not what was saved.
    Malformed,
    /// It is on the variable with this number, which the model no longer has as it was.
    LostVariable(usize),
}

impl From<Error> for Fault {
    fn from(_: Error) -> Self {
        Self::Malformed
    }
}

/// What can be written.
pub trait Save {
    /// Its JSON.
    fn save(&self, out: &mut Writer) -> Result<Json, Fault>;
}

/// What can be read again.
pub trait Load: Sized {
    /// Undoes [`Save::save`].
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault>;
}

/// What rules refer to by position. So nothing is written twice, and the JSON stays shallow.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Shared {
    /// Tables, automata, calendars and the parts of junctions.
    parts: Vec<Json>,
    /// Operators with their operands, each after those.
    pub(super) terms: Vec<Json>,
}

/// Gathers what is [`Shared`].
#[derive(Debug, Default)]
pub struct Writer {
    /// What has been gathered.
    pub shared: Shared,
    /// The variables that were mentioned, by their numbers.
    pub vars: Vec<VarId>,
    numbers: FxHashMap<VarId, usize>,
    /// A clone keeps the address from being given out again.
    known: FxHashMap<TypeAndAddress, (usize, Box<dyn Any>)>,
    pub(super) terms: FxHashMap<Term, usize>,
}

type TypeAndAddress = (TypeId, [usize; 2]);

impl Writer {
    /// The number of a variable, which it gets when it is first mentioned.
    pub fn number(&mut self, var: VarId) -> usize {
        *self.numbers.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len() - 1
        })
    }

    /// Moves `json` among the parts, and gives its position.
    pub(crate) fn aside(&mut self, json: Json) -> usize {
        self.shared.parts.push(json);
        self.shared.parts.len() - 1
    }

    /// The position of what `write` makes of the `data` at these addresses, the first time.
    pub(crate) fn once<T: Any + Clone>(
        &mut self,
        data: &T,
        addresses: [usize; 2],
        write: impl FnOnce(&mut Self) -> Result<Json, Fault>,
    ) -> Result<Json, Fault> {
        let key = (TypeId::of::<T>(), addresses);
        if !self.known.contains_key(&key) {
            let position = write(self).map(|json| self.aside(json))?;
            self.known.insert(key, (position, Box::new(data.clone())));
        }
        Ok(self.known[&key].0.into())
    }
}

/// Hands out what is [`Shared`], as it is asked for.
#[derive(Debug)]
pub struct Reader {
    pub(super) shared: Shared,
    vars: Vec<Option<VarId>>,
    known: FxHashMap<usize, Box<dyn Any>>,
    pub(super) terms: Vec<Term>,
}

impl Reader {
    /// It has the variable for each number, if the model still does.
    pub fn new(shared: Shared, vars: Vec<Option<VarId>>) -> Self {
        Self { shared, vars, known: FxHashMap::default(), terms: Vec::new() }
    }

    /// The variable with this number.
    pub fn var(&self, number: usize) -> Result<VarId, Fault> {
        self.vars.get(number).ok_or(Fault::Malformed)?.ok_or(Fault::LostVariable(number))
    }

    /// A field of an object.
    pub fn field<T: Load>(&mut self, object: &Json, name: &str) -> Result<T, Fault> {
        T::load(object.get(name).ok_or(Fault::Malformed)?, self)
    }

    /// Undoes [`Writer::aside`]. A part is there only once, so none can lead back to itself.
    pub(crate) fn take(&mut self, position: &Json) -> Result<Json, Fault> {
        let position = usize::load(position, self)?;
        self.shared.parts.get_mut(position).map(Json::take).ok_or(Fault::Malformed)
    }

    /// Undoes [`Writer::once`].
    pub(crate) fn once<T: Any + Clone>(
        &mut self,
        position: &Json,
        read: impl FnOnce(&Json, &mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let key = usize::load(position, self)?;
        if !self.known.contains_key(&key) {
            let data = read(&self.take(position)?, self)?;
            self.known.insert(key, Box::new(data));
        }
        self.known[&key].downcast_ref().cloned().ok_or(Fault::Malformed)
    }
}

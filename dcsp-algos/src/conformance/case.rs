//! What an author hands to the kit.

use super::Point;
use dcsp_core::values::ValueSet;
use dcsp_core::{Domain, Error, Rng, Values, Var, VarId, VarType};
use std::fmt;

/// Fresh variables and random numbers, from which one case is built.
pub struct Source<'a> {
    rng: &'a mut Rng,
    add_var: &'a mut dyn FnMut(&ValueSet) -> VarId,
    /// The variables so far, with their declared domains.
    pub(super) declared: Vec<(VarId, ValueSet)>,
    pub(super) error: Option<Error>,
}

impl<'a> Source<'a> {
    pub(super) fn new(rng: &'a mut Rng, add_var: &'a mut dyn FnMut(&ValueSet) -> VarId) -> Self {
        Self { rng, add_var, declared: Vec::new(), error: None }
    }

    /// The case's random numbers. Use no others, so that a seed repeats it.
    pub fn rng(&mut self) -> &mut Rng {
        self.rng
    }

    /// A new variable. The domains of a case may have up to 262,144 combinations.
    pub fn var<T: Domain>(&mut self, values: impl Into<Values<T>>) -> Var<T> {
        self.declare(&values.into())
    }

    /// A new variable that may also be unplaced.
    pub fn optional_var<T: Domain>(&mut self, values: impl Into<Values<T>>) -> Var<Option<T>> {
        self.declare(&values.into())
    }

    fn declare<T: VarType>(&mut self, values: &Values<T::Placed>) -> Var<T> {
        let domain = values.codes_as::<T>().unwrap_or_else(|error| {
            self.error = Some(error);
            ValueSet::default()
        });
        let var = (self.add_var)(&domain);
        self.declared.push((var, domain));
        Var::from_id(var)
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("declared", &self.declared).finish_non_exhaustive()
    }
}

/// What makes a case for each seed.
pub(super) type Author<'a, C> = dyn Fn(&mut Source<'_>) -> Case<C> + 'a;
type Meaning = Box<dyn Fn(&Point<'_>) -> bool>;
type Build<C> = Box<dyn Fn(&[usize]) -> C>;

/// One constraint to test, and what is promised of it.
#[must_use]
pub struct Case<C> {
    /// Builds the constraint on the members with these indices.
    pub(super) build: Build<C>,
    pub(super) members: usize,
    pub(super) meaning: Option<Meaning>,
    pub(super) arc_consistent: bool,
    pub(super) moves_keep_the_rule: bool,
}

impl<C> Case<C> {
    /// The constraint that `build` returns. The kit builds it more than once.
    pub fn new(build: impl Fn() -> C + 'static) -> Self {
        Self::collection(Vec::<()>::new(), move |_| build())
    }

    /// The constraint that `build` returns for `members`. The kit also builds it for some of
    /// them, and has those join and leave.
    pub fn collection<M: Clone + 'static>(
        members: Vec<M>,
        build: impl Fn(&[M]) -> C + 'static,
    ) -> Self {
        let count = members.len();
        let build = move |chosen: &[usize]| {
            build(&chosen.iter().map(|&index| members[index].clone()).collect::<Vec<_>>())
        };
        Self {
            build: Box::new(build),
            members: count,
            meaning: None,
            arc_consistent: false,
            moves_keep_the_rule: false,
        }
    }

    /// Says independently when the rule holds, so that `check` is tested too.
    pub fn meaning(self, holds: impl Fn(&Point<'_>) -> bool + 'static) -> Self {
        Self { meaning: Some(Box::new(holds)), ..self }
    }

    /// Says whether `prune`, run until it stops, must leave only values that are in a solution.
    pub fn arc_consistent(self, promised: bool) -> Self {
        Self { arc_consistent: promised, ..self }
    }

    /// Says whether the moves of a global must leave a truth true, and a number no greater.
    pub fn moves_keep_the_rule(self, promised: bool) -> Self {
        Self { moves_keep_the_rule: promised, ..self }
    }

    pub(super) fn whole(&self) -> C {
        (self.build)(&(0..self.members).collect::<Vec<_>>())
    }
}

impl<C> fmt::Debug for Case<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Case").field("members", &self.members).finish_non_exhaustive()
    }
}

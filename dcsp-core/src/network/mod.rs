//! The variables and constraints of a changing problem, and who is next to whom.
//!
//! Every change costs as much as the items that it touches. Soft constraints are listed apart, so a
//! search for a valid plan never meets them.

mod adjacency;
mod descriptions;
mod domains;
mod ends;
mod focus;
mod noticed;
mod pair_table;
mod tables;

pub use domains::Declared;
pub use ends::{Member, Name, Posted, Watch};
pub use focus::Focus;
pub use pair_table::PairTable;
pub use tables::{Arcs, Link, NO_INDEX, Tables};

use crate::limits::{self, MAX_ARITY, MAX_CONSTRAINTS, MAX_VARIABLES};
use crate::slots::{Owner, Slots};
use crate::values::ValueSet;
use crate::{Constraint, ConstraintId, ConstraintSlot, Error, VarId, VarSlot};
use descriptions::Descriptions;
use domains::Universes;
use ends::{Adjacency, Form};
use smallvec::SmallVec;

/// The distinct variables of a constraint.
pub type Vars = SmallVec<[VarId; 4]>;

/// Variables, and constraints of type `C` on them.
#[derive(Debug)]
pub struct Network<C> {
    owner: Owner,
    vars: Slots<Declared>,
    adjacency: Vec<Adjacency>,
    /// The soft constraints on each variable, up to the last that has had one.
    soft_watches: Vec<Vec<Watch>>,
    constraints: Slots<Posted<C>>,
    descriptions: Descriptions,
    universes: Universes,
    tables: Tables,
}

impl<C: Constraint> Default for Network<C> {
    fn default() -> Self {
        let owner = Owner::unique();
        Self {
            owner,
            vars: Slots::new(owner),
            adjacency: Vec::new(),
            soft_watches: Vec::new(),
            constraints: Slots::new(owner),
            descriptions: Descriptions::default(),
            universes: Universes::default(),
            tables: Tables::default(),
        }
    }
}

impl<C: Constraint> Network<C> {
    /// A copy in which the handles so far stay valid, or else a constraint that has none.
    pub fn fork(&self) -> Result<Self, ConstraintSlot> {
        let mut lost = None;
        let constraints = self.constraints.fork(|key, posted| {
            let Posted { constraint, name, members, form, is_soft } = posted;
            let copy = constraint.try_clone();
            lost = lost.or(copy.is_none().then_some(ConstraintId(key).slot()));
            let (name, members) = (name.clone(), members.clone());
            Some(Posted { constraint: copy?, name, members, form: *form, is_soft: *is_soft })
        });
        lost.map_or(Ok(()), Err)?;
        Ok(Self {
            owner: self.owner,
            vars: self.vars.fork(|_, declared| Some(declared.clone())),
            adjacency: self.adjacency.clone(),
            soft_watches: self.soft_watches.clone(),
            constraints,
            descriptions: self.descriptions.clone(),
            universes: self.universes.clone(),
            tables: self.tables.clone(),
        })
    }
}

/// Variables. A removal is in two steps, as in [`Slots`].
impl<C: Constraint> Network<C> {
    /// The id that this network's handles carry.
    pub fn owner(&self) -> Owner {
        self.owner
    }

    /// Adds a variable.
    pub fn add_var(&mut self, values: &ValueSet) -> Result<VarId, Error> {
        limits::ensure("variables", self.vars.len() + 1, MAX_VARIABLES)?;
        let var = VarId(self.vars.insert(self.universes.declare(values)?));
        if var.index() == self.adjacency.len() {
            self.adjacency.push(Adjacency::default());
        }
        Ok(var)
    }

    /// Takes out a variable that no constraint is on.
    pub fn take_var(&mut self, var: VarId) -> Result<Declared, Error> {
        let declared = self.vars.take(var.0)?;
        self.adjacency[var.index()].reset();
        Ok(declared)
    }

    /// Undoes [`take_var`](Self::take_var).
    pub fn put_back_var(&mut self, var: VarId, declared: Declared) {
        self.vars.put_back(var.0, declared);
    }

    /// Makes [`take_var`](Self::take_var) final.
    pub fn release_var(&mut self, var: VarId) {
        self.vars.release(var.0);
    }

    /// Replaces a domain. Returns whether it only narrowed, which keeps its bit numbering.
    pub fn set_domain(&mut self, var: VarId, values: &ValueSet) -> Result<bool, Error> {
        let old = self.vars.get(var.0)?;
        let narrowed = values.is_subset(old.values());
        let alike = old.renumbered_alike(values, narrowed)?;
        let mut descriptions = std::mem::take(&mut self.descriptions);
        self.all_constraints_on(var.slot()).for_each(|on| descriptions.forget(on));
        self.descriptions = descriptions;
        if let Some(declared) = alike {
            *self.vars.at_mut(var.0.slot) = declared;
            return Ok(narrowed);
        }
        let declared = self.universes.declare(values)?;
        let affected: Vec<ConstraintSlot> = self.constraints_on(var.slot()).collect();
        affected.iter().for_each(|&constraint| self.detach(constraint));
        *self.vars.at_mut(var.0.slot) = declared;
        affected.iter().for_each(|&constraint| self.attach(constraint));
        Ok(false)
    }

    /// The slot of a variable that is in this network.
    #[inline]
    pub fn find_var(&self, var: VarId) -> Result<VarSlot, Error> {
        self.vars.get(var.0).map(|_| var.slot())
    }

    /// The handle of the variable in `slot`.
    #[inline]
    pub fn var_id(&self, slot: VarSlot) -> VarId {
        VarId(self.vars.key(slot.0))
    }

    /// The declared domain of a variable.
    #[inline]
    pub fn declared(&self, var: VarSlot) -> &Declared {
        self.vars.at(var.0)
    }

    /// All variables.
    pub fn vars(&self) -> impl Iterator<Item = VarId> {
        self.vars.iter().map(|(key, _)| VarId(key))
    }

    /// The number of variables.
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }
}

/// Constraints. A removal is in two steps, as in [`Slots`].
impl<C: Constraint> Network<C> {
    /// Adds a constraint whose [`checked_scope`](Self::checked_scope) is `vars`.
    pub fn add(
        &mut self,
        name: Name,
        constraint: C,
        vars: &[VarId],
    ) -> Result<ConstraintId, Error> {
        let members = Member::unlinked(vars);
        self.post(Posted { constraint, name, members, form: Form::Plain, is_soft: false })
    }

    /// As [`add`](Self::add), for a constraint that may be broken.
    pub fn add_soft(
        &mut self,
        name: Name,
        constraint: C,
        vars: &[VarId],
    ) -> Result<ConstraintId, Error> {
        let members = Member::unlinked(vars);
        self.post(Posted { constraint, name, members, form: Form::Plain, is_soft: true })
    }

    /// Puts another rule on the same one variable in the place of that in `slot`, which it returns.
    pub fn replace_unary(&mut self, slot: ConstraintSlot, constraint: C) -> C {
        self.descriptions.forget(slot);
        std::mem::replace(self.constraint_mut(slot), constraint)
    }

    /// Makes a constraint soft or hard.
    pub fn set_soft(&mut self, slot: ConstraintSlot, is_soft: bool) {
        self.detach(slot);
        self.constraints.at_mut(slot.0).is_soft = is_soft;
        self.attach(slot);
    }

    /// Whether the constraint in `slot` may be broken.
    #[inline]
    pub fn is_soft(&self, slot: ConstraintSlot) -> bool {
        self.constraints.at(slot.0).is_soft
    }

    #[inline]
    fn post(&mut self, posted: Posted<C>) -> Result<ConstraintId, Error> {
        limits::ensure("constraints", self.constraints.len() + 1, MAX_CONSTRAINTS)?;
        let id = ConstraintId(self.constraints.insert(posted));
        self.attach(id.slot());
        Ok(id)
    }

    /// Takes out a constraint.
    pub fn take(&mut self, id: ConstraintId) -> Result<Posted<C>, Error> {
        self.detach(self.find(id)?);
        self.descriptions.forget(id.slot());
        self.constraints.take(id.0)
    }

    /// Undoes [`take`](Self::take).
    pub fn put_back(&mut self, id: ConstraintId, posted: Posted<C>) {
        self.constraints.put_back(id.0, posted);
        self.attach(id.slot());
    }

    /// Makes [`take`](Self::take) final.
    #[inline]
    pub fn release(&mut self, id: ConstraintId) {
        self.constraints.release(id.0);
    }

    /// The distinct variables of a valid constraint, all of which must be in this network.
    pub fn checked_scope(&self, constraint: &impl Constraint) -> Result<Vars, Error> {
        constraint.validate()?;
        let mut vars = Vars::new();
        constraint.scope(&mut |var| vars.push(var));
        if vars.len() > 2 || vars.first() == vars.get(1) {
            drop_repeats(&mut vars);
        }
        limits::ensure("variables in a constraint", vars.len(), MAX_ARITY)?;
        vars.iter().try_for_each(|&var| self.find_var(var).map(drop))?;
        Ok(vars)
    }

    /// The slot of a constraint that is in this network.
    #[inline]
    pub fn find(&self, id: ConstraintId) -> Result<ConstraintSlot, Error> {
        self.constraints.get(id.0).map(|_| id.slot())
    }

    /// The handle of the constraint in `slot`.
    #[inline]
    pub fn id(&self, slot: ConstraintSlot) -> ConstraintId {
        ConstraintId(self.constraints.key(slot.0))
    }

    /// The constraint in `slot`.
    #[inline]
    pub fn constraint(&self, slot: ConstraintSlot) -> &C {
        &self.constraints.at(slot.0).constraint
    }

    /// The constraint in `slot`, to tell it of a move.
    #[inline]
    pub fn constraint_mut(&mut self, slot: ConstraintSlot) -> &mut C {
        &mut self.constraints.at_mut(slot.0).constraint
    }

    /// The name of the constraint in `slot`.
    pub fn name(&self, slot: ConstraintSlot) -> &Name {
        &self.constraints.at(slot.0).name
    }

    /// The distinct variables of the constraint in `slot`.
    #[inline]
    pub fn members(&self, slot: ConstraintSlot) -> &[Member] {
        &self.constraints.at(slot.0).members
    }

    /// All hard constraints.
    pub fn constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.constraints
            .iter()
            .filter(|(_, posted)| !posted.is_soft)
            .map(|(key, _)| ConstraintId(key))
    }

    /// All constraints, hard and soft.
    pub fn all_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.constraints.iter().map(|(key, _)| ConstraintId(key))
    }

    /// The number of constraints, hard and soft.
    pub fn constraint_count(&self) -> usize {
        self.constraints.len()
    }
}

/// A pair keeps its order, on which its relation depends.
fn drop_repeats(vars: &mut Vars) {
    let first = vars.first().copied();
    vars.sort_unstable_by_key(|&var| (Some(var) != first, var));
    vars.dedup();
}

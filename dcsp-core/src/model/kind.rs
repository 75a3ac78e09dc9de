//! The traits that `#[derive(Model)]` implements.

use super::builder::EntityBuilder;
use super::handles::EachValue;
use super::handles::Visitor;
use super::schema::Schema;
use crate::{Builtin, Constraint, Error, Value, VarId};
use std::fmt::Debug;
use std::hash::Hash;

/// A type that declares variables and constraints. `()` is the model that declares none.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "add `#[derive(Model)]` to it"
)]
pub trait Model: 'static {
    /// The one type that all constraints of the model convert to, so that search is monomorphized.
    type Constraint: Constraint + From<Builtin>;

    #[doc(hidden)]
    fn declare(_schema: &mut Schema<Self::Constraint>) {}
}

impl Model for () {
    type Constraint = Builtin;
}

/// A struct whose values can be entities of a solver. Only `#[derive(Model)]` implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "add `#[derive(Model)]` to it"
)]
pub trait EntityKind: Model + Send + Sync + Sized {
    /// The generated struct with a handle for each variable field.
    type Vars: Clone + Debug + Send + Sync + 'static;

    /// The type of the `#[key]` field, or `()` without one.
    type Key: Eq + Hash;

    // None of these takes `self`, so that they never shadow a user's methods.

    #[doc(hidden)]
    const NAME: &'static str;

    #[doc(hidden)]
    fn key_of(this: &Self) -> Option<&Self::Key>;

    #[doc(hidden)]
    fn label_of(this: &Self) -> Option<String>;

    /// A clone, made field by field.
    #[doc(hidden)]
    fn copy_of(this: &Self) -> Self;

    /// Whether the two differ in the values of their variables at most. A field that cannot be
    /// compared counts as `if_unknown`.
    #[doc(hidden)]
    fn same_data(this: &Self, other: &Self, if_unknown: bool) -> bool;

    /// Lists the values in the variable fields.
    #[doc(hidden)]
    fn each_value(this: &Self, vars: &Self::Vars, visit: EachValue<'_>);

    /// Makes the variables, reusing those of `old`.
    #[doc(hidden)]
    fn build_vars(
        this: &Self,
        old: Option<&Self::Vars>,
        builder: &mut dyn EntityBuilder,
    ) -> Result<Self::Vars, Error>;

    #[doc(hidden)]
    fn visit_vars(vars: &Self::Vars, visitor: &mut impl Visitor);

    /// Writes the values that there are into the variable fields, and says whether all were there.
    #[doc(hidden)]
    fn fill_vars(
        this: &mut Self,
        vars: &Self::Vars,
        values: &impl Fn(VarId) -> Option<Value>,
    ) -> bool;
}

/// A kind of entity that has a `#[key]` field.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no key",
    note = "mark the field that identifies it with `#[key]`"
)]
pub trait Keyed: EntityKind {}

/// A model whose solver takes entities of the kind `E`: its own, and those in `#[model(holds(..))]`.
#[diagnostic::on_unimplemented(
    message = "a solver of `{Self}` does not take entities of the kind `{E}`",
    note = "add `#[model(holds({E}))]` to `{Self}`"
)]
pub trait Holds<E: EntityKind>: Model {}

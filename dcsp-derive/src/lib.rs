//! `#[derive(Model)]` and `#[derive(Domain)]`. Applications use them through the `dcsp` crate.

mod domain;
mod errors;
mod model;
mod tokens;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// Turns a struct into variables and rules, so that its values can be entities of a solver.
///
/// | On a field | |
/// | --- | --- |
/// | `#[var]`, `#[var(values)]` | The solver decides it: a value, an `Option`, an array or a `Vec`. |
/// | `#[var(one_of = list)]` | The same, out of a run-time list of any values. |
/// | `#[var(move_cost = n, shift_cost = n, unplaced_cost = n)]` | The cost of a move, of each unit of its distance, and of staying `None`. |
/// | `#[var(defined_as = expression)]` | It follows from other fields, and never counts as moved. |
/// | `#[model]` | It holds another model, or a list of them. |
/// | `#[key]` | It identifies the entity. |
///
/// | On the struct | |
/// | --- | --- |
/// | `#[constraint(name: condition)]` | A rule as a boolean over the fields' values. |
/// | `#[constraint(name = constraint)]` | A rule as a constraint over their handles. |
/// | `#[constraint(name(a, b) ..)]`, `name(all)` | A rule on any two entities, or on all. |
/// | `by key`, `for item in list`, `if guard` | After the name: to whom, and how often, it applies. |
/// | `soft = weight`, `per_unit`, `level = n` | After the rule: it may be broken, at this cost. |
/// | `#[minimize(name = expression)]`, `#[maximize(..)]` | An objective, with the same subjects and clauses. |
/// | `table[variable]` | After `=`: the entry of a list or a map that the variable picks. |
/// | `all![expression]` | In a rule on `(all)`: the list of it for each member. |
/// | `#[model(facts = Type)]` | Data that the solver holds once, and that any expression reads as `facts`. |
/// | `#[model(unplaced_cost = n)]` | The entity may be left out as a whole, at this cost. |
/// | `#[model(holds(..), constraints(..), label = .., crate = ..)]` | Other kinds of entity, constraint types of your own, the name in conflicts, the path of `dcsp`. |
///
/// It also declares `<Name>Vars`, the struct of handles that an `Entity<Name>` dereferences to.
/// `docs/modelling.md` is a guide, and `docs/attributes.md` the full reference.
///
/// ```
/// use dcsp::{Model, Solver};
///
/// #[derive(Model)]
/// #[constraint(after_arrival: hour >= arrival)]
/// #[constraint(speaker_is_free(a, b) by speaker: a.hour != b.hour)]
/// struct Talk {
///     speaker: &'static str,
///     arrival: u8,
///     #[var(9..11)] hour: u8,
/// }
///
/// let mut solver = Solver::<Talk>::new();
/// let keynote = solver.insert(Talk { speaker: "Ada", arrival: 9, hour: 9 })?;
/// solver.insert(Talk { speaker: "Ada", arrival: 10, hour: 9 })?;
/// assert_eq!(solver.solve().into_plan()?.get(keynote)?.hour, 9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[proc_macro_derive(Model, attributes(model, constraint, minimize, maximize, var, key))]
pub fn derive_model(input: TokenStream) -> TokenStream {
    model::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Lets a variable range over an enum without fields, or over a newtype around another domain.
///
/// An enum's values are ordered by their discriminants. A newtype around a number is a number.
/// `#[domain(crate = path)]` names `dcsp` if the dependency is renamed.
///
/// ```
/// use dcsp::Domain;
///
/// #[derive(Domain, Debug, PartialEq)]
/// enum Shift { Early, Late, Night }
///
/// let mut solver: dcsp::Solver = dcsp::Solver::new();
/// let shift = solver.add_var(Shift::all())?;
/// solver.add("a lie-in", shift.greater_than(Shift::Early))?;
/// assert_eq!(solver.possible_values(shift)?, [Shift::Late, Shift::Night]);
/// # Ok::<(), dcsp::Error>(())
/// ```
#[proc_macro_derive(Domain, attributes(domain))]
pub fn derive_domain(input: TokenStream) -> TokenStream {
    domain::derive(&parse_macro_input!(input as DeriveInput)).into()
}

//! The [`Constraint`] trait, and what its methods are handed.

mod boxed;
mod context;
pub(crate) mod erased;
mod forward;
mod probe;
mod relation;
mod supports;

pub(crate) use boxed::Boxed;
pub use context::{Assignment, Domains, Pruning, Reason, Resting, Scope, View, Wipeout};
pub use erased::Erased;
pub(crate) use probe::has_own_prune;
pub use relation::Relation;
pub(crate) use relation::RelationKey;

use crate::expression::Term;
use crate::{Error, Value, VarId};

/// A rule over any number of variables.
///
/// [`scope`](Self::scope) and [`check`](Self::check) are all that it needs. Every other method
/// has a correct default, and overriding one only makes solving faster.
///
/// A constraint reads no variable outside its scope, and its answers depend on nothing that
/// changes while it is in a solver.
///
/// ```
/// use dcsp::constraint::{Assignment, Domains, Scope, Wipeout};
/// use dcsp::{Builtin, Constraint, Domain, Solver, Var};
///
/// #[derive(Domain, Debug, PartialEq)]
/// enum Shift { Day, Night, Off }
///
/// /// Both days are off, or neither is.
/// struct WholeWeekend([Var<Shift>; 2]);
///
/// impl Constraint for WholeWeekend {
///     fn scope(&self, scope: &mut impl Scope) {
///         scope.add_all(self.0);
///     }
///
///     fn check(&self, values: &impl Assignment) -> bool {
///         let [saturday, sunday] = self.0.map(|day| values.get(day) == Shift::Off);
///         saturday == sunday
///     }
///
///     fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
///         let [saturday, sunday] = self.0;
///         for (day, other) in [(saturday, sunday), (sunday, saturday)] {
///             if !domains.can_take(day, Shift::Off) {
///                 domains.forbid(other, Shift::Off)?;
///             } else if domains.values(day).all(|shift| shift == Shift::Off) {
///                 domains.require(other, Shift::Off)?;
///             }
///         }
///         Ok(())
///     }
/// }
///
/// let mut solver: Solver = Solver::new();
/// let [saturday, sunday] = [solver.add_var([Shift::Off])?, solver.add_var(..)?];
/// solver.add("a whole weekend", Builtin::boxed(WholeWeekend([saturday, sunday])))?;
/// assert_eq!(solver.solve().into_plan()?.value(sunday)?, Shift::Off);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(message = "`{Self}` is not a constraint")]
pub trait Constraint: Send + 'static {
    /// Lists the variables. One may be listed twice.
    fn scope(&self, scope: &mut impl Scope);

    /// Whether the rule holds when every variable in the scope has a value.
    fn check(&self, values: &impl Assignment) -> bool;

    /// Refuses a constraint that was built from arguments that do not fit together.
    ///
    /// # Errors
    /// Usually [`Error::InvalidConstraint`]. The call that adds the constraint returns it.
    fn validate(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Removes values that are in no solution of this constraint within the current domains,
    /// or fails if it has none. It may remove fewer, and it runs again after its own removals.
    ///
    /// The default searches for supports with `check` while few combinations are left.
    #[inline]
    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        prune_by_checks(self, domains)
    }

    /// Which narrowing of a domain makes [`prune`](Self::prune) worth running again.
    fn wake(&self) -> Wake {
        Wake::Narrowed
    }

    /// Cites the missing values that made `prune` remove `pruning`, or fail if that is `None`.
    /// `reason` shows the domains as they were just before. Fewer citations make stronger nogoods.
    ///
    /// The default cites everything that the other variables had lost.
    fn explain(&self, pruning: Option<Pruning<'_>>, reason: &mut impl Reason) {
        cite_scope(self, pruning, reason);
    }

    /// Whether the values that the variables rest on already break the rule. If so, lists
    /// resting variables that cannot all keep their values; the solver displaces one of them and
    /// asks again. Once every variable rests, the answer must be the opposite of `check`.
    ///
    /// The default waits until every variable rests, and then lists them all.
    #[inline]
    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let mut all_rest = true;
        self.scope(&mut |var| all_rest &= resting.value(var).is_some());
        let broken = all_rest && !self.check(&context::Complete(resting));
        if broken {
            self.scope(blamed);
        }
        broken
    }

    /// Removes the values of `var`, which rests on none, that would break the rule if the other
    /// variables stayed where they rest. In `domains` a resting variable has just that value, and
    /// only `var` narrows: a removal from another succeeds, unless it would empty it, but has no effect.
    ///
    /// The default is [`prune`](Self::prune). Override it to answer from incremental state.
    #[inline]
    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let _ = var;
        self.prune(domains)
    }

    /// Whether the constraint wants to hear [`moved`](Self::moved).
    fn is_incremental(&self) -> bool {
        false
    }

    /// Hears that `var` now rests on another value, or on none, to keep counts for
    /// [`blame`](Self::blame) and [`prune_resting`](Self::prune_resting). A variable that is
    /// listed twice is heard once. Every variable rests on none when it enters or leaves the scope.
    /// The value may lie outside the variable's domain, but not while those two methods run.
    #[inline]
    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        let _ = (var, from, to);
    }

    /// The same rule as a truth in the language of expressions, which agrees with `check` on all
    /// values of the `declared` domains.
    ///
    /// The default solver then follows its degree of violation and learns from its parts, and
    /// still uses a `prune` of your own. It may be a [`Global`](crate::global::Global) of your own.
    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let _ = declared;
        None
    }

    /// Lets a constraint on two variables be compiled into a table of bits.
    fn relation(&self) -> Option<Relation> {
        None
    }

    /// Whether the rule implies that no two placed variables of its scope are equal. The solver
    /// counts the values of cliques of such differences.
    fn implies_all_different(&self) -> bool {
        false
    }

    /// Whether its values are labels, as hosts are, and not amounts or times. If all rules on a
    /// variable with many values say so, its repair tries a few at random before it lists them all.
    fn treats_values_as_labels(&self) -> bool {
        false
    }

    /// Itself behind a vtable. An enum gives that of its variant, so that no program compiles
    /// the cold methods of the built-in rules again.
    #[doc(hidden)]
    fn as_erased(&self) -> &dyn Erased
    where
        Self: Sized,
    {
        self
    }

    /// A copy for a fork of the solver, with all that [`moved`](Self::moved) has told it. For a
    /// type that is `Clone`, write `Some(self.clone())`.
    ///
    /// By default there is none, and a solver that holds the constraint cannot be forked.
    fn try_clone(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Takes in the members of `part`, a constraint of the same kind on other variables.
    /// Returns false, and changes nothing, if it cannot.
    fn join(&mut self, part: &Self) -> bool
    where
        Self: Sized,
    {
        let _ = part;
        false
    }

    /// Gives up the members of `part`, so that [`join`](Self::join) would undo it. Returns false,
    /// and changes nothing, unless those are members and their variables occur nowhere else in it.
    fn leave(&mut self, part: &Self) -> bool
    where
        Self: Sized,
    {
        let _ = part;
        false
    }
}

/// Writes [`Constraint::try_clone`] for a type that is `Clone`.
macro_rules! by_cloning {
    () => {
        fn try_clone(&self) -> Option<Self> {
            Some(self.clone())
        }
    };
}

pub(crate) use by_cloning;

/// How far a domain must narrow to wake a constraint. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Wake {
    /// One value is left.
    Fixed,
    /// The least or the greatest value went.
    Bounds,
    /// Any value went.
    Narrowed,
}

/// Removes every value that no combination of the other domains supports, as judged by
/// `constraint.check`. It does nothing while more than four variables are unfixed or they have
/// more than 4,096 combinations (16,384 values, for the last one).
#[inline]
pub fn prune_by_checks(
    constraint: &(impl Constraint + ?Sized),
    domains: &mut impl Domains,
) -> Result<(), Wipeout> {
    domains.begin_checks()?;
    supports::prune(constraint, domains)
}

impl<C: Constraint + ?Sized> supports::Predicate for C {
    #[inline]
    fn list(&self, scope: &mut impl Scope) {
        self.scope(scope);
    }

    #[inline]
    fn holds(&self, values: &impl Assignment) -> bool {
        self.check(values)
    }
}

/// Cites every variable of `constraint` but the pruned one, which is always a right reason.
pub(crate) fn cite_scope(
    constraint: &(impl Constraint + ?Sized),
    pruning: Option<Pruning<'_>>,
    reason: &mut impl Reason,
) {
    let pruned = pruning.map(|pruning| pruning.var);
    constraint.scope(&mut |var| {
        if Some(var) != pruned {
            reason.cite(var);
        }
    });
}

//! Values that are picked by a condition or by a variable.

use super::{Comparand, Expr, IntoExpr, Parts};
use crate::builtin::api::lowering::joined;
use crate::expression::{Op, Term};
use crate::limits::{self, MAX_MAPPED_VALUES};
use crate::values::Span;
use crate::{Domain, Error, Value, Var, VarType};
use itertools::Itertools;

/// `then` where `condition` holds, and else `otherwise`.
///
/// ```
/// use dcsp::{Builtin, Var, expression::if_else};
///
/// fn paid_enough(hours: Var<u8>, pay: Var<u32>) -> Builtin {
///     (if_else(hours.at_most(40), 20 * hours, 30 * hours - 400) - pay).at_most(0)
/// }
/// ```
pub fn if_else<T>(
    condition: impl IntoExpr<bool>,
    then: impl IntoExpr<T>,
    otherwise: impl Comparand<T>,
) -> Expr<T> {
    let entries = vec![otherwise.into_comparand().form, then.into_expr().form];
    Expr::new(Parts::element(entries, condition.into_expr().form.map(Term::flattened), true))
}

impl Expr {
    /// The entry of `list` at this index, counted from 0.
    pub fn pick<T>(self, list: impl IntoIterator<Item: IntoExpr<T>>) -> Expr<T> {
        let entries = list.into_iter().map(|entry| entry.into_expr().form).collect();
        Expr::new(Parts::element(entries, self.form, false))
    }
}

/// Lookups by the value of a variable.
impl<T: VarType> Var<T> {
    /// What `function` makes of this variable's value.
    ///
    /// It is called at once on every value of the type, of which there may be
    /// [`MAX_MAPPED_VALUES`]. For a larger type, use [`lookup`](Self::lookup).
    ///
    /// ```
    /// use dcsp::{Builtin, Domain, Var, builtin::sum};
    ///
    /// #[derive(Domain)]
    /// enum Shift { Off, Day, Night }
    ///
    /// fn hours(shift: Shift) -> u8 {
    ///     match shift { Shift::Off => 0, Shift::Day => 8, Shift::Night => 10 }
    /// }
    ///
    /// fn working_week(days: [Var<Shift>; 7]) -> Builtin {
    ///     sum(days.map(|day| day.map(hours))).at_most(40)
    /// }
    /// ```
    pub fn map<U: Domain>(self, mut function: impl FnMut(T::Placed) -> U) -> Expr<U> {
        let all = T::Placed::all();
        let size = all.codes().map(|codes| codes.live().size().try_into().unwrap_or(usize::MAX));
        let pieces = pairs.into_iter().map(|(key, number)| (Span::one(key), number));
    let pieces = joined(pieces).collect_vec();
    Ok(if pieces.iter().all(|piece| piece.1 == 1) {
        Op::In(pieces.into_iter().map(|piece| piece.0).collect())
    } else {
        Op::Lookup(pieces.into())
    })
}

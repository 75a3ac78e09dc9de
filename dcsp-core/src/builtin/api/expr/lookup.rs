//! Values that are picked by a condition or by a variable.

use super::{Comparand, Expr, Form, IntoExpr, Parts};
use crate::builtin::api::lowering::joined;
use crate::expression::{Op, Term};
use crate::limits::{self, MAX_MAPPED_VALUES};
use crate::values::Span;
use crate::{Domain, Error, Value, Var, VarId, VarType};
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

impl<T> Expr<T> {
    /// Its operator, if it only looks up the value of `var`.
    pub(crate) fn as_lookup(&self, var: VarId) -> Option<&Op> {
        let Form::Compound(Ok(Parts { term, .. })) = &self.form else { return None };
        term.op().filter(|op| {
            matches!(op, Op::In(_) | Op::Lookup(_)) && term.operands() == [Term::Variable(var)]
        })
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
        let pieces = size
            .and_then(|size| limits::ensure("values in a type to map", size, MAX_MAPPED_VALUES));
        let pairs = all.iter().map(|value| value.to_value().zip(function(value).to_value()));
        self.looked_up(
            pieces.and_then(|()| pairs.collect::<Option<_>>().ok_or(Error::ValueOutOfRange)),
        )
    }

    /// The number that is listed with this variable's value, or 0 if the value is not listed.
    /// One that is listed twice is an error.
    pub fn lookup<N: crate::Numeric>(
        self,
        pairs: impl IntoIterator<Item = (T::Placed, N)>,
    ) -> Expr {
        let pairs =
            pairs.into_iter().map(|(value, number)| value.to_value().zip(number.to_value()));
        self.looked_up(pairs.collect::<Option<_>>().ok_or(Error::ValueOutOfRange))
    }

    pub(crate) fn looked_up<U>(self, pairs: Result<Vec<(Value, Value)>, Error>) -> Expr<U> {
        self.passed_through(pairs.and_then(lookup))
    }

    pub(crate) fn passed_through<U>(self, op: Result<Op, Error>) -> Expr<U> {
        Expr::new(match op {
            Ok(op) => self.into_expr().form.map(|var| Term::apply(op, [var])),
            Err(error) => Err(error).into(),
        })
    }
}

pub(crate) fn lookup(mut pairs: Vec<(Value, Value)>) -> Result<Op, Error> {
    pairs.sort_unstable();
    if pairs.iter().tuple_windows().any(|(a, b)| a.0 == b.0) {
        return Err(Error::InvalidConstraint("a value is listed twice"));
    }
    let pieces = pairs.into_iter().map(|(key, number)| (Span::one(key), number));
    let pieces = joined(pieces).collect_vec();
    Ok(if pieces.iter().all(|piece| piece.1 == 1) {
        Op::In(pieces.into_iter().map(|piece| piece.0).collect())
    } else {
        Op::Lookup(pieces.into())
    })
}

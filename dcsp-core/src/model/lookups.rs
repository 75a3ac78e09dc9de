//! Tables that a variable indexes, as in `length[machine]`.

use super::facts::Facts;
use super::table::{Position, Table};
use crate::expression::{Expr, IntoExpr, Number, Term, ValueSet};
use crate::{Domain, UNPLACED, Value, Var, VarId, VarType};
use std::cell::RefCell;
use std::sync::PoisonError;

/// A variable whose values can be keys of type `K`.
#[diagnostic::on_unimplemented(
    message = "the values of `{Self}` are not the keys of this table",
    note = "a map's keys have the variable's own type; a `one_of` variable indexes only a map"
)]
pub trait Picks<K> {
    /// The type of the variable.
    type Of: VarType;

    /// The variable.
    fn var(&self) -> Var<Self::Of>;

    /// The value with which it picks `key`, if there can be one.
    fn code(key: &K) -> Option<Value>;
}

impl<T: VarType> Picks<Position> for Var<T> {
    type Of = T;

    fn var(&self) -> Self {
        *self
    }

    fn code(key: &Position) -> Option<Value> {
        key.0.to_value()
    }
}

impl<K: Domain, T: VarType<Placed = K>> Picks<K> for Var<T> {
    type Of = T;

    fn var(&self) -> Self {
        *self
    }

    fn code(key: &K) -> Option<Value> {
        key.to_value()
    }
}

/// Each variable that indexes a table in a rule, with the values that have an entry there.
#[derive(Debug, Default)]
pub struct Lookups(pub(super) RefCell<Vec<(VarId, ValueSet)>>);

impl Lookups {
    /// As [`look_up`](Self::look_up), for a table among the `facts` and a `read` that only follows the
    /// fields of `path`. All rules share one copy of that column.
    pub fn look_up_once<T: Table + ?Sized, V: Picks<T::Key>, U: Domain>(
        &self,
        facts: &Facts,
        path: &'static str,
        table: &T,
        index: &V,
        read: impl Fn(&T::Entry) -> Expr<U>,
    ) -> Expr<U> {
        let place = [std::ptr::from_ref(table).addr(), size_of_val(table)];
        let (column, var) = ((place, std::any::type_name::<(&T, V)>(), path), index.var());
        let columns = || facts.columns.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((op, keys)) = columns().get(&column).cloned() {
            self.0.borrow_mut().push((var.id(), keys));
            return var.passed_through(Ok(op));
        }
        let found = self.look_up(table, index, read);
        if let (Some(op), Some((_, keys))) = (found.as_lookup(var.id()), self.0.borrow().last()) {
            columns().insert(column, (op.clone(), keys.clone()));
        }
        found
    }

    /// What `read` makes of the entry of `table` that `index` picks.
    pub fn look_up<T: Table + ?Sized, V: Picks<T::Key>, U: Domain>(
        &self,
        table: &T,
        index: &V,
        read: impl Fn(&T::Entry) -> Expr<U>,
    ) -> Expr<U> {
        let mut entries = Vec::new();
        table.each(|key, entry| entries.extend(V::code(key).map(|code| (code, read(entry)))));
        // A map's own order differs from run to run.
        entries.sort_unstable_by_key(|&(code, _)| code);
        let (var, codes) = (index.var(), entries.iter().map(|&(code, _)| code));
        self.0.borrow_mut().push((var.id(), codes.clone().chain([UNPLACED]).collect()));

        let constants = entries.iter().map(|(code, entry)| match entry.clone().into_term() {
            Ok(Term::Constant(value)) => Some((*code, value)),
            _ => None,
        });
        match constants.collect() {
            Some(pairs) => var.looked_up(Ok(pairs)),
            None => {
                let position = var.looked_up::<Number>(Ok(codes.zip(0..).collect()));
                position.pick(entries.into_iter().map(|(_, entry)| entry))
            }
        }
    }
}

/// An entry of a table as an expression.
pub fn entry<E: Entry + ?Sized>(entry: &E) -> Expr<E::Value> {
    entry.as_expr()
}

/// What a variable can look up.
#[diagnostic::on_unimplemented(
    message = "a variable cannot look up a `{Self}`",
    note = "go on to a number, a `bool` or an enum within it, as in `table[variable].field` or `table[variable][i]`"
)]
pub trait Entry {
    /// The type of the expression.
    type Value: Domain;

    /// Converts.
    fn as_expr(&self) -> Expr<Self::Value>;
}

#[diagnostic::do_not_recommend]
impl<T: Domain> Entry for T {
    type Value = T;

    fn as_expr(&self) -> Expr<T> {
        self.into_expr()
    }
}

impl<T: VarType> Entry for Var<T> {
    type Value = T::Placed;

    fn as_expr(&self) -> Expr<T::Placed> {
        self.into_expr()
    }
}

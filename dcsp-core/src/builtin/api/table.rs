//! Rules given by their rows.

use super::tuple::{Flat, Tuple, for_each_arity};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::rules::table::{columns::Rows, rule::Extension};
use crate::limits::{self, MAX_TABLE_CELLS};
use crate::{Domain, Error, Value, VarType};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// A row of a [`Table`]: a cell, or a tuple, an array, a slice or a `Vec` of cells.
/// A cell is a value, or an `Option` of one in which `None` matches any value. The trait is sealed.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a row of a table")]
pub trait Row {
    /// The same shape without its `Option`s. A slice becomes a `Vec`.
    type Values;

    #[doc(hidden)]
    fn write_cells(&self, cells: &mut Cells) -> Result<(), Error>;
}

/// The cells of a table so far. Nobody outside can name it, which seals [`Row`].
#[derive(Debug)]
pub struct Cells(Vec<Option<Value>>);

impl Cells {
    fn push(&mut self, cell: Option<&impl Domain>) -> Result<(), Error> {
        limits::ensure("cells in a table", self.0.len() + 1, MAX_TABLE_CELLS)?;
        self.0.push(cell.map(|value| value.to_value().ok_or(Error::ValueOutOfRange)).transpose()?);
        Ok(())
    }
}

impl<T: Domain> Row for T {
    type Values = T;

    fn write_cells(&self, cells: &mut Cells) -> Result<(), Error> {
        cells.push(Some(self))
    }
}

impl<T: Domain> Row for Option<T> {
    type Values = T;

    fn write_cells(&self, cells: &mut Cells) -> Result<(), Error> {
        cells.push(self.as_ref())
    }
}

macro_rules! list_rows {
    ($([$($generics:tt)*] $list:ty => $values:ty),+) => {$(
        impl<R: Row, $($generics)*> Row for $list {
            type Values = $values;

            fn write_cells(&self, cells: &mut Cells) -> Result<(), Error> {
                self.iter().try_for_each(|cell| cell.write_cells(cells))
            }
        }
    )+};
}

list_rows!(
    [const N: usize] [R; N] => [R::Values; N], [const N: usize] &[R; N] => [R::Values; N],
    [] Vec<R> => Vec<R::Values>, [] &Vec<R> => Vec<R::Values>, [] &[R] => Vec<R::Values>
);

macro_rules! tuple_rows {
    (@for $row:ty; $($name:ident $index:tt)+) => {
        impl<$($name: Row),+> Row for $row {
            type Values = ($($name::Values,)+);

            fn write_cells(&self, cells: &mut Cells) -> Result<(), Error> {
                $(self.$index.write_cells(cells)?;)+
                Ok(())
            }
        }
    };
    ($($name:ident $index:tt)+) => {
        tuple_rows!(@for ($($name,)+); $($name $index)+);
        tuple_rows!(@for &($($name,)+); $($name $index)+);
    };
}

for_each_arity!(tuple_rows);

/// Rows of values of the shape `V`, compiled once for any number of [`allowed`] and [`forbidden`]
/// rules. Clones share its memory.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::{Table, forbidden}};
///
/// fn closed(talks: &[(Var<u8>, Var<u16>)]) -> Vec<Builtin> {
///     // Room 101 in slot 3, and room 205 in any slot.
///     let closed = Table::new([(Some(3), 101), (None, 205)]);
///     talks.iter().map(|talk| forbidden(talk, &closed)).collect()
/// }
/// ```
pub struct Table<V> {
    rows: Result<Arc<Rows>, Error>,
    of_type: PhantomData<fn() -> V>,
}

impl<V> Table<V> {
    /// Compiles rows of one length, with up to [`MAX_TABLE_CELLS`] cells in all.
    pub fn new(rows: impl IntoIterator<Item: Row<Values = V>>) -> Self {
        Self { rows: Self::compile(rows).map(Arc::new), of_type: PhantomData }
    }

    fn compile(rows: impl IntoIterator<Item: Row>) -> Result<Rows, Error> {
        let (mut cells, mut count, mut width) = (Cells(Vec::new()), 0, None);
        for row in rows {
            row.write_cells(&mut cells)?;
            count += 1;
            limits::ensure("rows in a table", count, MAX_TABLE_CELLS)?;
            if cells.0.len() != count * *width.get_or_insert(cells.0.len()) {
                return Err(Error::InvalidConstraint("the rows of the table differ in length"));
            }
        }
        Ok(Rows::new(&cells.0, count))
    }

    fn rule(&self, vars: &impl Tuple, allowed: bool) -> Builtin {
        Builtin::build(|| {
            let (Flat { atoms, optional }, rows) = (Flat::new(&vars.owned())?, self.rows.clone()?);
            if rows.count > 0 && rows.columns.len() != atoms.len() {
                return Err(Error::InvalidConstraint(
                    "the table needs one variable for each column",
                ));
            }
            Ok(Kind::Extension(Box::new(Extension::new(atoms, rows, allowed)))
                .when_placed(optional))
        })
    }
}

impl<V> Clone for Table<V> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), of_type: PhantomData }
    }
}

impl<V> fmt::Debug for Table<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").finish_non_exhaustive()
    }
}

/// The values of `vars` match a row of `table`. The rule holds while a variable is unplaced.
pub fn allowed<V: Tuple>(vars: V, table: &Table<V::Values>) -> Builtin {
    table.rule(&vars, true)
}

/// The values of `vars` match no row of `table`. The rule holds while a variable is unplaced.
pub fn forbidden<V: Tuple>(vars: V, table: &Table<V::Values>) -> Builtin {
    table.rule(&vars, false)
}

/// As its rows of solver values, with a null for any value.
#[cfg(feature = "serde")]
impl<V> serde::Serialize for Table<V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = self.rows.as_ref().map_err(serde::ser::Error::custom)?;
        let (cells, width) = (rows.cells(), rows.columns.len());
        serializer.collect_seq((0..rows.count).map(|row| &cells[row * width..][..width]))
    }
}

#[cfg(feature = "serde")]
impl<'de, V> serde::Deserialize<'de> for Table<V> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let rows = Self::compile(Vec::<Vec<Option<Value>>>::deserialize(deserializer)?);
        Ok(Self {
            rows: Ok(Arc::new(rows.map_err(serde::de::Error::custom)?)),
            of_type: PhantomData,
        })
    }
}

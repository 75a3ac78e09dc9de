//! The output that MiniZinc expects of a solver.

use super::program::{Output, Program, Value};
use super::store::{Store, Values};
use itertools::Itertools;
use std::io::{self, Write};

pub const COMPLETE: &str = "==========\n";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";
pub const UNBOUNDED: &str = "=====UNBOUNDED=====\n";

pub struct Printer<'a> {
    pub program: &'a Program<'a>,
    pub store: &'a Store<'a>,
}

impl Printer<'_> {
    /// The lines of one solution.
    pub fn solution(&self, values: Values) -> String {
        let line = |Output { name, shape, value }: &Output| {
            let items = value.items().iter().map(|item| self.show(item, values)).format(", ");
            let Some(shape) = shape else { return format!("{name} = {items};\n") };
            let ranges = shape.iter().format_with(", ", |(a, b), f| f(&format_args!("{a}..{b}")));
            format!("{name} = array{}d({ranges}, [{items}]);\n", shape.len())
        };
        self.program.outputs.iter().map(line).chain(["----------\n".into()]).collect()
    }

    /// How many of the user's decisions have left their `warm_start`.
    pub fn moves(&self, values: Values) -> usize {
        let start = self.program.start.iter();
        start.filter(|(item, start)| self.value(item, values) != i128::from(*start)).count()
    }

    pub fn value(&self, item: &Value, values: Values) -> i128 {
        let term = self.store.number(item).expect("the reader lets only scalars through");
        self.store.value(&term, values)
    }

    fn show(&self, item: &Value, values: Values) -> String {
        let value = self.value(item, values);
        if self.store.is_boolean(item) { (value == 1).to_string() } else { value.to_string() }
    }
}

pub fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

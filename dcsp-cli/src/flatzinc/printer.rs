//! The output that MiniZinc expects of a solver.

use super::program::{Output, Program, Value};
use super::store::{Store, Values};
use dcsp::expression::Term;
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
            match shape.as_deref() {
                None => format!("{name} = {items};\n"),
                Some([]) => format!("{name} = [{items}];\n"),
                Some(shape) => {
                    let ranges = shape.iter().map(|(a, b)| format!("{a}..{b}")).format(", ");
                    format!("{name} = array{}d({ranges}, [{items}]);\n", shape.len())
                }
            }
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

    /// The terms that a solution shows.
    pub fn shown(&self) -> Vec<Term> {
        let items = self.program.outputs.iter().flat_map(|output| output.value.items());
        let parts = items.flat_map(|item| match item {
            Value::Members(members) => members.iter().map(|it| Value::Variable(it.1)).collect(),
            Value::Scaled(integer, _) => vec![Value::clone(integer)],
            _ => vec![item.clone()],
        });
        parts.filter_map(|part| Some(self.store.term(part.variable()?))).collect()
    }

    fn show(&self, item: &Value, values: Values) -> String {
        match item {
            Value::Members(members) => {
                let is_in = |it: &&(i64, usize)| self.value(&Value::Variable(it.1), values) == 1;
                format!("{{{}}}", members.iter().filter(is_in).map(|it| it.0).format(","))
            }
            Value::Range(low, high) => format!("{low}..{high}"),
            Value::Set(set) if set.spans().is_empty() => "{}".into(),
            Value::Set(set) => set
                .spans()
                .iter()
                .map(|span| format!("{}..{}", span.low, span.high))
                .join(" union "),
            Value::Float(float) => format!("{float:?}"),
            Value::Scaled(integer, over) => {
                format!("{:?}", self.value(integer, values) as f64 / *over as f64)
            }
            _ if self.store.is_boolean(item) => (self.value(item, values) == 1).to_string(),
            _ => self.value(item, values).to_string(),
        }
    }
}

/// An amount of the objective in the model's own units.
pub fn unscaled(amount: i128, scale: i64) -> String {
    if scale == 1 { amount.to_string() } else { (amount as f64 / scale as f64).to_string() }
}

pub fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

//! Expressions where a task takes only variables and constants.

use super::{Mode, Resolver};
use syn::{Expr, ExprCall};

impl Resolver<'_> {
    /// Reports each expression among the tasks of a built-in rule, which the compiler would word
    /// as a missing conversion.
    pub(super) fn refuses_tasks(&mut self, call: &ExprCall) -> bool {
        let (Expr::Path(function), Some(Expr::Array(tasks))) = (&*call.func, call.args.first())
        else {
            return false;
        };
        let name = function.path.segments.last().map(|last| last.ident.to_string());
        if !matches!(name.as_deref(), Some("no_overlap" | "cumulative")) {
            return false;
        }
        let tuples = tasks.elems.iter().filter_map(|task| match task {
            Expr::Tuple(tuple) => Some(&tuple.elems),
            _ => None,
        });
        let computed: Vec<_> = tuples.flatten().filter(|part| self.is_computed(part)).collect();
        for part in &computed {
            let mend = "give it a field with `#[var(defined_as = ..)]`, and write that here";
            self.errors.at(
                part,
                format!("a task takes variables and constants, but no expression; {mend}"),
            );
        }
        !computed.is_empty()
    }

    /// Whether `expr` is a lookup, or arithmetic on a variable.
    fn is_computed(&self, expr: &Expr) -> bool {
        match expr {
            _ if self.mode != Mode::Handles => false,
            Expr::Paren(inner) => self.is_computed(&inner.expr),
            Expr::Binary(it) => [&it.left, &it.right]
                .iter()
                .any(|side| self.is_variable(side) || self.is_computed(side)),
            _ => self.cut_at_first_variable(&mut expr.clone()).is_some(),
        }
    }
}

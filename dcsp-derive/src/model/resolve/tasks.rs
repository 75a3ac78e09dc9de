//! The tasks of built-in rules: what stands for their parts, and what may not.

use super::facts::leading_fields;
use super::place::{Step, Target};
use super::{Mode, Resolver, unwrapped};
use quote::ToTokens;
use syn::{Expr, ExprCall, ExprMethodCall, Ident};

const CARGO_METHODS: [&str; 3] = ["delivers", "picks_up", "drops"];

impl Resolver<'_> {
    /// Notes the arguments of `task(..)` and its methods, for an error about their data to name.
    pub(super) fn note_task(&mut self, expr: &Expr) {
        let (parts, arguments): (&[_], _) = match expr {
            Expr::Call(call) if function_name(call).is_some_and(|name| name == "task") => {
                (&["resource", "start", "length"], &call.args)
            }
            Expr::MethodCall(call) if call.method == "of_kind" => (&["kind"], &call.args),
            Expr::MethodCall(call) if call.method == "with_height" => (&["height"], &call.args),
            Expr::MethodCall(call) if call.method == "in_windows" => match call.args.first() {
                Some(Expr::Array(list)) if list.elems.len() == 1 => (&["window"], &list.elems),
                _ => (&["window"], &call.args),
            },
            Expr::MethodCall(call) if CARGO_METHODS.iter().any(|it| call.method == it) => {
                (&["cargo"], &call.args)
            }
            _ => return,
        };
        let texts = arguments.iter().map(|it| it.to_token_stream().to_string().replace(' ', ""));
        self.reads.task_parts.extend(parts.iter().copied().zip(texts));
    }

    /// The field `machine`, if `call` is like `task(machine, ..).avoids(&facts.breaks)`.
    pub(super) fn resource_with_calendar(&self, call: &ExprMethodCall) -> Option<Ident> {
        let ("avoids" | "duration_with", 1) = (&*call.method.to_string(), call.args.len()) else {
            return None;
        };
        let breaks =
            self.place(unwrapped(&call.args[0])).filter(|it| it.target == Target::Facts)?;
        let Expr::Call(task) = &*call.receiver else { return None };
        let resource = self.place(task.args.first()?).filter(|it| it.root.is_implicit)?;
        let fits =
            function_name(task)? == "task" && leading_fields(&breaks).len() == breaks.steps.len();
        match (resource.target, &resource.steps[..]) {
            (Target::Var { lists: 0, .. }, [Step::Field(name)]) if fits => Some(name.clone()),
            _ => None,
        }
    }

    /// Reports each expression among the tasks of a built-in rule, which the compiler would word
    /// as a missing conversion.
    pub(super) fn refuses_tasks(&mut self, call: &ExprCall) -> bool {
        let Some(Expr::Array(tasks)) = call.args.first() else { return false };
        if !function_name(call).is_some_and(|name| name == "no_overlap" || name == "cumulative") {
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

fn function_name(call: &ExprCall) -> Option<&Ident> {
    let Expr::Path(function) = &*call.func else { return None };
    function.path.segments.last().map(|last| &last.ident)
}

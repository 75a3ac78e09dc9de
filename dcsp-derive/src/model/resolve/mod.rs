//! Rewrites the field names in a user's expression into reads of data, handles or values.

mod facts;
mod lookups;
mod macros;
mod members;
mod place;
mod tasks;
mod walk;

pub use facts::Reading;
pub use macros::matches;
pub use place::Binding;

use super::ast::Model;
use crate::errors::Errors;
use crate::tokens::{generated, is_spelt, located};
use place::{Place, Step, Target};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{BinOp, Expr, ExprBinary, Ident, Member};

/// What a variable field stands for in an expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Nothing: the expression is evaluated before there are values.
    Data,
    /// Nothing but inside `all![..]`, where it is its handle.
    Shared,
    Handles,
    Values,
}

/// What an expression turned out to read.
#[derive(Default)]
pub struct Reads {
    /// Statements that list its scope.
    pub visits: Vec<TokenStream>,
    /// An index of the rule, other than to pick a variable.
    pub indices: bool,
    /// The fields outside `all![..]`, on which a group's members must agree.
    pub shared: Vec<Ident>,
    /// The parts of the facts.
    pub facts: Vec<Reading>,
    /// A table, at a variable.
    pub lookups: bool,
    /// The parts of its tasks, each with what is written for it.
    pub task_parts: Vec<(&'static str, String)>,
    /// Something that is not known when the rule is posted.
    unknowns: bool,
}

pub struct Resolver<'a> {
    model: &'a Model<'a>,
    errors: &'a mut Errors,
    mode: Mode,
    bindings: &'a [Binding],
    indices: &'a [&'a Ident],
    /// The names that the expression itself has bound at this point.
    locals: Vec<Ident>,
    /// How to mend a bare field name, where those have no meaning.
    bare_field_help: &'a str,
    reads: Reads,
}

impl<'a> Resolver<'a> {
    pub fn new(
        model: &'a Model<'a>,
        errors: &'a mut Errors,
        mode: Mode,
        bindings: &'a [Binding],
    ) -> Self {
        let (locals, reads) = (Vec::new(), Reads::default());
        Self { model, errors, mode, bindings, indices: &[], locals, bare_field_help: "", reads }
    }

    pub fn in_rule(self, indices: &'a [&'a Ident], bare_field_help: &'a str) -> Self {
        Self { indices, bare_field_help, ..self }
    }

    pub fn resolve(&mut self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        self.visit_expr_mut(&mut expr);
        expr
    }

    /// An iterator over clones of the items if `expr` names a list, and else `expr` itself.
    pub fn items(&mut self, expr: &Expr) -> TokenStream {
        let is_named = matches!(expr, Expr::Path(_) | Expr::Field(_) | Expr::Index(_));
        let list = self.borrow(expr);
        if is_named {
            quote_spanned!(generated(expr)=> ::core::iter::Iterator::cloned(#list.iter()))
        } else {
            quote!(#list)
        }
    }

    /// The place of the list, if `expr` is a field or lies within one.
    pub fn named_list(&mut self, expr: &Expr) -> Option<Expr> {
        self.is_within_field(expr).then(|| self.borrow(expr))
    }

    fn is_within_field(&self, expr: &Expr) -> bool {
        self.place(expr).is_some()
            || matches!(expr, Expr::Field(field) if self.is_within_field(&field.base))
            || matches!(expr, Expr::Index(item) if self.is_within_field(&item.expr))
    }

    fn borrow(&mut self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        self.visit_borrowed(&mut expr);
        expr
    }

    pub fn into_reads(self) -> Reads {
        self.reads
    }

    /// Whether `expr` is one variable `!=` another of the same field.
    pub fn is_difference(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Binary(it) if matches!(it.op, BinOp::Ne(_)) && self.is_equality(it))
    }

    /// Whether `binary` is `==` or `!=` on two variables of the same field.
    pub fn is_equality(&self, binary: &ExprBinary) -> bool {
        let [left, right] = [&binary.left, &binary.right].map(|side| {
            let mut place = self.settled_place(side)?;
            match (place.target, place.steps.swap_remove(0)) {
                (Target::Var { lists: 0, .. }, Step::Field(name)) => Some(name),
                _ => None,
            }
        });
        matches!(binary.op, BinOp::Eq(_) | BinOp::Ne(_)) && left.is_some() && left == right
    }

    /// Whether `expr` is a field, or an item of one that plain data picks.
    pub fn is_one_field(&self, expr: &Expr) -> bool {
        self.settled_place(expr).is_some()
    }

    /// Whether `expr` is known to read no variable.
    pub fn is_constant(&mut self, expr: &Expr) -> bool {
        self.reads.unknowns = false;
        self.resolve(expr);
        !self.reads.unknowns
    }

    /// Statements that list the scope of `expr`.
    pub fn visits(&mut self, expr: &Expr) -> Vec<TokenStream> {
        self.resolve(expr);
        std::mem::take(&mut self.reads.visits)
    }

    fn settled_place(&self, expr: &Expr) -> Option<Place> {
        let mut place = self.place(expr).filter(|place| !place.steps.is_empty())?;
        (self.settle_indices(&mut place) == place.steps.len()).then_some(place)
    }

    /// The path that `expr` is as a whole, if it is one.
    fn place(&self, expr: &Expr) -> Option<Place> {
        match expr {
            Expr::Group(group) => self.place(&group.expr),
            Expr::Field(field) => self.place(&field.base)?.field(self.model, &field.member),
            Expr::Index(index) => self.place(&index.expr)?.index(&index.index),
            _ => {
                let name = bare_name(expr).filter(|name| !self.is_shadowed(name))?;
                let mut bindings = self.bindings.iter();
                if let Some(named) = bindings.clone().find(|root| root.name.as_ref() == Some(name))
                {
                    return Some(Place::of(named));
                }
                if name == "facts" && self.model.facts.is_some() {
                    return Some(Place::facts());
                }
                let implicit = Place::of(bindings.find(|root| root.is_implicit)?);
                if name == "self" {
                    return Some(implicit);
                }
                self.model.field(name)?;
                implicit.field(self.model, &Member::Named(name.clone()))
            }
        }
    }

    fn is_shadowed(&self, name: &Ident) -> bool {
        self.locals.contains(name) || self.indices.contains(&name)
    }

    /// Takes note of a name that is no path.
    fn meet_name(&mut self, name: &Ident) {
        if self.locals.contains(name) {
            self.reads.unknowns = true;
        } else if self.indices.contains(&name) {
            self.reads.indices = true;
        } else if name == "self" || self.model.field(name).is_some() {
            let help = self.bare_field_help.replace("{field}", &name.to_string());
            self.errors.at(name, help.replace(".self", ""));
        }
    }

    /// What stands in for `expr`, which is `place`. Outside a check, a field that the expression
    /// would move is cloned.
    fn read(&mut self, expr: &Expr, mut place: Place, is_moved: bool) -> TokenStream {
        let span = generated(expr);
        let private = located(&self.private(), span);
        if place.target == Target::Facts {
            return self.read_facts(place, is_moved, span);
        }
        let known = self.resolve_indices(&mut place);
        self.reads.unknowns |= !matches!(place.target, Target::Plain);
        if self.mode == Mode::Values {
            return self.read_values(&place, known, span);
        }
        if self.mode == Mode::Shared {
            self.share(expr, &place);
        }
        let data = place.data(span);
        let read = match (place.target, self.mode, place.handles(&private, span)) {
            (Target::Subject, ..) => return quote_spanned!(span=> (&#data)),
            (Target::Var { .. }, Mode::Data, _) => {
                let mend = "read plain data here, and variables in a rule after its `:` or `=`";
                self.errors.at(expr, format!("this is a variable, which has no value yet; {mend}"));
                data
            }
            (Target::Foreign, Mode::Data | Mode::Shared, Some(handles)) => {
                quote_spanned!(span=> (*#private::IsPlain::plain(&#handles, &#data)))
            }
            (Target::Foreign, _, Some(handles)) => {
                quote_spanned!(span=> (*#private::Field::handle(&#handles, &#data)))
            }
            (Target::Var { .. } | Target::Nested { .. }, Mode::Handles, Some(handles)) => handles,
            _ => data,
        };
        if is_moved { quote_spanned!(span=> ::core::clone::Clone::clone(&#read)) } else { read }
    }

    fn read_values(&mut self, place: &Place, known: usize, span: Span) -> TokenStream {
        let (private, data, record) =
            (located(&self.private(), span), place.data(span), &place.root.record);
        let handles = place.handles(&private, span);
        if matches!(place.target, Target::Subject | Target::Plain) {
            self.note_data();
        }
        self.note_visit(match place.target {
            Target::Plain => return data,
            Target::Subject => quote!(#private::visit_whole(#record, __visitor);),
            _ => place.visit(&private, known),
        });
        match place.target {
            Target::Subject => quote_spanned!(span=> (&#private::whole(#record, __values))),
            Target::Foreign | Target::Var { lists: 0, is_choice: true } => {
                quote_spanned!(span=> (*#private::Field::read(&#handles, &#data, __values)))
            }
            _ => quote_spanned!(span=> #private::Decided::placed(&#handles, &#data, __values)),
        }
    }

    /// The list that `expr` is, if only its length is asked for: that is plain data.
    fn measured_list(&mut self, expr: &Expr) -> Option<TokenStream> {
        let mut place = self.place(expr)?;
        match place.target {
            _ if self.mode == Mode::Shared => return None,
            Target::Var { lists: 1.., .. } | Target::Nested { lists: 1.. } => {}
            Target::Foreign if self.mode == Mode::Data => self.reads.unknowns = true,
            _ => return None,
        }
        self.resolve_indices(&mut place);
        self.note_data();
        Some(place.data(generated(expr)))
    }

    /// Resolves every index, and returns how many steps are known when the rule is posted.
    fn resolve_indices(&mut self, place: &mut Place) -> usize {
        let known = if self.mode == Mode::Values { self.settle_indices(place) } else { 0 };
        for step in &mut place.steps[known..] {
            if let Step::Index(index) = step {
                self.visit_expr_mut(index);
            }
        }
        known
    }

    /// Resolves the leading indices that need plain data only, and counts the steps up to any other.
    fn settle_indices(&self, place: &mut Place) -> usize {
        let settle = |step: &mut Step| {
            let Step::Index(index) = step else { return Some(()) };
            let mut errors = Errors::default();
            let mut trial = Resolver::new(self.model, &mut errors, Mode::Data, self.bindings);
            (trial.indices, trial.locals) = (self.indices, self.locals.clone());
            let settled = trial.resolve(index);
            (!trial.reads.unknowns && errors.is_empty()).then(|| **index = settled)
        };
        place.steps.iter_mut().map_while(settle).count()
    }

    fn note_data(&mut self) {
        let private = self.private();
        self.note_visit(quote!(#private::Visitor::data(__visitor);));
    }

    fn note_visit(&mut self, visit: TokenStream) {
        if self.reads.visits.iter().all(|known| known.to_string() != visit.to_string()) {
            self.reads.visits.push(visit);
        }
    }

    fn private(&self) -> TokenStream {
        let dcsp = &self.model.dcsp;
        quote!(#dcsp::__private)
    }
}

/// What an index is made from, without the `&`, `as usize` or `usize::from` around it.
fn unwrapped(index: &Expr) -> &Expr {
    match index {
        Expr::Paren(inner) => unwrapped(&inner.expr),
        Expr::Group(inner) => unwrapped(&inner.expr),
        Expr::Reference(inner) => unwrapped(&inner.expr),
        Expr::Cast(cast) if is_spelt(&cast.ty, "usize") => unwrapped(&cast.expr),
        Expr::Call(call) if is_spelt(&call.func, "usize::from") => {
            call.args.first().map_or(index, unwrapped)
        }
        _ => index,
    }
}

pub fn bare_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

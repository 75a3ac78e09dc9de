//! `facts`, and which parts of them an expression reads.

use super::place::{Place, Step, Target};
use super::{Mode, Resolver, unwrapped};
use crate::errors::Errors;
use crate::tokens::generated;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Ident};

/// A part of the facts.
pub struct Reading {
    /// The way to it, such as `.machines` or `.machines.len()`.
    pub path: TokenStream,
    /// The index of the only entry of it that is read, over the data of a subject in `__this`.
    pub index: Option<Expr>,
    /// The variable field that is the resource of a task, if this is its calendar.
    pub resource: Option<Ident>,
}

impl Resolver<'_> {
    pub(super) fn read_facts(
        &mut self,
        mut place: Place,
        is_moved: bool,
        span: Span,
    ) -> TokenStream {
        let fields = leading_fields(&place);
        let index = match place.steps.get(fields.len()) {
            Some(Step::Index(index)) => self.over_own_data(index),
            _ => None,
        };
        self.reads.facts.push(Reading { path: quote!(#(.#fields)*), index, resource: None });

        self.resolve_indices(&mut place);
        self.note_data();
        let data = place.data(span);
        match place.steps[..] {
            [] => quote_spanned!(span=> (&#data)),
            _ if is_moved && self.mode != Mode::Values => {
                quote_spanned!(span=> ::core::clone::Clone::clone(&#data))
            }
            _ => data,
        }
    }

    /// The list that `expr` is, if it is among the facts. Only its length is then read.
    pub(super) fn measured_facts(&mut self, expr: &Expr, method: &Ident) -> Option<TokenStream> {
        let place = self.place(expr).filter(|place| place.target == Target::Facts)?;
        let fields = Some(leading_fields(&place)).filter(|all| all.len() == place.steps.len())?;
        self.reads.facts.push(Reading {
            path: quote!(#(.#fields)*.#method()),
            index: None,
            resource: None,
        });
        self.note_data();
        Some(place.data(generated(expr)))
    }

    /// `index` with `__this` for its subject, if it is no more than a plain field of that.
    fn over_own_data(&self, index: &Expr) -> Option<Expr> {
        self.place(unwrapped(index)).filter(|place| place.target == Target::Plain)?;
        let mut bindings = self.bindings.to_vec();
        bindings.iter_mut().for_each(|binding| binding.data = quote!((*__this)));
        Some(
            Resolver::new(self.model, &mut Errors::default(), Mode::Data, &bindings).resolve(index),
        )
    }
}

pub(super) fn leading_fields(place: &Place) -> Vec<&Ident> {
    place
        .steps
        .iter()
        .map_while(|step| if let Step::Field(name) = step { Some(name) } else { None })
        .collect()
}

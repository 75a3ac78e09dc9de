//! Writes the impls. They are thin: the work is done in `dcsp_core::model`.

mod context;
mod facts;
mod handles;
mod kind;
mod model_impl;
mod rule;

use super::ast::Model;
use crate::errors::Errors;
use context::Context;
use proc_macro2::TokenStream;
use quote::quote;
use rule::Expanded;

pub fn model(model: &Model<'_>, errors: &mut Errors) -> TokenStream {
    let context = Context::new(model);
    let numbered = model.rules.iter().enumerate();
    let mut rules: Vec<_> =
        numbered.map(|(number, each)| rule::expand(&context, number, each, errors)).collect();
    let (bodies, fields) = kind::bodies(&context, errors);
    rules.push(Expanded { declaration: fields, variant: None, items: quote!() });
    assemble(&context, &rules, bodies)
}

/// The same types and traits without any expression, so that code that uses them still compiles.
pub fn fallback(model: &Model<'_>) -> TokenStream {
    assemble(&Context::new(model), &[], kind::Bodies::unreachable())
}

fn assemble(context: &Context<'_>, rules: &[Expanded], bodies: kind::Bodies) -> TokenStream {
    let (handles, handles_impls) = (handles::declaration(context), handles::impls(context));
    let (kind, model) = (kind::impls(context, bodies), model_impl::impls(context, rules));
    let rules = rules.iter().map(|rule| &rule.items);
    quote! {
        #handles
        const _: () = {
            #handles_impls
            #kind
            #model
            #(#rules)*
        };
    }
}

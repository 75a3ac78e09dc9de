//! The names and bounds that all generated items share.

use crate::model::ast::{Model, Role};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Generics, Ident, WherePredicate, parse_quote};

pub struct Context<'a> {
    pub model: &'a Model<'a>,
    /// The struct's own, with the bounds that being a model needs.
    pub generics: Generics,
    /// The struct as a type.
    pub this: TokenStream,
    pub handles: Ident,
    pub private: TokenStream,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let (name, dcsp) = (&model.input.ident, &model.dcsp);
        let mut generics = model.input.generics.clone();
        if !generics.params.is_empty() {
            generics.make_where_clause().predicates.extend(bounds(model));
        }
        let (_, arguments, _) = generics.split_for_impl();
        let (this, handles) = (quote!(#name #arguments), format_ident!("{}Vars", name.unraw()));
        Self { model, generics, this, handles, private: quote!(#dcsp::__private) }
    }

    /// A generated type that has the struct's parameters.
    pub fn applied(&self, name: &Ident) -> TokenStream {
        let (_, arguments, _) = self.generics.split_for_impl();
        quote!(#name #arguments)
    }

    /// `impl<..> header where .. { items }`.
    pub fn implement(&self, header: TokenStream, items: TokenStream) -> TokenStream {
        let (parameters, _, bounds) = self.generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters #header #bounds { #items }
        }
    }
}

fn bounds(model: &Model<'_>) -> Vec<WherePredicate> {
    let (dcsp, generics) = (&model.dcsp, &model.input.generics);
    let shared = quote!(::core::clone::Clone + ::core::marker::Send + ::core::marker::Sync);
    let hashed = quote!(::core::cmp::Eq + ::core::hash::Hash);
    let types = generics.type_params().map(|parameter| &parameter.ident);
    let mut bounds: Vec<WherePredicate> = types.map(|name| parse_quote!(#name: 'static)).collect();
    let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
    bounds.extend(lifetimes.map(|name| -> WherePredicate { parse_quote!(#name: 'static) }));
    for field in &model.fields {
        let (ty, leaf) = (field.ty, field.optional().unwrap_or(field.leaf()));
        bounds.push(match field.role {
            Role::Plain if field.key.is_some() => parse_quote!(#ty: #shared + #hashed),
            Role::Plain => parse_quote!(#ty: #shared),
            Role::Var(_) if field.is_choice() => parse_quote!(#leaf: #shared + #hashed),
            Role::Var(_) => parse_quote!(#leaf: #shared + #dcsp::Domain),
            Role::Nested => parse_quote!(#leaf: #dcsp::EntityKind),
        });
    }
    bounds.extend(model.facts.iter().map(|facts| -> WherePredicate {
        parse_quote!(#facts: ::core::marker::Send + ::core::marker::Sync)
    }));
    bounds.extend(
        model.holds.iter().map(|held| -> WherePredicate { parse_quote!(#held: #dcsp::EntityKind) }),
    );
    bounds
}

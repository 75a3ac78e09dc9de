//! Handing the facts to generated code, and telling the schema which parts of them it reads.

use super::context::Context;
use crate::model::resolve::Reading;
use crate::tokens::first_sightings;
use proc_macro2::TokenStream;
use quote::quote;

/// Statements that note `readings` for what was entered in `__schema` last.
pub fn notes(context: &Context<'_>, readings: &[Reading]) -> TokenStream {
    let (private, facts) = (&context.private, &context.model.facts);
    let each = readings.iter().map(|Reading { path, index, resource }| {
        let [old, new] = [quote!(__old), quote!(__new)].map(|facts| quote!(&(*#facts) #path));
        let is_same_for = match index {
            Some(index) => quote! {
                Some(|__this, __old, __new| (&&#private::Probe(&(#old, #index))).probe_same_entry(#new))
            },
            None => quote!(None),
        };
        let calendar = resource.as_ref().map(|field| {
            quote! {
                __schema.reads_calendar::<#facts, Self>(|__it| &(*__it) #path, |__a| __a.entity.#field.id());
            }
        });
        quote!({
            use #private::{probes::*};
            __schema.reads::<#facts, Self>(
                |__old, __new| (&&#private::Probe(#old)).probe_equals(#new, false),
                ::core::option::Option::#is_same_for,
            );
            #calendar
        })
    });
    each.filter(first_sightings()).collect()
}

/// A statement that names the facts in `shared`, an expression that gives them in an `Arc`.
pub fn bind(context: &Context<'_>, readings: &[Reading], shared: TokenStream) -> TokenStream {
    match &context.model.facts {
        Some(facts) if !readings.is_empty() => {
            quote!(let __shared: &::std::sync::Arc<#facts> = &#shared; let __facts: &#facts = __shared;)
        }
        _ => quote!(),
    }
}

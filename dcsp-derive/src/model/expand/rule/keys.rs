//! The `by` clause.

use super::Expander;
use crate::errors::Errors;
use crate::model::ast::Key;
use crate::model::expand::kind::text_of;
use crate::model::resolve::{Mode, Reads, Resolver, bare_name};
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::parse_quote;

impl Expander<'_> {
    /// An expression that yields the keys of one subject.
    pub(super) fn keys(&self, side: usize, errors: &mut Errors) -> Option<TokenStream> {
        self.keys_and_reads(side, errors).map(|(keys, _)| keys)
    }

    pub(super) fn keys_and_reads(
        &self,
        side: usize,
        errors: &mut Errors,
    ) -> Option<(TokenStream, Reads)> {
        let by = self.rule.by.as_ref()?;
        let mut binding = self.bindings[side].clone();
        let Key { each, expr } = by.keys.get(side).unwrap_or(&by.keys[0]);
        binding.is_implicit = binding.is_own;
        let expr = match (bare_name(expr), &binding.name) {
            (Some(field), Some(subject)) if !binding.is_own => &parse_quote!(#subject.#field),
            _ => expr,
        };
        let bindings = [binding];
        let mut resolver = Resolver::new(self.context.model, errors, Mode::Data, &bindings)
            .in_rule(&[], &self.bare_field_help);
        let keys = if *each {
            resolver.items(expr)
        } else {
            let key = resolver.resolve(expr);
            quote_spanned!(generated(expr)=> [#key])
        };
        Some((keys, resolver.into_reads()))
    }

    /// The function that lists `keys`, if there are any.
    pub(super) fn listing(&self, side: usize, keys: Option<TokenStream>) -> TokenStream {
        let Some(keys) = keys else { return quote!(::core::option::Option::None) };
        let (private, record) = (&self.context.private, &self.bindings[side].record);
        let text = text_of(self.context, &quote!(__key));
        let key = quote_spanned!(generated(&keys)=> #private::Key::new(__key, |__key| #text));
        let facts = self.bind_facts();
        quote!(::core::option::Option::Some(|#record, __all_facts, __keys| { #facts for __key in #keys { __keys.push(#key); } }))
    }

    /// A statement that compiles only if the keys of both sides are of one type.
    pub(super) fn keys_are_alike(
        &self,
        first: &Option<TokenStream>,
        second: &Option<TokenStream>,
    ) -> Option<TokenStream> {
        let (first, second) = first.as_ref().zip(second.as_ref())?;
        let (private, [a, b]) = (located(&self.context.private, generated(second)), &self.kinds);
        let facts = self.bind_facts();
        Some(quote_spanned! {generated(second)=>
            let _ = |__a: &#private::Record<#a>, __b: &#private::Record<#b>, __all_facts: &#private::Facts| {
                #facts
                #private::same_key_type(#private::key_type(#first), #private::key_type(#second));
            };
        })
    }
}

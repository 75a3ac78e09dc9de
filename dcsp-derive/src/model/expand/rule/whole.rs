//! A rule that lists its group with `all![..]`, and so is built from all members at once.

use super::Expander;
use crate::errors::Errors;
use crate::model::resolve::Mode;
use crate::tokens::generated;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::parse_quote_spanned;

impl Expander<'_> {
    /// The closure that lists a member's indices, and the one that builds a group's rule.
    ///
    /// What is read outside `all![..]` comes from the first member, so the others must agree.
    pub(super) fn whole(&self, errors: &mut Errors) -> TokenStream {
        let (private, dcsp) = (&self.context.private, &self.context.model.dcsp);
        let indices = self.indices();
        let list = self.for_each(quote!(__emit(&[#(#indices),*]);), errors);

        let mut resolver = self.resolver(errors, Mode::Shared);
        let mut body = resolver.resolve(&self.rule.body);
        if self.rule.cost.is_some() && !self.rule.is_objective() {
            body = parse_quote_spanned!(generated(&self.rule.body)=> #private::compact(#body, __context));
        }
        let built = self.built(&self.constraint(&body), &mut resolver);
        let (built, facts) = (self.with_lookups(built), self.bind_facts());
        let insist = |on: TokenStream| {
            quote! {
                for &__a in &__members[1..] {
                    if !#on {
                        return ::core::result::Result::Err(#dcsp::Error::PartMismatch);
                    }
                }
            }
        };
        let fields = resolver.into_reads().shared.into_iter().map(|field| {
            let span = generated(&field);
            insist(
                quote_spanned!(span=> #private::agree(&__members[0].data.#field, &__a.data.#field)),
            )
        });
        let items = self.rule.quantifiers.iter().enumerate().map(|(depth, quantifier)| {
            let (item, bind) = (self.recalled(depth), self.bind(depth));
            let span = generated(&quantifier.list);
            let agreement = insist(quote_spanned!(span=> #private::agree(&__item, &#item.0)));
            quote!(let (__item, _) = #item; #agreement #bind)
        });
        quote! {
            |__a, __all_facts, __emit| { #facts #list },
            |__members, __indices, __all_facts, __context| {
                #facts
                use #private::{probes::*};
                let __a = __members[0];
                #(#fields)*
                #(#items)*
                ::core::result::Result::Ok(#built)
            }
        }
    }
}

//! The `for` and `if` clauses.
//!
//! Each item of a `for` has an index, by which its constraint is known: the item itself if it is a
//! `usize`, and else its position in the list.

use super::Expander;
use crate::errors::Errors;
use crate::model::ast::Quantifier;
use crate::model::resolve::Mode;
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Ident;

impl Expander<'_> {
    /// The variables that hold the indices.
    pub(super) fn indices(&self) -> Vec<Ident> {
        (0..self.rule.quantifiers.len()).map(|depth| format_ident!("__index{depth}")).collect()
    }

    /// Runs `statement` for each choice of items that passes the guard.
    pub(super) fn for_each(&self, mut statement: TokenStream, errors: &mut Errors) -> TokenStream {
        let private = &self.context.private;
        if let Some(guard) = &self.rule.guard {
            let guard = self.resolver(errors, Mode::Data).resolve(guard);
            statement = quote!(let __applies: bool = #guard; if __applies { #statement });
        }
        for (depth, index) in self.indices().iter().enumerate().rev() {
            let (items, bind) = (self.items(depth, errors), self.bind(depth));
            statement = quote! {
                for (__position, __item) in ::core::iter::Iterator::enumerate(#items) {
                    let #index = (&&#private::Probe(&__item)).probe_index(__position);
                    #bind
                    #statement
                }
            };
        }
        quote!(use #private::{probes::*}; #statement)
    }

    /// Statements that name the items which `__indices` stand for, and note in `__from_data`
    /// whether any came out of a list.
    pub(super) fn recall(&self) -> TokenStream {
        let private = &self.context.private;
        let each = (0..self.rule.quantifiers.len()).map(|depth| {
            let (item, bind) = (self.recalled(depth), self.bind(depth));
            quote! {
                let (__item, __is_listed) = #item;
                let __from_data = __from_data || __is_listed;
                #bind
            }
        });
        quote!(use #private::{probes::*}; let __from_data = false; #(#each)*)
    }

    /// The item that an index stands for, and whether it had to be looked up.
    pub(super) fn recalled(&self, depth: usize) -> TokenStream {
        // Its faults are reported where the loop is written.
        let (private, items) = (&self.context.private, self.items(depth, &mut Errors::default()));
        quote! {
            (&&#private::LookUp::new(|| ::core::iter::Iterator::nth(&mut #items, __indices[#depth])))
                .probe_item(__indices[#depth])
        }
    }

    /// Gives `__item` the names of its pattern, whether they are used or not.
    pub(super) fn bind(&self, depth: usize) -> TokenStream {
        let Quantifier { pattern, names, .. } = &self.rule.quantifiers[depth];
        quote!(let #pattern = __item; #(let _ = &#names;)*)
    }

    /// An iterator over the items.
    fn items(&self, depth: usize, errors: &mut Errors) -> TokenStream {
        let (outer, rest) = self.rule.quantifiers.split_at(depth);
        let names = &self.names[..outer.iter().map(|each| each.names.len()).sum()];
        let (list, span) = (&rest[0].list, generated(&rest[0].list));
        let mut resolver = self.resolver(errors, Mode::Data).in_rule(names, &self.bare_field_help);
        let private = located(&self.context.private, span);
        match resolver.named_list(list) {
            Some(list) => quote_spanned!(span=> (&&#private::Probe(&#list)).probe_items()),
            None => {
                let list = resolver.resolve(list);
                quote_spanned!(span=> ::core::iter::IntoIterator::into_iter(#list))
            }
        }
    }
}

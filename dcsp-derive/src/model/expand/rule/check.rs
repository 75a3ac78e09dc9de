//! The types that check conditions.

use super::Expander;
use crate::errors::Errors;
use crate::model::ast::Reach;
use crate::model::expand::context::Context;
use crate::model::expand::facts;
use crate::model::resolve::{Mode, Resolver};
use crate::tokens::generated;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

impl Expander<'_> {
    /// The type that checks a boolean on one or two entities, the arguments of its `new`, its impl.
    pub(super) fn check(&self, errors: &mut Errors) -> (TokenStream, TokenStream, TokenStream) {
        let Self { context, rule, number, kinds: [a, b], .. } = self;
        let (Context { private, this, .. }, dcsp) = (context, &context.model.dcsp);
        let mut resolver = self.resolver(errors, Mode::Values);
        let (differs, body) = (resolver.is_difference(&rule.body), resolver.resolve(&rule.body));
        let reads = resolver.into_reads();
        let (visits, reads_indices) = (reads.visits, reads.indices);
        let (indices, count, recall) = (self.indices(), rule.quantifiers.len(), self.recall());
        let (facts_type, facts, bind_facts) = self.held_facts();
        let unpack = quote!(#bind_facts #recall);
        let subjects = quote!(__a: &#private::Record<#a>, __b: &#private::Record<#b>, __indices: Self::Indices, __held: &Self::Facts);
        let signature = quote!((#subjects, __values: &impl #dcsp::constraint::Assignment) -> bool);
        let swapped = (rule.reach() == Reach::Pairs).then(|| {
            quote! {
                fn describe_swapped(
                    #subjects,
                    __describer: &#private::Describer<'_>,
                ) -> ::core::option::Option<#private::Part> {
                    <Self as #private::Rule<#number>>::describe(__b, __a, __indices, __held, __describer)
                }
                #[inline]
                fn holds_swapped #signature {
                    <Self as #private::Rule<#number>>::holds(__b, __a, __indices, __held, __values)
                }
            }
        });
        let describe = (!differs).then(|| self.description()).flatten().map(|description| {
            quote! {
                fn describe(
                    #subjects,
                    __describer: &#private::Describer<'_>,
                ) -> ::core::option::Option<#private::Part> { #bind_facts #description }
            }
        });
        let items = quote! {
            type A = #a;
            type B = #b;
            type Indices = [usize; #count];
            type Facts = #facts_type;
            const DIFFERS: bool = #differs;
            const READS_INDICES: bool = #reads_indices;

            #[inline]
            fn visit(#subjects, __visitor: &mut impl #private::Visitor) {
                #unpack
                if __from_data && #reads_indices {
                    #private::Visitor::data(__visitor);
                }
                #(#visits)*
            }
            #[inline]
            fn holds #signature { #unpack #body }
            #swapped
            #describe
        };
        let second = &self.bindings[self.bindings.len() - 1].record;
        (
            quote!(#private::Check<#this, #number>),
            quote!(__a, #second, [#(#indices),*], #facts),
            context.implement(quote!(#private::Rule<#number> for #this), items),
        )
    }

    /// The type in which a check holds the facts, its value, and a statement that names them.
    fn held_facts(&self) -> (TokenStream, TokenStream, TokenStream) {
        match &self.context.model.facts {
            Some(of_type) if !self.reads.facts.is_empty() => (
                quote!(::std::sync::Arc<#of_type>),
                quote!(::std::sync::Arc::clone(__shared)),
                facts::bind(self.context, &self.reads.facts, quote!(*__held)),
            ),
            _ => (quote!(()), quote!(()), quote!()),
        }
    }

    /// As [`check`](Self::check), for a boolean on a group.
    pub(super) fn group_check(
        &self,
        errors: &mut Errors,
    ) -> (TokenStream, TokenStream, TokenStream) {
        let Self { context, rule, number, kinds: [member, _], .. } = self;
        let Context { private, this, model, .. } = context;
        let all = &rule.subjects[0].name;
        let help = "after `:` this rule sees the slice `all`; for a constraint that each member joins, \
                    write `=`, as in `= all_different([{field}])`";
        let shadowing: Vec<_> = self.names.iter().copied().chain([all]).collect();
        let body = Resolver::new(model, errors, Mode::Values, &[])
            .in_rule(&shadowing, help)
            .resolve(&rule.body);
        let (indices, count) = (self.indices(), rule.quantifiers.len());
        let bindings = (0..count).map(|depth| self.bind(depth));
        let unpack = (0..count)
            .zip(bindings)
            .map(|(depth, bind)| quote!(let __item = __indices[#depth]; #bind));
        // The condition sees no member's lists, so each item must be its own index.
        let items_are_indices = rule.quantifiers.iter().zip(&indices).map(|(quantifier, index)| {
            let item = &quantifier.pattern;
            quote_spanned!(generated(item)=> { let _: usize = #item; #index })
        });
        let (facts_type, facts, bind_facts) = self.held_facts();
        let items = quote! {
            type Member = #member;
            type Indices = [usize; #count];
            type Facts = #facts_type;
            fn holds(#all: &[#member], __indices: Self::Indices, __held: &Self::Facts) -> bool { #bind_facts #(#unpack)* #body }
        };
        (
            quote!(#private::GroupCheck<#this, #number>),
            quote!(__a, [#(#items_are_indices),*], #facts),
            context.implement(quote!(#private::GroupRule<#number> for #this), items),
        )
    }
}

//! The impl of `Model`, and the enum over all of its constraint types.

use super::context::Context;
use super::rule::Expanded;
use crate::model::ast::Role;
use crate::tokens::{first_sightings, generated};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Ident, Type};

pub fn impls(context: &Context<'_>, rules: &[Expanded]) -> TokenStream {
    let Context { model, this, private, .. } = context;
    let dcsp = &model.dcsp;
    let held: Vec<_> =
        held_models(context).zip((0usize..).map(|n| format_ident!("Held{n}"))).collect();

    let mut convertible = vec![(format_ident!("Builtin"), quote!(#dcsp::Builtin))];
    let listed = model.constraints.iter().enumerate();
    convertible.extend(listed.map(|(n, ty)| (format_ident!("Listed{n}"), quote!(#ty))));
    let mut variants = convertible.clone();
    variants.extend(rules.iter().filter_map(|rule| rule.variant.clone()));
    variants.extend(held.iter().map(|(ty, variant)| {
        (variant.clone(), quote_spanned!(generated(ty)=> <#ty as #dcsp::Model>::Constraint))
    }));

    // Models that need no enum of their own share one copy of the search.
    let (constraint, items) = match variants.len() {
        1 => (quote!(#dcsp::Builtin), quote!()),
        _ => gather(context, variants, &convertible),
    };
    let (held_types, held_variants): (Vec<_>, Vec<_>) = held.into_iter().unzip();
    let serde = |ty: TokenStream| quote!((&&#private::Serde::<#ty>(::core::marker::PhantomData)));
    let own = serde(quote!(Self));
    let facts = model.facts.iter().map(|facts| {
        let (name, probe) = (last_name(facts), serde(quote!(#facts)));
        quote!(__schema.facts::<#facts>(#name, #probe.probe_facts_codec());)
    });
    let declarations = rules.iter().map(|rule| &rule.declaration);
    let model_impl = context.implement(
        quote!(#dcsp::Model for #this),
        quote! {
            type Constraint = #constraint;

            fn declare(__schema: &mut #private::Schema<Self::Constraint>) {
                {
                    use #private::{probes::*};
                    __schema.kind::<Self>(#own.probe_entity_codec());
                    #(#facts)*
                }
                #(#declarations)*
                #(__schema.hold::<#held_types>(Self::Constraint::#held_variants);)*
            }
        },
    );
    let kinds = model.holds.iter().map(|held| quote!(#held)).chain([this.clone()]);
    let holds =
        kinds.map(|kind| context.implement(quote!(#dcsp::Holds<#kind> for #this), quote!()));
    quote!(#items #model_impl #(#holds)*)
}

/// A type as it is written, without its module, which may change between a save and a load.
fn last_name(ty: &Type) -> String {
    let last = if let Type::Path(it) = ty { it.path.segments.last() } else { None };
    last.map_or_else(|| quote!(#ty), |last| quote!(#last)).to_string().replace(' ', "")
}

fn held_models<'a>(context: &Context<'a>) -> impl Iterator<Item = &'a Type> {
    let nested = context.model.fields.iter().filter(|field| matches!(field.role, Role::Nested));
    let all = context.model.holds.iter().chain(nested.map(|field| field.leaf()));
    all.filter(first_sightings())
}

/// The type of the enum, and its declaration with its impls.
fn gather(
    context: &Context<'_>,
    mut variants: Vec<(Ident, TokenStream)>,
    convertible: &[(Ident, TokenStream)],
) -> (TokenStream, TokenStream) {
    let Context { model, generics, this, private, .. } = context;
    let (dcsp, vis, bounds) = (&model.dcsp, &model.input.vis, &generics.where_clause);
    if !generics.params.is_empty() {
        variants.push((format_ident!("Never"), quote!(#private::Never<#this>)));
    }
    let name = format_ident!("__{}Constraint", model.input.ident.unraw());
    let (ty, (variants, types)): (_, (Vec<_>, Vec<_>)) =
        (context.applied(&name), variants.into_iter().unzip());
    let forward = quote!(#private::forward_constraint!(#(#variants),*););
    let constraint = context.implement(quote!(#dcsp::Constraint for #ty), forward);
    let conversions = convertible.iter().map(|(variant, from)| {
        let convert = quote!(#[inline] fn from(__inner: #from) -> Self { Self::#variant(__inner) });
        context.implement(quote!(::core::convert::From<#from> for #ty), convert)
    });
    let items = quote! {
        #[doc(hidden)]
        #[allow(clippy::large_enum_variant, reason = "a box would slow every check down")]
        #vis enum #name #generics #bounds { #(#variants(#types),)* }
        #constraint
        #(#conversions)*
    };
    (ty, items)
}

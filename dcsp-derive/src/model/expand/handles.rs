//! The struct of handles.

use super::context::Context;
use crate::model::ast::{Field, Role};
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Type, parse_quote};

pub fn declaration(context: &Context<'_>) -> TokenStream {
    let Context { model, generics, handles, this, private } = context;
    let (vis, bounds) = (&model.input.vis, &generics.where_clause);
    let doc = format!("The handles of the variables of a `{}`.", model.input.ident);
    let fields = model.fields.iter().map(|field| {
        let (vis, name, ty) = (field.vis, field.name, handle_type(context, field));
        let doc = format!("What the solver decides of `{}`.", name.unraw());
        match field.role {
            Role::Plain => quote!(#[doc(hidden)] #vis #name: #ty),
            _ => quote!(#[doc = #doc] #vis #name: #ty),
        }
    });
    quote! {
        #[doc = #doc]
        #vis struct #handles #generics #bounds {
            #(#fields,)*
            __kind: #private::PlainData<#this>,
        }
    }
}

pub fn impls(context: &Context<'_>) -> TokenStream {
    let (fields, handles) = (&context.model.fields, context.applied(&context.handles));
    let names = fields.iter().map(|field| field.name);
    let clone = context.implement(
        quote!(::core::clone::Clone for #handles),
        quote! {
            fn clone(&self) -> Self {
                Self { #(#names: ::core::clone::Clone::clone(&self.#names),)* __kind: self.__kind }
            }
        },
    );

    let decided = || fields.iter().filter(|field| !matches!(field.role, Role::Plain));
    let (title, names) = (context.handles.to_string(), decided().map(|field| field.name));
    let texts = decided().map(|field| field.name.unraw().to_string());
    let debug = context.implement(
        quote!(::core::fmt::Debug for #handles),
        quote! {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __f.debug_struct(#title) #(.field(#texts, &self.#names))* .finish()
            }
        },
    );

    // The binder puts each bound off until it is used, so handles that are not `Copy` compile.
    let mut generics = context.generics.clone();
    for ty in decided().map(|field| handle_type(context, field)) {
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(for<'__any> #ty: ::core::marker::Copy));
    }
    let (parameters, _, bounds) = generics.split_for_impl();
    quote! {
        #clone
        #debug
        #[automatically_derived]
        impl #parameters ::core::marker::Copy for #handles #bounds {}
    }
}

/// The type of a field's handles: the same lists, around handles.
pub fn handle_type(context: &Context<'_>, field: &Field<'_>) -> TokenStream {
    let span = generated(field.ty);
    let (dcsp, private) = (located(&context.model.dcsp, span), &context.private);
    let (ty, leaf) = (field.ty, field.leaf());
    let handle = match (&field.role, field.optional()) {
        (Role::Plain, _) => return quote!(#private::PlainData<#ty>),
        (Role::Nested, _) => quote_spanned!(span=> #dcsp::Entity<#leaf>),
        _ if !field.is_choice() => quote_spanned!(span=> #dcsp::Var<#leaf>),
        (_, None) => quote!(#dcsp::Choice<#leaf>),
        (_, Some(placed)) => {
            quote!(#dcsp::Choice<#placed, ::core::option::Option<#dcsp::Code<#placed>>>)
        }
    };
    let lists: Vec<_> = field.layers().take(field.depth()).collect();
    lists.into_iter().rfold(handle, |item, list| match list {
        Type::Array(syn::TypeArray { len, .. }) => quote_spanned!(span=> [#item; #len]),
        _ => quote_spanned!(span=> ::std::vec::Vec<#item>),
    })
}

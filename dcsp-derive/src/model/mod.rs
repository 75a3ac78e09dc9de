//! `#[derive(Model)]`: [`parse`], [`validate`], [`lower`], then [`expand`], which has each expression
//! [`resolve`]d against the struct's fields.

mod ast;
mod by_variable;
mod expand;
mod lower;
mod parse;
mod resolve;
mod validate;

use crate::errors::Errors;
use proc_macro2::TokenStream;
use quote::quote;

pub fn derive(input: &syn::DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let mut model = parse::model(input, &mut errors);
    validate::model(&mut model, &mut errors);
    lower::model(&mut model, &mut errors);
    let expansion = expand::model(&model, &mut errors);
    if errors.is_empty() {
        return expansion;
    }
    let fallback = expand::fallback(&model);
    quote!(#errors #fallback)
}

//! Reads the attributes. Whatever cannot be read is reported and left out.

mod ending;
mod field;
mod rule;

use super::ast::Model;
use crate::errors::Errors;
use ending::Keyword;
use syn::meta::ParseNestedMeta;
use syn::parse::Parse;
use syn::{Data, DeriveInput, Fields, Token, Type, parenthesized, parse_quote};

pub fn model<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Model<'a> {
    let mut model = Model {
        input,
        dcsp: parse_quote!(::dcsp),
        holds: Vec::new(),
        constraints: Vec::new(),
        label: None,
        facts: None,
        unplaced_cost: None,
        time: None,
        fields: Vec::new(),
        rules: Vec::new(),
    };
    for attribute in &input.attrs {
        let path = attribute.path();
        if path.is_ident("model") {
            errors.note(attribute.parse_nested_meta(|meta| option(&mut model, &meta)));
        } else if let Some(keyword) = Keyword::of(path) {
            model.rules.extend(errors.note(rule::rule(attribute, keyword)));
        } else if path.is_ident("var") || path.is_ident("key") {
            errors.at(attribute, "this attribute belongs on a field; move it there");
        }
    }
    match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            model.fields =
                data.fields.iter().filter_map(|each| field::field(each, errors)).collect();
        }
        Data::Struct(data) => errors.at(&data.fields, "rules refer to fields by name; name these"),
        _ => errors.at(
            &input.ident,
            "a model is a struct; to let a variable range over an enum, derive `Domain`",
        ),
    }
    model
}

fn option(model: &mut Model<'_>, meta: &ParseNestedMeta<'_>) -> syn::Result<()> {
    if meta.path.is_ident("holds") {
        model.holds.extend(types(meta)?);
    } else if meta.path.is_ident("constraints") {
        model.constraints.extend(types(meta)?);
    } else if meta.path.is_ident("crate") {
        model.dcsp = meta.value()?.parse()?;
    } else if meta.path.is_ident("label") {
        once(&mut model.label, "the label", meta)?;
    } else if meta.path.is_ident("facts") {
        once(&mut model.facts, "the type of the facts", meta)?;
    } else if meta.path.is_ident("unplaced_cost") {
        once(&mut model.unplaced_cost, "the cost", meta)?;
    } else if meta.path.is_ident("time") {
        once(&mut model.time, "the time", meta)?;
    } else {
        let known = "`holds(..)`, `constraints(..)`, `facts = ..`, `unplaced_cost = ..`, `time = ..`, `label = ..` or `crate = ..`";
        return Err(meta.error(format!("unknown option; write {known}")));
    }
    Ok(())
}

fn once<T: Parse>(
    option: &mut Option<T>,
    what: &str,
    meta: &ParseNestedMeta<'_>,
) -> syn::Result<()> {
    if option.is_some() {
        return Err(meta.error(format!("{what} is given twice; remove one")));
    }
    *option = Some(meta.value()?.parse()?);
    Ok(())
}

fn types(meta: &ParseNestedMeta<'_>) -> syn::Result<impl Iterator<Item = Type> + use<>> {
    if !meta.input.peek(syn::token::Paren) {
        return Err(meta.error("list the types in parentheses, as in `holds(Lecture, Exam)`"));
    }
    let list;
    parenthesized!(list in meta.input);
    Ok(list.parse_terminated(Type::parse, Token![,])?.into_iter())
}

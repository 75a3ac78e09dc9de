//! The attributes of a field.

use crate::errors::Errors;
use crate::model::ast::{Field, Role, VarOptions};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Meta, Token};

pub fn field<'a>(input: &'a syn::Field, errors: &mut Errors) -> Option<Field<'a>> {
    let name = input.ident.as_ref()?;
    let mut field = Field { name, vis: &input.vis, ty: &input.ty, key: None, role: Role::Plain };
    for attribute in &input.attrs {
        let Some(word) = attribute.path().get_ident().map(ToString::to_string) else { continue };
        if matches!(&*word, "key" | "model") && !matches!(attribute.meta, Meta::Path(_)) {
            errors.at(attribute, format!("on a field this takes no arguments; write `#[{word}]`"));
        }
        match &*word {
            "var" | "model" if !matches!(field.role, Role::Plain) => {
                errors
                    .at(attribute, "a field has one `#[var]` or `#[model]`; merge or remove this");
            }
            "var" => field.role = Role::Var(Box::new(var_options(attribute, errors))),
            "model" => field.role = Role::Nested,
            "key" => field.key = Some(attribute),
            "constraint" | "minimize" | "maximize" => {
                errors.at(attribute, "rules belong on the struct; move this above it")
            }
            _ => {}
        }
    }
    Some(field)
}

fn var_options(attribute: &Attribute, errors: &mut Errors) -> VarOptions {
    let arguments = match attribute.meta {
        Meta::Path(_) => Some(Punctuated::new()),
        _ => {
            errors.note(attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated))
        }
    };
    let mut options = VarOptions { is_cut_short: arguments.is_none(), ..VarOptions::default() };
    for argument in arguments.iter().flatten() {
        let Expr::Assign(assignment) = argument else {
            if options.values.replace(argument.clone()).is_some() {
                errors.at(argument, "the values are given twice; list several as `[a, b]`");
            }
            continue;
        };
        let name = &assignment.left;
        let option = match &*quote::quote!(#name).to_string() {
            "one_of" => &mut options.one_of,
            "defined_as" => &mut options.defined_as,
            "move_cost" => &mut options.move_cost,
            "shift_cost" => &mut options.shift_cost,
            "unplaced_cost" => &mut options.unplaced_cost,
            "time" => &mut options.time,
            "since" => &mut options.since,
            _ => {
                let known = "`one_of`, `defined_as`, `move_cost`, `shift_cost`, `unplaced_cost`, `time` or `since`";
                errors.at(name, format!("unknown option; write {known}"));
                options.is_cut_short = true;
                continue;
            }
        };
        if option.replace((*assignment.right).clone()).is_some() {
            errors.at(name, "this option is given twice; remove one");
        }
    }
    options
}

//! Finds attributes that can be read but do not fit together. Those that would make the fallback
//! fail to compile as well are taken out of the model.

use super::ast::{Cost, Field, Kind, Model, Reach, Role, Rule, VarOptions};
use crate::errors::Errors;
use crate::tokens::{first_sightings, mentions};
use quote::ToTokens;
use syn::{Expr, Ident, Type};

pub fn model(model: &mut Model<'_>, errors: &mut Errors) {
    for lifetime in model.input.generics.lifetimes() {
        errors.at(
            lifetime,
            "a solver keeps its entities, so they cannot borrow; own the data or use an `Arc`",
        );
    }
    for key in model.fields.iter().filter_map(|field| field.key).skip(1) {
        errors.at(key, "a model has one `#[key]`; put the parts of the key into one tuple field");
    }
    let name = &model.input.ident;
    for list in [&mut model.holds, &mut model.constraints] {
        let mut is_new = first_sightings();
        for repeated in list.extract_if(.., |ty| !is_new(ty)) {
            errors.at(repeated, "this type is listed twice; remove one");
        }
    }
    for held in model.holds.extract_if(.., |held| is_called(name, held)) {
        errors.at(held, "a model holds its own kind already; remove this");
    }
    let defined = model.fields.iter().filter(|field| field.definition().is_some());
    let defined: Vec<_> = defined.collect();
    for position in 0..defined.len() {
        definition(&defined[position..], errors);
    }
    let names = defined.iter().map(|field| field.name);
    let names: Vec<_> = names.chain(model.rules.iter().map(|rule| &rule.name)).collect();
    for repeated in repeats(&names) {
        errors.at(repeated, "another rule has this name, and conflicts show it; rename one");
    }
    if let Some(field) = model.fields.iter().find(|it| it.name == "facts" && model.facts.is_some())
    {
        errors.at(field.name, "`facts` stands for the shared facts; rename this field");
    }
    if let Some(cost) = &model.unplaced_cost {
        optional_whole(cost, &model.fields, errors);
    }
    let is_optional = model.unplaced_cost.is_some();
    model.fields.iter_mut().for_each(|each| field(name, each, is_optional, errors));
    model.rules.iter_mut().for_each(|each| rule(each, errors));
}

fn optional_whole(cost: &Expr, fields: &[Field<'_>], errors: &mut Errors) {
    if !fields.iter().any(Field::is_one_decision) {
        errors.at(cost, "an optional entity needs a `#[var]` that is no list and is not defined");
    }
    for field in fields {
        match &field.role {
            Role::Plain => {}
            Role::Nested => {
                errors.at(field.ty, "an optional entity cannot hold another; move its fields here")
            }
            Role::Var(_) if field.optional().is_none() => {
                let leaf = field.leaf().to_token_stream();
                errors.at(&leaf, format!("the entity may be left out, so write `Option<{leaf}>`"));
            }
            Role::Var(options) => options.unplaced_cost.iter().for_each(|own| {
                errors.at(own, "the entity has one cost for being left out; remove this one");
            }),
        }
    }
}

/// `is_optional` tells whether the entity is so as a whole.
fn field(model: &Ident, field: &mut Field<'_>, is_optional: bool, errors: &mut Errors) {
    if let (Some(key), Role::Var(_) | Role::Nested) = (field.key, &field.role) {
        errors.at(key, "a key is plain data, which the solver does not change; mark another field");
    }
    let fault = match &field.role {
        Role::Var(options) if !options.is_cut_short => {
            return var(field, options, is_optional, errors);
        }
        Role::Nested if field.optional().is_some() => {
            "a nested model cannot be optional; use a `Vec` of at most one"
        }
        Role::Nested if is_called(model, field.leaf()) => {
            "a model cannot contain itself; insert each as an entity of its own"
        }
        _ => return,
    };
    errors.at(field.leaf(), fault);
    field.role = Role::Plain;
}

fn var(field: &Field<'_>, options: &VarOptions, is_optional: bool, errors: &mut Errors) {
    if let (Some(values), Some(_)) = (&options.values, &options.one_of) {
        errors.at(values, "`one_of` gives the values already; remove one of the two");
    }
    if let (Some(cost), Some(_)) = (&options.shift_cost, &options.one_of) {
        errors.at(cost, "the options of a `one_of` have no distance; use `move_cost`");
    }
    match (&options.since, &options.time) {
        (Some(since), _) if field.depth() == 0 => {
            errors.at(since, "`since` dates the items of a list; for one value write `time`");
        }
        (Some(_), Some(time)) => errors.at(time, "`since` gives the times already; remove one"),
        _ => {}
    }
    if let Some(definition) = &options.defined_as {
        if field.depth() > 0 || field.optional().is_some() && !is_optional || field.is_choice() {
            errors.at(definition, "a defined field is one value: no list, `Option` or `one_of`");
        }
        for cost in [&options.move_cost, &options.shift_cost].into_iter().flatten() {
            errors.at(cost, "a defined field never counts as moved; remove this cost");
        }
        return;
    }
    match (field.optional(), &options.unplaced_cost) {
        _ if is_optional => {}
        (Some(_), None) => {
            errors.at(
                field.leaf(),
                "say what leaving this out costs, with `#[var(unplaced_cost = ..)]`",
            );
        }
        (None, Some(cost)) => {
            errors.at(
                cost,
                "only an `Option` can stay unplaced; make the field one, or remove this cost",
            );
        }
        _ => {}
    }
}

/// Keeps the first of these defined fields from reading any of them, which could close a circle.
fn definition(fields: &[&Field<'_>], errors: &mut Errors) {
    let definition = fields[0].definition();
    let is_read = |field: &&&Field<'_>| mentions(definition.to_token_stream(), field.name);
    if let Some(Field { name, .. }) = fields.iter().find(is_read) {
        errors.at(
            definition,
            format!("`{name}` is not defined yet; read only the defined fields above"),
        );
    }
}

fn cost(rule: &Rule, errors: &mut Errors) {
    let fault = match &rule.cost {
        Some(Cost { kind: Kind::PerUnit(word), .. }) if rule.is_boolean => {
            let mend = "a condition only holds or fails; write a comparison after `=`";
            return errors.at(word, mend);
        }
        _ if rule.is_boolean && rule.is_objective() => {
            "an objective is written `name = expression`"
        }
        _ if rule.is_boolean && rule.lists_members() => {
            "`all![..]` lists handles; write `=` for `:`"
        }
        _ => return,
    };
    errors.at(&rule.body, fault);
}

fn rule(rule: &mut Rule, errors: &mut Errors) {
    cost(rule, errors);
    let subjects = rule.subjects.iter().map(|subject| &subject.name);
    let names: Vec<_> = subjects.chain(rule.bound_names()).collect();
    for repeated in repeats(&names) {
        errors.at(repeated, "the rule has this name already; choose another");
    }
    if let [a, b] = &rule.subjects[..] {
        for all in [&a.name, &b.name].into_iter().filter(|&name| name == "all") {
            errors.at(all, "`all` stands alone; write `(all)`, or `(a, b)` for pairs");
        }
    }
    let Some(by) = &rule.by else { return };
    let has_other_kinds = rule.subjects.iter().any(|subject| subject.kind.is_some());
    let fault = match (rule.reach(), &by.keys[..]) {
        (Reach::One, _) => "`by` groups several entities; add `(a, b)` or `(all)` after the name",
        (Reach::Across, [shared]) if has_other_kinds && !matches!(shared.expr, Expr::Path(_)) => {
            "name one field that both kinds have, or write `by a.this == b.that`"
        }
        _ => return,
    };
    errors.at(&by.tokens, fault);
    rule.by = None;
}

fn is_called(name: &Ident, ty: &Type) -> bool {
    let Type::Path(syn::TypePath { path, .. }) = ty else { return false };
    path.is_ident("Self") || path.is_ident(name)
}

/// The items that are spelt like an earlier one.
fn repeats<T: ToTokens>(items: &[T]) -> impl Iterator<Item = &T> {
    let mut is_new = first_sightings();
    items.iter().filter(move |item| !is_new(*item))
}

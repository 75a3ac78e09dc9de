//! Rewrites the shorthands into plain rules: a field's definition, an entity that is optional as a
//! whole, and grouping by a variable.

use super::ast::{Model, Reach, Role, Rule};
use super::by_variable;
use crate::errors::Errors;
use syn::parse_quote;

pub fn model(model: &mut Model<'_>, errors: &mut Errors) {
    let mut rules = std::mem::take(&mut model.rules);
    for rule in &mut rules {
        match by_variable::take_key(model, rule) {
            Some(key) => by_variable::rewrite(model, rule, key, errors),
            None => check_plain_group(rule, errors),
        }
    }
    let whole = optional_whole(model);
    model.rules = definitions(model).chain(whole).chain(rules).collect();
}

/// Refuses what only a group by a variable may have.
fn check_plain_group(rule: &Rule, errors: &mut Errors) {
    if let Some(resources) = rule.by.as_ref().and_then(|by| by.resources.as_ref()) {
        errors
            .at(resources, "`in` lists the values of the key that a rule on `(all)` is grouped by");
    } else if rule.is_objective()
        && !rule.is_boolean
        && rule.reach() == Reach::Group
        && !rule.lists_members()
    {
        errors.at(
            &rule.body,
            "an objective on a group lists its members, as in `maximum(all![end])`",
        );
    }
}

/// One variable bears the cost, and a rule keeps the others with it.
fn optional_whole(model: &mut Model<'_>) -> Option<Rule> {
    let cost = model.unplaced_cost.clone()?;
    if let Role::Var(options) = &mut model.fields.iter_mut().find(|it| it.is_one_decision())?.role {
        options.unplaced_cost = Some(cost);
    }
    let dcsp = &model.dcsp;
    let body = parse_quote!(#dcsp::__private::placed_as_a_whole(__a));
    Some(Rule::new(parse_quote!(placed_as_a_whole), Vec::new(), false, body, None))
}

fn definitions(model: &Model<'_>) -> impl Iterator<Item = Rule> {
    model.fields.iter().filter_map(|field| {
        let rule =
            Rule::new(field.name.clone(), Vec::new(), false, field.definition()?.clone(), None);
        Some(Rule { is_definition: true, ..rule })
    })
}

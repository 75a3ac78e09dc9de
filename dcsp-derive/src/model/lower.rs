//! Rewrites the shorthands into plain rules: a field's definition, an entity that is optional as a
//! whole, and grouping by a variable.

use super::ast::{Model, Reach, Role, Rule};
use super::resolve::bare_name;
use crate::errors::Errors;
use crate::tokens::{generated, located};
use syn::{Expr, Ident, parse_quote, parse_quote_spanned};

pub fn model(model: &mut Model<'_>, errors: &mut Errors) {
    let mut rules = std::mem::take(&mut model.rules);
    rules.iter_mut().for_each(|rule| group_by_variable(model, rule, errors));
    let whole = optional_whole(model);
    model.rules = definitions(model).chain(whole).chain(rules).collect();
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

/// `(all) by host = sum([size]).at_most(limit)` is a bin packing, if `host` is a variable. The
/// parts of the key that are plain data still make groups.
fn group_by_variable(model: &Model<'_>, rule: &mut Rule, errors: &mut Errors) {
    let is_own_group = rule.reach() == Reach::Group && rule.subjects[0].kind.is_none();
    let Some(by) = rule.by.take_if(|by| is_own_group && !by.keys[0].each) else { return };
    let parts = match &by.keys[0].expr {
        Expr::Tuple(tuple) => tuple.elems.iter().cloned().collect(),
        only => vec![only.clone()],
    };
    let (bin, plain): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| is_variable(model, part));
    if bin.is_empty() {
        rule.by = Some(by);
        return;
    } else if !plain.is_empty() {
        rule.by.insert(by).keys[0].expr = parse_quote!((#(#plain),*));
    }
    let Some((sum, size, limit)) = capacity_rule(&rule.body).filter(|_| !rule.is_boolean) else {
        let mend = "a group by a variable takes `= sum([size]).at_most(limit)`; for tasks, \
                    drop the `by` and write `sequence([task(machine, start, length)])`";
        return errors.at(&rule.body, mend);
    };
    for variable in [size, limit].into_iter().filter(|part| reads_variable(model, part)) {
        errors.at(variable, "in a group by a variable, sizes and the limit are plain data");
    }
    let span = generated(&rule.body);
    let dcsp = located(&model.dcsp, span);
    // The sum is named, though never made, so that its import is in use.
    rule.body = parse_quote_spanned!(span=> {
        let _ = || #sum;
        #dcsp::builtin::bin_packing([((#(#bin),*), #size)]).at_most(#limit)
    });
}

/// The sum, the size and the limit of `sum([size]).at_most(limit)`.
fn capacity_rule(body: &Expr) -> Option<(&Expr, &Expr, &Expr)> {
    let Expr::MethodCall(comparison) = body else { return None };
    let Expr::Call(sum) = &*comparison.receiver else { return None };
    let (Expr::Path(function), Some(Expr::Array(sizes))) = (&*sum.func, sum.args.first()) else {
        return None;
    };
    let fits = function.path.segments.last()?.ident == "sum"
        && comparison.method == "at_most"
        && [sum.args.len(), sizes.elems.len(), comparison.args.len()] == [1; 3];
    fits.then(|| (&*comparison.receiver, &sizes.elems[0], &comparison.args[0]))
}

fn reads_variable(model: &Model<'_>, expr: &Expr) -> bool {
    is_variable(model, expr)
        || matches!(expr, Expr::Field(field) if reads_variable(model, &field.base))
        || matches!(expr, Expr::Index(it) if is_variable(model, &it.index))
}

/// Whether `expr` is a variable field or an item of one.
fn is_variable(model: &Model<'_>, expr: &Expr) -> bool {
    let is_var =
        |name: &Ident| model.field(name).is_some_and(|field| matches!(field.role, Role::Var(_)));
    match expr {
        Expr::Group(group) => is_variable(model, &group.expr),
        Expr::Index(item) => is_variable(model, &item.expr),
        Expr::Field(syn::ExprField { base, member: syn::Member::Named(name), .. }) => {
            bare_name(base).is_some_and(|base| base == "self" || base == "all") && is_var(name)
        }
        _ => bare_name(expr).is_some_and(is_var),
    }
}

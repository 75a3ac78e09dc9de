//! Rewrites a rule on `(all) by` a variable into one on the groups of its values. The parts of the key
//! that are plain data still make groups of entities.

use super::ast::{Model, Reach, Role, Rule};
use super::resolve::bare_name;
use crate::errors::Errors;
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprCall, Ident, parse_quote, parse_quote_spanned};

/// The calls that are about all groups at once.
const ACROSS: [&str; 4] = ["greatest", "least", "spread", "deviation"];
/// The built-ins that add up, and those that have an aggregate of their own.
const SUMS: [&str; 4] = ["sum", "count", "weighted_sum", "sum_by_value"];
const BUILT_IN: [&str; 3] = ["n_values", "minimum", "maximum"];
/// These are no functions, and so are not imported.
const RUNS: [&str; 2] = ["longest_run", "shortest_run"];

/// The parts of a key that choose a resource, and the resources if they are listed.
pub struct Key {
    parts: Vec<Expr>,
    resources: Option<Expr>,
}

/// Takes that out of the rule's `by`, if it has one.
pub fn take_key(model: &Model<'_>, rule: &mut Rule) -> Option<Key> {
    let is_own_group = rule.reach() == Reach::Group && rule.subjects[0].kind.is_none();
    let mut by = rule.by.take_if(|by| is_own_group && !by.keys[0].each)?;
    let parts = match &by.keys[0].expr {
        Expr::Tuple(tuple) => tuple.elems.iter().cloned().collect(),
        only => vec![only.clone()],
    };
    let (mut keys, mut plain): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| reads_variable(model, part));
    if keys.is_empty() && by.resources.is_some() {
        keys.extend(plain.pop());
    }
    if keys.is_empty() {
        rule.by = Some(by);
        return None;
    }
    let resources = by.resources.take();
    if !plain.is_empty() {
        rule.by.insert(by).keys[0].expr = parse_quote!((#(#plain),*));
    }
    Some(Key { parts: keys, resources })
}

pub fn rewrite(model: &Model<'_>, rule: &mut Rule, key: Key, errors: &mut Errors) {
    let Key { parts: keys, resources } = key;
    let dcsp = located(&model.dcsp, generated(&rule.body));
    let is_direct = resources.is_none()
        && !rule.is_objective()
        && keys.iter().all(|key| is_variable(model, key));
    let body = match (
        is_direct.then(|| as_built_in(model, &rule.body, &keys, &dcsp)).flatten(),
        &keys[..],
    ) {
        _ if rule.is_boolean => Err(
            "a group by a variable takes a rule after `=`, such as `sum([size]).at_most(limit)`",
        ),
        (Some(body), _) => Ok(body),
        (None, [key]) => on_groups(rule, key, resources, &dcsp),
        (None, _) => Err(
            "only `sum([size]).at_most(limit)` and `all_different([..])` take a key of several \
                          variables; define one field from them with `#[var(defined_as = ..)]`, and group by that",
        ),
    };
    match body {
        Ok(body) => rule.body = body,
        Err(mend) => errors.at(&rule.body, mend),
    }
}

/// A rule that one built-in says of all groups, which members can join and leave.
fn as_built_in(model: &Model<'_>, body: &Expr, keys: &[Expr], dcsp: &TokenStream) -> Option<Expr> {
    let (call, limit) = match body {
        Expr::MethodCall(it) if it.method == "at_most" && it.args.len() == 1 => {
            (&*it.receiver, Some(&it.args[0]))
        }
        _ => (body, None),
    };
    let Expr::Call(call) = call else { return None };
    let (members, function) = (listed(call).filter(|_| call.args.len() == 1)?, &call.func);
    let rule = match (&*name_of(call)?, &members[..], limit, keys) {
        ("sum", [size], Some(limit), _)
            if !reads_variable(model, size) && !reads_variable(model, limit) =>
        {
            quote!(#dcsp::builtin::bin_packing([((#(#keys),*), #size)]).at_most(#limit))
        }
        ("all_different", _, None, _) => {
            let tuples = members.iter().map(|member| match member {
                Expr::Tuple(tuple) => tuple.elems.iter().collect(),
                only => vec![*only],
            });
            let tuples = tuples.map(|parts| quote!((#(#keys,)* #(#parts),*)));
            quote!(#dcsp::builtin::all_different([#(#tuples),*]))
        }
        ("no_overlap", _, None, [key]) => {
            let tasks = members.iter().map(|member| match member {
                Expr::Tuple(syn::ExprTuple { elems, .. }) if elems.len() == 2 => {
                    Some(quote!(#dcsp::builtin::task(#key, #elems)))
                }
                _ => None,
            });
            let tasks: Vec<_> = tasks.collect::<Option<_>>()?;
            quote!(#dcsp::builtin::sequence([#(#tasks),*]))
        }
        _ => return None,
    };
    let used = mention(function);
    Some(parse_quote_spanned!(generated(body)=> { #used #rule }))
}

fn on_groups(
    rule: &mut Rule,
    key: &Expr,
    resources: Option<Expr>,
    dcsp: &TokenStream,
) -> Result<Expr, &'static str> {
    let mut rewriter = Rewriter {
        key,
        dcsp,
        aggregates: Vec::new(),
        mentions: Vec::new(),
        is_across: false,
        fault: None,
    };
    let mut body = rule.body.clone();
    rewriter.visit_expr_mut(&mut body);
    let Rewriter { aggregates, mentions, is_across, fault, .. } = rewriter;
    fault.map_or(Ok(()), Err)?;
    if aggregates.is_empty() {
        return Err("say what the members of a group come to, as in `sum([size]).at_most(limit)`");
    }
    rule.reads_domains = resources.is_none();
    let groups = match resources {
        Some(resources) => quote!(#dcsp::builtin::groups(#resources)),
        None => quote!(#dcsp::builtin::Groups::within_reach(&__aggregate0, __context.declared)),
    };
    let whole = match (is_across, rule.is_objective()) {
        (true, _) => body.into_token_stream(),
        (false, true) => quote!(__groups.sum(|__resource, __group| #body)),
        (false, false) => quote!(__groups.each(|__resource, __group| #body)),
    };
    let names = (0..aggregates.len()).map(|number| format_ident!("__aggregate{number}"));
    Ok(parse_quote_spanned!(generated(&rule.body)=> {
        #(#mentions)*
        #(let #names = #aggregates;)*
        let __groups = #groups;
        #whole
    }))
}

/// Puts the group's own amount in the place of each aggregate, and its resource in the place of the key.
struct Rewriter<'a> {
    key: &'a Expr,
    dcsp: &'a TokenStream,
    aggregates: Vec<TokenStream>,
    mentions: Vec<TokenStream>,
    is_across: bool,
    fault: Option<&'static str>,
}

impl Rewriter<'_> {
    fn amount(&mut self, function: &str, members: &[impl ToTokens], call: &ExprCall) -> Expr {
        let (Self { key, dcsp, .. }, span) = (&*self, generated(call));
        let function = format_ident!("{function}_by", span = span);
        let aggregate =
            quote_spanned!(span=> #dcsp::builtin::#function(all![#((#key, #members)),*]));
        let known = self.aggregates.iter().position(|it| it.to_string() == aggregate.to_string());
        let name = format_ident!("__aggregate{}", known.unwrap_or(self.aggregates.len()));
        self.aggregates.extend(known.is_none().then_some(aggregate));
        parse_quote!(__group.of(&#name))
    }

    fn rewritten(&mut self, call: &mut ExprCall) -> Option<Expr> {
        let name = name_of(call)?;
        if let Some(list @ Expr::Macro(_)) = call.args.first_mut()
            && let Expr::Macro(syn::ExprMacro { mac, .. }) = list.clone()
            && mac.path.is_ident("all")
        {
            let members = mac.tokens;
            *list = parse_quote!([#members]);
        }
        if ACROSS.contains(&&*name) && call.args.len() == 1 {
            self.is_across = true;
            self.visit_expr_mut(&mut call.args[0]);
            let (method, inner) =
                (format_ident!("{name}", span = generated(&call.func)), &call.args[0]);
            return Some(parse_quote!(__groups.#method(|__resource, __group| #inner)));
        } else if SUMS.contains(&&*name) {
            return Some(self.amount("sum", &[&*call], call));
        } else if name == "no_overlap" || name == "runs" {
            self.fault = Some(
                "here write `sequence([task(key, start, length)])` without a `by`, or `longest_run([day])`",
            );
        }
        let members = listed(call)?;
        self.mentions.extend(
            (BUILT_IN.contains(&&*name) || name == "all_different").then(|| mention(&call.func)),
        );
        if name == "all_different" {
            let ones = members.iter().map(|member| {
                let dcsp = self.dcsp;
                quote!(#dcsp::builtin::n_values([#member]))
            });
            let ones: Vec<_> = ones.collect();
            let (count, distinct) =
                (self.amount("sum", &ones, call), self.amount("n_values", &members, call));
            return Some(parse_quote!((#count - #distinct).at_most(0)));
        }
        (BUILT_IN.contains(&&*name) || RUNS.contains(&&*name))
            .then(|| self.amount(&name, &members, call))
    }
}

impl VisitMut for Rewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let new = match expr {
            _ if expr.to_token_stream().to_string() == self.key.to_token_stream().to_string() => {
                Some(parse_quote!(__resource))
            }
            Expr::Call(call) => self.rewritten(call),
            _ => None,
        };
        match new {
            Some(new) => *expr = new,
            None => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

/// A statement that names a function which is never called, so that its import is in use.
fn mention(function: &Expr) -> TokenStream {
    let Expr::Path(function) = function else { return quote!() };
    let (colons, names) =
        (function.path.leading_colon, function.path.segments.iter().map(|it| &it.ident));
    quote!(#[allow(unused_imports)] use #colons #(#names)::* as _;)
}

fn name_of(call: &ExprCall) -> Option<String> {
    let Expr::Path(function) = &*call.func else { return None };
    Some(function.path.segments.last()?.ident.to_string())
}

/// The items of the array that is its first argument.
fn listed(call: &ExprCall) -> Option<Vec<&Expr>> {
    let Expr::Array(list) = call.args.first()? else { return None };
    Some(list.elems.iter().collect())
}

/// Whether `expr` has a variable in it, for more than the length of a list.
fn reads_variable(model: &Model<'_>, expr: &Expr) -> bool {
    struct Finder<'a>(&'a Model<'a>, bool);

    impl VisitMut for Finder<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            match expr {
                Expr::MethodCall(call) if call.method == "len" || call.method == "is_empty" => {}
                Expr::Closure(_) | Expr::Block(_) | Expr::Match(_) => {}
                Expr::Call(call) => call.args.iter_mut().for_each(|it| self.visit_expr_mut(it)),
                _ if is_variable(self.0, expr) => self.1 = true,
                _ => visit_mut::visit_expr_mut(self, expr),
            }
        }
    }

    let mut finder = Finder(model, false);
    finder.visit_expr_mut(&mut expr.clone());
    finder.1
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

//! `#[constraint(name(subjects) by keys for quantifiers if guard: body, options)]`.
//!
//! The clauses are cut apart before they are parsed, since `by key = ..` would read as an
//! assignment.

use super::ending::{Keyword, SHOULD_END, ending};
use crate::model::ast::{By, Key, Quantifier, Rule, Subject};
use crate::tokens::{is_word, mentions};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Error, Expr, Ident, Meta, Pat, PatIdent, Token, parenthesized};

const FORM: &str = "write `name: condition` or `name = constraint`";
const CLAUSES: [&str; 3] = ["by", "for", "if"];

pub fn rule(attribute: &Attribute, keyword: Keyword) -> syn::Result<Rule> {
    let Meta::List(list) = &attribute.meta else {
        return Err(Error::new_spanned(attribute, format!("the rule is missing; {FORM}")));
    };
    let tokens: Vec<TokenTree> = list.tokens.clone().into_iter().collect();
    let Some(cut) = (0..tokens.len()).find(|&at| matches!(&*operator(&tokens, at), ":" | "="))
    else {
        return Err(Error::new_spanned(list, format!("a rule needs a name; {FORM}")));
    };
    let mut clauses = clauses(&tokens[..cut]);
    let (name, subjects) = head.parse2(stream(clauses.next().unwrap_or_default()))?;
    let (body, cost) = parse(&tokens[cut], &tokens[cut + 1..], |input| ending(input, keyword))?;
    let mut rule = Rule::new(name, subjects, operator(&tokens, cut) == ":", body, cost);
    let mut expected = CLAUSES.iter();
    for (word, rest) in clauses.filter_map(<[_]>::split_first) {
        match expected.find(|clause| is_word(word, clause)) {
            Some(&"by") => rule.by = Some(by(word, rest, &rule.subjects)?),
            Some(&"for") => rule.quantifiers = quantifiers(word, rest)?,
            Some(_) => rule.guard = Some(expression(word, rest)?),
            None => {
                let order = "write each clause at most once, in the order `by`, `for`, `if`";
                return Err(Error::new_spanned(word, order));
            }
        }
    }
    Ok(rule)
}

/// The name with its subjects, and then each clause with its first word.
fn clauses(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    tokens.chunk_by(|before, next| {
        // A field may be called `by`.
        let is_field = is_word(next, "by")
            && (matches!(before, TokenTree::Punct(_))
                || CLAUSES.iter().any(|word| is_word(before, word)));
        is_field || !CLAUSES.iter().any(|word| is_word(next, word))
    })
}

fn head(input: ParseStream<'_>) -> syn::Result<(Ident, Vec<Subject>)> {
    let name = input
        .parse()
        .map_err(|error| Error::new(error.span(), format!("a rule needs a name; {FORM}")))?;
    let mut subjects = Vec::new();
    if input.peek(syn::token::Paren) {
        let list;
        parenthesized!(list in input);
        subjects.extend(list.parse_terminated(subject, Token![,])?);
    }
    if let Some(third) = subjects.get(2) {
        let mend = "a rule is on one entity, two, or `(all)`; for a few, use `(all) by key`";
        return Err(Error::new_spanned(&third.name, mend));
    }
    if !input.is_empty() {
        return Err(input.error("after the name write `by`, `for`, `if`, `:` or `=`"));
    }
    Ok((name, subjects))
}

fn subject(input: ParseStream<'_>) -> syn::Result<Subject> {
    let name = input.parse()?;
    let kind = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
    Ok(Subject { name, kind })
}

/// `key`, `key in resources`, or `a.key == b.key` with the sides in either order.
fn by(word: &TokenTree, tokens: &[TokenTree], subjects: &[Subject]) -> syn::Result<By> {
    let (tokens, resources) = match tokens.iter().position(|token| is_word(token, "in")) {
        Some(at) => (&tokens[..at], Some(expression(&tokens[at], &tokens[at + 1..])?)),
        None => (tokens, None),
    };
    let cut = (0..tokens.len()).find(|&at| operator(tokens, at) == "==");
    let keys = match (cut, subjects) {
        (Some(cut), [a, b])
            if mentions(stream(tokens), &a.name) || mentions(stream(tokens), &b.name) =>
        {
            let mut keys = vec![key(word, &tokens[..cut])?, key(&tokens[cut], &tokens[cut + 2..])?];
            if !mentions(stream(&tokens[..cut]), &a.name) {
                keys.reverse();
            }
            keys
        }
        _ => vec![key(word, tokens)?],
    };
    Ok(By { tokens: stream(tokens), keys, resources })
}

fn key(after: &TokenTree, tokens: &[TokenTree]) -> syn::Result<Key> {
    match tokens {
        [each, rest @ ..] if is_word(each, "each") => {
            Ok(Key { each: true, expr: expression(each, rest)? })
        }
        _ => Ok(Key { each: false, expr: expression(after, tokens)? }),
    }
}

fn quantifiers(word: &TokenTree, tokens: &[TokenTree]) -> syn::Result<Vec<Quantifier>> {
    fn quantifier(input: ParseStream<'_>) -> syn::Result<Quantifier> {
        let (mut pattern, _): (_, Token![in]) = (Pat::parse_single(input)?, input.parse()?);
        let mut names = BoundNames(Vec::new());
        names.visit_pat_mut(&mut pattern);
        Ok(Quantifier { pattern, names: names.0, list: input.parse()? })
    }
    let list = |input: ParseStream<'_>| input.parse_terminated(quantifier, Token![,]);
    let list = list.parse2(stream(tokens)).ok().filter(|list| !list.is_empty());
    let mend = || Error::new_spanned(word, "write this as `for i in 0..n, item in list`");
    list.map(Vec::from_iter).ok_or_else(mend)
}

struct BoundNames(Vec<Ident>);

impl VisitMut for BoundNames {
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.0.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }
}

fn expression(after: &TokenTree, tokens: &[TokenTree]) -> syn::Result<Expr> {
    parse(after, tokens, |input| {
        let (expr, _): (_, Option<Token![,]>) = (input.parse()?, input.parse()?);
        if input.is_empty() { Ok(expr) } else { Err(input.error(SHOULD_END)) }
    })
}

/// Reads `tokens`, which begin with an expression.
fn parse<T>(
    after: &TokenTree,
    tokens: &[TokenTree],
    parser: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<T> {
    let Some(last) = tokens.last() else {
        return Err(Error::new_spanned(after, "write an expression after this"));
    };
    // An early end is reported at the group around the tokens.
    let mut group = Group::new(Delimiter::Parenthesis, stream(tokens));
    group.set_span(last.span());
    let whole = |outer: ParseStream<'_>| {
        let input;
        parenthesized!(input in outer);
        parser(&input)
    };
    whole.parse2(TokenTree::Group(group).into())
}

/// The operator that begins at `at`, as far as it matters to telling `:`, `=` and `==` from others.
fn operator(tokens: &[TokenTree], at: usize) -> String {
    let punct = |at: usize| match tokens.get(at) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing() == Spacing::Joint)),
        _ => None,
    };
    match (at.checked_sub(1).and_then(punct), punct(at), punct(at + 1)) {
        (Some((':', true)), Some((':', _)), _)
        | (Some((_, true)), Some(('=', _)), _)
        | (_, None, _) => String::new(),
        (_, Some((first, true)), Some((second, _))) if first == second => {
            format!("{first}{second}")
        }
        (_, Some((only, _)), _) => only.to_string(),
    }
}

fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

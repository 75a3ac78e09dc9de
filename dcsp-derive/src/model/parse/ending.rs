//! The end of a rule: its body, and then options such as `soft = 5, per_unit, level = 1`.

use crate::model::ast::{Cost, Kind};
use syn::parse::ParseStream;
use syn::{Error, Expr, Ident, Path, Token, parse_quote};

/// Which attribute a rule stands in.
#[derive(Clone, Copy)]
pub enum Keyword {
    Constraint,
    Minimize,
    Maximize,
}

impl Keyword {
    pub fn of(attribute: &Path) -> Option<Self> {
        match &*attribute.get_ident()?.to_string() {
            "constraint" => Some(Self::Constraint),
            "minimize" => Some(Self::Minimize),
            "maximize" => Some(Self::Maximize),
            _ => None,
        }
    }
}

pub fn ending(input: ParseStream<'_>, keyword: Keyword) -> syn::Result<(Expr, Option<Cost>)> {
    let (body, is_rule) = (input.parse()?, matches!(keyword, Keyword::Constraint));
    let (mut weight, mut level, mut per_unit) = (None, None, None);
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let name: Ident = input.parse().map_err(|_| input.error(unknown(is_rule)))?;
        let was_given = match &*name.to_string() {
            "soft" if is_rule => weight.replace(value(&name, input)?).is_some(),
            "weight" if !is_rule => weight.replace(value(&name, input)?).is_some(),
            "level" => level.replace(value(&name, input)?).is_some(),
            "per_unit" if is_rule => per_unit.replace(name.clone()).is_some(),
            _ => return Err(Error::new_spanned(name, unknown(is_rule))),
        };
        if was_given {
            return Err(Error::new_spanned(name, "this option is given twice; remove one"));
        }
    }
    if !input.is_empty() {
        return Err(input.error(SHOULD_END));
    }
    let kind = match (keyword, per_unit) {
        (Keyword::Constraint, Some(word)) if weight.is_none() => return Err(needs_weight(word)),
        (Keyword::Constraint, None) if weight.is_none() => {
            return level.map_or(Ok((body, None)), |level| Err(needs_weight(level)));
        }
        (Keyword::Constraint, Some(word)) => Kind::PerUnit(word),
        (Keyword::Constraint, None) => Kind::Once,
        (Keyword::Minimize, _) => Kind::Minimized,
        (Keyword::Maximize, _) => Kind::Maximized,
    };
    let weight = weight.unwrap_or_else(|| parse_quote!(1));
    Ok((body, Some(Cost { kind, weight, level: level.unwrap_or_else(|| parse_quote!(0)) })))
}

pub const SHOULD_END: &str =
    "the expression should end here; give each rule a `#[constraint]` of its own";

fn unknown(is_rule: bool) -> &'static str {
    if is_rule {
        "write `soft = weight`, `per_unit` or `level = n` here, or give each rule a `#[constraint]` of its own"
    } else {
        "write `weight = w` or `level = n` here, or give each objective an attribute of its own"
    }
}

fn value(name: &Ident, input: ParseStream<'_>) -> syn::Result<Expr> {
    match input.parse::<Option<Token![=]>>()? {
        Some(_) => input.parse(),
        None => Err(Error::new_spanned(name, format!("give this a number, as in `{name} = 1`"))),
    }
}

fn needs_weight(option: impl quote::ToTokens) -> Error {
    Error::new_spanned(option, "a hard rule has no cost; make it soft with `soft = weight`")
}

//! Spans and spellings.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashSet;
use syn::Ident;
use syn::spanned::Spanned;

/// Points errors at the user's code, while lints still take it for generated.
pub fn generated(at: &impl Spanned) -> Span {
    Span::call_site().located_at(at.span())
}

/// A path that means the same, but that errors show at `span`.
pub fn located(path: &impl ToTokens, span: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    path.to_token_stream().into_iter().map(relocate).collect()
}

/// Tells whether it has not yet been shown an item of the same spelling.
pub fn first_sightings<T: ToTokens>() -> impl FnMut(&T) -> bool {
    let mut seen = HashSet::new();
    move |item| seen.insert(item.to_token_stream().to_string())
}

/// Whether `name` occurs as a value of its own or of `self`, and not as in `other.name` or `name(..)`.
pub fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is_dot = |token: &TokenTree| matches!(token, TokenTree::Punct(dot) if dot.as_char() == '.');
    tokens.iter().enumerate().any(|(at, token)| match (&tokens[..at], token, tokens.get(at + 1)) {
        (_, TokenTree::Group(group), _) => mentions(group.stream(), name),
        ([.., owner, dot], ..) if is_dot(dot) && !is_dot(owner) && !is_word(owner, "self") => false,
        (.., Some(TokenTree::Group(next))) if next.delimiter() == Delimiter::Parenthesis => false,
        _ => is_word(token, &name.to_string()),
    })
}

/// Whether `name!` occurs, as against `name != ..`.
pub fn calls_macro(tokens: TokenStream, name: &str) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match (token, &tokens[at + 1..]) {
        (TokenTree::Group(group), _) => calls_macro(group.stream(), name),
        (word, [TokenTree::Punct(bang), TokenTree::Group(_), ..]) => {
            is_word(word, name) && bang.as_char() == '!'
        }
        _ => false,
    })
}

pub fn is_spelt(tokens: &impl ToTokens, spelling: &str) -> bool {
    tokens.to_token_stream().to_string().replace(' ', "") == spelling
}

/// Whether one of `words` occurs.
pub fn has_word(tokens: TokenStream, words: &[&str]) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_word(group.stream(), words),
        _ => words.iter().any(|word| is_word(&token, word)),
    })
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

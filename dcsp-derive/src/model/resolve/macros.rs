//! Field names inside the arguments of macros such as `matches!`, `format!` and `vec!`.

use super::{Resolver, bare_name};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprLit, Ident, Lit, Macro, Pat, Token, parse_quote};

type Arguments = Punctuated<Expr, Token![,]>;

impl Resolver<'_> {
    /// Leaves a macro alone unless its arguments are expressions.
    pub(super) fn resolve_arguments(&mut self, call: &mut Macro) {
        let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        let tokens = &call.tokens;
        if let ("matches", Ok((mut value, mut pattern, mut guard))) =
            (&*name, call.parse_body_with(matches))
        {
            self.visit_borrowed(&mut value);
            self.scoped(|this| {
                this.visit_pat_mut(&mut pattern);
                guard.iter_mut().for_each(|guard| this.visit_expr_mut(guard));
            });
            let guard = guard.iter();
            call.tokens = quote!(#value, #pattern #(if #guard)*);
        } else if let Ok(mut arguments) = call.parse_body_with(Arguments::parse_terminated) {
            if name == "format" {
                self.spell_out_captures(&mut arguments);
            }
            for argument in &mut arguments {
                match argument {
                    Expr::Assign(named) => self.visit_expr_mut(&mut named.right),
                    _ => self.visit_expr_mut(argument),
                }
            }
            call.tokens = arguments.into_token_stream();
        } else if let Ok(Expr::Repeat(mut repeat)) = syn::parse2(quote!([#tokens])) {
            self.visit_expr_repeat_mut(&mut repeat);
            let (item, count) = (repeat.expr, repeat.len);
            call.tokens = quote!(#item; #count);
        } else {
            self.reads.unknowns = true;
        }
    }

    /// Adds `name = name` for each `{name}` in a format string that has no such argument.
    fn spell_out_captures(&self, arguments: &mut Arguments) {
        let Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = arguments.first().cloned()
        else {
            return;
        };
        for placeholder in text.value().replace("{{", "").split('{').skip(1) {
            let name = placeholder
                .split(['}', ':'])
                .next()
                .and_then(|name| syn::parse_str::<Ident>(name).ok());
            let Some(mut name) = name else { continue };
            name.set_span(text.span());
            let is_given = |argument: &Expr| matches!(argument, Expr::Assign(named) if bare_name(&named.left) == Some(&name));
            if !arguments.iter().any(is_given) {
                arguments.push(parse_quote!(#name = #name));
            }
        }
    }
}

/// The value, the pattern and the guard of a `matches!`.
pub fn matches(input: ParseStream<'_>) -> syn::Result<(Expr, Pat, Option<Expr>)> {
    let (value, _): (_, Token![,]) = (input.parse()?, input.parse()?);
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern, guard))
}

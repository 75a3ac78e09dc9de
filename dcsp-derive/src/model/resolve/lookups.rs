//! A table that a variable indexes, as in `length[machine]` or `facts.vans[van].capacity`.

use super::place::Target;
use super::{Mode, Resolver, unwrapped};
use crate::tokens::{generated, located};
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

impl Resolver<'_> {
    /// The expression for the entry, if `expr` is a path with a variable for an index.
    pub(super) fn look_up(&mut self, expr: &Expr) -> Option<Expr> {
        let mut within = expr.clone();
        let (mut table, mut index) = self.cut_at_first_variable(&mut within)?;
        self.reads.lookups = true;
        let is_shared = self.lies_in_facts(&table) && has_only_fields(&within);
        let path = is_shared.then(|| within.to_token_stream().to_string());
        self.visit_borrowed(&mut table);
        self.visit_borrowed(&mut index);
        let span = generated(expr);
        let private = located(&self.private(), span);
        let entry = self.look_up(&within).unwrap_or_else(|| {
            self.visit_borrowed(&mut within);
            Expr::Verbatim(quote_spanned!(span=> #private::entry(&#within)))
        });
        Some(Expr::Verbatim(match path {
            Some(path) => quote_spanned! {span=>
                __lookups.look_up_once(__all_facts, #path, &#table, &#index, |__entry| #entry)
            },
            None => quote_spanned!(span=> __lookups.look_up(&#table, &#index, |__entry| #entry)),
        }))
    }

    fn lies_in_facts(&self, path: &Expr) -> bool {
        match path {
            Expr::Field(field) => self.lies_in_facts(&field.base),
            Expr::Index(item) => self.lies_in_facts(&item.expr),
            _ => self.place(path).is_some_and(|place| matches!(place.target, Target::Facts)),
        }
    }

    /// Puts `__entry` in place of the first `table[variable]` of a path, and returns those two.
    pub(super) fn cut_at_first_variable(&self, path: &mut Expr) -> Option<(Expr, Expr)> {
        match path {
            _ if self.mode != Mode::Handles => None,
            Expr::Field(field) => self.cut_at_first_variable(&mut field.base),
            Expr::Index(item) => self.cut_at_first_variable(&mut item.expr).or_else(|| {
                let Expr::Index(item) = path else { return None };
                let index = Some(unwrapped(&item.index)).filter(|index| self.is_variable(index))?;
                let cut = ((*item.expr).clone(), index.clone());
                *path = Expr::Verbatim(quote!((*__entry)));
                Some(cut)
            }),
            _ => None,
        }
    }

    pub(super) fn is_variable(&self, expr: &Expr) -> bool {
        self.place(expr).is_some_and(|place| matches!(place.target, Target::Var { lists: 0, .. }))
    }
}

/// Whether the way on from `__entry` is the same for every entity.
fn has_only_fields(path: &Expr) -> bool {
    match path {
        Expr::Field(field) => has_only_fields(&field.base),
        _ => matches!(path, Expr::Verbatim(_)),
    }
}

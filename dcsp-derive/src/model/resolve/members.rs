//! `all![..]`, which lists expressions for each member of a group.

use super::place::{Place, Step, Target};
use super::{Mode, Resolver};
use crate::tokens::generated;
use quote::quote_spanned;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Token};

impl Resolver<'_> {
    /// A `Vec` of the macro's arguments, read from each member in turn.
    pub(super) fn list_members(&mut self, call: &Macro) -> Expr {
        let parsed = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        let mut items = self.errors.note(parsed).unwrap_or_default();
        self.mode = Mode::Handles;
        items.iter_mut().for_each(|item| self.visit_expr_mut(item));
        self.mode = Mode::Shared;
        Expr::Verbatim(quote_spanned! {generated(call)=>
            __members.iter().flat_map(|&__a| [#items]).collect::<::std::vec::Vec<_>>()
        })
    }

    /// Takes note of a read outside `all![..]`.
    pub(super) fn share(&mut self, expr: &Expr, place: &Place) {
        match (place.target, place.steps.first()) {
            (Target::Var { .. } | Target::Nested { .. }, _) | (_, None | Some(Step::Index(_))) => {
                let mend = "this differs from member to member; list it for each with `all![..]`";
                self.errors.at(expr, mend);
            }
            (_, Some(Step::Field(name))) if self.reads.shared.contains(name) => {}
            (_, Some(Step::Field(name))) => self.reads.shared.push(name.clone()),
        }
    }
}

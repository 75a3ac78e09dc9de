//! Walks an expression, keeping track of the names that it binds.

use super::{Mode, Resolver, bare_name};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Block, Expr, ExprClosure, ExprForLoop, ExprIf, ExprLet, ExprWhile};
use syn::{FieldValue, Item, Local, Macro, PatIdent};

impl Resolver<'_> {
    /// Visits an expression that its context only borrows.
    pub(super) fn visit_borrowed(&mut self, expr: &mut Expr) {
        self.visit_used(expr, false);
    }

    /// Forgets the names that `visit` binds when it ends.
    pub(super) fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        visit(self);
        self.locals.truncate(outer);
    }

    fn visit_used(&mut self, expr: &mut Expr, is_moved: bool) {
        if let Some(entry) = self.look_up(expr) {
            *expr = entry;
            return;
        }
        if let Some(place) = self.place(expr) {
            *expr = Expr::Verbatim(self.read(expr, place, is_moved));
            return;
        }
        if let Some(name) = bare_name(expr) {
            return self.meet_name(name);
        }
        self.note_task(expr);
        match expr {
            Expr::Paren(inner) => self.visit_used(&mut inner.expr, is_moved),
            Expr::Reference(reference) => self.visit_borrowed(&mut reference.expr),
            Expr::Field(field) => self.visit_borrowed(&mut field.base),
            Expr::Index(index) => {
                self.visit_borrowed(&mut index.expr);
                self.visit_expr_mut(&mut index.index);
            }
            Expr::Binary(binary) => {
                self.visit_borrowed(&mut binary.left);
                self.visit_borrowed(&mut binary.right);
            }
            Expr::MethodCall(call) => {
                let resource = self.resource_with_calendar(call);
                let measures = call.method == "len" || call.method == "is_empty";
                let list = (measures && call.args.is_empty()).then(|| {
                    self.measured_facts(&call.receiver, &call.method)
                        .or_else(|| self.measured_list(&call.receiver))
                });
                match list.flatten() {
                    Some(list) => *call.receiver = Expr::Verbatim(list),
                    None => self.visit_borrowed(&mut call.receiver),
                }
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
                if let Some(calendar) = self.reads.facts.last_mut().filter(|_| resource.is_some()) {
                    calendar.resource = resource;
                }
            }
            Expr::Macro(call) if self.mode == Mode::Shared && call.mac.path.is_ident("all") => {
                *expr = self.list_members(&call.mac);
            }
            Expr::Call(call) if self.refuses_tasks(call) => {}
            // A function may have the name of a field.
            Expr::Call(call)
                if bare_name(&call.func).is_some_and(|name| !self.is_shadowed(name)) =>
            {
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

impl VisitMut for Resolver<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.visit_used(expr, true);
    }

    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.locals.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut Arm) {
        self.scoped(|this| visit_mut::visit_arm_mut(this, arm));
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut ExprClosure) {
        self.scoped(|this| visit_mut::visit_expr_closure_mut(this, closure));
    }

    fn visit_expr_while_mut(&mut self, expr: &mut ExprWhile) {
        self.scoped(|this| visit_mut::visit_expr_while_mut(this, expr));
    }

    fn visit_expr_if_mut(&mut self, expr: &mut ExprIf) {
        self.scoped(|this| {
            this.visit_expr_mut(&mut expr.cond);
            this.visit_block_mut(&mut expr.then_branch);
        });
        if let Some((_, otherwise)) = &mut expr.else_branch {
            self.visit_expr_mut(otherwise);
        }
    }

    fn visit_expr_for_loop_mut(&mut self, expr: &mut ExprForLoop) {
        self.visit_expr_mut(&mut expr.expr);
        self.scoped(|this| {
            this.visit_pat_mut(&mut expr.pat);
            this.visit_block_mut(&mut expr.body);
        });
    }

    fn visit_expr_let_mut(&mut self, expr: &mut ExprLet) {
        self.visit_expr_mut(&mut expr.expr);
        self.visit_pat_mut(&mut expr.pat);
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_field_value_mut(&mut self, field: &mut FieldValue) {
        if self.place(&field.expr).is_some() {
            field.colon_token.get_or_insert_default();
        }
        self.visit_expr_mut(&mut field.expr);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.resolve_arguments(call);
    }

    fn visit_item_mut(&mut self, _nested_item: &mut Item) {}
}

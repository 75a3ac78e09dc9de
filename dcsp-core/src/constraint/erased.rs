//! [`Constraint`] without its generics, so that it can sit behind a vtable and be compiled once.

use super::{Assignment, Constraint, Domains, Pruning, Reason, Relation, Resting, Scope, View};
use super::{Wake, Wipeout};
use crate::expression::Term;
use crate::values::{Live, Span};
use crate::{Error, Value, VarId};
use std::any::Any;

/// Declares [`Erased`], and the way from it to [`Constraint`] and back. The methods listed here
/// take no context, and so pass through as they are.
macro_rules! erased {
    ($($method:ident / $twin:ident -> $output:ty;)+) => {
        /// Any [`Constraint`], as a trait object that is one in turn.
        #[expect(missing_docs, reason = "each method is the twin of one of `Constraint`")]
        pub trait Erased: Any + Send {
            $(fn $twin(&self) -> $output;)+
            fn dyn_scope(&self, scope: &mut dyn FnMut(VarId));
            fn dyn_check(&self, values: &dyn Assignment) -> bool;
            fn dyn_prune(&self, domains: &mut dyn Domains) -> Result<(), Wipeout>;
            fn dyn_explain(&self, pruning: Option<Pruning<'_>>, reason: &mut dyn Reason);
            fn dyn_blame(&self, resting: &dyn Resting, blamed: &mut dyn FnMut(VarId)) -> bool;
            fn dyn_prune_resting(&self, var: VarId, domains: &mut dyn Domains) -> Result<(), Wipeout>;
            fn dyn_describe(&self, declared: &dyn View) -> Option<Term>;
            fn dyn_moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>);
            fn dyn_try_clone(&self) -> Option<Box<dyn Erased>>;
            fn dyn_join(&mut self, part: &dyn Any) -> bool;
            fn dyn_leave(&mut self, part: &dyn Any) -> bool;
        }

        impl<C: Constraint> Erased for C {
            $(fn $twin(&self) -> $output {
                self.$method()
            })+
            fn dyn_scope(&self, mut scope: &mut dyn FnMut(VarId)) {
                self.scope(&mut scope);
            }
            fn dyn_check(&self, values: &dyn Assignment) -> bool {
                self.check(&Dynamic(values))
            }
            fn dyn_prune(&self, domains: &mut dyn Domains) -> Result<(), Wipeout> {
                self.prune(&mut Dynamic(domains))
            }
            fn dyn_explain(&self, pruning: Option<Pruning<'_>>, reason: &mut dyn Reason) {
                self.explain(pruning, &mut Dynamic(reason));
            }
            fn dyn_blame(&self, resting: &dyn Resting, mut blamed: &mut dyn FnMut(VarId)) -> bool {
                self.blame(&Dynamic(resting), &mut blamed)
            }
            fn dyn_prune_resting(&self, var: VarId, domains: &mut dyn Domains) -> Result<(), Wipeout> {
                self.prune_resting(var, &mut Dynamic(domains))
            }
            fn dyn_describe(&self, declared: &dyn View) -> Option<Term> {
                self.describe(declared)
            }

            fn dyn_moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
                self.moved(var, from, to);
            }
            fn dyn_try_clone(&self) -> Option<Box<dyn Erased>> {
                Some(Box::new(self.try_clone()?))
            }

            fn dyn_join(&mut self, part: &dyn Any) -> bool {
                part.downcast_ref().is_some_and(|part| self.join(part))
            }
            fn dyn_leave(&mut self, part: &dyn Any) -> bool {
                part.downcast_ref().is_some_and(|part| self.leave(part))
            }
        }

        impl Constraint for dyn Erased {
            $(fn $method(&self) -> $output {
                self.$twin()
            })+
            fn scope(&self, scope: &mut impl Scope) {
                self.dyn_scope(&mut |var| scope.add(var));
            }
            fn check(&self, values: &impl Assignment) -> bool {
                self.dyn_check(values)
            }
            fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
                self.dyn_prune(domains)
            }
            fn explain(&self, pruning: Option<Pruning<'_>>, reason: &mut impl Reason) {
                self.dyn_explain(pruning, reason);
            }
            fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
                self.dyn_blame(resting, &mut |var| blamed.add(var))
            }
            fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
                self.dyn_prune_resting(var, domains)
            }
            fn describe(&self, declared: &dyn View) -> Option<Term> {
                self.dyn_describe(declared)
            }

            fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
                self.dyn_moved(var, from, to);
            }
        }
    };
}

erased! {
    validate / dyn_validate -> Result<(), Error>;
    wake / dyn_wake -> Wake;
    is_incremental / dyn_is_incremental -> bool;
    relation / dyn_relation -> Option<Relation>;
    implies_all_different / dyn_implies_all_different -> bool;
    treats_values_as_labels / dyn_treats_values_as_labels -> bool;
}

/// A reference to a context's trait object, as a context of known size.
struct Dynamic<R>(R);

impl<R: std::ops::Deref<Target: View>> View for Dynamic<R> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.0.domain(var)
    }
}

impl Resting for Dynamic<&dyn Resting> {
    fn value(&self, var: VarId) -> Option<Value> {
        self.0.value(var)
    }
}

impl Domains for Dynamic<&mut dyn Domains> {
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout> {
        self.0.remove_span(var, span)
    }
    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        self.0.spend(checks)
    }
    fn begin_checks(&mut self) -> Result<(), Wipeout> {
        self.0.begin_checks()
    }
    fn remove_bits(&mut self, var: VarId, bits: u64) -> Result<(), Wipeout> {
        self.0.remove_bits(var, bits)
    }
}

impl Reason for Dynamic<&mut dyn Reason> {
    fn cite_span(&mut self, var: VarId, span: Span) {
        self.0.cite_span(var, span);
    }
}

impl Assignment for Dynamic<&dyn Assignment> {
    fn value(&self, var: VarId) -> Value {
        self.0.value(var)
    }
}

//! Tells a `prune` that a constraint's author wrote from the default, by what it does first.

use super::{Domains, Erased, View, Wipeout};
use crate::VarId;
use crate::values::{Live, Span};
use std::cell::OnceCell;

pub fn has_own_prune(constraint: &dyn Erased, declared: &dyn View) -> bool {
    let mut probe = Probe { declared, is_default: OnceCell::new() };
    let _ = constraint.dyn_prune(&mut probe);
    probe.is_default.get() == Some(&false)
}

struct Probe<'a> {
    declared: &'a dyn View,
    is_default: OnceCell<bool>,
}

impl View for Probe<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        let _ = self.is_default.set(false);
        self.declared.domain(var)
    }
}

impl Domains for Probe<'_> {
    fn remove_span(&mut self, _: VarId, _: Span) -> Result<(), Wipeout> {
        self.spend(0)
    }

    fn spend(&mut self, _: u64) -> Result<(), Wipeout> {
        let _ = self.is_default.set(false);
        Err(Wipeout)
    }

    fn begin_checks(&mut self) -> Result<(), Wipeout> {
        let _ = self.is_default.set(true);
        Err(Wipeout)
    }
}

//! Lets a global relax itself.

use super::Encoder;
use crate::engine::arithmetic::linear::Linear;
use dcsp_core::expression::{Bounds, Term};
use dcsp_core::global::{Cuts, Global, Sealed};
use dcsp_core::values::{Span, ValueSet};

impl Encoder<'_, '_> {
    /// A column, and the cuts that hold for any value of it.
    pub fn global_value(&mut self, term: &Term) -> Option<Linear> {
        let global = term.op()?.global()?;
        let hulls = term.operands().iter().map(|it| Some(Bounds::from(self.values(it)?.live())));
        let Bounds { low, high } = global.bounds(&hulls.collect::<Option<Vec<_>>>()?);
        self.range(&Linear::constant(low)).and(self.range(&Linear::constant(high)))?;
        let column = self.relaxation.add_column([low, high], low);
        self.numbers.insert(term.clone(), column.clone());
        self.relax(term, global, Span::ALL, None);
        Some(column)
    }

    pub fn relax(&mut self, term: &Term, global: &dyn Global, allowed: Span, rule: Option<usize>) {
        global.relax(term.operands(), allowed, &mut Relaxing { encoder: self, term, rule });
    }

    fn values(&mut self, term: &Term) -> Option<ValueSet> {
        if let Term::Variable(var) = term {
            return Some(self.variables.get(var)?.domain.spans().collect());
        }
        let Bounds { low, high } = self.bounds(term)?;
        Some(Span::new(low.try_into().ok()?, high.try_into().ok()?).into())
    }

    fn bounds(&mut self, term: &Term) -> Option<Bounds> {
        let number = self.number(term)?;
        self.range(&number).map(|[low, high]| Bounds::new(low, high))
    }
}

struct Relaxing<'e, 'a, 'b> {
    encoder: &'e mut Encoder<'a, 'b>,
    term: &'e Term,
    rule: Option<usize>,
}

impl Sealed for Relaxing<'_, '_, '_> {}

impl Cuts for Relaxing<'_, '_, '_> {
    fn term(&self) -> Term {
        self.term.clone()
    }
    fn values(&mut self, term: &Term) -> Option<ValueSet> {
        self.encoder.values(term)
    }
    fn bounds(&mut self, term: &Term) -> Option<Bounds> {
        self.encoder.bounds(term)
    }
    fn add(&mut self, truth: &Term) -> Option<()> {
        self.encoder.require(truth, true, self.rule)
    }
    fn spend(&mut self, work: usize) -> Option<()> {
        self.encoder.allowance.spend(work)
    }
}

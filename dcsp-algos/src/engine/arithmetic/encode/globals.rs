//! Lets a global relax itself.

use super::{Encoder, Purpose};
use crate::engine::arithmetic::linear::Linear;
use dcsp_core::expression::{Bounds, Term};
use dcsp_core::global::RoundTrip;
use dcsp_core::global::{Cuts, Global, Network, Sealed, Separator};
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use std::collections::BTreeMap;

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

    pub fn relax_trip(&mut self, term: &Term, trip: &RoundTrip, rule: Option<usize>) {
        trip.relax(&mut Relaxing { encoder: self, term, rule });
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
    /// A flow of one unit. Its columns exist only if the rule holds, so each row is the rule's.
    fn add_path(&mut self, Network { arcs, bundles, .. }: &Network) -> Option<()> {
        let (encoder, mut nodes) = (&mut *self.encoder, BTreeMap::<_, Vec<_>>::new());
        encoder.grow(3 * arcs.len())?;
        let flows = arcs.iter().map(|_| encoder.relaxation.add_column([0, 1], 0)).collect_vec();
        for (&[from, to], flow) in arcs.iter().zip(&flows) {
            nodes.entry(from).or_default().push((1, flow));
            nodes.entry(to).or_default().push((-1, flow));
        }
        let (mut balances, mut first) = (Vec::new(), Vec::new());
        for own in nodes.into_values() {
            match own.iter().map(|it| it.0).all_equal_value() {
                Ok(1) => first.extend(own),
                Ok(_) => {}
                Err(_) => balances.push(Linear::sum(own, 0)?),
            }
        }
        balances.push(Linear::sum(first, -1)?);
        for (truth, own) in bundles {
            let taken =
                own.iter().map(|&arc| Some((1, flows.get(arc)?))).collect::<Option<Vec<_>>>()?;
            let Some(truth) = encoder.number(truth) else { continue };
            balances.push(Linear::sum(taken.into_iter().chain([(-1, &truth)]), 0)?);
        }
        balances.iter().try_for_each(|it| {
            encoder
                .not_negative(it, self.rule)
                .and(encoder.not_negative(&it.times(-1, 0)?, self.rule))
        })
    }

    fn add_separator(&mut self, shown: &[Term], separator: Box<dyn Separator>) -> Option<()> {
        if self.encoder.purpose == Purpose::Search {
            let shown = shown.iter().map(|it| self.encoder.number(it)).collect::<Option<_>>()?;
            self.encoder.relaxation.separators.push((shown, separator));
        }
        Some(())
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.encoder.allowance.spend(work)
    }
}

//! Gathers what a global says of its relaxation.

use dcsp_core::constraint::View;
use dcsp_core::expression::{Bounds, Term};
use dcsp_core::global::{Cuts, Network, Sealed, Separator};
use dcsp_core::values::ValueSet;

pub struct Collected<'a> {
    term: &'a Term,
    declared: &'a dyn View,
    pub cuts: Vec<Term>,
    pub networks: Vec<Network>,
    /// Each with the terms that it is shown.
    pub separators: Vec<(Vec<Term>, Box<dyn Separator>)>,
}

impl<'a> Collected<'a> {
    /// The cuts mention `term` for the global's value.
    pub fn new(term: &'a Term, declared: &'a dyn View) -> Self {
        Self { term, declared, cuts: Vec::new(), networks: Vec::new(), separators: Vec::new() }
    }
}

impl Sealed for Collected<'_> {}

impl Cuts for Collected<'_> {
    fn term(&self) -> Term {
        self.term.clone()
    }

    fn values(&mut self, term: &Term) -> Option<ValueSet> {
        Some(term.domain(self.declared))
    }

    fn bounds(&mut self, term: &Term) -> Option<Bounds> {
        let placed = term.as_variable().map(|var| self.declared.domain(var).placed());
        Some(
            placed
                .filter(|it| !it.is_empty())
                .map_or_else(|| term.bounds(self.declared), Bounds::from),
        )
    }

    fn add(&mut self, truth: &Term) -> Option<()> {
        self.cuts.push(truth.clone());
        Some(())
    }

    fn add_path(&mut self, network: &Network) -> Option<()> {
        self.networks.push(network.clone());
        Some(())
    }

    fn add_separator(&mut self, shown: &[Term], separator: Box<dyn Separator>) -> Option<()> {
        self.separators.push((shown.to_vec(), separator));
        Some(())
    }

    fn spend(&mut self, _: usize) -> Option<()> {
        Some(())
    }
}

//! The rule for a tree search. It is arc consistent (Pesant, "A regular language
//! membership constraint for finite sequences of variables", 2004).

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::{Op, Shared, Term, Transitions};
use crate::saved::saved;
use crate::values::{Span, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

/// An automaton, which may be nondeterministic. Its states count from 0, which is the start.
#[derive(Debug)]
pub struct Machine {
    /// For each state, the values that leave it and where they lead.
    transitions: Vec<Vec<(Value, u32)>>,
    accepting: Vec<bool>,
    /// The number of states and transitions.
    size: usize,
    described: OnceLock<Shared<Transitions>>,
}

impl Machine {
    pub fn new(
        start: usize,
        transitions: &[(usize, Value, usize)],
        accepting: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut numbers = FxHashMap::from_iter([(start, 0)]);
        for state in transitions.iter().flat_map(|&(from, _, to)| [from, to]) {
            let next = numbers.len();
            numbers.entry(state).or_insert(next);
        }
        let states = numbers.len();
        let mut machine = Self {
            transitions: vec![vec![]; states],
            accepting: vec![false; states],
            size: states + transitions.len(),
            described: OnceLock::new(),
        };
        for (from, value, to) in transitions {
            machine.transitions[numbers[from]].push((*value, numbers[to] as u32));
        }
        for state in accepting.into_iter().filter_map(|state| numbers.get(&state)) {
            machine.accepting[*state] = true;
        }
        machine
    }

    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    fn describe(&self) -> Transitions {
        let arcs = (0..)
            .zip(&self.transitions)
            .flat_map(|(from, leaving)| leaving.iter().map(move |&(value, to)| (from, value, to)));
        Transitions {
            start: 0,
            accepting: self.accepting.clone(),
            arcs: arcs.sorted_unstable().dedup().collect(),
        }
    }

    fn from(&self, state: u32) -> &[(Value, u32)] {
        &self.transitions[state as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Regular {
    atoms: Vec<Atom>,
    machine: Arc<Machine>,
    layers: RefCell<Layers>,
}

/// The states that can be reached after each number of steps.
#[derive(Clone, Debug, Default)]
struct Layers {
    states: Vec<u32>,
    starts: Vec<usize>,
    /// A state is in the set being worked on if its mark is `epoch`.
    marks: Vec<u64>,
    epoch: u64,
    chosen: Vec<u32>,
    values: Vec<Value>,
}

impl Layers {
    fn reset(&mut self, machine: &Machine) {
        self.marks.resize(machine.states(), 0);
        self.states.clear();
        self.states.push(0);
        self.starts.clear();
        self.starts.extend([0, 1]);
    }

    fn layer(&self, steps: usize) -> std::ops::Range<usize> {
        self.starts[steps]..self.starts[steps + 1]
    }

    /// Adds a layer, and returns how many transitions it tried.
    fn step(&mut self, machine: &Machine, allows: impl Fn(Value) -> bool) -> u64 {
        self.epoch += 1;
        let mut tried = 1;
        for at in self.layer(self.starts.len() - 2) {
            for &(value, to) in machine.from(self.states[at]) {
                tried += 1;
                if self.marks[to as usize] != self.epoch && allows(value) {
                    self.marks[to as usize] = self.epoch;
                    self.states.push(to);
                }
            }
        }
        self.starts.push(self.states.len());
        tried
    }

    fn accepts(&self, machine: &Machine) -> bool {
        let last = &self.states[self.layer(self.starts.len() - 2)];
        last.iter().any(|&state| machine.accepting[state as usize])
    }

    /// Makes the chosen states the marked ones.
    fn mark_chosen(&mut self) {
        self.epoch += 1;
        self.chosen.drain(..).for_each(|state| self.marks[state as usize] = self.epoch);
    }

    fn mark_accepting(&mut self, machine: &Machine) {
        self.chosen.clear();
        self.chosen
            .extend((0..machine.states() as u32).filter(|&at| machine.accepting[at as usize]));
        self.mark_chosen();
    }

    /// Lists the allowed values that lead from a layer to a marked state, and chooses the states
    /// that they leave. Returns how many transitions it tried.
    fn look_back(
        &mut self,
        machine: &Machine,
        steps: usize,
        allows: impl Fn(Value) -> bool,
    ) -> u64 {
        self.values.clear();
        let mut tried = 1;
        for &state in &self.states[self.layer(steps)] {
            let before = self.values.len();
            let onward =
                machine.from(state).iter().filter(|to| self.marks[to.1 as usize] == self.epoch);
            self.values.extend(onward.map(|&(value, _)| value).filter(|&value| allows(value)));
            self.chosen.extend((self.values.len() > before).then_some(state));
            tried += machine.from(state).len() as u64;
        }
        self.values.sort_unstable();
        self.values.dedup();
        tried
    }
}

impl Regular {
    pub fn new(atoms: Vec<Atom>, machine: Arc<Machine>) -> Self {
        Self { atoms, machine, layers: RefCell::default() }
    }

    fn runs(&self, allows: impl Fn(Atom, Value) -> bool) -> bool {
        let layers = &mut *self.layers.borrow_mut();
        layers.reset(&self.machine);
        for &atom in &self.atoms {
            layers.step(&self.machine, |value| allows(atom, value));
        }
        layers.accepts(&self.machine)
    }

    /// From the end backwards, cites only the values that would join a reachable state to one
    /// that can accept, given what has been cited.
    fn cite_cut(&self, evidence: &mut dyn Evidence) {
        let (layers, machine) = (&mut *self.layers.borrow_mut(), &*self.machine);
        layers.mark_accepting(machine);
        for (steps, &atom) in self.atoms.iter().enumerate().rev() {
            layers.look_back(machine, steps, |_| true);
            layers.values.iter().for_each(|&value| atom.cite(Span::one(value), evidence));
            let is_given = atom.var().is_none() || atom.var() == evidence.assumed();
            let widest = if is_given {
                Some(atom.domain(evidence))
            } else {
                atom.var().and_then(|var| evidence.declared(var))
            };
            let leads_on = |&(value, to): &(Value, u32)| {
                layers.marks[to as usize] == layers.epoch
                    && layers.values.binary_search(&value).is_err()
                    && widest.is_none_or(|widest| widest.contains(value))
            };
            let states = 0..machine.states() as u32;
            layers.chosen.clear();
            layers.chosen.extend(states.filter(|&state| machine.from(state).iter().any(leads_on)));
            layers.mark_chosen();
        }
    }
}

impl Constraint for Regular {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.atoms.iter().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.runs(|atom, value| atom.value(values) == value)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (layers, machine) = (&mut *self.layers.borrow_mut(), &*self.machine);
        layers.reset(machine);
        for atom in &self.atoms {
            let domain = atom.domain(domains);
            let tried = layers.step(machine, |value| domain.contains(value));
            domains.spend(tried)?;
        }
        if !layers.accepts(machine) {
            return Err(Wipeout);
        }
        layers.mark_accepting(machine);
        for (steps, atom) in self.atoms.iter().enumerate().rev() {
            let domain = atom.domain(domains);
            let tried = layers.look_back(machine, steps, |value| domain.contains(value));
            domains.spend(tried)?;
            layers.mark_chosen();
            atom.restrict_to(&layers.values, domains)?;
        }
        Ok(())
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let transitions =
            self.machine.described.get_or_init(|| Shared::new(self.machine.describe()));
        Some(Term::apply(
            Op::Regular(transitions.clone()),
            self.atoms.iter().map(|atom| atom.term()),
        ))
    }
}

impl Refute for Regular {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        if self.atoms.len().saturating_mul(self.machine.size) > refute::MAX_STEPS {
            return refute::by_check(self, evidence);
        }
        let broken = !self.runs(|atom, value| atom.domain(evidence).contains(value));
        if broken && evidence.listens() {
            self.cite_cut(evidence);
        }
        broken
    }
}

saved!(Machine, |it| { automaton as Transitions: it.describe() } => {
    let arcs = automaton.arcs.iter().map(|&(from, value, to)| (from as usize, value, to as usize));
    Self::new(0, &arcs.collect_vec(), automaton.accepting.iter().positions(|&accepts| accepts))
});
saved!(Regular, |it| { atoms: it.atoms, machine: it.machine } => Self::new(atoms, machine));

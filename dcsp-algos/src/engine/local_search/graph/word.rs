//! Words that an automaton must accept, and how often they leave it with nowhere to go.
//!
//! The automaton is made deterministic as it is used. Where it cannot read a letter, that is one
//! fault, and it goes on as if it could have been in any state.

use super::node::NodeId;
use super::state::State;
use crate::engine::local_search::listing::Listing;
use dcsp_core::expression::{Shared, Transitions};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::sync::Arc;

/// Past this many numbers in its tables, an automaton takes each new subset for a fault.
const MAX_SIZE: usize = 1 << 22;

/// Twice the number of a subset of the states, plus 1 if it took a fault to get there.
type Step = u32;
const UNKNOWN: Step = Step::MAX;
/// The first two subsets.
const START: Step = 0;
const ANY_STATE: Step = 2;

#[derive(Debug)]
pub struct Automaton {
    transitions: Shared<Transitions>,
    /// One more letter stands for all other values.
    alphabet: Listing,
    /// Each with whether a word may end there.
    subsets: Vec<(Arc<[u32]>, bool)>,
    numbers: FxHashMap<Arc<[u32]>, Step>,
    /// For each subset, where each letter leads.
    steps: Vec<Step>,
    size: usize,
}

impl Automaton {
    pub fn new(transitions: &Shared<Transitions>) -> Self {
        let letters = transitions.arcs.iter().map(|arc| arc.1).sorted_unstable().dedup();
        let mut automaton = Self {
            transitions: transitions.clone(),
            alphabet: Listing::new(letters),
            subsets: Vec::new(),
            numbers: FxHashMap::default(),
            steps: Vec::new(),
            size: 0,
        };
        automaton.add([transitions.start].into());
        automaton.add((0..transitions.accepting.len() as u32).collect());
        automaton
    }

    fn add(&mut self, states: Arc<[u32]>) -> Step {
        let step = 2 * self.subsets.len() as Step;
        let accepts = states.iter().any(|&state| self.transitions.accepting[state as usize]);
        self.size += states.len() + self.alphabet.len();
        self.numbers.insert(states.clone(), step);
        self.subsets.push((states, accepts));
        self.steps.extend(std::iter::repeat_n(UNKNOWN, self.alphabet.len()));
        self.steps.push(ANY_STATE | 1);
        step
    }

    #[inline]
    fn step(&mut self, from: Step, letter: usize, work: &mut u64) -> Step {
        let entry = (from / 2) as usize * (self.alphabet.len() + 1) + letter;
        if self.steps[entry] == UNKNOWN {
            self.steps[entry] = self.discover(from, letter, work);
        }
        self.steps[entry]
    }

    #[cold]
    fn discover(&mut self, from: Step, letter: usize, work: &mut u64) -> Step {
        let (states, value) = (&self.subsets[from as usize / 2].0, self.alphabet.values[letter]);
        *work += 16 + 4 * states.len() as u64;
        let next = states.iter().flat_map(|&state| self.transitions.successors(state, value));
        let next: Arc<[u32]> = next.sorted_unstable().dedup().collect();
        match self.numbers.get(&next) {
            _ if next.is_empty() && from & !1 != ANY_STATE => {
                self.step(ANY_STATE, letter, work) | 1
            }
            Some(&step) => step,
            None if next.is_empty() || self.size > MAX_SIZE => ANY_STATE | 1,
            None => self.add(next),
        }
    }
}

#[derive(Debug)]
pub struct Word {
    pub node: NodeId,
    pub letters: Box<[NodeId]>,
    automaton: usize,
    /// The cells from this one on hold each position's letter, and the step that it makes.
    first_cell: usize,
    /// The positions whose letters have changed since the word was read.
    stale: Vec<usize>,
}

impl Word {
    /// A word of one letter or more that has yet to be read. Its node's value starts at 0.
    pub fn new(state: &mut State, node: NodeId, letters: Box<[NodeId]>, automaton: usize) -> Self {
        let first_cell = state.cells.len();
        state.cells.resize(first_cell + 2 * letters.len(), i64::from(UNKNOWN - 1));
        Self { node, letters, automaton, first_cell, stale: Vec::new() }
    }

    /// Notes that the letter at `position` has changed.
    #[inline]
    pub fn update(&mut self, state: &mut State, automata: &[Automaton], position: usize) {
        let alphabet = &automata[self.automaton].alphabet;
        let letter = alphabet.position(state.value(self.letters[position]));
        state.write(self.first_cell + 2 * position, letter.unwrap_or(alphabet.len()) as i64);
        if self.stale.is_empty() {
            state.queue.push(Reverse(self.node));
        }
        self.stale.push(position);
    }

    /// The number of faults. It reads on from each change until the steps are as they were.
    pub fn read(&mut self, state: &mut State, automata: &mut [Automaton]) -> i64 {
        let (automaton, mut faults) = (&mut automata[self.automaton], state.value(self.node));
        let cell = |position: usize| self.first_cell + 2 * position;
        self.stale.sort_unstable();
        let mut unread = 0;
        for &first in &self.stale {
            if first < unread {
                continue;
            }
            let mut step = if first == 0 { START } else { state.cells[cell(first) - 1] as Step };
            for position in first..self.letters.len() {
                let letter = state.cells[cell(position)] as usize;
                step = automaton.step(step, letter, &mut state.work);
                if position + 1 == self.letters.len() {
                    step |= Step::from(!automaton.subsets[step as usize / 2].1);
                }
                let before = state.cells[cell(position) + 1] as Step;
                unread = position + 1;
                if step == before {
                    break;
                }
                faults += i64::from(step & 1) - i64::from(before & 1);
                state.write(cell(position) + 1, step.into());
            }
            state.work += 1 + (unread - first) as u64 / 2;
        }
        self.stale.clear();
        faults
    }

    pub fn is_fault(&self, state: &State, position: usize) -> bool {
        state.cells[self.first_cell + 2 * position + 1] & 1 == 1
    }
}

//! How often a word leaves its automaton with nowhere to go.
//!
//! The automaton is made deterministic as it is used. Where it cannot read a letter, that is one
//! fault, and it goes on as if it could have been in any state.

use crate::expression::{Shared, Transitions};
use crate::global::{Part, Tracker, Worksheet};
use crate::values::{Listing, Span};
use crate::{Rng, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;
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
struct Automaton {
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
    fn new(transitions: &Shared<Transitions>) -> Self {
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
    fn read(&mut self, from: Step, value: Value, work: &mut u64) -> Step {
        self.step(from, self.alphabet.position(value).unwrap_or(self.alphabet.len()), work)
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

/// It has a letter or more. Each has a cell, with the step that it makes.
#[derive(Debug)]
pub struct Word {
    transitions: Shared<Transitions>,
    /// The positions whose letters have changed since the word was read.
    stale: Vec<usize>,
}

impl Word {
    pub fn new(transitions: &Shared<Transitions>, sheet: &mut Worksheet) -> Self {
        let length = sheet.operands().len();
        let mut word = Self { transitions: transitions.clone(), stale: (0..length).collect() };
        sheet.add_cells(length, (UNKNOWN - 1).into());
        let faults = word.read(sheet);
        sheet.add_part(Part::new(faults, Span::new(0, length as i64)));
        word
    }

    /// Reads on from each change until the steps are as they were. Returns the rise in faults.
    fn read(&mut self, sheet: &mut Worksheet) -> i64 {
        let (length, mut unread, mut faults, mut work) = (sheet.operands().len(), 0, 0, 0);
        self.stale.sort_unstable();
        let read = |automaton: &mut Automaton, sheet: &mut Worksheet| {
            for first in self.stale.drain(..) {
                if first < unread {
                    continue;
                }
                let mut step = if first == 0 { START } else { sheet.get(first - 1) as Step };
                for position in first..length {
                    step = automaton.read(step, sheet.operands()[position], &mut work);
                    if position + 1 == length {
                        step |= Step::from(!automaton.subsets[step as usize / 2].1);
                    }
                    let before = sheet.get(position) as Step;
                    unread = position + 1;
                    if step == before {
                        break;
                    }
                    faults += i64::from(step & 1) - i64::from(before & 1);
                    sheet.set(position, step.into());
                }
                work += 1 + (unread - first) as u64 / 2;
            }
        };
        sheet.with_memo(|| Automaton::new(&self.transitions), read);
        sheet.spend(work);
        faults
    }
}

impl Tracker for Word {
    fn update(&mut self, position: usize, _: Value, sheet: &mut Worksheet) {
        self.stale.push(position);
        sheet.defer();
    }

    fn settle(&mut self, sheet: &mut Worksheet) {
        let faults = self.read(sheet);
        sheet.add(0, faults);
    }

    /// The letter at a fault, or one shortly before it.
    fn blame(
        &mut self,
        _: usize,
        rise: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        let mut positions = rng.round(sheet.operands().len()).zip(0..);
        if let Some((fault, scanned)) =
            positions.find(|&(at, _)| rise >= 0 || sheet.get(at) & 1 == 1)
        {
            let back = rng.bits().trailing_zeros().max(rng.bits().trailing_zeros()) as usize;
            changes.push((fault.saturating_sub(back), 0));
            sheet.spend(scanned / 6);
        }
    }
}

//! Small terms and automata on the cells of one block, as automata that read a letter of each.

use super::layout::Layout;
use crate::engine::subproblem::Checker;
use crate::engine::tabulation::{Leaf, Speller};
use dcsp_core::Value;
use dcsp_core::expression::{Op, Term, Transitions};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::Arc;

/// The most cases that are worked out for a term, or for one cell of a word.
const MAX_CASES: usize = 4096;
/// The most cells of a term, and the most that it reaches over.
const MAX_CELLS: usize = 12;
const MAX_REACH: usize = 16;
const MAX_PARTS: u32 = 200;
/// The state after a letter that breaks a rule.
pub const DEAD: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Automaton {
    /// Ascending.
    pub cells: Vec<usize>,
    pub tables: Arc<Tables>,
}

/// It starts in state 0.
#[derive(Debug)]
pub struct Tables {
    /// For each cell, by state and then by letter, the next state.
    pub steps: Vec<Vec<u32>>,
    /// For a number, its value in each last state.
    pub outcomes: Vec<i128>,
}

impl Automaton {
    pub fn reach(&self) -> usize {
        self.cells[self.cells.len() - 1] - self.cells[0]
    }
}

/// Gives things numbers in the order in which they are first seen.
#[derive(Debug)]
pub struct Numbering<T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn of(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

/// Works out terms on cells. Those that are alike share their tables.
pub struct Tabulator<'a> {
    pub layout: &'a Layout,
    checker: Checker<'a>,
    speller: Speller,
    known: FxHashMap<Vec<i64>, Option<Arc<Tables>>>,
    pub work: u64,
}

impl<'a> Tabulator<'a> {
    pub fn new(layout: &'a Layout, checker: Checker<'a>) -> Self {
        Self { layout, checker, speller: Speller::default(), known: FxHashMap::default(), work: 0 }
    }

    /// What a term is worth if its `cells` have these `letters`.
    pub fn value(&mut self, term: &Term, cells: &[usize], letters: &[usize]) -> i128 {
        self.work += 30 * (1 + cells.len() as u64);
        let letter = |cell| cells.iter().position(|&it| it == cell).map_or(0, |at| letters[at]);
        self.layout.value(term, letter, self.checker)
    }

    /// For a term on one cell, what it is worth for each letter.
    pub fn by_letter(&mut self, term: &Term, cell: usize) -> Vec<i128> {
        let letters = 0..self.layout.cells[cell].values.len();
        letters.map(|letter| self.value(term, &[cell], &[letter])).collect()
    }

    /// A term on a few `cells` that are near each other. A rule is dead where it is false.
    pub fn small(&mut self, term: &Term, cells: Vec<usize>, is_rule: bool) -> Option<Automaton> {
        self.layout.block_of(cells.iter().copied())?;
        let is_near = cells.len() <= MAX_CELLS && cells[cells.len() - 1] - cells[0] <= MAX_REACH;
        (is_near && has_few_parts(term, &mut { MAX_PARTS })).then_some(())?;
        let leaf = |var| match self.layout.leaf(var) {
            Some(Leaf::Axis(cell)) => Leaf::Axis(cells.partition_point(|&it| it < cell)),
            other => other.unwrap_or(Leaf::Fixed(0)),
        };
        let mut key = vec![is_rule.into()];
        self.speller.spell(term, &leaf, &mut key);
        for values in cells.iter().map(|&cell| &self.layout.cells[cell].values) {
            key.extend([values.len() as Value].iter().chain(values));
        }
        self.work += 20 * key.len() as u64;
        if !self.known.contains_key(&key) {
            let tables = self.tabulate(term, &cells, is_rule).map(Arc::new);
            self.known.insert(key.clone(), tables);
        }
        Some(Automaton { tables: self.known[&key].clone()?, cells })
    }

    /// Works out one case for each combination of classes, and merges the beginnings that end alike.
    fn tabulate(&mut self, term: &Term, cells: &[usize], is_rule: bool) -> Option<Tables> {
        let classes = cells.iter().map(|&cell| self.classes(term, cell)).collect_vec();
        let examples = |of: &Vec<u32>| (0..of.len()).unique_by(|&it| of[it]).collect_vec();
        let examples = classes.iter().map(examples).collect_vec();
        let cases = examples.iter().try_fold(1_usize, |all, it| all.checked_mul(it.len()));
        cases.filter(|&it| it <= MAX_CASES)?;
        let mut outcomes = Numbering::default();
        let cases = examples.iter().map(|it| it.iter().copied()).multi_cartesian_product();
        let mut states = cases
            .map(|letters| match self.value(term, cells, &letters) {
                0 if is_rule => DEAD,
                value => outcomes.of(value),
            })
            .collect_vec();
        let mut steps = Vec::new();
        for (classes, examples) in classes.iter().zip(&examples).rev() {
            let mut futures = Numbering::default();
            let is_first = states.len() == examples.len();
            let before = states.chunks(examples.len()).map(|future| {
                let is_dead = !is_first && future.iter().all(|&it| it == DEAD);
                if is_dead { DEAD } else { futures.of(future) }
            });
            let before = before.collect_vec();
            let next = futures.items.iter().cartesian_product(classes);
            steps.push(next.map(|(future, &class)| future[class as usize]).collect());
            states = before;
        }
        steps.reverse();
        Some(Tables { steps, outcomes: outcomes.items })
    }

    /// For each letter of a cell, a number that it shares with those that `term` cannot tell from it.
    fn classes(&mut self, term: &Term, cell: usize) -> Vec<u32> {
        let mut signs = vec![Vec::new(); self.layout.cells[cell].values.len()];
        let mut pending = vec![term.clone()];
        while let Some(part) = pending.pop() {
            let scope = self.layout.scope(&part).unwrap_or_default();
            if scope == [cell] {
                signs
                    .iter_mut()
                    .zip(self.by_letter(&part, cell))
                    .for_each(|(all, it)| all.push(it));
            } else if let Some(Op::Count(set)) = part.op() {
                pending.extend(part.operands().iter().map(|it| it.clone().is_in(set.clone())));
            } else if scope.contains(&cell) {
                pending.extend_from_slice(part.operands());
            }
        }
        let mut classes = Numbering::default();
        signs.into_iter().map(|sign| classes.of(sign)).collect()
    }

    /// The rule that the `word` is accepted. Its letters must follow the cells of a block.
    pub fn word(&mut self, transitions: &Transitions, word: &[Term]) -> Option<Automaton> {
        let after = |states: &[u32], value: i128| {
            let value = Value::try_from(value).ok().into_iter().cartesian_product(states);
            let next = value.flat_map(|(value, &state)| transitions.successors(state, value));
            next.sorted_unstable().dedup().collect_vec()
        };
        let (mut cells, mut steps) = (Vec::<usize>::new(), Vec::<Vec<u32>>::new());
        let mut states = vec![vec![transitions.start]];
        for letter in word {
            let cell = match self.layout.scope(letter)?[..] {
                [] => {
                    let value = self.value(letter, &[], &[]);
                    states.iter_mut().for_each(|states| *states = after(states, value));
                    continue;
                }
                [cell] if cells.last() < Some(&cell) => cell,
                _ => return None,
            };
            let (values, mut next) = (self.by_letter(letter, cell), Numbering::default());
            let size = Some(states.len() * values.len()).filter(|&it| it <= MAX_CASES)?;
            self.work += 100 * size as u64;
            let step =
                states.iter().cartesian_product(values).map(|(from, value)| after(from, value));
            steps.push(step.map(|to| if to.is_empty() { DEAD } else { next.of(to) }).collect());
            cells.push(cell);
            states = next.items;
        }
        self.layout.block_of(cells.iter().copied())?;
        let accepts = |states: &[u32]| states.iter().any(|&it| transitions.accepting[it as usize]);
        for last in steps.last_mut()?.iter_mut().filter(|it| **it != DEAD) {
            *last = if accepts(&states[*last as usize]) { 0 } else { DEAD };
        }
        Some(Automaton { cells, tables: Arc::new(Tables { steps, outcomes: vec![1] }) })
    }
}

fn has_few_parts(term: &Term, parts: &mut u32) -> bool {
    *parts = parts.saturating_sub(1);
    *parts > 0 && term.operands().iter().all(|operand| has_few_parts(operand, parts))
}

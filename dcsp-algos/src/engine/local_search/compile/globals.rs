//! The nodes of automata and of resources.

use super::Compiler;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Reader, Shape};
use crate::engine::local_search::graph::resource::Resource;
use crate::engine::local_search::graph::word::{Automaton, Word};
use dcsp_core::expression::{Shared, Term, Transitions};
use dcsp_core::values::Span;

impl Compiler<'_> {
    /// The faults that an automaton finds in one or more letters.
    pub fn word(&mut self, transitions: &Shared<Transitions>, letters: &[Term]) -> NodeId {
        let automata = &mut self.graph.automata;
        let automaton = *self.tables.automata.entry(transitions.clone()).or_insert_with(|| {
            self.graph.state.work += 2 * transitions.arcs.len() as u64;
            automata.push(Automaton::new(transitions));
            automata.len() - 1
        });
        let (letters, number) = (self.values(letters), self.graph.words.len() as u32);
        let bounds = Span::new(0, letters.len() as i64);
        let id = self.push(
            NodeInfo { formula: Formula::Word(number), bounds, step: 1.0 },
            Shape::Same,
            0,
        );
        let mut word = Word::new(&mut self.graph.state, id, letters.clone(), automaton);
        for (position, letter) in (0..).zip(letters) {
            self.listen(letter, Reader::Letter { word: number, position });
            word.update(&mut self.graph.state, &self.graph.automata, position as usize);
        }
        self.graph.words.push(word);
        self.graph.state.nodes[id as usize].value = self.graph.evaluate(id, self.checker);
        id
    }

    /// The overload of a resource, given as the operands of `Cumulative`.
    pub fn resource(&mut self, operands: &[Term]) -> NodeId {
        let (operands, resource) = (self.values(operands), self.graph.resources.len() as u32);
        for (operand, &node) in (0..).zip(&operands) {
            self.listen(node, Reader::Task { resource, operand });
        }
        let heights = operands[1..].iter().skip(2).step_by(3);
        let total: f64 = heights.clone().map(|&height| self.bounds(height).high as f64).sum();
        let step = (total / heights.count().max(1) as f64).max(1.0);
        let info = NodeInfo { formula: Formula::Resource(resource), bounds: Span::above(-1), step };
        let id = self.push(info, Shape::Distance(Span::one(0)), 0);
        self.graph.resources.push(Resource::new(&mut self.graph.state, id, operands));
        self.graph.state.nodes[id as usize].value = self.graph.evaluate(id, self.checker);
        id
    }
}

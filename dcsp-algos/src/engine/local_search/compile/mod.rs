//! Turns a subproblem's terms into a [`Graph`].

mod bands;
mod costs;
mod definitions;
mod globals;
mod linear;
mod pairs;
mod rules;
mod values;

use super::graph::Graph;
use super::graph::domain::Domain;
use super::graph::node::{Formula, Node, NodeId, NodeInfo, Reader, Var};
use super::graph::pairs::{Band, Matrix};
use super::lists::Pool;
use crate::adjacency::Lists;
use crate::engine::subproblem::{Checker, Subproblem, Variable};
use crate::engine::tabulation::Speller;
use crate::state::meter::Meter;
use dcsp_core::constraint::View;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{Interrupt, Rng, UNPLACED, Value, VarId};
pub use definitions::{Definition, find_definitions, other_rules};
use linear::NodeSum;
use rustc_hash::{FxHashMap, FxHashSet};

/// The graph of `problem`, and the variables that follow their terms, each after those it needs.
pub fn compile(
    problem: &Subproblem,
    rng: &mut Rng,
    checker: Checker<'_>,
    meter: &mut Meter<'_>,
) -> Result<(Graph, Vec<Definition>), Interrupt> {
    let mut compiler =
        Compiler { problem, checker, graph: Graph::default(), tables: Tables::default() };
    compiler.graph.slot_values.push(0);
    for variable in &problem.variables {
        compiler.declare(variable, rng);
        compiler.pay(meter)?;
    }
    let definitions =
        find_definitions(problem, &compiler.graph.numbers, &FxHashSet::default(), meter)?;
    for definition in &definitions {
        compiler.tables.defined.insert(problem.variables[definition.var].id, definition.var);
        compiler.define(&problem.variables[definition.var], &definition.term);
        compiler.pay(meter)?;
    }
    for rule in other_rules(problem, &definitions) {
        let is_whole = rule.op() != Some(&Op::And) || compiler.unfixed(rule).is_some();
        for part in if is_whole { std::slice::from_ref(rule) } else { rule.operands() } {
            compiler.require(part, true);
            compiler.pay(meter)?;
        }
    }
    let mut cost = NodeSum::default();
    for (weight, term) in &problem.costs {
        compiler.charge(&mut cost, *weight, term);
        compiler.pay(meter)?;
    }
    compiler.put_prices(cost);
    Ok((compiler.finish(), definitions))
}

struct Compiler<'a> {
    problem: &'a Subproblem,
    checker: Checker<'a>,
    graph: Graph,
    tables: Tables,
}

#[derive(Default)]
struct Tables {
    /// The edges, which become the graph's lists.
    effects: Vec<(u32, (NodeId, i64))>,
    readers: Vec<(NodeId, Reader)>,
    bands: Vec<(NodeId, Band)>,
    matrices: Vec<(NodeId, Matrix)>,
    /// What has been compiled already.
    domains: FxHashMap<ValueSet, u32>,
    /// The positions of the variables that follow their terms.
    defined: FxHashMap<VarId, usize>,
    values: FxHashMap<Term, NodeId>,
    violations: FxHashMap<Op, Op>,
    required: FxHashSet<(Term, bool)>,
    expansions: FxHashMap<Term, u8>,
    memos: FxHashMap<Op, usize>,
    speller: Speller,
    layouts: FxHashMap<Vec<i64>, Option<pairs::Layout>>,
}

impl View for Compiler<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        let position = self.tables.defined.get(&var).copied();
        self.problem.variables[position.unwrap_or_else(|| self.graph.numbers[&var] as usize)]
            .domain
            .live()
    }
}

impl Compiler<'_> {
    fn pay(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        meter.spend(super::WORK_UNIT * (4 + std::mem::take(&mut self.graph.state.work)))
    }

    fn declare(&mut self, variable: &Variable, rng: &mut Rng) {
        let graph = &mut self.graph;
        let number = *self.tables.domains.entry(variable.domain.clone()).or_insert_with(|| {
            graph.domains.push(Domain::new(&variable.domain));
            graph.domains.len() as u32 - 1
        });
        let domain = &graph.domains[number as usize];
        let (value, first_slot) = (first_value(variable, domain, rng), graph.slot_values.len());
        let slot = domain.listed.position(value).map_or(0, |position| first_slot + position);
        graph.slot_values.extend(&domain.listed.values);
        let (slot, first_slot) = (slot as u32, first_slot as u32);
        graph.state.vars.push(Var { value, slot, first_slot, domain: number });
        graph.pairs.ties.push(None);
        let info = NodeInfo { formula: Formula::Variable, bounds: domain.bounds, step: 1.0 };
        let node = self.push(info, Shape::Same, value);
        self.graph.numbers.insert(variable.id, node);
    }

    fn define(&mut self, variable: &Variable, term: &Term) {
        let node = self.value(term);
        self.graph.numbers.insert(variable.id, node);
        self.require(&term.clone().is_in(variable.domain.clone()), true);
    }

    fn push(&mut self, info: NodeInfo, shape: Shape, input: i64) -> NodeId {
        let value = shape.of(input);
        let state = &mut self.graph.state;
        state.work += 8;
        state.nodes.push(Node {
            input,
            value,
            shape,
            price: 0,
            weight: 0.0,
            is_read: false,
            is_rule: false,
        });
        self.graph.infos.push(info);
        state.nodes.len() as NodeId - 1
    }

    fn next_node(&self) -> NodeId {
        self.graph.infos.len() as NodeId
    }

    fn listen(&mut self, node: NodeId, reader: Reader) {
        self.graph.state.nodes[node as usize].is_read = true;
        self.tables.readers.push((node, reader));
    }

    fn bounds(&self, node: NodeId) -> Span {
        self.graph.infos[node as usize].bounds
    }

    /// The variable that `term` is, if it is one that has values of its own.
    fn variable(&self, term: &Term) -> Option<NodeId> {
        let Term::Variable(id) = term else { return None };
        Some(self.graph.numbers[id]).filter(|&node| (node as usize) < self.graph.state.vars.len())
    }

    /// The value of a constant, or of a variable that has no other.
    fn constant(&self, term: &Term) -> Option<Value> {
        if let Term::Constant(value) = term {
            return Some(*value);
        }
        let var = self.variable(term).filter(|&var| self.graph.domain(var).size == 1)?;
        Some(self.graph.value(var))
    }

    fn finish(self) -> Graph {
        let Self { mut graph, tables, .. } = self;
        let (vars, nodes) = (graph.state.vars.len(), graph.infos.len());
        graph.effects = Lists::new(graph.slot_values.len(), &tables.effects);
        graph.readers = Lists::new(nodes, &tables.readers);
        graph.pairs.bands = Lists::new(vars, &tables.bands);
        graph.pairs.matrices = Lists::new(vars, &tables.matrices);
        (graph.violated, graph.costly) = (Pool::new(nodes), Pool::new(nodes));
        graph.changed = Pool::new(vars);
        graph.state.queue.clear();
        graph.state.forget();
        graph.counted = vec![0; nodes];
        (0..nodes as NodeId).for_each(|node| graph.account(node));
        graph
    }
}

/// Where a variable stands before the search has looked at it.
fn first_value(variable: &Variable, domain: &Domain, rng: &mut Rng) -> Value {
    let mut wishes = [variable.current, variable.reference, variable.hint].into_iter().flatten();
    match wishes.clone().find(|&value| domain.contains(value)) {
        Some(value) => value,
        None if domain.is_optional() => UNPLACED,
        None if domain.is_wide() => domain.nearest(wishes.next().unwrap_or(0)),
        None => domain.any(0, rng),
    }
}

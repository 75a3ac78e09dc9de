//! The rules and costs that the shop does not stand for. The graph follows them, and judges each
//! move that the shop would accept.

use super::layout::Layout;
use super::shop::model::{NONE, Shop, TaskId};
use super::shop::schedule::Schedule;
use super::walk::{Arrangement, Judge, Watched};
use crate::engine::local_search::compile::{Definition, compile};
use crate::engine::local_search::graph::Graph;
use crate::engine::local_search::graph::blame::Proposal;
use crate::engine::local_search::graph::node::NodeId;
use crate::engine::local_search::moves::{MoveKind, Mover};
use crate::engine::local_search::rows::Rows;
use crate::engine::local_search::temperature::Scale;
use crate::engine::subproblem::{Checker, Subproblem};
use crate::state::meter::Meter;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, Rng, UNPLACED, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How often it looks for a task to blame that has not moved already.
const BLAMES: usize = 4;

#[derive(Debug)]
pub struct Rest {
    pub rules: Vec<Term>,
    pub costs: Vec<(i64, Term)>,
    mover: Mover,
    /// The node of each variable of the whole subproblem, if it has one.
    nodes: Vec<NodeId>,
    /// For each variable of the graph, its number in the whole and its task, if it has one.
    owners: Vec<(u32, TaskId)>,
    /// A large step of its costs.
    step: f64,
}

impl Rest {
    pub fn new(
        whole: &Subproblem,
        (rules, costs): (Vec<Term>, Vec<(i64, Term)>),
        definitions: &[Definition],
        (layout, shop): (&Layout, &Shop),
        mut rng: Rng,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        // An equation on its own would be taken for a definition, and its variable would follow it.
        let wrapped = rules.iter().map(|rule| (None, Term::apply(Op::And, [rule.clone()])));
        let mut part =
            Subproblem { variables: Vec::new(), rules: wrapped.collect(), costs: costs.clone() };
        let numbers = take_in_variables(&mut part, whole, definitions, layout);
        let (graph, _) = compile(&part, &mut rng, checker, meter)?;
        let (mut nodes, mut owners) = (vec![NONE; whole.variables.len()], Vec::new());
        for (node, &var) in (0..).zip(&numbers) {
            nodes[var as usize] = node;
            owners.push((var, NONE));
        }
        for task in shop.task_ids() {
            for var in layout.variables(task, shop) {
                owners
                    .get_mut(nodes[var as usize] as usize)
                    .into_iter()
                    .for_each(|owner| owner.1 = task);
            }
        }
        let others = layout
            .others
            .iter()
            .map(|&var| nodes[var as usize])
            .filter(|&node| node != NONE)
            .collect();
        let step = if costs.is_empty() { 0.0 } else { Scale::of(&graph).large };
        Ok(Self {
            rules,
            costs,
            mover: Mover::new(graph, Rows::default(), others, rng),
            nodes,
            owners,
            step,
        })
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.mover.graph
    }

    pub fn cost(&self) -> f64 {
        self.mover.graph.cost as f64
    }

    pub fn is_feasible(&self) -> bool {
        self.mover.graph.is_feasible()
    }

    pub fn is_cheapest(&self) -> bool {
        self.mover.graph.costly.members().is_empty()
    }

    pub fn watches(&self, var: u32) -> bool {
        self.nodes[var as usize] != NONE
    }

    pub fn watched(&self, layout: &Layout, shop: &Shop) -> Watched {
        let of_tasks = self.owners.iter().filter(|owner| owner.1 != NONE);
        let starts = of_tasks.clone().any(|&(var, task)| layout.starts[task as usize] == Some(var));
        let has_choice =
            |task| shop.modes_of(task).len() > 1 || layout.vehicles[task as usize].is_some();
        let modes = of_tasks.into_iter().any(|&(_, task)| has_choice(task));
        Watched { starts, modes, step: self.step }
    }

    /// The part of its variables that belong to no task.
    pub fn share_of_others(&self, tasks: usize) -> f64 {
        self.mover.free.len() as f64 / (self.mover.free.len() + tasks) as f64
    }

    /// Writes down the variables of no task that have changed since it last did.
    pub fn write_others(&mut self, values: &mut [Value]) {
        let graph = &mut self.mover.graph;
        for &node in graph.changed.members() {
            if let (var, NONE) = self.owners[node as usize] {
                values[var as usize] = graph.value(node);
            }
        }
        graph.changed.clear();
    }

    /// Goes to where the tasks are, and to these values of the other variables.
    pub fn start_from(
        &mut self,
        tasks: &dyn Arrangement,
        layout: &Layout,
        value: impl Fn(u32) -> Option<Value>,
        checker: Checker<'_>,
    ) {
        layout.decode(tasks, |visit| tasks.each(visit), &mut |var, value| self.set(var, value));
        let others = self
            .mover
            .free
            .iter()
            .filter_map(|&node| Some((node, value(self.owners[node as usize].0)?)));
        self.mover.play(others.collect_vec(), checker);
        self.mover.free.iter().for_each(|&node| self.mover.graph.changed.set(node, true));
    }

    /// Tries a move of the variables that belong to no task.
    pub fn step(&mut self, allowance: f64, fine: f64, checker: Checker<'_>) {
        let mover = &mut self.mover;
        let Some(var) = mover.rng.choose(&mover.free) else { return };
        let kind = mover.rng.choose(&mover.repertoire).unwrap_or(MoveKind::Change);
        mover.rate = 1.0 / fine;
        let score = mover.attempt(kind, Proposal { var, value: None }, allowance / fine, checker);
        let is_own = mover
            .graph
            .state
            .var_trail
            .iter()
            .all(|&(node, _)| self.owners[node as usize].1 == NONE);
        match score {
            Some(score) if is_own && score < allowance / fine => mover.graph.commit(),
            _ => mover.undo(),
        }
    }

    fn follow(&mut self, open: &dyn Arrangement, layout: &Layout) {
        let work = layout
            .decode(open, |visit| open.each_moved(visit), &mut |var, value| self.set(var, value));
        self.mover.graph.state.work += work;
    }

    /// A start past its domain counts as the last one in it.
    #[inline]
    fn set(&mut self, var: u32, value: Value) {
        let (graph, node) = (&mut self.mover.graph, self.nodes[var as usize]);
        if node != NONE && graph.set(node, value).is_none() && value != UNPLACED {
            graph.set(node, graph.domain(node).nearest(value));
        }
    }
}

/// Gives `part` the variables that it mentions, with their definitions. Returns their numbers in the `whole`.
fn take_in_variables(
    part: &mut Subproblem,
    whole: &Subproblem,
    definitions: &[Definition],
    layout: &Layout,
) -> Vec<u32> {
    let terms =
        part.rules.iter().map(|(_, rule)| rule).chain(part.costs.iter().map(|(_, cost)| cost));
    let (mut pending, mut taken) = (terms.flat_map(Term::variables).collect_vec(), Vec::new());
    if pending.is_empty() {
        return taken;
    }
    let mut numbers: FxHashMap<_, u32> =
        whole.variables.iter().map(|variable| variable.id).zip(0..).collect();
    let definitions: FxHashMap<_, _> =
        definitions.iter().map(|it| (it.var as u32, &it.term)).collect();
    let fixed: FxHashMap<_, _> = layout.fixed.iter().copied().collect();
    while let Some(id) = pending.pop() {
        let Some(var) = numbers.remove(&id) else { continue };
        let mut variable = whole.variables[var as usize].clone();
        if let Some(&term) = definitions.get(&var) {
            pending.extend(term.variables());
            part.rules.push((None, Term::Variable(id).compare(Comparison::Equals, term.clone())));
        } else if let Some(&value) = fixed.get(&var) {
            variable.domain = Span::one(value).into();
        }
        part.variables.push(variable);
        taken.push(var);
    }
    taken
}

/// The rest, with what it needs to judge a move.
pub struct Sitting<'a> {
    pub rest: &'a mut Rest,
    pub layout: &'a Layout,
    pub checker: Checker<'a>,
}

impl Judge for Sitting<'_> {
    fn is_content(&self) -> bool {
        self.rest.is_feasible()
    }

    fn stake(&self, fine: f64) -> f64 {
        let graph = &self.rest.mover.graph;
        fine * 2.0 * graph.violated.members().len().min(2) as f64
            + self.rest.step * graph.costly.members().len().min(2) as f64
    }

    fn accept(&mut self, open: &dyn Arrangement, limit: f64, fine: f64) -> Option<f64> {
        if self.rest.owners.is_empty() {
            return (limit > 0.0).then_some(0.0);
        }
        self.rest.follow(open, self.layout);
        let mover = &mut self.rest.mover;
        mover.graph.settle(self.checker);
        mover.rate = 1.0 / fine;
        let rise = Some(mover.score() * fine).filter(|&rise| rise < limit);
        match rise {
            Some(_) => mover.graph.commit(),
            None => mover.undo(),
        }
        rise
    }

    fn blame(&mut self, rng: &mut Rng) -> Option<TaskId> {
        let graph = &mut self.rest.mover.graph;
        let nodes = if graph.is_feasible() { &graph.costly } else { &graph.violated };
        let proposal = graph.blame(rng.choose(nodes.members())?, rng, self.checker)?;
        Some(self.rest.owners[proposal.var as usize].1).filter(|&task| task != NONE)
    }

    fn objection(&mut self, schedule: &Schedule, rng: &mut Rng) -> Option<(TaskId, Option<u32>)> {
        self.rest.follow(schedule, self.layout);
        let Rest { mover, owners, .. } = &mut *self.rest;
        mover.graph.settle(self.checker);
        let state = &mover.graph.state;
        let is_worse = |id: NodeId| {
            let (node, counted) = (&state.nodes[id as usize], mover.graph.counted[id as usize]);
            (node.weight > 0.0 && node.value != 0)
                || node.price.signum() * node.value.saturating_sub(counted).signum() > 0
        };
        let worse: SmallVec<[_; 8]> = state
            .node_trail
            .iter()
            .map(|before| before.node)
            .filter(|&node| is_worse(node))
            .collect();
        let objection = (0..BLAMES).find_map(|_| {
            let Proposal { var, value } =
                mover.graph.blame(rng.choose(&worse)?, rng, self.checker)?;
            let (var, task) = Some(owners[var as usize])
                .filter(|&(_, task)| task != NONE && !schedule.moved().contains(&task))?;
            let (modes, own) = (schedule.shop.modes_of(task), schedule.choices[task as usize].mode);
            let fits = |&mode: &u32| {
                mode != own
                    && value.is_some_and(|value| self.layout.allows(task, mode, (var, value)))
            };
            Some((task, rng.round(modes.len()).map(|at| modes.start + at as u32).find(fits)))
        });
        mover.undo();
        objection
    }
}

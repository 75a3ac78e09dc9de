//! Successors that form one cycle. It keeps a path from closing too early, and explains by a set of
//! nodes that no arc leaves (Francis and Stuckey, "Explaining circuit propagation", 2014).

mod paths;
mod relaxation;

use crate::builtin::parts::members::Members;
use crate::builtin::parts::named::Named;
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::saved::saved;
use crate::values::{Live, Span, UNPLACED, ValueSet};
use crate::{Value, VarId};
use itertools::Itertools;
use paths::Paths;
use std::cell::{RefCell, RefMut};

/// With more open nodes than this, it looks only at paths, and not at which nodes can be reached.
const FEW_OPEN: usize = 64;

/// Each node that is not skipped leads to all such nodes, itself included. An all-different beside
/// it does the rest of the pruning.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// Each node's name, and its successor.
    pub nodes: Named,
    /// Whether a node that is its own successor is skipped, as one that has none is.
    pub skips_loops: bool,
    /// The values that name no node.
    strangers: ValueSet,
    successors: Members<()>,
    /// `None` once an arc has been taken away.
    resting_paths: RefCell<Option<Paths>>,
}

impl Circuit {
    pub fn new(nodes: Named, skips_loops: bool) -> Self {
        let strangers =
            nodes.names.iter().copied().chain([UNPLACED]).collect::<ValueSet>().complement();
        let (successors, resting_paths) = (Members::of(nodes.atoms.clone()), RefCell::default());
        Self { nodes, skips_loops, strangers, successors, resting_paths }
    }

    fn add_arc(&self, node: usize, paths: &mut Paths) {
        match self.successors.all()[node].resting[0] {
            Some(next) if self.skips(node).contains(&next) => paths.skip(node),
            Some(next) => paths.join(node, self.nodes.position(next)),
            None => {}
        }
    }

    /// The resting paths, while many nodes are open and the arcs are in order.
    fn resting_paths(&self) -> Option<RefMut<'_, Paths>> {
        let count = Some(self.nodes.names.len()).filter(|&count| count > FEW_OPEN)?;
        let paths = RefMut::map(self.resting_paths.borrow_mut(), |paths| {
            paths.get_or_insert_with(|| {
                let mut paths = Paths::new(count);
                (0..count).for_each(|node| self.add_arc(node, &mut paths));
                paths
            })
        });
        (paths.open > FEW_OPEN && !paths.is_tangled).then_some(paths)
    }

    /// The successors with which `node` is skipped.
    fn skips(&self, node: usize) -> impl Iterator<Item = i64> {
        std::iter::once(UNPLACED).chain(self.skips_loops.then_some(self.nodes.names[node]))
    }

    fn domains<'a>(&self, view: &'a (impl View + ?Sized)) -> Vec<Live<'a>> {
        self.nodes.atoms.iter().map(|atom| atom.domain(view)).collect()
    }

    /// The nodes that cannot be skipped.
    fn required<'a>(&'a self, domains: &'a [Live<'a>]) -> impl Iterator<Item = usize> + 'a {
        (0..domains.len())
            .filter(|&node| !self.skips(node).any(|skip| domains[node].contains(skip)))
    }

    /// For each node, whether one or more arcs can lead to it from `root`.
    fn reached(&self, root: usize, domains: &[Live<'_>]) -> Vec<bool> {
        let (mut reached, mut stack) = (vec![false; domains.len()], vec![root]);
        let mut left = domains.len();
        while let Some(node) = stack.pop().filter(|_| left > 0) {
            let before = stack.len();
            let onward = self.nodes.among(domains[node]);
            stack.extend(onward.filter(|&next| !std::mem::replace(&mut reached[next], true)));
            left -= stack.len() - before;
        }
        reached
    }

    /// Each path of fixed arcs as its first and last node, if closing it would leave out a
    /// required node. Also a node on a cycle of fixed arcs, if there is one.
    fn paths(&self, domains: &[Live<'_>]) -> (Vec<[usize; 2]>, Option<usize>) {
        let (mut next, mut is_required) = (vec![None; domains.len()], vec![false; domains.len()]);
        for node in self.required(domains) {
            is_required[node] = true;
            next[node] = domains[node].fixed().and_then(|name| self.nodes.position(name));
        }
        let mut is_first = vec![true; domains.len()];
        next.iter().flatten().for_each(|&node| is_first[node] = false);
        let (required, mut short) = (self.required(domains).count(), Vec::new());
        for first in is_first.iter().positions(|&is_first| is_first) {
            // Arcs are taken away as they are followed, which leaves only the cycles.
            let (mut last, mut passed) = (first, 0);
            while let Some(node) = next[last].take() {
                (last, passed) = (node, passed + 1);
            }
            let is_a_skip = last == first && self.skips_loops;
            if !is_a_skip && passed + usize::from(is_required[last]) < required {
                short.push([first, last]);
            }
        }
        (short, next.iter().position(Option::is_some))
    }
}

impl Constraint for Circuit {
    by_cloning!();
    by_refuting!(explain);

    fn scope(&self, scope: &mut impl Scope) {
        self.nodes.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let domains =
            self.nodes.atoms.iter().map(|atom| Live::one(atom.value(values))).collect_vec();
        let Some(root) = self.required(&domains).next() else { return true };
        let reached = self.reached(root, &domains);
        self.required(&domains).all(|node| reached[node])
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Named { names, atoms } = &self.nodes;
        for (atom, &span) in atoms.iter().cartesian_product(self.strangers.spans()) {
            atom.remove(span, domains)?;
        }
        let left = self.domains(domains);
        let (short, on_cycle) = self.paths(&left);
        let root = on_cycle.or_else(|| self.required(&left).next());
        let reached = root.map(|root| self.reached(root, &left)).unwrap_or_default();
        let work = left.iter().map(|domain| domain.size().min(names.len() as u64)).sum();
        domains.spend(work)?;
        for [first, last] in short {
            atoms[last].remove(Span::one(names[first]), domains)?;
        }
        for node in reached.iter().positions(|&is_reached| !is_reached) {
            atoms[node].restrict_to(&self.skips(node).collect_vec(), domains)?;
        }
        Ok(())
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        self.resting_paths().is_none() && refute::blame(resting, blamed, |seen| self.refute(seen))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let Some(paths) = self.resting_paths() else { return self.prune(domains) };
        let Named { names, atoms } = &self.nodes;
        domains.spend(self.strangers.spans().len() as u64)?;
        self.strangers.spans().iter().try_for_each(|&span| domains.remove_span(var, span))?;
        for node in self.successors.with(var) {
            if paths.is_closed {
                return atoms[node].restrict_to(&self.skips(node).collect_vec(), domains);
            }
            let (first, has_other_arcs) = paths.path_to(node);
            let is_awaited = |other: usize| {
                let domain = atoms[other].domain(domains);
                self.successors.all()[other].resting[0].is_none()
                    && !self.skips(other).any(|skip| domain.contains(skip))
            };
            let mut nearest_first = (node + 1..atoms.len()).interleave((0..node).rev());
            if !(first == node && self.skips_loops)
                && (has_other_arcs || nearest_first.any(is_awaited))
            {
                domains.remove(var, names[first])?;
            }
        }
        Ok(())
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        self.successors.moved(var, to);
        let mut paths = self.resting_paths.take().filter(|_| from.is_none());
        if let Some(paths) = &mut paths {
            self.successors.with(var).for_each(|node| self.add_arc(node, paths));
        }
        *self.resting_paths.get_mut() = paths;
    }
}

impl Refute for Circuit {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let (Named { names, atoms }, domains) = (&self.nodes, self.domains(evidence));
        let is_assumed =
            |&node: &usize| evidence.assumed().is_some_and(|var| atoms[node].var() == Some(var));
        let roots = [
            self.required(&domains).find(is_assumed),
            self.paths(&domains).1,
            self.required(&domains).find(|node| !is_assumed(node)),
        ];
        let cut = roots.into_iter().flatten().find_map(|root| {
            let reached = self.reached(root, &domains);
            let stranded = self.required(&domains).find(|&node| !reached[node])?;
            Some((root, stranded, reached))
        });
        let Some((root, stranded, reached)) = cut else { return false };
        for node in [root, stranded] {
            self.skips(node).for_each(|skip| atoms[node].cite(Span::one(skip), evidence));
        }
        let outside: ValueSet =
            reached.iter().positions(|&is_in| !is_in).map(|node| names[node]).collect();
        for node in reached.iter().positions(|&is_in| is_in).chain([root]) {
            outside.spans().iter().for_each(|&span| atoms[node].cite(span, evidence));
        }
        true
    }
}

saved!(Circuit, |it| { nodes: it.nodes, skips_loops: it.skips_loops } => Self::new(nodes, skips_loops));

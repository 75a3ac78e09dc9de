//! Tasks as a rule holds them.

use super::overload::{Need, Overload};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::all;
use crate::builtin::parts::refute::Evidence;
use crate::constraint::{Domains, View, Wipeout};
use crate::expression::{Bounds, Op, Term};

/// A task's start, length and height.
pub type TaskAtoms = [Atom; 3];

/// Sees that the tasks which must lie in some window need more than the window has.
#[derive(Clone, Debug, Default)]
pub struct OverloadCheck {
    tasks: Vec<TaskAtoms>,
    overload: Overload,
}

impl OverloadCheck {
    fn read(&mut self, tasks: impl Iterator<Item = TaskAtoms>, view: &(impl View + ?Sized)) -> u64 {
        self.tasks.clear();
        self.tasks.extend(tasks.filter(|task| task[0].is_placed(view)));
        self.overload.read(self.tasks.iter().enumerate().map(|(task, atoms)| {
            let [starts, lengths, heights] = atoms.map(|atom| Bounds::from(atom.domain(view)));
            let window = Bounds::new(starts.low, starts.high + lengths.low);
            Need { task, window, length: lengths.low, height: heights.low }
        }))
    }

    pub fn check(
        &mut self,
        tasks: impl Iterator<Item = TaskAtoms>,
        capacity: i128,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let steps = self.read(tasks, domains);
        domains.spend(steps / 8)?;
        self.overload.find::<false>(capacity).map_or(Ok(()), |_| Err(Wipeout))
    }

    /// Cites the tasks of an overloaded window, but not the capacity.
    pub fn refute(
        &mut self,
        tasks: impl Iterator<Item = TaskAtoms>,
        capacity: i128,
        evidence: &mut dyn Evidence,
    ) -> bool {
        self.read(tasks, evidence);
        let Some(window) = self.overload.find::<false>(capacity) else { return false };
        for need in self.overload.within(window) {
            cite_task(self.tasks[need.task], window.low, window.high - need.length, evidence);
        }
        true
    }
}

/// Cites a task's least length and height, and that it starts from `earliest` to `latest`.
pub fn cite_task(task: TaskAtoms, earliest: i128, latest: i128, evidence: &mut dyn Evidence) {
    let [start, length, height] = task;
    start.cite_at_least(earliest, evidence);
    start.cite_at_most(latest, evidence);
    for size in [length, height] {
        size.cite_at_least(size.domain(evidence).min().into(), evidence);
    }
}

/// The truth that the tasks whose atoms are all placed never load a resource past `capacity`.
pub fn describe_tasks(
    capacity: Term,
    tasks: impl Iterator<Item = TaskAtoms>,
    declared: &dyn View,
) -> Term {
    let operands = tasks.flat_map(|task| {
        let [start, length, height] = task.map(Atom::term);
        let is_present = all(task.map(|atom| atom.placed(declared)));
        [start, length, is_present.pick([Term::Constant(0), height])]
    });
    Term::apply(Op::Cumulative, std::iter::once(capacity).chain(operands))
}

//! Windows and runs. Both come down to small limits, each on a few neighbouring members.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{MAX_SIZE, all, any, truth};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::ValueSet;
use itertools::Itertools;
use smallvec::SmallVec;
use std::ops::Range;

/// A position, and whether the member there is marked.
type Literal = (usize, bool);

/// No more than `most` of the literals hold.
struct AtMost {
    literals: SmallVec<[Literal; 8]>,
    most: i64,
}

/// Any `width` members in a row hold at most `most` that are marked, or that are not.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub width: usize,
    pub marked: bool,
    pub most: i64,
}

/// A run of members that are marked, or that are not, is at least `length` long.
#[derive(Clone, Copy, Debug)]
pub struct ShortestRun {
    pub length: usize,
    pub marked: bool,
    /// Whether that includes a run at an end.
    pub is_closed: bool,
}

#[derive(Clone, Debug)]
pub struct RunLimits {
    atoms: Vec<Atom>,
    /// The values of a member that is not marked, and of one that is.
    values: [ValueSet; 2],
    windows: Vec<Window>,
    shortest: Option<ShortestRun>,
}

impl RunLimits {
    pub fn new(
        atoms: Vec<Atom>,
        marked: ValueSet,
        mut windows: Vec<Window>,
        mut shortest: Option<ShortestRun>,
    ) -> Self {
        // A window that is longer than the sequence covers all of it.
        windows.iter_mut().for_each(|window| window.width = window.width.min(atoms.len()));
        windows.retain(|window| window.most < window.width as i64);
        shortest.iter_mut().for_each(|run| run.length = run.length.min(atoms.len() + 1));
        Self { atoms, values: [marked.complement(), marked], windows, shortest }
    }

    /// The most positions that one limit spans.
    pub fn reach(&self) -> usize {
        let widths = self.windows.iter().map(|window| window.width);
        widths.chain(self.shortest.map(|run| run.length + 1)).max().unwrap_or(0)
    }

    /// The limits whose window or run starts in `starts`.
    fn limits(&self, starts: Range<usize>) -> impl Iterator<Item = AtMost> {
        let (end, first, past) = (self.atoms.len(), starts.start, starts.end);
        let windows = self.windows.iter().flat_map(move |&Window { width, marked, most }| {
            (first..past.min(end - width + 1)).map(move |start| AtMost {
                literals: (start..start + width).map(|at| (at, marked)).collect(),
                most,
            })
        });
        // A run that starts here does not stop at any of the next few positions.
        let runs =
            self.shortest.into_iter().flat_map(move |ShortestRun { length, marked, is_closed }| {
                let starts = first.max((!is_closed).into())..past.min(end);
                starts.flat_map(move |start| {
                    (start + 1..(start + length).min(end + usize::from(is_closed))).map(
                        move |stop| {
                            let ends = start
                                .checked_sub(1)
                                .into_iter()
                                .chain((stop < end).then_some(stop));
                            let literals: SmallVec<_> =
                                ends.map(|at| (at, !marked)).chain([(start, marked)]).collect();
                            AtMost { most: literals.len() as i64 - 1, literals }
                        },
                    )
                })
            });
        windows.chain(runs)
    }

    fn all_limits(&self) -> impl Iterator<Item = AtMost> {
        self.limits(0..usize::MAX)
    }

    /// The values with which a literal is false.
    fn against(&self, (_, marked): Literal) -> &ValueSet {
        &self.values[usize::from(!marked)]
    }

    fn is_certain(&self, literal: Literal, view: &(impl View + ?Sized)) -> bool {
        let domain = self.atoms[literal.0].domain(view);
        !self.against(literal).spans().iter().any(|&span| domain.intersects(span))
    }

    fn enforce(&self, limit: &AtMost, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(limit.literals.len() as u64)?;
        let mut open = limit.literals.clone();
        open.retain(|literal| !self.is_certain(*literal, domains));
        let room = limit.most - (limit.literals.len() - open.len()) as i64;
        for (at, marked) in open.into_iter().filter(|_| room == 0) {
            let mut spans = self.values[usize::from(marked)].spans().iter();
            spans.try_for_each(|&span| self.atoms[at].remove(span, domains))?;
        }
        if room < 0 { Err(Wipeout) } else { Ok(()) }
    }

    /// The first limit that is passed, given which members are known to be marked or not.
    fn passed(&self, marks: &[Option<bool>]) -> Option<AtMost> {
        self.all_limits().find_map(|AtMost { mut literals, most }| {
            literals.retain(|&mut (at, marked)| marks[at] == Some(marked));
            (literals.len() as i64 > most).then_some(AtMost { literals, most })
        })
    }
}

impl Constraint for RunLimits {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.atoms.iter().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let is_marked = |atom: &Atom| Some(self.values[1].live().contains(atom.value(values)));
        self.passed(&self.atoms.iter().map(is_marked).collect_vec()).is_none()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.all_limits().try_for_each(|limit| self.enforce(&limit, domains))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        for at in self.atoms.iter().positions(|atom| atom.var() == Some(var)) {
            let near = self.limits(at.saturating_sub(self.reach())..at + 2);
            let mut own = near.filter(|limit| limit.literals.iter().any(|literal| literal.0 == at));
            own.try_for_each(|limit| self.enforce(&limit, domains))?;
        }
        Ok(())
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let marks = self.atoms.iter().map(|atom| atom.lies_in(&self.values[1])).collect_vec();
        let opposite = |&(at, marked): &Literal| match &marks[at] {
            Term::Constant(mark) => truth((*mark == 1) != marked),
            mark if marked => mark.clone().negated(),
            mark => mark.clone(),
        };
        let limits = self.all_limits().map(|AtMost { literals, most }| {
            let spare = literals.len() as i64 - most;
            if spare == 1 {
                // In the order of the sequence, which a local search reads off the clauses.
                return any(literals.iter().sorted().map(opposite));
            }
            let members = literals.iter().map(|&(at, _)| self.atoms[at].term());
            let count = Term::apply(Op::Count(self.values[1].clone()), members);
            match literals.first() {
                Some((_, true)) => count.compare(Comparison::AtMost, Term::Constant(most)),
                _ => count.compare(Comparison::AtLeast, Term::Constant(spare)),
            }
        });
        (self.atoms.len() * self.reach() <= MAX_SIZE).then(|| all(limits))
    }
}

impl Refute for RunLimits {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let mark =
            |at| [false, true].into_iter().find(|&marked| self.is_certain((at, marked), evidence));
        let marks = (0..self.atoms.len()).map(mark).collect_vec();
        let Some(AtMost { literals, most }) = self.passed(&marks) else { return false };
        for literal in literals.into_iter().take((most + 1).max(0) as usize) {
            let lost = self.against(literal).spans().iter();
            lost.for_each(|&span| self.atoms[literal.0].cite(span, evidence));
        }
        true
    }
}

saved!(Window { width, marked, most });
saved!(ShortestRun { length, marked, is_closed });
saved!(RunLimits, |it| { atoms: it.atoms, marked: it.values[1], windows: it.windows, shortest: it.shortest } => Self::new(atoms, marked, windows, shortest));

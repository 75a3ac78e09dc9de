//! Shrinks a refutation until none of its constraints can be spared.
//!
//! Constraints are left out, twice as many each time that the rest is still refuted, and the smaller
//! refutation takes over. A solution that breaks just one shows that it is needed; changing one
//! value so that another constraint is the only one broken shows that one to be needed too, with no
//! search (model rotation: Marques-Silva and Lynce, 2011).

use super::construction::{EJECTING, any_blamed, construct};
use crate::engine::cliques::Cliques;
use crate::engine::source::Answer;
use crate::engine::subsets::Tester;
use crate::engine::team::Team;
use crate::search::repair::{Repair, Snapshot};
use crate::search::{Refutation, Search};
use crate::state::justification::Justification;
use crate::state::part::Part;
use crate::state::var_state::ScopeChange;
use dcsp_core::values::{Universe, ones};
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, Value, VarSlot};
use itertools::Itertools;

/// The work of the first attempts at a test. It grows fourfold until one succeeds.
const FIRST_ATTEMPT: u64 = 1_000_000;
/// With so few rules, a test for each costs less than rotations.
const FEW_RULES: usize = 12;

pub fn shrink<C: Constraint>(
    search: &mut Search<'_, C>,
    was_refuted_by_search: bool,
    refutation: &mut Refutation,
) {
    let members = refutation.constraints.iter().flat_map(|&c| search.network.members(c));
    let vars = VarSlot::distinct(members.map(|member| member.var).collect());
    // Whether a variable outside the refutation has a value is of no concern here.
    let outside =
        search.vars.open.keys().filter(|var| vars.binary_search(var).is_err()).collect_vec();
    outside.iter().for_each(|&var| search.vars.open.remove(var));
    let before = Snapshot::of(search);
    let focus = search.network.focus(&vars);
    refutation.constraints.iter().for_each(|&constraint| search.network.show(constraint));

    let end = search.meter.after(search.meter.budget.conflict_effort);
    Tester::lend(&mut |tester| {
        let (shown, (hidden, needed)) = (refutation.constraints.clone(), Default::default());
        let mut shrinking =
            Shrinking { search, tester, was_refuted_by_search, shown, hidden, needed };
        refutation.minimal = shrinking.run(&mut refutation.constraints, end).unwrap_or(false);
        while let Some(&constraint) = shrinking.hidden.last() {
            shrinking.show(constraint);
        }
    });
    search.restore(&before);
    search.network.unfocus(focus);
    search.nogoods.release();
    outside.iter().for_each(|&var| search.vars.open.insert(var));
}

struct Shrinking<'s, 'a, C> {
    search: &'s mut Search<'a, C>,
    tester: &'s mut Tester,
    /// Whether a search found the refutation, and so is likely to decide its parts.
    was_refuted_by_search: bool,
    shown: Vec<ConstraintSlot>,
    hidden: Vec<ConstraintSlot>,
    needed: Justification,
}

/// A change of one value after which `broken` may be the only broken constraint.
struct Rotation {
    shifts: usize,
    var: VarSlot,
    value: Value,
    broken: ConstraintSlot,
}

impl<C: Constraint> Shrinking<'_, '_, C> {
    /// Returns whether it got to the end. `refuted` is a refutation at every moment.
    fn run(&mut self, refuted: &mut Vec<ConstraintSlot>, end: u64) -> Result<bool, Interrupt> {
        self.search.nogoods.purge();
        let mut at_once = 1;
        loop {
            let doubtful = refuted.iter().copied().filter(|&c| !self.needed.contains(c));
            let left_out = doubtful.take(at_once).collect_vec();
            if left_out.is_empty() {
                return Ok(true);
            }
            self.hide(&left_out)?;
            self.search.nogoods.confine(self.shown.iter().copied());
            match self.solve_shown(refuted, end)? {
                Answer::Undecided => return Ok(false),
                Answer::Solved(values) => {
                    for (var, value) in values {
                        if self.search.vars.current(var) != Some(value) {
                            self.search.shift(var, Some(value));
                        }
                    }
                    left_out.iter().rev().for_each(|&constraint| self.show(constraint));
                    let is_alone = left_out.len() == 1;
                    let broken = left_out.iter().filter(|&&c| is_alone || self.search.is_broken(c));
                    if let Some([&needed]) = broken.collect_array() {
                        if refuted.len() > FEW_RULES {
                            self.rotate_from(needed)?;
                        } else {
                            self.needed.insert(needed);
                        }
                    }
                    at_once = 1;
                }
                Answer::Refuted(smaller) => {
                    let spare = self.shown.iter().filter(|c| smaller.binary_search(c).is_err());
                    let spare = spare.copied().collect_vec();
                    *refuted = smaller;
                    self.hide(&spare)?;
                    self.shown.clone_from(refuted);
                    at_once = 2 * left_out.len();
                }
            }
        }
    }

    fn solve_shown(&mut self, refuted: &[ConstraintSlot], end: u64) -> Result<Answer, Interrupt> {
        let (mut answer, mut turn) = (Answer::Undecided, FIRST_ATTEMPT);
        while matches!(answer, Answer::Undecided) && self.search.meter.work < end {
            let work = turn.min(end - self.search.meter.work);
            if self.was_refuted_by_search {
                answer = self.tester.search_pairwise(&self.shown, work, self.search)?;
                if let Answer::Undecided = answer {
                    answer = self.tester.learn(&self.shown, refuted, work, self.search)?;
                }
            }
            if let Answer::Undecided = answer {
                let left = end.saturating_sub(self.search.meter.work);
                answer = self.complete(if self.was_refuted_by_search {
                    left.min(work / 2)
                } else {
                    left
                })?;
            }
            turn = turn.saturating_mul(4);
        }
        Ok(answer)
    }

    fn complete(&mut self, work: u64) -> Result<Answer, Interrupt> {
        for &constraint in &self.shown {
            if let Err(hopeless) = self.search.clear(constraint, &mut any_blamed()) {
                return self.search.meter.running().map(|()| Answer::Refuted(vec![hopeless]));
            }
        }
        construct(self.search, usize::MAX, EJECTING / 16)?;
        let cliques = &mut Cliques::default();
        self.tester.complete(work, &mut Team { workspace: self.search, methods: vec![cliques] })
    }

    /// Marks `first`, the only broken constraint, as needed, and all that rotations lead to.
    fn rotate_from(&mut self, first: ConstraintSlot) -> Result<(), Interrupt> {
        let mut pending = Vec::new();
        self.search.shifts.clear();
        self.mark_needed(first, &mut pending);
        while let Some(Rotation { shifts, var, value, broken }) = pending.pop() {
            self.search.meter.spend(4)?;
            if self.needed.contains(broken) {
                continue;
            }
            self.search.unshift(shifts);
            self.search.shift(var, Some(value));
            // A compiled constraint reported all its clashes, but another may have kept some back.
            let watches = self.search.network.watches(var).len();
            let others_hold = (0..watches).all(|position| {
                let constraint = self.search.network.watches(var)[position].constraint;
                constraint == broken || !self.search.is_broken(constraint)
            });
            if others_hold {
                self.mark_needed(broken, &mut pending);
            }
        }
        Ok(())
    }

    fn mark_needed(&mut self, needed: ConstraintSlot, pending: &mut Vec<Rotation>) {
        self.needed.insert(needed);
        let (shifts, search) = (self.search.shifts.len(), &mut *self.search);
        search.is_broken(needed);
        for position in 0..search.blamed.len() {
            let var = search.blamed[position];
            let Some((_, bits)) = search.store.domain(var).word() else { continue };
            let (mut once, mut twice, mut owners) = (0, 0, [needed; Universe::CAPACITY]);
            search.shift(var, None);
            search.clashes(var, bits, |_, clash| {
                let Part::Bits(values) = clash.values else { return };
                ones(values & !once).for_each(|index| owners[index] = clash.constraint);
                (once, twice) = (once | values, twice | once & values);
            });
            search.unshift(shifts);
            let Some((universe, _)) = search.store.domain(var).word() else { continue };
            let fresh = ones(once & !twice).filter(|&index| !self.needed.contains(owners[index]));
            pending.extend(fresh.map(|index| Rotation {
                shifts,
                var,
                value: universe.values()[index],
                broken: owners[index],
            }));
        }
    }

    fn hide(&mut self, constraints: &[ConstraintSlot]) -> Result<(), Interrupt> {
        let (Repair { network, vars, meter, .. }, mut gone) =
            (&mut self.search.repair, Justification::default());
        constraints.iter().for_each(|&constraint| gone.insert(constraint));
        self.shown.retain(|&shown| !gone.contains(shown));
        self.hidden.extend(constraints);
        network.hide(constraints);
        constraints
            .iter()
            .for_each(|&constraint| vars.notify(network, constraint, ScopeChange::Leaving));
        meter.spend((self.shown.len() + 8 * constraints.len()) as u64)
    }

    /// Shows the constraint that was hidden last.
    fn show(&mut self, constraint: ConstraintSlot) {
        self.hidden.pop();
        self.shown.push(constraint);
        self.search.network.show(constraint);
        self.search.repair.vars.notify(
            self.search.repair.network,
            constraint,
            ScopeChange::Entering,
        );
    }
}

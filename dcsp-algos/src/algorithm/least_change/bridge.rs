//! The search, whose type depends on the model, as the engines' workspace, whose type does not.

use super::construction::{any_blamed, construct};
use super::deepening::{Deepening, Outcome};
use super::filtered::FilteredSearch;
use crate::engine::cliques::Cliques;
use crate::engine::source::{Answer, Changes, Deepened, ProblemSource, Workspace};
use crate::score::Score;
use crate::search::repair::{Repair, Snapshot};
use crate::search::{Search, Verdict};
use crate::state::justification::Justification;
use crate::state::meter::Meter;
use crate::state::nogoods::Literal;
use dcsp_core::values::ValueSet;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, VarSlot};
use itertools::Itertools;

pub struct Bridge<'s, 'a, C> {
    search: &'s mut Search<'a, C>,
    cliques: &'s mut Cliques,
    /// `None` where it cannot reach a plan.
    deepening: Option<Deepening<'a>>,
    filtered: Option<&'s mut FilteredSearch<'s, C>>,
}

impl<'s, 'a, C: Constraint> Bridge<'s, 'a, C> {
    pub fn new(
        search: &'s mut Search<'a, C>,
        cliques: &'s mut Cliques,
        deepening: Option<Deepening<'a>>,
    ) -> Self {
        search.nogoods.purge();
        Self { search, cliques, deepening, filtered: None }
    }

    pub fn with_filter(self, filtered: Option<&'s mut FilteredSearch<'_, C>>) -> Self {
        Self { filtered: filtered.map(|search| search as _), ..self }
    }

    /// Runs `stage` and then puts every variable back.
    fn rehearse<T>(&mut self, stage: impl FnOnce(&mut Self) -> T) -> T {
        let start = Snapshot::of(self.search);
        let result = stage(self);
        self.search.restore(&start);
        result
    }
}

/// The plan that the variables rest on, as changes to `start`, to which it goes back.
pub fn take_plan<C: Constraint>(
    search: &mut Search<'_, C>,
    start: &Snapshot<'_>,
) -> (Changes, i128) {
    let values =
        search.vars.origins.keys().filter_map(|var| Some((var, search.vars.current(var)?)));
    let (mut plan, cost) = (values.collect_vec(), search.vars.cost);
    search.restore(start);
    plan.retain(|&(var, value)| search.vars.current(var) != Some(value));
    (plan, cost.into())
}

fn split<'s, 'a, C: Constraint>(
    search: &'s mut Search<'a, C>,
) -> (ProblemSource<'s>, &'s mut Meter<'a>) {
    let Search { repair: Repair { network, vars, meter, .. }, costs, nogoods, .. } = search;
    (ProblemSource { network: &**network, vars, costs, nogoods, overlay: None }, meter)
}

impl<'a, C: Constraint> Workspace<'a> for Bridge<'_, 'a, C> {
    fn split(&mut self) -> (ProblemSource<'_>, &mut Meter<'a>) {
        split(self.search)
    }

    fn seed(&mut self) -> u64 {
        self.search.rng.bits()
    }

    fn threads(&self) -> usize {
        self.search.threads
    }

    fn apply(&mut self, changes: &Changes) {
        changes.iter().for_each(|&(var, value)| self.search.shift(var, Some(value)));
        self.search.shifts.clear();
    }

    fn report(&mut self, changes: &Changes, bound: Option<&Score>) {
        if self.search.listener.0.is_none() {
            return self.search.meter.note_better_plan();
        }
        // Whether someone listens must not change the result.
        let work = self.search.meter.work;
        changes.iter().for_each(|&(var, value)| self.search.shift(var, Some(value)));
        let score = self.search.score();
        self.search.report(&score, bound);
        let kept = self.search.shifts.len() - changes.len();
        self.search.unshift(kept);
        self.search.meter.work = work;
    }

    fn remember(&mut self, nogood: &[(VarSlot, ValueSet)], rules: &[ConstraintSlot]) {
        let network = &self.search.network;
        let literal = |(var, values): &(VarSlot, ValueSet)| {
            Literal::among(*var, network.declared(*var), values)
        };
        let (literals, mut justification) =
            (nogood.iter().map(literal).collect_vec(), Justification::default());
        rules.iter().for_each(|&rule| justification.insert(rule));
        self.search.nogoods.learn(&literals, &justification, &self.search.store);
    }

    fn deepen(&mut self, ceiling: Option<i128>, work: u64) -> Deepened {
        let (search, Some(deepening)) = (&mut *self.search, &mut self.deepening) else {
            return Deepened { plan: None, floor: 0, is_exhausted: true };
        };
        let (start, mut best) = (Snapshot::of(search), Snapshot::new(search));
        let ceiling = ceiling.and_then(|cost| cost.try_into().ok()).unwrap_or(u64::MAX);
        best.cost = ceiling;
        let outcome = deepening.run(search, &mut best, work);
        if let Outcome::AtMinimum = outcome {
            search.save(&mut best);
        }
        search.restore(if best.cost < ceiling { &best } else { &start });
        let plan = (best.cost < ceiling).then(|| take_plan(search, &start));
        Deepened {
            plan,
            floor: deepening.floor().into(),
            is_exhausted: !matches!(outcome, Outcome::Paused),
        }
    }

    fn search_with_filter(&mut self, work: u64) -> Result<Answer, Interrupt> {
        let (search, Some(filtered)) = (&mut *self.search, &mut self.filtered) else {
            return Ok(Answer::Undecided);
        };
        let (start, limit) = (Snapshot::of(search), search.meter.begin_turn(work));
        search.shifts.clear();
        let verdict = filtered(search);
        search.reset();
        search.meter.end_turn(limit);
        if let Ok(Verdict::Solved(_)) = verdict {
            return Ok(Answer::Solved(take_plan(search, &start).0));
        }
        search.restore(&start);
        match verdict {
            Ok(Verdict::Refuted(refutation)) => Ok(Answer::Refuted(refutation.constraints)),
            _ => search.meter.spend(0).map(|()| Answer::Undecided),
        }
    }

    fn has_filter(&self) -> bool {
        self.filtered.is_some()
    }

    fn count_cliques(
        &mut self,
        suspects: &[ConstraintSlot],
        attempt: &Changes,
        work: u64,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        self.rehearse(|Self { search, cliques, .. }| {
            for &suspect in suspects {
                if search.clear(suspect, &mut any_blamed()).is_err() {
                    return search.meter.running().map(|()| None);
                }
            }
            for &(var, value) in attempt {
                let shifts = search.shifts.len();
                if search.place(var, value, &mut any_blamed()).is_err() {
                    search.unshift(shifts);
                }
            }
            construct(search, usize::MAX, 0)?;
            let (source, meter) = split(search);
            cliques.find_overfull(&source, meter, meter.after(work))
        })
    }
}

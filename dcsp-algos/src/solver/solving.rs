//! One solve: the cases that need no search, then the algorithm, then the bookkeeping.

use super::progress::Watch;
use super::{Conflict, Outcome, Plan, Solver};
use crate::algorithm::Algorithm;
use crate::budget::Budget;
use crate::problem::{Flags, Unsettled};
use crate::search::scoring::Listen;
use crate::search::{Proof, Refutation, Search, Verdict};
use crate::state::meter::Meter;
use crate::system::Stopwatch;
use dcsp_core::{Constraint, Error, Interrupt, Model, VarSlot};
use std::ops::ControlFlow;

/// An arena that a hard solve has grown past this is freed, with the tables that follow its trail.
const MAX_KEPT_ARENA: usize = 4 << 20;

/// What the statistics name as the method, if an earlier solve's answer still stands.
const LAST_ANSWER: &str = "last_answer";

/// Solving.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Repairs the plan, within the solver's [budget](Self::set_budget).
    ///
    /// A plan that is still valid comes back untouched, unless the default algorithm can place a
    /// variable that was left out, return one to the published plan, or lower what soft rules and
    /// objectives cost.
    #[inline]
    pub fn solve(&mut self) -> Outcome<'_, M> {
        self.solve_within(self.budget)
    }

    /// As [`solve`](Self::solve), with a budget for this call alone.
    #[inline]
    pub fn solve_within(&mut self, budget: Budget) -> Outcome<'_, M> {
        self.solve_watched(budget, None)
    }

    pub(super) fn solve_watched(
        &mut self,
        budget: Budget,
        mut watch: Option<&mut Watch<'_>>,
    ) -> Outcome<'_, M> {
        if std::mem::replace(&mut self.poisoned, true) {
            return Outcome::Unknown(Interrupt::Poisoned);
        }
        let mut ending = self.run(budget, watch.as_deref_mut());
        if self.problem.clock.now.is_some() {
            ending = self.run_past_breaches(ending, budget, watch.as_deref_mut());
        }
        if let (Some(watch), Ok(None)) = (watch, &ending) {
            let (problem, report) = (&self.problem, &self.problem.report);
            let values = |var| {
                problem.state.vars.current(problem.network().find_var(var)?).ok_or(Error::NoValue)
            };
            let _ = watch(&self.entities, &values, &report.score, report.lower_bound());
        }
        self.poisoned = false;
        ending.map_or_else(Outcome::Unknown, |conflict| match conflict {
            Some(conflict) => Outcome::Infeasible(conflict),
            None => Outcome::Solved(Plan { problem: &self.problem, entities: &self.entities }),
        })
    }

    /// The plan, if the last solve found one and nothing has changed since.
    pub fn plan(&self) -> Option<Plan<'_, M>> {
        let problem = self.intact().ok()?;
        problem.flags.current.then_some(Plan { problem, entities: &self.entities })
    }

    /// Solves again for as long as a conflict turns out to be history's own.
    fn run_past_breaches(
        &mut self,
        mut ending: Result<Option<Conflict>, Interrupt>,
        budget: Budget,
        mut watch: Option<&mut Watch<'_>>,
    ) -> Result<Option<Conflict>, Interrupt> {
        let (first, since) = (self.stats.time, Stopwatch::start());
        while let Ok(Some(_)) = ending {
            let spent = self.stats;
            let left = || budget.less(first + since.elapsed(), spent.work);
            if !self.blames_history() {
                break;
            } else if self.was_cancelled {
                return Err(Interrupt::Cancelled);
            }
            let is_found = self.find_breaches(left()).map_err(|_| Interrupt::Overflow)?;
            // Without the time to look, a conflict with history in it is no answer.
            let running = Meter::start(left(), &self.cancel).spend(0);
            self.was_cancelled = running == Err(Interrupt::Cancelled);
            running?;
            if !is_found {
                break;
            }
            ending = self.run(left(), watch.as_deref_mut());
            self.stats.nodes += spent.nodes;
            self.stats.checks += spent.checks;
            self.stats.work += spent.work;
            self.stats.time = first + since.elapsed();
        }
        ending
    }

    /// Returns the conflict, if there is no plan.
    fn run(
        &mut self,
        budget: Budget,
        mut watch: Option<&mut Watch<'_>>,
    ) -> Result<Option<Conflict>, Interrupt> {
        let Self { problem, entities, algorithm, arena, cancel, takes_shortcuts, .. } = self;
        let flags = problem.flags;
        problem.flags = Flags { published: flags.published, ..Flags::default() };
        if flags.start_changed {
            algorithm.forget_start();
        }
        let known = Known {
            shortcuts: *takes_shortcuts,
            refutation: problem.refutation.take().filter(|_| *takes_shortcuts || !flags.relaxed),
            // A variable that was dropped may come back anywhere, with no distance to pay for.
            minimal: flags.current
                && problem.report.minimal
                && (!problem.state.vars.has_shift_costs()
                    || flags.published && !flags.rebased
                    || problem.state.vars.away.is_empty()),
            stands: flags.current && flags.taken_over && !budget.is_thorough(),
        };
        problem.state.solves += 1;
        let is_watched = watch.is_some();
        let listen: &mut Listen<'_> = &mut |values, score, bound| {
            watch
                .as_mut()
                .map_or(ControlFlow::Continue(()), |watch| watch(entities, values, score, bound))
        };
        let mut search = Search::new(&mut problem.state, arena, Meter::start(budget, cancel));
        search.listener.0 = if is_watched { Some(listen) } else { None };
        let ending = decide(&mut search, algorithm, &problem.unsettled, known);
        self.was_cancelled = search.meter.running() == Err(Interrupt::Cancelled);
        let tally = search.finish();
        if arena.allocated_bytes() > MAX_KEPT_ARENA {
            *arena = bumpalo::Bump::new();
            problem.state.tables.analysis = Default::default();
        }
        arena.reset();

        let conflict = ending.and_then(|ending| {
            Ok(match ending {
                Ending::Verdict(Verdict::Solved(proof)) => {
                    algorithm.forget_start();
                    problem.accept(proof)?;
                    None
                }
                Ending::EmptyDomain(var) => Some(Conflict::of_empty_domain(
                    problem,
                    entities,
                    problem.network().var_id(var),
                )),
                Ending::Verdict(Verdict::Refuted(refutation)) => {
                    let conflict = Conflict::of_refutation(problem, entities, &refutation);
                    problem.refutation = Some(refutation);
                    Some(conflict)
                }
            })
        });
        problem.state.vars.return_to_origins(&mut problem.state.network);
        self.stats = tally.stats();
        self.stats.found_by = problem.state.ledger.end(self.stats.work, conflict.is_ok());
        self.stats.distance = if problem.flags.current { problem.report.moves.len() } else { 0 };
        self.stats.nogoods = problem.state.nogoods.len();
        conflict
    }
}

/// What earlier solves have settled.
struct Known {
    shortcuts: bool,
    refutation: Option<Refutation>,
    /// Nothing has changed since the plan was proved minimal.
    minimal: bool,
    /// The plan is valid, and is not to be improved.
    stands: bool,
}

enum Ending {
    Verdict(Verdict),
    EmptyDomain(VarSlot),
}

#[inline]
fn decide<C: Constraint, A: Algorithm>(
    search: &mut Search<'_, C>,
    algorithm: &mut A,
    unsettled: &Unsettled,
    known: Known,
) -> Result<Ending, Interrupt> {
    let is_known = known.minimal || known.stands || known.refutation.is_some();
    search.ledger.begin(if is_known { LAST_ANSWER } else { algorithm.first_method() });
    search.meter.running()?;
    if let Some(var) = open_misfits(search, unsettled)? {
        return Ok(Ending::EmptyDomain(var));
    }
    let mut verdict = match known.refutation {
        Some(refutation) => Verdict::Refuted(refutation),
        None if known.minimal => Verdict::Solved(Proof::Minimal),
        None if known.stands => Verdict::Solved(Proof::None),
        // An algorithm that lowers the cost keeps a valid plan unless it has a better one.
        None if !algorithm.lowers_cost()
            && (known.shortcuts || search.suspects.is_empty())
            && search.is_solved()? =>
        {
            search.ledger.begin(LAST_ANSWER);
            Verdict::Solved(Proof::None)
        }
        None => algorithm.solve(search)?,
    };
    if let Verdict::Refuted(refutation) = &mut verdict
        && !refutation.minimal
    {
        // Shrinking saves and restores what the search has shifted, which may be everything.
        search.reset();
        search.shifts.clear();
        search.repair.vars.return_to_origins(search.repair.network);
        if open_misfits(search, unsettled).is_ok() {
            algorithm.shrink(search, refutation);
        }
    }
    Ok(Ending::Verdict(verdict))
}

/// Opens the variables that rest outside their domains. Returns one whose domain is empty.
#[inline]
fn open_misfits<C: Constraint>(
    search: &mut Search<'_, C>,
    unsettled: &Unsettled,
) -> Result<Option<VarSlot>, Interrupt> {
    for var in unsettled.keys() {
        search.meter.spend(4)?;
        let domain = search.store.domain(var);
        if domain.is_empty() {
            return Ok(Some(var));
        } else if search.vars.current(var).is_some_and(|value| !domain.contains(value)) {
            search.shift(var, None);
        }
    }
    Ok(None)
}

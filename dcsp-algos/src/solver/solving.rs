//! One solve: the cases that need no search, then the algorithm, then the bookkeeping.

use super::{Conflict, Outcome, Plan, Solver};
use crate::algorithm::{Algorithm, Refutation, Verdict};
use crate::budget::Budget;
use crate::problem::{Flags, Unsettled};
use crate::search::Search;
use crate::state::meter::Meter;
use dcsp_core::{Constraint, Interrupt, Model, VarSlot};

/// An arena that a hard solve has grown past this is freed, with the tables that follow its trail.
const MAX_KEPT_ARENA: usize = 4 << 20;

/// Solving.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Repairs the plan, within the solver's [budget](Self::set_budget).
    ///
    /// A plan that is still valid comes back untouched, unless the default algorithm can place a
    /// variable that was left out or return one to the published plan.
    #[inline]
    pub fn solve(&mut self) -> Outcome<'_, M> {
        self.solve_within(self.budget)
    }

    /// As [`solve`](Self::solve), with a budget for this call alone.
    pub fn solve_within(&mut self, budget: Budget) -> Outcome<'_, M> {
        if std::mem::replace(&mut self.poisoned, true) {
            return Outcome::Unknown(Interrupt::Poisoned);
        }
        let ending = self.run(budget);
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

    /// Returns the conflict, if there is no plan.
    fn run(&mut self, budget: Budget) -> Result<Option<Conflict>, Interrupt> {
        let Self { problem, entities, algorithm, arena, cancel, takes_shortcuts, .. } = self;
        let flags = problem.flags;
        problem.flags = Flags { published: flags.published, ..Flags::default() };
        if flags.start_changed {
            algorithm.forget_start();
        }
        let known = Known {
            shortcuts: *takes_shortcuts,
            refutation: problem.refutation.take().filter(|_| *takes_shortcuts || !flags.relaxed),
            minimal: flags.current && problem.report.minimal,
        };
        problem.state.solves += 1;
        let mut search = Search::new(&mut problem.state, arena, Meter::start(budget, cancel));
        let ending = decide(&mut search, algorithm, &problem.unsettled, known);
        let tally = search.finish();
        if arena.allocated_bytes() > MAX_KEPT_ARENA {
            *arena = bumpalo::Bump::new();
            problem.state.tables.analysis = Default::default();
        }
        arena.reset();

        if let Ok(Ending::Verdict(Verdict::Solved { minimal })) = ending {
            algorithm.forget_start();
            problem.accept(minimal || problem.state.vars.cost == 0);
        }
        problem.state.vars.return_to_origins(&mut problem.state.network);
        let conflict = ending.map(|ending| match ending {
            Ending::Verdict(Verdict::Solved { .. }) => None,
            Ending::EmptyDomain(var) => {
                Some(Conflict::of_empty_domain(problem, entities, problem.network().var_id(var)))
            }
            Ending::Verdict(Verdict::Refuted(refutation)) => {
                let conflict = Conflict::of_refutation(problem, entities, &refutation);
                problem.refutation = Some(refutation);
                Some(conflict)
            }
        });
        self.stats = tally.stats();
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
    search.meter.running()?;
    if let Some(var) = open_misfits(search, unsettled)? {
        return Ok(Ending::EmptyDomain(var));
    }
    let mut verdict = match known.refutation {
        Some(refutation) => Verdict::Refuted(refutation),
        None if known.minimal => Verdict::Solved { minimal: true },
        // An algorithm that lowers the cost keeps a valid plan unless it has a better one.
        None if !A::LOWERS_COST
            && (known.shortcuts || search.suspects.is_empty())
            && search.is_solved()? =>
        {
            Verdict::Solved { minimal: false }
        }
        None => algorithm.solve(search)?,
    };
    if let Verdict::Refuted(refutation) = &mut verdict
        && !refutation.minimal
    {
        // Shrinking saves and restores what the search has shifted, which may be everything.
        search.reset();
        search.shifts.clear();
        search.vars.return_to_origins(search.network);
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

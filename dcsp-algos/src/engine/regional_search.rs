//! The local searches on a region of the problem, which grows as they go on. Each further thread
//! runs one more, with another seed.

use super::goal::Goal;
use super::local_search::orders::OrderSearch;
use super::local_search::{LocalSearch, Search};
use super::region::{Outside, Region};
use super::source::{Changes, Priced};
use super::subproblem::{Checker, NONE_POSTED, Subproblem, Variable};
use super::workspace::Workspace;
use crate::cancel::CancelHandle;
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Opaque, Term};
use dcsp_core::{Interrupt, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The variables of the first region beyond the seeds, and how many times as many each next one has.
const FIRST_SIZE: usize = 2000;
const GROWTH: usize = 8;
/// A region is searched for this many times the work of building it before it grows.
const PATIENCE: u64 = 50;
/// A thread is started only after this much work of the local search, so short solves have none.
const WORK_BEFORE_THREADS: u64 = 1_000_000;

/// What a local search changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Space {
    #[default]
    Values,
    Orders,
}

#[derive(Debug, Default)]
pub struct RegionalSearch {
    problem: Option<Arc<Subproblem>>,
    /// Each is built for its first turn. Not every region has orders.
    of_values: Option<LocalSearch>,
    of_orders: Option<Option<OrderSearch>>,
    /// Those of the further threads, which search on orders once that has had a success.
    further: Vec<Box<dyn Search>>,
    further_space: Space,
    are_lent: bool,
    seed: u64,
    /// The position of each variable in the subproblem.
    numbers: FxHashMap<VarSlot, usize>,
    size: usize,
    /// The work left until the region grows, unless it has all that it can reach.
    until_growth: Option<u64>,
    spent: u64,
    /// Whether there are threads, and no rule has to be asked through the solver.
    can_use_threads: bool,
    /// Whether there is a better plan than the searches know of.
    is_behind: bool,
}

impl RegionalSearch {
    pub fn problem(&self) -> Option<&Subproblem> {
        self.problem.as_deref()
    }

    /// Whether no rule leads out of the region.
    pub fn is_closed(&self) -> bool {
        self.until_growth.is_none()
    }

    pub fn has_own_threads(&self) -> bool {
        !self.further.is_empty() && self.until_growth != Some(0)
    }

    /// Whether the region is known to have no tasks to reorder.
    pub fn lacks_orders(&self) -> bool {
        matches!(self.of_orders, Some(None))
    }

    /// The search on orders, once it is built.
    pub fn orders(
        &mut self,
        goal: &Goal,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Option<&mut OrderSearch>, Interrupt> {
        self.prepare(Space::Orders, goal, workspace)?;
        Ok(self.of_orders.as_mut().and_then(Option::as_mut))
    }

    /// Where the search stands, which may break rules.
    pub fn attempt(&self) -> Option<Changes> {
        let (problem, search) = (self.problem.as_ref()?, self.of_values.as_ref()?);
        let value = |variable: &Variable| {
            let (value, domain) = (search.value(variable.id), variable.domain.live());
            // A defined variable may have followed its term out of its domain.
            if domain.contains(value) { value } else { domain.min() }
        };
        Some(problem.changes(problem.variables.iter().map(value)))
    }

    pub fn fall_behind(&mut self) {
        self.is_behind = true;
    }

    /// A turn on this thread. Returns its best plan, which without `best` is its first.
    pub fn run(
        &mut self,
        space: Space,
        goal: &Goal,
        (best, floor): (Option<&Priced>, Option<i128>),
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Option<Priced>, Interrupt> {
        self.prepare(space, goal, workspace)?;
        self.catch_up(best);
        let search: &mut dyn Search = match (space, &mut self.of_values, &mut self.of_orders) {
            (Space::Values, Some(search), _) => search,
            (Space::Orders, _, Some(Some(search))) => search,
            _ => return Ok(None),
        };
        let (problem, (rules, meter)) =
            (self.problem.clone().unwrap_or_default(), workspace.lend_rules());
        let found = Turn { problem: &problem, work, floor, goes_on: best.is_some() }
            .take(search, &rules, meter);
        if found.is_some() && space == Space::Orders && self.further_space != space {
            (self.further, self.further_space) = (Vec::new(), space);
        }
        self.spend(work);
        Ok(found)
    }

    /// Hands out the searches of the further threads, for a turn.
    pub fn lend(&mut self, best: Option<&Priced>) -> Lent {
        self.catch_up(best);
        self.are_lent = true;
        let (problem, searches) =
            (self.problem.clone().unwrap_or_default(), std::mem::take(&mut self.further));
        Lent { problem, searches, space: self.further_space, goes_on: best.is_some(), work: 0 }
    }

    pub fn take_back(&mut self, lent: Lent) {
        self.spend(lent.work);
        let is_current = self.problem.as_ref().is_some_and(|it| Arc::ptr_eq(it, &lent.problem));
        if is_current && lent.space == self.further_space {
            self.further = lent.searches;
        }
        self.are_lent = false;
    }

    fn spend(&mut self, work: u64) {
        self.spent += work;
        self.until_growth = self.until_growth.map(|until_growth| until_growth.saturating_sub(work));
    }

    fn grow(&mut self, goal: &Goal, workspace: &mut dyn Workspace<'_>) -> Result<(), Interrupt> {
        let (threads, seed) = (workspace.threads(), workspace.seed());
        let (source, meter) = workspace.split();
        let (size, before) = ((GROWTH * self.size).max(FIRST_SIZE + goal.seeds.len()), meter.work);
        let region = match goal.window {
            Some(_) => Region { vars: goal.seeds.clone(), is_closed: true },
            None => Region::around(goal.seeds.iter().copied(), size, &source, meter)?,
        };
        let (problem, _) = region.subproblem(goal, Outside::Held, &source, meter)?;
        let mut terms = problem
            .rules
            .iter()
            .map(|(_, rule)| rule)
            .chain(problem.costs.iter().map(|(_, cost)| cost));
        *self = Self {
            can_use_threads: threads > 1 && !terms.any(asks_the_solver),
            numbers: problem.variables.iter().map(|variable| variable.id.slot()).zip(0..).collect(),
            problem: Some(Arc::new(problem)),
            until_growth: (!region.is_closed).then(|| PATIENCE * (meter.work - before)),
            spent: self.spent,
            are_lent: self.are_lent,
            size,
            seed,
            ..Self::default()
        };
        Ok(())
    }

    /// Builds the searches that are due.
    fn prepare(
        &mut self,
        space: Space,
        goal: &Goal,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<(), Interrupt> {
        if self.problem.is_none() || self.until_growth == Some(0) {
            self.grow(goal, workspace)?;
        }
        let (threads, problem) =
            (workspace.threads() as u64, self.problem.clone().unwrap_or_default());
        let (rules, meter) = workspace.lend_rules();
        let before = meter.work;
        match space {
            Space::Values if self.of_values.is_none() => {
                self.of_values = Some(LocalSearch::new(&problem, self.seed, &rules, meter)?)
            }
            Space::Orders if self.of_orders.is_none() => {
                self.of_orders = Some(OrderSearch::new(&problem, self.seed, &rules, meter)?)
            }
            _ if self.can_use_threads
                && self.spent >= WORK_BEFORE_THREADS
                && self.further.is_empty()
                && !self.are_lent =>
            {
                for seed in (1..threads).map(|number| self.seed.wrapping_add(number)) {
                    self.further.extend(match self.further_space {
                        Space::Values => {
                            Some(Box::new(LocalSearch::new(&problem, seed, &rules, meter)?)
                                as Box<dyn Search>)
                        }
                        Space::Orders => OrderSearch::new(&problem, seed, &rules, meter)?
                            .map(|it| Box::new(it) as _),
                    });
                }
                self.further.iter_mut().for_each(|search| search.take_time());
            }
            _ => return Ok(()),
        }
        self.until_growth = self.until_growth.map(|left| left + PATIENCE * (meter.work - before));
        self.is_behind = true;
        Ok(())
    }

    /// The values of the region's variables in a plan, if that lies within it.
    pub fn values_of(&self, plan: &Changes) -> Option<Vec<Value>> {
        let variables = &self.problem.as_ref()?.variables;
        let mut values = variables.iter().map(|it| it.current.unwrap_or_default()).collect_vec();
        for &(var, value) in plan {
            let fits = |&&number: &&usize| variables[number].domain.live().contains(value);
            values[*self.numbers.get(&var).filter(fits)?] = value;
        }
        Some(values)
    }

    /// Tells the searches of the best plan.
    fn catch_up(&mut self, best: Option<&Priced>) {
        let (true, Some((plan, cost))) = (std::mem::take(&mut self.is_behind), best) else {
            return;
        };
        let Some(values) = self.values_of(plan) else { return };
        self.of_values.iter_mut().for_each(|search| search.adopt(&values, *cost));
        self.of_orders.iter_mut().flatten().for_each(|search| search.adopt(&values, *cost));
        self.further.iter_mut().for_each(|search| search.adopt(&values, *cost));
    }
}

/// A posted constraint need not be `Sync`, so only the solver's own thread may check it.
fn asks_the_solver(term: &Term) -> bool {
    term.fold(|term, parts| {
        parts.contains(&true) || matches!(term.op(), Some(Op::Holds(Opaque::Posted(_))))
    })
}

#[derive(Debug)]
pub struct Lent {
    problem: Arc<Subproblem>,
    searches: Vec<Box<dyn Search>>,
    pub space: Space,
    goes_on: bool,
    work: u64,
}

impl Lent {
    /// Runs each search on a thread for as long as `own_turn` takes on this one.
    pub fn run_beside<T>(
        &mut self,
        meter: &Meter<'_>,
        floor: Option<i128>,
        own_turn: impl FnOnce() -> T,
    ) -> (T, Vec<Priced>) {
        /// Stops the threads also if the own turn panics.
        struct Stop<'a>(&'a [CancelHandle]);

        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.iter().for_each(CancelHandle::cancel);
            }
        }

        let handles = self.searches.iter().map(|_| CancelHandle::new()).collect_vec();
        let turn = &Turn { problem: &self.problem, work: u64::MAX, floor, goes_on: self.goes_on };
        std::thread::scope(|scope| {
            let stop = Stop(&handles);
            let threads = self.searches.iter_mut().zip(&handles).filter_map(|(search, handle)| {
                let mut own = meter.fork(handle);
                let run = move || (turn.take(&mut **search, NONE_POSTED, &mut own), own.work);
                // If the system has no thread to give, the other methods go on alone.
                std::thread::Builder::new().spawn_scoped(scope, run).ok()
            });
            let (threads, result) = (threads.collect_vec(), own_turn());
            drop(stop);
            let joined = threads.into_iter().map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            let (plans, counts): (Vec<_>, Vec<_>) = joined.unzip();
            self.work = counts.into_iter().max().map_or(0, |count| count - meter.work);
            (result, plans.into_iter().flatten().collect())
        })
    }
}

struct Turn<'a> {
    problem: &'a Subproblem,
    work: u64,
    floor: Option<i128>,
    /// Whether it goes on after its first plan.
    goes_on: bool,
}

impl Turn<'_> {
    fn take(
        &self,
        search: &mut dyn Search,
        checker: Checker<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<Priced> {
        let mut best = None;
        let mut better = |values: &[Value], cost| {
            best = Some((self.problem.changes(values.iter().copied()), cost));
            if self.goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        // The meter remembers an interrupt.
        let _ = search.run(self.work, self.floor.unwrap_or(i128::MIN), checker, meter, &mut better);
        best
    }
}

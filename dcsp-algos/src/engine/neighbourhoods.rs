//! Draws neighbourhoods of a plan: some variables that may change while all others stay.

use super::goal::Goal;
use super::source::{Changes, Priced, ProblemSource};
use super::subproblem::Subproblem;
use super::window::Window;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::{Interrupt, Rng, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The work that one neighbourhood may take at first. It grows while none brings a better plan.
const FIRST_WORK: f64 = 2e6;
const WORK_GROWTH: f64 = 1.01;
/// By how much a neighbourhood grows after it was searched to its end, and shrinks after it was not.
const SIZE_GROWTH: f64 = 1.08;

/// How many variables are looked at for one that costs something.
const DRAWS: usize = 8;
/// The most moved variables that are all freed together.
const MAX_MOVED: usize = 200;

/// How the variables are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Whole rules that share variables, such as some days of a roster and a nurse who works on them.
    Connected,
    /// Whole rules from anywhere, of the size of the first, such as some nurses.
    Alike,
    /// Variables that are neighbours.
    Nearby,
    /// Variables whose values are close, such as the tasks in a window of time.
    Window,
    /// All that have moved, which may move again for nothing, and some in a window or rules near
    /// one.
    Moved,
    /// Variables of connected rules on which the linear relaxation disagrees with the plan (Danna,
    /// Rothberg and Le Pape, 2005).
    Doubted,
}

const KINDS: [Kind; 6] =
    [Kind::Connected, Kind::Alike, Kind::Nearby, Kind::Window, Kind::Moved, Kind::Doubted];

/// How large a search likes each kind, as far as it has tried them, and how much work it gives one.
#[derive(Debug)]
pub struct Appetite {
    sizes: [Option<f64>; KINDS.len()],
    work: f64,
}

impl Default for Appetite {
    fn default() -> Self {
        Self { sizes: [None; KINDS.len()], work: FIRST_WORK }
    }
}

#[derive(Debug)]
pub struct Neighbourhood {
    /// Its costs include the moves.
    pub goal: Goal,
    /// The plan that it lies in, as changes to the current values.
    pub values: FxHashMap<VarSlot, Value>,
    /// The work that it may take.
    pub work: u64,
    /// The best changes to the plan so far, and what the goal costs with them.
    pub best: Priced,
    /// What the plan costs beside the goal.
    rest: i128,
    kind: usize,
    size: f64,
}

impl Neighbourhood {
    /// Takes changes to the plan if they keep the limits and are the best so far. Returns their cost.
    pub fn offer(
        &mut self,
        changes: Changes,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> i128 {
        let mut changed = self.values.clone();
        changed.extend(changes.iter().copied());
        meter.work += 10 * changed.len() as u64 + 100 * self.goal.costs.len() as u64;
        let source = ProblemSource { overlay: Some(&changed), ..*source };
        let cost = source.price(&self.goal.costs);
        let holds = |limit: &Term| source.price([&(1, limit.clone())]) == 1;
        if cost < self.best.1 && self.goal.limits.iter().all(holds) {
            self.best = (changes, cost);
        }
        cost
    }

    /// The whole plan, if it is better now. A search that got to the end wants a larger one next.
    pub fn conclude(
        mut self,
        is_exhausted: bool,
        appetite: &mut Appetite,
        source: &ProblemSource<'_>,
    ) -> Option<Priced> {
        appetite.sizes[self.kind] =
            Some(self.size * if is_exhausted { SIZE_GROWTH } else { 1.0 / SIZE_GROWTH });
        let (changes, cost) = self.best;
        if changes.is_empty() {
            appetite.work *= WORK_GROWTH;
            return None;
        }
        self.values.extend(changes);
        let changed =
            self.values.into_iter().filter(|&(var, value)| source.current(var) != Some(value));
        Some((changed.collect(), self.rest + cost))
    }
}

#[derive(Debug)]
pub struct Neighbourhoods {
    vars: Vec<VarSlot>,
    /// The movable variables of each cost and then of each rule, and for each variable those on it.
    scopes: Vec<Vec<usize>>,
    occurrences: Vec<Vec<usize>>,
    /// The costs of the goal, which come first.
    costs: usize,
    rng: Rng,
}

impl Neighbourhoods {
    pub fn new(
        problem: &Subproblem,
        goal: &Goal,
        seed: u64,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let movable = problem.variables.iter().filter(|variable| variable.domain.live().size() > 1);
        let vars = movable.map(|variable| variable.id.slot()).collect_vec();
        let numbers: FxHashMap<VarSlot, usize> = vars.iter().copied().zip(0..).collect();
        let (mut scopes, mut occurrences) = (Vec::new(), vec![Vec::new(); vars.len()]);
        let rules = problem.rules.iter().filter(|(rule, _)| rule.is_some()).map(|(_, truth)| truth);
        for term in goal.costs.iter().map(|(_, term)| term).chain(rules) {
            let scope = term
                .variables()
                .iter()
                .filter_map(|var| numbers.get(&var.slot()).copied())
                .collect_vec();
            meter.spend(200 + 50 * scope.len() as u64)?;
            scope.iter().for_each(|&var| occurrences[var].push(scopes.len()));
            scopes.push(scope);
        }
        Ok(Self { vars, scopes, occurrences, costs: goal.costs.len(), rng: Rng::new(seed) })
    }

    /// `None` if no variable can move.
    pub fn draw(
        &mut self,
        appetite: &Appetite,
        goal: &Goal,
        (plan, cost): &Priced,
        doubted: &FxHashSet<VarSlot>,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<Neighbourhood> {
        let values: FxHashMap<_, _> = plan.iter().copied().collect();
        meter.work += 1000 + 20 * plan.len() as u64;
        let frees_moved = goal.counts_moves && plan.len() <= MAX_MOVED && self.rng.one_in(2);
        let kind = match frees_moved {
            true => Kind::Moved as usize,
            false if !doubted.is_empty() && self.rng.one_in(4) => Kind::Doubted as usize,
            false => self.rng.below(Kind::Moved as usize),
        };
        let around = ProblemSource { overlay: Some(&values), ..*source };
        let (centre, count) = (self.centre(goal, &around)?, self.vars.len() as f64);
        let size = appetite.sizes[kind].unwrap_or((count / 10.0).min(40.0)).clamp(2.0, 2.0 + count);
        let free = match (KINDS[kind], size as usize) {
            (Kind::Window, size) => self.window(centre, size, &around),
            (Kind::Moved, size) => {
                let others = if self.rng.one_in(2) {
                    self.window(centre, size, &around)
                } else {
                    self.choose(Kind::Nearby, centre, size)
                };
                let moved = self.vars.iter().positions(|&var| has_moved(var, &around));
                moved.chain(others).unique().collect()
            }
            (Kind::Doubted, size) => {
                let near = self.choose(Kind::Connected, centre, size);
                near.into_iter()
                    .filter(|&it| it == centre || doubted.contains(&self.vars[it]))
                    .collect()
            }
            (kind, size) => self.choose(kind, centre, size),
        };
        if matches!(KINDS[kind], Kind::Window | Kind::Moved) {
            meter.work += 30 * self.vars.len() as u64;
        }
        let goal = self.goal_within(&free, goal, &around, meter);
        let (before, work) = (around.price(&goal.costs), appetite.work as u64);
        Some(Neighbourhood {
            goal,
            values,
            work,
            best: (Changes::new(), before),
            rest: cost - before,
            kind,
            size,
        })
    }

    fn goal_within(
        &self,
        free: &[usize],
        goal: &Goal,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Goal {
        let touched =
            free.iter().flat_map(|&var| &self.occurrences[var]).filter(|&&term| term < self.costs);
        let mut costs: Vec<(i64, Term)> =
            touched.sorted_unstable().dedup().map(|&term| goal.costs[term].clone()).collect();
        let seeds = free.iter().map(|&var| self.vars[var]).collect_vec();
        if goal.counts_moves {
            seeds.iter().for_each(|&var| source.move_costs(var, &mut costs));
        }
        let window = Window::within(seeds.clone(), goal.window.as_deref(), source, meter);
        costs
            .iter_mut()
            .for_each(|(_, term)| *term = window.simplified(term, false, source, meter));
        let (window, limits) = (Some(Arc::new(window)), goal.limits.clone());
        Goal { seeds, window, costs, limits, ..Goal::default() }
    }

    /// A variable to begin with: one that costs something, if a few draws find one.
    fn centre(&mut self, goal: &Goal, source: &ProblemSource<'_>) -> Option<usize> {
        let mut centre = None;
        for _ in 0..DRAWS.min(self.vars.len()) {
            let number = *centre.insert(self.rng.below(self.vars.len()));
            let (var, terms) = (self.vars[number], &self.occurrences[number]);
            let cost =
                terms.get(self.rng.below(terms.len())).and_then(|&term| goal.costs.get(term));
            if has_moved(var, source) || cost.is_some_and(|cost| source.price([cost]) > 0) {
                break;
            }
        }
        centre
    }

    fn window(&mut self, centre: usize, size: usize, source: &ProblemSource<'_>) -> Vec<usize> {
        let value = |number: usize| source.current(self.vars[number]).unwrap_or_default();
        let (middle, numbers) = (value(centre), 0..self.vars.len());
        let ranked =
            numbers.map(|number| (value(number).abs_diff(middle), self.rng.bits(), number));
        ranked.k_smallest_relaxed(size).map(|(.., number)| number).collect()
    }

    fn choose(&mut self, kind: Kind, centre: usize, size: usize) -> Vec<usize> {
        let (mut chosen, mut is_chosen, mut arity) = (Vec::new(), FxHashSet::default(), None);
        for _ in 0..20 * size {
            let anywhere = if chosen.is_empty() { centre } else { self.rng.below(self.vars.len()) };
            let near = chosen.get(self.rng.below(chosen.len())).filter(|_| kind != Kind::Alike);
            let var = near.copied().unwrap_or(anywhere);
            let terms = &self.occurrences[var];
            let own = [var];
            let scope =
                terms.get(self.rng.below(terms.len())).map_or(&own[..], |&term| &self.scopes[term]);
            if kind == Kind::Alike
                && scope.len().ilog2() != *arity.get_or_insert(scope.len().ilog2())
            {
                continue;
            }
            // Of a rule that is too wide, a stretch: its variables are often in the order of time.
            let count = if kind == Kind::Nearby { 1 } else { scope.len().min(size / 2 + 1) };
            let start = self.rng.below(scope.len() - count + 1);
            chosen.extend(
                scope[start..][..count].iter().chain([&var]).filter(|&&var| is_chosen.insert(var)),
            );
            if chosen.len() >= size {
                break;
            }
        }
        chosen
    }
}

fn has_moved(var: VarSlot, source: &ProblemSource<'_>) -> bool {
    source.current(var).is_some_and(|value| source.vars.get(var).cost_at(value) > 0)
}

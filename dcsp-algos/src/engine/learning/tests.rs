//! The learner alone, on random terms of every operator, against brute force.

use super::{Learner, Strategy, Subsets};
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::arithmetic::IntegerProgram;
use crate::engine::goal::Goal;
use crate::engine::local_search::tests::random::{Domains, Generator};
use crate::engine::region::{Outside, Region};
use crate::engine::source::Answer;
use crate::engine::source::{Changes, Finding, ProblemSource};
use crate::problem::Problem;
use crate::state::meter::Meter;
use crate::state::var_state::VarState;
use dcsp_core::constraint::{Assignment, Scope, View};
use dcsp_core::expression::{Evaluation, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Constraint, ConstraintSlot, Rng, Value, VarId};
use itertools::Itertools;

const MAX_ASSIGNMENTS: u64 = 6000;

/// A truth as it is, which describes itself unless it is shy.
struct Truth {
    term: Term,
    is_shy: bool,
}

impl Constraint for Truth {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.term.variables());
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.term.value(Evaluation { values: &|var| values.value(var), posted: &|_| false }) != 0
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        (!self.is_shy).then(|| self.term.clone())
    }
}

struct Case {
    problem: Problem<Truth>,
    goal: Goal,
    /// All assignments, unless there are too many.
    all: Option<Vec<Vec<Value>>>,
}

impl Case {
    fn new(seed: u64, domains: Domains) -> Self {
        let (mut problem, mut rng) = (Problem::default(), Rng::new(seed));
        let drawn = Generator::problem_on(seed, domains, |values| {
            let current =
                values.live().iter().take(1 + rng.below(4)).last().filter(|_| !rng.one_in(4));
            let (move_cost, unplaced_cost) = (rng.below(4) as u32, rng.below(3) as u32);
            let state = VarState { current, move_cost, unplaced_cost, ..VarState::default() };
            problem.add_var(values, state.rebased()).unwrap()
        });
        // Rules on one variable are folded into domains, and must still be named for what follows.
        let narrowing = drawn.variables.iter().filter_map(|variable| {
            let value = variable.domain.live().iter().nth(rng.below(12))?;
            let own = ValueSet::from(Span::one(value));
            Some(Term::Variable(variable.id).is_in(if rng.one_in(2) {
                own
            } else {
                own.complement()
            }))
        });
        let rules = drawn.rules.into_iter().map(|(_, term)| term).chain(narrowing).collect_vec();
        let add = |term| {
            problem.add("rule".into(), Truth { term, is_shy: rng.one_in(8) }).unwrap().slot()
        };
        let suspects = rules.into_iter().map(add).collect();
        let vars = drawn.variables.iter().map(|variable| variable.id.slot());
        let costs = if seed.is_multiple_of(2) { drawn.costs } else { Vec::new() };
        let is_seed =
            |&var: &_| !costs.is_empty() || problem.state.vars.get(var).reference.is_none();
        let goal = Goal {
            seeds: vars.filter(is_seed).collect(),
            suspects,
            counts_moves: true,
            costs,
            ..Goal::default()
        };
        let domains = drawn.variables.iter().map(|variable| variable.domain.live());
        let is_small =
            domains.clone().fold(1_u64, |n, d| n.saturating_mul(d.size())) <= MAX_ASSIGNMENTS;
        let all = is_small
            .then(|| domains.map(|domain| domain.iter()).multi_cartesian_product().collect());
        Self { problem, goal, all }
    }

    fn source(&self) -> ProblemSource<'_> {
        let state = &self.problem.state;
        let (vars, costs, nogoods) = (&state.vars, &state.costs, &state.nogoods);
        ProblemSource { network: &state.network, vars, costs, nogoods, overlay: None }
    }

    fn holds(&self, rules: &[ConstraintSlot], values: &[Value]) -> bool {
        let network = self.problem.network();
        rules.iter().all(|&rule| network.constraint(rule).check(&|var: VarId| values[var.index()]))
    }

    fn solutions<'a>(
        &'a self,
        rules: &'a [ConstraintSlot],
    ) -> impl Iterator<Item = &'a Vec<Value>> {
        self.all.iter().flatten().filter(move |values| self.holds(rules, values))
    }

    fn values(&self, plan: &Changes) -> Vec<Value> {
        let value = |var: VarId| {
            let changed = plan.iter().rev().find(|&&(changed, _)| changed == var.slot());
            changed
                .map(|&(_, value)| value)
                .or(self.source().current(var.slot()))
                .unwrap_or_default()
        };
        self.problem.network().vars().map(value).collect()
    }

    fn cost(&self, values: &[Value], meter: &mut Meter<'_>) -> i128 {
        let plan = self.problem.network().vars().map(VarId::slot).zip(values.iter().copied());
        self.goal.price(&plan.collect(), &self.source(), meter)
    }

    /// Runs short turns of the strategies, and judges every plan, bound and nogood.
    /// Returns the least cost, if it got to the end and could count it.
    fn judge(
        &self,
        strategies: &[Strategy],
        is_relaxed: bool,
        rng: &mut Rng,
    ) -> Option<Option<i128>> {
        let (cancel, source, rules) = (CancelHandle::new(), self.source(), &self.goal.suspects);
        let meter = &mut Meter::start(Budget::new(), &cancel);
        let least = self.solutions(rules).map(|values| self.cost(values, meter)).min();
        let region = Region { vars: source.network.vars(), is_closed: true };
        let (problem, _) = region.subproblem(&self.goal, Outside::Loose, &source, meter).unwrap();
        let program = is_relaxed.then(|| IntegerProgram::of(&problem, 1 << 24, meter)).flatten();
        let following = program.map(|program| Learner::following(&self.goal, program));
        let (mut learner, mut best) = (following.unwrap_or_else(|| Learner::new(&self.goal)), None);
        let is_exhausted = (0..100).any(|_| {
            let (strategy, end) = (strategies[rng.below(strategies.len())], meter.after(5000));
            let finding = learner.run(strategy, &source, meter, end).unwrap();
            if let Finding::Plan(plan) = &finding {
                let values = self.values(plan);
                assert!(self.holds(rules, &values), "{values:?} is no plan");
                assert!(
                    plan.iter().all(|&(var, value)| source
                        .network
                        .declared(var)
                        .live()
                        .contains(value))
                );
                let cost = self.cost(&values, meter);
                assert!(!learner.sees_all_costs() || best.is_none_or(|best| cost < best));
                learner.beat(*best.insert(cost), None);
            }
            assert!(least.is_none() || learner.floor().min(best.or(least)) <= least);
            matches!(finding, Finding::Exhausted)
        });
        for (nogood, justification) in learner.nogoods(&source, u64::MAX) {
            let keeps = |values: &Vec<Value>| {
                nogood.iter().any(|(var, set)| set.live().contains(values[usize::from(*var)]))
            };
            assert!(self.solutions(&justification).all(keeps), "{nogood:?} does not follow");
        }
        if is_exhausted && best.is_none() && !is_relaxed {
            assert_eq!(self.solutions(&learner.refutation(&source)).next(), None);
        }
        let is_final = is_exhausted && learner.sees_all_costs();
        assert!(!is_final || self.all.is_none() || best == least, "{best:?} for {least:?}");
        is_final.then_some(best)
    }
}

fn seeds(cases: u64) -> impl Iterator<Item = u64> {
    let rounds = std::env::var("DCSP_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let first = std::env::var("DCSP_SEED").map_or(0, |seed| seed.parse().unwrap());
    (first..first + cases * rounds).inspect(|seed| println!("seed {seed}"))
}

/// The share of cases in which all strategies get to the end. They must then agree.
fn share_decided(cases: u64, domains: Domains) -> f64 {
    use Strategy::{BranchAndBound, Cores};
    let is_decided = |seed| {
        let (case, mut rng) = (Case::new(seed, domains), Rng::new(seed));
        let answers = [
            (&[Cores][..], false),
            (&[BranchAndBound], false),
            (&[Cores, BranchAndBound], false),
            (&[BranchAndBound], true),
        ]
        .map(|(mix, is_relaxed)| case.judge(mix, is_relaxed, &mut rng));
        assert!(answers.iter().flatten().all_equal(), "{answers:?}");
        answers.iter().all(Option::is_some)
    };
    let decided = seeds(cases).map(is_decided).collect_vec();
    decided.iter().filter(|&&is| is).count() as f64 / decided.len() as f64
}

#[test]
fn finds_the_least_cost_on_small_domains() {
    assert!(share_decided(400, Domains::Small) > 0.99);
}

#[test]
fn finds_the_least_cost_on_wide_domains() {
    assert!(share_decided(200, Domains::Wide) > 0.6);
}

#[test]
fn stays_right_near_the_ends_of_64_bits() {
    assert!(share_decided(100, Domains::Huge) > 0.3);
}

#[test]
fn decides_every_subset_of_the_rules_in_one_search() {
    let cancel = CancelHandle::new();
    for case in
        seeds(300).map(|seed| Case::new(seed, Domains::Small)).filter(|case| case.all.is_some())
    {
        let (source, meter) = (case.source(), &mut Meter::start(Budget::new(), &cancel));
        let mut subsets = Subsets::new(&case.goal.suspects, &source, meter).unwrap();
        for rules in case.goal.suspects.iter().copied().powerset() {
            match subsets.test(&rules, &source, meter, u64::MAX).unwrap() {
                Answer::Solved(plan) => assert!(case.holds(&rules, &case.values(&plan))),
                Answer::Refuted(core) => {
                    assert!(core.iter().all(|rule| rules.contains(rule)));
                    assert_eq!(case.solutions(&core).next(), None);
                }
                Answer::Undecided => panic!("it had no limit"),
            }
        }
    }
}

//! The search alone, on random tables, against brute force.

use super::Pairwise;
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::goal::Goal;
use crate::engine::source::{Finding, ProblemSource};
use crate::problem::Problem;
use crate::state::meter::Meter;
use crate::state::var_state::VarState;
use dcsp_core::constraint::{Assignment, Relation, Scope};
use dcsp_core::values::Span;
use dcsp_core::{Constraint, ConstraintSlot, Rng, Value, VarId};
use itertools::Itertools;

const VARIABLES: usize = 6;
const VALUES: Value = 4;

/// A bit for each combination of its variables' values.
struct Table {
    vars: Vec<VarId>,
    allowed: u64,
}

impl Constraint for Table {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(&self.vars);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.allowed >> self.vars.iter().fold(0, |at, &var| VALUES * at + values.value(var)) & 1
            == 1
    }

    fn relation(&self) -> Option<Relation> {
        (self.vars.len() == 2).then(Relation::unkeyed)
    }
}

fn random_problem(arities: &[usize], rng: &mut Rng) -> (Problem<Table>, Goal) {
    let (mut problem, mut vars) = (Problem::default(), Vec::new());
    for _ in 0..VARIABLES {
        let [reference, other] = [(); 2].map(|()| (!rng.one_in(5)).then(|| rng.below(4) as Value));
        let current = if rng.one_in(5) { other } else { reference };
        let state =
            VarState { current, reference, move_cost: rng.below(4) as u32, ..VarState::default() };
        vars.push(problem.add_var(&Span::new(0, VALUES - 1).into(), state).unwrap());
    }
    let mut goal = Goal { counts_moves: true, ..Goal::default() };
    for _ in 0..4 + rng.below(36) {
        rng.shuffle(&mut vars);
        let table = Table {
            vars: vars[..arities[rng.below(arities.len())]].to_vec(),
            allowed: rng.bits() | rng.bits(),
        };
        goal.suspects.push(problem.add("rule".into(), table).unwrap().slot());
    }
    let is_seed = |state: &VarState| state.current.is_none() || state.cost() > 0;
    goal.seeds.extend(
        vars.iter().map(|var| var.slot()).filter(|&var| is_seed(problem.state.vars.get(var))),
    );
    (problem, goal)
}

/// Runs short turns to the end, and judges each finding. Returns the least cost, unless it gave up.
fn judge(problem: &Problem<Table>, goal: &Goal, search: &mut Pairwise) -> Option<Option<i128>> {
    let (state, cancel) = (&problem.state, CancelHandle::new());
    let (network, vars) = (&state.network, &state.vars);
    let source = ProblemSource {
        network,
        vars,
        costs: &state.costs,
        nogoods: &state.nogoods,
        overlay: None,
    };
    let holds = |rules: &[ConstraintSlot], values: &[Value]| {
        rules.iter().all(|&rule| network.constraint(rule).check(&|var: VarId| values[var.index()]))
    };
    let cost = |values: &[Value]| -> i128 {
        network
            .vars()
            .map(|var| i128::from(vars.get(var.slot()).cost_at(values[var.index()])))
            .sum()
    };
    let all = || (0..VARIABLES).map(|_| 0..VALUES).multi_cartesian_product();
    let (meter, mut best) = (&mut Meter::start(Budget::new(), &cancel), None);
    loop {
        match search.run(goal, best, &source, meter, meter.after(100)).unwrap()? {
            Finding::Paused => {}
            Finding::Exhausted => break,
            Finding::Plan(plan) => {
                let mut values = network.vars().map(|var| vars.current(var.slot())).collect_vec();
                plan.iter().for_each(|&(var, value)| values[usize::from(var)] = Some(value));
                let values = values.into_iter().map(Option::unwrap).collect_vec();
                assert!(
                    holds(&goal.suspects, &values) && best.is_none_or(|best| cost(&values) < best)
                );
                best = Some(cost(&values));
            }
        }
    }
    assert_eq!(
        best,
        all().filter(|values| holds(&goal.suspects, values)).map(|it| cost(&it)).min()
    );
    let refutation = search.refutation(&source);
    assert!(best.is_some() || !all().any(|values| holds(&refutation, &values)));
    Some(best)
}

#[test]
fn finds_the_least_cost_or_a_refutation_and_again_after_a_reset() {
    let answers = (0..300).map(|seed| {
        println!("seed {seed}");
        let ((problem, goal), search) =
            (random_problem(&[1, 2, 2, 2, 2, 2], &mut Rng::new(seed)), &mut Pairwise::default());
        let answer = judge(&problem, &goal, search).expect("all rules are pairwise");
        search.reset();
        assert_eq!(judge(&problem, &goal, search), Some(answer));
        answer
    });
    assert!((50..250).contains(&answers.flatten().count()));
}

#[test]
fn decides_beside_wider_rules_unless_they_are_most() {
    let answers = |arities: &'static [usize]| {
        (0..300).filter_map(move |seed| {
            println!("seed {seed}");
            let (problem, goal) = random_problem(arities, &mut Rng::new(seed));
            judge(&problem, &goal, &mut Pairwise::default())
        })
    };
    assert!(answers(&[1, 2, 2, 2, 2, 2, 2, 2, 3]).count() > 280);
    assert!(answers(&[2, 2, 3]).count() > 100);
    assert!(answers(&[3]).count() < 100);
}

//! The engines use all that a constraint from another crate tells them, also beside one that tells nothing.

use dcsp::builtin::{Comparison, all_different, all_of, satisfies};
use dcsp::constraint::{Assignment, Domains, Resting, Scope, View, Wipeout};
use dcsp::expression::{Evaluation, Term};
use dcsp::{Budget, Builtin, Constraint, Outcome, Penalty, Rng, Solver, Value, Var, VarId};
use itertools::Itertools;

fn add_vars(solver: &mut Solver, count: usize, values: i64) -> Vec<Var<i64>> {
    (0..count).map(|_| solver.add_var(0..values).unwrap()).collect()
}

fn total(vars: &[Var<i64>]) -> Term {
    Term::sum(vars.iter().map(|var| (1, Term::Variable(var.id()))), 0)
}

/// None of `chosen` is set, and `flag` says whether the parity of some bits depends on their order.
/// Only `describe` makes the first plain, and only `prune` knows that the flag is never set.
struct Riddle {
    term: Term,
    flag: VarId,
    describes: bool,
    prunes: bool,
}

impl Constraint for Riddle {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.term.variables());
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.term.value(Evaluation { values: &|var| values.value(var), posted: &|_| false }) == 1
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        self.describes.then(|| self.term.clone())
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        if self.prunes { domains.remove(self.flag, 1) } else { Ok(()) }
    }
}

#[test]
fn a_description_and_a_pruning_are_both_used() {
    let is_proved = |(describes, prunes)| {
        let mut solver = Solver::new();
        let (mut bits, chosen) = (add_vars(&mut solver, 90, 2), add_vars(&mut solver, 41, 2));
        let (flag, mut rng) = (chosen[40].id(), Rng::new(1));
        let [one, other] = [(); 2].map(|()| {
            rng.shuffle(&mut bits);
            let bits = bits.iter().map(|bit| Term::Variable(bit.id()));
            bits.reduce(|parity, bit| parity.compare(Comparison::DiffersFrom, bit)).unwrap()
        });
        let differ = one.compare(Comparison::DiffersFrom, other);
        let term = Term::all([
            total(&chosen[..40]).compare(Comparison::AtMost, Term::Constant(0)),
            differ.compare(Comparison::Equals, Term::Variable(flag)),
        ]);
        solver.add("riddle", Builtin::boxed(Riddle { term, flag, describes, prunes })).unwrap();
        bits.iter().chain(&chosen).for_each(|&var| solver.start_from(var, 0).unwrap());
        solver.maximize("chosen", Term::sum([(5, total(&chosen))], 0)).unwrap();
        let outcome = solver.solve_within(Budget::new().until_minimal().work(20_000_000));
        outcome.into_plan().unwrap().is_minimal()
    };
    assert_eq!([(true, true), (true, false), (false, true)].map(is_proved), [true, false, false]);
}

/// No two queens share a line of this slope. It has no description, and prunes nothing.
struct Lines {
    queens: Vec<VarId>,
    slope: Value,
    /// The queens on each line, as `moved` has told them. Without it, `blame` names all.
    standing: Option<Vec<Vec<VarId>>>,
}

impl Lines {
    fn line(&self, column: usize, row: Value) -> usize {
        (self.queens.len() as Value + row + self.slope * column as Value) as usize
    }
}

impl Constraint for Lines {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.queens.iter().copied());
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let queens = self.queens.iter().enumerate();
        queens.map(|(column, &queen)| self.line(column, values.value(queen))).all_unique()
    }

    fn is_incremental(&self) -> bool {
        self.standing.is_some()
    }

    fn moved(&mut self, queen: VarId, from: Option<Value>, to: Option<Value>) {
        let column = self.queens.iter().position(|&it| it == queen).unwrap();
        let [from, to] = [from, to].map(|row| row.map(|row| self.line(column, row)));
        let standing = self.standing.as_mut().unwrap();
        from.into_iter().for_each(|line| standing[line].retain(|&it| it != queen));
        to.into_iter().for_each(|line| standing[line].push(queen));
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let culprits = match &self.standing {
            Some(standing) => standing.iter().find(|line| line.len() > 1),
            None => Some(&self.queens).filter(|queens| {
                queens.iter().all(|&queen| resting.value(queen).is_some())
                    && !self.check(&|queen| resting.value(queen).unwrap())
            }),
        };
        culprits.map(|queens| blamed.add_all(queens.iter().copied())).is_some()
    }
}

#[test]
fn the_local_search_follows_blame_and_moved() {
    const SIZE: usize = 30;
    let finder = |blames: bool| {
        let mut solver = Solver::new();
        let rows = add_vars(&mut solver, SIZE, 2 * SIZE as i64);
        rows.iter().for_each(|&row| solver.start_from(row, 0).unwrap());
        for slope in -1..=1 {
            let queens = rows.iter().map(|row| row.id()).collect();
            let standing = blames.then(|| vec![Vec::new(); 4 * SIZE]);
            solver.add("lines", Builtin::boxed(Lines { queens, slope, standing })).unwrap();
        }
        solver.solve_within(Budget::new().repair_effort(0).work(20_000_000));
        solver.stats().found_by
    };
    assert_eq!([true, false].map(finder), [Some("local_search"), None]);
}

#[test]
fn a_part_without_a_description_leaves_the_rest_of_a_conjunction_plain() {
    let rules = |vars: &[Var<i64>]| {
        let limit = |how, limit| Builtin::from(total(vars).compare(how, Term::Constant(limit)));
        let opaque = satisfies(vars.to_vec(), |values| values[0] <= values[1]);
        all_of([opaque, limit(Comparison::AtLeast, 105), limit(Comparison::AtMost, 100)])
    };
    let mut solver = Solver::new();
    let vars = add_vars(&mut solver, 40, 6);
    let rule = solver.add("too much and too little", rules(&vars)).unwrap();
    let budget = Budget::new().work(5_000_000);
    assert!(matches!(solver.solve_within(budget), Outcome::Infeasible(_)));
    solver.set_penalty(rule, Penalty::per_unit(1000)).unwrap();
    assert_eq!(solver.solve_within(budget).into_plan().unwrap().penalty(rule), Ok(5000));
}

#[test]
fn a_conjunction_keeps_its_all_different_for_the_variables_that_it_covers() {
    let vars = add_vars(&mut Solver::new(), 4, 9);
    let implies = |other: Builtin| (all_different(&vars[..3]) & other).implies_all_different();
    assert!(implies(vars[0].at_most(5)));
    assert!(implies(satisfies((vars[0], vars[1]), |(a, b)| a + b != 7)));
    assert!(!implies(vars[3].at_most(5)));
}

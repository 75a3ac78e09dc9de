//! Bounds, plans and prices against brute force.

use super::block::{Block, Label};
use super::diagram::Diagram;
use super::pricing::{Pricer, Scratch};
use super::{ColumnGeneration, Layout};
use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::engine::local_search::tests::judge;
use crate::engine::local_search::tests::random::{Domains, Generator};
use crate::engine::subproblem::{NONE_POSTED, Subproblem, Variable};
use crate::state::meter::Meter;
use dcsp_core::builtin::Comparison::{AtLeast, AtMost, DiffersFrom, Equals};
use dcsp_core::expression::{Bins, Evaluation, Op, Shared, Term, Transitions};
use dcsp_core::network::Network;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Rng, Value, VarId};
use itertools::Itertools;

const DAYS: usize = 5;

fn add_variable(network: &mut Network<Builtin>, problem: &mut Subproblem, most: Value) -> Term {
    let domain = ValueSet::from(Span::new(0, most));
    let id = network.add_var(&domain).unwrap();
    problem.variables.push(Variable {
        id,
        domain,
        current: None,
        reference: None,
        hint: None,
        is_defined: false,
    });
    Term::Variable(id)
}

/// It may be nondeterministic.
fn accepts(word: &[Term], letters: std::ops::Range<Value>, rng: &mut Rng) -> Term {
    let arcs = (0..3).cartesian_product(letters).cartesian_product(0..3);
    let arcs =
        arcs.filter(|_| rng.below(5) < 2).map(|((from, letter), to)| (from, letter, to)).collect();
    let automaton = Transitions { start: 0, accepting: vec![true, rng.one_in(2), true], arcs };
    Term::apply(Op::Regular(Shared::new(automaton)), word.iter().cloned())
}

/// Two rows with two or three values, and rules and costs of every kind that is read, and some that are not.
fn ward(seed: u64) -> Subproblem {
    let (mut network, mut problem, mut rng) =
        (Network::default(), Subproblem::default(), Rng::new(seed));
    let mut row =
        |most| (0..DAYS).map(|_| add_variable(&mut network, &mut problem, most)).collect_vec();
    let rows = [row(2), row(1)];
    let is =
        |term: &Term, value: usize| term.clone().compare(Equals, Term::Constant(value as Value));
    for row in &rows {
        let (day, limit) = (rng.below(DAYS - 2), Term::Constant(1 + rng.below(6) as Value));
        let hours = Term::sum(row.iter().map(|it| (1 + rng.below(3) as i64, it.clone())), 0);
        let weekend = Term::any([is(&row[day], 1), is(&row[day + 2], 1)]);
        let rules = [
            hours.clone().compare([AtLeast, AtMost, DiffersFrom][rng.below(3)], limit.clone()),
            Term::sum([(2, weekend.clone()), (1, is(&row[4], 0))], 0)
                .compare(AtMost, Term::Constant(2)),
            Term::any([is(&row[day], 0), is(&row[day + 1], rng.below(2))]),
        ];
        problem.rules.push((None, accepts(row, 0..3, &mut rng)));
        problem.rules.extend(rules.into_iter().filter(|_| rng.one_in(2)).map(|it| (None, it)));
        problem.costs.extend([
            (rng.below(5) as i64 - 2, weekend),
            (1, hours.compare(AtMost, limit).violation()),
        ]);
        problem.costs.extend(row.iter().map(|it| (rng.below(7) as i64 - 3, is(it, rng.below(3)))));
    }
    for (a, b) in rows[0].iter().zip(&rows[1]) {
        let cover =
            Term::apply(Op::Count(Span::one(rng.below(2) as Value).into()), [a.clone(), b.clone()]);
        let need = Term::Constant(1 + rng.below(2) as Value);
        let product = a.clone().times(rows[1][0].clone());
        match rng.below(12) {
            0 => problem.rules.push((None, a.clone().compare(DiffersFrom, b.clone()))),
            1 => problem.rules.push((None, cover.compare(AtLeast, Term::Constant(1)))),
            2 => problem.rules.push((None, Term::any([is(a, 0), is(b, 1), is(&rows[1][0], 0)]))),
            3 => problem.rules.push((None, product.compare(AtMost, rows[1][1].clone()))),
            4 => problem.costs.push((-2, product)),
            5 => problem.costs.push((3, cover.clone().times(cover))),
            6 => problem.costs.push((7, cover.compare(DiffersFrom, Term::Constant(1)))),
            7 => {
                let bins = Bins {
                    width: 1,
                    sizes: vec![1; 3],
                    capacity: 2,
                    listed: vec![(0, 1)],
                    unlimited: Span::one(2).into(),
                };
                let excess = Term::apply(
                    Op::Excess(Shared::new(bins)),
                    [a.clone(), b.clone(), rows[1][0].clone()],
                );
                problem.rules.push((None, excess.compare(AtMost, Term::Constant(0))));
            }
            _ => problem.costs.push((10, cover.compare(Equals, need).violation())),
        }
    }
    problem
}

/// All plans, by backtracking.
fn plans(problem: &Subproblem) -> Vec<(Vec<Value>, i128)> {
    let mut beginnings = vec![Vec::new()];
    for variable in &problem.variables {
        let rules = problem
            .rules
            .iter()
            .filter(|it| it.1.variables().last() == Some(&variable.id))
            .collect_vec();
        let longer =
            beginnings.iter().cartesian_product(variable.domain.live().iter().collect_vec());
        let holds = |values: &Vec<Value>| {
            let at = Evaluation { values: &|var: VarId| values[var.index()], posted: &|_| true };
            rules.iter().all(|it| it.1.value(at) != 0)
        };
        beginnings =
            longer.map(|(values, last)| [&values[..], &[last]].concat()).filter(holds).collect();
    }
    let judged = beginnings.into_iter().map(|values| (judge(problem, &values), values));
    judged.filter(|it| it.0.1).map(|((cost, _), values)| (values, cost)).collect()
}

/// Starts from the worst plan. Says whether it finds the best, and whether its floor proves that.
fn search(problem: &Subproblem, limits: &[Term], seed: u64) -> Option<[bool; 2]> {
    let cancel = CancelHandle::new();
    let meter = &mut Meter::start(Budget::new(), &cancel);
    let layout = Layout::of(problem, meter)?;
    let (best, worst) = plans(problem).into_iter().minmax_by_key(|it| it.1).into_option()?;
    let mut search =
        ColumnGeneration::new(layout, limits, worst, seed, NONE_POSTED, meter).unwrap();
    while search.dives < 12 {
        search.step(NONE_POSTED, meter).unwrap();
    }
    assert_eq!(judge(problem, &search.best.0), (search.best.1, true), "seed {seed}");
    assert!(search.floor <= Some(best.1), "seed {seed}: {:?} above {best:?}", search.floor);
    Some([search.best.1 == best.1, search.floor == Some(best.1)])
}

fn assert_rates(outcomes: impl Iterator<Item = [bool; 2]>, least: [usize; 3]) {
    let counts = outcomes.fold([0; 3], |[all, found, proved], it| {
        [all + 1, found + usize::from(it[0]), proved + usize::from(it[1])]
    });
    let rates = [counts[0], 100 * counts[1] / counts[0], 100 * counts[2] / counts[0]];
    assert!(rates.iter().zip(least).all(|(&rate, least)| rate >= least), "{rates:?}");
}

#[test]
fn small_wards_get_a_true_floor_and_mostly_the_cheapest_plan() {
    assert_rates((0..300).filter_map(|seed| search(&ward(seed), &[], seed)), [150, 60, 35]);
}

#[test]
fn a_higher_level_stays_at_its_best() {
    let outcomes = (0..100).filter_map(|seed| {
        let mut problem = ward(seed);
        let lower = problem.costs.extract_if(.., |it| it.0 != 10).collect_vec();
        let least = plans(&problem).into_iter().map(|it| it.1).min()?;
        let higher = Term::sum(std::mem::replace(&mut problem.costs, lower), 0);
        let limit = higher.compare(AtMost, Term::Constant(least as Value));
        problem.rules.push((None, limit.clone()));
        search(&problem, &[limit], seed)
    });
    assert_rates(outcomes, [50, 65, 25]);
}

#[test]
fn no_term_makes_a_false_floor() {
    let cases = (0..400).cartesian_product([Domains::Small, Domains::Huge]);
    let outcomes = cases.filter_map(|(seed, domains)| {
        let mut problem = Generator::problem(seed, domains);
        let word = problem.variables.iter().map(|it| Term::Variable(it.id)).collect_vec();
        let pairs = word.iter().cloned().tuple_windows();
        // Rules that always hold, and that make a row.
        let links = pairs
            .map(|(a, b)| Term::any([a.is_in(Span::ALL.into()), b.is_in(Span::one(0).into())]));
        problem.rules.extend(links.flat_map(|it| vec![(None, it); 8]));
        search(&problem, &[], seed)
    });
    assert_rates(outcomes, [150, 80, 50]);
}

#[test]
fn defined_variables_and_slacks_are_seen_through() {
    let outcomes = (0..60).filter_map(|seed| {
        let (mut network, mut problem, mut rng) =
            (Network::default(), Subproblem::default(), Rng::new(seed));
        let days = (0..2 * DAYS).map(|_| add_variable(&mut network, &mut problem, 1)).collect_vec();
        problem.rules.extend(days.chunks(DAYS).map(|row| (None, accepts(row, 0..2, &mut rng))));
        for day in 0..3 {
            let [cover, short] = [0, 1].map(|_| add_variable(&mut network, &mut problem, 2));
            let sum = Term::sum([(1, days[day].clone()), (1, days[DAYS + day].clone())], 0);
            let topped_up = Term::sum([(1, cover.clone()), (1, short.clone())], 0);
            problem.rules.extend([
                (None, cover.compare(Equals, sum)),
                (None, topped_up.compare(AtLeast, Term::Constant(2))),
            ]);
            problem.costs.push((10, short));
        }
        problem.costs.extend(days.into_iter().map(|it| (rng.below(9) as i64, it)));
        search(&problem, &[], seed)
    });
    assert_rates(outcomes, [30, 90, 90]);
}

#[test]
fn a_beam_keeps_the_quotas_and_a_wide_one_is_exact() {
    let (mut searched, layers) = (0, 6);
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        let step = |layer, &last: &u32, lead: &mut dyn FnMut(u32, u32)| {
            (0..3).filter(|&it| it + last != 3).for_each(|it| lead(3 * layer as u32 + it, it));
        };
        let label = |at: usize| Label {
            position: at / 3,
            letter: at as u32 % 3,
            cost: 0.0,
            entries: Default::default(),
        };
        let block = Block {
            cells: 0..layers,
            unread: Vec::new(),
            labels: (0..3 * layers).map(label).collect(),
            diagram: Diagram::unfold((layers, usize::MAX), 0, step, &mut 0).unwrap(),
            quotas: (0..2).map(|_| rng.below(10) as i64).map(|low| [low, low + 2]).collect(),
            amounts: (0..6 * layers).map(|_| rng.below(5) as i64 - 1).collect(),
        };
        let prices = block.labels.iter().map(|_| rng.below(20) as f64 - 5.0).collect_vec();
        let price = |path: &Vec<u32>| {
            let sum = |quota: usize| path.iter().map(|&it| block.amounts(it)[quota]).sum::<i64>();
            let is_kept = block
                .quotas
                .iter()
                .enumerate()
                .all(|(at, ends)| (ends[0]..=ends[1]).contains(&sum(at)));
            is_kept.then(|| path.iter().map(|&it| prices[it as usize]).sum::<f64>())
        };
        let paths =
            (0..layers).map(|_| 0..3).multi_cartesian_product().filter_map(|it| block.path(&it));
        let Some(least) = paths.filter_map(|it| price(&it)).reduce(f64::min) else { continue };
        let mut pricer = Pricer::new(&block, 1.0, &mut 0);
        for width in [0, 1, 2, 1000].repeat(5) {
            let found =
                pricer.price(&block, &prices, (1e6, width), &mut rng, &mut Scratch::default());
            let cost = found.path.map(|path| price(&path).expect("it keeps the quotas"));
            assert!(found.floor <= least, "seed {seed}");
            assert!(width < 1000 || (cost, found.floor) == (Some(least), least), "seed {seed}");
            searched += usize::from(found.floor < least);
        }
    }
    assert!(searched > 500);
}

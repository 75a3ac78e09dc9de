//! Circuits with times and loads, in several spellings, against the cheapest of all orders.

use super::{costs_until, search};
use crate::engine::subproblem::{Subproblem, Variable};
use dcsp_core::builtin::Comparison::{AtLeast, Equals};
use dcsp_core::builtin::{circuit, subcircuit};
use dcsp_core::expression::{Op, Term};
use dcsp_core::network::Network;
use dcsp_core::values::Span;
use dcsp_core::{Builtin, Constraint, Rng, Var};
use itertools::{Itertools, iproduct};

/// The first two nodes are the depot.
const DEPOTS: usize = 2;
const NODES: usize = 7;
const CLOSING: i64 = 60;
const CAPACITY: i64 = 9;

struct Town {
    legs: Vec<Vec<i64>>,
    windows: Vec<Span>,
    demands: Vec<i64>,
    /// What it costs to leave a customer out, if that may be.
    prize: Option<i64>,
}

impl Town {
    fn new(rng: &mut Rng) -> Self {
        let mut number = |below| rng.below(below) as i64;
        let places =
            (0..NODES).map(|_| (0..NODES).map(|_| 1 + number(9)).collect_vec()).collect_vec();
        let leg = |from: usize, to: usize| places[from.max(DEPOTS - 1)][to.max(DEPOTS - 1)];
        let legs = (0..NODES).map(|from| (0..NODES).map(|to| leg(from, to)).collect()).collect();
        let windows = (0..NODES)
            .map(|_| (number(30), 9 + number(15)))
            .map(|it| Span::new(it.0, it.0 + it.1))
            .collect();
        let demands = (0..NODES).map(|_| 1 + number(4)).collect();
        Self { legs, windows, demands, prize: (number(3) == 0).then_some(6) }
    }

    fn cheapest(&self) -> Option<i128> {
        let drive = |route: &[usize]| {
            let (mut last, mut clock, mut length) = (0, 0, 0);
            for &node in route {
                let leg = self.legs[std::mem::replace(&mut last, node)][node];
                clock = Some(self.windows[node].low.max(clock + leg))
                    .filter(|&it| it <= self.windows[node].high)?;
                length += leg;
            }
            let load: i64 = route.iter().map(|&node| self.demands[node]).sum();
            (clock + self.legs[last][0] <= CLOSING && load <= CAPACITY)
                .then_some(length + self.legs[last][0])
        };
        let count = NODES - DEPOTS;
        let plans = iproduct!(
            (DEPOTS..NODES).permutations(count),
            (0..=count).combinations_with_replacement(2)
        );
        let costs = plans.filter_map(|(order, cuts)| {
            let left_out = if cuts[1] < count { self.prize? * (count - cuts[1]) as i64 } else { 0 };
            Some(drive(&order[..cuts[0]])? + drive(&order[cuts[0]..cuts[1]])? + left_out)
        });
        costs.min().map(i128::from)
    }

    /// With elements or with implications, and with arcs to successors or to predecessors.
    fn problem(&self, by_elements: bool, is_backward: bool) -> Subproblem {
        let (mut network, mut problem) = (Network::<Builtin>::default(), Subproblem::default());
        let mut add = |values: Span| {
            let (domain, (current, reference, hint, is_defined)) =
                (values.into(), Default::default());
            let id = network.add_var(&domain).unwrap();
            problem.variables.push(Variable { id, domain, current, reference, hint, is_defined });
            Term::Variable(id)
        };
        let next = (0..NODES).map(|_| add(Span::new(0, NODES as i64 - 1))).collect_vec();
        let mut levels =
            |range: &dyn Fn(usize) -> Span| (0..NODES).map(|node| add(range(node))).collect_vec();
        let times =
            levels(&|node| if node < DEPOTS { Span::new(0, CLOSING) } else { self.windows[node] });
        let loads = levels(&|_| Span::new(0, CAPACITY));
        let named = (0..).zip(next.iter().map(|it| Var::<i64>::from_id(it.as_variable().unwrap())));
        let trip = if self.prize.is_some() { subcircuit(named) } else { circuit(named) };
        let mut rules = vec![trip.describe(&network).unwrap()];
        for (own, next) in next.iter().enumerate() {
            let ends = |other: usize| if is_backward { (other, own) } else { (own, other) };
            let pick = |entry: &dyn Fn(usize) -> Term| {
                Term::apply(Op::Element, [next.clone()].into_iter().chain((0..NODES).map(entry)))
            };
            let is_to = |other: usize| next.clone().compare(Equals, Term::Constant(other as i64));
            rules.extend((own < DEPOTS).then(|| is_to(own).negated()));
            for (levels, is_time) in [(&times, true), (&loads, false)] {
                let least = |other| {
                    let (from, to) = ends(other);
                    let rise = if is_time {
                        self.legs[from][to]
                    } else {
                        self.demands[from] * i64::from(from >= DEPOTS)
                    };
                    Term::sum(
                        (from >= DEPOTS).then(|| (1, levels[from].clone())),
                        rise * i64::from(from != to),
                    )
                };
                let level = |other| levels[ends(other).1].clone();
                match by_elements {
                    true => rules.push(pick(&level).compare(AtLeast, pick(&least))),
                    false => rules.extend((0..NODES).map(|it| {
                        Term::any([is_to(it).negated(), level(it).compare(AtLeast, least(it))])
                    })),
                }
            }
            let cost = |other| {
                if other == own {
                    self.prize.unwrap_or(0)
                } else {
                    self.legs[ends(other).0][ends(other).1]
                }
            };
            problem.costs.push((1, pick(&|other| Term::Constant(cost(other)))));
        }
        Subproblem { rules: rules.into_iter().map(|rule| (None, rule)).collect(), ..problem }
    }
}

#[test]
fn a_circuit_with_times_and_loads_gets_its_cheapest_routes_in_any_spelling() {
    let (mut solvable, mut misses) = (0, Vec::new());
    for seed in 0..80 {
        let town = Town::new(&mut Rng::new(seed));
        let Some(least) = town.cheapest() else { continue };
        let problem = town.problem(seed % 2 == 0, seed % 4 >= 2);
        let found = search(&problem, seed)
            .and_then(|mut it| costs_until(Some(least), &mut it, &problem, seed).pop());
        solvable += 1;
        misses.extend((found != Some(least)).then_some((seed, found, least)));
    }
    assert!(solvable > 50 && misses.len() <= 2, "of {solvable} it missed {misses:?}");
}

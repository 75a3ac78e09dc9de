//! Reads what each arc of a circuit costs, and what it asks of the other variables.
//!
//! A rule or a cost on one successor is worked out for each of its values, however it is written.

use super::super::shop::model::{NONE, TIMES};
use super::super::tour::Gap;
use super::Reader;
use super::evaluation::amount;
use super::support::hull;
use crate::schedule::precedences::ShortSum;
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::RoundTrip;
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, UNPLACED, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A term with more inputs than this is worked out for one successor at a time.
const FEW_INPUTS: usize = 8;

/// All arcs, row after row. That from a node to itself stands for leaving it out.
pub struct Arcs {
    pub names: Vec<Value>,
    pub successors: Vec<Option<u32>>,
    /// The successor with which each node is left out.
    pub skips: Vec<Value>,
    pub is_allowed: Vec<bool>,
    pub costs: Vec<i64>,
    /// With the variables by their numbers.
    pub gaps: Vec<(usize, Gap)>,
    /// The costs that are not those of arcs.
    pub other_costs: Vec<(i64, Term)>,
}

/// The nodes whose successors a term depends on.
#[derive(Clone, Copy, PartialEq)]
enum Tails {
    None,
    One(usize),
    Several,
}

impl Reader<'_> {
    pub(super) fn read_arcs(
        &mut self,
        trip: &RoundTrip,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<Arcs, Interrupt> {
        let mut arcs = self.declared_arcs(trip);
        let count = arcs.names.len();
        let mut tails: FxHashMap<_, _> = (0..count)
            .filter_map(|node| Some((arcs.successors[node]?, Tails::One(node))))
            .collect();
        for definition in &self.definitions {
            tails.insert(definition.var as u32, self.tails(&definition.term, &tails));
            self.pay(meter)?;
        }
        // With their true ranges some gaps would be decided, and a dimension would lack those arcs.
        for (var, range) in (0..).zip(&self.ranges).filter(|it| !tails.contains_key(&it.0)) {
            let is_wide = self.size(var) > 2 && range.get().low != UNPLACED;
            range.set(if is_wide { TIMES } else { range.get() });
        }
        let domains = self.definitions.iter().map(|it| it.domain_rule(self.problem)).collect_vec();
        for rule in rules.iter().copied().chain(&domains) {
            match self.tails(rule, &tails) {
                Tails::One(node) => self.read_arc_rule(rule, node, &mut arcs),
                Tails::Several if rule.op().and_then(Op::opaque).is_none() => {
                    self.forbid_skips(rule, &mut arcs, meter)?
                }
                _ => {}
            }
            self.pay(meter)?;
        }
        for (weight, term) in self.addends(meter)? {
            let is_read = match self.tails(&term, &tails) {
                Tails::One(node) => self.read_arc_cost(weight, &term, node, &mut arcs).is_some(),
                _ => self.inputs(&term).is_some_and(|inputs| inputs.is_empty()),
            };
            arcs.other_costs.extend((!is_read).then_some((weight, term)));
            self.pay(meter)?;
        }
        Ok(arcs)
    }

    fn declared_arcs(&self, trip: &RoundTrip) -> Arcs {
        let (names, mut is_allowed, mut skips) = (trip.names.clone(), Vec::new(), Vec::new());
        let number = |term: &Term| term.as_variable().map(|var| self.numbers[&var]);
        for (successor, &own) in trip.successors.iter().zip(&names) {
            let may_be = |value| match number(successor) {
                Some(var) => self.problem.variables[var as usize].domain.live().contains(value),
                None => *successor == Term::Constant(value),
            };
            let skip = if trip.skips_loops && may_be(own) { own } else { UNPLACED };
            is_allowed
                .extend(names.iter().map(|&name| may_be(if name == own { skip } else { name })));
            skips.push(skip);
        }
        self.spend(is_allowed.len() / 2);
        let successors =
            trip.successors.iter().map(|it| number(it).filter(|&var| self.size(var) > 1)).collect();
        let (costs, gaps, other_costs) = (vec![0; is_allowed.len()], Vec::new(), Vec::new());
        Arcs { names, successors, skips, is_allowed, costs, gaps, other_costs }
    }

    fn tails(&self, term: &Term, known: &FxHashMap<u32, Tails>) -> Tails {
        let variables = term.variables();
        self.spend(variables.len() + term.operands().len() / 4);
        let each = variables.iter().filter_map(|var| known.get(&self.numbers[var]).copied());
        let mut each = each.filter(|&tails| tails != Tails::None);
        each.all_equal_value().unwrap_or_else(|two| two.map_or(Tails::None, |_| Tails::Several))
    }

    fn read_arc_rule(&self, rule: &Term, node: usize, arcs: &mut Arcs) {
        let (row, mut found) = (node * arcs.names.len(), Vec::new());
        for (heads, value) in self.stretches(rule, node, arcs) {
            let is_possible = value.map_or_else(
                || {
                    self.assume_arc(node, heads.clone(), arcs);
                    self.gaps(rule, true, 0, &mut found)
                },
                |value| value != 0,
            );
            arcs.gaps.extend(found.drain(..).map(|gap| (row + heads.start, gap)));
            if !is_possible {
                arcs.is_allowed[row..][heads].fill(false);
            }
        }
        self.forget(arcs.successors[node]);
    }

    fn read_arc_cost(&self, weight: i64, term: &Term, node: usize, arcs: &mut Arcs) -> Option<()> {
        let price = |(heads, value): (_, Option<i128>)| {
            Some((heads, amount(value?.checked_mul(weight.into())?)?))
        };
        let prices: Option<Vec<_>> =
            self.stretches(term, node, arcs).into_iter().map(price).collect();
        self.forget(arcs.successors[node]);
        let row = &mut arcs.costs[node * arcs.names.len()..];
        for (heads, price) in prices?.into_iter().filter(|it| it.1 != 0) {
            row[heads].iter_mut().for_each(|cost| *cost = price.saturating_add(*cost));
        }
        Some(())
    }

    /// A rule on many successors may say that no node is left out, as one on the size of the circuit does.
    fn forbid_skips(
        &self,
        rule: &Term,
        arcs: &mut Arcs,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        for node in (0..arcs.names.len())
            .filter(|_| self.inputs(rule).is_some_and(|it| it.len() > FEW_INPUTS))
        {
            let arc = node * (arcs.names.len() + 1);
            if arcs.is_allowed[arc] {
                self.assume_arc(node, node..node + 1, arcs);
                arcs.is_allowed[arc] = self.value(rule) != Some(0);
                self.forget(arcs.successors[node]);
                // A rule that lets one be left out seldom minds the others.
                if arcs.is_allowed[arc] {
                    break;
                }
            }
            self.pay(meter)?;
        }
        Ok(())
    }

    /// The heads of a node's arcs in stretches, each with what the term is worth on it. One on which that
    /// is not known has one arc, which is allowed.
    fn stretches(
        &self,
        term: &Term,
        node: usize,
        arcs: &Arcs,
    ) -> Vec<(Range<usize>, Option<i128>)> {
        let (count, is_small) =
            (arcs.names.len(), self.inputs(term).is_some_and(|it| it.len() <= FEW_INPUTS));
        let (mut pending, mut stretches) =
            (vec![0..node, node..node + 1, node + 1..count], Vec::new());
        let mut attempts = 0..if is_small { 4 * count.ilog2() } else { 0 };
        while let Some(heads) = pending.pop() {
            let is_single = heads.len() == 1;
            if heads.is_empty() || is_single && !arcs.is_allowed[node * count + heads.start] {
                continue;
            }
            let value = (is_single || attempts.next().is_some()).then(|| {
                self.assume_arc(node, heads.clone(), arcs);
                self.bounds(term, 0).fixed()
            });
            match (value.flatten(), heads.start.midpoint(heads.end)) {
                (None, middle) if !is_single => {
                    pending.extend([heads.start..middle, middle..heads.end])
                }
                (value, _) => stretches.push((heads, value)),
            }
        }
        stretches
    }

    fn assume_arc(&self, node: usize, heads: Range<usize>, arcs: &Arcs) {
        let range = match heads == (node..node + 1) {
            true => Span::one(arcs.skips[node]),
            false => Span::new(arcs.names[heads.start], arcs.names[heads.end - 1]),
        };
        arcs.successors[node].inspect(|&var| self.ranges[var as usize].set(range));
        self.refuel();
    }

    fn forget(&self, successor: Option<u32>) {
        let domain = |var: u32| hull(&self.problem.variables[var as usize].domain);
        successor.inspect(|&var| self.ranges[var as usize].set(domain(var)));
    }

    /// Adds the gaps that follow if `truth` is as `wanted`. Returns false if it cannot be.
    fn gaps(&self, truth: &Term, wanted: bool, depth: u32, found: &mut Vec<Gap>) -> bool {
        let truth = self.resolved(truth);
        let (Some(op), operands, Some(())) = (truth.op(), truth.operands(), self.enter(depth))
        else {
            return self.value(truth).is_none_or(|value| (value != 0) == wanted);
        };
        let is_truth = |term: &Term| self.resolved(term).op().is_some_and(Op::is_truth);
        let mut is_possible = true;
        let mut report = |sum: ShortSum| is_possible &= self.gap_of(&sum, found);
        match (op, operands) {
            (Op::Not, [inner]) => return self.gaps(inner, !wanted, depth + 1, found),
            (Op::And | Op::Or, _) if (*op == Op::And) == wanted => {
                return operands.iter().all(|part| self.gaps(part, wanted, depth + 1, found));
            }
            (Op::And | Op::Or, _) => {
                let open =
                    operands.iter().filter(|part| self.value(part) != Some((!wanted).into()));
                return match open.at_most_one() {
                    Ok(only) => only.is_some_and(|part| self.gaps(part, wanted, depth + 1, found)),
                    Err(_) => true,
                };
            }
            _ if operands.iter().any(is_truth) => {
                let passed = self.passed_on(truth, wanted, depth);
                return passed.is_none_or(|it| {
                    it.map_or_else(
                        |holds| holds,
                        |(part, wanted)| self.gaps(part, wanted, depth + 1, found),
                    )
                });
            }
            (&Op::Compare(how), [left, right]) => {
                let how = if wanted { how } else { how.negated() };
                self.with_sums(|sums| sums.comparison(left, how, right, &mut report));
            }
            (Op::In(_), _) if wanted => {
                _ = self.with_sums(|sums| sums.inequalities(truth, &mut report))
            }
            _ => {}
        }
        is_possible
    }

    /// Adds what it says that `sum` is not negative. Returns false if one domain, or none, rules that out.
    fn gap_of(&self, sum: &ShortSum, found: &mut Vec<Gap>) -> bool {
        let side = |times| sum.addends.iter().filter(move |it| it.times == times).map(|it| it.var);
        let [later, earlier] = [1, -1].map(|times| side(times).next().unwrap_or(NONE));
        let range = |var: u32| {
            self.problem.variables.get(var as usize).map_or(Span::one(0), |it| hull(&it.domain))
        };
        let is_difference =
            [later, earlier].iter().filter(|&&var| var != NONE).count() == sum.addends.len();
        let Some(gap) = amount(-sum.constant).filter(|_| is_difference) else { return true };
        let is_on_two = sum.addends.len() == 2;
        if is_on_two || range(later).low < range(earlier).high.saturating_add(gap) {
            found.push(Gap { earlier, later, gap });
        }
        is_on_two || range(later).high >= range(earlier).low.saturating_add(gap)
    }
}

//! Sorts the rules and costs into those of one block and the couplings. What it cannot read it leaves
//! out, so what it gives is a relaxation.

use super::automata::{Automaton, Numbering, Tabulator};
use super::coupling::Coupling;
use super::forms::{Curve, Feature, Form, Forms, modest};
use super::layout::Layout;
use crate::engine::collected::Collected;
use crate::engine::goal::least_cost;
use crate::engine::subproblem::Checker;
use crate::state::meter::Meter;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What a higher level costs beyond its limit counts this many times the greatest weight of this one.
const PRECEDENCE: i128 = 64;
/// Costs that are sums within sums are split to this depth.
const MAX_NESTING: u32 = 4;
/// The most pairs of letters for which a rule on two blocks is worked out.
const MAX_PAIRS: usize = 1024;

/// What a feature adds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Account {
    Cost,
    Coupling(u32),
    /// A sum within its block, by its number there.
    Quota(u32),
}

#[derive(Debug, Default)]
pub struct BlockRules {
    pub automata: Vec<Automaton>,
    /// The range of each sum.
    pub quotas: Vec<[i64; 2]>,
    /// The rules that were not read, or only in part.
    pub unread: Vec<Term>,
    /// By their numbers.
    pub gauges: Vec<(u32, Automaton)>,
}

#[derive(Debug, Default)]
pub struct Reading {
    pub blocks: Vec<BlockRules>,
    pub couplings: Vec<Coupling>,
    pub entries: FxHashMap<Feature, Vec<(Account, i128)>>,
    pub constant: i128,
}

/// All that is known of one form: its values from `low` on that are allowed, and what each costs, if anything.
struct Demands {
    low: i128,
    is_allowed: Vec<bool>,
    costs: Vec<i128>,
}

struct Reader<'a> {
    forms: Forms<'a>,
    sums: Numbering<Form>,
    demands: Vec<Demands>,
    reading: Reading,
}

/// The `limits` are those of the rules that hold the cost of a higher level down.
pub fn read(
    layout: &Layout,
    limits: &[Term],
    checker: Checker<'_>,
    meter: &mut Meter<'_>,
) -> Result<Reading, Interrupt> {
    let blocks = layout.blocks.iter().map(|_| BlockRules::default()).collect();
    let mut reader = Reader {
        forms: Forms::new(Tabulator::new(layout, checker)),
        sums: Numbering::default(),
        demands: Vec::new(),
        reading: Reading { blocks, ..Reading::default() },
    };
    let mut pay =
        |reader: &mut Reader<'_>| meter.spend(std::mem::take(&mut reader.forms.tabulator.work));
    for rule in &layout.rules {
        reader.rule(rule);
        pay(&mut reader)?;
    }
    let problem = layout.verifier.problem();
    let mut costs = problem
        .costs
        .iter()
        .map(|(weight, term)| (i128::from(*weight), term.clone()))
        .collect_vec();
    let precedence = PRECEDENCE * costs.iter().map(|it| it.0.abs()).max().unwrap_or(1);
    for limit in limits {
        if let (Some(Op::Compare(Comparison::AtMost)), [cost, most]) =
            (limit.op(), limit.operands())
        {
            costs.extend([(precedence, cost.clone()), (-precedence, most.clone())]);
        }
    }
    for (weight, term) in costs {
        reader.cost(weight, &layout.written_out(&term), MAX_NESTING);
        pay(&mut reader)?;
    }
    Ok(reader.finish())
}

impl Reader<'_> {
    fn rule(&mut self, rule: &Term) {
        let layout = self.forms.tabulator.layout;
        let flat = rule.clone().flattened();
        let parts =
            if flat.op() == Some(&Op::And) { flat.operands() } else { std::slice::from_ref(&flat) };
        for part in parts.iter().filter(|it| it.bounds(layout).low < 1) {
            let Some(cells) = layout.scope(part) else { continue };
            let tabulator = &mut self.forms.tabulator;
            tabulator.work += 100 * cells.len() as u64;
            let automaton = match part.op().and_then(|op| op.global()?.automaton()) {
                Some(transitions) => tabulator.word(transitions, part.operands()),
                None => tabulator.small(part, cells.clone(), true),
            };
            if let Some(automaton) = automaton {
                self.reading.blocks[layout.cells[cells[0]].block].automata.push(automaton);
            } else if self.restrict(part).is_none() {
                self.consequences(part, &cells).iter().for_each(|it| _ = self.restrict(it));
                if let Some(block) = layout.block_of(cells) {
                    self.reading.blocks[block].unread.push(part.clone());
                }
            }
        }
    }

    fn restrict(&mut self, truth: &Term) -> Option<()> {
        let curve = self.forms.curve(truth)?;
        let allowed = self.demands_on(&curve).is_allowed.iter_mut();
        allowed.zip(curve.values).for_each(|(is_allowed, truth)| *is_allowed &= truth != 0);
        Some(())
    }

    /// Limits on sums that follow from a rule on two cells, a disjunction or a global.
    fn consequences(&mut self, truth: &Term, cells: &[usize]) -> Vec<Term> {
        let (layout, tabulator) = (self.forms.tabulator.layout, &mut self.forms.tabulator);
        let one = |truths: Vec<Term>, how| {
            Term::sum(truths.into_iter().map(|it| (1, it)), 0).compare(how, Term::Constant(1))
        };
        let letters = |cell: usize| 0..layout.cells[cell].values.len();
        let has = |cell: usize, letters: Vec<usize>| {
            let own = &layout.cells[cell];
            let var = Term::Variable(layout.verifier.problem().variables[own.variable].id);
            var.is_in(letters.into_iter().map(|it| own.values[it]).collect())
        };
        match *cells {
            [a, b] if letters(a).len() * letters(b).len() <= MAX_PAIRS => {
                let mut clashing = |x| {
                    letters(b)
                        .filter(|&y| tabulator.value(truth, cells, &[x, y]) == 0)
                        .collect_vec()
                };
                let clashes =
                    letters(a).map(|x| (clashing(x), x)).filter(|it| !it.0.is_empty()).sorted();
                let boxes = clashes.chunk_by(|it| it.0.clone());
                let sides = boxes
                    .into_iter()
                    .map(|(ys, xs)| vec![has(a, xs.map(|it| it.1).collect()), has(b, ys)]);
                sides.map(|sides| one(sides, Comparison::AtMost)).collect()
            }
            _ if truth.op() == Some(&Op::Or) => {
                vec![one(
                    truth.operands().iter().map(|it| it.clone().truth()).collect(),
                    Comparison::AtLeast,
                )]
            }
            _ => relaxed(truth, layout).unwrap_or_default(),
        }
    }

    fn cost(&mut self, weight: i128, term: &Term, nesting: u32) {
        if let (Some(Op::Sum { coefficients, constant }), 1.., Some(_)) =
            (term.op(), nesting, modest(weight))
        {
            self.add_constant(weight * i128::from(*constant));
            for (&times, addend) in coefficients.iter().zip(term.operands()) {
                self.cost(weight * i128::from(times), addend, nesting - 1);
            }
        } else if modest(weight).and_then(|weight| self.charge(weight, term)).is_none() {
            let least =
                least_cost(&[(weight.signum() as i64, term.clone())], self.forms.tabulator.layout);
            self.add_constant(least.saturating_mul(weight.abs()));
        }
    }

    /// A sum that has run out of digits stays too low for any bound.
    fn add_constant(&mut self, amount: i128) {
        const FAR: i128 = 1 << 80;
        self.reading.constant += if amount < -FAR { -(FAR << 20) } else { amount.min(FAR) };
    }

    fn charge(&mut self, weight: i128, term: &Term) -> Option<()> {
        let times = |amount: i128| modest(amount.checked_mul(weight)?);
        if let Some((form, constant)) = self.forms.linear(term) {
            let form = form.into_iter().map(|(feature, it)| Some((feature, times(it)?)));
            self.enter(Account::Cost, &form.collect::<Option<_>>()?);
            self.add_constant(weight * constant);
            return Some(());
        }
        let curve = self.forms.curve(term)?;
        let prices: Vec<_> = curve.values.iter().map(|&it| times(it)).collect::<Option<_>>()?;
        let costs = &mut self.demands_on(&curve).costs;
        costs.resize(prices.len(), 0);
        costs.iter_mut().zip(prices).for_each(|(cost, price)| *cost += price);
        Some(())
    }

    fn demands_on(&mut self, Curve { form, low, values }: &Curve) -> &mut Demands {
        let number = self.sums.of(form.clone()) as usize;
        if number == self.demands.len() {
            self.demands.push(Demands {
                low: *low,
                is_allowed: vec![true; values.len()],
                costs: Vec::new(),
            });
        }
        &mut self.demands[number]
    }

    fn enter(&mut self, account: Account, form: &Form) {
        for &(feature, times) in form {
            self.reading.entries.entry(feature).or_default().push((account, times));
        }
    }

    fn finish(mut self) -> Reading {
        let layout = self.forms.tabulator.layout;
        let sums =
            std::mem::take(&mut self.sums.items).into_iter().zip(std::mem::take(&mut self.demands));
        for (form, Demands { low, is_allowed, costs }) in sums {
            let Some((first, last)) = is_allowed.iter().positions(|&it| it).minmax().into_option()
            else {
                continue;
            };
            let is_limited = last - first + 1 < is_allowed.len();
            let block = layout.block_of(self.forms.cells(&form));
            if let Some(block) = block.filter(|_| is_limited) {
                let quotas = &mut self.reading.blocks[block].quotas;
                let number = quotas.len() as u32;
                quotas.push([first, last].map(|at| (low + at as i128) as i64));
                self.enter(Account::Quota(number), &form);
            }
            if !costs.is_empty() || is_limited && block.is_none() {
                let allowed = is_allowed.iter().positions(|&it| it);
                let points =
                    allowed.map(|at| [low + at as i128, costs.get(at).copied().unwrap_or(0)]);
                let largest = form.iter().map(|it| it.1.abs()).max().unwrap_or(1);
                self.enter(Account::Coupling(self.reading.couplings.len() as u32), &form);
                self.reading.couplings.push(Coupling::below(points, largest));
            }
        }
        for (number, gauge) in (0..).zip(self.forms.gauges) {
            if self.reading.entries.contains_key(&Feature::Gauge(number)) {
                self.reading.blocks[layout.cells[gauge.cells[0]].block]
                    .gauges
                    .push((number, gauge));
            }
        }
        self.reading
    }
}

/// The cuts of a global whose value a rule fixes.
fn relaxed(truth: &Term, layout: &Layout) -> Option<Vec<Term>> {
    let (term, global, allowed) = truth.as_global(true)?;
    let Bounds { low, high } = term.bounds(layout);
    let value = low.max(allowed.low.into());
    let value = Term::Constant(
        Value::try_from(value).ok().filter(|_| value == high.min(allowed.high.into()))?,
    );
    let mut collected = Collected::new(&value, layout);
    for span in (!global.is_truth()).then_some(Span::ALL).into_iter().chain([allowed]) {
        global.relax(term.operands(), span, &mut collected);
    }
    Some(collected.cuts)
}

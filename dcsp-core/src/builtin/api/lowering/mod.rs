//! From a term to a constraint: a built-in rule wherever one fits, and a formula for the rest.

mod comparison;
mod weights;

pub(super) use weights::{addends, joined};

use super::{Automaton, Operand, Table, all_of, allowed, any_of, cumulative, regular};
use crate::builtin::Comparison;
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::rules::sequence::rule::Sequence;
use crate::builtin::rules::{formula::Formula, owned::Owned, unary::Unary};
use crate::constraint::{Constraint, View};
use crate::expression::{Op, Term};
use crate::values::{Live, Span, UNPLACED, ValueSet};
use crate::{Value, Var, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Built-in rules nest by recursion, so deeper logic stays a formula.
const MAX_DEPTH: usize = 4;
/// Logic stays a formula, which shares its parts, if writing them out makes it this many times larger.
const MAX_GROWTH: usize = 16;
/// The most ranges of a set that each get comparisons of their own.
const MAX_SPANS: usize = 4;

/// Domains of which nothing is known.
pub(super) struct Unknown;

impl View for Unknown {
    fn domain(&self, _: VarId) -> Live<'_> {
        const ALL: [Span; 2] = [Span::one(UNPLACED), Span::new(UNPLACED + 2, Value::MAX)];
        Live::from_spans(&ALL)
    }
}

/// The rule that a truth holds. [`Term::lower`] can do better if it knows the domains.
impl From<Term> for Builtin {
    fn from(truth: Term) -> Self {
        truth.lower(&Unknown)
    }
}

impl Term {
    /// The rule that this truth holds, for variables that keep within the `declared` domains.
    pub fn lower(&self, declared: &dyn View) -> Builtin {
        let mut lowering = Lowering { declared, ranges: FxHashMap::default() };
        if matches!(self.op(), Some(Op::And | Op::Or | Op::Not)) && self.shares_much() {
            return formula(self.clone(), Self::FALSE);
        } else if self.op() != Some(&Op::And) {
            return lowering.conjunct(self);
        }
        let conjuncts = self.joined_by(&Op::And);
        for conjunct in &conjuncts {
            if let (Some(Op::In(set)), &[Self::Variable(var)]) =
                (conjunct.op(), conjunct.operands())
            {
                lowering.ranges.insert(var, set);
            }
        }
        conjunction(conjuncts.into_iter().map(|conjunct| lowering.conjunct(conjunct)).collect())
    }

    fn shares_much(&self) -> bool {
        let mut shared = 0;
        let written_out = self.fold(|_, operands| {
            shared += 1 + operands.len();
            operands.iter().copied().fold(1, usize::saturating_add)
        });
        written_out > MAX_GROWTH * shared
    }
}

/// The truth that a rule holds. The term owns the rule if that has no short description.
impl From<Builtin> for Term {
    fn from(rule: Builtin) -> Self {
        let description = match rule.0 {
            Kind::Formula(formula) => return formula.term(),
            Kind::Owned(owned) => return owned.term(),
            Kind::AnyOf(any) => return Self::any(any.rules.into_iter().map_into()),
            Kind::AllOf(all) => return Self::all(all.rules.into_iter().map_into()),
            Kind::Range(_) | Kind::Set(_) | Kind::Pair(_) => rule.describe(&Unknown),
            _ => None,
        };
        description.unwrap_or_else(|| Owned::new(rule).term())
    }
}

/// The rule that `claim` holds, which asks nothing where `unplacement` does, and nor does its opposite.
pub(crate) fn unless_unplaced(claim: Term, unplacement: Term) -> Builtin {
    match Builtin::from(claim.clone()) {
        rule if unplacement == Term::FALSE => rule,
        // A pair already holds while one of its own variables is unplaced.
        Builtin(Kind::Pair(pair)) if is_unplacement(&unplacement, &pair.vars) => {
            Builtin(Kind::Pair(pair))
        }
        _ => formula(claim, unplacement),
    }
}

fn formula(claim: Term, unplacement: Term) -> Builtin {
    Builtin(Kind::Formula(Box::new(Formula::new(claim, unplacement))))
}

/// Whether `truth` says just that one of some of `vars` is unplaced.
fn is_unplacement(truth: &Term, vars: &[VarId]) -> bool {
    let parts = truth.joined_by(&Op::Or);
    parts.into_iter().all(|part| vars.iter().any(|&var| *part == Term::unplaced(var)))
}

fn conjunction(rules: Vec<Builtin>) -> Builtin {
    rules.into_iter().exactly_one().unwrap_or_else(all_of)
}

fn disjunction(rules: Vec<Builtin>) -> Builtin {
    rules.into_iter().exactly_one().unwrap_or_else(any_of)
}

struct Lowering<'a> {
    declared: &'a dyn View,
    /// The values to which other conjuncts hold a variable.
    ranges: FxHashMap<VarId, &'a ValueSet>,
}

impl Lowering<'_> {
    fn conjunct(&self, term: &Term) -> Builtin {
        let rule = self.built_in(term, true, MAX_DEPTH).filter(|rule| rule.validate().is_ok());
        rule.unwrap_or_else(|| formula(term.clone(), Term::FALSE))
    }

    /// The rule that `term` is true, or that it is false.
    fn built_in(&self, term: &Term, truth: bool, depth: usize) -> Option<Builtin> {
        let (op, all) = match *term {
            Term::Constant(value) => {
                return Some(if (value != 0) == truth { all_of([]) } else { any_of([]) });
            }
            Term::Variable(var) => return Some(unary(var, &Span::one(0).into(), !truth)),
            Term::Apply(_) => (term.op()?, term.operands()),
        };
        let rule = match (op, all) {
            _ if !op.takes(all.len()) => return None,
            (Op::Not, [inner]) => return self.built_in(inner, !truth, depth.checked_sub(1)?),
            (Op::And | Op::Or, _) => {
                let rules =
                    all.iter().map(|part| self.built_in(part, truth, depth.checked_sub(1)?));
                let join = if (*op == Op::And) == truth { conjunction } else { disjunction };
                return rules.collect::<Option<_>>().map(join);
            }
            (&Op::Compare(how), [left, right]) => {
                return self.comparison(left, if truth { how } else { how.negated() }, right);
            }
            (Op::In(set), [member]) => return self.membership(member, set, truth),
            (Op::Table(rows), _) => allowed(operands(all)?, &Table::new(rows.iter())),
            (Op::Regular(machine), _) => {
                let arcs = machine
                    .arcs
                    .iter()
                    .map(|&(from, value, to)| (from as usize, value, to as usize));
                let accepting = machine.accepting.iter().positions(|&accepts| accepts);
                regular(operands(all)?, &Automaton::new(machine.start as usize, arcs, accepting))
            }
            (Op::Cumulative, [capacity, tasks @ ..]) => {
                cumulative(operands(tasks)?.into_iter().tuples::<(_, _, _)>())
                    .at_most(operand(capacity)?)
            }
            _ if !truth => return None,
            _ => Builtin(Kind::Sequence(Box::new(Sequence::described_by(op, all)?))),
        };
        Some(if truth { rule } else { !rule })
    }

    fn membership(&self, member: &Term, set: &ValueSet, inside: bool) -> Option<Builtin> {
        if let Term::Variable(var) = *member {
            return Some(unary(var, set, inside));
        } else if set.spans().len() > MAX_SPANS {
            return None;
        }
        if let &[span] = set.spans()
            && let Some(rule) = self.sum_within(member, span)
        {
            return Some(if inside { rule } else { !rule });
        }
        let compare = |how: Comparison, end| {
            self.comparison(member, if inside { how } else { how.negated() }, &Term::Constant(end))
        };
        let (reach, [each, some]) = (member.bounds(self.declared), [conjunction, disjunction]);
        let spans = set.spans().iter().map(|&Span { low, high }| {
            if low == high {
                return compare(Comparison::Equals, low);
            }
            let floor = (reach.low < low.into()).then(|| compare(Comparison::AtLeast, low));
            let ceiling = (reach.high > high.into()).then(|| compare(Comparison::AtMost, high));
            floor.into_iter().chain(ceiling).collect::<Option<_>>().map(if inside {
                each
            } else {
                some
            })
        });
        spans.collect::<Option<_>>().map(if inside { some } else { each })
    }
}

fn unary(var: VarId, set: &ValueSet, inside: bool) -> Builtin {
    let unplaced = set.live().contains(UNPLACED);
    let rule = Builtin(match *set.spans() {
        [span] if span.low > UNPLACED + 1 => Kind::Range(Unary::exact(var, span, unplaced)),
        _ => Kind::Set(Unary::exact(
            var,
            set.intersection(&Span::above(UNPLACED + 1).into()),
            unplaced,
        )),
    });
    if inside { rule } else { !rule }
}

/// The term as a built-in rule takes it, if it is a variable or a constant.
fn operand(term: &Term) -> Option<Operand<i64>> {
    match *term {
        Term::Constant(value) => (value > UNPLACED + 1).then(|| value.into()),
        Term::Variable(var) => Some(Var::<i64>::from_id(var).into()),
        Term::Apply(_) => None,
    }
}

fn operands(terms: &[Term]) -> Option<Vec<Operand<i64>>> {
    terms.iter().map(operand).collect()
}

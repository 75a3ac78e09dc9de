//! Truths as inequalities, and rules as clauses.

use super::{Encoder, Purpose};
use crate::engine::arithmetic::linear::Linear;
use crate::engine::linear::LOW;
use crate::engine::membership::satisfying;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::RoundTrip;
use dcsp_core::values::Span;

/// It holds if `margin` is positive.
#[derive(Clone, Debug)]
pub struct Truth {
    margin: Linear,
    /// Whether the margin is known to be 0 or 1.
    is_bit: bool,
}

impl Truth {
    pub fn bit(margin: Linear) -> Self {
        Self { margin, is_bit: true }
    }

    pub fn as_bit(&self) -> Option<&Linear> {
        self.is_bit.then_some(&self.margin)
    }

    pub fn negated(&self) -> Option<Self> {
        Some(Self { margin: self.margin.times(-1, 1)?, is_bit: self.is_bit })
    }

    /// Itself, or else its opposite.
    pub fn holds_if(self, wanted: bool) -> Option<Self> {
        if wanted { Some(self) } else { self.negated() }
    }
}

impl Encoder<'_, '_> {
    /// Says that `term` is true or false, by `rule` or else by definition.
    pub fn require(&mut self, term: &Term, wanted: bool, rule: Option<usize>) -> Option<()> {
        self.grow(1)?;
        match (term.op(), term.operands(), wanted) {
            (Some(Op::Not), [inner], _) => return self.require(inner, !wanted, rule),
            (Some(Op::And), parts, true) | (Some(Op::Or), parts, false) => {
                parts.iter().for_each(|part| _ = self.require(part, wanted, rule));
                return Some(());
            }
            _ => {}
        }
        if let Some((quantity, global, allowed)) = term.as_global(wanted) {
            self.relax(quantity, global, allowed, rule);
        } else if let Some(trip) =
            RoundTrip::of(term).filter(|_| wanted && self.purpose == Purpose::Search)
        {
            self.relax_trip(term, &trip, rule);
        }
        let (is_conjunction, parts) = self.junction(term)?;
        let parts: Vec<_> =
            parts.into_iter().map(|part| part.holds_if(wanted)).collect::<Option<_>>()?;
        if is_conjunction == wanted {
            parts.into_iter().try_for_each(|part| self.clause(&[part], rule))
        } else {
            self.clause(&parts, rule)
        }
    }

    /// Says that one of `options` holds. Bits are added up, which needs no cases.
    pub fn clause(&mut self, options: &[Truth], rule: Option<usize>) -> Option<()> {
        self.grow(options.iter().map(|option| 1 + option.margin.entries.len()).sum())?;
        let (bits, others): (Vec<_>, Vec<_>) = options.iter().partition(|option| option.is_bit);
        let some_bit = Linear::sum(bits.into_iter().map(|bit| (1, &bit.margin)), 0)?;
        if let ([other], Purpose::Search) = (&others[..], self.purpose) {
            // A bit makes up for the most that the margin can lack.
            let lack = (1 - self.range(&other.margin)?[LOW]).max(1);
            let margin = Linear::sum([(1, &other.margin), (lack, &some_bit)], 0)?;
            return self.relaxation.add_clause([&margin], rule);
        } else if others.len() > 1 && self.purpose == Purpose::Search {
            return Some(());
        }
        let others = others.into_iter().map(|other| &other.margin);
        self.relaxation.add_clause(std::iter::once(&some_bit).chain(others), rule)
    }

    pub fn truth(&mut self, term: &Term) -> Option<Truth> {
        if let Some(known) = self.truths.get(term) {
            return Some(known.clone());
        }
        let (is_conjunction, parts) = self.junction(term)?;
        let truth = if is_conjunction { self.all(parts) } else { self.any(parts) }?;
        self.grow(1 + truth.margin.entries.len())?;
        truth.as_bit().into_iter().for_each(|bit| self.name(bit, term));
        self.truths.insert(term.clone(), truth.clone());
        Some(truth)
    }

    /// The parts of a truth, and whether it needs them all rather than one.
    fn junction(&mut self, term: &Term) -> Option<(bool, Vec<Truth>)> {
        if let Some(bit) = term.op().filter(|op| op.is_truth()).and_then(|_| self.tabulated(term)) {
            return Some((true, vec![Truth::bit(bit)]));
        }
        let only = match (term.op(), term.operands()) {
            (Some(op @ (Op::And | Op::Or)), parts) => {
                let parts = parts.iter().map(|part| self.truth(part)).collect::<Option<_>>()?;
                return Some((*op == Op::And, parts));
            }
            (Some(Op::Not), [inner]) => self.truth(inner)?.negated()?,
            (Some(Op::In(set)), [Term::Variable(var)]) => self.takes_one_of(*var, set)?,
            (Some(Op::In(set)), [inner]) => {
                let number = self.number(inner)?;
                match *set.spans() {
                    [span] => return Some((true, self.between(&number, span)?)),
                    ref spans => self.lies_in(&number, spans)?,
                }
            }
            (Some(&Op::Compare(how)), [left, right]) => return self.comparison(left, how, right),
            (Some(op), _) if op.is_truth() => Truth::bit(self.relaxation.add_column([0, 1], 1)),
            _ => return self.comparison(term, Comparison::DiffersFrom, &Term::Constant(0)),
        };
        Some((true, vec![only]))
    }

    fn comparison(
        &mut self,
        left: &Term,
        how: Comparison,
        right: &Term,
    ) -> Option<(bool, Vec<Truth>)> {
        let sides = match (left, right) {
            (Term::Constant(_), Term::Variable(_)) => {
                return self.comparison(right, how.mirrored(), left);
            }
            (&Term::Variable(var), &Term::Constant(value)) => {
                return Some((true, vec![self.takes_one_of(var, &satisfying(how, value))?]));
            }
            _ => [self.number(left)?, self.number(right)?],
        };
        let at_most = self.at_most(&sides[0], &sides[1])?;
        let at_least = self.at_most(&sides[1], &sides[0])?;
        Some(match how {
            Comparison::Equals => (true, vec![at_most, at_least]),
            Comparison::DiffersFrom => (false, vec![at_most.negated()?, at_least.negated()?]),
            Comparison::AtMost => (true, vec![at_most]),
            Comparison::AtLeast => (true, vec![at_least]),
            Comparison::LessThan => (true, vec![at_least.negated()?]),
            Comparison::GreaterThan => (true, vec![at_most.negated()?]),
        })
    }

    pub fn at_most(&self, left: &Linear, right: &Linear) -> Option<Truth> {
        let margin = right.minus(left, 1)?;
        Some(match self.range(&margin)? {
            [(1..), _] => Truth::bit(Linear::constant(1)),
            [_, ..=0] => Truth::bit(Linear::constant(0)),
            range => Truth { margin, is_bit: range == [0, 1] },
        })
    }

    fn between(&self, number: &Linear, span: Span) -> Option<Vec<Truth>> {
        let [low, high] = [span.low, span.high].map(Linear::constant);
        Some(vec![self.at_most(&low, number)?, self.at_most(number, &high)?])
    }

    pub fn lies_in(&mut self, number: &Linear, spans: &[Span]) -> Option<Truth> {
        let options = spans.iter().map(|&span| self.all(self.between(number, span)?));
        let options = options.collect::<Option<_>>()?;
        self.any(options)
    }

    pub fn all(&mut self, parts: Vec<Truth>) -> Option<Truth> {
        self.any(parts.iter().map(Truth::negated).collect::<Option<_>>()?)?.negated()
    }

    pub fn any(&mut self, mut options: Vec<Truth>) -> Option<Truth> {
        options.retain(|option| option.margin.fixed() != Some(0));
        match &options[..] {
            [] => Some(Truth::bit(Linear::constant(0))),
            [_] => options.pop(),
            _ if options.iter().any(|option| option.margin.fixed() == Some(1)) => {
                Some(Truth::bit(Linear::constant(1)))
            }
            _ => self.new_bit(options).map(Truth::bit),
        }
    }

    /// The truth as 0 or 1.
    pub fn indicator(&mut self, truth: Truth) -> Option<Linear> {
        if truth.is_bit { Some(truth.margin) } else { self.new_bit(vec![truth]) }
    }

    /// A column that is 1 if one of `options` holds, and else 0.
    fn new_bit(&mut self, mut options: Vec<Truth>) -> Option<Linear> {
        let guess = options.iter().any(|option| self.relaxation.guess(&option.margin) > 0);
        let bit = Truth::bit(self.relaxation.add_column([0, 1], guess.into()));
        for option in &options {
            self.clause(&[option.negated()?, bit.clone()], None)?;
        }
        options.push(bit.negated()?);
        self.clause(&options, None).map(|()| bit.margin)
    }
}

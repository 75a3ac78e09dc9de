//! The rule for any term passes the kit, and explains itself by the parts at fault.

use crate::support::{Draw, Item, conform, on_var};
use dcsp::builtin::Comparison;
use dcsp::conformance::Case;
use dcsp::constraint::{Live, Reason, Span, View};
use dcsp::expression::{Bins, Evaluation, Op, Rows, Shared, Term};
use dcsp::{Builtin, Constraint, Solver, Var, VarId};

/// Draws terms on variables that are always placed.
struct Terms<'a, 'b, 'c> {
    draw: &'a mut Draw<'b, 'c>,
    vars: Vec<Var<i64>>,
}

impl Terms<'_, '_, '_> {
    fn leaf(&mut self) -> Term {
        match self.draw.below(4) {
            0 => Term::Constant(self.draw.value()),
            _ => Term::Variable(self.draw.pick(&self.vars).id()),
        }
    }

    fn some(
        &mut self,
        count: usize,
        depth: usize,
        mut term: impl FnMut(&mut Self, usize) -> Term,
    ) -> Vec<Term> {
        let depths: Vec<_> = (0..count).map(|_| self.draw.below(depth)).collect();
        depths.into_iter().map(|depth| term(self, depth)).collect()
    }

    fn number(&mut self, depth: usize) -> Term {
        let several = 1 + self.draw.below(3);
        let (op, count) = match if depth == 0 { 0 } else { 1 + self.draw.below(14) } {
            0 => return self.leaf(),
            1 => return self.truth(depth),
            2 => ([Op::Quotient, Op::Remainder, Op::Power][self.draw.below(3)].clone(), 2),
            3 => (Op::Product, 2),
            4 => (Op::Abs, 1),
            5 => (Op::Min, several),
            6 => (Op::Max, several),
            7 => (Op::Distinct, several),
            8 => (Op::Element, 1 + several),
            9 => (Op::Count(self.draw.several(3, Draw::value).into_iter().collect()), several),
            10 => {
                let spans = [Span::new(-1, 0), Span::one(2), Span::new(3, 9)];
                (Op::Lookup(spans.map(|span| (span, self.draw.value())).into()), 1)
            }
            11 => {
                let column = self.leaf();
                let rows = [0, 1].map(|_| column.clone().pick(self.some(several, 1, Self::number)));
                return self.leaf().pick(rows);
            }
            _ => {
                let coefficients = (0..several).map(|_| self.draw.value()).collect();
                (Op::Sum { coefficients, constant: self.draw.value() }, several)
            }
        };
        Term::apply(op, self.some(count, depth, Self::number))
    }

    fn truth(&mut self, depth: usize) -> Term {
        let several = 1 + self.draw.below(3);
        let (op, count) = match self.draw.below(if depth > 1 { 12 } else { 9 }) {
            0 => (Op::In(self.draw.several(4, Draw::value).into_iter().collect()), 1),
            1 => {
                let cells = (0..6).map(|_| self.draw.coin().then(|| self.draw.value())).collect();
                (Op::Table(Shared::new(Rows { width: 2, cells })), 2)
            }
            2 => {
                let distinct = Term::apply(Op::Distinct, self.some(several, 2, Self::number));
                return distinct.compare(Comparison::Equals, Term::Constant(several as i64));
            }
            4 => {
                let (width, sizes) =
                    (1 + self.draw.below(2), vec![1, 1, self.draw.below(3) as i64]);
                let unlimited = self.draw.several(1, Draw::value).into_iter().collect();
                let bins = Bins { width, sizes, capacity: 1, listed: vec![(1, 2)], unlimited };
                let excess = Term::apply(
                    Op::Excess(Shared::new(bins)),
                    self.some(3 * width, 2, Self::number),
                );
                return excess
                    .compare(self.draw.comparison(), Term::Constant(self.draw.below(2) as i64));
            }
            3 => return Term::apply(Op::Cumulative, self.some(7, 1, Self::number)),
            9 => return Term::apply(Op::Not, self.some(1, depth, Self::truth)),
            10 => return Term::apply(Op::And, self.some(several, depth, Self::truth)),
            11 => return Term::apply(Op::Or, self.some(several, depth, Self::truth)),
            _ => (Op::Compare(self.draw.comparison()), 2),
        };
        Term::apply(op, self.some(count, depth.max(1), Self::number))
    }
}

/// Every variable has the same values, which may be more than the kit gave it.
struct Within(Span);

impl View for Within {
    fn domain(&self, _: VarId) -> Live<'_> {
        Live::from_spans(std::slice::from_ref(&self.0))
    }
}

#[test]
fn any_truth() {
    conform(1000, |draw| {
        draw.optional = false;
        let vars = (0..=draw.below(4))
            .map(|_| on_var!(draw.var(), |var| Var::from_id(var.id())))
            .collect();
        let known = Within(if draw.extreme {
            Span::new(i64::MIN + 2, i64::MAX)
        } else {
            Span::new(-30, 42)
        });
        let mut terms = Terms { draw, vars };
        let (truth, is_known) = (terms.truth(4), terms.draw.coin());
        let meant = truth.clone();
        let build = move || if is_known { truth.lower(&known) } else { truth.clone().into() };
        Case::new(build).meaning(move |at| {
            let values = |var| at.get(Var::<i64>::from_id(var));
            meant.value(Evaluation { values: &values, posted: &|_| false }) == 1
        })
    });
}

/// Domains in which every variable is 3, and the variables that are cited in them.
struct Cited(Vec<VarId>);

impl View for Cited {
    fn domain(&self, _: VarId) -> Live<'_> {
        Live::one(3)
    }
}

impl Reason for Cited {
    fn cite_span(&mut self, var: VarId, _: Span) {
        self.0.push(var);
    }
}

#[test]
fn a_formula_cites_only_the_parts_that_break_it() {
    let mut solver: Solver = Solver::new();
    let [a, b, c, d] = [0; 4].map(|_| solver.add_var(0..9_u8).unwrap());
    let rule: Builtin = (a * b).max(c * d - 9).max(d % 2).at_most(5);
    let mut cited = Cited(Vec::new());
    rule.explain(None, &mut cited);
    cited.0.sort_unstable();
    cited.0.dedup();
    assert_eq!(cited.0, [a.id(), b.id()]);
}

//! The kit catches each kind of faulty global, and passes the sound one.

use dcsp::builtin::Comparison;
use dcsp::conformance::{Case, Failure, Fault, check_constraint};
use dcsp::constraint::{Span, Wipeout};
use dcsp::expression::{Op, Term, ValueSet};
use dcsp::global::*;
use dcsp::{Builtin, Value, Var};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    InfersOneMore,
    InfersNothing,
    GivesNoReason,
    TracksOneNeighbour,
    MovesOneOperand,
    CutsOffTies,
    ChargesTies,
}

/// No operand is less than the one before, with a flaw.
#[derive(Clone, Copy, Debug)]
struct Ascending(Flaw);

fn descents<T: Ord>(row: &[T]) -> i64 {
    row.windows(2).filter(|pair| pair[0] > pair[1]).count() as i64
}

impl Ascending {
    /// The comparison of two operands in their order, which `flaw` makes strict.
    fn in_order(self, flaw: Flaw, a: &Term, b: &Term) -> Term {
        let how = if self.0 == flaw { Comparison::LessThan } else { Comparison::AtMost };
        a.clone().compare(how, b.clone())
    }
}

impl Global for Ascending {
    fn value(&self, row: &[i128]) -> i128 {
        (descents(row) == 0).into()
    }

    fn violation(&self, row: &[Term]) -> Option<Term> {
        let pairs = row.iter().tuple_windows();
        Some(Term::all(pairs.map(|(a, b)| self.in_order(Flaw::ChargesTies, a, b))).violation())
    }

    fn encode(
        &self,
        row: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        (allowed.low == 1).then_some(())?;
        let row: Vec<_> = row.iter().map(|it| encoder.number(it)).collect::<Option<_>>()?;
        let vars = row.iter().flat_map(|it| [it.var, -it.var]).chain([condition.var]);
        let subscriptions = vars.map(|var| (var, 0)).collect_vec();
        encoder.post(Box::new(Floors { row, condition, flaw: self.0 }), &subscriptions);
        Some(())
    }

    fn track(&self, _: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        let most = sheet.operands().len() as i64;
        sheet.add_part(Part::new(descents(sheet.operands()), Span::new(0, most)));
        Some(Box::new(*self))
    }

    fn moves(&self) -> Vec<Box<dyn Move>> {
        vec![Box::new(*self)]
    }

    fn relax(&self, row: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        (allowed.low == 1).then_some(())?;
        cuts.add(&self.in_order(Flaw::CutsOffTies, row.first()?, row.last()?))
    }
}

/// Raises each operand to the least value of the one before.
#[derive(Debug)]
struct Floors {
    row: Vec<Affine>,
    condition: Literal,
    flaw: Flaw,
}

impl Propagator for Floors {
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        if self.flaw == Flaw::InfersNothing || !search.is_true(self.condition) {
            return Ok(());
        }
        for (&a, &b) in self.row.iter().tuple_windows() {
            let floor = search.min(a) + i128::from(self.flaw == Flaw::InfersOneMore);
            let reason = [self.condition, search.min_literal(a)];
            let cited = if self.flaw == Flaw::GivesNoReason { 1 } else { 2 };
            search.infer(search.at_least(b, floor), &reason[..cited])?;
        }
        Ok(())
    }
}

impl Tracker for Ascending {
    fn update(&mut self, at: usize, old: Value, sheet: &mut Worksheet) {
        let row = sheet.operands();
        let before = row[..at].last().filter(|_| self.0 != Flaw::TracksOneNeighbour);
        let beside = |value| {
            i64::from(before.is_some_and(|&it| it > value))
                + i64::from(row.get(at + 1).is_some_and(|&it| it < value))
        };
        sheet.add(0, beside(row[at]) - beside(old));
    }
}

impl Move for Ascending {
    fn name(&self) -> &'static str {
        "push the neighbours along"
    }

    fn apply(&mut self, at: usize, value: Value, draft: &mut dyn Draft) -> Option<()> {
        for (other, now) in draft.operands().to_vec().into_iter().enumerate() {
            let is_in_the_way = if other < at { now > value } else { now < value };
            if other == at || is_in_the_way && self.0 != Flaw::MovesOneOperand {
                draft.set(other, value)?;
            }
        }
        Some(())
    }
}

fn run(flaw: Flaw) -> Result<(), Failure> {
    check_constraint(0..30, |source| {
        let length = 2 + source.rng().below(3);
        let row: Vec<Var<i64>> = (0..length).map(|_| source.var(0..4)).collect();
        let operands = row.iter().map(|var| Term::Variable(var.id())).collect_vec();
        Case::new(move || Builtin::from(Term::apply(Op::from(Ascending(flaw)), operands.clone())))
            .meaning(move |point| row.iter().map(|&var| point.get(var)).is_sorted())
            .moves_keep_the_rule(true)
    })
}

#[test]
fn a_sound_global_passes() {
    run(Flaw::None).unwrap();
}

#[test]
fn each_flaw_of_a_global_is_named() {
    for (flaw, fault) in [
        (Flaw::InfersOneMore, Fault::PrunesTooMuch),
        (Flaw::InfersNothing, Fault::PrunesTooLittle),
        (Flaw::GivesNoReason, Fault::WrongReason),
        (Flaw::TracksOneNeighbour, Fault::WrongTracker),
        (Flaw::MovesOneOperand, Fault::WrongMove),
        (Flaw::CutsOffTies, Fault::WrongRelaxation),
        (Flaw::ChargesTies, Fault::WrongDescription),
    ] {
        let failure = run(flaw).expect_err(&format!("{flaw:?} is caught"));
        assert_eq!(failure.fault(), fault, "{flaw:?}: {failure}");
    }
}

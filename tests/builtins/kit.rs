//! The kit catches each kind of faulty constraint, and passes the sound one.

use dcsp::builtin::Comparison;
use dcsp::conformance::{Case, Failure, Fault, check_constraint};
use dcsp::constraint::*;
use dcsp::expression::Term;
use dcsp::{Constraint, Value, Var, VarId};

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    ChecksTheWrongThing,
    PrunesOneMore,
    NeverFails,
    CitesTheWrongBound,
    BlamesOneOnly,
    BlamesNobody,
    ForgetsMoves,
    ReadsAnother,
    SleepsTooDeep,
    LeavesTheGapOutOfItsKey,
    ClaimsADifference,
    JoinsNothing,
    DescribesAStrictOrder,
}

/// `x + gap <= y`, with a flaw.
#[derive(Clone, Copy)]
struct Precedes {
    x: VarId,
    y: VarId,
    other: VarId,
    gap: Value,
    x_rests_on: Option<Value>,
    flaw: Flaw,
}

impl Constraint for Precedes {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all([self.x, self.y]);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let gap = if self.flaw == Flaw::ChecksTheWrongThing { 0 } else { self.gap };
        values.value(self.x) + gap <= values.value(self.y)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let x = if self.flaw == Flaw::ReadsAnother { self.other } else { self.x };
        let floor = domains.domain(x).min() + self.gap;
        match self.flaw {
            Flaw::NeverFails => Ok(()),
            flaw => domains.remove_below(self.y, floor + Value::from(flaw == Flaw::PrunesOneMore)),
        }
    }

    fn wake(&self) -> Wake {
        if self.flaw == Flaw::SleepsTooDeep { Wake::Fixed } else { Wake::Bounds }
    }

    fn explain(&self, pruning: Option<Pruning<'_>>, reason: &mut impl Reason) {
        if self.flaw == Flaw::CitesTheWrongBound {
            reason.cite_max(self.x);
        } else {
            reason.cite_min(self.x);
        }
        if pruning.is_none() {
            reason.cite_max(self.y);
        }
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let values = self.x_rests_on.zip(resting.value(self.y));
        let broken =
            values.is_some_and(|(x, y)| x + self.gap > y) && self.flaw != Flaw::BlamesNobody;
        if broken {
            blamed.add(self.x);
            blamed.add_all((self.flaw != Flaw::BlamesOneOnly).then_some(self.y));
        }
        broken
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn moved(&mut self, var: VarId, _: Option<Value>, to: Option<Value>) {
        if var == self.x && (to.is_some() || self.flaw != Flaw::ForgetsMoves) {
            self.x_rests_on = to.map(|value| value.clamp(-99, 99));
        }
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let gap = self.gap + Value::from(self.flaw == Flaw::DescribesAStrictOrder);
        let end = Term::sum([(1, Term::Variable(self.x))], gap);
        Some(end.compare(Comparison::AtMost, Term::Variable(self.y)))
    }

    fn relation(&self) -> Option<Relation> {
        let gap = if self.flaw == Flaw::LeavesTheGapOutOfItsKey { 0 } else { self.gap };
        Some(Relation::keyed::<Self>([gap, 0]))
    }

    fn implies_all_different(&self) -> bool {
        self.gap > 0 || self.flaw == Flaw::ClaimsADifference
    }

    fn leave(&mut self, _: &Self) -> bool {
        true
    }
}

fn run(flaw: Flaw, seeds: std::ops::Range<u64>) -> Result<(), Failure> {
    check_constraint(seeds, |source| {
        let [x, y, other]: [Var<i64>; 3] = [(); 3].map(|()| {
            let last = source.rng().below(6) as i64;
            source.var(0..=last)
        });
        let gap = source.rng().below(3) as Value;
        let rule =
            Precedes { x: x.id(), y: y.id(), other: other.id(), gap, x_rests_on: None, flaw };
        let members = if flaw == Flaw::JoinsNothing { vec![gap] } else { vec![] };
        let build = move |members: &[Value]| Precedes {
            gap: if flaw == Flaw::JoinsNothing { members.iter().sum() } else { gap },
            ..rule
        };
        Case::collection(members, build).meaning(move |point| point.get(x) + gap <= point.get(y))
    })
}

#[test]
fn a_sound_constraint_passes() {
    run(Flaw::None, 0..100).unwrap();
}

#[test]
fn each_flaw_is_named() {
    for (flaw, fault) in [
        (Flaw::ChecksTheWrongThing, Fault::WrongCheck),
        (Flaw::PrunesOneMore, Fault::PrunesTooMuch),
        (Flaw::NeverFails, Fault::PrunesTooLittle),
        (Flaw::CitesTheWrongBound, Fault::WrongReason),
        (Flaw::BlamesOneOnly, Fault::WrongBlame),
        (Flaw::BlamesNobody, Fault::WrongBlame),
        (Flaw::ForgetsMoves, Fault::WrongBlame),
        (Flaw::ReadsAnother, Fault::OutsideScope),
        (Flaw::SleepsTooDeep, Fault::WrongWake),
        (Flaw::LeavesTheGapOutOfItsKey, Fault::WrongRelation),
        (Flaw::ClaimsADifference, Fault::WrongAllDifferent),
        (Flaw::JoinsNothing, Fault::WrongParts),
        (Flaw::DescribesAStrictOrder, Fault::WrongDescription),
    ] {
        let failure = run(flaw, 0..100).unwrap_err();
        assert_eq!(failure.fault(), fault, "{failure}");
    }
}

#[test]
fn a_failure_shows_a_small_case_that_its_seed_repeats() {
    let failure = run(Flaw::CitesTheWrongBound, 0..100).unwrap_err();
    let text = failure.to_string();
    assert!(text.contains("it cites the loss of") && text.contains("but this holds"), "{text}");
    assert!(text.len() < 400, "{text}");
    assert_eq!(run(Flaw::CitesTheWrongBound, failure.seed()..failure.seed() + 1), Err(failure));
}

#[test]
fn a_case_too_large_for_brute_force_is_refused() {
    let outcome = check_constraint(0..1, |source| {
        let x = source.var(0..1_000_000_000);
        Case::new(move || x.at_most(5))
    });
    assert_eq!(outcome.unwrap_err().fault(), Fault::UnusableCase);
}

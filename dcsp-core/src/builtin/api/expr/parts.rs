//! What an expression is made of, whatever its type.

use crate::builtin::api::lowering::unless_unplaced;
use crate::builtin::{Builtin, Comparison, Operand};
use crate::expression::{FlatSum, Op, Term};
use crate::values::{Bounds, ENDLESS};
use crate::{Domain, Error, UNPLACED, Value, Values};

#[derive(Clone, Debug)]
pub enum Form {
    /// A variable or a constant, which the built-in rules take as it is.
    Plain(Operand<()>),
    Compound(Result<Parts, Error>),
}

#[derive(Clone, Debug)]
pub struct Parts {
    pub term: Term,
    /// That a variable is unplaced, so that rules hold and lists skip it.
    pub unplacement: Term,
    /// That no divisor is 0 and no index outside its list, without which rules are broken.
    pub definedness: Term,
}

impl From<Result<Parts, Error>> for Form {
    fn from(parts: Result<Parts, Error>) -> Self {
        Self::Compound(parts)
    }
}

impl From<Term> for Parts {
    fn from(term: Term) -> Self {
        Self { term, unplacement: Term::FALSE, definedness: Term::TRUE }
    }
}

impl Form {
    pub fn parts(self) -> Result<Parts, Error> {
        match self {
            Self::Compound(parts) => parts,
            Self::Plain(operand) => {
                let atom = operand.atom()?;
                let unplacement =
                    atom.var().filter(|_| operand.optional).map_or(Term::FALSE, Term::unplaced);
                Ok(Parts { unplacement, ..atom.term().into() })
            }
        }
    }

    pub fn map(self, change: impl FnOnce(Term) -> Term) -> Self {
        self.parts().map(|parts| Parts { term: change(parts.term), ..parts }).into()
    }

    pub fn zip(self, other: Self, join: impl FnOnce(Term, Term) -> Term) -> Self {
        let both = self.parts().and_then(|a| Ok((a, other.parts()?)));
        let parts = both.map(|(a, b)| Parts {
            term: join(a.term, b.term),
            unplacement: Term::any([a.unplacement, b.unplacement]),
            definedness: Term::all([a.definedness, b.definedness]),
        });
        parts.into()
    }

    /// The same, with no value unless it passes `test`.
    pub fn provided(self, test: impl FnOnce(Term) -> Term) -> Self {
        let parts = self.parts().map(|Parts { term, unplacement, definedness }| {
            let term = term.flattened();
            Parts { definedness: Term::all([definedness, test(term.clone())]), term, unplacement }
        });
        parts.into()
    }

    pub fn compare(self, how: Comparison, other: Self) -> Builtin {
        self.zip(other, |a, b| a.flattened().compare(how, b.flattened())).rule(|truth| truth)
    }

    pub fn within(self, range: Bounds) -> Builtin {
        let end =
            |end: i128| Term::Constant(end.clamp(Value::MIN.into(), Value::MAX.into()) as Value);
        self.rule(|term| match (term.flattened(), range.low, range.high) {
            (term, low, ENDLESS) => term.compare(Comparison::GreaterThan, end(low - 1)),
            (term, low, high) if low == -ENDLESS => term.compare(Comparison::AtMost, end(high)),
            (term, ..) => term.is_in(range.placed_values().into()),
        })
    }

    pub fn membership<T: Domain>(self, values: &Values<T>, inside: bool) -> Builtin {
        match values.codes() {
            Ok(set) if inside => self.rule(|term| term.flattened().is_in(set.clone())),
            Ok(set) => self.rule(|term| term.flattened().is_in(set.clone()).negated()),
            Err(error) => Builtin::invalid(error),
        }
    }

    /// The rule that this passes `test`.
    pub fn rule(self, test: impl FnOnce(Term) -> Term) -> Builtin {
        Builtin::build(|| {
            let Parts { term, unplacement, definedness } = self.parts()?;
            let claim = Term::all([definedness, test(term).flattened()]);
            Ok(unless_unplaced(claim.flattened(), unplacement.flattened()).0)
        })
    }
}

impl Parts {
    /// The term, or `otherwise` while it is unplaced.
    pub fn or(self, otherwise: Term) -> Term {
        self.unplacement.flattened().pick([self.term.flattened(), otherwise])
    }

    /// As [`or`](Self::or) with 0, in a form that a built-in sum can take.
    pub fn or_zero(self) -> Term {
        if self.unplacement == Term::FALSE {
            return self.term;
        }
        let FlatSum { addends, constant } = FlatSum::new([(1, &self.term)]);
        let (times, term) = match &addends[..] {
            [only] if constant == 0 => only.clone(),
            _ => (1, self.term),
        };
        let is_zero_already = match (term.op(), term.operands()) {
            (Some(op @ (Op::In(_) | Op::Lookup(_))), &[Term::Variable(var)]) => {
                self.unplacement == Term::unplaced(var) && op.value(&[UNPLACED.into()]) == Some(0)
            }
            _ => false,
        };
        let term = if is_zero_already { term } else { Self { term, ..self }.or(Term::Constant(0)) };
        Term::sum([(times, term)], 0)
    }

    /// Its definedness, which asks nothing of a member that is skipped.
    pub fn definedness_as_member(&self) -> Term {
        Term::any([self.definedness.clone(), self.unplacement.clone()])
    }
}

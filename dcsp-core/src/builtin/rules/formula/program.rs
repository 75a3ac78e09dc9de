//! A term as a flat list in which each part follows its operands, so that no pass needs recursion.

use crate::builtin::Comparison;
use crate::builtin::parts::refute::is_refuted;
use crate::constraint::{Assignment, View};
use crate::expression::{Bounds, Op, Opaque, Term};
use crate::values::{Live, Span};
use crate::{Constraint, Error, VarId};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::Range;

/// The place of a part in the list.
pub type Part = usize;

/// Each variable is one part, and the last part is the whole.
#[derive(Clone, Default)]
pub struct Program {
    /// Each with the place of its operands in `operands`.
    parts: Vec<(Term, Range<u32>)>,
    operands: Vec<u32>,
    pub variables: Vec<VarId>,
    pub scratch: RefCell<Scratch>,
}

#[derive(Clone, Default)]
pub struct Scratch {
    values: Vec<i128>,
    /// Of each part, as [`Program::enclose`] last found them.
    pub bounds: Vec<Bounds>,
    /// For each part, what a pass from the whole downwards asks of it.
    pub wanted: Vec<Bounds>,
}

/// That a variable is in a set, or outside it. There the holes of a domain count, which bounds miss.
pub struct Membership<'a> {
    pub var: VarId,
    pub set: Live<'a>,
    pub inside: bool,
    /// The part whose one value is the set.
    pub source: Option<Part>,
}

impl Program {
    pub fn new(whole: &Term) -> Self {
        let (mut program, mut of_variable) = (Self::default(), FxHashMap::default());
        whole.fold(|term, operands| match (term, term.op()) {
            (&Term::Variable(var), _) => *of_variable.entry(var).or_insert_with(|| {
                program.variables.push(var);
                program.push(term.clone(), &[])
            }),
            (_, Some(Op::Count(set))) => {
                let tests = term.operands().iter().map(|member| member.clone().is_in(set.clone()));
                let (tests, places): (Vec<_>, Vec<_>) = tests
                    .zip(operands)
                    .map(|(test, &member)| ((1, test.clone()), program.push(test, &[member])))
                    .unzip();
                program.push(Term::sum(tests, 0), &places)
            }
            _ => program.push(term.clone(), operands),
        });
        program
    }

    fn push(&mut self, term: Term, operands: &[u32]) -> u32 {
        let first = self.operands.len() as u32;
        self.operands.extend(operands);
        self.parts.push((term, first..self.operands.len() as u32));
        self.parts.len() as u32 - 1
    }

    pub fn term(&self, part: Part) -> &Term {
        &self.parts[part].0
    }

    pub fn operands(&self, part: Part) -> impl ExactSizeIterator<Item = Part> + Clone {
        let Range { start, end } = self.parts[part].1;
        self.operands[start as usize..end as usize].iter().map(|&operand| operand as Part)
    }

    pub fn operand(&self, part: Part, position: usize) -> Part {
        self.operands[self.parts[part].1.start as usize + position] as Part
    }

    /// The work of one pass, in checks.
    pub fn cost(&self) -> u64 {
        1 + self.operands.len() as u64 / 4
    }

    pub fn validate(&self) -> Result<(), Error> {
        self.parts.iter().try_for_each(|(term, _)| match term.op() {
            Some(Op::Holds(Opaque::Posted(_))) => {
                Err(Error::InvalidConstraint("a term names a posted constraint"))
            }
            Some(op) if !op.takes(term.operands().len()) => {
                Err(Error::InvalidConstraint("an operator has the wrong number of operands"))
            }
            op => op.and_then(Op::owned_rule).map_or(Ok(()), |rule| rule.validate()),
        })
    }

    pub fn value(&self, assignment: &dyn Assignment) -> i128 {
        let values = &mut self.scratch.borrow_mut().values;
        values.clear();
        for (part, (term, _)) in self.parts.iter().enumerate() {
            let value = match term {
                Term::Constant(value) => (*value).into(),
                Term::Variable(var) => assignment.value(*var).into(),
                Term::Apply(node) => {
                    let value =
                        self.with_operands(part, values, |operands| node.op.value(operands));
                    value.unwrap_or_else(|| holds(&node.op, assignment).into())
                }
            };
            values.push(value);
        }
        values[values.len() - 1]
    }

    /// What the whole can be worth within the domains.
    pub fn enclose(&self, view: &dyn View) -> Bounds {
        let all = &mut self.scratch.borrow_mut().bounds;
        all.clear();
        for (part, (term, _)) in self.parts.iter().enumerate() {
            let bounds = match term {
                Term::Constant(value) => Span::one(*value).into(),
                Term::Variable(var) => view.domain(*var).into(),
                Term::Apply(node) => {
                    let bounds = self.with_operands(part, all, |operands| node.op.bounds(operands));
                    let is_open = bounds.fixed().is_none();
                    is_open.then(|| self.refined(part, all, view)).flatten().unwrap_or(bounds)
                }
            };
            all.push(bounds);
        }
        all[all.len() - 1]
    }

    /// Lines up what is known of the operands of `part`, at the end of `all`.
    #[inline]
    fn with_operands<T: Copy, R>(
        &self,
        part: Part,
        all: &mut Vec<T>,
        read: impl FnOnce(&[T]) -> R,
    ) -> R {
        for operand in self.operands(part) {
            all.push(all[operand]);
        }
        let result = read(&all[part..]);
        all.truncate(part);
        result
    }

    /// The bounds of a part that can look at a whole domain, and not only at its ends.
    fn refined(&self, part: Part, all: &[Bounds], view: &dyn View) -> Option<Bounds> {
        if let Some(Membership { var, set, inside, .. }) = self.membership(part, all) {
            let domain = view.domain(var);
            let can_be_in = set.spans().any(|span| domain.intersects(span));
            let can_be_out = !can_be_in || set.gaps().any(|span| domain.intersects(span));
            let [can_hold, can_fail] =
                if inside { [can_be_in, can_be_out] } else { [can_be_out, can_be_in] };
            return Some(Bounds::truth(can_hold, can_fail));
        }
        match (self.term(part).op()?, self.term(part).operands()) {
            (Op::Lookup(pieces), &[Term::Variable(var)]) => {
                let domain = view.domain(var);
                Some(Bounds::from(domain).looked_up(pieces, |span| domain.intersects(span)))
            }
            (op, _) => op.owned_rule().map(|rule| {
                if self.operands(part).all(|var| all[var].fixed().is_some()) {
                    Bounds::one(rule.check(&|var| view.domain(var).min()).into())
                } else {
                    Bounds::truth(!is_refuted(&*rule, view), true)
                }
            }),
        }
    }

    pub fn membership(&self, part: Part, all: &[Bounds]) -> Option<Membership<'_>> {
        match (self.term(part).op()?, self.term(part).operands()) {
            (Op::In(set), &[Term::Variable(var)]) => {
                Some(Membership { var, set: set.live(), inside: true, source: None })
            }
            (&Op::Compare(how @ (Comparison::Equals | Comparison::DiffersFrom)), sides) => (0..2)
                .find_map(|side| {
                    let (var, source) = (sides[side].as_variable()?, self.operand(part, 1 - side));
                    let set = Live::one(all[source].fixed()?.try_into().ok()?);
                    Some(Membership {
                        var,
                        set,
                        inside: how == Comparison::Equals,
                        source: Some(source),
                    })
                }),
            _ => None,
        }
    }
}

fn holds(op: &Op, values: &dyn Assignment) -> bool {
    op.owned_rule().is_some_and(|rule| rule.check(&|var| values.value(var)))
}

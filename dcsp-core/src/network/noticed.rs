//! The values that a term tells apart from the rest.
//!
//! A variable may be in very many soft rules that only ask whether it has one of a few values. They
//! need not be priced again when it moves between two others.

use crate::expression::{Op, Term};
use crate::values::{Span, Value};

/// A bit for each remainder by 64. The term treats all values alike whose bit is not set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noticed(u64);

impl Noticed {
    pub const ALL: Self = Self(u64::MAX);

    pub fn by(term: &Term) -> Self {
        Self(term.fold(|part, of_operands| {
            let tested = match part.op() {
                None => return if part.as_variable().is_some() { u64::MAX } else { 0 },
                Some(Op::In(set) | Op::Count(set)) => {
                    let [inside, outside] = [bits(set.live().spans()), bits(set.live().gaps())];
                    if inside == u64::MAX { outside } else { inside }
                }
                Some(Op::Lookup(pieces)) => {
                    bits(pieces.iter().filter(|piece| piece.1 != 0).map(|piece| piece.0))
                }
                Some(_) => u64::MAX,
            };
            let operands = part.operands().iter().zip(of_operands);
            let noticed = operands
                .map(|(operand, &own)| if operand.as_variable().is_some() { tested } else { own });
            noticed.fold(0, |all, bits| all | bits)
        }))
    }

    #[inline]
    pub fn may_contain(self, value: Value) -> bool {
        self.0 >> (value & 63) & 1 == 1
    }
}

fn bits(spans: impl Iterator<Item = Span>) -> u64 {
    let of = |span: Span| {
        (u64::MAX >> (63 - span.high.abs_diff(span.low).min(63)))
            .rotate_left((span.low & 63) as u32)
    };
    spans.fold(0, |all, span| all | of(span))
}

//! The nodes of the graph, and the edges between them.

use super::pairs::Pair;
use dcsp_core::Value;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::Span;

/// Operands have smaller numbers than the nodes that read them. The variables come first.
pub type NodeId = u32;

/// Distances stop growing here, so that their sums do not overflow.
const MAX_DISTANCE: u64 = 1 << 52;

/// How a node's value follows from its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Same,
    /// How far the input lies outside the span.
    Distance(Span),
    /// Whether it lies in the span.
    Inside(Span),
    /// Whether it does not.
    Outside(Span),
}

impl Shape {
    #[inline]
    pub fn of(self, input: i64) -> i64 {
        match self {
            Self::Same => input,
            Self::Distance(span) => {
                input.abs_diff(input.max(span.low).min(span.high)).min(MAX_DISTANCE) as i64
            }
            Self::Inside(span) => span.contains(input).into(),
            Self::Outside(span) => (!span.contains(input)).into(),
        }
    }

    /// The values that inputs in `inputs` can give.
    pub fn bounds(self, inputs: Span) -> Span {
        match self {
            Self::Same => inputs,
            Self::Distance(_) => Span::new(0, self.of(inputs.low).max(self.of(inputs.high))),
            Self::Inside(_) | Self::Outside(_) => Span::new(0, 1),
        }
    }
}

/// What each move reads and writes of a node.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub input: i64,
    pub value: i64,
    pub shape: Shape,
    /// What each unit of the value costs.
    pub price: i64,
    /// Positive if the value is the violation of a rule: what each unit of it weighs.
    pub weight: f64,
    pub is_read: bool,
}

/// The rest of what is known of a node.
#[derive(Debug)]
pub struct NodeInfo {
    pub formula: Formula,
    /// No value lies outside, unless it comes of an unplaced variable.
    pub bounds: Span,
    /// By how much the value typically changes when a variable does.
    pub step: f64,
}

/// How a node's input is worked out.
#[derive(Debug)]
pub enum Formula {
    Variable,
    /// A constant, the amounts of the literals that hold, and multiples of other nodes.
    Sum(Box<[Literal]>, Box<[(i64, NodeId)]>),
    Pair(Pair),
    /// The load of one bin of the packing with this number.
    Bin(u32),
    /// The faults of the word with this number.
    Word(u32),
    /// The overload of the resource with this number.
    Resource(u32),
    /// An operator that is worked out anew whenever an operand changes.
    Apply(Op, Box<[NodeId]>),
    /// A constraint without a description, and its variables.
    Opaque(Term, Box<[NodeId]>),
}

/// An amount that counts while a variable has one value.
#[derive(Clone, Copy, Debug)]
pub struct Literal {
    pub var: NodeId,
    /// The number of that pair of variable and value.
    pub slot: u32,
    pub amount: i64,
}

/// Who must hear that a node's value has changed.
#[derive(Clone, Copy, Debug)]
pub enum Reader {
    Sum { node: NodeId, coefficient: i64 },
    Apply(NodeId),
    Item { packing: u32, item: u32 },
    Letter { word: u32, position: u32 },
    Task { resource: u32, operand: u32 },
}

/// The state of a variable.
#[derive(Clone, Copy, Debug)]
pub struct Var {
    pub value: Value,
    /// The slot of that value. Slot 0 stands for every value of a wide domain without a literal.
    pub slot: u32,
    /// The values of a listed domain have the slots from this one on.
    pub first_slot: u32,
    pub domain: u32,
}

impl Var {
    /// Where the value stands in a listed domain.
    #[inline]
    pub fn position(&self) -> usize {
        (self.slot - self.first_slot) as usize
    }
}

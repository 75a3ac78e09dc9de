//! The nodes of the graph, and the edges between them.

use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::Span;
use dcsp_core::{ConstraintId, Value};

/// Operands have smaller numbers than the nodes that read them. The variables come first.
pub type NodeId = u32;

/// What each move reads and writes of a node.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub input: i64,
    pub value: i64,
    pub shape: Shape,
    /// What each unit of the value costs.
    pub price: i64,
    /// What each unit of it weighs beside that: for a rule, or for a cost that has long been paid.
    pub weight: f64,
    pub is_read: bool,
    /// Whether its value is a violation.
    pub is_rule: bool,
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

impl Node {
    /// What it costs above the least that it can.
    pub fn excess(&self, info: &NodeInfo) -> f64 {
        let cheapest = if self.price > 0 { info.bounds.low } else { info.bounds.high };
        self.price as f64 * (self.value as f64 - cheapest as f64)
    }
}

/// How a node's input is worked out.
#[derive(Debug)]
pub enum Formula {
    Variable,
    /// A constant, the amounts of the literals that hold, and multiples of other nodes.
    Sum(Box<[Literal]>, Box<[(i64, NodeId)]>),
    Pair(Pair),
    /// The load of a part of the tracker with this number.
    Part(u32),
    /// An operator that is worked out anew whenever an operand changes.
    Apply(Op, Box<[NodeId]>),
    /// How many variables a hard rule without a description blames, one after another.
    Posted(ConstraintId, Box<[NodeId]>),
    /// Whether a constraint without a description holds, and its variables.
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
    Operand { tracker: u32, operand: u32 },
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

pub fn saturate(number: i128) -> i64 {
    number.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// Two variables, and the band that their difference must avoid, if it is one.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub vars: [NodeId; 2],
    pub band: Option<Span>,
}

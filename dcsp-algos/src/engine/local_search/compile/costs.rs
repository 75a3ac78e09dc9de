//! Costs become the prices of nodes.

use super::Compiler;
use super::linear::NodeSum;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Shape;

impl Compiler<'_> {
    /// Adds `weight` times the term to the cost.
    pub fn charge(&mut self, cost: &mut NodeSum, weight: i64, term: &Term) {
        match (term.op(), term.operands()) {
            (Some(Op::Sum { coefficients, constant }), operands) if self.may_expand(term) => {
                cost.add_constant(weight, *constant);
                for (coefficient, operand) in coefficients.iter().zip(operands) {
                    self.charge(cost, weight.wrapping_mul(*coefficient), operand);
                }
            }
            (Some(Op::Not), [truth]) => {
                cost.add_constant(weight, 1);
                self.charge(cost, weight.wrapping_neg(), truth);
            }
            _ if self.charge_pair(cost, weight, term) => {}
            _ => self.add(cost, weight, term),
        }
    }

    /// Each variable's literals become one node, so that a search can see that it is costly.
    pub fn put_prices(&mut self, mut cost: NodeSum) {
        cost.tidy();
        self.graph.cost = cost.constant.into();
        for group in cost.literals.chunk_by(|a, b| a.var == b.var) {
            let own = NodeSum { literals: group.to_vec(), ..NodeSum::default() };
            cost.addends.push((1, self.node(own, Shape::Same)));
        }
        for (price, id) in cost.addends {
            let node = &mut self.graph.state.nodes[id as usize];
            node.price = price;
            node.is_read |= (id as usize) < self.graph.state.vars.len();
        }
    }
}

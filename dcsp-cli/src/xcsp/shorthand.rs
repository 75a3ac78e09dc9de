//! Terms that many constraints are written in.

use super::terms::{Id, Terms};
use crate::fault::Result;
use dcsp::builtin::Comparison;
use dcsp::expression::{Op, ValueSet};
use itertools::Itertools;

impl Terms {
    pub fn compare(&mut self, left: Id, how: Comparison, right: Id) -> Result<Id> {
        self.apply(Op::Compare(how), &[left, right])
    }

    pub fn compare_to(&mut self, left: Id, how: Comparison, right: i64) -> Result<Id> {
        let right = self.constant(right);
        self.compare(left, how, right)
    }

    /// Whether each of `list` compares so with the next.
    pub fn chain(&mut self, list: &[Id], how: Comparison) -> Result<Id> {
        if let [left, right] = *list {
            return self.compare(left, how, right);
        }
        self.apply_each(Op::And, list.iter().tuple_windows(), |all, (&a, &b)| {
            all.compare(a, how, b)
        })
    }

    /// One term for each of `items`.
    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> Result<Id>,
    ) -> Result<Vec<Id>> {
        items.into_iter().map(|item| term(self, item)).collect()
    }

    /// Applies `op` to one operand for each of `items`.
    pub fn apply_each<T>(
        &mut self,
        op: Op,
        items: impl IntoIterator<Item = T>,
        operand: impl FnMut(&mut Self, T) -> Result<Id>,
    ) -> Result<Id> {
        let operands = self.each(items, operand)?;
        self.apply(op, &operands)
    }

    /// Whether `term` lies in `set` (`inside`), or outside it. Without a value it does neither.
    pub fn membership(&mut self, term: Id, set: &ValueSet, inside: bool) -> Result<Id> {
        let is_in = self.apply(Op::In(set.clone()), &[term])?;
        if inside {
            return Ok(is_in);
        }
        let is_out = self.apply(Op::Not, &[is_in])?;
        self.if_defined(is_out, &[term])
    }

    /// `truth`, which is false unless all of `list` have a value.
    pub fn if_defined(&mut self, truth: Id, list: &[Id]) -> Result<Id> {
        let partial = list.iter().filter(|&&id| !self.is_total(id)).collect_vec();
        let mut truths = self.each(partial, |all, &id| all.compare(id, Comparison::Equals, id))?;
        truths.push(truth);
        self.apply(Op::And, &truths)
    }

    /// Whether `term` equals one of `others` (`inside`), or differs from them all.
    pub fn among(&mut self, term: Id, others: &[Id], inside: bool) -> Result<Id> {
        if let Some(set) = self.as_set(others) {
            return self.membership(term, &set, inside);
        }
        let (op, how) =
            if inside { (Op::Or, Comparison::Equals) } else { (Op::And, Comparison::DiffersFrom) };
        self.apply_each(op, others, |all, &other| all.compare(term, how, other))
    }

    pub fn implies(&mut self, condition: Id, consequence: Id) -> Result<Id> {
        let unmet = self.apply(Op::Not, &[condition])?;
        self.apply(Op::Or, &[unmet, consequence])
    }

    pub fn if_else(&mut self, condition: Id, then: Id, otherwise: Id) -> Result<Id> {
        let truth = self.truth(condition)?;
        self.apply(Op::Element, &[truth, otherwise, then])
    }

    pub fn weighted(&mut self, coefficients: Vec<i64>, list: &[Id]) -> Result<Id> {
        self.apply(Op::Sum { coefficients: coefficients.into(), constant: 0 }, list)
    }

    pub fn add(&mut self, list: &[Id]) -> Result<Id> {
        self.weighted(vec![1; list.len()], list)
    }

    pub fn subtract(&mut self, left: Id, right: Id) -> Result<Id> {
        self.weighted(vec![1, -1], &[left, right])
    }

    pub fn multiply(&mut self, left: Id, right: Id) -> Result<Id> {
        self.ensure_numbers(&[left, right])?;
        match (self.as_constant(left), self.as_constant(right), left, right) {
            (Some(times), _, _, other) | (_, Some(times), other, _) => {
                self.weighted(vec![times], &[other])
            }
            // As a square it is known not to be negative.
            _ if self.term(left) == self.term(right)
                && self.definedness(left) == self.definedness(right) =>
            {
                let two = self.constant(2);
                self.apply(Op::Power, &[left, two])
            }
            _ => self.apply(Op::Product, &[left, right]),
        }
    }

    /// The sum of `list`, each times its coefficient.
    pub fn scalar_product(&mut self, coefficients: &[Id], list: &[Id]) -> Result<Id> {
        self.ensure_numbers(coefficients)?;
        if let Some(constants) = self.as_constants(coefficients) {
            return self.weighted(constants, list);
        }
        let products =
            self.each(coefficients.iter().zip(list), |all, (&a, &b)| all.multiply(a, b))?;
        self.add(&products)
    }

    /// The entry at `index` of a list whose first entry has the number `start`.
    pub fn pick(&mut self, entries: &[Id], index: Id, start: i64) -> Result<Id> {
        let mut operands = [&[index], entries].concat();
        if start != 0 {
            operands[0] =
                self.apply(Op::Sum { coefficients: [1].into(), constant: -start }, &[index])?;
        }
        self.apply(Op::Element, &operands)
    }

    /// The position of the first of `truths` that holds, or else their number.
    pub fn first(&mut self, truths: &[Id]) -> Result<Id> {
        let none = self.constant(truths.len() as i64);
        let mut positions = self.each(truths.iter().zip(0..), |all, (&truth, position)| {
            let position = all.constant(position);
            all.if_else(truth, position, none)
        })?;
        positions.push(none);
        self.apply(Op::Min, &positions)
    }

    /// Compares two lists item by item.
    pub fn pairwise(&mut self, left: &[Id], how: Comparison, right: &[Id]) -> Result<Vec<Id>> {
        self.each(left.iter().zip(right), |all, (&a, &b)| all.compare(a, how, b))
    }
}

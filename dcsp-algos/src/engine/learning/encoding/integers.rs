//! An integer as bounds, as a literal for each value, or as both with clauses between them.

use super::{Encoder, Encodings};
use crate::engine::learning::cdcl::Priority;
use crate::engine::learning::trail::Trail;
use dcsp_core::global::{Affine, Integer, Literal};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{UNPLACED, Value, VarSlot};
use itertools::Itertools;

/// Up to this many values, asking for the literal of one makes them all.
const SMALL_DOMAIN: u64 = 64;

#[derive(Debug)]
pub struct Encoded {
    /// Never empty.
    pub domain: ValueSet,
    pub size: u64,
    /// The variable of the problem, if it is one.
    pub slot: Option<VarSlot>,
    /// For a variable of the problem with few values, those that the network has numbered.
    pub universe: Option<ValueSet>,
    pub preferred: Option<Value>,
    pub is_decision: bool,
    /// Its bounds, once they are needed.
    pub bounds: Option<Affine>,
    /// The literals of the values that have one, ascending.
    pub literals: Vec<(Value, Literal)>,
    /// Its number among the variables that tables of pairs are on.
    pub choice: Option<u32>,
}

impl Encoded {
    pub fn new(domain: ValueSet) -> Self {
        let (size, only) = (domain.live().size(), domain.live().fixed());
        Self {
            domain,
            size,
            slot: None,
            universe: None,
            preferred: None,
            is_decision: false,
            bounds: None,
            literals: only.map(|value| (value, Literal::TRUE)).into_iter().collect(),
            choice: None,
        }
    }

    /// Whether every value has a literal.
    pub fn is_direct(&self) -> bool {
        self.literals.len() as u64 == self.size
    }

    /// What its bounds hold for `value`: being unplaced is one below the least placed value.
    pub fn code(&self, value: Value) -> i128 {
        let placed = self.domain.live().placed();
        match value {
            UNPLACED if placed.is_empty() => 0,
            UNPLACED => i128::from(placed.min()) - 1,
            _ => value.into(),
        }
    }

    /// Its value in a solution.
    pub fn value(&self, trail: &Trail) -> Value {
        let domain = self.domain.live();
        let taken = || self.literals.iter().find(|&&(_, literal)| trail.is_true(literal));
        match self.bounds.map(|bounds| trail.min(bounds)) {
            Some(code) if code == self.code(domain.min()) => domain.min(),
            Some(code) => code as Value,
            None => taken().map(|&(value, _)| value).unwrap_or_else(|| self.any_value()),
        }
    }

    /// The literals that together give it `value`.
    pub fn fixing(&self, value: Value, trail: &Trail) -> [Literal; 2] {
        let own = self.literals.binary_search_by_key(&value, |&(value, _)| value);
        match (own, self.bounds, self.code(value)) {
            (Ok(position), ..) => [self.literals[position].1, Literal::TRUE],
            (_, Some(x), code) => [trail.at_least(x, code), trail.at_most(x, code)],
            _ => [Literal::TRUE; 2],
        }
    }

    /// The value for one that nothing constrains.
    fn any_value(&self) -> Value {
        let domain = self.domain.live();
        let placed = domain.placed().iter().next();
        self.preferred.filter(|&value| domain.contains(value)).or(placed).unwrap_or(UNPLACED)
    }
}

impl std::ops::Index<Integer> for Encodings {
    type Output = Encoded;

    fn index(&self, id: Integer) -> &Encoded {
        &self.integers[id.0 as usize]
    }
}

impl std::ops::IndexMut<Integer> for Encodings {
    fn index_mut(&mut self, id: Integer) -> &mut Encoded {
        &mut self.integers[id.0 as usize]
    }
}

impl Encoder<'_> {
    pub(super) fn add_integer(&mut self, integer: Encoded) -> Integer {
        self.known.integers.push(integer);
        Integer(self.known.integers.len() as u32 - 1)
    }

    pub fn bounds(&mut self, id: Integer) -> Affine {
        let integer = &self.known[id];
        if let Some(bounds) = integer.bounds {
            return bounds;
        }
        let domain = integer.domain.clone();
        let (low, high) = (integer.code(domain.live().min()), integer.code(domain.live().max()));
        let bounds = match integer.literals[..] {
            _ if low == high => Affine::constant(low),
            [_, (_, literal)] if high - low == 1 => self.as_number(literal).plus(low),
            _ => self.define(|this| {
                let var = this.cdcl.add_integer(low as i64, high as i64);
                let integer = &this.known[id];
                if let Some(value) = integer.preferred {
                    this.cdcl.branching.prefer(var, integer.code(value) as i64);
                }
                if integer.is_decision && !integer.is_direct() {
                    this.cdcl.branching.prioritise(var, Priority::Decision);
                }
                for (before, after) in domain.live().placed().spans().tuple_windows() {
                    let below = this.cdcl.trail.at_most(var, before.high.into());
                    this.clause([below, this.cdcl.trail.at_least(var, after.low.into())]);
                }
                for (value, literal) in this.known[id].literals.clone() {
                    this.channel(var.into(), this.known[id].code(value), literal);
                }
                var.into()
            }),
        };
        self.known[id].bounds = Some(bounds);
        bounds
    }

    /// The literal of each value, ascending.
    pub fn literals(&mut self, id: Integer) -> &[(Value, Literal)] {
        let (integer, domain) = (&self.known[id], self.known[id].domain.clone());
        if integer.is_direct() {
            return &self.known[id].literals;
        } else if integer.bounds.is_some() {
            domain.live().iter().for_each(|value| _ = self.equals(id, value));
        } else {
            let literals = match integer.size {
                2 => [self.cdcl.add_boolean()].into_iter().flat_map(|l| [!l, l]).collect_vec(),
                size => (0..size).map(|_| self.cdcl.add_boolean()).collect_vec(),
            };
            if literals.len() > 2 {
                self.define(|this| {
                    this.at_most_one(&literals);
                    this.clause(literals.iter().copied());
                });
            }
            self.known[id].literals = domain.live().iter().zip(literals).collect();
            self.prefer_among_literals(id);
        }
        let integer = &self.known[id];
        if integer.is_decision && integer.size > 2 {
            self.cdcl
                .branching
                .first_fail
                .add(integer.literals.iter().map(|&(_, literal)| literal));
        }
        &self.known[id].literals
    }

    /// The search first tries the preferred value, and without one the least that fits.
    fn prefer_among_literals(&mut self, id: Integer) {
        let integer = &self.known[id];
        let preferred = integer.preferred.filter(|&value| integer.domain.live().contains(value));
        let is_wanted = |value| preferred.map_or(value != UNPLACED, |preferred| value == preferred);
        for &(_, literal) in integer.literals.iter().rev().filter(|&&(value, _)| is_wanted(value)) {
            self.cdcl.branching.prefer(literal.var, literal.bound);
            if integer.is_decision {
                self.cdcl.branching.prioritise(literal.var, Priority::Decision);
            }
        }
    }

    pub fn equals(&mut self, id: Integer, value: Value) -> Literal {
        let integer = &self.known[id];
        let position = match integer.literals.binary_search_by_key(&value, |&(value, _)| value) {
            Ok(position) => return integer.literals[position].1,
            Err(_) if !integer.domain.live().contains(value) => return Literal::FALSE,
            Err(position) => position,
        };
        if integer.bounds.is_none() && integer.size <= SMALL_DOMAIN {
            self.literals(id);
            return self.equals(id, value);
        }
        let (code, is_preferred) = (integer.code(value), integer.preferred == Some(value));
        let bounds = self.bounds(id);
        let trail = &self.cdcl.trail;
        let literal = match (trail.at_least(bounds, code), trail.at_most(bounds, code)) {
            (Literal::TRUE, only) | (only, Literal::TRUE) => only,
            _ => {
                let literal = self.cdcl.add_boolean();
                self.cdcl.branching.prefer(literal.var, is_preferred.into());
                self.define(|this| this.channel(bounds, code, literal));
                literal
            }
        };
        self.known[id].literals.insert(position, (value, literal));
        literal
    }

    /// A literal that is true exactly when the integer lies in `set`.
    pub fn is_in(&mut self, id: Integer, set: &ValueSet) -> Literal {
        let domain = self.known[id].domain.clone();
        if let Some(value) = set.live().fixed() {
            return self.equals(id, value);
        } else if let Some(value) = domain.live().fixed() {
            return Literal::constant(set.live().contains(value));
        }
        self.cdcl.trail.work += 60;
        let inside = domain.intersection(set);
        let outside = || domain.live().spans().flat_map(|span| gaps_within(&inside, span));
        if inside.live().is_empty() || inside == domain {
            return Literal::constant(inside == domain);
        } else if let Some(value) = inside.live().fixed() {
            return self.equals(id, value);
        } else if let Ok(Span { low, high }) = outside().exactly_one()
            && low == high
        {
            return !self.equals(id, low);
        }
        let key = (id, inside);
        if let Some(&literal) = self.known.memberships.get(&key) {
            return literal;
        }
        let literal = self.define(|this| this.encode_membership(id, &key.1));
        self.known.memberships.insert(key, literal);
        literal
    }

    /// As [`is_in`](Self::is_in). It is quick where few values each have a literal.
    pub fn is_among(
        &mut self,
        id: Integer,
        values: impl Iterator<Item = Value> + Clone,
    ) -> Literal {
        let integer = &self.known[id];
        if !integer.is_direct() || integer.size > SMALL_DOMAIN {
            return self.is_in(id, &values.collect());
        }
        let position =
            |value| integer.literals.binary_search_by_key(&value, |&(value, _)| value).ok();
        let bits = values.clone().filter_map(position).fold(0_u64, |bits, at| bits | 1 << at);
        self.cdcl.trail.work += 10;
        match u64::from(bits.count_ones()) {
            0 => Literal::FALSE,
            1 => integer.literals[bits.trailing_zeros() as usize].1,
            count if count == integer.size => Literal::TRUE,
            count if count == integer.size - 1 => {
                !integer.literals[bits.trailing_ones() as usize].1
            }
            _ => self.known.subsets.get(&(id, bits)).copied().unwrap_or_else(|| {
                let literal = self.is_in(id, &values.collect());
                *self.known.subsets.entry((id, bits)).or_insert(literal)
            }),
        }
    }

    fn encode_membership(&mut self, id: Integer, inside: &ValueSet) -> Literal {
        let integer = &self.known[id];
        let (domain, hull) =
            (integer.domain.live(), Span::new(inside.live().min(), inside.live().max()));
        let is_one_sided = (hull.low == domain.min() || hull.high == domain.max())
            && domain.spans_within(hull).eq(inside.live().spans());
        let uses_bounds = match integer.bounds {
            Some(_) => is_one_sided || !integer.is_direct(),
            None => integer.size > SMALL_DOMAIN && !integer.is_direct(),
        };
        if uses_bounds {
            let spans = if is_one_sided { &[hull][..] } else { inside.spans() };
            let within = spans.iter().map(|&span| self.is_within(id, span)).collect_vec();
            return self.any(within);
        }
        let (literals, member) = (self.literals(id).to_vec(), self.cdcl.add_boolean());
        for side in [true, false] {
            let values =
                literals.iter().filter(|&&(value, _)| inside.live().contains(value) == side);
            values.clone().for_each(|&(_, literal)| self.clause([!literal, member.is(side)]));
            self.clause(values.map(|&(_, literal)| literal).chain([member.is(!side)]));
        }
        member
    }

    /// The ends of `span` are values of the integer.
    fn is_within(&mut self, id: Integer, span: Span) -> Literal {
        if span.low == span.high {
            return self.equals(id, span.low);
        }
        let (bounds, integer, trail) = (self.bounds(id), &self.known[id], &self.cdcl.trail);
        let above = trail.at_least(bounds, integer.code(span.low));
        self.all([above, trail.at_most(bounds, integer.code(span.high))])
    }

    /// Makes `literal` true exactly when `bounds` has the value `code`.
    fn channel(&mut self, bounds: Affine, code: i128, literal: Literal) {
        let (above, below) =
            (self.cdcl.trail.at_least(bounds, code), self.cdcl.trail.at_most(bounds, code));
        self.clause([!literal, above]);
        self.clause([!literal, below]);
        self.clause([literal, !above, !below]);
    }

    /// A literal as 0 or 1.
    pub(super) fn as_number(&mut self, literal: Literal) -> Affine {
        let Literal { var, bound } = literal;
        let (low, high) = (self.cdcl.trail.initial_min(var), self.cdcl.trail.initial_max(var));
        if low == high {
            return Affine::constant((low >= bound.into()).into());
        } else if high - low == 1 {
            return Affine { var, offset: -low };
        }
        self.define(|this| {
            let boolean = this.cdcl.add_boolean();
            this.clause([!literal, boolean]);
            this.clause([literal, !boolean]);
            boolean.var.into()
        })
    }
}

fn gaps_within(set: &ValueSet, window: Span) -> impl Iterator<Item = Span> {
    let inside = set.live().spans_within(window);
    let after = [Span::ALL].into_iter().chain(inside.clone().map(|span| Span::above(span.high)));
    let before = inside.map(|span| Span::below(span.low)).chain([Span::ALL]);
    let gaps = after.zip(before).map(move |(a, b)| a.intersection(b).intersection(window));
    gaps.filter(|gap| !gap.is_empty())
}

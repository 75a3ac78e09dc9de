//! Boolean rules as constraints, a type for each.

use super::description::{BlackBox, Describer, Part, describe};
use super::entity::{Record, visit_whole, whole};
use super::handles::{EachVar, Visitor};
use super::kind::EntityKind;
use crate::constraint::{Assignment, Constraint, Relation, Scope, View};
use crate::expression::Term;
use crate::network::Vars;
use crate::{UNPLACED, Value, VarId};
use std::fmt;
use std::sync::Arc;

/// The `N`th rule of a model, if it is a boolean on one entity or two. A rule on one has it twice.
pub trait Rule<const N: usize>: 'static {
    /// The kind of its first subject.
    type A: EntityKind;
    /// The kind of its second subject.
    type B: EntityKind;
    /// An array with the values of its quantifiers.
    type Indices: AsRef<[usize]> + Copy + PartialEq + Send + Sync;
    /// The facts in an `Arc`, or `()` if it reads none.
    type Facts: Clone + Send + Sync;

    /// Whether it is literally one variable `!=` another.
    const DIFFERS: bool;
    /// Whether its indices do more than pick variables.
    const READS_INDICES: bool;

    /// Lists what [`holds`](Self::holds) may read.
    fn visit(
        a: &Record<Self::A>,
        b: &Record<Self::B>,
        at: Self::Indices,
        facts: &Self::Facts,
        visitor: &mut impl Visitor,
    );

    /// The expression.
    fn holds(
        a: &Record<Self::A>,
        b: &Record<Self::B>,
        at: Self::Indices,
        facts: &Self::Facts,
        values: &impl Assignment,
    ) -> bool;

    /// The expression with its subjects swapped, if they can be.
    #[inline]
    fn holds_swapped(
        _a: &Record<Self::A>,
        _b: &Record<Self::B>,
        _at: Self::Indices,
        _facts: &Self::Facts,
        _values: &impl Assignment,
    ) -> bool {
        true
    }

    /// The expression as a term, if that is exact.
    fn describe(
        _a: &Record<Self::A>,
        _b: &Record<Self::B>,
        _at: Self::Indices,
        _facts: &Self::Facts,
        _describer: &Describer<'_>,
    ) -> Option<Part> {
        None
    }

    /// The same with its subjects swapped.
    fn describe_swapped(
        _a: &Record<Self::A>,
        _b: &Record<Self::B>,
        _at: Self::Indices,
        _facts: &Self::Facts,
        _describer: &Describer<'_>,
    ) -> Option<Part> {
        None
    }
}

/// A [`Rule`] applied to its subjects.
pub struct Check<M: Rule<N>, const N: usize> {
    a: Arc<Record<M::A>>,
    b: Arc<Record<M::B>>,
    at: M::Indices,
    facts: M::Facts,
    both_orders: bool,
}

impl<M: Rule<N>, const N: usize> Check<M, N> {
    /// The rule on `a` and `b`, in that order.
    pub fn new(
        a: &Arc<Record<M::A>>,
        b: &Arc<Record<M::B>>,
        at: M::Indices,
        facts: M::Facts,
    ) -> Self {
        Self { a: a.clone(), b: b.clone(), at, facts, both_orders: false }
    }

    fn copy(&self) -> Self {
        Self { a: self.a.clone(), b: self.b.clone(), facts: self.facts.clone(), ..*self }
    }

    fn sorted_scope(&self) -> Vars {
        let mut vars = Vars::new();
        self.scope(&mut |var| vars.push(var));
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The indices that the expression reads, as one number if they fit.
    fn packed_indices(&self) -> Option<Value> {
        const BASE: Value = 1 << 20;
        let read = if M::READS_INDICES { self.at.as_ref() } else { &[] };
        read.iter().try_fold(0, |packed: Value, &index| {
            let digit = Value::try_from(index).ok().filter(|&digit| digit < BASE)?;
            packed.checked_mul(BASE)?.checked_add(digit)
        })
    }
}

impl<M: Rule<N>, const N: usize> Constraint for Check<M, N> {
    #[inline]
    fn scope(&self, scope: &mut impl Scope) {
        M::visit(&self.a, &self.b, self.at, &self.facts, &mut EachVar(|var| scope.add(var)));
    }

    #[inline]
    fn check(&self, values: &impl Assignment) -> bool {
        let mut precheck = Precheck::new(values);
        M::visit(&self.a, &self.b, self.at, &self.facts, &mut precheck);
        precheck.unplaced
            || (!precheck.unlisted
                && M::holds(&self.a, &self.b, self.at, &self.facts, values)
                && (!self.both_orders
                    || M::holds_swapped(&self.a, &self.b, self.at, &self.facts, values)))
    }

    fn relation(&self) -> Option<Relation> {
        let mut pattern = Pattern { first: None, bits: Some(2 + Value::from(self.both_orders)) };
        M::visit(&self.a, &self.b, self.at, &self.facts, &mut pattern);
        let key = pattern.bits.zip(self.packed_indices());
        Some(key.map_or_else(Relation::unkeyed, |key| Relation::keyed::<Self>(key.into())))
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let Self { a, b, at, facts, both_orders } = self;
        describe(declared, M::DIFFERS, &|scope| M::visit(a, b, *at, facts, scope), &|describer| {
            let swapped = both_orders.then(|| M::describe_swapped(a, b, *at, facts, describer));
            [M::describe(a, b, *at, facts, describer)].into_iter().chain(swapped).collect()
        })
        .or_else(|| Some(black_box(self.copy(), declared)))
    }

    fn implies_all_different(&self) -> bool {
        M::DIFFERS
    }

    /// Takes in the same rule with its subjects swapped, if that is on the same variables.
    fn join(&mut self, swapped: &Self) -> bool {
        let fits = self.at == swapped.at && self.sorted_scope() == swapped.sorted_scope();
        self.both_orders |= fits;
        fits
    }

    fn try_clone(&self) -> Option<Self> {
        Some(self.copy())
    }
}

impl<M: Rule<N>, const N: usize> fmt::Debug for Check<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Check").field(&self.a).field(&self.b).field(&self.at.as_ref()).finish()
    }
}

/// The `N`th rule of a model, if it is a boolean on a group.
pub trait GroupRule<const N: usize>: 'static {
    /// The kind of the members.
    type Member: EntityKind;
    /// An array with the values of its quantifiers.
    type Indices: Copy + Send + Sync;
    /// The facts in an `Arc`, or `()` if it reads none.
    type Facts: Clone + Send + Sync;

    /// The expression.
    fn holds(members: &[Self::Member], at: Self::Indices, facts: &Self::Facts) -> bool;
}

/// A [`GroupRule`] applied to a group. It sees the members whose variables are all placed.
pub struct GroupCheck<M: GroupRule<N>, const N: usize> {
    members: Vec<Arc<Record<M::Member>>>,
    at: M::Indices,
    facts: M::Facts,
}

impl<M: GroupRule<N>, const N: usize> GroupCheck<M, N> {
    /// The rule on a group of one.
    pub fn new(member: &Arc<Record<M::Member>>, at: M::Indices, facts: M::Facts) -> Self {
        Self { members: vec![member.clone()], at, facts }
    }

    fn copy(&self) -> Self {
        Self { members: self.members.clone(), at: self.at, facts: self.facts.clone() }
    }
}

impl<M: GroupRule<N>, const N: usize> Constraint for GroupCheck<M, N> {
    fn scope(&self, scope: &mut impl Scope) {
        let mut visitor = EachVar(|var| scope.add(var));
        self.members.iter().for_each(|member| visit_whole(member, &mut visitor));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let mut placed = Vec::with_capacity(self.members.len());
        for member in &self.members {
            let mut precheck = Precheck::new(values);
            visit_whole(member, &mut precheck);
            match precheck {
                Precheck { unplaced: true, .. } => {}
                Precheck { unlisted: true, .. } => return false,
                Precheck { .. } => placed.push(whole(member, values)),
            }
        }
        M::holds(&placed, self.at, &self.facts)
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        Some(black_box(self.copy(), declared))
    }

    fn join(&mut self, part: &Self) -> bool {
        self.members.extend(part.members.iter().cloned());
        true
    }

    fn leave(&mut self, part: &Self) -> bool {
        let [leaver] = &part.members[..] else { return false };
        let position = self.members.iter().position(|member| Arc::ptr_eq(member, leaver));
        position.map(|position| self.members.swap_remove(position)).is_some()
    }

    fn try_clone(&self) -> Option<Self> {
        Some(self.copy())
    }
}

impl<M: GroupRule<N>, const N: usize> fmt::Debug for GroupCheck<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GroupCheck").field(&self.members).finish()
    }
}

fn black_box(check: impl Constraint + Sync, declared: &dyn View) -> Term {
    let mut scope = Vec::new();
    check.scope(&mut |var| scope.push(var));
    BlackBox::term(Arc::new(move |values| check.check(&values)), scope, declared)
}

/// Looks for values that an expression cannot read. It compiles to nothing where there can be none.
struct Precheck<'a, A> {
    values: &'a A,
    unplaced: bool,
    /// A choice has a code outside its options, which takes a call of `set_domain`.
    unlisted: bool,
}

impl<'a, A> Precheck<'a, A> {
    #[inline]
    fn new(values: &'a A) -> Self {
        Self { values, unplaced: false, unlisted: false }
    }
}

impl<A: Assignment> Visitor for Precheck<'_, A> {
    #[inline]
    fn var(&mut self, var: VarId, optional: bool) {
        self.unplaced |= optional && self.values.value(var) == UNPLACED;
    }

    #[inline]
    fn choice(&mut self, var: VarId, optional: bool, codes: &[Value]) {
        self.var(var, optional);
        self.unlisted |= codes.binary_search(&self.values.value(var)).is_err();
    }
}

/// Which of its two variables a rule reads in each place. With the same pattern and no data, two
/// applications of a rule allow the same pairs.
struct Pattern {
    first: Option<VarId>,
    bits: Option<Value>,
}

impl Visitor for Pattern {
    fn var(&mut self, var: VarId, _optional: bool) {
        let bit = Value::from(*self.first.get_or_insert(var) == var);
        self.bits = self.bits.and_then(|bits| Some(bits.checked_mul(2)? | bit));
    }

    fn data(&mut self) {
        self.bits = None;
    }
}

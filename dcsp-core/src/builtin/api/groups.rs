//! Rules and numbers on the group of each resource, and across the groups.

use super::aggregates::{ByKey, Members};
use super::expr::{Expr, IntoNumber, Parts};
use super::operand::Operand;
use super::packing::bin_packing;
use crate::builtin::kinds::Builtin;
use crate::builtin::rules::grouped::{Grouped, across::Across, grouping::Grouping};
use crate::constraint::View;
use crate::expression::{Op, Term};
use crate::limits::{self, MAX_GROUPS};
use crate::values::{Listing, Live, PLACED, Span, ValueSet};
use crate::{Constraint, Domain, Error, Value, Values, Var, VarId, VarType};
use itertools::Itertools;
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// The group of each of some resources: the members whose key is that resource. One without a member
/// has its group too. Memory follows the members plus the resources.
///
/// ```
/// use dcsp::builtin::{groups, sum_by};
/// use dcsp::{Builtin, Expr, Var};
///
/// fn contracts(shifts: &[(Var<usize>, u32)], least: &[u32]) -> (Builtin, Expr) {
///     let (staff, hours) = (groups(0..least.len()), sum_by(shifts.iter().copied()));
///     let enough = staff.each(|employee, own| own.of(&hours).at_least(least[employee]));
///     (enough, staff.spread(|_, own| own.of(&hours)))
/// }
/// ```
pub fn groups<K: Domain>(resources: impl Into<Values<K>>) -> Groups<K> {
    Groups { resources: resources.into().codes().cloned(), of_type: PhantomData }
}

/// What [`groups`] makes. Each method calls its closure once for each resource, at once.
#[must_use = "make a rule or a number of it"]
pub struct Groups<K> {
    resources: Result<ValueSet, Error>,
    of_type: PhantomData<fn() -> K>,
}

/// The members of one resource.
pub struct Group<K> {
    /// Those that have been asked for.
    aggregates: RefCell<Vec<ByKey<K>>>,
}

impl<K> Group<K> {
    /// What they come to. The expression means something only in the closure that was given this group.
    pub fn of(&self, aggregate: &ByKey<K>) -> Expr {
        let mut known = self.aggregates.borrow_mut();
        let at = known.iter().position(|it| Arc::ptr_eq(&it.members, &aggregate.members));
        let var = VarId::placeholder(at.unwrap_or(known.len()));
        known.extend(at.is_none().then(|| aggregate.clone()));
        match is_optional(aggregate) {
            true => Var::<Option<Value>>::from_id(var).into_number(),
            false => Var::<Value>::from_id(var).into_number(),
        }
    }
}

fn is_optional<K>(aggregate: &ByKey<K>) -> bool {
    aggregate.members.as_ref().as_ref().is_ok_and(|it| it.aggregate.needs_a_value())
}

impl<K> View for Group<K> {
    fn domain(&self, var: VarId) -> Live<'_> {
        let aggregates = self.aggregates.borrow();
        let is_placed = var
            .as_placeholder()
            .and_then(|at| aggregates.get(at))
            .is_some_and(|it| !is_optional(it));
        Live::from_spans(if is_placed { &[PLACED] } else { &[Span::ALL] })
    }
}

impl<K: Domain> Groups<K> {
    /// The resources that the keys of an aggregate can be, within the `declared` domains.
    #[doc(hidden)]
    pub fn within_reach(aggregate: &ByKey<K>, declared: &dyn View) -> Self {
        let reach = |members: &Members| {
            let inputs = members.keys.iter().map(|key| match (key.op(), key.operands()) {
                (Some(op @ (Op::Lookup(_) | Op::In(_))), [var]) => (Some(op), var.domain(declared)),
                _ => (None, key.domain(declared)),
            });
            let spans =
                inputs.dedup().flat_map(|(op, values)| match (op, values.live().placed()) {
                    (Some(op), values) if values.size() <= MAX_GROUPS as u64 => values
                        .iter()
                        .filter_map(|it| Some(Span::one(op.value(&[it.into()])? as Value)))
                        .collect_vec(),
                    (Some(_), _) => vec![PLACED],
                    (None, values) => values.spans().collect(),
                });
            spans.collect()
        };
        Self {
            resources: aggregate.members.as_ref().as_ref().map(reach).map_err(Error::clone),
            of_type: PhantomData,
        }
    }

    /// The rule that each group keeps its own. If it is soft and charged by the unit, those of all groups add up.
    pub fn each<R: Into<Builtin>>(&self, mut rule: impl FnMut(K, &Group<K>) -> R) -> Builtin {
        let truth = |resource, group: &Group<K>| {
            let rule: Builtin = rule(resource, group).into();
            rule.validate().map(|()| Term::from(rule).described(group))
        };
        let built = self.grouping(truth).map(|(mut grouping, operands, definedness)| {
            grouping.truths = std::mem::take(&mut grouping.amounts);
            grouping.amounts = grouping.truths.iter().map(Term::violation).collect();
            if definedness == Term::TRUE
                && let Some(packing) = as_packing(&grouping, &operands)
            {
                return packing;
            }
            let rule =
                Grouped { grouping: Arc::new(grouping), across: Across::Sum, is_truth: true };
            Term::all([definedness, Term::apply(Op::from(rule), operands)]).into()
        });
        built.unwrap_or_else(Builtin::invalid)
    }

    /// The sum of a number for each group. One that is unplaced counts as 0, here and below.
    pub fn sum<N: IntoNumber>(&self, number: impl FnMut(K, &Group<K>) -> N) -> Expr {
        self.across(Across::Sum, number)
    }

    /// The greatest of a number for each group.
    pub fn greatest<N: IntoNumber>(&self, number: impl FnMut(K, &Group<K>) -> N) -> Expr {
        self.across(Across::Greatest, number)
    }

    /// The least of a number for each group.
    pub fn least<N: IntoNumber>(&self, number: impl FnMut(K, &Group<K>) -> N) -> Expr {
        self.across(Across::Least, number)
    }

    /// The greatest less the least.
    pub fn spread<N: IntoNumber>(&self, number: impl FnMut(K, &Group<K>) -> N) -> Expr {
        self.across(Across::Spread, number)
    }

    /// The sum of how far the number of each group lies from the mean, which is rounded toward it. So it
    /// is 0 if no two differ by more than 1.
    pub fn deviation<N: IntoNumber>(&self, number: impl FnMut(K, &Group<K>) -> N) -> Expr {
        self.across(Across::Deviation, number)
    }

    fn across<N: IntoNumber>(
        &self,
        across: Across,
        mut number: impl FnMut(K, &Group<K>) -> N,
    ) -> Expr {
        let amount = |resource, group: &Group<K>| {
            Ok(number(resource, group).into_number().into_term()?.described(group))
        };
        Expr::new(self.grouping(amount).map(|(grouping, operands, definedness)| {
            let op = Op::from(Grouped { grouping: Arc::new(grouping), across, is_truth: false });
            Parts { definedness, ..Term::apply(op, operands).into() }
        }))
    }

    /// With a term for each resource as its amount. After it come its operands, and that they are defined.
    fn grouping(
        &self,
        mut term: impl FnMut(K, &Group<K>) -> Result<Term, Error>,
    ) -> Result<(Grouping, Vec<Term>, Term), Error> {
        let (codes, group) = (self.resources.clone()?, Group { aggregates: RefCell::default() });
        limits::ensure("groups", codes.live().size().try_into().unwrap_or(usize::MAX), MAX_GROUPS)?;
        let resources = codes.live().iter().filter_map(|code| Some((code, K::from_value(code)?)));
        let each = resources.map(|(code, resource)| Ok((code, term(resource, &group)?)));
        let (codes, amounts): (Vec<_>, Vec<_>) = each.collect::<Result<_, Error>>()?;
        let (mut aggregates, mut operands, mut defined) = (Vec::new(), Vec::new(), Vec::new());
        for aggregate in group.aggregates.take() {
            let members = aggregate.members.as_ref().as_ref().map_err(Error::clone)?;
            aggregates.push((
                members.aggregate,
                operands.len() / 2..(operands.len() + members.operands.len()) / 2,
            ));
            operands.extend(members.operands.iter().cloned());
            defined.push(members.definedness.clone());
        }
        let is_extra = |var: &VarId| var.as_placeholder().is_none_or(|at| at >= aggregates.len());
        let extras = amounts
            .iter()
            .flat_map(Term::variables)
            .filter(is_extra)
            .sorted()
            .dedup()
            .collect_vec();
        operands.extend(extras.iter().copied().map(Term::Variable));
        let grouping = Grouping {
            resources: Listing::new(codes),
            aggregates,
            extras,
            amounts,
            truths: Vec::new(),
        };
        Ok((grouping, operands, Term::all(defined)))
    }
}

/// Constant sizes within a capacity for each resource are a packing, which prunes and repairs faster.
fn as_packing(grouping: &Grouping, operands: &[Term]) -> Option<Builtin> {
    let spans = grouping
        .spans()
        .filter(|spans| spans.iter().all(|span| span.low <= 0 && 0 <= span.high))?;
    let item = |[key, size]: &[Term; 2]| match (key, size) {
        (&Term::Variable(var), &Term::Constant(size @ 0..)) => {
            Some((Operand::from(Var::<Option<Value>>::from_id(var)), size))
        }
        _ => None,
    };
    let items: Vec<_> = operands.as_chunks().0.iter().map(item).collect::<Option<_>>()?;
    let capacities =
        grouping.resources.values.iter().copied().zip(spans.iter().map(|span| span.high));
    Some(bin_packing::<_, Value>(items).with_capacities::<Value>(capacities))
}

impl<K> fmt::Debug for Groups<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Groups").field(&self.resources).finish()
    }
}

impl<K> fmt::Debug for Group<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").finish_non_exhaustive()
    }
}

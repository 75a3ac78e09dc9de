//! Rules made of other rules.

use crate::Error;
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::rules::logic::{AllOf, AnyOf, Not};
use crate::builtin::rules::owned::Owned;
use crate::builtin::rules::pair::Pair;
use crate::limits::{self, MAX_NESTING};

/// At least one of `rules` holds. With no rules it never does.
///
/// A rule that holds because one of its variables is unplaced counts.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::any_of};
///
/// fn an_hour_apart(a: Var<u32>, b: Var<u32>) -> Builtin {
///     any_of([a.plus(60).at_most(b), b.plus(60).at_most(a)])
/// }
/// ```
pub fn any_of(rules: impl IntoIterator<Item = Builtin>) -> Builtin {
    Builtin::build(|| {
        let (rules, depth) = flattened(rules, |kind| match kind {
            Kind::AnyOf(nested) => Ok(nested.rules),
            other => Err(other),
        })?;
        Ok(Kind::AnyOf(Box::new(AnyOf { rules, depth })))
    })
}

/// Every one of `rules` holds, as one constraint with one name.
pub fn all_of(rules: impl IntoIterator<Item = Builtin>) -> Builtin {
    Builtin::build(|| {
        let (rules, depth) = flattened(rules, |kind| match kind {
            Kind::AllOf(nested) => Ok(nested.rules),
            other => Err(other),
        })?;
        Ok(Kind::AllOf(Box::new(AllOf::new(rules, depth))))
    })
}

/// The rules, each replaced by its parts if it can be `opened`, and the depth of their junction.
fn flattened(
    rules: impl IntoIterator<Item = Builtin>,
    opened: impl Fn(Kind) -> Result<Vec<Builtin>, Kind>,
) -> Result<(Vec<Builtin>, usize), Error> {
    let (mut flat, mut depth) = (Vec::new(), 1);
    for Builtin(kind) in rules {
        let own = match &kind {
            Kind::AnyOf(nested) => nested.depth,
            Kind::AllOf(nested) => nested.depth,
            _ => 0,
        };
        let parts = opened(kind);
        depth = depth.max(own + usize::from(parts.is_err()));
        match parts {
            Ok(parts) if flat.is_empty() => flat = parts,
            Ok(parts) => flat.extend(parts),
            Err(whole) if whole.may_be_opaque() => {
                flat.push(Builtin(Kind::Owned(Owned::new(Builtin(whole)))))
            }
            Err(whole) => flat.push(Builtin(whole)),
        }
    }
    limits::ensure("levels of `any_of` and `all_of`", depth, MAX_NESTING).map(|()| (flat, depth))
}

impl Builtin {
    /// If this rule holds, so does `consequence`. It is `any_of([!self, consequence])`, so a
    /// condition on an unplaced variable is not met, and a consequence for one asks nothing.
    pub fn implies(self, consequence: Self) -> Self {
        any_of([!self, consequence])
    }
}

/// The opposite rule, which also applies only to what is placed: `!x.equals(y)` is
/// `x.differs_from(y)`, and both hold while `x` is unplaced.
impl std::ops::Not for Builtin {
    type Output = Self;

    fn not(mut self) -> Self {
        match &mut self.0 {
            Kind::Range(rule) => rule.negate(),
            Kind::Set(rule) => rule.negate(),
            Kind::Pair(Pair { gap, .. }) => *gap = gap.negated(),
            Kind::Element(rule) => rule.gap = rule.gap.negated(),
            Kind::Sum(rule) => rule.limit.negate(),
            Kind::DistinctValues(rule) => rule.limit.negate(),
            Kind::Extremum(rule) => rule.limit.negate(),
            Kind::Lexicographic(rule) => rule.negate(),
            Kind::Extension(rule) => rule.allowed = !rule.allowed,
            Kind::Formula(rule) => rule.negate(),
            _ => return self.rebuilt_as_opposite(),
        }
        self
    }
}

impl Builtin {
    fn rebuilt_as_opposite(self) -> Self {
        match self.0 {
            Kind::AnyOf(any) => all_of(any.rules.into_iter().map(|rule| !rule)),
            Kind::AllOf(all) => any_of(all.rules.into_iter().map(|rule| !rule)),
            Kind::Optional(wrapper) => Self((!wrapper.0).0.when_placed(true)),
            Kind::Not(not) => not.0,
            Kind::Owned(owned) => {
                owned.into_rule().map_or_else(|shared| negation(Kind::Owned(shared)), |rule| !rule)
            }
            other => negation(other),
        }
    }
}

fn negation(kind: Kind) -> Builtin {
    Builtin(Kind::Not(Box::new(Not(Builtin(kind)))))
}

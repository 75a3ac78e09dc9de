//! Any closure as a constraint.

use super::tuple::{Flat, Read, Tuple};
use crate::builtin::kinds::Builtin;
use crate::constraint::{Assignment, Constraint, Relation, Scope};

/// The values of `vars` pass `test`, which must always give the same answer for the same values.
///
/// The closure sees placed values only: the rule holds while a variable is unplaced.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::satisfies};
///
/// fn fits(width: Var<u8>, height: Var<Option<u8>>) -> Builtin {
///     satisfies((width, height), |(w, h)| u32::from(w) * u32::from(h) <= 600)
/// }
/// ```
pub fn satisfies<V: Tuple>(vars: V, test: impl Fn(V::Values) -> bool + Send + 'static) -> Builtin {
    Closure { vars: vars.owned(), test, copy: |_| None }.into_rule()
}

/// As [`satisfies`], for a closure that is `Clone`. A solver that holds it can be forked.
pub fn satisfies_cloned<V: Tuple>(
    vars: V,
    test: impl Fn(V::Values) -> bool + Clone + Send + 'static,
) -> Builtin {
    Closure { vars: vars.owned(), test, copy: |test| Some(test.clone()) }.into_rule()
}

struct Closure<R, F> {
    vars: R,
    test: F,
    copy: fn(&F) -> Option<F>,
}

impl<R: Read, F: Fn(R::Values) -> bool + Send + 'static> Closure<R, F> {
    fn into_rule(self) -> Builtin {
        Builtin::build(|| {
            let optional = Flat::new(&self.vars)?.optional;
            Ok(Builtin::boxed(self).0.when_placed(optional))
        })
    }
}

impl<R: Read, F: Fn(R::Values) -> bool + Send + 'static> Constraint for Closure<R, F> {
    fn scope(&self, scope: &mut impl Scope) {
        self.vars.each(&mut |operand| operand.atom().into_iter().for_each(|atom| atom.list(scope)));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.vars.read(values).is_some_and(&self.test)
    }

    fn relation(&self) -> Option<Relation> {
        let mut listed = 0;
        self.scope(&mut |_| listed += 1);
        (listed == 2).then(Relation::unkeyed)
    }

    fn try_clone(&self) -> Option<Self> {
        Some(Self { vars: self.vars.clone(), test: (self.copy)(&self.test)?, copy: self.copy })
    }
}

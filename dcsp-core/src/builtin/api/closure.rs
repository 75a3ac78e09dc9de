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
    Builtin::build(|| {
        let vars = vars.owned();
        let optional = Flat::new(&vars)?.optional;
        Ok(Builtin::boxed(Closure { vars, test }).0.when_placed(optional))
    })
}

struct Closure<R, F> {
    vars: R,
    test: F,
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
}

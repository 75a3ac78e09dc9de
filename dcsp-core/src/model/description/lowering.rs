//! Posting the built-in rule that a condition describes, in place of its check.

use crate::builtin::api::lowering::unless_unplaced;
use crate::constraint::View;
use crate::expression::{Op, Term};
use crate::network::Network;
use crate::values::Universe;
use crate::{Builtin, Constraint, VarId};
use std::fmt;
use std::sync::Mutex;

/// Up to this many combinations of values, checks prune as fast as a built-in rule does.
const FEW_COMBINATIONS: u64 = 1024;

type Test = Box<dyn Fn(VarId, &dyn View) -> bool + Send>;

/// That a condition has the description that stands in for it.
pub struct Premise(Mutex<Test>);

impl Premise {
    fn new(condition: impl Constraint, description: Term) -> Self {
        Self(Mutex::new(Box::new(move |changed, declared| {
            let mut is_read = false;
            condition.as_erased().dyn_scope(&mut |var| is_read |= var == changed);
            !is_read || condition.as_erased().dyn_describe(declared).as_ref() == Some(&description)
        })))
    }

    /// Whether it still holds, now that the domain of `changed` is another.
    pub fn survives(&self, changed: VarId, declared: &dyn View) -> bool {
        self.0.lock().is_ok_and(|test| test(changed, declared))
    }
}

impl fmt::Debug for Premise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Premise")
    }
}

/// What to post for `condition`: a built-in rule with its premise where that pays, or else itself.
pub fn lower<C: Constraint + From<Builtin>>(
    condition: C,
    network: &Network<C>,
) -> (C, Option<Premise>) {
    let (mut vars, mut widest, mut combinations) = (Vec::new(), 0, 1_u64);
    condition.as_erased().dyn_scope(&mut |var| vars.push(var));
    vars.sort_unstable();
    vars.dedup();
    for size in vars.iter().map(|&var| network.domain(var).size()) {
        (widest, combinations) = (widest.max(size), combinations.saturating_mul(size));
    }
    let shares_a_table =
        || vars.len() == 2 && condition.relation().is_some_and(|r| r.key.is_some());
    let is_small = widest <= Universe::CAPACITY as u64
        && (combinations <= FEW_COMBINATIONS || shares_a_table());
    let description = (!is_small).then(|| condition.as_erased().dyn_describe(network)).flatten();
    match description.filter(|term| !matches!(term.op(), Some(Op::Holds(_)))) {
        Some(term) => (built_in(&term).into(), Some(Premise::new(condition, term))),
        None => (condition, None),
    }
}

/// The rule that an expression after `=` would have made.
fn built_in(description: &Term) -> Builtin {
    let is_unplacement = |part: &Term| matches!(part.operands(), &[Term::Variable(var)] if *part == Term::unplaced(var));
    let parts = description.joined_by(&Op::Or).into_iter().cloned();
    let (unplacements, claims): (Vec<_>, Vec<_>) = parts.partition(is_unplacement);
    unless_unplaced(Term::any(claims), Term::any(unplacements))
}

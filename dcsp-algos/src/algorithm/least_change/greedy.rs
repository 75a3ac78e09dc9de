//! A first plan without a search: tasks by [`dispatching`](super::dispatching), and the other
//! variables by [`construction`](super::construction).

use super::construction::{Construction, EJECTING, any_blamed, construct};
use super::dispatching::dispatch;
use super::long_rules::{long_rules, without};
use crate::search::repair::Repair;
use dcsp_core::{Constraint, Interrupt};

/// A greedy plan that fails on at most one variable in this many is kept, and completed.
const RARE_FAILURES: usize = 200;
/// Below this many open variables the engines do better from nothing.
const MANY_OPEN: usize = 20_000;
/// The most variables that are opened again for a rule that was set aside.
const MAX_REOPENED: usize = 16;

/// How much of a plan a greedy start has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Built {
    Whole,
    /// A few variables are still open.
    Most,
    /// What it has placed is not worth keeping.
    Nothing,
}

pub fn greedy_start<C: Constraint>(repair: &mut Repair<'_, C>) -> Result<Built, Interrupt> {
    let open = repair.vars.open.len();
    let failures = if open > MANY_OPEN { open / RARE_FAILURES } else { 0 };
    let ejecting = EJECTING.min(EJECTING / 256 * (16 + open as u64));
    let place = |repair: &mut Repair<'_, C>| construct(repair, failures, ejecting);
    dispatch(repair)?;
    let mut construction = place(repair)?;
    if construction == Construction::TooDear {
        let mut rules = long_rules(repair);
        rules.retain(|&rule| !repair.network.constraint(rule).is_incremental());
        if !rules.is_empty() && without(repair, &rules, place)? == Construction::Done {
            let is_cleared = rules.iter().all(|&rule| {
                let mut allowed = 0..MAX_REOPENED;
                let choose = &mut |it: &mut Repair<'_, C>| allowed.next().and(any_blamed()(it));
                repair.clear(rule, choose).is_ok()
            });
            repair.meter.running()?;
            construction = if is_cleared { place(repair)? } else { Construction::Stuck };
        }
    }
    Ok(match construction {
        Construction::Done if repair.vars.open.is_empty() => Built::Whole,
        Construction::Done => Built::Most,
        Construction::Stuck | Construction::TooDear => Built::Nothing,
    })
}

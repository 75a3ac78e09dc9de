//! What the paper's four algorithms have in common.

use super::Heuristic;
use crate::filter::Filter;
use crate::search::repair::Repair;
use crate::search::{Proof, Search, Verdict};
use crate::state::cells::DomainEvent;
use crate::state::price::{Candidate, Surcharge};
use crate::state::store::Store;
use crate::state::trail::{Decision, Failure};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::constraint::Wipeout;
use dcsp_core::values::Span;
use dcsp_core::{Constraint, Interrupt, Value, VarSlot};

/// Declares an algorithm's public type, with its options.
macro_rules! classic_algorithm {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty),* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        pub struct $name<F = crate::filter::ForwardChecking, H = super::SmallestDomain> {
            strategy: super::classic::Strategy<F, H>,
            $($field: $type,)*
        }

        impl<F: crate::filter::Filter> $name<F> {
            /// The algorithm with this filter, the paper's heuristics, and no nogoods.
            pub fn new(filter: F) -> Self {
                let heuristic = super::SmallestDomain;
                let strategy = super::classic::Strategy { filter, heuristic, nogoods: 0 };
                Self { strategy, $($field: Default::default(),)* }
            }
        }

        impl<F, H> $name<F, H> {
            /// Replaces the heuristics.
            #[must_use]
            pub fn with_heuristic<G: super::Heuristic>(self, heuristic: G) -> $name<F, G> {
                let super::classic::Strategy { filter, nogoods, .. } = self.strategy;
                let strategy = super::classic::Strategy { filter, heuristic, nogoods };
                $name { strategy, $($field: self.$field,)* }
            }

            /// Records a nogood at each dead end, and keeps about `capacity` of them for as long
            /// as the constraints and domains behind them stand. 0 turns recording off.
            #[must_use]
            pub fn with_nogoods(mut self, capacity: usize) -> Self {
                self.strategy.nogoods = capacity;
                self
            }
        }
    };
}

pub(super) use classic_algorithm;

/// The options of a classic algorithm.
#[derive(Clone, Debug, Default)]
pub(super) struct Strategy<F, H> {
    pub filter: F,
    pub heuristic: H,
    pub nogoods: usize,
}

impl<F: Filter, H: Heuristic> Strategy<F, H> {
    pub fn begin<C: Constraint>(&self, search: &mut Search<'_, C>) {
        if self.nogoods > 0 {
            search.nogoods.capacity = self.nogoods;
            search.use_nogoods();
        }
    }

    pub fn rank<C: Constraint>(&mut self, search: &Search<'_, C>, var: VarSlot) -> u64 {
        self.heuristic.rank(search.network.var_id(var), search.store.domain(var))
    }

    /// The first by rank of the last broken constraint's blamed variables that are not assigned.
    pub fn first_blamed<C: Constraint>(
        &mut self,
        repair: &Repair<'_, C>,
        store: &Store<'_>,
    ) -> Option<VarSlot> {
        let movable = repair.blamed.iter().copied().filter(|&var| !store.is_assigned(var));
        movable
            .min_by_key(|&var| self.heuristic.rank(repair.network.var_id(var), store.domain(var)))
    }

    /// The value that the user's heuristic asks for, if it is possible.
    pub fn users_value<C: Constraint>(
        &mut self,
        search: &Search<'_, C>,
        var: VarSlot,
    ) -> Option<Value> {
        let domain = search.store.domain(var);
        self.heuristic.value(search.network.var_id(var), domain).filter(|&v| domain.contains(v))
    }

    /// Turns to one variable, for an algorithm that assigns only some.
    pub fn open<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        var: VarSlot,
    ) -> Result<(), Wipeout> {
        search.apply_unary(var)?;
        // Below the root, the fixed variables have filtered it already.
        if search.store.level() == 0 {
            search.store.announce(var, DomainEvent::Opened);
        }
        search.run_filter(&mut self.filter)
    }

    /// Opens every variable and filters, for an algorithm that assigns them all.
    pub fn open_all<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<(), Wipeout> {
        if let Some(constraint) = search.broken_constant() {
            return search.store.fail(Failure::Blamed(constraint));
        }
        let mut vars = search.list();
        vars.extend(search.network.vars().map(|var| var.slot()));
        vars.iter().try_for_each(|&var| search.open(var))?;
        search.run_filter(&mut self.filter)
    }

    /// The first unassigned variable by rank, after [`open_all`](Self::open_all).
    pub fn first_unassigned<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
    ) -> Option<VarSlot> {
        while let Some((var, ())) = search.store.cells.touched.pop() {
            if !search.store.is_assigned(var) {
                let rank = self.rank(search, var);
                search.tables.agenda.rank(var, rank);
                search.meter.work += 8;
            }
        }
        std::iter::from_fn(|| search.tables.agenda.pop())
            .find(|&var| !search.store.is_assigned(var))
    }

    /// Assigns `var` as bt and dbt do: the value of the previous solution comes first.
    pub fn assign_previous_first<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        var: VarSlot,
    ) -> Result<(), Wipeout> {
        let value = self.users_value(search, var).unwrap_or_else(|| {
            let (domain, state) = (search.store.domain(var), search.vars.get(var));
            let first_placed = domain.placed().iter().next();
            let mut wishes = [state.current, state.hint, first_placed].into_iter().flatten();
            wishes.find(|&value| domain.contains(value)).unwrap_or(domain.min())
        });
        search.assign(var, value, &mut self.filter)
    }

    /// The value that hrp and lc try next: the one that breaks fewest constraints.
    /// `candidates[start..]` keeps the counts for the variable's next try.
    pub fn least_conflicting<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        var: VarSlot,
        candidates: &mut ArenaVec<'a, Candidate>,
        start: usize,
    ) -> Value {
        if let Some(value) = self.users_value(search, var).or(search.store.domain(var).fixed()) {
            return value;
        }
        loop {
            let left =
                candidates[start..].iter().filter(|o| search.store.domain(var).contains(o.value));
            if let Some(best) =
                left.min_by_key(|o| (o.price, search.vars.get(var).reluctance(o.value)))
            {
                return best.value;
            }
            candidates.truncate(start);
            search.repair.candidates_within(
                var,
                Some(search.store.domain(var)),
                candidates,
                &mut |_, _| Surcharge::Add(1),
            );
        }
    }

    /// Traces the last failure to the assignments behind it, and records that as a nogood.
    pub fn analyse<C: Constraint>(&self, search: &mut Search<'_, C>) -> Result<(), Interrupt> {
        search.meter.spend(0)?;
        search.trace_failure();
        if self.nogoods > 0 {
            search.record_trace();
        }
        Ok(())
    }

    /// Removes the value of an undone assignment, for the other reasons in the latest trace.
    pub fn eliminate<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        Decision { var, value, .. }: Decision,
    ) -> Result<(), Wipeout> {
        let cause = search.trace_as_reason(Some(var));
        search.store.remove_span(var, Span::one(value), cause)?;
        search.run_filter(&mut self.filter)
    }
}

/// The verdict when the latest trace ended at no assignment.
pub(super) fn refuted<C: Constraint>(search: &Search<'_, C>) -> Verdict {
    Verdict::refuted_by(search.traced_constraints())
}

/// The verdict when every variable is assigned: they come to rest there.
pub(super) fn all_assigned<C: Constraint>(search: &mut Search<'_, C>) -> Verdict {
    for level in 0..search.store.level() {
        let Decision { var, value, .. } = search.store.decisions[level];
        search.shift(var, Some(value));
    }
    Verdict::Solved(Proof::None)
}

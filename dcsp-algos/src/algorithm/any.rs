//! An algorithm that is chosen at run time.

use super::{Backtracking, DynamicBacktracking, HeuristicRepair, LeastChange, LocalChanges, Solve};
use crate::filter::{ArcConsistency, BackwardChecking, ForwardChecking};
use crate::search::{Refutation, Search, Verdict};
use dcsp_core::{Constraint, Interrupt};

/// The default algorithm, or one of the paper's four with one of its filters, chosen at run time.
/// A program that uses it compiles all thirteen.
///
/// ```
/// use dcsp::algorithm::{AnyAlgorithm, LocalChanges};
/// use dcsp::{Solver, filter::ForwardChecking};
///
/// fn solver(as_in_1994: bool) -> Solver<(), AnyAlgorithm> {
///     let chosen = as_in_1994.then(|| LocalChanges::new(ForwardChecking).into());
///     Solver::with_algorithm(chosen.unwrap_or_default())
/// }
/// ```
#[derive(Clone, Debug)]
pub struct AnyAlgorithm(Chosen);

impl Default for AnyAlgorithm {
    fn default() -> Self {
        LeastChange::default().into()
    }
}

macro_rules! choices {
    ($($variant:ident($algorithm:ty),)+) => {
        #[derive(Clone, Debug)]
        enum Chosen {
            $($variant(Box<$algorithm>),)+
        }

        $(impl From<$algorithm> for AnyAlgorithm {
            fn from(algorithm: $algorithm) -> Self {
                Self(Chosen::$variant(Box::new(algorithm)))
            }
        })+

        impl Solve for AnyAlgorithm {
            fn first_method(&self) -> &'static str {
                match &self.0 { $(Chosen::$variant(it) => it.first_method(),)+ }
            }

            fn lowers_cost(&self) -> bool {
                match &self.0 { $(Chosen::$variant(it) => it.lowers_cost(),)+ }
            }

            fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
                match &mut self.0 { $(Chosen::$variant(it) => it.solve(search),)+ }
            }

            fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
                match &mut self.0 { $(Chosen::$variant(it) => it.shrink(search, refutation),)+ }
            }

            fn forget_start(&mut self) {
                match &mut self.0 { $(Chosen::$variant(it) => it.forget_start(),)+ }
            }
        }
    };
}

choices! {
    LeastChange(LeastChange),
    LcBc(LocalChanges<BackwardChecking>),
    LcFc(LocalChanges<ForwardChecking>),
    LcMac(LocalChanges<ArcConsistency>),
    DbtBc(DynamicBacktracking<BackwardChecking>),
    DbtFc(DynamicBacktracking<ForwardChecking>),
    DbtMac(DynamicBacktracking<ArcConsistency>),
    HrpBc(HeuristicRepair<BackwardChecking>),
    HrpFc(HeuristicRepair<ForwardChecking>),
    HrpMac(HeuristicRepair<ArcConsistency>),
    BtBc(Backtracking<BackwardChecking>),
    BtFc(Backtracking<ForwardChecking>),
    BtMac(Backtracking<ArcConsistency>),
}

//! `dcsp solve --count`.

use super::report::Count;
use crate::fault::Result;
use crate::model::Solver;
use crate::watch::Watch;
use dcsp::named::Names;
use dcsp::{Budget, Interrupt, Outcome};

/// The work of each turn, for solving and then for enumerating, which must begin again each time.
const TURNS: [[u64; 2]; 3] =
    [[20_000_000, 40_000_000], [200_000_000, 4_000_000_000], [4_000_000_000, 80_000_000_000]];

/// Counting enumerates anyway, and on some problems that reaches a solution long before learning
/// does. So the two take turns, and the solve is left to confirm what either finds.
pub fn find_first(solver: &mut Solver, names: &Names, budget: impl Fn() -> Budget) -> Result<()> {
    let mut stop = None;
    for [solving, enumerating] in TURNS {
        let outcome = solver.solve_within(budget().work(solving).conflict_effort(0));
        stop = if let Outcome::Unknown(why) = outcome { Some(why) } else { None };
        if stop == Some(Interrupt::Work) {
            solver.set_budget(budget().work(enumerating));
            let first = solver.solutions().next().transpose();
            stop = first.as_ref().err().copied();
            if let Ok(Some(solution)) = first {
                for variable in names.variables() {
                    solver.start_from(variable.var(), solution.value(variable.var())?)?;
                }
            }
        }
        if stop != Some(Interrupt::Work) {
            break;
        }
    }
    if stop == Some(Interrupt::Cancelled) {
        // The request is used up, and must stop the solve too.
        solver.cancel_handle().cancel();
    }
    Ok(())
}

/// Counts over the variables that occur in a constraint. There is at least one solution.
pub fn count(solver: &mut Solver, names: &Names, watch: &Watch) -> Result<Count> {
    for variable in names.variables() {
        if solver.constraints_on(variable.var())?.next().is_none() {
            solver.remove_var(variable.var())?;
        }
    }
    let mut found = 0;
    for solution in solver.solutions() {
        if solution.is_err() {
            return Ok(Count::SolutionsAtLeast(found.max(1)));
        }
        found += 1;
        watch.count(found);
    }
    Ok(Count::Solutions(found))
}

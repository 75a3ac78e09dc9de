//! Cuts a sum that takes part in many conflicts into a chain of partial sums (Abío and Stuckey,
//! 2012). A clause can then speak of the hours worked so far, whichever days they were worked on.

use super::Cdcl;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::propagators::Sum;
use dcsp_core::global::{Literal, Signed};

/// The most links of a chain. Each one slows propagation down.
const MAX_LINKS: usize = 16;

impl Cdcl {
    /// Returns whether there was such a sum. The search then stands at its root.
    pub(super) fn decompose_busy_sums(&mut self) -> bool {
        let busy = self.propagators.take_busy_sums();
        for &id in &busy {
            self.return_to_root();
            let (terms, limit, condition, origin) = self.propagators.sum(id).parts();
            let mut link = Vec::new();
            for block in terms.chunks(terms.len().div_ceil(MAX_LINKS)) {
                if link.len() > 1 {
                    link = vec![(1, self.partial_sum(link))];
                }
                link.extend(block);
            }
            let (propagators, trail) = self.propagators();
            propagators.disable_sum(id);
            propagators.add_sum(Sum::new(&link, limit, condition, origin, trail));
        }
        !busy.is_empty()
    }

    /// A new integer that is at least the sum of `terms`.
    fn partial_sum(&mut self, mut terms: Vec<(i64, Signed)>) -> Signed {
        let least = |sign: fn(Signed) -> Signed| {
            terms.iter().map(|&(times, var)| times * self.trail.initial_min(sign(var)) as i64).sum()
        };
        let (low, negated_high): (i64, i64) = (least(|var| var), least(|var| -var));
        let var = self.add_integer(low, -negated_high);
        self.branching.activate(var);
        terms.push((1, -var));
        let (propagators, trail) = self.propagators();
        propagators.add_sum(Sum::new(&terms, 0, Literal::TRUE, Origin::DEFINITION, trail));
        var
    }
}

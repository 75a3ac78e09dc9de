//! Refutes the constraints whose bounds chase each other round a cycle of precedences.

use super::Search;
use crate::schedule::cycles::positive_cycle;
use crate::schedule::precedences::{Meaning, SumReader};
use crate::state::justification::Justification;
use crate::state::part::Part;
use crate::state::trail::{Cause, Failure};
use dcsp_core::constraint::Wipeout;
use dcsp_core::values::Span;
use dcsp_core::{Constraint, VarId};

/// The looks take about this much work for each entry of the trail.
const WORK_PER_ENTRY: u64 = 16;

impl<C: Constraint> Search<'_, C> {
    /// Fails if the constraints behind the later half of the trail hold a cycle.
    #[cold]
    pub(super) fn refute_cycle(&mut self) -> Result<(), Wipeout> {
        let (network, meter) = (&*self.repair.network, &mut self.repair.meter);
        let (entries, mut seen) = (self.store.trail.len(), Justification::default());
        let (mut precedences, mut rules) = (Vec::new(), Vec::new());
        let meaning = |var: VarId| {
            let domain = network.declared(var.slot()).live();
            Meaning::Free(var.index() as u32, Span::new(domain.min(), domain.max()))
        };
        for entry in &self.store.trail[entries / 2..] {
            meter.spend(1).map_err(|_| Wipeout)?;
            if let (Cause::Constraint(rule), Part::Span(_)) = (entry.cause, entry.removed)
                && !seen.contains(rule)
            {
                seen.insert(rule);
                meter.work += 10 * network.members(rule).len() as u64;
                let Some(truth) = network.description(rule) else { continue };
                SumReader::new(&meaning)
                    .inequalities(&truth, &mut |sum| precedences.extend(sum.precedence()));
                rules.resize(precedences.len(), rule);
            }
        }
        let end = meter.after(WORK_PER_ENTRY * entries as u64);
        let Some(cycle) =
            positive_cycle(&precedences, &mut || meter.spend(4).is_ok() && meter.work < end)
        else {
            self.next_look = 2 * entries;
            return meter.running().map_err(|_| Wipeout);
        };
        let mut justification = Justification::default();
        cycle.into_iter().for_each(|position| justification.insert(rules[position]));
        let cause = self.store.record_reason([], justification.blocks());
        self.store.fail(Failure::Broken(cause))
    }
}

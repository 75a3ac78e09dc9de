//! Decides which subsets of some rules have a solution. Each rule holds only while a literal of
//! its own is assumed, so all that one test learns serves the next.

use super::cdcl::{Assuming, Cdcl, Status};
use super::encoding::{Encoder, Encodings};
use crate::engine::membership::memberships;
use crate::engine::source::{Answer, Changes, ProblemSource};
use crate::state::meter::Meter;
use dcsp_core::global::Literal;
use dcsp_core::{ConstraintSlot, Interrupt, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Subsets {
    cdcl: Cdcl,
    known: Encodings,
    selectors: FxHashMap<ConstraintSlot, Literal>,
    /// Values for the variables that only one rule narrows, and that the search therefore lacks.
    bystanders: Changes,
}

impl Subsets {
    pub fn new(
        rules: &[ConstraintSlot],
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let (mut cdcl, mut known) = (Cdcl::new(), Encodings::without_folding());
        let (mut selectors, mut bystanders) = (FxHashMap::default(), Changes::new());
        let mut mentions = FxHashMap::<VarSlot, u32>::default();
        let truths =
            rules.iter().map(|&rule| (rule, memberships(&source.rule(rule)))).collect_vec();
        for (rule, narrowings) in &truths {
            let mut mention = |var| *mentions.entry(var).or_default() += 1;
            match narrowings {
                Some(narrowings) => narrowings.iter().for_each(|(var, _)| mention(var.slot())),
                None => source.scope(*rule).for_each(mention),
            }
        }
        let mut encoder = Encoder::new(&mut cdcl, &mut known, source, meter);
        // Those that only narrow domains come last, when it is settled how the variables are held.
        for (rule, narrowings) in
            truths.into_iter().sorted_by_key(|(_, narrowings)| narrowings.is_some())
        {
            let selector = *selectors.entry(rule).or_insert_with(|| encoder.cdcl.add_boolean());
            if narrowings.is_none() {
                encoder.imply_rule(selector, rule);
            }
            for (var, values) in
                narrowings.into_iter().flatten().map(|(var, values)| (var.slot(), values))
            {
                let declared = source.network.declared(var).live();
                let allowed =
                    values.spans().iter().find_map(|&span| declared.spans_within(span).next());
                match allowed.filter(|_| mentions[&var] == 1) {
                    Some(span) => bystanders.push((var, span.low)),
                    None => encoder.imply_member(selector, var, values),
                }
            }
            meter.spend(
                20 * source.scope(rule).len() as u64 + std::mem::take(&mut encoder.cdcl.trail.work),
            )?;
        }
        for var in rules
            .iter()
            .flat_map(|&rule| source.scope(rule))
            .filter(|&var| source.current(var).is_none())
        {
            encoder.variable(var);
        }
        Ok(Self { cdcl, known, selectors, bystanders })
    }

    /// Searches for a solution of `rules` until the work count is `end`.
    pub fn test(
        &mut self,
        rules: &[ConstraintSlot],
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Answer, Interrupt> {
        self.cdcl
            .assume(&rules.iter().map(|rule| self.selectors[rule]).collect_vec(), Assuming::AtOnce);
        Ok(match self.cdcl.solve(source, meter, end)? {
            Status::Core(core, _) => {
                Answer::Refuted(core.into_iter().map(|at| rules[at]).sorted_unstable().collect())
            }
            Status::Solved => {
                let searched = self.known.loaded.iter().map(|(variable, id)| {
                    (variable.id.slot(), self.known[*id].value(&self.cdcl.trail))
                });
                let values = searched.chain(self.bystanders.iter().copied());
                Answer::Solved(values.collect())
            }
            Status::Refuted | Status::Paused | Status::Assumed => Answer::Undecided,
        })
    }
}

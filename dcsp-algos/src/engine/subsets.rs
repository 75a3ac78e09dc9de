//! Decides parts of a refuted set of rules, for shrinking it.

use super::goal::Goal;
use super::learning::Subsets;
use super::pairwise::Pairwise;
use super::portfolio::{Effort, Ending, Portfolio};
use super::shares::Merits;
use super::source::{Answer, Finding};
use super::team::AnyTeam;
use super::workspace::Workspace;
use dcsp_core::{ConstraintSlot, Interrupt};

/// Every rule of a conflict matters. So with fewer pairs than this for each other rule, the search on
/// pairs would spend each test on checks before it gave up.
const PAIRS_PER_OTHER: usize = 16;

/// One search that is kept from test to test, and a fresh portfolio for where that is slow.
#[derive(Debug, Default)]
pub struct Tester {
    pairwise: Pairwise,
    subsets: Option<Subsets>,
    merits: Merits,
}

impl Tester {
    /// Runs `task` with a new one, so that generic code need not compile the dropping of it.
    #[inline(never)]
    pub fn lend(task: &mut dyn FnMut(&mut Self)) {
        task(&mut Self::default());
    }

    /// Tests the only rules that are shown, if nearly all are on one or two small variables.
    pub fn search_pairwise(
        &mut self,
        rules: &[ConstraintSlot],
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Answer, Interrupt> {
        let (source, meter) = workspace.split();
        let joint = rules.iter().filter(|&&rule| source.scope(rule).len() > 1);
        let (pairs, others): (Vec<&ConstraintSlot>, Vec<_>) =
            joint.partition(|&&rule| source.network.compiled(rule).is_some());
        if pairs.len() < PAIRS_PER_OTHER * others.len() {
            return Ok(Answer::Undecided);
        }
        let goal = Goal {
            seeds: source.vars.open.keys().collect(),
            suspects: rules.to_vec(),
            ..Goal::default()
        };
        self.pairwise.reset();
        Ok(match self.pairwise.run(&goal, None, &source, meter, meter.after(work))? {
            Some(Finding::Plan(plan)) => Answer::Solved(plan),
            Some(Finding::Exhausted) => Answer::Refuted(self.pairwise.refutation(&source)),
            Some(Finding::Paused) | None => Answer::Undecided,
        })
    }

    /// Tests `rules`, which lie within `all`, by clause learning alone.
    pub fn learn(
        &mut self,
        rules: &[ConstraintSlot],
        all: &[ConstraintSlot],
        work: u64,
        workspace: &mut dyn Workspace<'_>,
    ) -> Result<Answer, Interrupt> {
        let (source, meter) = workspace.split();
        let subsets = match &mut self.subsets {
            Some(subsets) => subsets,
            None => self.subsets.insert(Subsets::new(all, &source, meter)?),
        };
        subsets.test(rules, &source, meter, meter.after(work))
    }

    /// Completes values that break no rule, by all methods.
    pub fn complete(&mut self, work: u64, team: &mut dyn AnyTeam<'_>) -> Result<Answer, Interrupt> {
        let seeds: Vec<_> = team.workspace().split().0.vars.open.keys().collect();
        if seeds.is_empty() {
            return Ok(Answer::Solved(Vec::new()));
        } else if work == 0 {
            return Ok(Answer::Undecided);
        }
        let goal = Goal { seeds, ..Goal::default() };
        let mut portfolio = Portfolio::new(goal, self.merits.clone(), &team.workspace().split().0);
        let end = team.workspace().meter().after(work);
        let ending = portfolio.run(team, end, &mut |_, _, _| Effort::default())?;
        portfolio.finish(team.workspace(), &mut self.merits);
        Ok(match (ending, portfolio.board.best) {
            (Ending::Refuted(rules), _) => Answer::Refuted(rules),
            (_, best) => best.map_or(Answer::Undecided, |(plan, _)| Answer::Solved(plan)),
        })
    }
}

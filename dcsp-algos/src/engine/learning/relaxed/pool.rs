//! The rows that wait until the program's values break them, and the search for new ones.

use crate::engine::arithmetic::Linear;
use crate::engine::learning::trail::Trail;
use crate::engine::linear::{HIGH, LOW, Program, Row};
use dcsp_core::global::{Cut, Separator};
use itertools::Itertools;

/// Cutting stops after so many rounds in all, or so many in a row that did not raise the cost.
const MAX_ROUNDS: usize = 40;
const IDLE_ROUNDS: usize = 3;
const CUTS_IN_A_ROUND: usize = 20;

#[derive(Debug, Default)]
pub struct Pool {
    waiting: Vec<Row>,
    separators: Vec<(Vec<Linear>, Box<dyn Separator>)>,
    /// The program's cost before each round of cuts.
    rounds: Vec<f64>,
    /// How many rows the program had when the slack ones last went.
    pruned_at: usize,
    /// The work of the simplex less that of looking for rows. Below the root it looks only while that is positive.
    credit: i64,
}

impl Pool {
    /// The equations go into the program at once.
    pub fn new(
        rows: Vec<Row>,
        separators: Vec<(Vec<Linear>, Box<dyn Separator>)>,
        program: &mut Program,
    ) -> Self {
        let (equations, waiting): (Vec<_>, _) =
            rows.into_iter().partition(|it| it.ends[LOW] == it.ends[HIGH]);
        equations.into_iter().for_each(|row| _ = program.add_row(row));
        Self { waiting, separators, ..Self::default() }
    }

    pub fn earn(&mut self, work: u64) {
        self.credit = (self.credit + work as i64).min(1 << 20);
    }

    /// Adds rows that the optimum breaks, and says whether it found any.
    pub fn separate(&mut self, program: &mut Program, trail: &mut Trail) -> bool {
        let (is_root, before) = (trail.level() == 0, trail.work);
        if !is_root && self.credit < 0 {
            return false;
        }
        trail.work += self.waiting.iter().map(|row| 6 + 3 * row.entries.len() as u64).sum::<u64>();
        let mut broken = self.waiting.extract_if(.., |row| program.breaks(row)).collect_vec();
        if broken.is_empty() {
            broken = self.of_globals(program, trail);
        }
        if broken.is_empty() && is_root {
            broken = self.cuts(program);
        }
        self.credit -= (trail.work - before) as i64;
        let is_grown = program.rows().len() > self.pruned_at + self.pruned_at / 4 + 20;
        if is_root && is_grown && !broken.is_empty() {
            self.prune(program);
        }
        broken.into_iter().map(|row| program.add_row(row)).count() > 0
    }

    fn of_globals(&self, program: &Program, trail: &mut Trail) -> Vec<Row> {
        let mut rows = Vec::new();
        for (shown, separator) in &self.separators {
            let values =
                shown.iter().map(|it| program.sum_above(it.entries.iter().copied(), -it.constant));
            trail.work += 20 * shown.len() as u64;
            for Cut { addends, limit, .. } in separator.separate(&values.collect_vec()) {
                trail.work += 30 * addends.len() as u64;
                let parts = addends.iter().map(|&(times, at)| Some((times.into(), shown.get(at)?)));
                let sum = parts.collect::<Option<Vec<_>>>().and_then(|parts| Linear::sum(parts, 0));
                rows.extend(
                    sum.and_then(|it| program.at_most(it.entries, i128::from(limit) - it.constant)),
                );
            }
        }
        rows.retain(|row| program.breaks(row));
        rows
    }

    fn cuts(&mut self, program: &mut Program) -> Vec<Row> {
        let (cost, count) = (program.estimate(), self.rounds.len());
        let is_idle = count >= IDLE_ROUNDS && {
            let gain = |since: usize| cost - self.rounds[since];
            gain(count - IDLE_ROUNDS) < 0.01 + 0.03 * gain(0)
        };
        if count >= MAX_ROUNDS || is_idle {
            return Vec::new();
        }
        self.rounds.push(cost);
        // A long row slows every pivot down.
        let longest = 100 + program.columns() / 20;
        let mut cuts = program.cuts(longest.min(500));
        cuts.truncate(CUTS_IN_A_ROUND);
        cuts
    }

    fn prune(&mut self, program: &mut Program) {
        let ends = (program.columns()..).map(|unknown| program.ends(unknown));
        let rows =
            program.rows().iter().cloned().zip(ends).map(|(entries, ends)| Row { entries, ends });
        let rows = rows.collect_vec().into_iter().zip(program.drop_slack_rows());
        self.waiting.extend(rows.filter(|it| !it.1).map(|it| it.0));
        self.pruned_at = program.rows().len();
    }
}

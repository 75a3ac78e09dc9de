//! A whole problem as rows and a cost, for a search that follows the relaxation.

use super::allowance::Allowance;
use super::encode::{self, Purpose};
use super::linear::Linear;
use super::relaxation::Meaning;
use crate::engine::linear::{Column, Entry, HIGH, LOW, Program, Row};
use crate::engine::subproblem::Subproblem;
use crate::state::meter::Meter;
use dcsp_core::global::Separator;
use dcsp_core::values::common_divisor;
use itertools::Itertools;

#[derive(Debug)]
pub struct IntegerProgram {
    pub columns: Vec<Column>,
    pub meanings: Vec<Option<Meaning>>,
    pub rows: Vec<Row>,
    /// Each with the numbers that it is shown.
    pub separators: Vec<(Vec<Linear>, Box<dyn Separator>)>,
    pub costs: Vec<Entry>,
    pub cost_scale: CostScale,
}

/// The problem's cost is `constant`, plus `step` times the program's.
#[derive(Clone, Copy, Debug)]
pub struct CostScale {
    step: i128,
    constant: i128,
}

impl CostScale {
    pub fn problem_cost(self, program_cost: i128) -> Option<i128> {
        program_cost.checked_mul(self.step)?.checked_add(self.constant)
    }

    /// The most that the program may cost, if the problem is to cost less than `problem_cost`.
    pub fn limit_below(self, problem_cost: i128) -> i128 {
        problem_cost.saturating_sub(1 + self.constant).div_euclid(self.step)
    }
}

impl IntegerProgram {
    /// `None` if that takes more than `work`, or a cost cannot be written.
    pub fn of(problem: &Subproblem, work: u64, meter: &mut Meter<'_>) -> Option<Self> {
        let (mut relaxation, cost) =
            encode::relax(problem, Purpose::Search, &mut Allowance::new(work, meter))?;
        relaxation.range(&cost)?;
        for (bound, _) in relaxation.facts().collect_vec() {
            let range = &mut relaxation.unknowns[bound.unknown].range;
            // Clause learning finds out by itself if nothing is left.
            if bound.shortfall(range[bound.side]) > 0 {
                range[bound.side] = bound.value.clamp(range[LOW], range[HIGH]);
            }
        }
        let (columns, numbers) = relaxation.columns();
        let renumbered = |Linear { entries, constant }| {
            let entries =
                entries.into_iter().filter_map(|(at, times): Entry| Some((numbers[at]?, times)));
            Linear { entries: entries.collect(), constant }
        };
        let bounded = relaxation.facts().map(|it| it.0.unknown).filter(|&it| numbers[it].is_none());
        let rows = bounded.sorted_unstable().dedup().map(|unknown| Row {
            entries: relaxation.renumbered(unknown, &numbers).collect(),
            ends: relaxation.unknowns[unknown].range,
        });
        let rows = rows.collect();
        let separators = relaxation.separators.into_iter();
        let separators =
            separators.map(|(shown, it)| (shown.into_iter().map(renumbered).collect(), it));
        let meanings =
            relaxation.unknowns.into_iter().filter(|it| it.sum.is_none()).map(|it| it.meaning);
        let Linear { entries, constant } = renumbered(cost);
        let step = common_divisor(entries.iter().map(|it| it.1)).max(1);
        let costs =
            entries.into_iter().map(|(column, times)| (column, times / step as i64)).collect();
        Some(Self {
            columns,
            meanings: meanings.collect(),
            rows,
            separators: separators.collect(),
            costs,
            cost_scale: CostScale { step, constant },
        })
    }

    pub fn with_all_rows(&self) -> Program {
        let mut program = Program::new(&self.columns, self.costs.clone());
        self.rows.iter().for_each(|row| _ = program.add_row(row.clone()));
        program
    }
}

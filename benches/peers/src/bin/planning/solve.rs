//! A problem in dcsp, with its default settings but for the time.

use dcsp::builtin::{
    Table, all_of, bin_packing, count, cumulative, forbidden, maximum, no_overlap, runs, sum,
};
use dcsp::{Budget, Builtin, Outcome, Penalty, Solver, Var};
use dcsp_peers::Result;
use dcsp_peers::planning::{Answer, Kind, Restriction, Trace};
use itertools::{Itertools, izip};
use std::time::{Duration, Instant};

pub struct Session {
    solver: Solver,
    vars: Vec<Var<usize>>,
}

impl Session {
    /// Builds the problem, and spends the time for the first plan on it.
    pub fn start(trace: &Trace) -> Result<(Self, Answer)> {
        let (mut solver, start) = (Solver::new(), Instant::now());
        let vars: Vec<_> =
            trace.problem.highest.iter().map(|&most| solver.add_var(0..=most)).try_collect()?;
        vars.iter().try_for_each(|var| solver.set_move_cost(var, trace.move_cost))?;
        for rule in &trace.problem.rules {
            let rules =
                constraints(&rule.kind, &rule.vars.iter().map(|&var| vars[var]).collect_vec());
            for constraint in rules {
                match rule.weight {
                    Some(weight) => {
                        solver.add_soft("wish", constraint, Penalty::per_unit(weight))?
                    }
                    None => solver.add("rule", constraint)?,
                };
            }
        }
        let budget = Budget::new().time(Duration::from_secs(trace.first_seconds)).until_minimal();
        let first = answer(solver.solve_within(budget), &vars, start)?;
        Ok((Self { solver, vars }, first))
    }

    /// Repairs the first plan, and goes back to it.
    pub fn repair(&mut self, event: &[Restriction], seconds: u64) -> Result<Answer> {
        let (mut trial, start) = (self.solver.trial(), Instant::now());
        for &Restriction { var, least, most, except } in event {
            let var = self.vars[var];
            match except {
                None if least == most => trial.pin_to(var, least)?,
                None => drop(trial.add("event", var.is_in(least..=most))?),
                Some(value) => drop(
                    trial
                        .add("event", all_of([var.is_in(least..=most), var.differs_from(value)]))?,
                ),
            }
        }
        answer(
            trial.solve_within(Budget::new().time(Duration::from_secs(seconds))),
            &self.vars,
            start,
        )
    }
}

fn answer(outcome: Outcome<'_, ()>, vars: &[Var<usize>], start: Instant) -> Result<Answer> {
    let seconds = start.elapsed().as_secs_f64();
    Ok(match outcome {
        Outcome::Solved(plan) => {
            let values = vars.iter().map(|&var| plan.value(var)).try_collect()?;
            Answer { plan: Some(values), proved: plan.is_minimal(), seconds }
        }
        other => Answer { plan: None, proved: matches!(other, Outcome::Infeasible(_)), seconds },
    })
}

fn constraints(kind: &Kind, vars: &[Var<usize>]) -> Vec<Builtin> {
    vec![match *kind {
        Kind::Count { ref values, least, most } => count(vars, values).is_in(least..=most),
        Kind::Successions { ref banned } => {
            let banned = Table::new(banned);
            return vars.windows(2).map(|days| forbidden((days[0], days[1]), &banned)).collect();
        }
        Kind::Minutes { ref minutes, least, most } => {
            sum(vars.iter().map(|day| day.lookup(minutes.iter().copied().enumerate())))
                .is_in(least..=most)
        }
        Kind::Runs { of_work: true, least, most } => runs(vars, 1..).of_length(least..=most),
        Kind::Runs { of_work: false, least, .. } => runs(vars, [0]).of_length(least..),
        Kind::Weekends { most } => {
            sum(vars.chunks(2).map(|days| days[0].differs_from(0) | days[1].differs_from(0)))
                .at_most(most)
        }
        Kind::Order { length } => (vars[0] + length).at_most(vars[1]),
        Kind::Resource { ref lengths, ref heights, capacity } => {
            if capacity == 1 && heights.iter().all(|&height| height == 1) {
                no_overlap::<usize, usize>(izip!(vars, lengths))
            } else {
                cumulative::<usize, usize, usize>(izip!(vars, lengths, heights)).at_most(capacity)
            }
        }
        Kind::Packing { ref sizes, capacity } => {
            bin_packing(izip!(vars, sizes.iter().copied())).at_most(capacity)
        }
        Kind::Makespan { ref lengths } => {
            maximum(izip!(vars, lengths).map(|(&start, length)| start + length)).at_most(0)
        }
    }]
}

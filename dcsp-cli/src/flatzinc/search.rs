//! Finds as many solutions as the flags ask for, and prints them.

use super::options::FlatZincOptions;
use super::printer::{COMPLETE, Printer, UNBOUNDED, UNKNOWN, UNSATISFIABLE, print};
use super::program::Objective;
use super::store::Values;
use super::unbounded::{improves_for_ever, is_clear_of_limits};
use crate::watch::Watch;
use dcsp::{Budget, Outcome, Solver};
use rustc_hash::FxHashSet;
use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub struct Search<'a> {
    options: &'a FlatZincOptions,
    printer: Printer<'a>,
    watch: &'a Watch,
    began: Instant,
    /// How many solutions may be printed.
    limit: u64,
    printed: u64,
    /// The last solution that was printed.
    last: String,
    statistics: Vec<(&'static str, String)>,
}

impl<'a> Search<'a> {
    pub fn new(
        options: &'a FlatZincOptions,
        printer: Printer<'a>,
        watch: &'a Watch,
        began: Instant,
    ) -> Self {
        let goes_on = options.all_solutions || printer.program.objective.is_some();
        let limit = match options.num_solutions {
            Some(limit @ 1..) => limit,
            None if !goes_on => 1,
            _ => u64::MAX,
        };
        let statistics = vec![("initTime", began.elapsed().as_secs_f64().to_string())];
        Self { options, printer, watch, began, limit, printed: 0, last: String::new(), statistics }
    }

    pub fn run(mut self, solver: &mut Solver) -> io::Result<()> {
        let solving_began = Instant::now();
        let mut ending = self.find_best(solver)?;
        let stats = solver.stats();
        if self.printer.program.objective.is_none() && (1..self.limit).contains(&self.printed) {
            ending = self.find_others(solver)?;
        }
        self.watch.begin_printing();
        print(ending)?;
        if self.options.statistics {
            self.note("solveTime", solving_began.elapsed().as_secs_f64());
            self.note("nSolutions", self.printed);
            self.note("variables", solver.var_count());
            self.note("propagators", solver.constraint_count());
            self.note("nodes", stats.nodes);
            self.note("nogoods", stats.nogoods);
            stats.found_by.iter().for_each(|name| self.note("foundBy", format!("{name:?}")));
            for (name, value) in &self.statistics {
                print(&format!("%%%mzn-stat: {name}={value}\n"))?;
            }
            print("%%%mzn-stat-end\n")?;
        }
        Ok(())
    }

    /// Returns the line that ends the output.
    fn find_best(&mut self, solver: &mut Solver) -> io::Result<&'static str> {
        let (options, program) = (self.options, self.printer.program);
        let shows_each = program.objective.is_some()
            && (options.all_solutions || options.intermediate || options.num_solutions.is_some());
        let is_thorough = program.objective.is_some() || options.move_cost > 0;
        let budget = if is_thorough { self.budget().until_minimal() } else { self.budget() };

        let store = self.printer.store;
        let has_no_end = |values: Values| {
            program.objective.iter().any(|objective| improves_for_ever(store, objective, values))
        };
        let (mut written, mut found, mut is_unbounded) = (Ok(()), 0_u64, false);
        let outcome = solver.solve_with(budget.conflict_effort(0), |progress| {
            found += 1;
            is_unbounded |= found.is_power_of_two() && has_no_end(&|var| progress.value(var));
            if is_unbounded {
                return ControlFlow::Break(());
            } else if shows_each && written.is_ok() && self.printed < self.limit {
                written = self.print_if_new(&|var| progress.value(var));
            }
            let is_done = written.is_err() || self.printed == self.limit;
            if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        written?;
        let plan = match outcome {
            _ if is_unbounded => return Ok(UNBOUNDED),
            Outcome::Solved(plan) => plan,
            Outcome::Infeasible(_) => return Ok(UNSATISFIABLE),
            Outcome::Unknown(_) => return Ok(if self.printed == 0 { UNKNOWN } else { "" }),
        };
        let values: Values = &|var| plan.value(var);
        if has_no_end(values) {
            return Ok(UNBOUNDED);
        } else if self.printed < self.limit {
            self.print_if_new(values)?;
        }
        if self.last != self.printer.solution(values) {
            return Ok("");
        }
        if let Some(objective) = &program.objective {
            self.note("objective", self.printer.value(&objective.value, values));
        }
        if !program.start.is_empty() && (program.objective.is_none() || options.move_cost > 0) {
            let moves = self.printer.moves(values);
            self.note("moves", moves);
            let proof = if plan.is_minimal() { "proved" } else { "not proved" };
            print(&format!("% {moves} moved, {proof} minimal\n"))?;
        }
        match &program.objective {
            Some(objective) if plan.is_minimal() => Ok(self.claim_optimum(objective, solver)),
            _ => Ok(""),
        }
    }

    fn claim_optimum(&self, objective: &Objective, solver: &mut Solver) -> &'static str {
        let Printer { program, store } = self.printer;
        solver.set_budget(self.budget().repair_effort(0).conflict_effort(0));
        match is_clear_of_limits(program, store, objective, solver) {
            Ok(true) => COMPLETE,
            _ => "% the best within the limits of an integer, which the model may pass\n",
        }
    }

    /// Solutions that differ only in what is not shown count as one.
    fn find_others(&mut self, solver: &mut Solver) -> io::Result<&'static str> {
        if self.watch.is_interrupted() {
            return Ok("");
        }
        solver.set_budget(self.budget());
        let mut seen = FxHashSet::from_iter([self.last.clone()]);
        for solution in solver.solutions() {
            let Ok(solution) = solution else { return Ok("") };
            let text = self.printer.solution(&|var| solution.value(var));
            if seen.insert(text.clone()) {
                self.print(text)?;
            }
            if self.printed == self.limit {
                return Ok("");
            }
        }
        Ok(COMPLETE)
    }

    fn print_if_new(&mut self, values: Values) -> io::Result<()> {
        let text = self.printer.solution(values);
        if text == self.last { Ok(()) } else { self.print(text) }
    }

    fn print(&mut self, solution: String) -> io::Result<()> {
        (self.last, self.printed) = (solution, self.printed + 1);
        self.watch.aside(|| print(&self.last))
    }

    fn budget(&self) -> Budget {
        let limit = self.options.time_limit.filter(|&limit| limit > 0).map(Duration::from_millis);
        let left = limit.map(|limit| limit.saturating_sub(self.began.elapsed()));
        left.into_iter().fold(Budget::new().memory(crate::memory::limit()), Budget::time)
    }

    fn note(&mut self, name: &'static str, value: impl ToString) {
        self.statistics.push((name, value.to_string()));
    }
}

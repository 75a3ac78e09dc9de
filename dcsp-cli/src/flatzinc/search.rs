//! Finds as many solutions as the flags ask for, and prints them.

use super::options::FlatZincOptions;
use super::printer::{COMPLETE, Printer, UNBOUNDED, UNKNOWN, UNSATISFIABLE, print, unscaled};
use super::program::Objective;
use super::store::Values;
use super::unbounded::{improves_for_ever, is_clear_of_limits, suggest_small_values};
use crate::watch::Watch;
use dcsp::builtin::Comparison::DiffersFrom;
use dcsp::expression::Term;
use dcsp::{Budget, Outcome, Solver};
use rustc_hash::FxHashSet;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// Enumeration gives way once it has met so many repeats, and as many again for each new solution.
const PATIENCE: u64 = 16;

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
        self.log(format_args!(
            "{} variables, {} constraints",
            solver.var_count(),
            solver.constraint_count()
        ));
        suggest_small_values(self.printer.store, &|| self.budget(), solver)
            .map_err(io::Error::other)?;
        let mut ending = self.find_best(solver)?;
        let stats = solver.stats();
        if self.printer.program.objective.is_none() && (1..self.limit).contains(&self.printed) {
            ending = self.find_others(solver)?;
        }
        for method in solver.method_stats() {
            self.log(format_args!(
                "{}: work {}, answers {}",
                method.name, method.work, method.answers
            ));
        }
        self.log(format_args!("done, after {} nodes", stats.nodes));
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
            self.log(format_args!("solution {found}"));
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
            let Objective { is_maximized, scale, .. } = *objective;
            self.note("objective", unscaled(self.printer.value(&objective.value, values), scale));
            // Where moves cost something, the solver's bound is on their sum with the objective.
            let is_alone = program.start.is_empty() || options.move_cost == 0;
            if let Some(bound) =
                plan.lower_bound().filter(|_| is_alone && store.boundless.is_empty())
            {
                let sign = if is_maximized { -1 } else { 1 };
                self.note("objectiveBound", unscaled(sign * bound.at_level(0), scale));
            }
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
        let (shown, store) = (self.printer.shown(), self.printer.store);
        let look =
            |values: Values| Vec::from_iter(shown.iter().map(|term| store.value(term, values)));
        let mut seen = FxHashSet::from_iter([look(&|var| solver.last_value(var))]);
        let mut solutions = solver.solutions();
        for met in 1.. {
            let Some(solution) = solutions.next() else { return Ok(COMPLETE) };
            let Ok(solution) = solution else { return Ok("") };
            let values: Values = &|var| solution.value(var);
            if seen.insert(look(values)) {
                self.print(self.printer.solution(values))?;
            }
            if self.printed == self.limit || met > PATIENCE * self.printed {
                break;
            }
        }
        drop(solutions);
        self.find_one_by_one(&shown, seen.into_iter().collect(), solver)
    }

    /// Where what is hidden has many completions, a rule bars each solution that has been `seen`.
    fn find_one_by_one(
        &mut self,
        shown: &[Term],
        mut seen: Vec<Vec<i128>>,
        solver: &mut Solver,
    ) -> io::Result<&'static str> {
        let store = self.printer.store;
        while self.printed < self.limit && !self.watch.is_interrupted() {
            for values in seen.drain(..) {
                let differences = shown.iter().zip(values).map(|(term, value)| {
                    term.clone().compare(DiffersFrom, Term::Constant(value as i64))
                });
                solver.add("", Term::any(differences).lower(store)).map_err(io::Error::other)?;
            }
            match solver.solve_within(self.budget().repair_effort(0).conflict_effort(0)) {
                Outcome::Solved(plan) => {
                    let values: Values = &|var| plan.value(var);
                    seen.push(shown.iter().map(|term| store.value(term, values)).collect());
                    self.print(self.printer.solution(values))?;
                }
                Outcome::Infeasible(_) => return Ok(COMPLETE),
                Outcome::Unknown(_) => break,
            }
        }
        Ok("")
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

    fn log(&self, news: std::fmt::Arguments) {
        if self.options.verbose {
            let line = format!("% {:.3} s: {news}\n", self.began.elapsed().as_secs_f64());
            // Without a reader for it, the search still goes on.
            let _ = self.watch.aside(|| io::stderr().write_all(line.as_bytes()));
        }
    }

    fn note(&mut self, name: &'static str, value: impl ToString) {
        self.statistics.push((name, value.to_string()));
    }
}

//! Checks each plan against every rule, and each solver's claims against the others' plans.

use crate::Observer;
use dcsp_peers::Result;
use dcsp_peers::answers::{Answer, Sheet, Verdict};
use dcsp_peers::support::disruptions::{Edit, World};
use std::io::Write;

pub struct Checker<'a, W> {
    sheets: &'a [Sheet],
    present: Vec<bool>,
    out: W,
}

impl<'a, W: Write> Checker<'a, W> {
    pub fn new(sheets: &'a [Sheet], mut out: W) -> Result<Self> {
        writeln!(out, "solver,step,kind,verdict,nanoseconds,moves,peak_kib")?;
        Ok(Self { sheets, present: Vec::new(), out })
    }

    fn follow(&mut self, world: &mut World) {
        self.present.resize(world.domains.len(), true);
        for edit in world.take_edits() {
            if let Edit::RemoveVar(var) = edit {
                self.present[var] = false;
            }
        }
    }

    /// How many variables the answer moves, if it has a plan.
    fn moves(&self, answer: &Answer, world: &World) -> Result<Option<usize>> {
        if !answer.verdict.has_plan() {
            return Ok(None);
        }
        let mut plan = world.plan.clone();
        for &(var, value) in &answer.changes {
            *plan.get_mut(var).ok_or_else(|| format!("there is no variable {var}"))? = value;
        }
        let vars = (0..plan.len()).filter(|&var| self.present[var]);
        if let Some(var) = vars.clone().find(|&var| !world.domains[var].contains(&plan[var])) {
            return Err(format!("variable {var} has no value of its domain").into());
        }
        if let Some(rule) = world.rules.iter().flatten().find(|rule| !rule.holds(&plan)) {
            return Err(format!("{rule:?} is broken").into());
        }
        Ok(Some(vars.filter(|&var| ![i64::MIN, plan[var]].contains(&world.plan[var])).count()))
    }
}

impl<W: Write> Observer for Checker<'_, W> {
    fn posed(&mut self, step: usize, world: &mut World) -> Result<()> {
        self.follow(world);
        let kind = world.last_disruption().unwrap_or_default();
        let mut results = Vec::new();
        for Sheet { solver, answers, peak_kib } in self.sheets {
            let answer = &answers[step];
            let moves = self.moves(answer, world).map_err(|error| format!("{solver}: {error}"))?;
            let (verdict, time) = (answer.verdict.word(), answer.time.as_nanos());
            let cell = moves.map_or(String::new(), |moves| moves.to_string());
            writeln!(self.out, "{solver},{step},{kind},{verdict},{time},{cell},{peak_kib}")?;
            results.push((solver, answer.verdict, moves));
        }
        let plans = results.iter().filter_map(|&(solver, _, moves)| Some((moves?, solver)));
        let Some((fewest, witness)) = plans.min() else { return Ok(()) };
        for (solver, verdict, moves) in results {
            let claim = match verdict {
                Verdict::Infeasible => "no plan exists",
                Verdict::Minimal if moves > Some(fewest) => "no plan moves less than its own",
                _ => continue,
            };
            return Err(format!("{solver} says {claim}, but {witness} moves {fewest}").into());
        }
        Ok(())
    }

    fn concluded(&mut self, _: &[(usize, i64)], world: &mut World) -> Result<()> {
        self.follow(world);
        Ok(())
    }
}

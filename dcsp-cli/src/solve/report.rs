//! The answer of `dcsp solve`, as the lines of the XCSP3 competition or as JSON.

use crate::fault::Fault;
use crate::goal::Amounts;
use crate::json::{Clash, Object, Refusal, Statistics, write_line};
use dcsp::MethodStats;
use dcsp::named::NamedValue;
use itertools::Itertools;
use serde::Serialize;
use std::io::{self, BufWriter, Write};

#[derive(Debug, Serialize)]
pub struct Report<'a> {
    #[serde(flatten)]
    pub answer: Answer<'a>,
    #[serde(flatten)]
    pub count: Option<Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
}

#[derive(Debug, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Answer<'a> {
    Solved {
        values: Object<&'a str, NamedValue<'a>>,
        #[serde(flatten)]
        optimum: Option<Optimum>,
        #[serde(flatten)]
        repair: Option<Repair<'a>>,
    },
    Infeasible(Clash),
    Unknown {
        reason: String,
    },
}

/// How good a solution is.
#[derive(Debug, Serialize)]
pub struct Optimum {
    pub objective: Amounts,
    pub optimal: bool,
    /// What no solution is better than.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<Amounts>,
}

/// How a solution differs from the one that it started from.
#[derive(Debug, Serialize)]
pub struct Repair<'a> {
    pub moves: Object<&'a str, Move<'a>>,
    pub moved: usize,
    pub minimal: bool,
    /// How many variables had no earlier value.
    pub new: usize,
    /// How many earlier values have no variable.
    pub gone: usize,
}

#[derive(Debug, Serialize)]
pub struct Move<'a> {
    pub from: NamedValue<'a>,
    pub to: NamedValue<'a>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Count {
    Solutions(u64),
    SolutionsAtLeast(u64),
}

impl Report<'_> {
    pub fn print(&self, as_json: bool) -> io::Result<()> {
        let out = &mut BufWriter::new(io::stdout().lock());
        if as_json {
            return write_line(out, self);
        }
        self.answer.write(out)?;
        match self.count {
            Some(Count::Solutions(count)) => writeln!(out, "d SOLUTIONS {count}")?,
            Some(Count::SolutionsAtLeast(count)) => {
                writeln!(out, "c the count was stopped at {count}")?;
            }
            None => {}
        }
        if let Some(stats) = &self.stats {
            let Statistics { nodes, checks, work, nogoods, solve_micros, found_by, methods } =
                stats;
            writeln!(out, "d NODES {nodes}\nd CHECKS {checks}\nd WORK {work}")?;
            writeln!(out, "d NOGOODS {nogoods}\nd SOLVE_MICROS {solve_micros}")?;
            found_by.iter().try_for_each(|name| writeln!(out, "d FOUND_BY {name}"))?;
            for MethodStats { name, work, answers, .. } in methods {
                writeln!(out, "d METHOD {name} {work} {answers}")?;
            }
        }
        out.flush()
    }
}

impl Answer<'_> {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Solved { values, optimum, repair } => {
                let is_optimal = optimum.as_ref().is_some_and(|optimum| optimum.optimal);
                let (status, kind) = if is_optimal {
                    ("OPTIMUM FOUND", "optimum")
                } else {
                    ("SATISFIABLE", "solution")
                };
                let cost =
                    optimum.as_ref().map(|optimum| format!(" cost=\"{}\"", optimum.objective));
                writeln!(out, "s {status}")?;
                writeln!(
                    out,
                    "v <instantiation type=\"{kind}\"{}> <list> {} </list> \
                     <values> {} </values> </instantiation>",
                    cost.unwrap_or_default(),
                    values.0.iter().map(|(name, _)| name).format(" "),
                    values.0.iter().map(|(_, value)| value).format(" "),
                )?;
                if let Some(Optimum { optimal: false, bound: Some(bound), .. }) = optimum {
                    writeln!(out, "d BOUND {bound}")?;
                }
                repair.as_ref().map_or(Ok(()), |repair| repair.write(out, optimum.is_some()))
            }
            Self::Infeasible(Clash { conflict, minimal }) => {
                writeln!(out, "s UNSATISFIABLE")?;
                writeln!(out, "c a conflict of {}, {}:", conflict.len(), proof(*minimal))?;
                conflict.iter().try_for_each(|name| writeln!(out, "c   {name}"))
            }
            Self::Unknown { reason } => writeln!(out, "s UNKNOWN\nc {reason}"),
        }
    }
}

impl Repair<'_> {
    fn write(&self, out: &mut impl Write, has_objective: bool) -> io::Result<()> {
        let Self { moves, moved, minimal, new, gone } = self;
        let what = if has_objective { "total " } else { "" };
        writeln!(out, "c {moved} moved, {what}{}; {new} new, {gone} gone", proof(*minimal))?;
        for (name, Move { from, to }) in &moves.0 {
            writeln!(out, "c   {name}: {from} -> {to}")?;
        }
        writeln!(out, "d MOVED {moved}")
    }
}

fn proof(is_minimal: bool) -> &'static str {
    if is_minimal { "proved minimal" } else { "not proved minimal" }
}

pub fn print_progress(objective: &Amounts) -> io::Result<()> {
    writeln!(io::stdout(), "o {objective}")
}

/// The part of a refusal that belongs on standard output.
pub fn print_refusal(fault: &Fault, as_json: bool) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    let status = if fault.is_unsupported() { "unsupported" } else { "error" };
    if as_json {
        write_line(out, &Refusal { id: None, status, message: fault.to_string() })
    } else if fault.is_unsupported() {
        writeln!(out, "s UNSUPPORTED")
    } else {
        Ok(())
    }
}

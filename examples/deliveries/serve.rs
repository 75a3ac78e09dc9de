//! Plans the routes of a town, and repairs them after each line of input.

use crate::formats::Result;
use crate::model::Visit;
use crate::town::Town;
use dcsp::{Budget, Solver};
use itertools::Itertools;
use serde_json::{Value, json};
use std::io::{BufRead, Write};

/// Writes the `first` plan, and then a reply to each request. One that fails changes nothing.
pub fn serve(
    mut town: Town,
    first: Budget,
    requests: impl BufRead,
    replies: &mut impl Write,
) -> Result<()> {
    let mut reply = |reply: Value| {
        replies.write_all(format!("{reply}\n").as_bytes()).and_then(|()| replies.flush())
    };
    let mut solver = Solver::<Visit>::new();
    town.tell(&mut solver)?;
    // A limit that passes before there is any plan is overstepped.
    _ = solver.solve_within(first).is_solved() || solver.solve().is_solved();
    town.follow(solver.plan().ok_or("there is no plan")?);
    reply(routes(&town))?;
    for line in requests.lines().filter_ok(|line| !line.trim().is_empty()) {
        match repair(&town, &line?, &mut solver) {
            Ok(repaired) => {
                town = repaired;
                reply(routes(&town))?;
            }
            Err(why) => reply(json!({"error": why.to_string()}))?,
        }
    }
    Ok(())
}

fn repair(town: &Town, request: &str, solver: &mut Solver<Visit>) -> Result<Town> {
    let mut town = town.after(&serde_json::from_str(request)?)?;
    town.tell(solver)?;
    town.follow(solver.solve().into_plan()?);
    Ok(town)
}

fn routes(town: &Town) -> Value {
    json!({"routes": town.tours.iter().map(|tour| &tour.visits).collect_vec()})
}

//! Scores every answer, holds each proof against the others' plans, and sums them up.

use dcsp_peers::Result;
use dcsp_peers::planning::{Answer, Trace};
use dcsp_peers::support::report::quantile;
use itertools::Itertools;
use std::path::Path;
use std::time::Duration;

const SOLVERS: [&str; 3] = ["dcsp", "CP-SAT", "SolverForge"];

/// An answer, with the cost of its plan.
type Judged = (Answer, Option<u64>);

pub fn print(title: &str, folder: &Path) -> Result<()> {
    let read = |name: &str| {
        let path = folder.join(name.to_lowercase()).with_extension("json");
        std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let trace: Trace = serde_json::from_str(&read("trace")?)?;
    let sheet = |solver| {
        judge(&trace, serde_json::from_str(&read(solver)?)?)
            .map_err(|error| format!("{solver}: {error}").into())
    };
    let sheets = SOLVERS.into_iter().map(sheet).collect::<Result<Vec<_>>>()?;
    for step in 0..=trace.events.len() {
        let Some(least) = sheets.iter().filter_map(|sheet| sheet[step].1).min() else { continue };
        if let Some(wrong) =
            sheets.iter().position(|sheet| sheet[step].0.proved && sheet[step].1 != Some(least))
        {
            return Err(format!(
                "{}, step {step}: a plan that costs {least} refutes its proof",
                SOLVERS[wrong]
            )
            .into());
        }
    }
    for (number, sheet) in sheets.iter().enumerate() {
        println!(
            "| {} | {} | {} |",
            if number == 0 { title } else { "" },
            SOLVERS[number],
            row(sheet, &sheets[0])
        );
    }
    Ok(())
}

fn judge(trace: &Trace, answers: Vec<Answer>) -> Result<Vec<Judged>> {
    if answers.len() != 1 + trace.events.len() {
        return Err("it has the wrong number of answers".into());
    }
    let events = [None].into_iter().chain(trace.events.iter().map(|event| Some(&event[..])));
    let judged = answers.into_iter().zip(events).enumerate().map(|(step, (answer, event))| {
        let cost = answer
            .plan
            .as_ref()
            .map(|plan| trace.cost(plan, event).ok_or(format!("plan {step} is not valid")));
        Ok((answer, cost.transpose()?))
    });
    judged.collect()
}

/// The first plan's cost and time, and then of the repairs: those with a plan, those proved, the
/// median time, how many are cheaper and dearer than dcsp's, and the cost where both have a plan.
fn row(sheet: &[Judged], ours: &[Judged]) -> String {
    let ((first, cost), repairs) = (&sheet[0], &sheet[1..]);
    let times = repairs.iter().map(|(answer, _)| Duration::from_secs_f64(answer.seconds));
    let pairs = repairs.iter().zip(&ours[1..]).map(|(theirs, ours)| (theirs.1, ours.1));
    let ranks = pairs
        .clone()
        .map(|(theirs, ours)| theirs.unwrap_or(u64::MAX).cmp(&ours.unwrap_or(u64::MAX)));
    let (total, our_total) = pairs
        .filter_map(|(a, b)| a.zip(b))
        .fold((0, 0), |sum, each| (sum.0 + each.0, sum.1 + each.1));
    let cells = [
        cost.map_or("none".into(), |cost| cost.to_string()),
        format!("{:.2} s", first.seconds),
        repairs.iter().filter(|(_, cost)| cost.is_some()).count().to_string(),
        repairs.iter().filter(|(answer, _)| answer.proved).count().to_string(),
        format!("{:.2} ms", quantile(times, 0.5) / 1e3),
        format!(
            "{} / {}",
            ranks.clone().filter(|rank| rank.is_lt()).count(),
            ranks.filter(|rank| rank.is_gt()).count()
        ),
        format!("{total} ({our_total})"),
    ];
    cells.iter().join(" | ")
}

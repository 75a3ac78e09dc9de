//! A schedule as a Gantt chart: a row for each machine, a colour for each job.

use super::html::{colour, escape};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::ops::Range;

pub const STYLE: &str = "
.gantt { width: 100%; min-width: 50rem }
.gantt th { width: 1% }
.gantt td { position: relative; padding: 0; height: 2rem }
.gantt thead td { height: 1.2rem; border: 0 }
.gantt td > * { position: absolute; box-sizing: border-box; overflow: hidden }
.bar, .stop { top: .2rem; height: 1.25rem; text-align: center; font-size: 11px; line-height: 1.1rem }
.bar { border: 1px solid #fff }
.shifted { border: 2px solid #1c2430; font-weight: bold }
.rush { border: 2px solid #b3261e; font-weight: bold }
.was { bottom: .15rem; height: .25rem; border: 1px solid #6b7686 }
.stop { background: repeating-linear-gradient(45deg, #9aa3b0 0 2px, #fff 2px 5px) }
.tick { border-left: 1px solid #6b7686; padding-left: .2rem; color: #525c6b }
.now { top: 0; bottom: 0; border-left: 2px dashed #b3261e }
";

/// A machine, and the times at which something is on it.
pub type Place = (u32, Range<u64>);

/// One operation.
pub struct Bar {
    /// Its job, and its position in that.
    pub id: (usize, usize),
    pub place: Place,
    /// Where the first plan had it. A rush job was not in that.
    pub first: Option<Place>,
}

/// The chart with its legend. `name` gives that of a machine.
pub fn chart(bars: &[Bar], stops: &[Place], now: u64, name: impl Fn(u32) -> String) -> String {
    let places = bars.iter().flat_map(|bar| bar.first.iter().chain([&bar.place]));
    let end = places.chain(stops).map(|(_, times)| times.end).fold(1, u64::max);
    let percent = |time: u64| format!("{:.3}%", 100.0 * time as f64 / end as f64);
    let span = |times: &Range<u64>| {
        format!("left:{};width:{}", percent(times.start), percent(times.end - times.start))
    };

    let mut rows = BTreeMap::<u32, String>::new();
    for (machine, times) in stops {
        *rows.entry(*machine).or_default() +=
            &format!("<div class=stop style=\"{}\" title=\"stopped\"></div>", span(times));
    }
    for Bar { id: (job, position), place: place @ (machine, times), first } in bars {
        let style = |times| format!("style=\"{};background:{}\"", span(times), colour(*job));
        let (class, note) = match first {
            None => (" rush", ", a rush job".into()),
            Some(first) if first == place => ("", String::new()),
            Some((there, then)) => {
                *rows.entry(*there).or_default() +=
                    &format!("<div class=was {}></div>", style(then));
                (" shifted", format!(", at first on {} from {}", escape(&name(*there)), then.start))
            }
        };
        let tip = format!("job {job}, step {position}: {} to {}{note}", times.start, times.end);
        *rows.entry(*machine).or_default() +=
            &format!("<div class=\"bar{class}\" {} title=\"{tip}\">{job}</div>\n", style(times));
    }

    let now = (now > 0).then(|| format!("<div class=now style=\"left:{}\"></div>", percent(now)));
    let rows = rows.iter().map(|(&machine, bars)| {
        let (name, now) = (escape(&name(machine)), now.iter().format(""));
        format!("<tr><th scope=row>{name}</th><td>{bars}{now}</td></tr>\n")
    });
    let ticks = ticks(end)
        .map(|time| format!("<div class=tick style=\"left:{}\">{time}</div>", percent(time)));
    format!(
        "<p>A bar shows the number of its job. One with a <span class=shifted>dark frame</span> has moved \
         from the strip of its colour, and one with a <span class=rush>red frame</span> is a rush job. \
         A hatched machine stands still. The dashed line is the last event.</p>\n\
         <table class=gantt>\n<thead><tr><td></td><td>{}</td></tr></thead>\n{}</table>",
        ticks.format(""),
        rows.format("")
    )
}

/// Up to a dozen round times, which leave room for their labels before `end`.
fn ticks(end: u64) -> impl Iterator<Item = u64> {
    let round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    let step = round.into_iter().find(|step| end / step <= 12).unwrap_or(end);
    (0..).map(move |count| count * step).take_while(move |&time| time < end - end / 30)
}

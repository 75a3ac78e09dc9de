//! The frame of a web page that shows a plan.

use dcsp::Penalties;
use itertools::Itertools;
use std::fmt::Display;

const STYLE: &str = "
body { font: 13px/1.3 system-ui, sans-serif; margin: 1.5rem; color: #1c2430; background: #fff }
header { display: flex; flex-wrap: wrap; gap: 0 3rem; align-items: start }
header section:last-child { flex: 1 1 24rem }
ol { padding-left: 1.5rem; margin: 0 }
table { border-collapse: collapse }
th, td { border: 1px solid #d5dae1; padding: .25rem .45rem; text-align: left; vertical-align: top }
th { background: #f1f3f6; white-space: nowrap }
thead th { position: sticky; top: 0 }
small { display: block; color: #525c6b }
.number { text-align: right; font-variant-numeric: tabular-nums }
.moved { background: #ffe7a3 }
";

/// A page with the penalties by rule, the events, and then `plan`, which is HTML already.
pub fn page(
    title: &str,
    penalties: &Penalties,
    events: &[String],
    style: &str,
    plan: &str,
) -> String {
    let row = |rule: &str, cost: &dyn Display| {
        format!("<tr><th scope=row>{}</th><td class=number>{cost}</td></tr>\n", escape(rule))
    };
    let rules = penalties.by_rule().iter().map(|(rule, cost)| row(rule, cost)).join("");
    let events = match events {
        [] => "<p>None: this is the first plan.</p>".into(),
        _ => format!(
            "<ol>{}</ol>",
            events.iter().map(|event| format!("<li>{}\n", escape(event))).format("")
        ),
    };
    let (title, total) = (escape(title), row("Total", &penalties.total()));
    format!(
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width\">\n\
         <title>{title}</title>\n<style>{STYLE}{style}</style>\n<h1>{title}</h1>\n<header>\n\
         <section><h2>Penalties</h2>\n<table>\n{rules}{total}</table></section>\n\
         <section><h2>Events</h2>\n{events}</section>\n</header>\n<h2>Plan</h2>\n{plan}\n</html>\n"
    )
}

/// Keeps a name text, in an element or in a quoted attribute.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A light colour for each number, far from those of its neighbours.
pub fn colour(number: usize) -> String {
    format!("hsl({} 60% 82%)", number * 137 % 360)
}

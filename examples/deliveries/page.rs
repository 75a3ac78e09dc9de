//! The day as a web page with a map.

use crate::day::History;
use crate::model::Visit;
use crate::support::html;
use itertools::Itertools;

const STYLE: &str = "
svg { width: min(100%, 85vh); border: 1px solid #d5dae1; background: #fbfcfd }
polyline { fill: none; stroke-width: 3; stroke-linejoin: round }
.ahead { stroke-dasharray: 9 5 }
.first { stroke: #dde1e7; stroke-width: 9 }
circle { stroke: #1c2430; fill: #fff }
circle.moved { fill: #ffc61a } circle.new { fill: #2f9e5b } circle.left-out { fill: #d63b3b }
";
const LEGEND: &str = "<p>Grey is the first plan, a solid line has been driven, and a dashed one lies \
    ahead. A yellow visit has changed its van, a green one is new, and a red one is left out.</p>";

pub fn draw(title: &str, history: &History) -> String {
    let History { first, last, .. } = history;
    let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
        last.map.points.iter().map(|point| point[axis]).minmax().into_option().unwrap_or_default()
    });
    let scale = 960.0 / f64::max(right - left, top - bottom).max(1.0);
    let at = |place: usize| {
        let [x, y] = last.map.points[place];
        [20.0 + scale * (x - left), 20.0 + scale * (top - y)].map(f64::round)
    };
    let line = |places: &[usize], look: &str| {
        let points = places.iter().map(|&place| at(place).iter().join(",")).join(" ");
        format!("<polyline {look} points=\"{points}\"/>\n")
    };
    let mut shapes = Vec::new();
    for town in [first, last] {
        for (van, tour) in town.tours.iter().enumerate() {
            let stops = tour.visits.iter().map(|id| town.visits[id].place);
            let places = [town.depot].into_iter().chain(stops).chain([town.depot]).collect_vec();
            let colour = format!("stroke=\"hsl({} 60% 42%)\"", van * 137 % 360);
            shapes.push(match std::ptr::eq(town, first) {
                true => line(&places, "class=\"first\""),
                false => {
                    line(&places[..=tour.held], &colour)
                        + &line(&places[tour.held..], &format!("class=\"ahead\" {colour}"))
                }
            });
        }
    }
    for visit in last.visits.values() {
        let ([x, y], (class, words)) = (at(visit.place), fate(visit, first.visits.get(&visit.id)));
        let title = format!("<title>visit {}: {words}</title>", visit.id);
        shapes.push(format!(
            "<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"8\">{title}</circle>\n"
        ));
    }
    let [x, y] = at(last.depot).map(|it| it - 11.0);
    let depot =
        format!("<rect x=\"{x}\" y=\"{y}\" width=\"22\" height=\"22\"><title>depot</title></rect>");
    let map =
        format!("{LEGEND}\n<svg viewBox=\"0 0 1000 1000\">\n{}{depot}</svg>", shapes.concat());
    html::page(title, &history.penalties, &history.events, STYLE, &map)
}

/// What has become of a visit since the first plan, as a class and in words.
fn fate(visit: &Visit, first: Option<&Visit>) -> (&'static str, String) {
    let Some((van, start)) = visit.van.zip(visit.start) else {
        return ("left-out", "left out".into());
    };
    let words = format!("van {van}, minute {}", start / 10);
    match first.map(|first| first.van) {
        None => ("new", words),
        Some(Some(old)) if old != van => ("moved", format!("{words}, at first van {old}")),
        Some(_) => ("kept", words),
    }
}

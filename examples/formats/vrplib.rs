//! VRPLIB's routing problems with one depot: lines of `KEY : value`, and then sections with a line
//! for each node. Nodes are counted from 1.
//!
//! Distances and times are read in tenths, and a Euclidean distance is rounded down.

use super::text::{Line, Lines};
use super::{Result, Source};
use itertools::Itertools;
use std::num::NonZeroU32;
use std::ops::RangeInclusive;

/// When a node closes that has no window.
pub const NEVER_CLOSES: u32 = 1 << 30;
const MAX_NODES: u32 = 1 << 20;

#[derive(Clone, Debug)]
pub struct Instance {
    pub nodes: Vec<Node>,
    /// Its position among the nodes.
    pub depot: usize,
    pub vehicles: u32,
    pub capacity: u32,
    /// Row after row, if the file lists them.
    pub distances: Option<Vec<u32>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub point: [f64; 2],
    pub demand: u32,
    pub window: RangeInclusive<u32>,
    pub service: u32,
}

pub fn distance(from: [f64; 2], to: [f64; 2]) -> u32 {
    (100.0 * ((from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2))).sqrt() as u32
}

/// What the lines before the sections say.
#[derive(Default)]
struct Head {
    dimension: Option<NonZeroU32>,
    vehicles: Option<NonZeroU32>,
    capacity: Option<u32>,
    service: u32,
    is_explicit: bool,
    is_triangle: bool,
}

impl Instance {
    pub fn parse(source: &Source) -> Result<Self> {
        let (mut lines, mut head) = (source.lines(), Head::default());
        let mut line = lines.expect("a section")?;
        while !keyword(&line).ends_with("_SECTION") {
            head.read(&line)?;
            line = lines.expect("a section")?;
        }
        let (Some(count), Some(capacity)) = (head.dimension, head.capacity) else {
            return line.fail("DIMENSION and CAPACITY must come before the sections");
        };
        if count.get().max(head.vehicles.map_or(0, u32::from)) > MAX_NODES {
            return line.fail(format!("there may be at most {MAX_NODES} nodes and vehicles"));
        }
        let node =
            Node { point: [0.0; 2], demand: 0, window: 0..=NEVER_CLOSES, service: head.service };
        let (nodes, vehicles) =
            (vec![node; count.get() as usize], head.vehicles.unwrap_or(count).get());
        let mut instance = Self { nodes, depot: 0, vehicles, capacity, distances: None };

        let mut seen = Vec::new();
        while keyword(&line) != "EOF" {
            if seen.contains(&keyword(&line)) {
                return line.fail("this section has been given before");
            }
            seen.push(keyword(&line));
            instance.read_section(&line, &mut lines, &head)?;
            let Some(next) = lines.next() else { break };
            line = next;
        }
        let places = if head.is_explicit { "EDGE_WEIGHT_SECTION" } else { "NODE_COORD_SECTION" };
        match [places, "DEMAND_SECTION"].iter().find(|name| !seen.iter().any(|it| it == *name)) {
            Some(name) => line.fail(format!("there is no {name}")),
            None => lines.next().map_or(Ok(instance), |line| line.fail("this comes after EOF")),
        }
    }

    fn read_section(&mut self, title: &Line<'_>, lines: &mut Lines<'_>, head: &Head) -> Result<()> {
        let read: fn(&mut Node, &mut Line<'_>) -> Result<()> = match &*keyword(title) {
            "DEPOT_SECTION" => return self.read_depot(lines),
            "EDGE_WEIGHT_SECTION" if head.is_explicit => return self.read_distances(lines, head),
            "NODE_COORD_SECTION" | "DISPLAY_DATA_SECTION" => |node, line| {
                node.point = [line.field("an x")?, line.field("a y")?];
                let is_near = node.point.iter().all(|it| it.abs() < 1e7);
                if is_near { Ok(()) } else { line.fail("a coordinate must lie within ten million") }
            },
            "DEMAND_SECTION" => |node, line| line.field("a demand").map(|it| node.demand = it),
            "SERVICE_TIME_SECTION" => {
                |node, line| tenths(line, "a time").map(|it| node.service = it)
            }
            "TIME_WINDOW_SECTION" => |node, line| {
                node.window = tenths(line, "an earliest time")?..=tenths(line, "a latest time")?;
                if node.window.is_empty() {
                    line.fail("the window ends before it starts")
                } else {
                    Ok(())
                }
            },
            other => {
                return title
                    .fail(format!("expected a section that is known here, found {other:?}"));
            }
        };
        let mut is_read = vec![false; self.nodes.len()];
        for _ in 0..self.nodes.len() {
            let mut line = lines.expect("the last node of a section")?;
            let node = self.node(&mut line)?;
            if std::mem::replace(&mut is_read[node], true) {
                return line.fail("this node has been given before");
            }
            read(&mut self.nodes[node], &mut line)?;
            line.end()?;
        }
        Ok(())
    }

    fn node(&self, line: &mut Line<'_>) -> Result<usize> {
        let number: usize = line.field("the number of a node")?;
        let is_known = (1..=self.nodes.len()).contains(&number);
        if is_known { Ok(number - 1) } else { line.fail(format!("there is no node {number}")) }
    }

    /// The list ends with -1, which some files leave out.
    fn read_depot(&mut self, lines: &mut Lines<'_>) -> Result<()> {
        let mut line = lines.expect("the depot")?;
        self.depot = self.node(&mut line)?;
        line.end()?;
        match lines.clone().next() {
            Some(next) if next.rest() == ["-1"] => Ok(_ = lines.next()),
            Some(next) if keyword(&next).parse::<u32>().is_ok() => {
                next.fail("there may be only one depot")
            }
            _ => Ok(()),
        }
    }

    fn read_distances(&mut self, lines: &mut Lines<'_>, head: &Head) -> Result<()> {
        let count = self.nodes.len();
        let (wanted, mut listed) =
            (if head.is_triangle { count * (count - 1) / 2 } else { count * count }, Vec::new());
        while listed.len() < wanted {
            let mut line = lines.expect("the last distance")?;
            while line.has_more() && listed.len() < wanted {
                listed.push(tenths(&mut line, "a distance")?);
            }
            line.end()?;
        }
        let entry = |(from, to): (usize, usize)| match (from.max(to), from.min(to)) {
            _ if !head.is_triangle => listed[from * count + to],
            (row, column) if row > column => listed[row * (row - 1) / 2 + column],
            _ => 0,
        };
        self.distances = Some((0..count).cartesian_product(0..count).map(entry).collect());
        Ok(())
    }
}

impl Head {
    fn read(&mut self, line: &Line<'_>) -> Result<()> {
        let text = line.rest().join(" ");
        let Some((key, value)) = text.split_once(':').map(|it| (it.0.trim(), it.1.trim())) else {
            return line.fail(format!("expected `KEY : value` or a section, found {text:?}"));
        };
        match (&*key.to_uppercase(), &*value.to_uppercase()) {
            ("NAME" | "COMMENT" | "NODE_COORD_TYPE" | "DISPLAY_DATA_TYPE", _) => {}
            ("TYPE", "CVRP" | "CVRPTW" | "VRPTW") => {}
            ("EDGE_WEIGHT_TYPE", kind @ ("EUC_2D" | "EXPLICIT")) => {
                self.is_explicit = kind == "EXPLICIT"
            }
            ("EDGE_WEIGHT_FORMAT", format @ ("FULL_MATRIX" | "LOWER_ROW")) => {
                self.is_triangle = format == "LOWER_ROW"
            }
            ("DIMENSION", _) => self.dimension = Some(line.parse(value, "a number of nodes")?),
            ("VEHICLES", _) => self.vehicles = Some(line.parse(value, "a number of vehicles")?),
            ("CAPACITY", _) => self.capacity = Some(line.parse(value, "a capacity")?),
            ("SERVICE_TIME", _) => self.service = in_tenths(line, line.parse(value, "a time")?)?,
            _ => return line.fail(format!("{key} {value:?} is not supported")),
        }
        Ok(())
    }
}

fn keyword(line: &Line<'_>) -> String {
    line.rest()[0].trim_end_matches(':').to_uppercase()
}

fn tenths(line: &mut Line<'_>, what: &str) -> Result<u32> {
    let amount = line.field(what)?;
    in_tenths(line, amount)
}

fn in_tenths(line: &Line<'_>, amount: f64) -> Result<u32> {
    let tenths = (10.0 * amount).round();
    match (0.0..=NEVER_CLOSES.into()).contains(&tenths) && (10.0 * amount - tenths).abs() < 1e-6 {
        true => Ok(tenths as u32),
        false => line.fail(format!("{amount} is no number of tenths from 0 to {NEVER_CLOSES}")),
    }
}

//! DIMACS graphs: `p edge NODES EDGES`, and then `e FROM TO` for each edge, counted from 1.

use super::{Result, Source};
use std::collections::BTreeSet;

#[derive(Debug)]
pub struct Graph {
    pub nodes: usize,
    /// Counted from 0, the lower node first, and without loops.
    pub edges: BTreeSet<(usize, usize)>,
}

impl Graph {
    pub fn parse(source: &Source) -> Result<Self> {
        let mut lines = source.lines().with_comments('c');
        let mut line = lines.expect("`p edge`")?.heading("p")?;
        line.field::<String>("the word `edge`")?;
        let nodes = line.field::<u32>("a number of nodes")? as usize;
        let announced: usize = line.field("a number of edges")?;
        line.end()?;

        let (mut edges, mut listed) = (BTreeSet::new(), 0);
        // A line `n` gives a node a weight, which a colouring has no use for.
        for line in lines.filter(|line| line.rest()[0] != "n") {
            let mut line = line.heading("e")?;
            let [a, b]: [usize; 2] = [line.field("a node")?, line.field("a second node")?];
            line.end()?;
            if let Some(unknown) = [a, b].iter().find(|node| !(1..=nodes).contains(node)) {
                return line.fail(format!("there is no node {unknown}"));
            }
            edges.extend((a != b).then_some((a.min(b) - 1, a.max(b) - 1)));
            listed += 1;
        }
        // Published files count an edge once or twice, whether they list it once or twice.
        if ![listed, 2 * listed, edges.len()].contains(&announced) {
            return line.fail(format!("{announced} edges are announced, but {listed} follow"));
        }
        Ok(Self { nodes, edges })
    }
}

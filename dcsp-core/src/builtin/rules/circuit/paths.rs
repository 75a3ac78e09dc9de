//! The paths that the resting arcs form, kept up in constant time for each new arc.

#[derive(Clone, Debug)]
pub struct Paths {
    /// For the first and the last node of a path, the other end and the number of its arcs.
    ends: Vec<(usize, usize)>,
    /// The nodes that an arc leads to, or that are skipped.
    is_taken: Vec<bool>,
    arcs: usize,
    /// How many nodes have no successor yet.
    pub open: usize,
    /// Whether the arcs form one cycle.
    pub is_closed: bool,
    /// Whether they are anything but paths or one cycle. Nothing else here is then known.
    pub is_tangled: bool,
}

impl Paths {
    pub fn new(nodes: usize) -> Self {
        let (ends, is_taken) = ((0..nodes).map(|node| (node, 0)).collect(), vec![false; nodes]);
        Self { ends, is_taken, arcs: 0, open: nodes, is_closed: false, is_tangled: false }
    }

    pub fn skip(&mut self, node: usize) {
        self.open -= 1;
        self.is_tangled |= std::mem::replace(&mut self.is_taken[node], true);
    }

    /// `next` is `None` for a successor that names no node.
    pub fn join(&mut self, node: usize, next: Option<usize>) {
        self.open -= 1;
        let Some(next) = next else { return self.is_tangled = true };
        self.is_tangled |= self.is_closed | std::mem::replace(&mut self.is_taken[next], true);
        let [(first, before), (last, after)] = [self.ends[node], self.ends[next]];
        if first == next {
            self.is_closed = true;
            self.is_tangled |= before < self.arcs;
        } else if !self.is_tangled {
            self.ends[first] = (last, before + 1 + after);
            self.ends[last] = (first, before + 1 + after);
        }
        self.arcs += 1;
    }

    /// The first node of the path that ends at `last`, and whether there are arcs outside it.
    pub fn path_to(&self, last: usize) -> (usize, bool) {
        (self.ends[last].0, self.ends[last].1 < self.arcs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn it_agrees_with_a_walk_along_the_arcs() {
        const NODES: usize = 7;
        for mut rng in (0..300).map(Rng::new) {
            let (mut paths, mut next) = (Paths::new(NODES), [None; NODES]);
            let [mut sources, mut targets] = [(); 2].map(|()| Vec::from_iter(0..NODES));
            rng.shuffle(&mut sources);
            rng.shuffle(&mut targets);
            for (arcs, (node, target)) in (1..).zip(sources.into_iter().zip(targets)) {
                next[node] = Some(target);
                paths.join(node, Some(target));
                let back = |&node: &usize| next.iter().position(|&next| next == Some(node));
                let walk = |node| std::iter::successors(back(&node), back).take(NODES);
                if let Some(others) = walk(node).position(|earlier| earlier == node) {
                    assert_eq!((paths.is_closed, paths.is_tangled), (true, others + 1 < arcs));
                    break;
                }
                for last in (0..NODES).filter(|&last| next[last].is_none()) {
                    let first = walk(last).last().unwrap_or(last);
                    assert_eq!(paths.path_to(last), (first, walk(last).count() < arcs));
                }
            }
        }
    }
}

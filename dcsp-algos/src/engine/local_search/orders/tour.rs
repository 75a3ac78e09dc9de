//! The variables of a circuit, as they follow from the routes of a fleet.
//!
//! Each vehicle drives from one depot node to the next. A *potential* is a variable that an arc
//! raises, such as a time or a load. It takes the least value that the arcs of the tour allow.

use super::shop::model::{NONE, Shop, TaskId};
use super::walk::{Arrangement, Standing};
use crate::adjacency::Lists;
use dcsp_core::values::ValueSet;
use dcsp_core::{UNPLACED, Value};

/// `later` is at least `gap` above `earlier`. Either is [`NONE`] for 0.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub earlier: u32,
    pub later: u32,
    pub gap: i64,
}

#[derive(Debug)]
pub struct Tour {
    /// For each node its name, and its successor unless that is fixed.
    pub names: Vec<Value>,
    pub successors: Vec<Option<u32>>,
    /// The node of each task, and the successor with which it is left out.
    pub customers: Vec<(usize, Value)>,
    /// The first and the last node of each vehicle.
    pub depots: Vec<[usize; 2]>,
    /// For each arc, row after row, the gaps between potentials by their positions.
    pub gaps: Lists<Gap>,
    /// Each variable, and its values times the `sign`.
    pub potentials: Vec<(u32, ValueSet)>,
    /// It is -1 if the potentials fall along the arcs, as where those lead to predecessors.
    pub sign: i64,
}

impl Tour {
    /// Hands out the value of each of its variables, and returns the work of that.
    pub fn decode(&self, routes: &dyn Arrangement, set: &mut dyn FnMut(u32, Value)) -> u64 {
        let mut lasts: Vec<_> = self.depots.iter().map(|depot| depot[0]).collect();
        let mut arcs = Vec::with_capacity(self.names.len());
        let mut pass = |from: usize, to: usize, name: Value| {
            self.successors[from].inspect(|&var| set(var, name));
            arcs.push((from * self.names.len() + to) as u32);
        };
        routes.each(&mut |task, placement| match self.customers[task as usize] {
            (node, skip) if routes.shop().modes[placement.mode as usize].machine == NONE => {
                pass(node, node, skip)
            }
            (node, _) => pass(
                std::mem::replace(&mut lasts[placement.vehicle as usize], node),
                node,
                self.names[node],
            ),
        });
        for (last, &[_, end]) in lasts.into_iter().zip(&self.depots) {
            pass(last, end, self.names[end]);
        }
        // The way back passes on what the end of a route decides, such as the number of its vehicle.
        let mut levels: Vec<_> = self.potentials.iter().map(|it| it.1.live().min()).collect();
        for gap in arcs.iter().chain(arcs.iter().rev()).flat_map(|&arc| self.gaps.of(arc)) {
            let least = levels.get(gap.earlier as usize).unwrap_or(&0).saturating_add(gap.gap);
            if least > levels[gap.later as usize] {
                let values = self.potentials[gap.later as usize].1.live();
                levels[gap.later as usize] = values.at_least(least).unwrap_or(values.max());
            }
        }
        self.potentials.iter().zip(levels).for_each(|(it, level)| set(it.0, self.sign * level));
        (self.names.len() + self.potentials.len()) as u64
    }

    /// A task stands on the vehicle from whose first node the successors lead to it.
    pub fn standings(&self, shop: &Shop, value: &dyn Fn(u32) -> Option<Value>) -> Vec<Standing> {
        let mut tasks = vec![NONE; self.names.len()];
        (0..).zip(&self.customers).for_each(|(task, &(node, _))| tasks[node] = task);
        let next = |&node: &usize| {
            let name = value(self.successors[node]?).filter(|&name| name != UNPLACED)?;
            self.names.binary_search(&name).ok()
        };
        let mut standings = vec![Standing::default(); self.customers.len()];
        for (vehicle, &[first, _]) in (0..).zip(&self.depots) {
            for (start, node) in (0..).zip(std::iter::successors(next(&first), next)) {
                let task: TaskId = std::mem::replace(&mut tasks[node], NONE);
                let Some(standing) = standings.get_mut(task as usize) else { break };
                let mode = Some(shop.modes_of(task).start);
                *standing =
                    Standing { mode, start: Some(start), vehicle: Some(vehicle), ..*standing };
            }
        }
        standings
    }
}

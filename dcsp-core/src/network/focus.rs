//! Showing a search only some of the constraints, at a cost that follows their number.

use super::Network;
use super::ends::Adjacency;
use crate::{Constraint, ConstraintSlot, VarSlot};

/// The lists that [`Network::focus`] put aside. The network must not be changed until
/// [`Network::unfocus`] has them back.
#[derive(Debug)]
#[must_use]
pub struct Focus {
    put_aside: Vec<(VarSlot, Adjacency)>,
}

impl<C: Constraint> Network<C> {
    /// Hides every constraint on `vars`, which must be distinct.
    pub fn focus(&mut self, vars: &[VarSlot]) -> Focus {
        let put_aside = |&var: &VarSlot| {
            let full = &mut self.adjacency[usize::from(var)];
            let bare = Adjacency { threshold: full.threshold, ..Adjacency::default() };
            (var, std::mem::replace(full, bare))
        };
        Focus { put_aside: vars.iter().map(put_aside).collect() }
    }

    /// Shows a hidden constraint whose variables are all in focus.
    pub fn show(&mut self, constraint: ConstraintSlot) {
        let posted = self.constraints.at(constraint.0);
        let watch_at = posted.watches(constraint);
        for (index, member) in posted.members.iter().enumerate() {
            let adjacency = &mut self.adjacency[usize::from(member.var)];
            match posted.link(constraint, index) {
                Some(link) => adjacency.links.push(link),
                None => adjacency.watches.push(watch_at(index)),
            }
        }
    }

    /// Undoes [`show`](Self::show).
    pub fn hide(&mut self, constraints: &[ConstraintSlot]) {
        let constraints = ConstraintSlot::distinct(constraints.to_vec());
        let stays = |constraint| constraints.binary_search(&constraint).is_err();
        let members = constraints.iter().flat_map(|&constraint| self.members(constraint));
        for var in VarSlot::distinct(members.map(|member| member.var).collect()) {
            let adjacency = &mut self.adjacency[usize::from(var)];
            adjacency.links.retain(|link| stays(link.constraint));
            adjacency.watches.retain(|watch| stays(watch.constraint));
        }
    }

    /// Shows every constraint again.
    pub fn unfocus(&mut self, focus: Focus) {
        for (var, full) in focus.put_aside {
            self.adjacency[usize::from(var)] = full;
        }
    }
}

//! The constraints on each variable. Each side knows its place in the other's list, so that
//! unlinking takes constant time.

use super::ends::{Form, Member, Posted, Watch};
use super::tables::{Arcs, ArcsId, Link, Tables};
use super::{Network, Vars};
use crate::limits::{self, MAX_ARITY};
use crate::{Constraint, ConstraintSlot, Error, Value, VarId, VarSlot};

impl<C: Constraint> Network<C> {
    /// The compiled binary constraints on `var`.
    #[inline]
    pub fn links(&self, var: VarSlot) -> &[Link] {
        &self.adjacency[usize::from(var)].links
    }

    /// The other hard constraints on `var`.
    #[inline]
    pub fn watches(&self, var: VarSlot) -> &[Watch] {
        &self.adjacency[usize::from(var)].watches
    }

    /// All hard constraints on `var`.
    pub fn constraints_on(&self, var: VarSlot) -> impl DoubleEndedIterator<Item = ConstraintSlot> {
        let linked = self.links(var).iter().map(|link| link.constraint);
        linked.chain(self.watches(var).iter().map(|watch| watch.constraint))
    }

    /// The soft constraints on `var`.
    #[inline]
    pub fn soft_constraints_on(
        &self,
        var: VarSlot,
    ) -> impl DoubleEndedIterator<Item = ConstraintSlot> {
        self.watches_of_kind(var, true).iter().map(|watch| watch.constraint)
    }

    /// The hard constraints on `var`, and then the soft ones.
    pub fn all_constraints_on(
        &self,
        var: VarSlot,
    ) -> impl DoubleEndedIterator<Item = ConstraintSlot> {
        self.constraints_on(var).chain(self.soft_constraints_on(var))
    }

    /// The item at `position` of [`constraints_on`](Self::constraints_on).
    #[inline]
    pub fn nth_constraint_on(&self, var: VarSlot, position: usize) -> Option<ConstraintSlot> {
        let links = self.links(var);
        match position.checked_sub(links.len()) {
            None => Some(links[position].constraint),
            Some(position) => Some(self.watches(var).get(position)?.constraint),
        }
    }

    /// With more values left than this, `var` prunes nothing through its links.
    #[inline]
    pub fn link_threshold(&self, var: VarSlot) -> u8 {
        self.adjacency[usize::from(var)].threshold
    }

    /// What the links rule out.
    #[inline]
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// As [`Tables::inward`].
    #[inline]
    pub fn inward(&self, link: Link) -> Arcs<'_> {
        self.tables.inward(link)
    }

    /// As [`Tables::outward`].
    #[inline]
    pub fn outward(&self, link: Link) -> Arcs<'_> {
        self.tables.outward(link)
    }

    /// A compiled constraint as its first variable and the link from there.
    #[inline]
    pub fn as_link(&self, constraint: ConstraintSlot) -> Option<(VarSlot, Link)> {
        let posted = self.constraints.at(constraint.0);
        posted.link(constraint, 0).map(|link| (posted.members[0].var, link))
    }

    /// Tells the incremental constraints on `var` that it moved.
    #[inline]
    pub fn announce(&mut self, var: VarSlot, from: Option<Value>, to: Option<Value>) {
        for watch in self.adjacency[usize::from(var)].watches.iter().filter(|w| w.incremental) {
            let id = VarId(self.vars.key(var.0));
            self.constraints.at_mut(watch.constraint.0).constraint.moved(id, from, to);
        }
    }

    /// The variables of `part`, if all of them are in `whole` (`inside`) or none is.
    pub fn part_scope(&self, whole: ConstraintSlot, part: &C, inside: bool) -> Result<Vars, Error> {
        let vars = self.checked_scope(part)?;
        let fits = self.as_link(whole).is_none()
            && vars.iter().all(|var| self.watch_of(var.slot(), whole).is_some() == inside);
        if fits { Ok(vars) } else { Err(Error::PartMismatch) }
    }

    /// Lets `part`, whose [`part_scope`](Self::part_scope) is `vars`, join `whole`.
    pub fn join(&mut self, whole: ConstraintSlot, part: &C, vars: &[VarId]) -> Result<(), Error> {
        let posted = self.constraints.at_mut(whole.0);
        let before = posted.members.len();
        limits::ensure("variables in a constraint", before + vars.len(), MAX_ARITY)?;
        if !posted.constraint.join(part) {
            return Err(Error::PartMismatch);
        }
        posted.form = Form::Collection;
        posted.members.extend(Member::unlinked(vars));
        self.watch_from(whole, before);
        self.descriptions.forget(whole);
        Ok(())
    }

    /// Lets `part`, whose [`part_scope`](Self::part_scope) is `vars`, leave `whole`.
    pub fn leave(&mut self, whole: ConstraintSlot, part: &C, vars: &[VarId]) -> Result<(), Error> {
        if !self.constraint_mut(whole).leave(part) {
            return Err(Error::PartMismatch);
        }
        self.constraints.at_mut(whole.0).form = Form::Collection;
        self.descriptions.forget(whole);
        let is_soft = self.is_soft(whole);
        for var in vars {
            let Some(watch) = self.watch_of(var.slot(), whole) else { continue };
            let members = &mut self.constraints.at_mut(whole.0).members;
            let left = members.swap_remove(watch.member as usize);
            if let Some(&moved) = members.get(watch.member as usize) {
                let var = usize::from(moved.var);
                let watches: &mut [Watch] = if is_soft {
                    &mut self.soft_watches[var]
                } else {
                    &mut self.adjacency[var].watches
                };
                watches[moved.position as usize].member = watch.member;
            }
            self.unwatch(left, is_soft);
        }
        Ok(())
    }

    /// Enters a constraint in the lists of its variables, compiled if it can be. From outside, it
    /// only undoes [`detach`](Self::detach).
    pub fn attach(&mut self, constraint: ConstraintSlot) {
        let arcs = self.compile(constraint);
        let posted = self.constraints.at_mut(constraint.0);
        posted.form = arcs.map_or(posted.form, Form::Compiled);
        for end in 0..2 {
            let Some(link) = posted.link(constraint, end) else {
                return self.watch_from(constraint, 0);
            };
            let member = &mut posted.members[end];
            let adjacency = &mut self.adjacency[usize::from(member.var)];
            member.position = adjacency.links.len() as u32;
            adjacency.links.push(link);
            let outward = self.tables.outward(link);
            adjacency.threshold = adjacency.threshold.max(outward.threshold());
        }
    }

    /// Takes a constraint off the lists of its variables, so that no search meets it.
    pub fn detach(&mut self, constraint: ConstraintSlot) {
        let &Posted { form, is_soft, .. } = self.constraints.at(constraint.0);
        for index in 0..self.members(constraint).len() {
            let member = self.members(constraint)[index];
            if let Form::Compiled(_) = form {
                self.unlink(member)
            } else {
                self.unwatch(member, is_soft)
            }
        }
        if let Form::Compiled(arcs) = form {
            self.tables.release(arcs);
            self.constraints.at_mut(constraint.0).form = Form::Plain;
        }
    }

    fn compile(&mut self, slot: ConstraintSlot) -> Option<ArcsId> {
        let Posted { constraint, members, form: Form::Plain, is_soft: false, .. } =
            self.constraints.at(slot.0)
        else {
            return None;
        };
        let [first, second] = members[..] else { return None };
        let relation = constraint.relation().filter(|_| !constraint.is_incremental())?;
        // A narrowed domain keeps its numbering. A rule without a key may index its own data by
        // the values, so it must not be asked about those that are gone.
        let numbering = |member: Member| {
            let declared = self.vars.at(member.var.0);
            declared
                .numbering
                .as_ref()
                .filter(|_| relation.key.is_some() || declared.fills_universe())
        };
        self.tables.acquire(relation, [numbering(first)?, numbering(second)?], |a, b| {
            constraint.check(&|var: VarId| if var.slot() == first.var { a } else { b })
        })
    }

    fn watch_of(&self, var: VarSlot, constraint: ConstraintSlot) -> Option<Watch> {
        let watches = self.watches_of_kind(var, self.is_soft(constraint));
        watches.iter().rfind(|watch| watch.constraint == constraint).copied()
    }

    #[inline]
    fn watches_of_kind(&self, var: VarSlot, is_soft: bool) -> &[Watch] {
        if is_soft {
            self.soft_watches.get(usize::from(var)).map_or(&[], Vec::as_slice)
        } else {
            self.watches(var)
        }
    }

    fn watch_from(&mut self, constraint: ConstraintSlot, first: usize) {
        let posted = self.constraints.at_mut(constraint.0);
        let watch_at = posted.watches(constraint);
        if posted.is_soft {
            self.soft_watches.resize_with(self.adjacency.len(), Vec::new);
        }
        for (index, member) in posted.members.iter_mut().enumerate().skip(first) {
            let var = usize::from(member.var);
            if posted.is_soft {
                member.position = self.soft_watches[var].len() as u32;
                self.soft_watches[var].push(watch_at(index));
            } else {
                member.position = self.adjacency[var].watches.len() as u32;
                self.adjacency[var].watches.push(watch_at(index));
            }
        }
    }

    #[inline]
    fn unlink(&mut self, Member { var, position }: Member) {
        let links = &mut self.adjacency[usize::from(var)].links;
        links.swap_remove(position as usize);
        if let Some(moved) = links.get(position as usize) {
            let members = &mut self.constraints.at_mut(moved.constraint.0).members;
            let end = usize::from(members[0].var != var);
            members[end].position = position;
        }
    }

    fn unwatch(&mut self, Member { var, position }: Member, is_soft: bool) {
        if is_soft {
            self.soft_watches[usize::from(var)].swap_remove(position as usize);
        } else {
            self.adjacency[usize::from(var)].watches.swap_remove(position as usize);
        }
        if let Some(&moved) = self.watches_of_kind(var, is_soft).get(position as usize) {
            let members = &mut self.constraints.at_mut(moved.constraint.0).members;
            members[moved.member as usize].position = position;
        }
    }
}

//! What happens to a network in use, and the change that each event makes to the problem.

use crate::formats::Result;
use crate::formats::celar::Spacing;
use crate::model::{Link, Separation};
use dcsp::{Entity, EntityId, Rng, Solver};
use itertools::Itertools;

/// The links in service.
#[derive(Clone)]
pub struct Network {
    pub surveyed: Vec<Entity<Link>>,
    /// Those that were added here, which alone are ever retired, each with its separations.
    pub added: Vec<(Entity<Link>, Vec<EntityId>)>,
}

pub fn separate(solver: &mut Solver<Link>, spacing: Spacing) -> Result<EntityId> {
    let frequency = |id| solver.find::<Link>(&id).map(|link| link.frequency).ok_or("no such link");
    let frequencies = [frequency(spacing.links[0])?, frequency(spacing.links[1])?];
    Ok(solver.insert(Separation { spacing, frequencies })?.into())
}

impl Network {
    /// Applies the disruption of this step, and says what it was.
    pub fn disrupt(
        &mut self,
        solver: &mut Solver<Link>,
        step: usize,
        rng: &mut Rng,
    ) -> Result<String> {
        let handle = self.surveyed[rng.below(self.surveyed.len())];
        let link = solver.last_known(handle)?;
        match step % 5 {
            1 => {
                let event = format!("frequency {} is jammed at link {}", link.frequency, link.id);
                solver.add(event.clone(), handle.frequency.differs_from(link.frequency))?;
                Ok(event)
            }
            2 if self.surveyed.len() > 1 => self.interfere(solver, &link),
            0 if !self.added.is_empty() => self.retire(solver, rng),
            _ => self.add_beside(solver, link, rng),
        }
    }

    /// The link starts to interfere with the one that is nearest in frequency.
    fn interfere(&self, solver: &mut Solver<Link>, link: &Link) -> Result<String> {
        let links: Vec<_> =
            self.surveyed.iter().map(|other| solver.last_known(other)).try_collect()?;
        let others = links.iter().filter(|other| other.id != link.id);
        let nearest =
            others.map(|other| (other.frequency.abs_diff(link.frequency), other.id)).min();
        let (gap, other) = nearest.ok_or("there is no other link")?;
        separate(solver, Spacing { links: [link.id, other], is_exact: false, gap, weight: None })?;
        Ok(format!("links {} and {other} start to interfere", link.id))
    }

    /// A new link in the band of `neighbour` must keep clear of that and of three others.
    fn add_beside(
        &mut self,
        solver: &mut Solver<Link>,
        neighbour: Link,
        rng: &mut Rng,
    ) -> Result<String> {
        let id = (1..=u32::MAX)
            .find(|id| solver.find::<Link>(id).is_none())
            .ok_or("no number is free")?;
        let mut near = vec![neighbour.id];
        for _ in 0..3 {
            near.push(solver.last_known(self.surveyed[rng.below(self.surveyed.len())])?.id);
        }
        let link = solver.insert(Link { id, retuning_cost: 0, ..neighbour })?;
        let spacing =
            |&other| Spacing { links: [id, other], is_exact: false, gap: 20, weight: None };
        let separations =
            near.iter().unique().map(|other| separate(solver, spacing(other))).try_collect()?;
        self.added.push((link, separations));
        Ok(format!("link {id} is added beside link {}", near[0]))
    }

    fn retire(&mut self, solver: &mut Solver<Link>, rng: &mut Rng) -> Result<String> {
        let (link, separations) = self.added.swap_remove(rng.below(self.added.len()));
        let id = solver.last_known(link)?.id;
        separations.into_iter().try_for_each(|separation| solver.remove_entity(separation))?;
        solver.remove_entity(link)?;
        Ok(format!("link {id} is retired"))
    }
}

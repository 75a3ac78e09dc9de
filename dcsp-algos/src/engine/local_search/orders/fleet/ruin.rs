//! Takes strings of visits off the routes around one visit, and says in which order they go back.

use super::routing::Routing;
use crate::engine::local_search::orders::shop::model::{NONE, TaskId};
use dcsp_core::Rng;

const LONGEST_STRING: usize = 10;
/// How many of the nearest visits are given another chance, if they are on no route.
const SECOND_CHANCES: usize = 12;

impl Routing {
    /// Takes off about `size` visits of the routes that the `nearest` are on, and adds them to `loose`.
    pub fn ruin(
        &mut self,
        nearest: &[TaskId],
        size: usize,
        loose: &mut Vec<TaskId>,
        rng: &mut Rng,
    ) {
        let unrouted = self.away.members().len() + self.missing.members().len();
        let mean = (self.route_of.len() - unrouted) / self.busy.members().len().max(1);
        let longest = LONGEST_STRING.min(mean).min(size).max(1);
        let strings = 1 + rng.below((4 * size / (1 + longest)).max(2) - 1);
        let is_unrouted = |&&task: &&TaskId| self.route_of[task as usize] == NONE;
        loose.extend(nearest.iter().take(SECOND_CHANCES.min(size)).filter(is_unrouted));
        for &task in nearest {
            let vehicle = self.route_of[task as usize];
            if self.touched.members().len() >= strings {
                break;
            } else if vehicle != NONE && !self.touched.members().contains(&vehicle) {
                self.take_string(task, longest, loose, rng);
            }
        }
        self.take_related(loose, rng);
    }

    /// Half of the time the string is longer, and a stretch in its middle stays.
    fn take_string(
        &mut self,
        task: TaskId,
        longest: usize,
        loose: &mut Vec<TaskId>,
        rng: &mut Rng,
    ) {
        let vehicle = self.route_of[task as usize];
        let route = &self.routes[vehicle as usize];
        let (count, middle) = (route.visits().len(), route.position(task).unwrap_or(1));
        let length = 1 + rng.below(longest.min(count));
        let is_split = length > 1 && length < count && rng.one_in(2);
        let kept = if is_split { 1 + rng.below((count - length).min(4 * longest)) } else { 0 };
        let (lowest, highest) = (
            (middle + 1).saturating_sub(length + kept).max(1),
            middle.min(count + 1 - length - kept),
        );
        let first = lowest + rng.below(highest + 1 - lowest);
        let gap = first + 1 + rng.below(length - 1);
        for at in (first..first + length + kept).rev().filter(|at| !(gap..gap + kept).contains(at))
        {
            let task = self.routes[vehicle as usize].stops[at].task;
            if !self.fleet.visits[task as usize].is_fixed {
                loose.push(self.take(vehicle, at));
            }
        }
    }

    /// Takes off the companions of the `loose` visits and some of their partners, and times the routes.
    pub fn take_related(&mut self, loose: &mut Vec<TaskId>, rng: &mut Rng) {
        let (fleet, count, mut done) = (self.fleet.clone(), loose.len(), 0);
        while let Some(visit) = loose.get(done).map(|&task| &fleet.visits[task as usize]) {
            let partners = visit.partners.iter().filter(|_| done < count && !rng.one_in(4));
            for &other in visit.companions.iter().chain(partners) {
                loose.extend(self.take_task(other).map(|_| other));
            }
            done += 1;
        }
        (0..self.touched.members().len()).for_each(|at| self.time(self.touched.members()[at]));
    }

    /// At random, or the largest first, or by their distance from a start, or by their windows.
    pub fn sort(&self, loose: &mut [TaskId], rng: &mut Rng) {
        let (fleet, rule) = (&*self.fleet, rng.below(16));
        let home = fleet.vehicles[rng.below(fleet.vehicles.len())].termini[0].places[1] as usize;
        let distance = |task| fleet.costs.between(home, fleet.place(task) as usize);
        let window = |task| fleet.ways(task).next().map(|(mode, _)| fleet.stop(task, mode).window);
        rng.shuffle(loose);
        loose.sort_by_cached_key(|&task| {
            let visit = &fleet.visits[task as usize];
            let key = match rule {
                0..5 => 0,
                5..8 => -visit.sizes.first().unwrap_or(&0),
                8..11 => -distance(task),
                11 => distance(task),
                12 | 13 => window(task).map_or(0, |it| it.high - it.low),
                14 => window(task).map_or(0, |it| it.low),
                _ => window(task).map_or(0, |it| -it.high),
            };
            (visit.away.is_some(), key)
        });
    }
}

//! Reads the rules on two visits: that they share a vehicle or do not, that both are made or neither,
//! and their lags.
//!
//! A rule is only tried on a few vehicles. If it says more, the rest takes it in once it is broken.

use super::super::fleet::model::Visit;
use super::super::shop::model::{NONE, TaskId};
use super::Reader;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, Value};
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// With more visits than this, they do not all go out and come back together.
const MAX_PARTY: usize = 16;

/// What a rule says of two visits, as far as it has been tried.
#[derive(Clone, Copy, Default)]
struct Tie {
    shares_vehicle: Option<bool>,
    is_whole: bool,
    /// Whether it seems to say no more.
    is_all: bool,
}

impl Reader<'_> {
    pub(super) fn read_ties(
        &mut self,
        visits: &mut [Visit],
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let (mut ties, mut owners) = (Vec::new(), FxHashMap::<u32, Vec<TaskId>>::default());
        for (task, var) in (0..).zip(&self.tasks).filter_map(|(task, it)| Some((task, it.vehicle?)))
        {
            let earlier = owners.entry(var).or_default();
            let tie = Tie { shares_vehicle: Some(true), is_whole: true, is_all: true };
            ties.extend(earlier.iter().take(MAX_PARTY).map(|&other| ([other, task], tie)));
            earlier.push(task);
        }
        for (rule, support) in std::mem::take(&mut self.links) {
            let pair = [support.tasks[0].task, support.tasks[1].task];
            let tie = self.tie(&rule, pair);
            let relations =
                (!tie.is_all && support.is_timed).then(|| self.relations(&rule, &support));
            let lags = relations.flatten().filter(|it| it.are_lags());
            let is_read = tie.is_all || lags.and_then(|it| self.link(pair, &it, false)).is_some();
            self.rest.extend((!is_read).then_some(rule));
            ties.push((pair, tie));
            self.pay(meter)?;
        }
        for &([a, b], tie) in &ties {
            for (own, other) in [(a, b), (b, a)] {
                let visit = &mut visits[own as usize];
                visit.together.extend((tie.shares_vehicle == Some(true)).then_some(other));
                visit.apart.extend((tie.shares_vehicle == Some(false)).then_some(other));
                visit.is_whole |= tie.is_whole;
            }
            if tie.is_whole || tie.shares_vehicle == Some(true) {
                join(visits, [a, b]);
            }
        }
        Ok(())
    }

    fn tie(&self, rule: &Term, pair: [TaskId; 2]) -> Tie {
        let first_mode = |task: TaskId, is_on_route: bool| {
            let mut modes = self.shop.modes_of(task);
            modes.find(|&it| (self.shop.modes[it as usize].machine != NONE) == is_on_route)
        };
        let value_in = |are_on_routes: [bool; 2], vehicles: Option<[Value; 2]>| {
            for side in 0..2 {
                self.assume_mode(pair[side], first_mode(pair[side], are_on_routes[side])?);
            }
            for (task, code) in pair.into_iter().zip(vehicles.into_iter().flatten()) {
                let var = self.tasks[task as usize].vehicle;
                var.inspect(|&var| self.ranges[var as usize].set(Span::one(code)));
            }
            Some(self.value(rule).map(|value| value != 0))
        };
        let [own, theirs] = pair.map(|task| self.some_vehicles(task, pair));
        let is_one = pair
            .map(|task| self.tasks[task as usize].vehicle)
            .iter()
            .flatten()
            .dedup_with_count()
            .any(|it| it.0 > 1);
        let verdict = |is_shared: bool| {
            let pairs = iproduct!(&own, &theirs)
                .filter(|(a, b)| (a == b) == is_shared && (is_shared || !is_one));
            let mut values = pairs.filter_map(|(&a, &b)| value_in([true; 2], Some([a, b])));
            // With no such pair, the rule has nothing against it.
            values.all_equal_value().unwrap_or_else(|differing| differing.is_none().then_some(true))
        };
        let (shared, parted) = (verdict(true), verdict(false));
        let halves = [[true, false], [false, true]].map(|it| value_in(it, None));
        let is_whole = halves.iter().flatten().all(|&it| it == Some(false)) && halves != [None; 2];
        let shares_vehicle = match (shared, parted) {
            (Some(false), Some(false)) => return Tie::default(),
            (Some(false), _) => Some(false),
            (_, Some(false)) => Some(true),
            _ => None,
        };
        let are_halves_known = is_whole || halves.iter().flatten().all(|&it| it == Some(true));
        Tie { shares_vehicle, is_whole, is_all: shared.and(parted).is_some() && are_halves_known }
    }

    /// A few vehicles that `task` can have, of those at the ends and in the middle of either's range.
    fn some_vehicles(&self, task: TaskId, pair: [TaskId; 2]) -> SmallVec<[Value; 6]> {
        let sets = |task| {
            let on_routes = self.shop.each_mode(task).filter(|mode| mode.machine != NONE);
            on_routes.flat_map(|mode| &mode.access).map(|access| access.vehicles.live())
        };
        let ends = |task| sets(task).flat_map(|it| [it.min(), it.max()]).minmax().into_option();
        let marks = pair
            .into_iter()
            .filter_map(ends)
            .flat_map(|(low, high)| [low, low.midpoint(high), high]);
        let near = |mark| sets(task).filter_map(|it| it.at_least(mark)).min();
        let mut vehicles: SmallVec<_> = marks.filter_map(near).collect();
        vehicles.sort_unstable();
        vehicles.dedup();
        vehicles
    }
}

/// Makes one party of two.
fn join(visits: &mut [Visit], pair: [TaskId; 2]) {
    let members =
        pair.into_iter().flat_map(|it| visits[it as usize].companions.iter().copied().chain([it]));
    let party = members.unique().collect_vec();
    for &task in party.iter().filter(|_| party.len() <= MAX_PARTY) {
        visits[task as usize].companions = party.iter().copied().filter(|&it| it != task).collect();
    }
}

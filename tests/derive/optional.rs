//! Entities that are placed as a whole or not at all, held against brute force.

use crate::seeds::seeds;
use dcsp::builtin::all_different;
use dcsp::{Budget, Model, Rng, Solver};
use itertools::{Itertools, iproduct};
use std::collections::BTreeMap;

#[derive(Model, Clone, Debug, PartialEq)]
#[model(unplaced_cost = worth)]
#[constraint(in_time = end.is_in(1..=due))]
#[constraint(van_is_free(all) = all_different([(van, start)]))]
#[constraint(rested for helper in 0..helpers.len(): helpers[helper] == (start > 0))]
struct Visit {
    #[key]
    id: u8,
    worth: u32,
    due: u8,
    lengths: [u8; 2],
    #[var(move_cost = 0)]
    helpers: Vec<Option<bool>>,
    #[var(0..2, move_cost = 0)]
    van: Option<u8>,
    #[var(0..2, move_cost = 0)]
    start: Option<u8>,
    #[var(0..9, defined_as = start + lengths[van])]
    end: Option<u8>,
}

fn left_out(id: u8, rng: &mut Rng) -> Visit {
    let mut below = |end| rng.below(end) as u8;
    let (worth, due, lengths) = (below(9).into(), below(4), [below(3), below(3)]);
    let helpers = vec![None; below(3).into()];
    Visit { id, worth, due, lengths, helpers, van: None, start: None, end: None }
}

fn versions(visit: &Visit) -> Vec<Visit> {
    let placed = iproduct!(0..2, 0..2).map(|(van, start)| Visit {
        helpers: vec![Some(start > 0); visit.helpers.len()],
        van: Some(van),
        start: Some(start),
        end: Some(start + visit.lengths[van as usize]),
        ..visit.clone()
    });
    let is_in_time = |placed: &Visit| (Some(1)..=Some(visit.due)).contains(&placed.end);
    placed.filter(is_in_time).chain([visit.clone()]).collect()
}

#[test]
fn an_entity_is_left_out_as_a_whole_at_one_price() {
    let cost = |visits: &Vec<Visit>| -> u64 {
        visits.iter().filter(|visit| visit.van.is_none()).map(|visit| u64::from(visit.worth)).sum()
    };
    for seed in seeds(30) {
        let (mut solver, mut rng) = (Solver::<Visit>::new(), Rng::new(seed));
        let mut visits = BTreeMap::new();
        for _ in 0..12 {
            let (id, is_removed) = (rng.below(4) as u8, rng.one_in(4));
            visits.insert(id, left_out(id, &mut rng));
            visits.retain(|&other, _| !is_removed || other != id);
            solver.sync(visits.values().cloned()).unwrap();

            let all = visits.values().map(versions).multi_cartesian_product();
            let plans =
                all.filter(|all| all.iter().filter_map(|it| it.van.zip(it.start)).all_unique());
            let plans = plans.collect_vec();
            assert_eq!(solver.solutions().count(), plans.len(), "seed {seed}");
            let plan = solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap();
            let found = plan.all::<Visit>().sorted_by_key(|visit| visit.id).collect();
            assert!(plans.contains(&found), "seed {seed}");
            assert_eq!(Some(plan.cost()), plans.iter().map(cost).min(), "seed {seed}");
        }
    }
}

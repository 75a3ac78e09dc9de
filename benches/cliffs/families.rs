//! Five kinds of problem with hard rules alone, over the values of one kind of entity.

use crate::support::formats::Result;
use crate::support::generate::band_edges;
use dcsp::builtin::{Table, bin_packing, count, cumulative, forbidden, no_overlap, runs};
use dcsp::{Builtin, Model, Rng, Solver, Var};
use itertools::Itertools;

#[derive(Model)]
#[constraint(idle if has_condition: value + 2 <= 1_000_000)]
pub struct Decision {
    values: i64,
    has_condition: bool,
    #[var(0..values)]
    value: i64,
}

/// A problem that is being built.
pub struct Draft {
    pub solver: Solver<Decision>,
    pub vars: Vec<Var<i64>>,
    /// Whether the first variable gets a derived condition that always holds.
    pub has_condition: bool,
}

impl Draft {
    fn add_vars(&mut self, count: usize, values: i64) -> Result<Vec<Var<i64>>> {
        for _ in 0..count {
            let has_condition = std::mem::take(&mut self.has_condition);
            self.vars.push(self.solver.insert(Decision { values, has_condition, value: 0 })?.value);
        }
        Ok(self.vars.clone())
    }

    pub fn add(&mut self, rule: Builtin) -> Result<()> {
        Ok(self.solver.add("rule", rule).map(drop)?)
    }
}

pub struct Family {
    pub name: &'static str,
    pub build: fn(&mut Draft, &mut Rng) -> Result<()>,
    /// A rule that the variable breaks with this value.
    pub disrupt: fn(Var<i64>, i64, &mut Rng) -> Builtin,
}

pub const FAMILIES: [Family; 5] = [
    Family { name: "roster", build: roster, disrupt: lose_value },
    Family { name: "shop", build: shop, disrupt: delay },
    Family { name: "project", build: project, disrupt: delay },
    Family { name: "packing", build: packing, disrupt: lose_value },
    Family { name: "colouring", build: colouring, disrupt: lose_value },
];

fn lose_value(var: Var<i64>, value: i64, _: &mut Rng) -> Builtin {
    var.differs_from(value)
}

fn delay(start: Var<i64>, value: i64, rng: &mut Rng) -> Builtin {
    start.greater_than(value + rng.below(10) as i64)
}

/// Twenty nurses and four weeks of early, late and night shifts. 0 is a day off.
fn roster(draft: &mut Draft, _: &mut Rng) -> Result<()> {
    let (days, banned) = (draft.add_vars(20 * 28, 4)?, Table::new(&[(2, 1), (3, 1), (3, 2)]));
    for nurse in days.chunks(28) {
        draft.add(runs(nurse, 1..).of_length(2..=5))?;
        draft.add(runs(nurse, [0]).of_length(2..))?;
        draft.add(count(nurse, 1..).is_in(12..=18))?;
        for (&today, &tomorrow) in nurse.iter().tuple_windows() {
            draft.add(forbidden((today, tomorrow), &banned))?;
        }
    }
    for (day, (shift, need)) in (0..28).cartesian_product([(1, 4), (2, 3), (3, 2)]) {
        let staff = days.iter().copied().skip(day).step_by(28).collect_vec();
        draft.add(count(staff, [shift]).at_least(need))?;
    }
    Ok(())
}

/// Twenty jobs that each visit fifteen machines.
fn shop(draft: &mut Draft, rng: &mut Rng) -> Result<()> {
    let (starts, mut machines) = (draft.add_vars(20 * 15, 2000)?, vec![Vec::new(); 15]);
    for job in starts.chunks(15) {
        let mut route = (0..15).collect_vec();
        rng.shuffle(&mut route);
        for (step, machine) in route.into_iter().enumerate() {
            let length = 10 + rng.below(60) as i64;
            machines[machine].push((job[step], length));
            if let Some(&next) = job.get(step + 1) {
                draft.add((job[step] + length).at_most(next))?;
            }
        }
    }
    machines.into_iter().try_for_each(|tasks| draft.add(no_overlap(tasks)))
}

/// Sixty tasks, each before two later ones, that share two resources.
fn project(draft: &mut Draft, rng: &mut Rng) -> Result<()> {
    let starts = draft.add_vars(60, 150)?;
    let tasks = starts.iter().map(|&start| (start, 1 + rng.below(8) as i64)).collect_vec();
    for (number, &(start, length)) in tasks.iter().enumerate() {
        for &later in [(); 2].iter().filter_map(|()| starts.get(number + 1 + rng.below(20))) {
            draft.add((start + length).at_most(later))?;
        }
    }
    (0..2).try_for_each(|_| {
        let loads = tasks.iter().map(|&(start, length)| (start, length, rng.below(6) as i64));
        draft.add(cumulative(loads).at_most(10))
    })
}

/// Five hundred containers, which fill about 86% of two resources of fifty hosts.
fn packing(draft: &mut Draft, rng: &mut Rng) -> Result<()> {
    let hosts = draft.add_vars(500, 50)?;
    [(10, 64), (43, 256)].into_iter().try_for_each(|(largest, capacity)| {
        let items = hosts.iter().map(|&host| (host, 1 + rng.below(largest) as i64));
        draft.add(bin_packing(items).at_most(capacity))
    })
}

fn colouring(draft: &mut Draft, _: &mut Rng) -> Result<()> {
    let nodes = draft.add_vars(1000, 6)?;
    band_edges(nodes.len(), 30).try_for_each(|(a, b)| draft.add(nodes[a].differs_from(nodes[b])))
}

//! The four families as problems, and what disrupts each.

use crate::formats::nurse::Ward;
use crate::formats::psplib::{Project, Task};
use crate::formats::{Source, jobshop::Shop};
use crate::{generated_shop, generated_ward};
use dcsp::Rng;
use dcsp_peers::Result;
use dcsp_peers::planning::{Kind, Problem, Restriction, Rule};
use itertools::Itertools;

/// Without soft rules, a shift may be this many nurses short.
const SHORTFALL: usize = 2;

pub enum Family {
    Roster { days: usize },
    Schedule { longest: usize },
    Packing,
}

/// Loads `roster:SOURCE`, `shop:SOURCE:DEADLINE`, `project:SOURCE:DEADLINE` or `packing:HOSTS`.
/// A source is a file, or the number of nurses, jobs or tasks to generate.
pub fn load(spec: &str, is_soft: bool, rng: &mut Rng) -> Result<(Problem, Family)> {
    let parts = spec.split(':').collect_vec();
    let size = parts.get(1).and_then(|source| source.parse().ok()).filter(|&size: &usize| size > 0);
    let file = |path: &str| Source::read(path.as_ref());
    let project = match (&parts[..], size) {
        (["roster", _], Some(nurses)) => {
            return Ok(roster(&generated_ward::ward(nurses, 4, rng), is_soft));
        }
        (["roster", path], None) => return Ok(roster(&Ward::parse(&file(path)?)?, is_soft)),
        (["packing", _], Some(hosts)) => return Ok(packing(hosts, is_soft, rng)),
        (["shop", _, _], Some(jobs)) => as_project(&generated_shop::shop(jobs, 10, 10, rng)),
        (["shop", path, _], None) => as_project(&Shop::parse(&file(path)?)?),
        (["project", _, _], Some(tasks)) => generated_project(tasks, rng),
        (["project", path, _], None) => Project::parse(&file(path)?)?,
        _ => return Err(format!("{spec} is no instance; see README.md").into()),
    };
    schedule(
        &project,
        parts[2].parse().map_err(|_| format!("{spec}: the deadline is no number"))?,
        is_soft,
    )
}

fn roster(ward: &Ward, is_soft: bool) -> (Problem, Family) {
    let (days, nurses, mut rules) = (ward.days, ward.staff.len(), Vec::new());
    let count = |shift: u8, least, most| Kind::Count { values: vec![shift.into()], least, most };
    let mut highest = vec![ward.shifts.len() - 1; nurses * days];
    for (nurse, first) in ward.staff.iter().zip((0..).step_by(days)) {
        let (contract, row) = (&nurse.contract, (first..first + days).collect_vec());
        nurse.days_off.iter().for_each(|&day| highest[row[day]] = 0);
        let minutes = ward.shifts.iter().map(|shift| shift.minutes as usize).collect();
        let kinds = [
            Kind::Successions {
                banned: ward.banned.iter().map(|&(a, b)| (a.into(), b.into())).collect(),
            },
            Kind::Minutes {
                minutes,
                least: *contract.minutes.start() as usize,
                most: *contract.minutes.end() as usize,
            },
            Kind::Runs { of_work: true, least: *contract.run.start(), most: *contract.run.end() },
            Kind::Runs { of_work: false, least: contract.rest, most: days },
        ];
        let quotas = contract
            .quotas
            .iter()
            .filter(|quota| quota.1 < days)
            .map(|&(shift, most)| count(shift, 0, most));
        rules.extend(kinds.into_iter().chain(quotas).map(|kind| Rule {
            vars: row.clone(),
            kind,
            weight: None,
        }));
        let vars = row.chunks_exact(7).flat_map(|week| week[5..].to_vec()).collect();
        rules.push(Rule { vars, kind: Kind::Weekends { most: contract.weekends }, weight: None });
        for (wishes, times) in
            [(&nurse.wanted, 1), (&nurse.unwanted, 0)].into_iter().filter(|_| is_soft)
        {
            rules.extend(wishes.iter().map(|wish| Rule {
                vars: vec![row[wish.day]],
                kind: count(wish.shift, times, times),
                weight: Some(wish.weight),
            }));
        }
    }
    for need in &ward.cover {
        let (vars, needed) =
            ((need.day..nurses * days).step_by(days).collect_vec(), need.nurses as usize);
        let mut add = |least, most, weight| {
            rules.push(Rule { vars: vars.clone(), kind: count(need.shift, least, most), weight })
        };
        if is_soft {
            add(needed, nurses.max(needed), Some(need.under));
            add(0, needed, Some(need.over));
        } else if needed > SHORTFALL {
            add(needed - SHORTFALL, nurses.max(needed), None);
        }
    }
    (Problem { highest, rules }, Family::Roster { days })
}

fn as_project(shop: &Shop) -> Project {
    let mut tasks = Vec::new();
    for job in &shop.jobs {
        for (position, step) in job.iter().enumerate() {
            let successors = Vec::from_iter((position + 1 < job.len()).then_some(tasks.len() + 1));
            let demands =
                (0..shop.machines).map(|machine| (machine == step.machine).into()).collect();
            tasks.push(Task { length: step.length, successors, demands });
        }
    }
    Project { tasks, capacities: vec![1; shop.machines as usize] }
}

fn generated_project(tasks: usize, rng: &mut Rng) -> Project {
    let task = |number: usize| Task {
        length: 1 + rng.below(10) as u32,
        successors: (0..2)
            .map(|_| number + 5 + rng.below(15))
            .filter(|&next| next < tasks)
            .collect(),
        demands: (0..4).map(|_| (rng.below(2) * rng.below(11)) as u32).collect(),
    };
    Project { tasks: (0..tasks).map(task).collect(), capacities: vec![20; 4] }
}

fn schedule(project: &Project, deadline: usize, is_soft: bool) -> Result<(Problem, Family)> {
    let lengths = project.tasks.iter().map(|task| task.length as usize).collect_vec();
    let lengths_of = |vars: &[usize]| vars.iter().map(|&var| lengths[var]).collect();
    let highest: Option<_> = lengths.iter().map(|&length| deadline.checked_sub(length)).collect();
    let mut rules = Vec::new();
    for (first, task) in project.tasks.iter().enumerate() {
        let kind = Kind::Order { length: lengths[first] };
        rules.extend(task.successors.iter().map(|&next| Rule {
            vars: vec![first, next],
            kind: kind.clone(),
            weight: None,
        }));
    }
    for (resource, &capacity) in project.capacities.iter().enumerate() {
        let demands = project.tasks.iter().map(|task| task.demands[resource] as usize).enumerate();
        let (vars, heights): (Vec<_>, _) =
            demands.filter(|&(var, height)| height > 0 && lengths[var] > 0).unzip();
        let kind =
            Kind::Resource { lengths: lengths_of(&vars), heights, capacity: capacity as usize };
        rules.push(Rule { vars, kind, weight: None });
    }
    if is_soft {
        let vars = project.tasks.iter().positions(|task| task.successors.is_empty()).collect_vec();
        rules.push(Rule {
            kind: Kind::Makespan { lengths: lengths_of(&vars) },
            vars,
            weight: Some(1),
        });
    }
    let family = Family::Schedule { longest: lengths.iter().copied().fold(1, usize::max) };
    Ok((Problem { highest: highest.ok_or("a task is longer than the deadline")?, rules }, family))
}

/// Ten containers a host, which fill about 86% of its cores and memory. It should keep 9 cores free.
fn packing(hosts: usize, is_soft: bool, rng: &mut Rng) -> (Problem, Family) {
    let vars = (0..10 * hosts).collect_vec();
    let [cores, memory] = [(1, 10), (2, 41)]
        .map(|(least, spread)| vars.iter().map(|_| least + rng.below(spread)).collect_vec());
    let limits = [(cores.clone(), 64, None), (memory, 256, None)]
        .into_iter()
        .chain(is_soft.then_some((cores, 55, Some(5))));
    let rules = limits.map(|(sizes, capacity, weight)| Rule {
        vars: vars.clone(),
        kind: Kind::Packing { sizes, capacity },
        weight,
    });
    (Problem { highest: vec![hosts - 1; vars.len()], rules: rules.collect() }, Family::Packing)
}

impl Family {
    /// A nurse is ill for up to three days, with two days' notice; a task starts late; or a host
    /// closes to three of its containers. The past stays.
    pub fn disrupt(&self, problem: &Problem, plan: &[usize], rng: &mut Rng) -> Vec<Restriction> {
        let fixed = |var, value| Restriction { var, least: value, most: value, except: None };
        let from =
            |var, least| Restriction { var, least, most: problem.highest[var], except: None };
        let (vars, hit) = (0..plan.len(), rng.below(plan.len()));
        match *self {
            Self::Roster { days } => {
                let ill = vars
                    .clone()
                    .cycle()
                    .skip(hit)
                    .take(plan.len())
                    .find(|&var| plan[var] != 0)
                    .unwrap_or(hit);
                let past =
                    vars.filter(|var| var % days + 2 < ill % days).map(|var| fixed(var, plan[var]));
                let missed = (1 + rng.below(3)).min(days - ill % days);
                past.chain((ill..ill + missed).map(|var| fixed(var, 0))).collect()
            }
            Self::Schedule { longest } => {
                let (now, delay) = (plan[hit], 1 + rng.below(longest.div_ceil(2)));
                let restrict = |var: usize| match plan[var] {
                    start if start < now => fixed(var, start),
                    _ => from(var, if var == hit { now + delay } else { now }),
                };
                vars.map(restrict).collect()
            }
            Self::Packing => {
                let evicted = vars.filter(|&var| plan[var] == plan[hit]).take(3);
                evicted.map(|var| Restriction { except: Some(plan[hit]), ..from(var, 0) }).collect()
            }
        }
    }
}

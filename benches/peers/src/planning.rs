//! Rosters, schedules and packings in plain data, with what each solver is asked and answers.
//! It uses no solver, so it can judge them all.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A value for each variable.
pub type Plan = Vec<usize>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Problem {
    /// The greatest value of each variable. The least is 0.
    pub highest: Vec<usize>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rule {
    pub vars: Vec<usize>,
    pub kind: Kind,
    /// The cost of each unit of violation. `None` makes it hard.
    pub weight: Option<u32>,
}

/// Each list in here has an entry for each of the rule's variables, unless it says otherwise.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "is")]
pub enum Kind {
    /// So many of the variables take one of `values`.
    Count {
        values: Vec<usize>,
        least: usize,
        most: usize,
    },
    /// No two in a row are one of these pairs.
    Successions {
        banned: Vec<(usize, usize)>,
    },
    /// The sum of `minutes`, which has an entry for each value.
    Minutes {
        minutes: Vec<usize>,
        least: usize,
        most: usize,
    },
    /// The runs of work, or else of the value 0. One at either end may be short.
    Runs {
        of_work: bool,
        least: usize,
        most: usize,
    },
    /// So many of the pairs of variables are not both 0.
    Weekends {
        most: usize,
    },
    /// The second starts at least `length` after the first.
    Order {
        length: usize,
    },
    Resource {
        lengths: Vec<usize>,
        heights: Vec<usize>,
        capacity: usize,
    },
    /// The sizes of those that take one value.
    Packing {
        sizes: Vec<usize>,
        capacity: usize,
    },
    /// Its violation is the last end.
    Makespan {
        lengths: Vec<usize>,
    },
}

impl Rule {
    /// How far it is from holding.
    pub fn violation(&self, plan: &[usize]) -> usize {
        let values = self.vars.iter().map(|&var| plan[var]);
        let outside = |x: usize, least: &usize, most: &usize| {
            least.saturating_sub(x) + x.saturating_sub(*most)
        };
        match &self.kind {
            Kind::Count { values: counted, least, most } => {
                outside(values.filter(|value| counted.contains(value)).count(), least, most)
            }
            Kind::Successions { banned } => {
                values.clone().zip(values.skip(1)).filter(|pair| banned.contains(pair)).count()
            }
            // In hours, so that it weighs about as much as the other rules.
            Kind::Minutes { minutes, least, most } => {
                outside(values.map(|shift| minutes[shift]).sum(), least, most).div_ceil(60)
            }
            Kind::Runs { of_work, least, most } => {
                let (mut day, mut total) = (0, 0);
                for run in self.vars.chunk_by(|&a, &b| (plan[a] == 0) == (plan[b] == 0)) {
                    let is_inner = day > 0 && day + run.len() < self.vars.len();
                    if (plan[run[0]] != 0) == *of_work {
                        total += outside(run.len(), if is_inner { least } else { &0 }, most);
                    }
                    day += run.len();
                }
                total
            }
            Kind::Weekends { most } => outside(
                self.vars.chunks(2).filter(|days| plan[days[0]] + plan[days[1]] > 0).count(),
                &0,
                most,
            ),
            Kind::Order { length } => {
                (plan[self.vars[0]] + length).saturating_sub(plan[self.vars[1]])
            }
            Kind::Resource { lengths, heights, capacity } => {
                let tasks = values.zip(lengths).zip(heights);
                let steps = tasks.flat_map(|((start, length), &height)| {
                    [(start, height as isize), (start + length, -(height as isize))]
                });
                let mut steps: Vec<_> = steps.collect();
                steps.sort_unstable();
                let (mut load, mut total) = (0, 0);
                for pair in steps.windows(2) {
                    load += pair[0].1;
                    total += (load - *capacity as isize).max(0) as usize * (pair[1].0 - pair[0].0);
                }
                total
            }
            Kind::Packing { sizes, capacity } => {
                let mut loads = BTreeMap::<usize, usize>::new();
                values.zip(sizes).for_each(|(bin, size)| *loads.entry(bin).or_default() += size);
                loads.values().map(|load| load.saturating_sub(*capacity)).sum()
            }
            Kind::Makespan { lengths } => {
                values.zip(lengths).map(|(start, length)| start + length).max().unwrap_or(0)
            }
        }
    }
}

/// What a disruption leaves of one variable's values.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Restriction {
    pub var: usize,
    pub least: usize,
    pub most: usize,
    pub except: Option<usize>,
}

impl Restriction {
    pub fn allows(&self, value: usize) -> bool {
        (self.least..=self.most).contains(&value) && self.except != Some(value)
    }
}

/// A problem, a plan for it, and disruptions that are each made to that plan.
#[derive(Debug, Serialize, Deserialize)]
pub struct Trace {
    pub problem: Problem,
    pub plan: Plan,
    pub events: Vec<Vec<Restriction>>,
    pub move_cost: u32,
    pub first_seconds: u64,
    pub seconds: u64,
}

impl Trace {
    /// The penalties of `plan`, and its moves after an event. `None` if it is not valid.
    pub fn cost(&self, plan: &[usize], event: Option<&[Restriction]>) -> Option<u64> {
        let Problem { highest, rules } = &self.problem;
        let fits = plan.len() == highest.len()
            && plan.iter().zip(highest).all(|(value, highest)| value <= highest)
            && event.unwrap_or_default().iter().all(|each| each.allows(plan[each.var]));
        let moves = plan.iter().zip(&self.plan).filter(|(now, was)| event.is_some() && now != was);
        let moves = fits.then(|| moves.count() as u64 * u64::from(self.move_cost))?;
        rules.iter().try_fold(moves, |cost, rule| match rule.violation(plan) {
            0 => Some(cost),
            units => Some(cost + units as u64 * u64::from(rule.weight?)),
        })
    }
}

/// A solver gives one for the first plan, and then one for each event.
#[derive(Debug, Serialize, Deserialize)]
pub struct Answer {
    pub plan: Option<Plan>,
    /// That no plan is cheaper, or that there is none.
    pub proved: bool,
    pub seconds: f64,
}

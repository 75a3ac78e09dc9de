//! A linear relaxation as the last of the propagators. Its columns follow the bounds of the search's
//! integers. Its rows add up exactly to one more sum, which explains a dead end or fixes columns.

mod bases;
mod branching;
mod pool;
mod ties;

use super::proof::Origin;
use super::trail::{Conflict, Event, Trail};
use crate::engine::arithmetic::{CostScale, IntegerProgram, Meaning};
use crate::engine::linear::{Combination, HIGH, LOW, Program, Status};
use crate::state::meter::Meter;
use bases::Bases;
use branching::Branching;
use dcsp_core::Interrupt;
use dcsp_core::global::{Affine, Literal};
use itertools::Itertools;
use pool::Pool;
use ties::Ties;

#[derive(Debug)]
pub struct Relaxed {
    program: Program,
    pool: Pool,
    bases: Bases,
    ties: Ties,
    branching: Branching,
    cost_scale: CostScale,
    /// The most that the program's cost may be, and the least that it is proved to be otherwise.
    limit: Option<i128>,
    floor: Option<i128>,
    /// Whether its last inferences were drawn from the present values, and whether those are optimal.
    is_settled: bool,
    is_optimal: bool,
    has_left_root: bool,
}

impl Relaxed {
    /// A column is the number that `tie` gives for its meaning, divided by the step beside that.
    pub fn new(
        problem: IntegerProgram,
        mut tie: impl FnMut(Meaning) -> Option<(Affine, i128)>,
    ) -> Self {
        let IntegerProgram { columns, meanings, rows, separators, costs, cost_scale } = problem;
        let mut program = Program::new(&columns, costs);
        let (pool, ties) = (
            Pool::new(rows, separators, &mut program),
            Ties::new(&columns, meanings.into_iter().map(|it| tie(it?))),
        );
        let (branching, (limit, floor)) = (Branching::new(columns.len()), (None, None));
        let [is_settled, is_optimal, has_left_root] = [false; 3];
        Self {
            program,
            pool,
            bases: Bases::default(),
            ties,
            branching,
            cost_scale,
            limit,
            floor,
            is_settled,
            is_optimal,
            has_left_root,
        }
    }

    /// From now on only plans that cost less are of interest.
    pub fn beat(&mut self, cost: i128) {
        let limit = Some(self.cost_scale.limit_below(cost));
        self.is_settled &= std::mem::replace(&mut self.limit, limit) == limit;
    }

    /// No plan costs less than both this and the ceiling.
    pub fn floor(&self) -> Option<i128> {
        self.cost_scale.problem_cost(self.floor?)
    }

    /// Whether it has been solved once, with all its cuts.
    pub fn has_left_root(&self) -> bool {
        self.has_left_root
    }

    /// Hears of the events from position `kept` on, which are about to be undone.
    pub fn backtrack(&mut self, kept: usize, undone: &[Event]) {
        self.ties.backtrack(kept, undone);
        self.bases.backtrack(kept, &mut self.program);
        self.branching.forget_decision();
        self.is_settled = false;
    }

    /// Solves the program within the bounds, and draws the conclusions. `None` if the work count reached `end`.
    pub fn propagate(
        &mut self,
        trail: &mut Trail,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Option<Result<(), Conflict>>, Interrupt> {
        self.is_settled &= !self.ties.follow(trail, &mut self.program);
        let mut limit = self.limit;
        while !self.is_settled {
            if trail.level() == 0 {
                // Rows may be dropped here.
                self.bases.clear();
            }
            let status = self.program.step(limit);
            let work = self.program.take_work();
            self.pool.earn(work);
            meter.spend(work + std::mem::take(&mut trail.work))?;
            self.is_optimal = status == Some(Status::Optimal);
            let outcome = match status {
                None if meter.work < end => continue,
                // The cost only rises on the way, so it is a bound at any time.
                None => return Ok(self.bound_cost(trail, false).err().map(Err)),
                Some(Status::Optimal) if self.pool.separate(&mut self.program, trail) => continue,
                Some(Status::Optimal) => self.bound_cost(trail, true),
                Some(Status::CutOff) => self.bound_cost(trail, false),
                Some(Status::Infeasible) => {
                    let found = self.program.contradiction();
                    found.map_or(Ok(()), |it| self.enforce(&it, 0, trail, false))
                }
            };
            if outcome.is_ok() && status == Some(Status::CutOff) {
                limit = None;
                continue;
            }
            self.branching.note_outcome(self.program.estimate(), outcome.is_err());
            self.is_settled = outcome.is_ok();
            return Ok(Some(outcome));
        }
        Ok(Some(Ok(())))
    }

    /// A bound that the present values lie on neither side of, unless they are whole.
    pub fn decision(&mut self, is_diving: bool, trail: &mut Trail) -> Option<Literal> {
        self.has_left_root = true;
        self.bases.save(trail.events.len(), &mut self.program);
        trail.work += 2 * self.program.rows().len() as u64;
        let fractions = self.program.fractions().filter(|&(column, below, _)| {
            let [low, high] = self.program.ends(column);
            self.is_optimal && self.ties.is_tied(column) && (low..high).contains(&below)
        });
        let (column, below, goes_up) =
            self.branching.choose(fractions, is_diving, self.program.estimate())?;
        Some(self.ties.at_least(column, below + 1, trail).is(goes_up))
    }

    /// The `decision` or its opposite, whichever the present values agree with.
    pub fn agreeing(&self, decision: Literal) -> Literal {
        decision.is(self.degree_of(decision).is_none_or(|degree| degree >= 0.5))
    }

    /// How far the present values make `literal` true, from 0 to 1, if they say.
    pub fn degree_of(&self, literal: Literal) -> Option<f64> {
        self.ties.degree_of(literal, &self.program).filter(|_| self.is_optimal)
    }

    fn bound_cost(&mut self, trail: &mut Trail, may_fix: bool) -> Result<(), Conflict> {
        if !may_fix
            && trail.level() > 0
            && self.limit.is_none_or(|it| self.program.estimate() < it as f64)
        {
            return Ok(());
        }
        let cost = self.program.cost_by_unknowns();
        if trail.level() == 0 {
            self.floor = self.floor.max(Some(self.program.floor(&cost)));
        }
        // A limit that is too large to be scaled lies beyond all that the program can cost.
        let limit =
            self.limit.and_then(|it| it.checked_mul(cost.scale)).filter(|it| it.abs() < 1 << 124);
        limit.map_or(Ok(()), |limit| self.enforce(&cost, limit, trail, may_fix))
    }

    /// Propagates that `sum` is at most `limit`.
    fn enforce(
        &self,
        sum: &Combination,
        limit: i128,
        trail: &mut Trail,
        may_fix: bool,
    ) -> Result<(), Conflict> {
        let slack = limit - self.program.least(sum);
        let columns = sum.entries.iter().copied().filter(|it| self.ties.is_tied(it.0));
        trail.work += 6 * sum.entries.len() as u64;
        let implied = if slack < 0 {
            vec![Literal::FALSE]
        } else {
            let fixed = columns.clone().filter(|_| may_fix).filter_map(|(column, times)| {
                let [low, high] = self.program.ends(column);
                (times.abs() * (high - low) > slack).then(|| match slack / times {
                    room if times > 0 => !self.ties.at_least(column, low + room + 1, trail),
                    room => self.ties.at_least(column, high + room, trail),
                })
            });
            fixed.collect()
        };
        if implied.is_empty() {
            return Ok(());
        }
        // What the bounds have to spare goes into dropping those that add least.
        let mut spare = -1 - slack;
        let risen = columns.filter_map(|(column, times)| {
            let side = if times > 0 { LOW } else { HIGH };
            let end = self.program.ends(column)[side];
            let rise = times * (end - self.ties.root_ends(column)[side]);
            (rise > 0).then(|| {
                (rise, self.ties.at_least(column, end + side as i128, trail).is(side == LOW))
            })
        });
        let needed = risen.sorted_unstable_by_key(|it| it.0).skip_while(|it| {
            spare -= it.0;
            spare >= 0
        });
        let reason = trail.because(Origin::UNKNOWN, needed.map(|it| it.1));
        implied.into_iter().try_for_each(|literal| trail.set(literal, reason))
    }
}

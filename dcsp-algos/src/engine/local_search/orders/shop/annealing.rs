//! Simulated annealing over orders and modes. Most moves start on a chain of tasks that hold up a costly one.

use super::model::{NONE, TaskId};
use super::moves::Move;
use super::scale::Scale;
use super::schedule::Schedule;
use super::timing::Limits;
use crate::engine::local_search::bandit::Bandit;
use crate::engine::local_search::orders::walk::{Climate, Judge, Phase, Watched};
use crate::engine::local_search::variates::exponential;
use dcsp_core::Rng;

/// A kind of move gets this much credit for being accepted, and up to this much for what it gains.
const LEAST_REWARD: f64 = 0.05;
const MAX_REWARD: f64 = 4.0;
/// A move is given up once it looks worse than is allowed by this many times the temperature.
const MARGIN: f64 = 0.5;
/// The most tasks that follow another into a new mode.
const MAX_CHAIN: usize = 8;
/// The temperature while there is no plan, as a part of the fine.
const FIRST_HEAT: f64 = 0.05;

/// Where a move starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Focus {
    Anywhere,
    /// On the chain of causes of a task that costs something.
    Critical,
    /// At such a task, or right beside it.
    Costly,
}

const FOCUSES: [Focus; 3] = [Focus::Anywhere, Focus::Critical, Focus::Costly];

#[derive(Debug)]
pub struct Annealing {
    scale: Scale,
    pub climate: Climate,
    repertoire: Vec<Move>,
    arms: Bandit,
    /// Tasks that cost something or hold up one that does, as of a few moves ago.
    costly: Vec<TaskId>,
    critical: Vec<TaskId>,
    /// The work until those are listed again, and the moves until the order is sorted again.
    until_listing: i64,
    until_sorting: usize,
}

impl Annealing {
    pub fn new(schedule: &Schedule, watched: Watched) -> Self {
        let (scale, repertoire) =
            (Scale::of(&schedule.shop, watched.step), schedule.repertoire(watched));
        let (arms, (costly, critical)) =
            (Bandit::new(FOCUSES.len() * repertoire.len()), Default::default());
        // A step of violation costs as much as an overrun by half a typical task.
        let first_fine = scale.overrun * scale.unit / 2.0;
        Self {
            scale,
            climate: Climate { temperature: scale.cold, strictness: 1.0, first_fine },
            repertoire,
            arms,
            costly,
            critical,
            until_listing: 0,
            until_sorting: 0,
        }
    }

    pub fn set_phase(&mut self, phase: Phase, is_feasible: bool) {
        self.climate.note(is_feasible);
        self.climate.temperature = match phase {
            Phase::Annealing(progress) => self.scale.temperature(progress),
            Phase::Descent => self.scale.cold,
            Phase::AnyPlan => {
                self.climate.strictness = 1.0;
                FIRST_HEAT * self.climate.fine()
            }
        };
    }

    /// Tries one move.
    pub fn step(&mut self, schedule: &mut Schedule, judge: &mut dyn Judge, rng: &mut Rng) {
        let (arm, work) = (self.arms.draw(rng), schedule.work);
        schedule.work += 8;
        schedule.update_rates();
        let (kind, focus) = (self.repertoire[arm / FOCUSES.len()], FOCUSES[arm % FOCUSES.len()]);
        let made = self
            .pick(focus, schedule, judge, rng)
            .and_then(|task| schedule.make(kind, task, self.scale.unit, rng));
        if made.is_some() && kind == Move::ReassignChain {
            for _ in 0..MAX_CHAIN {
                let objection = judge.objection(schedule, rng);
                if objection
                    .and_then(|(task, mode)| schedule.reassign(task, mode, self.scale.unit, rng))
                    .is_none()
                {
                    break;
                }
            }
        }
        let rise = made.and_then(|()| self.judge_move(schedule, judge, rng));
        let is_change = rise.is_some() && !schedule.retimed.is_empty();
        match rise {
            Some(_) => schedule.commit(),
            None => schedule.undo(),
        }
        let gain = rise.filter(|_| is_change).map(|rise| -rise / self.climate.temperature);
        self.arms.note(
            arm,
            schedule.work - work,
            gain.map_or(0.0, |gain| gain.clamp(LEAST_REWARD, MAX_REWARD)),
        );
        self.until_listing -= (schedule.work - work) as i64;
        if is_change {
            self.keep_sorted(schedule, judge);
        }
    }

    /// What the open move adds to the score, if it is to be made.
    fn judge_move(
        &self,
        schedule: &mut Schedule,
        judge: &mut dyn Judge,
        rng: &mut Rng,
    ) -> Option<f64> {
        let (before, allowance, stake) = (
            schedule.totals,
            self.climate.temperature * exponential(rng),
            judge.stake(self.climate.fine()),
        );
        let overrun = self.climate.strictness * self.scale.overrun;
        let most = allowance + stake + overrun * self.scale.breach(&before);
        let limits = Limits {
            cost: before.cost + most,
            overrun: (before.cost + most) / overrun,
            rise: most + MARGIN * self.climate.temperature,
            holds: 1,
        };
        schedule.retime(limits).then_some(())?;
        let rise = self.scale.score(&schedule.totals, self.climate.strictness)
            - self.scale.score(&before, self.climate.strictness);
        (rise < allowance + stake).then_some(())?;
        Some(rise + judge.accept(schedule, allowance - rise, self.climate.fine())?)
    }

    fn keep_sorted(&mut self, schedule: &mut Schedule, judge: &mut dyn Judge) {
        self.until_sorting = self.until_sorting.saturating_sub(1);
        if self.until_sorting > 0 {
            return;
        }
        self.until_sorting = 8 + schedule.order.len() / 16;
        let mut sorted = schedule.sorted().settled();
        sorted.work += schedule.work;
        schedule.work = sorted.work;
        let changed =
            schedule.shop.task_ids().filter(|&task| sorted.start(task) != schedule.start(task));
        sorted.retimed = changed.map(|task| (task, schedule.timings[task as usize])).collect();
        let rise = self.scale.score(&sorted.totals, self.climate.strictness)
            - self.scale.score(&schedule.totals, self.climate.strictness);
        if rise < self.climate.temperature
            && judge.accept(&sorted, self.climate.temperature - rise, self.climate.fine()).is_some()
        {
            sorted.changed = std::mem::take(&mut schedule.changed);
            sorted.commit();
            *schedule = sorted;
        }
    }

    fn pick(
        &mut self,
        focus: Focus,
        schedule: &mut Schedule,
        judge: &mut dyn Judge,
        rng: &mut Rng,
    ) -> Option<TaskId> {
        if focus == Focus::Anywhere {
            return Some(rng.below(schedule.order.len()) as TaskId);
        }
        if self.until_listing <= 0 {
            self.list_costly(schedule);
        }
        let blamed = if self.costly.is_empty() || rng.one_in(2) { judge.blame(rng) } else { None };
        let task = blamed.or_else(|| rng.choose(&self.costly))?;
        if focus == Focus::Costly {
            let (place, timing) = (schedule.places[task as usize], schedule.timings[task as usize]);
            return rng.choose(&[task, task, timing.cause, place.next]).filter(|&it| it != NONE);
        }
        let cause =
            |&task: &TaskId| Some(schedule.timings[task as usize].cause).filter(|&it| it != NONE);
        self.critical.clear();
        self.critical.extend(std::iter::successors(Some(task), cause).take(2 << rng.below(8)));
        schedule.work += self.critical.len() as u64 / 4;
        rng.choose(&self.critical)
    }

    /// While some task overruns, only those that do.
    fn list_costly(&mut self, schedule: &mut Schedule) {
        self.until_listing = 16 * schedule.order.len() as i64;
        let (timings, is_feasible) =
            (schedule.shop.task_ids().zip(&schedule.timings), schedule.totals.overrun == 0.0);
        self.costly.clear();
        self.costly.extend(
            timings.filter(|(_, it)| it.overrun > 0 || is_feasible && it.cost > 0.0).map(|it| it.0),
        );
        schedule.work += schedule.order.len() as u64 / 4;
    }
}

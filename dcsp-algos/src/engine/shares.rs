//! How the methods share the work: each gets turns in proportion to its recent success.

use super::goal::Goal;
use super::method::{Pace, Profile};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const FIRST_TURN: u64 = 100_000;
/// The caller hears of better plans between turns.
const LONGEST_TURN: u64 = 10_000_000;
/// How much more a method gets that has had all recent successes.
const BONUS: f64 = 8.0;

/// With this many terms in the cost, annealing gets this much more. It shows no success until it is
/// cold, so it keeps that until it has worked this many times as long in vain.
const MANY_COSTS: usize = 32;
const ANNEALING_BONUS: f64 = 12.0;
const ANNEALING_CREDIT: u64 = 30;

/// While there is no plan, a method that is neither a complete search nor an annealing loses half its
/// share in this much work. What it can do, it mostly does early.
const FUTILITY: f64 = 4e7;

/// Which methods have succeeded lately. It outlives a solve.
#[derive(Clone, Debug, Default)]
pub struct Merits {
    successes: FxHashMap<&'static str, f64>,
    /// The work that it last took to set up annealing.
    setup: u64,
}

impl Merits {
    /// Moves this part of all merit to `winner`.
    fn reward(&mut self, winner: Profile, part: f64) {
        self.successes.values_mut().for_each(|merit| *merit *= 1.0 - part);
        *self.successes.entry(winner.name).or_default() += part;
    }

    fn of(&self, method: Profile) -> f64 {
        self.successes.get(method.name).copied().unwrap_or_default()
    }

    /// The work that each of the others does before its first turn.
    fn delay(&self, method: Profile) -> f64 {
        let setup = if method.pace == Pace::Anneals { self.setup } else { 0 };
        method.delay.max(setup as f64 / 2.0) * (1.0 - 2.0 * self.of(method))
    }
}

#[derive(Debug)]
struct Account {
    method: Profile,
    clock: f64,
    spent: u64,
    turns: u32,
    is_retired: bool,
}

/// Stride scheduling: a method's clock runs slower the larger its share, and the earliest goes next.
#[derive(Debug)]
pub struct Shares {
    merits: Merits,
    accounts: FxHashMap<&'static str, Account>,
    now: f64,
    /// The work of annealing up to which it gets its bonus, if it can earn one.
    credit: Option<u64>,
}

impl Shares {
    pub fn new(merits: Merits, goal: &Goal) -> Self {
        let moves = if goal.counts_moves { goal.seeds.len() } else { 0 };
        let credit = match (goal.costs.len(), moves) {
            (MANY_COSTS.., _) => Some(2 * LONGEST_TURN),
            (_, MANY_COSTS..) => Some(0),
            _ => None,
        };
        Self { merits, accounts: FxHashMap::default(), now: 0.0, credit }
    }

    /// The position of the method that is due.
    pub fn next(&mut self, methods: impl Iterator<Item = Profile>) -> Option<usize> {
        let clocks = methods.map(|method| (self.account(method).clock, method)).collect_vec();
        let next = clocks.iter().position_min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (clock, method) = clocks[next];
        // One that had to sit out does not make up for it.
        self.now = self.now.max(clock);
        self.account(method).clock = self.now;
        Some(next)
    }

    /// The work of the next turn of `method`. It grows with the work done so far.
    pub fn turn(&mut self, method: Profile) -> u64 {
        let common = (self.spent_by(|_| true) / 8).clamp(FIRST_TURN, LONGEST_TURN);
        match method.pace {
            Pace::Resumes | Pace::Anneals => common,
            Pace::Restarts(times) => (times * FIRST_TURN) << self.account(method).turns.min(40),
            Pace::Samples => common / 2,
        }
    }

    pub fn charge(&mut self, method: Profile, work: u64, has_plan: bool) {
        let turn = self.turn(method);
        let charged = match method.pace {
            // The others do not make up for a setup, or there would be little left for the search itself.
            Pace::Anneals if work > 4 * turn => {
                self.merits.setup = work;
                work / 4
            }
            Pace::Resumes | Pace::Anneals => work.max(1000),
            // It would only repeat itself if it came back soon.
            Pace::Restarts(_) | Pace::Samples => work.max(turn),
        };
        let spent = self.account(method).spent;
        let has_credit = method.pace == Pace::Anneals && self.credit > Some(spent);
        let bonus = BONUS * self.merits.of(method) + if has_credit { ANNEALING_BONUS } else { 0.0 };
        let tires = !has_plan && method.pace != Pace::Anneals && !method.is_complete_search();
        let share = method.share / if tires { 1.0 + spent as f64 / FUTILITY } else { 1.0 };
        let account = self.account(method);
        account.clock += charged as f64 / (share + bonus);
        account.spent += work;
        account.turns += 1;
    }

    /// Lets the others do this much more work before the next turn of `method`.
    pub fn postpone(&mut self, method: Profile, work: u64) {
        self.account(method).clock += work as f64;
    }

    pub fn retire(&mut self, method: Profile) {
        self.account(method).is_retired = true;
    }

    pub fn is_retired(&self, method: Profile) -> bool {
        self.accounts.get(method.name).is_some_and(|account| account.is_retired)
    }

    /// Hears that `winner` found a better plan in a turn of this much work.
    pub fn reward(&mut self, winner: Profile, work: u64) {
        let part = work as f64 / self.spent_by(|_| true).max(1) as f64;
        self.merits.reward(winner, part.clamp(0.02, 0.2));
        if winner.pace == Pace::Anneals && self.credit.is_some() {
            let earned = self.account(winner).spent.saturating_mul(ANNEALING_CREDIT);
            self.credit = self.credit.max(Some(earned));
        }
    }

    /// Hands on to later solves that `winner` had the last word.
    pub fn conclude(&self, winner: Option<Profile>, merits: &mut Merits) {
        winner.into_iter().for_each(|winner| merits.reward(winner, 0.25));
        merits.setup = self.merits.setup;
    }

    pub fn spent_by(&self, counts: fn(Profile) -> bool) -> u64 {
        let accounts = self.accounts.values().filter(|account| counts(account.method));
        accounts.map(|account| account.spent).sum()
    }

    fn account(&mut self, method: Profile) -> &mut Account {
        self.accounts.entry(method.name).or_insert_with(|| {
            let clock = self.merits.delay(method);
            Account { method, clock, spent: 0, turns: 0, is_retired: false }
        })
    }
}

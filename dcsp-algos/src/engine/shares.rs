//! How the methods share the work: each gets turns in proportion to its recent success.

use super::goal::Goal;

/// A way of finding plans or proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Filter,
    Cliques,
    Pairwise,
    Cores,
    BranchAndBound,
    Deepening,
    LocalSearch,
    Arithmetic,
    Neighbourhoods,
    LinearBound,
}

impl Method {
    pub const ALL: [Self; 10] = [
        Self::Filter,
        Self::Cliques,
        Self::Pairwise,
        Self::Cores,
        Self::BranchAndBound,
        Self::Deepening,
        Self::LocalSearch,
        Self::Arithmetic,
        Self::Neighbourhoods,
        Self::LinearBound,
    ];

    /// Its share before it has had any success.
    fn base_share(self) -> f64 {
        match self {
            Self::Deepening | Self::Arithmetic => 0.25,
            Self::LinearBound => 0.125,
            Self::Pairwise => 0.5,
            _ => 1.0,
        }
    }

    /// The work that each of the others does before its first turn, which is dear.
    fn delay(self) -> f64 {
        match self {
            Self::Filter | Self::Cliques | Self::Pairwise | Self::Cores => 0.0,
            Self::Deepening | Self::BranchAndBound | Self::LocalSearch => 4e5,
            Self::Arithmetic => 2e6,
            Self::Neighbourhoods | Self::LinearBound => 1e7,
        }
    }
}

const FIRST_TURN: u64 = 100_000;
/// The caller hears of better plans between turns.
const LONGEST_TURN: u64 = 10_000_000;
/// How much more a method gets that has had all recent successes.
const BONUS: f64 = 8.0;

/// With this many terms in the cost, the local search gets this much more. Its annealing shows no
/// success until it is cold, so it keeps that until it has worked this many times as long in vain.
const MANY_COSTS: usize = 32;
const ANNEALING_BONUS: f64 = 12.0;
const ANNEALING_CREDIT: u64 = 30;

/// Which methods have succeeded lately. It outlives a solve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Merits {
    successes: [f64; Method::ALL.len()],
    /// The work that it last took to set up the local search.
    setup: u64,
}

impl Merits {
    /// Moves this part of all merit to `winner`.
    fn reward(&mut self, winner: Method, part: f64) {
        self.successes.iter_mut().for_each(|merit| *merit *= 1.0 - part);
        self.successes[winner as usize] += part;
    }

    fn share(&self, method: Method) -> f64 {
        method.base_share() + BONUS * self.successes[method as usize]
    }

    /// The work that each of the others does before its first turn.
    fn delay(&self, method: Method) -> f64 {
        let setup = if method == Method::LocalSearch { self.setup } else { 0 };
        method.delay().max(setup as f64 / 2.0) * (1.0 - 2.0 * self.successes[method as usize])
    }
}

/// Stride scheduling: a method's clock runs slower the larger its share, and the earliest goes next.
#[derive(Debug)]
pub struct Shares {
    merits: Merits,
    clocks: [f64; Method::ALL.len()],
    spent: [u64; Method::ALL.len()],
    turns: [u32; Method::ALL.len()],
    now: f64,
    /// The work of the local search up to which it gets its bonus, if it can earn one.
    credit: Option<u64>,
}

impl Shares {
    pub fn new(merits: Merits, goal: &Goal) -> Self {
        let moves = if goal.counts_moves { goal.seeds.len() } else { 0 };

        Self {
            merits,
            clocks: Method::ALL.map(|method| merits.delay(method)),
            spent: Default::default(),
            turns: Default::default(),
            now: 0.0,
            credit: match (goal.costs.len(), moves) {
                (MANY_COSTS.., _) => Some(2 * LONGEST_TURN),
                (_, MANY_COSTS..) => Some(0),
                _ => None,
            },
        }
    }

    pub fn next(&mut self, methods: impl Iterator<Item = Method>) -> Option<Method> {
        let next =
            methods.min_by(|&a, &b| self.clocks[a as usize].total_cmp(&self.clocks[b as usize]))?;
        // One that had to sit out does not make up for it.
        self.now = self.now.max(self.clocks[next as usize]);
        self.clocks[next as usize] = self.now;
        Some(next)
    }

    /// The work of the next turn of `method`. It grows with the work done so far.
    pub fn turn(&self, method: Method) -> u64 {
        let common = (self.total() / 8).clamp(FIRST_TURN, LONGEST_TURN);
        let doubled = FIRST_TURN << self.turns[method as usize].min(40);
        match method {
            // It starts from another place each time, so its turns need not grow as fast.
            Method::Cliques => common / 2,
            Method::Filter | Method::Deepening => 2 * doubled,
            Method::Arithmetic | Method::LinearBound => 4 * doubled,
            _ => common,
        }
    }

    pub fn charge(&mut self, method: Method, work: u64) {
        let is_setup = method == Method::LocalSearch && work > 4 * self.turn(method);
        if is_setup {
            self.merits.setup = work;
        }
        // One that starts afresh each turn would only repeat itself if it came back soon.
        let restarts = matches!(
            method,
            Method::Filter
                | Method::Cliques
                | Method::Deepening
                | Method::Arithmetic
                | Method::LinearBound
        );
        // The others do not make up for a setup, or there would be little left for the search itself.
        let charged = if is_setup {
            work / 4
        } else {
            work.max(if restarts { self.turn(method) } else { 1000 })
        };
        let has_credit = method == Method::LocalSearch && self.credit > Some(self.spent(method));
        let share = self.merits.share(method) + if has_credit { ANNEALING_BONUS } else { 0.0 };
        self.clocks[method as usize] += charged as f64 / share;
        self.spent[method as usize] += work;
        self.turns[method as usize] += 1;
    }

    /// Lets the others do this much more work before the next turn of `method`.
    pub fn postpone(&mut self, method: Method, work: u64) {
        self.clocks[method as usize] += work as f64;
    }

    /// Hears that `winner` found a better plan in a turn of this much work.
    pub fn reward(&mut self, winner: Method, work: u64) {
        self.merits.reward(winner, (work as f64 / self.total().max(1) as f64).clamp(0.02, 0.2));
        if winner == Method::LocalSearch && self.credit.is_some() {
            self.credit =
                self.credit.max(Some(self.spent(winner).saturating_mul(ANNEALING_CREDIT)));
        }
    }

    /// Hands on to later solves that `winner` had the last word.
    pub fn conclude(&self, winner: Option<Method>, merits: &mut Merits) {
        winner.into_iter().for_each(|winner| merits.reward(winner, 0.25));
        merits.setup = self.merits.setup;
    }

    pub fn spent(&self, method: Method) -> u64 {
        self.spent[method as usize]
    }

    fn total(&self) -> u64 {
        self.spent.iter().sum()
    }
}

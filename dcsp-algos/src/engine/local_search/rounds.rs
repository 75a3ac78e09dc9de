//! Which method runs for how long.
//!
//! A descent, which is constraint weighting or tabu search, and annealing take turns, in rounds that grow longer. If the budget has an end, the
//! last annealing is stretched or squeezed to fit it.

/// The length of the first annealing is this much for each variable, and this much more.
const WORK_PER_VARIABLE: u64 = 100;
const LEAST_WORK: u64 = 20_000;
const GROWTH: f64 = 3.0;
const GROWTH_WITHOUT_PLAN: f64 = 1.5;
/// An annealing ends by the time that this part of the budget is spent.
const DEADLINE: f64 = 0.96;
/// A search that need not show early results begins its last annealing when this part is spent.
const WARM_UP: f64 = 0.04;
/// A failure of an annealing that had this part of the budget shows that luck decides. They then grow
/// to at least the second part, and are repeated until the third is spent.
const TELLING: f64 = 0.005;
const TICKET: f64 = 0.02;
const DRAWING: f64 = 0.7;
/// The last one then skips this part of the cooling, and so stays in the best valley.
const REHEAT: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Descent,
    Annealing,
}

/// How a search likes its rounds.
#[derive(Clone, Copy, Debug)]
pub struct Mix {
    /// The limits on the length of a descent, as parts of the annealing's.
    pub shares: [f64; 2],
    /// An annealing that finds nothing is run again this often at its length, to cool into other valleys.
    pub retries: u32,
}

/// A point of the search.
#[derive(Clone, Copy, Debug, Default)]
struct Moment {
    work: u64,
    /// The part of the budget that is spent, on this search and on all else.
    spent: f64,
    best: Option<i128>,
}

#[derive(Debug)]
pub struct Rounds {
    pub method: Method,
    /// From 0 to 1 within the round.
    pub progress: f64,
    /// Whether another search takes care of early results.
    pub is_unhurried: bool,
    /// All that the search has done.
    pub work: u64,
    /// When there first was a plan, and when the round began.
    first: Option<Moment>,
    began: Moment,
    /// The round ends after this much work, or when this part of the budget is spent.
    limits: (f64, f64),
    /// The length of the next annealing, and the descent's part of that.
    length: f64,
    share: f64,
    /// How many annealings of that length have been in vain.
    failures: u32,
    /// Whether a long annealing has done worse than a shorter one, so that more of them are worth more than longer ones.
    is_luck: bool,
    /// The part of the cooling that an annealing skips.
    reheat: f64,
    pub mix: Mix,
}

impl Rounds {
    pub fn new(variables: usize, mix: Mix) -> Self {
        Self {
            method: Method::Descent,
            progress: 0.0,
            is_unhurried: false,
            work: 0,
            first: None,
            began: Moment::default(),
            limits: (f64::INFINITY, f64::INFINITY),
            length: (LEAST_WORK + WORK_PER_VARIABLE * variables as u64) as f64,
            share: 1.0_f64.clamp(mix.shares[0], mix.shares[1]),
            failures: 0,
            is_luck: false,
            reheat: 0.0,
            mix,
        }
    }

    /// While there is no plan, annealing takes turns with the descent once this has had so much work.
    pub fn anneal_without_plan(&mut self, work: u64) {
        self.limits.0 = work as f64;
    }

    /// Brings the progress up to date, and returns whether a new round begins.
    pub fn revise(&mut self, best: Option<i128>, spent: f64) -> bool {
        let (now, began) = (Moment { work: self.work, spent, best }, self.began);
        let by_work = (now.work - began.work) as f64 / self.limits.0;
        self.progress = by_work.max((spent - began.spent) / (self.limits.1 - began.spent));
        let has_improved = best < began.best;
        match (self.first, self.method) {
            (None, _) if best.is_some() => {
                self.first = Some(now);
                self.begin_descent();
            }
            (None, method) if self.progress >= 1.0 => {
                let is_descent = method == Method::Descent;
                self.method = if is_descent { Method::Annealing } else { Method::Descent };
                self.limits.0 *= if is_descent { 1.0 } else { GROWTH_WITHOUT_PLAN };
            }
            (Some(first), Method::Descent) if self.progress >= 1.0 => {
                self.scale_share(if has_improved { 1.3 } else { 0.5 });
                self.begin_annealing(first, now);
            }
            (Some(_), Method::Annealing) if self.progress >= 1.0 => {
                self.scale_share(if has_improved { 0.25 } else { 1.5 });
                self.failures =
                    if has_improved { 0 } else { (self.failures + 1) % (self.mix.retries + 1) };
                let share = spent - began.spent;
                self.is_luck |= self.failures > 0 && share >= TELLING;
                self.length *= if self.is_luck && share >= TICKET { 1.0 } else { self.growth() };
                self.begin_descent();
            }
            _ => return false,
        }
        (self.began, self.progress) = (now, 0.0);
        true
    }

    /// How far an annealing has cooled, from 0 to 1.
    pub fn cooling(&self) -> f64 {
        self.reheat + (1.0 - self.reheat) * self.progress
    }

    /// Whether it only polishes the best plan.
    pub fn is_reheating(&self) -> bool {
        self.reheat > 0.0
    }

    /// How many times as long the next annealing is.
    fn growth(&self) -> f64 {
        if self.failures == 0 { GROWTH } else { 1.0 }
    }

    fn scale_share(&mut self, factor: f64) {
        self.share = (self.share * factor).clamp(self.mix.shares[0], self.mix.shares[1]);
    }

    fn begin_descent(&mut self) {
        self.method = Method::Descent;
        self.limits = (self.length * self.share, f64::INFINITY);
    }

    fn begin_annealing(&mut self, first: Moment, now: Moment) {
        let pace = (now.spent - first.spent) / (now.work - first.work) as f64;
        let (cycle, left) = (pace * self.length * (1.0 + self.share), DEADLINE - now.spent);
        self.method = Method::Annealing;
        self.limits = match left {
            ..0.01 => (self.length, f64::INFINITY),
            _ if self.is_unhurried && now.spent > WARM_UP => (f64::INFINITY, DEADLINE),
            _ if self.is_luck && now.spent + cycle < DRAWING => (self.length, DEADLINE),
            _ if self.is_luck => {
                self.reheat = REHEAT;
                (f64::INFINITY, now.spent + left / (1.0 + self.share))
            }
            _ if left > 2.0 * cycle * self.growth() => (self.length, DEADLINE),
            _ => (f64::INFINITY, now.spent + left / (1.0 + self.share)),
        };
    }
}

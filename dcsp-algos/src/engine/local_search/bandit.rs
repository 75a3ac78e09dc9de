//! Shares the work among several ways of doing something, by what each has achieved of late.

use dcsp_core::Rng;

/// The number of draws between two revisions of the odds.
const PERIOD: u32 = 512;
/// How much of its record an arm keeps at each revision.
const MEMORY: f64 = 0.98;
/// No arm gets less work than this part of what the best one gets.
const LEAST_SHARE: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
struct Record {
    draws: f64,
    work: f64,
    reward: f64,
}

#[derive(Debug)]
pub struct Bandit {
    records: Vec<Record>,
    /// Running totals, up to `u32::MAX`.
    odds: Vec<u32>,
    draws_left: u32,
}

impl Bandit {
    pub fn new(arms: usize) -> Self {
        let records = vec![Record { draws: 1.0, work: 16.0, reward: 0.1 }; arms];
        Self { records, odds: Vec::new(), draws_left: 0 }
    }

    #[inline]
    pub fn draw(&mut self, rng: &mut Rng) -> usize {
        if self.draws_left == 0 {
            self.revise();
        }
        self.draws_left -= 1;
        let luck = rng.bits() as u32;
        self.odds[..self.odds.len() - 1].iter().filter(|&&total| total < luck).count()
    }

    #[inline]
    pub fn note(&mut self, arm: usize, work: u64, reward: f64) {
        let record = &mut self.records[arm];
        record.draws += 1.0;
        record.work += work as f64;
        record.reward += reward;
    }

    fn revise(&mut self) {
        self.draws_left = PERIOD;
        let merit = |record: &Record| ((record.reward + 1e-3) / record.work).sqrt();
        let least = LEAST_SHARE * self.records.iter().map(merit).fold(0.0, f64::max);
        let odds = |record: &Record| merit(record).max(least) * record.draws / record.work;
        let (total, mut so_far) = (self.records.iter().map(odds).sum::<f64>(), 0.0);
        self.odds.clear();
        for record in &mut self.records {
            so_far += odds(record);
            self.odds.push((so_far / total * f64::from(u32::MAX)) as u32);
            record.draws = record.draws * MEMORY + 0.01;
            record.work = record.work * MEMORY + 0.16;
            record.reward *= MEMORY;
        }
    }
}

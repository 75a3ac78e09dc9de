//! Checks and scores a roster.

use super::super::Result;
use super::{Employee, OFF, Shift, Ward};
use itertools::Itertools;

impl Ward {
    /// The cost of a row of shifts for each nurse, or a hard rule that they break.
    pub fn score(&self, rows: &[Vec<Shift>]) -> Result<u64> {
        if rows.len() != self.staff.len() || rows.iter().any(|row| row.len() != self.days) {
            return Err("the roster does not have a shift for each nurse and day".into());
        }
        let mut cost = 0;
        for (nurse, row) in self.staff.iter().zip(rows) {
            if let Some(rule) = self.broken_rule(nurse, row) {
                return Err(format!("nurse {} breaks the rule on {rule}", nurse.id).into());
            }
            let denied = nurse.wanted.iter().filter(|wish| row[wish.day] != wish.shift);
            let imposed = nurse.unwanted.iter().filter(|wish| row[wish.day] == wish.shift);
            cost += denied.chain(imposed).map(|wish| u64::from(wish.weight)).sum::<u64>();
        }
        for cover in &self.cover {
            let present = rows.iter().filter(|row| row[cover.day] == cover.shift).count() as u32;
            let weight = if present < cover.nurses { cover.under } else { cover.over };
            cost += u64::from(weight) * u64::from(present.abs_diff(cover.nurses));
        }
        Ok(cost)
    }

    fn broken_rule(&self, nurse: &Employee, row: &[Shift]) -> Option<&'static str> {
        let (contract, taken) = (&nurse.contract, row.iter().counts());
        let length = |&shift: &Shift| u64::from(self.shifts[usize::from(shift)].minutes);
        let minutes = u32::try_from(row.iter().map(length).sum::<u64>());
        let runs = row.iter().map(|&shift| shift != OFF).dedup_with_count().collect_vec();
        let inner_runs = runs.get(1..runs.len() - 1).unwrap_or_default();
        let shortest = |works| if works { *contract.run.start() } else { contract.rest };
        let weekends = row.chunks_exact(7).filter(|week| week[5..] != [OFF; 2]).count();
        let rules = [
            ("days off", nurse.days_off.iter().any(|&day| row[day] != OFF)),
            ("successions", row.windows(2).any(|days| self.banned.contains(&(days[0], days[1])))),
            ("quotas", contract.quotas.iter().any(|(shift, most)| taken.get(shift) > Some(most))),
            ("minutes", !minutes.is_ok_and(|minutes| contract.minutes.contains(&minutes))),
            ("long runs", runs.iter().any(|&(days, works)| works && days > *contract.run.end())),
            ("short runs", inner_runs.iter().any(|&(days, works)| days < shortest(works))),
            ("weekends", weekends > contract.weekends),
        ];
        rules.into_iter().find_map(|(rule, is_broken)| is_broken.then_some(rule))
    }
}

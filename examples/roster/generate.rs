//! A ward of any size that needs no file.

use crate::formats::nurse::{Contract, Cover, Employee, ShiftType, Ward, Wish};
use dcsp::Rng;
use itertools::{Itertools, iproduct};

/// Early, late and night shifts. Every fourth nurse works part time, and no nights.
pub fn ward(nurses: usize, weeks: usize, rng: &mut Rng) -> Ward {
    let (days, [early, late, night]) = (7 * weeks, [1, 2, 3]);
    let shifts = [("-", 0), ("E", 480), ("L", 480), ("N", 600)];
    let employee = |number: usize| {
        let (most, nights) = if number % 4 == 3 { (3, 0) } else { (5, 2 * weeks) };
        let minutes = |shifts_a_week: u32| shifts_a_week * 480 * weeks as u32;
        let contract = Contract {
            quotas: vec![(night, nights)],
            minutes: minutes(most - 2)..=minutes(most),
            run: 2..=5,
            rest: 2,
            weekends: weeks.div_ceil(2),
        };
        let days_off = vec![rng.below(days)];
        let mut wish = |_| Wish {
            day: rng.below(days),
            shift: 1 + rng.below(3) as u8,
            weight: 1 + rng.below(3) as u32,
        };
        let (wanted, unwanted) =
            ((0..weeks).map(&mut wish).collect(), (0..weeks).map(&mut wish).collect());
        Employee { id: format!("Nurse{}", number + 1), contract, days_off, wanted, unwanted }
    };
    let cover =
        iproduct!(0..days, [(early, 4), (late, 6), (night, 10)]).map(|(day, (shift, share))| {
            let share = if day % 7 < 5 { share } else { share.max(7) };
            Cover { day, shift, nurses: (nurses / share) as u32, under: 100, over: 1 }
        });
    Ward {
        days,
        shifts: shifts.map(|(id, minutes)| ShiftType { id: id.into(), minutes }).into(),
        banned: vec![(late, early), (night, early), (night, late)],
        staff: (0..nurses).map(employee).collect_vec(),
        cover: cover.collect(),
    }
}

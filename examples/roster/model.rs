//! A nurse's shifts, with the rules of the contract, the nurse's wishes, and the ward's cover.

use crate::formats::nurse::{Contract, Cover, Employee, OFF, Shift, Ward, Wish};
use dcsp::Model;
use dcsp::builtin::{Table, cardinality, count, forbidden, runs, sum};
use std::sync::Arc;

#[derive(Model, Clone, Debug)]
#[constraint(day_off for day in days_off = days[day].equals(OFF))]
#[constraint(succession for day in 1..days.len() = forbidden((days[day - 1], days[day]), &banned))]
#[constraint(quotas = cardinality(days, contract.quotas.iter().map(|&(shift, most)| (shift, ..=most))))]
#[constraint(minutes = sum(days.iter().map(|day| day.lookup(lengths.to_vec()))).is_in(&contract.minutes))]
#[constraint(run = runs(days, OFF + 1..).of_length(&contract.run))]
#[constraint(rest = runs(days, [OFF]).of_length(contract.rest..))]
#[constraint(weekends = sum(days.chunks_exact(7).map(|week| week[5].differs_from(OFF) | week[6].differs_from(OFF)))
    .at_most(contract.weekends))]
#[constraint(wanted for wish in wanted = days[wish.day].equals(wish.shift), soft = wish.weight)]
#[constraint(unwanted for wish in unwanted = days[wish.day].differs_from(wish.shift), soft = wish.weight)]
#[constraint(too_few(all) for need in cover =
    count(all![days[need.day]], [need.shift]).at_least(need.nurses), soft = need.under, per_unit)]
#[constraint(too_many(all) for need in cover =
    count(all![days[need.day]], [need.shift]).at_most(need.nurses), soft = need.over, per_unit)]
pub struct Nurse {
    #[key]
    pub id: String,
    contract: Contract,
    days_off: Vec<usize>,
    wanted: Vec<Wish>,
    unwanted: Vec<Wish>,
    /// Each shift with its minutes. This and the next two are the same for the whole ward.
    lengths: Arc<[(Shift, u32)]>,
    banned: Table<(Shift, Shift)>,
    cover: Arc<[Cover]>,
    /// A changed shift is worse than a denied wish, but far better than a missing nurse.
    #[var(lengths.iter().map(|length| length.0).collect::<Vec<_>>(), since = 0_u32, move_cost = 10)]
    pub days: Vec<Shift>,
}

pub fn nurses(ward: &Ward) -> impl Iterator<Item = Nurse> {
    let lengths: Arc<[_]> =
        (OFF..=Shift::MAX).zip(ward.shifts.iter().map(|shift| shift.minutes)).collect();
    let (banned, cover) = (Table::new(&ward.banned), Arc::from(&ward.cover[..]));
    ward.staff.iter().cloned().map(move |Employee { id, contract, days_off, wanted, unwanted }| {
        let (lengths, banned, cover) = (lengths.clone(), banned.clone(), Arc::clone(&cover));
        let days = vec![OFF; ward.days];
        Nurse { id, contract, days_off, wanted, unwanted, lengths, banned, cover, days }
    })
}

//! A ward whose horizon rolls on by a day at each step. Each day one nurse falls ill, and another
//! turns out to have worked a night that was not planned.

use dcsp::builtin::{count, runs};
use dcsp::{Entity, Error, Model, NoPlan, Rng, Solver};

const NURSES: usize = 16;
const DAYS_BEHIND: u32 = 7;
const DAYS_AHEAD: u32 = 28;
const OFF: u8 = 0;
const DAY: u8 = 1;
const NIGHT: u8 = 2;

#[derive(Model, Clone, Debug, PartialEq)]
#[constraint(ill for day in 0..days.len() if ill_on.contains(&(first_day + day as u32)): days[day] == OFF)]
#[constraint(rested for day in 1..days.len(): days[day - 1] != NIGHT || days[day] != DAY)]
#[constraint(few_nights = runs(days, [NIGHT]).of_length(..=3))]
#[constraint(few_days = runs(days, [DAY, NIGHT]).of_length(..=5))]
#[constraint(few_sundays = count(days.iter().skip((6 - first_day % 7) as usize).step_by(7), [DAY, NIGHT])
    .at_most(((first_day + DAYS_BEHIND + DAYS_AHEAD) / 10).saturating_sub(sundays_before)))]
#[constraint(cover(all) for day in 0..days.len() = count(all![days[day]], [DAY]).equals(5), soft = 100, per_unit)]
#[constraint(watch(all) for day in 0..days.len() = count(all![days[day]], [NIGHT]).equals(2), soft = 100, per_unit)]
pub struct Nurse {
    #[key]
    number: usize,
    ill_on: Vec<u32>,
    /// Those worked on the days that have left the model.
    sundays_before: u32,
    first_day: u32,
    #[var(OFF..=NIGHT, since = first_day, move_cost = 10)]
    days: Vec<u8>,
}

impl Nurse {
    fn rolled(mut self) -> Self {
        self.sundays_before += u32::from(self.days.remove(0) != OFF && self.first_day % 7 == 6);
        self.days.push(OFF);
        self.first_day += 1;
        self.ill_on.retain(|&day| day >= self.first_day);
        self
    }
}

pub struct Ward {
    solver: Solver<Nurse>,
    rng: Rng,
    today: u32,
    /// The shifts that the repairs have changed, and the breaches that they have reported.
    pub moves: usize,
    pub breaches: usize,
}

impl Ward {
    pub fn new() -> Result<Self, Box<dyn std::error::Error>> {
        let (mut solver, days) = (Solver::new(), vec![OFF; (DAYS_BEHIND + DAYS_AHEAD) as usize]);
        let nurse = Nurse { number: 0, ill_on: Vec::new(), sundays_before: 0, first_day: 0, days };
        solver.sync((0..NURSES).map(|number| Nurse { number, ..nurse.clone() }))?;
        solver.set_notice(3_u32, 20)?;
        solver.solve().into_plan()?;
        Ok(Self { solver, rng: Rng::new(1), today: DAYS_BEHIND, moves: 0, breaches: 0 })
    }

    pub fn next_day(&mut self) -> Result<(), Box<dyn std::error::Error>> {
        self.today += 1;
        self.solver.advance_to(self.today)?;
        let nurses = self.solver.entities::<Nurse>().map(|it| self.solver.last_known(it));
        let nurses: Vec<_> = nurses.map(|it| it.map(Nurse::rolled)).collect::<Result<_, _>>()?;
        self.solver.sync(nurses)?;
        self.repair()?;

        let (ill, day) = (self.anyone()?, self.today + self.rng.below(7) as u32);
        self.solver.edit(ill, |nurse| nurse.ill_on.push(day))?;
        self.repair()?;

        let (helper, yesterday) = (self.anyone()?, DAYS_BEHIND as usize - 1);
        self.solver.record(helper, |nurse| nurse.days[yesterday] = NIGHT)?;
        Ok(self.repair()?)
    }

    fn anyone(&mut self) -> Result<Entity<Nurse>, Error> {
        self.solver.find(&self.rng.below(NURSES)).ok_or(Error::StaleHandle)
    }

    fn repair(&mut self) -> Result<(), NoPlan> {
        let plan = self.solver.solve().into_plan()?;
        self.moves += plan.moves().len();
        self.breaches += plan.breaches().len();
        Ok(())
    }
}

//! Dates, times and lengths as domains.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use dcsp::builtin::{maximum, no_overlap, sequence, sum, task};
use dcsp::time::{DAY, HOUR, Length, MINUTE, PointInTime, SECOND, Time};
use dcsp::{Budget, Domain, Error, Model, Solver};
use itertools::Itertools;
use jiff::{SignedDuration, Timestamp, civil, tz::TimeZone};
use std::ops::Range;
use std::time::{Duration, SystemTime};

type Minute = Time<NaiveDateTime, MINUTE>;

fn at(text: &str) -> Minute {
    Time::new(text.parse::<NaiveDateTime>().unwrap()).unwrap()
}

#[derive(Model, Clone, Debug)]
#[model(facts = Range<Minute>)]
#[constraint(one_oven(all) = no_overlap([(start, bakes)]))]
#[constraint(one_baker(all) = sequence([task(0, start, kneads)]))]
#[constraint(in_time: start + kneads <= due)]
#[minimize(closes(all) = (maximum(all![end]) - facts.start).steps())]
struct Loaf {
    #[key]
    name: &'static str,
    bakes: Duration,
    kneads: Length<MINUTE>,
    due: Minute,
    #[var(facts.clone(), shift_cost = 1)]
    start: Minute,
    #[var(defined_as = start + bakes)]
    end: Minute,
}

fn loaf(name: &'static str, seconds: u64, due: &str) -> Loaf {
    let (bakes, kneads) = (Duration::from_secs(seconds), Length::of_steps(10));
    Loaf { name, bakes, kneads, due: at(due), start: Time::default(), end: Time::default() }
}

fn bakery() -> Solver<Loaf> {
    let mut solver = Solver::new();
    solver.set_facts(at("2027-01-01T00:00:00")..at("2028-01-01T00:00:00")).unwrap();
    solver
}

#[test]
fn a_year_in_minutes_is_planned_in_real_times() {
    let mut solver = bakery();
    solver
        .sync([loaf("rye", 3000, "2027-12-24T08:00:00"), loaf("bun", 1200, "2027-01-01T00:15:00")])
        .unwrap();
    let plan = solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap();
    let ends = plan.all::<Loaf>().map(|it| it.end.to_string()).collect_vec();
    assert_eq!(ends, ["2027-01-01 01:10:00", "2027-01-01 00:20:00"]);
    assert_eq!((plan.score().total(), plan.is_minimal()), (70, true));
}

#[test]
fn a_value_off_the_step_is_refused_by_name() {
    let mut solver = bakery();
    let error = solver.insert(loaf("rye", 3001, "2027-12-24T08:00:00")).unwrap_err();
    assert_eq!(error.to_string(), "rye: `time` is no whole number of steps of 60 s");
    assert_eq!(solver.var_count(), 0);

    let leap_second = NaiveTime::from_hms_milli_opt(23, 59, 59, 1000).unwrap();
    let errors = [
        Length::<SECOND>::new(Duration::from_nanos(1)).err(),
        Length::<HOUR>::new(TimeDelta::minutes(-90)).err(),
        Time::<SystemTime, MINUTE>::new(SystemTime::UNIX_EPOCH + Duration::from_secs(61)).err(),
        Time::<civil::Date, { 7 * DAY }>::new(civil::date(1970, 1, 2)).err(),
        Time::<NaiveTime, SECOND>::new(leap_second).err(),
    ];
    assert!(errors.iter().all(|it| matches!(it, Some(Error::BadData(_)))), "{errors:?}");
}

#[test]
fn a_value_outside_the_range_is_refused() {
    let far = Length::<DAY>::of_steps(i64::MAX);
    let errors = [
        Length::<SECOND>::new(Duration::from_secs(u64::MAX)).err(),
        Length::<DAY>::of_steps(-1).get::<Duration>().err(),
        Time::<NaiveDate, DAY>::new(NaiveDate::MAX).err(),
        (Time::<NaiveDate, DAY>::of_steps(1) + far).get().err(),
    ];
    assert!(errors.iter().all(|it| *it == Some(Error::ValueOutOfRange)), "{errors:?}");
}

#[test]
fn both_ends_of_each_type_convert_there_and_back() {
    fn check<T: PointInTime, const STEP: u32>() {
        let mut solver: Solver = Solver::new();
        let time = solver.add_var::<Time<T, STEP>>(..).unwrap();
        let first = Time::<T, STEP>::all().iter().next().unwrap();
        solver.maximize("late", time.steps()).unwrap();
        let last =
            solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap().value(time);
        for end in [first, last.unwrap()] {
            assert_eq!(Time::new(end.get().unwrap()), Ok(end));
        }
    }
    check::<SystemTime, SECOND>();
    check::<DateTime<Utc>, SECOND>();
    check::<NaiveDateTime, 7>();
    check::<NaiveDate, DAY>();
    check::<NaiveTime, MINUTE>();
    check::<Timestamp, SECOND>();
    check::<civil::DateTime, HOUR>();
    check::<civil::Date, DAY>();
    check::<civil::Time, SECOND>();
}

#[test]
fn a_night_on_which_the_clocks_change_has_its_true_length() {
    let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    let hour = |month, day, hour| {
        let local = civil::date(2027, month, day).at(hour, 0, 0, 0);
        Time::<Timestamp, HOUR>::new(local.to_zoned(zone.clone()).unwrap()).unwrap()
    };
    for (month, day, hours, wakes) in [(3, 27, 7, 7), (10, 30, 9, 5), (6, 5, 8, 6)] {
        let (evening, morning) = (hour(month, day, 22), hour(month, day + 1, 6));
        assert_eq!((morning - evening).get(), Ok(SignedDuration::from_hours(hours)));
        let mut solver: Solver = Solver::new();
        let end = solver.add_var(evening..).unwrap();
        solver.add("rest", (end - evening).equals(SignedDuration::from_hours(8))).unwrap();
        let end = solver.solve().into_plan().unwrap().value(end).unwrap();
        assert_eq!(end.get().unwrap().to_zoned(zone.clone()).hour(), wakes);
    }
    let twice = ["2027-10-31T02:30:00+02:00", "2027-10-31T02:30:00+01:00"].map(|text| {
        Time::<DateTime<Utc>, MINUTE>::new(text.parse::<DateTime<FixedOffset>>().unwrap()).unwrap()
    });
    assert_eq!((twice[1] - twice[0]).to_string(), "1:00:00");
}

#[test]
fn arithmetic_on_variables_is_that_on_their_values() {
    let (day, days) = (Time::<NaiveDate, DAY>::of_steps, Length::<DAY>::of_steps);
    let mut solver: Solver = Solver::new();
    let (start, stay) =
        (solver.add_var(day(-2)..day(4)).unwrap(), solver.add_var(days(-1)..days(4)).unwrap());
    let trips = solver.add_var(0..3_u8).unwrap();
    solver.add("back", (start + stay * trips - TimeDelta::days(1)).at_most(day(3) - stay)).unwrap();
    solver.add("soon", (day(2) - start).at_least(days(2) * trips - stay)).unwrap();
    solver.add("short", sum([stay.steps(), (start - day(0)).steps()]).at_most(4)).unwrap();
    let holds = |&(start, stay, trips): &(i64, i64, i64)| {
        start + stay * trips - 1 <= 3 - stay && 2 - start >= 2 * trips - stay && stay + start <= 4
    };
    assert_eq!(
        solver.solutions().count(),
        itertools::iproduct!(-2..4, -1..4, 0..3).filter(holds).count()
    );
}

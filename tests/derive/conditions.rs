//! Conditions that the solver takes as terms, held against the same Rust on plain values.

use dcsp::{Budget, Domain, Model, Solver};
use itertools::{Itertools, iproduct};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Mutex;
use std::thread::ThreadId;

#[derive(Domain, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Room {
    Aula,
    Lab,
    Attic,
}

impl Room {
    fn seats(self) -> u8 {
        [60, 12, 5][self as usize]
    }
}

/// Equal if the hour on the dial is.
#[derive(Domain, Clone, Copy, Debug)]
struct Hour(u8);

impl PartialEq for Hour {
    fn eq(&self, other: &Self) -> bool {
        self.0 % 12 == other.0 % 12
    }
}

thread_local!(static EVALUATIONS: Cell<u32> = const { Cell::new(0) });

/// Shows whether the solver still runs a condition, or has taken its term.
fn counted() -> bool {
    EVALUATIONS.set(EVALUATIONS.get() + 1);
    true
}

fn evaluations_in(work: impl FnOnce()) -> u32 {
    EVALUATIONS.set(0);
    work();
    EVALUATIONS.get()
}

const LIMIT: u8 = 40;
const XS: std::ops::Range<u8> = 0..66;
const YS: [i8; 4] = [-3, 0, 1, 4];
const ZS: [u8; 3] = [0, 2, 50];

/// One model with all the conditions, of which an entity picks one, and each as a plain function.
macro_rules! cases {
    (|$x:ident, $y:ident, $z:ident, $room:ident, $table:ident, $name:ident|
        $($case:ident $is_described:literal: $condition:expr;)+
    ) => {
        #[derive(Model, Clone, Debug)]
        $(#[constraint($case if case == stringify!($case): counted() && $condition)])+
        struct Sample {
            case: &'static str,
            $table: Vec<u8>,
            $name: String,
            #[var(XS)] $x: u8,
            #[var(YS)] $y: i8,
            #[var(ZS)] $z: u8,
            #[var] $room: Room,
        }

        const CASES: &[(&str, bool, fn(Sample) -> bool)] = &[$((
            stringify!($case),
            $is_described,
            #[allow(unused_variables)]
            |Sample { $x, $y, $z, $room, $table, $name, .. }| $condition,
        )),+];
    };
}

cases! { |x, y, z, room, table, name|
    sum true: x + z + 2 <= LIMIT;
    products true: i32::from(x) * i32::from(y) - 3 * z as i32 > -20;
    toward_zero true: (30 - x as i8) / 4 == y || (30 - x as i8) % 4 == y;
    guarded_division true: y != 0 && x as i8 / y > 9;
    guarded_difference true: x < z || x - z > 10 && (x - z) * 2 < 99;
    guarded_predecessor true: x > 0 && x - 1 == z;
    guarded_index true: x < 4 && table[usize::from(x)] > z;
    skipped_constant true: (table.len() < 9 || table[8] > x) && x != z;
    magnitudes true: x.abs_diff(z) < y.unsigned_abs() + ((-y).abs() + 1) as u8;
    extremes true: x.min(z).max(3).pow(1) + 1 > y.pow(2) as u8;
    saturating true: x.saturating_sub(z) == 0 || x.saturating_add(200) == 255;
    branches true: x > if y < 0 { z } else if y == 0 { 60 } else { table[1] };
    truths true: ((x > z) ^ (y < 0) | !(x < 60 || y == 1)) & (u8::from(x > 9) + u8::from(z > 1) == 1);
    ranges true: (z..z + 5).contains(&x) || !(-1..=1).contains(&y);
    inferred true: { let wide: u64 = 3_000_000_000; wide } > u64::from(x) * 50_000_000;
    converted true: i64::max(0, 40) > x.into();
    variants true: room == Room::Lab || room > Room::Aula && x > 30 || matches!(room, Room::Aula);
    methods true: x + z <= room.seats() + room as u8;
    texts true: name == "lab" && x > 9 || name.as_str() < "b" && x < 3;
    narrowed_by_table true: (x as i8 as u8 > 3) == ((y as u8) < z);
    wrapping_cast false: (i32::from(x) * 4) as u8 > z;
    wrapping_method true: x.wrapping_sub(z) > 30;
    bits false: x & z == 2;
    complement false: !x > z + 200;
    floats false: f64::from(x) * 0.5 > f64::from(z);
    index_under_a_guard_on_two false: x < z / 12 && table[usize::from(x)] > 1;
    early_return false: { if x > 60 { return true; } x < z };
}

fn sample(case: &'static str, (x, y, z, room): (u8, i8, u8, Room)) -> Sample {
    Sample { case, table: vec![1, 7, 0, 60], name: "lab".into(), x, y, z, room }
}

#[test]
fn a_condition_means_what_it_does_in_rust() {
    for &(case, is_described, holds) in CASES {
        let all = iproduct!(XS, YS, ZS, [Room::Aula, Room::Lab, Room::Attic]);
        let expected: BTreeSet<_> = all.filter(|&values| holds(sample(case, values))).collect();
        assert!((1..66 * 36).contains(&expected.len()), "{case} tells nothing");

        let mut solver = Solver::<Sample>::new();
        let it = solver.insert(sample(case, (0, 0, 0, Room::Aula))).unwrap();
        let evaluations = evaluations_in(|| {
            let found = solver.solutions().map(Result::unwrap).map(|solution| {
                let [x, z] = [it.x, it.z].map(|var| solution.value(var).unwrap());
                (x, solution.value(it.y).unwrap(), z, solution.value(it.room).unwrap())
            });
            assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{case}");
        });
        assert_eq!(evaluations == 0, is_described, "{case}");
    }
}

#[derive(Model, Clone, Debug)]
#[constraint(apart(a, b): counted() && (a.hour != b.hour || a.tool != b.tool
    || a.start + a.length <= b.start || b.start + b.length <= a.start))]
#[constraint(due for (limit, tool) in limits.clone(): counted() && (self.tool != tool || start < limit))]
struct Task {
    length: u8,
    limits: Vec<(u8, String)>,
    tools: Vec<String>,
    #[var(0..65, unplaced_cost = 1)]
    start: Option<u8>,
    #[var([Hour(1), Hour(13)])]
    hour: Hour,
    #[var(one_of = tools)]
    tool: String,
}

#[test]
fn options_choices_and_equalities_of_ones_own_keep_their_meaning() {
    let task = |length, tools: &[&str]| Task {
        length,
        limits: vec![(3, "saw".into())],
        tools: tools.iter().map(|&tool| tool.into()).collect(),
        start: None,
        hour: Hour(1),
        tool: String::new(),
    };
    let mut solver = Solver::<Task>::new();
    solver.insert(task(2, &["saw"])).unwrap();
    solver.insert(task(5, &["saw", "drill"])).unwrap();
    let starts = |end| (0..end).map(Some).chain([None]);
    let are_apart = |pair: &(Option<u8>, Option<u8>)| {
        pair.0.zip(pair.1).is_none_or(|(a, b)| a + 2 <= b || b + 5 <= a)
    };
    let with_saws = iproduct!(starts(3), starts(3)).filter(are_apart).count();
    let expected = 4 * (with_saws + iproduct!(starts(3), starts(65)).count());
    assert_eq!(evaluations_in(|| assert_eq!(solver.solutions().count(), expected)), 0);
}

#[derive(Model)]
struct Operation {
    id: u32,
    length: u32,
    due: u32,
    #[var(0..40_000)]
    start: u32,
}

#[derive(Model)]
#[model(holds(Operation))]
#[constraint(in_time(a: Operation): a.start + a.length <= a.due)]
#[constraint(apart(a: Operation, b: Operation) if a.id < b.id:
    a.start + a.length <= b.start || b.start + b.length <= a.start)]
struct ByConditions;

#[derive(Model)]
#[model(holds(Operation))]
#[constraint(in_time(a: Operation) = (a.start + a.length).at_most(a.due))]
#[constraint(apart(a: Operation, b: Operation) if a.id < b.id
    = (a.start + a.length).at_most(b.start) | (b.start + b.length).at_most(a.start))]
struct ByExpressions;

#[test]
fn a_condition_takes_the_work_of_the_same_rule_after_an_equals_sign() {
    fn work<M: dcsp::Holds<Operation>>() -> u64 {
        let mut solver = Solver::<M>::new();
        for id in 0..12 {
            solver
                .insert(Operation { id, length: 500 + id, due: 9000 - 400 * id, start: 0 })
                .unwrap();
        }
        assert!(solver.solve().is_solved());
        solver.stats().work
    }
    assert!(work::<ByConditions>() <= 2 * work::<ByExpressions>());
}

static THREADS: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());

fn are_apart(a: u8, b: u8, gap: u8) -> bool {
    let (mut threads, this) = (THREADS.lock().unwrap(), std::thread::current().id());
    if !threads.contains(&this) {
        threads.push(this);
    }
    a.abs_diff(b) >= gap
}

#[derive(Model)]
#[constraint(apart(a, b) by each masts: are_apart(a.channel, b.channel, 45), soft = 1)]
#[constraint(one_is_odd(all): all.iter().any(|link| link.channel % 2 == 1))]
struct Link {
    masts: [u8; 2],
    #[var(0..200)]
    channel: u8,
}

#[test]
fn a_condition_without_a_term_runs_on_other_threads() {
    let mut solver = Solver::<Link>::new();
    solver.set_threads(2);
    for link in 0..40 {
        solver.insert(Link { masts: [link % 5, 5 + link % 7], channel: 0 }).unwrap();
    }
    let plan = solver.solve_within(Budget::new().until_minimal().work(30_000_000)).into_plan();
    assert!(plan.unwrap().all::<Link>().any(|link| link.channel % 2 == 1));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    assert_eq!(THREADS.lock().unwrap().len() > 1, cores > 1);
}

#[derive(Model)]
#[constraint(is_small: ((size + 1) as u8) < 100)]
#[constraint(is_reached: size < 200 || spare > 0)]
struct Parcel {
    #[var(0..200)]
    size: u16,
    #[var(0..2)]
    spare: u8,
}

#[test]
fn a_wider_domain_brings_back_what_the_narrower_one_ruled_out() {
    let mut solver = Solver::<Parcel>::new();
    let parcel = solver.insert(Parcel { size: 0, spare: 0 }).unwrap();
    let rules = |solver: &Solver<Parcel>| solver.constraints_on(parcel.size).unwrap().collect_vec();
    let before = rules(&solver);
    solver.set_domain(parcel.size, 0..70).unwrap();
    solver.set_domain(parcel.size, 0..200).unwrap();
    assert_eq!((rules(&solver), solver.solutions().count()), (before.clone(), 2 * 99));

    let mut trial = solver.trial();
    trial.set_domain(parcel.size, 0..300).unwrap();
    assert_eq!(trial.solutions().count(), 2 * 99 + (255..300).len());
    trial.roll_back();
    assert_eq!((rules(&solver), solver.solutions().count()), (before, 2 * 99));
}

#[derive(Model)]
#[constraint(overflows: start + 100 >= 100 + other)]
struct Late {
    #[var(200..=255)]
    start: u8,
    #[var(0..70)]
    other: u8,
}

#[test]
#[cfg_attr(debug_assertions, should_panic = "overflow")]
fn an_overflow_panics_or_wraps_as_the_build_says() {
    let mut solver = Solver::<Late>::new();
    solver.insert(Late { start: 0, other: 0 }).unwrap();
    assert!(!solver.solve().is_solved());
}

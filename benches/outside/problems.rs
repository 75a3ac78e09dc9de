//! Two problems on automata: one that clause learning solves, and one for the local search.

use dcsp::builtin::count;
use dcsp::expression::Transitions;
use dcsp::{Budget, Builtin, Error, Penalty, Rng, Solver, Var};
use itertools::Itertools;

/// Makes the rule that an automaton accepts a row, for each of these rows.
pub type Accepts = fn(Transitions, &[&[Var<i64>]]) -> Vec<Builtin>;

pub struct Problem {
    pub name: &'static str,
    /// The methods that should do most of its work.
    pub methods: &'static [&'static str],
    pub build: fn(&mut Solver, Accepts, &mut Rng) -> Result<Budget, Error>,
}

pub const PROBLEMS: [Problem; 2] = [
    Problem {
        name: "clause learning",
        methods: &["cores", "branch_and_bound", "neighbourhoods"],
        build: nonogram,
    },
    Problem { name: "local search", methods: &["local_search"], build: roster },
];

/// Variables that all start at 0, so that no greedy start runs.
fn blank(solver: &mut Solver, count: usize, values: i64) -> Result<Vec<Var<i64>>, Error> {
    let vars: Vec<_> = (0..count).map(|_| solver.add_var(0..values)).try_collect()?;
    vars.iter().try_for_each(|&var| solver.start_from(var, 0)).map(|()| vars)
}

fn column<T: Copy>(cells: &[T], width: usize, number: usize) -> Vec<T> {
    cells.iter().copied().skip(number).step_by(width).collect()
}

/// Any picture with the same runs, in each row and column, as a random one.
fn nonogram(solver: &mut Solver, accepts: Accepts, rng: &mut Rng) -> Result<Budget, Error> {
    const SIDE: usize = 25;
    let picture = (0..SIDE * SIDE).map(|_| rng.below(2) as i64).collect_vec();
    let cells = blank(solver, SIDE * SIDE, 2)?;
    let rows = picture.chunks(SIDE).map(Vec::from).zip(cells.chunks(SIDE).map(Vec::from));
    let columns = (0..SIDE).map(|at| (column(&picture, SIDE, at), column(&cells, SIDE, at)));
    for (line, cells) in rows.chain(columns) {
        for rule in accepts(with_the_runs_of(&line), &[&cells]) {
            solver.add("clue", rule)?;
        }
    }
    Ok(Budget::new().repair_effort(0))
}

/// It has a state for each filled cell, and one for each gap.
fn with_the_runs_of(line: &[i64]) -> Transitions {
    let padded = [0].iter().chain(line).chain(&[0]).copied();
    let letters = padded.dedup_by(|&a, &b| a + b == 0).collect_vec();
    let waits = (0..).zip(&letters).filter(|it| *it.1 == 0).map(|(state, _)| (state, 0, state));
    let steps = (0..).zip(&letters[1..]).map(|(state, &letter)| (state, letter, state + 1));
    let accepting = (0..letters.len()).map(|state| state + 2 >= letters.len()).collect();
    Transitions { start: 0, accepting, arcs: waits.chain(steps).sorted().collect() }
}

/// Thirty nurses and four weeks of three shifts, with wishes for cover and days off. 0 is a day off.
fn roster(solver: &mut Solver, accepts: Accepts, rng: &mut Rng) -> Result<Budget, Error> {
    const DAYS: usize = 28;
    let days = blank(solver, 30 * DAYS, 4)?;
    for rule in accepts(work_and_rest(), &days.chunks(DAYS).collect_vec()) {
        solver.add("work and rest", rule)?;
    }
    for (day, shift) in (0..DAYS).cartesian_product(1..4) {
        let cover = count(column(&days, DAYS, day), [shift]).at_least(5 + rng.below(5));
        solver.add_soft("cover", cover, Penalty::per_unit(100))?;
    }
    for &day in days.iter().filter(|_| rng.one_in(3)) {
        solver.add_soft("day off", day.equals(0), Penalty::once(10))?;
    }
    Ok(Budget::new().until_minimal().work(300_000_000))
}

/// Two to five shifts, none earlier than the one before, and then two days off or more.
fn work_and_rest() -> Transitions {
    let [rested, resting] = [0, 1];
    let working = |days: u32, shift: i64| 3 * days + shift as u32 - 2;
    let mut arcs = vec![(rested, 0, rested), (resting, 0, rested)];
    arcs.extend((1..4).map(|shift| (rested, shift, working(1, shift))));
    for (days, shift) in (1..=5).cartesian_product(1..4) {
        let (from, next) = (working(days, shift), (shift..4).filter(|_| days < 5));
        arcs.extend((days > 1).then_some((from, 0, resting)));
        arcs.extend(next.map(|next| (from, next, working(days + 1, next))));
    }
    arcs.sort_unstable();
    Transitions { start: rested, accepting: vec![true; working(5, 3) as usize + 1], arcs }
}

//! Groups by a variable, held against brute force over the plain structs.

use crate::seeds::seeds;
use dcsp::builtin::{all_different, count, maximum, minimum, n_values, no_overlap, sum};
use dcsp::{Budget, Model, Outcome, Rng, Solver};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
struct Employee {
    team: usize,
    least: u8,
    most: u8,
    target: u8,
}

#[derive(Clone, Debug)]
struct Staff {
    employees: Vec<Employee>,
    /// Which of the rules are in force.
    uses: [bool; 12],
}

#[derive(Model, Clone, Debug, PartialEq)]
#[model(facts = Staff)]
#[constraint(at_most(all) by who if facts.uses[0] = sum([hours]).at_most(facts.employees[who].most))]
#[constraint(at_least(all) by who if facts.uses[1] = sum([hours]).at_least(facts.employees[who].least))]
#[constraint(late(all) by who if facts.uses[2] = count([day], [2]).at_most(1))]
#[constraint(once(all) by who if facts.uses[3] = all_different([day]))]
#[constraint(apart(all) by who if facts.uses[4] = no_overlap([(day, hours)]))]
#[constraint(teams(all) by facts.employees[who].team if facts.uses[5] = all_different([day]))]
#[constraint(compact(all) by who if facts.uses[6] = (maximum([day]) - minimum([day])).at_most(1))]
#[constraint(rests(all) by (ward, who) if facts.uses[7] = longest_run([day]).at_most(1))]
#[constraint(few_wards(all) by who if facts.uses[8] = n_values([ward]).at_most(1), soft = 3, per_unit)]
#[minimize(off_target(all) by who if facts.uses[9] = (sum([hours]) - facts.employees[who].target).abs())]
#[minimize(fair(all) by who if facts.uses[10] = spread(sum([hours])), weight = 2)]
#[minimize(busiest_ward(all) by ward in 0..2 if facts.uses[11] = greatest(sum([day])))]
struct Shift {
    #[key]
    id: u8,
    ward: u8,
    hours: u8,
    #[var(0..facts.employees.len(), move_cost = 0)]
    who: usize,
    #[var(0..3, move_cost = 0)]
    day: u8,
}

impl Staff {
    fn random(rng: &mut Rng) -> Self {
        let uses = [(); 12].map(|()| rng.one_in(3));
        let mut below = |end| rng.below(end) as u8;
        let count = 1 + below(3);
        let employee = |_| Employee {
            team: below(2).into(),
            least: below(2),
            most: 1 + below(5),
            target: below(4),
        };
        Self { employees: (0..count).map(employee).collect(), uses }
    }

    /// The same rules, written without the derive.
    fn cost(&self, shifts: &[Shift]) -> Option<i128> {
        if shifts.is_empty() {
            return Some(0);
        }
        let own = |who| shifts.iter().filter(move |it| it.who == who);
        let hours = |who| own(who).map(|it| i128::from(it.hours)).sum::<i128>();
        let each = || self.employees.iter().enumerate();
        let pairs = || shifts.iter().tuple_combinations::<(_, _)>();
        let same = || pairs().filter(|(a, b)| a.who == b.who);
        let team = |it: &Shift| self.employees[it.who].team;
        let holds = [
            each().all(|(who, it)| hours(who) <= it.most.into()),
            each().all(|(who, it)| hours(who) >= it.least.into()),
            same().all(|(a, b)| (a.day, b.day) != (2, 2)),
            same().all(|(a, b)| a.day != b.day),
            same().all(|(a, b)| a.day + a.hours <= b.day || b.day + b.hours <= a.day),
            pairs().all(|(a, b)| (team(a), a.day) != (team(b), b.day)),
            same().all(|(a, b)| a.day.abs_diff(b.day) <= 1),
            same().all(|(a, b)| a.ward != b.ward || a.day.abs_diff(b.day) != 1),
        ];
        let all_hours = || each().map(|(who, _)| hours(who));
        let days = |ward| {
            shifts.iter().filter(|it| it.ward == ward).map(|it| i128::from(it.day)).sum::<i128>()
        };
        let costs = [
            3 * each().filter(|&(who, _)| !own(who).map(|it| it.ward).all_equal()).count() as i128,
            each().map(|(who, it)| (hours(who) - i128::from(it.target)).abs()).sum(),
            2 * (all_hours().max()? - all_hours().min()?),
            days(0).max(days(1)),
        ];
        let cost = costs.iter().zip(&self.uses[8..]).filter(|it| *it.1).map(|it| it.0).sum();
        holds.iter().zip(self.uses).all(|(&holds, is_used)| holds || !is_used).then_some(cost)
    }
}

fn compare(solver: &mut Solver<Shift>, staff: &Staff, shifts: &BTreeMap<u8, Shift>) {
    let versions = |shift: &Shift| {
        let places = (0..staff.employees.len()).cartesian_product(0..3);
        places.map(|(who, day)| Shift { who, day, ..*shift }).collect_vec()
    };
    let plans = shifts.values().map(versions).multi_cartesian_product();
    let costs = plans.filter_map(|shifts| staff.cost(&shifts)).collect_vec();
    assert_eq!(solver.solutions().count(), costs.len());
    match solver.solve_within(Budget::new().until_minimal()) {
        Outcome::Solved(plan) => {
            let least = costs.into_iter().min();
            assert_eq!(staff.cost(&plan.all::<Shift>().collect_vec()), least);
            assert_eq!(Some(plan.score().total()), least);
        }
        other => assert!(costs.is_empty() && matches!(other, Outcome::Infeasible(_))),
    }
}

#[test]
fn edits_of_facts_and_entities_agree_with_brute_force() {
    for seed in seeds(30) {
        println!("seed {seed}");
        let (mut solver, mut rng) = (Solver::new(), Rng::new(seed));
        let (mut staff, mut shifts) = (Staff::random(&mut rng), BTreeMap::new());
        solver.set_facts(staff.clone()).unwrap();
        for _ in 0..20 {
            let [id, ward, hours] = [3, 2, 2].map(|end| rng.below(end) as u8);
            match rng.below(6) {
                0 => staff = Staff::random(&mut rng),
                1 => staff.employees = Staff::random(&mut rng).employees,
                2 => drop(shifts.remove(&id)),
                _ => drop(shifts.insert(id, Shift { id, ward, hours: hours + 1, who: 0, day: 0 })),
            }
            solver.set_facts(staff.clone()).unwrap();
            solver.sync(shifts.values().cloned()).unwrap();
            compare(&mut solver, &staff, &shifts);
        }
        solver.sync::<Shift>([]).unwrap();
        assert_eq!((solver.var_count(), solver.constraint_count()), (0, 0));
    }
}

#[test]
fn a_conflict_and_a_penalty_bear_the_names_of_the_rules() {
    let employee = Employee { team: 0, least: 2, most: 9, target: 1 };
    let mut staff = Staff { employees: vec![employee; 2], uses: [false; 12] };
    (staff.uses[1], staff.uses[9]) = (true, true);
    let mut solver = Solver::<Shift>::new();
    solver.set_facts(staff).unwrap();
    let shift = |id| Shift { id, ward: 0, hours: 2, who: 0, day: 0 };
    solver.insert(shift(0)).unwrap();
    let why = solver.solve().into_plan().unwrap_err();
    assert_eq!(why.to_string(), "these cannot hold together: at_least");
    solver.insert(shift(1)).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().penalties().to_string(), "off_target: 2");
}

#[derive(Model)]
#[constraint(busy(all) by who = sum([1]).is_in(1..=2))]
struct Chore {
    #[var(0..2)]
    who: u8,
}

#[test]
fn a_value_that_a_domain_gains_has_a_group() {
    let mut solver = Solver::<Chore>::new();
    let chores = [(); 3].map(|()| solver.insert(Chore { who: 0 }).unwrap());
    assert_eq!(solver.solutions().count(), 6);
    solver.set_domain(chores[0].who, 0..3).unwrap();
    assert_eq!(solver.possible_values(chores[0].who).unwrap(), [2]);
}

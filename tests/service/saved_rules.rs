//! Each kind of rule means the same after it is saved and loaded, or forked.

use crate::Outcome;
use dcsp::builtin::*;
use dcsp::expression::IntoExpr;
use dcsp::question::Edits;
use dcsp::{Builtin, Penalty, Solver, Var};
use itertools::Itertools;

type Vars = ([Var<i64>; 4], Var<Option<i64>>);

fn every_kind(([a, b, c, d], maybe): Vars) -> Outcome<Vec<Builtin>> {
    let all = [a, b, c, d];
    let mut roads = Changeovers::new([[0, 1], [2, 0]])?;
    roads.start_on(0, 1, 1)?;
    roads.end_by(1, 3)?;
    roads.charge_use(1, 2)?;
    let (mut breaks, mut shelves) = (Breaks::new(), Capacities::new(2)?);
    breaks.add_for_all(3..4)?;
    breaks.add(1, 1..2)?;
    shelves.set_during(1, 1..3, 1)?;
    let tasks =
        [task(a, b, a.lookup([(0, 1), (1, 2)])).delivers(2), task(c, d, 1).of_kind(1).picks_up(1)];
    let table = Table::new([[Some(0), None], [Some(2), Some(1)]]);
    let automaton = Automaton::new(7, [(7, 0, 7), (7, 1, 3), (3, 2, 7), (3, 1, 3)], [7]);
    let deep = (0..300).fold(a.at_least(1), |rule, level| match level % 2 {
        0 => any_of([rule, b.equals(0)]),
        _ => all_of([rule, c.differs_from(1)]),
    });
    Ok(vec![
        a.at_least(1),
        maybe.is_in([0, 2]),
        !maybe.is_placed(),
        a.distance(maybe).at_least(2),
        all_different([a, b, c]),
        all_different_except(all, [0]),
        cardinality(all, [(0, 1..=2), (1, 0..=1)]),
        all_equal([a, b, c]),
        n_values(all).at_most(2),
        weighted_sum([(2, a), (-3, b), (i64::MAX, c)]).is_in(-3..=1),
        count(all, [1, 2]).equals(maybe),
        maximum([a, b]).less_than(c),
        element([a, b, c], d).equals(1),
        ordered(all, Comparison::AtMost),
        lexicographic([a, b], Comparison::LessThan, [c, d]),
        allowed([a, b], &table),
        forbidden([c, d], &table),
        regular(all, &automaton),
        no_overlap([(a, 1), (b, 2)]),
        no_overlap_boxes([([a], [b]), ([c], [d])], ZeroLength::KeptOutside),
        cumulative([(a, 2, 1), (b, 2, 2)]).at_most(c),
        loads(tasks.clone()).within(&shelves),
        sequence_with(tasks.clone(), &roads),
        tasks[0].clone().avoids(&breaks),
        tasks[1].clone().duration_with(&breaks).at_most(1),
        changeover_cost(tasks.clone(), &roads).at_most(2),
        routes(tasks.clone(), &roads).length().with_limits([(0, 1)]),
        routes(tasks.clone(), &roads).duration().at_most(2),
        routes(tasks.clone(), &roads).cargo().at_most(2),
        routes(tasks, &roads).rest_for(1, 0..3),
        bin_packing([(a, 2), (b, 1), (c, 2)]).with_capacities([(0, 3), (1, 2)]),
        runs(all, [1, 2]).of_length(2..=3),
        precedence(all, [2, 1]),
        subcircuit((0..).zip([a, b, c])),
        !circuit((0..).zip([a, b, c])),
        channel((0..).zip([a, b]), (0..).zip([c, d])),
        lexicographic([maybe], Comparison::AtMost, [a]),
        (a * b + c / (d + 1)).equals(maybe),
        (all_different([a, b]).into_expr() + c).equals(2),
        groups(0..3).each(|_: i64, group| (group.of(&sum_by([(a, 1), (b, 2)])) + d).at_most(c + 2)),
        deep,
    ])
}

fn named(solver: &Solver) -> Outcome<Vars> {
    Ok((["a", "b", "c", "d"].map(|name| solver.find_var(name).unwrap()), solver.find_var("maybe")?))
}

fn blank() -> Outcome<Solver> {
    let mut solver: Solver = Solver::new();
    // Slots that are free, so that the handles are others after a load.
    let gone: Vec<_> = (0..5).map(|_| solver.add_var(0..1)).try_collect()?;
    gone.into_iter().try_for_each(|var| solver.remove_var(var))?;
    for name in ["a", "b", "c", "d"] {
        let var = solver.add_var(0..3_i64)?;
        solver.set_var_name(var, name)?;
    }
    let maybe = solver.add_optional_var(0..3_i64, 1)?;
    solver.set_var_name(maybe, "maybe")?;
    Ok(solver)
}

/// What the one rule costs on each assignment.
fn prices(solver: &mut Solver) -> Outcome<Vec<i128>> {
    let (all, maybe) = named(solver)?;
    let assignments =
        (0..4).map(|_| 0..3).multi_cartesian_product().cartesian_product([None, Some(0), Some(2)]);
    let each = assignments.map(|(values, last)| {
        let edits =
            all.iter().zip(values).fold(Edits::new(), |edits, (&var, it)| edits.set(var, it));
        Ok(solver.check(&edits.set(maybe, last))?.penalties.total().total())
    });
    each.collect()
}

fn reloaded(solver: &Solver) -> Outcome<Solver> {
    let mut file = Vec::new();
    solver.save(&mut file)?;
    Ok(Solver::load(&file[..])?)
}

#[test]
fn each_has_the_same_solutions_and_the_same_degrees() -> Outcome {
    for number in 0..every_kind(named(&blank()?)?)?.len() {
        let mut solver = blank()?;
        let rule = solver.add("rule", every_kind(named(&solver)?)?.swap_remove(number))?;
        solver.solve();
        let count = solver.solutions().count();
        assert!((1..324).contains(&count), "rule {number} says nothing");
        assert_eq!(reloaded(&solver)?.solutions().count(), count, "rule {number}");
        assert_eq!(solver.fork()?.solutions().count(), count, "rule {number}");
        let mut solver = blank()?;
        assert!(solver.remove(rule).is_err());
        solver.add_soft(
            "rule",
            every_kind(named(&solver)?)?.swap_remove(number),
            Penalty::per_unit(3),
        )?;
        assert_eq!(prices(&mut reloaded(&solver)?)?, prices(&mut solver)?, "rule {number}");
    }
    Ok(())
}

#[test]
fn members_still_join_and_leave() -> Outcome {
    let mut solver = blank()?;
    let ([a, b, ..], _) = named(&solver)?;
    solver.add("apart", all_different([a, b]))?;
    let mut solver = reloaded(&solver)?;
    let (rule, ([a, _, c, _], _)) =
        (solver.find_constraints("apart").next().unwrap(), named(&solver)?);
    solver.join(rule, all_different([c]))?;
    assert_eq!(solver.solutions().count(), 6 * 3 * 4);
    solver.leave(rule, all_different([a]))?;
    assert_eq!(solver.solutions().count(), 6 * 9 * 4);
    Ok(())
}

/// The file stays as version 1 wrote it, whatever becomes of the rules' own structs.
#[test]
fn a_file_of_version_1_has_each_rule() -> Outcome {
    let mut solver = blank()?;
    for rule in every_kind(named(&solver)?)? {
        solver.add_soft("rule", rule, Penalty::per_unit(1))?;
    }
    let mut saved = Solver::load(&include_bytes!("version-1/rules.json")[..])?;
    assert_eq!(prices(&mut saved)?, prices(&mut solver)?);
    Ok(())
}

use super::*;

fn small_shop(steps: usize) -> Result<History> {
    let mut rng = Rng::new(1);
    let shop = generate::shop(4, 3, 3, &mut rng);
    simulate(shop, Budgets::repeatable(), steps, &mut rng, &mut Vec::new())
}

#[test]
fn the_last_schedule_is_valid_and_avoids_every_stop() -> Result<()> {
    let History { floor, penalties, .. } = small_shop(5)?;
    assert_eq!(i128::from(floor.shop.score(&floor.starts)?), penalties.total().total());
    assert!(floor.shop.jobs.len() > 4 && !floor.stops.is_empty());
    for ((_, step, start), (machine, stop)) in floor.scheduled().cartesian_product(&floor.stops) {
        let end = start + u64::from(step.length);
        assert!(step.machine != *machine || end <= stop.start || stop.end <= start);
    }
    Ok(())
}

#[test]
fn the_past_stays_as_it_was_and_nothing_moves_into_it() -> Result<()> {
    let History { first, floor, .. } = small_shop(1)?;
    assert!(first != floor.starts && floor.now > 0);
    for (&before, &after) in first.iter().flatten().zip(floor.starts.iter().flatten()) {
        assert!(if before < floor.now { after == before } else { after >= floor.now });
    }
    Ok(())
}

#[test]
fn the_least_makespan_is_that_of_the_best_order() -> Result<()> {
    let shop = generate::shop(3, 2, 2, &mut Rng::new(3));
    let makespan = |order: Vec<usize>| {
        let (mut starts, mut job_ready, mut machine_ready) = (vec![vec![]; 3], [0; 3], [0; 2]);
        for job in order {
            let step = shop.jobs[job][starts[job].len()];
            let start = job_ready[job].max(machine_ready[step.machine as usize]);
            starts[job].push(start);
            job_ready[job] = start + u64::from(step.length);
            machine_ready[step.machine as usize] = job_ready[job];
        }
        shop.score(&starts).unwrap()
    };
    let least = [0, 0, 1, 1, 2, 2].into_iter().permutations(6).map(makespan).min();
    let mut solver = Solver::<Operation>::new();
    solver.sync(model::operations(&shop, |_, _| 0))?;
    let plan = solver.solve_within(dcsp::Budget::new().until_minimal()).into_plan()?;
    assert_eq!(shop.score(&starts(plan)).ok(), least);
    Ok(())
}

#[test]
fn the_page_has_a_bar_for_each_operation_and_marks_the_moved() -> Result<()> {
    let history = small_shop(2)?;
    let (page, last) = (page::draw("<script>", &history), history.floor.starts.iter().flatten());
    let moved = history.first.iter().flatten().zip(last.clone()).filter(|(a, b)| a != b).count();
    let count = |text| page.matches(text).count();
    assert_eq!([count("\"bar"), count("bar shifted"), count("bar rush")], [last.count(), moved, 3]);
    assert!(!page.contains("<script"));
    Ok(())
}

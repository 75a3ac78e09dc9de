use super::*;

const ORBIT: &str = include_str!("orbit.spot");

/// The greatest worth of any valid extension of `taken` by the photographs from `next` on.
fn best_worth(day: &Day, taken: &mut Vec<(u32, u8)>, next: u32) -> Option<u64> {
    let is_taken = |row: &Vec<u8>, photos: &[u32]| {
        photos.iter().zip(row).all(|(&id, &camera)| taken.contains(&(id, camera)))
    };
    let memory = |&(id, camera): &(u32, u8)| {
        day.photos[&id].memory_uses.iter().find(|entry| entry.0 == camera).unwrap().1
    };
    if day.exclusions.iter().any(|each| each.rows.iter().any(|row| is_taken(row, &each.photos)))
        || Some(taken.iter().map(memory).sum()) > day.capacity
    {
        return None;
    }
    let Some(photo) = day.photos.get(&next) else {
        return Some(taken.iter().map(|(id, _)| u64::from(day.photos[id].worth)).sum());
    };
    let mut best = best_worth(day, taken, next + 1);
    for &(camera, _) in &photo.memory_uses {
        taken.push((next, camera));
        best = best.max(best_worth(day, taken, next + 1));
        taken.pop();
    }
    best
}

#[test]
fn the_plan_is_valid_and_worth_the_most() -> Result<()> {
    let day = sample()?;
    let mut solver = pose(&day)?;
    let plan = solver.solve_within(Budget::new().until_minimal()).into_plan()?;
    assert_eq!(best_worth(&day, &mut taken(plan), 12), Some(worth(plan)));
    assert_eq!(best_worth(&day, &mut Vec::new(), 0), Some(worth(plan)));
    Ok(())
}

#[test]
fn an_urgent_request_pushes_a_lesser_one_out_until_it_is_cancelled() -> Result<()> {
    let day = Day::parse(&Source::new("day", "1\n0 3 1 2 0\n0"))?;
    let (mut solver, mut log) = (pose(&day)?, Vec::new());
    solver.solve().into_plan()?;
    change_requests(&mut solver, &day, &mut log)?;
    let log = String::from_utf8(log)?;
    assert!(log.contains("worth 11\n") && log.contains("photo 0 is left out"), "{log}");
    assert_eq!(solver.plan().map(taken), Some(vec![(0, 2)]));
    Ok(())
}

#[test]
fn a_broken_file_is_named_with_its_line() {
    for (from, to, message) in [
        ("4 1 1 2 8", "3 1 1 2 8", "orbit:6: photograph 3 is listed twice"),
        ("4 1 1 2 8", "4 1 2 2 8 2 8", "orbit:6: a camera is listed twice"),
        ("4 1 1 2 8", "4 1 1 2 NaN", "orbit:6: a memory of NaN lies outside 0 to 10^9"),
        ("12.5", "12,5", "orbit:5: expected a memory use, found \"12,5\""),
        ("2 3 4 2 2", "2 3 40 2 2", "orbit:20: there is no photograph 40"),
        ("2 3 4 2 2", "2 3 4 2 2 1", "orbit:20: a camera is missing"),
        ("2 3 4 2 2", "0 3 4", "orbit:20: expected an arity, found \"0\""),
        ("2 3 4 2 2", "2", "orbit:34: the memory capacity is given twice"),
        ("\n20\n", "\n19\n", "orbit:34: this is one constraint more than were announced"),
        ("\n120", "", "orbit:34: the file ends before the last constraint"),
    ] {
        let error = Day::parse(&Source::new("orbit", &ORBIT.replace(from, to))).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}

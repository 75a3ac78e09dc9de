use super::*;

fn small_ward(steps: usize) -> Result<(Ward, History)> {
    let mut rng = Rng::new(1);
    let mut ward = generate::ward(5, 2, &mut rng);
    (ward.staff[0].id, ward.shifts[1].id) = ("<script>".into(), "\"E&".into());
    let history = simulate(&ward, Budgets::repeatable(), steps, &mut rng, &mut Vec::new())?;
    Ok((ward, history))
}

#[test]
fn every_roster_is_valid_and_costs_what_the_solver_says() -> Result<()> {
    let (ward, History { first, absences, last, penalties, .. }) = small_ward(2)?;
    ward.score(&first)?;
    assert_eq!(i128::from(ward.score(&last)?), penalties.total().total());
    assert!(!absences.is_empty());
    assert!(
        absences.into_iter().all(|(ill, days)| last[ill][days].iter().all(|&shift| shift == OFF))
    );
    Ok(())
}

#[test]
fn an_illness_that_leaves_no_roster_stays_and_a_rule_goes() -> Result<()> {
    let mut rng = Rng::new(1);
    let ward = generate::ward(2, 2, &mut rng);
    let History { absences, given_up, last, .. } =
        simulate(&ward, Budgets::repeatable(), 12, &mut rng, &mut Vec::new())?;
    assert!(!given_up.is_empty() && ward.score(&last).is_err());
    assert!(given_up.iter().all(|rule| !rule.name().contains("is ill")));
    assert!(
        absences.into_iter().all(|(ill, days)| last[ill][days].iter().all(|&shift| shift == OFF))
    );
    Ok(())
}

#[test]
fn the_past_stays_as_it_was() -> Result<()> {
    // Both runs have the same first call, and the second call comes on day 6.
    let [(_, one), (_, two)] = [small_ward(1)?, small_ward(2)?];
    assert!(two.events[1].starts_with("day 6"), "{:?}", two.events);
    assert!(one.last.iter().zip(&two.last).all(|(before, after)| before[..6] == after[..6]));
    Ok(())
}

#[test]
fn the_model_allows_exactly_the_rows_that_the_checker_does() -> Result<()> {
    let mut ward = generate::ward(1, 1, &mut Rng::new(2));
    ward.staff[0].contract.run = 2..=3;
    for weekends in [0, 1] {
        ward.staff[0].contract.weekends = weekends;
        let rows = (0..ward.days).map(|_| 0..4).multi_cartesian_product();
        let valid = rows.filter(|row| ward.score(std::slice::from_ref(row)).is_ok()).collect_vec();
        let mut solver = Solver::<Nurse>::new();
        let nurse = solver.insert(model::nurses(&ward).next().unwrap())?;
        let found = solver.solutions().map(|solution| solution.unwrap().get(&nurse).unwrap().days);
        assert!(!valid.is_empty());
        assert_eq!(found.sorted().collect_vec(), valid);
    }
    Ok(())
}

#[test]
fn the_page_marks_each_change_and_keeps_names_text() -> Result<()> {
    let (ward, history) = small_ward(2)?;
    let page = page::draw("<b>", &ward, &history);
    let cells = history.first.iter().flatten().zip(history.last.iter().flatten());
    assert_eq!(page.matches(" changed\"").count(), cells.filter(|(a, b)| a != b).count());
    assert!(page.contains("&lt;script&gt;") && page.contains("&quot;E&amp;"));
    assert!(!page.contains("<script") && !page.contains("<b>"));
    Ok(())
}

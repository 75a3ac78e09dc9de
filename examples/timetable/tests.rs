use super::*;

fn simulated(faculty: &Faculty, steps: usize) -> Result<History> {
    simulate(faculty, Budgets::repeatable(), steps, &mut Vec::new())
}

#[test]
fn the_last_plan_is_valid_and_costs_what_the_solver_says() -> Result<()> {
    for (steps, rooms) in [(0, 4), (2, 3)] {
        let History { faculty, last, events, penalties, .. } = simulated(&sample()?, steps)?;
        assert!(events.iter().all(|event| event.contains("moved")), "{events:?}");
        assert_eq!((events.len(), faculty.rooms.len(), last.len()), (steps, rooms, 33));
        assert_eq!(i128::from(faculty.score(&last)?), penalties.total().total());
    }
    Ok(())
}

#[test]
fn an_event_that_leaves_no_plan_is_taken_back() -> Result<()> {
    let mut faculty = sample()?;
    faculty.rooms.truncate(3);
    let history = simulated(&faculty, 2)?;
    assert!(history.events[1].contains("cannot hold together"), "{:?}", history.events);
    assert_eq!(history.faculty.rooms.len(), 3);
    Ok(())
}

#[test]
fn a_lecture_is_written_and_drawn_as_it_is() -> Result<()> {
    let at = |period| vec![Booking { course: "<script>&".into(), room: "Loft".into(), period }];
    let (faculty, events, penalties) = (sample()?, vec!["<script>".into()], Penalties::default());
    let mut history = History { first: at(0), events, faculty, last: at(7), penalties };
    assert_eq!(history.faculty.solution(&history.last), "<script>& Loft 2 1\n");
    let page = page::draw(&history.faculty, &history);
    assert!(
        page.contains("<td class=moved><b>&lt;script&gt;&amp;</b>") && !page.contains("<script")
    );
    history.first = at(7);
    assert!(!page::draw(&history.faculty, &history).contains("<td class=moved"));
    Ok(())
}

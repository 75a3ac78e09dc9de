use super::*;

fn parse(var: &str, ctr: &str, cst: Option<&str>) -> Result<Scenario> {
    let [dom, var, ctr] = ["1 2 10 20", var, ctr].map(|text| Source::new("file", text));
    Scenario::parse(&dom, &var, &ctr, cst.map(|text| Source::new("file", text)).as_ref())
}

#[test]
fn the_last_plan_meets_every_spacing() -> Result<()> {
    let (scenario, mut log) = (sample()?, Vec::new());
    let (links, _) = simulate(&scenario, Budgets::repeatable(), 60, 1, &mut log)?;
    assert_eq!(scenario.score(&links)?, 0);
    let log = String::from_utf8(log)?;
    for event in ["is jammed", "start to interfere", "is added", "is retired", " moves "] {
        assert!(log.contains(event), "{event}");
    }
    Ok(())
}

#[test]
fn a_network_without_a_plan_gets_its_conflict() -> Result<()> {
    let error = simulate(
        &parse("1 1\n2 1", "1 2 C > 10", None)?,
        Budgets::repeatable(),
        0,
        0,
        &mut Vec::new(),
    )
    .unwrap_err();
    assert_eq!(error.to_string(), "these cannot hold together: separation (links 1 and 2)");
    Ok(())
}

#[test]
fn the_cheapest_spacings_and_initial_frequencies_give_way() -> Result<()> {
    let (var, ctr) = ("1 1 10 0\n2 1 10 1\n3 1 20 2", "1 2 C > 5 1\n2 3 C > 5 2\n1 3 C > 5 1");
    for (cst, least) in [("a1=100\na2=7\nb1=3\nb2=1", 10), ("a1=100\na2=7\nb1=300\nb2=1", 100)] {
        let scenario = parse(var, ctr, Some(cst))?;
        let (links, penalties) = simulate(&scenario, Budgets::repeatable(), 0, 0, &mut Vec::new())?;
        assert_eq!((scenario.score(&links)?, penalties.total().total()), (least, least.into()));
    }
    Ok(())
}

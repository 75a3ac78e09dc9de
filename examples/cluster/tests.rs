use super::*;

const MODEL: &str = "2  1 10  0 5
3  0 0 9 9 4 6 0 1 2  0 1 9 9 5 5 1 0 2  1 2 12 8 3 3 2 2 0
3  2 0  1 1 0  1 0
5  0 3 2 1  0 2 4 2  1 4 3 1  2 1 1 3  2 2 1 1
1  0 1 2 3
2 3 4";

fn parse(model: &str, assignment: &str) -> Result<Cluster> {
    Cluster::parse(&Source::new("model", model), &Source::new("assignment", assignment))
}

#[test]
fn the_plans_and_the_least_cost_are_those_of_brute_force() -> Result<()> {
    let cluster = parse(MODEL, "0 1 0 0 1")?;
    let plans = (0..5).map(|_| 0..3).multi_cartesian_product();
    let costs = plans.filter_map(|plan| cluster.score(&plan).ok()).collect_vec();
    assert_eq!(pose(&cluster)?.solutions().count(), costs.len());
    let mut solver = pose(&cluster)?;
    let plan = solver.solve_within(dcsp::Budget::new().until_minimal()).into_plan()?;
    assert_eq!(cluster.score(&hosts_in(plan)).ok(), costs.into_iter().min());
    assert_eq!(cluster.score(&hosts_in(plan))?, plan.score().total());
    Ok(())
}

#[test]
fn the_last_plan_is_valid_and_leaves_the_failed_machines_empty() -> Result<()> {
    let mut rng = Rng::new(1);
    let cluster = generate::cluster(12, &mut rng);
    let last = simulate(cluster, Budgets::repeatable(), 3, &mut rng, &mut Vec::new())?;
    last.cluster.score(&last.hosts)?;
    assert_eq!((last.hosts.len(), last.down.len()), (122, 2));
    assert!(last.hosts.iter().all(|host| !last.down.contains(host)));
    Ok(())
}

#[test]
fn a_fault_in_a_file_names_its_line() {
    let fault = |model: &str, assignment| parse(model, assignment).unwrap_err().to_string();
    assert_eq!(fault(MODEL, "0 1 0 0\n3"), "assignment:2: expected a machine, below 3, found 3");
    assert_eq!(fault(MODEL, "0 1 0 0 1 1"), "assignment:1: \"1\" is one field too many");
    assert_eq!(
        fault(&MODEL[..MODEL.len() - 2], "0 1 0 0 1"),
        "model:7: the file ends before a weight"
    );
}

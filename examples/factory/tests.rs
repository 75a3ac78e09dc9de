use super::*;
use day::History;
use itertools::Itertools;
use serde_json::{Value, json};

fn whole_day() -> Result<History> {
    day::simulate(Budgets::repeatable(), usize::MAX, &mut Vec::new())
}

#[test]
fn the_day_ends_with_a_valid_plan_whose_page_marks_what_moved() -> Result<()> {
    let history = whole_day()?;
    let History { first, last, plant, events, .. } = &history;
    assert!(events.iter().all(|event| !event.contains("taken back")), "{events:?}");
    for (a, b) in last.iter().tuple_windows().filter(|(a, b)| a.id.0 == b.id.0) {
        let wait = b.times().start.checked_sub(a.times().end).ok_or("a step starts too early")?;
        assert!(a.longest_wait.is_none_or(|longest| wait <= longest.into()));
    }
    let queues = last.iter().sorted_by_key(|it| (it.machine, it.start));
    for (a, b) in queues.tuple_windows().filter(|(a, b)| a.machine == b.machine) {
        assert!(
            a.times().end + plant.setups.between(a.product, b.product) as u64 <= b.times().start
        );
    }
    for operation in last {
        let running = last.iter().filter(|other| other.times().contains(&operation.start.into()));
        assert!(Some(running.count() as u32) <= plant.crew);
        let breaks = plant.breaks.of(operation.machine.into());
        assert!(
            operation.times().all(|time| breaks.iter().all(|rest| !rest.contains(time as i64)))
        );
    }

    let moved =
        first.iter().zip(last).filter(|(a, b)| (a.machine, a.start) != (b.machine, b.start));
    assert!(moved.clone().all(|(a, b)| a.start.min(b.start) >= workshop::day()[0].0));
    let (page, moved) = (page::draw(&history), moved.count());
    let count = |text| page.matches(text).count();
    assert_eq!([count("\"bar"), count("bar shifted"), count("bar rush")], [last.len(), moved, 6]);
    assert!(moved > 0);
    Ok(())
}

/// Two jobs of one operation. The second can also run, slowly, on machine 1.
fn model() -> Value {
    let job = |name: &str, product, minutes| {
        let step = json!({"start": name, "machine": format!("on_{name}"), "minutes": minutes});
        json!({"operations": [step], "product": product, "weight": 1})
    };
    let jobs = [job("a", 0, json!({"0": 3})), job("b", 1, json!({"0": 2, "1": 20}))];
    json!({"horizon": 30, "jobs": jobs, "setups": [[0, 1], [4, 0]], "breaks": [[5, 6]]})
}

#[test]
fn each_request_takes_the_place_of_the_last() -> Result<()> {
    let requests = [
        json!({"avoid": {"on_b": 0}}),
        json!({"fixed": {"a": 4}}),
        json!({"fixed": {"c": 4}}),
        json!({"at_least": {"a": 1}}),
    ];
    let (mut server, mut output) = (Server::new(&model().to_string(), None, Some(0))?, Vec::new());
    server.run(requests.iter().join("\n").as_bytes(), &mut output)?;
    let replies: Vec<Value> =
        serde_json::Deserializer::from_slice(&output).into_iter().try_collect()?;
    let told =
        replies.iter().map(|reply| json!([reply["status"], reply["objective"]])).collect_vec();
    let expected = json!([
        ["solved", 8],
        ["solved", 26],
        ["infeasible", null],
        ["error", null],
        ["solved", 8]
    ]);
    assert_eq!(json!(told), expected);
    assert_eq!(replies[2]["conflict"][0], "in_working_hours (job 0, step 0)");
    Ok(())
}

#[test]
fn an_operation_without_a_machine_is_refused_by_name() {
    let mut model = model();
    model["jobs"][1]["operations"][0]["minutes"] = json!({});
    let refusal = Server::new(&model.to_string(), None, None).err().map(|why| why.to_string());
    assert_eq!(refusal.as_deref(), Some("job 1, step 0: `machine` has no value to choose from"));
}

//! What release feeb613 wrote, as it lies in `../releases`, against today's program.

use crate::support::{Stream, solve_json};
use serde_json::{Value, json};

fn path(name: &str) -> String {
    format!("{}/tests/releases/feeb613/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn read(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn lines(name: &str) -> Vec<Value> {
    read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each request has one right answer. A reply may have gained keys.
#[test]
fn a_recorded_stream_gets_the_same_replies() {
    let mut stream = Stream::start(&read("model.xml"), &["--until-minimal"]);
    let mut replies = vec![stream.first.clone()];
    replies.extend(lines("requests.jsonl").into_iter().map(|request| stream.ask(request)));
    for (reply, recorded) in itertools::zip_eq(replies, lines("replies.jsonl")) {
        for (key, value) in recorded.as_object().unwrap() {
            assert!(key == "micros" || reply[key] == *value, "{reply} in place of {recorded}");
        }
    }
}

#[test]
fn saved_output_is_a_start() {
    for (saved, hours) in
        [("solution.txt", [0, 1, 2]), ("solution.json", [0, 1, 2]), ("replies.jsonl", [1, 0, 2])]
    {
        let flags = ["--from", &path(saved), "--move-cost", "1000"];
        let answer = solve_json(&read("model.xml"), &flags);
        let [a, b, c] = hours;
        let values = json!({"hour[0]": a, "hour[1]": b, "hour[2]": c, "room": "aula"});
        assert_eq!((&answer["values"], &answer["moved"]), (&values, &json!(0)), "{saved}");
    }
}

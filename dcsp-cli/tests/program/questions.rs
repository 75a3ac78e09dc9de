//! The stream's questions, none of which may change the plan.

use crate::planning::{Mirror, talks};
use crate::support::seeds;
use itertools::Itertools;
use serde_json::{Value, json};

/// Checks that another plan is a solution that costs what it says, and returns it.
#[track_caller]
fn other_plan(mirror: &Mirror, other: &Value) -> Vec<i64> {
    let values = mirror.after(&other["changed"]);
    assert_eq!(mirror.cost(&values), Some(other["cost"].as_i64().unwrap()), "{other}");
    values
}

#[test]
fn random_questions_get_true_answers() {
    for (seed, mut rng) in seeds(20) {
        println!("seed {seed}");
        let (mut mirror, mut stream) = Mirror::start();
        for _ in 0..15 {
            let (index, value) = (rng.below(3), rng.below(4) as i64 - 1);
            let cell = format!("x[{index}]");
            let mut request = mirror.edit(&mut rng);
            request["suggest"] = json!({"variable": cell, "count": 3});
            request["why_not"] = json!({"variable": cell, "value": value});
            request["check"] = json!({&cell: value});
            let reply = stream.ask(request);
            mirror.follow(&reply);
            let least_with = |value| mirror.least(|values| values[index] == value);

            let options = reply["options"].as_array().unwrap();
            for option in options {
                assert_eq!(option["value"], other_plan(&mirror, option)[index]);
            }
            let costs = options.iter().map(|option| option["cost"].as_i64().unwrap());
            let cheapest = (-1..=2).filter_map(least_with).sorted().take(3);
            assert!(reply["options_proved"] == false || costs.eq(cheapest), "{reply}");

            let why_not = &reply["why_not"];
            assert_eq!(why_not["answer"], least_with(value).map_or("forbidden", |_| "possible"));
            if let Some(least) = least_with(value) {
                assert_eq!(other_plan(&mirror, why_not)[index], value);
                assert!(why_not["minimal"] == false || why_not["cost"] == least, "{reply}");
            }

            let edited = mirror.cost(&mirror.after(&json!({cell: value})));
            assert_eq!(reply["check"]["broken"] == json!([]), edited.is_some(), "{reply}");
            assert!(edited.is_none_or(|cost| reply["check"]["cost"] == cost), "{reply}");
        }
    }
}

#[test]
fn a_move_is_explained_by_a_later_request() {
    let mut stream = talks(&[]);
    assert_eq!(stream.ask(json!({"add": {"moved up": "eq(t[0],1)"}}))["moved"], 2);
    let forced = json!({"answer": "forced", "conflict": ["apart", "moved up"], "minimal": true});
    for _ in 0..2 {
        let reply = stream.ask(json!({"why_moved": "t[1]"}));
        assert_eq!([&reply["moved"], &reply["why_moved"]], [&json!(0), &forced]);
    }
    let reply = stream.ask(json!({"variables": {"u": "7"}, "why_moved": "t[1]"}));
    assert_eq!(reply["why_moved"], json!({"answer": "not_moved"}));
}

#[test]
fn what_to_give_up_follows_the_prices() {
    let mut stream = talks(&[]);
    let relax = json!({"count": 3, "prices": {"t": 2, "apart": 7}});
    let reply = stream.ask(json!({"add": {"up": "eq(t[0],1)"}, "pin": ["t[1]"], "relax": relax}));
    let options = reply["relaxations"].as_array().unwrap();
    let dropped =
        options.iter().map(|option| json!([option["dropped"], option["price"], option["cost"]]));
    assert_eq!(
        dropped.collect_vec(),
        [json!([["t[1] is pinned"], 2, 2]), json!([["apart"], 7, 1])]
    );
    assert_eq!(
        [&reply["status"], &reply["relaxations_proved"]],
        [&json!("infeasible"), &json!(true)]
    );
}

#[test]
fn alternatives_keep_their_distance() {
    let asked = json!({"alternatives": {"count": 2, "within": 2, "distance": 2}});
    let reply = talks(&[]).ask(asked);
    assert_eq!(reply["alternatives"][0], json!({"cost": 0, "changed": {}}));
    assert_eq!(reply["alternatives"][1]["changed"].as_object().unwrap().len(), 2);
}

#[test]
fn a_bad_question_refuses_its_request() {
    let mut stream = talks(&[]);
    for (key, question, message) in [
        ("suggest", json!({"variable": "t", "count": 1}), "`t` names no variable"),
        ("suggest", json!({"variable": "t[0]", "count": 5000}), "too many options"),
        ("why_not", json!({"variable": "t[0]", "value": "red"}), "`t[0]` needs an integer"),
        ("check", json!({"t[1]": 1.5}), "`t[1]` needs an integer"),
        ("relax", json!({"count": 1, "prices": {"nothing": 1}}), "`nothing` names no"),
    ] {
        let reply = stream.ask(json!({"add": {"never": "0"}, key: question}));
        assert!(reply["message"].as_str().is_some_and(|text| text.contains(message)), "{reply}");
    }
    let reply = stream.ask(json!({"check": {"t[0]": 9}}));
    assert!(reply["status"] == "solved" && reply["check"]["broken"].to_string().contains("t[0]"));
}

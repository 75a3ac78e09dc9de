//! The keys of the stream for a plan that lives long: time, tasks, levels and the like.

use crate::support::{File, Stream, assignments, instance, seeds, solve};
use serde_json::{Value, json};

fn two_talks() -> Stream {
    let variables = "<var id='a'> 0..9 </var><var id='b'> 0..9 </var><var id='c' type='symbolic'> red blue </var>";
    let mut stream = Stream::start(&instance(variables, ""), &["--until-minimal"]);
    stream.ask(json!({"set": {"a": 2, "b": 5}}));
    stream.ask(json!({"unpin": ["a", "b"]}));
    stream
}

#[test]
fn every_reply_repeats_the_id() {
    let mut stream = two_talks();
    for id in [json!(7), json!(null), json!({"from": ["x", 1.5]})] {
        for (key, status) in [("add", "solved"), ("ad", "error"), ("domains", "error")] {
            let reply = stream.ask(json!({key: {"z": "1"}, "id": id, "what_if": true}));
            assert_eq!((reply.get("id"), &reply["status"]), (Some(&id), &json!(status)));
        }
    }
    assert_eq!(stream.ask(json!({})).get("id"), None);
}

#[test]
fn a_time_limit_is_for_its_request_alone() {
    let mut stream = two_talks();
    let request = json!({"add": {"late": "gt(a,b)"}, "time_limit": 0});
    assert_eq!(stream.ask(request)["status"], "unknown");
    assert_eq!(stream.ask(json!({}))["status"], "solved");
    assert_eq!(stream.ask(json!({"time_limit": -1}))["status"], "error");
}

#[test]
fn distances_levels_and_domains_count() {
    let mut stream = two_talks();
    let request = json!({"shift_costs": {"a": 3, "b": 1}, "add": {"late": "gt(a,b)"}});
    assert_eq!(stream.ask(request)["changed"], json!({"b": 1}));
    let wish = json!({"constraint": "eq(b,7)", "weight": 1, "level": 1});
    assert_eq!(stream.ask(json!({"soft": {"w": wish}}))["changed"], json!({"a": 8, "b": 7}));
    let reply = stream.ask(json!({"domains": {"a": "0..5", "c": "green"}}));
    assert_eq!(reply["changed"], json!({"a": 5, "b": 4, "c": "green"}));
    assert_eq!(reply["objective"], json!([1, 0]));
    let refusal = stream.ask(json!({"domains": {"a": "0..20"}}));
    assert!(refusal["message"].as_str().unwrap().contains("never had"), "{refusal}");
}

#[test]
fn moves_are_counted_from_what_was_published() {
    let mut stream = two_talks();
    let reply = stream.ask(json!({"publish": true, "set": {"a": 4}, "pins": true}));
    assert_eq!((&reply["moved"], &reply["pins"]), (&json!(1), &json!({"a": 4})));
    let reply = stream.ask(json!({"unpin": ["a"]}));
    assert_eq!((&reply["moved"], &reply["changed"]), (&json!(0), &json!({"a": 2})));
}

#[test]
fn history_stays_even_if_it_broke_a_rule() {
    let mut stream = two_talks();
    let rules = json!({"early": "lt(a,3)", "after": "ge(b,add(a,3))"});
    stream.ask(json!({"add": rules, "times": {"a": "a", "b": "b"}, "now": 5}));
    let reply = stream.ask(json!({"record": {"a": 4}, "shift_costs": {"b": 1}}));
    assert_eq!(reply["changed"], json!({"a": 4, "b": 7}));
    assert_eq!((&reply["moved"], &reply["breaches"]), (&json!(1), &json!({"early": 2})));
    assert_eq!(stream.ask(json!({"now": 4}))["status"], "error");
}

#[test]
fn a_route_follows_its_tasks_and_roads() {
    let mut stream = two_talks();
    let roads = |far| {
        let (depot, amounts) =
            (|time| json!({"time": time, "kind": 0}), [[0, 1, 2], [9, 0, 1], [1, far, 0]]);
        let shifts = json!({"0": {"start": depot(0), "end": depot(50)}});
        json!({"roads": {"changeovers": {"amounts": amounts, "shifts": shifts}}})
    };
    let visit = |start, kind| json!({"resource": 0, "start": start, "length": 2, "kind": kind});
    let reply = stream.ask(json!({
        "facts": roads(1), "tasks": {"baker": visit("b", 1), "anchor": visit("a", 2)},
        "task_rules": {"drive": {"rule": "sequence", "fact": "roads"},
                       "fuel": {"rule": "changeover_cost", "fact": "roads"}},
        "routes": "drive"}));
    let stops = &reply["routes"][0]["stops"];
    assert_eq!([&stops[0]["task"], &stops[1]["task"]], ["baker", "anchor"], "{reply}");
    assert_eq!((&reply["objective"], &reply["routes"][0]["length"]), (&json!(3), &json!(3)));
    assert_eq!(stream.ask(json!({"remove": ["a"]}))["objective"], 10);
    let refusal = stream.ask(json!({"tasks": {"far": visit("b", 3)}}));
    assert!(refusal["message"].as_str().unwrap().contains("far"), "{refusal}");
    assert_eq!(stream.ask(json!({"remove": ["roads"]}))["status"], "error");
}

#[test]
fn optional_tasks_get_the_best_plan() {
    for (seed, mut rng) in seeds(20) {
        let mut stream =
            Stream::start(&instance("<var id='x'> 0 </var>", ""), &["--until-minimal"]);
        let jobs = [(); 3].map(|()| [(); 3].map(|()| 1 + rng.below(5) as i64));
        let mut request = json!({"task_rules": {
            "free": {"rule": "sequence"}, "last": {"rule": "makespan"}}});
        for (job, [first, second, worth]) in jobs.into_iter().enumerate() {
            let (on, at) = (format!("on{job}"), format!("at{job}"));
            request["optional"][format!("job{job}")] =
                json!({"variables": {&on: "0 1", &at: "0..3"}, "cost": worth});
            request["tasks"][format!("task{job}")] =
                json!({"resource": on, "start": at, "length": {"0": first, "1": second}});
        }
        let cost = |places: Vec<i64>| {
            let span = |job: usize| {
                let (on, at) = (places[job] / 4, places[job] % 4);
                (on < 2).then(|| (on, at, at + jobs[job][on as usize]))
            };
            let clash = |(a, b)| {
                span(a).zip(span(b)).is_some_and(|(a, b)| a.0 == b.0 && a.1 < b.2 && b.1 < a.2)
            };
            let lost: i64 = (0..3).filter(|&job| span(job).is_none()).map(|job| jobs[job][2]).sum();
            let end = (0..3).filter_map(span).map(|it| it.2).max().unwrap_or(0);
            (![(0, 1), (0, 2), (1, 2)].into_iter().any(clash)).then_some(lost + end)
        };
        let best = assignments(&vec![(0..9).collect(); 3]).into_iter().filter_map(cost).min();
        let reply = stream.ask(request);
        assert_eq!(reply["objective"].as_i64(), best, "seed {seed}: {reply}");
        assert_eq!(reply["bound"], reply["objective"]);
        assert_eq!(stream.ask(json!({}))["objective"].as_i64(), best);
    }
}

#[test]
fn a_start_waits_for_variables_that_come_later() {
    let saved = File::new(json!({"values": {"a": 1, "late": 7}}).to_string());
    let mut stream =
        Stream::start(&instance("<var id='a'> 0..9 </var>", ""), &["--from", saved.path()]);
    let reply = stream.ask(json!({"variables": {"late": "0..9"}, "plan": true}));
    assert_eq!((&reply["values"], &reply["moved"]), (&json!({"a": 1, "late": 7}), &json!(0)));
}

#[test]
fn messages_name_their_cause() {
    let mut stream = two_talks();
    for (request, cause) in [
        (json!({"move_costs": {"a": 10.0}}), "must be an integer"),
        (json!({"set": {"a": 10.0}}), "10.0"),
        (json!({"set": {"a": "red"}}), "`red` is a symbol"),
        (json!({"add": {"r": "lt(a,red)"}}), "symbol"),
    ] {
        let reply = stream.ask(request);
        assert!(reply["message"].as_str().is_some_and(|it| it.contains(cause)), "{reply}");
    }
    let table = "<extension><list>a c</list><supports>(2,red)(2,bleu)</supports></extension>";
    let automaton = "<regular><list>a b</list><transitions>(s,2,t)(t,5,u)(tt,4,u)</transitions>\
                     <start>s</start><final>u</final></regular>";
    for (name, rule, word) in [("t", table, "bleu"), ("r", automaton, "tt")] {
        let reply: Value = stream.ask(json!({"add": {name: rule}}));
        assert!(reply["warnings"][0].as_str().is_some_and(|it| it.contains(word)), "{reply}");
    }
    assert_eq!(stream.ask(json!({})).get("warnings"), None);

    let model = instance("<var id='a'> 0..9 </var><var id='b'> 0..9 </var>", "");
    for (list, space, cause) in
        [("a b", '\u{a0}', "no-break space"), ("A B", ' ', "names no variable")]
    {
        let plan = format!(
            "<instantiation{space}id='p'><list>{list}</list><values>1 2</values></instantiation>"
        );
        let ending = solve(&model, &["--from", File::new(plan).path()]);
        assert!(ending.err.contains(cause), "{ending:?}");
    }
}

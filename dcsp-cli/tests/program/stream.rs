//! The protocol of `dcsp stream`.

use crate::formulas::Tree;
use crate::support::{Stream, assignments, instance, pick, pigeons, seeds, solvers};
use itertools::Itertools;
use serde_json::{Value, json};
use std::collections::BTreeMap;

fn solved(changed: Value, moved: usize) -> Value {
    json!({"status": "solved", "changed": changed, "moved": moved, "minimal": true})
}

#[track_caller]
fn assert_error(reply: &Value, message: &str) {
    assert!(reply["message"].as_str().is_some_and(|text| text.contains(message)), "{reply}");
}

#[test]
fn moves_count_from_the_last_solution() {
    let mut stream =
        Stream::start(&instance("<var id='x'>0 2</var>", "<intension>lt(x,1)</intension>"), &[]);
    assert_eq!(stream.first, solved(json!({"x": 0}), 0));
    let reply =
        stream.ask(json!({"variables": {"y": "5", "s": "red"}, "add": {"outage": "ne(x,0)"}}));
    assert_eq!(
        reply,
        json!({"status": "infeasible", "conflict": ["#1", "outage"], "minimal": true})
    );
    assert_eq!(
        stream.ask(json!({"remove": ["#1"]})),
        solved(json!({"x": 2, "y": 5, "s": "red"}), 1)
    );
    assert_eq!(stream.ask(json!({})), solved(json!({}), 0));
    assert_eq!(
        stream.ask(json!({"remove": ["x"], "variables": {"x": "2"}})),
        solved(json!({"x": 2}), 0)
    );
    assert_error(&stream.ask(json!({"remove": ["outage"]})), "`outage` names no");
    assert_eq!(stream.ask(json!({"remove": ["s"]})), solved(json!({}), 0));
    assert_error(&stream.ask(json!({"add": {"c": "eq(red,red)"}})), "`red` is not");
}

#[test]
fn collections_take_their_members_along() {
    let model = instance(
        "<array id='x' size='[2]'>0</array>",
        "<block id='b'><group id='g'><intension>ge(%0,0)</intension><args>x[0]</args><args>x[1]</args></group>
         <intension id='c'>ge(x[0],0)</intension></block>",
    );
    let mut stream = Stream::start(&model, &[]);
    assert_error(&stream.ask(json!({"remove": ["g", "#1.1.2"]})), "`#1.1.2` names no");
    assert_error(&stream.ask(json!({"remove": ["b", "g"]})), "`g` names no");
    // The new `c` is no member of the block.
    stream.ask(json!({"remove": ["#1.1.1", "c"], "add": {"c": "gt(x[0],0)"}}));
    assert_eq!(stream.ask(json!({"remove": ["b"]}))["conflict"], json!(["c"]));
    let group =
        "<group><intension>eq(%0,%1)</intension><args>x[0] 0</args><args>x[1] 1</args></group>";
    assert_eq!(
        stream.ask(json!({"remove": ["c"], "add": {"h": group}}))["conflict"],
        json!(["h.2"])
    );
    assert_eq!(
        stream.ask(json!({"remove": ["x[1]"], "variables": {"x[1]": "3"}})),
        solved(json!({"x[1]": 3}), 0)
    );
    assert_error(&stream.ask(json!({"remove": ["x", "x[1]"]})), "`x[1]` names no");
    assert_eq!(stream.ask(json!({"remove": ["x", "h"]})), solved(json!({}), 0));
}

#[test]
fn lines_are_read_as_people_write_them() {
    let mut stream = Stream::start(&instance("<var id='x'>0</var>", ""), &[]);
    stream.send(
        "\u{feff}{}\r\n\r\n \n\u{feff} {\"variables\": {\"\\u0079\": \" 1 \"}, \"add\": null}\r\n",
    );
    assert_eq!(
        [stream.reply(), stream.reply()],
        [solved(json!({}), 0), solved(json!({"y": 1}), 0)]
    );
    for (line, message) in [
        (&br#"{"ad": {"c": "eq(x,1)"}}"#[..], "unknown field `ad`"),
        (br#"{"add": {"c": "eq(x,0)", "c": "eq(x,1)"}}"#, "`c` is already in use"),
        (br#"{"add": {"x": "eq(x,0)"}}"#, "`x` is already in use"),
        (br#"{"variables": {"z": ""}}"#, "the domain is empty"),
        (br#"{"remove": "x"}"#, "expected a sequence"),
        (b"[]", "not a JSON object"),
        (b"{} {}", "trailing characters"),
        (b"{\"remove\": [\"\xe9\"]}", "not UTF-8"),
    ] {
        stream.send([line, b"\n"].concat());
        assert_error(&stream.reply(), message);
    }
    stream.send("{}");
    drop(stream.child.stdin.take());
    assert_eq!(stream.reply(), solved(json!({}), 0));
    assert!(stream.child.wait().unwrap().success());
}

#[test]
fn a_request_stays_applied_when_the_time_runs_out() {
    let mut stream = Stream::start(&pigeons(30), &["--time-limit", "0.2"]);
    assert_eq!(stream.first, json!({"status": "unknown"}));
    assert_eq!(stream.ask(json!({"variables": {"y": "1"}})), json!({"status": "unknown"}));
    assert_eq!(stream.ask(json!({"remove": ["p"]})), solved(json!({"y": 1}), 0));
}

/// The problem and the plan, as the replies say that they are.
struct Mirror {
    rules: BTreeMap<String, Tree>,
    plan: [Option<i64>; 4],
}

impl Mirror {
    fn solutions<'a>(&self, names: impl Iterator<Item = &'a str> + Clone) -> Vec<Vec<i64>> {
        let mut all = assignments(&vec![vec![-1, 0, 1, 2]; 4]);
        all.retain(|values| names.clone().all(|name| self.rules[name].holds(values)));
        all
    }

    fn judge(&mut self, reply: &Value) {
        let is_minimal = reply["minimal"].as_bool().unwrap();
        if let Some(conflict) = reply["conflict"].as_array() {
            let names = || conflict.iter().map(|name| name.as_str().unwrap());
            assert!(self.solutions(names()).is_empty());
            for spared in names().filter(|_| is_minimal) {
                assert!(!self.solutions(names().filter(|&name| name != spared)).is_empty());
            }
            return;
        }
        let before = self.plan;
        for (name, value) in reply["changed"].as_object().unwrap() {
            let place = &mut self.plan[name[2..3].parse::<usize>().unwrap()];
            assert_ne!(std::mem::replace(place, value.as_i64()), value.as_i64());
        }
        let moves = |values: &Vec<i64>| {
            before
                .iter()
                .zip(values)
                .filter(|&(old, new)| old.is_some_and(|old| old != *new))
                .count()
        };
        let (plan, solutions) = (
            self.plan.map(Option::unwrap).to_vec(),
            self.solutions(self.rules.keys().map(|name| &**name)),
        );
        assert!(solutions.contains(&plan));
        assert_eq!(reply["moved"], moves(&plan));
        assert!(!is_minimal || solutions.iter().map(moves).min() == Some(moves(&plan)));
    }
}

#[test]
fn random_requests_get_true_replies() {
    let model = instance("<array id='x' size='[4]'>-1..2</array>", "");
    let solvers = solvers().interleave(vec![vec![]; 12]).collect_vec();
    for ((seed, mut rng), flags) in seeds(50).zip(solvers.iter().cycle()) {
        println!("seed {seed}");
        let mut stream = Stream::start(&model, flags);
        let mut mirror = Mirror { rules: BTreeMap::new(), plan: [None; 4] };
        mirror.judge(&stream.first);
        for _ in 0..40 {
            let (name, tree) =
                (pick(&mut rng, &["a", "b", "c", "d"]), Tree::condition(&mut rng, 4, 1));
            let renewed = Some(rng.below(4)).filter(|_| rng.one_in(4));
            let cells = renewed.iter().map(|index| format!("x[{index}]"));
            let replaced = mirror.rules.contains_key(name).then(|| name.to_owned());
            let mut request = json!({
                "remove": replaced.into_iter().chain(cells.clone()).collect_vec(),
                "variables": cells.map(|cell| (cell, "-1..2")).collect::<BTreeMap<_, _>>(),
                "add": {name: tree.to_string()},
            });
            if rng.one_in(4) {
                request["add"]["z"] = json!("eq(nobody,1)");
                assert_error(&stream.ask(request), "nobody");
                mirror.judge(&stream.ask(json!({})));
                continue;
            } else if let Some(index) = renewed {
                mirror.rules.retain(|_, tree| !tree.mentions(index));
                mirror.plan[index] = None;
            }
            mirror.rules.insert(name.into(), tree);
            mirror.judge(&stream.ask(request));
        }
    }
}

#[test]
fn a_reply_without_an_answer_says_why() {
    let model = instance("<var id='x'>9000000000000000000</var>", "");
    let wish = json!({"constraint": "le(mul(x,x),0)", "weight": 5, "per_unit": true});
    let reply = Stream::start(&model, &[]).ask(json!({"soft": {"w": wish}}));
    assert_eq!(
        reply,
        json!({"status": "unknown", "reason": dcsp::Interrupt::Overflow.to_string()})
    );
    let reply = Stream::start(&model, &["--time-limit", "0"]).ask(json!({"plan": true}));
    assert_eq!(reply, json!({"status": "unknown"}));
}

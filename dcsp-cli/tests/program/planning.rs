//! The stream's keys for planners: soft constraints, pins, costs and trials.

use crate::formulas::Tree;
use crate::support::{File, Stream, assignments, instance, pick, seeds, solvers};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Two talks in three rooms, at 0 and 1.
pub fn talks(flags: &[&str]) -> Stream {
    let model = instance(
        "<array id='t' size='[2]'>0..2</array>",
        "<allDifferent id='apart'>t[]</allDifferent>",
    );
    let from = File::new(r#"{"values": {"t[0]": 0, "t[1]": 1}}"#);
    Stream::start(&model, &[flags, &["--from", from.path()]].concat())
}

#[test]
fn a_service_restarts_on_its_plan() {
    let mut stream = talks(&[]);
    assert_eq!(
        stream.first,
        json!({"status": "solved", "changed": {}, "moved": 0, "minimal": true})
    );
    let saved = stream
        .ask(json!({"add": {"flood": "ne(t[0],0)"}, "variables": {"s": "red"}, "plan": true}));
    assert_eq!(saved["values"], json!({"t[0]": 2, "t[1]": 1, "s": "red"}));

    let model = instance(
        "<array id='t' size='[2]'>2 3</array><var id='s' type='symbolic'>blue red</var>",
        "",
    );
    let mut restarted = Stream::start(&model, &["--from", File::new(saved.to_string()).path()]);
    assert_eq!(restarted.first["moved"], 1);
    assert_eq!(restarted.ask(json!({"plan": true}))["values"]["s"], "red");
}

#[test]
fn every_solver_keeps_to_pins() {
    for flags in solvers() {
        let mut stream = talks(&flags);
        let reply = stream.ask(json!({"add": {"flood": "ne(t[0],0)"}, "pin": ["t"]}));
        assert!(
            reply["conflict"].as_array().unwrap().contains(&json!("t[0] is pinned")),
            "{reply}"
        );
        assert_eq!(stream.ask(json!({"unpin": ["t[0]"]}))["changed"], json!({"t[0]": 2}));
    }
}

#[test]
fn each_member_of_a_soft_group_pays_its_own() {
    let mut stream = talks(&["--move-cost", "100"]);
    let group = "<group><intension>ge(add(%0,t[1]),3)</intension><args>t[0]</args><args>t[1]</args></group>";
    let reply = stream
        .ask(json!({"soft": {"high": {"constraint": group, "weight": 3}}, "penalties": true}));
    assert_eq!(
        [&reply["objective"], &reply["penalties"]],
        [&json!(6), &json!({"high.1": 3, "high.2": 3})]
    );
    let reply =
        stream.ask(json!({"soft": {"high": {"weight": 4, "per_unit": true}}, "penalties": true}));
    assert_eq!(reply["penalties"], json!({"high.1": 8, "high.2": 4}));
    assert_eq!(stream.ask(json!({"remove": ["high"]}))["objective"], 0);
}

#[test]
fn a_refused_request_changes_nothing() {
    let mut stream = talks(&[]);
    for (part, message) in [
        (json!({"unpin": ["apart"]}), "`apart` names no variable"),
        (json!({"variables": {"u": "0 1"}, "pin": ["u"]}), "`u` has no value yet"),
        (json!({"move_costs": {"t": -1}}), "expected u32"),
        (json!({"soft": {"t": {"weight": 1}}}), "`t` names no constraint"),
        (json!({"soft": {"s": {"constraint": "1"}}}), "missing field `weight`"),
    ] {
        let mut request = json!({"add": {"never": "0"}, "pin": ["t"]});
        request.as_object_mut().unwrap().extend(part.as_object().unwrap().clone());
        let reply = stream.ask(request);
        assert!(reply["message"].as_str().is_some_and(|text| text.contains(message)), "{reply}");
    }
    assert_eq!(stream.ask(json!({"add": {"flood": "ne(t[0],0)"}}))["changed"], json!({"t[0]": 2}));
    let reply = talks(&["--algorithm", "lc"]).ask(json!({"soft": {"apart": {"weight": 1}}}));
    assert!(reply["message"].as_str().unwrap().contains("needs --algorithm least-change"));
}

/// The problem and the plan, as the requests and replies say that they are.
#[derive(Clone, Default)]
pub struct Mirror {
    /// Each with its weight, if it is soft.
    pub rules: BTreeMap<&'static str, (Tree, Option<i64>)>,
    pub pins: BTreeMap<usize, i64>,
    pub move_costs: [i64; 3],
    pub plan: Vec<i64>,
}

impl Mirror {
    pub fn start() -> (Self, Stream) {
        let model = instance("<array id='x' size='[3]'>-1..2</array>", "");
        let stream = Stream::start(&model, &["--move-cost", "2", "--until-minimal"]);
        let mut mirror = Self { move_costs: [2; 3], plan: vec![0; 3], ..Self::default() };
        mirror.plan = mirror.after(&stream.first["changed"]);
        (mirror, stream)
    }

    /// Makes some changes, and returns the request for them.
    pub fn edit(&mut self, rng: &mut dcsp::Rng) -> Value {
        let (name, tree) = (pick(rng, &["a", "b", "c", "d"]), Tree::condition(rng, 3, 1));
        let weight = (!rng.one_in(3)).then(|| rng.below(7) as i64);
        let mut request = match weight {
            Some(weight) => {
                json!({"soft": {name: {"constraint": tree.to_string(), "weight": weight}}})
            }
            None => json!({"add": {name: tree.to_string()}}),
        };
        if self.rules.insert(name, (tree, weight)).is_some() {
            request["remove"] = json!([name]);
        }
        let index = rng.below(3);
        let cell = format!("x[{index}]");
        match rng.below(5) {
            0 => {
                self.pins.insert(index, self.plan[index]);
                request["pin"] = json!([cell]);
            }
            1 => {
                self.move_costs[index] = rng.below(5) as i64;
                request["move_costs"] = json!({cell: self.move_costs[index]});
            }
            _ => {
                self.pins.remove(&index);
                request["unpin"] = json!([cell]);
            }
        }
        request
    }

    pub fn after(&self, changed: &Value) -> Vec<i64> {
        (0..3).map(|i| changed[format!("x[{i}]")].as_i64().unwrap_or(self.plan[i])).collect()
    }

    /// `None` if they are no solution.
    pub fn penalty(&self, values: &[i64]) -> Option<i64> {
        let broken = self.rules.values().filter(|(tree, _)| !tree.holds(values));
        let keeps_pins = self.pins.iter().all(|(&index, &value)| values[index] == value);
        broken.map(|&(_, weight)| weight).sum::<Option<i64>>().filter(|_| keeps_pins)
    }

    pub fn cost(&self, values: &[i64]) -> Option<i64> {
        let moved = (0..3).filter(|&index| values[index] != self.plan[index]);
        Some(self.penalty(values)? + moved.map(|index| self.move_costs[index]).sum::<i64>())
    }

    /// The least cost of the solutions that are `wanted`.
    pub fn least(&self, wanted: impl Fn(&[i64]) -> bool) -> Option<i64> {
        let all = assignments(&vec![vec![-1, 0, 1, 2]; 3]);
        all.iter().filter(|values| wanted(values)).filter_map(|values| self.cost(values)).min()
    }

    /// Checks a reply, and takes its plan.
    #[track_caller]
    pub fn follow(&mut self, reply: &Value) {
        let least = self.least(|_| true);
        assert_eq!(reply["status"], if least.is_some() { "solved" } else { "infeasible" });
        if least.is_some() {
            let plan = self.after(&reply["changed"]);
            assert_eq!(Some(reply["objective"].as_i64().unwrap_or(0)), self.penalty(&plan));
            assert!(reply["minimal"] == false || self.cost(&plan) == least, "{reply}");
            self.plan = plan;
        }
    }
}

#[test]
fn random_wishes_pins_and_trials_get_true_replies() {
    for (seed, mut rng) in seeds(30) {
        println!("seed {seed}");
        let (mut mirror, mut stream) = Mirror::start();
        for _ in 0..30 {
            let (mut edited, is_trial) = (mirror.clone(), rng.one_in(3));
            let mut request = edited.edit(&mut rng);
            request["what_if"] = is_trial.into();
            edited.follow(&stream.ask(request));
            if !is_trial {
                mirror = edited;
            }
        }
    }
}

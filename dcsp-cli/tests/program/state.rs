//! `dcsp stream --state`: what was answered is in force after any end.

use crate::support::{Ending, File, Stream, instance, seeds};
use serde_json::{Value, json};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

fn model() -> String {
    let variables =
        "<array id='x' size='[3]'> 0..9999 </array><var id='tint' type='symbolic'> red blue </var>";
    instance(variables, "<allDifferent id='apart'> x[] </allDifferent>")
}

/// It is deleted with this.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id())))
    }

    fn flags(&self) -> [&str; 2] {
        ["--state", self.0.to_str().unwrap()]
    }

    fn start(&self) -> Stream {
        Stream::start(&model(), &self.flags())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
fn assert_refused(reply: &Value, cause: &str) {
    assert!(reply["message"].as_str().is_some_and(|it| it.contains(cause)), "{reply}");
}

fn count_to(number: i64, padding: usize) -> Value {
    let rule = json!({"count": format!("eq(x[0],{number})")});
    json!({"remove": (number > 1).then_some(["count"]), "add": rule, "id": "-".repeat(padding)})
}

#[test]
fn a_kill_at_any_moment_loses_nothing_that_was_answered() {
    let (folder, mut count) = (Folder::new("kill"), 0);
    let mut stream = folder.start();
    stream.ask(json!({"record": {"x[0]": 0}}));
    for (seed, mut rng) in seeds(60) {
        // With such long requests, every other one compacts the log after its reply.
        let padding = [0, 40_000][rng.below(2)];
        for _ in 0..rng.below(4) {
            count += 1;
            assert_eq!(stream.ask(count_to(count, padding))["changed"]["x[0]"], count);
        }
        let is_in_flight = rng.one_in(2);
        if is_in_flight {
            stream.send(format!("{}\n", count_to(count + 1, padding)));
        }
        std::thread::sleep(Duration::from_micros(rng.below(3000) as u64));
        drop(stream);
        stream = folder.start();
        let found = stream.first["changed"]["x[0]"].as_i64();
        assert!(found == Some(count) || is_in_flight && found == Some(count + 1), "seed {seed}");
        assert_eq!(stream.first["moved"], 0);
        count = found.unwrap();
    }
    assert!(fs::metadata(folder.0.join("requests.log")).unwrap().len() < 200_000);
}

fn requests() -> [Value; 4] {
    let task = |start| json!({"resource": 0, "start": start, "length": 10});
    [
        json!({"variables": {"y": "0..99", "z": "green red"}, "add": {"same": "eq(z,tint)"},
               "set": {"x[0]": 0, "x[1]": 20, "x[2]": 40, "y": 60}}),
        json!({"tasks": {"t0": task("x[0]"), "t1": task("x[1]")}, "times": {"x[0]": "x[0]"},
               "task_rules": {"oven": {"rule": "sequence"}}, "now": 16, "unpin": ["x"]}),
        json!({"soft": {"wish": {"constraint": "lt(y,50)", "weight": 2, "per_unit": true}},
               "shift_costs": {"x": 1}, "record": {"x[0]": 15}}),
        json!({"add": {"table": "<extension><list>x[2] z</list><supports>(41,red)</supports></extension>"}}),
    ]
}

#[track_caller]
fn assert_has_the_requests(mut stream: Stream) {
    let plan = json!({"x[0]": 15, "x[1]": 25, "x[2]": 41, "tint": "red", "y": 60, "z": "red"});
    assert_eq!((&stream.first["changed"], &stream.first["objective"]), (&plan, &json!(22)));
    for (variable, value, culprit) in [
        ("x[0]", json!(3), "x[0] is history"),
        ("x[1]", json!(24), "oven"),
        ("x[2]", json!(42), "table"),
        ("tint", json!("blue"), "same"),
        ("y", json!(1), "y is pinned"),
    ] {
        let reply = stream.ask(json!({"why_not": {"variable": variable, "value": value}}));
        assert!(
            reply["why_not"]["conflict"].as_array().unwrap().contains(&json!(culprit)),
            "{reply}"
        );
    }
    assert_eq!(stream.ask(json!({"remove": ["apart", "t0", "wish"]}))["objective"], 0);
}

#[test]
fn every_kind_of_change_comes_back_from_the_log_and_from_a_snapshot() {
    for compacted_after in 0..=4 {
        let folder = Folder::new("kinds");
        let mut stream = folder.start();
        for (number, mut request) in (1..).zip(requests()) {
            request["id"] = "-".repeat(if number == compacted_after { 70_000 } else { 0 }).into();
            assert_eq!(stream.ask(request)["status"], "solved");
            stream.ask(json!({"add": {"gone": "0"}, "what_if": true}));
        }
        drop(stream);
        assert_has_the_requests(folder.start());
    }
}

#[test]
fn a_state_of_version_1_opens_whole() {
    let folder = Folder::new("version-1");
    fs::create_dir_all(&folder.0).unwrap();
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/state-version-1")).unwrap()
    {
        let file = file.unwrap();
        fs::copy(file.path(), folder.0.join(file.file_name())).unwrap();
    }
    assert_has_the_requests(folder.start());
}

#[test]
fn a_request_that_left_no_plan_stays_in_force() {
    let folder = Folder::new("no-plan");
    let mut stream = folder.start();
    stream.ask(count_to(1, 0));
    let plan = stream.ask(json!({"add": {"bad": "ne(x[0],1)"}, "plan": true}))["values"].clone();
    drop(stream);
    let mut stream = folder.start();
    assert_eq!(
        (&stream.first["conflict"], &stream.first["values"]),
        (&json!(["count", "bad"]), &plan)
    );
    assert_eq!(stream.ask(json!({"remove": ["bad"]}))["changed"], json!({}));
}

#[test]
fn a_torn_last_record_is_dropped_and_other_damage_is_refused() {
    let folder = Folder::new("torn");
    let mut stream = folder.start();
    (1..=3).for_each(|number| drop(stream.ask(count_to(number, 0))));
    drop(stream);
    let path = folder.0.join("requests.log");
    let log = fs::read(&path).unwrap();
    for cut in [1, 2, 30] {
        fs::write(&path, &log[..log.len() - cut]).unwrap();
        let mut stream = folder.start();
        assert_eq!(stream.first["changed"]["x[0]"], 2);
        stream.ask(count_to(7, 0));
        drop(stream);
        assert_eq!(folder.start().first["changed"]["x[0]"], 7);
    }
    for at in [20, log.len() - 5] {
        let mut damaged = log.clone();
        damaged[at] ^= 1;
        fs::write(&path, &damaged).unwrap();
        assert_refused(&folder.start().first, "requests.log is damaged");
        assert_eq!(fs::read(&path).unwrap(), damaged);
    }
    fs::remove_file(folder.0.join("solver.json")).unwrap();
    assert_refused(&folder.start().first, "solver.json");
}

#[test]
fn a_second_process_or_another_model_is_refused() {
    let folder = Folder::new("second");
    let mut first = folder.start();
    assert_refused(&folder.start().first, "is in use");
    first.ask(count_to(1, 0));
    drop(first);
    let other = model().replace("9999", "999");
    assert_refused(&Stream::start(&other, &folder.flags()).first, "another model");
    assert_eq!(folder.start().first["changed"]["x[0]"], 1);
}

#[cfg(unix)]
#[test]
fn a_full_disk_refuses_the_request_and_keeps_the_state() {
    let (folder, file) = (Folder::new("full"), File::new(model()));
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -f 16 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_dcsp"), "stream"]);
    shell.arg(file.path()).args(folder.flags()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = shell.spawn().unwrap();
    let requests = [count_to(1, 0), count_to(2, 20_000), json!({"plan": true}), count_to(3, 0)];
    requests.iter().try_for_each(|it| writeln!(child.stdin.as_mut().unwrap(), "{it}")).unwrap();
    let out = Ending::of(child).out;
    let replies: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_refused(&replies[2], "cannot be written");
    assert_eq!([&replies[3]["values"]["x[0]"], &replies[4]["changed"]["x[0]"]], [1, 3]);
    assert_eq!(folder.start().first["changed"]["x[0]"], 3);
}

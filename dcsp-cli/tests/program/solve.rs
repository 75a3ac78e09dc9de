//! The output and the flags of `dcsp solve`.

use crate::support::{Ending, File, instance, pigeons, solve, solve_json, solvers, spawn};
use serde_json::json;

const VARIABLES: &str =
    "<array id='x' size='[3]'>0..2</array><var id='s' type='symbolic'>a b</var>";

#[test]
fn a_conflict_names_constraints_and_members() {
    let model = instance(
        VARIABLES,
        "<intension>eq(s,a)</intension> <intension id='low'>lt(x[2],2)</intension>
         <group id='rising'><intension>lt(%0,%1)</intension><args>x[0..1]</args><args>x[1..2]</args></group>",
    );
    let lines =
        "s UNSATISFIABLE\nc a conflict of 3, proved minimal:\nc   low\nc   #3.1\nc   #3.2\n";
    assert_eq!(solve(&model, &[]).out, lines);
    let answer = json!({"status": "infeasible", "conflict": ["low", "#3.1", "#3.2"], "minimal": true, "solutions": 0});
    assert_eq!(solve_json(&model, &["--count"]), answer);
}

#[test]
fn every_solver_solves_and_counts() {
    let model = instance(
        VARIABLES,
        "<ordered><list>x[]</list><operator>gt</operator></ordered><intension>ne(s,a)</intension>",
    );
    let values = json!({"x[0]": 2, "x[1]": 1, "x[2]": 0, "s": "b"});
    for flags in solvers() {
        let answer = solve_json(&model, &[&flags[..], &["--count", "--seed", "7"]].concat());
        assert_eq!(answer, json!({"status": "solved", "values": values, "solutions": 1}));
    }
}

#[test]
fn the_statistics_name_the_method() {
    let model = instance(VARIABLES, "");
    let stats = &solve_json(&model, &["--stats"])["stats"];
    assert_eq!(stats["found_by"], "deepening");
    assert_eq!(
        stats["methods"],
        json!([{"name": "deepening", "work": stats["work"], "answers": 1}])
    );
    let lines = format!("d FOUND_BY deepening\nd METHOD deepening {} 1\n", stats["work"]);
    assert!(solve(&model, &["--stats"]).out.ends_with(&lines));
}

#[test]
fn a_start_survives_edits_of_the_model() {
    let fixed = "<instantiation><list>x[] s</list><values>2 0 1 b</values></instantiation>";
    let before = instance(VARIABLES, fixed);
    let after = instance(
        "<array id='x' size='[2]'>0..2</array><var id='s' type='symbolic'>c</var><var id='y'>4</var>",
        "<intension>ge(x[1],x[0])</intension><intension>eq(x[1],0)</intension>",
    );
    let bare =
        "<instantiation>\n<list>x[0..1] x[2] s</list> <values>2 0 1 b</values></instantiation>";
    let lines = format!("c by another solver\r\nv {}\r\n", bare.replace('\n', "\r\nv "));
    for earlier in
        [solve(&before, &["--stats"]).out, solve(&before, &["--json"]).out, bare.into(), lines]
    {
        let from = File::new(earlier);
        let expected = json!({
            "status": "solved", "values": {"x[0]": 0, "x[1]": 0, "s": "c", "y": 4},
            "moves": {"x[0]": {"from": 2, "to": 0}, "s": {"from": "b", "to": "c"}},
            "moved": 2, "minimal": true, "new": 1, "gone": 1,
        });
        assert_eq!(solve_json(&after, &["--from", from.path(), "--until-minimal"]), expected);
        let report = "c 2 moved, proved minimal; 1 new, 1 gone\nc   x[0]: 2 -> 0\nc   s: b -> c\nd MOVED 2\n";
        assert!(solve(&after, &["--from", from.path()]).out.ends_with(report));
        assert_eq!(solve_json(&instance(VARIABLES, ""), &["--from", from.path()])["moved"], 0);
    }
    let unsolved = File::new("s UNKNOWN\n");
    assert!(solve(&after, &["--from", unsolved.path()]).err.contains("this is no solution"));
}

#[test]
fn a_start_is_read_as_other_tools_write_it() {
    let model = instance("<array id='x' size='[2]'>0..9</array>", "");
    let solution = |values| {
        format!("<instantiation> <list>x[]</list> <values>{values}</values> </instantiation>\n")
    };
    let (worse, best) = (solution("1 2"), solution("7 4"));
    for earlier in [
        format!("\x1b[1;92ms SATISFIABLE\x1b[0m\n\x1b[92mv\x1b[0m {best}\x1b[0m"),
        format!("v {worse}o 3\nv {best}s SATISFIABLE\nv {best}"),
        format!("{worse}{best}"),
    ] {
        let answer = solve_json(&model, &["--from", File::new(earlier).path()]);
        assert_eq!(answer["values"], json!({"x[0]": 7, "x[1]": 4}));
    }
    let partial = File::new(r#"{"values": {"x[0]": null, "x[1]": 4.0}}"#);
    let answer = solve_json(&model, &["--from", partial.path()]);
    assert_eq!([&answer["moved"], &answer["new"], &answer["values"]["x[1]"]], [0, 1, 4]);
    for broken in
        [r#"{"values": {"x[0]": true}}"#.into(), format!("v {worse}v <instantiation> <list>x[]")]
    {
        assert_eq!(solve(&model, &["--from", File::new(broken).path()]).status, Some(1));
    }
}

#[cfg(unix)]
#[test]
fn a_signal_ends_it_with_the_answer_so_far() {
    use std::io::Write;
    let endless =
        instance("<array id='x' size='[30]'>0..99</array>", "<allDifferent>x[]</allDifferent>");
    for signal in ["INT", "TERM"] {
        let mut child = spawn(&["solve", "/dev/stdin", "--count"]);
        // More than a pipe holds, so once it is written the program is under way.
        let padded = endless.clone() + &" ".repeat(1 << 20);
        child.stdin.take().unwrap().write_all(padded.as_bytes()).unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let ending = Ending::of(child);
        assert!(ending.status == Some(0) && ending.out.starts_with("s "), "{ending:?}");
    }
}

#[test]
fn a_time_limit_gives_no_false_answer() {
    let ending = solve(pigeons(30), &["--time-limit", "0.05", "--count"]);
    assert_eq!((ending.status, &*ending.out), (Some(0), "s UNKNOWN\nc the time limit passed\n"));
    let endless =
        instance("<array id='x' size='[30]'>0..99</array>", "<allDifferent>x[]</allDifferent>");
    assert_eq!(solve_json(&endless, &["--time-limit", "0.2", "--count"]).get("solutions"), None);
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    for (flags, message) in [
        (&["--filter", "fc"][..], "--filter needs --algorithm"),
        (&["--algorithm", "bt", "--until-minimal"], "need least-change"),
        (&["--time-limit", "-1"], "not negative"),
        (&["--time-limit", "nan"], "not negative"),
    ] {
        let ending = solve(instance(VARIABLES, ""), flags);
        assert!(ending.status == Some(2) && ending.err.contains(message), "{ending:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    // The answer is larger than a pipe holds.
    let file = File::new(instance("<array id='x' size='[20000]'>0</array>", ""));
    for command in ["solve", "stream"] {
        let mut child = file.spawn(command, &[]);
        drop(child.stdout.take());
        let ending = Ending::of(child);
        assert_eq!((ending.status, &*ending.err), (Some(0), ""));
    }
}

#[test]
fn of_several_saved_replies_the_last_plan_is_the_start() {
    let saved =
        File::new("{\"values\":{\"x\":1}}\n{\"values\":{\"x\":2}}\n{\"status\":\"unknown\"}\n");
    let answer = solve_json(&instance("<var id='x'>0..3</var>", ""), &["--from", saved.path()]);
    assert_eq!(answer["values"]["x"], 2);
}

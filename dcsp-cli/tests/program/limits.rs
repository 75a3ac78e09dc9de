//! Large and deep models, and the memory that the program may take.

use crate::objectives::with_objective;
use crate::support::{Ending, File, instance, solve, solve_json};

fn chain(length: usize) -> String {
    with_objective(
        &format!("<array id='x' size='[{length}]'>0..9</array>"),
        "<slide><list>x[]</list><intension>ne(%0,%1)</intension></slide>",
        "<minimize type='sum'>x[]</minimize>",
    )
}

#[test]
fn a_solve_that_nears_the_memory_limit_prints_its_best_solution() {
    let answer = solve_json(&chain(3000), &["--memory-limit", "1", "--stats"]);
    assert_eq!((&answer["status"], &answer["optimal"]), (&"solved".into(), &false.into()));
    assert!(answer["stats"]["work"].as_u64().unwrap() < 3_000_000);
    let refused = solve(chain(100_000), &["--memory-limit", "8"]);
    assert!(refused.status == Some(1) && refused.err.contains("too large"), "{refused:?}");
    assert_eq!(solve(chain(3), &["--memory-limit", "0"]).status, Some(2));
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_of_the_system_is_a_memory_limit_too() {
    let file = File::new(chain(40_000));
    let script = "ulimit -v 250000 && exec \"$0\" solve \"$1\"";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_dcsp"), file.path()]);
    let ending = Ending::of(shell.stdout(std::process::Stdio::piped()).spawn().unwrap());
    assert!(ending.status == Some(0) && ending.out.contains("\nv "), "{:?}", ending.status);
}

#[test]
fn long_rules_take_work_in_step_with_their_length() {
    let rules = [
        (1, "<allDifferent>x[]</allDifferent>"),
        (1, "<circuit><list>x[]</list><size>SIZE</size></circuit>"),
        (1, "<nValues><list>x[]</list><condition>(eq,SIZE)</condition></nValues>"),
        (6, "<noOverlap><origins>x[]</origins><lengths>5xSIZE</lengths></noOverlap>"),
    ];
    for (spread, rule) in rules {
        let [small, large] = [1000, 3000].map(|size| {
            let variables =
                format!("<array id='x' size='[{size}]'>0..{}</array>", spread * size - 1);
            let answer = solve_json(
                &instance(&variables, &rule.replace("SIZE", &size.to_string())),
                &["--stats"],
            );
            assert_eq!(answer["status"], "solved");
            answer["stats"]["work"].as_u64().unwrap()
        });
        assert!(large < 4 * small, "{rule}: {small}, then {large}");
    }
}

#[test]
fn an_objective_may_be_of_any_depth() {
    let deep = format!("<maximize>{}x{}</maximize>", "dist(".repeat(999), ",y)".repeat(999));
    let answer =
        solve_json(&with_objective("<var id='x'>0..5</var><var id='y'>2 3</var>", "", &deep), &[]);
    assert_eq!((&answer["objective"], &answer["optimal"]), (&3.into(), &true.into()));
}

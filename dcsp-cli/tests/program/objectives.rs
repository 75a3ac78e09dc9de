//! Each form of objective against the best of all assignments.

use crate::support::{File, Stream, assignments, instance, solve};
use itertools::Itertools;
use serde_json::json;

/// What is lowered, the most important first.
type Cost = fn([i64; 3]) -> Vec<i64>;

#[test]
#[rustfmt::skip]
fn the_optimum_is_that_of_brute_force() {
    let forms: [(&str, Cost); 10] = [
        ("<minimize>sub(mul(x[0],x[1]),x[2])</minimize>", |[a, b, c]| vec![a * b - c]),
        ("<maximize type='expression'>x[1]</maximize>", |[_, b, _]| vec![-b]),
        ("<minimize type='sum'><list>x[0] eq(x[1],3) x[2]</list><coeffs>2 -5 1</coeffs></minimize>", |[a, b, c]| vec![2 * a - 5 * i64::from(b == 3) + c]),
        ("<maximize type='sum'><list>x[0..1]</list><coeffs>x[1..2]</coeffs></maximize>", |[a, b, c]| vec![-(a * b + b * c)]),
        ("<minimize type='product'>x[]</minimize>", |[a, b, c]| vec![a * b * c]),
        ("<minimize type='maximum'><list>x[]</list><coeffs>3 2 1</coeffs></minimize>", |[a, b, c]| vec![(3 * a).max(2 * b).max(c)]),
        ("<maximize type='minimum'>x[0] add(x[1],1) x[2]</maximize>", |[a, b, c]| vec![-a.min(b + 1).min(c)]),
        ("<minimize type='nValues'>x[]</minimize>", |x| vec![x.iter().unique().count() as i64]),
        ("<maximize type='lex'>x[2] x[0]</maximize>", |[a, _, c]| vec![-c, -a]),
        ("<maximize>dist(x[0],x[1])</maximize><minimize type='sum'>x[0] x[2]</minimize>", |[a, b, c]| vec![-(a - b).abs(), a + c]),
    ];
    let rules = "<intension>ne(x[0],x[1])</intension><sum><list>x[]</list><condition>(in,3..6)</condition></sum>";
    let fits = |x: &[i64; 3]| x[0] != x[1] && (3..=6).contains(&x.iter().sum::<i64>());
    for (objective, cost) in forms {
        let ending = solve(with_objective("<array id='x' size='[3]'>-1..4</array>", rules, objective), &[]);
        assert!(ending.out.contains("s OPTIMUM FOUND"), "{objective}: {ending:?}");
        let found: [i64; 3] = values(&ending.out).try_into().unwrap();
        let all = assignments(&vec![(-1..=4).collect(); 3]).into_iter().map(|x| x.try_into().unwrap());
        assert!(fits(&found), "{objective}");
        assert_eq!(Some(cost(found)), all.filter(fits).map(cost).min(), "{objective}");
    }
}

#[test]
fn an_objective_must_have_a_value() {
    let model = with_objective("<var id='v'>0..3</var>", "", "<minimize>div(7,v)</minimize>");
    assert_eq!(values(&solve(model, &[]).out), [3]);
}

const SHOP: [&str; 3] = [
    "<var id='a'>0..9</var><var id='b'>0..9</var>",
    "<intension>le(add(a,b),10)</intension>",
    "<maximize>add(mul(3,a),b)</maximize>",
];

#[test]
fn a_move_must_gain_more_than_it_costs() {
    let model = with_objective(SHOP[0], SHOP[1], SHOP[2]);
    let from = File::new(r#"{"values": {"a": 6, "b": 2}}"#);
    for (move_cost, expected, objective) in
        [("0", [9, 1], 28), ("3", [8, 2], 26), ("7", [6, 2], 20)]
    {
        let out = solve(&model, &["--from", from.path(), "--move-cost", move_cost]).out;
        assert_eq!(values(&out), expected);
        let ending = format!(
            "o {objective}\ns OPTIMUM FOUND\nv <instantiation type=\"optimum\" cost=\"{objective}\">"
        );
        assert!(out.contains(&ending), "{out}");
    }
}

#[test]
fn a_stream_reports_the_objective_without_the_moves() {
    let model = with_objective(SHOP[0], SHOP[1], SHOP[2]);
    let mut stream = Stream::start(&model, &["--move-cost", "4", "--time-limit", "60"]);
    assert_eq!(stream.first["objective"], 28);
    let reply = stream.ask(json!({"add": {"short": "le(a,7)"}, "soft": {"wish": {"constraint": "eq(b,0)", "weight": 1}}}));
    assert_eq!(
        reply,
        json!({"status": "solved", "changed": {"a": 7}, "moved": 1, "objective": 21, "bound": 17, "minimal": true})
    );
    assert_eq!(stream.ask(json!({"remove": ["a"]}))["message"], "remove: `a` is in the objective");
    assert!(solve(&model, &["--algorithm", "lc"]).err.contains("needs --algorithm least-change"));
}

pub fn with_objective(variables: &str, constraints: &str, objectives: &str) -> String {
    let ending = format!("<objectives combination='lexico'>{objectives}</objectives></instance>");
    instance(variables, constraints).replace("\"CSP", "\"COP").replace("</instance>", &ending)
}

fn values(output: &str) -> Vec<i64> {
    let (_, rest) = output.rsplit_once("<values>").unwrap();
    rest.split_whitespace().map_while(|word| word.parse().ok()).collect()
}

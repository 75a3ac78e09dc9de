//! `dcsp flatzinc` on models of the tests' own. `../minizinc` runs it under MiniZinc.

use crate::mangling::{assert_calm, corrupt, mangle};
use crate::support::{Ending, File, assignments, pick, seeds};
use dcsp::Rng;
use itertools::Itertools;
use std::collections::BTreeSet;

fn run(model: impl AsRef<[u8]>, flags: &[&str]) -> Ending {
    Ending::of(File::new(model).spawn("flatzinc", flags))
}

/// The values of the array `x` in each solution, and what follows the last.
#[track_caller]
fn solutions(model: &str, flags: &[&str]) -> (Vec<Vec<i64>>, String) {
    let ending = run(model, flags);
    assert_eq!(ending.status, Some(0), "{ending:?} on {model}");
    let mut pieces = ending.out.split("----------\n").collect_vec();
    let last = pieces.pop().unwrap().into();
    let values = |piece: &str| {
        let list = piece.split(['[', ']']).nth(1).unwrap();
        list.split(", ").map(|value| value.parse().unwrap()).collect()
    };
    (pieces.into_iter().map(values).collect(), last)
}

type Meaning = fn(i64, i64) -> Option<i64>;

/// Constraints that give the integer `Z` from the integers `A` and `B`, some by way of a Boolean
/// `P` and a second one `Q`.
#[rustfmt::skip]
const STEPS: &[(&str, Meaning)] = &[
    ("int_plus(A,B,Z):Z", |a, b| Some(a + b)),
    ("int_times(A,B,Z):Z", |a, b| Some(a * b)),
    ("int_div(A,B,Z):Z", i64::checked_div),
    ("int_mod(A,B,Z):Z", i64::checked_rem),
    ("int_pow(A,B,Z):Z", |a, b| {
        let power = a.checked_pow(b.unsigned_abs() as u32)?;
        if b < 0 { 1_i64.checked_div(power) } else { Some(power) }
    }),
    ("int_abs(A,Z):Z", |a, _| Some(a.abs())),
    ("int_min(A,B,Z):Z", |a, b| Some(a.min(b))),
    ("int_max(A,B,Z):Z", |a, b| Some(a.max(b))),
    ("int_eq(Z,A):Z", |a, _| Some(a)),
    ("array_int_minimum(Z,[A,B,1]):Z", |a, b| Some(a.min(b).min(1))),
    ("int_lin_eq([2,-1,-3],[A,Z,B],1):Z", |a, b| Some(2 * a - 3 * b - 1)),
    ("int_lin_eq([1,1],[Z,A],2):Z", |a, _| Some(2 - a)),
    ("int_lin_eq([2,1,1],[Z,A,B],0):Z", |a, b| ((a + b) % 2 == 0).then_some(-(a + b) / 2)),
    ("array_int_element(A,[3,-1],Z):Z", |a, _| [3, -1].get(usize::try_from(a - 1).ok()?).copied()),
    ("array_var_int_element(A,[B,2],Z):Z", |a, b| [b, 2].get(usize::try_from(a - 1).ok()?).copied()),
    ("fzn_count_eq([A,B,1],B,Z):Z", |a, b| Some(1 + i64::from(a == b) + i64::from(b == 1))),
    ("fzn_nvalue(Z,[A,B]):Z", |a, b| Some(1 + i64::from(a != b))),
    ("int_lt_reif(A,B,P):P bool2int(P,Z):Z", |a, b| Some((a < b).into())),
    ("int_lin_ne_reif([1,2],[A,B],1,P):P bool2int(P,Z):Z", |a, b| Some((a + 2 * b != 1).into())),
    ("set_in_reif(A,{0,2},P):P bool_not(P,Q):Q bool2int(Q,Z):Z", |a, _| Some((a != 0 && a != 2).into())),
    ("int_le_reif(A,B,P):P bool_xor(P,true,Q):Q bool_lin_eq([2,3],[P,Q],Z):Z", |a, b| Some(if a <= b { 2 } else { 3 })),
];

/// Three decisions, and a chain of variables that follow from them.
struct Chain {
    /// All but the item that says what to solve.
    text: String,
    /// The decisions and the last variable, in each solution.
    solutions: Vec<Vec<i64>>,
}

impl Chain {
    const LENGTH: usize = 8;

    fn new(rng: &mut Rng) -> Self {
        let mut text = "var -2..2: v0; var -2..2: v1; var -2..2: v2;\n".to_owned();
        let mut constraints = Vec::new();
        let mut all = assignments(&vec![(-2..=2).collect(); 3]);
        for next in 3..Self::LENGTH {
            let ((step, meaning), a, b) = (pick(rng, STEPS), rng.below(next), rng.below(next));
            let (low, high) = pick(rng, &[(-9, 9), (-9, 9), (0, 3)]);
            text += &format!("var {low}..{high}: v{next} :: var_is_introduced;\n");
            for name in ["P", "Q"].into_iter().filter(|name| step.contains(name)) {
                text += &format!("var bool: {name}{next};\n");
            }
            for (call, defined) in step.split(' ').filter_map(|part| part.split_once(':')) {
                let note = if rng.one_in(5) { "" } else { &format!(" :: defines_var({defined})") };
                let names = [
                    ("A", 'v', a),
                    ("B", 'v', b),
                    ("Z", 'v', next),
                    ("P", 'P', next),
                    ("Q", 'Q', next),
                ];
                let line = format!("constraint {call}{note};\n");
                constraints.push(names.iter().fold(line, |line, (mark, letter, number)| {
                    line.replace(mark, &format!("{letter}{number}"))
                }));
            }
            all.retain_mut(|values| {
                values.extend(meaning(values[a], values[b]).filter(|z| (low..=high).contains(z)));
                values.len() > next
            });
        }
        rng.shuffle(&mut constraints);
        text += "array [1..4] of var int: x :: output_array([1..4]) = [v0,v1,v2,v7];\n";
        all.iter_mut().for_each(|values| drop(values.drain(3..Self::LENGTH - 1)));
        Self { text: text + &constraints.concat(), solutions: all }
    }
}

#[test]
fn random_models_have_the_solutions_of_brute_force() {
    for (_, mut rng) in seeds(150) {
        let Chain { text, solutions: expected } = Chain::new(&mut rng);
        let (found, last) = solutions(&format!("{text}solve satisfy;"), &["-a"]);
        assert_eq!(found.into_iter().sorted().collect_vec(), expected, "{text}");
        assert_eq!(
            last,
            if expected.is_empty() { "=====UNSATISFIABLE=====\n" } else { "==========\n" }
        );
    }
}

#[test]
fn random_repairs_are_the_cheapest() {
    for (_, mut rng) in seeds(150) {
        let Chain { text, solutions: all } = Chain::new(&mut rng);
        let start = [(); 3].map(|()| rng.below(6) as i64 - 2);
        let (goal, sign) =
            pick(&mut rng, &[("minimize v7", 1), ("maximize v7", -1), ("satisfy", 0)]);
        let move_cost = rng.below(3) as i64;
        let moves =
            |values: &[i64]| start.iter().zip(values).filter(|(a, b)| a != b).count() as i64;
        let cost = |values: &Vec<i64>| sign * values[3] + move_cost * moves(values);
        let Some(least) = all.iter().map(cost).min() else { continue };

        let model = format!(
            "{text}solve :: seq_search([warm_start([v0,v1,v2,v3], [{}, 0]), \
             int_search(x, first_fail, indomain_min, complete)]) {goal};",
            start.iter().format(",")
        );
        let (found, last) = solutions(&model, &["-i", "--move-cost", &move_cost.to_string()]);
        assert!(found.iter().all(|values| all.contains(values)), "{model}");
        assert!(found.is_sorted_by(|a, b| cost(a) > cost(b)), "{found:?} of {model}");
        let best = found.last().unwrap();
        assert_eq!((cost(best), last.ends_with("==========\n")), (least, sign != 0), "{model}");
        assert!(move_cost == 0 || last.starts_with(&format!("% {} moved, proved", moves(best))));
    }
}

#[test]
fn set_variables_have_the_solutions_of_brute_force() {
    type Set = BTreeSet<i64>;
    type Meaning = fn(&Set, &Set, &Set) -> bool;
    let cases: [(&str, Meaning); 13] = [
        ("set_subset(a,b)", |a, b, _| a.is_subset(b)),
        ("set_superset(a,c)", |a, _, c| a.is_superset(c)),
        ("set_eq(a,b)", |a, b, _| a == b),
        ("set_ne_reif(a,{1,3},false)", |a, _, _| *a == [1, 3].into()),
        ("set_lt(a,b)", |a, b, _| a < b),
        ("set_le(b,a)", |a, b, _| b <= a),
        ("set_union(a,b,c)", |a, b, c| a | b == *c),
        ("set_intersect(a,b,c)", |a, b, c| a & b == *c),
        ("set_diff(a,b,c)", |a, b, c| a - b == *c),
        ("set_symdiff(a,b,c)", |a, b, c| a ^ b == *c),
        ("set_card(a,n); constraint set_in(n,b)", |a, b, _| b.contains(&(a.len() as i64))),
        ("array_var_set_element(n,[a,b],c)", |a, b, c| a == c || b == c),
        ("array_set_element(n,[1..2,{}],c)", |_, _, c| c.is_empty() || *c == [1, 2].into()),
    ];
    let subsets =
        |members: &[i64]| members.iter().copied().powerset().map(Set::from_iter).collect_vec();
    let all = itertools::iproduct!(subsets(&[1, 2, 3]), subsets(&[0, 2, 3]), subsets(&[1, 2]))
        .collect_vec();
    for (call, holds) in cases {
        let model = format!(
            "var set of 1..3: a :: output_var; var set of {{0,2,3}}: b :: output_var; var 0..3: n;
             var set of 1..2: c :: output_var; constraint {call}; solve satisfy;"
        );
        let expected = all.iter().filter(|(a, b, c)| holds(a, b, c)).map(|(a, b, c)| {
            let [a, b, c] = [a, b, c].map(|set| set.iter().join(","));
            format!("a = {{{a}}};\nb = {{{b}}};\nc = {{{c}}};\n")
        });
        let expected = expected.chain(["==========\n".into()]).sorted().collect_vec();
        let out = run(model, &["-a"]).out;
        assert_eq!(out.split("----------\n").sorted().collect_vec(), expected, "{call}");
    }
}

const SAMPLE: &str = r#"% every kind of item
predicate fzn_all_different_int(array [int] of var int: x);
int: two = 0x2; set of int: odd = {1,3,}; float: unused = -1.5e+3;
array [1..2] of int: weights = [1,-0o1];
var 1..3: a :: output_var; var {1,2}: b; var bool: p :: output_var :: mzn_path("a;\"b");
var 2..9: alias :: output_var = b; var int: hidden :: is_defined_var;
array [1..2] of var bool: ps :: output_array([0..0,1..2]) = [p,true];
array [1..0] of var int: none :: output_array([1..0]) = [];
constraint fzn_all_different_int([a,b]) :: domain :: "apart";
constraint int_lin_le(weights,[a,two],0); /* a <= 2 */
constraint int_times(a,weights[2],hidden) :: defines_var(hidden);
constraint set_in_reif(a,odd,p);
constraint dcsp_table_int([a,b],[1,2,3,2]);
constraint dcsp_regular([a,b],1,[1,1,2,2,2,1],[1]);
constraint fzn_cumulative([a,b],[1,1],[2,a],2);
solve :: warm_start([a],[3]) maximize hidden;
"#;

#[test]
fn every_kind_of_item_is_read() {
    let expected = "a = 1;\np = true;\nalias = 2;\nps = array2d(0..0, 1..2, [true, true]);\n\
                    none = array1d(1..0, []);\n----------\n==========\n";
    assert_eq!(run(SAMPLE, &["-f", "-r", "-1", "-t", "60000", "-p", "2"]).out, expected);
    let with_statistics = run(SAMPLE, &["-s"]).out;
    assert!(with_statistics.contains("%%%mzn-stat: objective=-1\n"), "{with_statistics}");
}

#[test]
fn solutions_are_counted_by_what_they_show() {
    let model =
        "var 1..3: a; var 1..9: hidden; array [1..1] of var int: x :: output_array([1..1]) = [a];
                 constraint int_le(a,hidden); solve satisfy;";
    for (flags, count, last) in
        [(&[][..], 1, ""), (&["-n", "2"], 2, ""), (&["-n", "4"], 3, "==========\n")]
    {
        let (found, ending) = solutions(model, flags);
        assert_eq!((found.iter().unique().count(), found.len(), &*ending), (count, count, last));
    }
}

#[test]
fn circular_definitions_are_plain_constraints() {
    let model =
        "var 0..2: a; var 0..2: b; array [1..2] of var int: x :: output_array([1..2]) = [a,b];
                 constraint int_abs(a,b) :: defines_var(b);
                 constraint int_times(b,b,a) :: defines_var(a); solve satisfy;";
    assert_eq!(solutions(model, &["-a"]).0.into_iter().sorted().collect_vec(), [[0, 0], [1, 1]]);
}

/// The last line for a model on the integers `x`, `y` and `z`, which have no bounds.
fn verdict_without_bounds(constraints: &str, goal: &str) -> String {
    let constraints = constraints.split(' ').map(|call| format!("constraint {call};")).join("");
    let model =
        format!("var int: x; var int: y; var int: z; var bool: p; {constraints} solve {goal};");
    run(model, &[]).out.lines().last().unwrap_or_default().into()
}

#[test]
fn an_objective_that_improves_for_ever_is_unbounded() {
    for (constraints, goal) in [
        ("int_lt(3,x)", "maximize x"),
        ("int_lt(x,y)", "minimize y"),
        ("int_lin_eq([2,-7],[x,y],1)", "maximize y"),
        ("int_lin_le([1,-1],[x,y],5) int_lin_le([1,-3],[y,z],0) int_ne(x,z)", "maximize x"),
        ("int_times(x,x,y)::defines_var(y)", "maximize x"),
        ("int_times(x,x,y)::defines_var(y)", "maximize y"),
        ("int_times(x,y,z) int_le(2,x) int_le(x,5)", "minimize z"),
        ("int_div(x,1000,y)::defines_var(y) int_mod(x,7,3)", "maximize y"),
        ("int_abs(x,y) int_le(x,-4)", "maximize y"),
        ("int_min(x,y,z)", "maximize z"),
        ("int_le_reif(x,5,p) int_le(0,x)", "maximize x"),
        ("fzn_all_different_int([x,y,z]) int_lt(x,y)", "maximize x"),
    ] {
        let verdict = verdict_without_bounds(constraints, goal);
        assert_eq!(verdict, "=====UNBOUNDED=====", "{constraints} {goal}");
    }
}

#[test]
fn an_optimum_is_claimed_only_if_the_limits_of_an_integer_do_not_make_it() {
    for (constraints, goal, is_claimed) in [
        ("int_lt(3,x)", "minimize x", true),
        ("int_le(x,1000000000000) int_lt(x,y)", "maximize x", true),
        ("int_times(x,x,y)::defines_var(y) int_le(y,50)", "maximize x", true),
        ("int_mod(x,7,y) int_lin_le([1,-1],[x,z],0)", "maximize y", true),
        ("int_max(x,y,z) int_le(z,9)", "maximize x", true),
        ("int_le(0,x) int_le(x,4000000000000000000)", "maximize x", true),
        ("int_le(x,9000000000000000000)", "maximize x", false),
        ("int_pow(10000000,x,y)::defines_var(y) int_le(1,y)", "maximize x", false),
    ] {
        let verdict = verdict_without_bounds(constraints, goal);
        let expected = if is_claimed { "==========" } else { "% the best within the limits" };
        assert!(verdict.starts_with(expected), "{constraints} {goal}: {verdict}");
    }
}

#[test]
fn integers_without_bounds_get_small_values() {
    let declared = "var int: a; var int: b; var int: c; var int: ab; var int: abc;
                    array [1..3] of var int: x :: output_array([1..3]) = [a,b,c];";
    let on_a_line =
        "constraint int_lin_eq([3,5],[a,b],7); constraint int_lin_le([-1,1],[a,b],-101);";
    let (found, _) = solutions(&format!("{declared}{on_a_line} solve satisfy;"), &[]);
    assert!(found[0].iter().all(|value| value.abs() <= 256), "{found:?}");

    let factors = "constraint int_times(a,b,ab); constraint int_times(ab,c,30);
                   constraint int_lin_eq([1,1,1],[a,b,c],10);
                   constraint int_le(0,a); constraint int_le(0,b); constraint int_lt(b,c);";
    let (found, last) = solutions(&format!("{declared}{factors} solve maximize a;"), &[]);
    assert_eq!((found, &*last), (vec![vec![5, 2, 3]], "==========\n"));
}

#[test]
fn hidden_variables_are_not_enumerated() {
    let model = "array [1..2] of var 1..3: x :: output_array([1..2]); array [1..60] of var bool: h;
                 constraint int_lt(x[1],x[2]); constraint bool_clause(h,[]); solve satisfy;";
    let (found, last) = solutions(model, &["-a"]);
    assert_eq!(found.into_iter().sorted().collect_vec(), [[1, 2], [1, 3], [2, 3]]);
    assert_eq!(last, "==========\n");
}

#[test]
fn a_start_counts_for_variables_that_a_let_has_made() {
    let model = "var 1..5: a :: var_is_introduced; var 1..5: b :: var_is_introduced;
                 array [1..2] of var int: x :: output_array([1..2]) = [a,b];
                 solve :: warm_start(x,[4,2]) satisfy;";
    assert_eq!(solutions(model, &[]).0, [[4, 2]]);
}

#[test]
fn a_half_reified_constraint_binds_one_way() {
    type Meaning = fn(i64, i64) -> bool;
    let cases: [(&str, Meaning); 5] = [
        ("int_lt_imp(x[1],x[2],p)", |a, b| a < b),
        ("int_lin_eq_imp([2,1],x,2,p)", |a, b| 2 * a + b == 2),
        ("set_in_imp(x[1],{0,2},p)", |a, _| a != 1),
        ("bool_and_imp(q,true,p)", |a, _| a > 0),
        ("array_bool_or_imp([q,false],p)", |a, _| a > 0),
    ];
    for (call, holds) in cases {
        let model = format!(
            "array [1..2] of var 0..2: x :: output_array([1..2]); var bool: q;
             var bool: p :: output_var; constraint int_lt_reif(0,x[1],q);
             constraint {call} :: defines_var(p); solve satisfy;"
        );
        let holding = itertools::iproduct!(0..3, 0..3).filter(|&(a, b)| holds(a, b)).count();
        assert_eq!(solutions(&model, &["-a"]).0.len(), 9 + holding, "{call}");
    }
}

const FRACTIONS: &str = "var 1..5: x; var 1..5: y; var float: fx; var 1.0..5.0: fy;
var 0.30000000000000004..9.0: cost :: output_var; var float: half; var bool: p :: output_var;
var set of 1..3: s :: output_var;
constraint float_lin_eq([0.1,0.2,-1.0],[fx,fy,cost],-0.0); constraint float_div(fx,2.0,half);
constraint int2float(x,fx); constraint int2float(y,fy); constraint float_lt_reif(half,0.5,p);
constraint set_card(s,x); constraint set_in(3,s);
";

#[test]
fn fractions_are_scaled_exactly() {
    let least = run(format!("{FRACTIONS}solve minimize cost;"), &["-s", "-v"]);
    assert!(least.out.starts_with("cost = 0.3;\np = false;\ns = {3};\n----------\n=========="));
    assert!(least.out.contains("objective=0.3\n%%%mzn-stat: objectiveBound=0.3\n"), "{least:?}");
    assert!(least.err.contains("solution 1"), "{least:?}");
    let most = run(format!("{FRACTIONS}constraint float_le(half,1.0); solve maximize cost;"), &[]);
    assert!(most.out.starts_with("cost = 1.2;"), "{most:?}");
}

const AS_JSON: &str = r#"{"variables": {"alias": {"type": "int", "rhs": "a", "domain": [[2, 9]]},
"a": {"type": "int", "domain": [[1, 2], [7, 7]]}, "p": {"type": "bool", "defined": true},
"f": {"type": "float", "domain": [[0.0, 9.0]]}, "s": {"type": "set of int", "domain": [[1, 2]]}},
"arrays": {"x": {"a": ["a", 4]}}, "output": ["x", "p", "f", "s"], "version": "1.0",
"constraints": [{"id": "set_in_reif", "args": ["a", {"set": [[1, 3]]}, "p"], "defines": "p"},
{"id": "int2float", "args": ["a", "f"], "ann": [{"string": "note"}]},
{"id": "set_eq", "args": ["s", {"set": [[2, 2]]}]}],
"solve": {"method": "minimize", "objective": "f", "ann": [{"id": "warm_start", "args": ["x", [7]]}]}}"#;

#[test]
fn json_is_read() {
    let expected = "x = [2, 4];\np = true;\nf = 2.0;\ns = {2};\n----------\n==========\n";
    assert_eq!(run(AS_JSON, &[]).out, expected);
    assert!(run(AS_JSON, &["--move-cost", "6"]).out.starts_with("x = [7, 4];"));
    let misspelt = run(AS_JSON.replace("[\"a\", \"f\"]", "[\"b\", \"f\"]"), &[]);
    assert!(misspelt.err.contains("`b` is not declared"), "{misspelt:?}");
}

#[test]
fn a_refusal_names_its_place() {
    for (item, status, message) in [
        ("var 0.0..1.0: ratio;", 3, "2:15: the float variable `ratio` is not"),
        ("var set of int: s;", 3, "2:17: the set variable `s` without bounds is not"),
        ("constraint float_sqrt(1.0,2.0);", 3, "2:12: the constraint `float_sqrt` on 2"),
        ("constraint float_lin_le([1e-20,1.0],[1.0,1.0],1.0);", 3, "2:1: a fraction that is too"),
        ("constraint int_le(a,b);", 1, "2:21: `b` is not declared"),
        ("constraint bool_clause([a],[]);", 1, "2:1: expected a Boolean"),
        ("constraint int_lin_le([1,2],[a],0);", 1, "2:1: its arrays differ"),
        ("constraint int_le(a 1);", 1, "2:21: expected `)`"),
        ("var bool: a;", 1, "2:11: `a` is declared twice"),
        ("var 1..99999999999999999999: b;", 1, "2:8: `99999999999999999999` is no integer"),
        ("array [1..2] of int: w = [1];", 1, "2:1: expected 2 items"),
        ("solve satisfy;", 1, "3:1: expected nothing after"),
        (&format!("int: deep = {};", "[".repeat(100_000)), 1, "too many nested brackets"),
    ] {
        let ending = run(format!("var 1..3: a;\n{item}\nsolve satisfy;"), &[]);
        assert!(ending.status == Some(status) && ending.err.contains(message), "{ending:?}");
    }
}

#[test]
fn mangled_models_are_answered_or_refused() {
    for (seed, mut rng) in seeds(300) {
        let fractions = format!("{FRACTIONS}solve minimize cost;");
        let model = pick(&mut rng, &[SAMPLE, SAMPLE, AS_JSON, &fractions]);
        let bytes = if seed % 3 == 0 {
            corrupt(model.into(), &mut rng)
        } else {
            mangle(model, &mut rng).into()
        };
        assert_calm(&run(bytes, &["-t", "1000"]), seed);
    }
}

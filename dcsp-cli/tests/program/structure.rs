//! Declarations, compact references, groups and slides.

use crate::support::{assert_means, count, instance, solve_json};
use serde_json::json;

#[test]
fn edge_cases_have_their_counts() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/edge-cases");
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let table = read("counts.tsv");
    assert_eq!(table.lines().count(), 15);
    for (name, solutions) in table.lines().skip(1).map(|line| line.split_once('\t').unwrap()) {
        assert_eq!(count(read(name)).to_string(), solutions, "{name}");
    }
}

#[test]
fn cells_have_their_own_domains_or_none() {
    let variables = "
        <array id='a' size='[2][2]'>
          <domain for='others'> 7 </domain> <domain for='a[][0]'> 5 </domain>
        </array>
        <array id='b' size='[3]'><domain for='b[0] b[2]'> -1 </domain></array>
        <array id='c' size='[3]' as='b'/> <var id='d'> 4 </var> <var id='e' as='d'/>";
    let sum = "<sum><list>a[1][] b[] c[0..1]</list><condition>(eq,9)</condition></sum>";
    let values = json!({
        "a[0][0]": 5, "a[0][1]": 7, "a[1][0]": 5, "a[1][1]": 7,
        "b[0]": -1, "b[2]": -1, "c[0]": -1, "c[2]": -1, "d": 4, "e": 4,
    });
    assert_eq!(solve_json(&instance(variables, sum), &[])["values"], values);
}

#[test]
fn a_matrix_is_any_two_open_dimensions() {
    let matrix = "<allDifferent><matrix> m[][1][1..3] </matrix></allDifferent>";
    // The Latin squares of order 3.
    assert_eq!(count(instance("<array id='m' size='[3][2][4]'>1..3</array>", matrix)), 12);
}

#[test]
fn only_tuples_make_boxes() {
    let variables = "<array id='m' size='[2][2]'>0..3</array><array id='l' size='[2][2]'>1</array>";
    // Four tasks take the four times in any order, and two squares take any two of 16 places.
    for (origins, lengths, solutions) in [
        ("m[][]", "l[][]", 24),
        ("m[][]", "1x4", 24),
        ("m[][]", "(1,1)(1,1)", 16 * 15),
        ("(m[0][0],m[0][1])(m[1][0],m[1][1])", "l[][]", 16 * 15),
    ] {
        let rule = format!(
            "<noOverlap><origins>{origins}</origins><lengths>{lengths}</lengths></noOverlap>"
        );
        assert_eq!(count(instance(variables, &rule)), solutions, "{rule}");
    }
}

#[test]
fn symbols_are_shared_between_domains() {
    let variables = "<var id='a' type='symbolic'>red dark-red blue</var>
        <var id='b' type='symbolic'>blue green red</var>";
    for (constraint, solutions) in [
        ("<intension>eq(a,b)</intension>", 2),
        ("<intension>or(in(a,set(dark-red,green)),eq(b,green))</intension>", 5),
        ("<allDifferent>a b</allDifferent>", 7),
        ("<extension><list>a b</list><supports>(red,*)(blue,green)</supports></extension>", 4),
        ("<count><list>a b</list><values>red</values><condition>(eq,1)</condition></count>", 4),
    ] {
        assert_eq!(count(instance(variables, constraint)), solutions, "{constraint}");
    }
    let fixed = "<instantiation><list>a b</list><values>dark-red red</values></instantiation>";
    let values = &solve_json(&instance(variables, fixed), &[])["values"];
    assert_eq!(*values, json!({"a": "dark-red", "b": "red"}));
}

#[test]
fn only_variables_in_a_constraint_are_counted() {
    let variables = "<array id='x' size='[3]'>0..4</array>";
    assert_eq!(count(instance(variables, "")), 1);
    assert_eq!(
        count(instance(variables, "<intension>eq(mul(0,x[0]),sub(x[1],x[1]))</intension>")),
        25
    );
    let alone = "<lex><list>x[0..1]</list><operator>le</operator></lex>";
    assert_eq!(count(instance(variables, alone)), 25);
}

#[track_caller]
fn check(constraints: &str, holds: fn(&[i64]) -> bool) {
    let model = instance("<array id='x' size='[5]'>0..2</array>", constraints);
    assert_means(&model, &[], &vec![vec![0, 1, 2]; 5], 243, holds);
}

#[test]
fn templates_take_any_arguments() {
    check(
        "<group><intension>le(add(%...),%0)</intension>
           <args>3 x[0..2]</args> <args>add(x[3], 1) x[4] 1x2</args>
         </group>",
        |x| x[0] + x[1] + x[2] <= 3 && x[4] < x[3],
    );
    check(
        "<block><group><extension><list>%1 %...</list><conflicts>(%0,%0)</conflicts></extension>
           <args>0 x[0..1]</args> <args>1 x[1..2]</args> <args>2 x[3..4]</args>
         </group></block>",
        |x| x[0..2] != [0, 0] && x[1..3] != [1, 1] && x[3..5] != [2, 2],
    );
    check(
        "<group><regular><list>%...</list><transitions>(a,0,a)(a,1,b)(b,2,b)</transitions>
           <start>a</start><final>%0</final></regular><args>a x[0..1]</args><args>b x[2..4]</args>
         </group>",
        |x| [[0, 0, 0, 0, 1], [0, 0, 0, 1, 2], [0, 0, 1, 2, 2]].iter().any(|word| word == x),
    );
}

#[test]
fn slides_take_their_windows() {
    let differ = "<intension>ne(%0,%1)</intension></slide>";
    check(&format!("<slide><list>x[]</list>{differ}"), |x| x.windows(2).all(|w| w[0] != w[1]));
    check(&format!("<slide circular='true'><list offset='2'>x[]</list>{differ}"), |x| {
        x[0] != x[1] && x[2] != x[3] && x[4] != x[0]
    });
    check(
        "<slide><list offset='2' collect='3'>x[]</list><allDifferent>%...</allDifferent></slide>",
        |x| x[0] != x[1] && x[3] != x[4] && x[0] + x[1] + x[2] == 3 && x[2] + x[3] + x[4] == 3,
    );
    check(
        "<slide><list collect='2'>x[0..2]</list><list>x[3..4]</list>
           <intension>eq(add(%0,%1),%2)</intension></slide>",
        |x| x[0] + x[1] == x[3] && x[1] + x[2] == x[4],
    );
}

#[test]
#[rustfmt::skip]
fn rare_spellings_have_their_counts() {
    let pair = "<allDifferent>x[]</allDifferent>";
    let symbols = "<array id='s' size='[2]' type='symbolic'>red green</array>";
    for (variables, constraint, solutions) in [
        ("<array id='x' size='[2]'><domain id='d' for='x[0]'>0..2</domain><domain as='d' for='x[1]'/></array>", pair, 6),
        ("<array id='x' size='[2]' startIndex='0'>0..2</array>", pair, 6),
        ("<array id='x' size='[2][2][2]'>0 1</array>", "<allDifferent><matrix>x[0..0][][]</matrix></allDifferent>", 2),
        ("<array id='x' size='[5]'>0..2</array>", "<slide><list>x[0..1]</list><list>x[2..4]</list><intension>lt(%0,%1)</intension></slide>", 9),
        (symbols, "<extension><list>s[]</list><supports>(red,red)(green,blue)</supports></extension>", 1),
        (symbols, "<extension type='hybrid-2'><list>s[]</list><supports>(≠red,c0)({red},green)</supports></extension>", 2),
    ] {
        assert_eq!(count(instance(variables, constraint)), solutions, "{variables} {constraint}");
    }
}

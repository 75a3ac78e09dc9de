//! Bad input and unsupported input are refused by name and place.

use crate::support::{Ending, File, instance, solve};

const VARIABLES: &str =
    "<array id='x' size='[3]'>0..3</array><var id='s' type='symbolic'>a b</var>";

#[track_caller]
fn assert_refused(model: &str, status: i32, message: &str) {
    let ending = solve(model, &[]);
    let out = if status == 3 { "s UNSUPPORTED\n" } else { "" };
    let is_right =
        ending.status == Some(status) && ending.out == out && ending.err.contains(message);
    assert!(is_right, "expected {message:?} for {model:.400}, got {ending:?}");
}

#[test]
fn an_error_shows_its_place() {
    let file = File::new(instance(VARIABLES, "<intension>\n\tlt(x[0],yy)</intension>"));
    let expected = format!(
        "dcsp: {}:5:10: `yy` is not a declared variable\n   lt(x[0],yy)</intension>\n           ^\n",
        file.path()
    );
    assert_eq!(Ending::of(file.spawn("solve", &[])).err, expected);
}

#[test]
#[rustfmt::skip]
fn bad_constraints() {
    for (constraint, message) in [
        ("<intension>lt(x[0],x[3])</intension>", ":4:20: `x[3]` lies outside its array"),
        ("<intension>lt(x[],1)</intension>", "`x[]` is not one variable"),
        ("<intension>sub(x[0],1,2)</intension>", "`sub` takes two operands, not 3"),
        ("<intension>add(x[0],1)</intension>", "is a value, not a condition"),
        ("<intension>lt(x[0],1</intension>", "the formula ends"),
        ("<intension>lt(x[0],1))</intension>", "needs the end"),
        ("<intension>lt(x[0],,1)</intension>", "needs an operand"),
        ("<intension>lt(x[0],1,)</intension>", "needs an operand"),
        ("<intension>lt(x[0],1) lt(x[1],1)</intension>", "needs the end"),
        ("<intension>eq(x[0],set(1))</intension>", "`set` must be"),
        ("<intension>lt(x[0],1.5)</intension>", "`1.5` is not an integer"),
        ("<intension>lt(x[0],99999999999999999999)</intension>", "is too large"),
        ("<intension>lt(s,b)</intension>", "a symbol is used as a number"),
        ("<intension>eq(s,0)</intension>", "a symbol is compared with a number"),
        ("<intension id='x'>lt(x[0],1)</intension>", "`x` is already in use"),
        ("<sum><list>x[]</list></sum>", "<sum> lacks <condition>"),
        ("<sum>7<list>x[]</list><condition>(le,1)</condition></sum>", ":4:6: `7` stands outside"),
        ("<sum><list>x[]</list><list>x[]</list><condition>(le,1)</condition></sum>", "a second <list>"),
        ("<sum><list>x[]</list><coeffs>1 2</coeffs><condition>(le,1)</condition></sum>", ":4:22: <coeffs> has 2 items where it needs 3"),
        ("<sum><list>x[]</list><condition>(below,1)</condition></sum>", "a condition looks like"),
        ("<extension><list>x[]</list><supports>(1,2,3)(1,2)</supports></extension>", ":4:45: `(1,2)` needs 3 values"),
        ("<group><intension>lt(%0,%1)</intension>\n<args>x[0]</args></group>", ":5:1: the template takes 2 arguments, not 1"),
        ("<group><intension>lt(%0,%1)</intension>\n<args>x[0] q</args></group>", ":5:12: `q` is not"),
        ("<intension>lt(x[0],1)</sum>", ":4:22: malformed XML"),
        ("lt(x[0],1)", "stands outside"),
    ] {
        assert_refused(&instance(VARIABLES, constraint), 1, message);
    }
}

#[test]
#[rustfmt::skip]
fn bad_variables() {
    for (variables, message) in [
        ("<var id='v'> </var>", "the domain is empty"),
        ("<var id='v'>5..3</var>", "`5..3` is an empty range"),
        ("<var id='v'>1,2</var>", "`1,2` is not an integer"),
        ("<var id='v'>1</var><var id='v'>1</var>", "`v` is already in use"),
        ("<var id='v' as='w'/>", "`w` is not declared earlier"),
        ("<var id='2v'>1</var>", "`2v` is not a name"),
        ("<array id='v' size='3'>1</array>", "is not a size"),
        ("<array id='v' size='[2]'><domain for='v[] v[1]'>1</domain></array>", "`v[1]` has a domain already"),
    ] {
        assert_refused(&instance(variables, ""), 1, message);
    }
}

#[test]
#[rustfmt::skip]
fn nothing_that_changes_the_meaning_is_skipped() {
    for (constraint, message) in [
        ("<path>x[]</path>", ":4:1: the constraint <path> is not supported"),
        ("<not><intension>lt(x[0],1)</intension></not>", "<not>"),
        ("<intension reifiedBy='x[1]'>lt(x[0],1)</intension>", ":4:12: the attribute `reifiedBy`"),
        ("<group type='soft'><intension>lt(%0,1)</intension><args>x[0]</args></group>", "`type` of <group>"),
        ("<block hreifiedFrom='x[0]'/>", "`hreifiedFrom` of <block>"),
        ("<allDifferent><list startIndex='1'>x[]</list></allDifferent>", "`startIndex` of <list>"),
        ("<allDifferent><list>x[]<except>0</except></list></allDifferent>", "<except> in <list>"),
        ("<extension type='smart'><list>x[0..1]</list><supports>(1,1)</supports></extension>", "the table type smart"),
        ("<intension>lt(sqrt(x[0]),1)</intension>", "the operator `sqrt`"),
        ("<intension>lt(add(pow(x[0],99),1),5)</intension>", "may pass 2^126"),
        ("<noOverlap><origins>x[0..1]</origins><lengths>-1 1</lengths></noOverlap>", "may be negative"),
    ] {
        assert_refused(&instance(VARIABLES, constraint), 3, message);
    }
    let plain = instance(VARIABLES, "");
    let two = "<objectives><minimize>x[0]</minimize><maximize>x[1]</maximize></objectives></instance>";
    let optimising = plain.replace("</instance>", two);
    assert_refused(&optimising, 1, ":6:1: <objectives> needs the instance type COP");
    assert_refused(&optimising.replace("\"CSP", "\"COP"), 3, "more than one objective");
    assert_refused(&instance("<array id='v' size='[2]' startIndex='1'>1</array>", ""), 3, "does not start at 0");
    assert_refused(&plain.replace("\"CSP\"", "\"WCSP\""), 3, "WCSP");
    assert_refused(&instance("<var id='r' type='real'>[0,1]</var>", ""), 3, "the type `real`");
    assert_refused(&instance("<var id='r'>0..+infinity</var>", ""), 3, "`+infinity`");
}

#[test]
fn limits_refuse_before_the_work_is_done() {
    let refused =
        |constraint: &str, message| assert_refused(&instance(VARIABLES, constraint), 1, message);
    refused(&("<block>".repeat(100_000) + &"</block>".repeat(100_000)), "too many blocks");
    refused("<allEqual>1x999999999999</allEqual>", "too many items");
    refused("<allEqual>0..999999999999</allEqual>", "too many items");
    refused(
        "<slide circular='true'><list collect='999999999999'>x[]</list><allEqual>%...</allEqual></slide>",
        "too many arguments",
    );
    let huge = "<array id='v' size='[4294967296][4294967296][2]'>1</array>";
    assert_refused(&instance(huge, ""), 1, "too many cells");
    let entity = format!(
        "<!DOCTYPE instance [<!ENTITY one '1'>]>{}",
        instance("<var id='v'>&one;</var>", "")
    );
    assert_refused(&entity, 1, ":1:1: a DOCTYPE is not read");
}

#[test]
#[rustfmt::skip]
fn a_hole_in_an_array_shifts_no_position() {
    let holed = "<array id='x' size='[2][3]'><domain for='x[0][0] x[0][2] x[1][0..1]'>0..2</domain></array>";
    for constraint in [
        "<element><list>x[0][]</list><index>x[1][0]</index><value>2</value></element>",
        "<group><element><list>%...</list><index>%0</index><value>2</value></element><args>x[1][0] x[0][]</args></group>",
        "<maximumArg><list>x[0][]</list><condition>(eq,1)</condition></maximumArg>",
        "<channel>x[0][]</channel>",
        "<circuit>x[0][]</circuit>",
        "<lex><list>x[0][]</list><list>x[1][]</list><operator>le</operator></lex>",
        "<sum><list>x[0][]</list><coeffs>x[1][]</coeffs><condition>(eq,1)</condition></sum>",
    ] {
        assert_refused(&instance(holed, constraint), 1, "runs over a cell that is no variable");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_too_large_for_the_memory_is_refused() {
    let sum = "<sum><list>%...</list><condition>(ge,1)</condition></sum>";
    let group = format!("<group>{sum}{}</group>", "<args>x[]</args>".repeat(9000));
    let file = File::new(instance("<array id='x' size='[9000]'>0 1</array>", &group));
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 1000000; exec \"$0\" solve \"$1\"",
        env!("CARGO_BIN_EXE_dcsp"),
        file.path(),
    ]);
    let output = shell.output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("too large for the memory"),
        "{output:?}"
    );
}

#[test]
fn holes_never_shift_one_list_against_another() {
    let array = |name, cells| {
        format!("<array id='{name}' size='[4]'><domain for='{cells}'>0..2</domain></array>")
    };
    let variables = array("x", "x[0] x[2..3]") + &array("y", "y[0..1] y[3]");
    for constraint in [
        "<slide><list>x[]</list><list>y[]</list><intension>lt(%0,%1)</intension></slide>",
        "<cardinality><list>x[0] y[0]</list><values>x[]</values><occurs>y[]</occurs></cardinality>",
        "<slide><list collect='3'>x[]</list><element><list>%...</list><index>y[0]</index><value>1</value></element></slide>",
    ] {
        assert_refused(&instance(&variables, constraint), 1, "would shift the others");
    }
}

#[test]
fn other_languages_are_pointed_out() {
    assert_refused(
        &instance(VARIABLES, "<intension>x[0] != 2</intension>"),
        1,
        "formulas look like",
    );
    assert_refused("var 1..3: x;\nsolve satisfy;", 1, "minizinc --solver dcsp");
}

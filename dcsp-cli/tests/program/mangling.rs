//! Mangled input gives an answer or an error, never a panic.

use crate::files::packed;
use crate::objectives::with_objective;
use crate::support::{Ending, File, Stream, instance, pick, seeds, solve};
use dcsp::Rng;
use serde_json::json;

const VARIABLES: &str = "<array id='x' size='[4]'>0..3</array><var id='s' type='symbolic'>a b</var>
    <array id='m' size='[2][2]'><domain for='m[0][]'>0 1</domain><domain for='others'>1..2</domain></array>";

#[rustfmt::skip]
const CONSTRAINTS: &[&str] = &[
    "<intension>or(in(x[0],set(1,2)),eq(div(x[1],mod(x[2],2)),if(eq(s,a),pow(x[3],2),mul(3,x[0]))))</intension>",
    "<extension><list>x[0] s</list><supports>(0,a)(*,b)</supports></extension>",
    "<regular><list>x[]</list><transitions>(p,0,q)(q,1,p)</transitions><start>p</start><final>p</final></regular>",
    "<mdd><list>m[0][]</list><transitions>(p,0,q)(q,1,r)</transitions></mdd>",
    "<allDifferent><list>x[0..1]</list><list>m[0][]</list><except>(0,1)</except></allDifferent>",
    "<allDifferent><matrix>m[][]</matrix><except>1</except></allDifferent>",
    "<ordered><list>x[0..2]</list><lengths>0x2</lengths><operator>ge</operator></ordered>",
    "<lex><matrix>(x[0],x[1])(x[2],1)</matrix><operator>le</operator></lex>",
    "<sum><list>x[] abs(x[0])</list><coeffs>1x3 -2 x[1]</coeffs><condition>(notin,{1,3..4})</condition></sum>",
    "<count><list>x[]</list><values>1 m[0][0]</values><condition>(in,1..2)</condition></count>",
    "<nValues><list>x[]</list><except>0</except><condition>(le,2)</condition></nValues>",
    "<cardinality><list>x[]</list><values closed='true'>0 1</values><occurs>0..2 m[1][1]</occurs></cardinality>",
    "<minimum><list startIndex='1'>x[]</list><index rank='last'>x[1]</index><condition>(le,1)</condition></minimum>",
    "<element><matrix startRowIndex='0'>m[][]</matrix><index>x[0] x[1]</index><value>1</value></element>",
    "<channel><list startIndex='1'>m[0][]</list><value>m[1][0]</value></channel>",
    "<noOverlap><origins>m[][]</origins><lengths>(1,x[0])(1,1)</lengths></noOverlap>",
    "<cumulative><origins>x[0..1]</origins><lengths>1 2</lengths><heights>1 1</heights><condition>(le,2)</condition></cumulative>",
    "<cumulative><origins>x[0] neg(x[1])</origins><lengths>1 2</lengths><heights>1 x[2]</heights><condition>(ne,2)</condition></cumulative>",
    "<extension type='hybrid-2'><list>x[0..2]</list><supports>(≤2,{0,3},≠c0+1)(∁1..2,*,c1)</supports></extension>",
    "<regular><list>x[0] abs(x[1])</list><transitions>(p,0..1,q)(q,{1,3},p)</transitions><start>p</start><final>p</final></regular>",
    "<allEqual><list>x[0..1]</list><list>m[0][]</list><except>(0,1)</except></allEqual>",
    "<precedence><list>x[0..2] neg(x[3])</list><values covered='true'>0 1</values></precedence>",
    "<maximumArg rank='last'><list startIndex='1'>x[]</list><condition>(eq,m[1][0])</condition></maximumArg>",
    "<circuit><list startIndex='0'>x[0..2] abs(x[3])</list><size>3</size></circuit>",
    "<channel><list startIndex='0'>x[]</list></channel>",
    "<binPacking><list>x[]</list><sizes>1 2 2 3</sizes><condition>(le,4)</condition></binPacking>",
    "<binPacking><list>x[0..1]</list><sizes>1 2</sizes><loads>m[0][] 2</loads></binPacking>",
    "<knapsack><list>x[0..1]</list><weights>1 2</weights><condition>(le,4)</condition><profits>3 1</profits><condition>(ge,x[2])</condition></knapsack>",
    "<group><intension>ge(add(%...),%0)</intension><args>1 x[]</args></group>",
    "<block><slide circular='true'><list offset='2' collect='2'>x[]</list><clause>%0 not(%1)</clause></slide></block>",
];

const OBJECTIVES: &str = "<minimize>div(x[0],x[1])</minimize>
    <maximize type='sum'><list>x[0] eq(s,a)</list><coeffs>2 m[0][0]</coeffs></maximize>";

#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "", "", "", " ", "0", "-1", "7", "9000000000000000000", "-9000000000000000000", "99999999999", "(", ")", "()",
    ",", "..", "[", "]", "[]", "{", "*", "%", "%1", "%...", "x", "x[]", "x[0]", "m[][]", "s", "a", "é", "\0", "<", "\"",
    "&", "\\", "set()", "div(1,0)",
];

/// Replaces a word or a character. Most hits spare the tags, so as to get past the XML parser.
pub fn mangle(text: &str, rng: &mut Rng) -> String {
    let mut text = text.to_owned();
    for _ in 0..=rng.below(2) {
        let is_content = |at: usize| {
            text[..at].rfind('<') <= text[..at].rfind('>') || text[..at].ends_with('\'')
        };
        let anywhere = rng.one_in(8);
        let places = text.char_indices().filter(|&(at, _)| anywhere || is_content(at));
        let (start, first) = pick(rng, &places.collect::<Vec<_>>());
        let ends: &[char] = pick(rng, &[&['<', '\''][..], &['<', '\'', ' ', ',', ')']]);
        let length = match rng.below(3) {
            0 if first != '<' => first.len_utf8(),
            1 => text[start..].find(ends).unwrap_or(0),
            _ => 0,
        };
        text.replace_range(start..start + length, pick(rng, SCRAPS));
        text.push(' ');
    }
    text
}

pub fn corrupt(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let position = rng.below(bytes.len());
    bytes[position] = rng.bits() as u8;
    bytes.truncate(if rng.one_in(3) { position + 1 } else { bytes.len() });
    bytes
}

#[track_caller]
pub fn assert_calm(ending: &Ending, seed: u64) {
    let is_explained = matches!(ending.status, Some(1 | 3)) && ending.err.starts_with("dcsp: ");
    assert!(ending.status == Some(0) || is_explained, "seed {seed}: {ending:?}");
}

#[test]
fn mangled_requests_change_all_or_nothing() {
    let mut stream = Stream::start(&instance(VARIABLES, ""), &["--time-limit", "1"]);
    let mut errors = 0;
    let mut attempt = |line: &[u8]| {
        stream.send([line, b"\n"].concat());
        let is_error = stream.reply()["status"] == "error";
        let removal = stream.ask(json!({"remove": ["c"]}));
        assert!(!is_error || removal["status"] == "error", "{}", String::from_utf8_lossy(line));
        is_error
    };
    let request = |constraint: &str| json!({"add": {"c": constraint}}).to_string().into_bytes();
    for constraint in CONSTRAINTS {
        assert!(!attempt(&request(constraint)), "{constraint}");
    }
    for (seed, mut rng) in seeds(10_000) {
        let constraint = mangle(pick(&mut rng, CONSTRAINTS), &mut rng);
        // Shown if the program dies.
        println!("seed {seed}: {constraint}");
        errors += usize::from(attempt(&request(&constraint)));
    }
    for (_, mut rng) in seeds(500) {
        let mut line = corrupt(request("lt(x[0],1)"), &mut rng);
        line.retain(|&byte| byte != b'\n');
        if !line.trim_ascii().is_empty() && line.starts_with(br#"{"add":{"c":"#) {
            attempt(&line);
        }
    }
    assert!(errors > 1000);
}

#[test]
fn mangled_files_are_answered_or_refused() {
    for (seed, mut rng) in seeds(400) {
        let constraint = pick(&mut rng, CONSTRAINTS);
        let bytes = match seed % 4 {
            0 => corrupt(instance(VARIABLES, constraint).into(), &mut rng),
            1 => corrupt(packed(instance(VARIABLES, constraint).as_bytes()), &mut rng),
            2 => with_objective(VARIABLES, constraint, &mangle(OBJECTIVES, &mut rng)).into(),
            _ => instance(&mangle(VARIABLES, &mut rng), constraint).into(),
        };
        assert_calm(&solve(bytes, &["--time-limit", "1"]), seed);
    }
}

#[test]
fn mangled_solutions_are_used_or_refused() {
    let model = instance(VARIABLES, CONSTRAINTS[0]);
    let compact =
        "<instantiation><list>x[] s m[0][]</list><values>0x4 a * 1</values></instantiation>";
    let solutions = [solve(&model, &[]).out, solve(&model, &["--json"]).out, compact.into()];
    for (seed, mut rng) in seeds(200) {
        let from = File::new(mangle(&pick(&mut rng, &solutions), &mut rng));
        assert_calm(&solve(&model, &["--from", from.path()]), seed);
    }
}

//! Starts the program on files of the tests' own.

use dcsp::Rng;
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

/// One generator for each case: `cases` of them, or as DCSP_SEED and DCSP_ROUNDS say.
pub fn seeds(cases: u64) -> impl Iterator<Item = (u64, Rng)> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (first, rounds) = (setting("DCSP_SEED").unwrap_or(0), setting("DCSP_ROUNDS").unwrap_or(1));
    (first..first + cases * rounds).map(|seed| (seed, Rng::new(seed)))
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.below(items.len())].clone()
}

/// The flags of each of the thirteen solvers.
pub fn solvers() -> impl Iterator<Item = Vec<&'static str>> {
    let classic = itertools::iproduct!(["lc", "dbt", "hrp", "bt"], ["bc", "fc", "mac"]);
    let flags =
        classic.map(|(algorithm, filter)| vec!["--algorithm", algorithm, "--filter", filter]);
    [vec![]].into_iter().chain(flags)
}

/// The variables are on line 2, and the constraints start on line 4.
pub fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\">\n<variables>{variables}</variables>\n\
         <constraints>\n{constraints}\n</constraints>\n</instance>\n"
    )
}

/// `count` pigeons, pairwise in different holes, of which there is one too few. Their numbers are
/// scaled, so that nothing but search shows it.
pub fn pigeons(count: usize) -> String {
    let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
    let rules: String = pairs
        .map(|(a, b)| format!("<intension>ne(add(p[{a}],{a}),add(p[{b}],{b}))</intension>"))
        .collect();
    let domain = |a| format!("<domain for='p[{a}]'>{}..{}</domain>", count - a, 2 * count - 2 - a);
    let domains: String = (0..count).map(domain).collect();
    instance(&format!("<array id='p' size='[{count}]'>{domains}</array>"), &rules)
}

pub fn spawn(arguments: &[&str]) -> Child {
    let mut program = Command::new(env!("CARGO_BIN_EXE_dcsp"));
    program.args(arguments);
    program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// A file that is deleted with this.
pub struct File(PathBuf);

impl File {
    pub fn new(content: impl AsRef<[u8]>) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!("{}-{}.xml", std::process::id(), MADE.fetch_add(1, Ordering::Relaxed));
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&path, content).unwrap();
        Self(path)
    }

    pub fn path(&self) -> &str {
        self.0.to_str().unwrap()
    }

    pub fn spawn(&self, command: &str, flags: &[&str]) -> Child {
        spawn(&[&[command, self.path()], flags].concat())
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

#[derive(Debug)]
pub struct Ending {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ending {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

pub fn solve(model: impl AsRef<[u8]>, flags: &[&str]) -> Ending {
    Ending::of(File::new(model).spawn("solve", flags))
}

#[track_caller]
pub fn solve_json(model: &str, flags: &[&str]) -> Value {
    let ending = solve(model, &[flags, &["--json"]].concat());
    assert_eq!(ending.status, Some(0), "{ending:?}");
    serde_json::from_str(&ending.out).unwrap()
}

#[track_caller]
pub fn count(model: impl AsRef<[u8]>) -> usize {
    let ending = solve(model, &["--count", "--time-limit", "60"]);
    let line = ending.out.lines().find_map(|line| line.strip_prefix("d SOLUTIONS "));
    line.unwrap_or_else(|| panic!("{ending:?}")).parse().unwrap()
}

/// A running `dcsp stream`.
pub struct Stream {
    pub child: Child,
    replies: BufReader<ChildStdout>,
    /// The reply to the file.
    pub first: Value,
}

impl Stream {
    pub fn start(model: &str, flags: &[&str]) -> Self {
        let file = File::new(model);
        let mut child = file.spawn("stream", flags);
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut stream = Self { child, replies, first: Value::Null };
        stream.first = stream.reply();
        stream
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_ref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    /// The next reply without its time, which all but an error must have.
    #[track_caller]
    pub fn reply(&mut self) -> Value {
        let mut line = String::new();
        assert_ne!(self.replies.read_line(&mut line).unwrap(), 0, "the program has ended");
        let mut reply: Value = serde_json::from_str(&line).unwrap();
        let micros = reply.as_object_mut().unwrap().remove("micros");
        assert_eq!(micros.is_some_and(|micros| micros.is_u64()), reply["status"] != "error");
        reply
    }

    #[track_caller]
    pub fn ask(&mut self, request: Value) -> Value {
        self.send(format!("{request}\n"));
        self.reply()
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Every way to take one value from each of `domains`.
pub fn assignments(domains: &[Vec<i64>]) -> Vec<Vec<i64>> {
    itertools::Itertools::multi_cartesian_product(domains.iter().cloned()).collect()
}

/// Checks the count of `model`, whose variables are the array `x`, and that the program accepts
/// exactly those of `probes` that `hold`.
#[track_caller]
pub fn assert_means(
    model: &str,
    flags: &[&str],
    domains: &[Vec<i64>],
    probes: usize,
    holds: impl Fn(&[i64]) -> bool,
) {
    let mut all = assignments(domains);
    assert_eq!(count(model), all.iter().filter(|values| holds(values)).count(), "{model}");
    let mut stream = Stream::start(model, flags);
    stream.ask(serde_json::json!({"add": {"probe": "1"}}));
    Rng::new(0).shuffle(&mut all);
    for values in all.iter().take(probes) {
        let values_text = itertools::join(values, " ");
        let probe = format!(
            "<instantiation><list>x[]</list><values>{values_text}</values></instantiation>"
        );
        let reply = stream.ask(serde_json::json!({"remove": ["probe"], "add": {"probe": probe}}));
        let expected = if holds(values) { "solved" } else { "infeasible" };
        assert_eq!(reply["status"], expected, "{values:?} with {flags:?} in {model}");
    }
}

//! `dcsp stream`: a request a line in, a reply a line out.

mod answers;
mod edits;
mod naming;
mod questions;
mod reply;
mod request;
mod session;

use crate::failure::Failure;
use crate::fault::Fault;
use crate::json::{Refusal, write_line};
use crate::limits::{self, MAX_BYTES};
use crate::model::Model;
use crate::options::Options;
use crate::watch::Watch;
use encoding_rs_io::DecodeReaderBytesBuilder;
use request::Request;
use session::Session;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::time::Instant;

pub fn run(options: &Options) -> Result<(), Failure> {
    let model = &mut Model::for_good(options.solver());
    let watch = &Watch::start(model.solver.cancel_handle(), || {});
    let out = &mut BufWriter::new(io::stdout().lock());

    let began = Instant::now();
    let mut session = Session::load(model, options, watch).or_else(|fault| {
        refuse(out, &fault)?;
        Err(Failure::Input(fault))
    })?;
    let mut serve = |request: crate::fault::Result<Request>, began| {
        let served = request.and_then(|request| session.serve(model, &request, began, out));
        served.unwrap_or_else(|fault| refuse(out, &fault)).map(|()| watch.rest())
    };
    let mut goes_on = serve(Ok(Request::default()), began)?;

    let decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(io::stdin().lock());
    let mut input = BufReader::with_capacity(1 << 16, decoder);
    let mut line = Vec::new();
    while goes_on && read_line(&mut input, &mut line)? {
        let began = Instant::now();
        let request = limits::ensure("bytes in a line", line.len(), MAX_BYTES)
            .and_then(|()| Request::parse(&line));
        if let Some(request) = request.transpose() {
            goes_on = serve(request, began)?;
        }
    }
    Ok(())
}

fn refuse(out: &mut impl Write, fault: &Fault) -> io::Result<()> {
    write_line(out, &Refusal { status: "error", message: fault.to_string() })
}

/// Keeps no more of a line than shows that it is too long. Returns false at the end.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    input.take(MAX_BYTES as u64 + 1).read_until(b'\n', line)?;
    if line.len() > MAX_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(!line.is_empty())
}

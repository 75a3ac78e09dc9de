//! `dcsp stream`: a request a line in, a reply a line out.

mod answers;
mod edits;
mod naming;
mod questions;
mod reply;
mod request;
mod session;
mod startup;
mod state;

use crate::failure::Failure;
use crate::fault::Fault;
use crate::json::{Refusal, write_line};
use crate::limits::{self, MAX_BYTES};
use crate::options::StreamOptions;
use encoding_rs_io::DecodeReaderBytesBuilder;
use request::Request;
use serde_json::value::RawValue;
use session::Session;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::time::Instant;

pub fn run(options: &StreamOptions) -> Result<(), Failure> {
    let out = &mut BufWriter::new(io::stdout().lock());
    let mut session = match Session::start(options, out) {
        Ok((session, written)) => written.map(|()| session)?,
        Err(fault) => {
            refuse(out, &fault, None)?;
            return Err(Failure::Input(fault));
        }
    };
    let decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(io::stdin().lock());
    let mut input = BufReader::with_capacity(1 << 16, decoder);
    let mut line = Vec::new();
    while session.watch.rest() && read_line(&mut input, &mut line)? {
        let began = Instant::now();
        let request = limits::ensure("bytes in a line", line.len(), MAX_BYTES)
            .and_then(|()| Request::parse(&line));
        if let Some(request) = request.transpose() {
            let served = request.and_then(|request| session.serve(&request, began, out));
            served.unwrap_or_else(|fault| refuse(out, &fault, Request::id_in(&line)))?;
        }
    }
    Ok(())
}

fn refuse(out: &mut impl Write, fault: &Fault, id: Option<&RawValue>) -> io::Result<()> {
    write_line(out, &Refusal { id, status: "error", message: fault.to_string() })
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

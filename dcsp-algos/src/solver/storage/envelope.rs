//! What lies around a [`Document`]: the version of the format, and a checksum.

use super::StorageError;
use super::document::Document;
use serde::Deserialize;
use std::io::{Read, Write};

const FORMAT: &str = "dcsp solver";
const VERSION: u64 = 1;

/// The first line of a file. The document is the second.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
    bytes: Option<usize>,
    crc32: Option<u32>,
}

impl Document {
    pub fn write(&self, out: &mut dyn Write) -> Result<(), StorageError> {
        let mut body =
            serde_json::to_vec(self).map_err(|why| StorageError::unsaveable("solver", why))?;
        body.push(b'\n');
        let (bytes, crc32) = (body.len(), crc32fast::hash(&body));
        let header = format!(
            r#"{{"format":"{FORMAT}","version":{VERSION},"bytes":{bytes},"crc32":{crc32}}}"#
        );
        writeln!(out, "{header}")?;
        out.write_all(&body)?;
        Ok(out.flush()?)
    }

    pub fn read(input: &mut dyn Read) -> Result<Self, StorageError> {
        let mut all = Vec::new();
        input.read_to_end(&mut all)?;
        let (header, body) =
            all.split_at(all.iter().position(|&it| it == b'\n').map_or(0, |at| at + 1));
        let header = serde_json::from_slice(header).ok().filter(|it: &Header| it.format == FORMAT);
        let Header { version, bytes, crc32, .. } =
            header.ok_or_else(|| StorageError::damaged("it lacks the first line of one"))?;
        match bytes {
            _ if version > VERSION => Err(StorageError::Newer(version)),
            Some(bytes) if body.len() < bytes => Err(StorageError::damaged(format_args!(
                "it is cut short, at {} of {bytes} bytes",
                body.len()
            ))),
            _ if (version, bytes, crc32)
                != (VERSION, Some(body.len()), Some(crc32fast::hash(body))) =>
            {
                Err(StorageError::damaged("it has changed since it was written"))
            }
            _ => serde_json::from_slice(body).map_err(StorageError::damaged),
        }
    }
}

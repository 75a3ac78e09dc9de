//! Files as people save them, read into clean text.

use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_BYTES};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

/// Unpacks and decodes a file, and hands its text to `parse`. Faults get the file's name.
pub fn with_text<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let bytes = read(path).map_err(|fault| fault.within(path.display()))?;
    let (text, decoded) = decode(bytes);
    decoded.and_then(|()| parse(&text)).map_err(|fault| fault.in_file(path.display(), &text))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let cannot = |verb, error: io::Error| Fault::invalid(format!("cannot {verb} it: {error}"));
    let file = File::open(path).map_err(|error| cannot("open", error))?;
    let mut bytes = read_some(BufReader::new(file)).map_err(|error| cannot("read", error))?;
    let kibibytes = (MAX_BYTES >> 10) as u32;
    // PyCSP3 packs as .xz what it names .lzma.
    if bytes.starts_with(b"\xfd7zXZ") && bytes.len() <= MAX_BYTES {
        let unpacker = lzma_rust2::XzReader::new_mem_limit(&bytes[..], true, kibibytes);
        bytes = read_some(unpacker).map_err(|error| cannot("unpack", error))?;
    } else if is_lzma(&bytes) && bytes.len() <= MAX_BYTES {
        let unpacker = lzma_rust2::LzmaReader::new_mem_limit(&bytes[..], kibibytes, None);
        bytes = unpacker.and_then(read_some).map_err(|error| cannot("unpack", error))?;
    }
    limits::ensure("bytes", bytes.len(), MAX_BYTES)?;
    let other_packings = [&b"\x1f\x8b"[..], b"\xfd7zXZ", b"BZh", b"PK\x03\x04"];
    if other_packings.iter().any(|magic| bytes.starts_with(magic)) {
        return Err(Fault::invalid("it is packed, and not as .lzma or .xz: unpack it first"));
    }
    Ok(bytes)
}

/// Reads to the end, or just past the limit.
fn read_some(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The format has no magic number, but its header ends in a length, small or unknown, and a 0.
fn is_lzma(bytes: &[u8]) -> bool {
    matches!(bytes.get(..14), Some([0..225, .., 0, 0, 0, 0] | [0..225, .., 0xff, 0xff, 0xff, 0]))
}

/// The text as far as it decodes, and the fault if that is not to its end.
fn decode(mut bytes: Vec<u8>) -> (String, Result<()>) {
    let encoding = match encoding_of(&bytes) {
        Ok((encoding, mark)) => {
            bytes.drain(..mark);
            encoding
        }
        Err(fault) => return (String::from_utf8_lossy(&bytes).into(), Err(fault)),
    };
    let utf8 = if encoding == UTF_8 {
        String::from_utf8(bytes)
    } else {
        return transcode(&bytes, encoding);
    };
    match utf8 {
        Ok(text) => (with_line_feeds(text), Ok(())),
        Err(error) => transcode(error.as_bytes(), UTF_8),
    }
}

fn transcode(bytes: &[u8], encoding: &'static Encoding) -> (String, Result<()>) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    let (ending, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    let text = with_line_feeds(text);
    if ending == DecoderResult::InputEmpty {
        return (text, Ok(()));
    }
    let fault = Fault::invalid(format!(
        "this is not {}: save the file as UTF-8, or declare its encoding, as in \
         <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
        encoding.name()
    ));
    let fault = fault.at(text.len());
    (text, Err(fault))
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The encoding that the file marks or declares, and the length of the mark.
fn encoding_of(bytes: &[u8]) -> Result<(&'static Encoding, usize)> {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return Ok(marked);
    }
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let encoding = match (bytes, declared_encoding(&head)) {
        ([1..=127, 0, ..], _) => UTF_16LE,
        ([0, 1..=127, ..], _) => UTF_16BE,
        // A declaration of UTF-16 that can be read as ASCII is left over from an earlier saving.
        (_, Some(label)) => Encoding::for_label_no_replacement(label.as_bytes())
            .map(Encoding::output_encoding)
            .ok_or_else(|| Fault::invalid(format!("the encoding {} is unknown", Quoted(label))))?,
        (_, None) => UTF_8,
    };
    Ok((encoding, 0))
}

fn declared_encoding(head: &str) -> Option<&str> {
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

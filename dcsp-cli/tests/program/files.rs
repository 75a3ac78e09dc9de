//! Files as people save them read the same as clean ones.

use crate::support::{instance, solve};
use lzma_rust2::{LzmaOptions, LzmaWriter, XzOptions, XzWriter};
use std::io::Write;

fn clean() -> String {
    instance(
        "<var id='café'>0..3</var> <array id='x' size='[2]'>0..1</array>",
        "<intension>gt(café,2)</intension>\n<allDifferent>x[0] add(x[1],1) 1</allDifferent>",
    )
}

pub fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut writer =
        LzmaWriter::new_use_header(Vec::new(), &LzmaOptions::with_preset(0), None).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

/// As .xz, or as .lzma with unusual properties.
fn packed_otherwise(is_xz: bool) -> Vec<u8> {
    if is_xz {
        let mut writer = XzWriter::new(Vec::new(), XzOptions::with_preset(0)).unwrap();
        return writer.write_all(clean().as_bytes()).and_then(|()| writer.finish()).unwrap();
    }
    let options = LzmaOptions { pb: 0, ..LzmaOptions::with_preset(0) };
    let mut writer = LzmaWriter::new_use_header(Vec::new(), &options, None).unwrap();
    writer.write_all(clean().as_bytes()).and_then(|()| writer.finish()).unwrap()
}

#[test]
fn every_saving_reads_the_same() {
    let declared = |encoding| format!("<?xml version='1.0' encoding='{encoding}'?>\n{}", clean());
    let utf16 =
        |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = || format!("\u{feff}{}", clean());
    let savings: [Vec<u8>; _] = [
        clean().into(),
        marked().into(),
        clean().replace('\n', "\r\n").into(),
        clean().replace('\n', "\r").into(),
        format!("\n\n{}\n\n", declared("utf-8")).into(),
        declared("UTF-16").into(),
        declared("ISO-8859-1").chars().map(|c| c as u8).collect(),
        utf16(marked(), u16::to_le_bytes),
        utf16(marked(), u16::to_be_bytes),
        utf16(declared("UTF-16"), u16::to_le_bytes),
        packed(marked().as_bytes()),
        packed_otherwise(true),
        packed_otherwise(false),
        clean()
            .replace("x[0] ", "x[0] <!-- x[1] --> ")
            .replace("gt(café,2)", "<![CDATA[gt(café,2)]]>")
            .into(),
        clean()
            .replace('(', " (\n\t")
            .replace(',', " ,\u{a0}")
            .replace("..", " .. ")
            .replace('[', " [ ")
            .into(),
    ];
    let expected = "s SATISFIABLE\nv <instantiation type=\"solution\"> <list> café x[0] x[1] </list> \
                    <values> 3 0 1 </values> </instantiation>\nd SOLUTIONS 1\n";
    for (position, saving) in savings.iter().enumerate() {
        let ending = solve(saving, &["--count"]);
        assert_eq!(ending.out, expected, "saving {position}: {}", ending.err);
    }
}

#[test]
fn a_name_may_have_combining_marks() {
    let ending = solve(clean().replace('é', "e\u{301}"), &[]);
    assert!(ending.out.contains("<list> cafe\u{301} x[0]"), "{ending:?}");
}

#[test]
fn what_cannot_be_decoded_is_refused() {
    let whole = packed(clean().as_bytes());
    for (bytes, message) in [
        (clean().chars().map(|c| c as u8).collect(), ":2:24: this is not UTF-8"),
        (format!("<?xml version='1.0' encoding='runes'?>{}", clean()).into(), "`runes` is unknown"),
        (whole[..whole.len() / 2].to_vec(), "cannot unpack it"),
        (b"\x1f\x8b\x08".to_vec(), "unpack it first"),
        (Vec::new(), "malformed XML"),
    ] {
        let ending = solve(bytes, &[]);
        assert!(ending.status == Some(1) && ending.err.contains(message), "{ending:?}");
    }
}

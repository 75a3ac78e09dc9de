//! Text files of lines and fields. Every error names the file and the line.

use super::Result;
use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

pub struct Source {
    name: String,
    text: String,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        // Old files end in NUL bytes or a Ctrl-Z.
        let text = text.trim_end_matches(['\0', '\u{1a}', '\r', '\n', ' ']);
        let text = text.replace(['\u{feff}', '\u{200b}'], "").replace("\r\n", "\n");
        Self { name: name.into(), text: text.replace('\r', "\n") }
    }

    /// Reads UTF-8, or UTF-16 with a byte-order mark.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = std::fs::read(path).map_err(|error| format!("{name}: {error}"))?;
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
            String::from_utf16_lossy(&units.collect::<Vec<_>>())
        };
        let text = match bytes[..] {
            [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
            _ => String::from_utf8_lossy(&bytes).into_owned(),
        };
        Ok(Self::new(&name, &text))
    }

    /// The lines that are not blank, with fields between white space.
    pub fn lines(&self) -> Lines<'_> {
        let rest = self.text.lines();
        Lines { file: &self.name, rest, number: 0, separator: None, comment: None }
    }
}

#[derive(Clone)]
pub struct Lines<'a> {
    file: &'a str,
    rest: std::str::Lines<'a>,
    number: usize,
    separator: Option<char>,
    comment: Option<char>,
}

impl<'a> Lines<'a> {
    /// Skips the lines that begin with `mark`.
    pub fn with_comments(self, mark: char) -> Self {
        Self { comment: Some(mark), ..self }
    }

    /// Reads the lines as a spreadsheet's rows. Their cells lie between commas, or between the
    /// semicolons or tabs that some spreadsheets write instead.
    pub fn in_cells(self) -> Self {
        let rows = self.rest.clone().filter(|text| !text.contains('#'));
        let first =
            rows.flat_map(|text| text.trim().chars()).find(|c| [',', ';', '\t'].contains(c));
        Self { separator: first.or(Some(',')), ..self }
    }

    /// The next line, which must be there to hold `what`.
    pub fn expect(&mut self, what: &str) -> Result<Line<'a>> {
        let line = self.next();
        line.ok_or_else(|| {
            format!("{}:{}: the file ends before {what}", self.file, self.number + 1).into()
        })
    }

    fn split(&self, text: &'a str) -> Vec<&'a str> {
        let Some(separator) = self.separator else { return text.split_whitespace().collect() };
        let mut cells: Vec<_> =
            text.split(separator).map(|cell| cell.trim().trim_matches('"').trim()).collect();
        // A spreadsheet pads every row to the longest.
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let text = self.rest.next()?;
            self.number += 1;
            let fields = self.split(text);
            if fields
                .first()
                .is_some_and(|first| self.comment.is_none_or(|c| !first.starts_with(c)))
            {
                let (file, number) = (self.file, self.number);
                return Some(Line { file, number, fields: fields.into_iter() });
            }
        }
    }
}

pub struct Line<'a> {
    file: &'a str,
    number: usize,
    fields: std::vec::IntoIter<&'a str>,
}

impl<'a> Line<'a> {
    /// The next field, which holds `what`.
    pub fn field<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let field = self.fields.next().unwrap_or_default();
        self.parse(field, what)
    }

    /// The next field, if there is one.
    pub fn optional<T: FromStr>(&mut self, what: &str) -> Result<Option<T>> {
        self.has_more().then(|| self.field(what)).transpose()
    }

    /// The next field, which may be empty or missing.
    pub fn text(&mut self, what: &str) -> Result<String> {
        let field = self.fields.next().filter(|field| !field.is_empty());
        field.map_or(Ok(String::new()), |field| self.parse(field, what))
    }

    /// A field, or a part of one, that holds `what`.
    pub fn parse<T: FromStr>(&self, text: &str, what: &str) -> Result<T> {
        if text.is_empty() {
            return self.fail(format!("{what} is missing"));
        } else if text.contains(['\u{fffd}', '\0']) {
            return self.fail("this is not UTF-8 text; save the file as UTF-8");
        }
        // Spreadsheets write whole numbers as 5.0 or -0. But 5.000 may be five thousand.
        let whole = [".0", ".00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
        let parsed = text.parse().or_else(|_| if whole == "-0" { "0" } else { whole }.parse());
        parsed.or_else(|_| self.fail(format!("expected {what}, found {text:?}")))
    }

    /// The fields that have not been read.
    pub fn rest(&self) -> &[&'a str] {
        self.fields.as_slice()
    }

    pub fn has_more(&self) -> bool {
        !self.rest().is_empty()
    }

    /// Reads a field that must be `title`, in capitals or not.
    pub fn heading(mut self, title: &str) -> Result<Self> {
        let found: String = self.field(title)?;
        if found.eq_ignore_ascii_case(title) {
            Ok(self)
        } else {
            self.fail(format!("expected `{title}`, found {found:?}"))
        }
    }

    /// Makes sure that no field is left.
    pub fn end(&self) -> Result<()> {
        let extra = self.rest().iter().find(|field| !field.is_empty());
        extra.map_or(Ok(()), |extra| self.fail(format!("{extra:?} is one field too many")))
    }

    pub fn fail<T>(&self, message: impl Display) -> Result<T> {
        Err(format!("{}:{}: {message}", self.file, self.number).into())
    }
}

//! What is wrong with some input, and where.

use std::fmt;

pub type Result<T> = std::result::Result<T, Fault>;

/// The most characters of input that a message quotes.
const MAX_QUOTED: usize = 60;

#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    message: String,
    is_unsupported: bool,
    /// The word at fault, by which the place is found.
    word: Option<String>,
    /// The place, in bytes from the start of the text.
    offset: Option<usize>,
}

impl Fault {
    pub fn invalid(message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { message, is_unsupported: false, word: None, offset: None }))
    }

    /// Input that may well be valid, but is not read.
    pub fn unsupported(what: impl fmt::Display) -> Self {
        let mut fault = Self::invalid(format!("{what} is not supported"));
        fault.0.is_unsupported = true;
        fault
    }

    /// A message that starts with the word at fault.
    pub fn of_word(word: &str, complaint: impl fmt::Display) -> Self {
        Self::invalid(format!("{} {complaint}", Quoted(word))).near(word)
    }

    pub fn near(mut self, word: &str) -> Self {
        self.0.word.get_or_insert_with(|| word.into());
        self
    }

    /// Gives it a place, unless it has one. `find` is told the word at fault.
    pub fn located(mut self, find: impl FnOnce(Option<&str>) -> usize) -> Self {
        self.0.offset = self.0.offset.or_else(|| Some(find(self.0.word.as_deref())));
        self
    }

    pub fn at(self, offset: usize) -> Self {
        self.located(|_| offset)
    }

    /// Places it at the first word at fault from `start` on in `text`, or else at `start`.
    pub fn after(self, start: usize, text: &str) -> Self {
        self.located(|word| word.and_then(|word| find_word(text, start, word)).unwrap_or(start))
    }

    /// The place is counted from `start`.
    pub fn shifted(mut self, start: usize) -> Self {
        self.0.offset = self.0.offset.map(|offset| start + offset);
        self
    }

    /// Says what was being read.
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Names the file, and shows the place in its `text`.
    pub fn in_file(mut self, file: impl fmt::Display, text: &str) -> Self {
        let place = self.0.offset.and_then(|offset| text.split_at_checked(offset));
        let Some((before, after)) = place else { return self.within(file) };
        let line = 1 + before.matches('\n').count();
        let left = before.rsplit('\n').next().unwrap_or_default();
        let column = 1 + left.chars().count();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let left = left.chars().skip(column.saturating_sub(MAX_QUOTED + 1));
        let right = after.lines().next().unwrap_or_default().chars().take(MAX_QUOTED);
        let shown: String = left.chain(right).map(printable).collect();
        let width = column.min(MAX_QUOTED + 1);
        self.0.message += &format!("\n  {}\n  {:>width$}", shown.trim_end(), '^');
        self.within(format_args!("{file}:{line}:{column}"))
    }

    pub fn is_unsupported(&self) -> bool {
        self.0.is_unsupported
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl From<dcsp::Error> for Fault {
    fn from(error: dcsp::Error) -> Self {
        match error {
            dcsp::Error::BadName(bad) => Self::of_word(&bad.name, &bad.fault),
            other => Self::invalid(other.to_string()),
        }
    }
}

/// A piece of input in a message, cut short if it is long.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cut = if self.0.chars().nth(MAX_QUOTED).is_some() { "..." } else { "" };
        write!(f, "`{:.MAX_QUOTED$}{cut}`", self.0)
    }
}

/// Where `word` first stands in `text` from `start` on, other than as a part of a longer name.
pub fn find_word(text: &str, start: usize, word: &str) -> Option<usize> {
    let is_name_part = |c: char| c.is_alphanumeric() || c == '_';
    let mut found = text[start..].match_indices(word).map(|(at, _)| start + at);
    found.find(|&at| {
        !text[..at].ends_with(is_name_part) && !text[at + word.len()..].starts_with(is_name_part)
    })
}

//! An XML element that is read strictly, with the arguments of its group filled in.

use super::words::first_word;
use crate::fault::{Fault, Quoted, Result, find_word};
use crate::limits::{self, MAX_BYTES};
use itertools::Itertools;
use roxmltree::{Document, Error, Node, NodeId};
use smol_str::SmolStr;
use std::borrow::Cow;

/// Attributes that change no meaning.
const REMARKS: [&str; 3] = ["id", "class", "note"];
const SCHEMA_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Parses `text` and reads its root element.
pub fn with_root<T>(text: &str, read: impl FnOnce(Element) -> Result<T>) -> Result<T> {
    let start = text.len() - text.trim_start().len();
    let document =
        Document::parse(&text[start..]).map_err(|error| malformed(&error, text, start))?;
    let root = Element { node: document.root_element(), arguments: None };
    root.blamed(|| read(root)).map_err(|fault| fault.shifted(start))
}

fn malformed(error: &Error, text: &str, start: usize) -> Fault {
    let place = error.pos();
    let (message, offset) = match error {
        Error::DtdDetected => ("a DOCTYPE is not read".into(), text.find("<!DOCTYPE").unwrap_or(0)),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            ("the XML ends too early".into(), text.trim_end().len())
        }
        _ => {
            let lines = text[start..].split_inclusive('\n').take(place.row as usize - 1);
            let line = start + lines.map(str::len).sum::<usize>();
            let before = text[line..].chars().take(place.col as usize - 1);
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            (format!("malformed XML: {cause}"), line + before.map(char::len_utf8).sum::<usize>())
        }
    };
    // The parser names the first byte of such a character, which the user cannot find.
    let found = text.get(offset..).and_then(|rest| rest.chars().next());
    match found.filter(|c| c.is_whitespace() && !c.is_ascii()) {
        Some(space) => {
            let code = u32::from(space);
            let kind = if space == '\u{a0}' { "no-break" } else { "special" };
            Fault::invalid(format!(
                "a {kind} space (U+{code:04X}) stands where XML needs a plain one"
            ))
        }
        None => Fault::invalid(message),
    }
    .at(offset)
}

/// What the parameters of a template stand for.
#[derive(Debug)]
pub struct Arguments<'a> {
    pub words: &'a [SmolStr],
    /// Whether a cell that is no variable was left out of them.
    pub has_holes: bool,
    /// Where those of `%...` begin.
    pub rest: usize,
    /// The element that gave them.
    pub source: Element<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    arguments: Option<&'a Arguments<'a>>,
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn key(self) -> NodeId {
        self.node.id()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim)
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        let missing = || Fault::invalid(format!("<{}> lacks the attribute `{name}`", self.name()));
        self.attribute(name).ok_or_else(|| self.blame(missing()))
    }

    pub fn flag(self, name: &str, default: bool) -> Result<bool> {
        self.attribute(name).map_or(Ok(default), |word| {
            self.blamed(|| word.parse().map_err(|_| Fault::of_word(word, "must be true or false")))
        })
    }

    pub fn with(self, arguments: &'a Arguments<'a>) -> Self {
        Self { arguments: Some(arguments), ..self }
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn parts(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn optional(self, name: &str) -> Result<Option<Self>> {
        let mut parts = self.parts(name);
        let first = parts.next();
        parts.next().map_or(Ok(first), |second| {
            Err(second.blame(Fault::invalid(format!("<{}> has a second <{name}>", self.name()))))
        })
    }

    pub fn part(self, name: &str) -> Result<Self> {
        let missing = || self.blame(Fault::invalid(format!("<{}> lacks <{name}>", self.name())));
        self.optional(name)?.ok_or_else(missing)
    }

    /// The part `name`, whose tags may be left out if it is the only one.
    pub fn body(self, name: &str) -> Result<Self> {
        if self.children().next().is_none() { Ok(self) } else { self.part(name) }
    }

    /// Refuses whatever is not listed: `list` is a part, `list@offset` its attribute, and
    /// `@circular` an attribute of this element.
    pub fn allow(self, allowed: &[&str]) -> Result<()> {
        self.allow_attributes_of("", allowed)?;
        for child in self.children() {
            if !allowed.contains(&child.name()) {
                return Err(self.refuse(child));
            }
            child.allow_attributes_of(child.name(), allowed)?;
        }
        if self.children().next().is_some() { self.ensure_no_text() } else { Ok(()) }
    }

    /// As [`allow`](Self::allow), for an element that has no text and whose parts check themselves.
    pub fn allow_container(self, attributes: &[&str]) -> Result<()> {
        self.allow_attributes_of("", attributes).and_then(|()| self.ensure_no_text())
    }

    pub fn refuse(self, child: Self) -> Fault {
        child.blame(Fault::unsupported(format_args!("<{}> in <{}>", child.name(), self.name())))
    }

    fn ensure_no_text(self) -> Result<()> {
        let stray = self.node.children().filter(Node::is_text).find_map(|node| {
            let text = node.text().filter(|text| !text.trim().is_empty())?;
            let fault =
                Fault::of_word(first_word(text), "stands outside any element that reads it");
            Some(fault.at(node.range().start + text.len() - text.trim_start().len()))
        });
        stray.map_or(Ok(()), Err)
    }

    fn allow_attributes_of(self, owner: &str, allowed: &[&str]) -> Result<()> {
        let stray = self.node.attributes().find(|attribute| match attribute.namespace() {
            Some(namespace) => namespace != SCHEMA_NAMESPACE,
            None => {
                let is_it = |entry: &&str| entry.split_once('@') == Some((owner, attribute.name()));
                !REMARKS.contains(&attribute.name()) && !allowed.iter().any(is_it)
            }
        });
        stray.map_or(Ok(()), |attribute| {
            let what =
                format_args!("the attribute {} of <{}>", Quoted(attribute.name()), self.name());
            Err(Fault::unsupported(what).at(attribute.range().start))
        })
    }

    /// Hands the text of an element that has no parts to `parse`.
    pub fn read<T>(self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.blamed(|| {
            if let Some(child) = self.children().next() {
                return Err(self.refuse(child));
            }
            let text = self.text();
            match self.arguments.filter(|_| text.contains('%')) {
                Some(arguments) => parse(&arguments.fill_in(&text)?),
                None => parse(&text),
            }
        })
    }

    /// Whether it reads the same with any arguments.
    pub fn is_constant(self) -> bool {
        !self.text().contains('%')
    }

    /// Whether its text takes arguments from which a cell that is no variable was left out.
    pub fn has_skipped_arguments(self) -> bool {
        self.arguments.is_some_and(|arguments| arguments.has_holes) && !self.is_constant()
    }

    /// The number of parameters up to the last numbered one, and whether `%...` occurs.
    pub fn parameters(self) -> (usize, bool) {
        let (mut numbered, mut has_rest) = (0, false);
        for node in self.node.descendants().filter(Node::is_element) {
            for piece in (Self { node, ..self }).text().split('%').skip(1) {
                has_rest |= piece.starts_with("...");
                numbered =
                    parameter(piece).map_or(0, |(index, _)| index as usize + 1).max(numbered);
            }
        }
        (numbered, has_rest)
    }

    /// Comments may cut the text into pieces.
    fn text(self) -> Cow<'a, str> {
        let pieces = self.node.children().filter(Node::is_text).filter_map(|node| node.text());
        pieces.exactly_one().map_or_else(|pieces| Cow::Owned(pieces.collect()), Cow::Borrowed)
    }

    pub fn blamed<T>(self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|fault| self.blame(fault))
    }

    /// Places a fault at its word, here or among the arguments, or else at the start tag.
    pub fn blame(self, fault: Fault) -> Fault {
        fault.located(|word| {
            let source = self.arguments.map(|arguments| arguments.source);
            let found = word.and_then(|word| self.find(word).or_else(|| source?.find(word)));
            let is_at_fault = word.is_some() || self.parameters() != (0, false);
            found.unwrap_or(source.filter(|_| is_at_fault).unwrap_or(self).node.range().start)
        })
    }

    fn find(self, word: &str) -> Option<usize> {
        let source = &self.node.document().input_text()[self.node.range()];
        let search = |from| find_word(source, from, word);
        let content = source.find('>').filter(|_| !word.is_empty())?;
        Some(self.node.range().start + search(content).or_else(|| search(0))?)
    }
}

impl Arguments<'_> {
    fn fill_in(&self, template: &str) -> Result<String> {
        let mut filled = String::new();
        let mut depth = 0;
        for (position, mut piece) in template.split('%').enumerate() {
            if position > 0 {
                let words;
                (words, piece) = self.lead_of(piece)?;
                let separator = if depth > 0 { "," } else { " " };
                filled.extend(Itertools::intersperse(words.iter().map(|word| &**word), separator));
                limits::ensure("bytes in a constraint", filled.len(), MAX_BYTES)?;
            }
            depth += piece.matches('(').count() as i64 - piece.matches(')').count() as i64;
            filled += piece;
        }
        Ok(filled)
    }

    /// The arguments for the parameter that `piece` starts with, and what follows it.
    fn lead_of<'p>(&self, piece: &'p str) -> Result<(&[SmolStr], &'p str)> {
        let found = match piece.strip_prefix("...") {
            Some(after) => self.words.get(self.rest..).zip(Some(after)),
            None => parameter(piece).and_then(|(index, after)| {
                Some((self.words.get(index as usize..=index as usize)?, after))
            }),
        };
        found.ok_or_else(|| Fault::of_word("%", "starts no parameter such as %0 or %..."))
    }
}

/// The number that `piece` starts with, and what follows it.
fn parameter(piece: &str) -> Option<(u32, &str)> {
    let after = piece.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((piece[..piece.len() - after.len()].parse().ok()?, after))
}

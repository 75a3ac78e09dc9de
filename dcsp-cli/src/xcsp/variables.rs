//! The `<variables>` of a file.

use super::element::Element;
use super::references::{Slice, brackets};
use super::values::{domain, positive};
use super::words::{is_name, not_a_name, words};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_VARIABLES};
use crate::memory::{self, PER_VARIABLE};
use crate::model::Model;
use dcsp::named::NamedDomain;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// For each id, the declaration that spells out its domains.
type Declared<'a> = FxHashMap<&'a str, Element<'a>>;

pub fn declare_all(section: Element, model: &mut Model) -> Result<()> {
    section.allow_container(&[])?;
    let cells = |element: Element| {
        Ok(if element.name() == "array" {
            element.blamed(|| sizes(element))?.iter().product()
        } else {
            1
        })
    };
    let most: usize = section
        .children()
        .filter(|element| element.children().next().is_none())
        .map(cells)
        .sum::<Result<_>>()?;
    limits::ensure("variables", most, MAX_VARIABLES)
        .and_then(|()| memory::ensure(most, PER_VARIABLE))?;
    let mut declared = Declared::default();
    for element in section.children() {
        element.blamed(|| {
            match element.name() {
                "var" => element.allow(&["@type", "@as"])?,
                "array" => element.allow(&[
                    "@type",
                    "@as",
                    "@size",
                    "@startIndex",
                    "domain",
                    "domain@for",
                    "domain@as",
                ])?,
                _ => return Err(section.refuse(element)),
            }
            let id = element.required("id")?;
            if !is_name(id) {
                return Err(not_a_name(id));
            }
            let original = original(element, &declared)?;
            declared.insert(id, original);
            if element.name() == "array" {
                let holders = element.children().filter(|holder| holder.attribute("as").is_none());
                declared
                    .extend(holders.filter_map(|holder| Some((holder.attribute("id")?, holder))));
                return declare_array(element, original, &declared, model);
            }
            let domain = read_domain(original, original, model)?;
            model.declare(id, &domain, None).map(drop)
        })?;
    }
    Ok(())
}

/// The declaration that spells out the domains of `element`.
fn original<'a>(element: Element<'a>, declared: &Declared<'a>) -> Result<Element<'a>> {
    let Some(id) = element.attribute("as") else { return Ok(element) };
    let original =
        *declared.get(id).ok_or_else(|| Fault::of_word(id, "is not declared earlier"))?;
    let retyped = element.attribute("type").is_some_and(|kind| kind != type_of(original));
    if retyped || !element.read(|text| Ok(text.trim().is_empty()))? {
        return Err(Fault::invalid("a declaration with `as` has no domain or type of its own"));
    }
    Ok(original)
}

fn type_of(declaration: Element<'_>) -> &str {
    declaration.attribute("type").unwrap_or("integer")
}

fn read_domain(declaration: Element, holder: Element, model: &mut Model) -> Result<NamedDomain> {
    let is_symbolic = match type_of(declaration) {
        "integer" => false,
        "symbolic" => true,
        kind => {
            return Err(Fault::unsupported(format_args!("the type {}", Quoted(kind))).near(kind));
        }
    };
    holder.read(|text| domain(text, Some(is_symbolic), &mut model.named))
}

fn declare_array(
    array: Element,
    original: Element,
    declared: &Declared,
    model: &mut Model,
) -> Result<()> {
    if array.attribute("startIndex").is_some_and(|start| start != "0") {
        return Err(Fault::unsupported("an array that does not start at 0").near("startIndex"));
    }
    let (id, sizes) = (array.required("id")?, sizes(array)?);
    memory::ensure(sizes.iter().product(), PER_VARIABLE / 4)?;
    let mut own_domains = FxHashMap::default();
    let mut others = None;
    if original.children().next().is_none() {
        others = Some(read_domain(original, original, model)?);
    }
    for holder in original.children() {
        let spelled = holder.blamed(|| self::original(holder, declared))?;
        let domain = read_domain(original, spelled, model)?;
        for word in words(holder.required("for")?) {
            let is_new = holder.blamed(|| {
                if word == "others" {
                    return Ok(others.replace(domain.clone()).is_none());
                }
                let mut slice = Slice::parse(word, &sizes)?;
                if std::mem::replace(&mut slice.array, id) != original.required("id")? {
                    return Err(Fault::of_word(word, "is not in this array"));
                }
                Ok(slice.cells().all(|cell| own_domains.insert(cell, domain.clone()).is_none()))
            })?;
            if !is_new {
                return Err(holder.blame(Fault::of_word(word, "has a domain already")));
            }
        }
    }
    let mut members = Vec::new();
    for name in Slice::whole(id, &sizes).cells() {
        if let Some(domain) = own_domains.get(&name).or(others.as_ref()) {
            model.declare(&name, domain, None)?;
        }
        members.push(name);
    }
    Ok(model.named.collect(id, members, &sizes)?)
}

fn sizes(array: Element) -> Result<Vec<usize>> {
    let text = array.required("size")?;
    let sizes =
        brackets(text).ok_or_else(|| Fault::of_word(text, "is not a size such as [3][4]"))?;
    let sizes: Vec<_> = sizes.into_iter().map(positive).try_collect()?;
    let cells = sizes.iter().fold(1, |cells: usize, &size| cells.saturating_mul(size));
    limits::ensure("cells in an array", cells, MAX_VARIABLES).map_err(|fault| fault.near(text))?;
    Ok(sizes)
}

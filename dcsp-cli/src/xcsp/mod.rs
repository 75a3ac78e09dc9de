//! Reads XCSP3 into a [`Model`], as specified by Boussemart, Lecoutre, Audemard and Piette in
//! "XCSP3-core: A Format for Representing Constraint Satisfaction/Optimization Problems" (2020).

mod constraints;
mod element;
mod expression;
mod objectives;
mod reader;
mod references;
mod shorthand;
mod solution;
mod structure;
mod templates;
mod terms;
mod values;
mod variables;
mod words;

pub use expression::comparison;
pub use solution::read_instantiation;
pub use structure::{Loader, OBJECTIVES};
pub use values::{constant, domain};
pub use words::{ensure_variable_name, is_name};

use crate::fault::{Fault, Result};
use crate::goal::Objective;
use crate::model::Model;
use element::{Element, with_root};

/// Returns the objectives, the most important first.
pub fn read_instance(text: &str, model: &mut Model) -> Result<Vec<Objective>> {
    if !text.trim_start().starts_with('<') && text.contains("solve") && text.contains(';') {
        return Err(Fault::invalid(
            "this is no XCSP3 model: for MiniZinc, use `minizinc --solver dcsp`",
        ));
    }
    with_root(text, |root| {
        check_header(root)?;
        for section in root.children() {
            section.blamed(|| match section.name() {
                "variables" => variables::declare_all(section, model),
                "constraints" => Loader::default().post_all(section, model),
                // Objectives come last, and annotations are advice on how to search.
                _ => Ok(()),
            })?;
        }
        let Some(section) = root.optional("objectives")? else { return Ok(Vec::new()) };
        section.blamed(|| Loader::default().read_objectives(section, model))
    })
}

fn check_header(root: Element) -> Result<()> {
    if root.name() != "instance" {
        return Err(Fault::invalid("this is no XCSP3 model: it does not start with <instance>"));
    }
    if root.attribute("format") != Some("XCSP3") {
        return Err(Fault::invalid("<instance> lacks format=\"XCSP3\""));
    }
    match root.attribute("type") {
        Some(kind @ ("CSP" | "COP")) => {
            root.allow(&[
                "@format",
                "@type",
                "variables",
                "constraints",
                "objectives",
                "objectives@combination",
                "annotations",
            ])?;
            match (kind, root.optional("objectives")?) {
                ("CSP", Some(part)) => {
                    Err(part.blame(Fault::invalid("<objectives> needs the instance type COP")))
                }
                ("COP", None) => Err(Fault::invalid("an instance of type COP lacks <objectives>")),
                _ => root.part("variables").map(drop),
            }
        }
        Some(kind) => Err(Fault::unsupported(format_args!("the instance type {kind}")).near(kind)),
        None => Err(Fault::invalid("<instance> lacks type=\"CSP\"")),
    }
}

//! Saving the names with their solver.

use super::names::{BuiltRule, Collection, Entry, Item};
use super::{Fact, NamedDomain, NamedSolver, NamedTask, Variable};
use crate::algorithm::Algorithm;
use crate::solver::storage::{Document, StorageError, Supplied};
use dcsp_core::Value;
use dcsp_core::values::Span;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use std::io::{Read, Write};
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
struct SavedNames<N> {
    symbols_issued: i64,
    domains: Vec<SavedDomain>,
    /// Each with its serial.
    entries: Vec<(SmolStr, u64, SavedItem)>,
    notes: N,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedDomain {
    Integers(Vec<[Value; 2]>),
    Symbols(Vec<(String, Value)>),
}

/// Variables, rules and domains are positions in their lists.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedItem {
    Variable { at: usize, domain: usize, is_optional: bool },
    Rule(usize),
    Collection(Arc<Collection>),
    Fact(Arc<Fact>),
    Task(Arc<NamedTask>),
    TaskRule(Arc<BuiltRule>, Option<usize>),
}

/// Saving and loading.
impl<A: Algorithm> NamedSolver<A> {
    /// As [`Solver::save_with`](crate::Solver::save_with), with the names, and with `notes` of your own.
    ///
    /// # Errors
    /// As for that.
    pub fn save(
        &self,
        mut out: impl Write,
        supplied: &Supplied<'_, (), A>,
        notes: &impl Serialize,
    ) -> Result<(), StorageError> {
        let (document, positions) = self.solver.to_document(supplied)?;
        let (mut domains, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |domain: &NamedDomain| {
            *numbers.entry((domain.values.clone(), domain.is_symbolic())).or_insert_with(|| {
                domains.push(match &domain.symbols {
                    Some(all) => SavedDomain::Symbols(
                        all.iter().map(|it| (it.text.to_string(), it.code)).collect(),
                    ),
                    None => SavedDomain::Integers(
                        domain.values.spans().iter().map(|it| [it.low, it.high]).collect(),
                    ),
                });
                domains.len() - 1
            })
        };
        let entries = self.names.entries.iter().sorted_unstable_by_key(|(_, entry)| entry.serial);
        let entries = entries.filter_map(|(name, Entry { item, serial })| {
            let item = match item.clone() {
                Item::Variable(it) => SavedItem::Variable {
                    at: *positions.vars.get(&it.id)?,
                    domain: number(&it.domain),
                    is_optional: it.is_optional,
                },
                Item::Constraint(id) => SavedItem::Rule(*positions.rules.get(&id)?),
                Item::Collection(it) => SavedItem::Collection(it),
                Item::Fact(it) => SavedItem::Fact(it),
                Item::Task(it) => SavedItem::Task(it),
                Item::TaskRule(it, id) => {
                    SavedItem::TaskRule(it, id.and_then(|id| positions.rules.get(&id).copied()))
                }
            };
            Some((name.clone(), *serial, item))
        });
        let entries = entries.collect();
        let names =
            SavedNames { symbols_issued: self.names.symbols.issued, domains, entries, notes };
        let names = serde_json::value::to_raw_value(&names)
            .map_err(|why| StorageError::unsaveable("names", why))?;
        Document { names: Some(names), ..document }.write(&mut out)
    }

    /// Reads what [`save`](Self::save) wrote, and gives the notes back.
    ///
    /// # Errors
    /// As [`Solver::load_with`](crate::Solver::load_with).
    pub fn load<N: DeserializeOwned>(
        mut input: impl Read,
        algorithm: A,
        supplied: &Supplied<'_, (), A>,
    ) -> Result<(Self, N), StorageError> {
        let (mut named, mut document) =
            (Self::with_algorithm(algorithm), Document::read(&mut input)?);
        let names = document
            .names
            .take()
            .ok_or_else(|| StorageError::misfit("the solver", "it has no names"))?;
        let SavedNames { symbols_issued, domains, entries, notes } =
            serde_json::from_str(names.get())
                .map_err(|why| StorageError::misfit("the names", why))?;
        let (handles, symbols) =
            (named.solver.fill_from(document, supplied)?, &mut named.names.symbols);
        symbols.issued = symbols_issued;
        let domains = domains.into_iter().map(|domain| match domain {
            SavedDomain::Symbols(all) => Ok(NamedDomain::of_symbols(
                all.iter().map(|(text, code)| symbols.restore(text, *code)),
            )),
            SavedDomain::Integers(all) => {
                NamedDomain::integers(all.iter().map(|&[low, high]| Span::new(low, high)).collect())
            }
        });
        let domains: Vec<_> = domains.try_collect().map_err(StorageError::damaged)?;
        for (name, serial, item) in entries {
            let item = match item {
                SavedItem::Variable { at, domain, is_optional } => {
                    let parts =
                        handles.vars.get(at).copied().flatten().zip(domains.get(domain).cloned());
                    parts.map(|(id, domain)| {
                        Item::Variable(Arc::new(Variable {
                            name: name.clone(),
                            id,
                            domain,
                            is_optional,
                        }))
                    })
                }
                SavedItem::Rule(at) => handles.rules.get(at).copied().map(Item::Constraint),
                SavedItem::Collection(it) => Some(Item::Collection(it)),
                SavedItem::Fact(it) => Some(Item::Fact(it)),
                SavedItem::Task(it) => Some(Item::Task(it)),
                SavedItem::TaskRule(it, at) => {
                    Some(Item::TaskRule(it, at.and_then(|at| handles.rules.get(at).copied())))
                }
            };
            let item = item.ok_or_else(|| {
                StorageError::damaged(format_args!("`{name}` stands for nothing"))
            })?;
            named.names.put(name, Some(Entry { item, serial }));
        }
        Ok((named, notes))
    }
}

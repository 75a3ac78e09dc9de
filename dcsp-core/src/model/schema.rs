//! The rules that a model declares, and those of the models that it holds.

use super::any_record::{AnyRecord, Shared};
use super::builder::EntityBuilder;
use super::built::Built;
use super::codecs::{EntityCodec, FactsCodec, Stored};
use super::compact::Context;
use super::facts::Facts;
use super::key::Key;
use crate::network::Name;
use crate::values::ValueSet;
use crate::{Error, VarId};
use smallvec::SmallVec;
use std::any::TypeId;
use std::fmt;

/// The values of a rule's quantifiers.
pub(super) type Indices = SmallVec<[usize; 2]>;

/// Receives a constraint, and the indices that it was built for.
pub(super) type Emit<'a, C> = &'a mut dyn FnMut(&[usize], Built<C>);

/// Receives the indices that a member takes part under.
pub(super) type EmitIndices<'a> = &'a mut dyn FnMut(&[usize]);

type BuildEach<C> = Box<dyn Fn(&Shared, &Shared, &Facts, Emit<'_, C>) + Send + Sync>;
type ListIndices = Box<dyn Fn(&dyn AnyRecord, &Facts, EmitIndices<'_>) + Send + Sync>;
type BuildWhole<C> = Box<
    dyn Fn(&[&dyn AnyRecord], &[usize], &Facts, Context<'_>) -> Result<Built<C>, Error>
        + Send
        + Sync,
>;
pub(super) type ListKeys = Box<dyn Fn(&dyn AnyRecord, &Facts, &mut Vec<Key>) + Send + Sync>;

/// Whom a rule is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    One,
    /// Any two of a group, in both orders. Those of a hard condition may merge into one constraint.
    Pairs {
        merges: bool,
    },
    /// One from each side of a group.
    Across,
    /// A whole group.
    Group,
    /// No rule, but the values and costs of an entity's variables, which read facts as rules do.
    Fields,
}

/// Whether old and new facts are the same, in some respect.
pub(super) type IsSame = Box<dyn Fn([&Facts; 2]) -> bool + Send + Sync>;
pub(super) type IsSameFor = Box<dyn Fn(&dyn AnyRecord, [&Facts; 2]) -> bool + Send + Sync>;

/// A part of the facts that a rule reads.
pub(super) struct Reading {
    pub facts: TypeId,
    pub name: &'static str,
    pub is_same: IsSame,
    /// Of a table, each entity may read only one entry.
    pub is_same_for: Option<IsSameFor>,
    /// Of breaks, each entity may read only those of the resources that it can take.
    pub calendar: Option<CalendarReading>,
}

type ChangedResources = Box<dyn Fn([&Facts; 2]) -> Option<ValueSet> + Send + Sync>;
type ResourceOf = Box<dyn Fn(&dyn AnyRecord) -> Option<VarId> + Send + Sync>;

pub(super) struct CalendarReading {
    /// The resources whose breaks differ between old and new facts, if that can be told.
    pub changed: ChangedResources,
    pub resource: ResourceOf,
}

/// Who takes part in a rule, and in which groups.
pub(super) struct Side {
    pub kind: TypeId,
    pub keys: Option<ListKeys>,
}

impl Side {
    /// The keys of the groups that `record` belongs to. One may be listed twice.
    pub fn keys(
        &self,
        record: &dyn AnyRecord,
        facts: &Facts,
    ) -> impl Iterator<Item = Option<Key>> + use<> {
        let mut list = Vec::new();
        self.keys.iter().for_each(|keys| keys(record, facts, &mut list));
        list.into_iter().map(Some).chain(self.keys.is_none().then_some(None))
    }
}

/// How a rule's constraints are made.
pub(super) enum Build<C> {
    /// From one entity or two. In a group, that is one member's part.
    Each(BuildEach<C>),
    Whole(WholeRule<C>),
    /// Makes the next version of an entity from the same data.
    Fields(fn(&dyn AnyRecord, &mut dyn EntityBuilder) -> Result<(), Error>),
}

/// A rule that is built from all members of a group at once.
pub(super) struct WholeRule<C> {
    pub list: ListIndices,
    pub build: BuildWhole<C>,
}

impl<C> WholeRule<C> {
    /// The indices that `member` takes part under.
    pub fn indices(&self, member: &dyn AnyRecord, facts: &Facts) -> Vec<Indices> {
        let mut all = Vec::new();
        (self.list)(member, facts, &mut |indices| all.push(indices.into()));
        all
    }
}

impl<C: 'static> Build<C> {
    fn lifted<D: 'static>(self, lift: fn(C) -> D) -> Build<D> {
        match self {
            Self::Each(build) => Build::Each(Box::new(move |a, b, facts, emit| {
                build(a, b, facts, &mut |indices, built| emit(indices, built.map(lift)));
            })),
            Self::Whole(WholeRule { list, build }) => Build::Whole(WholeRule {
                list,
                build: Box::new(move |members, indices, facts, describe| {
                    Ok(build(members, indices, facts, describe)?.map(lift))
                }),
            }),
            Self::Fields(renew) => Build::Fields(renew),
        }
    }
}

pub(super) struct Declaration<C> {
    pub name: &'static str,
    pub reach: Reach,
    pub sides: Vec<Side>,
    pub readings: Vec<Reading>,
    /// Whether a variable indexes a table in it, or picks a calendar or a group.
    pub has_lookups: bool,
    /// How it writes each part of a task, by the name of that part.
    pub task_parts: &'static [(&'static str, &'static str)],
    /// The model that declares it.
    origin: TypeId,
    pub build: Build<C>,
}

impl<C> Declaration<C> {
    /// The rule's constraints on `a` and `b`, which are the same unless it is on two entities.
    pub fn constraints(
        &self,
        a: &Shared,
        b: &Shared,
        facts: &Facts,
    ) -> SmallVec<[(Indices, Built<C>); 1]> {
        let mut built = SmallVec::new();
        if let Build::Each(build) = &self.build {
            build(a, b, facts, &mut |indices, one| built.push((indices.into(), one)));
        }
        built
    }

    pub fn whole(&self) -> Option<&WholeRule<C>> {
        if let Build::Whole(whole) = &self.build { Some(whole) } else { None }
    }

    /// The name of its constraint for these indices.
    pub fn name_at(&self, indices: &[usize]) -> Name {
        let name = self.name;
        if indices.is_empty() { name.into() } else { format!("{name}{indices:?}").into() }
    }
}

/// The rules of a model whose constraints are of type `C`.
pub struct Schema<C> {
    model: TypeId,
    pub(super) rules: Vec<Declaration<C>>,
    /// The kinds of entity. One may be listed twice.
    pub kinds: Vec<Stored<EntityCodec>>,
    /// The types of facts, likewise.
    pub facts: Vec<Stored<FactsCodec>>,
}

impl<C: 'static> Schema<C> {
    pub(super) fn empty(model: TypeId) -> Self {
        Self { model, rules: Vec::new(), kinds: Vec::new(), facts: Vec::new() }
    }

    /// Takes in the rules of `held`, but none that came in through another held model.
    pub(super) fn absorb<H: 'static>(&mut self, held: Schema<H>, lift: fn(H) -> C) {
        self.kinds.extend(held.kinds);
        self.facts.extend(held.facts);
        let known: Vec<TypeId> = self.rules.iter().map(|rule| rule.origin).collect();
        let held = held.rules.into_iter().filter(|rule| !known.contains(&rule.origin));
        self.rules.extend(held.map(
            |Declaration {
                 name,
                 reach,
                 sides,
                 readings,
                 has_lookups,
                 task_parts,
                 origin,
                 build,
             }| {
                Declaration {
                    name,
                    reach,
                    sides,
                    readings,
                    has_lookups,
                    task_parts,
                    origin,
                    build: build.lifted(lift),
                }
            },
        ));
    }

    pub(super) fn declare(
        &mut self,
        name: &'static str,
        reach: Reach,
        sides: Vec<Side>,
        build: Build<C>,
    ) {
        let (readings, has_lookups, origin) = (Vec::new(), false, self.model);
        self.rules.push(Declaration {
            name,
            reach,
            sides,
            readings,
            has_lookups,
            task_parts: &[],
            origin,
            build,
        });
    }
}

impl<C> fmt::Debug for Schema<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rules.iter().map(|rule| rule.name)).finish()
    }
}

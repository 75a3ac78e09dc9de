//! How a model declares its rules. They come in with their types, which the schema forgets.

use super::any_record::{AnyRecord, Shared};
use super::builder::EntityBuilder;
use super::built::Built;
use super::codecs::{EntityCodec, FactsCodec, Stored};
use super::compact::Context;
use super::entity::Record;
use super::facts::Facts;
use super::key::Key;
use super::kind::{EntityKind, Model};
use super::schema::{Build, Emit, EmitIndices, IsSameFor, ListKeys, Reach, Reading};
use super::schema::{CalendarReading, Schema, Side, WholeRule};
use crate::global::Breaks;
use crate::{Error, VarId};
use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

/// Lists the keys of an entity. A rule without them has one group for all.
type Keys<E> = Option<fn(&Record<E>, &Facts, &mut Vec<Key>)>;

type Unary<E, C> = fn(&Arc<Record<E>>, &Facts, Emit<'_, C>);
type Binary<A, B, C> = fn(&Arc<Record<A>>, &Arc<Record<B>>, &Facts, Emit<'_, C>);
type Whole<E, C> = fn(&[&Record<E>], &[usize], &Facts, Context<'_>) -> Result<Built<C>, Error>;

impl<C: 'static> Schema<C> {
    /// The rules of `M`.
    pub fn of<M: Model<Constraint = C>>() -> Self {
        let mut schema = Self::empty(TypeId::of::<M>());
        M::declare(&mut schema);
        schema
    }

    /// Takes in the rules of `E`.
    pub fn hold<E: Model>(&mut self, lift: fn(E::Constraint) -> C) {
        self.absorb(Schema::of::<E>(), lift);
    }

    /// Notes how an `E` is saved.
    pub fn kind<E: EntityKind>(&mut self, codec: Option<EntityCodec>) {
        self.kinds.push(Stored { name: E::NAME, of_type: TypeId::of::<E>(), codec });
    }

    /// Notes how facts of the type `F` are saved.
    pub fn facts<F: Any>(&mut self, name: &'static str, codec: Option<FactsCodec>) {
        self.facts.push(Stored { name, of_type: TypeId::of::<F>(), codec });
    }

    /// Declares a rule on each entity.
    pub fn one<E: EntityKind>(&mut self, name: &'static str, build: Unary<E, C>) {
        self.declare(name, Reach::One, vec![side::<E>(None)], unary(build));
    }

    /// Declares a rule on any two entities that share a key.
    pub fn pairs<E: EntityKind>(
        &mut self,
        name: &'static str,
        merges: bool,
        keys: Keys<E>,
        build: Binary<E, E, C>,
    ) {
        self.declare(name, Reach::Pairs { merges }, vec![side(keys)], binary(build));
    }

    /// Declares a rule on an `A` and a `B` that share a key.
    pub fn across<A: EntityKind, B: EntityKind>(
        &mut self,
        name: &'static str,
        (first, second): (Keys<A>, Keys<B>),
        build: Binary<A, B, C>,
    ) {
        self.declare(name, Reach::Across, vec![side(first), side(second)], binary(build));
    }

    /// Declares a rule on all entities that share a key. `build` gives one member's part.
    pub fn group<E: EntityKind>(&mut self, name: &'static str, keys: Keys<E>, build: Unary<E, C>) {
        self.declare(name, Reach::Group, vec![side(keys)], unary(build));
    }

    /// As [`group`](Self::group), but `build` takes all members for which `list` gives the indices.
    pub fn whole<E: EntityKind>(
        &mut self,
        name: &'static str,
        keys: Keys<E>,
        list: fn(&Record<E>, &Facts, EmitIndices<'_>),
        build: Whole<E, C>,
    ) {
        let rule = WholeRule {
            list: Box::new(move |member, facts, emit| list(of_kind(member), facts, emit)),
            build: Box::new(move |members, indices, facts, describe| {
                build(
                    &Vec::from_iter(members.iter().copied().map(of_kind)),
                    indices,
                    facts,
                    describe,
                )
            }),
        };
        self.declare(name, Reach::Group, vec![side(keys)], Build::Whole(rule));
    }

    /// Declares that facts may bear on the variables of an `E`, or on those nested in it.
    pub fn fields<E: EntityKind>(&mut self) {
        let renew = |record: &dyn AnyRecord, builder: &mut dyn EntityBuilder| {
            let Record { data, entity } = of_kind::<E>(record);
            Record::build(builder, E::copy_of(data), Some(entity)).map(drop)
        };
        self.declare(E::NAME, Reach::Fields, vec![side::<E>(None)], Build::Fields(renew));
    }

    /// Notes that what was declared last reads the part of the facts which `is_same` compares,
    /// or for each `E` only the entry of it which `is_same_for` compares.
    pub fn reads<F: Any, E: EntityKind>(
        &mut self,
        is_same: fn(&F, &F) -> bool,
        is_same_for: Option<fn(&E, &F, &F) -> bool>,
    ) {
        let erase = |is_same_for: fn(&E, &F, &F) -> bool| -> IsSameFor {
            Box::new(move |record, facts| {
                let known = record.of_kind::<E>().zip(both(facts));
                known.is_none_or(|(record, (old, new))| is_same_for(&record.data, old, new))
            })
        };
        let reading = Reading {
            facts: TypeId::of::<F>(),
            name: type_name::<F>(),
            is_same: Box::new(move |facts| both(facts).is_none_or(|(old, new)| is_same(old, new))),
            is_same_for: is_same_for.map(erase),
            calendar: None,
        };
        self.rules.last_mut().expect("a rule comes before its notes").readings.push(reading);
    }

    /// Notes that the `part` which was read last is the calendar of a task on `resource`.
    pub fn reads_calendar<F: Any, E: EntityKind>(
        &mut self,
        part: fn(&F) -> &dyn Any,
        resource: fn(&Record<E>) -> VarId,
    ) {
        let changed = move |facts: [&Facts; 2]| {
            let (old, new) = both(facts)?;
            Some(part(old).downcast_ref::<Breaks>()?.differences(part(new).downcast_ref()?))
        };
        let resource = move |record: &dyn AnyRecord| record.of_kind().map(resource);
        self.has_lookups();
        let reading = self.rules.last_mut().and_then(|rule| rule.readings.last_mut());
        reading.expect("a reading comes before its notes").calendar =
            Some(CalendarReading { changed: Box::new(changed), resource: Box::new(resource) });
    }

    /// Notes that a variable indexes a table, or picks a group, in the rule that was declared last.
    pub fn has_lookups(&mut self) {
        self.rules.last_mut().expect("a rule comes before its notes").has_lookups = true;
    }

    /// Notes how the rule that was declared last writes each part of a task.
    pub fn has_task(&mut self, parts: &'static [(&'static str, &'static str)]) {
        self.rules.last_mut().expect("a rule comes before its notes").task_parts = parts;
    }
}

const OF_ITS_KIND: &str = "a rule is handed only entities of its kind";

fn both<F: Any>([old, new]: [&Facts; 2]) -> Option<(&F, &F)> {
    old.get().ok().zip(new.get().ok())
}

fn side<E: EntityKind>(keys: Keys<E>) -> Side {
    let erase = |keys: fn(&Record<E>, &Facts, &mut Vec<Key>)| -> ListKeys {
        Box::new(move |record, facts, list| keys(of_kind(record), facts, list))
    };
    Side { kind: TypeId::of::<E>(), keys: keys.map(erase) }
}

fn unary<E: EntityKind, C: 'static>(build: Unary<E, C>) -> Build<C> {
    Build::Each(Box::new(move |a, _, facts, emit| build(&typed(a), facts, emit)))
}

fn binary<A: EntityKind, B: EntityKind, C: 'static>(build: Binary<A, B, C>) -> Build<C> {
    Build::Each(Box::new(move |a, b, facts, emit| build(&typed(a), &typed(b), facts, emit)))
}

pub(super) fn of_kind<E: EntityKind>(record: &dyn AnyRecord) -> &Record<E> {
    record.of_kind().expect(OF_ITS_KIND)
}

fn typed<E: EntityKind>(record: &Shared) -> Arc<Record<E>> {
    (record.clone() as Arc<dyn Any + Send + Sync>).downcast().expect(OF_ITS_KIND)
}

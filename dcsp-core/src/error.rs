//! Why a change or a query is refused.

use crate::Interrupt;
use std::fmt;

/// Why a call was refused. The solver is as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The handle's item has been removed, or its creation was rolled back.
    StaleHandle,
    /// The handle belongs to another solver.
    ForeignHandle,
    /// A value lies outside the range that the solver can represent.
    ValueOutOfRange,
    /// The variable has no value yet.
    NoValue,
    /// A size is past one of the documented limits.
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
    /// The arguments of a constraint do not fit together; the text says how.
    InvalidConstraint(&'static str),
    /// The part cannot join or leave that constraint: it is of another kind, has other
    /// parameters, or its variables are already in it (joining) or not in it (leaving).
    /// For two members of a group, `Solver::last_mismatch` names them.
    PartMismatch,
    /// The variable, constraint or nested entity belongs to an entity: edit or remove that.
    OwnedByEntity,
    /// A rule of an entity that stays is on a variable that would go: remove that entity first.
    InUse,
    /// Two entities of one kind, or of one list, would have the same key.
    DuplicateKey,
    /// Two values of a `one_of` list are unequal but have the same hash.
    OptionsCollide,
    /// The solver has no facts of the type so named: they are still to be set, or no model has them.
    NoFacts(&'static str),
    /// A variable indexes a table that lacks an entry for one of its values. The text names them.
    NoEntry(Box<str>),
    /// A task, a changeover, a break, a capacity or a time makes no sense.
    BadData(Box<BadData>),
    /// The solver cannot be forked, since the constraint so named has no
    /// [copy](crate::Constraint::try_clone).
    NotCloneable(Box<str>),
    /// The fork is not of this solver as it is now, or a trial is open.
    StaleFork,
    /// A name stands for nothing, or not for what is needed.
    BadName(Box<BadName>),
    /// A solve that the query needs was stopped.
    Interrupted(Interrupt),
    /// User code panicked inside the solver, which can no longer vouch for its state.
    Poisoned,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StaleHandle => f.write_str("the handle's item has been removed"),
            Self::ForeignHandle => f.write_str("the handle belongs to another solver"),
            Self::ValueOutOfRange => f.write_str("a value lies outside -2^63 + 2 ..= 2^63 - 1"),
            Self::NoValue => f.write_str("the variable has no value yet"),
            Self::TooLarge { what, limit } => write!(f, "too many {what}: the limit is {limit}"),
            Self::InvalidConstraint(fault) => write!(f, "invalid constraint: {fault}"),
            Self::PartMismatch => f.write_str("the part does not fit the constraint; for entities, `last_mismatch` names those that disagree"),
            Self::OwnedByEntity => f.write_str("it belongs to an entity: edit or remove that"),
            Self::InUse => f.write_str("another entity has a rule on the variable"),
            Self::DuplicateKey => f.write_str("two entities have the same key"),
            Self::OptionsCollide => f.write_str("two unequal options have the same hash"),
            Self::NoFacts(name) => write!(
                f,
                "no facts of type `{name}`: name it in `#[model(facts = ..)]` and call `set_facts` first"
            ),
            Self::NoEntry(text) => f.write_str(text),
            Self::BadData(bad) => bad.fmt(f),
            Self::NotCloneable(name) => write!(
                f,
                "`{name}` cannot be copied: implement `Constraint::try_clone`, or use `satisfies_cloned`"
            ),
            Self::StaleFork => f.write_str("the solver has changed since the fork was made"),
            Self::BadName(bad) => write!(f, "`{}` {}", bad.name, bad.fault),
            Self::Interrupted(why) => why.fmt(f),
            Self::Poisoned => f.write_str("the solver is unusable after a panic inside it"),
        }
    }
}

impl std::error::Error for Error {}

/// Where data makes no sense, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadData {
    /// Whose data it is: the label of an entity, a resource or a row. A task that is built at run
    /// time is nobody's.
    pub entity: Option<String>,
    /// Which part of it. In a derived model, that is what the rule has in its place.
    pub field: &'static str,
    /// What is wrong with that.
    pub fault: String,
}

/// A name that does not fit, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadName {
    /// The name, as it was given.
    pub name: String,
    /// The rest of a sentence about it, such as `names no variable`.
    pub fault: String,
}

impl Error {
    #[doc(hidden)]
    pub fn bad_name(name: &str, fault: impl fmt::Display) -> Self {
        Self::BadName(Box::new(BadName { name: name.into(), fault: fault.to_string() }))
    }

    #[doc(hidden)]
    pub fn bad_data(entity: Option<String>, field: &'static str, fault: String) -> Self {
        Self::BadData(Box::new(BadData { entity, field, fault }))
    }
}

impl fmt::Display for BadData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entity.iter().try_for_each(|entity| write!(f, "{entity}: "))?;
        write!(f, "`{}` {}", self.field, self.fault)
    }
}

/// Two members of a group that disagree on its rule, for which a change was [`Error::PartMismatch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The rule's name, with its indices.
    pub rule: String,
    /// The key of the group, if there is one and it can be shown.
    pub group: Option<String>,
    /// The labels of the two.
    pub members: [String; 2],
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} and {} disagree on {}", self.members[0], self.members[1], self.rule)?;
        self.group.iter().try_for_each(|group| write!(f, " ({group})"))
    }
}

//! Rules on members that stand next to each other.

use super::Between;
use super::operand::{List, Operand};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::atom::Atom;
use crate::builtin::rules::runs::{RunLimits, ShortestRun, Window};
use crate::limits::{self, MAX_UNROLLED_STATES};
use crate::values::{Bounds, ENDLESS, ValueSet};
use crate::{Domain, Error, Numeric, Values};

/// A sequence, and the values that mark a member.
#[derive(Clone, Debug)]
struct Marked(Result<(Vec<Atom>, ValueSet), Error>);

impl Marked {
    fn new<T: Domain>(
        sequence: impl IntoIterator<Item: Into<Operand<T>>>,
        values: &Values<T>,
    ) -> Self {
        Self(List::new(sequence).and_then(|list| Ok((list.atoms, values.codes()?.clone()))))
    }

    fn rule(self, windows: Vec<Window>, shortest: Option<ShortestRun>) -> Result<Kind, Error> {
        let (atoms, values) = self.0?;
        let length = atoms.len();
        let rule = RunLimits::new(atoms, values, windows, shortest);
        let size = length.saturating_mul(rule.reach());
        limits::ensure("members times the length of a run or a window", size, MAX_UNROLLED_STATES)?;
        Ok(Kind::RunLimits(Box::new(rule)))
    }
}

/// A number of members. No list is longer than the upper end.
fn clamp(number: i128) -> i64 {
    number.clamp(-1, u32::MAX.into()) as i64
}

/// The runs of `sequence`: its longest stretches of members that take one of `values`.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::{gaps, runs}};
///
/// // Shift 0 is a day off.
/// fn work_and_rest(days: &[Var<u8>]) -> [Builtin; 2] {
///     [runs(days, 1..).of_length(2..=5), gaps(days, 1..).of_length(2..)]
/// }
/// ```
pub fn runs<T: Domain>(
    sequence: impl IntoIterator<Item: Into<Operand<T>>>,
    values: impl Into<Values<T>>,
) -> Runs {
    Runs { sequence: Marked::new(sequence, &values.into()), marked: true, is_closed: false }
}

/// The stretches around the [`runs`], whose members take another value or are unplaced.
pub fn gaps<T: Domain>(
    sequence: impl IntoIterator<Item: Into<Operand<T>>>,
    values: impl Into<Values<T>>,
) -> Runs {
    Runs { marked: false, ..runs(sequence, values) }
}

/// The [`runs`] or the [`gaps`] of a sequence.
#[derive(Clone, Debug)]
#[must_use = "give it a length to make a constraint"]
pub struct Runs {
    sequence: Marked,
    marked: bool,
    is_closed: bool,
}

impl Runs {
    /// Says that nothing comes before or after the sequence, so a run at an end may not be short.
    pub fn closed(self) -> Self {
        Self { is_closed: true, ..self }
    }

    /// The rule that each has a length in `lengths`. One that touches an end of the sequence may
    /// be shorter, since it could go on outside, unless the sequence is [`closed`](Self::closed).
    pub fn of_length<N: Numeric>(self, lengths: impl Into<Between<N>>) -> Builtin {
        let Self { sequence, marked, is_closed } = self;
        Builtin::build(|| {
            let Bounds { low, high } = lengths.into().codes()?;
            let [least, most] = [low, high].map(|length| clamp(length).max(0));
            let longest = Window { width: (most as usize).saturating_add(1), marked, most };
            sequence.rule(
                vec![longest],
                Some(ShortestRun { length: least as usize, marked, is_closed }),
            )
        })
    }
}

/// How many members take one of `values`, among any `width` in a row.
///
/// A sequence that is shorter than `width` counts as part of one window.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::windows};
///
/// fn three_nights_a_week(days: &[Var<u8>], night: u8) -> Builtin {
///     windows(days, [night], 7).at_most(3)
/// }
/// ```
pub fn windows<T: Domain>(
    sequence: impl IntoIterator<Item: Into<Operand<T>>>,
    values: impl Into<Values<T>>,
    width: usize,
) -> Windows {
    Windows { sequence: Marked::new(sequence, &values.into()), width }
}

/// A count in each window of a sequence. See [`windows`].
#[derive(Clone, Debug)]
#[must_use = "compare it to make a constraint"]
pub struct Windows {
    sequence: Marked,
    width: usize,
}

impl Windows {
    /// The rule that each count is at most `most`, a constant.
    pub fn at_most<N: Numeric>(self, most: impl Into<Operand<N>>) -> Builtin {
        Builtin::build(|| self.within(Bounds::new(-ENDLESS, most.into().constant()?.into())))
    }

    /// The rule that each count is at least `least`, a constant.
    pub fn at_least<N: Numeric>(self, least: impl Into<Operand<N>>) -> Builtin {
        Builtin::build(|| self.within(Bounds::new(least.into().constant()?.into(), ENDLESS)))
    }

    /// The rule that each count lies in `range`.
    pub fn is_in<N: Numeric>(self, range: impl Into<Between<N>>) -> Builtin {
        Builtin::build(|| self.within(range.into().codes()?))
    }

    fn within(self, counts: Bounds) -> Result<Kind, Error> {
        let Self { sequence, width } = self;
        if width == 0 {
            return Err(Error::InvalidConstraint("a window has no width"));
        }
        let sides = [(true, counts.high), (false, width as i128 - counts.low.max(0))];
        sequence.rule(
            sides.map(|(marked, most)| Window { width, marked, most: clamp(most) }).into(),
            None,
        )
    }
}

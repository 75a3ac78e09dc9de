//! Random variables and constants that cover the edges, and the meanings that tests share.

use dcsp::builtin::{Comparison, Operand};
use dcsp::conformance::{Case, Point, Source, check_constraint};
use dcsp::{Builtin, Var};

/// Runs the kit on `cases` seeds, or as DCSP_SEED and DCSP_ROUNDS say.
#[track_caller]
pub fn conform(cases: u64, build: impl Fn(&mut Draw<'_, '_>) -> Case<Builtin>) {
    check_constraint(crate::seeds::seeds(cases), |source| build(&mut Draw::new(source))).unwrap();
}

/// A variable or a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Plain(Var<i64>),
    Optional(Var<Option<i64>>),
    Constant(i64),
}

impl Item {
    pub fn operand(self) -> Operand<i64> {
        match self {
            Self::Plain(var) => var.into(),
            Self::Optional(var) => var.into(),
            Self::Constant(value) => value.into(),
        }
    }

    /// Its value, unless it is unplaced.
    pub fn at(self, point: &Point<'_>) -> Option<i128> {
        match self {
            Self::Plain(var) => Some(point.get(var).into()),
            Self::Optional(var) => point.get(var).map(i128::from),
            Self::Constant(value) => Some(value.into()),
        }
    }
}

/// Calls a method on an item that is a variable.
macro_rules! on_var {
    ($item:expr, |$var:ident| $body:expr) => {
        match $item {
            Item::Plain($var) => $body,
            Item::Optional($var) => $body,
            Item::Constant(_) => unreachable!("a variable was drawn"),
        }
    };
}

pub(crate) use on_var;

pub fn operands(items: &[Item]) -> Vec<Operand<i64>> {
    items.iter().map(|item| item.operand()).collect()
}

/// The values of the items that are placed.
pub fn placed(items: &[Item], point: &Point<'_>) -> Vec<i128> {
    items.iter().filter_map(|item| item.at(point)).collect()
}

/// The values of the items, unless one is unplaced.
pub fn all_placed(items: &[Item], point: &Point<'_>) -> Option<Vec<i128>> {
    items.iter().map(|item| item.at(point)).collect()
}

/// Whether the two compare so, or one is missing.
pub fn compares<T: Ord>(left: Option<T>, comparison: Comparison, right: Option<T>) -> bool {
    left.zip(right).is_none_or(|(left, right)| match comparison {
        Comparison::Equals => left == right,
        Comparison::DiffersFrom => left != right,
        Comparison::LessThan => left < right,
        Comparison::AtMost => left <= right,
        Comparison::GreaterThan => left > right,
        Comparison::AtLeast => left >= right,
    })
}

pub const ORDERS: [Comparison; 4] =
    [Comparison::LessThan, Comparison::AtMost, Comparison::GreaterThan, Comparison::AtLeast];
const EXTREMES: [i64; 6] = [i64::MIN + 2, i64::MIN + 3, -1, 1, i64::MAX - 1, i64::MAX];
const MAX_COMBINATIONS: usize = 1500;

/// Draws the items of one case, which has at random: optional variables, a variable in several
/// places, a domain of more than 64 values, and values at the integer limits.
pub struct Draw<'a, 'b> {
    source: &'a mut Source<'b>,
    vars: Vec<Item>,
    combinations: usize,
    pub optional: bool,
    repeats: bool,
    wide: bool,
    pub extreme: bool,
    /// Whether a variable has been drawn twice.
    pub repeated: bool,
    /// Whether the case is the opposite of the rule drawn.
    pub negated: bool,
}

impl<'a, 'b> Draw<'a, 'b> {
    fn new(source: &'a mut Source<'b>) -> Self {
        let [optional, repeats, wide, extreme] = [3, 4, 6, 8].map(|odds| source.rng().one_in(odds));
        let (vars, combinations, repeated, negated) = (Vec::new(), 1, false, false);
        Self { source, vars, combinations, optional, repeats, wide, extreme, repeated, negated }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.source.rng().below(bound)
    }

    pub fn coin(&mut self) -> bool {
        self.below(2) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Up to `most` draws.
    pub fn several<T>(&mut self, most: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let count = self.below(most + 1).max(self.below(most + 1));
        (0..count).map(|_| draw(self)).collect()
    }

    pub fn comparison(&mut self) -> Comparison {
        let order = self.pick(&ORDERS);
        self.pick(&[Comparison::Equals, Comparison::DiffersFrom, order, order])
    }

    pub fn value(&mut self) -> i64 {
        if self.extreme && self.coin() { self.pick(&EXTREMES) } else { self.below(5) as i64 - 1 }
    }

    pub fn var(&mut self) -> Item {
        if self.repeats && !self.vars.is_empty() && self.below(3) == 0 {
            self.repeated = true;
            return self.pick(&self.vars.clone());
        }
        let room = MAX_COMBINATIONS / self.combinations;
        let mut values: Vec<i64> = (0..5).map(|_| self.value()).take(room.max(1)).collect();
        if self.wide && room > 72 && self.coin() {
            values.extend((-30..42).filter(|_| self.below(16) > 0));
        }
        self.var_of(values)
    }

    /// A new variable with some of `values`: all, unless the case has grown too large.
    pub fn var_of(&mut self, mut values: Vec<i64>) -> Item {
        let room = MAX_COMBINATIONS / self.combinations;
        values.truncate(if room > 72 { values.len() } else { room.max(1) });
        values.sort_unstable();
        values.dedup();
        let optional = self.optional && room > 5 && self.coin();
        self.combinations *= values.len() + usize::from(optional);
        let var = if optional {
            Item::Optional(self.source.optional_var(values))
        } else {
            Item::Plain(self.source.var(values))
        };
        self.vars.push(var);
        var
    }

    /// A new variable that is 0 or 1, however large the case has grown.
    pub fn bit(&mut self) -> Var<i64> {
        self.source.var(0..2)
    }

    pub fn item(&mut self) -> Item {
        if self.below(5) == 0 { Item::Constant(self.value()) } else { self.var() }
    }

    /// An item that is a constant as often as not.
    pub fn parameter(&mut self) -> Item {
        if self.coin() { Item::Constant(self.value()) } else { self.var() }
    }

    pub fn items(&mut self, most: usize) -> Vec<Item> {
        self.several(most, Self::item)
    }

    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// Whether no variable is optional or drawn twice.
    pub fn is_plain(&self) -> bool {
        !self.repeated && self.vars.iter().all(|var| matches!(var, Item::Plain(_)))
    }
}

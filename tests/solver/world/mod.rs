//! A random changing problem, kept both in a solver and in plain data that brute force can judge.

mod catalogue;
mod changes;
mod judge;

use dcsp::algorithm::Algorithm;
use dcsp::constraint::{Assignment, Live, Relation, Scope, Span, UNPLACED, View};
use dcsp::expression::{Evaluation, Term};
use dcsp::{
    Budget, Builtin, Cause, Constraint, ConstraintId, Penalty, Rng, Score, Solver, Value, Var,
    VarId,
};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

pub type Values = BTreeMap<VarId, Value>;

#[derive(Clone, Copy, Debug)]
pub enum Handle {
    Plain(Var<i64>),
    Optional(Var<Option<i64>>),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub handle: Handle,
    pub domain: Vec<Value>,
    pub move_cost: u64,
    pub shift_cost: u64,
    pub unplaced_cost: u64,
    pub is_defined: bool,
    pub last: Option<Value>,
    pub reference: Option<Value>,
    pub pin: Option<Value>,
}

#[derive(Clone, Debug)]
pub enum Test {
    /// A pseudo-random relation that forbids this share of the tuples.
    Random {
        salt: u64,
        percent: u64,
        compiled: bool,
    },
    Differ,
    Before(i64),
    AllDifferent,
    SumAtMost(i64),
    /// A twin of a built-in, and the term for its degree of violation.
    Twin(Arc<Mutex<Builtin>>, Option<Term>),
    Truth(Term),
    Objective(Term),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub scope: Vec<VarId>,
    pub test: Test,
}

/// How a rule that may be broken is charged.
#[derive(Clone, Copy, Debug)]
pub struct Soft {
    weight: u32,
    level: u8,
    per_unit: bool,
}

impl Soft {
    fn penalty(self) -> Penalty {
        let kind = if self.per_unit { Penalty::per_unit } else { Penalty::once };
        kind(self.weight).at_level(self.level)
    }
}

/// Domains in which just these variables can be unplaced.
struct Optional(Vec<VarId>);

impl View for Optional {
    fn domain(&self, var: VarId) -> Live<'_> {
        const PLACED: [Span; 1] = [Span { low: -100, high: 100 }];
        Live::from_spans(if self.0.contains(&var) { &[Span::ALL] } else { &PLACED })
    }
}

fn evaluate(term: &Term, values: &dyn Fn(VarId) -> Value) -> i128 {
    term.value(Evaluation { values, posted: &|_| unreachable!("only a solver makes such terms") })
}

impl Rule {
    /// What the weight is multiplied by.
    fn units(&self, soft: Soft, value: &dyn Fn(VarId) -> Value) -> i128 {
        let values = self.scope.iter().map(|&var| value(var));
        match &self.test {
            Test::Objective(term) => evaluate(term, value),
            _ if self.holds(value) => 0,
            _ if !soft.per_unit => 1,
            Test::Before(gap) => (value(self.scope[0]) + gap - value(self.scope[1])).into(),
            Test::SumAtMost(limit) => (values.sum::<i64>() - limit).into(),
            Test::AllDifferent => (self.scope.len() - values.unique().count()) as i128,
            Test::Twin(_, Some(violation)) => evaluate(violation, value),
            _ => 1,
        }
    }

    fn holds(&self, value: impl Fn(VarId) -> Value) -> bool {
        let values = self.scope.iter().map(|&var| value(var));
        match self.test {
            Test::Random { salt, percent, .. } => {
                values.fold(salt, |hash, v| Rng::new(hash ^ v as u64).bits()) % 100 >= percent
            }
            Test::Differ | Test::AllDifferent => values.into_iter().all_unique(),
            Test::Before(gap) => value(self.scope[0]) + gap <= value(self.scope[1]),
            Test::SumAtMost(limit) => values.sum::<i64>() <= limit,
            Test::Twin(ref twin, _) => twin.lock().unwrap().check(&value),
            Test::Truth(ref term) => evaluate(term, &value) == 1,
            Test::Objective(_) => true,
        }
    }
}

impl Constraint for Rule {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(&self.scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.holds(|var| values.value(var))
    }

    fn try_clone(&self) -> Option<Self> {
        Some(self.clone())
    }

    fn relation(&self) -> Option<Relation> {
        matches!(self.test, Test::Random { compiled: true, .. }).then(Relation::unkeyed)
    }
}

#[derive(Clone, Debug, Default)]
pub struct World {
    pub vars: BTreeMap<VarId, Variable>,
    pub rules: BTreeMap<ConstraintId, Rule>,
    /// Those of the rules that may be broken.
    pub soft: BTreeMap<ConstraintId, Soft>,
    pub move_level: u8,
    /// Whether changes bring soft rules, objectives, shift costs, definitions and every built-in.
    pub has_wishes: bool,
    pub published: bool,
    pub keeps_valid_plans: bool,
    pub budget: Budget,
}

/// Brute force.
impl World {
    pub fn causes(&self) -> Vec<Cause> {
        let pins = self.vars.iter().filter(|(_, v)| v.pin.is_some()).map(|(&id, _)| Cause::Pin(id));
        self.rules
            .keys()
            .filter(|id| !self.soft.contains_key(id))
            .map(|&id| Cause::Constraint(id))
            .chain(pins)
            .collect()
    }

    /// All solutions under these causes alone.
    pub fn solutions(&self, causes: &[Cause]) -> Vec<Values> {
        let (mut found, mut values) = (Vec::new(), Values::new());
        self.extend(causes, &mut values, &mut found);
        found
    }

    fn extend(&self, causes: &[Cause], values: &mut Values, found: &mut Vec<Values>) {
        if !causes.iter().all(|&cause| self.allows(cause, values)) {
            return;
        }
        let Some((&id, var)) = self.vars.iter().nth(values.len()) else {
            return found.push(values.clone());
        };
        for &value in &var.domain {
            values.insert(id, value);
            self.extend(causes, values, found);
        }
        values.remove(&id);
    }

    pub fn allows(&self, cause: Cause, values: &Values) -> bool {
        match cause {
            Cause::Constraint(id) => {
                let rule = &self.rules[&id];
                !rule.scope.iter().all(|var| values.contains_key(var)) || rule.holds(|v| values[&v])
            }
            Cause::Pin(id) => values.get(&id).is_none_or(|&v| Some(v) == self.vars[&id].pin),
            _ => true,
        }
    }

    fn cost(&self, values: &Values) -> u64 {
        let cost = |(var, &value): (&Variable, &Value)| {
            let from = var.reference.filter(|&from| from != value && !var.is_defined);
            let distance =
                from.filter(|_| value != UNPLACED).map_or(0, |from| from.abs_diff(value));
            u64::from(from.is_some()) * var.move_cost
                + distance * var.shift_cost
                + u64::from(value == UNPLACED) * var.unplaced_cost
        };
        self.vars.values().zip(values.values()).map(cost).sum()
    }

    fn penalty(&self, id: ConstraintId, values: &Values) -> i128 {
        let soft = self.soft[&id];
        i128::from(soft.weight) * self.rules[&id].units(soft, &|var| values[&var])
    }

    pub fn score(&self, values: &Values) -> Score {
        let penalties =
            self.soft.iter().map(|(&id, soft)| Score::of(soft.level, self.penalty(id, values)));
        penalties.fold(Score::of(self.move_level, self.cost(values).into()), |sum, one| sum + one)
    }

    pub fn best(&self, solutions: &[Values]) -> Option<Score> {
        solutions.iter().map(|values| self.score(values)).min()
    }

    pub fn any_var(&self, rng: &mut Rng) -> VarId {
        *self.vars.keys().nth(rng.below(self.vars.len())).unwrap()
    }

    pub fn read(&self, solver: &Solver<(), impl Algorithm>) -> BTreeMap<VarId, Option<Value>> {
        let read = |var: &Variable| match var.handle {
            Handle::Plain(var) => solver.last_value(var).ok(),
            Handle::Optional(var) => solver.last_value(var).ok().map(|v| v.unwrap_or(UNPLACED)),
        };
        self.vars.iter().map(|(&id, var)| (id, read(var))).collect()
    }

    pub fn last(&self) -> BTreeMap<VarId, Option<Value>> {
        self.vars.iter().map(|(&id, var)| (id, var.last)).collect()
    }

    fn rebase(&mut self) {
        self.vars.values_mut().for_each(|var| var.reference = var.last.filter(|&v| v != UNPLACED));
    }
}

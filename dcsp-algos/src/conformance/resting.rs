//! Tests `moved`, `blame`, `prune_resting`, `join` and `leave` on a random walk.

use super::failure::require;
use super::mock::{Plan, Sets, random_part, random_value};
use super::pruning::Trial;
use super::truth::{Truth, Vars};
use super::{Case, Failure};
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{Constraint, Rng, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const PHASES: usize = 5;
const MOVES_A_PHASE: usize = 12;

/// A constraint whose variables move and whose members come and go.
struct Walk<'a, C> {
    case: &'a Case<C>,
    declared: &'a [(VarId, ValueSet)],
    constraint: C,
    truth: Truth,
    present: Vec<usize>,
    resting: FxHashMap<VarId, Value>,
    rng: &'a mut Rng,
}

pub fn walk<C: Constraint>(
    case: &Case<C>,
    declared: &[(VarId, ValueSet)],
    rng: &mut Rng,
) -> Result<(), Failure> {
    let constraint = case.whole();
    let (truth, present) = (Truth::new(&constraint, declared)?, (0..case.members).collect());
    let resting = FxHashMap::default();
    let mut walk = Walk { case, declared, constraint, truth, present, resting, rng };
    for _ in 0..PHASES {
        walk.audit()?;
        for _ in 0..MOVES_A_PHASE {
            walk.move_one();
            walk.audit()?;
        }
        if case.members > 0 {
            walk.toggle_member()?;
        }
    }
    Ok(())
}

impl<C: Constraint> Walk<'_, C> {
    fn rest(&mut self, var: VarId, to: Option<Value>) {
        let from = match to {
            Some(value) => self.resting.insert(var, value),
            None => self.resting.remove(&var),
        };
        if from != to && self.constraint.is_incremental() {
            self.constraint.moved(var, from, to);
        }
    }

    fn move_one(&mut self) {
        let at = self.rng.below(self.truth.declared.len());
        let Some(&var) = self.truth.vars.ids.get(at) else { return };
        if self.rng.one_in(8) {
            // A variable may pass through a value that its domain has lost.
            let outside = self.rng.bits() as Value >> self.rng.below(64);
            self.rest(var, Some(outside));
        }
        let value = random_value(&self.truth.declared[at], self.rng);
        let stays_open = self.rng.one_in(4);
        self.rest(var, (!stays_open).then_some(value));
    }

    /// Has a member leave or join. That must work unless it shares a variable with the others.
    fn toggle_member(&mut self) -> Result<(), Failure> {
        let member = self.rng.below(self.case.members);
        let leaves = self.present.contains(&member);
        let others = self.present.iter().copied().filter(|&other| other != member).collect_vec();
        let part = (self.case.build)(&[member]);
        let [own, rest, parameters] = [&part, &(self.case.build)(&others), &(self.case.build)(&[])]
            .map(|it| Vars::of(it).ids);
        own.iter().filter(|var| !rest.contains(var)).for_each(|&var| self.rest(var, None));
        let done = if leaves { self.constraint.leave(&part) } else { self.constraint.join(&part) };
        let is_apart = parameters.is_empty() && own.iter().all(|var| !rest.contains(var));
        let verb = if leaves { "leave" } else { "join" };
        require!(done || !is_apart, WrongParts, "the member on {own:?} cannot {verb}");
        if done {
            self.present = others;
            self.present.extend((!leaves).then_some(member));
        }
        self.truth = Truth::new(&self.constraint, self.declared)?;
        let fresh = (self.case.build)(&self.present);
        let holds = |values: &Vec<_>| fresh.check(&super::Point::new(&self.truth.vars, values));
        let scopes = [&self.constraint, &fresh].map(|it| Vars::of(it).ids.into_iter().sorted());
        let is_same = scopes.map(Itertools::collect_vec).iter().all_equal()
            && super::truth::every_point(&self.truth.declared)?.filter(holds).collect_vec()
                == self.truth.solutions;
        require!(is_same, WrongParts, "`{verb}` of the member on {own:?} leaves another rule");
        Ok(())
    }

    fn audit(&mut self) -> Result<(), Failure> {
        let Self { constraint, truth, rng, .. } = self;
        let values = truth.vars.ids.iter().map(|var| self.resting.get(var).copied()).collect_vec();
        ensure_blame(constraint, truth, &values, rng)?;
        for at in values.iter().positions(Option::is_none) {
            let domain = |(value, declared): (&Option<Value>, &ValueSet)| match *value {
                Some(value) => Span::one(value).into(),
                None if rng.one_in(2) => random_part(declared, rng),
                None => declared.clone(),
            };
            let domains = values.iter().zip(&truth.declared).map(domain).collect();
            let mut trial = Trial { constraint: &*constraint, truth, rng };
            trial.audit("prune_resting", domains, usize::MAX, |constraint, domains| {
                constraint.prune_resting(truth.vars.ids[at], domains)
            })?;
        }
        Ok(())
    }
}

fn ensure_blame(
    constraint: &impl Constraint,
    truth: &Truth,
    values: &[Option<Value>],
    rng: &mut Rng,
) -> Result<(), Failure> {
    let plan = Plan { declared: Sets::new(truth, truth.declared.clone(), rng), values };
    let mut blamed = Vec::new();
    let broken = constraint.blame(&plan, &mut |var| blamed.push(var));
    let listed = blamed.iter().filter_map(|&var| truth.vars.position(var)).collect_vec();
    truth.vars.ensure_no_stray("blame")?;
    let shown = || truth.vars.show(values.iter().map(|value| value.map(Live::one)));
    if !broken {
        let may_hold =
            values.contains(&None) || truth.find(|at, v| values[at] == Some(v)).is_some();
        require!(may_hold, WrongBlame, "nothing is blamed\n  on: {}", shown());
        require!(blamed.is_empty(), WrongBlame, "it returns false, yet lists {blamed:?}");
        return Ok(());
    }
    let all_rest = listed.iter().all(|&at| values[at].is_some());
    require!(all_rest, WrongBlame, "one of {blamed:?} is open\n  on: {}", shown());
    let solution = truth.find(|at, value| !listed.contains(&at) || values[at] == Some(value));
    require!(
        solution.is_none(),
        WrongBlame,
        "it blames {blamed:?}\n  on: {}\n  but this holds: {solution:?}",
        shown()
    );
    Ok(())
}

//! Random changes, made to the solver and to the world alike.

use super::{Handle, Optional, Rule, Soft, Test, Variable, World, catalogue};
use dcsp::algorithm::Algorithm;
use dcsp::builtin::{Comparison, Operand};
use dcsp::constraint::UNPLACED;
use dcsp::expression::Term;
use dcsp::{Builtin, Constraint, Rng, Solver, Value, Var, VarId};
use itertools::Itertools;
use std::sync::{Arc, Mutex};

impl World {
    pub fn start(rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) -> Self {
        Self::start_with(false, rng, solver)
    }

    /// Its solves go on until their answers are minimal, unless it is given another budget.
    pub fn start_with(
        has_wishes: bool,
        rng: &mut Rng,
        solver: &mut Solver<(), impl Algorithm>,
    ) -> Self {
        let budget = dcsp::Budget::new().until_minimal();
        let mut world = Self { keeps_valid_plans: true, has_wishes, budget, ..Self::default() };
        (0..max_vars() - 3 + rng.below(4)).for_each(|_| world.add_var(rng, solver));
        (0..rng.below(8)).for_each(|_| world.add_rule(rng, solver));
        world
    }

    pub fn change(&mut self, rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) {
        if self.has_wishes && rng.one_in(4) {
            return self.change_wishes(rng, solver);
        }
        let id = self.any_var(rng);
        let (count, var) = (self.vars.len(), self.vars.get_mut(&id).unwrap());
        match rng.below(24) {
            0 if count < max_vars() => self.add_var(rng, solver),
            1 if count > 2 => {
                solver.remove_var(id).unwrap();
                self.vars.remove(&id);
                for (rule, _) in self.rules.iter().filter(|(_, rule)| rule.scope.contains(&id)) {
                    // A term that is simplified may lose a variable, and then outlives it.
                    let may_stay =
                        matches!(self.rules[rule].test, Test::Truth(_) | Test::Objective(_));
                    assert!(solver.remove(*rule).is_err() || may_stay);
                }
                self.rules.retain(|_, rule| !rule.scope.contains(&id));
                self.soft.retain(|id, _| self.rules.contains_key(id));
            }
            2 | 3 => {
                var.domain = random_domain(rng);
                match var.handle {
                    Handle::Plain(handle) => solver.set_domain(handle, &var.domain).unwrap(),
                    Handle::Optional(handle) => {
                        solver.set_domain(handle, &var.domain).unwrap();
                        var.domain.push(UNPLACED);
                    }
                }
            }
            4 => {
                var.move_cost = rng.below(4) as u64;
                solver.set_move_cost(id, var.move_cost as u32).unwrap();
            }
            5 if var.pin.is_none() && var.last.is_some() => {
                solver.pin(id).unwrap();
                var.pin = var.last;
            }
            5 | 6 => {
                solver.unpin(id).unwrap();
                var.pin = None;
            }
            7 => {
                let value = rng.below(6) as i64 - 1;
                match var.handle {
                    Handle::Plain(handle) => solver.start_from(handle, value).unwrap(),
                    Handle::Optional(handle) => solver.start_from(handle, Some(value)).unwrap(),
                }
                (var.last, var.reference) = (Some(value), Some(value));
            }
            8 => {
                self.published = rng.one_in(2);
                if self.published {
                    solver.publish()
                } else {
                    solver.unpublish()
                }
                self.rebase();
            }
            9 | 10 => self.rescope(id, solver),
            11..17 if !self.rules.is_empty() => {
                let id = *self.rules.keys().nth(rng.below(self.rules.len())).unwrap();
                solver.remove(id).unwrap();
                self.rules.remove(&id);
                self.soft.remove(&id);
            }
            _ => self.add_rule(rng, solver),
        }
    }

    fn change_wishes(&mut self, rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) {
        let (id, plain) = (self.any_var(rng), self.plain_vars());
        let rule = self.rules.iter().nth(rng.below(self.rules.len().max(1)));
        match (rng.below(8), rule) {
            (0, _) => {
                self.move_level = rng.below(3) as u8;
                solver.set_move_level(self.move_level);
            }
            (1, _) => {
                let (var, cost) = (self.vars.get_mut(&id).unwrap(), rng.below(3) as u32);
                var.shift_cost = cost.into();
                match var.handle {
                    Handle::Plain(var) => solver.set_shift_cost(var, cost).unwrap(),
                    Handle::Optional(var) => solver.set_shift_cost(var, cost).unwrap(),
                }
            }
            (2, _) if plain.contains(&id) => {
                // Definitions may go round in a circle, and be removed: the flag is only a hint.
                let others = plain.into_iter().filter(|&other| other != id).collect_vec();
                let term = Term::Variable(id)
                    .compare(Comparison::Equals, catalogue::number(&others, 1, rng));
                let rule = Rule { scope: term.variables(), test: Test::Truth(term) };
                self.rules.insert(solver.add("definition", self.build(&rule)).unwrap(), rule);
                solver.set_defined(id).unwrap();
                self.vars.get_mut(&id).unwrap().is_defined = true;
            }
            (3 | 4, Some((&id, rule))) => {
                let soft = random_soft(rule, rng);
                solver.set_penalty(id, soft.penalty()).unwrap();
                self.soft.insert(id, soft);
            }
            (5, Some((&id, rule))) if !matches!(rule.test, Test::Objective(_)) => {
                solver.make_hard(id).unwrap();
                self.soft.remove(&id);
            }
            _ => {
                let term = catalogue::number(&plain, 2, rng);
                let (id, term) = if rng.one_in(2) {
                    (solver.minimize("least", term.clone()).unwrap(), term)
                } else {
                    (solver.maximize("most", term.clone()).unwrap(), Term::sum([(-1, term)], 0))
                };
                self.rules
                    .insert(id, Rule { scope: term.variables(), test: Test::Objective(term) });
                self.soft.insert(id, Soft { weight: 1, level: 0, per_unit: true });
            }
        }
    }

    fn add_var(&mut self, rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) {
        let (mut domain, unplaced_cost) = (random_domain(rng), rng.below(6) as u64);
        let (id, handle) = if rng.one_in(6) {
            let var = solver.add_optional_var(&domain, unplaced_cost as u32).unwrap();
            domain.push(UNPLACED);
            (var.id(), Handle::Optional(var))
        } else {
            // A domain that starts wide keeps its ranges when it is narrowed.
            let var = solver.add_var(if rng.one_in(4) { -100..100 } else { 0..0 }).unwrap();
            solver.set_domain(var, &domain).unwrap();
            (var.id(), Handle::Plain(var))
        };
        let (last, reference, pin) = (None, None, None);
        self.vars.insert(
            id,
            Variable {
                handle,
                domain,
                move_cost: 1,
                shift_cost: 0,
                unplaced_cost,
                is_defined: false,
                last,
                reference,
                pin,
            },
        );
    }

    fn add_rule(&mut self, rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) {
        if !self.has_wishes || rng.one_in(3) {
            return self.add_hard_rule(rng, solver);
        }
        let (rule, built) = self.random_rule(rng);
        let soft = random_soft(&rule, rng);
        let id = solver.add_soft("wish", built, soft.penalty()).unwrap();
        self.rules.insert(id, rule);
        self.soft.insert(id, soft);
    }

    pub fn add_hard_rule(&mut self, rng: &mut Rng, solver: &mut Solver<(), impl Algorithm>) {
        let (rule, built) = self.random_rule(rng);
        self.rules.insert(solver.add("rule", built).unwrap(), rule);
    }

    fn random_builtin(&self, rng: &mut Rng) -> (Rule, Builtin) {
        let operands = self.vars.values().map(|var| match var.handle {
            Handle::Plain(var) => Operand::from(var),
            Handle::Optional(var) => Operand::from(var),
        });
        let (operands, seed) = (operands.collect_vec(), rng.bits());
        let [twin, built] = [(); 2].map(|()| catalogue::rule(&operands, &mut Rng::new(seed)));
        let mut scope = Vec::new();
        twin.scope(&mut |var| scope.push(var));
        let optional = self.vars.keys().copied().filter(|&id| self.plain(id).is_none());
        let violation = twin.describe(&Optional(optional.collect())).map(|term| term.violation());
        (Rule { scope, test: Test::Twin(Arc::new(Mutex::new(twin)), violation) }, built)
    }

    fn random_rule(&self, rng: &mut Rng) -> (Rule, Builtin) {
        if self.has_wishes && rng.one_in(3) {
            return self.random_builtin(rng);
        }
        let mut ids = self.vars.keys().copied().collect_vec();
        rng.shuffle(&mut ids);
        let plain = ids.iter().copied().filter(|&id| self.plain(id).is_some()).collect_vec();
        let (scope, test) = match rng.below(10) {
            _ if self.has_wishes && rng.one_in(3) => {
                let term = catalogue::truth(&plain, 2, rng);
                (term.variables(), Test::Truth(term))
            }
            0..3 if plain.len() >= 2 => (plain[..2].to_vec(), Test::Differ),
            3 if plain.len() >= 2 => (plain[..2].to_vec(), Test::Before(rng.below(2) as i64)),
            4 => (plain.into_iter().take(rng.below(5)).collect(), Test::AllDifferent),
            5 => (
                plain.into_iter().take(rng.below(5)).collect(),
                Test::SumAtMost(rng.below(6) as i64),
            ),
            _ => {
                let arity = [0, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4][rng.below(16)];
                let (salt, percent) = (rng.bits(), 10 + rng.below(45) as u64);
                let scope = (0..arity).map(|_| ids[rng.below(ids.len())]).collect();
                (scope, Test::Random { salt, percent, compiled: !rng.one_in(3) })
            }
        };
        let rule = Rule { scope, test };
        let built = self.build(&rule);
        (rule, built)
    }

    /// Lets a variable join or leave the first rule over a collection.
    fn rescope(&mut self, var: VarId, solver: &mut Solver<(), impl Algorithm>) {
        let is_collection =
            |rule: &Rule| matches!(rule.test, Test::AllDifferent | Test::SumAtMost(_));
        let Some((&id, rule)) = self.rules.iter().find(|(_, rule)| is_collection(rule)) else {
            return;
        };
        if self.plain(var).is_none() {
            return;
        }
        let part = self.build(&Rule { scope: vec![var], test: rule.test.clone() });
        let scope = &mut self.rules.get_mut(&id).unwrap().scope;
        if scope.contains(&var) {
            scope.retain(|&member| member != var);
            solver.leave(id, part).unwrap();
        } else {
            scope.push(var);
            solver.join(id, part).unwrap();
        }
    }

    fn plain_vars(&self) -> Vec<VarId> {
        self.vars.keys().copied().filter(|&id| self.plain(id).is_some()).collect()
    }

    fn plain(&self, id: VarId) -> Option<Var<i64>> {
        if let Handle::Plain(var) = self.vars[&id].handle { Some(var) } else { None }
    }

    fn build(&self, rule: &Rule) -> Builtin {
        let vars = rule.scope.iter().filter_map(|&id| self.plain(id)).collect_vec();
        match rule.test {
            Test::Random { .. } => Builtin::boxed(rule.clone()),
            Test::Differ => vars[0].differs_from(vars[1]),
            Test::Before(gap) => vars[0].plus(gap).at_most(vars[1]),
            Test::AllDifferent => dcsp::builtin::all_different(vars),
            Test::SumAtMost(limit) => dcsp::builtin::sum(vars).at_most(limit),
            Test::Truth(ref term) => term.clone().into(),
            Test::Twin(..) | Test::Objective(_) => {
                unreachable!("these are built where they are made")
            }
        }
    }
}

/// Six, unless DCSP_VARS asks for problems that take brute force longer.
fn max_vars() -> usize {
    std::env::var("DCSP_VARS").map_or(6, |text| text.parse().expect("DCSP_VARS"))
}

fn random_soft(rule: &Rule, rng: &mut Rng) -> Soft {
    // The degree of a formula depends on the built-ins that it is turned into.
    let per_unit = rng.one_in(2) && !matches!(rule.test, Test::Truth(_));
    let weight = if rng.one_in(20) { u32::MAX } else { rng.below(6) as u32 };
    Soft { weight, level: [0, 0, 0, 1, 2][rng.below(5)], per_unit }
}

fn random_domain(rng: &mut Rng) -> Vec<Value> {
    if rng.one_in(60) { Vec::new() } else { (-1..4).filter(|_| !rng.one_in(3)).collect() }
}

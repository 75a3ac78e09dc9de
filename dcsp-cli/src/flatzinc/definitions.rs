//! Which variables follow from others, and in what order.
//!
//! The compiler cuts each expression into pieces, with a variable for each. Putting them together
//! again leaves the solver with the user's decisions, and a sum or an objective with its addends.

use super::globals::is_global;
use super::program::{Program, variables_in};
use itertools::Itertools;

pub struct Definitions {
    /// Each variable that is defined, with the position of its constraint. None depends on a
    /// later one.
    pub order: Vec<(usize, usize)>,
    pub is_defined: Vec<bool>,
    /// How often each variable occurs, outside its own definition.
    pub uses: Vec<usize>,
    /// Whether something needs it as a variable of the solver.
    pub is_needed: Vec<bool>,
    /// Whether it counts as a move when it changes, even if it is defined.
    pub has_start: Vec<bool>,
}

impl Definitions {
    pub fn of(program: &Program) -> Self {
        let count = program.variables.len();
        let (mut uses, mut is_needed) = (vec![0; count], vec![false; count]);
        for constraint in &program.constraints {
            for variable in variables_in(&constraint.arguments) {
                uses[variable] += usize::from(constraint.defines != Some(variable));
                is_needed[variable] |= is_global(constraint.predicate);
            }
        }
        let objective = program.objective.as_ref().and_then(|objective| objective.value.variable());
        objective.into_iter().for_each(|variable| uses[variable] += 1);
        let mut has_start = vec![false; count];
        for variable in program.start.iter().filter_map(|(item, _)| item.variable()) {
            (is_needed[variable], has_start[variable]) = (true, true);
        }
        let order = sorted(program);
        let mut is_defined = vec![false; count];
        order.iter().for_each(|&(variable, _)| is_defined[variable] = true);
        Self { order, is_defined, uses, is_needed, has_start }
    }
}

/// Kahn's topological sort. Where that is stuck on a cycle, a variable gives up its definition.
fn sorted(program: &Program) -> Vec<(usize, usize)> {
    let mut definitions = vec![None; program.variables.len()];
    for (position, constraint) in program.constraints.iter().enumerate() {
        if let Some(defined) = constraint.defines
            && variables_in(&constraint.arguments).filter(|&other| other == defined).count() == 1
        {
            definitions[defined].get_or_insert(position);
        }
    }
    let defined = || (0..).zip(&definitions).filter_map(|(variable, &at)| Some((variable, at?)));
    let mut waits_for = vec![0_usize; definitions.len()];
    let mut dependents = vec![Vec::new(); definitions.len()];
    for (variable, position) in defined() {
        for input in variables_in(&program.constraints[position].arguments) {
            if input != variable && definitions[input].is_some() {
                waits_for[variable] += 1;
                dependents[input].push((variable, position));
            }
        }
    }
    let mut order: Vec<_> = defined().filter(|&(variable, _)| waits_for[variable] == 0).collect();
    // The user's own go first, since they would be kept as variables anyway.
    let is_used = |&variable: &usize| !dependents[variable].is_empty();
    let mut spare = (0..definitions.len())
        .filter(is_used)
        .sorted_by_key(|&variable| program.variables[variable].is_introduced);
    let mut done = 0;
    loop {
        let known = if let Some(&(variable, _)) = order.get(done) {
            done += 1;
            variable
        } else if let Some(variable) = spare.find(|&variable| waits_for[variable] > 0) {
            waits_for[variable] = 0;
            variable
        } else {
            return order;
        };
        for &(variable, position) in &dependents[known] {
            order.extend((waits_for[variable] == 1).then_some((variable, position)));
            waits_for[variable] = waits_for[variable].saturating_sub(1);
        }
    }
}

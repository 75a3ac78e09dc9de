//! Makes one task of each `alternative`, with a start and a choice.
//!
//! The compiler gives each option a start and a Boolean of its own. Here those come to follow from
//! the task, and the resources get the task's start, so that a search can move it as a whole.

use super::program::{Constraint, Program, Value, ensure_same_length};
use crate::fault::Result;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that are the start of an optional task, and whether it occurs.
type Optional = (usize, usize);

pub fn merge(program: &mut Program, text: &str) -> Result<()> {
    let is_alternative = |constraint: &Constraint| constraint.predicate == "dcsp_alternative";
    let (alternatives, mut others): (Vec<_>, Vec<_>) =
        std::mem::take(&mut program.constraints).into_iter().partition(is_alternative);
    let zeroed =
        if alternatives.is_empty() { FxHashSet::default() } else { zero_if_absent(&others) };
    let mut merger = Merger { zeroed, starts: FxHashMap::default(), added: Vec::new() };
    for alternative in &alternatives {
        merger.spell_out(alternative).map_err(|fault| fault.after(alternative.offset, text))?;
    }
    for resource in others.iter_mut().filter(|it| it.predicate == "dcsp_cumulative_opt") {
        merger.use_merged_starts(resource).map_err(|fault| fault.after(resource.offset, text))?;
    }
    // Of two definitions of a variable, the first counts.
    program.constraints = merger.added.into_iter().chain(others).collect();
    Ok(())
}

struct Merger<'a> {
    zeroed: FxHashSet<Optional>,
    /// The start of the task that each option belongs to.
    starts: FxHashMap<Optional, Value<'a>>,
    added: Vec<Constraint<'a>>,
}

impl<'a> Merger<'a> {
    fn spell_out(&mut self, alternative: &Constraint<'a>) -> Result<()> {
        let [start, choice, starts, occurs] = &alternative.arguments[..] else {
            self.added
                .push(Constraint { arguments: alternative.arguments.clone(), ..*alternative });
            return Ok(());
        };
        let mut add = |predicate, arguments: [&Value<'a>; 3], defines| {
            let arguments = arguments.map(Value::clone).into();
            self.added.push(Constraint { predicate, arguments, defines, ..*alternative });
        };
        let (starts, occurs) = (starts.array()?, occurs.array()?);
        ensure_same_length(&[starts.len(), occurs.len()])?;
        for (number, (own, is_taken)) in (1..).zip(starts.iter().zip(occurs)) {
            add("int_eq_reif", [choice, &Value::Integer(number), is_taken], is_taken.variable());
            let option = own.variable().zip(is_taken.variable());
            if option.is_some_and(|option| self.zeroed.contains(&option)) {
                add("int_times", [is_taken, start, own], own.variable());
            } else {
                add("int_eq_imp", [own, start, is_taken], None);
            }
            self.starts.extend(option.map(|option| (option, start.clone())));
        }
        Ok(())
    }

    /// An absent task has no height, so it may be given any start.
    fn use_merged_starts(&self, resource: &mut Constraint<'a>) -> Result<()> {
        let [starts, _, _, _, occurs] = &resource.arguments[..] else { return Ok(()) };
        let (starts, occurs) = (starts.array()?, occurs.array()?);
        ensure_same_length(&[starts.len(), occurs.len()])?;
        let merged = starts.iter().zip(occurs).map(|(own, is_taken)| {
            let option = own.variable().zip(is_taken.variable());
            option.and_then(|option| self.starts.get(&option)).unwrap_or(own).clone()
        });
        resource.arguments[0] = Value::Array(merged.collect());
        resource.arguments.pop();
        resource.predicate = "fzn_cumulative";
        Ok(())
    }
}

/// The options whose start is 0 unless they occur. The compiler says so of each that is declared:
/// it occurs if its start is not 0, or else it occurs or its start is 0.
fn zero_if_absent(constraints: &[Constraint]) -> FxHashSet<Optional> {
    let (mut zeroed, mut tests, mut clauses) =
        (FxHashSet::default(), FxHashMap::default(), Vec::new());
    for constraint in constraints {
        use Value::{Array, Boolean, Integer, Variable};
        match (constraint.predicate, &constraint.arguments[..]) {
            ("int_ne_reif", &[Variable(start), Integer(0), Variable(occurs)]) => {
                zeroed.insert((start, occurs));
            }
            ("int_eq_reif", &[Variable(start), Integer(0), Variable(is_zero)]) => {
                tests.insert(is_zero, start);
            }
            ("array_bool_or", [Array(either), Boolean(true)]) => clauses.push(either),
            ("bool_clause", [Array(either), Array(negated)]) if negated.is_empty() => {
                clauses.push(either)
            }
            _ => {}
        }
    }
    for either in clauses {
        if let [Value::Variable(a), Value::Variable(b)] = either[..] {
            let orders = [(a, b), (b, a)].into_iter();
            zeroed.extend(
                orders.filter_map(|(is_zero, occurs)| Some((*tests.get(&is_zero)?, occurs))),
            );
        }
    }
    zeroed
}

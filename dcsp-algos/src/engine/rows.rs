//! Finds the rows of a problem, such as the days of a nurse, however their rules are spelled.
//!
//! Globals on a row, and rules on a few variables, vote for each variable to be followed by the next one
//! that they mention. Two variables are neighbours in a row if most votes of both agree.

use dcsp_core::VarId;
use dcsp_core::expression::{Op, Term};
use itertools::Itertools;

/// A rule of more parts than this has no vote.
const MAX_PARTS: u32 = 40;
/// The votes of a global that has a whole row.
const GLOBAL_VOTES: i64 = 16;
const SHORTEST_ROW: usize = 5;

/// A variable, the one after it, and the number of votes.
type Vote = ([u32; 2], i64);
/// The number of each variable that may be in a row.
type Numbers<'a> = &'a dyn Fn(VarId) -> Option<u32>;

/// The rows in the order of their lengths. All `numbers` lie below `count`.
pub fn find_rows<'t>(
    rules: impl Iterator<Item = &'t Term>,
    numbers: Numbers<'_>,
    count: usize,
) -> Vec<Box<[u32]>> {
    let votes = votes(rules, numbers);
    let [after, before] = [0, 1].map(|side| majorities(&votes, side, count));
    let next = |&var: &u32| after[var as usize].filter(|&n| before[n as usize] == Some(var));
    let is_first = |&var: &u32| before[var as usize].and_then(|b| next(&b)) != Some(var);
    let rows = (0..count as u32).filter(is_first).filter(|var| next(var).is_some());
    let rows = rows.map(|first| std::iter::successors(Some(first), next).collect::<Box<_>>());
    rows.filter(|row| row.len() >= SHORTEST_ROW).sorted_by_key(|row| row.len()).collect()
}

fn votes<'t>(rules: impl Iterator<Item = &'t Term>, numbers: Numbers<'_>) -> Vec<Vote> {
    let (mut votes, mut vars) = (Vec::new(), Vec::new());
    for rule in rules {
        let is_list = rule.op() == Some(&Op::And);
        for part in if is_list { rule.operands() } else { std::slice::from_ref(rule) } {
            let (mut parts, weight) = match (part.op().and_then(Op::global), part.operands().len())
            {
                (Some(_), length @ SHORTEST_ROW..) => (MAX_PARTS * length as u32, GLOBAL_VOTES),
                _ => (MAX_PARTS, 1),
            };
            vars.clear();
            if mentions(part, numbers, &mut parts, &mut vars).is_some() {
                vars.dedup();
                votes.extend(vars.iter().tuple_windows().map(|(&a, &b)| ([a, b], weight)));
            }
        }
    }
    votes
}

/// Lists the variables of a term in their order. Fails if that order cannot be one of a row.
fn mentions(term: &Term, numbers: Numbers<'_>, parts: &mut u32, vars: &mut Vec<u32>) -> Option<()> {
    *parts = parts.checked_sub(1)?;
    if let Term::Variable(id) = *term {
        vars.push(numbers(id)?);
    }
    term.op().and_then(Op::global).is_none_or(|global| global.is_row()).then_some(())?;
    term.operands().iter().try_for_each(|operand| mentions(operand, numbers, parts, vars))
}

/// For each variable, the other that has most of the votes in which it stands on `side` (by Boyer
/// and Moore's majority vote).
fn majorities(votes: &[Vote], side: usize, count: usize) -> Vec<Option<u32>> {
    let mut leaders = vec![(0, 0); count];
    for &(pair, weight) in votes {
        let (leader, lead) = &mut leaders[pair[side] as usize];
        *lead += if *leader == pair[1 - side] { weight } else { -weight };
        if *lead < 0 {
            (*leader, *lead) = (pair[1 - side], -*lead);
        }
    }
    let mut margins = vec![0; count];
    for &(pair, weight) in votes {
        let var = pair[side] as usize;
        margins[var] += if leaders[var].0 == pair[1 - side] { weight } else { -weight };
    }
    leaders.iter().zip(margins).map(|(leader, margin)| (margin > 0).then_some(leader.0)).collect()
}

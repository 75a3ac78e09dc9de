//! Gives integers without bounds those that the linear constraints imply.

use super::program::{Constraint, Program, Value, range};
use crate::limits::MAX_INTEGER;

/// A bound takes one sweep for each constraint against whose order it travels.
const MAX_SWEEPS: usize = 8;

/// The sum of these multiples is at most the limit.
struct Inequality {
    addends: Vec<(i128, usize)>,
    limit: i128,
}

pub fn narrow(program: &mut Program) {
    let variables = &program.variables;
    let has_boundless =
        |it: &Inequality| it.addends.iter().any(|&(_, at)| variables[at].is_boundless);
    if !variables.iter().any(|variable| variable.is_boundless && !variable.is_defined) {
        return;
    }
    let all = program.constraints.iter().filter_map(inequalities).flatten();
    let inequalities: Vec<_> = all.filter(has_boundless).collect();
    let mut ends: Vec<[Option<i128>; 2]> = Vec::from_iter(variables.iter().map(|variable| {
        let values = variable.domain.live();
        [values.min(), values.max()].map(|end| (!variable.is_boundless).then_some(end.into()))
    }));
    for _ in 0..MAX_SWEEPS {
        inequalities.iter().for_each(|inequality| inequality.close(&mut ends).unwrap_or(()));
    }
    for (variable, ends) in program.variables.iter_mut().zip(ends).filter(|it| it.0.is_boundless) {
        let [low, high] = ends.map(|end| {
            i64::try_from(end?).ok().filter(|end| (-MAX_INTEGER..=MAX_INTEGER).contains(end))
        });
        variable.domain = range(low.unwrap_or(-MAX_INTEGER), high.unwrap_or(MAX_INTEGER));
        variable.is_boundless = low.is_none() || high.is_none();
    }
}

impl Inequality {
    /// Gives each variable the end that it lacks, where all others have theirs.
    fn close(&self, ends: &mut [[Option<i128>; 2]]) -> Option<()> {
        let side = |times: i128| usize::from(times < 0);
        let least = |&(times, at): &(i128, usize)| times.checked_mul(ends[at][side(times)]?);
        let shares: Vec<_> = self.addends.iter().map(least).collect();
        let open = shares.iter().filter(|share| share.is_none()).count();
        let room =
            shares.iter().flatten().try_fold(self.limit, |room, &it| room.checked_sub(it))?;
        for (&(times, at), share) in self.addends.iter().zip(shares) {
            if open == usize::from(share.is_none()) {
                let most = room.checked_add(share.unwrap_or(0))?.div_euclid(times.abs());
                ends[at][1 - side(times)].get_or_insert(most.checked_mul(times.signum())?);
            }
        }
        Some(())
    }
}

/// What a constraint says, if it is linear and well formed.
fn inequalities(constraint: &Constraint) -> Option<Vec<Inequality>> {
    let (family, ending) = constraint.predicate.rsplit_once('_')?;
    let (multiples, limit): (Vec<(i64, &Value)>, _) = match (family, &constraint.arguments[..]) {
        ("int", [left, right]) => (vec![(1, left), (-1, right)], 0),
        ("int_lin", [coefficients, items, limit]) => {
            let multiples = coefficients.constants().ok()?.into_iter().zip(items.array().ok()?);
            (multiples.collect(), limit.constant().ok()?)
        }
        _ => return None,
    };
    let at_most = |sign: i128, gap: i128| {
        let mut inequality =
            Inequality { addends: Vec::new(), limit: sign * i128::from(limit) - gap };
        for &(times, item) in multiples.iter().filter(|multiple| multiple.0 != 0) {
            let times = sign * i128::from(times);
            match item.variable() {
                Some(at) => inequality.addends.push((times, at)),
                None => {
                    inequality.limit =
                        inequality.limit.checked_sub(times * i128::from(item.constant().ok()?))?
                }
            }
        }
        Some(inequality)
    };
    match ending {
        "le" => Some(vec![at_most(1, 0)?]),
        "lt" => Some(vec![at_most(1, 1)?]),
        "eq" => Some(vec![at_most(1, 0)?, at_most(-1, 0)?]),
        _ => None,
    }
}

//! Shows the conformance kit what clause learning makes of one truth.

use super::cdcl::Cdcl;
use super::encoding::{Encoder, Encodings};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::global::Literal;
use dcsp_core::{Rng, Value, VarId};

const DESCENTS: usize = 8;

/// How an encoding is wrong, and on which of the points.
pub enum Flaw {
    Rejects(usize),
    Accepts(usize),
    /// A reason rules it out.
    Reason(usize),
}

/// Encodes `truth` under a condition, and tries it on `points`: values of `vars`, each with whether
/// the truth holds there.
pub fn audit(
    truth: &Term,
    vars: &[VarId],
    points: &[(&[Value], bool)],
    rng: &mut Rng,
    source: &ProblemSource<'_>,
    meter: &mut Meter<'_>,
) -> Result<(), Flaw> {
    let (mut cdcl, mut known) = (Cdcl::new(), Encodings::without_folding());
    let mut encoder = Encoder::new(&mut cdcl, &mut known, source, meter);
    let condition = encoder.cdcl.add_boolean();
    encoder.imply(condition, truth, true);
    let integers = Vec::from_iter(vars.iter().map(|var| encoder.variable(var.slot())));
    integers.iter().for_each(|&integer| _ = encoder.bounds(integer));
    if cdcl.settle(source, meter, u64::MAX).is_ok() && cdcl.refutation().is_some() {
        return Err(Flaw::Rejects(0));
    }
    let mut solutions = Vec::new();
    for (point, &(values, holds)) in points.iter().enumerate() {
        let fixing = integers
            .iter()
            .zip(values)
            .flat_map(|(&it, &value)| known[it].fixing(value, &cdcl.trail));
        let fixing = Vec::from_iter(fixing);
        for is_asked in [true, false] {
            match cdcl.complete(&[&fixing[..], &[condition.is(is_asked)]].concat(), source, meter) {
                _ if meter.running().is_err() => return Ok(()),
                Some(_) if is_asked && !holds => return Err(Flaw::Accepts(point)),
                Some(bounds) => solutions.push((point, bounds)),
                None if holds == is_asked => return Err(Flaw::Rejects(point)),
                None => {}
            }
        }
    }
    for nogood in (0..DESCENTS).flat_map(|_| cdcl.descend(rng, source, meter)) {
        let is_true =
            |bounds: &[i64], literal: &Literal| bounds[literal.var.index()] >= literal.bound;
        let lost = solutions.iter().find(|(_, bounds)| nogood.iter().all(|it| is_true(bounds, it)));
        lost.map_or(Ok(()), |&(point, _)| Err(Flaw::Reason(point)))?;
    }
    Ok(())
}

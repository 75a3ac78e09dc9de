//! Runs every test of a constraint on one case after another.

use super::case::Author;
use super::failure::require;
use super::mock::Sets;
use super::pruning::Trial;
use super::truth::{Point, Truth, Vars, combinations, every_point};
use super::{Case, Failure, Source, changes, global, resting};
use dcsp_core::constraint::{Assignment, Relation};
use dcsp_core::expression::{Evaluation, Op, Term};
use dcsp_core::network::Network;
use dcsp_core::values::ValueSet;
use dcsp_core::{Constraint, Rng, UNPLACED, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

const DESCENTS: usize = 8;
/// After this many failing cases, the smallest of them is reported.
const FAILURES_COMPARED: usize = 16;

/// What constraints with a key have said of pairs of values.
type Verdicts = FxHashMap<(Relation, Vec<Value>), bool>;

/// Builds one case for each seed, and tests every method of its constraint against brute force
/// over `check`, and so too each [`Global`](dcsp_core::global::Global) in its description. Then it changes a problem around that constraint step by step, and compares the
/// solver's answers with brute force too.
///
/// # Errors
/// The smallest of the first few cases that fail. A panic in the constraint is passed on.
///
/// ```
/// use dcsp::conformance::{Case, check_constraint};
///
/// check_constraint(0..50, |source| {
///     let [x, y] = [source.var(0..6), source.var(2..9)];
///     let gap = source.rng().below(5) as i64;
///     Case::new(move || x.plus(gap).at_most(y))
///         .meaning(move |point| point.get(x) + gap <= point.get(y))
///         .arc_consistent(true)
/// })?;
/// # Ok::<(), dcsp::conformance::Failure>(())
/// ```
pub fn check_constraint<C: Constraint>(
    seeds: Range<u64>,
    build: impl Fn(&mut Source<'_>) -> Case<C>,
) -> Result<(), Failure> {
    check_seeds(seeds, &build)
}

fn check_seeds<C: Constraint>(seeds: Range<u64>, build: &Author<'_, C>) -> Result<(), Failure> {
    let mut verdicts = Verdicts::default();
    let failures = seeds.filter_map(|seed| {
        let (mut rng, mut network) = (Rng::new(seed), Network::<C>::default());
        let mut add_var =
            |_: &ValueSet| network.add_var(&ValueSet::default()).expect("a case has few variables");
        let mut source = Source::new(&mut rng, &mut add_var);
        let case = build(&mut source);
        let Source { declared, error, .. } = source;
        let failure = match error.map_or_else(|| case.whole().validate(), Err) {
            Ok(()) => check_case(&case, &declared, &mut verdicts, &mut rng)
                .and_then(|()| global::check_globals(seed, build))
                .and_then(|()| changes::replan(seed, build))
                .err()?,
            Err(error) => Failure::new(super::Fault::UnusableCase, error.to_string()),
        };
        let (vars, domains): (Vec<_>, Vec<_>) = declared.into_iter().unzip();
        let shown = format!("declared: {}", Vars::new(vars).show(&domains));
        Some((combinations(&domains), failure.in_case(seed, shown)))
    });
    let smallest = failures.take(FAILURES_COMPARED).min_by_key(|&(size, _)| size);
    smallest.map_or(Ok(()), |(_, failure)| Err(failure))
}

fn check_case<C: Constraint>(
    case: &Case<C>,
    declared: &[(VarId, ValueSet)],
    verdicts: &mut Verdicts,
    rng: &mut Rng,
) -> Result<(), Failure> {
    let constraint = case.whole();
    let truth = Truth::new(&constraint, declared)?;
    if let Some(meaning) = &case.meaning {
        let (vars, domains): (Vec<_>, Vec<_>) = declared.iter().cloned().unzip();
        let vars = Vars::new(vars);
        for values in every_point(&domains)? {
            let point = Point::new(&vars, &values);
            let holds = meaning(&point);
            require!(
                constraint.check(&point) == holds,
                WrongCheck,
                "it must be {holds} on {point:?}"
            );
        }
    }
    ensure_claims(&constraint, &truth, verdicts)?;
    ensure_description(&constraint, &truth, rng)?;
    let mut trial = Trial { constraint: &constraint, truth: &truth, rng };
    (0..DESCENTS).try_for_each(|_| trial.descend(case.arc_consistent))?;
    resting::walk(case, declared, rng)
}

/// Tests `describe`.
fn ensure_description(
    constraint: &impl Constraint,
    truth: &Truth,
    rng: &mut Rng,
) -> Result<(), Failure> {
    let described = constraint.describe(&Sets::new(truth, truth.declared.clone(), rng));
    let Some(term) = described else { return truth.vars.ensure_no_stray("describe") };
    let is_truth = term.op().map_or(matches!(term, Term::Constant(_)), Op::is_truth);
    require!(is_truth, WrongDescription, "it is a number, not a truth: {term:?}");
    for values in every_point(&truth.declared)? {
        let point = Point::new(&truth.vars, &values);
        let value = term.value(Evaluation { values: &|var| point.value(var), posted: &|_| false });
        truth.vars.ensure_no_stray("describe")?;
        let holds = constraint.check(&point);
        require!(
            value == holds.into(),
            WrongDescription,
            "it is {value}, but `check` is {holds} on {point:?}"
        );
    }
    Ok(())
}

/// Tests `implies_all_different` and `relation`.
fn ensure_claims(
    constraint: &impl Constraint,
    truth: &Truth,
    verdicts: &mut Verdicts,
) -> Result<(), Failure> {
    for values in truth.solutions.iter().filter(|_| constraint.implies_all_different()) {
        let differ = values.iter().filter(|&&value| value != UNPLACED).all_unique();
        require!(differ, WrongAllDifferent, "this holds: {:?}", Point::new(&truth.vars, values));
    }
    let is_keyed = |relation: &Relation| *relation != Relation::unkeyed();
    let Some(relation) = constraint.relation().filter(is_keyed) else { return Ok(()) };
    for values in every_point(&truth.declared)?.filter(|values| values.len() == 2) {
        let point = Point::new(&truth.vars, &values);
        let holds = constraint.check(&point);
        let agrees = *verdicts.entry((relation, values.clone())).or_insert(holds) == holds;
        require!(agrees, WrongRelation, "an earlier case with its key differs on {point:?}");
    }
    Ok(())
}

//! Clauses that outlive a search, for as long as the rules that justify them stay.

use super::Learner;
use super::encoding::{Encoder, Encodings};
use super::proof::Origin;
use super::trail::Trail;
use crate::engine::source::ProblemSource;
use crate::state::nogoods::Nogood;
use dcsp_core::global::{Literal, Signed};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{ConstraintSlot, UNPLACED, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most clauses that one search hands on, and the most literals in each.
const MAX_KEPT: usize = 200;
const MAX_LITERALS: usize = 12;

/// Some variable takes one of the values beside it, as long as these rules stay.
pub type JustifiedNogood = (Vec<(VarSlot, ValueSet)>, Vec<ConstraintSlot>);

/// Brings in each kept nogood once all its variables are loaded.
#[derive(Debug, Default)]
pub struct Importer {
    /// How many variables were loaded at the last look.
    loaded: usize,
    imported: FxHashSet<usize>,
    origins: FxHashMap<ConstraintSlot, Origin>,
}

impl Importer {
    /// The rules that justify what has come in.
    pub fn rules(&self) -> impl Iterator<Item = ConstraintSlot> {
        self.origins.keys().copied()
    }

    pub fn import(&mut self, encoder: &mut Encoder<'_>) {
        if std::mem::replace(&mut self.loaded, encoder.known.loaded.len()) == self.loaded {
            return;
        }
        for (number, nogood) in encoder.source.nogoods.in_force() {
            encoder.cdcl.trail.work += 10;
            let is_loaded =
                nogood.literals.iter().all(|of| encoder.known.integer_of(of.var).is_some());
            if is_loaded && self.imported.insert(number) {
                self.add(nogood, encoder);
            }
        }
    }

    fn add(&mut self, nogood: &Nogood, encoder: &mut Encoder<'_>) {
        let mut clause = Vec::new();
        for literal in &nogood.literals {
            let values = literal.values(encoder.source.network.declared(literal.var));
            let id = encoder.variable(literal.var);
            clause.push(encoder.is_in(id, &values));
        }
        let proof = &mut encoder.cdcl.proof;
        let origin = |rule| *self.origins.entry(rule).or_insert_with(|| proof.rule(rule));
        let mut premises = nogood
            .justification
            .iter()
            .flat_map(|block| block.constraints())
            .map(origin)
            .collect_vec();
        encoder.cdcl.trail.work += 10 * premises.len() as u64;
        encoder.cdcl.origin = encoder.cdcl.proof.derive(&mut premises);
        encoder.cdcl.add_clause(clause);
        encoder.cdcl.origin = Origin::DEFINITION;
    }
}

impl Learner {
    /// The best clauses that speak only of the problem's variables and owe nothing to the cost.
    /// Finding their justifications takes at most `work`.
    pub fn nogoods(&self, source: &ProblemSource<'_>, mut work: u64) -> Vec<JustifiedNogood> {
        let learned = self.cdcl.clauses.learned();
        let short = learned
            .filter(|(clause, all)| clause.origin != Origin::UNKNOWN && all.len() <= MAX_LITERALS);
        let short =
            short.sorted_by_key(|(clause, literals)| (clause.glue, literals.len())).collect_vec();
        if short.is_empty() {
            return Vec::new();
        }
        let meanings = Meanings::new(&self.known, &self.cdcl.trail);
        let nogoods = short.into_iter().filter_map(|(clause, literals)| {
            let sets: Vec<_> =
                literals.iter().map(|&literal| meanings.of(literal)).collect::<Option<_>>()?;
            let rules = self
                .cdcl
                .rules_behind(clause.origin, &mut work)
                .filter(|rules| !rules.is_empty())?;
            work = work.saturating_sub(
                rules.iter().map(|&rule| 20 * source.scope(rule).len() as u64).sum(),
            );
            let mut rules = self.with_folded_rules(rules, source);
            rules.extend(sets.iter().flat_map(|&(var, _)| self.known.folded_rules(var)));
            // A nogood goes with the rules on its variables, so each must have one among them.
            let is_covered = |var| rules.iter().any(|&rule| source.scope(rule).contains(&var));
            let is_tied = sets.iter().all(|&(var, _)| is_covered(var));
            let by_var = sets.into_iter().sorted_by_key(|&(var, _)| var);
            let merged = by_var
                .coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1.union(&b.1))) } else { Err((a, b)) });
            is_tied.then(|| (merged.collect(), rules))
        });
        nogoods.take(MAX_KEPT).collect()
    }
}

/// What the literals say of the problem's variables.
struct Meanings {
    values: FxHashMap<Literal, (VarSlot, Value)>,
    /// The variable, and what is added to the bound.
    bounds: FxHashMap<Signed, (VarSlot, i128)>,
}

impl Meanings {
    fn new(known: &Encodings, trail: &Trail) -> Self {
        let (mut values, mut bounds) = (FxHashMap::default(), FxHashMap::default());
        for (variable, id) in known.loaded.iter().filter(|&&(_, id)| known[id].size > 1) {
            let (var, integer) = (variable.id.slot(), &known[*id]);
            values.extend(integer.literals.iter().map(|&(value, literal)| (literal, (var, value))));
            bounds.extend(
                integer
                    .bounds
                    .filter(|&x| trail.initial_min(x) < trail.initial_max(x))
                    .map(|x| (x.var, (var, x.offset))),
            );
        }
        Self { values, bounds }
    }

    fn of(&self, literal: Literal) -> Option<(VarSlot, ValueSet)> {
        let plainly = |literal: Literal| match self.values.get(&literal) {
            Some(&(var, value)) => Some((var, ValueSet::from(Span::one(value)))),
            None => self.bounds.get(&{ literal.var }).map(|&(var, offset)| {
                let least = (i128::from(literal.bound) + offset) as Value;
                (var, Span::new(least.max(UNPLACED + 1), Value::MAX).into())
            }),
        };
        plainly(literal).or_else(|| plainly(!literal).map(|(var, set)| (var, set.complement())))
    }
}

//! A window on a problem with very long rules. Their members stand in no useful order, so it finds the
//! *rivals* of a variable by trying other values, and asking who would have to make way.

use super::methods::routes_on;
use super::source::{Changes, ProblemSource};
use super::window::{LONG_RULE, Window};
use super::workspace::Workspace;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{ConstraintSlot, Interrupt, Rng, UNPLACED, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A rule on this many variables is too long to take in whole.
const VERY_LONG: usize = 1024;
/// A variable comes with up to this many that short rules tie it to, such as the rest of its job.
const KIN: usize = 12;
/// A probe changes the variables of rules with up to this many.
const TIGHT_RULE: usize = 3;
const PROBES_PER_VARIABLE: usize = 2;
/// Of more values than this, a probe takes one nearby, and a label gets only so many in all.
const FEW_VALUES: u64 = 16;
const LABELS: usize = 48;

pub fn is_small_change(seeds: usize, source: &ProblemSource<'_>) -> bool {
    8 * seeds <= source.network.var_count()
}

/// Whether a rule or a cost on one of the `seeds` is too long to take in whole. Routes are repaired
/// in place, however long.
pub fn are_in_long_rules(seeds: &[VarSlot], workspace: &mut dyn Workspace<'_>) -> bool {
    let (source, mut rules) = (workspace.split().0, Vec::new());
    if source.network.var_count() < VERY_LONG || !is_small_change(seeds.len(), &source) {
        return false;
    }
    for &var in seeds {
        rules.extend(source.network.watches(var).iter().map(|watch| watch.constraint));
        source.network.soft_rules_on(var, &mut rules);
    }
    rules.into_iter().any(|rule| source.scope(rule).len() >= VERY_LONG)
        && routes_on(seeds, &source).is_none()
}

/// The `seeds` with their kin, and then rivals with theirs until there are `size`. No long rule may be broken.
pub fn window_around(
    seeds: &[VarSlot],
    size: usize,
    workspace: &mut dyn Workspace<'_>,
) -> Result<Arc<Window>, Interrupt> {
    let (mut rng, mut taken, mut blamed) =
        (Rng::new(workspace.seed()), Taken::default(), Vec::new());
    seeds.iter().for_each(|&seed| taken.add_with_kin(seed, &workspace.split().0));
    for _ in 0..PROBES_PER_VARIABLE * size {
        let (source, meter) = workspace.split();
        meter.spend(400)?;
        // The earlier ones are nearer to the change.
        let reach = 1 + rng.below(taken.vars.len());
        let Some(&var) = taken.vars.get(rng.below(reach)).filter(|_| taken.vars.len() < size)
        else {
            break;
        };
        let (changes, rules) = (probe(var, &source, &mut rng), long_rules_on(var, &source));
        workspace.list_blamed(&changes, &rules, &mut blamed);
        blamed.retain(|var| !taken.set.contains(var));
        let rival = rng.choose(&blamed);
        rival.inspect(|&rival| taken.add_with_kin(rival, &workspace.split().0));
        blamed.clear();
    }
    Ok(Arc::new(window_on(taken.vars, &mut rng, workspace)))
}

/// The window on `vars`. Of very many labels each may take those that any of them has, and a few more.
fn window_on(vars: Vec<VarSlot>, rng: &mut Rng, workspace: &mut dyn Workspace<'_>) -> Window {
    let (source, meter) = workspace.split();
    let has_labels = |var: VarSlot| {
        let rules =
            source.network.watches(var).iter().map(|it| source.network.constraint(it.constraint));
        source.network.declared(var).live().size() > LONG_RULE as u64
            && rules.into_iter().any(|rule| rule.dyn_treats_values_as_labels())
    };
    let labelled = vars.iter().copied().filter(|&var| has_labels(var)).collect_vec();
    let known =
        labelled.iter().flat_map(|&var| anchors(var, &source)).chain([UNPLACED]).collect_vec();
    let draws = labelled.iter().cycle().take(LABELS.max(labelled.len()));
    let labels: ValueSet = draws.map(|&var| any_value(var, &source, rng)).chain(known).collect();
    let values =
        |var| has_labels(var).then(|| labels.intersection(source.network.declared(var).values()));
    Window::new(vars, values, None, &source, meter)
}

#[derive(Default)]
struct Taken {
    vars: Vec<VarSlot>,
    set: FxHashSet<VarSlot>,
}

impl Taken {
    fn add_with_kin(&mut self, var: VarSlot, source: &ProblemSource<'_>) {
        let (mut kin, mut done) = (vec![var], 0);
        while let Some(&var) = kin.get(done).filter(|_| kin.len() < KIN) {
            for other in neighbours(var, KIN, source) {
                kin.extend((!kin.contains(&other) && kin.len() < 2 * KIN).then_some(other));
            }
            done += 1;
        }
        self.vars.extend(kin.into_iter().filter(|&var| self.set.insert(var)));
    }
}

/// The variables of the hard rules on `var` that have at most this many, the shortest first.
fn neighbours(var: VarSlot, most: usize, source: &ProblemSource<'_>) -> Vec<VarSlot> {
    let mut rules = Vec::new();
    source.network.rules_on(var, &mut rules);
    rules.retain(|&rule| source.scope(rule).len() <= most);
    rules.sort_by_key(|&rule| source.scope(rule).len());
    rules.into_iter().take(KIN).flat_map(|rule| source.scope(rule)).collect()
}

/// Those that tell whom they blame without a look at all their members.
fn long_rules_on(var: VarSlot, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
    let rules =
        source.network.watches(var).iter().filter(|it| it.incremental).map(|it| it.constraint);
    rules.filter(|&rule| source.scope(rule).len() > KIN).collect()
}

/// Other values for `var` and some of those that it is tied to, and for all of them that have none.
fn probe(var: VarSlot, source: &ProblemSource<'_>, rng: &mut Rng) -> Changes {
    let mut tied = VarSlot::distinct(neighbours(var, TIGHT_RULE, source));
    tied.retain(|&other| other != var && (source.current(other).is_none() || rng.one_in(2)));
    tied.into_iter().chain([var]).map(|var| (var, value_nearby(var, source, rng))).collect()
}

/// Where a variable is, was, or would like to be.
fn anchors(var: VarSlot, source: &ProblemSource<'_>) -> impl Iterator<Item = Value> + use<> {
    let state = source.vars.get(var);
    [state.current, state.reference.or(state.hint)].into_iter().flatten()
}

fn any_value(var: VarSlot, source: &ProblemSource<'_>, rng: &mut Rng) -> Value {
    let domain = source.network.declared(var).live();
    let Some(placed) = Some(domain.placed()).filter(|it| !it.is_empty()) else { return UNPLACED };
    let mut position = rng.bits() % placed.size();
    for span in placed.spans() {
        match position.checked_sub(span.size()) {
            Some(left) => position = left,
            None => return span.low.wrapping_add_unsigned(position),
        }
    }
    placed.max()
}

/// Every order of magnitude of the distance is as likely.
fn value_nearby(var: VarSlot, source: &ProblemSource<'_>, rng: &mut Rng) -> Value {
    let domain = source.network.declared(var).live().placed();
    if domain.size() <= FEW_VALUES {
        return any_value(var, source, rng);
    }
    let (anchor, hull) =
        (rng.choose(&anchors(var, source).collect_vec()), Span::new(domain.min(), domain.max()));
    let anchor = anchor.unwrap_or(hull.low).clamp(hull.low, hull.high);
    let reach = hull.size() >> rng.below(hull.size().ilog2() as usize);
    let distance = rng.bits() % reach;
    let value = if rng.one_in(2) {
        anchor.saturating_add_unsigned(distance)
    } else {
        anchor.saturating_sub_unsigned(distance)
    };
    domain.at_least(value).unwrap_or(hull.high)
}
